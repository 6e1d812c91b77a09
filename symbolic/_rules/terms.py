"""Split a summand or an integrand into terms of a standard shape."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import product

import sympy as sp

from .facts import Facts
from .identities import rewrite_function
from .operators import Expr, Stuck

MAX_TERMS = 400
_AS_GAMMAS = (sp.factorial, sp.binomial, sp.RisingFactorial, sp.FallingFactorial, sp.factorial2)


@dataclass
class Term:
    """constant · exp(exponent) · Π base^power, where every base depends on the variable."""

    constant: Expr = sp.S.One
    exponent: Expr = sp.S.Zero
    powers: dict[Expr, Expr] = field(default_factory=dict)

    def __mul__(self, other: Term) -> Term:
        powers = dict(self.powers)
        for base, power in other.powers.items():
            powers[base] = sp.expand(powers.get(base, 0) + power)
        kept = {base: power for base, power in powers.items() if power != 0}
        return Term(self.constant * other.constant, self.exponent + other.exponent, kept)

    def __pow__(self, power: Expr) -> Term:
        powers = {base: sp.expand(own * power) for base, own in self.powers.items()}
        return Term(self.constant**power, sp.expand(self.exponent * power), powers)

    def kernel(self) -> Expr:
        return sp.exp(self.exponent) * sp.Mul(*(base**power for base, power in self.powers.items()))


def split(expr: Expr, variable: Expr, facts: Facts) -> list[Term]:
    """Terms that add up to `expr`, with like terms gathered."""
    gathered: dict[Expr, Term] = {}
    for term in _split(expr, variable, facts):
        key = term.kernel()
        if key in gathered:
            gathered[key].constant += term.constant
        else:
            gathered[key] = term
    return [term for term in gathered.values() if term.constant != 0]


def _split(expr: Expr, variable: Expr, facts: Facts) -> list[Term]:
    if variable not in expr.free_symbols:
        return [Term(expr)]
    if expr.is_Add:
        return [term for arg in expr.args for term in _split(arg, variable, facts)]
    if expr.is_Mul:
        return _multiply([split(arg, variable, facts) for arg in expr.args])
    if isinstance(expr, sp.exp):
        return [_exponential(expr.args[0], variable, facts)]
    if expr.is_Pow:
        return _power(expr.base, expr.exp, variable, facts)
    if isinstance(expr, sp.log) and (parts := _logarithm(expr.args[0], facts)) != expr:
        return _split(parts, variable, facts)
    has_plainer_form = isinstance(expr, (*_AS_GAMMAS, sp.Abs, sp.erfc, sp.Max, sp.Min, sp.sign))
    if has_plainer_form and (rewritten := rewrite_function(expr, facts)) is not None:
        return _split(rewritten, variable, facts)
    if isinstance(expr, sp.Function) and all(isinstance(arg, sp.Expr) for arg in expr.args):
        expr = expr.func(*map(_tidy, expr.args))
        if not isinstance(expr, sp.Function):
            return _split(expr, variable, facts)
    return [Term(powers={expr: sp.S.One})]


def _tidy(argument: Expr) -> Expr:
    return sp.expand(argument, power_exp=False, power_base=False, log=False)


def _multiply(factors: list[list[Term]]) -> list[Term]:
    if math.prod(map(len, factors)) > MAX_TERMS:
        raise Stuck("a product has too many terms")
    return [math.prod(choice, start=Term()) for choice in product(*factors)]


def _logarithm(argument: Expr, facts: Facts) -> Expr:
    if isinstance(argument, sp.exp) and facts.is_real(argument.args[0]):
        return argument.args[0]
    if argument.is_Pow and facts.positive(argument.base) and facts.is_real(argument.exp):
        return argument.exp * _logarithm(argument.base, facts)
    if argument.is_Mul and all(map(facts.positive, argument.args)):
        return sp.Add(*(_logarithm(factor, facts) for factor in argument.args))
    return sp.log(argument)


def _exponential(exponent: Expr, variable: Expr, facts: Facts) -> Term:
    result = Term()
    for part in split(exponent, variable, facts):
        kernel = part.kernel()
        if kernel == 1:
            result.constant *= sp.exp(part.constant)
        elif isinstance(kernel, sp.log):
            result *= _power_of_single(kernel.args[0], part.constant, variable, facts)
        else:
            result.exponent += _simple(part.constant) * kernel
    return result


def _simple(constant: Expr) -> Expr:
    return (
        sp.expand(sp.cancel(constant)) if constant.is_rational_function() else sp.expand(constant)
    )


def _power(base: Expr, exponent: Expr, variable: Expr, facts: Facts) -> list[Term]:
    if variable not in base.free_symbols:
        return [_constant_base(base, exponent, variable, facts)]
    if exponent.is_Integer and 0 < exponent <= 12:
        return _multiply([split(base, variable, facts)] * int(exponent))
    return [_power_of_single(base, exponent, variable, facts)]


def _constant_base(base: Expr, exponent: Expr, variable: Expr, facts: Facts) -> Term:
    """b^(uv + w) as (b^u)^v · b^w. Bases that may be negative are kept, as powers of v."""
    if facts.positive(base) and not variable.is_integer:
        return _exponential(exponent * sp.log(base), variable, facts)
    fixed, varying = sp.expand(exponent).as_independent(variable, as_Add=True)
    slope = sp.expand(varying / variable)
    if variable.is_integer and variable not in slope.free_symbols:
        return Term(base**fixed, powers={Geometric(base**slope, variable): sp.S.One})
    return Term(base**fixed, powers={base**varying: sp.S.One})


class Geometric(sp.Function):  # type: ignore[misc]
    """ratio^index, kept apart so that SymPy does not merge or split it."""


def _power_of_single(base: Expr, exponent: Expr, variable: Expr, facts: Facts) -> Term:
    if base.is_Add and base.is_rational_function(variable):
        base = sp.factor(base)
    elif base.is_Add:
        base = sp.factor_terms(base)
    result, rest = Term(), []
    factors = list(sp.Mul.make_args(base))
    if -1 in factors or any(f.is_Rational and f < 0 for f in factors):
        factors = _absorb_sign(factors, facts)
    for factor in factors:
        if not (exponent.is_integer or facts.nonnegative(factor) or len(factors) == 1):
            rest.append(factor)
        elif variable not in factor.free_symbols:
            result *= _split(factor**exponent, variable, facts)[0]
        elif isinstance(factor, sp.exp) and (exponent.is_integer or facts.is_real(factor.args[0])):
            result *= _exponential(factor.args[0] * exponent, variable, facts)
        elif factor.is_Pow and (
            exponent.is_integer or (facts.nonnegative(factor.base) and facts.is_real(factor.exp))
        ):
            inner = factor.exp * exponent
            result *= (
                _constant_base if variable not in factor.base.free_symbols else _power_of_single
            )(factor.base, inner, variable, facts)
        elif (
            exponent.is_Integer
            and not factor.is_Add
            and len(parts := _split(factor, variable, facts)) == 1
        ):
            result *= parts[0] ** exponent
        else:
            result *= Term(powers={_tidy(factor): sp.expand(exponent)})
    return result * Term(powers={sp.Mul(*rest): sp.expand(exponent)}) if rest else result


def _absorb_sign(factors: list[Expr], facts: Facts) -> list[Expr]:
    """Turn −(x − 1) back into 1 − x when that is the positive one."""
    for position, factor in enumerate(factors[1:], 1):
        base, power = factor.as_base_exp()
        if power.is_odd and facts.signs(base) <= {-1, 0}:
            flipped = sp.Pow(-base, power, evaluate=False) if power != 1 else -base
            rest = [*factors[1:position], flipped, *factors[position + 1 :]]
            return rest if factors[0] == -1 else [-factors[0], *rest]
    return factors
