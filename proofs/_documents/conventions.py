"""Notation that an author may mean otherwise than it is read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from ...symbolic._latex.lexer import tokenise
from ...symbolic._latex.spelling import is_letter
from ...symbolic._problem import Problem
from ...symbolic._tree import Node, function, make, number

_DEGREE = make("div", make("const", name="pi"), number(180))
_OPERATOR_LETTERS = frozenset({"d", "D", "E", r"\Delta", r"\delta"})
_SURE_LETTERS = (r"\Gamma", r"\zeta")


def _is(node: Node, *names: str) -> bool:
    return node.kind == "func" and node.name in names


def _to_base(node: Node, base: int) -> Node:
    return make("div", node, function("log", number(base))) if _is(node, "log") else node


def _in_degrees(node: Node) -> Node:
    if _is(node, "asin", "acos", "atan"):
        return make("div", node, _DEGREE)
    is_circular = _is(node, "sin", "cos", "tan", "cot", "sec", "csc")
    return node.with_args(make("mul", node.args[0], _DEGREE)) if is_circular else node


def _reaching_on(node: Node) -> Node:
    first = node.args[0] if node.kind == "add" else node
    if first is node or first.kind not in ("deriv", "sum") or first.name == "primed":
        return node
    variable, body, *rest = first.args
    return first.with_args(variable, make("add", body, *node.args[1:]), *rest)


_CONVENTIONS: dict[str, Callable[[Node], Node]] = {
    "log is to base 10": partial(_to_base, base=10),
    "log is to base 2": partial(_to_base, base=2),
    "angles are in degrees": _in_degrees,
    "a derivative or a sum takes in the terms after it": _reaching_on,
}


def other_conventions(problem: Problem) -> Iterator[tuple[str, Problem]]:
    def changed(node: Node, change: Callable[[Node], Node]) -> Node:
        node = node.map(lambda arg: changed(arg, change))
        return change(node)

    for convention, change in _CONVENTIONS.items():
        if (goal := changed(problem.goal, change)) != problem.goal:
            yield convention, replace(problem, goal=goal)


def has_unsure_formula(statement: Node, tex: str, is_defined: bool) -> bool:
    """Whether a letter may be an operator, a power an index, [x] a floor, or a/b/c a/(b/c)."""
    powers = (node.args for node in statement.walk() if node.kind == "pow")
    idle = [base for base, power in powers if base.kind == "sym" and power.name in ("0", "1")]
    is_index = sum(base.name != "e" for base in idle) > 1
    has_bracket = any(
        node.kind == "group"
        and node.span
        and _is_special_bracket(node, tex, node in statement.args)
        for node in statement.walk()
    )
    has_slashes = any(
        node.kind == node.args[0].kind == "div" and not (node.name or node.args[0].name)
        for node in statement.walk()
        if node.args
    )
    return is_index or has_bracket or has_slashes or _has_operator_letter(statement, is_defined)


def _is_special_bracket(group: Node, tex: str, is_whole_side: bool) -> bool:
    text = tex[slice(*group.span or ())].removeprefix(r"\left").lstrip()
    is_idle = is_whole_side or group.args[0].kind in ("sym", "num")
    return is_idle and group.name != "evaluated" and text.startswith(("[", r"\{"))


def _has_operator_letter(statement: Node, is_defined: bool) -> bool:
    """As the d of d(x²), which always has a factor after it. Δx alone behaves as a product does."""
    symbols = Counter(node.name for node in statement.walk() if node.kind == "sym")
    products = (node.args for node in statement.walk() if node.kind == "mul")
    pairs = [
        ((factor.args[0] if factor.kind == "pow" else factor).name, operand)
        for factors in products
        for factor, operand in pairwise(factors)
    ]
    for letter in _OPERATOR_LETTERS & statement.free:
        operands = [operand for name, operand in pairs if name == letter]
        are_names = all(
            o.kind == "sym" or (o.kind == "call" and "(" not in o.name) for o in operands
        )
        if 1 < symbols[letter] == len(operands) and (is_defined or not are_names):
            return True
    return False


def has_unsure_number(problem: Problem, tex: str) -> bool:
    """Whether a constant or a built-in function on one side may be the author's own letter."""
    left, right = (
        {_letter(n, tex) for n in side.walk()} - {None} for side in problem.statement.args
    )
    exponentials = sum(n.kind == "pow" and n.args[0].name == "e" for n in problem.statement.walk())
    is_exponential = exponentials == sum(n.name == "e" for n in problem.statement.walk())
    lone = (left ^ right) - ({"e"} if is_exponential else set())
    # A constant that comes out of an integral or a function is the constant.
    is_arithmetic = not problem.goal.kinds & {"func", "int", "sum", "prod", "limit", "subs"}
    return bool(lone if is_arithmetic else lone - {"e", "i", r"\pi", r"\gamma"})


def _letter(node: Node, tex: str) -> str | None:
    if node.kind == "sym" and node.name in ("e", "i", r"\pi", r"\gamma"):
        return node.name
    if node.kind != "func" or not node.span or tex[node.span[1] - 1] != ")":
        return None
    first = tokenise(tex[slice(*node.span)])[0]
    return first.text if is_letter(first.text) and first.text not in _SURE_LETTERS else None
