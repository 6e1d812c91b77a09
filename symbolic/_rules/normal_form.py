"""Remove operators from an expression, innermost first, as far as the rules reach."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp

from . import distributions, integrals, limits, sums
from .algebra import Algebra
from .facts import Facts
from .operators import (
    LOOPS,
    Approach,
    At,
    Binder,
    Derived,
    Expr,
    Probability,
    Stieltjes,
    Stuck,
    loop,
    opened,
    unpack,
)

JUMPING = (sp.floor, sp.ceiling, sp.sign, sp.Piecewise, sp.Mod, sp.arg, sp.atan2)
_ENTIRE = (
    sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc, sp.Abs, sp.Max,
    sp.Min,
)  # fmt: skip


@dataclass
class Ledger:
    """What a proof has used, and what it still owes."""

    rules: list[str] = field(default_factory=list)
    exceptions: list[Expr] = field(default_factory=list)  # integer expressions taken as non-zero
    needs_support: bool = False  # a step rests on SymPy's word, or on conditions left unchecked
    has_jumps: bool = False
    last_resort: bool = False  # try SymPy's own algorithms in place of the slower rules


class NormalForm:
    def __init__(self, facts: Facts, ledger: Ledger | None = None) -> None:
        self.facts, self.ledger = facts, ledger or Ledger()
        self._done: dict[Expr, Expr] = {}

    def under(self, facts: Facts) -> NormalForm:
        return NormalForm(facts, self.ledger)

    def note(self, rule: str) -> None:
        if rule not in self.ledger.rules:
            self.ledger.rules.append(rule)

    def rely_on_sympy(self) -> None:
        self.ledger.needs_support = True

    def is_zero(self, expr: Expr) -> bool:
        return Algebra(self.facts).is_zero(self.of(expr))

    def of(self, expr: Expr) -> Expr:
        expr = sp.S(expr)
        if expr.is_Atom:
            return expr
        if expr not in self._done:
            self._done[expr] = self._reduce(expr)
        return self._done[expr]

    def _reduce(self, expr: Expr) -> Expr:
        translator = self.facts.translator
        if translator.is_folded(expr) and expr.func.__name__ not in translator.context.recursive:
            return self.of(translator.unfold(expr, self.facts))
        if isinstance(expr, sp.Sum):
            return sums.reduce_sum(self, *unpack(expr))
        if isinstance(expr, sp.Integral):
            return integrals.reduce_integral(self, *unpack(expr))
        if isinstance(expr, sp.Product):
            return self._product(*unpack(expr))
        if isinstance(expr, Stieltjes):
            return distributions.reduce_stieltjes(self, *opened(expr))
        if isinstance(expr, Probability):
            return distributions.reduce_probability(self, expr.args)
        if isinstance(expr, Approach):
            return limits.reduce_limit(self, *opened(expr))
        if isinstance(expr, Derived):
            return self._derivative(*opened(expr))
        if isinstance(expr, At):
            return self._value_at(*opened(expr))
        if isinstance(expr, sp.Piecewise):
            return self._piecewise(expr)
        if isinstance(expr, sp.Derivative | sp.Subs) or expr.func.__name__.endswith(" over"):
            return expr
        return self._special_values(expr.func(*map(self.of, expr.args)))

    def _special_values(self, expr: Expr) -> Expr:
        facts = self.facts
        if distributions.is_convolution(self, expr) and expr.args[0] == 0:
            return sp.S.One if facts.nonnegative(expr.args[1]) else expr
        if expr.is_Pow and expr.base == 0 and facts.positive(expr.exp):
            return sp.S.Zero
        if isinstance(expr, sp.lowergamma | sp.uppergamma):
            order, x = expr.args
            if order.is_integer and facts.positive(order):
                k = sp.Dummy("k", integer=True)
                head = sp.exp(-x) * self.of(loop(sp.Sum, x**k / sp.factorial(k), k, 0, order - 1))
                return sp.gamma(order) * (head if isinstance(expr, sp.uppergamma) else 1 - head)
        if isinstance(expr, sp.hyper) and len(expr.ap) <= len(expr.bq):
            return self._confluent(expr)
        return expr

    def _confluent(self, expr: Expr) -> Expr:
        """₁F₁(1; n; x) with an integer n is a tail of the exponential series."""
        if tuple(expr.ap) != (1,) or len(expr.bq) != 1 or not expr.bq[0].is_integer:
            return expr
        n, k = expr.bq[0], sp.Dummy("k", integer=True)
        if not self.facts.positive(n):
            return expr
        return self.of(loop(sp.Sum, expr.argument**k * sp.gamma(n) / sp.gamma(n + k), k, 0, sp.oo))

    def _piecewise(self, expr: Expr) -> Expr:
        branches = []
        for value, test in expr.args:
            if not self.facts.proves(sp.Not(test)):
                certain = self.facts.proves(test)
                branches.append(
                    (self.under(self.facts.assuming(test)).of(value), sp.true if certain else test)
                )
                if certain:
                    break
        return branches[0][0] if len(branches) == 1 else sp.Piecewise(*branches, evaluate=False)

    def _product(self, body: Expr, index: Expr, low: Expr, high: Expr) -> Expr:
        if (high - low).is_Integer and high - low < sums.MAX_WRITTEN_OUT:
            return sp.Mul(
                *(self.of(body.xreplace({index: low + k})) for k in range(high - low + 1))
            )
        inside = self.under(self.facts.within(index, low, high))
        body = inside.of(body)
        if (high - low).is_infinite:
            return loop(sp.Product, body, index, low, high)
        self.note("splitting products")
        result = sp.S.One
        for factor in sp.Mul.make_args(sp.factor(body)):
            base, power = factor.as_base_exp()
            if index not in base.free_symbols and (
                power.is_integer or isinstance(factor, sp.exp) or self.facts.nonzero(base)
            ):
                result *= base ** self.of(loop(sp.Sum, power, index, low, high))
            elif index not in factor.free_symbols:
                result *= factor ** (high - low + 1)
            elif power.is_Integer and base.is_polynomial(index) and sp.degree(base, index) == 1:
                slope = sp.diff(base, index)
                first, count = base.xreplace({index: low}) / slope, high - low + 1
                if slope.is_negative:
                    result *= ((-slope) ** count * sp.ff(-first, count)) ** power
                else:
                    result *= (slope**count * sp.rf(first, count)) ** power
            elif index not in power.free_symbols and (
                power.is_integer or inside.facts.positive(base)
            ):
                result *= loop(sp.Product, base, index, low, high) ** power
            else:
                result *= loop(sp.Product, factor, index, low, high)
        return result

    def _derivative(self, x: Expr, body: Expr, point: Expr, order: Expr) -> Expr:
        if not order.is_Integer or order < 0:
            raise Stuck("there is no rule for a derivative of symbolic order")
        self.note("differentiation")
        around = self.under(self.facts.at(x, point))
        value = around.of(body)
        for _ in range(order):
            if any(x in part.free_symbols for part in value.atoms(*JUMPING, sp.Max, sp.Min)):
                raise Stuck("a function may jump where it is differentiated")
            if any(
                loop_.limits[-1][1:].has(sp.oo, -sp.oo) or isinstance(loop_, sp.Integral)
                for loop_ in value.atoms(*LOOPS)
            ):
                self.rely_on_sympy()
            value = around.of(sp.diff(value, x))
        result = value.subs(x, point) if value.has(sp.Derivative) else value.xreplace({x: point})
        return self.of(result)

    def _value_at(self, x: Expr, body: Expr, point: Expr, side: Expr) -> Expr:
        if point.is_finite:
            value = self.under(self.facts.at(x, point)).of(body).subs(x, point)
            if not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
                return self.of(value)
        return limits.reduce_limit(self, x, body, point, side)

    def unfolded(self, expr: Expr) -> Expr:
        """`expr` with its definitions written out, and its operators untouched."""
        translator = self.facts.translator
        if translator.is_folded(expr) and expr.func.__name__ not in translator.context.recursive:
            return self.unfolded(translator.unfold(expr, self.facts))
        if isinstance(expr, LOOPS):
            body, variable, low, high = unpack(expr)
            inside = self.facts.between if isinstance(expr, sp.Integral) else self.facts.within
            body = self.under(inside(variable, low, high)).unfolded(body)
            return loop(expr.func, body, variable, self.unfolded(low), self.unfolded(high))
        if expr.is_Atom or isinstance(expr, Binder | Probability):
            return expr
        args = list(map(self.unfolded, expr.args))
        return expr.func(*args, evaluate=False) if expr.is_Relational else expr.func(*args)

    def require_defined(self, expr: Expr) -> None:
        """A rule has brought in `expr`. Its denominators must not spoil part of the domain."""
        if expr.has(sp.zoo, sp.nan):
            raise Stuck("a rule meets a pole")
        for factor in sp.Mul.make_args(expr):
            base, power = factor.as_base_exp()
            if isinstance(base, sp.gamma) and power.is_positive and base.args[0].is_integer:
                if not self.facts.positive(base.args[0]):
                    raise Stuck("a rule may meet a pole of the gamma function")
            elif power.is_negative and not isinstance(base, sp.gamma):
                for divisor in sp.Mul.make_args(sp.factor(base)):
                    self._require_nonzero(divisor.as_base_exp()[0])

    def _require_nonzero(self, divisor: Expr) -> None:
        if self.facts.nonzero(divisor):
            return
        symbols = divisor.free_symbols
        if any(not symbol.is_integer for symbol in symbols) and not self.ledger.has_jumps:
            self.rely_on_sympy()  # the zeros form a thin set, which continuity covers
        elif any(isinstance(symbol, sp.Dummy) for symbol in symbols):
            raise Stuck("a rule divides by an index that may be zero")
        elif divisor not in self.ledger.exceptions:
            self.ledger.exceptions.append(divisor)

    def is_continuous_at(self, expr: Expr, x: Expr, point: Expr) -> bool:
        return self.under(self.facts.assuming(sp.Eq(x, point, evaluate=False))).is_continuous(
            expr, x
        )

    def is_continuous(self, expr: Expr, x: Expr) -> bool:
        """Whether `expr` is continuous in x wherever the facts hold."""
        facts = self.facts
        if x not in expr.free_symbols or expr == x:
            return True
        if (
            facts.translator.is_folded(expr)
            and expr.func.__name__ not in facts.translator.context.recursive
        ):
            return self.is_continuous(facts.translator.unfold(expr, facts), x)
        if isinstance(expr, sp.Sum | sp.Integral):
            return self._loop_is_continuous(expr, x)
        if isinstance(expr, Binder | sp.Piecewise) or not all(
            self.is_continuous(arg, x) for arg in expr.args
        ):
            return False
        if expr.is_Pow:
            base, power = expr.args
            if power.is_integer:
                return facts.nonnegative(power) or facts.nonzero(base)
            return facts.positive(base) or (facts.nonnegative(base) and facts.positive(power))
        if isinstance(
            expr, sp.log | sp.gamma | sp.LambertW | sp.lowergamma | sp.uppergamma | sp.polygamma
        ):
            return facts.positive(expr.args[-1])
        return isinstance(expr, _ENTIRE) or (
            isinstance(expr, sp.atan | sp.tanh) and facts.is_real(expr.args[0])
        )

    def _loop_is_continuous(self, expr: Expr, x: Expr) -> bool:
        body, variable, low, high = unpack(expr)
        if isinstance(expr, sp.Integral):
            ends = all(self.is_continuous(end, x) for end in (low, high))
            if x not in body.free_symbols and ends:
                closed = self.facts.assuming(
                    sp.Ge((variable - low) * (high - variable), 0, evaluate=False)
                )
                if (
                    low.is_finite
                    and high.is_finite
                    and self.under(closed).is_continuous(body, variable)
                ):
                    return True
            reduced = self.of(expr)
            return not reduced.has(sp.Integral) and self.is_continuous(reduced, x)
        if x in (low + high).free_symbols | low.free_symbols:
            return False
        inside = self.under(self.facts.within(variable, low, high))
        if not inside.is_continuous(body, x):
            return False
        # A hypergeometric series that passes the ratio test converges uniformly nearby.
        return (high != sp.oo and low != -sp.oo) or (
            low != -sp.oo and sums.passes_ratio_test(inside, inside.of(body), variable)
        )

    def with_signs(self, expr: Expr) -> tuple[Expr, dict[Expr, Expr]]:
        """`expr` in symbols that know their signs, for SymPy's own algorithms, and the way back."""
        back = {}
        for symbol in sorted(expr.free_symbols, key=sp.default_sort_key):
            signs = self.facts.signs(symbol)
            known = {
                (1,): "positive",
                (0, 1): "nonnegative",
                (-1,): "negative",
                (-1, 0): "nonpositive",
            }
            if name := known.get(tuple(sorted(signs))):
                back[sp.Dummy(symbol.name, integer=symbol.is_integer, **{name: True})] = symbol
        return expr.xreplace({symbol: dummy for dummy, symbol in back.items()}), back
