"""Read a whole formula, to its last token."""

from .._tree import TRUE, Node
from . import statements
from .parser import Parser
from .scope import Scope

_PUNCTUATION = (",", ".", ";")


def read_statement(tex: str, scope: Scope) -> tuple[Node, Node]:
    """A statement, and the conditions that follow it."""
    parser = Parser(tex, scope)
    return statements.statement(parser), trailing_conditions(parser)


def read_expression(tex: str, scope: Scope) -> Node:
    parser = Parser(tex, scope)
    expression = parser.stacked(parser.expression(), 0)
    _finish(parser)
    return expression


def read_conditions(tex: str, scope: Scope) -> Node:
    parser = Parser(tex, scope)
    conditions = statements.conditions(parser)
    _finish(parser)
    return conditions


def trailing_conditions(parser: Parser) -> Node:
    introduced = parser.token.gap == "wide"
    while parser.text in (*_PUNCTUATION, r"\forall", *statements.CONDITION_WORDS):
        introduced = bool(parser.advance())
    conditions = TRUE
    if introduced and parser.text:
        bracketed = parser.text == "(" and parser.tokens[-2].text in (")", *_PUNCTUATION)
        if bracketed and parser.peek().text.isdigit() and parser.peek(2).text in ").0123456789":
            rest = parser.tokens[parser.index :]
            if not statements.has_relation(rest):
                return TRUE  # an equation number
        parser.index += bracketed
        conditions = statements.conditions(parser)
        if bracketed:
            parser.expect(")")
    _finish(parser)
    return conditions


def _finish(parser: Parser) -> None:
    while parser.text in _PUNCTUATION:
        parser.advance()
    if parser.text:
        known = not parser.text.startswith("\\") or parser.text in statements.RELATIONS
        raise parser.error(f"{'unexpected' if known else 'unknown or misplaced'} {parser.text}")
