"""Where probing cannot be trusted.

Limits, series, derivatives and the ends of integrals are probed at fixed distances. An extreme
constant can put the true behaviour beyond them, and a logarithm can make growth last that long.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING

from flint import acb, arb, ctx

from ..symbolic._tree import BINDERS, Node, function
from ._values import Ball, Diverges, NoValue, Sampler, Unknown, Value, log2_size, size

if TYPE_CHECKING:
    from ._evaluator import Evaluator, Point

RUNNING = "#running"  # the key in a point for the variables of the operators around it
_VALUE_BITS = 50
_DIVERGENCE_BITS = 30
_ELEMENTARY = frozenset({"exp", "log", "logb", "sqrt", "root", "abs", "atan", "tanh"})


@lru_cache(maxsize=4096)
def _scales(body: Node, variable: str) -> tuple[Node, ...]:
    """The constant parts of `body` that set a scale. A factor of the whole sets none."""
    if variable not in body.free:
        return ()
    if body.kind in ("mul", "div", "neg", "group"):
        return tuple(scale for arg in body.args for scale in _scales(arg, variable))
    return tuple(dict.fromkeys(_constants(body, frozenset({variable}))))


def _constants(node: Node, running: frozenset[str]) -> Iterator[Node]:
    if not node.free & running and not node.kinds & {*BINDERS, "call", "rel", "true", "one", "set"}:
        yield node
        yield from (term for part in node.walk() if part.kind == "add" for term in part.args)
    elif (
        node.kind == "pow"
        and not node.args[0].free & running
        and node.args[0].kinds.isdisjoint(BINDERS)
    ):
        yield function("log", function("abs", node.args[0]))
        yield from _constants(node.args[1], running)
    else:
        for position, arg in enumerate(node.args):
            yield from _constants(
                arg, running | {node.args[0].name} if node.binds(position) else running
            )


def _extremity(evaluator: Evaluator, nodes: tuple[Node, ...], point: Point, near: bool) -> float:
    """In bits: how large or small a constant is, or, if `near`, how close to a simple fraction."""
    worst, flags = 0.0, (evaluator.approximate, evaluator.left_reals)
    for node in nodes:
        if node.free & point.get(RUNNING, frozenset()):
            continue
        try:
            value = acb(evaluator.value(node, point))
        except NoValue:
            continue
        gaps = [value]
        if near and size(value) < 1000:
            gaps.append(60 * value - round(float(60 * value.real.mid())))
        worst = max([worst, *(abs(log2_size(gap)) for gap in gaps if not gap.contains(0))])
    evaluator.approximate, evaluator.left_reals = flags
    return worst


@contextmanager
def probing(
    evaluator: Evaluator, node: Node, point: Point, is_remote: bool = True
) -> Iterator[None]:
    """Refuse what the operator `node` would only seem to give. A finite integral is not remote."""
    variable, body, *ends = node.args[:4]
    scales = _scales(body, variable.name)
    if is_remote:
        # Only a large place matters: a small one is approached on its own scale.
        large = [
            e for e in ends if node.kind != "deriv" and _size(evaluator, e, point) > _VALUE_BITS
        ]
        if large or _extremity(evaluator, scales, point, near=False) > _VALUE_BITS:
            raise Unknown("a constant is too large or too small for the limit to be probed")
    try:
        yield
    except Diverges:
        if _extremity(evaluator, scales, point, near=True) > _DIVERGENCE_BITS:
            raise Unknown("a constant is too extreme to tell growth from divergence") from None
        raise


def _size(evaluator: Evaluator, end: Node, point: Point) -> float:
    if end.free & point.get(RUNNING, frozenset()) or end.kinds & BINDERS:
        return -math.inf
    try:
        return log2_size(evaluator.value(end, point))
    except NoValue:
        return -math.inf


def turns_far_out(body: Node, f: Callable[[Ball], Value], least_growth: float) -> bool:
    """Whether |f(x)| is seen to grow by less than this factor between two astronomical x.

    Arb holds numbers whose logarithm is 10^60, and only elementary functions take them in stride.
    """
    if body.kinds & {*BINDERS, "call", "cases"} or any(
        node.kind == "func" and node.name not in _ELEMENTARY for node in body.walk()
    ):
        return False
    try:
        with ctx.workprec(ctx.prec + 300):
            near, far = (acb(f(acb(arb(2**bits).exp()))) for bits in (150, 200))
            return bool(near.rel_accuracy_bits() > 20 and abs(far) < abs(near) * least_growth)
    except NoValue:
        return False


@contextmanager
def confirming_divergence(body: Node, masses: list[Sampler], least_growth: float) -> Iterator[None]:
    """Each of `masses` measures one remote end. One that still grows bears the divergence out."""
    try:
        yield
    except Diverges:
        if masses and all(turns_far_out(body, mass, least_growth) for mass in masses):
            raise Unknown("what seems to diverge turns back far out") from None
        raise
