"""Write `fast.py` and `_derived.py`: python -m corrigenda.numeric.damage._generate FOLDER"""

import sys
from pathlib import Path

import sympy as sp

from ...symbolic._rules.operators import Expr
from ...symbolic.damage._derivation import derive
from ...symbolic.damage._stable_forms import BRANCHES, FEW_PERIODS, Branch, prove
from .._emission import code

HEADER = "# Generated from the derived expressions. Do not edit; run `make generate`.\n"
_PYTHON_NAMES = {"C_{CM}": "c_cm", "C_{PM}": "c_pm", "c_{rm}": "c_rm", "c_{0}": "c0"}
_SYSTEM = ("zeta", "mu", "c0", "c_rm", "c_pm", "c_cm")

_FAST = '''"""CR, Φ and Ω for exponential damage in float64, and the best N and δ.

Arguments broadcast, and `n` may be infinite. An argument outside the model raises `ValueError`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _poisson, _search
from ._arrays import Array, Parts, System, checked
from ._few_periods import quickly

__all__ = ["cost_rate", "omega", "optimal_delta", "optimal_n", "phi"]

{branches}
def _parts(x: Array, n: Array) -> Parts:
    return _poisson.by_branch(x, n, _before_n, _beyond_n)


def _few_periods(
    x: Any, n: Any, mass: Any, series: Any, survival: Any, c0: Any, c_rm: Any, c_pm: Any, c_cm: Any
) -> Any:
    """Plain arithmetic, which NumPy runs on arrays and Numba compiles into its kernel."""
    {few_periods}
    return c0 + c_rm + ((c_cm - c_pm) * survival * short + (c_pm - c_rm)) / length


def _any_periods(s: System) -> Array:
    p = _parts(s.delta / s.mu, s.n)
    return s.c0 + s.c_rm + (s.scaled(p.short) + s.k) / p.length
'''
_BODIES = {
    "cost_rate": (
        "delta, n",
        "The long-run cost per period, CR(δ, N).",
        "return quickly(_few_periods, _any_periods, delta, n, zeta, mu, c0, c_rm, c_pm, c_cm)",
    ),
    "phi": (
        "delta, n",
        "Φ(δ, N): one more period costs more exactly when Φ exceeds C_PM − c_rm.",
        "p = _parts(s.delta / s.mu, s.n)\n    return s.scaled(p.phi, p.log_scale)",
    ),
    "omega": (
        "delta, n",
        "Ω(δ, N): for N ≥ 2, a higher δ costs more exactly when Ω exceeds C_PM − c_rm.",
        "return s.scaled(_parts(s.delta / s.mu, s.n).extra)",
    ),
    "optimal_n": (
        "delta",
        "The least N that minimises CR(δ, N), or infinity.",
        "return _search.first_n(s, _parts)",
    ),
    "optimal_delta": (
        "n",
        "The δ that minimises CR(δ, N). For N = 1 every δ costs the same.",
        "return _search.best_delta(s, _parts)",
    ),
}


def _code(expr: Expr) -> str:
    names = {s: sp.Symbol(_PYTHON_NAMES.get(s.name, s.name)) for s in expr.free_symbols}
    return code(expr.xreplace(names))


def _branch(branch: Branch) -> str:
    prove(branch)
    lines = [
        f"def _{branch.name}(x: Array, n: Array, log_mass: Array, series: Array) -> Parts:",
        "mass = np.exp(log_mass)",
    ]
    lines += [f"{name} = {_code(formula)}" for name, formula in branch.assignments]
    scale = "log_mass" if branch.is_scaled else "np.zeros_like(x)"
    lines += [f"phi = {_code(branch.phi)}", f"return Parts(short, extra, length, phi, {scale})"]
    return "\n" + "\n    ".join(lines) + "\n\n"


def _public(name: str, leading: str, doc: str, body: str) -> str:
    positional = leading.split(", ")
    signature = "".join(
        f"    {p},\n" if p == "*" else f"    {p}: ArrayLike,\n"
        for p in (*positional, "*", *_SYSTEM)
    )
    passed = ", ".join(
        [
            *(p if p in positional else default for p, default in (("delta", "zeta"), ("n", "1"))),
            *_SYSTEM,
        ]
    )
    lines = (f'"""{doc}"""', *[f"s = checked({passed})"] * ("quickly" not in body), body)
    return f"\n\ndef {name}(\n{signature}) -> Array:\n" + "".join(f"    {x}\n" for x in lines)


def fast_module() -> str:
    functions = "".join(_public(name, *parts) for name, parts in _BODIES.items())
    prove(FEW_PERIODS)
    few = "\n    ".join(f"{name} = {_code(formula)}" for name, formula in FEW_PERIODS.assignments)
    branches = "".join(map(_branch, BRANCHES))
    return HEADER + _FAST.format(branches=branches, few_periods=few) + functions


def derived_module() -> str:
    derived = derive()
    text = (
        HEADER + '"""CR, Φ and Ω as derived, for any type of number."""\n\nfrom typing import Any\n'
    )
    for name in ("cost_rate", "phi", "omega"):
        expr = getattr(derived, name)
        lines = [
            f'{n} = values["{n}"]'
            for n in sorted(_PYTHON_NAMES.get(s.name, s.name) for s in expr.free_symbols)
        ]
        text += (
            f"\n\ndef {name}(values: dict[str, Any]) -> Any:\n    "
            + "\n    ".join([*lines, f"return {_code(expr)}"])
            + "\n"
        )
    return text


def modules() -> dict[str, str]:
    return {"fast.py": fast_module(), "_derived.py": derived_module()}


if __name__ == "__main__":
    for file_name, source in modules().items():
        Path(sys.argv[1], file_name).write_text(source, encoding="utf-8")
