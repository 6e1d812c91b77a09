"""The steps that a document claims, each with what is in force near it."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...symbolic._errors import InputError
from ...symbolic._latex.lexer import MAX_LENGTH
from ...symbolic._latex.randomness import NEEDS_LAW
from ...symbolic._tree import Node
from .._claims import Claim, Role, Source, Step
from .chains import CHECKED, Chain, canonical, chains, opens_with_operator
from .directives import Directives, Supplement
from .displays import Event, events
from .macros import Expander
from .sides import Side, read_side
from .surroundings import Surroundings, disowned, explains, is_posed
from .texts import Reader
from .traced import Traced

MAX_WARNINGS = 20
_SPLIT = "its formula may run over two displays"
_NAMES_A_VALUE = "it is a definition, or names a value"


@dataclass(frozen=True)
class _End:
    """The last side of a derivation so far, and the relations that have been passed since."""

    text: Traced
    derivation: int
    passed: tuple[Traced, ...] = ()
    is_restated: bool = False


# Sides are compared with sides that have the same probabilities and expectations in them.
_Ends = dict[frozenset[str], _End]


class _Walker:
    def __init__(self, supplement: Supplement) -> None:
        self.directives, self.surroundings = Directives(supplement), Surroundings()
        self.previous: _Ends = {}
        self.named: dict[Node, _Ends] = {}  # where the last chain that opened with a name ended
        self.derivations = itertools.count()
        self.labels: list[str] = []
        self.warnings: list[str] = []
        self.display = 0

    def steps(self, happenings: Sequence[Event]) -> Iterator[Step]:
        for position, event in enumerate(happenings):
            if event.kind == "directive":
                self.directives.obey(event.source)
            elif event.kind == "scope":
                self.surroundings, self.previous, self.named = Surroundings(), {}, {}
            elif event.kind == "unclosed":
                self.warnings.append(f"{event.source.place()}: {event.source.text} is not closed")
            elif event.kind == "inline":
                self._notice(event)
            else:
                following = list(happenings[position + 1 : position + 7])
                for later in explains(following):
                    self._notice(later)
                is_next = position > 0 and happenings[position - 1].kind == "display"
                is_part = any(map(_goes_on, [event] * is_next + following[:1]))
                yield from self._display(
                    event, _SPLIT if is_part else disowned(event) or _marked(event.source.text)
                )

    def _notice(self, event: Event) -> None:
        for chain in chains(event.source):
            self.surroundings.notice(chain, self.display)

    def _display(self, event: Event, doubt: str | None) -> Iterator[Step]:
        self.display += 1
        self.labels += event.labels
        directives, origin = self.directives, event.source.origins[0]
        ignored, directives.ignoring = directives.ignoring, False
        labelled = directives.supplement.labelled
        stated = next((labelled[label] for label in event.labels if label in labelled), None)
        template = Claim(
            event.labels[0] if event.labels else f"display-{self.display}",
            " ".join(event.source.text.split())[:MAX_LENGTH],
            tuple(dict.fromkeys((*directives.assume, *(stated.assume if stated else ())))),
            tuple(dict.fromkeys((*directives.define, *(stated.define if stated else ())))),
            file=origin.file, line=origin.line, opaque=True,
        )  # fmt: skip
        is_too_long = len(template.tex) == MAX_LENGTH
        found = [] if is_too_long else chains(event.source)
        claimed = [c for k, c in enumerate(found) if not (k and self._is_given(c))]
        for chain in found:
            if chain not in claimed:
                self.surroundings.notice(chain, self.display)
        steps: list[Step] = []
        for chain in claimed:
            chain.doubt = chain.doubt or doubt
            chain.is_equation |= is_posed(event)
            steps += self._links(chain, template, is_stated=bool(stated))
            self.surroundings.notice(chain, self.display)
        if ignored or not steps:
            reason = "ignored by a comment" if ignored else "it states no equation or inequality"
            too_long = f"a display is limited to {MAX_LENGTH} characters"
            steps = [Step(template, self.display, skipped=too_long if is_too_long else reason)]
            self.previous, self.named = {}, {} if ignored else self.named
            whole = event.source.stripped()
            if (
                not (ignored or is_too_long or doubt)
                and (side := read_side(whole.text, template.assume, template.define)).tree
                and not side.name
            ):
                self.previous = {side.random: _End(whole, next(self.derivations))}
        for number, step in enumerate(steps, 1):
            name = template.id + f"/{number}" * (len(steps) > 1)
            yield replace(step, claim=replace(step.claim, id=name))

    def _is_given(self, chain: Chain) -> bool:
        """Whether a chain that follows another only states a condition or a definition for it."""
        if chain.is_aside and len(chain.relations) == 1:
            return True
        sides = [read_side(side.text) for side in chain.sides]
        is_short = all(side.tree and side.tree.size < 6 for side in sides)
        return (
            chain.is_list or ("=" not in chain.operators and is_short) or r"\in" in chain.operators
        )

    def _links(self, chain: Chain, template: Claim, is_stated: bool) -> Iterator[Step]:
        """One step for each relation: from the last side that its right side can be compared with."""
        sides = [read_side(side.text, template.assume, template.define) for side in chain.sides]
        is_named = self._is_undefined_name(sides[0], template) and not is_stated
        name = sides[0].tree if is_named else None
        if not chain.sides[0].text:
            ends = self.previous
        elif name:
            ends = {
                key: replace(end, is_restated=True) for key, end in self.named.get(name, {}).items()
            }
        else:
            ends = {}
        for position, (text, side) in enumerate(zip(chain.sides, sides, strict=True)):
            if position:
                passed = chain.relations[position - 1]
                ends = {key: replace(e, passed=(*e.passed, passed)) for key, e in ends.items()}
            end = ends.get(side.random) if side.tree and position else None
            if end and (relation := _overall(end.passed)):
                step = self._step(template, end.text, relation, text, end.derivation)
                yield self._with_context(step, chain, _role(end, chain, position), is_stated)
            elif position:
                end, left = None, chain.sides[position - 1]
                step = self._step(template, left, chain.relations[position - 1], text, -1)
                yield replace(step, skipped=_obstacle(chain, sides, position))
            if side.tree and not (position == 0 and name):
                derivation = end.derivation if end else next(self.derivations)
                ends[side.random] = _End(text, derivation)
        self.previous = {key: end for key, end in ends.items() if not end.is_restated}
        if name:
            self.named[name] = {
                key: end for key, end in self.previous.items() if set(chain.operators) == {"="}
            }

    def _is_undefined_name(self, side: Side, template: Claim) -> bool:
        heads = (read_side(tex.partition("=")[0], (), template.define) for tex in template.define)
        return side.name is not None and side.name not in {head.name for head in heads}

    def _step(
        self, template: Claim, left: Traced, relation: Traced, right: Traced, derivation: int
    ) -> Step:
        gap = Traced.standing_for(" ", relation.origins[0])
        whole = Traced.joined([left, gap, relation, gap, right])
        origin = (right.origins or relation.origins)[0]
        claim = replace(template, tex=whole.text, file=origin.file, line=origin.line)
        split = len(left.text), len(whole.text) - len(right.text)
        return Step(claim, self.display, whole.origins, split, derivation)

    def _with_context(self, step: Step, chain: Chain, role: Role, is_stated: bool) -> Step:
        if is_stated:
            return step
        if len(step.claim.tex) > MAX_LENGTH:
            return replace(step, skipped=f"a step is limited to {MAX_LENGTH} characters")
        nearby = self.surroundings.near(step.claim.tex, self.display)
        return replace(step, nearby=nearby, role=role, doubt=chain.doubt)


def _role(end: _End, chain: Chain, position: int) -> Role:
    if end.is_restated:
        return "restatement"
    if chain.is_equation and position == 1 and chain.sides[0].text:
        return "equation"
    return "alone" if len(chain.relations) == 1 and chain.sides[0].text else "link"


def _goes_on(event: Event) -> bool:
    """Whether a display may be the rest of the last side of the one before it."""
    has_words = re.search(r"(?<![\\\w{])[a-zA-Z]{2}", event.gap)
    is_next = event.kind == "display" and not has_words
    return is_next and opens_with_operator(event.source)


def _marked(tex: str) -> str | None:
    if r"\cancel" in tex:
        return "parts of it are struck out"
    return "it may be modular" if "mod" in tex.replace("mode", "") and "bmod" not in tex else None


def _overall(relations: Sequence[Traced]) -> Traced | None:
    """The relation between the two ends of a run of relations, if there is one to check."""
    others = [relation for relation in relations if canonical(relation.text) != "="]
    if len(others) > 1 or len(relations) > 12:
        return None
    overall = (others or relations)[-1]
    return overall if canonical(overall.text) in CHECKED and overall.text != "=:" else None


def _obstacle(chain: Chain, sides: list[Side], position: int) -> str:
    left, right = sides[position - 1 : position + 1]
    if chain.operators[position - 1] not in CHECKED:
        return f"{chain.relations[position - 1].text} is not checked"
    if not (chain.sides[position - 1].text and chain.sides[position].text):
        return "one of its sides is elsewhere"
    if left.random != right.random and left.tree and right.tree:
        return NEEDS_LAW
    if position == 1 and left.name and right.tree:
        return (
            _NAMES_A_VALUE
            if chain.operators[0] == "="
            else f"it needs the value of {chain.sides[0].text}"
        )
    return right.obstacle or left.obstacle or _NAMES_A_VALUE


def read_document(
    path: Path,
    preambles: Sequence[Path] = (),
    supplement: Supplement | None = None,
    project: Path | None = None,
) -> Source:
    reader, expander = Reader(path.parent, project or path.parent), Expander()
    for preamble in preambles:
        expander.expand(Reader(preamble.parent, preamble.parent).read(preamble))
    walker = _Walker(supplement or Supplement())
    steps = list(walker.steps(list(events(expander.expand(reader.read(path))))))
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
        labels=tuple(dict.fromkeys(walker.labels)),
    )
