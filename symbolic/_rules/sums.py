"""A normal form for sums.

Each term is brought to a polynomial times a standard kernel t, by shifting the index. The
polynomial is reduced as far as telescoping allows. What is left is written with the partial sums
F(n) = t(0) + ... + t(n−1), whose arguments lose their constant by F(n+1) = F(n) + t(n).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp

from . import series
from .operators import Expr, Stuck, loop, unpack
from .summands import (
    Summand,
    moved,
    partial_fractions,
    standard_position,
    summand_of,
)
from .terms import Geometric, split

if TYPE_CHECKING:
    from .normal_form import NormalForm

MAX_WRITTEN_OUT = 200


def reduce_sum(form: NormalForm, body: Expr, index: Expr, low: Expr, high: Expr) -> Expr:
    if (high - low).is_Integer and -1 <= high - low < MAX_WRITTEN_OUT:
        return sp.Add(*(form.of(body.xreplace({index: low + k})) for k in range(high - low + 1)))
    if (zero_power := _only_term(body, index, low, high, form)) is not None:
        return zero_power
    if low == -sp.oo:
        inner = form.under(form.facts.within(index, low, high)).of(body)
        return sp.Add(
            *(
                t.constant * loop(sp.Sum, _plain(t.kernel()), index, low, high)
                for t in split(inner, index, form.facts)
            )
        )
    if (swapped := series.interchange(form, body, index, low, high)) is not None:
        return swapped
    inside = form.under(form.facts.within(index, low, high))
    return reduce_normal_sum(form, inside.of(body), index, low, high)


def _only_term(body: Expr, index: Expr, low: Expr, high: Expr, form: NormalForm) -> Expr | None:
    """With the factor 0^k, only the term k = 0 is left."""
    if sp.Pow(0, index) not in sp.Mul.make_args(body) or not form.facts.nonnegative(low):
        return None
    if not form.facts.nonnegative(high):
        return None
    first = form.of(body.xreplace({index: sp.S.Zero}))
    return sp.S.Zero if form.facts.positive(low) else first * form.of(sp.Pow(0, low))


def reduce_normal_sum(form: NormalForm, body: Expr, index: Expr, low: Expr, high: Expr) -> Expr:
    facts = form.facts.within(index, low, high)
    terms = [
        part for term in split(body, index, facts) for part in partial_fractions(term, index, facts)
    ]
    total = sp.S.Zero
    for term in terms:
        summand = summand_of(term, index)
        # Shifting the parts of a series separately is safe only if each part dies away.
        may_shift = high != sp.oo or len(terms) == 1 or series.tends_to_zero(form, summand, index)
        direction, shift = standard_position(summand, index, high != sp.oo) if may_shift else (1, 0)
        ends = (low - shift, high - shift) if direction > 0 else (shift - high, shift - low)
        constant = term.constant
        if (direction, shift) != (1, 0):
            form.note("shifting sums")
            constant *= summand.ratio**shift
            summand = moved(summand, index, direction, shift)
        total += constant * _Kernel(form, summand, index).sum(summand.polynomial, *ends)
    return total


def passes_ratio_test(form: NormalForm, body: Expr, index: Expr) -> bool:
    quotients = (
        series.term_quotient(summand_of(t, index), index) for t in split(body, index, form.facts)
    )
    return all(series.decays_geometrically(form, quotient, index) for quotient in quotients)


def _plain(expr: Expr) -> Expr:
    return expr.replace(Geometric, sp.Pow)


class _Kernel:
    def __init__(self, form: NormalForm, summand: Summand, index: Expr) -> None:
        self.form, self.summand, self.index = form, summand, index
        self.kernel = summand.kernel(index)
        self.quotient = series.term_quotient(summand, index)

    def at(self, expr: Expr, place: Expr) -> Expr:
        value = expr.xreplace({self.index: place})
        self.form.require_defined(value)
        return self.form.of(value)

    def sum(self, polynomial: Expr, low: Expr, high: Expr) -> Expr:
        index, total = self.index, sp.S.Zero
        partial = [b for b, p in self.summand.powers.items() if isinstance(b, sp.Sum) and p == 1]
        if (
            self.kernel in partial
            and high != sp.oo
            and (parts := self._by_parts(polynomial, low, high)) is not None
        ):
            return parts
        decays = high != sp.oo or series.decays_geometrically(self.form, self.quotient, index)
        if self.quotient is not None and decays:
            polynomial, antidifference = self._telescope(polynomial)
            if antidifference != 0:
                self.form.note("telescoping")
                total -= self.at(antidifference * self.kernel, low)
                total += self.at(antidifference * self.kernel, high + 1) if high != sp.oo else 0
        for (degree,), coefficient in sp.Poly(polynomial, index).terms():
            if coefficient != 0:
                total += coefficient * self._range(index**degree, low, high)
        return total

    def _telescope(self, polynomial: Expr) -> tuple[Expr, Expr]:
        """(r, u) with polynomial·t = r·t + Δ(u·t), and r of the least degree (Gosper's form)."""
        index = self.index
        assert self.quotient is not None
        above, below = self.quotient
        below = below.xreplace({index: index - 1})
        remainder, solved = sp.Poly(polynomial, index), sp.S.Zero
        images: dict[int, tuple[int, list[Expr]]] = {}
        for power in range(max(remainder.degree(), 0) + 2):
            image = sp.Poly(above * (index + 1) ** power - below * index**power, index)
            coefficients = [sp.cancel(c) for c in image.all_coeffs()]
            while coefficients and coefficients[0] == 0:
                coefficients.pop(0)
            if coefficients:
                images.setdefault(len(coefficients) - 1, (power, coefficients))
        left = dict(enumerate(reversed(remainder.all_coeffs())))
        for degree in sorted(left, reverse=True):
            if degree in images and (leading := sp.cancel(left[degree])) != 0:
                power, coefficients = images[degree]
                self.form.require_defined(1 / coefficients[0])
                multiple = leading / coefficients[0]
                solved += multiple * index**power
                for position, coefficient in enumerate(reversed(coefficients)):
                    left[position] = sp.cancel(left[position] - multiple * coefficient)
        return sp.Add(*(c * index**d for d, c in left.items())), solved * below

    def _by_parts(self, polynomial: Expr, low: Expr, high: Expr) -> Expr | None:
        """Σ p(k) F(k) = [P F] − Σ P(k+1) t(k), where F is a partial sum of t and ΔP = p."""
        body, inner, first, last = unpack(self.kernel)
        index = self.index
        if last != index - 1 or index in body.free_symbols | first.free_symbols:
            return None
        self.form.note("summation by parts")
        primitive = _Kernel(self.form, Summand(sp.S.One, sp.S.One, {}), index)._telescope(
            polynomial
        )[1]
        ends = [self.at(primitive * self.kernel, place) for place in (low, high + 1)]
        rest = primitive.xreplace({index: index + 1}) * body.xreplace({inner: index})
        return ends[1] - ends[0] - reduce_normal_sum(self.form, rest, index, low, high)

    def _range(self, monomial: Expr, low: Expr, high: Expr) -> Expr:
        term = monomial * self.kernel
        values = [term.xreplace({self.index: sp.Integer(k)}) for k in range(5)]
        start = 1 + max(
            (k for k, v in enumerate(values) if v.has(sp.zoo, sp.nan, sp.oo)), default=-1
        )
        return self._partial(monomial, start, high + 1) - self._partial(monomial, start, low)

    def _partial(self, monomial: Expr, start: int, stop: Expr) -> Expr:
        """F(stop): the terms from `start` up to, and without, `stop`."""
        term, stop = monomial * self.kernel, sp.expand(stop)
        if stop == sp.oo:
            known = series.closed_form(self.form, self.summand, monomial, self.index, start)
            return loop(sp.Sum, term, self.index, start, sp.oo) if known is None else known
        if stop.is_Integer:
            anchor, value = sp.Integer(start), sp.S.Zero
        elif (end := series.natural_end(self.summand, self.index, stop)) is not None:
            known = series.closed_form(self.form, self.summand, monomial, self.index, start, end)
            anchor, value = (
                end,
                loop(sp.Sum, term, self.index, start, end - 1) if known is None else known,
            )
            stop = end if (stop - end).is_positive else stop
        else:
            anchor = stop.as_coeff_Add()[1]
            value = series.partial_sum(self.form, term, self.index, start, anchor)
        count = int(sp.expand(stop - anchor))
        if abs(count) > MAX_WRITTEN_OUT:
            raise Stuck("a sum has too many terms to write out")
        peeled = range(count) if count > 0 else range(count, 0)
        return value + sp.sign(count) * sp.Add(*(self.at(term, anchor + k) for k in peeled))
