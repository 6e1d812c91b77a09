"""The steps that a document claims, each with what is in force near it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...symbolic._errors import InputError
from ...symbolic._latex.lexer import MAX_LENGTH
from .._claims import Claim, Source, Step
from .chains import Chain, chains, opens_with_operator
from .derivations import Linker
from .directives import Directives, Supplement
from .displays import Event, events
from .macros import Expander
from .preambles import borrowed_macros, given_macros
from .sides import read_side
from .surroundings import Surroundings, disowned, explains, has_range, is_posed, limits_range
from .texts import Reader

MAX_WARNINGS = 20
_TOO_LONG = f"a formula is limited to {MAX_LENGTH} characters"


class _Walker:
    def __init__(self, supplement: Supplement) -> None:
        self.directives, self.surroundings = Directives(supplement), Surroundings()
        self.linker = Linker()
        self.labels: dict[str, int] = {}
        self.warnings: list[str] = []
        self.display = 0

    def steps(self, happenings: list[Event]) -> Iterator[Step]:
        for position, event in enumerate(happenings):
            if event.kind == "directive":
                self.directives.obey(event.source)
            elif event.kind == "scope":
                self.surroundings = Surroundings()
                self.linker.forget()
            elif event.kind == "unclosed":
                self.warnings.append(f"{event.source.place()}: {event.source.text} is not closed")
            elif event.kind == "inline":
                self._inline(event)
            else:
                for later in explains(happenings[position + 1 : position + 7]):
                    self._notice(chains(later.source))
                steps = self._display(event, _doubt(happenings, position))
                for number, step in enumerate(steps, 1):
                    name = step.claim.id + f"/{number}" * (len(steps) > 1)
                    yield replace(step, claim=replace(step.claim, id=name))

    def _inline(self, event: Event) -> None:
        if limits_range(event):
            self.surroundings.restrict()
        self._notice(found := chains(event.source))
        if has_range(event, found):
            self.surroundings.restrict()

    def _notice(self, found: Sequence[Chain]) -> None:
        for chain in found:
            self.surroundings.notice(chain, self.display)

    def _whole(self, event: Event, stated: Claim | None) -> Step:
        directives, origin = self.directives, event.source.origins[0]
        claim = Claim(
            event.labels[0] if event.labels else f"display-{self.display}",
            " ".join(event.source.text.split())[:MAX_LENGTH],
            tuple(dict.fromkeys((*directives.assume, *(stated.assume if stated else ())))),
            tuple(dict.fromkeys((*directives.define, *(stated.define if stated else ())))),
            file=origin.file, line=origin.line, opaque=True,
        )  # fmt: skip
        return Step(claim, self.display)

    def _display(self, event: Event, doubt: str | None) -> list[Step]:
        self.display += 1
        self.labels |= {label: self.display for label in event.labels if label not in self.labels}
        labelled = self.directives.supplement.labelled
        stated = next((labelled[label] for label in event.labels if label in labelled), None)
        whole, steps = self._whole(event, stated), list[Step]()
        ignored, self.directives.ignoring = self.directives.ignoring, False
        if ignored or len(whole.claim.tex) == MAX_LENGTH:
            self.linker.forget()
            return [replace(whole, skipped="ignored by a comment" if ignored else _TOO_LONG)]
        found = chains(event.source)
        given = [chain for chain in found[1:] if _is_given(chain)]
        self._notice(given)
        for chain in (chain for chain in found if chain not in given):
            chain.doubt = chain.doubt or doubt
            chain.is_equation |= is_posed(event)
            linked = self.linker.steps(chain, whole, is_stated=bool(stated))
            steps += linked if stated else map(self._with_nearby, linked)
            self._notice([chain])
            if has_range(event, found):
                self.surroundings.restrict()
        if not steps:
            self.linker.open_with(event.source[: 0 if doubt else None].stripped(), whole.claim)
        return steps or [replace(whole, skipped="it states no equation or inequality")]

    def _with_nearby(self, step: Step) -> Step:
        if step.skipped or len(step.claim.tex) > MAX_LENGTH:
            return replace(step, skipped=step.skipped or _TOO_LONG)
        return replace(step, nearby=self.surroundings.near(step.claim.tex, self.display))


def _is_given(chain: Chain) -> bool:
    """Whether a chain that follows another only states a condition or a definition for it."""
    if chain.is_list or r"\in" in chain.operators or (chain.is_aside and len(chain.sides) == 2):
        return True
    trees = (read_side(side.text).tree for side in chain.sides)
    return "=" not in chain.operators and all(tree and tree.size < 6 for tree in trees)


def _doubt(happenings: list[Event], position: int) -> str | None:
    """Why a display may not claim what it seems to."""
    tex = happenings[position].source.text
    if _goes_on(happenings, position) or _goes_on(happenings, position + 1):
        return "its formula may run over two displays"
    if r"\cancel" in tex:
        return "parts of it are struck out"
    return "it may be modular" if re.search(r"(?<!b)mod\b", tex) else disowned(happenings[position])


def _goes_on(happenings: list[Event], position: int) -> bool:
    """Whether a display may be the rest of the last side of the one before it."""
    pair = happenings[max(0, position - 1) : position + 1]
    if [event.kind for event in pair] != ["display"] * 2:
        return False
    has_words = re.search(r"(?<![\\\w{])[a-zA-Z]{2}", pair[1].gap)
    return not has_words and opens_with_operator(pair[1].source)


def read_document(
    path: Path,
    preambles: Sequence[Path] = (),
    supplement: Supplement | None = None,
    project: Path | None = None,
) -> Source:
    reader = Reader(path.parent, project or path.parent)
    source, macros = reader.read(path), given_macros(preambles)
    if not preambles:
        macros, lender = borrowed_macros(path, source.text, reader.project)
        if lender:
            reader.warnings.append(f"{path}: its macros are taken from {lender}; see --preamble")
    walker = _Walker(supplement or Supplement())
    steps = list(walker.steps(list(events(Expander(macros).expand(source)))))
    for label, claim in walker.directives.supplement.labelled.items():
        if label not in walker.labels:
            raise InputError(
                f"{claim.file}:{claim.line}: no display in {path} has the label {label}"
            )
    seen: Counter[str] = Counter()
    for position, step in enumerate(steps):
        seen[name := step.claim.id] += 1
        if seen[name] > 1:
            steps[position] = replace(step, claim=replace(step.claim, id=f"{name}#{seen[name]}"))
    return Source(
        None,
        (),
        steps=tuple(steps),
        warnings=(*reader.warnings, *walker.warnings)[:MAX_WARNINGS],
        included=frozenset(reader.included),
        labels=walker.labels,
    )
