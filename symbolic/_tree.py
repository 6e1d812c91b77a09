"""The syntax tree: immutable, unevaluated, and tied to the text by spans.

kind            name          args
num             "0.25"
sym             "C_{CM}"
const           pi e i gamma inf
one                           what is left of `\\int dx`
add mul                       terms or factors; a subtracted term is a `neg`
neg group                     operand
div pow                       left, right
func            table key     arguments of a built-in function
call            family key    indices, then arguments, of a user's function or sequence
sum prod max min              variable, body, low, high, condition
int                           variable, body, low, high
stieltjes       "law" or ""   variable, body, low, high, integrator
antiderivative                variable, body
deriv                         variable, body, point, order
subs                          variable, body, point
limit           + - or ""     variable, body, point
cases                         value, condition, value, condition, ...
prob            law           event
rel             = != < ...    left, right
in                            element, set
and or not implies iff true   statements
monotone        < <= > >=     expression, variable; "<" is strictly increasing
set             R Z C Q
interval        "[)"          low, high
list                          elements
range                         first, last, step; last may be infinite
setminus union                sets
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

Span = tuple[int, int]

ITERATED = frozenset({"sum", "prod", "max", "min"})
BINDERS = ITERATED | {"int", "stieltjes", "deriv", "subs", "limit"}
CONNECTIVES = frozenset({"and", "or", "not", "implies", "iff"})
MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "=": "=", "!=": "!=", "~": "~"}
# A binder's variable reaches these arguments, and not its bounds.
_SCOPED = (0, 1, 4)


@dataclass(frozen=True)
class Node:
    kind: str
    args: tuple[Node, ...] = ()
    name: str = ""
    span: Span | None = field(default=None, compare=False)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[type[Node], tuple[object, ...]]:
        # String hashes differ between processes, so cached ones must not travel.
        return Node, (self.kind, self.args, self.name, self.span)

    def __repr__(self) -> str:
        if not self.args:
            return self.name or self.kind
        return f"({' '.join(filter(None, (self.kind, self.name, *map(repr, self.args))))})"

    @cached_property
    def _hash(self) -> int:
        return hash((self.kind, self.name, self.args))

    @cached_property
    def free(self) -> frozenset[str]:
        """The names of the symbols that no operator in this node binds."""
        if self.kind == "sym":
            return frozenset({self.name})
        names: set[str] = set()
        for position, arg in enumerate(self.args):
            names |= arg.free - {self.args[0].name} if self.binds(position) else arg.free
        return frozenset(names)

    @cached_property
    def kinds(self) -> frozenset[str]:
        return frozenset({self.kind}).union(*(arg.kinds for arg in self.args))

    @cached_property
    def size(self) -> int:
        return 1 + sum(arg.size for arg in self.args)

    @property
    def value(self) -> Fraction:
        return Fraction(self.name)

    @property
    def bare(self) -> Node:
        """This node without the brackets around it."""
        return self.args[0].bare if self.kind == "group" else self

    def binds(self, position: int) -> bool:
        return self.kind in BINDERS and position in _SCOPED

    def walk(self) -> Iterator[Node]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def with_args(self, *args: Node) -> Node:
        return Node(self.kind, args, self.name, self.span)

    def map(self, function: Callable[[Node], Node]) -> Node:
        return self.with_args(*map(function, self.args)) if self.args else self

    def at(self, span: Span | None) -> Node:
        return replace(self, span=span)


def make(kind: str, *args: Node, name: str = "") -> Node:
    return Node(kind, args, name)


def symbol(name: str) -> Node:
    return Node("sym", name=name)


def number(value: int | Fraction) -> Node:
    return make("neg", number(-value)) if value < 0 else Node("num", name=str(value))


def function(name: str, *args: Node) -> Node:
    return Node("func", args, name)


def relation(left: Node, operator: str, right: Node) -> Node:
    return Node("rel", (left, right), operator)


def minus(left: Node, right: Node) -> Node:
    return make("add", left, make("neg", right))


def all_of(*statements: Node) -> Node:
    if len(statements) == 1:
        return statements[0]
    return make("and", *statements) if statements else TRUE


ZERO, ONE = number(0), number(1)
TRUE = Node("true")
INFINITY = Node("const", name="inf")
MINUS_INFINITY = make("neg", INFINITY)


def conjuncts(statement: Node) -> list[Node]:
    if statement.kind == "and":
        return [part for arg in statement.args for part in conjuncts(arg)]
    return [] if statement.kind == "true" else [statement]


def integer_value(node: Node) -> int | None:
    """The value of an integer literal, with its sign."""
    node = node.bare
    if node.kind == "neg":
        value = integer_value(node.args[0])
        return None if value is None else -value
    return int(node.name) if node.kind == "num" and node.name.isdigit() else None


def fresh_name(stem: str, taken: frozenset[str]) -> str:
    """A name that no LaTeX can spell."""
    name = stem + "#"
    while name in taken:
        name += "#"
    return name


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace free symbols, renaming a bound variable that would capture a replacement."""
    values = {name: value for name, value in values.items() if name in node.free}
    if not values:
        return node
    if node.kind == "sym":
        return values[node.name]
    if node.kind == "antiderivative" and values.get(node.args[0].name, node.args[0]).kind != "sym":
        variable = node.args[0]
        others = {name: value for name, value in values.items() if name != variable.name}
        return make("subs", variable, substitute(node, others), values[variable.name])
    inner = values
    if node.kind in BINDERS:
        bound = node.args[0].name
        inner = {name: value for name, value in values.items() if name != bound}
        incoming = frozenset().union(*(value.free for value in inner.values()))
        if bound in incoming:
            inner[bound] = symbol(fresh_name(bound, incoming | node.args[1].free))
    return node.with_args(
        *(substitute(arg, inner if node.binds(k) else values) for k, arg in enumerate(node.args))
    )


def shape(node: Node) -> Node:
    """Without brackets, and without the way a fraction is written."""
    node = node.bare
    return Node(node.kind, tuple(map(shape, node.args)), "" if node.kind == "div" else node.name)
