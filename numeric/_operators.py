"""Compile the operators that bind a variable, each to the method that evaluates it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from flint import ctx, fmpq

from ..symbolic._functions import FUNCTIONS
from ..symbolic._tree import ONE, TRUE, Node, make
from . import _integrals, _limits, _series
from ._arithmetic import applier, tamed
from ._hypergeometric import certified_sum
from ._reach import RUNNING, confirming_divergence, probing
from ._values import Diverges, NoValue, Sampler, Undefined, Unknown, Value, as_integer

if TYPE_CHECKING:
    from ._evaluator import Compiled, Evaluator, Point

MAX_DERIVATIVE = 60
LOOPS = frozenset({"sum", "prod", "max", "min"})


def sampler(evaluator: Evaluator, body: Node, variable: str, point: Point) -> Sampler:
    """`body` as a function of one variable, with the others as in `point`."""
    compiled, cost = evaluator.compile(body, variable), body.size
    local = point | {RUNNING: point.get(RUNNING, frozenset()) | {variable}}

    def at(value: Value) -> Value:
        evaluator.spend(cost * (1 + ctx.prec // 1024) ** 2)
        local[variable] = value
        return compiled(local)

    return at


def bound(evaluator: Evaluator, node: Node, point: Point) -> Value | float:
    """The value of an operator's bound: a float when it is infinite."""
    try:
        return evaluator.value(node, point)
    except Diverges as infinite:
        if not infinite.sign:
            raise Undefined("a bound diverges") from None
        return infinite.sign * float("inf")


def _is_cheap(node: Node, variable: str) -> bool:
    """Whether the cost of `node` stays small for a huge value of the variable."""
    return not any(
        (part.kind in LOOPS and variable in part.args[2].free | part.args[3].free)
        or (part.kind == "deriv" and variable in part.args[3].free)
        or (part.kind == "call" and variable in part.free)
        for part in node.walk()
    )


def _iterated(evaluator: Evaluator, node: Node) -> Compiled:
    variable, body, low, high, condition = node.args
    kind, name = node.kind, variable.name
    cheap = _is_cheap(body, name)

    def run(point: Point) -> Value:
        ends = [bound(evaluator, end, point) for end in (low, high)]
        if any(isinstance(end, float) for end in ends):
            return _endless(evaluator, node, point, ends, cheap)
        first, last = map(as_integer, ends)
        term = sampler(evaluator, body, name, point)
        indices = map(fmpq, range(first, last + 1))
        if condition != TRUE:
            indices = filter(sampler(evaluator, condition, name, point), indices)  # type: ignore[assignment]
        elif kind == "sum" and cheap and last - first > _series.MAX_DIRECT_TERMS:
            evaluator.approximate = True
            return _series.long_sum(term, first, last, evaluator.method)
        if kind in ("max", "min"):
            if not (values := list(map(term, indices))):
                raise Undefined(f"the {kind} of no values")
            return applier(FUNCTIONS[kind])(values)
        total = fmpq(kind == "prod")
        try:
            for index in indices:
                total = tamed(total + term(index) if kind == "sum" else total * term(index))
        except Diverges:
            raise Undefined("a term diverges") from None
        return total

    return run


