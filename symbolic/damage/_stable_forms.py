"""Forms of CR, Φ and Ω that neither cancel nor underflow, each proved equal to the derived one.

With x = δ/μ, G^(N)(δ) is the chance that a Poisson count with mean x reaches N. Each branch takes
the smaller tail of that law as its first term `mass` times 1 + `series`, all terms positive.
"""

from dataclasses import dataclass

import sympy as sp

from .._rules.operators import Expr
from ._derivation import SURVIVAL, DerivationError, K, Model, derive

X, N, MASS, SERIES = sp.symbols("x n mass series")
SHORT, REACHED, LENGTH, EXTRA = sp.symbols("short reached length extra")


@dataclass(frozen=True)
class Branch:
    """CR = c_0 + c_rm + (A·short + K)/length, Ω = A·extra, Φ = A·phi (·mass if scaled)."""

    name: str
    mass: str
    series: str
    assignments: tuple[tuple[Expr, Expr], ...]
    phi: Expr
    is_scaled: bool


BRANCHES = (
    Branch(
        "before_n",
        r"\frac{(\delta/\mu)^N}{N!} e^{-\delta/\mu}",
        r"\sum_{k=1}^{\infty} \frac{N!}{(N+k)!} (\delta/\mu)^k",
        (
            (SHORT, 1 - MASS * (1 + SERIES)), (EXTRA, N * MASS * SERIES + X * SHORT),
            (LENGTH, SHORT + EXTRA),
        ),
        EXTRA - LENGTH * SERIES / (1 + SERIES),
        is_scaled=False,
    ),
    Branch(
        "beyond_n",
        r"\frac{(\delta/\mu)^{N-1}}{(N-1)!} e^{-\delta/\mu}",
        r"\sum_{k=1}^{N-1} \frac{(N-1)!}{(N-1-k)!} (\mu/\delta)^k",
        (
            (SHORT, MASS * (1 + SERIES)), (REACHED, 1 - SHORT),
            (EXTRA, N * REACHED + X * MASS * SERIES), (LENGTH, SHORT + EXTRA),
        ),
        X * LENGTH / (N * REACHED) - (1 + SERIES),
        is_scaled=True,
    ),
)  # fmt: skip


# Its absolute error is small, which is all that CR needs, and its sum is a short polynomial.
FEW_PERIODS = Branch(
    "few_periods",
    r"\frac{(\delta/\mu)^{N-1}}{(N-1)!} e^{-\delta/\mu}",
    r"\sum_{k=0}^{N-2} \frac{(\delta/\mu)^k}{k!} e^{-\delta/\mu}",
    ((SHORT, MASS + SERIES), (EXTRA, N * (1 - SHORT) + X * SERIES), (LENGTH, SHORT + EXTRA)),
    X * MASS * LENGTH / (N * (1 - SHORT)) - SHORT,
    is_scaled=False,
)


def prove(branch: Branch) -> None:
    """Raise unless the branch gives the derived CR, Φ and Ω."""
    model, derived = Model(exponential=True), derive()
    values = {
        X: model.read(r"\delta/\mu"),
        N: model.read("N"),
        MASS: model.read(branch.mass),
        SERIES: model.read(branch.series),
    }
    for name, formula in branch.assignments:
        values[name] = formula.xreplace(values)
    scale = model.read("C_{CM} - C_{PM}") * SURVIVAL
    pairs = {
        "CR": (derived.cost_rate, model.read("c_0 + c_{rm}") + (scale * SHORT + K) / LENGTH),
        "Φ": (derived.phi, scale * branch.phi * (MASS if branch.is_scaled else 1)),
        "Ω": (derived.omega, scale * EXTRA),
    }
    for label, (original, stable) in pairs.items():
        if model.rules_proving("0", original - stable.xreplace(values)) is None:
            raise DerivationError(f"the form of {label} in the branch {branch.name}")
