"""The quick path of the cost rate, compiled. Each loop is one that LLVM turns into vector code."""

import math
from typing import Any

import numpy as np
from numba import njit

from . import fast
from ._arrays import Array
from ._few_periods import MAX_EXPONENT, MAX_N

BLOCK = 512
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_LN2_HIGH, _LN2_LOW = 0.693147180369123816490, 1.90821492927058770002e-10
_TAYLOR = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_formula = njit(inline="always", **_OPTIONS)(fast._few_periods)


@njit(**_OPTIONS)  # type: ignore[untyped-decorator]
def _exponentiate(values: Array, scratch: Array, size: int) -> None:
    """exp in place for |value| ≤ 700. A call of the C library's would not be vectorised."""
    for i in range(size):
        scratch[i] = values[i] * (1 / math.log(2)) + _ROUNDER
        k = scratch[i] - _ROUNDER
        r = values[i] - k * _LN2_HIGH - k * _LN2_LOW
        total = 0.0
        for j in range(len(_TAYLOR)):
            total = total * r + _TAYLOR[j]
        values[i] = total
    bits = scratch.view(np.int64)
    for i in range(size):
        bits[i] = (bits[i] + 1023) << 52
    for i in range(size):
        values[i] *= scratch[i]


@njit(cache=True, **_OPTIONS)  # type: ignore[untyped-decorator]
def fill(
    delta: Array,
    n: Array,
    mu: Array,
    zeta: float,
    c0: float,
    c_rm: float,
    c_pm: float,
    c_cm: float,
    out: Array,
) -> None:
    x, count, mass, head = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK)
    survival, scratch = np.empty(BLOCK), np.empty(BLOCK)
    for start in range(0, out.size, BLOCK):
        size = min(BLOCK, out.size - start)
        ds, ns, ms, rates = delta[start:], n[start:], mu[start:], out[start:]
        largest: Any = 0
        for i in range(size):
            d, c, m = ds[i], np.float64(ns[i]), ms[i]
            covered = (d >= 0) & (d <= zeta) & (m * MAX_EXPONENT > zeta) & (m < np.inf)
            covered &= (c >= 1) & (c <= MAX_N) & (np.floor(c) == c)
            count[i] = c if covered else np.nan
            largest = max(largest, np.int32(c if covered else 0.0))
            x[i] = d / m
            mass[i], survival[i], head[i] = -x[i], (d - zeta) / m, 0.0
        _exponentiate(mass, scratch, size)
        _exponentiate(survival, scratch, size)
        for first in range(1, largest, 6):
            for i in range(size):
                term, total, u, c = mass[i], head[i], x[i], count[i]
                for step in range(6):
                    k = np.float64(first + step)
                    total += term if k < c else 0.0
                    term *= u * (1 / k) if k < c else 1.0
                mass[i], head[i] = term, total
        for i in range(size):
            rates[i] = _formula(x[i], count[i], mass[i], head[i], survival[i], c0, c_rm, c_pm, c_cm)
