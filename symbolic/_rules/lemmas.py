"""Lemmas, and their instances that bear on a goal."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice, product

import sympy as sp

from .facts import Facts
from .operators import Binder, Expr
from .skeleton import is_plain

ORDERS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}


@dataclass(frozen=True)
class Lemma:
    """For all `variables`, the hypotheses imply the conclusion."""

    hypotheses: tuple[Expr, ...]
    conclusion: Expr
    variables: frozenset[Expr]
    compares: bool = False  # it speaks of one function at two places, and both must be in play
    always: bool = False  # it brings in a new constant, so nothing in the goal points to it


def compare(left: Expr, operator: str, right: Expr) -> Expr:
    return ORDERS[operator](left, right, evaluate=False)


def replaced(statement: Expr, values: dict[Expr, Expr]) -> Expr:
    """Substitute without letting SymPy decide a relation on its own."""
    if statement.is_Relational:
        return statement.func(*(side.xreplace(values) for side in statement.args), evaluate=False)
    if isinstance(statement, sp.logic.boolalg.BooleanFunction):
        return statement.func(*(replaced(arg, values) for arg in statement.args))
    return statement.xreplace(values)


def outer_calls(expr: Expr) -> Iterable[Expr]:
    """The calls and operators that no other operator encloses."""
    if isinstance(expr, Binder | sp.core.function.AppliedUndef | sp.Sum | sp.Integral):
        yield expr
    if not isinstance(expr, Binder | sp.Sum | sp.Integral):
        for arg in expr.args:
            yield from outer_calls(arg)


def _matched(pattern: Expr, term: Expr, variables: frozenset[Expr]) -> Iterable[tuple[Expr, Expr]]:
    """Values for the variables that would make `pattern` look like `term`."""
    rest, constant = pattern.as_coeff_Add()[::-1] if isinstance(pattern, sp.Expr) else (pattern, 0)
    if rest in variables and isinstance(term, sp.Expr):
        yield rest, term - constant
    elif pattern.is_Add and isinstance(term, sp.Expr):
        for variable in pattern.free_symbols & variables:
            if (slope := sp.diff(pattern, variable)) in (1, -1):
                value = variable + slope * (term - pattern)
                # The pattern's other terms must be found in the term, and so cancel.
                if not set(sp.Add.make_args(value)) & {
                    -slope * other for other in pattern.args
                } and (value == variable or variable not in sp.Add.make_args(value)):
                    yield variable, value
    elif pattern.func == term.func and len(pattern.args) == len(term.args):
        for inner, other in zip(pattern.args, term.args, strict=True):
            yield from _matched(inner, other, variables)


def instantiate(lemma: Lemma, terms: set[Expr], facts: Facts) -> Iterable[tuple[Expr, set[Expr]]]:
    candidates: dict[Expr, set[Expr]] = {}
    for pattern, term in product(set(outer_calls(lemma.conclusion)), terms):
        for variable, value in _matched(pattern, term, lemma.variables):
            bound = any(symbol.name[0] == "%" for symbol in value.free_symbols)
            if not bound and (
                value.is_integer
                if variable.is_integer
                else facts.is_real(value) or not variable.is_real
            ):
                candidates.setdefault(variable, set()).add(value)
    names = sorted(candidates, key=sp.default_sort_key)
    for values in islice(
        product(*(sorted(candidates[n], key=sp.default_sort_key) for n in names)), 200
    ):
        change = dict(zip(names, values, strict=True))
        conclusion = replaced(lemma.conclusion, change)
        own = set(outer_calls(conclusion))
        if conclusion.has(sp.zoo, sp.nan) or not (
            lemma.always or not own or (own <= terms if lemma.compares else own & terms)
        ):
            continue
        owed = [
            h
            for h in (replaced(h, change) for h in lemma.hypotheses)
            if not (is_plain(h) and facts.proves(h, 0))
        ]
        if not any(is_plain(h) and facts.proves(sp.Not(h), 0) for h in owed):
            yield (sp.Implies(sp.And(*owed), conclusion) if owed else conclusion), own
