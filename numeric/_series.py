"""Infinite and very long sums. The radius of a result is an estimate of its error."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate

from flint import acb, arb, ctx, fmpq

from . import _extrapolation as extrapolation
from . import _quadrature
from ._values import (
    Ball,
    Diverges,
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

MAX_DIRECT_TERMS = 200_000
_BLOCK = 8
_FAR = (30_011, 10**6, 10**9, 10**15, 10**30)


def infinite_sum(term: Sampler, first: int, method: int, cheap: bool) -> Ball:
    """Σ term(k) from `first`. `cheap` says that terms can be had at huge and fractional k."""
    terms: list[Ball] = []
    patience = 64 + goal_bits() * (2 + method)
    total = _add_until_negligible(term, first, terms, patience, method)
    if total is not None and (not cheap or _nothing_far_away(term, first + len(terms), total)):
        return total
    reach = _reach(term, first, terms) if cheap else _reach_from_first_terms(terms)
    if reach < 20 * patience and total is None:
        total = _add_until_negligible(term, first, terms, 40 * patience, method)
        if total is not None:
            return total
    results = []
    for accelerate in _accelerators(terms, method, cheap, has_bump=total is not None):
        try:
            results.append(accelerate(term, first, method))
        except (Unknown, Undefined):
            continue
        if results[-1].rad() < 2**20 * tolerance() * size(results[-1]):
            return results[-1]
    if reach < MAX_DIRECT_TERMS:
        total = _add_until_negligible(term, first, terms, MAX_DIRECT_TERMS, method, int(reach))
        results += [] if total is None else [total]
    return extrapolation.best(results)


def _add_until_negligible(
    term: Sampler, first: int, terms: list[Ball], limit: int, method: int, least: int = 0
) -> Ball | None:
    total = sum(terms, acb(0))
    scale = max(map(size, terms), default=arb(0))
    threshold, quiet, previous = tolerance() / 2**10, 0.0, scale
    while len(terms) < limit:
        start = first + len(terms)
        block = [_accurately(term, fmpq(k), scale) for k in range(start, start + _BLOCK)]
        terms += block
        total += sum(block)
        largest = max(map(size, block))
        scale = max(scale, largest)
        tail = largest * len(terms)
        negligible = scale > 0 and tail <= threshold * scale and largest <= previous
        # A run of exact zeros may be a gap, as in a sum over squares or primes.
        quiet = quiet + (1 if largest > 0 else 1 / 8) if negligible else 0
        if quiet > method and len(terms) >= least:
            return with_error(total, tail)
        previous = largest
    return acb(0) if scale == 0 else None


def _accurately(term: Sampler, index: Value, scale: Ball) -> Ball:
    return _quadrature.accurately(lambda: term(index), tolerance() * scale)


def _far_terms(term: Sampler, beyond: int) -> Iterator[tuple[int, list[Ball]]]:
    for index in _FAR:
        if index > beyond:
            with ctx.workprec(64 + 4 * index.bit_length()):
                yield index, [acb(term(fmpq(index + offset))) for offset in (0, 1, 2, 5)]


def _nothing_far_away(term: Sampler, reached: int, total: Ball) -> bool:
    limit = max(total.rad(), tolerance() * size(total))
    try:
        with ctx.workprec(64):
            indices = [index for index in (4 * reached + 3, 30_011, 10**6) if index > reached]
            return all(acb(term(fmpq(index))).abs_lower() <= limit for index in indices)
    except NoValue:
        return True


def _reach(term: Sampler, first: int, terms: list[Ball]) -> float:
    """Roughly how many terms matter. It raises when terms far out show divergence."""
    floor = log2_size(max(map(size, terms))) - goal_bits() - 40
    seen: list[tuple[float, float, set[int]]] = []
    try:
        for index, values in list(_far_terms(term, first + len(terms))):
            if any(value.rel_accuracy_bits() < 10 for value in values if not value.contains(0)):
                break
            if all(value.contains(0) and not value.is_zero() for value in values):
                break
            largest = max(map(log2_size, values))
            floor = max(floor, largest - goal_bits() - 40)
            if largest + math.log2(index) < floor and index <= 10**6:
                return min(index - first, _reach_from_first_terms(terms))
            seen.append((math.log2(index), largest, set(map(direction, values))))
    except NoValue:
        pass
    if len(seen) < len(_FAR) - 1:
        return _reach_from_first_terms(terms)
    (near, earlier, _), (far, later, signs) = seen[-2:]
    sign = signs.pop() if len(signs) == 1 else 0
    if later > earlier - 1 and not sign and later > log2_size(terms[-1]) - 8:
        raise Diverges(0)
    if sign and later + far >= earlier + near - 1e-9:
        raise Diverges(sign)
    if later > earlier - 1:
        raise Unknown("the terms of a series do not clearly tend to zero")
    return math.inf


def _reach_from_first_terms(terms: list[Ball]) -> float:
    half = len(terms) // 2
    middle, end = (max(map(log2_size, terms[k - _BLOCK : k])) for k in (half, len(terms)))
    if not end < middle - 8:
        return math.inf
    return len(terms) + half * (goal_bits() + 20) / (middle - end)


def _accelerators(
    terms: list[Ball], method: int, cheap: bool, has_bump: bool
) -> Sequence[Callable[[Sampler, int, int], Ball]]:
    half = len(terms) // 2
    middle, end = (max(map(log2_size, terms[k - 2 * _BLOCK : k])) for k in (half, len(terms)))
    signs = set(map(direction, terms[half:]))
    one_sign = len(signs) == 1 and 0 not in signs
    if has_bump or not end < middle - (1.02 if one_sign else 0.02):
        # Extrapolation would give a value to a divergent series too.
        return [_by_integral] if one_sign and cheap and not has_bump else []
    second = _by_integral if one_sign and cheap else _by_windows
    ordered = [second, _by_levin] if method else [_by_levin, second]
    if one_sign and not cheap:
        return [_by_levin, _by_fit] if not method else [_by_fit, _by_levin]
    return [*ordered, *[_by_windows] * (second is _by_integral)]


def _by_levin(term: Sampler, first: int, method: int) -> Ball:
    order, skipped = goal_bits() // 3 + 6, 12 + 17 * method
    with ctx.workprec(ctx.prec + 6 * order):
        terms = [acb(term(fmpq(first + k))) for k in range(2 * skipped + order + 1)]
        trials = ((skipped, order - 4), (2 * skipped, order), (skipped, order))
        result = extrapolation.from_estimates(
            [extrapolation.levin(terms, *trial) for trial in trials]
        )
    if not result.is_finite() or result.rad() > 1e-12 * max(map(size, terms)):
        raise Unknown("Levin's transform does not settle")
    return result


def _by_fit(term: Sampler, first: int, method: int) -> Ball:
    """For terms with harmonic numbers, whose partial sums expand in 1/n and log n."""
    order, start = goal_bits() // 7 + 4, 90 + 31 * method
    goal = tolerance()
    with ctx.workprec(ctx.prec + 40 * order):
        sums = list(accumulate(acb(term(fmpq(first + k))) for k in range(start + 3 * order + 2)))
        found = []
        for logs in (1, 2):
            fits = [extrapolation.with_logarithms(sums, start, n, logs) for n in (order - 2, order)]
            found.append(extrapolation.from_estimates(fits))
            if found[-1].rad() < goal * size(found[-1]):
                break
    result = extrapolation.best(found)
    if result.rad() > 1e-12 * size(result):
        raise Unknown("the partial sums fit no expansion")
    return result


def _by_windows(term: Sampler, first: int, method: int) -> Ball:
    terms: list[Ball] = []
    sums, result = [], None
    for doubling in range(7):
        centre = (128 + 32 * method) << doubling
        terms += [acb(term(fmpq(first + k))) for k in range(len(terms), 2 * centre)]
        weights = extrapolation.window_weights(centre, ctx.prec)
        total = sum((w * t for w, t in zip(weights, terms, strict=True)), acb(0))
        sums.append(with_error(total, tolerance() * max(map(size, terms))))
        if doubling:
            try:
                result = extrapolation.at_doubling_scales(sums)
            except Unknown:
                continue
            if result.rad() < tolerance() * size(result) * 2**10:
                break
    if result is None:
        raise Unknown("the series does not settle")
    return result


@cache
def _gregory(order: int) -> Value:
    """The coefficient of x^order in x / log(1 + x)."""
    if order == 0:
        return fmpq(1)
    return -sum(_gregory(k) * fmpq((-1) ** (order - k), order - k + 1) for k in range(order))


def _end_correction(term: Sampler, index: int, step: int) -> Ball:
    """Gregory's formula: a sum from `index` in the direction `step`, less its integral."""
    order = goal_bits() // 5 + 6
    with ctx.workprec(ctx.prec + 2 * order):
        row = [acb(term(fmpq(index + step * k))) for k in range(order)]
        total = acb(0)
        for k in range(1, order + 1):
            last = _gregory(k) * row[0]
            total += last
            row = [b - a for a, b in itertools.pairwise(row)]
    return with_error(total, extrapolation.SAFETY * size(last))


