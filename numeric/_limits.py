"""Limits and derivatives, from values very close to the point at a much higher precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from flint import acb, arb, ctx, fmpq

from . import _extrapolation as extrapolation
from ._values import (
    Ball,
    Diverges,
    Imprecise,
    NoValue,
    Sampler,
    Undefined,
    Unknown,
    Value,
    direction,
    goal_bits,
    log2_size,
    size,
    tolerance,
    with_error,
)

if TYPE_CHECKING:
    from ._evaluator import Evaluator


def derivative(f: Sampler, place: Callable[[], Value], order: int, method: int) -> Value:
    """Central differences at two steps; the second method takes one-sided ones, and sees kinks."""
    if order == 0:
        return f(place())
    bits = goal_bits() + 8 if method else goal_bits() // 2 + 8
    precision = ctx.prec + (order + 1) * bits + 16
    with ctx.workprec(precision):
        x = acb(place())
        if not x.contains(0) and size(x) < 1e-3:
            bits += min(int(-log2_size(x)), 10 * ctx.prec)
            ctx.prec = precision = precision + (order + 1) * bits
        step = arb(2) ** -bits

        def difference(step: Ball, centre: Value) -> Ball:
            weights = ((-1) ** (order - k) * math.comb(order, k) for k in range(order + 1))
            values = (f(x + step * (k - centre)) for k in range(order + 1))
            try:
                return (
                    sum((w * v for w, v in zip(weights, values, strict=True)), acb(0)) / step**order
                )
            except Diverges:
                raise Undefined("the derivative of a divergent expression") from None

        if method:
            estimates = [difference(step, fmpq(0)), difference(-step, fmpq(0))]
        else:
            estimates = [difference(step * scale, fmpq(order, 2)) for scale in (3, 1)]
        return extrapolation.from_estimates(estimates)


def _approach(f: Callable[[int], Value], method: int) -> Ball:
    """The limit of f(bits), which is taken at a distance of about 2^-bits from the point."""
    values: list[Ball] = []
    precision = ctx.prec
    for multiple in (1, 2, 4, 8, 16):
        bits = (goal_bits() + 10 + 23 * method) * multiple
        try:
            values.append(_resolved(lambda bits=bits: f(bits), bits))  # type: ignore[misc]
        except Imprecise:
            if len(values) < 3:
                raise
            break
        if len(values) > 1:
            with ctx.workprec(precision + 30):
                settled = extrapolation.from_estimates(values[-2:])
            if settled.rad() <= 2**8 * tolerance() * size(settled):
                return settled
    sizes = [size(value) for value in values]
    if all(b < a / 2**8 for a, b in pairwise(sizes[-3:])):
        return with_error(0, max(sizes[-1], arb(2) ** (-4 * precision)))
    steps = [(b - a).mid() for a, b in pairwise(values)]
    growing = all(size(b) >= size(a) * 0.99 and (b / a).real > 0 for a, b in pairwise(steps))
    if growing and all(b > a for a, b in pairwise(sizes)):
        raise Diverges(direction(values[-1]))
    if all(size(b) < size(a) * 0.8 for a, b in pairwise(steps)):
        return extrapolation.from_estimates(values[-2:])
    raise Unknown("the values do not settle")


def _resolved(compute: Callable[[], Value], bits: int) -> Ball:
    goal, precision, value = goal_bits(), ctx.prec, None
    for cancelled in (1, 3, 9):
        try:
            with ctx.workprec(precision + cancelled * bits):
                value = acb(compute())
        except Imprecise:
            continue
        except Diverges:
            raise Undefined("the limit of a divergent expression") from None
        if value.rel_accuracy_bits() >= goal:
            return value
    if value is None or not value.rad() < tolerance():
        raise Imprecise("a limit cancels more digits than can be carried")
    return value


def _offset(bits: int) -> Ball:
    # Not a power of two, which would hide the oscillation of sin(π/x).
    return (arb(2) ** -bits * arb(bits + 2).log()).mid()


def at_point(
    evaluator: Evaluator, f: Sampler, place: Callable[[], Value], sides: Sequence[int]
) -> Ball:
    def beside(side: int, bits: int) -> Value:
        return f(acb(place()) + side * _offset(bits))

    results: list[Ball | Diverges] = []
    for side in sides:
        left_reals, evaluator.left_reals = evaluator.left_reals, False
        try:
            results.append(_approach(partial(beside, side), evaluator.method))
        except Diverges as infinite:
            results.append(infinite)
        except Undefined:
            if len(sides) == 1:
                raise
            continue
        finally:
            outside, evaluator.left_reals = evaluator.left_reals, left_reals
        if outside and len(sides) > 1:
            results.pop()  # a real function is approached from within its domain
    if not results:
        raise Undefined("the expression is undefined near the limit point")
    signs = [result.sign for result in results if isinstance(result, Diverges)]
    if signs:
        raise Diverges(signs[0] if signs == signs[:1] * len(results) else 0)
    if not results[0].overlaps(results[-1]):  # type: ignore[union-attr]
        raise Diverges(0)
    return extrapolation.best(results)


def at_infinity(f: Sampler, sign: int, whole: bool, method: int) -> Ball:
    def far(bits: int) -> Value:
        # An integer of either parity, or a real number far from any pattern.
        return f(
            sign
            * (
                fmpq(3 ** (bits * 2 // 3) + (bits.bit_length() % 2))
                if whole
                else acb(1 / _offset(bits)).mid()
            )
        )

    try:
        return _approach(far, method)
    except Unknown:
        if not whole or sign < 0:
            raise
        return of_sequence(f, method)


def of_sequence(f: Sampler, method: int) -> Ball:
    """The limit of a sequence whose members cost more as the index grows."""
    values: list[Ball] = []
    positions = [(12 + 5 * method) * 2**k for k in range(8)]
    for position in positions:
        try:
            values.append(acb(f(fmpq(position))))
        except Diverges:
            raise Undefined("the limit of a divergent expression") from None
        if len(values) > 1:
            settled = extrapolation.from_estimates(values[-2:])
            if settled.rad() <= 2**8 * tolerance() * size(settled):
                return extrapolation.from_estimates([f(fmpq(position + 1)), settled])
        if len(values) > 3 and size(values[-1]) < tolerance() ** 2 * max(map(size, values)):
            return with_error(0, size(values[-1]))
        if len(values) == 4 and (dense := _dense_richardson(f, positions[1], values)):
            return dense
    if size(acb(f(fmpq(positions[-1] + 1))) - values[-1]) > size(values[-1] - values[-2]):
        raise Unknown("the values do not settle")
    return extrapolation.at_doubling_scales(values)


def _dense_richardson(f: Sampler, first: int, values: list[Ball]) -> Ball | None:
    steps = [size(b - a) for a, b in pairwise(values)]
    if not steps[-2] / 40 < steps[-1] < steps[-2] * 0.7:
        return None
    positions = list(range(4 * first, 4 * first + 3 * (goal_bits() // 5 + 4), 3))
    goal = tolerance()
    try:
        with ctx.workprec(2 * ctx.prec):
            result = extrapolation.richardson([f(fmpq(k)) for k in positions], positions)
    except NoValue:
        return None
    return result if result.rad() < 2**20 * goal * max(map(size, values)) else None
