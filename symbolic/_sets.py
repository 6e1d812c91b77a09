"""Membership of intervals and listed sets, as relations and logic."""

from ._tree import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    Node,
    all_of,
    integer_value,
    make,
    minus,
    relation,
)

REALS, INTEGERS = make("set", name="R"), make("set", name="Z")


def lower_membership(node: Node) -> Node:
    """Leave `in` only with ℝ, ℤ, ℚ and ℂ, and state divisibility as an equation."""
    if node.kind == "rel" and node.name == "divides":
        return relation(node.args[0], "=", ZERO)
    if not node.kinds & {"in", "rel"}:
        return node
    node = node.map(lower_membership)
    return _member(*node.args) if node.kind == "in" else node


def _member(element: Node, members: Node) -> Node:
    match members.kind:
        case "interval":
            closed = [bracket in "[]" for bracket in members.name]
            return all_of(
                make("in", element, REALS),
                *_between(element, members.args[0], members.args[1], *closed),
            )
        case "range":
            first, last, step = members.args
            low, high = (first, last) if (integer_value(step) or 1) > 0 else (last, first)
            lattice = [make("in", element, INTEGERS)]
            if step not in (ONE, make("neg", ONE)):
                lattice.append(make("in", make("div", minus(element, first), step), INTEGERS))
            return all_of(*lattice, *_between(element, low, high, True, True))
        case "list":
            equal = make("or", *(relation(element, "=", item) for item in members.args))
            whole = all(integer_value(item) is not None for item in members.args)
            return all_of(make("in", element, INTEGERS), equal) if whole else equal
        case "union":
            return make("or", *(_member(element, part) for part in members.args))
        case "setminus":
            kept, removed = (_member(element, part) for part in members.args)
            return all_of(kept, make("not", removed))
    return make("in", element, members)


def _between(
    element: Node, low: Node, high: Node, closed_low: bool, closed_high: bool
) -> list[Node]:
    parts = []
    if low != MINUS_INFINITY:
        parts.append(relation(element, ">=" if closed_low else ">", low))
    if high != INFINITY:
        parts.append(relation(element, "<=" if closed_high else "<", high))
    return parts
