"""Try a statement at one point. A statement about a witness first finds that witness."""

from __future__ import annotations

import math
from dataclasses import replace

from flint import ctx, fmpq

from ..numeric._comparison import REDUCED_BITS, STANDARD_BITS, Judge, Outcome
from ..numeric._evaluator import Evaluator, Point
from ..numeric._optimum import Range, Search
from ..numeric._sampling import Sampler
from ..numeric._values import NoValue, OutOfWork, Value, fraction, show
from ..symbolic._latex.spelling import plain
from ..symbolic._problem import Problem
from ..symbolic._tree import (
    INFINITY,
    Node,
    all_of,
    conjuncts,
    relation,
    substitute,
    symbol,
)
from ._reading import Reading, Sought

TOO_COSTLY = "it takes too much work"
LATER = "′"  # marks the second point of a monotonicity check


def range_at(problem: Problem, sought: Sought, evaluator: Evaluator, point: Point) -> Range:
    ranged = replace(problem, assumptions=tuple(map(problem.context.expand, sought.over)))
    sampler = Sampler(ranged, evaluator)
    bounds = sampler.bounds(sought.variable, point)
    return Range(bounds.low, bounds.high, lambda x: sampler.admits(point | {sought.variable: x}))


def locate(
    problem: Problem, sought: Sought, evaluator: Evaluator, point: Point, guided: bool = False
) -> list[Value]:
    """The witnesses at a point. Unless `guided`, the slope is left unused, so that it is tested."""
    context = problem.context
    search = Search(evaluator, sought.variable, point, range_at(problem, sought, evaluator, point))
    objective = context.expand(sought.objective)
    slope = context.expand(sought.slope) if sought.slope and guided else None
    if not sought.is_minimum:
        return search.roots(objective)
    if problem.domains[sought.variable] == "integer":
        return search.integer_minimisers(objective, slope)
    return search.minimisers(objective, slope, count=32 if slope else 8)


