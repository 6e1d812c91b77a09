"""The smaller tail of a Poisson law, as its first term and a series of positive ratios."""

import math
from collections.abc import Callable

import numpy as np

from ._arrays import Array, Parts

Branch = Callable[[Array, Array, Array, Array], Parts]
_TABULATED = 32
_LOG_FACTORIAL_OVER_POWER = np.array(
    [0.0] + [math.log(math.factorial(n) / n**n * math.exp(n)) for n in range(1, _TABULATED)]
)
_CELLS = 2**14  # when few points are left, each pass takes many terms


def log_mass(x: Array, n: Array) -> Array:
    """log(x^n e^−x / n!), with its large parts cancelled beforehand as in Loader's method."""
    m = np.maximum(n, 1)
    r = 1 / m**2
    stirling = np.log(2 * np.pi * m) / 2 + (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / m
    tabulated = _LOG_FACTORIAL_OVER_POWER[np.minimum(n, _TABULATED - 1).astype(np.intp)]
    with np.errstate(divide="ignore"):
        logarithm = np.where(2 * x < m, np.log(x / m), np.log1p((x - m) / m))
    return n * logarithm - (x - n) - np.where(n < _TABULATED, tabulated, stirling)


def _series(x: Array, n: Array, ratio: Callable[[Array, Array, Array], Array]) -> Array:
    """Σ over k ≥ 1 of the products of the first k ratios, which fall from below 1."""
    total, active = np.zeros_like(x), np.arange(x.size)
    term, done = np.ones_like(x), 0
    while active.size:
        steps = np.arange(done + 1.0, done + 1 + min(max(4, _CELLS // active.size), 32 + 2 * done))
        terms = term * np.cumprod(ratio(x[active], n[active], steps[:, None]), axis=0)
        total[active] += terms.sum(axis=0)
        going = terms[-1] > 1e-20 * total[active]
        active, term, done = active[going], terms[-1][going], done + steps.size
    return total


def by_branch(x: Array, n: Array, before_n: Branch, beyond_n: Branch) -> Parts:
    results = np.empty((len(Parts._fields), *x.shape))
    endless, beyond = n > 1e150, x >= n
    with np.errstate(under="ignore"):
        # With no limit on the count, the tail from N on has no mass.
        u, nothing = x[endless], np.zeros(np.count_nonzero(endless))
        results[:, endless] = before_n(u, nothing, nothing - np.inf, nothing)
        u, m = x[before := ~(endless | beyond)], n[before]
        results[:, before] = before_n(
            u, m, log_mass(u, m), _series(u, m, lambda u, m, k: u / (m + k))
        )
        u, m = x[beyond], n[beyond]
        series = _series(u, m, lambda u, m, k: np.maximum(m - k, 0) / u)
        results[:, beyond] = beyond_n(u, m, log_mass(u, m - 1), series)
    return Parts(*results)
