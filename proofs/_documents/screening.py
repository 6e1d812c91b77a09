"""Try a step's readings at a low precision: find the kindest that holds, or those that fail."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, permutations

from ...numeric._comparison import SCREENING_BITS, Outcome, printed_decimal
from ...numeric._values import Diverges, vanishes
from ...symbolic._errors import InputError
from ...symbolic._latex.iterated import UNSTATED_LENGTH
from ...symbolic._latex.randomness import NEEDS_LAW, is_random
from ...symbolic._latex.spelling import plain
from ...symbolic._problem import Problem, unknown_calls
from ...symbolic._tree import Node, shape
from .._claims import Claim, Nearby, Role
from .._reading import Reading, read
from .._trial import TOO_COSTLY, Trial
from . import glosses
from .conventions import other_conventions
from .glosses import Gloss
from .rounding import excuse
from .sides import unread

PART_OF_RANGE = "it holds on part of the range, and needs a condition"
_NO_IDENTITY = "it is no identity; it may be an equation to solve"
_POINT_WORK = 3e5
_STEP_WORK = 3e6
_STYLES = ("plain", "negative", "odd", "odd", "negative", "odd")
_FAR = ("{} > 20", "0 < {} < 0.01", "{} > 10^{{9}}")
_PIECEWISE = frozenset({"abs", "max", "min", "floor", "ceil", "sign", "mod"})


@dataclass(frozen=True)
class Interpretation:
    holds: Gloss | None = None  # at a low precision, so it is still to be checked
    fails: tuple[Gloss, ...] = ()  # under which it is false wherever it is tried
    reason: str = ""


def interpret(
    claim: Claim, nearby: Nearby, role: Role, seed: int, rejected: tuple[Gloss, ...] = ()
) -> Interpretation:
    """`rejected` holds readings that passed here, and then failed their full check."""
    try:
        problem = read(claim).problem
    except InputError as error:
        return Interpretation(reason=unread(error))
    statement = problem.statement
    if statement.kind != "rel":
        return Interpretation(reason="it is not a single relation")
    if statement.name == "~" and problem.domains and not any(map(printed_decimal, statement.args)):
        return Interpretation(reason="≈ is checked only against a printed number")
    if role == "restatement" and len(set(map(shape, statement.args))) == 1:
        return Interpretation(reason="it repeats an earlier formula")
    screen = _Screen(claim, nearby, seed)
    meanings = list(glosses.meanings(claim, problem, nearby.definitions))
    try:
        for meaning in meanings:
            if gloss := screen.holding_range(meaning, role, rejected):
                return Interpretation(gloss)
        return screen.failure(problem, meanings)
    except _Exhausted:
        return Interpretation(reason=_lack(problem) or TOO_COSTLY)


class _Exhausted(Exception):
    """One step has had its share of work."""


class _Screen:
    def __init__(self, claim: Claim, nearby: Nearby, seed: int) -> None:
        self.claim, self.nearby, self.seed = claim, nearby, seed
        self.work = 0

    def outcomes(
        self, problem: Problem | None, styles: Sequence[str], count: int, until_false: bool = False
    ) -> list[Outcome]:
        if problem is None:
            return []  # to give a letter such as d a range may change how the step is read
        trial, found = Trial(Reading(problem)), []
        for point in islice(trial.sampler(self.seed).points(styles), count):
            outcome = trial.outcome(point, SCREENING_BITS, work=_POINT_WORK)
            if outcome.status == "true" and not until_false and not outcome.certified:
                outcome = trial.outcome(point, work=3 * _POINT_WORK)  # a small gap may be hidden
            # A range that was only guessed must not lead past a branch cut to an accusation.
            is_unreal = trial.evaluator.left_reals and _is_false(outcome)
            found.append(
                Outcome("undefined", reason="a value is not real") if is_unreal else outcome
            )
            statuses = [outcome.status for outcome in found]
            is_settled = statuses[-1] == "false" or statuses.count("true") == 5
            if self.work + trial.evaluator.work > _STEP_WORK:
                raise _Exhausted
            if (until_false and is_settled) or statuses == ["unknown"] * 2:
                break
        self.work += trial.evaluator.work
        return found

    def posed(self, gloss: Gloss) -> Problem | None:
        return glosses.posed(gloss.on(self.claim))

    def screened(self, gloss: Gloss) -> list[Outcome]:
        return self.outcomes(self.posed(gloss), _STYLES, 8, until_false=True)

    def holding_range(self, meaning: Gloss, role: Role, rejected: Sequence[Gloss]) -> Gloss | None:
        """One on which both sides have a value throughout is preferred, since it says where."""
        patchy, spare, differs = None, 3, False
        for gloss in glosses.ranges(self.claim, meaning, self.nearby.conditions, role):
            # Where positive values give two different numbers, negative ones may hide a lost sign.
            is_barred = gloss in rejected or (differs and glosses.is_negative(gloss, self.nearby))
            outcomes = [] if is_barred else self.screened(gloss)
            differs |= (
                len(outcomes) == 1 and _is_false(outcomes[0]) and not _has_no_value(outcomes[0])
            )
            if _seem_true(outcomes) and not _are_patchy(outcomes):
                return gloss if rejected else self.leanest(gloss, meaning)
            patchy = patchy or (gloss if _seem_true(outcomes) else None)
            spare -= bool(patchy)
            is_hopeless = outcomes and all(outcome.status == "unknown" for outcome in outcomes)
            if is_hopeless or not spare or (patchy and self.work > _STEP_WORK / 3):
                break
        return patchy

    def leanest(self, gloss: Gloss, meaning: Gloss) -> Gloss:
        """Without the conditions that it does not need."""
        added = gloss.assume[len(meaning.assume) :]
        for condition in added if len(added) > 1 else ():
            leaner = replace(gloss, assume=tuple(tex for tex in gloss.assume if tex != condition))
            outcomes = self.screened(leaner) if self.work < _STEP_WORK / 2 else []
            if _seem_true(outcomes) and not _are_patchy(outcomes):
                gloss = leaner
        return gloss

    def failure(self, problem: Problem, meanings: list[Gloss]) -> Interpretation:
        firm = [
            meaning
            for meaning in meanings
            if meaning.define
            and set(meaning.define) <= set(self.nearby.firm)
            and not any(map(glosses.is_value, meaning.define))
        ]
        fails: list[Gloss] = []
        reason = ""
        for meaning in dict.fromkeys([meanings[0], *firm[-1:], *firm[:1]]):
            found = self.failing_ranges(meaning)
            if not isinstance(found, str):
                fails += found
            elif found.startswith("it holds") or not (problem.domains or _lack(problem)):
                return Interpretation(reason=found)
            else:
                reason = reason or found
        return Interpretation(None, tuple(fails), _lack(problem) or reason or _NO_IDENTITY)

    def failing_ranges(self, meaning: Gloss) -> list[Gloss] | str:
        """The ranges in which to look for a repair, or why the step is not plainly false."""
        problem = read(meaning.on(self.claim)).problem
        goal, reals = problem.goal, glosses.open_symbols(problem, "real")
        is_inequality = goal.name not in ("=", "~")
        has_corners = is_inequality or any(map(_has_corner, goal.walk()))
        near = glosses.near_conditions(meaning.on(self.claim), problem, self.nearby.conditions)
        ranges = [tuple(map(pattern.format, reals)) for pattern in ("{} > 0", "0 < {} < 1")]
        styles, count = (
            ((*_STYLES, "round", "wide"), 16) if has_corners else (("odd",), 4 if reals else 5)
        )
        tried = {
            gloss: self.outcomes(self.posed(gloss), styles, count)
            for gloss in dict.fromkeys(map(meaning.within, (*ranges, near, ())))
        }
        if has_gaps := any(_has_no_value(outcome) for found in tried.values() for outcome in found):
            others = [(*ranges[0], f"{a} < {b}") for a, b in permutations(reals[:3], 2)]
            for gloss in map(meaning.within, (*others, [f"{x} < 0" for x in reals])):
                tried[gloss] = self.outcomes(self.posed(gloss), styles, count)
        outcomes = [outcome for found in tried.values() for outcome in found]
        names = reals + glosses.open_symbols(problem, "integer") * is_inequality
        if names and (has_corners or has_gaps):
            for pattern in _FAR[: 2 + is_inequality]:
                far = meaning.within(list(map(pattern.format, names)))
                outcomes += self.outcomes(self.posed(far), ("odd",), 3)
        if outcomes and all(outcome.status == "true" for outcome in outcomes):
            return PART_OF_RANGE  # a wider search has rejected it
        if not (false := list(filter(_is_false, outcomes))):
            return next(
                (outcome.reason for outcome in outcomes if outcome.reason), "it has no value"
            )
        if _holds_in_part(problem, sum(map(_is_borne_out, outcomes)), len(false)):
            return PART_OF_RANGE
        if not problem.domains and (reason := excuse(problem, false[0])):
            return reason
        finite = {
            gloss: sum(_is_false(outcome) and not _has_no_value(outcome) for outcome in found)
            / len(found)
            for gloss, found in tried.items()
            if any(map(_is_false, found))
        }
        best = sorted(finite, key=lambda gloss: -finite[gloss])[: 1 + (not any(finite.values()))]
        return self.under_other_conventions(best[0] if best else meaning) or best or [meaning]

    def under_other_conventions(self, gloss: Gloss) -> str | None:
        for convention, problem in other_conventions(read(gloss.on(self.claim)).problem):
            outcomes = self.outcomes(problem, _STYLES, 8, until_false=True)
            is_close = not problem.domains and outcomes and excuse(problem, outcomes[0])
            if is_close or _seem_true(outcomes):
                return f"it holds if {convention}"
        return None


def _has_corner(node: Node) -> bool:
    return node.kind == "cases" or (node.kind == "func" and node.name in _PIECEWISE)


def _holds_in_part(problem: Problem, true: int, false: int) -> bool:
    if problem.goal.name not in ("=", "~"):
        return true > 0
    if glosses.split_symbols(problem):
        return False
    # One choice of an arbitrary function, a small integer, or two equal values may fit by chance.
    if "call" in problem.goal.kinds:
        return true > 2 * false
    return true > 1 if "real" in problem.domains.values() else 2 * true > false


def _lack(problem: Problem) -> str:
    if calls := unknown_calls([problem.goal], problem.context):
        return f"it needs the definition of {plain(calls[0].name.replace('#', '·'))}"
    left, right = (problem.context.free(side) for side in problem.goal.args)
    if any(map(is_random, left | right)):
        return NEEDS_LAW
    missing = sorted((left ^ right) - {UNSTATED_LENGTH})
    return f"it needs the value of {' or '.join(map(plain, missing))}" if missing else ""


def _seem_true(outcomes: list[Outcome]) -> bool:
    """A step that has a value only where it says 0 = 0 is not borne out."""
    statuses = {outcome.status for outcome in outcomes}
    return statuses == {"true"} or ("false" not in statuses and any(map(_is_borne_out, outcomes)))


def _are_patchy(outcomes: list[Outcome]) -> bool:
    return any(outcome.status == "undefined" for outcome in outcomes)


def _is_borne_out(outcome: Outcome) -> bool:
    return outcome.status == "true" and not (vanishes(outcome.left) and vanishes(outcome.right))


def _is_false(outcome: Outcome) -> bool:
    has_one_side = (outcome.left is None) != (outcome.right is None)
    return outcome.status == "false" or (outcome.status == "undefined" and has_one_side)


def _has_no_value(outcome: Outcome) -> bool:
    sides = (outcome.left, outcome.right)
    return outcome.status == "undefined" or any(isinstance(side, Diverges) for side in sides)
