"""The rules that show a gap to be positive."""

from __future__ import annotations

import sympy as sp

from .algebra import Algebra
from .facts import Facts
from .lemmas import compare
from .normal_form import NormalForm
from .operators import Binder, Expr, loop, unpack


def by_difference(form: NormalForm, f: Expr, x: Expr, y: Expr, order: str) -> bool:
    algebra, plain = Algebra(form.facts), form.unfolded(f)
    if plain.has(Binder) or any(
        x in loop_.free_symbols for loop_ in plain.atoms(sp.Sum, sp.Integral)
    ):
        return False
    rise = algebra.meaning(sp.factor(algebra.masked(plain.xreplace({x: y}) - plain)))
    form.note("the signs of the parts")
    return _has_sign(form.facts, rise if "<" in order else -rise, "=" not in order)


def _has_sign(facts: Facts, gap: Expr, strict: bool) -> bool:
    return facts.positive(gap) if strict else facts.nonnegative(gap)


def by_sign(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    form.note("the signs of the parts")
    return _has_sign(form.facts, gap, strict) or _has_sign(form.facts, sp.factor(gap), strict)


def by_normal_form(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    form.ledger.has_jumps = strict
    algebra = Algebra(form.facts)
    reduced = form.of(gap)
    form.note("the signs of the parts")
    if _has_sign(form.facts, reduced, strict) or form.facts.proves(
        compare(0, "<" if strict else "<=", reduced), 3
    ):
        return True
    return _has_sign(form.facts, algebra.meaning(sp.factor(algebra.masked(reduced))), strict)


def termwise(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    """Sums or integrals over ranges of one length, merged into one whose terms have a sign."""
    parts = [
        term.as_independent(sp.Sum, sp.Integral, as_Add=False)
        for term in sp.Add.make_args(sp.expand_mul(form.unfolded(gap), deep=False))
    ]
    if not all(isinstance(total, sp.Sum | sp.Integral) for _, total in parts):
        return False
    kind = type(parts[0][1])
    _, x, low, high = unpack(parts[0][1])
    merged = sp.S.Zero
    for factor, total in parts:
        body, variable, first, last = unpack(total)
        shift = first - low if low.is_finite else 0
        if not isinstance(total, kind) or (last - shift, first - shift) != (high, low):
            return False
        merged += factor * body.xreplace({variable: x + shift})
    inside = (form.facts.within if kind is sp.Sum else form.facts.between)(x, low, high)
    algebra = Algebra(inside)
    form.note("termwise comparison")
    form.rely_on_sympy()  # convergence is left to the numbers
    tidy = (
        algebra.meaning(sp.factor(algebra.masked(merged))),
        sp.factor(sp.gammasimp(merged.rewrite(sp.gamma))),
    )
    return any(
        _has_sign(form.facts, loop(kind, body, x, low, high), strict) for body in (merged, *tidy)
    )


def by_logarithms(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    sides = [form.of(side) for side in (goal.lts, goal.gts)]
    if not all(map(form.facts.positive, sides)):
        return False
    algebra = Algebra(form.facts)
    logarithms = [sp.expand_log(sp.log(side), force=True) for side in sides]
    if not all(
        algebra.is_zero(sp.log(s, evaluate=False) - v)
        for s, v in zip(sides, logarithms, strict=True)
    ):
        return False
    form.note("logarithms")
    return form.facts.proves(
        goal.func(*(logarithms if goal.lts == goal.lhs else logarithms[::-1]), evaluate=False), 3
    )


def by_derivative(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    """The gap is not negative at 0, and grows from there in each direction that matters."""
    gap, facts = form.of(gap), form.facts
    for x in sorted(
        (s for s in gap.free_symbols if s.is_real and not s.is_integer), key=sp.default_sort_key
    ):
        others = Facts(facts.translator, tuple(f for f in facts.known if x not in f.free_symbols))
        sides = facts.signs(x)
        if strict and 0 in sides:
            continue
        if all(
            _grows_from_zero(form.under(others), gap, x, side, strict, 3) for side in sides - {0}
        ):
            form.note("the sign of the derivative")
            return bool(sides - {0})
    return False


def _grows_from_zero(
    form: NormalForm, gap: Expr, x: Expr, side: int, strict: bool, orders: int
) -> bool:
    ray = form.facts.assuming(compare(0, "<", side * x))
    closed = form.facts.assuming(compare(0, "<=", side * x))
    start = gap.xreplace({x: 0})
    if not form.under(closed).is_continuous(gap, x) or not (
        form.is_zero(start) or form.facts.nonnegative(start)
    ):
        return False
    slope = side * sp.diff(gap, x)
    if _has_sign(ray, sp.factor(slope), strict) or ray.proves(
        compare(0, "<" if strict else "<=", slope), 3
    ):
        return True
    return orders > 1 and _grows_from_zero(form, slope, x, side, strict, orders - 1)
