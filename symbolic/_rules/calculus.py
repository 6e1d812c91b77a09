"""Equalities by differentiation and by a change of variable."""

from __future__ import annotations

import sympy as sp

from . import equalities
from .normal_form import JUMPING, NormalForm
from .operators import Approach, Expr, binder, loop, unpack


def equal_derivatives(form: NormalForm, expr: Expr, depth: int) -> bool:
    """The derivative vanishes on an interval, and the value at one point or end of it."""
    facts, reduced = form.facts, form.of(expr)
    inverses = (
        sp.Integral,
        sp.asin,
        sp.acos,
        sp.atan,
        sp.erf,
        sp.lowergamma,
        sp.polylog,
        sp.Ei,
        sp.betainc,
    )
    if depth or not reduced.has(*inverses) or reduced.has(*JUMPING, sp.Abs):
        return False
    for x in sorted(
        (s for s in reduced.free_symbols if s.is_real and not s.is_integer), key=sp.default_sort_key
    ):
        about = [fact for fact in facts.known if fact.has(x)]
        is_interval = all(
            isinstance(f, sp.Lt | sp.Le | sp.Gt | sp.Ge) and not sp.diff(f.lhs - f.rhs, x).has(x)
            for f in about
        )
        moves_ends = all(not total.function.has(x) for total in reduced.atoms(sp.Integral))
        if (
            not is_interval
            or not moves_ends
            or not facts.is_real(reduced.replace(sp.Integral, lambda *_: sp.S.Zero))
        ):
            continue
        if not all(
            _is_smooth_inside(form, part, x) for part in reduced.atoms(sp.Pow, *inverses[1:4])
        ):
            continue
        if not equalities.is_zero(
            sp.diff(reduced, x), facts, form.ledger, depth + 1, thorough=False
        ):
            continue
        form.rely_on_sympy()
        if any(_vanishes_at(form, reduced, x, place, about) for place in (0, 1, sp.oo, -sp.oo)):
            return True
    return False


def _is_smooth_inside(form: NormalForm, part: Expr, x: Expr) -> bool:
    if not part.has(x) or not part.is_Pow or not part.exp.is_negative:
        return True
    return form.facts.nonzero(part.base)


def _vanishes_at(form: NormalForm, expr: Expr, x: Expr, place: Expr, about: list[Expr]) -> bool:
    place = sp.S(place)
    gaps = [(fact.gts - fact.lts).xreplace({x: place}) for fact in about]
    if not all(
        gap == sp.oo
        or (not gap.has(sp.oo, -sp.oo, sp.nan) and form.facts.nonnegative(gap) and not gap.has(x))
        for gap in gaps
    ):
        return False
    empty = {
        total: sp.S.Zero
        for total in expr.atoms(sp.Integral)
        if total.limits[-1][1].xreplace({x: place}) == total.limits[-1][2].xreplace({x: place})
    }
    rest = expr.xreplace(empty)
    if any(total.has(x) for total in rest.atoms(sp.Integral)):
        return False
    side = 1 if form.facts.nonnegative(x - place) else -1
    fresh = sp.Dummy(real=True)
    limit = binder(
        Approach, fresh, rest.xreplace({x: fresh}), place, side if place.is_finite else 0
    )
    return equalities.is_zero(limit, form.facts, form.ledger, 1, thorough=False)


def substitution(form: NormalForm, expr: Expr, depth: int) -> bool:
    """Map every finite range onto (0, 1), and compare the integrands."""
    reduced = form.of(expr)

    def on_unit_interval(total: Expr) -> Expr:
        body, x, low, high = unpack(total)
        if not (low.is_finite and high.is_finite):
            return total
        return loop(sp.Integral, (high - low) * body.xreplace({x: low + (high - low) * x}), x, 0, 1)

    def reflected(total: Expr) -> Expr:
        body, x, low, high = unpack(total)
        return (
            loop(sp.Integral, body.xreplace({x: -x}), x, -high, -low)
            if form.facts.nonnegative(-high)
            else total
        )

    if not reduced.has(sp.Integral):
        return False
    totals = reduced.atoms(sp.Integral)
    return any(
        form.is_zero(reduced.xreplace({total: change(total) for total in totals}))
        for change in (on_unit_interval, lambda total: on_unit_interval(reflected(total)))
    )
