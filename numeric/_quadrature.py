"""Quadrature rules on one interval that has no trouble inside it.

The radius of a result is an estimate of its error, relative to the integral of the absolute value.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

from flint import acb, arb, ctx, fmpq

from ._extrapolation import SAFETY
from ._values import (
    Ball,
    Diverges,
    Imprecise,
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

MAX_BISECTIONS = 12
_MAX_ABSCISSA = 120  # exp(sinh 120) has an exponent of 52 digits, which Arb can hold

# At abscissa t: the integrand times the distance to the nearer end, and the rest of the weight.
Node = Callable[[int, int, Ball], tuple[Ball, Ball]]


def accurately(compute: Callable[[], Value], enough: Ball, extra_bits: int = 0) -> Ball:
    """Raise the precision until the error is below `enough`, or below the goal relatively."""
    precision, goal = ctx.prec, goal_bits()
    value = None
    for bits in (
        precision + extra_bits,
        3 * precision + 2 * extra_bits,
        10 * precision + 4 * extra_bits,
    ):
        earlier, ctx.prec = value, bits
        try:
            value = acb(compute())
        except Imprecise:
            continue
        finally:
            ctx.prec = precision
        if value.rel_accuracy_bits() >= goal or value.rad() <= enough:
            return value
        if earlier is not None and value.rad() > earlier.rad() / 2**10:
            return value
    if value is None:
        raise Imprecise("a value is infinite or lost to rounding")
    return value


@lru_cache(maxsize=64)
def gauss_nodes(degree: int, precision: int) -> list[tuple[Ball, Ball]]:
    with ctx.workprec(precision + 20):
        nodes = [arb.legendre_p_root(degree, k, weight=True) for k in range(degree)]
        return [(x.mid(), weight.mid()) for x, weight in nodes]


def gauss_samples(f: Sampler, low: Value, high: Value, degree: int) -> list[tuple[Ball, Ball]]:
    """The nodes, and the weighted values whose sum is the integral."""
    middle, half = acb(low + high) / 2, acb(high - low) / 2
    places = [
        ((middle + half * x).mid(), half * weight) for x, weight in gauss_nodes(degree, ctx.prec)
    ]
    return [(x, weight * f(x)) for x, weight in places]


def gauss(f: Sampler, low: Value, high: Value) -> Ball | None:
    """Gauss–Legendre at rising degrees, for as long as it converges geometrically."""
    estimates: list[Ball] = []
    errors: list[Ball] = []
    for degree in (max(4, goal_bits() // share) for share in (11, 5.5, 4, 2.5, 1.5)):
        values = [value for _, value in gauss_samples(f, low, high, int(degree) + len(errors))]
        estimates.append(sum(values))
        if len(estimates) == 1:
            errors.append(arb(1))
            continue
        scale = sum(map(size, values))
        change = abs((estimates[-1] - estimates[-2]).mid())
        if change <= tolerance() * scale and estimates[-1].rad() <= 2**10 * tolerance() * scale:
            return with_error(estimates[-1], change + scale * 2 ** arb(8 - ctx.prec))
        errors.append((change / scale).upper())
        if len(errors) > 2 and not errors[-1] < errors[-2] / 200:
            return None
    return None


@lru_cache(maxsize=50_000)
def _abscissa(numerator: int, level: int, method: int, precision: int) -> tuple[Ball, Ball, Ball]:
    """exp(−u), du/dt and 1/(1 + exp(u)) for u = c sinh t, at t = numerator / 2^level."""
    with ctx.workprec(precision + 40 + 2 * (numerator >> level)):
        sinh, cosh = arb(fmpq(numerator, 1 << level)).sinh_cosh()
        c = arb(fmpq(17, 10) if method else fmpq(5, 2))
        small = (-c * sinh).exp()
        return small.mid(), (c * cosh).mid(), (small / (1 + small)).mid()


def _near(f: Sampler, end: Value, offset: Ball, enough: Ball) -> Ball:
    """f(end + offset), with as many more bits as it takes to tell the two places apart."""
    lost = 0 if end == 0 else max(0.0, log2_size(end) - log2_size(offset))
    if lost > 6 * ctx.prec:
        raise Imprecise("too close to the end of the interval")
    extra = 0 if lost < ctx.prec // 4 else 128 * (int(lost) // 128 + 1)
    if type(end) is acb and not end.rad() < size(offset) / 2**20:
        raise Imprecise("the end of the interval is not known well enough")
    return accurately(lambda: f((acb(end) + offset).mid()), enough, extra)


def tanh_sinh(f: Sampler, low: Value, high: Value, method: int) -> Ball:
    width = acb(high - low).mid()

    def node(numerator: int, level: int, enough: Ball) -> tuple[Ball, Ball]:
        _, speed, share = _abscissa(abs(numerator), level, method, ctx.prec)
        distance = width * share
        end, offset = (high, -distance) if numerator > 0 else (low, distance)
        return distance * _near(f, end, offset, enough / size(distance)), speed * (1 - share)

    return _trapezoid(node, levels=5)


def to_infinity(f: Sampler, start: Value, sign: int, scale: Value, method: int) -> Ball:
    """The integral over the ray from `start` in the direction `sign`."""

    def node(numerator: int, level: int, enough: Ball) -> tuple[Ball, Ball]:
        small, speed, _ = _abscissa(abs(numerator), level, method, ctx.prec)
        distance = (acb(scale) * (1 / small if numerator > 0 else small)).mid()
        return distance * _near(f, start, sign * distance, enough / size(distance)), speed

    return _trapezoid(node, levels=8)


def _trapezoid(node: Node, levels: int) -> Ball:
    """Halve the step until two sums agree. The first, coarse pass finds how far the sum reaches."""
    tiny = tolerance() / 2**8
    value, weight = node(0, 1, arb(0))
    total, scale = value * weight, size(value * weight)
    reach, cut, diverging = [], arb(0), []
    for side in (-1, 1):
        try:
            terms, remainder = _walk_outwards(node, side, scale, tiny)
        except Diverges as infinite:
            diverging.append(infinite.sign)
            continue
        total, scale, cut = total + sum(terms), scale + sum(map(size, terms)), cut + remainder
        reach.append(len(terms))
    if diverging:
        raise Diverges(diverging[0] if len(set(diverging)) == 1 else 0)
    estimates = [total / 2]
    for level in range(2, levels + 2 + max(0, goal_bits().bit_length() - 8)):
        enough = tiny * scale / 2**level
        for side, steps in zip((-1, 1), reach, strict=True):
            for numerator in range(1, steps << (level - 1), 2):
                value, weight = node(side * numerator, level, enough)
                term = value * weight
                total, scale = total + term, scale + size(term)
                if numerator > (steps - 1) << (level - 1) and size(term) < enough / 2**20:
                    break
        estimates.append(total / 2**level)
        if len(estimates) < 3:
            continue
        magnitude = scale / 2**level
        earlier, change = (abs((b - a).mid()).upper() for a, b in pairwise(estimates[-3:]))
        error = SAFETY * change
        if change < 1e-6 * magnitude and change**2 * magnitude < earlier**3:
            # The digits are doubling at each level; count on only half as many again.
            error = change * (change / magnitude).sqrt()
        if error <= tolerance() * magnitude + cut + estimates[-1].rad():
            break
    return with_error(estimates[-1], error + cut + tiny * magnitude)


def _walk_outwards(node: Node, side: int, scale: Ball, tiny: Ball) -> tuple[list[Ball], Ball]:
    """The terms at t = 1/2, 1, ... on one side, and a bound for those left out."""
    terms: list[Ball] = []
    masses: list[Ball] = []
    for numerator in range(1, 2 * _MAX_ABSCISSA):
        try:
            value, weight = node(side * numerator, 1, tiny * scale)
        except (Imprecise, Undefined):
            if numerator < 5:
                raise
            break
        term = value * weight
        if value.rel_accuracy_bits() < 10 and size(term) > tiny * scale and numerator > 4:
            break
        terms.append(term)
        masses.append(value)
        scale = max(scale, size(term))
        far_enough = numerator > (3 if scale > 0 else 10)
        if far_enough and size(term) <= tiny * scale and size(terms[-2]) <= scale * 1e-5:
            return terms, size(term)
        # Growth that goes on beyond 10^100 times the scale is taken for divergence.
        if numerator > 10 and _keeps_its_mass(masses):
            break
    if len(masses) > 6 and _keeps_its_mass(masses):
        raise Diverges(direction(masses[-1]))
    if not (size(terms[-1]) < size(terms[-2]) * 0.9 or all(term == 0 for term in terms)):
        raise Unknown("an integral converges too slowly, if at all")
    return terms, SAFETY * size(terms[-1])


def _keeps_its_mass(masses: list[Ball]) -> bool:
    """Whether |f| times the distance has stopped falling, as it has for 1/x."""
    last = masses[-3:]
    steady = all(size(b) >= size(a) * (1 - 1e-7) for a, b in pairwise(last))
    aligned = all((b / a).real > 0.999 * abs(b / a) for a, b in pairwise(last))
    return steady and aligned and not last[-1].contains(0)


def between(
    f: Sampler, low: Value, high: Value, method: int, smooth: bool = False, floor: Ball = 0
) -> Ball:
    """The integral over a finite interval. An error below `floor` is good enough."""
    pending, total = [(low, high, 0)], acb(0)
    while pending:
        low, high, depth = pending.pop()
        value = None
        if (smooth or depth) and not method:
            try:
                value = gauss(f, low, high)
            except (Imprecise, Undefined):
                value = None
        if value is None:
            value = tanh_sinh(f, low, high, method)
            floor = max(arb(floor), (2**12 * tolerance() * size(value)).upper())
            if (
                value.rad() > floor
                and depth < MAX_BISECTIONS
                and _bisection_helps(f, low, high, value)
            ):
                middle = (low + high) / 2
                pending += [(low, middle, depth + 1), (middle, high, depth + 1)]
                continue
        total += value
    return total


def _bisection_helps(f: Sampler, low: Value, high: Value, value: Ball) -> bool:
    """It does not when the integral cancels, or when the integrand itself is uncertain."""
    samples = [weighted for _, weighted in gauss_samples(f, low, high, 6)]
    noise = 2**12 * (tolerance() * sum(map(size, samples)) + sum(s.rad() for s in samples))
    return bool(value.rad() > noise)
