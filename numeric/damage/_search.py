"""The best N and δ for arrays of systems. Both bisect on a slope, since the cost itself is flat."""

from collections.abc import Callable

import numpy as np

from ._arrays import Array, Parts, System

PartsOf = Callable[[Array, Array], Parts]


def first_n(system: System, parts: PartsOf) -> Array:
    x = system.delta / system.mu

    def reached(n: Array) -> np.typing.NDArray[np.bool_]:
        found = parts(x, n)
        return system.scaled(found.phi, found.log_scale) >= system.k

    finite = system.scaled(x) > system.k
    low, high = np.zeros_like(x), np.ones_like(x)
    while (short := finite & ~reached(high) & (high < 2.0**52)).any():
        low, high = np.where(short, high, low), np.where(short, 2 * high, high)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        enough = reached(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(finite, high, np.inf)[()]


def best_delta(system: System, parts: PartsOf) -> Array:
    # Positive floats are ordered like their bits, so bisecting the bits ends in 63 steps.
    high = np.array(system.zeta).view(np.int64)
    low = np.zeros_like(high)
    while (high - low > 1).any():
        middle = np.asarray(low + (high - low) // 2)
        trial = system._replace(delta=middle.view(np.float64))
        above = trial.scaled(parts(trial.delta / trial.mu, trial.n).extra) >= trial.k
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return high.view(np.float64)[()]
