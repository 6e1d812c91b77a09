"""What a step from a document means, when nobody has said.

It may be a definition, an equation to solve, or a step that rests on something said in words. So
the kindest reading under which it holds is taken, and it is refuted only on strong evidence.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from flint import acb

from ...numeric._comparison import SCREENING_BITS, Outcome
from ...numeric._values import Diverges, size
from ...symbolic._errors import InputError, ReadError
from ...symbolic._latex.spelling import plain
from ...symbolic._problem import Problem, unknown_calls
from ...symbolic._tree import Node
from .._claims import Claim
from .._evidence import gather
from .._reading import read
from .._repairs import Repairs, search
from .._trial import Trial

ROUNDING = 0.03  # rounded inputs and tables of quantiles may move a printed number this much


@dataclass(frozen=True)
class Interpretation:
    """A claim to check in the ordinary way, or the reason why there is none."""

    claim: Claim | None
    assumed: tuple[str, ...] = ()
    reason: str = ""
    is_slip: bool = False  # rather than a step that holds


def _skip(reason: str) -> Interpretation:
    return Interpretation(None, reason=reason)


def interpret(claim: Claim, seed: int) -> Interpretation:
    assert claim.nearby is not None
    nearby, bare = claim.nearby, replace(claim, nearby=None)
    try:
        problem = read(bare).problem
    except InputError as error:
        return _skip(f"it is not read: {error.cause if isinstance(error, ReadError) else error}")
    if problem.statement.kind != "rel":
        return _skip("it is not a single relation")
    left, _right = problem.statement.args
    if nearby.position == 1 and _is_name(left) and left.name not in problem.context.definitions:
        return _skip("it is a definition, or names a value")
    undecided = None
    for reading, assumed in _readings(bare, problem, nearby.definitions, nearby.conditions):
        try:
            evidence = gather(Trial(read(reading)), seed, effort=0.3)
        except InputError:
            continue
        if evidence.verdict == "supported":
            return Interpretation(reading, assumed)
        if evidence.verdict == "undecided" and not assumed:
            undecided = evidence.method
    reason = undecided or _reason_to_spare(bare, problem, nearby.length, seed)
    if reason and problem.undeclared and problem.goal.kinds & {"int", "sum", "func"}:
        # Where a sum diverges or a root is not real, no edit mends anything.
        reals = [name for name in problem.undeclared if problem.domains[name] == "real"]
        patterns = ("{} > 0", "0 < {} < 1")[: 1 + ("sum" in problem.goal.kinds)]
        for pattern in patterns if reals and "part of" not in reason else ():
            assumed = tuple(map(pattern.format, reals))
            narrowed = replace(bare, assume=bare.assume + assumed)
            if _reason_to_spare(narrowed, read(narrowed).problem, nearby.length, seed) is None:
                return Interpretation(narrowed, assumed, is_slip=True)
    if reason and (calls := unknown_calls([problem.goal], problem.context)):
        reason = f"it needs the definition of {plain(calls[0].name.replace('#', '·'))}"
    return _skip(reason) if reason else Interpretation(bare, is_slip=True)


def _is_name(side: Node) -> bool:
    return side.kind in ("sym", "call") or (
        side.kind == "pow" and side.args[0].kind == "sym" and side.args[1].kind == "num"
    )


def _readings(
    claim: Claim, problem: Problem, definitions: tuple[str, ...], conditions: tuple[str, ...]
) -> Iterator[tuple[Claim, tuple[str, ...]]]:
    yield claim, ()
    relevant = [tex for tex in reversed(definitions) if _changes(claim, problem, tex)]
    choices = [
        (),
        *((tex,) for tex in relevant[:3]),
        tuple(relevant),
        tuple(relevant and definitions),
    ]
    for chosen in dict.fromkeys(choices):
        defined = replace(claim, define=claim.define + chosen)
        try:
            own = read(defined).problem
        except InputError:
            continue
        if chosen and _are_the_same(*own.goal.args[:2]):
            continue  # the step only restates the definition
        used = tuple(tex for tex in chosen if tex in relevant) or chosen
        reals = [name for name in own.undeclared if own.domains[name] == "real"]
        near = tuple(tex for tex in conditions if _bears_on(defined, own, tex))
        ranges = [
            (),
            near,
            *(
                tuple(pattern.format(name) for name in reals)
                for pattern in ("{} > 0", "0 < {} < 1", "{} > 2")
            ),
        ]
        if not chosen and len(reals) > 1:
            positive = ranges[2]
            ranges += [(*positive, f"{a} < {b}") for a in reals[:3] for b in reals[:3] if a != b]
        for assumed in dict.fromkeys(ranges):
            if chosen or assumed:
                yield replace(defined, assume=defined.assume + assumed), (*used, *assumed)


def _are_the_same(left: Node, right: Node) -> bool:
    return left.bare == right.bare


def _changes(claim: Claim, problem: Problem, definition: str) -> bool:
    try:
        return read(replace(claim, define=(*claim.define, definition))).problem.goal != problem.goal
    except InputError:
        return False


def _bears_on(claim: Claim, problem: Problem, condition: str) -> bool:
    try:
        narrowed = read(replace(claim, assume=(*claim.assume, condition))).problem
    except InputError:
        return False
    return (
        narrowed.domains.keys() == problem.domains.keys()
        and narrowed.assumptions != problem.assumptions
    )


def _reason_to_spare(claim: Claim, problem: Problem, length: int, seed: int) -> str | None:
    """Why a step that is false as an identity may still be right; None if it is a slip."""
    relation = problem.goal
    left, right = (problem.context.free(side) for side in problem.folded.args)
    trial = Trial(read(claim))
    points = list(islice(trial.sampler(seed).points(("plain", "odd", "odd")), 10))
    outcomes = [trial.outcome(point, SCREENING_BITS, work=3e5) for point in points]
    if not any(outcome.status in ("true", "false") for outcome in outcomes):
        return "it has no value at the points tried"
    if any(outcome.status == "true" for outcome in outcomes):
        return "it holds on part of the range, and needs a condition"
    calls = unknown_calls([relation], problem.context)
    if not problem.domains and not calls:
        is_rounded = relation.name == "~" or any(
            "." in n.name for n in relation.walk() if n.kind == "num"
        )
        return (
            "the sides agree only roughly" if is_rounded and all(map(_is_close, outcomes)) else None
        )
    missing = " or ".join(map(plain, sorted(left ^ right)))
    unexplained = (
        f"it needs the value of {missing}"
        if missing
        else "it is no identity; it may be an equation to solve"
    )
    has_operator = bool(relation.kinds & {"int", "sum", "prod", "limit", "deriv", "subs"})
    if relation.name != "=" or (
        length == 2 and not has_operator and (missing or min(s.size for s in relation.args) < 4)
    ):
        return unexplained
    return (
        None
        if _is_one_slip(search(claim, seed, quick=True), claim, problem, bool(missing or calls))
        else unexplained
    )


def _is_close(outcome: Outcome) -> bool:
    sides = (outcome.left, outcome.right)
    if any(side is None or isinstance(side, Diverges) for side in sides):
        return False
    return bool(size(acb(sides[0]) - sides[1]) < ROUNDING * max(map(size, sides)))


def _is_one_slip(repairs: Repairs, claim: Claim, problem: Problem, sides_differ: bool) -> bool:
    """Trading a symbol for a number is how a value is put in, so such a repair shows nothing."""

    def symbols(stated: Problem) -> list[frozenset[str]]:
        sides = stated.folded.args
        return [side.free | {repr(n) for n in side.walk() if n.kind == "call"} for side in sides]

    repaired = [read(replace(claim, tex=repair.tex)).problem for repair in repairs.found]
    return any(
        other.conditions.kind == "true"
        and not _has_new_zero(other, problem)
        and (not sides_differ or symbols(other) == symbols(problem))
        for other in repaired
    )


def _has_new_zero(repaired: Problem, problem: Problem) -> bool:
    """A zero can wipe out whatever the step depends on."""
    before, after = (
        sum(n.kind == "num" and not n.value for n in p.statement.walk())
        for p in (problem, repaired)
    )
    return after > before
