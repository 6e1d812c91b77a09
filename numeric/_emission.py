"""SymPy expressions as NumPy source. Only numbers and known names reach the code."""

from __future__ import annotations

import builtins
import keyword
import re
from collections.abc import Iterable, Sequence

import sympy as sp
from sympy.printing.numpy import SciPyPrinter

from ..symbolic._errors import InputError
from ..symbolic._rules.operators import Binder, Expr, unpack

_RESERVED = frozenset(
    {"np", "numpy", "scipy", "functools", "step", "term", "total", *dir(builtins)}
)
_LIBRARY = {
    "gammainc": "scipy.special.gammainc", "gammaincc": "scipy.special.gammaincc",
    "xlogy": "scipy.special.xlogy", "xlog1py": "scipy.special.xlog1py",
    "binomial_pmf": "scipy.stats.binom.pmf", "binomial": "scipy.special.binom",
    "erfi": "scipy.special.erfi", "erfinv": "scipy.special.erfinv", "Ei": "scipy.special.expi",
    "zeta": "scipy.special.zeta", "expint": "scipy.special.expn",
}  # fmt: skip
_HYPERGEOMETRIC = {(0, 1): "hyp0f1", (1, 1): "hyp1f1", (2, 1): "hyp2f1"}


def identifiers(names: Iterable[str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", name.replace("*", "_star")).strip("_")
        stem = stem if stem[:1].isalpha() else f"x_{stem}"
        while keyword.iskeyword(stem) or stem in _RESERVED or stem in chosen.values():
            stem += "_"
        chosen[name] = stem
    return chosen


class _Printer(SciPyPrinter):  # type: ignore[misc]
    def _print(self, expr: Expr, **options: object) -> str:
        name = type(expr).__name__
        if name in _LIBRARY:
            return f"{_LIBRARY[name]}({', '.join(map(self._print, expr.args))})"
        if name == "hyper" and (function := _HYPERGEOMETRIC.get((len(expr.ap), len(expr.bq)))):
            arguments = map(self._print, (*expr.ap, *expr.bq, expr.argument))
            return f"scipy.special.{function}({', '.join(arguments)})"
        if name == "LambertW":
            return f"scipy.special.lambertw({', '.join(map(self._print, expr.args))}).real"
        if isinstance(
            expr, Binder | sp.Sum | sp.Product | sp.Integral | sp.core.function.AppliedUndef
        ):
            raise NotImplementedError(name)
        return str(super()._print(expr, **options))


def code(expr: Expr) -> str:
    try:
        text = _Printer({"strict": True, "fully_qualified_modules": True}).doprint(expr)
    except NotImplementedError as error:
        what = str(error).splitlines()[0].rpartition(".")[2].strip("'>")
        raise InputError(f"NumPy and SciPy have no form for this formula's {what}") from None
    return str(text).replace("numpy.", "np.")


def _loop(total: Expr, result: Expr) -> list[str]:
    """A finite sum. Where terms have a rational ratio, each comes from the one before."""
    body, index, low, high = unpack(total)
    if (high - low).is_infinite:
        raise InputError("an infinite sum needs a closed form")
    step, count = sp.Symbol("step"), code(high - low + 1)
    ratio = sp.hypersimp(body, index)
    first = body.xreplace({index: low})
    lines = [f"{result} = np.zeros(())"]
    if ratio is None or first == 0:
        update, lines = [f"    term = {code(body.xreplace({index: low + step}))}"], lines
        after = []
    else:
        update, lines = [], [*lines, f"term = {code(first)}"]
        after = [f"    term = term * ({code(ratio.xreplace({index: low + step}))})"]
    return [
        *lines, f"for step in np.arange(np.max({count}, initial=0), dtype=np.float64):", *update,
        f"    {result} = {result} + np.where(step < {count}, term, 0)", *after,
    ]  # fmt: skip


def statements(expr: Expr) -> list[str]:
    """Lines that compute `expr`, with each common subexpression once. The last is its value."""
    lines: list[str] = []
    totals = [
        t
        for t in sorted(expr.atoms(sp.Sum), key=sp.default_sort_key)
        if t.free_symbols <= expr.free_symbols
    ]
    for position, total in enumerate(totals):
        result = sp.Symbol(f"_sum{position}")
        lines += _loop(total, result)
        expr = expr.xreplace({total: result})
    shared, (value,) = sp.cse(expr, sp.numbered_symbols("_t"), order="canonical")
    return [*lines, *(f"{name} = {code(part)}" for name, part in shared), code(value)]


def module(name: str, parameters: Sequence[str], expr: Expr, comments: Sequence[str]) -> str:
    *steps, value = statements(expr)
    body = [*steps, f"return np.asarray({value}, dtype=np.float64)"]
    used = sorted(set(re.findall(r"\b(functools|scipy\.\w+)\.", "\n".join(body))))
    imports = [*(f"import {m}" for m in used if m == "functools"), "import numpy as np"]
    imports += [
        *(f"import {m}" for m in used if m != "functools"),
        "from numpy.typing import ArrayLike, NDArray",
    ]
    # In a comment of printable characters, no text can end a string or start a line of code.
    header = ["# " + "".join(c if c.isprintable() else " " for c in line) for line in comments]
    return "\n".join([
        '"""Generated by Corrigenda. The comments below say from what, and how well."""', "",
        *header, "", *imports, "", "",
        f"def {name}({', '.join(f'{p}: ArrayLike' for p in parameters)}) -> NDArray[np.float64]:",
        '    """Arguments broadcast. Outside the domain above, the error has not been measured."""',
        *(f"    {p} = np.asarray({p}, dtype=np.float64)" for p in parameters),
        '    with np.errstate(all="ignore"):', *(f"        {line}" for line in body), "",
    ])  # fmt: skip
