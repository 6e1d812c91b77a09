"""The points of a table of values. They are exact, and are made one at a time."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

from ..symbolic._errors import InputError

MAX_POINTS = 10**7
_MAX_EXPONENT = 20_000
_SPACINGS = ("linear", "log", "random", "lograndom")


@dataclass(frozen=True)
class Axis:
    size: int
    at: Callable[[int], Fraction]
    is_random: bool = False


def number(value: object) -> Fraction:
    """Text and fractions as written, and a float at its binary value."""
    try:
        if isinstance(value, str) and "/" not in value:
            decimal = Decimal(value.strip().replace("−", "-"))
            if abs(decimal.adjusted()) > _MAX_EXPONENT:
                raise OverflowError
            return Fraction(decimal)
        if isinstance(value, str | int | Fraction | Decimal):
            return Fraction(value)
        return Fraction(float(value))  # type: ignore[arg-type]
    except (ArithmeticError, TypeError, ValueError):
        raise InputError(f"{value!r} is not a finite number") from None


def as_text(value: Fraction) -> str:
    """A decimal if it has one, and p/q otherwise. Either reads back as the same number."""
    places = value.denominator.bit_length()
    if 10**places % value.denominator:
        return str(value)
    with localcontext(prec=places + value.numerator.bit_length() + 1):
        return str(Decimal(value.numerator) / value.denominator).replace("E", "e")


def between(low: Fraction, high: Fraction, share: Fraction, logarithmic: bool) -> Fraction:
    if not logarithmic or share in (0, 1):
        return low + (high - low) * share
    with localcontext(prec=40) as context:
        a, b, t = (Decimal(v.numerator) / v.denominator for v in (low, high, share))
        value = a * (b / a) ** t
        context.prec = 20
        return Fraction(+value)


def axis(name: str, values: object, seed: int) -> Axis:
    """A number, a list, `1,2,3`, or `[log:|random:|lograndom:]FIRST:LAST:COUNT`."""
    if not (isinstance(values, str) and ":" in values):
        items = values.split(",") if isinstance(values, str) else values
        listed = [number(v) for v in items] if hasattr(items, "__iter__") else [number(items)]
        return Axis(len(listed), listed.__getitem__)
    parts = values.split(":")
    spacing = parts.pop(0) if parts[0] in _SPACINGS else "linear"
    if (
        len(parts) != 3
        or not parts[2].isdecimal()
        or not 0 < len(parts[2]) < 20
        or not int(parts[2])
    ):
        raise InputError(
            f"{name}: a range is [log:|random:|lograndom:]FIRST:LAST:COUNT, not {values}"
        )
    low, high, count = number(parts[0]), number(parts[1]), int(parts[2])
    logarithmic, is_random = spacing.startswith("log"), spacing.endswith("random")
    if logarithmic and low * high <= 0:
        raise InputError(f"{name}: a logarithmic range cannot reach or cross 0")

    def at(index: int) -> Fraction:
        share = Fraction(index, max(count - 1, 1))
        if is_random:
            share = Fraction(random.Random(f"{seed} {name} {index}").randrange(10**17), 10**17)
        return between(low, high, share, logarithmic)

    return Axis(count, at, is_random)


def grid(axes: Mapping[str, Axis]) -> tuple[int, Iterator[dict[str, Fraction]]]:
    """Every combination, except that random axes are drawn together."""
    drawn = {axis.size for axis in axes.values() if axis.is_random}
    if len(drawn) > 1:
        raise InputError("random ranges are drawn together, so they need one count")
    fixed = [name for name, axis in axes.items() if not axis.is_random]
    total = math.prod(axes[name].size for name in fixed) * math.prod(drawn)
    if not 0 < total <= MAX_POINTS:
        raise InputError(f"a table has from 1 to {MAX_POINTS} points, and this has {total}")

    def point(index: int) -> dict[str, Fraction]:
        index, draw = divmod(index, math.prod(drawn))
        places = {}
        for name in reversed(fixed):
            index, places[name] = divmod(index, axes[name].size)
        return {name: axis.at(places.get(name, draw)) for name, axis in axes.items()}

    return total, map(point, range(total))


def snapped(value: Fraction) -> Fraction:
    try:
        return Fraction(float(value))
    except OverflowError:
        raise InputError("a point is too large for float64") from None
