"""Recurrences, and induction on an integer symbol."""

from __future__ import annotations

import sympy as sp
from sympy.concrete.gosper import gosper_term

from . import equalities
from .algebra import Algebra
from .facts import Facts
from .normal_form import NormalForm
from .operators import Derived, Expr, binder, unpack


def recurrences(form: NormalForm, expr: Expr, depth: int) -> bool:
    """Unfold each recursive definition at its largest index, or all the way at a number."""
    translator = form.facts.translator
    expr = form.of(expr)
    for _ in range(200):
        calls = [
            c
            for c in expr.atoms(sp.Function)
            if translator.is_folded(c) and c.free_symbols <= expr.free_symbols
        ]
        numeric = [call for call in calls if call.args[0].is_number]
        if not calls:
            break
        top = max(
            numeric or calls, key=lambda c: (c.args[0].as_coeff_Add()[0], sp.default_sort_key(c))
        )
        opened = translator.unfold(top, form.facts)
        if not numeric and (isinstance(opened, sp.Piecewise) or _ > 8):
            return False
        expr = form.of(expr.xreplace({top: opened}))
        if not numeric and Algebra(form.facts).is_zero(expr):
            return True
    return bool(translator.context.recursive) and Algebra(form.facts).is_zero(expr)


def least_value(symbol: Expr, facts: Facts) -> int | None:
    return next((k for k in range(6, -2, -1) if facts.nonnegative(symbol - k)), None)


def induction(form: NormalForm, expr: Expr, depth: int) -> bool:
    """E(n+1) = r·E(n) for a simple r, and E is zero at the start."""
    if depth or not expr.has(sp.Sum, sp.Product, Derived, sp.core.function.AppliedUndef):
        return False
    for n in sorted((s for s in expr.free_symbols if s.is_integer), key=sp.default_sort_key):
        start = least_value(n, form.facts)
        tied = any(fact.has(n) and len(fact.free_symbols) > 1 for fact in form.facts.known)
        if start is None or tied or not form.facts.proves(sp.Ge(n, start, evaluate=False)):
            continue
        # Holes in the range are filled, so that the step is taken at every integer.
        kept = tuple(fact for fact in form.facts.known if not fact.has(n))
        facts = Facts(form.facts.translator, (*kept, sp.Ge(n, start, evaluate=False)))
        if _induction_step(
            form.under(facts), form.under(facts).unfolded(expr), n
        ) and equalities.holds_at(expr, n, sp.Integer(start), facts, form.ledger, depth):
            return True
    return False


def _induction_step(form: NormalForm, expr: Expr, n: Expr) -> bool:
    translator, facts = form.facts.translator, form.facts
    following = expr.xreplace({n: n + 1})
    pivots = [
        t
        for t in expr.atoms(sp.Product, Derived, sp.Function)
        if t.has(n) and (not isinstance(t, sp.Function) or translator.is_folded(t))
    ]
    for pivot in sorted(pivots, key=sp.default_sort_key):
        unknown = sp.Dummy()
        linear = expr.xreplace({pivot: unknown})
        slope = sp.diff(linear, unknown)
        if slope.has(unknown) or slope == 0 or linear.has(pivot.func):
            continue
        form.require_defined(1 / slope)
        value, later = -linear.xreplace({unknown: 0}) / slope, pivot.xreplace({n: n + 1})
        if isinstance(pivot, sp.Product):
            body, index, low, high = unpack(pivot)
            if body.has(n) or low.has(n) or high.xreplace({n: n + 1}) - high != 1:
                continue
            stepped = value * body.xreplace({index: high + 1})
        elif isinstance(pivot, Derived):
            x, body, point, order = pivot.args
            if body.has(n) or not point.is_Symbol or order.xreplace({n: n + 1}) - order != 1:
                continue
            fresh = sp.Dummy(**x.assumptions0)
            stepped = binder(Derived, fresh, value.xreplace({point: fresh}), point, 1)
        else:
            stepped = translator.unfold(later, facts).xreplace({pivot: value})
        if equalities.is_zero(
            following.xreplace({later: stepped}), facts, form.ledger, 1, thorough=False
        ):
            return True
    return _wilf_zeilberger(form, expr, n)


def _wilf_zeilberger(form: NormalForm, expr: Expr, n: Expr) -> bool:
    """Σ F(n,k) = r(n): F/r changes with n by a difference in k, which Gosper's algorithm finds."""
    totals = [total for total in expr.atoms(sp.Sum) if total.has(n)]
    if len(totals) != 1 or len(totals[0].limits) != 1 or len(expr.free_symbols) > 2:
        return False
    unknown = sp.Dummy()
    linear = expr.xreplace({totals[0]: unknown})
    body, k, low, high = unpack(totals[0])
    closed = sp.factor(-linear.xreplace({unknown: 0}) / sp.diff(linear, unknown))
    growth = sp.expand(high.xreplace({n: n + 1}) - high)
    if closed.has(unknown) or closed == 0 or low.has(n) or not growth.is_Integer or not body.has(n):
        return False
    ratio = sp.hypersimp(closed, n)
    if ratio is None:
        return False
    later = body.xreplace({n: n + 1})
    step = sp.hypersimp(body, n)
    if step is None or (certificate := gosper_term(sp.factor(step - ratio) * body, k)) is None:
        return False
    primitive = sp.gammasimp(sp.factor(certificate * (step - ratio)) * body.rewrite(sp.gamma))
    ends = [primitive.xreplace({k: place}) for place in (low, high + 1)]
    extra = sp.Add(*(later.xreplace({k: high + j}) for j in range(1, growth + 1)))
    form.require_defined(ratio)
    form.rely_on_sympy()
    telescopes = primitive.xreplace({k: k + 1}) - primitive - later + ratio * body
    form.note("a telescoping certificate")
    return form.under(form.facts.within(k, low, high)).is_zero(telescopes) and form.is_zero(
        ends[1] - ends[0] + extra
    )
