"""Unevaluated operators that SymPy lacks, or evaluates too eagerly."""

from functools import lru_cache
from typing import Any

import sympy as sp

Expr = Any


class Stuck(Exception):
    """A rule does not apply, or one of its side conditions could not be shown."""


class Binder(sp.Expr):  # type: ignore[misc]
    """Its arguments are a bound variable, a body, and then expressions outside its scope."""

    is_commutative = True
    is_number = False
    scoped = 2

    @property
    def free_symbols(self) -> set[Expr]:
        inner = set().union(*(arg.free_symbols for arg in self.args[: self.scoped]))
        return (inner - {self.args[0]}).union(*(a.free_symbols for a in self.args[self.scoped :]))


class Derived(Binder):
    """variable, body, point, order"""


class Approach(Binder):
    """variable, body, point, side (1, −1, or 0 for both)"""


class At(Binder):
    """variable, body, point, side from which to approach it if the body has no value there"""


class Stieltjes(Binder):
    """variable, body, integrator, low, high, 1 if the integrator is a distribution on [0, ∞)"""

    scoped = 3


class Probability(sp.Expr):  # type: ignore[misc]
    """Its arguments are relations, all of which make up the event."""

    is_commutative = True
    is_number = False


LOOPS = (sp.Sum, sp.Product, sp.Integral)


@lru_cache(maxsize=20_000)
def symbols_of(expr: Expr) -> frozenset[Expr]:
    return frozenset(expr.free_symbols)


@lru_cache(maxsize=5000)
def unpack(loop: Expr) -> tuple[Expr, Expr, Expr, Expr]:
    """The body, a fresh variable and the bounds of the outermost level of a sum or an integral."""
    variable, low, high = loop.limits[-1]
    body = loop.func(loop.function, *loop.limits[:-1]) if len(loop.limits) > 1 else loop.function
    fresh = sp.Dummy(
        "k", **({"real": True} if isinstance(loop, sp.Integral) else {"integer": True})
    )
    return body.xreplace({variable: fresh}), fresh, low, high


def standard_variable(variable: Expr, *scope: Expr) -> Expr:
    """A name that depends only on the depth of nesting, so that equal operators look equal."""
    inner = {
        symbol.name for expr in scope for symbol in expr.atoms(sp.Symbol) if symbol.name[0] == "%"
    }
    depth = max((int(name[2:]) for name in inner), default=0) + 1
    if variable.is_integer:
        return sp.Symbol(f"%k{depth}", integer=True)
    return sp.Symbol(f"%x{depth}", **({"real": True} if variable.is_real else {}))


def loop(kind: type, body: Expr, variable: Expr, low: Expr, high: Expr) -> Expr:
    standard = standard_variable(variable, body, sp.S(low), sp.S(high))
    return kind(sp.S(body).xreplace({variable: standard}), (standard, low, high))


def binder(kind: type[Binder], variable: Expr, *args: Expr) -> Expr:
    args = tuple(map(sp.S, args))
    standard = standard_variable(variable, *args)
    inside = [arg.xreplace({variable: standard}) for arg in args[: kind.scoped - 1]]
    return kind(standard, *inside, *args[kind.scoped - 1 :])


@lru_cache(maxsize=5000)
def opened(expr: Binder) -> tuple[Expr, ...]:
    """The arguments of a binder, with a fresh variable."""
    variable = expr.args[0]
    fresh = sp.Dummy("t", **variable.assumptions0)
    inside = [arg.xreplace({variable: fresh}) for arg in expr.args[: expr.scoped]]
    return (*inside, *expr.args[expr.scoped :])
