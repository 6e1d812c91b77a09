"""The steps that a document claims, each with the definitions and domains in force near it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from ...symbolic._context import Context
from ...symbolic._errors import InputError, ReadError
from ...symbolic._latex import formulas
from ...symbolic._latex.lexer import tokenise
from ...symbolic._latex.scope import Scope
from ...symbolic._tree import Node
from .._claims import Claim, Nearby, Source
from .displays import RELATIONS, Chain, Event, chains, events
from .macros import Expander
from .texts import Reader
from .traced import Traced

NEARBY = 12  # definitions, and as many conditions, that stay in force
_RANDOM = re.compile(
    r"(?<![a-zA-Z\\])(?:[EP]|Var|Cov|Pr)\}*\s*(?:_\S+?)?\s*(?:\\left|\\[bB]igg?l?)?\s*(?:[(\[]|\\\{)|\\Pr\b"
)
_NAME = re.compile(
    r"(?:\\[a-zA-Z]+|[a-zA-Z])(?:_(?:\w|\{[^{}]*\}))?(?:\((?:[a-z,; ]|\\[a-z]+)+\))?"
)


@dataclass(frozen=True)
class Supplement:
    """What a claims file adds: to the whole document, and to displays by their labels."""

    assume: tuple[str, ...] = ()
    define: tuple[str, ...] = ()
    labelled: dict[str, Claim] = field(default_factory=dict)


@lru_cache(maxsize=4096)
def _side(tex: str) -> Node | str:
    """A side's tree, or why it cannot be checked."""
    if _RANDOM.search(tex):
        return "it needs the law of a probability or an expectation"
    try:
        return formulas.read_expression(tex, Scope().with_hints([tokenise(tex)]))
    except ReadError as error:
        return f"it is not read: {error.cause}"


@lru_cache(maxsize=4096)
def _is_condition(tex: str) -> bool:
    try:
        parts = Context([tex]).assumptions
    except InputError:
        return False
    return all(
        part.free and part.kinds.isdisjoint({"call", "sum", "int", "limit"}) for part in parts
    )


