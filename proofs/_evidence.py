"""Sample a claim: a counterexample, support at every point, or the reason for neither."""

from __future__ import annotations

import math
import random
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal

from flint import acb, ctx, fmpq

from ..numeric._comparison import FULL_DIGITS, SCREENING_BITS, Outcome
from ..numeric._evaluator import INSTANCE, Point
from ..numeric._sampling import STYLES, Sampler
from ..numeric._unknowns import Instance
from ..numeric._values import Diverges, NoValue, fraction, rational, size
from ..symbolic._functions import FUNCTIONS
from ..symbolic._latex.spelling import plain
from ..symbolic._problem import Problem, unknown_calls
from ._results import Counterexample
from ._trial import Trial, describe

WORK = 80_000  # operations after which a claim's sampling stops, once it has its least points
LEAST_POINTS = 5
_ARBITRARY_NAMES = frozenset("abcdfghuvwxyz") | {r"\mu", r"\lambda", r"\sigma", r"\alpha", "p", "q"}


@dataclass
class Evidence:
    verdict: Literal["supported", "refuted", "undecided"]
    method: str
    counterexample: Counterexample | None = None
    notes: list[str] = field(default_factory=list)
    # Whether the numbers speak against the claim, though not surely enough to refute it.
    doubtful: bool = False
    has_points: bool = True


@dataclass
class Survey:
    failure: tuple[Point, Outcome] | None = None
    outcomes: list[tuple[Point, Outcome]] = field(default_factory=list)


def survey(trial: Trial, seed: int, effort: float = 1) -> Survey:
    """Try points until one is false, or until there have been enough."""
    found, evaluator = Survey(), trial.evaluator
    relations = [node for node in trial.problem.goal.walk() if node.kind == "rel"]
    is_identity = (
        all(node.name == "=" for node in relations) and "cases" not in trial.problem.goal.kinds
    )
    most, start = (24 if is_identity else 72) * effort, evaluator.work
    if trial.sought:
        most = 12 * effort
    sampler, informative = trial.sampler(seed), 0
    for point in sampler.points():
        outcome = trial.outcome(point, work=15 * WORK)
        if outcome.status == "false":
            found.failure = point, outcome
            return found
        found.outcomes.append((point, outcome))
        informative += outcome.status == "true" and not outcome.vacuous
        spent, tried = evaluator.work - start, len(found.outcomes)
        if (
            tried >= most
            or spent > 120 * WORK
            or (spent > WORK * effort and informative >= LEAST_POINTS)
        ):
            break
        if spent > 5 * WORK and informative >= 3:
            break
    if sampler.is_closed_form:
        # Branch cuts and degenerate cases need several symbols to be special at once.
        for point in islice(trial.sampler(seed + 1).points(["special"]), int(120 * effort)):
            if evaluator.work - start > 1.2 * WORK * effort:
                break
            if (outcome := trial.outcome(point)).status == "false":
                return Survey((point, outcome))
    if not is_identity and sampler.is_closed_form:
        found.failure = _descend(trial, sampler, found.outcomes, seed)
    return found


def sweep(trial: Trial, seed: int) -> Evidence | None:
    failure = suspect(trial, seed)
    return _refutation(trial, *_shrunk(trial, *failure)) if failure else None


def suspect(trial: Trial, seed: int) -> tuple[Point, Outcome] | None:
    """A counterexample among many more points, which a low precision makes affordable.

    A claim with no proof needs this: it may fail only for some parities, or in one corner.
    """
    sampler, evaluator = trial.sampler(seed + 2), trial.evaluator
    points = list(
        islice(sampler.points(("special", *STYLES)), 150 if sampler.is_closed_form else 40)
    )
    integers = [name for name, kind in trial.problem.domains.items() if kind == "integer"]
    start = evaluator.work
    seen: Counter[tuple[int, ...]] = Counter()

    def novelty(point: Point) -> int:
        parities = tuple(int(point[name].p % 2) for name in integers)
        seen[parities] += 1
        return seen[parities]

    for count, point in enumerate(sorted(points, key=novelty) if trial.problem.domains else ()):
        if evaluator.work - start > (6 if count >= 2 * len(seen) else 20) * WORK:
            break
        looks_false = trial.outcome(point, SCREENING_BITS, work=5 * WORK).status == "false"
        if looks_false and (outcome := trial.outcome(point)).status == "false":
            return point, outcome
    return None


