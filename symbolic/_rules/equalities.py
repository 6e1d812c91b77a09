"""The ladder of rules that show an expression to be zero, cheapest first."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp
from sympy.concrete.gosper import gosper_term

from .algebra import Algebra
from .facts import Facts
from .normal_form import JUMPING, Ledger, NormalForm
from .operators import Approach, Binder, Derived, Expr, Stuck, binder, loop, unpack

MAX_DEPTH = 3
# SymPy signals that an algorithm does not apply in all of these ways.
FAILURES = (
    Stuck, ArithmeticError, AttributeError, NotImplementedError, RecursionError, TypeError,
    ValueError, sp.PolynomialError, sp.polys.polyerrors.BasePolynomialError, sp.PoleError,
)  # fmt: skip
Rule = Callable[[NormalForm, Expr, int], bool]


def is_zero(
    expr: Expr, facts: Facts, ledger: Ledger, depth: int = 0, thorough: bool = True
) -> bool:
    """Try each rule. Only the one that succeeds leaves its trace in `ledger`."""
    slow = LAST_RESORT if ledger.last_resort else LADDER[_QUICK:]
    for name, rule in LADDER[:_QUICK] + slow * thorough:
        attempt = Ledger(has_jumps=ledger.has_jumps or expr.has(*JUMPING))
        try:
            if not rule(NormalForm(facts, attempt), expr, depth):
                continue
            if not all(
                _holds_where_zero(d, expr, facts, attempt, depth) for d in list(attempt.exceptions)
            ):
                continue
        except FAILURES:
            continue
        names = [*attempt.rules, name] if name else attempt.rules or ["algebra"]
        ledger.rules += [rule for rule in dict.fromkeys(names) if rule not in ledger.rules]
        ledger.needs_support |= attempt.needs_support
        return True
    return False


def _holds_where_zero(divisor: Expr, expr: Expr, facts: Facts, ledger: Ledger, depth: int) -> bool:
    """A rule divided by an integer expression. The case where it is zero is proved apart."""
    for symbol in sorted(divisor.free_symbols, key=sp.default_sort_key):
        slope = sp.diff(divisor, symbol)
        if slope.is_Rational and slope != 0 and depth < MAX_DEPTH:
            return holds_at(expr, symbol, sp.expand(symbol - divisor / slope), facts, ledger, depth)
    return False


def holds_at(
    expr: Expr, symbol: Expr, value: Expr, facts: Facts, ledger: Ledger, depth: int
) -> bool:
    if symbol.is_integer and value.is_integer is False:
        return True
    special = expr.xreplace({symbol: value})
    there = facts.assuming(sp.Eq(symbol, value, evaluate=False))
    if there.proves(sp.false if not there.known else sp.Ne(symbol, value, evaluate=False)):
        return True
    return special.has(sp.zoo, sp.nan) or is_zero(special, there, ledger, depth + 1)


def _as_written(form: NormalForm, expr: Expr, depth: int) -> bool:
    return Algebra(form.facts).is_zero(expr)


def _normal_form(form: NormalForm, expr: Expr, depth: int) -> bool:
    return form.is_zero(expr)


def _assumed_equations(form: NormalForm, expr: Expr, depth: int) -> bool:
    """Eliminate a symbol that an assumption fixes."""
    for fact in form.facts.known:
        if isinstance(fact, sp.Eq) and (gap := fact.lhs - fact.rhs).is_polynomial():
            for symbol in sorted(gap.free_symbols & expr.free_symbols, key=sp.default_sort_key):
                if (slope := sp.diff(gap, symbol)).is_Rational and slope != 0:
                    value = sp.expand(symbol - gap / slope)
                    if value.is_integer or not symbol.is_integer:
                        expr = expr.xreplace({symbol: value})
                        break
    return any(isinstance(fact, sp.Eq) for fact in form.facts.known) and form.is_zero(expr)


def _cases(form: NormalForm, expr: Expr, depth: int) -> bool:
    expr = form.unfolded(expr)
    tests = []
    for part in sorted(expr.atoms(sp.Piecewise, sp.Abs, sp.sign, sp.Max, sp.Min), key=sp.count_ops):
        if not part.free_symbols <= expr.free_symbols:
            continue
        if isinstance(part, sp.Piecewise):
            tests.append(sorted(part.args[0][1].atoms(sp.Rel), key=sp.default_sort_key)[0])
        elif all(map(form.facts.is_real, part.args)):
            tests.append(
                sp.Gt(part.args[0], part.args[1] if len(part.args) > 1 else 0, evaluate=False)
            )
    for test in tests if depth < MAX_DEPTH else ():
        gap = test.lhs - test.rhs
        signs = form.facts.signs(gap)
        if len(signs) > 1 and form.facts.is_real(gap):
            branches = [
                {-1: sp.Lt, 0: sp.Eq, 1: sp.Gt}[sign](gap, 0, evaluate=False)
                for sign in sorted(signs)
            ]
            return all(
                is_zero(
                    _decided(expr, facts := form.facts.assuming(branch)),
                    facts,
                    form.ledger,
                    depth + 1,
                )
                for branch in branches
            )
    return False


def _decided(expr: Expr, facts: Facts) -> Expr:
    def choose(extreme: Expr) -> Expr:
        side = 1 if isinstance(extreme, sp.Max) else -1
        winners = (
            a for a in extreme.args if all(facts.nonnegative(side * (a - b)) for b in extreme.args)
        )
        return next(winners, extreme)

    return expr.replace(lambda e: isinstance(e, sp.Max | sp.Min), choose)


def _recurrences(form: NormalForm, expr: Expr, depth: int) -> bool:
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


def _induction(form: NormalForm, expr: Expr, depth: int) -> bool:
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
        if _induction_step(form.under(facts), form.under(facts).unfolded(expr), n) and holds_at(
            expr, n, sp.Integer(start), facts, form.ledger, depth
        ):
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
        if is_zero(following.xreplace({later: stepped}), facts, form.ledger, 1, thorough=False):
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


def _real_and_imaginary_parts(form: NormalForm, expr: Expr, depth: int) -> bool:
    if not expr.has(sp.re, sp.im, sp.conjugate, sp.Abs):
        return False
    parts = {
        z: sp.Dummy(real=True) + sp.I * sp.Dummy(real=True)
        for z in expr.free_symbols
        if not z.is_real
    }
    form.rely_on_sympy()
    return form.is_zero(sp.expand_complex(form.of(expr).xreplace(parts)))


def _equal_derivatives(form: NormalForm, expr: Expr, depth: int) -> bool:
    """The derivative vanishes on an interval, and the value does at one point of it or at an end."""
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
        if not is_zero(sp.diff(reduced, x), facts, form.ledger, depth + 1, thorough=False):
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
    return is_zero(limit, form.facts, form.ledger, 1, thorough=False)


def _substitution(form: NormalForm, expr: Expr, depth: int) -> bool:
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


def _by_sympy(*steps: Callable[[Expr], Expr]) -> Rule:
    def rule(form: NormalForm, expr: Expr, depth: int) -> bool:
        reduced = form.of(expr)
        signed, back = form.with_signs(reduced)
        form.rely_on_sympy()
        for step in steps:
            changed = step(signed)
            if changed != signed and not changed.has(sp.exp_polar, sp.polar_lift):
                if form.is_zero(changed.xreplace(back)):
                    return True
        return False

    return rule


def _algebraic_number(expr: Expr) -> Expr:
    if (
        expr.is_number
        and expr.rewrite(sp.exp).is_algebraic is not False
        and not expr.has(Binder, sp.Integral, sp.Sum)
    ):
        x = sp.Dummy()
        try:
            return sp.S.Zero if sp.minimal_polynomial(expr, x) == x else expr
        except FAILURES:
            return expr
    return expr


def _special_functions(expr: Expr) -> Expr:
    return sp.expand_func(sp.hyperexpand(expr))


def _evaluated(expr: Expr) -> Expr:
    if not expr.has(sp.Integral, sp.Sum, sp.Product):
        return expr
    value = expr.doit()
    return (
        value if value.has(sp.Integral, sp.Sum) or sp.count_ops(value) > 200 else sp.simplify(value)
    )


LADDER: list[tuple[str, Rule]] = [
    ("", _as_written),
    ("", _normal_form),
    ("the assumed equations", _assumed_equations),
    ("cases", _cases),
    ("unfolding recurrences", _recurrences),
    ("real and imaginary parts", _real_and_imaginary_parts),
    ("substitution", _substitution),
    ("equal derivatives and one equal value", _equal_derivatives),
    ("induction", _induction),
]
_QUICK = 4
# These can take any time, so they are tried apart, under a short limit.
LAST_RESORT: list[tuple[str, Rule]] = [
    ("SymPy's identities", _by_sympy(_special_functions, _algebraic_number, sp.gammasimp)),
    (
        "SymPy's simplification",
        _by_sympy(lambda e: e if e.has(sp.Integral, sp.Sum) else sp.simplify(e)),
    ),
    ("SymPy's integrals and sums", _by_sympy(_evaluated)),
]
