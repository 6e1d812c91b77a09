"""The readings that a step may have: with definitions from nearby, and on a natural range."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from ...symbolic._errors import InputError
from ...symbolic._latex.iterated import UNSTATED_LENGTH
from ...symbolic._latex.randomness import is_random
from ...symbolic._problem import Problem
from ...symbolic._tree import Node, shape
from .._claims import Claim, Nearby, Role
from .._reading import read
from .sides import read_side

_NATURAL = ("{} > 0", "|{}| < 1", "0 < {} < 1", "{} > 1", "{} > 2", "{} < 0")


@dataclass(frozen=True)
class Gloss:
    """What is added to a step to read it."""

    define: tuple[str, ...] = ()
    assume: tuple[str, ...] = ()

    def on(self, claim: Claim) -> Claim:
        return replace(claim, define=claim.define + self.define, assume=claim.assume + self.assume)

    def within(self, assumed: Sequence[str]) -> Gloss:
        return Gloss(self.define, (*self.assume, *assumed))


def posed(claim: Claim) -> Problem | None:
    try:
        return read(claim).problem
    except InputError:
        return None


def _defined(claim: Claim, definitions: tuple[str, ...]) -> Problem | None:
    """None if they cannot be read together, or go round in a circle."""
    problem = posed(Gloss(definitions).on(claim))
    is_circular = problem and problem.context.recursive != read(claim).problem.context.recursive
    return None if is_circular else problem


def meanings(claim: Claim, problem: Problem, definitions: tuple[str, ...]) -> Iterator[Gloss]:
    """No definition, then each of the latest alone, then all of them together."""
    has_gamma = any(n.kind == "const" and n.name == "gamma" for n in problem.goal.walk())
    bases = [Gloss(assume=(r"\gamma \in \mathbb{R}",))] * has_gamma + [Gloss()]
    yield from bases
    definitions = tuple(tex for tex in definitions if not is_value(tex) or _is_put_in(problem, tex))
    usable = [tex for tex in definitions if _changes(claim, problem, tex)]
    if not usable:
        return
    choices: list[tuple[str, ...]] = [(tex,) for tex in usable[:4]]
    choices += [_together(claim, usable), _together(claim, [*usable, *definitions])]
    for chosen in dict.fromkeys(choices):
        if posed((gloss := replace(bases[0], define=chosen)).on(claim)):
            yield gloss


def _together(claim: Claim, definitions: Sequence[str]) -> tuple[str, ...]:
    """As many as can be read together, and change what the step says."""
    chosen: tuple[str, ...] = ()
    goal = read(claim).problem.goal
    for tex in [*definitions[:12]] * 2:
        grown = None if tex in chosen else _defined(claim, (*chosen, tex))
        if grown and grown.goal != goal:
            chosen, goal = (*chosen, tex), grown.goal
    return chosen


def _changes(claim: Claim, problem: Problem, definition: str) -> bool:
    defined = _defined(claim, (definition,))
    return defined is not None and defined.goal != problem.goal


def _is_put_in(problem: Problem, value: str) -> bool:
    """A value such as x = 0 would make many a slip true, so it serves for one side only."""
    name = read_side(value.partition("=")[0]).name
    left, right = (side.free for side in problem.statement.args)
    return problem.goal.name in ("=", "~") and not (name in left and name in right)


def is_value(definition: str) -> bool:
    """Whether it gives only a number or another name, as an equation such as U(β) = 0 does."""
    head, _, body = definition.partition("=")
    defined, value = read_side(head).tree, read_side(body).tree
    if defined is None or value is None:
        return False
    return not value.free or value.kind == defined.kind == "sym"


def open_symbols(problem: Problem, kind: str) -> list[str]:
    """Those with no stated range. γ has none when it is only declared to be no constant."""
    names = [*problem.undeclared, *[r"\gamma"] * (r"\gamma" in problem.domains)]
    closed = split_symbols(problem) | {UNSTATED_LENGTH}
    return [
        name
        for name in dict.fromkeys(names)
        if problem.domains[name] == kind and name not in closed and not is_random(name)
    ]


def near_conditions(claim: Claim, problem: Problem, conditions: Sequence[str]) -> tuple[str, ...]:
    """The latest conditions that narrow the step, one for each set of symbols."""
    kept: dict[frozenset[str], str] = {}
    for tex in conditions[:12]:
        narrowed = posed(Gloss(assume=(tex,)).on(claim))
        if narrowed and narrowed.domains.keys() == problem.domains.keys():
            added = [part for part in narrowed.assumptions if part not in problem.assumptions]
            if added and shape(problem.goal) not in map(shape, added):
                kept.setdefault(frozenset().union(*(part.free for part in added)), tex)
    return tuple(kept.values())


def ranges(claim: Claim, meaning: Gloss, conditions: Sequence[str], role: Role) -> Iterator[Gloss]:
    yield meaning
    problem = read(meaning.on(claim)).problem
    reals, integers = open_symbols(problem, "real"), open_symbols(problem, "integer")
    near, positive = (
        near_conditions(meaning.on(claim), problem, conditions),
        [f"{x} > 0" for x in reals],
    )
    options: list[Sequence[str]] = [near, positive, (*near, *positive)]
    if problem.goal.name in ("=", "~"):
        options += [[pattern.format(x) for x in reals] for pattern in _NATURAL]
        for names, sign in ((reals, "<"), (integers, r"\le")):
            options += [(*positive, f"{a} {sign} {b}") for a, b in permutations(names[:3], 2)]
        options.append([*positive, *(rf"{n} \ge 2" for n in integers)])
    elif _is_condition(problem.statement):
        return
    elif role == "link" or "sum" in problem.goal.kinds:
        options.append([f"0 < {x} < 1" for x in reals])
    for assumed in dict.fromkeys(map(tuple, options)):
        if assumed and posed(meaning.within(assumed).on(claim)):
            yield meaning.within(assumed)


def is_negative(gloss: Gloss, nearby: Nearby) -> bool:
    """Whether it guesses that a symbol is negative."""
    return any(tex.endswith(" < 0") and tex not in nearby.conditions for tex in gloss.assume)


def split_symbols(problem: Problem) -> frozenset[str]:
    """Those by which a side lists its cases, and so speaks of their whole range."""
    sides = (side for side in problem.statement.args if side.kind == "cases")
    tests = [test.free for side in sides for test in side.args[1::2] if test.free]
    return frozenset.intersection(*tests) if tests else frozenset()


def _is_condition(inequality: Node) -> bool:
    """Whether it is so plain that to assume a range would be to assume the inequality itself."""
    left, right = inequality.args
    is_bound = left.kind == "sym" or right.kind == "sym" or not left.free & right.free
    return is_bound and not inequality.kinds & {"func", "int", "sum", "call"}