class _Walker:
    def __init__(self, supplement: Supplement) -> None:
        self.supplement = supplement
        self.assume, self.define = list(supplement.assume), list(supplement.define)
        self.definitions: dict[str, str] = {}
        self.conditions: list[str] = []
        self.ignoring = False
        self.previous: Traced | None = None
        self.labels: list[str] = []
        self.count = 0

    def claims(self, happenings: Sequence[Event]) -> Iterator[Claim]:
        for position, event in enumerate(happenings):
            if event.kind == "directive":
                self._directive(event.source)
            elif event.kind in ("section", "block"):
                self.definitions, self.conditions, self.previous = {}, [], None
            elif event.kind == "inline":
                self._notice(event.source)
            else:
                # "where q = 1 − p" comes just after the display.
                for later in happenings[position + 1 : position + 4]:
                    if later.kind != "inline":
                        break
                    self._notice(later.source)
                yield from self._display(event)

    def _directive(self, source: Traced) -> None:
        verb, _, rest = source.text.strip().partition(" ")
        tex = rest.strip().strip("$")
        if verb == "ignore":
            self.ignoring = True
        elif verb in ("assume", "define") and tex:
            if verb == "define":
                self.define = [
                    d
                    for d in self.define
                    if d.partition("=")[0].strip() != tex.partition("=")[0].strip()
                ]
            (self.assume if verb == "assume" else self.define).append(tex)
            try:
                Context(self.assume, self.define)
            except InputError as error:
                raise InputError(f"{source.place() if source.text else ''}: {error}") from None
        elif verb == "reset":
            self.assume, self.define = list(self.supplement.assume), list(self.supplement.define)
        else:
            raise InputError(
                f"{source.place() if source.text else 'a comment'}: "
                "a directive is assume TEX, define TEX, ignore or reset"
            )

    def _notice(self, source: Traced) -> None:
        for chain in chains(source):
            self._remember(chain)

    def _remember(self, chain: Chain) -> None:
        texts, relations = [side.text for side in chain.sides], [r.text for r in chain.relations]
        if set(relations) <= {"=", ":=", r"\equiv", r"\coloneqq"} and _NAME.fullmatch(texts[0]):
            bodies = [tex for tex in texts[1:] if isinstance(_side(tex), Node)]
            if bodies and not _RANDOM.search(texts[0]):
                self.definitions.pop(texts[0], None)
                self.definitions[texts[0]] = bodies[-1]
        elif "=" not in relations:
            whole = " ".join(
                part for pair in zip(texts, [*relations, ""], strict=True) for part in pair
            )
            whole = whole.strip()
            self.conditions += [whole] * _is_condition(whole)

    def _display(self, event: Event) -> Iterator[Claim]:
        self.count += 1
        self.labels += event.labels
        ignored, self.ignoring = self.ignoring, False
        stated = next(
            (self.supplement.labelled[x] for x in event.labels if x in self.supplement.labelled),
            None,
        )
        found = chains(event.source)
        for chain in found:
            if "=" not in (relation.text for relation in chain.relations):
                self._remember(chain)
        pairs = (
            []
            if ignored
            else [step for chain in found for step in self._steps(chain, bool(stated))]
        )
        name = event.labels[0] if event.labels else f"display-{self.count}"
        for number, (source, length, position) in enumerate(pairs, 1):
            nearby = Nearby(
                tuple(f"{key} = {body}" for key, body in self.definitions.items())[-NEARBY:],
                tuple(dict.fromkeys(self.conditions))[-NEARBY:], length, position,
            )  # fmt: skip
            yield Claim(
                name if len(pairs) == 1 else f"{name}/{number}", source.text,
                tuple(dict.fromkeys((*self.assume, *(stated.assume if stated else ())))),
                tuple(dict.fromkeys((*self.define, *(stated.define if stated else ())))),
                file=source.origins[-1].file, line=source.origins[-1].line,
                nearby=None if stated else nearby, origins=source.origins, display=self.count,
            )  # fmt: skip
        if not pairs:
            reasons = (
                side
                for chain in found
                for part in chain.sides
                if isinstance(side := _side(part.text), str)
            )
            reason = (
                "ignored by a comment"
                if ignored
                else next(reasons, "it states no equation or inequality")
            )
            origin = event.source.origins[0]
            yield Claim(
                name,
                " ".join(event.source.text.split()),
                file=origin.file,
                line=origin.line,
                skipped=reason,
                display=self.count,
            )
        for chain in found:
            self._remember(chain)

    def _steps(self, chain: Chain, stated: bool) -> Iterator[tuple[Traced, int, int]]:
        """Each readable side against the last readable one, across equalities that are not."""
        sides = (
            [self.previous or chain.sides[0], *chain.sides[1:]]
            if not chain.sides[0].text
            else chain.sides
        )
        length = len(sides) + (not chain.sides[0].text)
        last: Traced | None = None
        pending: list[Traced] = []
        for position, side in enumerate(sides):
            pending += chain.relations[position - 1 : position] if position else []
            if not side.text or not (stated or self.define or isinstance(_side(side.text), Node)):
                continue
            strict = [relation for relation in pending if relation.text != "="]
            if last is not None and len(strict) <= 1 and all(r.text in RELATIONS for r in pending):
                gap = Traced.standing_for(" ", side.origins[0])
                yield (
                    Traced.joined([last, gap, (strict or pending)[0], gap, side]),
                    length,
                    position,
                )
            last, pending = side, []
        self.previous = last if not pending else None


def read_document(
    path: Path, preambles: Sequence[Path] = (), supplement: Supplement | None = None
) -> Source:
    reader, expander = Reader(path.parent), Expander()
    for preamble in preambles:
        expander.expand(Reader(preamble.parent).read_preamble(preamble))
    walker = _Walker(supplement or Supplement())
    claims = list(walker.claims(list(events(expander.expand(reader.read(path))))))
    for label, claim in walker.supplement.labelled.items():
        if label not in walker.labels:
            raise InputError(
                f"{claim.file}:{claim.line}: no display in {path} has the label {label}"
            )
    seen: dict[str, int] = {}
    for position, claim in enumerate(claims):
        seen[claim.id] = seen.get(claim.id, 0) + 1
        if seen[claim.id] > 1:
            claims[position] = replace(claim, id=f"{claim.id}#{seen[claim.id]}")
    return Source(
        None,
        tuple(claims),
        warnings=tuple(reader.warnings),
        included=frozenset(reader.included),
        labels=tuple(dict.fromkeys(walker.labels)),
    )