class Trial:
    def __init__(self, reading: Reading, evaluator: Evaluator | None = None) -> None:
        self.sought, self.full = reading.sought, reading.problem
        problem = reading.problem
        self.evaluator = evaluator or Evaluator(problem.context)
        self.evaluator.real_only = not problem.is_complex
        self.bits = STANDARD_BITS
        self.found: dict[str, list[Value]] = {}
        if self.sought:
            name = self.sought.variable
            domains = {key: kind for key, kind in problem.domains.items() if key != name}
            problem = replace(problem, domains=domains)
        self.problem = _with_second_points(problem)

    def sampler(self, seed: int) -> Sampler:
        sampler = Sampler(self.problem, self.evaluator, seed)
        if self.sought:
            sampler.is_closed_form = sampler.is_elementary = False
        return sampler

    def outcome(self, point: Point, bits: int | None = None, work: float = 2e6) -> Outcome:
        """At the standard precision, or at a reduced one once that has proved too costly."""
        outcome = self._outcome(point, bits or self.bits, work)
        if (
            bits is None
            and outcome.reason == TOO_COSTLY
            and self.problem.goal.kinds & {"int", "stieltjes"}
        ):
            self.bits = REDUCED_BITS
            return self._outcome(point, self.bits, 3 * work)
        return outcome

    def _outcome(self, point: Point, bits: int, work: float) -> Outcome:
        evaluator = self.evaluator
        evaluator.work_limit, evaluator.left_reals = evaluator.work + work, False
        try:
            judge = Judge(evaluator, bits)
            outcome = (
                self._about_witness(judge, point)
                if self.sought
                else judge.outcome(self.problem.goal, point)
            )
        except OutOfWork:
            return Outcome("unknown", reason=TOO_COSTLY)
        finally:
            evaluator.work_limit, evaluator.method = math.inf, 0
        if evaluator.left_reals and outcome.status == "false" and self.problem.undeclared:
            return Outcome("undefined", reason="a value is not real")
        return outcome

    def witnesses(self, point: Point, bits: int) -> list[Value]:
        assert self.sought is not None
        inputs = {name: v for name, v in point.items() if not name.endswith(LATER)}
        key = repr((bits, sorted(inputs.items())))
        if key not in self.found:
            with ctx.workprec(bits + 40):
                self.found[key] = locate(self.full, self.sought, self.evaluator, inputs)
        return self.found[key]

    def _about_witness(self, judge: Judge, point: Point) -> Outcome:
        assert self.sought is not None
        name, noun = self.sought.variable, "minimiser" if self.sought.is_minimum else "solution"
        try:
            found = self.witnesses(point, judge.bits)
            if self.sought.unique and len(found) > 1:
                if len(self.witnesses(point, 2 * judge.bits)) < 2:
                    return Outcome("unknown", reason=f"two {noun}s are hard to tell apart")
                first, second = (show(value, 6) for value in found[:2])
                detail = f"{plain(name)} is not unique: {first} and {second} are both {noun}s"
                return Outcome("false", None, found[0], found[1], reason=detail)
            if not found:
                return Outcome("unknown", reason=f"no {noun} was found")
            is_flat = len(found) > 3
            if is_flat and self.sought.slope:
                with ctx.workprec(judge.bits + 40):
                    found = locate(self.full, self.sought, self.evaluator, point, guided=True)
            outcomes = [self._with_witness(judge, point, value) for value in found]
        except NoValue as failure:
            return Outcome("unknown", reason=str(failure))
        for status in ("true", "unknown", "undefined"):
            if outcome := next((o for o in outcomes if o.status == status), None):
                return outcome
        if is_flat:
            return Outcome("unknown", reason=f"there are too many {noun}s to try")
        where = (
            f"the {noun} is {plain(name)} = {'∞' if found[0] == math.inf else show(found[0], 8)}"
        )
        return replace(outcomes[0], certified=False, reason=where)

    def _with_witness(self, judge: Judge, point: Point, value: Value) -> Outcome:
        assert self.sought is not None
        name, goal = self.sought.variable, self.problem.goal
        values = {name: value}
        for other in goal.free - point.keys() - {name}:
            parameter = other.removeprefix(name).removesuffix(LATER)
            moved = point | {parameter: point[parameter + LATER]}
            values[other] = self.witnesses(moved, judge.bits)[0]
        endless = {key: INFINITY for key, v in values.items() if v == math.inf}
        if endless:
            context = self.full.context
            folded = _with_second_points(replace(self.full, goal=self.full.folded), name).goal
            goal = context.expand(substitute(folded, endless))
        outcome = judge.outcome(goal, point | {k: v for k, v in values.items() if k not in endless})
        if (
            endless
            and outcome.status == "false"
            and outcome.relation not in conjuncts(self.problem.goal)
        ):
            return Outcome("unknown", reason="the minimiser lies beyond the search, if it exists")
        return outcome


def _with_second_points(problem: Problem, witness: str = "") -> Problem:
    """State "f is increasing in x" as f(x) < f(x′) for an admissible x′ > x."""
    if "monotone" not in problem.goal.kinds:
        return problem
    domains, assumptions, parts = dict(problem.domains), list(problem.assumptions), []
    for part in conjuncts(problem.goal):
        if part.kind == "monotone":
            subject, variable = part.args
            later = {variable.name: symbol(variable.name + LATER)}
            if subject.kind == "sym" and (
                subject.name == witness or subject.name not in problem.domains
            ):
                moved: Node = symbol(subject.name + variable.name + LATER)
            else:
                moved = substitute(subject, later)
            if variable.name + LATER not in domains:
                domains[variable.name + LATER] = domains[variable.name]
                assumptions += [
                    substitute(a, later) for a in problem.assumptions if variable.name in a.free
                ]
                assumptions.append(relation(variable, "<", later[variable.name]))
            part = relation(subject, part.name, moved).at(part.span)
        parts.append(part)
    return replace(problem, goal=all_of(*parts), domains=domains, assumptions=tuple(assumptions))


def describe(point: Point) -> dict[str, str]:
    described = {}
    for name, value in sorted(point.items()):
        if not name.startswith("#"):
            exact = type(value) is fmpq and 10**40 % fraction(value).denominator
            described[name] = str(fraction(value)) if exact else show(value, 40)
    return described