def margin(outcome: Outcome, relative: bool = True) -> float:
    sides = (outcome.left, outcome.right)
    if outcome.status != "true" or any(
        side is None or isinstance(side, Diverges) for side in sides
    ):
        return math.inf
    with ctx.workprec(128):
        gap, scale = acb(outcome.left - outcome.right), max(map(size, sides))  # type: ignore[operator]
        return math.inf if gap.contains(0) else float(size(gap) / (scale if relative else 1))


def _descend(
    trial: Trial, sampler: Sampler, outcomes: list[tuple[Point, Outcome]], seed: int
) -> tuple[Point, Outcome] | None:
    """An inequality may fail in a small region: walk towards where it is tightest."""
    generator, domains = random.Random(seed), trial.problem.domains
    plain_points = [
        pair
        for k, pair in enumerate(outcomes)
        if STYLES[k % len(STYLES)] in ("plain", "odd", "negative")
    ]
    starts = [
        (relative, pair)
        for relative in (True, False)
        for pair in sorted(plain_points, key=lambda pair: margin(pair[1], relative))[:3]
    ]
    for relative, (point, outcome) in starts if domains else ():
        least, reach = margin(outcome, relative), 0.5
        for _ in range(40 + 25 * len(domains)):
            name = generator.choice(sorted(domains))
            if type(point[name]) is not fmpq:
                continue
            step = generator.gauss(0, reach) * max(abs(float(fraction(point[name]))), 0.1)
            change = (
                fmpq(round(step) or generator.choice((-1, 1)))
                if domains[name] == "integer"
                else fmpq(round(step * 10**6), 10**6)
            )
            moved = point | {name: point[name] + change}
            if abs(moved[name]) > 10**9 or not sampler.admits(moved):
                continue
            outcome = trial.outcome(moved)
            if outcome.status == "false":
                return moved, outcome
            improved = margin(outcome, relative) < least
            point, least = (moved, margin(outcome, relative)) if improved else (point, least)
            reach = min(1.0, reach * 1.5) if improved else max(1e-4, reach * 0.9)
    return None


def _shrunk(trial: Trial, point: Point, outcome: Outcome) -> tuple[Point, Outcome]:
    sampler, limit = trial.sampler(0), trial.evaluator.work + 2 * WORK
    improved = True
    while improved:
        improved = False
        for candidate in sampler.simpler(point):
            if trial.evaluator.work > limit:
                break
            tried = trial.outcome(candidate, trial.bits, work=2 * WORK)
            if (
                tried.status == "false"
                and tried.certified >= outcome.certified
                and tried.relation == outcome.relation
            ):
                point, outcome, improved = candidate, tried, True
                break
    return point, outcome


def gather(trial: Trial, seed: int, effort: float = 1, is_notation_sure: bool = False) -> Evidence:
    """`is_notation_sure` says that other evidence bears out what was guessed in reading."""
    found = survey(trial, seed, effort)
    if found.failure:
        return _refutation(trial, *_shrunk(trial, *found.failure), is_notation_sure)
    outcomes = [outcome for _, outcome in found.outcomes]
    if not outcomes:
        return Evidence(
            "undecided", "no point was found that meets the assumptions", has_points=False
        )
    true = [outcome for outcome in outcomes if outcome.status == "true" and not outcome.vacuous]
    open_points = [outcome for outcome in outcomes if outcome.status == "unknown"]
    undefined = [
        (point, outcome) for point, outcome in found.outcomes if outcome.status == "undefined"
    ]
    if len(undefined) == len(outcomes):
        return _undefined_throughout(trial, undefined)
    notes = [_undefined_note(undefined, len(outcomes))] if undefined else []
    if not true or len(open_points) > len(true) / 2 or len(undefined) > 4 * len(true):
        reasons = Counter(o.reason for o in open_points or [o for _, o in undefined])
        reason = reasons.most_common(1)[0][0] if reasons else "no sample point meets the premise"
        return Evidence("undecided", reason, notes=notes, doubtful="disagree" in reason)
    if open_points:
        notes.append(
            f"left open at {len(open_points)} of {len(outcomes)} points: {open_points[0].reason}"
        )
    digits = min(outcome.digits for outcome in true)
    accuracy = (
        f"to {int(digits)} digits" if digits < FULL_DIGITS else f"to {FULL_DIGITS} digits or more"
    )
    if all(outcome.certified for outcome in true):
        accuracy = "in exact or ball arithmetic"
    if any(outcome.reason == "to the printed digits" for outcome in true):
        accuracy = "to the printed digits"
    where = (
        f"true at {len(true)} sample point{'s' * (len(true) > 1)}"
        if trial.problem.domains
        else "true"
    )
    return Evidence("supported", f"{where}, {accuracy}", notes=notes)


