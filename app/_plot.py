"""The cost rate against δ for several N."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING

import numpy as np

from .numeric.damage._solvers import Solver
from .symbolic._errors import InputError

if TYPE_CHECKING:
    from ._policy import Policy

CELLS = 1024


def draw(path: str | os.PathLike[str], solver: Solver, chosen: Policy, is_best: bool) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("a plot needs Matplotlib: pip install 'corrigenda[plot]'") from None
    c = {name: float(value) for name, value in solver.costs.items()}
    lengths, failures = np.cumsum(
        list(solver.grid.periods(c["zeta"], c["zeta"], CELLS)), axis=0
    ).swapaxes(0, 1)
    rates = (
        c["c0"] + c["c_rm"] + ((c["c_cm"] - c["c_pm"]) * failures + c["c_pm"] - c["c_rm"]) / lengths
    )
    typical, best = float(chosen.cycle_length), float(chosen.cost_rate)
    counts = sorted(
        {max(2, round(share * typical)) for share in (0.5, 0.75, 1.1)} | {chosen.n, math.inf}
    )
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    curves = [rates[int(min(n, len(rates))) - 1] for n in counts]
    for n, curve in zip(counts, curves, strict=True):
        axes.plot(np.linspace(0, c["zeta"], CELLS + 1), curve, label=f"N = {n}".replace("inf", "∞"))
    axes.plot(float(chosen.delta), best, "ko", label="optimum" if is_best else "this policy")
    lowest = min(map(np.min, curves))
    axes.set(xlabel="damage threshold δ", ylabel="cost per period", xlim=(0, c["zeta"]))
    axes.set_ylim(0.93 * lowest, 1.4 * max(best, *map(np.min, curves)))
    axes.legend(frameon=False)
    try:
        figure.savefig(
            path, dpi=110, metadata={"Software": None} if str(path).endswith(".png") else None
        )
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: the plot could not be written: {error}") from None
