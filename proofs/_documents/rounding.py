"""Whether rounding explains why two numbers that an author equates differ."""

from __future__ import annotations

from fractions import Fraction

from flint import acb, ctx

from ...numeric._comparison import Outcome, printed_decimal
from ...numeric._evaluator import Evaluator
from ...numeric._values import Diverges, NoValue
from ...symbolic._problem import Problem
from ...symbolic._tree import Node, minus, number

ROUNDING = 0.03  # steps that are not shown, and tables of quantiles, may move a number this much
APPROXIMATION = 0.25  # and a method such as Stirling's or the trapezoid rule this much
_ROUGHLY = "the sides agree only roughly"
_APPROXIMATED = frozenset({"factorial", "binomial", "gamma", "normal", "erf"})


def excuse(problem: Problem, outcome: Outcome) -> str | None:
    """For a step without symbols that is false as it is printed."""
    relation = problem.goal
    has_percentage = any(node.name == "%" for node in relation.walk())
    decimals = [n for n in relation.walk() if n.kind == "num" and "." in n.name]
    sides = (outcome.left, outcome.right)
    if (relation.name != "~" and not decimals and not has_percentage) or any(
        side is None or isinstance(side, Diverges) for side in sides
    ):
        return None
    left, right = (complex(acb(side).mid()) for side in sides)
    gap, scale = abs(left - right), max(abs(left), abs(right))
    if has_percentage and abs(left - 100 * right) < ROUNDING * abs(left):
        return "it holds if the % only names the unit"
    is_method = relation.name == "~" and any(map(_invites_a_method, relation.args))
    if (is_method and gap < APPROXIMATION * scale) or _is_round_figure(relation, left.real):
        return _ROUGHLY
    if gap >= ROUNDING * scale:
        precise = [n for n in decimals if len(n.name.replace(".", "").lstrip("0")) > 2]
        return _ROUGHLY if gap <= _spread(problem, precise) else None
    units = [found[1] for side in relation.args if (found := printed_decimal(side))]
    if len(units) == 2 and units[0] < units[1] < gap:
        return None  # the step does nothing but round a number
    is_slip = _has_one_wrong_digit(relation, left.real) and gap > 2 * _spread(problem, decimals)
    return None if is_slip else _ROUGHLY


def _invites_a_method(side: Node) -> bool:
    is_lone_value = side.bare.kind in ("func", "pow", "const") and side.size < 6
    return is_lone_value or any(
        node.kind in ("int", "sum", "prod", "deriv", "subs") or node.name in _APPROXIMATED
        for node in side.walk()
    )


def _is_round_figure(relation: Node, value: float) -> bool:
    """As in 4567 ≈ 5000, or a count that is rounded up."""
    printed = relation.args[1]
    if relation.name != "~" or printed.kind != "num" or not printed.name.isdigit():
        return False
    zeros = len(printed.name) - len(printed.name.rstrip("0"))
    return abs(value - int(printed.name)) < 10.0**zeros


def _has_one_wrong_digit(relation: Node, value: float) -> bool:
    """Rounding spoils the last digits of a result, and a slip of the finger any one of them."""
    if (found := printed_decimal(relation.args[1], approximate=True)) is None:
        return False
    printed, unit = found
    shown = str(abs(printed / unit))
    if abs(Fraction(value) - printed) < 5 * unit:
        return False
    for true in (round(abs(Fraction(value)) / unit), int(abs(Fraction(value)) / unit)):
        if len(str(true)) == len(shown) and sum(map(str.__ne__, str(true), shown)) == 1:
            return True
    return False


def _spread(problem: Problem, decimals: list[Node]) -> float:
    """How far apart the sides may be if each of these numbers is off in its last place."""
    evaluator, gap = Evaluator(problem.context), minus(*problem.goal.args)

    def value(node: Node) -> complex:
        with ctx.workprec(64):
            return complex(acb(evaluator.value(node, {})).mid())

    def moved(node: Node, decimal: Node) -> Node:
        if node is not decimal:
            return node.map(lambda arg: moved(arg, decimal))
        return number(decimal.value + Fraction(1, 10 ** len(decimal.name.partition(".")[2])))

    try:
        printed = value(gap) if decimals else 0
        return sum(abs(value(moved(gap, decimal)) - printed) for decimal in decimals)
    except NoValue:
        return float("inf")
