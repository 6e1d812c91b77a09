"""The definitions and assumptions under which formulas are read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ._errors import InputError
from ._functions import SPELLINGS
from ._latex import definitions, formulas, names, spelling
from ._latex.cursor import Cursor, argument_tokens
from ._latex.definitions import Definition
from ._latex.lexer import tokenise
from ._latex.scope import Family, Scope
from ._sets import lower_membership
from ._tree import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    Node,
    conjuncts,
    fresh_name,
    make,
    minus,
    substitute,
    symbol,
)

CONSTANTS = {"e": "e", "i": "i", r"\pi": "pi", r"\gamma": "gamma"}
MAX_EXPANDED_SIZE = 50_000


@dataclass(frozen=True)
class Law:
    """`Y_j \\sim G`: independent, non-negative, with the continuous distribution function G."""

    sequence: str  # the key of Y_j
    convolution: str  # the key of G^{(j)}(y)


class Context:
    def __init__(
        self,
        assume: Sequence[str] = (),
        define: Sequence[str] = (),
        hints: Sequence[str] = (),
        opaque: bool = False,
    ) -> None:
        """`hints` are the formulas to be read: how they use a letter helps to tell what it is."""
        self.scope = Scope(opaque=opaque).with_hints(map(tokenise, (*assume, *define, *hints)))
        self.declared_families: set[str] = set()
        self.laws: list[Law] = []
        definitions.declare(define, self.scope)
        defined_scalars = set(self.scope.scalars)
        conditions = [tex for tex in assume if not self._declaration(tex)]
        for tex in conditions:
            self._note_scalars(tex)
        stated = [formulas.read_conditions(tex, self.scope) for tex in conditions]
        self.scope.scalars -= set(CONSTANTS) - defined_scalars - _constants_as_symbols(stated)
        self.scope.complex_symbols |= {
            part.args[0].name
            for statement in stated
            for part in lower_membership(statement).walk()
            if part.kind == "in" and part.args[1].name == "C"
        }
        found, attached = definitions.read(define, self.scope)
        self.definitions = {
            name: Definition(d.parameters, self.resolve(d.body, frozenset(d.parameters)))
            for name, d in (self._default_laws() | found).items()
        }
        self.assumptions = [
            part for statement in stated + attached for part in conjuncts(self.resolve(statement))
        ]
        self._expanded: dict[str, Node] = {}

    def _declaration(self, tex: str) -> bool:
        """Take in `Y_j \\sim G` or `f: \\mathbb{R} \\to \\mathbb{R}`, if `tex` is one of them."""
        texts = [token.text for token in tokenise(tex)]
        if r"\sim" in texts:
            if (
                len(texts) < 5
                or texts[1] != "_"
                or texts[-3] != r"\sim"
                or not spelling.is_letter(texts[-2])
            ):
                raise InputError(rf"a distribution is declared as Y_j \sim G, not as {tex}")
            self.scope.laws[texts[0]] = law = texts[-2]
            families = (
                Family(texts[0], 1), Family(law, "", 1, arity=1, bracketed=True),
                Family(law, arity=1), Family(rf"\bar{{{law}}}", arity=1),
            )  # fmt: skip
            self.laws.append(Law(families[0].key, families[1].key))
        elif ":" in texts and r"\to" in texts:
            domain = texts[texts.index(":") : texts.index(r"\to")]
            power = "".join(domain[domain.index("^") + 1 :]).strip("{}") if "^" in domain else ""
            if power and not re.fullmatch("[1-6]", power):
                raise InputError(f"a function is declared with 1 to 6 arguments, not as {tex}")
            arity = int(power or domain.count(r"\cdot") + 1)
            letters = [text for text in texts[: texts.index(":")] if text != ","]
            families = tuple(Family(letter, arity=arity) for letter in letters)  # type: ignore[assignment]
        else:
            return False
        for family in families:
            self.scope.declare(family)
            self.declared_families.add(family.key)
        return True

    def _default_laws(self) -> dict[str, Definition]:
        y = symbol("y")
        found = {}
        for name, law in zip(self.scope.laws.values(), self.laws, strict=True):
            found[f"{name}(#)"] = Definition(("y",), make("call", ONE, y, name=law.convolution))
            survival = minus(ONE, make("call", y, name=f"{name}(#)"))
            found[rf"\bar{{{name}}}(#)"] = Definition(("y",), survival)
        return found

    def _note_scalars(self, tex: str) -> None:
        cursor = Cursor(tex)
        while cursor.text:
            if cursor.text in ("_", "^"):
                cursor.index = argument_tokens(cursor.tokens, cursor.index + 1)[1]
            elif spelling.is_letter(cursor.text) or cursor.text in spelling.ACCENTS:
                head = names.read_head(cursor, self.scope)
                indexed = head.base in self.scope.sequences or any(
                    isinstance(family.subscript, int)
                    for family in self.scope.families.get(head.base, [])
                )
                if indexed and head.subscript and cursor.text != "(" and head.base in SPELLINGS:
                    self.scope.declare(Family(head.base, 1))  # the user's own, not the built-in
                if cursor.text != "(" and not (head.subscript and indexed):
                    starred = head.superscript is not None and head.superscript.text == "*"
                    self.scope.scalars.add(head.spelt(superscript=starred, primes=True))
            else:
                cursor.advance()

    def resolve(self, node: Node, bound: frozenset[str] = frozenset()) -> Node:
        """Mark the constants, and turn membership of sets into relations."""
        return _limits_at_infinity(lower_membership(self._constants(node, bound)))

    def with_infinities(self, node: Node) -> Node:
        """Write out the names that are defined as ∞, so that they are seen to ask for a limit."""
        names = [name for name, d in self.definitions.items() if d.body == INFINITY]
        return substitute(node, dict.fromkeys(names, INFINITY))

    def _constants(self, node: Node, bound: frozenset[str]) -> Node:
        if node.kind == "sym":
            is_constant = node.name in CONSTANTS and node.name not in bound | self.scope.scalars
            return Node("const", (), CONSTANTS[node.name], node.span) if is_constant else node
        if not node.free & set(CONSTANTS):
            return node
        if node.kind == "call" and "(#" not in node.name:
            bound |= {"i"}  # an index
        inner = bound | {node.args[0].name}
        return node.with_args(
            *(
                self._constants(a, inner if node.binds(k) else bound)
                for k, a in enumerate(node.args)
            )
        )

    @cached_property
    def recursive(self) -> frozenset[str]:
        """The definitions that refer to themselves, directly or not."""
        uses = {name: self._mentioned(d.body, d.parameters) for name, d in self.definitions.items()}
        for _ in uses:
            uses = {
                name: found.union(*(uses[other] for other in found)) for name, found in uses.items()
            }
        circular = frozenset(name for name, found in uses.items() if name in found)
        for name in sorted(circular):
            if not self.definitions[name].parameters:
                raise InputError(f"{name} is defined in terms of itself")
        return circular

    def depth(self, name: str) -> int:
        definition = self.definitions[name]
        inner = self._mentioned(definition.body, definition.parameters) - self.recursive
        return 1 + max(map(self.depth, inner), default=0)

    def reached(self, nodes: Sequence[Node]) -> set[str]:
        """The definitions on which these formulas rest."""
        found = self._mentioned(make("and", *nodes), ())
        for _ in self.definitions:
            definitions = [self.definitions[name] for name in found]
            found.update(*(self._mentioned(d.body, d.parameters) for d in definitions))
        return found

    def _mentioned(self, body: Node, parameters: Sequence[str]) -> set[str]:
        calls = {node.name for node in body.walk() if node.kind == "call"}
        return (calls | (body.free - set(parameters))) & set(self.definitions)

    def expand(self, node: Node, bound: frozenset[str] = frozenset()) -> Node:
        """Write out every definition that is not recursive."""
        if node.kind == "sym":
            is_defined = node.name in self.definitions and node.name not in bound
            return self.body(node.name) if is_defined else node
        if "call" not in node.kinds and not node.free & self.definitions.keys():
            return node
        inner = bound | {node.args[0].name}
        args = [self.expand(a, inner if node.binds(k) else bound) for k, a in enumerate(node.args)]
        if node.kind == "call" and INFINITY in args:
            return self.expand(at_infinity(node), bound)
        if node.kind != "call" or node.name not in self.definitions.keys() - self.recursive:
            return node.with_args(*args)
        values = dict(zip(self.definitions[node.name].parameters, args, strict=True))
        expanded = substitute(self.body(node.name), values)
        if expanded.size > MAX_EXPANDED_SIZE:
            raise InputError(f"{node.name} expands to more than {MAX_EXPANDED_SIZE} operations")
        return expanded

    def body(self, name: str) -> Node:
        """The expanded right side of a definition."""
        if name not in self._expanded and self.recursive is not None:
            definition = self.definitions[name]
            self._expanded[name] = self.expand(definition.body, frozenset(definition.parameters))
        return self._expanded[name]

    def globals_of(self, name: str) -> list[str]:
        """The symbols on which a definition depends besides its parameters."""
        return sorted(self.free(self.body(name), {name}) - set(self.definitions[name].parameters))

    def free(self, expanded: Node, seen: set[str] | None = None) -> frozenset[str]:
        """The free symbols of an expanded tree, with those that its recurrences use."""
        found = expanded.free
        if self.recursive and "call" in expanded.kinds:
            seen = set(seen or ())
            for name in {node.name for node in expanded.walk()} & self.recursive - seen:
                seen.add(name)
                found |= self.free(self.body(name), seen) - set(self.definitions[name].parameters)
        return found

    def expression(self, tex: str) -> Node:
        return self.resolve(formulas.read_expression(tex, self.scope))

    def condition(self, tex: str) -> Node:
        return self.resolve(formulas.read_conditions(tex, self.scope))


def at_infinity(call: Node) -> Node:
    """`f(\\infty)` means the limit."""
    variable = symbol(fresh_name("n", call.free))
    args = [variable if arg == INFINITY else arg for arg in call.args]
    return make("limit", variable, call.with_args(*args), INFINITY)


def _limits_at_infinity(node: Node) -> Node:
    """`\\arctan(\\infty)` and `e^{-\\infty}` mean limits too."""
    if "const" not in node.kinds:
        return node
    node = node.map(_limits_at_infinity)
    endless = [arg for arg in node.args if arg.bare in (INFINITY, MINUS_INFINITY)]
    if node.kind not in ("func", "pow") or len(endless) != 1:
        return node
    variable = symbol(fresh_name("x", node.free))
    body = node.with_args(*(variable if arg is endless[0] else arg for arg in node.args))
    return make("limit", variable, body, endless[0].bare).at(node.span)


def _constants_as_symbols(statements: list[Node]) -> set[str]:
    """Which of e, i, π and γ the assumptions give a domain to; `x < \\pi` gives none."""
    found = set()
    for part in (node for statement in statements for node in statement.walk()):
        if part.kind == "in" and part.args[0].kind == "sym":
            found.add(part.args[0].name)
        elif part.kind == "rel":
            subjects = {arg.name for arg in part.args if arg.kind == "sym"}
            ordered = {"i", r"\gamma"} if part.name not in ("=", "!=") else set()
            found |= subjects if len(part.free) == 1 else subjects & ordered
    return found
