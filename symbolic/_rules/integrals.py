"""A normal form for integrals: linearity, a table of known integrals, and linear substitution."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp

from .operators import Expr, Stuck, loop, unpack
from .terms import Term, split

if TYPE_CHECKING:
    from .normal_form import NormalForm


def reduce_integral(form: NormalForm, body: Expr, x: Expr, low: Expr, high: Expr) -> Expr:
    if low == high:
        return sp.S.Zero
    inside = form.under(form.facts.between(x, low, high))
    total = sp.S.Zero
    for term in split(inside.of(body), x, inside.facts):
        if not term.constant.has(x):
            total += term.constant * _integrate(
                form, Term(sp.S.One, term.exponent, term.powers), x, low, high
            )
            continue
        raise Stuck("a constant factor depends on the variable")
    return total


def _integrate(form: NormalForm, term: Term, x: Expr, low: Expr, high: Expr) -> Expr:
    for name, rule in TABLE:
        if (value := rule(form, term, x, low, high)) is not None:
            form.note(name)
            return value
    form.note("linearity of integrals")
    return loop(sp.Integral, term.kernel(), x, low, high)


def _coefficients(expr: Expr, x: Expr, degree: int) -> list[Expr] | None:
    """The coefficients, lowest first, if `expr` is a polynomial of at most this degree."""
    if not expr.is_polynomial(x) or sp.degree(expr, x) > degree:
        return None
    return [sp.factor(sp.expand(expr).coeff(x, n)) for n in range(degree + 1)]


def _term_by_term(form: NormalForm, term: Term, x: Expr, low: Expr, high: Expr) -> Expr | None:
    """A finite sum comes out of the integral."""
    for base, power in term.powers.items():
        if isinstance(base, sp.Sum) and power == 1:
            body, index, first, last = unpack(base)
            if x in (first + last).free_symbols or (last - first).is_infinite:
                continue
            rest = (term * Term(powers={base: sp.S.NegativeOne})).kernel()
            if not form.facts.nonnegative(last - first + 1):
                continue
            return form.of(
                loop(sp.Sum, loop(sp.Integral, body * rest, x, low, high), index, first, last)
            )
    return None


def _power_of_linear(form: NormalForm, term: Term, x: Expr, low: Expr, high: Expr) -> Expr | None:
    if term.exponent != 0 or len(term.powers) > 1:
        return None
    ((base, power),) = term.powers.items() or [(x, sp.S.Zero)]
    if (line := _coefficients(base, x, 1)) is None or x in power.free_symbols:
        return None
    facts = form.facts
    polynomial = power.is_integer and facts.nonnegative(power)
    side = min(facts.between(x, low, high).signs(base))
    if not polynomial and facts.between(x, low, high).signs(base) != {
        1 if not power.is_integer else side or 2
    }:
        return None
    values = []
    for end in (low, high):
        place = sp.expand(base.xreplace({x: end})) if end.is_finite is not False else sp.oo
        if place == sp.oo or (place == 0 and not polynomial):
            if not facts.positive(sp.re(power + 1) * (1 if place == 0 else -1)):
                return None
            values.append(sp.S.Zero)
        elif not (polynomial or facts.nonzero(place) or facts.positive(sp.re(power + 1))):
            return None
        else:
            values.append(
                sp.log(side * place)
                if power == -1
                else place ** (power + 1) / (power + 1)
                if place != 0
                else sp.S.Zero
            )
    form.require_defined(1 / (line[1] * (power + 1 if power != -1 else 1)))
    return (values[1] - values[0]) / line[1]


def _gamma_integral(form: NormalForm, term: Term, x: Expr, low: Expr, high: Expr) -> Expr | None:
    """x^(s−1) log^m(x) exp(−b x^c) from 0."""
    powers, facts = dict(term.powers), form.facts
    power, logs = powers.pop(x, sp.S.Zero), powers.pop(sp.log(x), sp.S.Zero)
    rate, shape = sp.factor_terms(-term.exponent).as_independent(x, as_Add=False)
    base, c = shape.as_base_exp()
    if (
        powers
        or base != x
        or low != 0
        or not (logs.is_Integer and logs >= 0)
        or x in (power + c).free_symbols
    ):
        return None
    s = sp.Dummy("s")
    if not (facts.positive(rate) and facts.is_real(c) and facts.positive(sp.re(power + 1) * c)):
        return None
    scale = rate ** (-s / c) / (c if facts.positive(c) else -c)
    if high == sp.oo and (facts.positive(c) or facts.positive(-c)):
        return sp.diff(scale * sp.gamma(s / c), s, logs).xreplace({s: power + 1})
    if logs or not facts.nonnegative(high) or not (facts.positive(c) or facts.positive(-c)):
        return None
    incomplete = sp.lowergamma if facts.positive(c) else sp.uppergamma
    order = sp.cancel((power + 1) / c)
    return form.of(scale.xreplace({s: power + 1}) * incomplete(order, rate * high**c))


def _gaussian(form: NormalForm, term: Term, x: Expr, low: Expr, high: Expr) -> Expr | None:
    """x^n exp(b x + c x²), by differentiating in b."""
    powers, facts = dict(term.powers), form.facts
    n = powers.pop(x, sp.S.Zero)
    exponent = _coefficients(term.exponent, x, 2)
    if powers or exponent is None or not (n.is_Integer and 0 <= n <= 12):
        return None
    _, linear, square = exponent
    b, values = sp.Dummy("b"), []
    if square != 0 and not facts.positive(-square):
        return None
    for end in (low, high):
        if square != 0:
            root = sp.sqrt(-square)
            error = (
                sp.erf(root * end - b / (2 * root)) if end.is_finite is not False else sp.sign(end)
            )
            values.append(sp.sqrt(sp.pi) / (2 * root) * sp.exp(-(b**2) / (4 * square)) * error)
        elif end.is_finite is not False:
            values.append(sp.exp(b * end) / b)
        elif facts.positive(-sp.sign(end) * sp.re(linear)):
            values.append(sp.S.Zero)
        else:
            return None
    if square == 0:
        form.require_defined(1 / linear)
    return sp.diff(values[1] - values[0], b, n).xreplace({b: linear})


def _beta_integral(form: NormalForm, term: Term, x: Expr, low: Expr, high: Expr) -> Expr | None:
    powers, facts = dict(term.powers), form.facts
    if term.exponent != 0 or low != 0 or any(x in power.free_symbols for power in powers.values()):
        return None
    a = powers.pop(x, sp.S.Zero) + 1
    if len(powers) != 1 or not facts.positive(sp.re(a)):
        return None
    ((base, power),) = powers.items()
    if (line := _coefficients(base, x, 1)) is None or not facts.positive(line[0]):
        return None
    if high == sp.oo and facts.positive(line[1]):
        b, width = -power - a, line[0] / line[1]
    elif high != sp.oo and sp.cancel(base.xreplace({x: high})) == 0 and facts.positive(high):
        b, width = power + 1, high
    else:
        return None
    if not facts.positive(sp.re(b)):
        return None
    return line[0] ** power * width**a * sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)


def _waves(form: NormalForm, term: Term, x: Expr, low: Expr, high: Expr) -> Expr | None:
    """Sines and cosines of linear arguments, as exponentials."""
    waves = (sp.sin, sp.cos, sp.sinh, sp.cosh)
    others = [
        b
        for b, p in term.powers.items()
        if not (p.is_Integer and p > 0 and (b == x or isinstance(b, waves)))
    ]
    linear = all(_coefficients(b.args[0], x, 1) for b in term.powers if isinstance(b, waves))
    if others or not linear or not any(isinstance(base, waves) for base in term.powers):
        return None
    value = reduce_integral(form, term.kernel().rewrite(waves, sp.exp), x, low, high)
    return None if value.has(sp.Integral) else value


def _exponential_substitution(
    form: NormalForm, term: Term, x: Expr, low: Expr, high: Expr
) -> Expr | None:
    """u = log x or u = exp x, when the integrand is built on one of them."""
    kernel, u = term.kernel(), sp.Dummy("u", real=True)
    if (
        term.exponent.has(sp.log(x))
        and form.facts.nonnegative(low)
        and form.facts.nonnegative(high)
    ):
        changed = kernel.xreplace({sp.log(x): u}).xreplace({x: sp.exp(u)}) * sp.exp(u)
        ends = [sp.log(end) if end != 0 else -sp.oo for end in (low, high)]
    elif any(e.args[0].is_polynomial(x) and e.has(x) for e in term.exponent.atoms(sp.exp)) and set(
        term.powers
    ) <= {x}:
        changed, ends = kernel.xreplace({x: sp.log(u)}) / u, [sp.exp(low), sp.exp(high)]
    else:
        return None
    value = reduce_integral(form, changed, u, *ends)
    return None if value.has(sp.Integral) else value


Rule = Callable[["NormalForm", Term, Expr, Expr, Expr], Expr | None]
TABLE: list[tuple[str, Rule]] = [
    ("termwise integration", _term_by_term),
    ("the power rule", _power_of_linear),
    ("exponential integrals", _gaussian),
    ("the gamma integral", _gamma_integral),
    ("the beta integral", _beta_integral),
    ("rewriting to exponentials", _waves),
    ("substitution", _exponential_substitution),
]
