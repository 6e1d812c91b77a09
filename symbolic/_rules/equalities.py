"""The ladder of rules that show an expression to be zero, cheapest first."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from .algebra import Algebra
from .calculus import equal_derivatives, substitution
from .facts import Facts
from .induction import induction, recurrences
from .normal_form import JUMPING, Ledger, NormalForm
from .operators import Binder, Expr, Stuck
from .polynomials import Root, vanishes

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
    """Use each assumed equation to eliminate an unknown in which it is linear."""
    equations = [fact.lhs - fact.rhs for fact in form.facts.known if isinstance(fact, sp.Eq)]
    if not equations:
        return False
    algebra = Algebra(form.facts)
    goal, *gaps = (algebra.masked(form.of(part)) for part in (expr, *equations))
    while gaps:
        gap = sp.numer(sp.together(gaps.pop()))
        for unknown in sorted(gap.free_symbols & goal.free_symbols, key=sp.default_sort_key):
            slope = sp.diff(gap, unknown)
            if (
                slope.has(unknown)
                or gap.has(Root)
                or not form.facts.nonzero(algebra.meaning(slope))
            ):
                continue
            if all(power.exp.is_Integer for power in goal.atoms(sp.Pow) if power.has(unknown)):
                value = {unknown: -gap.xreplace({unknown: 0}) / slope}
                goal, *gaps = (part.xreplace(value) for part in (goal, *gaps))
                break
    return vanishes(goal)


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


def _by_sympy(*steps: Callable[[Expr], Expr]) -> Rule:
    def rule(form: NormalForm, expr: Expr, depth: int) -> bool:
        reduced = form.of(expr)
        signed, back = form.with_signs(reduced)
        form.rely_on_sympy()
        for step in steps:
            changed = step(signed)
            is_new = changed != signed and not changed.has(sp.exp_polar, sp.polar_lift)
            if is_new and form.is_zero(changed.xreplace(back)):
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
    ("unfolding recurrences", recurrences),
    ("real and imaginary parts", _real_and_imaginary_parts),
    ("substitution", substitution),
    ("equal derivatives and one equal value", equal_derivatives),
    ("induction", induction),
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
