"""The best policy and its cost, for exponential damage and for any other law."""

from __future__ import annotations

import math
from fractions import Fraction

from mpmath import mp, mpf
from scipy.optimize import brentq

from . import precise
from ._exact import Real, exact, increasing_root, real, settled
from ._laws import Cycle, GammaLaw, GridLaw


class Solver:
    """Equation (6) alone. `exact_law` gives the digits asked for, and `grid` about ten."""

    def __init__(
        self,
        costs: dict[str, Fraction],
        digits: int,
        grid: GridLaw,
        exact_law: GammaLaw | None = None,
    ) -> None:
        self.costs, self.digits, self.grid, self.exact_law = costs, digits, grid, exact_law

    def rate(self, cycle: Cycle) -> tuple[Real, Real]:
        """The cost rate, and the estimate of its error."""
        c = self.costs
        saving = real(c["c_cm"] - c["c_pm"])
        renewal = (saving * cycle.failure + real(c["c_pm"] - c["c_rm"])) / cycle.length
        error = (saving * cycle.failure_error + renewal * cycle.length_error) / cycle.length
        return real(c["c0"] + c["c_rm"]) + renewal, error

    def cycle(self, delta: Fraction, n: int | float) -> Cycle:
        zeta, law = self.costs["zeta"], self.exact_law
        if law is None:
            return self.grid.cycle(delta, zeta, n)
        found: dict[int, Cycle] = {}

        def at() -> Cycle:
            return found.get(mp.prec) or found.setdefault(
                mp.prec, law.cycle(real(delta), real(zeta), n)
            )

        return Cycle(
            settled(lambda: at().length, self.digits), settled(lambda: at().failure, self.digits)
        )

    def best_n(self, delta: Fraction) -> int | float:
        """Every count is tried. One that beats no limit by less than the error does not count."""
        with mp.workdps(self.digits + 15):
            cycles = (self.exact_law or self.grid).cycles(
                real(delta), real(self.costs["zeta"]), math.inf
            )
            rates = [self.rate(cycle) for cycle in cycles]
            best = min(range(len(rates)), key=lambda k: rates[k][0])
            margin = rates[best][1] + rates[-1][1] + rates[-1][0] * mpf(10) ** -(self.digits + 5)
            return best + 1 if rates[best][0] < rates[-1][0] - margin else math.inf

    def best_delta(self, n: int | float) -> Fraction:
        """By (6), the derivative in δ has the sign of `slope`, which never falls."""
        c = self.costs

        def slope(delta: Real, law: GridLaw | GammaLaw) -> Real:
            cycle = law.cycle(delta, real(c["zeta"]), n)
            exposure = law.survival(real(c["zeta"]) - delta) * cycle.length - cycle.failure
            return real(c["c_cm"] - c["c_pm"]) * exposure - real(c["c_pm"] - c["c_rm"])

        if slope(real(c["zeta"]), self.exact_law or self.grid) <= 0:
            return c["zeta"]
        law, zeta = self.exact_law, float(c["zeta"])
        if law is None:
            return Fraction(
                brentq(lambda d: float(slope(d, self.grid)), 0, zeta, xtol=1e-13 * zeta)
            )
        start = mpf(brentq(lambda d: float(slope(mpf(d), law)), 0, zeta, xtol=1e-12 * zeta))
        return exact(
            "delta",
            settled(lambda: increasing_root(lambda d: slope(d, law), zeta, start), self.digits),
        )


class ExponentialSolver(Solver):
    """By the proved theorems, with the mean μ among the `costs`."""

    def cycle(self, delta: Fraction, n: int | float) -> Cycle:
        at = self.costs | {"delta": delta}
        length, failure = (
            precise._value(part, at, n, self.digits + 3)
            for part in (precise._length, precise._failure)
        )
        return Cycle(length, failure)

    def best_n(self, delta: Fraction) -> int | float:
        return precise.optimal_n(delta, **self.costs)

    def best_delta(self, n: int | float) -> Fraction:
        delta = exact("delta", precise.optimal_delta(n, **self.costs, digits=self.digits + 5))
        zeta = self.costs["zeta"]
        return zeta if abs(delta - zeta) * 10 ** (self.digits + 7) < zeta else delta
