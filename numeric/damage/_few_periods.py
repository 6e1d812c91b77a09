"""The cost rate for a small N, where the Poisson sum is a short polynomial. This is the quick path.

A point that it does not cover, or that is outside the model, comes out as NaN for the general
path to take or to refuse.
"""

import itertools
import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, checked

MAX_N = 48
MAX_EXPONENT = 600.0
CHUNK = 2**14  # the arrays of one chunk stay in the processor's cache
COMPILE_FROM = 50_000  # fewer points do not repay loading Numba
Formula = Callable[..., Any]
_INVERSE_FACTORIALS = np.array([1 / math.factorial(k) for k in range(MAX_N)])


def _in_numpy(
    formula: Formula, delta: Array, n: Array, mu: Array, system: tuple[float, ...], out: Array
) -> None:
    zeta, *costs = system
    with np.errstate(all="ignore"):
        for start in range(0, out.size, CHUNK):
            d, count, m = (column[start : start + CHUNK] for column in (delta, n, mu))
            covered = (d >= 0) & (d <= zeta) & (m * MAX_EXPONENT > zeta) & (m < np.inf)
            whole = count.astype(np.intp)
            covered &= (whole == count) & (whole >= 1) & (whole <= MAX_N)
            last = np.where(covered, whole - 1, 0).astype(np.uint8)
            x = d / m
            # Horner's rule. A point's sum stays at 0 until its own degree is reached.
            head = np.zeros_like(x)
            for k in range(int(last.max()) - 1, -1, -1):
                head *= x
                head += _INVERSE_FACTORIALS[k]
                head *= last > k
            nothing = np.exp(-x)
            mass = x**last * _INVERSE_FACTORIALS[last] * nothing
            rate = formula(x, count, mass, head * nothing, np.exp((d - zeta) / m), *costs)
            out[start : start + CHUNK] = np.where(covered, rate, np.nan)


@cache
def _has_numba() -> bool:
    return find_spec("numba") is not None and not os.environ.get("CORRIGENDA_NO_NUMBA")


def _in_numba(delta: Array, n: Array, mu: Array, system: tuple[float, ...], out: Array) -> None:
    from ._kernel import fill

    # Plain threads, since Numba's own pools do not all survive a fork.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    edges = np.linspace(0, out.size, min(cores or 1, 1 + out.size // COMPILE_FROM) + 1).astype(int)
    parts = [slice(a, b) for a, b in itertools.pairwise(edges)]
    with ThreadPoolExecutor(len(parts)) as pool:
        list(pool.map(lambda p: fill(delta[p], n[p], mu[p], *system, out[p]), parts))


def quickly(
    formula: Formula,
    general: Formula,
    delta: ArrayLike,
    n: ArrayLike,
    zeta: ArrayLike,
    mu: ArrayLike,
    *costs: ArrayLike,
) -> Array:
    """`formula` where it applies, and `general` for the rest."""
    arguments = (delta, n, zeta, mu, *costs)
    try:
        columns = np.broadcast_arrays(*map(np.asarray, (delta, n, mu)))
        applies = all(np.ndim(value) == 0 for value in (zeta, *costs))
    except ValueError:
        applies = False
    if not applies or columns[0].size < 100 or any(c.dtype.kind not in "fiu" for c in columns):
        return general(checked(*arguments))  # type: ignore[no-any-return]
    s = checked(0, 1, zeta, 1, *costs)
    system = tuple(map(float, (s.zeta, s.c0, s.c_rm, s.c_pm, s.c_cm)))
    kinds: tuple[Any, ...] = (
        np.float64,
        np.int64 if columns[1].dtype == np.int64 else np.float64,
        np.float64,
    )
    d, count, m = (
        np.ascontiguousarray(c, kind).ravel() for c, kind in zip(columns, kinds, strict=True)
    )
    out = np.empty(d.size)
    if out.size >= COMPILE_FROM and _has_numba():
        _in_numba(d, count, m, system, out)
    else:
        _in_numpy(formula, d, count, m, system, out)
    if math.isnan(out.min()):
        left = np.flatnonzero(np.isnan(out))
        for start in range(0, left.size, CHUNK):
            rest = left[start : start + CHUNK]
            out[rest] = general(checked(d[rest], count[rest], zeta, m[rest], *costs))
    return out.reshape(columns[0].shape)
