"""Seeded points that satisfy a problem's assumptions: edges and round numbers first."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from flint import acb, ctx, fmpq

from ..symbolic._functions import FUNCTIONS
from ..symbolic._problem import Problem, unknown_calls
from ..symbolic._tree import MIRRORED, Node, minus
from ._evaluator import INSTANCE, Evaluator, Point
from ._unknowns import Instance
from ._values import NoValue, OutOfWork, Value, fraction, rational

# What each point is like, in a cycle. Odd numbers come early, as round ones hide errors.
STYLES = (
    "plain",
    "edge",
    "odd",
    "round",
    "odd",
    "edge",
    "wide",
    "odd",
    "near",
    "round",
    "wide",
    "negative",
)
_ROUND = tuple(
    map(Fraction, ("1", "2", "3", "1/2", "-1", "0", "-2", "3/2", "4", "1/4", "5", "-1/2"))
)
_TRIES = 60


class Bounds:
    def __init__(self) -> None:
        self.low: Fraction | None = None
        self.high: Fraction | None = None
        self.forced: list[Fraction] = []


class Sampler:
    def __init__(self, problem: Problem, evaluator: Evaluator, seed: int = 0) -> None:
        self.problem, self.evaluator, self.seed = problem, evaluator, seed
        context = problem.context
        everything = (problem.goal, *problem.assumptions, *map(context.body, context.recursive))
        self.has_unknowns = bool(unknown_calls(everything, context)) or "prob" in problem.goal.kinds
        literals = {node.value for node in problem.goal.walk() if node.kind == "num"}
        self.literals = sorted(value for value in literals if abs(value) < 10**7)
        # With no sum, integral or recurrence in it, a goal can be tried at huge values.
        loops = {"sum", "prod", "max", "min", "int", "stieltjes", "deriv", "limit", "call", "prob"}
        used = {node.name for node in problem.goal.walk() if node.kind == "func"}
        self.is_closed_form = not problem.goal.kinds & loops
        self.is_elementary = self.is_closed_form and all(FUNCTIONS[key].cost == 1 for key in used)

    def points(self, styles: Sequence[str] = STYLES) -> Iterator[Point]:
        """Distinct admissible points, until no new one turns up."""
        seen, misses = set(), 0
        for number in count():
            generator = random.Random(f"{self.seed} {number}")
            style = styles[number % len(styles)]
            point = self.draw(generator, style, first=number < len(styles) // 2)
            key = (
                None
                if point is None
                else tuple(sorted((k, str(v)) for k, v in point.items() if k != INSTANCE))
            )
            if point is not None and (key not in seen or self.has_unknowns):
                seen.add(key)
                misses = 0
                yield point
            elif (misses := misses + 1) > (len(styles) * 2 if self.problem.domains else 0):
                return

    def draw(self, generator: random.Random, style: str, first: bool = False) -> Point | None:
        names = list(self.problem.domains)
        for attempt in range(_TRIES):
            generator.shuffle(names)
            point: Point = {}
            if self.has_unknowns:
                seed = generator.randrange(10**6)
                point[INSTANCE] = Instance(self.problem, self.evaluator, seed, point)
            for name in names:
                loose = style if attempt < _TRIES // 2 else generator.choice(STYLES)
                if loose == "special":
                    loose = generator.choice(("edge", "round", "round"))
                if not self._assign(name, point, generator, loose, first and not attempt):
                    break
            else:
                if self.admits(point):
                    return point
        return None

    def admits(self, point: Point, only: str | None = None) -> bool:
        """Whether the assumptions hold: all, or those on `only` that can be evaluated so far."""
        try:
            with ctx.workprec(128):
                return all(
                    self.evaluator.value(assumption, point)
                    for assumption in self.problem.assumptions
                    if only is None or (only in assumption.free and assumption.free <= point.keys())
                )
        except (NoValue, OutOfWork):
            return False

    def _assign(
        self, name: str, point: Point, generator: random.Random, style: str, first: bool
    ) -> bool:
        bounds = self.bounds(name, point)
        others = [fraction(v) for v in point.values() if type(v) is fmpq]
        for attempt in range(12):
            if bounds.forced:
                point[name] = rational(generator.choice(bounds.forced))
            elif self.problem.domains[name] == "integer":
                point[name] = fmpq(self._integer(bounds, generator, style, attempt, first))
            else:
                point[name] = rational(self._real(bounds, generator, style, others, attempt))
                if self.problem.domains[name] == "complex":
                    point[name] = _complex(point[name], generator, style, attempt)
            if self.admits(point, only=name):
                return True
        return False

    def bounds(self, name: str, point: Point) -> Bounds:
        """What the assumptions that are linear in `name` say, given the symbols assigned so far."""
        bounds = Bounds()
        for assumption in self.problem.assumptions:
            if name not in assumption.free or not assumption.free - {name} <= point.keys():
                continue
            for part in assumption.args if assumption.kind == "or" else (assumption,):
                crossing = self._crossing(part, name, point) if part.kind == "rel" else None
                if crossing is None:
                    continue
                place, operator = crossing
                if operator == "=":
                    bounds.forced += [place] * all(
                        p.name == "=" for p in assumption.args if p.kind == "rel"
                    )
                elif part is assumption and operator[0] == ">":
                    bounds.low = place if bounds.low is None else max(bounds.low, place)
                elif part is assumption and operator[0] == "<":
                    bounds.high = place if bounds.high is None else min(bounds.high, place)
        return bounds

    def _crossing(self, relation: Node, name: str, point: Point) -> tuple[Fraction, str] | None:
        gap = self.evaluator.compile(minus(*relation.args))
        try:
            with ctx.workprec(128):
                a, b, c = (fraction(gap(point | {name: fmpq(x)})) for x in (1, 2, 4))
        except (NoValue, OutOfWork):
            return None
        if a == b or abs(c - a - 3 * (b - a)) > 1e-25 * abs(b - a):
            return None
        place = 1 - a / (b - a)
        exact = place if place.denominator < 10**20 else place.limit_denominator(10**9)
        return exact, relation.name if b > a else MIRRORED[relation.name]

    def _integer(
        self, bounds: Bounds, generator: random.Random, style: str, attempt: int, first: bool
    ) -> int:
        low = None if bounds.low is None else math.ceil(bounds.low)
        high = None if bounds.high is None else math.floor(bounds.high)
        reach = {
            "edge": (0, 0 if first else 1),
            "near": (0, 2),
            "plain": (2, 4),
            "wide": (5, 14),
        }.get(style, (1, 7))
        offset = generator.randint(*reach) + attempt // 2
        if style == "wide" and self.is_elementary:
            offset = generator.choice(
                (offset, generator.randint(15, 120), generator.randint(100, 2000))
            )
        if style == "near" and self.literals and generator.random() < 0.5 and attempt < 3:
            literal = int(generator.choice(self.literals))
            if self.is_closed_form or literal < 60:
                return literal + generator.randint(-1, 1)
        if low is not None and high is not None:
            if high < low:
                return low
            return (
                high - offset % (high - low + 1)
                if generator.random() < 0.4 and not first
                else low + offset % (high - low + 1)
            )
        if low is not None or high is not None:
            return low + offset if low is not None else (high or 0) - offset
        return -offset if style == "negative" or generator.random() < 0.3 else offset

    def _real(
        self,
        bounds: Bounds,
        generator: random.Random,
        style: str,
        others: list[Fraction],
        attempt: int,
    ) -> Fraction:
        low, high = bounds.low, bounds.high
        if style in ("edge", "round", "near") and attempt < 4:
            special = {
                "edge": [end for end in (low, high) if end is not None and end.denominator < 10**4]
                or [Fraction(0)],
                "round": [*_ROUND, *others],
                "near": [
                    v + Fraction(generator.randint(-1, 1), 64)
                    for v in (*self.literals, *others)
                    if self.is_closed_form or abs(v) < 30
                ],
            }[style]
            inside = [
                v for v in special if (low is None or v >= low) and (high is None or v <= high)
            ]
            if inside and (style != "edge" or generator.random() < 0.6):
                return generator.choice(inside)
        if low is not None and high is not None:
            share = Fraction(generator.randint(8, 92), 100)
            if style in ("wide", "near"):
                share = Fraction(
                    generator.randint(1, 9),
                    generator.choice((100, 10**4) if self.is_closed_form else (100,)),
                )
                share = 1 - share if generator.random() < 0.5 else share
            return _tidy(low + (high - low) * share, (high - low) * min(share, 1 - share))
        distance = Fraction(generator.randint(23, 340), 100)
        if style == "plain":
            distance = Fraction(generator.randint(6, 29), 10)
        if style == "wide":
            powers = (-9, -4, -2, -1, 1, 2, 3, 6) if self.is_elementary else (-1, 0, 1)
            distance *= Fraction(10) ** generator.choice(powers) / 2
        if low is not None or high is not None:
            return _tidy(low + distance if low is not None else (high or 0) - distance, distance)
        negative = style == "negative" or (style != "plain" and generator.random() < 0.4)
        return -distance if negative else distance

    def simpler(self, point: Point) -> Iterator[Point]:
        """Admissible points that differ from this one by one rounder number."""
        for name, domain in self.problem.domains.items():
            current = point[name]
            options = [
                rational(v)
                for v in sorted(_ROUND, key=_complexity)
                if domain != "integer" or v.denominator == 1
            ]
            if type(current) is fmpq:
                options += [rational(round(fraction(current), k)) for k in (0, 1)]
                options = [
                    v for v in options if _complexity(fraction(v)) < _complexity(fraction(current))
                ]
            else:
                options += [
                    v
                    for v in (acb(0, 1), acb(1, 1), acb(-1, 1))
                    if not current.real.contains_integer()
                ]
            for option in options:
                if self.admits(candidate := point | {name: option}):
                    yield candidate


def _complexity(value: Fraction) -> tuple[int, Fraction, bool]:
    return value.denominator, abs(value), value < 0


def _tidy(value: Fraction, room: Fraction) -> Fraction:
    """`value` with no more decimals than its distance from a bound calls for."""
    return round(value, 2 - min(0, math.floor(math.log10(room)))) if room > 0 else value


def _complex(real: Value, generator: random.Random, style: str, attempt: int) -> Value:
    if style in ("edge", "negative") or (style == "round" and generator.random() < 0.35):
        return real
    # Binary fractions, so that the ball is exact at every precision.
    shrink = 2 ** (attempt // 2)
    parts = (
        fmpq(round(fraction(real) * 32), 32 * shrink),
        fmpq(generator.randint(-90, 90) | 1, 32 * shrink),
    )
    if style in ("wide", "near"):
        parts = (parts[0], parts[1] * 5)  # past π and 2π, where logarithms change their branch
    if style == "round":
        parts = (
            fmpq(generator.choice((0, 0, 1, -1)), shrink),
            fmpq(generator.choice((-2, -1, 1, 2)), shrink),
        )
    with ctx.workprec(128):
        return acb(*parts)
