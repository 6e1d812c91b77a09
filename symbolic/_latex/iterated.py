"""Sums, products, maxima and minima over an index."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

from .._tree import (
    INFINITY,
    MINUS_INFINITY,
    MIRRORED,
    ONE,
    ZERO,
    Node,
    all_of,
    conjuncts,
    function,
    make,
    minus,
    symbol,
)
from . import spelling, statements
from .cursor import argument_tokens
from .scope import implied_index

if TYPE_CHECKING:
    from .parser import Parser

# The length of a sum that states no range, as in \sum_i x_i.
UNSTATED_LENGTH = r"\#"
_BIG = (r"\sum", r"\prod", r"\int")


def operator(parser: Parser) -> Node:
    start = parser.index
    kind = parser.advance().text[1:]
    if kind in ("max", "min") and parser.text in ("(", r"\{", "["):
        return parser.node(start, "func", *parser.arguments(), name=kind)
    high = parser.argument() if parser.accept("^") else None
    if parser.accept("_"):
        variable, stated = _index_and_conditions(parser)
    elif high is None and kind in ("sum", "prod") and (implied := implied_index(parser.tokens)):
        variable, stated = symbol(implied), []
    else:
        raise parser.error(f"this {kind} names no index", start)
    if high is None and parser.accept("^"):
        high = parser.argument()
    if len(stated) == 3 and high is None and (nested := _two_indices(parser, kind, stated, start)):
        return nested
    first = parser.index
    body = _operand(parser, kind, variable)
    if not stated and high is None:
        if "call" not in body.kinds:
            raise parser.error(f"the range of {variable.name} is not stated", start)
        low, high, rest = ONE, symbol(UNSTATED_LENGTH), stated
    else:
        low, high, rest = _range(variable, stated, high)
    if kind in ("max", "min") and variable.name not in "ijklmn":
        parser.index = first
        raise parser.error(f"a {kind} over a continuous variable is stated with `minimises`", start)
    return parser.node(start, kind, variable, body, low, high, all_of(*rest))


def _two_indices(parser: Parser, kind: str, chain: list[Node], start: int) -> Node | None:
    """`1 \\le i < j \\le n`: the outer operator runs over i, and the inner one over j."""
    is_chain = all(a.args[1] == b.args[0] for a, b in pairwise(chain))
    inner, outer = chain[1].args[1], chain[1].args[0]
    if not is_chain or any(part.name not in ("<", "<=") for part in chain):
        return None
    if inner.kind != "sym" or outer.kind != "sym":
        return None
    body = _operand(parser, kind, outer)
    low, high, _ = _range(inner, chain[1:], None)
    body = make(kind, inner, body, low, high, all_of())
    return parser.node(start, kind, outer, body, _range(outer, chain[:1], None)[0], high, all_of())


def _index_and_conditions(parser: Parser) -> tuple[Node, list[Node]]:
    start = parser.index
    tokens, end = argument_tokens(parser.tokens, start)
    letters = [token for token in tokens if spelling.is_letter(token.text)]
    if not letters:
        raise parser.error("expected an index such as k=0 here")
    if len(tokens) == 1:
        parser.index = end
        return Node("sym", name=tokens[0].text, span=(tokens[0].start, tokens[0].end)), []
    braces = 0
    while parser.accept("{"):
        braces += 1
    with parser.nested(in_bars=True):
        stated = conjuncts(statements.conditions(parser))
    if parser.index != end - braces:
        raise parser.error(f"expected the end of the range but found {parser.text}")
    parser.index = end
    # In a chain a ≤ k ≤ b the index is in the middle; otherwise it comes first.
    if len(stated) > 1 and stated[0].kind == "rel" and stated[0].args[1] == stated[1].args[0]:
        variable = stated[0].args[1]
    else:
        variable = next((node for node in stated[0].walk() if node.kind == "sym"), ZERO)
        if stated[0].name == "divides":
            variable = stated[0].args[0].args[1]
    if variable.kind != "sym" or (len(stated) > 1 and stated[0].args[1:] == stated[1].args[1:]):
        raise parser.error("expected a single letter as the index", start)
    return variable, stated


def _range(variable: Node, stated: list[Node], high: Node | None) -> tuple[Node, Node, list[Node]]:
    low: Node | None = None
    rest = []
    for part in stated:
        if part.kind == "in" and part.args[0] == variable and part.args[1].kind == "range":
            first, last, step = part.args[1].args
            if step == ONE:
                low, high = first, last
                continue
        if part.kind == "in" and part.args == (variable, make("set", name="Z")):
            low = low or MINUS_INFINITY
            continue
        if part.name == "divides" and part.args[0].args[1] == variable:
            low, high = low or ONE, high or part.args[0].args[0]
        operator, bound = "", ZERO
        if part.kind == "rel" and variable in part.args:
            on_left = part.args[0] == variable
            operator, bound = part.name if on_left else MIRRORED[part.name], part.args[on_left]
        if low is None and operator in ("=", ">=", ">"):
            low = _integer_bound(bound, operator)
        elif high is None and operator in ("<=", "<"):
            high = _integer_bound(bound, operator)
        else:
            rest.append(part)
    # With no lower bound, as in \sum_{k \le x}, counting starts at zero.
    return low or ZERO, high or INFINITY, rest


def _integer_bound(bound: Node, operator: str) -> Node:
    if operator == "=" or bound in (INFINITY, MINUS_INFINITY):
        return bound
    rounded = function("floor" if operator in ("<=", ">") else "ceil", bound)
    return {">": make("add", rounded, ONE), "<": minus(rounded, ONE)}.get(operator, rounded)


def _operand(parser: Parser, kind: str, variable: Node) -> Node:
    def ends() -> bool:
        ahead = parser.text in ("/", r"\cdot")
        if parser.peek(ahead).text in _BIG and (parser.text == "/" or kind != "sum"):
            letters = [parser.peek(ahead + k).text for k in (2, 3)]
            return parser.text == "/" or variable.name in letters
        return kind != "sum" and parser.text == r"\cdot" and not _index_follows(parser, variable)

    start = parser.index
    negative = parser.accept("-")
    body = parser.term(ends)
    return parser.node(start, "neg", body) if negative else body


def _index_follows(parser: Parser, variable: Node) -> bool:
    start = parser.index
    parser.advance()
    following = parser.term()
    parser.index = start
    return variable.name in following.free


def refuse_escaped_index(parser: Parser, terms: list[Node], start: int) -> None:
    """In `\\sum_k a_k + b_k` the author may mean both terms, or may have mistyped."""
    for term, following in pairwise(terms):
        while term.kind in ("neg", "mul"):
            term = term.args[-1]
        index = term.args[0].name if term.kind == "sum" else ""
        is_own = index in parser.scope.scalars or index in term.free or index in ("i", "e")
        is_indexed = any(node.kind == "call" and index in node.free for node in following.walk())
        if index in following.free and (is_indexed or not is_own):
            raise parser.error(f"{index} is used after its sum ends; bracket the summand", start)
