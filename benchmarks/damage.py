"""The bundled model's modules against what an expert would write, side by side in one run."""

import time
import tracemalloc
from collections.abc import Callable

import mpmath
import numpy as np
from scipy.special import gammaincc

from corrigenda.numeric.damage import _few_periods, fast, precise

COSTS = {"zeta": 20, "c0": 1, "c_rm": 1, "c_pm": 10, "c_cm": 50}


def seconds(function: Callable[[], object], runs: int = 9) -> float:
    """The best of several runs, after one that compiles and warms up."""
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times[1:])


def points(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    return rng.uniform(0.1, 20, size), rng.integers(1, 31, size), rng.uniform(1, 5, size)


def baseline(delta: np.ndarray, n: np.ndarray, mu: np.ndarray) -> np.ndarray:
    x = delta / mu
    short = gammaincc(n, x)
    length = short + n * (1 - short) + x * gammaincc(n - 1, x)
    return 2 + (40 * np.exp((delta - 20) / mu) * short + 9) / length


def ours(delta: np.ndarray, n: np.ndarray | float, mu: np.ndarray) -> np.ndarray:
    return fast.cost_rate(delta, n, mu=mu, **COSTS)


def measure_fast(label: str) -> None:
    million, large = points(10**6), points(10**7)
    np.testing.assert_allclose(ours(*million), baseline(*million), rtol=1e-12)
    theirs, own = seconds(lambda: baseline(*million)), seconds(lambda: ours(*million))
    print(f"{label}: {theirs / own:.1f} times the baseline ({own:.4f} s and {theirs:.3f} s)")
    peaks = []
    for inputs in (million, large):
        tracemalloc.start()
        ours(*inputs)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    growth = seconds(lambda: ours(*large), 5) / own
    print(
        f"  ten times the points: {growth:.1f} times the time, {peaks[1] / peaks[0]:.1f} the memory"
    )


def direct_sums() -> mpmath.mpf:
    """Equation (7), with each G^(j) as the paper's series, cut off at the precision."""
    with mpmath.workdps(55):
        x, g = mpmath.mpf(14) / 2, []
        for j in range(31):
            total, i = mpmath.mpf(0), j
            while (term := x**i / mpmath.factorial(i) * mpmath.exp(-x)) > total * mpmath.eps:
                total, i = total + term, i + 1
            g.append(total)
        return 2 + (40 * mpmath.exp(-3) * (1 - g[30]) + 9) / sum(g[:30])


def main() -> None:
    if _few_periods._has_numba():
        measure_fast("with Numba")
    _few_periods.COMPILE_FROM = 10**18
    measure_fast("NumPy alone")
    delta, _, mu = points(10**5)
    few, many = (seconds(lambda n=n: ours(delta, n, mu)) for n in (1e3, 1e6))
    print(f"N = 1e6 takes {many / few:.2f} times as long as N = 1e3")

    def exact() -> mpmath.mpf:
        return precise.cost_rate(14, 30, mu=2, **COSTS, digits=50)

    assert abs(exact() - direct_sums()) < 1e-49
    print(f"precise: {seconds(direct_sums) / seconds(exact):.1f} times the direct sums")


if __name__ == "__main__":
    main()