def _undefined_note(undefined: list[tuple[Point, Outcome]], total: int) -> str:
    point, outcome = undefined[0]
    where = ", ".join(f"{plain(name)} = {value}" for name, value in describe(point).items())
    return (
        f"undefined at {len(undefined)} of {total} sample points, such as {where}: {outcome.reason}"
    )


def _undefined_throughout(trial: Trial, undefined: list[tuple[Point, Outcome]]) -> Evidence:
    point, outcome = undefined[0]
    one_sided = all((o.left is None) != (o.right is None) for _, o in undefined)
    if one_sided and (len(undefined) >= LEAST_POINTS or not trial.problem.domains):
        return _refutation(
            trial, point, replace(outcome, reason=f"{outcome.reason} at every sample point")
        )
    return Evidence(
        "undecided", f"undefined at every sample point: {outcome.reason}", doubtful=True
    )


def _refutation(
    trial: Trial, point: Point, outcome: Outcome, is_notation_sure: bool = False
) -> Evidence:
    if not is_notation_sure and (doubt := _reason_for_doubt(trial.problem, outcome)):
        return Evidence("undecided", doubt, doubtful=True)
    at = describe(point)
    if INSTANCE in point:
        # A fresh copy records only what this point uses.
        instance = Instance(trial.problem, trial.evaluator, point[INSTANCE].seed, point)
        trial.outcome(point | {INSTANCE: instance})
        at |= instance.describe()
    counterexample = Counterexample(at, *outcome.sides(), outcome.certified, outcome.reason or None)
    method = "exact or ball arithmetic" if outcome.certified else "two precisions and two methods"
    if trial.sought:
        method = "a numerical search for the " + (
            "minimiser" if trial.sought.is_minimum else "solution"
        )
    return Evidence("refuted", method, counterexample)


def _reason_for_doubt(problem: Problem, outcome: Outcome) -> str | None:
    """A counterexample accuses nobody if it rests on a guess at what the notation means."""
    nodes = list((outcome.relation or problem.goal).walk())
    for node in nodes:
        if node.kind == "func" and (entry := FUNCTIONS[node.name]).guessed:
            return f"false if {entry.example} is the {entry.convention}; define it to settle this"
    for name in problem.undeclared:
        base, _, script = name.partition("_")
        if base.isalpha() and len(base) > 1:
            return f"false if the word {base} is an arbitrary number; define it or give it a domain"
        if problem.domains.get(script[1:-1]) == "integer":
            return f"false if {plain(name)} does not depend on {script[1:-1]}; define it"
    declared = problem.context.declared_families | {
        call.name for call in unknown_calls(problem.element_rules, problem.context)
    }
    for call in unknown_calls([problem.goal], problem.context):
        letter = call.name.partition("_")[0].partition("(")[0]
        if call.name not in declared and letter not in _ARBITRARY_NAMES:
            return (
                f"false for an arbitrary {plain(letter)}; define it, or declare it to be arbitrary"
            )
    rounded = [
        n.name
        for n in nodes
        if n.kind == "num" and "." in n.name and len(n.name.replace(".", "").lstrip("0")) > 2
    ]
    if outcome.relation is not None and any(
        side.kind == "num" and side.name in rounded for side in outcome.relation.args
    ):
        rounded = [
            name for name in rounded if not any(side.name == name for side in outcome.relation.args)
        ]
    if rounded and _within_rounding(outcome, rounded):
        return f"the sides differ by no more than the rounding of {rounded[0]} may explain"
    return None


def _within_rounding(outcome: Outcome, rounded: list[str]) -> bool:
    digits = min(len(name.replace(".", "").lstrip("0")) for name in rounded)
    try:
        gap = abs(fraction(outcome.left - outcome.right))  # type: ignore[operator]
        return bool(rational(gap) * 10 ** (digits - 1) < size(outcome.left))
    except (TypeError, NoValue):
        return False
