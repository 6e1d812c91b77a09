"""Integrals with a proven error, by Arb's integrator, where the integrand is analytic."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb, arb

from ..symbolic._functions import FUNCTIONS
from ..symbolic._tree import Node, integer_value
from ._values import Ball, NoValue, Sampler, Value, goal_bits, tolerance

_MEROMORPHIC = frozenset({"tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch", "gamma"})
_ARITHMETIC = frozenset({"sym", "add", "mul", "neg", "div", "group"})
MAX_EVALUATIONS = 20_000


def cut_arguments(node: Node, variable: str) -> list[Node] | None:
    """What must have a positive real part for `node` to be meromorphic; None if that is unknown."""
    if variable not in node.free:
        return []
    own: list[Node] = []
    if node.kind == "pow":
        is_cut = variable in node.args[0].free and integer_value(node.args[1]) is None
        own = [node.args[0]] * is_cut
    elif node.kind == "func" and node.name in ("log", "sqrt"):
        own = [node.args[0]]
    elif node.kind == "func":
        in_parameter = any(variable in arg.free for arg in node.args[:-1])
        if in_parameter or not (FUNCTIONS[node.name].entire or node.name in _MEROMORPHIC):
            return None
    elif node.kind not in _ARITHMETIC:
        return None
    inner = [cut_arguments(arg, variable) for arg in node.args]
    return None if None in inner else own + [cut for cuts in inner for cut in cuts or ()]


def enclosed(
    body: Node, variable: str, low: Value, high: Value, sampler: Callable[[Node], Sampler]
) -> Ball | None:
    cuts = cut_arguments(body, variable)
    if cuts is None or isinstance(low, float) or isinstance(high, float):
        return None
    f, guards = sampler(body), list(map(sampler, cuts))

    def integrand(x: Ball, analytic: bool) -> Ball:
        try:
            if analytic and not all(acb(guard(x)).real > 0 for guard in guards):
                return acb(arb.nan())
            return acb(f(x))
        except NoValue:
            return acb(arb.nan())

    # A singular end would use up the whole budget.
    if not all(integrand(acb(end), True).is_finite() for end in (low, high)):
        return None
    goal = tolerance()
    value = acb.integral(
        integrand, low, high, rel_tol=goal, abs_tol=goal**2, eval_limit=MAX_EVALUATIONS
    )
    return value if value.is_finite() and value.rel_accuracy_bits() > goal_bits() - 12 else None
