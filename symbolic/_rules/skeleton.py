"""Decide real inequalities with z3. Whatever is not a polynomial becomes an unknown with axioms."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import count
from typing import TYPE_CHECKING, Any

import sympy as sp

from .operators import LOOPS, Binder, Expr, symbols_of

if TYPE_CHECKING:
    from .facts import Facts

Term = Any
WORK = 10_000  # z3's own count of steps, which unlike a timeout repeats from run to run
MAX_DEGREE = 24
_COMPARISONS = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
_INCREASING = (sp.exp, sp.log, sp.atan, sp.erf, sp.sinh, sp.tanh, sp.asinh, sp.LambertW)


class Skeleton:
    """When `linear`, a product is an unknown too, of which only the sign is known.

    That is enough for most steps of a proof, and z3 then answers at once.
    """

    def __init__(self, facts: Facts, linear: bool) -> None:
        import z3

        self.z3, self.facts, self.linear = z3, facts, linear
        self._terms: dict[Expr, Term] = {}
        self._axioms: dict[Expr, list[Expr | Term]] = {}
        self._unknowns: dict[Expr, set[Expr]] = {}
        self._formulas: dict[Expr, Term] = {}
        self._answers: dict[tuple[Expr, int], bool] = {}
        self._numbers = count()
        self._busy: set[Expr] = set()
        self._open: list[set[Expr]] = [set()]

    def proves(self, statement: Expr, effort: int) -> bool:
        if (statement, effort) not in self._answers:
            self._answers[statement, effort] = self._decide(statement, effort)
        return self._answers[statement, effort]

    def _decide(self, statement: Expr, effort: int) -> bool:
        z3 = self.z3
        self._open.append(set())
        try:
            constraints = [z3.Not(self.formula(statement))]
            known = connected(self.facts.known, symbols_of(statement))
            constraints += [self.formula(fact) for fact in known if fact not in self._busy]
            used = sorted(self._open[-1], key=sp.default_sort_key)
            constraints += [axiom for unknown in used for axiom in self._axioms.get(unknown, [])]
            constraints += self._congruences(used)
        finally:
            self._open.pop()
        everything = z3.And(*constraints)
        for attempt in [2] if self.linear else range(2):
            solver = z3.Tactic("qfnra-nlsat").solver() if attempt == 1 else z3.SimpleSolver()
            solver.set("rlimit", WORK * effort * (1, 4, 10)[attempt])
            solver.set("timeout", 400 * effort)  # nlsat does not count all of its work
            solver.add(everything)
            if (answer := solver.check()) != z3.unknown:
                return bool(answer == z3.unsat)
        return False

    def _congruences(self, used: list[Expr]) -> list[Term]:
        """Equal arguments give equal values, and an increasing function keeps their order."""
        z3, found = self.z3, []
        calls = [
            u
            for u in used
            if isinstance(u, sp.Function) and all(self.facts.is_real(a) for a in u.args)
        ]
        for position, first in enumerate(calls):
            for second in calls[:position]:
                if first.func != second.func or len(first.args) != len(second.args):
                    continue
                pairs = [(a, b) for a, b in zip(first.args, second.args, strict=True) if a != b]
                if any((a - b).is_number for a, b in pairs) and not isinstance(first, _INCREASING):
                    continue
                terms = [(self.term(a), self.term(b)) for a, b in pairs]
                f, g = self._terms[first], self._terms[second]
                found.append(z3.Implies(z3.And(*(a == b for a, b in terms)), f == g))
                if isinstance(first, _INCREASING) and len(first.args) == 1:
                    a, b = terms[0]
                    found += [z3.Implies(a < b, f < g), z3.Implies(a > b, f > g)]
        return found

    def _tracking(self, key: Expr, cache: dict[Expr, Term], build: Any) -> Term:
        """Build once, and remember which unknowns the result depends on."""
        if key not in cache:
            self._open.append(set())
            self._busy.add(key)
            try:
                cache[key] = build(key)
            finally:
                self._busy.discard(key)
                self._unknowns[key] = self._open.pop()
        self._open[-1] |= self._unknowns.get(key, set())
        return cache[key]

    def formula(self, statement: Expr) -> Term:
        return self._tracking(statement, self._formulas, self._formula)

    def _formula(self, statement: Expr) -> Term:
        z3 = self.z3
        if statement in (sp.true, sp.false):
            return z3.BoolVal(bool(statement))
        if not statement.is_Relational:
            parts = [self.formula(arg) for arg in statement.args]
            if isinstance(statement, sp.Equivalent):
                return z3.And(*(parts[0] == part for part in parts[1:]))
            return getattr(z3, type(statement).__name__)(*parts)
        left, right = statement.args
        compare = _COMPARISONS[statement.rel_op]
        if left.is_infinite or right.is_infinite:
            if all(side.is_infinite or (side.is_finite and side.is_real) for side in (left, right)):
                return z3.BoolVal(
                    compare(*(int(sp.sign(s)) if s.is_infinite else 0 for s in (left, right)))
                )
        elif self.facts.is_real(left) and self.facts.is_real(right):
            gap = self.term(left) - self.term(right)
            if (left - right).is_integer:
                self._note(statement, [z3.Or(gap <= -1, gap == 0, gap >= 1)])
            return compare(gap, 0)
        if statement.rel_op in ("==", "!="):
            difference = sp.expand(left - right)
            difference = -difference if difference.could_extract_minus_sign() else difference
            equal = z3.BoolVal(True) if difference == 0 else z3.Bool(sp.srepr(difference))
            return equal if statement.rel_op == "==" else z3.Not(equal)
        return z3.Bool(sp.srepr(statement))

    def _note(self, key: Expr, axioms: list[Term]) -> None:
        self._axioms[key] = axioms
        self._open[-1].add(key)

    def term(self, expr: Expr) -> Term:
        return self._tracking(expr, self._terms, self._term)

    def _term(self, expr: Expr) -> Term:
        z3 = self.z3
        if expr.is_Rational:
            return z3.Q(expr.p, expr.q)
        if self.linear and (product := self._opaque_product(expr)) is not None:
            return product
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, map(self.term, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and 1 < abs(expr.exp) <= MAX_DEGREE:
            factor = self.term(expr.base if expr.exp > 0 else sp.Pow(expr.base, -1, evaluate=False))
            return reduce(operator.mul, [factor] * abs(int(expr.exp)))
        if isinstance(expr, sp.Max | sp.Min):
            larger = isinstance(expr, sp.Max)
            return reduce(lambda a, b: z3.If((a > b) == larger, a, b), map(self.term, expr.args))
        if isinstance(expr, sp.Piecewise):
            value = self.term(expr.args[-1][0])
            for branch, test in reversed(expr.args[:-1]):
                value = z3.If(self.formula(test), self.term(branch), value)
            return value
        unknown = self._terms[expr] = z3.Real(f"u{next(self._numbers)}")
        self._note(expr, [])
        self._axioms[expr] = self._properties(expr, unknown)
        return unknown

    def _opaque_product(self, expr: Expr) -> Term | None:
        z3 = self.z3
        if not (expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer)):
            return None
        constant, rest = expr.as_coeff_Mul(rational=True)
        if constant != 1:
            return self.term(constant) * self.term(rest)
        powers = [
            f.args if f.is_Pow and f.exp.is_Integer else (f, sp.S.One)
            for f in sp.Mul.make_args(expr)
        ]
        u = z3.Real(f"u{next(self._numbers)}")
        factors = [(self.term(base), power) for base, power in powers]
        negative = reduce(
            z3.Xor, (x < 0 for x, power in factors if power.is_odd), z3.BoolVal(False)
        )
        nonzero = z3.And(*(x != 0 for x, _ in factors))
        defined = z3.And(*(x != 0 for x, power in factors if power < 0))
        self._note(
            expr, [z3.Implies(defined, z3.If(nonzero, z3.If(negative, u < 0, u > 0), u == 0))]
        )
        return u

    def _properties(self, expr: Expr, u: Term) -> list[Term]:
        z3, facts = self.z3, self.facts
        if expr.is_Symbol:
            return [z3.Or(u <= -1, u == 0, u >= 1)] if expr.is_integer else []
        found = []
        if (
            expr.is_number
            and is_plain(expr)
            and (value := expr.evalf(25)).is_Float
            and value._prec > 70
        ):
            middle = sp.Rational(value).limit_denominator(10**18)
            slack = sp.Rational(1, 10**15) * max(1, int(abs(middle)))
            found += [u > self.term(middle - slack), u < self.term(middle + slack)]
        signs = facts.structural_signs(expr)
        found += [
            axiom for sign, axiom in ((-1, u >= 0), (0, u != 0), (1, u <= 0)) if sign not in signs
        ]
        if not (expr.is_Pow or isinstance(expr, sp.Function)) or not all(
            map(facts.is_real, expr.args)
        ):
            return found
        if isinstance(expr, sp.core.function.AppliedUndef):
            for arg in expr.args:
                self.term(arg)
            return found + [self.formula(f) for f in facts.translator.element_facts(expr, facts)]
        x = self.term(expr.args[0])
        if self.linear and not isinstance(expr, sp.exp | sp.Abs | sp.floor | sp.ceiling):
            return found
        if expr.is_Pow:
            return found + self._power_properties(expr, u, x)
        return found + self._function_properties(expr, u, x)

    def _power_properties(self, expr: Expr, u: Term, x: Term) -> list[Term]:
        z3, exponent = self.z3, expr.exp
        if exponent == -1:
            return [z3.Implies(x != 0, u * x == 1)]
        if exponent.is_Rational and exponent.q <= 6 and abs(exponent.p) <= MAX_DEGREE:
            left, right = (
                reduce(operator.mul, [t] * n) for t, n in ((u, exponent.q), (x, abs(exponent.p)))
            )
            return [left == right if exponent > 0 else z3.Implies(x != 0, left * right == 1)]
        if expr.base == -1:
            return [u * u == 1]
        y = self.term(exponent)
        rising = z3.Or(z3.And(x > 1, y > 0), z3.And(x > 0, x < 1, y < 0))
        falling = z3.Or(z3.And(x > 1, y < 0), z3.And(x >= 0, x < 1, y > 0))
        return [
            z3.Implies(z3.Or(y == 0, x == 1), u == 1), z3.Implies(y == 1, u == x),
            z3.Implies(rising, u > 1), z3.Implies(falling, u < 1), z3.Implies(x > 0, u > 0),
            z3.Implies(z3.And(x >= 0, y >= 1), u >= 1 + y * (x - 1)),
        ]  # fmt: skip

    def _function_properties(self, expr: Expr, u: Term, x: Term) -> list[Term]:
        z3, argument = self.z3, expr.args[0]
        match type(expr).__name__:
            case "exp":
                return [z3.If(x == 0, u == 1, u > 1 + x), (x < 0) == (u < 1)]
            case "log":
                return [z3.Implies(x > 0, z3.If(x == 1, u == 0, z3.And(u < x - 1, u * x > x - 1)))]
            case "Abs":
                return [u == z3.If(x >= 0, x, -x)]
            case "sign":
                return [u == z3.If(x > 0, 1, z3.If(x < 0, -1, 0))]
            case "floor":
                return [u <= x, x < u + 1, z3.Implies(x >= 0, u >= 0), z3.Implies(x >= 1, u >= 1)]
            case "ceiling":
                return [u >= x, x > u - 1, z3.Implies(x > 0, u >= 1)]
            case "sin":
                other, pi = self.term(sp.cos(argument)), self.term(sp.pi)
                near_zero = z3.If(
                    x == 0, u == 0, z3.If(x > 0, z3.And(u < x, u > -x), z3.And(u > x, u < -x))
                )
                return [
                    u * u + other * other == 1,
                    near_zero,
                    z3.Implies(z3.And(x > 0, x < pi), u > 0),
                ]
            case "cos":
                pi = self.term(sp.pi)
                return [
                    u <= 1,
                    u >= -1,
                    2 * u >= 2 - x * x,
                    z3.Implies(z3.And(2 * x > -pi, 2 * x < pi), u > 0),
                ]
            case "cosh":
                return [2 * u >= 2 + x * x]
            case "tanh" | "erf":
                return [u < 1, u > -1]
            case "atan":
                return [2 * u < self.term(sp.pi), 2 * u > -self.term(sp.pi), u * u <= x * x]
            case "LambertW" if len(expr.args) == 1:
                return [u * self.term(sp.exp(expr)) == x]
        return []


@lru_cache(maxsize=20_000)
def is_plain(expr: Expr) -> bool:
    """Whether it is free of the user's functions and of operators."""
    return not expr.has(sp.core.function.AppliedUndef, Binder, *LOOPS)


def connected(facts: Sequence[Expr], symbols: frozenset[Expr]) -> list[Expr]:
    """The facts that share a symbol with `symbols`, directly or through one another."""
    while True:
        found = [fact for fact in facts if symbols_of(fact) & symbols or not symbols_of(fact)]
        reached = symbols.union(*map(symbols_of, found))
        if reached == symbols:
            return found
        symbols = reached
