"""Link the sides of chains into steps, and the steps into derivations, across displays too."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...symbolic._latex.randomness import NEEDS_LAW
from ...symbolic._tree import Node
from .._claims import Claim, Role, Step
from .chains import CHECKED, Chain, canonical
from .sides import Side, read_side
from .traced import Traced

MAX_PASSED = 12  # sides that a step may pass over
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


class Linker:
    def __init__(self) -> None:
        self.previous: _Ends = {}
        self.named: dict[Node, _Ends] = {}  # where the last chain that opened with a name ended
        self.numbers = itertools.count()

    def forget(self) -> None:
        self.previous, self.named = {}, {}

    def open_with(self, text: Traced, whole: Claim) -> None:
        """A display with no relation may be the first side of the next one."""
        side = read_side(text.text, whole.assume, whole.define)
        is_formula = side.tree and not side.name
        self.previous = {side.random: _End(text, next(self.numbers))} if is_formula else {}

    def steps(self, chain: Chain, whole: Step, is_stated: bool) -> Iterator[Step]:
        """For each relation, the step into its right side from the last side that is like it."""
        claim = whole.claim
        sides = [read_side(side.text, claim.assume, claim.define) for side in chain.sides]
        name = sides[0].tree if _is_undefined_name(sides[0], claim) and not is_stated else None
        ends = {} if chain.sides[0].text else self.previous
        for key, earlier in self.named.get(name, {}).items() if name else ():
            ends[key] = replace(earlier, is_restated=True)
        if sides[0].tree and not name:
            ends[sides[0].random] = _End(chain.sides[0], next(self.numbers))
        for position, passed in enumerate(chain.relations, 1):
            text, side = chain.sides[position], sides[position]
            ends = {
                key: replace(end, passed=(*end.passed, passed))
                for key, end in ends.items()
                if len(end.passed) <= MAX_PASSED
            }
            end = ends.get(side.random) if side.tree else None
            if end and (relation := _overall(end.passed)):
                derivation, role = end.derivation, _role(end, chain, position)
                step = _between(whole, end.text, relation, text)
                yield replace(step, derivation=derivation, role=role, doubt=chain.doubt)
            else:
                derivation = next(self.numbers)
                step = _between(whole, chain.sides[position - 1], passed, text)
                yield replace(step, skipped=_obstacle(chain, sides, position))
            if side.tree:
                ends[side.random] = _End(text, derivation)
        self.previous = {key: end for key, end in ends.items() if not end.is_restated}
        if name:
            self.named[name] = self.previous if set(chain.operators) == {"="} else {}


def _is_undefined_name(side: Side, claim: Claim) -> bool:
    heads = (read_side(tex.partition("=")[0], (), claim.define) for tex in claim.define)
    return side.name is not None and side.name not in {head.name for head in heads}


def _between(whole: Step, left: Traced, relation: Traced, right: Traced) -> Step:
    gap = Traced.standing_for(" ", relation.origins[0])
    joined = Traced.joined([left, gap, relation, gap, right])
    origin = (right.origins or relation.origins)[0]
    claim = replace(whole.claim, tex=joined.text, file=origin.file, line=origin.line)
    split = len(left.text), len(joined.text) - len(right.text)
    return replace(whole, claim=claim, origins=joined.origins, split=split)


def _role(end: _End, chain: Chain, position: int) -> Role:
    if end.is_restated:
        return "restatement"
    if chain.is_equation and position == 1 and chain.sides[0].text:
        return "equation"
    return "alone" if len(chain.relations) == 1 and chain.sides[0].text else "link"


def _overall(relations: Sequence[Traced]) -> Traced | None:
    """The relation between the two ends of a run of relations, if there is one to check."""
    others = [relation for relation in relations if canonical(relation.text) != "="]
    overall = (others or relations)[-1]
    is_checked = canonical(overall.text) in CHECKED and overall.text != "=:"
    return overall if is_checked and len(others) < 2 else None


def _obstacle(chain: Chain, sides: list[Side], position: int) -> str:
    left, right = sides[position - 1 : position + 1]
    if chain.operators[position - 1] not in CHECKED:
        return f"{chain.relations[position - 1].text} is not checked"
    if not (chain.sides[position - 1].text and chain.sides[position].text):
        return "one of its sides is elsewhere"
    if left.random != right.random and left.tree and right.tree:
        return NEEDS_LAW
    if left.name and right.tree and chain.operators[position - 1] != "=":
        return f"it needs the value of {chain.sides[position - 1].text}"
    return right.obstacle or left.obstacle or _NAMES_A_VALUE
