"""Whether a rational function of generators and radicals is zero, by FLINT's polynomials."""

import math
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from .operators import Expr, Stuck

Polynomial = Any
MAX_TERMS = 200_000


class Root(sp.Function):  # type: ignore[misc]
    """A principal fractional power, hidden from SymPy's own rules for powers."""


def vanishes(expr: Expr) -> bool:
    """`expr` has symbols, i, roots, and odd symbols that stand for ±1."""
    degrees: dict[Expr, int] = {sp.S.NegativeOne: 2} if expr.has(sp.I) else {}
    for power in expr.atoms(sp.Pow, Root):
        base, exponent = power.args
        if not exponent.is_Rational:
            raise Stuck("an exponent is not a number")
        if exponent.q > 1:
            for factor in _radicands(base):
                degrees[factor] = math.lcm(degrees.get(factor, 1), exponent.q)
    # An outer root comes before the roots inside it, so that division removes it first.
    radicands = sorted(
        degrees, key=lambda base: (-sp.count_ops(base), base.is_number, sp.default_sort_key(base))
    )
    symbols = sorted(expr.atoms(sp.Symbol, sp.NumberSymbol), key=sp.default_sort_key)
    ring = fmpq_mpoly_ctx.get(("g", len(radicands) + len(symbols) + 1), "lex")
    roots = dict(zip(radicands, ring.gens(), strict=False))
    variables = dict(zip(symbols, ring.gens()[len(radicands) :], strict=False))
    one = ring.constant(1)
    known: dict[Expr, tuple[Polynomial, Polynomial]] = {}

    def quotient(node: Expr) -> tuple[Polynomial, Polynomial]:
        if node not in known:
            top, bottom = build(node)
            if len(top) > MAX_TERMS:
                raise Stuck("an expression is too large to expand")
            if bottom.is_zero():
                raise Stuck("a denominator is zero")
            common = top.gcd(bottom)
            known[node] = top / common, bottom / common
        return known[node]

    def build(node: Expr) -> tuple[Polynomial, Polynomial]:
        if node.is_Rational:
            return one * fmpq(node.p, node.q), one
        if node is sp.I:
            return roots[sp.S.NegativeOne] ** (degrees[sp.S.NegativeOne] // 2), one
        if node in variables:
            return variables[node], one
        if node.is_Add or node.is_Mul:
            top, bottom = quotient(node.args[0])
            for a, b in map(quotient, node.args[1:]):
                common = bottom.gcd(b) if node.is_Add else one
                top = top * (b / common) + a * (bottom / common) if node.is_Add else top * a
                bottom = bottom * (b / common)
            return top, bottom
        if not (node.is_Pow or isinstance(node, Root)):
            raise Stuck(f"{node} is not algebraic")
        base, exponent = node.args
        if exponent.q == 1:
            top, bottom = (part ** abs(exponent.p) for part in quotient(base))
        else:
            top, bottom = one, one
            for factor, count in _radicands(base).items():
                top *= roots[factor] ** (count * abs(exponent.p) * degrees[factor] // exponent.q)
        return (top, bottom) if exponent > 0 else (bottom, top)

    def reduced(polynomial: Polynomial) -> Polynomial:
        for radicand, root in roots.items():
            top, bottom = quotient(radicand)
            if radicand == -1:
                cyclotomic = sp.cyclotomic_poly(2 * degrees[radicand], polys=True).all_coeffs()
                relation = sum(int(c) * root**k for k, c in enumerate(reversed(cyclotomic)))
            else:
                relation = root ** degrees[radicand] * bottom - top
            polynomial = (
                polynomial * bottom ** max(0, *polynomial.degrees()[: len(roots)])
            ) % relation
        for symbol, variable in variables.items():
            if symbol.is_odd and str(symbol).startswith("@"):
                polynomial %= variable**2 - 1
        return polynomial

    top, bottom = quotient(expr)
    return bool(reduced(top).is_zero() and not reduced(bottom).is_zero())


def _radicands(base: Expr) -> dict[Expr, int]:
    if base.is_Integer and base > 1:
        return {sp.Integer(p): int(n) for p, n in sp.factorint(base, limit=10**4).items()}
    return {base: 1}
