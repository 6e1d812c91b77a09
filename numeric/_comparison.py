"""Whether a statement holds at one point, and how sure that is."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from flint import acb, ctx, fmpq

from ..symbolic._tree import Node, all_of, make
from ._arithmetic import holds, is_zero
from ._evaluator import Evaluator, Point
from ._values import (
    Diverges,
    DivisionByZero,
    GammaPole,
    Imprecise,
    Undefined,
    Unknown,
    Value,
    goal_bits,
    log2_size,
    rational,
    show,
)

FULL_DIGITS = 30
LEAST_DIGITS = 10  # agreement to fewer digits supports nothing
STANDARD_BITS = 176
SCREENING_BITS = 56
REDUCED_BITS = 66  # for multiple integrals, which cannot afford the standard
_APPROXIMATED = frozenset({"int", "stieltjes", "deriv", "limit"})


@dataclass(frozen=True)
class Outcome:
    status: Literal["true", "false", "undefined", "unknown"]
    relation: Node | None = None
    left: Value | Diverges | None = None
    right: Value | Diverges | None = None
    digits: float = math.inf
    certified: bool = False
    reason: str = ""
    vacuous: bool = False

    def sides(self) -> tuple[str, str]:
        """Both sides, with enough digits to show that they differ."""
        for digits in (12, 20, 40, 80, 400):
            left, right = (_describe(side, digits) for side in (self.left, self.right))
            if left != right:
                return left, right
        return _describe(self.left, 12), _describe(self.right, 12)


def _describe(side: Value | Diverges | None, digits: int) -> str:
    if isinstance(side, Diverges):
        return {1: "inf", -1: "-inf", 0: "divergent"}[side.sign]
    return "undefined" if side is None else show(side, digits)


def printed_decimal(node: Node, approximate: bool = False) -> tuple[Fraction, Fraction] | None:
    """The value of a rounded number such as `6.67 \\cdot 10^{-1}`, and its last place."""
    node = node.bare
    if node.kind == "num" and ("." in node.name or approximate):
        return node.value, Fraction(1, 10 ** len(node.name.partition(".")[2]))
    inner = printed_decimal(node.args[0], approximate) if node.args else None
    if inner is None:
        return None
    if node.kind == "neg":
        return -inner[0], inner[1]
    scale = None
    if node.kind == "div" and node.name == "%":
        scale = Fraction(1, 100)
    elif node.kind == "mul" and len(node.args) == 2 and node.args[1].kind == "pow":
        ten, exponent = node.args[1].args
        sign, exponent = (-1, exponent.args[0]) if exponent.kind == "neg" else (1, exponent)
        if ten.name == "10" and exponent.name.isdigit() and int(exponent.name) < 5000:
            scale = Fraction(10) ** (sign * int(exponent.name))
    return None if scale is None else (inner[0] * scale, inner[1] * scale)


class Judge:
    """`bits` is the first precision tried; a low one screens quickly and confirms nothing."""

    def __init__(self, evaluator: Evaluator, bits: int = STANDARD_BITS) -> None:
        self.evaluator, self.bits = evaluator, bits
        self.screening = bits < REDUCED_BITS

    def outcome(self, statement: Node, point: Point) -> Outcome:
        args = statement.args
        match statement.kind:
            case "rel":
                return self.relation(statement, point)
            case "and":
                return self._combined(args, point, decisive="false")
            case "or":
                return self._combined(args, point, decisive="true")
            case "not":
                inner = self.outcome(args[0], point)
                flipped = {"true": "false", "false": "true"}.get(inner.status, inner.status)
                sure = inner.status != "true" or inner.certified
                return replace(inner, status=flipped if sure else "unknown")  # type: ignore[arg-type]
            case "implies":
                premise = self.outcome(args[0], point)
                if premise.status == "false":
                    return Outcome("true", vacuous=True)
                if premise.status != "true" or (
                    premise.digits < math.inf and not premise.certified
                ):
                    return replace(
                        premise, status="unknown" if premise.status == "true" else premise.status
                    )
                return self.outcome(args[1], point)
            case "iff":
                both = all_of(make("implies", *args), make("implies", *reversed(args)))
                return replace(self.outcome(both, point), vacuous=False)
        try:
            with ctx.workprec(self.bits):
                return Outcome(
                    "true" if self.evaluator.value(statement, point) else "false", certified=True
                )
        except (Undefined, Unknown, Diverges) as failure:
            return Outcome("unknown", reason=str(failure))

    def _combined(self, parts: tuple[Node, ...], point: Point, decisive: str) -> Outcome:
        outcomes = []
        for part in parts:
            outcomes.append(self.outcome(part, point))
            if outcomes[-1].status == decisive:
                return outcomes[-1]
        for outcome in outcomes:
            if outcome.status in ("undefined", "unknown"):
                return outcome
        weakest = min(outcomes, key=lambda outcome: outcome.digits)
        certified, vacuous = (
            all(getattr(o, key) for o in outcomes) for key in ("certified", "vacuous")
        )
        return replace(weakest, certified=certified, vacuous=vacuous)

    def relation(self, node: Node, point: Point) -> Outcome:
        costly = bool(node.kinds & _APPROXIMATED)
        bits, earlier, before = self.bits, None, self.evaluator.work
        while True:
            outcome, error = self._at(node, point, bits)
            approximate = self.evaluator.approximate
            if outcome.status == "false" and approximate and not self.screening:
                return self._confirmed(node, point, bits, outcome)
            if error is None:
                return outcome
            is_cheap = self.evaluator.work - before < 2000
            # Balls are cheap enough to look for a difference far below the 30th digit.
            thorough = not (approximate or self.screening) and bits < 1000 and is_cheap
            if outcome.status == "true" and not thorough:
                return outcome
            last = bits >= self.bits * (
                2 if costly or self.screening else 8 if approximate or not is_cheap else 64
            )
            stalled = earlier is not None and math.isfinite(error) and error > earlier - 10
            if outcome.status != "true" and (last or stalled):
                return self._at_best_precision(outcome, error, earlier, bits)
            bits, earlier = bits * (2 if approximate or costly else 8), error

    def _at_best_precision(
        self, outcome: Outcome, error: float, earlier: float | None, bits: int
    ) -> Outcome:
        if error == math.inf:
            return replace(outcome, status="undefined")
        if outcome.relation is not None and outcome.relation.name in ("<", ">", "!="):
            return replace(outcome, reason="the sides are too close to tell apart")
        both_zero = all(acb(side).contains(0) for side in (outcome.left, outcome.right))
        if both_zero and earlier is not None and error < earlier - bits / 5:
            # Zero has no significant digits, but its enclosure shrinks with the precision.
            return replace(outcome, status="true", digits=bits / 5)
        if outcome.digits >= (4 if self.screening else LEAST_DIGITS):
            return replace(outcome, status="true")
        return replace(outcome, reason="the sides could not be computed accurately enough")

    def _confirmed(self, node: Node, point: Point, bits: int, first: Outcome) -> Outcome:
        """An estimate refutes only if another method, at another precision, finds the same."""
        self.evaluator.method = 1
        try:
            second, _ = self._at(node, point, bits + 24)
        finally:
            self.evaluator.method = 0
        pairs = ((first.left, second.left), (first.right, second.right))
        if second.status == "false" and all(_same(a, b) for a, b in pairs):
            return first
        return Outcome("unknown", node, reason="two numerical methods disagree")

    def _at(self, node: Node, point: Point, bits: int) -> tuple[Outcome, float | None]:
        """The outcome at one precision, and log2 of its error if more precision could matter."""
        self.evaluator.approximate = False
        sides: list[Value] = []
        with ctx.workprec(bits):
            failure: Exception | None = None
            for side in node.args:
                try:
                    sides.append(self.evaluator.value(side, point))
                except Diverges as infinite:
                    sides.append(infinite)
                except (DivisionByZero, GammaPole) as pole:
                    sides.append(None)
                    failure = pole
                except Imprecise as imprecise:
                    return Outcome("unknown", node, reason=str(imprecise)), math.inf
                except (Undefined, Unknown) as other:
                    status: Literal["undefined", "unknown"] = (
                        "undefined" if isinstance(other, Undefined) else "unknown"
                    )
                    return Outcome(status, node, reason=str(other)), None
            outcome = Outcome("unknown", node, *sides[:2], certified=not self.evaluator.approximate)  # type: ignore[misc]
            if failure:
                return replace(outcome, status="undefined", reason=str(failure)), None
            if any(isinstance(side, Diverges) for side in sides):
                return _with_infinity(outcome, node.name), None
            return self._finite(outcome, node)

    def _finite(self, outcome: Outcome, node: Node) -> tuple[Outcome, float | None]:
        left, right, operator = outcome.left, outcome.right, node.name
        if operator in ("=", "~") and (rounded := _against_decimal(outcome, node)):
            return rounded, None if rounded.status != "unknown" else 0.0
        if operator == "~":
            return replace(outcome, reason="≈ is checked only against a printed number"), None
        try:
            verdict = holds(operator, left, right)
            return replace(outcome, status="true" if verdict else "false"), None
        except Undefined as failure:
            return replace(outcome, status="undefined", reason=str(failure)), None
        except Imprecise:
            error = log2_size(left - right)  # type: ignore[operator]
        magnitude = max(acb(left).abs_lower(), acb(right).abs_lower())
        digits = max(0.0, (log2_size(magnitude) - error) * math.log10(2))
        wanted = FULL_DIGITS if self.bits >= STANDARD_BITS else LEAST_DIGITS
        enough = digits >= (goal_bits() * 0.15 if self.screening else wanted)
        agrees = enough and operator in ("=", "<=", ">=")
        return replace(
            outcome, status="true" if agrees else "unknown", digits=digits, certified=False
        ), error


def _same(first: Value | Diverges, second: Value | Diverges) -> bool:
    if isinstance(first, Diverges) or isinstance(second, Diverges):
        return getattr(first, "sign", None) == getattr(second, "sign", None)
    return bool(acb(first).overlaps(acb(second)))


def _with_infinity(outcome: Outcome, operator: str) -> Outcome:
    signs = [
        side.sign if isinstance(side, Diverges) else None for side in (outcome.left, outcome.right)
    ]
    if None not in signs and (0 in signs or not _states_infinity(outcome)):
        return replace(outcome, status="undefined", reason="both sides diverge")
    if 0 in signs:
        return replace(outcome, status="false" if operator in ("=", "~") else "undefined")
    ranks = [fmpq(sign or 0) for sign in signs]
    return replace(outcome, status="true" if holds(operator, *ranks) else "false")


def _states_infinity(outcome: Outcome) -> bool:
    assert outcome.relation is not None
    return any(side.kinds <= {"const", "neg", "group"} for side in outcome.relation.args)


def _against_decimal(outcome: Outcome, node: Node) -> Outcome | None:
    """A printed decimal is right if it is the value rounded or cut off at its last place."""
    decimals = [printed_decimal(side, node.name == "~") for side in node.args]
    if not any(decimals) or (node.free and node.name == "="):
        return None
    coarsest = max((k for k in (1, 0) if decimals[k]), key=lambda k: decimals[k][1])  # type: ignore[index]
    printed, unit = map(rational, decimals[coarsest] or ())
    value = (outcome.right, outcome.left)[coarsest]
    excess = (value - printed) / unit * (-1 if printed < 0 else 1)
    try:
        fits = holds(">=", excess, fmpq(-1, 2)) and holds("<", excess, fmpq(1))
    except Undefined:
        fits = False
    except Imprecise:
        return replace(outcome, reason="the value lies too close to a rounding boundary")
    if is_zero(excess):
        return replace(outcome, status="true")
    reason = "to the printed digits" if fits else ""
    return replace(outcome, status="true" if fits else "false", reason=reason)
