"""Integrals, derivatives, limits and evaluation bars."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._tree import INFINITY, MINUS_INFINITY, ONE, Node, make, minus, symbol
from . import names, spelling, statements
from .cursor import argument_tokens, group_end

if TYPE_CHECKING:
    from .parser import Parser

_DIFFERENTIALS = ("d", r"\partial")
_USUAL_VARIABLES = frozenset({*"stuvwxyz", r"\theta"})


@dataclass
class OpenIntegral:
    nesting: int
    first: int  # the index at which the integrand starts
    differential: Node | None = None
    closes_term: bool = False  # the differential stood last, not first or in a numerator


def at_differential(parser: Parser) -> bool:
    if parser.text != "d" or not parser.integrals or parser.integrals[-1].differential:
        return False
    following = parser.peek()
    if following.text == "d" and not parser.token.word:
        return False
    if "d" in parser.scope.scalars and not parser.token.word:
        return not following.gap and spelling.is_letter(following.text) and _is_last_d(parser)
    return spelling.is_letter(following.text) or following.text in ("(", "{", *spelling.ACCENTS)


def _is_last_d(parser: Parser) -> bool:
    """With a symbol named d in play, only a d that ends the integrand is a differential."""
    after = parser.peek(2)
    return after.text in ("", "d", "}", ")", "=") or parser.token.gap == "thin"


def differential(parser: Parser) -> Node:
    start, integral = parser.index, parser.integrals[-1]
    parser.advance()
    integral.differential = ONE  # so that the operand is not taken for a second differential
    if parser.text in ("(", "{") or parser.text in parser.scope.families or _at_integrator(parser):
        integral.differential = parser.primary()
    else:
        integral.differential = _variable(parser)
    integral.closes_term = parser.nesting == integral.nesting and start != integral.first
    return parser.node(start, "one")


def _at_integrator(parser: Parser) -> bool:
    return parser.text in spelling.ACCENTS or (parser.text in "FG" and names.at_function(parser))


def _variable(parser: Parser) -> Node:
    start = parser.index
    if not spelling.is_letter(parser.text):
        raise parser.error(f"expected a variable but found {parser.text or 'the end'}")
    head = names.read_head(parser, parser.scope)
    starred = head.superscript is not None and head.superscript.text == "*"
    if head.superscript and not starred:
        parser.index = head.superscript.start - 1
    return parser.node(start, "sym", name=head.spelt(superscript=starred, primes=True))


def integrand_has_ended(parser: Parser, within_term: bool = False) -> bool:
    if not parser.integrals or parser.integrals[-1].differential is None:
        return False
    integral = parser.integrals[-1]
    if parser.nesting > integral.nesting and integral.closes_term:
        return False
    if not within_term:
        return parser.nesting == integral.nesting
    return integral.closes_term or (parser.text == "d" and len(parser.integrals) > 1)


def integral(parser: Parser) -> Node:
    start = parser.index
    count = parser.advance().text.count("i")
    low, high = _integration_range(parser)
    return _integrate(parser, start, low, high, count)


def _integrate(parser: Parser, start: int, low: Node | None, high: Node | None, count: int) -> Node:
    opened = OpenIntegral(parser.nesting, parser.index)
    parser.integrals.append(opened)
    if count > 1:
        inner = _integrate(parser, start, low, high, count - 1)
        body = make("mul", inner, differential(parser)) if at_differential(parser) else inner
    else:
        body = parser.expression()
    parser.integrals.pop()
    if opened.differential is None:
        raise parser.error("this integral has no differential such as dx", start)
    variable = measure = opened.differential.bare
    if measure.kind != "sym":
        variable = _integration_variable(parser, measure, low, high, start)
    if low is None or high is None:
        if measure.kind != "sym":
            body = make("mul", body, make("deriv", variable, measure, variable, ONE))
        return parser.node(start, "antiderivative", variable, body)
    if measure.kind == "sym":
        return parser.node(start, "int", variable, body, low, high)
    laws = parser.scope.laws.values()
    is_law = measure.kind == "call" and any(
        measure.name.startswith((f"{g}(", f"{g}^")) for g in laws
    )
    name = "law" if is_law else ""
    return parser.node(start, "stieltjes", variable, body, low, high, measure, name=name)


def _integration_variable(
    parser: Parser, measure: Node, low: Node | None, high: Node | None, start: int
) -> Node:
    free = measure.args[-1].free if measure.kind == "call" else measure.free
    bounds = low.free | high.free if low and high else frozenset()
    return _only_variable(parser, free, bounds, start)


def _only_variable(
    parser: Parser, free: frozenset[str], bounds: frozenset[str], start: int
) -> Node:
    free = free - {"e", r"\pi"}
    scope = parser.scope
    unbound = free - bounds
    for found in (
        free,
        free & scope.differentials,
        unbound,
        unbound - scope.scalars,
        unbound & _USUAL_VARIABLES,
    ):
        if len(found) == 1:
            return symbol(next(iter(found)))
    raise parser.error("it is unclear which symbol is the variable here", start)


def _integration_range(parser: Parser) -> tuple[Node | None, Node | None]:
    start = parser.index
    if parser.text == "_":
        tokens, end = argument_tokens(parser.tokens, start + 1)
        if parser.tokens[end].text != "^":
            parser.index += 1 + (end - start - 1 > len(tokens))
            region = statements.set_expression(parser)
            parser.index = end
            if region.kind == "interval":
                return region.args[0], region.args[1]
            if region.kind == "set" and region.name == "R":
                return MINUS_INFINITY, INFINITY
            raise parser.error("an integral runs over an interval or over the real line", start)
    low, high, _ = _bounds(parser)
    if (low is None) != (high is None):
        raise parser.error("this integral has only one of its bounds", start - 1)
    return low, high


def _bounds(parser: Parser) -> tuple[Node | None, Node | None, Node | None]:
    """The scripts of an integral or a bar, and the variable if a script names it (`x=0`)."""
    found: dict[str, Node] = {}
    variable = None
    while parser.text in ("_", "^") and parser.text not in found:
        marker = parser.advance().text
        tokens, _ = argument_tokens(parser.tokens, parser.index)
        if any(token.text == "=" for token in tokens) and spelling.is_letter(tokens[0].text):
            parser.advance()
            variable = _variable(parser)
            parser.expect("=")
            with parser.nested():
                found[marker] = parser.expression()
            parser.expect("}")
        else:
            found[marker] = parser.argument()
    return found.get("_"), found.get("^"), variable


def at_evaluation_bar(parser: Parser) -> bool:
    return parser.text == "|" and not parser.in_bars and _scripts_follow(parser, 1)


def at_bounds(parser: Parser, opener: str) -> bool:
    return opener == "[" and _scripts_follow(parser, 0)


def _scripts_follow(parser: Parser, ahead: int) -> bool:
    if parser.peek(ahead).text == "^":
        return parser.tokens[group_end(parser.tokens, parser.index + ahead + 1)].text == "_"
    return parser.peek(ahead).text == "_"


def evaluated(parser: Parser, body: Node, start: int, earlier: tuple[Node, ...] = ()) -> Node:
    """`body` between the bounds that follow. Of the `earlier` terms, it takes those that vary."""
    low, high, variable = _bounds(parser)
    assert low is not None
    if variable is None:
        bounds = low.free | (high.free if high else frozenset())
        variable = _only_variable(parser, make("add", *earlier, body).free, bounds, start)
    varying = [k for k, term in enumerate(earlier) if variable.name in term.free]
    first = varying[0] if varying else len(earlier)
    if varying:
        body = make("add", *earlier[first:], body)
    value = make("subs", variable, body, low)
    if high is not None:
        value = minus(
            make("subs", variable, body, high, name="-"),
            make("subs", variable, body, low, name="+"),
        )
    value = parser.node(start, "group", value, name="evaluated")
    return parser.node(start, "add", *earlier[:first], value) if first else value


def evaluation_bar(parser: Parser, total: Node, start: int) -> Node:
    """A bar ends the expression that it evaluates; the sum around it may go on."""
    delimited = parser.tex.startswith((r"\right", r"\mright"), parser.token.start)
    parser.advance()
    terms = total.args if total.kind == "add" and not delimited else (total,)
    value = evaluated(parser, terms[-1], start, terms[:-1])
    if parser.text in ("+", "-") and not delimited:
        return parser.node(start, "add", value, parser.expression())
    return value


def derivative(parser: Parser) -> Node | None:
    """`\\frac{d^n}{dx^n} f`, `\\frac{df}{dx}` and mixed partial derivatives."""
    start = parser.index
    top, middle = argument_tokens(parser.tokens, start + 1)
    bottom, end = argument_tokens(parser.tokens, middle)
    braced = bool(bottom) and bottom[0].text == "{"  # as in {dz}^{n}
    bottom = bottom[braced:]
    if len(bottom) < 2 or not top or top[0].text not in _DIFFERENTIALS:
        return None
    if bottom[0].text != top[0].text or not spelling.is_letter(bottom[1].text):
        return None
    if top[0].text == "d" and "d" in parser.scope.scalars and not top[0].word:
        return None
    parser.index = middle + 1 + braced
    orders: list[tuple[Node, Node]] = []
    while parser.accept(top[0].text):
        variable = _variable(parser)
        if braced and not orders:
            parser.expect("}")
        orders.append((variable, parser.argument() if parser.accept("^") else ONE))
    parser.expect("}")
    parser.index = start + 2 + (middle > start + 2)
    stated = parser.argument() if len(top) > 1 and parser.accept("^") else ONE
    if len(orders) == 1 and stated != orders[0][1]:
        parser.index = end
        raise parser.error("the two orders of this derivative differ", start)
    if parser.index < middle - 1:
        body = parser.expression()
        parser.expect("}")
        parser.index = end
    else:
        parser.index = end
        body = parser.signed_term()
    for variable, order in reversed(orders):
        if body.kind == "sym" and body != variable and body.name not in parser.scope.scalars:
            raise parser.error(f"{body.name} is differentiated but not defined", start)
        body = parser.node(start, "deriv", variable, body, symbol(variable.name), order)
    return body


def limit(parser: Parser) -> Node:
    start = parser.index
    parser.advance()
    parser.expect("_")
    end = group_end(parser.tokens, parser.index)
    parser.expect("{")
    variable = _variable(parser)
    side = {r"\downarrow": "+", r"\uparrow": "-"}.get(parser.text, "")
    if not side and parser.text != r"\to":
        raise parser.error(rf"expected \to but found {parser.text or 'the end'}")
    parser.advance()
    point, marked = _limit_point(parser, end - 1)
    parser.index = end
    first = parser.index
    terms = [parser.signed_term()]
    while parser.text in ("+", "-") and variable.name not in parser.scope.scalars:
        before = parser.index
        following = parser.signed_term()
        if variable.name not in following.free:
            parser.index = before
            break
        terms.append(following)
    body = terms[0] if len(terms) == 1 else parser.node(first, "add", *terms)
    return parser.node(start, "limit", variable, body, point, name=side or marked)


def _limit_point(parser: Parser, end: int) -> tuple[Node, str]:
    """The point before the token at `end`, and its side: `0^+`, `0^{+}` or `0+`."""
    side, stop = "", end
    texts = [token.text for token in parser.tokens[parser.index : end]]
    for sign in "+-":
        for suffix in (["^", "{", sign, "}"], ["^", sign], ["_", "{", sign, "}"], [sign]):
            if not side and texts[-len(suffix) :] == suffix:
                side, stop = sign, end - len(suffix)
    tokens = parser.tokens
    parser.tokens = (*tokens[:stop], tokens[end], tokens[-1])
    point = parser.expression()
    parser.expect("}")
    parser.tokens = tokens
    return point, side
