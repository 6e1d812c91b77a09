"""What is assumed at some place in a formula, and the signs that follow from it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp

from .linear import implied, is_linear
from .operators import Binder, Expr, Stuck, opened, symbols_of, unpack
from .skeleton import Skeleton, connected, is_plain

if TYPE_CHECKING:
    from .._translation import Translator

Signs = frozenset[int]
ANY: Signs = frozenset({-1, 0, 1})
POSITIVE: Signs = frozenset({1})
NONNEGATIVE: Signs = frozenset({0, 1})

_ALWAYS_REAL = (sp.Abs, sp.re, sp.im, sp.arg)
_REAL_ON_REALS = (
    sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinh, sp.cosh, sp.tanh, sp.coth,
    sp.sech, sp.csch, sp.atan, sp.asinh, sp.erf, sp.erfc, sp.erfi, sp.gamma, sp.factorial,
    sp.binomial, sp.rf, sp.ff, sp.floor, sp.ceiling, sp.sign, sp.Max, sp.Min, sp.Mod,
    sp.polygamma, sp.harmonic, sp.zeta, sp.factorial2, sp.Add, sp.Mul,
)  # fmt: skip
_REAL_ON_POSITIVES = (
    sp.log, sp.LambertW, sp.lowergamma, sp.uppergamma, sp.loggamma, sp.besselj, sp.bessely,
    sp.besseli, sp.besselk, sp.expint, sp.Ei,
)  # fmt: skip
_KEEPS_SIGN = (sp.sinh, sp.tanh, sp.atan, sp.asinh, sp.erf, sp.erfi, sp.sign)


class Facts:
    """Each predicate is true only when it is certain, wherever the expression is defined."""

    def __init__(self, translator: Translator, known: tuple[Expr, ...] = ()) -> None:
        self.translator, self.known = translator, known
        self.plain = tuple(fact for fact in known if is_plain(fact))
        self._signs: dict[Expr, Signs] = {}
        self._real: dict[Expr, bool] = {}
        self._skeletons: dict[bool, Skeleton] = {}
        self._narrower: dict[frozenset[Expr], Facts] = {}

    def assuming(self, *facts: Expr) -> Facts:
        new = [part for fact in facts if fact != sp.true for part in sp.And.make_args(fact)]
        return self._shared(tuple(dict.fromkeys((*self.known, *new))))

    def _shared(self, known: tuple[Expr, ...]) -> Facts:
        """Equal facts are one object, so that what has been worked out is not done again."""
        registry = self.translator.known_facts
        if known not in registry:
            registry[known] = Facts(self.translator, known)
        return registry[known]

    def about(self, expr: Expr) -> Facts:
        """The plain facts that bear on `expr`. Signs are decided from these alone."""
        symbols = symbols_of(expr)
        if symbols not in self._narrower:
            self._narrower[symbols] = self._shared(tuple(connected(self.plain, symbols)))
        return self._narrower[symbols]

    def within(self, index: Expr, low: Expr, high: Expr) -> Facts:
        gaps = [gap for gap in (index - low, high - index) if not gap.has(sp.oo, -sp.oo)]
        return self.assuming(*(sp.Ge(gap, 0, evaluate=False) for gap in gaps))

    def between(self, variable: Expr, low: Expr, high: Expr) -> Facts:
        """Strictly inside the range of an integral, which may run backwards."""
        if (
            low == sp.oo
            or high == -sp.oo
            or (low.is_finite and high.is_finite and self.positive(low - high))
        ):
            low, high = high, low
        gaps = [gap for gap in (variable - low, high - variable) if not gap.has(sp.oo, -sp.oo)]
        if len(gaps) == 2 and not self.nonnegative(high - low):
            gaps = [gaps[0] * gaps[1]]
        return self.assuming(*(sp.Gt(gap, 0, evaluate=False) for gap in gaps))

    def at(self, variable: Expr, point: Expr) -> Facts:
        """In a neighbourhood of `point`: what is strictly true there stays true."""
        if point.is_infinite:
            return self.near(variable, point, 0)
        if not variable.is_real:
            return self
        if point.is_Symbol:
            strict = [fact.xreplace({point: variable}) for fact in self.known if fact.has(point)]
            return self.assuming(*(f for f in strict if isinstance(f, sp.Lt | sp.Gt)))
        signs = self.signs(point)
        side = [sp.Gt(min(signs) * variable, 0, evaluate=False)] if signs in ({1}, {-1}) else []
        return self.assuming(*side)

    def near(self, variable: Expr, point: Expr, side: int) -> Facts:
        """Where a limit is taken. Far enough out, the variable exceeds any fixed number."""
        if point.is_infinite:
            return self.assuming(sp.Gt(sp.sign(point) * variable, 100, evaluate=False))
        around = self.at(variable, point)
        if not side or not variable.is_real:
            return around
        return around.assuming(sp.Gt(side * (variable - point), 0, evaluate=False))

    def proves(self, statement: Expr, effort: int = 1) -> bool:
        """At effort 0 products are known by their signs alone."""
        if statement in (sp.true, sp.false):
            return bool(statement)
        if statement in self.known:
            return True
        if effort <= 1 and is_plain(statement) and (narrower := self.about(statement)) is not self:
            return narrower.proves(statement)
        if (answer := implied(self.known, statement)) is not None:
            return answer
        if implied(tuple(filter(is_linear, self.known)), statement):
            return True
        for linear in (True,) if effort == 0 else (True, False):
            if linear not in self._skeletons:
                self._skeletons[linear] = Skeleton(self, linear)
            if self._skeletons[linear].proves(statement, max(effort, 1)):
                return True
        return False

    def positive(self, expr: Expr) -> bool:
        return self.signs(expr) == POSITIVE

    def nonnegative(self, expr: Expr) -> bool:
        return self.signs(expr) <= NONNEGATIVE

    def nonzero(self, expr: Expr) -> bool:
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational):
            return all(map(self.nonzero, expr.args if expr.is_Mul else [expr.base]))
        if isinstance(expr, sp.exp | sp.gamma) or 0 not in self.signs(expr):
            return True
        if expr.is_Pow and self.nonzero(expr.base):
            return True
        return expr.is_zero is False or self.proves(sp.Ne(expr, 0, evaluate=False))

    def signs(self, expr: Expr) -> Signs:
        """The signs that a real expression can have; all three if it may not be real."""
        expr = sp.S(expr)
        if expr.is_Rational:
            return frozenset({int(sp.sign(expr))})
        if (narrower := self.about(expr)) is not self:
            return narrower.signs(expr)
        if expr not in self._signs:
            self._signs[expr] = ANY  # a question that depends on itself gets no answer
            signs = self.structural_signs(expr) if self.is_real(expr) else ANY
            if len(signs) > 1 and self.is_real(expr) and is_plain(expr) and self._may_narrow(expr):
                self._signs[expr] = signs
                signs = self._narrowed(expr, signs)
            self._signs[expr] = signs
        return self._signs[expr]

    def _may_narrow(self, expr: Expr) -> bool:
        """The sign of a product is that of its factors, unless a fact ties them together."""
        return not (expr.is_Mul or expr.is_Pow) or any(
            not f.lhs.is_polynomial() or f.lhs.is_Mul or f.rhs.is_Mul
            for f in self.known
            if f.is_Relational
        )

    def _narrowed(self, expr: Expr, signs: Signs) -> Signs:
        for sign, excluded in ((-1, sp.Ge), (1, sp.Le), (0, sp.Ne)):
            if sign in signs and len(signs) > 1 and self.proves(excluded(expr, 0, evaluate=False)):
                signs -= {sign}
        return signs

    def structural_signs(self, expr: Expr) -> Signs:
        """What the form of a real expression says about its sign."""
        if (narrower := self.about(expr)) is not self:
            return narrower.structural_signs(expr)
        if expr.is_Rational or expr in (sp.oo, -sp.oo):
            return frozenset({int(sp.sign(expr))})
        if expr.is_NumberSymbol or isinstance(expr, sp.exp | sp.cosh | sp.sech | sp.erfc):
            return POSITIVE
        if expr.is_Mul:
            signs = POSITIVE
            for factor in expr.args:
                signs = frozenset(a * b for a in signs for b in self.signs(factor))
            return signs
        if expr.is_Pow:
            return self._power_signs(*expr.args)
        if expr.is_Add:
            parts = [self.signs(term) for term in expr.args]
            for side in (1, -1):
                if all(part <= {0, side} for part in parts):
                    return frozenset({side} if {side} in parts else {0, side})
            return ANY
        if isinstance(expr, sp.Abs):
            return NONNEGATIVE
        if isinstance(expr, _KEEPS_SIGN) or (isinstance(expr, sp.LambertW) and len(expr.args) == 1):
            return self.signs(expr.args[0])
        if isinstance(expr, sp.gamma | sp.factorial):
            return (
                POSITIVE
                if self.positive(expr.args[0] + int(isinstance(expr, sp.factorial)))
                else ANY
            )
        if isinstance(expr, sp.binomial):
            n, k = expr.args
            return POSITIVE if all(self.positive(a + 1) for a in (n, k, n - k)) else ANY
        if isinstance(expr, sp.lowergamma | sp.uppergamma | sp.besselk | sp.besseli | sp.rf):
            return POSITIVE if all(map(self.positive, expr.args)) else ANY
        if isinstance(expr, sp.Sum | sp.Integral):
            return self._termwise_signs(expr)
        if (
            self.translator.is_folded(expr)
            and expr.func.__name__ not in self.translator.context.recursive
        ):
            try:
                return self.signs(self.translator.unfold(expr, self))
            except Stuck:
                return ANY
        if isinstance(expr, sp.core.function.AppliedUndef) and self.translator.element_rules:
            return self._narrowed_element(expr)
        return ANY

    def _narrowed_element(self, element: Expr) -> Signs:
        value = sp.Symbol("%element", real=True)
        rules = self.translator.element_facts(element, self)
        return self.assuming(*(rule.xreplace({element: value}) for rule in rules)).signs(value)

    def _power_signs(self, base: Expr, exponent: Expr) -> Signs:
        signs = self.signs(base)
        if exponent.is_even:
            signs = frozenset(map(abs, signs))
        elif not exponent.is_odd and not signs <= NONNEGATIVE:
            return ANY
        if exponent.is_Rational:
            return (signs - {0} or signs) if exponent < 0 else signs
        return signs if 0 not in signs else signs | {1}

    def _termwise_signs(self, expr: Expr) -> Signs:
        """Terms of one sign give that sign, strictly if one of the first two terms is not 0."""
        body, variable, low, high = unpack(expr)
        is_sum = isinstance(expr, sp.Sum)
        length = high - low + int(is_sum)
        if length != sp.oo and not self.nonnegative(length):
            return ANY
        inside = self.within(variable, low, high) if is_sum else self.between(variable, low, high)
        signs = inside.signs(body)
        if {1, -1} <= signs:
            return ANY
        side = 1 if 1 in signs else -1
        if 0 not in signs and (length == sp.oo or self.positive(length)):
            return signs
        for offset in (0, 1) if is_sum and low.is_finite else ():
            present = length == sp.oo or self.positive(length - offset)
            if present and self.positive(side * body.xreplace({variable: low + offset})):
                return frozenset({side})
        return signs | {0}

    def is_real(self, expr: Expr) -> bool:
        if expr.is_Atom:
            return bool(expr.is_extended_real)
        if (narrower := self.about(expr)) is not self:
            return narrower.is_real(expr)
        if expr not in self._real:
            self._real[expr] = False
            self._real[expr] = self._is_real(expr)
        return self._real[expr]

    def _is_real(self, expr: Expr) -> bool:
        if isinstance(expr, _ALWAYS_REAL):
            return True
        if isinstance(expr, _REAL_ON_REALS):
            return all(map(self.is_real, expr.args))
        if expr.is_Pow:
            real = all(map(self.is_real, expr.args))
            return real and bool(expr.exp.is_integer or self.nonnegative(expr.base))
        if isinstance(expr, _REAL_ON_POSITIVES):
            branched = isinstance(expr, sp.LambertW) and len(expr.args) > 1
            return (
                all(map(self.is_real, expr.args))
                and self.nonnegative(expr.args[-1])
                and not branched
            )
        if isinstance(expr, sp.asin | sp.acos | sp.atanh):
            return self.nonnegative(1 - expr.args[0] ** 2) and self.is_real(expr.args[0])
        if isinstance(expr, sp.Piecewise):
            return all(self.assuming(test).is_real(value) for value, test in expr.args)
        if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
            body, variable, low, high = unpack(expr)
            inside = self.between if isinstance(expr, sp.Integral) else self.within
            return inside(variable, low, high).is_real(body)
        if isinstance(expr, Binder):
            variable, body, point, *rest = opened(expr)
            return len(rest) == 1 and self.at(variable, point).is_real(body)
        if self.translator.is_folded(expr):
            if expr.func.__name__ in self.translator.context.recursive:
                return False
            try:
                return self.is_real(self.translator.unfold(expr, self))
            except Stuck:
                return False
        return isinstance(expr, sp.core.function.AppliedUndef) and bool(expr.is_real)