def _by_integral(term: Sampler, first: int, method: int, last: int | None = None) -> Ball:
    """Terms at the ends one by one, and the smooth middle as an integral."""
    count = (3 + 2 * method) * goal_bits()
    start = max(first, 0) + count
    total = sum((acb(term(fmpq(k))) for k in range(first, start)), acb(0))
    here, between, following = (acb(term(fmpq(2 * start + k, 2))) for k in range(3))
    if not size(here + following - 2 * between) <= size(here) / 100:
        raise Unknown("the terms do not vary smoothly")
    total += _end_correction(term, start, 1)
    if last is None:
        return total + _quadrature.to_infinity(term, fmpq(start), 1, fmpq(start), method)
    stop = last - count
    total += sum((acb(term(fmpq(k))) for k in range(stop + 1, last + 1)), acb(0))
    edges = [start]
    while edges[-1] < stop:
        edges.append(min(stop, edges[-1] * 4))
    pieces = itertools.pairwise(edges)
    middle = sum(_quadrature.between(term, fmpq(a), fmpq(b), method) for a, b in pieces)
    return total + middle + _end_correction(term, stop, -1)


def long_sum(term: Sampler, first: int, last: int, method: int) -> Ball:
    if first < -MAX_DIRECT_TERMS:
        raise Unknown(f"a sum is limited to {MAX_DIRECT_TERMS} terms with negative indices")
    try:
        return _by_integral(term, first, method, last)
    except (Unknown, Undefined):
        # Even and odd terms may each be smooth, or the two tails may each converge.
        head, tail = (infinite_sum(term, start, method, True) for start in (first, last + 1))
        return head - tail


def infinite_product(factor: Sampler, first: int, method: int, cheap: bool) -> Ball:
    head = acb(1)
    for k in range(first, first + 40):
        head *= factor(fmpq(k))
    if head.is_zero():
        return head

    def logarithm(k: Value) -> Ball:
        with ctx.workprec(2 * ctx.prec):
            value = acb(factor(k))
            if not value.real > 0:
                raise Unknown("the factors of a product do not tend to 1")
            return value.log()

    try:
        # The 1 sets the scale against which the logarithms become negligible.
        shifted = infinite_sum(
            lambda k: logarithm(k) if acb(k).real >= first + 40 else acb(1),
            first + 39,
            method,
            cheap,
        )
    except Diverges as infinite:
        if infinite.sign < 0:
            return acb(0)
        raise Diverges(infinite.sign * direction(head)) from None
    return head * (shifted - 1).exp()
