"""Limits, from the limits of the parts. Tails of series vanish like their first terms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp

from . import series
from .operators import Expr, Stuck, loop, unpack
from .summands import summand_of
from .terms import split

if TYPE_CHECKING:
    from .normal_form import NormalForm


def reduce_limit(form: NormalForm, x: Expr, body: Expr, point: Expr, side: Expr) -> Expr:
    form.note("limits")
    near = form.under(form.facts.near(x, point, int(side)))
    body = near.unfolded(body)
    if point.is_finite and form.is_continuous_at(body, x, point):
        return form.of(body.xreplace({x: point}))
    try:
        return _Limit(form, near, x, point, side).of(body)
    except Stuck:
        return _by_sympy(form, near.of(body), x, point, side)


class _Limit:
    def __init__(
        self, form: NormalForm, near: NormalForm, x: Expr, point: Expr, side: Expr
    ) -> None:
        self.form, self.near, self.x, self.point, self.side = form, near, x, point, side

    def of(self, expr: Expr) -> Expr:
        x, form = self.x, self.form
        if x not in expr.free_symbols:
            return form.of(expr)
        if expr == x:
            return self.point
        if isinstance(expr, sp.Sum) and self.point == sp.oo:
            return self._sum(expr)
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow and x not in expr.exp.free_symbols:
            return self._power(self.of(expr.base), expr)
        if isinstance(expr, sp.atan | sp.erf | sp.erfc | sp.tanh):
            inner = self.of(expr.args[0])
            if inner.is_infinite or form.facts.is_real(inner):
                return expr.func(inner)
        if not (expr.is_Add or isinstance(expr, sp.exp)):
            raise Stuck("the limit of this function is not known")
        return _determinate(expr.func(*map(self.of, expr.args)))

    def _power(self, base: Expr, power: Expr) -> Expr:
        facts, exponent = self.form.facts, power.exp
        if base == sp.oo or (base == 0 and self.near.facts.positive(power.base)):
            signs = facts.signs(exponent)
            if signs in ({1}, {-1}):
                return sp.oo if (base == sp.oo) == (signs == {1}) else sp.S.Zero
        elif base.is_finite is not False and exponent.is_Integer:
            if exponent > 0 or self._is_nonzero(base, power.base):
                return base**exponent
        elif facts.positive(base):
            return base**exponent
        raise Stuck("a power is indeterminate")

    def _is_nonzero(self, limit: Expr, original: Expr) -> bool:
        return limit != 0 and self.form.facts.nonzero(sp.factor(sp.powsimp(sp.expand(limit))))

    def _sum(self, total: Expr) -> Expr:
        body, index, low, high = unpack(total)
        x = self.x
        if x in body.free_symbols:
            raise Stuck("the terms of a sum depend on the variable of the limit")
        if x not in low.free_symbols and (high - x).is_Integer:
            value = self.form.of(loop(sp.Sum, body, index, low, sp.oo))
            if not value.has(sp.Sum):
                return value
        elif high == sp.oo and (low - x).is_Integer and self._ratio(body, index) is not None:
            return sp.S.Zero
        raise Stuck("a series is not known to converge")

    def _ratio(self, body: Expr, index: Expr) -> Expr | None:
        """The limit of t(k+1)/t(k), if it is less than 1 in size."""
        terms = split(body, index, self.form.facts.within(index, sp.Integer(100), sp.oo))
        quotient = (
            series.term_quotient(summand_of(terms[0], index), index) if len(terms) == 1 else None
        )
        if quotient is None or not series.decays_geometrically(self.form, quotient, index):
            return None
        return series.limiting_ratio(quotient, index)

    def _product(self, product: Expr) -> Expr:
        constant, varying = product.as_independent(self.x, as_Add=False)
        settled, rest = self.form.of(constant), sp.S.One
        for factor in sp.Mul.make_args(varying):
            base, power = factor.as_base_exp()
            if power.is_Integer and (first := self._first_term_of_tail(base)) is not None:
                rest *= first**power
                continue
            try:
                value = self.of(factor)
            except Stuck:
                value = sp.oo
            if value.is_infinite or value == 0:
                rest *= factor
            else:
                settled *= value
        if rest == 1:
            return settled
        value = self._indeterminate(rest)
        if value.is_infinite:
            signs = self.form.facts.signs(settled)
            if signs not in ({1}, {-1}):
                raise Stuck("an infinite limit has a factor of unknown sign")
            return value * min(signs)
        return settled * value

    def _first_term_of_tail(self, expr: Expr) -> Expr | None:
        """A tail whose terms fall in the ratio r is asymptotic to its first term over 1 − r."""
        if not isinstance(expr, sp.Sum) or self.point != sp.oo:
            return None
        body, index, low, high = unpack(expr)
        if high != sp.oo or not (low - self.x).is_Integer or self.x in body.free_symbols:
            return None
        ratio = self._ratio(body, index)
        return None if ratio is None else body.xreplace({index: low}) / (1 - ratio)

    def _indeterminate(self, expr: Expr) -> Expr:
        x = self.x
        try:
            return _determinate(sp.Mul(*map(self.of, sp.Mul.make_args(expr))))
        except Stuck:
            if not (x.is_integer and self.point == sp.oo):
                raise
        terms = split(expr, x, self.near.facts)
        if all(series.tends_to_zero(self.form, summand_of(term, x), x) for term in terms):
            return sp.S.Zero
        raise Stuck("a product is indeterminate")


def _determinate(value: Expr) -> Expr:
    if value.has(sp.nan, sp.zoo) or (
        value.has(sp.oo, -sp.oo) and not value.is_Atom and not value.is_Add
    ):
        raise Stuck("a limit is indeterminate")
    if value.is_Add and (infinite := [term for term in value.args if term.is_infinite]):
        return infinite[0]
    return value


def _by_sympy(form: NormalForm, body: Expr, x: Expr, point: Expr, side: Expr) -> Expr:
    if body.has(sp.Sum, sp.Integral, sp.Piecewise, sp.core.function.AppliedUndef):
        raise Stuck("SymPy's limits are used on closed forms only")
    form.rely_on_sympy()
    signed, back = form.with_signs(body)
    variable = (
        sp.Dummy(positive=True, integer=x.is_integer) if point == sp.oo else sp.Dummy(real=True)
    )
    place = point.xreplace({original: dummy for dummy, original in back.items()})
    direction = (
        "-" if point == sp.oo else "+" if point == -sp.oo else {1: "+", -1: "-", 0: "+-"}[int(side)]
    )
    inner = {dummy: variable for dummy, original in back.items() if original == x} | {x: variable}
    value = sp.limit(signed.xreplace(inner), variable, place, direction)
    if value.has(sp.Limit, sp.AccumBounds, sp.nan, sp.zoo):
        raise Stuck("SymPy finds no limit")
    return value.xreplace(back)
