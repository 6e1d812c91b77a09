"""Run the policy as the model describes it. This shares no formula with the rest."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._arrays import Array

_BATCH = 2**18
_NORMAL_QUANTILE = 1.959963984540054


@dataclass(frozen=True)
class Simulation:
    """The cost rate over `cycles` simulated cycles, and its 95% confidence interval."""

    cycles: int
    seed: int
    cost_rate: float
    low: float
    high: float


def simulate(
    draw: Callable[[int, np.random.Generator], Array],
    delta: float,
    n: float,
    costs: dict[str, float],
    cycles: int,
    seed: int,
) -> Simulation:
    generator, sums, products = np.random.default_rng(seed), np.zeros(2), np.zeros((2, 2))
    for start in range(0, cycles, _BATCH):
        size = min(_BATCH, cycles - start)
        damage, ledger, running = np.zeros(size), np.zeros((2, size)), np.arange(size)
        cost, periods = ledger
        while running.size:
            damage[running] += draw(running.size, generator)
            periods[running] += 1
            failed = damage[running] >= costs["zeta"]
            renewed = failed | (damage[running] >= delta) | (periods[running] >= n)
            cost[running] += costs["c0"] + np.where(
                failed, costs["c_cm"], np.where(renewed, costs["c_pm"], costs["c_rm"])
            )
            running = running[~renewed]
        sums, products = sums + ledger.sum(axis=1), products + ledger @ ledger.T
    rate = float(sums[0] / sums[1])
    # The delta method for a ratio of means.
    weights = np.array([1, -rate])
    half_width = float(
        _NORMAL_QUANTILE
        * np.sqrt(max(weights @ products @ weights, 0) * cycles / (cycles - 1))
        / sums[1]
    )
    return Simulation(cycles, seed, rate, rate - half_width, rate + half_width)
