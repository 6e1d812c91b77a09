# Generated from the derived expressions. Do not edit; run `make generate`.
"""CR, Φ and Ω for exponential damage in float64, and the best N and δ.

Arguments broadcast, and `n` may be infinite. An argument outside the model raises `ValueError`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _poisson, _search
from ._arrays import Array, Parts, System, checked
from ._few_periods import quickly

__all__ = ["cost_rate", "omega", "optimal_delta", "optimal_n", "phi"]


def _before_n(x: Array, n: Array, log_mass: Array, series: Array) -> Parts:
    mass = np.exp(log_mass)
    short = -mass*(series + 1) + 1
    extra = mass*n*series + short*x
    length = extra + short
    phi = extra - length*series/(series + 1)
    return Parts(short, extra, length, phi, np.zeros_like(x))


def _beyond_n(x: Array, n: Array, log_mass: Array, series: Array) -> Parts:
    mass = np.exp(log_mass)
    short = mass*(series + 1)
    reached = 1 - short
    extra = mass*series*x + n*reached
    length = extra + short
    phi = length*x/(n*reached) - series - 1
    return Parts(short, extra, length, phi, log_mass)


def _parts(x: Array, n: Array) -> Parts:
    return _poisson.by_branch(x, n, _before_n, _beyond_n)


def _few_periods(
    x: Any, n: Any, mass: Any, series: Any, survival: Any, c0: Any, c_rm: Any, c_pm: Any, c_cm: Any
) -> Any:
    """Plain arithmetic, which NumPy runs on arrays and Numba compiles into its kernel."""
    short = mass + series
    extra = n*(1 - short) + series*x
    length = extra + short
    return c0 + c_rm + ((c_cm - c_pm) * survival * short + (c_pm - c_rm)) / length


def _any_periods(s: System) -> Array:
    p = _parts(s.delta / s.mu, s.n)
    return s.c0 + s.c_rm + (s.scaled(p.short) + s.k) / p.length


def cost_rate(
    delta: ArrayLike,
    n: ArrayLike,
    *,
    zeta: ArrayLike,
    mu: ArrayLike,
    c0: ArrayLike,
    c_rm: ArrayLike,
    c_pm: ArrayLike,
    c_cm: ArrayLike,
) -> Array:
    """The long-run cost per period, CR(δ, N)."""
    return quickly(_few_periods, _any_periods, delta, n, zeta, mu, c0, c_rm, c_pm, c_cm)


def phi(
    delta: ArrayLike,
    n: ArrayLike,
    *,
    zeta: ArrayLike,
    mu: ArrayLike,
    c0: ArrayLike,
    c_rm: ArrayLike,
    c_pm: ArrayLike,
    c_cm: ArrayLike,
) -> Array:
    """Φ(δ, N): one more period costs more exactly when Φ exceeds C_PM − c_rm."""
    s = checked(delta, n, zeta, mu, c0, c_rm, c_pm, c_cm)
    p = _parts(s.delta / s.mu, s.n)
    return s.scaled(p.phi, p.log_scale)


def omega(
    delta: ArrayLike,
    n: ArrayLike,
    *,
    zeta: ArrayLike,
    mu: ArrayLike,
    c0: ArrayLike,
    c_rm: ArrayLike,
    c_pm: ArrayLike,
    c_cm: ArrayLike,
) -> Array:
    """Ω(δ, N): for N ≥ 2, a higher δ costs more exactly when Ω exceeds C_PM − c_rm."""
    s = checked(delta, n, zeta, mu, c0, c_rm, c_pm, c_cm)
    return s.scaled(_parts(s.delta / s.mu, s.n).extra)


def optimal_n(
    delta: ArrayLike,
    *,
    zeta: ArrayLike,
    mu: ArrayLike,
    c0: ArrayLike,
    c_rm: ArrayLike,
    c_pm: ArrayLike,
    c_cm: ArrayLike,
) -> Array:
    """The least N that minimises CR(δ, N), or infinity."""
    s = checked(delta, 1, zeta, mu, c0, c_rm, c_pm, c_cm)
    return _search.first_n(s, _parts)


def optimal_delta(
    n: ArrayLike,
    *,
    zeta: ArrayLike,
    mu: ArrayLike,
    c0: ArrayLike,
    c_rm: ArrayLike,
    c_pm: ArrayLike,
    c_cm: ArrayLike,
) -> Array:
    """The δ that minimises CR(δ, N). For N = 1 every δ costs the same."""
    s = checked(zeta, n, zeta, mu, c0, c_rm, c_pm, c_cm)
    return _search.best_delta(s, _parts)
