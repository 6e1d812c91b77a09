"""Division, powers, functions and comparisons: exact where possible, in balls otherwise."""

from collections.abc import Callable, Sequence

from flint import acb, fmpq

from ..symbolic._functions import Function
from ._values import (
    DivisionByZero,
    GammaPole,
    Imprecise,
    Undefined,
    Value,
    real_sign,
)

MAX_EXACT_BITS = 40_000
ORDERINGS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


def is_zero(value: Value) -> bool:
    return bool(value == 0 if type(value) is fmpq else value.is_zero())


def tamed(value: Value) -> Value:
    """A ball in place of a rational that has grown too long to be worth keeping."""
    return acb(value) if type(value) is fmpq and value.height_bits() > MAX_EXACT_BITS else value


def finite(value: Value) -> Value:
    if not value.is_finite():
        raise Imprecise("a value is infinite or lost to rounding")
    return value


def divide(top: Value, bottom: Value) -> Value:
    if is_zero(bottom):
        if acb(top).contains(0):
            raise Undefined("0/0")
        raise DivisionByZero("division by zero")
    quotient = top / bottom
    return quotient if type(quotient) is fmpq else finite(quotient)


def power(base: Value, exponent: Value, real_only: bool) -> Value:
    if type(exponent) is fmpq:
        if exponent < 0 and is_zero(base):
            raise DivisionByZero("division by zero")
        if exponent.q == 1 and type(base) is fmpq:
            if base == -1 or base == 1:
                return base ** int(exponent.p % 2)
            if base.height_bits() * abs(exponent.p) < MAX_EXACT_BITS:
                return base ** int(exponent.p)
        elif real_only and exponent.q % 2 and exponent.q > 1 and _is_negative(base):
            raise Undefined("an odd root of a negative number has two conventions")
    return finite(acb(base) ** exponent)


def _is_negative(value: Value) -> bool:
    return bool(value < 0 if type(value) is fmpq else value.imag.is_zero() and value.real < 0)


def applier(entry: Function) -> Callable[[Sequence[Value]], Value]:
    exact, form = entry.exact, entry.arb
    pole = {"gamma": 0, "factorial": -1}.get(entry.key)

    def apply(args: Sequence[Value]) -> Value:
        is_exact = all(type(arg) is fmpq for arg in args)
        if is_exact and exact is not None:
            if entry.key == "mod" and args[1] == 0:
                raise Undefined("a remainder modulo zero")
            if (value := exact(*args)) is not None:
                return value
            if pole is not None and args[0].q == 1 and args[0] <= pole:
                raise GammaPole("a pole of the gamma function")
        if form is None:
            raise Undefined(f"{entry.key} needs integer arguments")
        balls = [acb(arg) for arg in args]
        try:
            value = getattr(balls[-1], form)(*balls[:-1]) if isinstance(form, str) else form(*balls)
        except (TypeError, ValueError, OverflowError) as error:
            raise Undefined(f"{entry.key} is not defined for this order") from error
        if not value.is_finite():
            raise Imprecise(f"{entry.key} has no finite value here")
        if entry.jumps and value.is_exact() and value.imag.is_zero():
            return value.real.fmpq()
        return value

    return apply


def holds(operator: str, left: Value, right: Value) -> bool:
    """Decide a relation. It raises where the balls cannot."""
    difference = left - right
    if operator in ORDERINGS:
        return real_sign(difference) in ORDERINGS[operator]
    if not is_zero(difference) and type(difference) is not fmpq and difference.contains(0):
        raise Imprecise("two values are too close to tell apart")
    return is_zero(difference) == (operator != "!=")


def is_member(value: Value, number_set: str) -> bool:
    if type(value) is fmpq:
        return number_set != "Z" or bool(value.q == 1)
    if number_set == "C":
        return True
    if number_set != "Z":
        return bool(value.imag.contains(0))
    if value.contains_integer() and not value.is_exact():
        raise Imprecise("a value is too close to an integer")
    return bool(value.contains_integer())
