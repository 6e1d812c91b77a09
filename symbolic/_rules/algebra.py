"""A normal form over function atoms: rational functions in independent generators.

Powers and trigonometric functions become exponentials, one generator for each monomial of the
exponent. Logarithms are split over factors of known sign. Special functions are brought to one
member of each family by `identities`. A zero result is a proof; a non-zero one says nothing.
"""

from __future__ import annotations

import math

import sympy as sp

from .facts import Facts
from .identities import rewrite_function
from .operators import LOOPS, Binder, Expr, Probability, Stuck
from .polynomials import Root, vanishes


class Algebra:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self._generators: dict[object, Expr] = {}
        self._meanings: dict[Expr, Expr] = {}
        self._masked: dict[Expr, Expr] = {}

    def is_zero(self, expr: Expr) -> bool:
        if expr.has(sp.nan, sp.zoo):
            raise Stuck("an expression is undefined")
        return expr == 0 or vanishes(self.masked(expr))

    def meaning(self, masked: Expr) -> Expr:
        return masked.replace(Root, sp.Pow).xreplace(self._meanings)

    def _generator(self, key: object, meaning: Expr, **assumptions: bool) -> Expr:
        if key not in self._generators:
            generator = self._generators[key] = sp.Symbol(
                f"@{len(self._generators):04}", **assumptions
            )
            self._meanings[generator] = meaning
        return self._generators[key]

    def masked(self, expr: Expr) -> Expr:
        if expr not in self._masked:
            self._masked[expr] = self._mask(expr)
        return self._masked[expr]

    def _mask(self, expr: Expr) -> Expr:
        if expr is sp.E:
            return self._exponential(sp.S.One)
        if expr.is_infinite:
            raise Stuck("an expression is infinite")
        if expr.is_Atom:
            return expr
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self.masked, expr.args))
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, sp.exp):
            return self._exponential(self.masked(expr.args[0]))
        if isinstance(expr, sp.log):
            return self._logarithm(expr.args[0], any_branch=False)
        if (rewritten := rewrite_function(expr, self.facts)) is not None:
            return self.masked(rewritten)
        if isinstance(expr, LOOPS) and len(expr.limits) == 1:
            return self._generator(
                (expr.func, self._key(expr.function), *map(self._key, expr.limits[0])), expr
            )
        if isinstance(expr, (*LOOPS, Binder, Probability, sp.Piecewise, sp.Derivative, sp.Subs)):
            return self._generator(expr, expr)
        return self._generator((expr.func, *map(self._key, expr.args)), expr)

    def _key(self, argument: Expr) -> Expr:
        if isinstance(argument, sp.Tuple):
            return tuple(sorted(map(self._key, argument), key=sp.default_sort_key))
        if argument.is_Atom or not isinstance(argument, sp.Expr):
            return argument
        return _cancelled(self.masked(argument))

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        if exponent.is_Integer:
            return self.masked(base) ** exponent
        if base == 0:
            return self._generator(("0", self._key(exponent)), sp.Pow(base, exponent))
        logarithm = self._logarithm(base, any_branch=bool(exponent.is_integer))
        return self._exponential(self.masked(exponent) * logarithm)

    def _logarithm(self, argument: Expr, any_branch: bool) -> Expr:
        """The principal logarithm; with `any_branch`, up to a multiple of 2πi."""
        facts = self.facts
        if argument.is_Rational and argument != 0:
            primes = sp.factorrat(abs(argument), limit=10**4)
            turn = sp.I * sp.pi if argument < 0 else 0
            return turn + sum(count * self._log_atom(sp.Integer(p)) for p, count in primes.items())
        if isinstance(argument, sp.exp) and (any_branch or facts.is_real(argument.args[0])):
            return self.masked(argument.args[0])
        if argument is sp.E:
            return sp.S.One
        if argument.is_Pow:
            base, exponent = argument.args
            if any_branch or (facts.nonnegative(base) and facts.is_real(exponent)):
                return self.masked(exponent) * self._logarithm(
                    base, any_branch and bool(exponent.is_integer)
                )
            if exponent.is_even and facts.is_real(base):
                return exponent * self._logarithm(sp.Abs(base), False)
            if exponent.is_Rational and -1 < exponent < 1:
                return exponent * self._logarithm(base, False)
        factors = sp.Mul.make_args(argument if argument.is_Mul else self._factored(argument))
        if len(factors) == 1 and factors[0] != argument and not factors[0].is_Add:
            return self._logarithm(factors[0], any_branch)
        total, rest, sign = sp.S.Zero, [], 1
        for factor in factors if len(factors) > 1 else ():
            if factor == -1:
                sign = -sign
            elif facts.signs(factor) <= {-1, 0}:
                opposite = _negated(factor)
                plain = opposite.is_Mul and not factor.is_Mul
                total += self._log_atom(opposite) if plain else self._logarithm(opposite, False)
                sign = -sign
            elif facts.nonnegative(factor) or any_branch:
                total += self._logarithm(factor, any_branch)
            else:
                rest.append(factor)
        if len(factors) == 1:
            if facts.signs(factors[0]) == {-1}:
                return sp.I * sp.pi + self._log_atom(_negated(factors[0]))
            return self._log_atom(factors[0])
        if not rest:
            return total + (sp.I * sp.pi if sign < 0 else 0)
        remainder = sign * sp.Mul(*rest)
        if len(rest) == 1 and sign > 0:
            return total + self._logarithm(remainder, False)
        return total + self._log_atom(remainder)

    def _factored(self, expr: Expr) -> Expr:
        """A sum as a product. Its sign is kept with the factor that is positive."""
        if not expr.is_Add:
            return expr
        constant, factors = sp.S.One, []
        for factor in sp.Mul.make_args(sp.factor(sp.together(self.masked(expr)))):
            if factor.is_Rational:
                constant *= factor
            else:
                factors.append(self.meaning(factor))
        if len(factors) == 1 and abs(constant) == 1 and factors[0].is_Add:
            return constant * factors[0]
        return sp.Mul(*[constant] * (constant != 1), *factors, evaluate=False)

    def _log_atom(self, argument: Expr) -> Expr:
        return self._generator((sp.log, self._key(argument)), sp.log(argument, evaluate=False))

    def _exponential(self, exponent: Expr) -> Expr:
        top, bottom = sp.fraction(_cancelled(exponent))
        result = sp.S.One
        for term in _split_quotient(top, bottom):
            scale, monomial = term.as_coeff_Mul(rational=True)
            meaning = self.meaning(monomial)
            if isinstance(self._meanings.get(monomial), sp.log):
                result *= self._radical(self._meanings[monomial].args[0], scale)
            elif isinstance(meaning, sp.LambertW) and scale.is_Integer:
                result *= (self.masked(meaning.args[0]) / monomial) ** scale
            elif monomial == sp.I * sp.pi:
                result *= self._root_of_unity(scale)
            elif (turns := meaning / (sp.I * sp.pi)).is_integer:
                whole = math.floor(scale)
                result *= self._generator(("parity", monomial), (-1) ** turns, odd=True) ** (
                    whole % 2
                )
                result *= self._generator((sp.exp, monomial), sp.exp(meaning), positive=True) ** (
                    scale - whole
                )
            elif scale:
                result *= (
                    self._generator((sp.exp, monomial), sp.exp(meaning), positive=True) ** scale
                )
        return result

    def _radical(self, base: Expr, exponent: Expr) -> Expr:
        whole, masked = math.floor(exponent), self.masked(base)
        if whole == exponent:
            return masked**whole
        if base.is_Integer or base.is_Symbol or base.is_NumberSymbol:
            return masked**exponent
        return masked**whole * Root(self._key(base), exponent - whole)

    def _root_of_unity(self, turn: Expr) -> Expr:
        if 12 % turn.q == 0:
            return self.masked(sp.cos(sp.pi * turn) + sp.I * sp.sin(sp.pi * turn))
        return Root(sp.S.NegativeOne, turn % 1) * (-1) ** math.floor(turn)


def _cancelled(masked: Expr) -> Expr:
    is_polynomial = not any(power.exp.is_negative for power in masked.atoms(sp.Pow))
    return sp.expand(masked) if is_polynomial else sp.cancel(masked)


def _split_quotient(top: Expr, bottom: Expr) -> list[Expr]:
    """Terms that add up to top/bottom, each a rational number times a fixed shape."""
    if not bottom.is_Add:
        return list(sp.Add.make_args(sp.expand(top / bottom)))
    content, bottom = bottom.primitive()
    quotient, remainder = sp.div(sp.expand(top / content), bottom)
    return [
        *sp.Add.make_args(sp.expand(quotient)),
        *(t / bottom for t in sp.Add.make_args(sp.expand(remainder))),
    ]


def _negated(factor: Expr) -> Expr:
    if factor.is_Pow and factor.exp.is_odd:
        return sp.Pow(-factor.base, factor.exp, evaluate=False)
    return -factor
