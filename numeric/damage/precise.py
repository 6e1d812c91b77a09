"""CR, Φ and Ω for exponential damage to any number of digits, and the best N and δ.

Strings and fractions are taken exactly, and a float at its binary value. `n` may be `math.inf`.
An argument outside the model raises `ValueError`. The global precision of mpmath is left as it is.

>>> system = dict(zeta=20, mu=2, c0=1, c_rm=1, c_pm=10, c_cm=50)
>>> from mpmath import nstr
>>> nstr(cost_rate("14", 8, **system, digits=30), 30)
'3.46505056389579592662784251127'
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from mpmath import mp, mpf

from . import _derived, _exact
from ._exact import Number, Real

__all__ = ["cost_rate", "omega", "optimal_delta", "optimal_n", "phi"]

_Formula = Callable[[dict[str, Real]], Real]
_Values = dict[str, Fraction]


def cost_rate(
    delta: Number,
    n: Number,
    *,
    zeta: Number,
    mu: Number,
    c0: Number,
    c_rm: Number,
    c_pm: Number,
    c_cm: Number,
    digits: int = 15,
) -> Real:
    """The long-run cost per period, CR(δ, N)."""
    values = _exact.system(
        digits, delta=delta, zeta=zeta, mu=mu, c0=c0, c_rm=c_rm, c_pm=c_pm, c_cm=c_cm
    )
    return _value(_derived.cost_rate, values, _exact.count(n), digits)


def phi(
    delta: Number,
    n: Number,
    *,
    zeta: Number,
    mu: Number,
    c0: Number,
    c_rm: Number,
    c_pm: Number,
    c_cm: Number,
    digits: int = 15,
) -> Real:
    """Φ(δ, N): one more period costs more exactly when Φ exceeds C_PM − c_rm."""
    values = _exact.system(
        digits, delta=delta, zeta=zeta, mu=mu, c0=c0, c_rm=c_rm, c_pm=c_pm, c_cm=c_cm
    )
    return _value(_derived.phi, values, _exact.count(n), digits)


def omega(
    delta: Number,
    n: Number,
    *,
    zeta: Number,
    mu: Number,
    c0: Number,
    c_rm: Number,
    c_pm: Number,
    c_cm: Number,
    digits: int = 15,
) -> Real:
    """Ω(δ, N): for N ≥ 2, a higher δ costs more exactly when Ω exceeds C_PM − c_rm."""
    values = _exact.system(
        digits, delta=delta, zeta=zeta, mu=mu, c0=c0, c_rm=c_rm, c_pm=c_pm, c_cm=c_cm
    )
    return _value(_derived.omega, values, _exact.count(n), digits)


def optimal_n(
    delta: Number, *, zeta: Number, mu: Number, c0: Number, c_rm: Number, c_pm: Number, c_cm: Number
) -> int | float:
    """The least N that minimises CR(δ, N), or `math.inf`."""
    values = _exact.system(1, delta=delta, zeta=zeta, mu=mu, c0=c0, c_rm=c_rm, c_pm=c_pm, c_cm=c_cm)
    if not _exceeds_k(_derived.phi, values, math.inf):
        return math.inf
    low, high = 0, 1
    while not _exceeds_k(_derived.phi, values, high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if _exceeds_k(_derived.phi, values, middle) else (middle, high)
    return high


def optimal_delta(
    n: Number,
    *,
    zeta: Number,
    mu: Number,
    c0: Number,
    c_rm: Number,
    c_pm: Number,
    c_cm: Number,
    digits: int = 15,
) -> Real:
    """The δ that minimises CR(δ, N), which may be ζ. For N = 1 every δ costs the same."""
    values = _exact.system(
        digits, zeta=zeta, delta=zeta, mu=mu, c0=c0, c_rm=c_rm, c_pm=c_pm, c_cm=c_cm
    )
    count = _exact.count(n)
    if not _exceeds_k(_derived.omega, values, count):
        return _exact.settled(lambda: _exact.real(values["zeta"]), digits)

    def excess(delta: Real) -> Real:
        at = values | {"delta": _exact.exact("delta", delta)}
        return mp.log(
            _evaluate(_derived.omega, at, count) / _exact.real(values["c_pm"] - values["c_rm"])
        )

    return _exact.settled(
        lambda: _exact.increasing_root(excess, _exact.real(values["zeta"])), digits
    )


def _length(values: dict[str, Real]) -> Real:
    return values["length"]


def _failure(values: dict[str, Real]) -> Real:
    return values["survival"] * (1 - values["g"])


def _exceeds_k(formula: _Formula, values: _Values, n: int | float) -> bool:
    k = values["c_pm"] - values["c_rm"]
    if n == math.inf and values["delta"] == values["zeta"]:
        # The one case in which the two can be equal, and it is rational.
        return (values["c_cm"] - values["c_pm"]) * values["delta"] / values["mu"] > k
    for digits in (20, 100, 1000):
        gap = (
            _exact.exact("the value", max(_value(formula, values, n, digits), mpf(float(k)) / 4))
            - k
        )
        if abs(gap) * 10 ** (digits - 2) > k:
            break
    return gap > 0


def _value(formula: _Formula, values: _Values, n: int | float, digits: int) -> Real:
    return _exact.settled(lambda: _evaluate(formula, values, n), digits)


def _evaluate(formula: _Formula, values: _Values, n: int | float) -> Real:
    x = values["delta"] / values["mu"]
    if x == 0 and formula in (_derived.phi, _derived.omega):
        return mpf(0)
    gap = (values["zeta"] - values["delta"]) / values["mu"]
    # Exponentials lose as many bits as their arguments have; for a small x, Φ loses those of 1/x.
    lost = (int(x + gap) + (0 if n == math.inf else int(n))).bit_length() + (
        int(1 / x).bit_length() if x else 0
    )
    with mp.extraprec(2 * lost):
        inputs = {name: _exact.real(value) for name, value in values.items()}
        inputs |= {
            "k": _exact.real(values["c_pm"] - values["c_rm"]),
            "survival": mp.exp(-_exact.real(gap)),
        }
        # The formulas take the difference of these two, which must not be rounded away.
        inputs |= {"c_cm": _exact.real(values["c_cm"] - values["c_pm"]), "c_pm": mpf(0)}
        u = _exact.real(x)
        if n == math.inf or x == 0:
            negligible = mpf(2) ** (-2 * mp.prec)
            return formula(inputs | {"length": 1 + u, "g": negligible, "g_after": mpf(0)})
        mass = mp.exp(n * mp.log(u) - u - mp.loggamma(n + 1))
        if x < n:
            g_after = mass * _series(lambda k: u / (n + k))
            g, extra = g_after + mass, 0
        else:
            short = mass * _series(lambda k: (n + 1 - k) / u)
            extra = max(0, -int(mp.mag(short))) if formula in (_derived.phi, _failure) else 0
            g = mp.fsub(1, short, prec=mp.prec + extra)
            g_after = mp.fsub(g, mass, prec=mp.prec + extra)
        length = (1 - g) * (1 + u) + n * g_after
        with mp.extraprec(extra):
            return formula(inputs | {"length": length, "g": g, "g_after": g_after})


def _series(ratio: Callable[[int], Real]) -> Real:
    """Σ over k ≥ 1 of the products of the first k ratios, which fall from 1 or below."""
    total, term, k = mpf(0), ratio(1), 1
    while term * k > total * mp.eps:
        total, k = total + term, k + 1
        term *= ratio(k)
    return total
