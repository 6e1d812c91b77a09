"""Definite integrals: split the range at its landmarks, then choose a rule for each piece."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from operator import is_
from typing import TYPE_CHECKING

from flint import acb, ctx, fmpq

from ..symbolic._tree import Node, make
from . import _extrapolation as extrapolation
from . import _landmarks as landmarks
from . import _operators, _quadrature
from ._enclosed_integrals import enclosed
from ._reach import probing, turns_far_out
from ._values import (
    Ball,
    Diverges,
    Imprecise,
    NoValue,
    Sampler,
    Undefined,
    Unknown,
    Value,
    fraction,
    goal_bits,
    log2_size,
    size,
    tolerance,
    with_error,
)

if TYPE_CHECKING:
    from ._evaluator import Evaluator, Point


class Accumulating:
    """An integral inside another, with only its upper end moving, goes on from a known value."""

    def __init__(self, evaluator: Evaluator, node: Node) -> None:
        self.evaluator, self.node = evaluator, node
        variable, body, low, _ = node.args
        self.fixed = [
            *sorted(evaluator.context.free(body) - {variable.name} | low.free),
            "#instance",
        ]
        self.inputs: list[Value] = []
        self.known: dict[tuple[int, int], list[tuple[float, Value, Ball]]] = {}

    def __call__(self, point: Point) -> Ball:
        evaluator = self.evaluator
        variable, body, *bounds = self.node.args
        costly = any(end.kinds & {"int", "sum"} for end in bounds)
        with ctx.workprec(ctx.prec * (1 if costly else 4)):
            low, high = (_operators.bound(evaluator, end, point) for end in bounds)
        integral = _Integral(evaluator, body, variable.name, point)
        if evaluator.certify and not any(type(value) is acb for value in point.values()):
            proven = enclosed(body, variable.name, low, high, integral.sampler)
            if proven is not None:
                return proven
        evaluator.approximate = True
        is_endless = isinstance(low, float) or isinstance(high, float)
        with probing(evaluator, self.node, point, is_endless):
            return self.estimate(integral, low, high)

    def estimate(self, integral: _Integral, low: Value, high: Value) -> Ball:
        evaluator, point = self.evaluator, integral.point
        if not _is_real_ball(high) or not _position(low) < _position(high):
            return _oriented(integral, low, high)
        inputs = [point.get(name) for name in self.fixed]
        if not self.inputs or not all(map(is_, inputs, self.inputs)):
            self.inputs, self.known = inputs, {}
        known = self.known.setdefault((ctx.prec, evaluator.method), [])
        place = bisect_left(known, _position(high), key=lambda entry: entry[0])
        if place and _position(high) - known[place - 1][0] < 2:
            value = known[place - 1][2] + _oriented(integral, known[place - 1][1], high)
        else:
            value = _oriented(integral, low, high)
        known.insert(place, (_position(high), high, value))
        return value


def _oriented(integral: _Integral, low: Value, high: Value) -> Ball:
    evaluator = integral.evaluator
    if any(type(end) is acb and not end.imag.contains(0) for end in (low, high)):
        if isinstance(low, float) or isinstance(high, float):
            raise Unknown("a path from a complex number to infinity")
        return _quadrature.between(integral.f, low, high, evaluator.method)
    if _position(low) == _position(high):
        if isinstance(low, float) or acb(high - low).is_zero():
            return acb(0)
        return _quadrature.between(integral.f, low, high, evaluator.method)
    sign = 1 if _position(low) < _position(high) else -1
    try:
        return sign * integral.over(*(low, high)[::sign])
    except Diverges as infinite:
        raise Diverges(sign * infinite.sign) from None


def _is_real_ball(value: Value) -> bool:
    return type(value) is acb and bool(value.imag.is_zero())


def _position(place: Value) -> float:
    return place if isinstance(place, float) else float(acb(place).real.mid())


def _total(pieces: list[Callable[[], Ball]]) -> Ball:
    total, signs = acb(0), set()
    for piece in pieces:
        try:
            total += piece()
        except Diverges as infinite:
            signs.add(infinite.sign)
    if signs:
        raise Diverges(signs.pop() if len(signs) == 1 else 0)
    return total


class _Integral:
    def __init__(self, evaluator: Evaluator, body: Node, variable: str, point: Point) -> None:
        self.evaluator, self.body, self.variable, self.point = evaluator, body, variable, point
        self.method = evaluator.method
        self.f = self.sampler(body)

    def sampler(self, node: Node) -> Sampler:
        at = _operators.sampler(self.evaluator, node, self.variable, self.point)

        def finite(x: Value) -> Value:
            try:
                return at(x)
            except Diverges:
                raise Unknown("an integrand diverges") from None

        return finite

    def breaks(self, low: Value, high: Value) -> tuple[list[Value], bool]:
        """The places to split at, and whether the integrand is plainly smooth."""
        a, b = _position(low), _position(high)
        found: list[Value] = []
        smooth = True
        for feature in landmarks.features(self.body, self.variable):
            f = self.sampler(feature.node)
            if math.isfinite(b - a) and landmarks.is_benign(f, feature.kind, low, high):
                continue
            smooth = False
            if feature.node.kind == "sym":
                found.append(fmpq(0))
                continue
            density = 16 + 7 * self.method
            if landmarks.oscillates(feature.node, self.variable):
                density = self.resolving_density(f, feature.kind, a, b)
            found += landmarks.locate(f, feature.kind, landmarks.grid(a, b, density))
        places: list[Value] = []
        for place in sorted(found, key=_position):
            previous = _position(places[-1]) if places else a
            gap = 1e-13 * abs(_position(place))
            if previous + gap < _position(place) < b - gap:
                places.append(place)
        return places, smooth

    def resolving_density(self, f: Sampler, kind: str, a: float, b: float) -> int:
        """A grid fine enough that a finer one finds no more sign changes."""
        counts = []
        for density in (61, 197, 641, 2003):
            with ctx.workprec(53):
                signs = []
                for x in landmarks.grid(a, b, density):
                    try:
                        signs.append(acb(f(x)).real.mid() < 0)
                    except NoValue:
                        continue
            counts.append(sum(p != q for p, q in pairwise(signs)))
            if len(counts) > 1 and (counts[-1] == counts[-2] or not math.isfinite(b - a)):
                return density
        raise Unknown("an integrand has too many jumps or peaks")

    def over(self, low: Value, high: Value) -> Ball:
        endless = isinstance(low, float) or isinstance(high, float)
        if endless and any(
            landmarks.oscillates(feature.node, self.variable)
            and self.keeps_vanishing(feature, low, high)
            for feature in landmarks.features(self.body, self.variable)
        ):
            return self.periodically_broken(low, high)
        if not endless and (value := self.by_gauss(low, high)) is not None:
            return value
        places, smooth = self.breaks(low, high)
        edges = [low, *places, high]
        if isinstance(low, float) and isinstance(high, float) and not places:
            edges.insert(1, fmpq(self.method, 3))
        return _total([lambda a=a, b=b: self.piece(a, b, smooth) for a, b in pairwise(edges)])  # type: ignore[misc]

    def by_gauss(self, low: Value, high: Value) -> Ball | None:
        """A nearby pole shows itself by slow convergence, so it need not be searched for first."""
        is_inner = any(type(value) is acb for value in self.point.values())
        if self.method and not (is_inner or "int" in self.body.kinds):
            return None
        for feature in landmarks.features(self.body, self.variable):
            is_hidden = feature.kind != "dip" or any(n.name == "abs" for n in self.body.walk())
            if is_hidden and not landmarks.is_benign(
                self.sampler(feature.node), feature.kind, low, high
            ):
                return None
        periodic = landmarks.oscillates(self.body, self.variable)
        for count in (1 + self.method, 4 + self.method, 12)[: 1 + 2 * periodic]:
            edges = [low + (high - low) * fmpq(k, count) for k in range(count + 1)]
            total = acb(0)
            for a, b in pairwise(edges):
                try:
                    piece = _quadrature.gauss(self.f, a, b)
                except (Imprecise, Undefined):
                    return None
                if piece is None:
                    break
                total += piece
            else:
                return total
        return None

    def keeps_vanishing(self, feature: landmarks.Feature, low: Value, high: Value) -> bool:
        far = 50 + max(
            (abs(_position(e)) for e in (low, high) if not isinstance(e, float)), default=0
        )
        far *= 1 if isinstance(high, float) else -1
        grid = landmarks.grid(far - 25, far + 25, 61)
        return feature.kind != "top" and bool(
            landmarks.locate(self.sampler(feature.node), "zero", grid)
        )

    def piece(self, low: Value, high: Value, smooth: bool) -> Ball:
        try:
            return self.by_rule(low, high, smooth)
        except Diverges:
            if self.fades_at(low, 1) and self.fades_at(high, -1):
                raise Unknown("what seems to diverge turns back far out") from None
            raise

    def fades_at(self, end: Value, inwards: int) -> bool:
        """Whether the integrand is finite at this end, or its mass is seen to fall towards it."""
        if isinstance(end, float):
            return turns_far_out(self.body, lambda x: x * self.f(-inwards * x), 0.5)
        if end == 0:
            return turns_far_out(self.body, lambda x: self.f(inwards / x) / x, 0.5)
        try:
            return bool(acb(self.f(end)).is_finite())
        except NoValue:
            return False

    def by_rule(self, low: Value, high: Value, smooth: bool) -> Ball:
        if isinstance(high, float):
            return self.ray(low, 1)
        if isinstance(low, float):
            return self.ray(high, -1)
        return _quadrature.between(self.f, low, high, self.method, smooth)

    def ray(self, start: Value, sign: int) -> Ball:
        if landmarks.oscillates(self.body, self.variable) and not self.dies_out(start, sign):
            turn = start + sign * (1 + self.method)
            head = self.piece(
                min(start, turn, key=_position), max(start, turn, key=_position), False
            )
            parts = _additive_terms(self.body)
            tails = [_Integral(self.evaluator, part, self.variable, self.point) for part in parts]
            try:
                return head + sum(tail.oscillating_tail(turn, sign) for tail in tails)
            except Diverges:
                if len(tails) > 1:
                    raise Unknown("the terms of an integrand diverge separately") from None
                raise
        scale = self.scale(start, sign)
        value = _quadrature.to_infinity(self.f, start, sign, scale, self.method)
        if value.rad() < 2**20 * tolerance() * size(value):
            return value
        turn = start + sign * scale * 32
        head = self.piece(min(start, turn, key=_position), max(start, turn, key=_position), False)
        tail = _quadrature.to_infinity(self.f, turn, sign, scale * 32, self.method)
        return extrapolation.best([value, head + tail])

    def masses(self, start: Value, sign: int, distances: list[Value]) -> list[float]:
        """log2 of |f| times the distance: how much of the integral lies at that scale."""
        found = []
        with ctx.workprec(96):
            for distance in distances:
                try:
                    value = acb(self.f(acb(start + sign * distance).mid())) * distance
                    found.append(log2_size(value) if value.rel_accuracy_bits() > 2 else -math.inf)
                except (Imprecise, Undefined):
                    found.append(-math.inf)
        return found

    def scale(self, start: Value, sign: int) -> Value:
        distances = [fmpq(7, 5) * fmpq(6) ** k for k in range(-4, 7)]
        masses = self.masses(start, sign, distances)
        heaviest = masses.index(max(masses))
        return distances[heaviest] if 0 < heaviest < len(masses) - 1 else fmpq(1)

    def dies_out(self, start: Value, sign: int) -> bool:
        near = self.masses(start, sign, [fmpq(7, 5) * fmpq(3) ** k for k in range(-3, 7)])
        far = self.masses(start, sign, [fmpq(k) for k in (10_007, 10_009, 10_010)])
        return max(far) < max(near) - goal_bits()

    def oscillating_tail(self, start: Value, sign: int) -> Ball:
        """The limit of the integral under ever wider smooth windows."""
        if not landmarks.oscillates(self.body, self.variable) or self.dies_out(start, sign):
            return self.ray(start, sign)
        heights = [
            max(self.masses(start, sign, [fmpq(10**power + k) for k in range(9)]))
            - power * math.log2(10)
            for power in (6, 18)
        ]
        if heights[1] > heights[0] - 2:
            # A window would give a value to the integral of sin x, which has none.
            return self.chirp(start, sign)
        with suppress(Unknown, Undefined):
            return self.by_periods(start, sign)
        return self.windowed(start, sign)

    def by_periods(self, start: Value, sign: int) -> Ball:
        """The integrals over whole periods form a smooth series, which Levin's transform sums."""
        order, skipped, goal = goal_bits() // 3 + 4, 8 + 7 * self.method, tolerance()
        with ctx.workprec(ctx.prec + 7 * order):
            period = landmarks.common_period(self.body, self.variable, self.sampler)
            if period is None:
                raise Unknown("the oscillation has no period")
            step = sign * period.mid()

            def term(k: int) -> Ball:
                low = start + k * step
                return sign * _quadrature.between(self.f, low, low + step, 0, smooth=True)

            terms = [term(k) for k in range(skipped + order + 1)]
            if not size(term(2000)) < size(term(1000)) / 2.02:
                raise Unknown("an integral converges too slowly, if at all")
            trials = [extrapolation.levin(terms, skipped, order - fewer) for fewer in (3, 1, 0)]
            result = extrapolation.from_estimates(trials)
        if not result.rad() < 2**16 * goal * max(map(size, terms)):
            raise Unknown("Levin's transform does not settle")
        return result

    def chirp(self, start: Value, sign: int) -> Ball:
        """A tail that does not fade converges only if its oscillations quicken enough."""
        areas = []
        with ctx.workprec(ctx.prec + 200):
            for power in (6, 12):
                places = [acb(start + sign * (10**power + k)).mid() for k in range(9)]
                step = acb(2) ** -100
                height = max(size(self.f(x)) for x in places)
                slope = max(size((self.f(x + step) - self.f(x)) / step) for x in places)
                areas.append(log2_size(height**2 / slope) if slope > 0 else math.inf)
        if areas[1] < areas[0] - 5:
            return self.windowed(start, sign)
        if areas[1] > areas[0] - 1:
            raise Diverges(0)
        raise Unknown("an oscillating integrand does not clearly fade")

    def windowed(self, start: Value, sign: int) -> Ball:
        def along(x: Value) -> Value:
            return self.f(start + sign * x)

        samples: list[tuple[Ball, Ball]] = []
        sums: list[Ball] = []
        reached, width, result = fmpq(0), fmpq(1), None
        for doubling in range(11):
            centre = fmpq(4 + self.method) * 2**doubling
            while reached < 2 * centre:
                width = min(2 * width, 2 * centre - reached, max(fmpq(1), reached / 8))
                while (panel := _resolved_panel(along, reached, width)) is None:
                    width /= 2
                samples += panel
                reached += width
            total = sum(value * extrapolation.window(x.real, centre) for x, value in samples)
            scale = sum(size(value) for _, value in samples)
            sums.append(with_error(total, scale * tolerance()))
            try:
                result = extrapolation.at_doubling_scales(sums) if doubling else None
            except Unknown:
                continue
            if result is not None and (
                result.rad() < 2**8 * sums[-1].rad() or len(samples) > 12_000
            ):
                break
        if result is None:
            raise Unknown("an oscillating integral does not settle")
        return result

    def periodically_broken(self, low: Value, high: Value) -> Ball:
        """Jumps or kinks at a constant spacing all the way out: a series of integrals."""
        if isinstance(low, float):
            raise Unknown("an integrand has infinitely many jumps")
        places, _ = self.breaks(low, low + 14)
        gaps = [b - a for a, b in pairwise(places)]
        if len(gaps) < 2 or any(abs(_position(gap - gaps[0])) > 1e-12 for gap in gaps):
            raise Unknown("an integrand has infinitely many irregular jumps")
        first, gap = places[0], gaps[0]
        with ctx.workprec(4 * ctx.prec):
            edges = [first + k * gap for k in range(200)]
        order = min(goal_bits() // 4 + 4, 36)
        head = _quadrature.between(self.f, low, first, self.method)
        skipped = 6 + 5 * self.method
        with ctx.workprec(ctx.prec + 7 * order):
            terms = [
                _quadrature.between(self.f, a, b, 0, smooth=True)
                for a, b in pairwise(edges[: skipped + order + 2])
            ]
            far = [_quadrature.between(self.f, edges[k], edges[k + 1], 0, True) for k in (99, 198)]
            if not size(far[1]) < size(far[0]) / 2.02:
                raise Unknown("an integral converges too slowly, if at all")
            trials = [extrapolation.levin(terms, skipped, order - fewer) for fewer in (3, 1, 0)]
            return head + extrapolation.best([extrapolation.from_estimates(trials)])


def _resolved_panel(f: Sampler, start: Value, width: Value) -> list[tuple[Ball, Ball]] | None:
    if fraction(width) < 1e-6:
        raise Unknown("an integrand oscillates too fast")
    degree = goal_bits() // 3 + 8
    coarse, fine = (
        _quadrature.gauss_samples(f, start, start + width, n) for n in (degree - 6, degree)
    )
    change: Ball = sum(value for _, value in fine) - sum(value for _, value in coarse)
    return fine if change.abs_lower() <= tolerance() * sum(size(v) for _, v in fine) else None


def _additive_terms(node: Node) -> list[Node]:
    node = node.bare
    if node.kind == "add":
        return [term for arg in node.args for term in _additive_terms(arg)]
    positions = {"neg": [0], "div": [0], "mul": range(len(node.args))}.get(node.kind, [])
    for k in positions:
        if len(terms := _additive_terms(node.args[k])) > 1:
            return [make(node.kind, *node.args[:k], term, *node.args[k + 1 :]) for term in terms]
    return [node]
