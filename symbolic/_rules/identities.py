"""Identities that bring each special function to one member of its family.

An entry takes the facts and a function's arguments, and gives an equal expression or None.
"""

import math
from collections.abc import Callable

import sympy as sp

from .facts import Facts
from .operators import Expr

MAX_SHIFT = 40


def _offset(argument: Expr) -> tuple[Expr, int]:
    """argument = rest + n, where the constant term of rest is in (0, 1]."""
    argument = sp.expand(argument)
    shift = math.ceil(argument.as_coeff_Add(rational=True)[0]) - 1
    return (argument - shift, shift) if abs(shift) <= MAX_SHIFT else (argument, 0)


def _steps(start: Expr, count: int) -> list[Expr]:
    """The integers passed on the way from `start` to `start + count`, lower end included."""
    return [start + k for k in (range(count) if count > 0 else range(count, 0))]


def _gamma(facts: Facts, z: Expr) -> Expr | None:
    rest, shift = _offset(z)
    if shift:
        return sp.gamma(rest) * sp.Mul(*_steps(rest, shift)) ** sp.sign(shift)
    constant, varying = rest.as_coeff_Add(rational=True)
    if varying != 0 and varying.as_content_primitive()[0] % 2 == 0:
        return 2 ** (z - 1) * sp.gamma(z / 2) * sp.gamma((z + 1) / 2) / sp.sqrt(sp.pi)
    reflects = varying.could_extract_minus_sign() if varying != 0 else 2 * constant > 1
    if reflects and not any(symbol.is_integer for symbol in z.free_symbols):
        return sp.pi / (sp.sin(sp.pi * z) * sp.gamma(1 - z))
    return None


def _polygamma(facts: Facts, m: Expr, z: Expr) -> Expr | None:
    rest, shift = _offset(z)
    if not shift or not m.is_integer:
        return None
    steps = sum(step ** (-m - 1) for step in _steps(rest, shift))
    return sp.polygamma(m, rest) + sp.sign(shift) * (-1) ** m * sp.gamma(m + 1) * steps


def _zeta(facts: Facts, s: Expr, a: Expr = sp.S.One) -> Expr | None:
    rest, shift = _offset(a)
    if not shift or (a.is_number and not a.is_positive):
        return sp.zeta(s) if a is not sp.S.One and a == 1 else None
    base = sp.zeta(s) if rest == 1 else sp.zeta(s, rest)
    return base - sp.sign(shift) * sum(step**-s for step in _steps(rest, shift))


def _lower_gamma(facts: Facts, s: Expr, x: Expr) -> Expr | None:
    _, shift = _offset(s)
    if shift > 0:
        return (s - 1) * sp.lowergamma(s - 1, x) - x ** (s - 1) * sp.exp(-x)
    return (sp.lowergamma(s + 1, x) + x**s * sp.exp(-x)) / s if shift else None


def _bessel(function: type, first: int, second: int) -> Callable[..., Expr | None]:
    """f(ν+1) = first · (2ν/z) f(ν) + second · f(ν−1), down to the orders in (−1, 1]."""

    def recurrence(facts: Facts, order: Expr, z: Expr) -> Expr | None:
        _, shift = _offset(order)
        if shift > 0:
            return first * 2 * (order - 1) / z * function(order - 1, z) + second * function(
                order - 2, z
            )
        if shift < -1:
            return second * (
                function(order + 2, z) - first * 2 * (order + 1) / z * function(order + 1, z)
            )
        if order.is_Rational and order.q == 2 and facts.positive(z):
            x = sp.Dummy(positive=True)
            closed = sp.besselsimp(function(order, x))
            return None if closed.has(function) else closed.xreplace({x: z})
        return None

    return recurrence


def _absolute(facts: Facts, x: Expr) -> Expr | None:
    signs = facts.signs(x)
    if signs <= {0, 1} or signs <= {0, -1}:
        return x if 1 in signs else -x
    if x.is_Mul:
        return sp.Mul(*map(sp.Abs, x.args))
    if x.is_Pow and x.exp.is_real:
        return sp.Abs(x.base) ** x.exp
    if isinstance(x, sp.exp):
        return sp.exp(sp.re(x.args[0]))
    return None


