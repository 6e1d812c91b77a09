"""The limit of a sequence from its first members. Each method returns a ball that estimates it."""

import itertools
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from flint import acb, acb_mat, arb, ctx, fmpq

from ._values import Ball, Unknown, Value, goal_bits, size, with_error

SAFETY = 16  # the error is put at this many times the change between two estimates


def from_estimates(estimates: Sequence[Value]) -> Ball:
    """The last estimate, with an error that covers the others."""
    spread = max(size(acb(other) - estimates[-1]) for other in estimates[:-1])
    return with_error(estimates[-1], SAFETY * spread)


def best(candidates: Iterable[Ball]) -> Ball:
    usable = [ball for ball in candidates if ball.is_finite()]
    if not usable:
        raise Unknown("the sequence does not settle")
    return min(usable, key=lambda ball: ball.rad())


def levin(terms: Sequence[Ball], first: int, order: int) -> Ball:
    """Levin's u transform of the partial sums from `first` on. It loses about `order` digits."""
    partial, top, bottom = sum(terms[:first], acb(0)), acb(0), acb(0)
    for j in range(order + 1):
        term, position = terms[first + j], first + j + 1
        partial += term
        weight = (-1) ** j * math.comb(order, j) * position ** (order - 2) / term
        top, bottom = top + weight * partial, bottom + weight
    return top / bottom


def richardson(values: Sequence[Value], positions: Sequence[int]) -> Ball:
    """The limit of a power series in 1/position."""
    row, diagonal = [acb(value) for value in values], [acb(values[-1])]
    for gap in range(1, len(row)):
        row = [
            (positions[k + gap] * row[k + 1] - positions[k] * row[k])
            / (positions[k + gap] - positions[k])
            for k in range(len(row) - 1)
        ]
        diagonal.append(row[-1])
    return best(from_estimates(diagonal[k - 2 : k + 1]) for k in range(2, len(diagonal)))


def with_logarithms(values: Sequence[Ball], start: int, order: int, logs: int) -> Ball:
    """The limit of a series in 1/n whose coefficients are polynomials in log n."""
    rows = []
    for n in range(start, start + order * (logs + 1) + 1):
        x, log = arb(start) / (n + 1), arb(n + 1).log()
        rows.append([1, *(x**j * log**m for j in range(1, order + 1) for m in range(logs + 1))])
    targets = acb_mat([[value] for value in values[start : start + len(rows)]])
    return acb_mat(rows).solve(targets, nonstop=True)[0, 0]


def shanks(values: Sequence[Value]) -> Ball:
    """Wynn's epsilon algorithm: the limit of a sum of geometric sequences."""
    before, column = [acb(0)] * (len(values) + 1), [acb(value) for value in values]
    candidates = []
    for depth in range(len(values) - 2):
        if depth % 2 == 0:
            candidates.append(from_estimates(column[-3:]))
        before, column = (
            column,
            [before[k + 1] + 1 / (column[k + 1] - column[k]) for k in range(len(column) - 1)],
        )
    return best(candidates)


def at_doubling_scales(values: Sequence[Value]) -> Ball:
    """The limit of values taken at scales 1, 2, 4, ..., if their steps shrink."""
    steps = [size(acb(b) - a) for a, b in itertools.pairwise(values)]
    candidates = [from_estimates(values[-2:])] if steps[-1] < steps[0] / 2**40 else []
    if acb(values[-1] - values[-2]).contains(0):
        candidates.append(from_estimates(values[-2:]))
    if len(values) > 3 and steps[-1] < 0.9 * steps[-2] < 0.81 * steps[-3]:
        candidates += [richardson(values, [2**k for k in range(len(values))]), shanks(values)]
    return best(candidates)


def window(position: Value, centre: Value) -> Ball:
    """A smooth step from 1 at 0 down to 0 at twice `centre`. It averages oscillations away."""
    # Steep enough to be within the tolerance of 1 and of 0 at its ends.
    steepness = math.ceil(math.sqrt(goal_bits() * math.log(2)))
    return (arb(position / centre - 1) * steepness).erfc() / 2


@lru_cache(maxsize=16)
def window_weights(centre: int, precision: int) -> list[Ball]:
    with ctx.workprec(precision):
        return [window(fmpq(k), centre) for k in range(2 * centre)]
