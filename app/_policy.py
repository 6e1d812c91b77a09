"""The function behind `corrigenda policy`."""

from __future__ import annotations

import json
import math
import os
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from mpmath import mp, nstr
from scipy import stats

from .numeric.damage import _exact, _laws
from .numeric.damage._exact import Number, Real
from .numeric.damage._simulation import Simulation
from .numeric.damage._simulation import simulate as _simulate
from .numeric.damage._solvers import ExponentialSolver, Solver
from .symbolic._errors import InputError

GRID_DIGITS = 9


@dataclass(frozen=True)
class Policy:
    """Renew at damage `delta` or after `n` periods, whichever comes first.

    Numbers are mpmath's. `error` estimates that of `cost_rate` where the law is handled on a grid,
    and is None where all `digits` are right. `saving` is per period, over running to failure.
    """

    delta: Real
    n: int | float
    cost_rate: Real
    failure_probability: Real
    cycle_length: Real
    saving: Real
    digits: int
    error: float | None
    notes: tuple[str, ...]
    simulation: Simulation | None = None

    def _shown(self) -> dict[str, str]:
        names = ("delta", "cost_rate", "failure_probability", "cycle_length", "saving")
        shown = {
            name: str(nstr(getattr(self, name), self.digits)).removesuffix(".0") for name in names
        }
        return {"delta": shown["delta"], "n": str(self.n)} | shown

    def to_json(self) -> str:
        simulated = self.simulation and {
            key: str(value) for key, value in asdict(self.simulation).items()
        }
        error = None if self.error is None else f"{self.error:.1e}"
        rest = {"digits": self.digits, "error": error, "notes": self.notes, "simulation": simulated}
        return json.dumps({"version": 1, **self._shown(), **rest}, indent=1)

    def __str__(self) -> str:
        shown = self._shown()
        share = float(self.saving / (self.saving + self.cost_rate))
        rows = {
            "damage threshold δ": shown["delta"],
            "periods N": "∞" if self.n == math.inf else shown["n"],
            "cost per period": shown["cost_rate"]
            + ("" if self.error is None else f" (error about {self.error:.0e})"),
            "failures per cycle": shown["failure_probability"],
            "periods per cycle": shown["cycle_length"],
            "saving per period": f"{shown['saving']} ({share:.1%} less than running to failure)",
        }
        if run := self.simulation:
            rows["simulated cost"] = (
                f"{run.cost_rate:.6g} (95% interval {run.low:.6g} to {run.high:.6g})"
            )
        return "\n".join([*(f"{label:20}{value}" for label, value in rows.items()), *self.notes])


def policy(
    *,
    zeta: Number,
    c0: Number,
    c_rm: Number,
    c_pm: Number,
    c_cm: Number,
    mu: Number = None,
    damage: Any = None,
    delta: Number = None,
    n: Number = None,
    digits: int = 15,
    simulate: int | None = None,
    seed: int = 0,
    plot: str | os.PathLike[str] | None = None,
) -> Policy:
    """The best policy, with `delta` and `n` fixed where they are given.

    Damage is exponential with mean `mu`, or follows `damage`: a frozen law of scipy.stats, or its
    description such as "weibull_min:c=2,scale=3". Bad arguments raise `InputError`.
    """
    if (mu is None) == (damage is None):
        raise InputError("give either mu, for exponential damage, or damage, for another law")
    if (simulate is not None and simulate < 2) or seed < 0:
        raise InputError("simulate must be 2 cycles or more, and seed must not be negative")
    given = {name: value for name, value in (("mu", mu), ("delta", delta)) if value is not None}
    costs = _exact.system(digits, zeta=zeta, c0=c0, c_rm=c_rm, c_pm=c_pm, c_cm=c_cm, **given)
    threshold, count = costs.pop("delta", None), None if n is None else _exact.count(n)
    solver = _solver(costs, damage, digits)
    if threshold is None:
        threshold = costs["zeta"] if count == 1 else solver.best_delta(count or math.inf)
    if count is None:
        # For exponential damage it is proved that the joint optimum has no limit on the count.
        is_joint = delta is None and isinstance(solver, ExponentialSolver)
        count = math.inf if is_joint else solver.best_n(threshold)
    simulation = None
    if simulate:
        floats = {name: float(value) for name, value in costs.items()}
        law = solver.grid.frozen
        simulation = _simulate(
            lambda size, rng: law.rvs(size=size, random_state=rng),
            float(threshold),
            count,
            floats,
            simulate,
            seed,
        )
    result = _described(solver, threshold, count, simulation)
    if plot is not None:
        from ._plot import draw

        draw(plot, solver, result, is_best=delta is None or n is None)
    return result


def _solver(costs: dict[str, Fraction], damage: Any, digits: int) -> Solver:
    if damage is not None and not isinstance(damage, str):
        return Solver(costs, digits, _laws.GridLaw(damage))
    name, parameters = ("expon", {"scale": costs["mu"]}) if damage is None else _laws.parse(damage)
    grid = _laws.GridLaw(
        getattr(stats, name)(**{key: float(value) for key, value in parameters.items()})
    )
    scale = parameters.get("scale", Fraction(1))
    if name not in ("expon", "gamma", "erlang") or parameters.get("loc"):
        return Solver(costs, digits, grid)
    if parameters.get("a", 1) == 1:
        return ExponentialSolver(
            costs | {"mu": scale}, digits, grid, _laws.GammaLaw(Fraction(1), scale)
        )
    return Solver(costs, digits, grid, _laws.GammaLaw(parameters["a"], scale))


def _described(
    solver: Solver, delta: Fraction, n: int | float, simulation: Simulation | None
) -> Policy:
    zeta, digits = solver.costs["zeta"], solver.digits
    notes = []
    if n == 1:
        notes.append("With N = 1 the system is renewed after every period, so δ does not matter.")
    elif n == math.inf and delta == zeta:
        notes.append("No preventive maintenance: the system runs to failure.")
    elif n == math.inf:
        notes.append("N is infinite: renew by damage alone, however many periods have passed.")
    elif delta == zeta:
        notes.append("δ is the failure level: renew by the count of periods alone.")
    with mp.workdps(digits + 10):
        cycle = solver.cycle(delta, n)
        (rate, error), (unmaintained, _) = (
            solver.rate(cycle),
            solver.rate(solver.cycle(zeta, math.inf)),
        )
        if solver.exact_law is None:
            digits = max(1, min(digits, GRID_DIGITS, int(-mp.log10(error / rate))))
        saving = mp.chop(unmaintained - rate, rate * mp.mpf(10) ** -digits)
        estimate = None if solver.exact_law else float(error)
        return Policy(
            _exact.real(delta),
            n,
            rate,
            mp.mpf(cycle.failure),
            mp.mpf(cycle.length),
            saving,
            digits,
            estimate,
            tuple(notes),
            simulation,
        )