def _sign(facts: Facts, x: Expr) -> Expr | None:
    return sp.Integer(min(facts.signs(x))) if len(facts.signs(x)) == 1 else None


def _extreme(direction: int) -> Callable[..., Expr | None]:
    def choose(facts: Facts, *args: Expr) -> Expr | None:
        winners = (a for a in args if all(facts.nonnegative(direction * (a - b)) for b in args))
        return next(winners, None)

    return choose


def _by_exponentials(expr_type: type) -> Callable[..., Expr]:
    def rewrite(facts: Facts, z: Expr) -> Expr:
        u = sp.Dummy()
        return expr_type(u).rewrite(sp.exp).xreplace({u: z})

    return rewrite


def _binomial(facts: Facts, n: Expr, k: Expr) -> Expr | None:
    if n.is_integer and n.is_negative:
        return (
            (-1) ** k * sp.binomial(k - n - 1, k) if k.is_integer and facts.nonnegative(k) else None
        )
    return sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1))


def _falling(facts: Facts, z: Expr, n: Expr) -> Expr | None:
    return None if z.is_integer and z.is_negative else sp.gamma(z + 1) / sp.gamma(z - n + 1)


def _rising(facts: Facts, z: Expr, n: Expr) -> Expr | None:
    return None if z.is_integer and z.is_nonpositive else sp.gamma(z + n) / sp.gamma(z)


def _double_factorial(facts: Facts, n: Expr) -> Expr | None:
    if n.is_even:
        return 2 ** (n / 2) * sp.gamma(n / 2 + 1)
    return sp.gamma(n + 2) / (2 ** ((n + 1) / 2) * sp.gamma((n + 3) / 2)) if n.is_odd else None


_TRIGONOMETRIC = (
    sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech,
    sp.csch,
)  # fmt: skip
IDENTITIES: dict[type, Callable[..., Expr | None]] = {
    **{function: _by_exponentials(function) for function in _TRIGONOMETRIC},
    sp.gamma: _gamma,
    sp.factorial: lambda facts, n: sp.gamma(n + 1),
    sp.factorial2: _double_factorial,
    sp.binomial: _binomial,
    sp.RisingFactorial: _rising,
    sp.FallingFactorial: _falling,
    sp.loggamma: lambda facts, z: sp.log(sp.gamma(z)) if facts.positive(z) else None,
    sp.polygamma: _polygamma,
    sp.harmonic: lambda facts, n, m=1: sp.polygamma(0, n + 1) + sp.EulerGamma if m == 1 else None,
    sp.zeta: _zeta,
    sp.lowergamma: _lower_gamma,
    sp.uppergamma: lambda facts, s, x: (
        sp.gamma(s) - sp.lowergamma(s, x) if facts.positive(s) else None
    ),
    sp.erfc: lambda facts, z: 1 - sp.erf(z),
    sp.acos: lambda facts, z: sp.pi / 2 - sp.asin(z),
    sp.asinh: lambda facts, z: sp.log(z + sp.sqrt(z**2 + 1)) if facts.is_real(z) else None,
    sp.acosh: lambda facts, z: sp.log(z + sp.sqrt(z**2 - 1)) if facts.nonnegative(z - 1) else None,
    sp.atanh: lambda facts, z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
    sp.besselj: _bessel(sp.besselj, 1, -1),
    sp.bessely: _bessel(sp.bessely, 1, -1),
    sp.besseli: _bessel(sp.besseli, -1, 1),
    sp.besselk: _bessel(sp.besselk, 1, 1),
    sp.Abs: _absolute,
    sp.sign: _sign,
    sp.Max: _extreme(1),
    sp.Min: _extreme(-1),
}


def rewrite_function(expr: Expr, facts: Facts) -> Expr | None:
    identity = IDENTITIES.get(type(expr))
    rewritten = identity(facts, *expr.args) if identity else None
    return None if rewritten is None or rewritten == expr else rewritten
