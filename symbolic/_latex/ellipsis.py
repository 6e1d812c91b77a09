"""Turn `1 + 2 + \\dots + n` into a sum, when the terms shown leave no doubt."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from .._tree import INFINITY, ONE, TRUE, ZERO, Node, make, minus, number, substitute, symbol

if TYPE_CHECKING:
    from .parser import Parser

_INDEX = symbol("#k")
Series = tuple[Node, Node, Node]  # term, first index, last index


def expand(parser: Parser, kind: str, items: list[Node], start: int) -> list[Node]:
    """Replace the dots among `items`, and the items that show their pattern, by one operator."""
    dots = [k for k, item in enumerate(items) if _is_dots(item)]
    if not dots:
        raise parser.error("dots are read only between terms or between factors", start)
    before, after = items[: dots[0]], items[dots[0] + 1 :]
    endless = len(after) == 2 and _is_dots(after[1])
    for skipped in range(len(before)):
        shown = before[skipped:]
        if skipped and before[skipped - 1].kind == shown[0].kind == "num" and kind == "sum":
            break  # a number that breaks the pattern is not a term apart
        candidates = _from_last_item(shown, after[0]) if after else _from_pattern(shown)
        for term, low, high in candidates:
            series = make(kind, _INDEX, term, low, INFINITY if endless else high, TRUE)
            items = [*before[:skipped], series.at(parser.span_from(start)), *after[1 + endless :]]
            return expand(parser, kind, items, start) if any(map(_is_dots, items)) else items
    raise parser.error(rf"the pattern of these dots is not plain; write a \{kind}", start)


def _is_dots(item: Node) -> bool:
    return item.kind == "dots" or (item.kind == "neg" and item.args[0].kind == "dots")


def _from_last_item(shown: list[Node], last: Node) -> Iterator[Series]:
    if len(shown) > 1 or "call" in last.kinds:
        for name in sorted(last.free):
            term = substitute(last, {name: _INDEX})
            for first in (1, 0, 2, 3):
                if _fits(term, first, shown):
                    yield term, number(first), symbol(name)
    if len(shown) > 1:
        step = _fingerprint(minus(shown[1], shown[0]))
        if step and step.denominator == 1 and abs(step) < 100:
            term = make("add", shown[0], make("mul", number(step), _INDEX))
            if _fits(term, 0, shown):
                yield term, ZERO, make("div", minus(last, shown[0]), number(step))
    if len(shown) > 1 and not last.free:
        for term, low, _ in _from_pattern([*shown], enough=2):
            for index in range(len(shown), 2000):
                if _fits(term, index, [last]):
                    yield term, low, number(index)


def _from_pattern(shown: list[Node], enough: int = 3) -> Iterator[Series]:
    """Let each number that differs between the last two terms advance by that difference."""
    if len(shown) < enough:
        return
    signs = [item.kind == "neg" for item in shown[-2:]]
    earlier, later = (item.args[0] if item.kind == "neg" else item for item in shown[-2:])
    offset = minus(_INDEX, number(len(shown) - 1))
    for geometric in (False, True):
        term = _generalise(earlier, later, offset, geometric)
        if term is None:
            return
        if signs[0] != signs[1]:
            term = make("mul", make("pow", number(-1), offset), term)
        term = make("neg", term) if signs[1] else term
        if _fits(term, 0, shown):
            yield term, ZERO, INFINITY


def _generalise(earlier: Node, later: Node, offset: Node, geometric: bool) -> Node | None:
    if earlier == later:
        return later
    if earlier.kind == later.kind == "num" and earlier.value:
        if geometric:
            return make("mul", later, make("pow", number(later.value / earlier.value), offset))
        return make("add", later, make("mul", number(later.value - earlier.value), offset))
    if later.kind == "pow" and earlier.kind != "pow":
        earlier = make("pow", earlier, ONE)
    if (earlier.kind, earlier.name, len(earlier.args)) != (later.kind, later.name, len(later.args)):
        return None
    pairs = zip(earlier.args, later.args, strict=True)
    args = [_generalise(a, b, offset, geometric) for a, b in pairs]
    return None if None in args else later.with_args(*filter(None, args))


def _fits(term: Node, first: int, shown: list[Node]) -> bool:
    values = [
        _fingerprint(substitute(term, {_INDEX.name: number(first + k)})) for k in range(len(shown))
    ]
    return None not in values and values == [_fingerprint(item) for item in shown]


def _fingerprint(node: Node) -> Fraction | None:
    """An exact value with arbitrary numbers for unknowns: equal terms get equal values."""
    parts = [_fingerprint(arg) for arg in node.args]
    args = [part for part in parts if part is not None]
    if len(args) < len(parts):
        return None
    small = [int(arg) if arg.denominator == 1 and abs(arg) < 3000 else None for arg in args]
    match node.kind:
        case "num":
            return node.value
        case "group":
            return args[0]
        case "neg":
            return -args[0]
        case "add":
            return sum(args, Fraction(0))
        case "mul":
            return math.prod(args, start=Fraction(1))
        case "div":
            return args[0] / args[1] if args[1] else None
        case "pow" if small[1] is not None:
            size = args[0].numerator.bit_length() * abs(small[1])
            return args[0] ** small[1] if (args[0] or small[1] >= 0) and size < 10**5 else None
        case "pow" if args[0] == 1:
            return args[0]
        case "func" if node.name == "factorial" and small[0] is not None and small[0] >= 0:
            return Fraction(math.factorial(small[0]))
    residues = [(arg.numerator % 2**61, arg.denominator % 2**61) for arg in args]
    return Fraction(zlib.crc32(repr((node.kind, node.name, residues)).encode()), 1009)
