"""A cycle under any damage law, through the general equation (6)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

import numpy as np
from mpmath import mp, mpf
from scipy import fft, stats

from ...symbolic._errors import InputError
from ._arrays import Array
from ._exact import Real, exact, real

MAX_PERIODS = 5000
_NEGLIGIBLE = 1e-15


@dataclass(frozen=True)
class Cycle:
    length: Real
    failure: Real
    length_error: float = 0
    failure_error: float = 0


def parse(text: str) -> tuple[str, dict[str, Fraction]]:
    """`NAME:k=v,...`, with the parameters of a law in scipy.stats."""
    name, _, listed = (part.strip() for part in text.partition(":"))
    known = [key for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)]
    if name not in known:
        close = get_close_matches(name, known, 3, 0.5)
        raise InputError(
            f"{name} is not a continuous law of scipy.stats"
            + f"; did you mean {' or '.join(close)}?" * bool(close)
        )
    shapes = (getattr(stats, name).shapes or "").replace(",", " ").split()
    parameters = {}
    for item in filter(str.strip, listed.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals or key not in (*shapes, "loc", "scale") or key in parameters:
            keys = ", ".join([*shapes, "loc", "scale"])
            raise InputError(f"{name} takes each of {keys} once, as key=value, not {item}")
        parameters[key] = exact(key, value)
    if missing := [shape for shape in shapes if shape not in parameters]:
        raise InputError(f"{name} needs the parameter {missing[0]}")
    return name, parameters


class GridLaw:
    """Convolutions by the trapezoidal rule on finer and finer grids, extrapolated in the step."""

    def __init__(self, frozen: Any) -> None:
        if not isinstance(getattr(frozen, "dist", None), stats.rv_continuous):
            raise InputError("the damage law must be a frozen continuous law of scipy.stats")
        lowest = frozen.support()[0]
        if np.isnan(lowest):
            raise InputError(f"these parameters are not valid for {frozen.dist.name}")
        if lowest < 0:
            raise InputError(
                f"damage cannot be negative, but {frozen.dist.name} has support from {lowest}"
            )
        self.frozen = frozen

    def survival(self, y: Real) -> Real:
        return float(self.frozen.sf(float(y)))

    def periods(self, delta: float, zeta: float, cells: int) -> Iterator[tuple[Array, Array]]:
        """For j = 1, 2, ...: G^(j−1) and P_j^(CM) at each threshold of a grid on [0, δ]."""
        grid = np.linspace(0, delta, cells + 1)
        first = self.frozen.cdf(grid)
        fatal = self.frozen.sf(zeta - (grid[1:] + grid[:-1]) / 2)
        size = fft.next_fast_len(2 * cells, real=True)
        masses = fft.rfft(np.diff(first), size)
        yield np.ones_like(grid), np.full_like(grid, self.frozen.sf(zeta))
        current = first
        for _ in range(MAX_PERIODS):
            if current[-1] < _NEGLIGIBLE:
                return
            yield current, np.concatenate(([0], np.cumsum(np.diff(current) * fatal)))
            following = fft.irfft(masses * fft.rfft((current[1:] + current[:-1]) / 2, size), size)
            current = np.concatenate(([0], following[:cells]))
        raise InputError(f"a cycle lasts more than {MAX_PERIODS} periods; use longer periods")

    def cycles(self, delta: Real, zeta: Real, n: int | float) -> list[Cycle]:
        """For each count from 1 to `n`, or up to where more make no difference."""
        levels: list[Array] = []
        for cells in (2**power for power in range(9, 18)):
            terms = zip(
                range(int(min(n, MAX_PERIODS + 2))),
                self.periods(float(delta), float(zeta), cells),
                strict=False,
            )
            levels.append(np.cumsum([(g[-1], p[-1]) for _, (g, p) in terms], axis=0))
            if len(levels) < 4:
                continue
            rows = max(map(len, levels[-4:]))
            padded = np.array(
                [np.pad(level, ((0, rows - len(level)), (0, 0)), "edge") for level in levels[-4:]]
            )
            improved = padded[1:] + np.diff(padded, axis=0) / 3
            # Twice the two last changes also covers a density that is not smooth.
            errors = 2 * np.abs(np.diff(improved, axis=0)).sum(axis=0) + 1e-14 * rows
            if (
                np.all(errors[-1] < 1e-10 * np.array([improved[-1, -1, 0], 1]))
                or cells * rows > 2e7
            ):
                break
        return [
            Cycle(*map(float, (*value, *error)))
            for value, error in zip(improved[-1], errors, strict=True)
        ]

    def cycle(self, delta: Real, zeta: Real, n: int | float) -> Cycle:
        return self.cycles(delta, zeta, n)[-1]


class GammaLaw:
    """At mpmath's working precision. The j-fold convolution is a gamma law again."""

    def __init__(self, shape: Fraction, scale: Fraction) -> None:
        self.shape, self.scale = shape, scale

    def survival(self, y: Real) -> Real:
        return mp.gammainc(real(self.shape), max(y, 0) / real(self.scale), regularized=True)

    def _reached(self, delta: Real, n: int | float) -> list[Real]:
        terms = [mpf(1)]
        while len(terms) < n and terms[-1] > mp.eps:
            if len(terms) > MAX_PERIODS:
                raise InputError(
                    f"a cycle lasts more than {MAX_PERIODS} periods; use longer periods"
                )
            terms.append(
                mp.gammainc(
                    real(self.shape) * len(terms), 0, delta / real(self.scale), regularized=True
                )
            )
        return terms

    def _failure(self, delta: Real, zeta: Real, orders: range, fatal: dict[Real, Real]) -> Real:
        """The survival function, which `fatal` remembers, against these convolutions."""
        a, scale = real(self.shape), real(self.scale)
        if not orders or not delta:
            return mpf(0)
        weights = [mp.rgamma(a * j) for j in reversed(orders)]
        power = 1 / min(a, 1)  # y = δ·u^power takes the pole of the density away

        def integrand(u: Real) -> Real:
            x = delta * u**power / scale
            if u not in fatal:
                fatal[u] = self.survival(zeta - x * scale) * mp.exp(-x) * power / u
            return fatal[u] * x ** (a * orders[0]) * mp.polyval(weights, x**a)

        pieces = 1 + int(math.sqrt(delta / scale))
        # mpmath's tolerance is absolute, so the integrand is brought to the order of 1.
        size = max(integrand(mpf(k) / 8) for k in range(1, 9))
        return size * mp.quad(lambda u: integrand(u) / size, mp.linspace(0, 1, pieces + 1))

    def cycle(self, delta: Real, zeta: Real, n: int | float) -> Cycle:
        reached = self._reached(delta, n)
        return Cycle(
            mp.fsum(reached),
            self.survival(zeta) + self._failure(delta, zeta, range(1, len(reached)), {}),
        )

    def cycles(self, delta: Real, zeta: Real, n: int | float) -> list[Cycle]:
        found, fatal = [Cycle(mpf(1), self.survival(zeta))], dict[Real, Real]()
        for j, reached in enumerate(self._reached(delta, n)[1:], 1):
            failure = self._failure(delta, zeta, range(j, j + 1), fatal)
            found.append(Cycle(found[-1].length + reached, found[-1].failure + failure))
        return found
