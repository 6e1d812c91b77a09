"""Linear inequalities by Fourier–Motzkin elimination. Most sign questions are this small."""

from fractions import Fraction
from functools import lru_cache

import sympy as sp

from .operators import Expr

MAX_ROWS = 200
# Σ coefficient · symbol ≥ 0, or > 0 if strict. The constant term has the key 1.
Row = tuple[dict[Expr, Fraction], bool]


@lru_cache(maxsize=20_000)
def _rows(relation: Expr) -> tuple[Row, ...] | None:
    if not relation.is_Relational or isinstance(relation, sp.Ne):
        return None
    gap = (
        relation.lhs - relation.rhs if isinstance(relation, sp.Eq) else relation.gts - relation.lts
    )
    terms = gap.as_coefficients_dict()
    if not all((t == 1 or (t.is_Symbol and t.is_real)) and c.is_Rational for t, c in terms.items()):
        return None
    row = {term: Fraction(int(c.p), int(c.q)) for term, c in terms.items()}
    if isinstance(relation, sp.Eq):
        return (row, False), ({term: -c for term, c in row.items()}, False)
    strict = isinstance(relation, sp.Lt | sp.Gt)
    if strict and all(term.is_integer and c.denominator == 1 for term, c in row.items()):
        return ((row | {sp.S.One: row.get(sp.S.One, Fraction(0)) - 1}, False),)
    return ((row, strict),)


def is_linear(relation: Expr) -> bool:
    return _rows(relation) is not None


@lru_cache(maxsize=20_000)
def implied(facts: tuple[Expr, ...], statement: Expr) -> bool | None:
    """Whether the facts imply the statement, or None if this is no small linear question."""
    if not statement.is_Relational:
        return None
    if isinstance(statement, sp.Eq):
        both = [implied(facts, order(*statement.args, evaluate=False)) for order in (sp.Le, sp.Ge)]
        return None if None in both else all(both)
    parts = [_rows(relation) for relation in (*facts, statement.negated)]
    if None in parts:
        return None
    rows = [row for part in parts for row in part or ()]
    for symbol in sorted({term for row, _ in rows for term in row if term != 1}, key=str):
        above = [row for row in rows if row[0].get(symbol, 0) > 0]
        below = [row for row in rows if row[0].get(symbol, 0) < 0]
        rows = [row for row in rows if not row[0].get(symbol)]
        for first, first_strict in above:
            for second, second_strict in below:
                a, b = -second[symbol], first[symbol]
                row = {
                    t: a * first.get(t, 0) + b * second.get(t, 0)
                    for t in first.keys() | second.keys()
                }
                rows.append((row, first_strict or second_strict))
        if len(rows) > MAX_ROWS:
            return None
    constants = ((row.get(sp.S.One, 0), strict) for row, strict in rows)
    return any(value < 0 or (strict and value == 0) for value, strict in constants)
