"""Convergence, and the sums of hypergeometric series."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp

from .operators import Expr, Stuck, loop, unpack

if TYPE_CHECKING:
    from .normal_form import NormalForm
    from .summands import Summand

Quotient = tuple[Expr, Expr]


def term_quotient(summand: Summand, index: Expr) -> Quotient | None:
    """t(k+1)/t(k) as two polynomials, if the kernel is hypergeometric."""
    above, below = summand.ratio, sp.S.One
    for base, power in summand.powers.items():
        if not power.is_Integer:
            return None
        if isinstance(base, sp.gamma):
            argument = base.args[0]
            slope = sp.diff(argument, index)
            if not slope.is_Integer:
                return None
            steps = range(slope) if slope > 0 else range(slope, 0)
            factor = sp.Mul(*(argument + step for step in steps))
            pair = (factor, sp.S.One) if slope > 0 else (sp.S.One, factor)
        elif base.is_polynomial(index):
            pair = (base.xreplace({index: index + 1}), base)
        else:
            return None
        top, bottom = pair if power > 0 else pair[::-1]
        above, below = above * top ** abs(power), below * bottom ** abs(power)
    return above, below


def limiting_ratio(quotient: Quotient, index: Expr) -> Expr:
    above, below = (sp.Poly(part, index) for part in quotient)
    if above.degree() == below.degree():
        return above.LC() / below.LC()
    return sp.S.Zero if above.degree() < below.degree() else sp.oo


def inside_unit_circle(form: NormalForm, value: Expr) -> bool:
    if value == 0 or value == sp.oo:
        return bool(value == 0)
    facts = form.facts
    if facts.is_real(value):
        return facts.positive(1 - value) and facts.positive(1 + value)
    return facts.proves(sp.Lt(sp.Abs(value), 1, evaluate=False))


def decays_geometrically(form: NormalForm, quotient: Quotient | None, index: Expr) -> bool:
    return quotient is not None and inside_unit_circle(form, limiting_ratio(quotient, index))


def tends_to_zero(form: NormalForm, summand: Summand, index: Expr) -> bool:
    if decays_geometrically(form, term_quotient(summand, index), index):
        return True
    if summand.ratio not in (1, -1) or not all(
        base.is_polynomial(index) for base in summand.powers
    ):
        return False
    growth = sum(sp.degree(base, index) * power for base, power in summand.powers.items())
    return form.facts.positive(-growth - sp.degree(summand.polynomial, index))


def natural_end(summand: Summand, index: Expr, stop: Expr) -> Expr | None:
    """The index, a fixed distance from `stop`, from which 1/Γ(n − k + 1) makes the terms vanish."""
    for base, power in summand.powers.items():
        if isinstance(base, sp.gamma) and power.is_negative and sp.diff(base.args[0], index) == -1:
            end = base.args[0].xreplace({index: 0})
            others = [b for b, p in summand.powers.items() if b != base and p.is_positive]
            falling = any(
                isinstance(b, sp.gamma) and sp.diff(b.args[0], index).is_negative for b in others
            )
            if sp.expand(stop - end).is_Integer and not falling:
                return end
    return None


def partial_sum(form: NormalForm, term: Expr, index: Expr, start: int, stop: Expr) -> Expr:
    """The sum of `term` from `start` up to, and without, `stop`, as an atom."""
    if term == 1 / index:
        return sp.harmonic(stop) - 1 / stop
    return loop(sp.Sum, term, index, start, stop - 1)


def closed_form(
    form: NormalForm, summand: Summand, monomial: Expr, index: Expr, start: int, end: Expr = sp.oo
) -> Expr | None:
    """The whole series from `start`, whose terms vanish from `end` on."""
    kernel = monomial * summand.kernel(index)
    if (known := _zeta_series(form, summand, monomial, index, start)) is not None:
        return known
    quotient = term_quotient(summand, index)
    if quotient is None or monomial != 1:
        return None
    first = kernel.xreplace({index: sp.Integer(start)})
    parameters = [
        _linear_factors(part.xreplace({index: index + start}), index) for part in quotient
    ]
    if first == 0 or parameters[0] is None or parameters[1] is None:
        return None
    (scale, upper), (divisor, lower) = parameters[0], parameters[1]
    upper, z = [*upper, sp.S.One], sp.factor(scale / divisor)
    for shared in list(lower):
        if shared in upper:
            upper.remove(shared)
            lower.remove(shared)
    value = _hypergeometric(form, upper, lower, z, terminates=end != sp.oo)
    if value is None:
        return None
    form.require_defined(first)
    form.note(
        "the binomial theorem" if len(upper) == 1 and not lower and end != sp.oo else "known series"
    )
    return first * value


def _linear_factors(polynomial: Expr, index: Expr) -> tuple[Expr, list[Expr]] | None:
    """(c, [a, b, ...]) with polynomial = c (k + a)(k + b)..."""
    scale, roots = sp.S.One, []
    for factor in sp.Mul.make_args(polynomial):
        if index not in factor.free_symbols:
            scale *= factor
            continue
        base, count = factor.as_base_exp()
        if sp.degree(base, index) != 1:
            return None
        slope = sp.diff(base, index)
        scale *= slope**count
        roots += [sp.expand(base.xreplace({index: 0}) / slope)] * int(count)
    return scale, roots


def _hypergeometric(
    form: NormalForm, upper: list[Expr], lower: list[Expr], z: Expr, terminates: bool
) -> Expr | None:
    facts = form.facts
    if not upper and not lower:
        return sp.exp(z)
    inside = len(upper) <= len(lower) or (
        len(upper) == len(lower) + 1 and inside_unit_circle(form, z)
    )
    if len(upper) == 1 and not lower and (inside or terminates):
        if terminates:
            form.require_defined(1 / (1 - z) if z != 1 else 1 / upper[0])
        return sp.factor(1 - z) ** -upper[0] if z != 1 else sp.S.Zero
    if len(upper) == 2 and len(lower) == 1 and z == 1:
        (a, b), c = upper, lower[0]
        if facts.positive(c - a - b) and facts.positive(c):
            return sp.gamma(c) * sp.gamma(c - a - b) / (sp.gamma(c - a) * sp.gamma(c - b))
    if terminates or not inside:
        return None
    if all(parameter.is_Rational for parameter in upper + lower) and facts.is_real(z):
        signs = facts.signs(z)
        side = -1 if signs <= {-1, 0} else 1
        x = sp.Dummy(positive=True) if signs <= {side, 0} else sp.Dummy()
        expanded = sp.hyperexpand(sp.hyper(upper, lower, side * x))
        if not expanded.has(sp.hyper, sp.exp_polar, sp.polar_lift, sp.Piecewise):
            form.rely_on_sympy()
            return expanded.xreplace({x: side * z})
    return sp.hyper(upper, lower, z)


def _zeta_series(
    form: NormalForm, summand: Summand, monomial: Expr, index: Expr, start: int
) -> Expr | None:
    if len(summand.powers) != 1 or monomial != 1:
        return None
    ((base, power),) = summand.powers.items()
    slope = sp.diff(base, index) if base.is_polynomial(index) else index
    first, facts = base.xreplace({index: sp.Integer(start)}), form.facts
    if index in slope.free_symbols | power.free_symbols or not facts.positive(slope):
        return None
    if not facts.positive(first):
        return None
    offset, scale = first / slope, slope**power * summand.ratio**start
    if summand.ratio == 1 and facts.positive(-1 - sp.re(power)):
        value = sp.zeta(-power, offset) if offset != 1 else sp.zeta(-power)
    elif summand.ratio == -1 and power == -1:
        value = (sp.polygamma(0, (offset + 1) / 2) - sp.polygamma(0, offset / 2)) / 2
    elif summand.ratio == -1 and offset == 1 and facts.positive(-sp.re(power)):
        value = (1 - 2 ** (1 + power)) * sp.zeta(-power)
    elif offset == 1 and inside_unit_circle(form, summand.ratio):
        z = summand.ratio
        value = (-sp.log(1 - z) if power == -1 else sp.polylog(-power, z)) / z
    else:
        return None
    form.note("known series")
    return scale * value


def interchange(form: NormalForm, body: Expr, index: Expr, low: Expr, high: Expr) -> Expr | None:
    """Σ_{j≥a} Σ_{i≥j+c} t(i) = Σ_{i≥a+c} (i − a − c + 1) t(i), for terms of one sign (Tonelli)."""
    if high != sp.oo:
        return None
    inside = form.under(form.facts.within(index, low, high))
    try:
        constant, tail = inside.unfolded(body).as_independent(index, as_Add=False)
    except Stuck:
        return None
    if not isinstance(tail, sp.Sum):
        return None
    term, inner, first, last = unpack(tail)
    offset = first - index
    if last != sp.oo or index in offset.free_symbols | term.free_symbols:
        return None
    if not form.facts.within(inner, low + offset, sp.oo).nonnegative(term):
        return None
    form.note("interchanging sums")
    return constant * form.of(
        loop(sp.Sum, (inner - low - offset + 1) * term, inner, low + offset, sp.oo)
    )
