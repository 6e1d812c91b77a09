"""Formulas from Python: LaTeX as it is, and SymPy by way of LaTeX."""

from collections.abc import Iterable
from typing import Any

from .symbolic._errors import InputError

Formula = Any  # a LaTeX string, or a SymPy expression
_ASSUMPTIONS = (
    ("is_integer", r"\in \mathbb{Z}"), ("is_real", r"\in \mathbb{R}"), ("is_positive", "> 0"),
    ("is_negative", "< 0"), ("is_nonnegative", r"\ge 0"), ("is_nonpositive", r"\le 0"),
    ("is_nonzero", r"\ne 0"), ("is_odd", r"\text{ odd}"), ("is_even", r"\text{ even}"),
)  # fmt: skip


def as_tex(formula: Formula) -> str:
    if isinstance(formula, str):
        return formula
    import sympy

    if not isinstance(formula, sympy.Basic) or formula in (sympy.true, sympy.false):
        raise InputError(f"expected LaTeX or an unevaluated SymPy expression, not {formula!r}")
    names = {symbol: _name(symbol) for symbol in formula.atoms(sympy.Symbol)}
    exact = {number: sympy.Rational(number) for number in formula.atoms(sympy.Float)}
    with sympy.evaluate(False):
        formula = formula.xreplace(exact)
    return str(sympy.latex(formula, symbol_names=names, mul_symbol="dot", diff_operator="rd"))


def as_texts(formulas: Iterable[Formula]) -> tuple[str, ...]:
    return (formulas,) if isinstance(formulas, str) else tuple(map(as_tex, formulas))


def _name(symbol: Formula) -> str:
    """A spelling that is read as one symbol, and never as a constant."""
    import sympy

    name = str(sympy.latex(symbol))
    is_word = name.partition("_")[0].isalpha() and len(name.partition("_")[0]) > 1
    if is_word:
        return rf"\mathrm{{{name.partition('_')[0]}}}" + "".join(name.partition("_")[1:])
    return name + "_{*}" if name in ("e", "i", r"\pi", r"\gamma") else name


def domains_of(formulas: Iterable[Formula]) -> list[str]:
    """What SymPy symbols know about themselves, as assumptions."""
    symbols = {
        s
        for formula in formulas
        if not isinstance(formula, str)
        for s in getattr(formula, "free_symbols", ())
    }
    return [
        f"{_name(symbol)} {condition}"
        for symbol in sorted(symbols, key=str)
        for attribute, condition in _ASSUMPTIONS
        if getattr(symbol, attribute)
    ]
