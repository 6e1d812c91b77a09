"""Evaluate a syntax tree in exact and ball arithmetic. It shares only the tree with SymPy."""

from __future__ import annotations

from collections.abc import Callable
from operator import is_
from typing import Any

from flint import acb, arb, ctx, fmpq

from ..symbolic._context import Context
from ..symbolic._functions import FUNCTIONS
from ..symbolic._tree import Node
from . import _operators
from ._arithmetic import applier, divide, holds, is_member, power
from ._values import (
    Diverges,
    GammaPole,
    OutOfWork,
    Undefined,
    Unknown,
    Value,
    direction,
    is_inexact,
    rational,
)

Point = dict[str, Any]
Compiled = Callable[[Point], Any]

INSTANCE = "#instance"  # the key in a point under which its unknown functions are kept
MAX_REMEMBERED = 200_000
MAX_RECURSION = 120
_CONSTANTS: dict[str, Callable[[], Value]] = {
    "pi": lambda: acb.pi(),
    "e": lambda: acb(arb.const_e()),
    "gamma": lambda: acb(arb.const_euler()),
    "i": lambda: acb(0, 1),
}


class Evaluator:
    """Works at flint's current precision, which callers set with `ctx.workprec`.

    A ball encloses the true value unless `approximate` was set while it was computed. Then its
    radius is an estimate, and `method` chooses between two independent ways to obtain it.
    """

    def __init__(self, context: Context, real_only: bool = False) -> None:
        self.context = context
        self.real_only = real_only
        self.approximate = False
        self.left_reals = False
        self.method = 0
        self.certify = False  # spend more to obtain a proven enclosure of an integral
        self.work = 0
        self.work_limit = float("inf")
        self._compiled: dict[tuple[Node, str], Compiled] = {}
        self._remembered: dict[tuple[Any, ...], tuple[Any, bool]] = {}
        self._depth = 0

    def value(self, node: Node, point: Point) -> Any:
        return self.compile(node)(point)

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.work_limit:
            raise OutOfWork

    def compile(self, node: Node, varying: str = "") -> Compiled:
        """`varying` names the innermost loop's variable: what is free of it is computed once."""
        compiled = self._compiled.get((node, varying))
        if compiled is None:
            if varying and node.args and varying not in self.context.free(node):
                compiled = self._hoisted(node)
            elif node.kind in _operators.OPERATORS:
                compiled = self._remembering(node, _operators.OPERATORS[node.kind](self, node))
            else:
                parts = [self.compile(arg, varying) for arg in node.args]
                compiled = getattr(self, "_" + node.kind)(node, parts)
            self._compiled[node, varying] = compiled
        return compiled

    def _inputs(self, node: Node) -> list[str]:
        uses_instance = node.kinds & {"call", "prob"}
        return sorted(self.context.free(node)) + [INSTANCE] * bool(uses_instance)

    def _hoisted(self, node: Node) -> Compiled:
        compiled, names = self.compile(node), self._inputs(node)
        last: list[Any] = [None, None, None, False]

        def run(point: Point) -> Any:
            inputs = [point.get(name) for name in names]
            if last[0] != (ctx.prec, self.method) or not all(map(is_, inputs, last[1])):
                last[2:] = self._tracked(compiled, point)
                last[:2] = (ctx.prec, self.method), inputs
            self.approximate |= last[3]
            return last[2]

        return run

    def _tracked(self, compiled: Compiled, point: Point) -> tuple[Any, bool]:
        before, self.approximate = self.approximate, False
        try:
            return compiled(point), self.approximate
        finally:
            self.approximate |= before

    def _remembering(
        self, node: Node, compiled: Compiled, names: list[str] | None = None
    ) -> Compiled:
        names = self._inputs(node) if names is None else names

        def run(point: Point) -> Any:
            inputs = [point.get(name) for name in names]
            if any(map(is_inexact, inputs)):
                return compiled(point)
            key = (node, ctx.prec, self.method, *map(_key, inputs))
            if key not in self._remembered:
                if len(self._remembered) > MAX_REMEMBERED:
                    self._remembered.clear()
                try:
                    self._remembered[key] = self._tracked(compiled, point)
                except (Diverges, Unknown) as failure:
                    self._remembered[key] = failure.with_traceback(None), True
            value, approximate = self._remembered[key]
            self.approximate |= approximate
            if isinstance(value, Exception):
                raise value.with_traceback(None)
            return value

        return run

    def _num(self, node: Node, _: list[Compiled]) -> Compiled:
        value = rational(node.value)
        return lambda point: value

    def _one(self, node: Node, _: list[Compiled]) -> Compiled:
        one = fmpq(1)
        return lambda point: one

    def _sym(self, node: Node, _: list[Compiled]) -> Compiled:
        name = node.name
        return lambda point: point[name]

    def _const(self, node: Node, _: list[Compiled]) -> Compiled:
        def run(point: Point) -> Value:
            if node.name == "inf":
                raise Diverges(1)
            return _CONSTANTS[node.name]()

        return run

    def _group(self, node: Node, parts: list[Compiled]) -> Compiled:
        return parts[0]

    def _neg(self, node: Node, parts: list[Compiled]) -> Compiled:
        operand = parts[0]

        def run(point: Point) -> Value:
            try:
                return -operand(point)
            except Diverges as infinite:
                raise Diverges(-infinite.sign) from None

        return run

    def _add(self, node: Node, parts: list[Compiled]) -> Compiled:
        first, rest = parts[0], parts[1:]

        def run(point: Point) -> Value:
            try:
                total = first(point)
                for part in rest:
                    total = total + part(point)
            except Diverges:
                signs = _finite_and_signs(parts, point)[1]
                if len(signs) > 1 and (0 in signs or len(set(signs)) > 1):
                    raise Undefined("∞ − ∞") from None
                raise Diverges(signs[0]) from None
            return total

        return run

    def _mul(self, node: Node, parts: list[Compiled]) -> Compiled:
        first, rest = parts[0], parts[1:]

        def run(point: Point) -> Value:
            try:
                product = first(point)
                for part in rest:
                    product = product * part(point)
            except (Diverges, GammaPole) as infinite:
                values, signs = _finite_and_signs(parts, point)
                if any(acb(value).contains(0) for value in values):
                    raise Undefined("0 · ∞") from None
                if isinstance(infinite, GammaPole):
                    raise
                sign = 1
                for factor in (*signs, *map(direction, values)):
                    sign *= factor
                raise Diverges(sign) from None
            return product

        return run

    def _div(self, node: Node, parts: list[Compiled]) -> Compiled:
        top, bottom = parts

        def run(point: Point) -> Value:
            try:
                divisor = bottom(point)
            except (GammaPole, Diverges) as infinite:
                if _finite_and_signs([top], point)[1] or getattr(infinite, "sign", 1) == 0:
                    raise Undefined("∞/∞") from None
                return fmpq(0)
            try:
                return divide(top(point), divisor)
            except Diverges as infinite:
                raise Diverges(infinite.sign * direction(divisor)) from None

        return run

    def _pow(self, node: Node, parts: list[Compiled]) -> Compiled:
        base, exponent = parts
        if node.args[0].kind == "const" and node.args[0].name == "e":
            return self._func(Node("func", node.args[1:], "exp"), parts[1:])

        def run(point: Point) -> Value:
            try:
                value = power(base(point), exponent(point), self.real_only)
            except (Diverges, GammaPole):
                raise Undefined("a power of an infinite value") from None
            if self.real_only and type(value) is acb and not value.imag.contains(0):
                self.left_reals = True
            return value

        return run

    def _func(self, node: Node, parts: list[Compiled]) -> Compiled:
        entry = FUNCTIONS[node.name]
        apply, cost, watch = applier(entry), entry.cost, not entry.entire

        def run(point: Point) -> Value:
            try:
                args = [part(point) for part in parts]
            except (Diverges, GammaPole):
                raise Undefined("a function of an infinite value") from None
            value = apply(args)
            if cost > 1:
                self.spend(cost * (1 + ctx.prec // 128) ** 2)
            if watch and self.real_only and type(value) is acb and not value.imag.contains(0):
                self.left_reals = True
            return value

        return run

    def _call(self, node: Node, parts: list[Compiled]) -> Compiled:
        name, definition = node.name, self.context.definitions.get(node.name)
        if definition is None:

            def unknown(point: Point) -> Value:
                if INSTANCE not in point:
                    raise Unknown(f"{name} is not defined")
                return point[INSTANCE].value(name, [part(point) for part in parts])

            return unknown
        body = self.context.body(name)
        inputs = [*definition.parameters, *self.context.globals_of(name), INSTANCE]
        recall = self._remembering(Node("call", name=name), lambda p: self.value(body, p), inputs)

        def run(point: Point) -> Value:
            args = {p: part(point) for p, part in zip(definition.parameters, parts, strict=True)}
            self.spend(body.size)
            if self._depth >= MAX_RECURSION:
                raise Undefined("a recurrence does not reach a starting value")
            self._depth += 1
            try:
                return recall(point | args)
            except RecursionError:
                raise Undefined("a recurrence does not reach a starting value") from None
            finally:
                self._depth -= 1

        return run

    def _cases(self, node: Node, parts: list[Compiled]) -> Compiled:
        branches = list(zip(parts[::2], parts[1::2], strict=True))

        def run(point: Point) -> Value:
            for value, condition in branches:
                if condition(point):
                    return value(point)
            raise Undefined("no case applies")

        return run

    def _rel(self, node: Node, parts: list[Compiled]) -> Compiled:
        left, right = parts

        def run(point: Point) -> bool:
            try:
                return holds(node.name, left(point), right(point))
            except Diverges:
                ranks = [_finite_and_signs([part], point)[1] for part in parts]
                if [0] in ranks:
                    raise Undefined("a divergent value is compared") from None
                return holds(node.name, *(fmpq(sum(rank)) for rank in ranks))

        return run

    def _set(self, node: Node, _: list[Compiled]) -> Compiled:
        return lambda point: node.name

    def _in(self, node: Node, parts: list[Compiled]) -> Compiled:
        return lambda point: is_member(parts[0](point), parts[1](point))

    def _true(self, node: Node, _: list[Compiled]) -> Compiled:
        return lambda point: True

    def _and(self, node: Node, parts: list[Compiled]) -> Compiled:
        return lambda point: all(part(point) for part in parts)

    def _or(self, node: Node, parts: list[Compiled]) -> Compiled:
        return lambda point: any(part(point) for part in parts)

    def _not(self, node: Node, parts: list[Compiled]) -> Compiled:
        return lambda point: not parts[0](point)

    def _implies(self, node: Node, parts: list[Compiled]) -> Compiled:
        return lambda point: not parts[0](point) or parts[1](point)

    def _iff(self, node: Node, parts: list[Compiled]) -> Compiled:
        return lambda point: parts[0](point) == parts[1](point)


def _key(value: Any) -> Any:
    """Something hashable, and quicker to hash than flint's own types."""
    if type(value) is fmpq:
        return int(value.p), int(value.q)
    return (*value.real.man_exp(), *value.imag.man_exp()) if type(value) is acb else value


def _finite_and_signs(parts: list[Compiled], point: Point) -> tuple[list[Value], list[int]]:
    """The values of the finite parts, and the directions of the infinite ones."""
    values, signs = [], []
    for part in parts:
        try:
            values.append(part(point))
        except Diverges as infinite:
            signs.append(infinite.sign)
        except GammaPole:
            signs.append(0)
    return values, signs
