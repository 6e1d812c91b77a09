"""Recognise a hypergeometric series in a tree, so that Arb can sum it with a proven error."""

import math
from collections.abc import Callable
from functools import lru_cache

from flint import acb, ctx, fmpq

from ..symbolic._tree import ONE, Node, integer_value, make, minus
from ._values import Ball, NoValue, Sampler, Value, as_integer, goal_bits

Factor = tuple[str, Node, int]  # "gamma", "linear" or "geometric"; its argument; its power
MAX_SLOPE = 8
MAX_TERMS = 50_000
MAX_ARGUMENT = 20_000


def _is_linear(node: Node, index: str) -> bool:
    varying = [arg for arg in node.args if index in arg.free]
    if index not in node.free or node.kind == "sym":
        return True
    allowed = node.kind in ("add", "neg", "group") or (node.kind == "mul" and len(varying) == 1)
    allowed |= node.kind == "div" and index not in node.args[1].free
    return allowed and all(_is_linear(arg, index) for arg in varying)


@lru_cache(maxsize=1024)
def factors(node: Node, index: str, power: int = 1) -> tuple[Factor, ...] | None:
    """The factors of a hypergeometric term that depend on the index, or None if it is not one."""
    if index not in node.free:
        return ()
    if _is_linear(node, index):
        return (("linear", node, power),)
    args = node.args
    if node.kind == "pow" and (exponent := integer_value(args[1])) is not None:
        return factors(args[0], index, power * exponent) if abs(exponent) < 12 else None
    if (node.kind == "pow" and index not in args[0].free) or (node.kind, node.name) == (
        "func",
        "exp",
    ):
        return (("geometric", node, power),) if _is_linear(args[-1], index) else None
    if node.kind == "func":
        gammas = _gammas(node)
        if gammas is None or not all(_is_linear(argument, index) for argument, _ in gammas):
            return None
        return tuple(("gamma", z, sign * power) for z, sign in gammas if index in z.free)
    if node.kind not in ("mul", "div", "neg", "group"):
        return None
    signs = (1, -1) if node.kind == "div" else (1,) * len(args)
    parts = [factors(arg, index, sign * power) for arg, sign in zip(args, signs, strict=True)]
    return None if None in parts else tuple(factor for part in parts for factor in part or ())


def _gammas(call: Node) -> list[tuple[Node, int]] | None:
    first, last = call.args[0], call.args[-1]
    if call.name == "binomial":
        shifted = [make("add", z, ONE) for z in (first, last, minus(first, last))]
        return list(zip(shifted, (1, -1, -1), strict=True))
    return {
        "gamma": [(first, 1)],
        "factorial": [(make("add", first, ONE), 1)],
        "rising": [(make("add", first, last), 1), (first, -1)],
    }.get(call.name)


def certified_sum(
    term: Node, index: str, first: int, sampler: Callable[[Node], Sampler]
) -> Ball | None:
    """The series from `first`, if it is hypergeometric, free of poles and quickly convergent."""
    found = factors(term, index)
    if found is None:
        return None
    upper, lower, z = [fmpq(1)], [], fmpq(1)
    try:
        for kind, argument, power in found:
            here, following = (sampler(argument)(fmpq(k)) for k in (first, first + 1))
            if kind == "geometric":
                z *= (following / here) ** power
                continue
            slope = following - here
            if not acb(here / slope).real > 0:
                return None
            above, below = [here / slope + 1], [here / slope]
            if kind == "gamma":
                if not 0 < (steps := as_integer(slope)) <= MAX_SLOPE:
                    return None
                above, below = [(here + k) / steps for k in range(steps)], []
                z *= fmpq(steps) ** (steps * power)
            upper += (above if power > 0 else below) * abs(power)
            lower += (below if power > 0 else above) * abs(power)
        if len(upper) > len(lower) + 1 or (len(upper) > len(lower) and not abs(acb(z)) < 1):
            return None
        if first > MAX_ARGUMENT or not abs(acb(z)) < MAX_ARGUMENT:
            return None
        count = _terms_needed(upper, lower, z)
        if count is None:
            return None
        # Left to choose the number of terms itself, Arb can take seconds and return no digit.
        value = sampler(term)(fmpq(first)) * acb(z).hypgeom(upper, lower, n=count)
    except (NoValue, ArithmeticError):
        return None
    return value if value.is_finite() and value.rel_accuracy_bits() > goal_bits() // 2 else None


def _terms_needed(upper: list[Value], lower: list[Value], z: Value) -> int | None:
    above, below = ([abs(complex(acb(a))) for a in side] for side in (upper, [*lower, 1]))
    scale, fallen = abs(complex(acb(z))), 0.0
    for k in range(0, MAX_TERMS, 8):
        ratio = scale * math.prod(a + k for a in above) / math.prod(b + k for b in below)
        if ratio < 1e-300:
            return k + 8
        fallen = max(0.0, fallen - 8 * math.log2(ratio))
        if fallen > ctx.prec + 20:
            return k + 16
    return None
