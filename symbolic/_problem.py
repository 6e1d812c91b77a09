"""A statement with its domain: what is sampled, and what is proved."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from ._context import Context
from ._latex import formulas
from ._latex.iterated import UNSTATED_LENGTH
from ._latex.spelling import plain
from ._sets import INTEGERS
from ._tree import ITERATED, ONE, TRUE, ZERO, Node, conjuncts, make, relation, symbol

Domain = Literal["integer", "real", "complex"]
COUNTING_LETTERS = frozenset({*"jklmnMN", UNSTATED_LENGTH})
_DOMAINS: dict[str, Domain] = {"Z": "integer", "R": "real", "Q": "real", "C": "complex"}


@dataclass(frozen=True)
class Problem:
    context: Context
    statement: Node  # as written, with its definitions folded
    conditions: Node  # those written after it
    goal: Node  # the statement with its definitions written out
    assumptions: tuple[Node, ...]  # those that bear on the goal, written out
    hypotheses: tuple[Node, ...]  # the same, with their definitions folded
    element_rules: tuple[Node, ...]  # assumptions on every value of a sequence or a function
    domains: dict[str, Domain]
    undeclared: tuple[str, ...]

    @property
    def defaults(self) -> list[str]:
        """The domains that nobody stated, in words."""
        return [
            plain(name) + (" is real" if self.domains[name] == "real" else " is a positive integer")
            for name in self.undeclared
            if name != UNSTATED_LENGTH
        ]

    @property
    def is_complex(self) -> bool:
        nodes = self.goal.walk()
        return "complex" in self.domains.values() or any(
            node.kind == "const" and node.name == "i" for node in nodes
        )

    @property
    def folded(self) -> Node:
        return _meaning(self.statement, self.context)


def read_problem(tex: str, context: Context) -> Problem:
    statement, conditions = formulas.read_statement(tex, context.scope)
    return pose(statement, context, conditions)


def pose(
    statement: Node,
    context: Context,
    conditions: Node = TRUE,
    extra: Sequence[Node] = (),
    ranges: Node = TRUE,
) -> Problem:
    """`extra` holds further expressions whose symbols belong to the problem.

    `ranges` gives a domain to a witness, without being an assumption.
    """
    goal = context.expand(_meaning(statement, context))
    attached = conjuncts(context.resolve(conditions))
    folded = {context.expand(part): part for part in (*context.assumptions, *attached)}
    stated = list(folded)
    rules = [part for part in stated if _is_element_rule(part, context)]
    stated = [part for part in stated if part not in rules]
    whole = make("and", goal, *map(context.expand, extra))
    symbols = set(context.free(whole))
    symbols |= {name for rule in rules for name in rule.free - _indices(rule)}
    for _ in stated:
        symbols.update(*(part.free for part in stated if part.free & symbols))
    assumptions = [part for part in stated if part.free & symbols or not part.free]
    declared = ranges.free.union(*(part.free for part in stated))
    counters = _counters(make("and", whole, *map(context.body, context.recursive)))
    domains = {
        name: _domain(name, assumptions + conjuncts(ranges), counters, name in declared)
        for name in sorted(symbols)
    }
    undeclared = sorted(symbols - declared)
    for name in undeclared:
        if domains[name] == "integer":
            assumptions += [make("in", symbol(name), INTEGERS), relation(symbol(name), ">=", ONE)]
    return Problem(
        context, statement, conditions, goal, tuple(assumptions),
        tuple(folded.get(part, part) for part in assumptions), tuple(rules), domains,
        tuple(undeclared),
    )  # fmt: skip


def _meaning(statement: Node, context: Context) -> Node:
    return _without_antiderivatives(context.with_infinities(context.resolve(statement)))


def _without_antiderivatives(node: Node) -> Node:
    """An equation between indefinite integrals says that the two sides have one derivative."""
    if "antiderivative" not in node.kinds:
        return node
    if node.kind != "rel" or node.name != "=":
        return node.map(_without_antiderivatives)
    variables = {part.args[0] for part in node.walk() if part.kind == "antiderivative"}
    if len(variables) > 1:
        return node  # a substitution, of which the formula says nothing
    variable = variables.pop()
    return node.with_args(*(_differentiated(side, variable) for side in node.args))


def _differentiated(node: Node, x: Node) -> Node:
    if node.kind == "antiderivative" and node.args[0] == x:
        return node.args[1]
    if "antiderivative" in node.kinds:
        if node.kind in ("add", "neg", "group"):
            return node.map(lambda arg: _differentiated(arg, x))
        varying = [k for k, arg in enumerate(node.args) if x.name in arg.free]
        if (node.kind == "mul" and len(varying) == 1) or (node.kind == "div" and varying == [0]):
            return node.with_args(
                *(_differentiated(a, x) if k in varying else a for k, a in enumerate(node.args))
            )
    return make("deriv", x, node, x, ONE) if x.name in node.free else ZERO


def unknown_calls(nodes: Iterable[Node], context: Context) -> list[Node]:
    calls = (n for node in nodes if "call" in node.kinds for n in node.walk() if n.kind == "call")
    return [call for call in calls if call.name not in context.definitions]


def _indices(rule: Node) -> frozenset[str]:
    calls = [node for node in rule.walk() if node.kind == "call"]
    return frozenset().union(*(call.free for call in calls))


def _is_element_rule(assumption: Node, context: Context) -> bool:
    """`x_i > 0` speaks of every i."""
    calls = set(unknown_calls([assumption], context))
    return len(calls) == 1 and all(
        arg.kind == "sym" and arg.name in assumption.free for arg in next(iter(calls)).args
    )


def _counters(tree: Node) -> frozenset[str]:
    """The symbols that stand where only an integer can."""
    found: set[str] = set()
    for node in tree.walk():
        places: Sequence[Node] = ()
        if node.kind in ITERATED:
            places = node.args[2:4]
        elif node.kind == "deriv":
            places = node.args[3:]
        elif node.kind == "call":
            places = node.args[: node.name.count("#") - node.name.rpartition("}")[2].count("#")]
        elif node.kind == "func" and node.name in ("factorial2", "gcd", "lcm"):
            places = node.args
        found.update(*(place.free for place in places if not place.kinds & {"func", "div"}))
    return frozenset(found)


def _domain(name: str, assumptions: list[Node], counters: frozenset[str], declared: bool) -> Domain:
    subject = symbol(name)
    sets = {
        _DOMAINS[part.args[1].name]
        for part in assumptions
        if part.kind == "in" and part.args[0] == subject
    }
    if "integer" in sets or (not sets and name in counters):
        return "integer"
    if not declared and name in COUNTING_LETTERS:
        return "integer"
    has_parts = any(
        node.kind == "func" and node.name in ("re", "im", "arg") and name in node.free
        for part in assumptions
        for node in part.walk()
    )
    ordered = any(
        p.kind == "rel" and p.name not in ("=", "!=") and subject in p.args for p in assumptions
    )
    return (
        "complex"
        if ("complex" in sets or has_parts) and not ordered and "real" not in sets
        else "real"
    )
