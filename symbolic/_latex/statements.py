"""Relations, sets and logic."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._errors import ReadError
from .._tree import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    Node,
    all_of,
    function,
    integer_value,
    make,
    minus,
    number,
    relation,
)
from .cursor import CLOSERS, OPENERS, argument_tokens, group_end
from .lexer import Token

if TYPE_CHECKING:
    from .parser import Parser

RELATIONS = {
    "=": "=", r"\equiv": "=", r"\approx": "~", r"\ne": "!=",
    "<": "<", ">": ">", r"\le": "<=", r"\ge": ">=",
}  # fmt: skip
CONDITION_WORDS = ("for", "if", "when", "where", "for all", "with", "provided", "whenever")
_PARITY = {"odd": 1, "is odd": 1, "even": 0, "is even": 0}
WORDS = frozenset({*CONDITION_WORDS, *_PARITY, "and", "or", "otherwise", "else", "mod", "is"})
_MONOTONE = re.compile(r"is (strictly |non-?)?(in|de)creasing in")
_NUMBER_SETS = {rf"\math{font}{{{s}}}": s for s in "RZCQN" for font in ("bb", "bf")}
_MEMBERSHIP = (r"\in", r"\notin")


def has_relation(tokens: Sequence[Token], nested: bool = True) -> bool:
    """Whether a bracketed run of tokens holds a relation, perhaps in inner brackets."""
    depth = 0
    for token in tokens:
        depth += (token.text in OPENERS) - (token.text in CLOSERS)
        is_relation = token.text in RELATIONS or token.text in _MEMBERSHIP or token.text in _PARITY
        if is_relation and (nested or depth == 1):
            return True
    return False


def statement(parser: Parser) -> Node:
    start = parser.index
    left = _disjunction(parser)
    for command, kind in ((r"\implies", "implies"), (r"\iff", "iff")):
        if parser.accept(command):
            return parser.node(start, kind, left, statement(parser))
    return left


def _disjunction(parser: Parser) -> Node:
    start = parser.index
    parts = [_conjunction(parser)]
    while parser.accept(r"\lor") or parser.accept("or"):
        parts.append(_conjunction(parser))
    return parts[0] if len(parts) == 1 else parser.node(start, "or", *parts)


def _conjunction(parser: Parser) -> Node:
    parts = [_simple_statement(parser)]
    while parser.accept(r"\land") or parser.accept("and"):
        parts.append(_simple_statement(parser))
    return all_of(*parts)


def _simple_statement(parser: Parser) -> Node:
    start = parser.index
    if parser.accept(r"\lnot"):
        with parser.nested():
            return parser.node(start, "not", _simple_statement(parser))
    inside = parser.tokens[start : group_end(parser.tokens, start)]
    if parser.text == "(" and has_relation(inside, nested=False):
        parser.advance()
        with parser.nested():
            inner = statement(parser)
        parser.expect(")")
        return inner
    return _chain(parser, [parser.stacked(parser.expression(), start)], start)


def _chain(parser: Parser, subjects: list[Node], start: int) -> Node:
    """The relations that follow one subject, or each of several as in `a, b > 0`."""
    if parser.text in _MEMBERSHIP:
        negated = parser.advance().text == r"\notin"
        members = set_expression(parser)
        parts = [parser.node(start, "in", subject, members) for subject in subjects]
        return all_of(*(make("not", part) if negated else part for part in parts))
    if special := _worded_relation(parser, subjects[0], start):
        return special
    parts = []
    while parser.text in RELATIONS:
        token = parser.advance()
        right = parser.stacked(parser.expression(), parser.index)
        if token.text == "=" and not parts and (values := _enumeration(parser, right)):
            return all_of(*(parser.node(start, "in", subject, values) for subject in subjects))
        if parser.accept(r"\pmod"):
            subjects, right = [function("mod", minus(subjects[0], right), parser.argument())], ZERO
        span = (token.start, token.end)
        parts += [relation(left, RELATIONS[token.text], right).at(span) for left in subjects]
        subjects = [right]
    if not parts:
        raise parser.error(f"expected a relation such as = but found {parser.text or 'the end'}")
    return all_of(*parts)


def _worded_relation(parser: Parser, subject: Node, start: int) -> Node | None:
    if parser.text in _PARITY:
        remainder = number(_PARITY[parser.advance().text])
        return relation(function("mod", subject, number(2)), "=", remainder)
    if parser.text in (r"\mid", r"\nmid") or (parser.text == "|" and parser.in_bars):
        negated = parser.advance().text == r"\nmid"
        divides = make("rel", function("mod", parser.expression(), subject), ZERO, name="divides")
        return make("not", divides) if negated else divides
    if wording := _MONOTONE.fullmatch(parser.text):
        token = parser.advance()
        rising = (wording.group(2) == "in") != (wording.group(1) or "").startswith("non")
        operator = ("<" if rising else ">") + ("" if wording.group(1) == "strictly " else "=")
        variable = parser.factor()
        if variable.kind != "sym":
            raise parser.error("expected a single variable here", start)
        return Node("monotone", (subject, variable), operator, (token.start, token.end))
    return None


def conditions(parser: Parser) -> Node:
    """Statements separated by commas."""
    parts = []
    while True:
        start = parser.index
        subjects = _shared_subjects(parser)
        parts.append(_chain(parser, subjects, start) if subjects else statement(parser))
        following = parser.peek().text
        if parser.text in (",", ";") and following not in ("", "\\\\") and "\\end" not in following:
            parser.advance()
        elif parser.token.gap != "wide" or not parser.at_factor():
            return all_of(*parts)
        while parser.text in ("and", r"\forall", *CONDITION_WORDS):
            parser.advance()


def _shared_subjects(parser: Parser) -> list[Node]:
    start = parser.index
    try:
        subjects = [parser.factor()]
        while parser.accept(","):
            subjects.append(parser.factor())
    except ReadError:
        subjects = []
    if len(subjects) > 1 and (parser.text in RELATIONS or parser.text in _MEMBERSHIP):
        if any(subject.kind == "dots" for subject in subjects):
            raise parser.error("state this for every index at once, as in x_i > 0", start)
        return subjects
    parser.index = start
    return []


def _enumeration(parser: Parser, first: Node) -> Node | None:
    """`n = 1, 2, \\dots` states a set."""
    if parser.text != "," or integer_value(first) is None:
        return None
    start = index = parser.index
    while parser.tokens[index].text not in ("", r"\dots", *RELATIONS, *_MEMBERSHIP, *CLOSERS):
        index += 1
    if parser.tokens[index].text != r"\dots":
        return None
    parser.advance()
    return _elements(parser, [first], start)


def _elements(parser: Parser, items: list[Node], start: int) -> Node:
    while True:
        items.append(
            parser.node(parser.index, "dots") if parser.accept(r"\dots") else parser.expression()
        )
        ended = len(items) > 1 and items[-2].kind == "dots"
        if ended or parser.peek().gap == "wide" or not parser.accept(","):
            break
    dots = [k for k, item in enumerate(items) if item.kind == "dots"]
    if not dots:
        return parser.node(start, "list", *items)
    if dots == [0]:
        items, dots = items[::-1], [len(items) - 1]
    shown = [integer_value(item) for item in items[: dots[0]]]
    steps = {b - a for a, b in itertools.pairwise(shown) if a is not None and b is not None}
    if len(dots) > 1 or len(steps) > 1 or 0 in steps:
        raise parser.error("these elements have no constant step", start)
    step = steps.pop() if steps else 1
    last = items[-1] if items[-1].kind != "dots" else INFINITY if step > 0 else MINUS_INFINITY
    return parser.node(start, "range", items[0], last, number(step))


def set_expression(parser: Parser) -> Node:
    start = parser.index
    result = _simple_set(parser)
    while parser.text in (r"\setminus", "-", r"\cup"):
        kind = "union" if parser.advance().text == r"\cup" else "setminus"
        result = parser.node(start, kind, result, _simple_set(parser))
    return result


def _simple_set(parser: Parser) -> Node:
    start = parser.index
    if parser.text in _NUMBER_SETS:
        return _number_set(parser)
    with parser.nested():
        if parser.accept(r"\{"):
            members = _elements(parser, [], start)
            parser.expect(r"\}")
            return members
        if parser.text not in ("(", "[", "]"):
            raise parser.error(rf"expected a set such as \mathbb{{R}} or [0, 1], not {parser.text}")
        opener = "[" if parser.advance().text == "[" else "("
        low = parser.expression()
        parser.expect(",")
        high = parser.expression()
    if parser.text not in (")", "]"):
        raise parser.error(f"expected ) or ] but found {parser.text or 'the end'}")
    return parser.node(start, "interval", low, high, name=opener + parser.advance().text)


def _number_set(parser: Parser) -> Node:
    start = parser.index
    letter = _NUMBER_SETS[parser.advance().text]
    operator, bound = (">=", ONE) if letter == "N" else ("", ZERO)
    while parser.text in ("_", "^"):
        tokens, end = argument_tokens(parser.tokens, parser.index + 1)
        mark = tokens[0].text if tokens else ""
        if mark in RELATIONS:
            parser.index += 3
            operator, bound = RELATIONS[mark], parser.expression()
        elif mark in ("+", "-", "0", "*") and (mark != "*" or letter == "N"):
            operator, bound = (
                {"-": "<", "0": ">="}.get(mark, ">") if operator != ">=" or letter == "N" else ">=",
                ZERO,
            )
        else:
            raise parser.error("only sets of numbers are read, not of vectors", start)
        parser.index = end
    if not operator:
        return parser.node(start, "set", name=letter)
    if letter in "NZ":
        shift = {">": ONE, "<": number(-1)}.get(operator)
        first = make("add", bound, shift) if shift else bound
        ends = (INFINITY, ONE) if ">" in operator else (MINUS_INFINITY, number(-1))
        return parser.node(start, "range", first, *ends)
    if ">" in operator:
        return parser.node(
            start, "interval", bound, INFINITY, name="[)" if "=" in operator else "()"
        )
    return parser.node(
        start, "interval", MINUS_INFINITY, bound, name="(]" if "=" in operator else "()"
    )


def probability(parser: Parser, start: int) -> Node:
    end = group_end(parser.tokens, parser.index)
    parser.advance()
    with parser.nested():
        event = conditions(parser)
    if parser.index != end - 1:
        raise parser.error(f"expected the end of the event but found {parser.text}")
    parser.advance()
    return parser.node(start, "prob", event)
