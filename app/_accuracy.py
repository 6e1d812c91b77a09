"""The error of a Python function against a formula, in units of the last place."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import chain, islice, product
from typing import Any

from ._evaluation import quantity
from ._formulas import Formula
from .numeric import _grids
from .numeric._reference import Reference
from .proofs._quantities import Quantity, compiled, rows
from .symbolic._context import Context
from .symbolic._errors import InputError
from .symbolic._problem import pose
from .symbolic._tree import TRUE

DIGITS = 25
MAX_SAMPLES = 10**6
Domain = Mapping[str, Any]
Sample = tuple[dict[str, float], Reference]


@dataclass(frozen=True)
class Deviation:
    at: dict[str, float]
    got: float
    expected: str
    ulps: float

    def __str__(self) -> str:
        where = ", ".join(f"{name} = {value!r}" for name, value in self.at.items())
        return f"{self.ulps:.3g} ulps at {where}: got {self.got!r}, expected {self.expected}"


@dataclass(frozen=True)
class Accuracy:
    """`worst` holds the largest errors, largest first. `refused` points have no reference value."""

    max_ulps: float
    median_ulps: float
    worst: tuple[Deviation, ...]
    points: int
    refused: int

    def __str__(self) -> str:
        head = (
            f"over {self.points} points the median error is {self.median_ulps:.3g} ulps; the worst:"
        )
        tail = [f"{self.refused} points have no reference value"] * bool(self.refused)
        return "\n".join([head, *(f"  {deviation}" for deviation in self.worst), *tail])


def integers_of(stated: Quantity) -> set[str]:
    """The inputs that are assumed to be integers, or that bound a sum."""
    own = compiled(stated)
    context = Context(stated.assume, stated.define, [stated.tex])
    problem = pose(TRUE, context, extra=[own.folded])
    return {
        name for name, symbol in own.symbols.items() if problem.domains.get(symbol) == "integer"
    }


def ends_of(name: str, given: Any) -> tuple[Fraction, Fraction]:
    parts = (
        given.split(":")
        if isinstance(given, str)
        else list(given)
        if isinstance(given, Iterable)
        else [given]
    )
    ends = list(map(_grids.number, parts))
    if len(ends) not in (1, 2) or ends[0] > ends[-1]:
        raise InputError(f"{name}: a domain is one number or LOW:HIGH, not {given}")
    return ends[0], ends[-1]


def _draw(low: Fraction, high: Fraction, generator: random.Random) -> Fraction:
    """Half of the points are even, and half are spread over the magnitudes."""
    share = Fraction(generator.random())
    if low == high or generator.random() < 0.5:
        return _grids.between(low, high, share, False)
    if low * high > 0:
        return _grids.between(low, high, share, True)
    end = generator.choice([end for end in (low, high) if end])
    return _grids.between(end / 10**16, end, share, True)


def samples(stated: Quantity, domain: Domain, count: int, seed: int) -> tuple[list[Sample], int]:
    """Seeded float64 points, corners first, with their references; and how many have none."""
    if not domain or not 1 <= count <= MAX_SAMPLES:
        raise InputError(f"a domain needs a symbol, and from 1 to {MAX_SAMPLES} points")
    ends = {str(name): ends_of(name, given) for name, given in domain.items()}
    generator, integers = random.Random(seed), integers_of(stated)
    drawn = ([_draw(*pair, generator) for pair in ends.values()] for _ in range(20 * count))
    points: dict[tuple[Fraction, ...], dict[str, Fraction]] = {}
    for values in chain(islice(product(*ends.values()), count // 4), drawn):
        point = {
            n: Fraction(round(v)) if n in integers else _grids.snapped(v)
            for n, v in zip(ends, values, strict=True)
        }
        if compiled(stated).admits(point):
            points[tuple(point.values())] = point
        if len(points) == count:
            break
    found = list(rows(stated, points.values(), len(points), DIGITS)) if points else []
    usable = [
        ({name: int(v) if name in integers else float(v) for name, v in point.items()}, value)
        for point, value in found
        if isinstance(value, Reference) and not isinstance(value.double, complex)
    ]
    if not usable:
        reason = found[0][1] if found else "no point meets the assumptions"
        raise InputError(f"there is no real reference value on this domain: {reason}")
    return usable, len(found) - len(usable)


def ulps(got: float, expected: Reference) -> float:
    nearest = expected.double.real
    if not math.isfinite(got) or math.isinf(nearest):
        return 0.0 if got == nearest else math.inf
    with localcontext(prec=40):
        exact = Decimal(expected.value) if nearest else Decimal(0)
        return float(abs(Decimal(got) - exact) / Decimal(math.ulp(nearest)))


def accuracy(values: Sequence[float], found: Sequence[Sample], refused: int) -> Accuracy:
    pairs = zip(values, found, strict=True)
    deviations = [
        Deviation(at, got, expected.value, ulps(got, expected)) for got, (at, expected) in pairs
    ]
    deviations.sort(key=lambda deviation: -deviation.ulps)
    median = deviations[len(deviations) // 2].ulps
    return Accuracy(deviations[0].ulps, median, tuple(deviations[:5]), len(deviations), refused)


def measure_accuracy(
    function: Callable[..., Any],
    formula: Formula,
    domain: Domain,
    *,
    points: int = 1000,
    seed: int = 0,
    assume: Iterable[Formula] = (),
    define: Iterable[Formula] = (),
    using: str | None = None,
) -> Accuracy:
    """How far `function` is from `formula` on a domain such as `{"x": (1e-12, 10), "n": 5}`.

    It is called with one number for each symbol, in the domain's order. An arithmetic or domain
    error that it raises counts as an infinite error.
    """
    found, refused = samples(
        quantity(formula, map(str, domain), assume, define, using), domain, points, seed
    )

    def value(at: dict[str, float]) -> float:
        try:
            return float(function(*at.values()))
        except (ArithmeticError, ValueError):
            return math.nan

    return accuracy([value(at) for at, _ in found], found, refused)


def assert_accurate(
    function: Callable[..., Any], formula: Formula, domain: Domain, *, ulps: float, **options: Any
) -> None:
    """Fail, with the worst inputs, if the error exceeds `ulps`. See `measure_accuracy`."""
    __tracebackhide__ = True
    measured = measure_accuracy(function, formula, domain, **options)
    if not measured.max_ulps <= ulps:
        raise AssertionError(f"the error exceeds {ulps:g} ulps; {measured}")
