"""Forms that equal an expression and may round better. Measurement chooses among them."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from ..symbolic._rules.equalities import FAILURES
from ..symbolic._rules.facts import Facts
from ..symbolic._rules.normal_form import NormalForm
from ..symbolic._rules.operators import Expr, unpack

# Functions of SciPy that have no counterpart in SymPy.
gammainc, gammaincc, binomial_pmf, xlogy, xlog1py = map(
    sp.Function, ("gammainc", "gammaincc", "binomial_pmf", "xlogy", "xlog1py")
)
_SERIES_ORDER = 24


def _paired(total: Expr, complement: Callable[[Expr], Expr | None]) -> Expr:
    """In c·f − c, put `complement(f)` for f − 1."""
    for term in total.args:
        for factor in sp.Mul.make_args(term):
            scale = term / factor
            if -scale in total.args and (less_one := complement(factor)) is not None:
                return _paired_if_sum(total - term + scale + scale * less_one, complement)
    return total


def _paired_if_sum(expr: Expr, complement: Callable[[Expr], Expr | None]) -> Expr:
    return _paired(expr, complement) if expr.is_Add else expr


def _less_one(f: Expr, facts: Facts) -> Expr | None:
    if f.is_Pow and not f.exp.is_Integer and facts.positive(f.base):
        return expm1(f.exp * _logarithm(f.base))
    forms = {
        sp.exp: expm1,
        sp.cos: lambda u: -2 * sp.sin(u / 2) ** 2,
        sp.cosh: lambda u: 2 * sp.sinh(u / 2) ** 2,
        sp.erf: lambda u: -sp.erfc(u),
        sp.erfc: lambda u: -sp.erf(u),
        sp.tanh: lambda u: -2 / (sp.exp(2 * u) + 1),
        gammainc: lambda a, x: -gammaincc(a, x),
        gammaincc: lambda a, x: -gammainc(a, x),
    }
    return forms[f.func](*f.args) if f.func in forms else None


def _logarithm(argument: Expr) -> Expr:
    return log1p(argument - 1) if argument.is_Add and 1 in argument.args else sp.log(argument)


def complements(expr: Expr, facts: Facts) -> Expr:
    """expm1, log1p, half angles and complementary functions."""
    expr = expr.replace(sp.log, _logarithm)
    expr = expr.replace(
        lambda e: (
            e.is_Add and len(e.args) == 2 and isinstance(e.args[1], sp.erf) and e.args[0] == 1
        ),
        lambda e: sp.erfc(-e.args[1].args[0]),
    )
    return expr.replace(lambda e: e.is_Add, lambda e: _paired(e, lambda f: _less_one(f, facts)))


def conjugates(expr: Expr, facts: Facts) -> Expr:
    """a − b as (a² − b²)/(a + b) when a root is involved."""

    def rationalised(total: Expr) -> Expr:
        a, b = total.args
        return sp.expand(a**2 - b**2) / (a - b) if facts.nonzero(a - b) else total

    def has_root(term: Expr) -> bool:
        return any(f.is_Pow and f.exp == sp.S.Half for f in sp.Mul.make_args(term))

    return expr.replace(
        lambda e: e.is_Add and len(e.args) == 2 and any(map(has_root, e.args)), rationalised
    )


def in_logarithms(expr: Expr, facts: Facts) -> Expr:
    """A product of huge and tiny factors as one exponential, with log-gamma."""

    def merged(product: Expr) -> Expr:
        exponent, rest = sp.S.Zero, sp.S.One
        for factor in sp.Mul.make_args(product):
            base, power = factor.as_base_exp()
            if isinstance(base, sp.gamma) and facts.positive(base.args[0]):
                exponent += power * sp.loggamma(base.args[0])
            elif base is sp.E:
                exponent += power
            elif not power.is_number and facts.nonnegative(base):
                is_near_one = base.is_Add and 1 in base.args
                exponent += xlog1py(power, base - 1) if is_near_one else xlogy(power, base)
            else:
                rest *= factor
        return rest * sp.exp(exponent)

    return expr.rewrite([sp.factorial, sp.binomial], sp.gamma).replace(
        lambda e: e.is_Mul or e.is_Pow, merged
    )


def distributions(expr: Expr, facts: Facts) -> Expr:
    """Binomial probabilities, Poisson sums and regularised gamma functions, as SciPy has them."""
    for choose in expr.atoms(sp.binomial):
        n, k = choose.args
        for power in expr.atoms(sp.Pow):
            p = power.base
            if power.exp == k and (1 - p) ** (n - k) in expr.atoms(sp.Pow):
                expr = expr.xreplace({choose: binomial_pmf(k, n, p) / (power * (1 - p) ** (n - k))})
    for total in expr.atoms(sp.Sum):
        body, k, low, high = unpack(total)
        x = sp.simplify(sp.hypersimp(body, k) * (k + 1)) if sp.hypersimp(body, k) else k
        if not x.has(k) and facts.nonnegative(x) and (low == 0 or high == sp.oo):
            tail = gammaincc(high + 1, x) if high != sp.oo else gammainc(low, x) if low != 0 else 1
            expr = expr.xreplace({total: body.xreplace({k: 0}) * sp.exp(x) * tail})
    expr = expr.replace(sp.uppergamma, lambda a, x: gammaincc(a, x) * sp.gamma(a))
    return sp.powsimp(
        expr.replace(sp.lowergamma, lambda a, x: gammainc(a, x) * sp.gamma(a)), combine="exp"
    )


def closed(expr: Expr, facts: Facts) -> Expr:
    """Sums, integrals, limits and derivatives carried out."""
    form = NormalForm(facts)
    reduced = form.of(expr)
    return expr if form.ledger.exceptions else reduced


REWRITES: dict[str, Callable[[Expr, Facts], Expr]] = {
    "library functions": distributions,
    "a closed form": closed,
    "complements": complements,
    "a conjugate": conjugates,
    "logarithms": in_logarithms,
    "factors": lambda expr, facts: sp.factor(expr) if sp.count_ops(expr) < 60 else expr,
}


def candidates(expr: Expr, facts: Facts) -> dict[Expr, str]:
    """The direct form first, then up to two rewrites in a row."""
    found = {expr: "the direct form"}
    for _ in range(2):
        for form, how in list(found.items()):
            for name, rewrite in REWRITES.items():
                try:
                    found.setdefault(
                        rewrite(form, facts), name if form == expr else f"{how} and {name}"
                    )
                except FAILURES:
                    continue
    return found


def with_series(form: Expr, original: Expr) -> Iterator[Expr]:
    """`form`, with the Taylor series of `original` near 0, where cancellation is usually worst."""
    smooth = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.asin)
    functions = original.atoms(sp.Function)
    if (
        len(original.free_symbols) != 1
        or sp.count_ops(original) > 14
        or not all(isinstance(f, smooth) for f in functions)
    ):
        return
    (x,) = original.free_symbols
    try:
        series = sp.series(original, x, 0, _SERIES_ORDER).removeO()
    except FAILURES:
        return
    if series.is_polynomial(x) and series != 0:
        for radius in map(sp.Rational, ("1/8", "1/4", "1/2", "1")):
            yield sp.Piecewise((sp.horner(series, x), sp.Abs(x) < radius), (form, True))