def _endless(
    evaluator: Evaluator, node: Node, point: Point, ends: list[Value], cheap: bool
) -> Value:
    variable, body, _, _, condition = node.args
    if node.kind not in ("sum", "prod"):
        raise Unknown(f"a {node.kind} over infinitely many values")
    if ends[0] == float("inf") or ends[1] == -float("inf"):
        raise Undefined("a range starts at infinity")
    if node.kind == "sum" and condition == TRUE and not isinstance(ends[0], float):
        evaluator.spend(100 * (1 + ctx.prec // 256) ** 2)
        parts = partial(sampler, evaluator, variable=variable.name, point=point)
        if (total := certified_sum(body, variable.name, as_integer(ends[0]), parts)) is not None:
            return total
    evaluator.approximate = True
    if condition != TRUE:
        body = make("cases", body, condition, make("num", name=str(int(node.kind == "prod"))), TRUE)
    term = sampler(evaluator, body, variable.name, point)
    rays = [(1, 0), (-1, -1)]
    if not isinstance(ends[0], float):
        rays = [(1, as_integer(ends[0]))]
    elif not isinstance(ends[1], float):
        rays = [(-1, as_integer(ends[1]))]
    total = fmpq(node.kind == "prod")
    for step, first in rays:

        def along(k: Value, step: int = step) -> Value:
            try:
                return term(step * k)
            except Diverges:
                raise Undefined("a term diverges") from None

        with probing(evaluator, node, point):
            if node.kind == "prod":
                total *= _series.infinite_product(along, step * first, evaluator.method, cheap)
                continue
            with confirming_divergence(body, [lambda k: k * along(k)], 0.5):
                total += _series.infinite_sum(along, step * first, evaluator.method, cheap)
    return total


def _integral(evaluator: Evaluator, node: Node) -> Compiled:
    return _integrals.Accumulating(evaluator, node)


def _stieltjes(evaluator: Evaluator, node: Node) -> Compiled:
    variable, body, low, high, integrator = node.args
    density = make("deriv", variable, integrator, variable, ONE)
    riemann = make("int", variable, make("mul", body, density), low, high)
    at_low = make("subs", variable, make("mul", body, integrator), low)

    def run(point: Point) -> Value:
        if integrator.kind == "call" and node.name == "law":
            order, argument = integrator.args
            if argument != variable:
                raise Unknown("the integrator's argument is not the variable")
            ends = [bound(evaluator, end, point) for end in (low, high)]
            integrand = sampler(evaluator, body, variable.name, point)
            law = point["#instance"].law
            return law.expectation(integrand, as_integer(evaluator.value(order, point)), *ends)
        if _may_jump(integrator, variable.name):
            raise Unknown("the integrator may jump")
        value = evaluator.value(riemann, point)
        # A distribution on [0, ∞) may have an atom at 0, and the integral from 0 includes it.
        from_zero = node.name == "law" and bound(evaluator, low, point) == 0
        return value + evaluator.value(at_low, point) if from_zero else value

    return run


def _may_jump(node: Node, variable: str) -> bool:
    return any(
        (part.kind == "cases" and any(variable in test.free for test in part.args[1::2]))
        or (part.kind == "func" and FUNCTIONS[part.name].jumps and variable in part.free)
        for part in node.walk()
    )


def _antiderivative(evaluator: Evaluator, node: Node) -> Compiled:
    def run(point: Point) -> Value:
        raise Unknown("an indefinite integral has no one value")

    return run


def _derivative(evaluator: Evaluator, node: Node) -> Compiled:
    variable, body, place, order = node.args

    def run(point: Point) -> Value:
        count = as_integer(evaluator.value(order, point))
        if count < 0:
            raise Undefined("a derivative of negative order")
        if count > MAX_DERIVATIVE:
            raise Unknown(f"derivatives are limited to order {MAX_DERIVATIVE}")
        at = sampler(evaluator, body, variable.name, point)
        evaluator.approximate |= count > 0
        with probing(evaluator, node, point):
            return _limits.derivative(
                at, lambda: evaluator.value(place, point), count, evaluator.method
            )

    return run


def _limit(evaluator: Evaluator, node: Node) -> Compiled:
    variable, body, place = node.args
    counts = not _is_cheap(body, variable.name)
    sides = {"+": (1,), "-": (-1,)}.get(node.name, (1, -1))

    def run(point: Point) -> Value:
        evaluator.approximate = True
        at = sampler(evaluator, body, variable.name, point)
        target = bound(evaluator, place, point)
        if isinstance(target, float):
            sign, whole = 1 if target > 0 else -1, variable.name[0] in "ijklmnMN"
            far = confirming_divergence(body, [lambda x: at(sign * x)], 1.001)
            with probing(evaluator, node, point), far:
                if counts:
                    return _limits.of_sequence(at, evaluator.method)
                return _limits.at_infinity(at, sign, whole, evaluator.method)
        is_one_sided = len(sides) == 1 or any(part.name == "log" for part in body.walk())
        closer = [lambda x: at(sides[0] / x)] * (target == 0 and is_one_sided)
        with probing(evaluator, node, point), confirming_divergence(body, closer, 1.001):
            return _limits.at_point(evaluator, at, lambda: evaluator.value(place, point), sides)

    return run


def _substitution(evaluator: Evaluator, node: Node) -> Compiled:
    variable, body, place = node.args
    as_limit = make("limit", *node.args, name=node.name)

    def run(point: Point) -> Value:
        try:
            return evaluator.value(body, point | {variable.name: evaluator.value(place, point)})
        except NoValue:
            return evaluator.value(as_limit, point)

    return run


def _probability(evaluator: Evaluator, node: Node) -> Compiled:
    event = evaluator.compile(node.args[0])

    def run(point: Point) -> Value:
        if any(law.convolution in evaluator.context.definitions for law in evaluator.context.laws):
            raise Unknown("probabilities are evaluated only for an arbitrary distribution")

        def occurs(outcome: object) -> bool:
            evaluator.spend(node.size)
            return bool(event(point | {"#instance": outcome}))

        return point["#instance"].probability(occurs)

    return run


OPERATORS: dict[str, Callable[[Evaluator, Node], Compiled]] = {
    **dict.fromkeys(LOOPS, _iterated),
    "int": _integral,
    "stieltjes": _stieltjes,
    "antiderivative": _antiderivative,
    "deriv": _derivative,
    "limit": _limit,
    "subs": _substitution,
    "prob": _probability,
}
