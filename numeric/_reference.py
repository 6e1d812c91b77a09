"""One value to a given number of digits, or a refusal. Never a wrong digit."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flint import acb, arb, ctx, fmpq

from ..symbolic._errors import InputError
from ..symbolic._tree import BINDERS, Node
from ._evaluator import Evaluator, Point
from ._values import Ball, Diverges, Imprecise, NoValue, OutOfWork, Value, fraction, log2_size

MAX_DIGITS = 10_000
MAX_ESTIMATED_DIGITS = 500  # for operators that have no enclosure
MAX_BITS = 2**17
WORK = 5e8
_GUARD_DIGITS = 4


class Refusal(InputError):
    """No value can be vouched for."""


class MayBeZero(Refusal):
    """Every enclosure holds 0."""


@dataclass(frozen=True)
class Reference:
    """`value` is within `error` of the truth. It is rounded to `digits` significant digits.

    When `certified`, ball arithmetic proves this. Otherwise two independent methods agree on it.
    `double` is the nearest float64, or complex128.
    """

    value: str
    digits: int
    certified: bool
    error: str
    double: float | complex

    def __str__(self) -> str:
        return self.value


def reference(evaluator: Evaluator, node: Node, point: Point, digits: int) -> Reference:
    evaluator.work_limit, evaluator.certify = evaluator.work + WORK, True
    try:
        if (
            digits > MAX_ESTIMATED_DIGITS
            and node.kinds & BINDERS
            and not _enclosure(evaluator, node, point, 15)[1]
        ):
            raise Refusal(f"a value with no enclosure is limited to {MAX_ESTIMATED_DIGITS} digits")
        ball, certified = _enclosure(evaluator, node, point, max(digits, 17) + _GUARD_DIGITS)
    except Diverges:
        raise Refusal("it diverges") from None
    except OutOfWork:
        raise Refusal("it takes too much work for this many digits") from None
    except NoValue as failure:
        raise Refusal(str(failure)) from None
    finally:
        evaluator.work_limit, evaluator.method = math.inf, 0
    return described(ball, digits, certified)


def _enclosure(evaluator: Evaluator, node: Node, point: Point, digits: int) -> tuple[Value, bool]:
    needed = int(digits * math.log2(10)) + 1
    bits, accuracy, attempts = min(needed * 3 // 2 + 30, needed + 1000), -math.inf, 0
    while True:
        evaluator.approximate = False
        try:
            with ctx.workprec(bits):
                value = evaluator.value(node, point)
        except Imprecise as failure:
            if bits > min(MAX_BITS, 30 * needed + 8000) or evaluator.approximate:
                raise Refusal(f"{failure}; this may be a pole") from None
            bits *= 3
            continue
        if type(value) is fmpq or _accuracy(value) >= needed:
            if not evaluator.approximate:
                return value, True
            return _confirmed(evaluator, node, point, bits, acb(value), needed), False
        # Cancellation is cured by more bits, and a method that has reached its limit is not.
        earlier, accuracy = accuracy, -log2_size(value.rad())
        attempts += evaluator.approximate
        if attempts > 3 or (evaluator.approximate and accuracy < earlier + 10) or bits >= MAX_BITS:
            if value.contains(0):
                raise MayBeZero("it cannot be told from zero")
            raise Refusal(f"only {max(0, int(_accuracy(value) * 0.3))} digits could be obtained")
        bits = min(MAX_BITS, bits * (2 if evaluator.approximate else 3))


def _accuracy(value: Ball) -> float:
    """In bits. Of a complex number, relative to the larger part."""
    return math.inf if value.is_exact() else float(value.rel_accuracy_bits())


def _confirmed(
    evaluator: Evaluator, node: Node, point: Point, bits: int, first: Ball, needed: int
) -> Ball:
    evaluator.method = 1
    with ctx.workprec(bits + 24):
        second = acb(evaluator.value(node, point))
        both = first.union(second)
    if not first.overlaps(second) or _accuracy(both) < needed - 7:
        raise Refusal("two independent methods do not agree to this many digits")
    return both


def described(value: Value, digits: int, certified: bool) -> Reference:
    with ctx.workprec(4 * digits + 100):
        ball = acb(value)
        real, imaginary = (_rounded(part, ball, digits) for part in (ball.real, ball.imag))
        error = abs(ball - acb(arb(real), arb(imaginary))).upper() * 1.1
    is_exact = type(value) is fmpq and error < abs(ball) * arb(10) ** -(digits + 20)
    bound = "0" if is_exact or error == 0 else error.str(2, radius=False)
    doubles = [
        _nearest_double(value if type(value) is fmpq else acb(p)) for p in (ball.real, ball.imag)
    ]
    if imaginary == "0":
        return Reference(real, digits, certified, bound, doubles[0])
    text = f"{real}{'+' * (imaginary[0] != '-')}{imaginary}i"
    return Reference(
        text, digits, certified, bound, complex(doubles[0] * (real != "0"), doubles[1])
    )


def _rounded(part: Ball, whole: Ball, digits: int) -> str:
    """A part of a complex number has only the digits that the larger part's last place allows."""
    if part.contains(0):
        return "0"
    if not part.is_exact() and not whole.imag.is_zero():
        digits = min(digits, int(part.rel_accuracy_bits() * math.log10(2)) - 2)
    return str(part.mid().str(digits, radius=False, more=True)) if digits > 0 else "0"


def _nearest_double(value: Value) -> float:
    if abs(log2_size(value)) > 1100:
        return float(acb(value).real.mid())
    try:
        return float(fraction(value))
    except OverflowError:
        return math.copysign(math.inf, fraction(value).numerator // abs(fraction(value).numerator))
