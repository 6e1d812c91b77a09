"""Built-in functions applied to their arguments, with brackets or without."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._functions import ANY_NUMBER, FUNCTIONS, SPELLINGS, Function
from .._tree import Node
from . import calculus, names, spelling
from .cursor import group_end

if TYPE_CHECKING:
    from .parser import Parser

_TRIGONOMETRIC = ("sin", "cos", "tan")
_COUNTERS = frozenset("jklmnN")


def builtin(parser: Parser, head: names.Head, is_scalar: bool) -> Node | None:
    """The built-in function that `head` names, if there is one of this shape."""
    is_word = not spelling.is_letter(head.base)
    if head.base in SPELLINGS and is_word and head.base in parser.scope.scalars:
        return None
    start = parser.index
    braced = parser.text == "{" and parser.peek().text == "("
    if braced and group_end(parser.tokens, start + 1) + 1 == group_end(parser.tokens, start):
        parser.advance()
    else:
        braced = False
    count = names.count_arguments(parser)
    entry = _entry(head, count, is_word)
    if entry is None or (is_scalar and count < 2) or _is_taken(parser, head, entry):
        parser.index = start
        if is_word and head.base in SPELLINGS:
            raise parser.error(f"{head.base} does not take these arguments", head.start)
        return None
    args = []
    if entry.subscripts and head.subscript:
        args += names.indices(parser, head.subscript, entry.subscripts)
    spare = head.superscript
    if entry.superscripts and spare:
        args += names.indices(parser, spare, entry.superscripts, bracketed=True)
        spare = None
    if spare and spare.text == "-1" and entry.arity:
        if not entry.inverse:
            raise parser.error(f"{head.base}^{{-1}} may be an inverse or a reciprocal", head.start)
        entry, spare = FUNCTIONS[entry.inverse], None
    if entry.arity:
        args += _arguments(parser, entry)
    if braced:
        parser.expect("}")
    node = parser.node(head.start, "func", *args, name=entry.key)
    if entry.key == "log" and args[0].kind == "func" and args[0].name == "gamma":
        node = parser.node(head.start, "func", *args[0].args, name="loggamma")
    position = 0 if entry.key == "hurwitz" else len(args) - 1
    return names.decorate(parser, node, head.primes, spare, position, bool(entry.arity))


def _is_taken(parser: Parser, head: names.Head, entry: Function) -> bool:
    """Whether the formula uses this letter for something else."""
    if entry.arity == 0:
        scope = parser.scope
        counts = head.base in scope.sequences or (
            head.subscript and head.subscript.text in scope.scalars
        )
        return head.base in scope.families or not counts
    return entry.arity == 1 and head.spelt() in parser.scope.bare and head.base != r"\Gamma"


def _entry(head: names.Head, count: int, is_word: bool) -> Function | None:
    has_order = head.superscript is not None and head.superscript.bracketed
    fitting = [
        entry
        for entry in SPELLINGS.get(head.base, [])
        if bool(entry.subscripts) == (head.subscript is not None)
        and (has_order or not entry.superscripts)
        and (entry.arity in (count, ANY_NUMBER) or (is_word and count == 0 and entry.arity == 1))
    ]
    return max(fitting, key=lambda entry: entry.superscripts, default=None)


def _arguments(parser: Parser, entry: Function) -> list[Node]:
    start = parser.index
    if parser.text not in ("(", "[", r"\{"):
        return [_unbracketed(parser)]
    args = parser.arguments()
    if not args or entry.arity not in (len(args), ANY_NUMBER):
        raise parser.error(f"{entry.key} does not take {len(args)} arguments", start)
    counts = args[0].kind == "add" and args[0].free and args[0].free <= _COUNTERS
    if entry.key in _TRIGONOMETRIC and counts and _at_plain_letter(parser):
        raise parser.error(f"is {parser.text} part of the angle? Put the angle in brackets", start)
    return args


def _at_plain_letter(parser: Parser) -> bool:
    return (
        spelling.is_letter(parser.text) and parser.token.gap not in ("thin", "wide")
        and not names.at_function(parser) and not calculus.at_differential(parser)
    )  # fmt: skip


def _unbracketed(parser: Parser) -> Node:
    """The argument in `\\sin 2\\pi x`: it ends at an operator, a space or another function."""
    start = parser.index
    with parser.nested(parser.in_bars):
        braced = parser.text == "{"
        factors = [parser.signed_factor()]
        while not braced and parser.at_factor() and _continues(parser, factors):
            factors.append(parser.factor())
    argument = parser.product(factors, start, parser.index)
    if parser.text == "/" and parser.peek().text.isdigit() and not braced:
        raise parser.error("is the slash part of the argument? Use brackets", start - 1)
    return argument


def _continues(parser: Parser, factors: list[Node]) -> bool:
    if parser.token.gap in ("thin", "wide") or calculus.at_differential(parser):
        return False
    is_coefficient = all(
        factor.free <= {r"\pi"} and "func" not in factor.kinds for factor in factors
    )
    if _at_plain_letter(parser):
        exponential = parser.text == "e" and parser.peek().text == "^"
        is_short = all(factor.kind in ("num", "sym", "pow", "group", "neg") for factor in factors)
        counts = all(factor.free <= {r"\pi", *_COUNTERS} for factor in factors)
        return not exponential and (is_short or counts)
    if parser.text in (r"\sqrt", r"\frac"):
        return is_coefficient
    if parser.text == "(":
        inside = parser.tokens[parser.index : group_end(parser.tokens, parser.index)]
        if is_coefficient or any(map(names.is_function_word, inside)):
            return is_coefficient and not any(map(names.is_function_word, inside))
        if factors[-1].kind == "sym":
            raise parser.error("is this bracket part of the argument before it? Use brackets")
    return False
