"""Exact arguments, and a working precision that rises until the digits asked for are right."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mpmath import mp, mpf

from ...symbolic._errors import InputError
from ._domain import COUNT, requirements

Number = Any  # an int, a str, a Fraction, a Decimal, a float or an mpf
Real = Any  # an mpf
MAX_DIGITS = 20_000
_DOUBLINGS = 8


def exact(name: str, value: Number) -> Fraction:
    """Strings and fractions as written, and a float at its binary value."""
    try:
        if isinstance(value, mpf) and mp.isfinite(value):
            sign, mantissa, exponent, _ = value._mpf_
            return Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(
                exponent
            )
        if isinstance(value, str | Decimal) and "/" not in str(value):
            if abs(Decimal(value).adjusted()) > MAX_DIGITS:
                raise OverflowError
            return Fraction(Decimal(value))
        if isinstance(value, numbers.Integral):
            return Fraction(int(value))
        return Fraction(value if isinstance(value, str | Fraction) else float(value))
    except (ArithmeticError, TypeError, ValueError):
        raise InputError(f"{name} must be a finite real number, not {value!r}") from None


def count(n: Number) -> int | float:
    if str(n).strip().lower() in ("inf", "+inf", "infinity", "∞"):
        return math.inf
    value = exact("n", n)
    if value < 1 or value.denominator != 1:
        raise InputError(f"n must be {COUNT}, not {n}")
    return int(value)


def system(digits: int, **arguments: Number) -> dict[str, Fraction]:
    if not isinstance(digits, numbers.Integral) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be a whole number from 1 to {MAX_DIGITS}, not {digits!r}")
    values = {name: exact(name, value) for name, value in arguments.items()}
    for name, allowed, wanted in requirements({"delta": values["zeta"]} | values):
        if not allowed:
            raise InputError(f"{name} must be {wanted}, not {arguments[name]}")
    return values


def real(value: Fraction) -> Real:
    return mpf(value.numerator) / value.denominator


def settled(compute: Callable[[], Real], digits: int) -> Real:
    """The value on which two precisions agree, rounded a little beyond `digits`."""
    earlier, guard = None, 10
    for _ in range(_DOUBLINGS):
        with mp.workdps(digits + guard):
            value = compute()
            if earlier is not None and abs(value - earlier) <= abs(value) * mpf(10) ** -(
                digits + 3
            ):
                with mp.workdps(digits + 5):
                    return +value
        earlier, guard = value, 2 * guard + 10
    raise ArithmeticError(f"{digits} digits could not be obtained")


def increasing_root(h: Callable[[Real], Real], high: Real, start: Real | None = None) -> Real:
    """The root in (0, high) of a function that rises from below 0, at the working precision."""
    low = mpf(0)
    while start is None and high - low > high * 2**-24:
        middle = (low + high) / 2
        low, high = (middle, high) if h(middle) < 0 else (low, middle)
    a, b = (low, high) if start is None else (start * (1 - mpf(2) ** -30), start)
    p, q = h(a), h(b)
    for _ in range(100):
        if p == q or abs(b - a) <= abs(b) * 2 ** mpf(20 - mp.prec):
            return b
        a, p, b = b, q, b - q * (b - a) / (q - p)
        q = h(b)
    raise ArithmeticError("the search for the best δ does not settle")
