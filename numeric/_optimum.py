"""Roots and minimisers of a formula in one variable, over an interval or a range of integers."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import acb, arb, ctx, fmpq

from ..symbolic._tree import ONE, Node, make, symbol
from ._evaluator import Evaluator, Point
from ._extrapolation import at_doubling_scales
from ._values import NoValue, Unknown, Value, direction, fraction, goal_bits, rational

SCANNED_INTEGERS = 48
LARGEST_INTEGER = 4096
Function = Callable[[Value], Value]


@dataclass(frozen=True)
class Range:
    low: Fraction | None
    high: Fraction | None
    admits: Callable[[Value], bool]

    def ends(self) -> list[Value]:
        """Those that belong to the range."""
        ends = [rational(end) for end in (self.low, self.high) if end is not None]
        return [end for end in ends if self.admits(end)]

    def grid(self, count: int) -> list[Value]:
        low, high = self.low, self.high
        if low is not None and high is not None:
            inner = (Fraction(k, count) for k in range(1, count))
            shares = [Fraction(1, 10**6), *inner, 1 - Fraction(1, 10**6)]
            return [rational(low + (high - low) * share) for share in shares]
        scales = [Fraction(3) ** k for k in range(-14, 15)]
        if low is None and high is None:
            return [rational(x) for x in sorted([*scales, *(-s for s in scales)])]
        places = (low + s if low is not None else (high or 0) - s for s in scales)
        return [rational(x) for x in sorted(places)]


class Search:
    """`node` as a function of `variable`. Results are balls, exact ends, or infinity."""

    def __init__(self, evaluator: Evaluator, variable: str, point: Point, span: Range) -> None:
        self.evaluator, self.variable, self.point, self.span = evaluator, variable, point, span

    def function(self, node: Node) -> Function:
        def at(x: Value) -> Value:
            self.evaluator.spend(node.size)
            return self.evaluator.value(node, self.point | {self.variable: x})

        return at

    def roots(self, node: Node, count: int = 8) -> list[Value]:
        f = self.function(node)
        places = sorted({*self.span.grid(count), *self.span.ends()})
        samples = _sampled(f, places)
        found = [x for x, y in samples if acb(y).contains(0)]
        crossings = (pair for pair in pairwise(samples) if _sign_product(*pair) < 0)
        return sorted([*found, *(refine(f, *a, *b) for a, b in crossings)], key=fraction)

    def minimisers(self, node: Node, slope: Node | None = None, count: int = 8) -> list[Value]:
        """Every place found whose value cannot be told from the least."""
        f, x = self.function(node), symbol(self.variable)
        if slope is not None:
            signs = self.function(slope)
            samples = _sampled(signs, self.span.grid(count))
            turns = [(a, b) for a, b in pairwise(samples) if direction(a[1]) < 0 <= direction(b[1])]
        else:
            signs = self.function(make("deriv", x, node, x, ONE))
            values = _sampled(f, self.span.grid(count))
            if all(acb(y).overlaps(acb(values[0][1])) for _, y in values):
                return [place for place, _ in values[1:-1]] + self.span.ends()
            best = min(range(len(values)), key=lambda k: acb(values[k][1]).real.mid())
            around = _sampled(signs, [place for place, _ in values[max(best - 1, 0) : best + 2]])
            turns = [(a, b) for a, b in pairwise(around) if direction(a[1]) < 0 <= direction(b[1])]
            if not turns and best not in (0, len(values) - 1):
                raise Unknown("a minimum could not be located")
            samples = values
        places = [refine(signs, *a, *b) for a, b in turns]
        if slope is not None and len(places) < 2:
            # The slope changes sign at most once, so it alone says where the minimum is.
            end = self.span.low if direction(samples[0][1]) >= 0 else self.span.high
            if places or (end is not None and rational(end) in self.span.ends()):
                return places or [rational(end or 0)]
        candidates = _sampled(f, [*places, *self.span.ends()])
        if not candidates:
            raise Unknown("no minimum was found within the range")
        least = min((acb(y) for _, y in candidates), key=lambda y: y.real.mid())
        if slope is None and any(direction(y - least) < 0 for _, y in samples):
            raise Unknown("the least value is approached at an open end of the range")
        return sorted((x for x, y in candidates if acb(y).overlaps(least)), key=fraction)

    def integer_minimisers(self, node: Node, slope: Node | None = None) -> list[Value]:
        """Infinity stands for a minimum beyond the reach of the search, or for none."""
        if self.span.low is None:
            raise Unknown("a search over the integers needs a lower bound")
        first = math.ceil(self.span.low)
        first += not self.span.admits(fmpq(first))
        last = math.inf if self.span.high is None else math.floor(self.span.high)
        if slope is not None:
            return [self._first_not_negative(self.function(slope), first, last)]
        f = self.function(node)
        best, least, rises = [fmpq(first)], f(fmpq(first)), 0
        for n in range(first + 1, int(min(last, first + SCANNED_INTEGERS)) + 1):
            value = f(fmpq(n))
            change = direction(value - least)
            if change < 0:
                best, least, rises = [fmpq(n)], value, 0
            elif change == 0:
                if type(value - least) is not fmpq and best[-1] == n - 1 and len(best) > 1:
                    return [math.inf]
                best.append(fmpq(n))
            elif (rises := rises + 1) > 8:
                break
        return [math.inf] if not rises and last == math.inf else best

    def _first_not_negative(self, h: Function, first: int, last: float) -> Value:
        below, above = first - 1, first
        heights: list[Value] = []
        while above < last and direction(height := h(fmpq(above))) < 0:
            heights.append(acb(height).real)
            if above > first + SCANNED_INTEGERS and last == math.inf:
                # The slope at doubling distances settles, and on a negative value.
                with suppress(Unknown):
                    if at_doubling_scales(heights[-4:]).real < 0:
                        return math.inf
            if above >= first + LARGEST_INTEGER:
                raise Unknown(f"the minimum lies beyond {LARGEST_INTEGER}, if there is one")
            below, above = above, int(min(last, first + 2 * (above - first) + 1))
        while above - below > 1:
            middle = (above + below) // 2
            below, above = (middle, above) if direction(h(fmpq(middle))) < 0 else (below, middle)
        return fmpq(above)


def _sampled(f: Function, places: list[Value]) -> list[tuple[Value, Value]]:
    samples = []
    for place in places:
        try:
            samples.append((place, f(place)))
        except NoValue:
            continue
    if places and not samples:
        raise Unknown("the formula has no value on the range")
    return samples


def _sign_product(a: tuple[Value, Value], b: tuple[Value, Value]) -> int:
    return direction(a[1]) * direction(b[1])


def refine(f: Function, a: Value, p: Value, b: Value, q: Value) -> Value:
    """A root between a and b, where f is p and q (the Anderson–Björck method)."""
    a, p, b, q = (acb(value).real.mid() for value in (a, p, b, q))
    close = arb(2) ** -(goal_bits() - 6)
    for step in range(2 * ctx.prec):
        slow = step % 10 == 9 or p == q
        x = ((a + b) / 2 if slow else (a * q - b * p) / (q - p)).mid()
        value = acb(f(acb(x)))
        if value.contains(0) or (not slow and abs(x - b) <= close * abs(x)):
            return acb(x + arb(0, (close * abs(x)).upper()))
        y = value.real.mid()
        if (y < 0) != (q < 0):
            a, p = b, q
        else:
            shrink = 1 - y / q
            p = (p * (shrink if shrink > 0 else 0.5)).mid()
        b, q = x, y
    raise Unknown("a root does not settle")
