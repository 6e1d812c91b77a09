"""Numbers as the evaluator holds them: exact rationals (`fmpq`) or complex balls (`acb`)."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx, fmpq

Value = Any
Ball = Any
Sampler = Callable[[Value], Value]


class NoValue(Exception):
    """An expression has no finite value here, or none could be found."""


class Undefined(NoValue):
    """The point lies outside the expression's domain."""


class DivisionByZero(Undefined):
    """A non-zero number is divided by exactly zero."""


class GammaPole(Undefined):
    """Infinite, with the reciprocal 0."""


class Unknown(NoValue):
    """No method gave a value that can be trusted."""


class Imprecise(Unknown):
    """A higher precision may help."""


class OutOfWork(Exception):
    """The budget of operations is spent. It counts work, not time, so that runs repeat."""


class Diverges(NoValue):
    """Towards +∞ or −∞ as `sign` says, or in no one direction if it is 0."""

    def __init__(self, sign: int) -> None:
        super().__init__("it diverges")
        self.sign = sign


def rational(value: Fraction | int) -> Value:
    return fmpq(value.numerator, value.denominator)


def fraction(value: Value) -> Fraction:
    """An exact value, or the midpoint of a ball's real part."""
    exact = value if type(value) is fmpq else value.real.mid().fmpq()
    return Fraction(int(exact.p), int(exact.q))


def is_inexact(value: Value) -> bool:
    return type(value) is acb and not value.is_exact()


def goal_bits() -> int:
    """The accuracy at which approximate methods aim; the rest of the precision guards it."""
    return int(ctx.prec * 2 // 3)


def tolerance() -> Ball:
    return arb(2) ** -goal_bits()


def size(value: Value) -> Ball:
    """An exact upper bound of the absolute value."""
    return acb(value).abs_upper()


def log2_size(value: Value) -> float:
    mantissa, exponent = size(value).man_exp()
    if mantissa == 0:
        return -math.inf
    return float(max(-(10**300), min(10**300, int(exponent)))) + math.log2(int(mantissa))


def with_error(value: Value, error: Ball) -> Ball:
    ball, radius = acb(value), arb(0, error.upper())
    return ball + (acb(radius) if ball.imag.is_zero() else acb(radius, radius))


def real_sign(value: Value) -> int:
    """The sign of a real value. It raises where the sign is not certain."""
    if type(value) is fmpq:
        return int(value > 0) - int(value < 0)
    if not value.imag.contains(0):
        raise Undefined("a complex number has no order")
    if value.real.is_zero() or not value.real.contains(0):
        return int(value.real > 0) - int(value.real < 0)
    raise Imprecise("two values are too close to tell apart")


def direction(value: Value) -> int:
    """The sign of a real value, and 0 if it is complex or uncertain."""
    try:
        return real_sign(value)
    except NoValue:
        return 0


def as_integer(value: Value) -> int:
    if type(value) is not fmpq:
        if not value.contains_integer():
            raise Undefined("an index is not an integer")
        if not value.is_exact():
            raise Imprecise("an index is not known exactly")
        value = value.real.fmpq()
    if value.q != 1:
        raise Undefined("an index is not an integer")
    return int(value.p)


def show(value: Value, digits: int = 12) -> str:
    """A decimal that shows no digit beyond what the value's error allows."""
    if type(value) is fmpq:
        return _show_rational(fraction(value), digits)
    real, imaginary = (_show_real(part, digits) for part in (value.real, value.imag))
    if imaginary == "0":
        return real
    signed = imaginary if imaginary.startswith("-") or real == "0" else "+" + imaginary
    return (real if real != "0" else "") + signed + "i"


def _show_rational(value: Fraction, digits: int) -> str:
    if max(abs(value.numerator), value.denominator) < 10**30:
        decimal = Decimal(value.numerator) / value.denominator
        if value.denominator == 1:
            return str(value)
        if Fraction(decimal) == value and len(decimal.as_tuple().digits) <= digits:
            return f"{decimal:f}" if abs(value) > 1e-7 else f"{decimal:e}"
    with ctx.workprec(4 * digits + 30):
        return _show_real(arb(rational(value)), digits)


def _show_real(part: Ball, digits: int) -> str:
    if part.contains(0):
        return "0"
    digits = max(1, min(digits, int(part.rel_accuracy_bits() * math.log10(2)) - 1))
    mantissa, _, exponent = str(part.mid().str(digits, radius=False)).partition("e")
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    return mantissa + ("e" + exponent if exponent else "")


def vanishes(side: object) -> bool:
    return side is not None and not isinstance(side, Diverges) and bool(acb(side).contains(0))
