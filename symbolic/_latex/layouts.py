"""Two-dimensional notation: fractions, roots, cases, determinants and indicators."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._tree import ONE, TRUE, ZERO, Node, make, minus
from . import calculus, statements
from .cursor import group_end

if TYPE_CHECKING:
    from .parser import Parser

INDICATORS = (*tuple(rf"\math{font}{{1}}" for font in ("bf", "bb", "ds", "bbm")), r"\mathbb{I}")
MAX_DETERMINANT = 6


def fraction(parser: Parser) -> Node:
    if derivative := calculus.derivative(parser):
        return derivative
    start = parser.index
    parser.advance()
    return parser.node(start, "div", parser.argument(), parser.argument(), name="frac")


def binomial(parser: Parser) -> Node:
    start = parser.index
    parser.advance()
    return parser.node(start, "func", parser.argument(), parser.argument(), name="binomial")


def root(parser: Parser) -> Node:
    start = parser.index
    parser.advance()
    if not parser.accept("["):
        radicand = parser.brackets() if parser.text == "(" else parser.argument()
        return parser.node(start, "func", radicand, name="sqrt")
    degree = parser.expression()
    parser.expect("]")
    return parser.node(start, "func", degree, parser.argument(), name="root")


def cases(parser: Parser) -> Node:
    start = parser.index
    parser.advance()
    args: list[Node] = []
    with parser.nested():
        while not parser.accept(r"\end{cases}"):
            args.append(parser.expression())
            parser.accept(",")
            parser.expect("&")
            while parser.text in ("if", "for", "when"):
                parser.advance()
            otherwise = parser.text in ("otherwise", "else", "elsewhere")
            args.append(TRUE if otherwise else statements.conditions(parser))
            parser.index += otherwise
            while parser.text in (",", ".", ";", "\\\\"):
                parser.advance()
    if not args:
        raise parser.error("there are no cases here", start)
    return parser.node(start, "cases", *args)


def _rows(parser: Parser) -> list[list[Node]]:
    start = parser.index
    opener = parser.advance().text if parser.text in ("(", "[") else ""
    if not parser.text.startswith(r"\begin{"):
        raise parser.error("expected a matrix with its entries written out", start)
    closer = parser.advance().text.replace("begin", "end")
    rows: list[list[Node]] = [[]]
    with parser.nested():
        while not parser.accept(closer):
            rows[-1].append(parser.expression())
            if parser.accept("\\\\"):
                rows.append([])
            elif parser.text != closer:
                parser.expect("&")
    if opener:
        parser.expect(")" if opener == "(" else "]")
    return [row for row in rows if row]


def stacked_binomial(parser: Parser) -> Node:
    start = parser.index
    rows = _rows(parser)
    if [len(row) for row in rows] != [1, 1]:
        raise parser.error("a matrix is read only as a determinant", start)
    return parser.node(start, "func", rows[0][0], rows[1][0], name="binomial")


def determinant(parser: Parser) -> Node:
    start = parser.index
    parser.accept(r"\det")
    rows = _rows(parser)
    if not 0 < len(rows) <= MAX_DETERMINANT or any(len(row) != len(rows) for row in rows):
        raise parser.error(f"a determinant is square, with at most {MAX_DETERMINANT} rows", start)
    return parser.node(start, "group", _laplace_expansion(rows), name="determinant")


def _laplace_expansion(rows: list[list[Node]]) -> Node:
    if not rows:
        return ONE
    total = ZERO
    for column, entry in enumerate(rows[0]):
        minor = _laplace_expansion([row[:column] + row[column + 1 :] for row in rows[1:]])
        term = make("mul", entry, minor)
        total = minus(total, term) if column % 2 else make("add", total, term)
    return total


def indicator(parser: Parser) -> Node:
    """`\\mathbf{1}_{x > 0}`, `\\mathbf{1}\\{x > 0\\}` or `\\mathbf{1}_{[0,1]}(x)`."""
    start = parser.index
    parser.advance()
    subscripted = parser.accept("_")
    end = group_end(parser.tokens, parser.index)
    if not statements.has_relation(parser.tokens[parser.index : end]) and subscripted:
        parser.expect("{")
        members = statements.set_expression(parser)
        parser.expect("}")
        if parser.text != "(":
            raise parser.error("expected the indicator's argument")
        condition = make("in", parser.brackets(), members)
    else:
        if subscripted and group_end(parser.tokens, parser.index + 1) == end - 1:
            parser.advance()
        parser.advance()
        condition = statements.conditions(parser)
        if end - parser.index > 2:
            raise parser.error(f"expected the end of the condition but found {parser.text}")
        parser.index = end
    return parser.node(start, "cases", ONE, condition, ZERO, TRUE)


def iverson_bracket(parser: Parser) -> Node | None:
    start, end = parser.index, group_end(parser.tokens, parser.index)
    if parser.text != "[" or not statements.has_relation(parser.tokens[start:end], nested=False):
        return None
    parser.advance()
    condition = statements.conditions(parser)
    parser.expect("]")
    return parser.node(start, "cases", ONE, condition, ZERO, TRUE)
