"""Names with their scripts and arguments: symbols, sequences and functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._functions import FUNCTIONS, SPELLINGS
from .._tree import Node, integer_value, make, number, symbol
from . import applications, randomness, spelling, statements
from .cursor import Cursor, argument_tokens, group_end, label
from .lexer import Token
from .scope import Family, Scope

if TYPE_CHECKING:
    from .parser import Parser

# Undeclared, these are read as functions when a bracket follows and they never stand alone.
_FUNCTION_LETTERS = spelling.commands("phi varphi Phi Psi theta eta") | {
    *"fghFGHPQES",
    r"\bar{F}",
    r"\bar{G}",
}
_REGULARISED = ([r"\mathbf{F}"], [r"\tilde", "F"], [r"\tilde", "{", "F", "}"])
_PROBABILITY = ("P", "P_{r}", "Pr", r"\Pr", r"\mathbb{P}")


@dataclass
class Script:
    start: int  # the index of the argument after _ or ^
    end: int
    tokens: Sequence[Token]

    @property
    def text(self) -> str:
        return label(self.tokens)

    @property
    def bracketed(self) -> bool:
        closed = bool(self.tokens) and self.tokens[-1].text == ")"
        inside = [*self.tokens, self.tokens[-1]] if closed else []
        return closed and self.text[0] == "(" and group_end(inside, 0) == len(self.tokens)

    @property
    def commas(self) -> int:
        return sum(token.text == "," for token in self.tokens)


@dataclass
class Head:
    """A name as written, before it is known what its scripts mean."""

    start: int
    base: str
    upright: bool
    subscript: Script | None = None
    superscript: Script | None = None
    primes: int = 0
    end: int = 0

    def spelt(self, subscript: bool = True, superscript: bool = False, primes: bool = False) -> str:
        name = self.base + "'" * (self.primes * primes)
        if subscript and self.subscript:
            name += f"_{{{self.subscript.text}}}"
        if superscript and self.superscript:
            name += f"^{{{self.superscript.text}}}"
        return name


def is_function_word(token: Token) -> bool:
    word = token.text if token.word else token.text[1:] if token.text[:1] == "\\" else ""
    return len(word) > 1 and word in SPELLINGS and not spelling.is_letter(token.text)


def at_name(parser: Parser) -> bool:
    token = parser.token
    if token.word:
        return " " not in token.text and token.text not in statements.WORDS
    return (
        spelling.is_letter(token.text) or is_function_word(token)
        or token.text in spelling.ACCENTS or token.text == r"\Pr"
    )  # fmt: skip


def at_function(parser: Parser) -> bool:
    """Whether a function is applied here."""
    if is_function_word(parser.token):
        return True
    if not spelling.is_letter(parser.text):
        return False
    start = parser.index
    head = read_head(parser, parser.scope)
    applied = parser.text == "(" and not _is_scalar(parser.scope, head)
    parser.index = start
    return applied


def is_accented_name(parser: Parser, ahead: int) -> bool:
    inner = argument_tokens(parser.tokens, parser.index + ahead + 1)[0]
    return f"{parser.peek(ahead).text}{{{label(inner)}}}" in parser.scope.scalars


def read_head(cursor: Cursor, scope: Scope) -> Head:
    head = Head(cursor.index, "", cursor.token.word)
    head.base = _read_base(cursor, scope)
    while True:
        if cursor.accept("'"):
            head.primes += 1
        elif cursor.text in ("_", "^"):
            marker, start = cursor.text, cursor.index + 1
            tokens, end = argument_tokens(cursor.tokens, start)
            if not tokens:
                raise cursor.error(f"nothing follows {marker}")
            if marker == "^" and all(token.text == "'" for token in tokens):
                head.primes += len(tokens)
            elif (head.subscript if marker == "_" else head.superscript) is not None:
                raise cursor.error("a double script; group it with braces")
            elif marker == "_":
                head.subscript = Script(start, end, tokens)
            else:
                head.superscript = Script(start, end, tokens)
            cursor.index = end
        else:
            head.end = cursor.index
            return head


def at_braced_letter(cursor: Cursor) -> bool:
    """`{J}^{(r)}_{\\nu}`: a letter in braces, with scripts that a plain power would not have."""
    texts = [cursor.peek(ahead).text for ahead in range(6)]
    if (
        texts[0] != "{"
        or texts[2] != "}"
        or not (spelling.is_letter(texts[1]) or is_function_word(cursor.peek()))
    ):
        return False
    after = cursor.tokens[group_end(cursor.tokens, cursor.index + 4)].text if texts[4] else ""
    return texts[3] in ("_", "'") or (texts[3] == "^" and (after == "_" or texts[5] in ("(", "*")))


def _read_base(cursor: Cursor, scope: Scope) -> str:
    if at_braced_letter(cursor):
        cursor.index += 3
        token = cursor.tokens[cursor.index - 2]
        return token.text.lstrip("\\") if is_function_word(token) else token.text
    if cursor.text in spelling.ACCENTS:
        accent = cursor.advance().text
        inner, cursor.index = argument_tokens(cursor.tokens, cursor.index)
        return f"{accent}{{{label(inner)}}}"
    if is_function_word(cursor.token):
        return cursor.advance().text.lstrip("\\")
    length, word = 1, cursor.text
    for ahead in range(1, 6):
        following = cursor.peek(ahead)
        if following.gap or following.word or not following.text.isalpha() or not word.isalpha():
            break
        word += following.text
        applied = cursor.peek(ahead + 1).text == "("
        is_builtin = word in SPELLINGS and (len(word) > 2 or word == "ln")
        spelt_out = is_builtin and applied and word[0] not in scope.scalars
        if word in scope.families or word in scope.scalars or spelt_out:
            length = ahead + 1
    return "".join(cursor.advance().text for _ in range(length))


def name(parser: Parser) -> Node:
    if conjugate := _conjugate(parser):
        return conjugate
    scope = parser.scope
    if scope.opaque and not scope.laws and (unknown := randomness.quantity(parser)):
        return unknown
    head = read_head(parser, scope)
    if scope.laws and head.spelt() in _PROBABILITY and parser.text in ("(", r"\{", "["):
        return statements.probability(parser, head.start)
    for family in sorted(scope.families.get(head.base, []), key=_specific_first):
        if _matches(parser, head, family):
            return _call(parser, head, family)
    if builtin := applications.builtin(parser, head, _is_scalar(scope, head)):
        return builtin
    indexed = head.subscript is not None and head.base in scope.sequences
    subscript: str | int = head.subscript.text if head.subscript else ""
    if indexed and head.subscript and head.spelt() not in scope.scalars:
        subscript = _index_count(head.subscript)
    if parser.text == "(" and not indexed and _is_unknown_function(parser, head):
        return _call(parser, head, Family(head.base, subscript, arity=count_arguments(parser)))
    if isinstance(subscript, int):
        return _call(parser, head, Family(head.base, subscript, primes=head.primes))
    return _symbol(parser, head)


def _index_count(script: Script) -> int:
    letters = [token.text for token in script.tokens]
    return 2 if len(letters) == 2 and all(map(spelling.is_letter, letters)) else script.commas + 1


def _conjugate(parser: Parser) -> Node | None:
    if parser.text != r"\bar" or is_accented_name(parser, 0):
        return None
    inner = argument_tokens(parser.tokens, parser.index + 1)[0]
    is_name = len(inner) == 1 or (len(inner) > 1 and inner[1].text == "_" and len(inner) < 4)
    if is_name and label(inner) not in parser.scope.complex_symbols:
        return None
    start = parser.index
    parser.advance()
    return parser.node(start, "func", parser.argument(), name="conj")


def _is_scalar(scope: Scope, head: Head) -> bool:
    return head.spelt() in scope.scalars or head.spelt(superscript=True) in scope.scalars


def _is_unknown_function(parser: Parser, head: Head) -> bool:
    if count_arguments(parser) > 1:
        return True
    scope = parser.scope
    if _is_scalar(scope, head) or head.base in ("e", "i", r"\pi") or parser.token.gap == "thin":
        return False
    if head.spelt() in scope.bare:
        return head.base in "fg" and head.spelt() not in scope.differentials
    single = group_end(parser.tokens, parser.index) == parser.index + 3
    is_word = head.upright and len(head.base) > 1
    if head.base in _FUNCTION_LETTERS or head.primes or single or is_word:
        return True
    if head.superscript or head.base in "abcdjklmnN":
        return False
    raise parser.error(
        f"{head.spelt()}(...) may be a function or a product; define it, "
        rf"give {head.spelt()} a domain, or write \cdot",
        head.start,
    )


def count_arguments(cursor: Cursor) -> int:
    if cursor.text != "(":
        return 0
    count, index, end = 1, cursor.index + 1, group_end(cursor.tokens, cursor.index) - 1
    while index < end:
        count += cursor.tokens[index].text in (",", ";", r"\mid")
        index = group_end(cursor.tokens, index)
    return count


def _specific_first(family: Family) -> tuple[bool, ...]:
    return (
        not family.primes, not family.arity, isinstance(family.subscript, int),
        not family.superscript, isinstance(family.superscript, int),
    )  # fmt: skip


def _matches(parser: Parser, head: Head, family: Family) -> bool:
    if family.arity and count_arguments(parser) != family.arity:
        return False
    if head.primes < family.primes or (head.primes > family.primes and not family.arity):
        return False
    if isinstance(family.subscript, int):
        if not head.subscript or (not family.arity and _is_scalar(parser.scope, head)):
            return False
    elif family.subscript != (head.subscript.text if head.subscript else ""):
        return False
    if isinstance(family.superscript, int):
        return head.superscript is not None and head.superscript.bracketed >= family.bracketed
    return family.superscript in ("", head.superscript and head.superscript.text)


def indices(parser: Parser, script: Script, count: int, bracketed: bool = False) -> list[Node]:
    """Read a script as `count` expressions."""
    resume, parser.index = parser.index, script.start
    if script.end == script.start + 1:
        items = [parser.argument()]
    elif count > 1 and len(script.tokens) == count:
        parser.advance()
        items = [parser.argument() for _ in range(count)]
    elif bracketed:
        parser.advance()
        items = parser.arguments()
    else:
        parser.advance()
        with parser.nested():
            items = [parser.expression()]
            while parser.accept(","):
                items.append(parser.expression())
        parser.expect("}")
    if len(items) != count:
        raise parser.error(f"expected {count} indices here but found {len(items)}", script.start)
    parser.index = resume
    return items


def _call(parser: Parser, head: Head, family: Family) -> Node:
    args = []
    if isinstance(family.subscript, int) and head.subscript:
        args += indices(parser, head.subscript, family.subscript)
    if isinstance(family.superscript, int) and head.superscript:
        args += indices(parser, head.superscript, family.superscript, family.bracketed)
    position = len(args)
    if family.arity:
        args += parser.arguments()
    node = parser.node(head.start, "call", *args, name=family.key)
    spare = None if family.superscript else head.superscript
    if spare and family.arity and spare.text == "-1":
        raise parser.error(f"{head.base}^{{-1}} may be an inverse or a reciprocal", head.start)
    return decorate(parser, node, head.primes - family.primes, spare, position, bool(family.arity))


def decorate(
    parser: Parser,
    node: Node,
    primes: int,
    superscript: Script | None,
    position: int,
    applied: bool,
) -> Node:
    """Apply a function's primes and spare superscript: derivatives in one argument, or a power."""
    order = number(primes) if primes else None
    if superscript and superscript.bracketed and applied:
        order, superscript = indices(parser, superscript, 1, bracketed=True)[0], None
    if order is not None:
        variable = symbol("#")
        args = [*node.args[:position], variable, *node.args[position + 1 :]]
        body = Node(node.kind, tuple(args), node.name)
        node = make("deriv", variable, body, node.args[position], order, name="primed").at(
            node.span
        )
    if superscript:
        node = make("pow", node, indices(parser, superscript, 1)[0]).at(node.span)
    return node


def _symbol(parser: Parser, head: Head) -> Node:
    raised = head.superscript
    whole = head.spelt(superscript=True, primes=True)
    if raised is None or whole in parser.scope.scalars or raised.text in ("*", r"\dagger"):
        return parser.node(head.start, "sym", name=whole)
    if raised.end == head.end:
        parser.index = raised.start - 1  # leave the power to the caller
        return parser.node(head.start, "sym", name=head.spelt(primes=True))
    base = symbol(head.spelt(primes=True))
    return parser.node(head.start, "pow", base, indices(parser, raised, 1)[0])


def hypergeometric(parser: Parser) -> Node | None:
    """`{}_pF_q(...)`, with or without the empty braces."""
    start = parser.index
    if not (parser.accept("{", "}", "_") or parser.accept("_")):
        return None
    p = integer_value(parser.argument())
    regularised = any(parser.accept(*mark, "_") for mark in _REGULARISED)
    q = integer_value(parser.argument()) if regularised or parser.accept("F", "_") else None
    entry = FUNCTIONS.get(f"{p}F{q}")
    if entry is None or parser.text not in ("(", "["):
        raise parser.error("expected a hypergeometric function such as {}_2F_1(a,b;c;z)", start)
    args = parser.arguments()
    if len(args) != entry.arity:
        raise parser.error(f"{p}F{q} takes {entry.arity} arguments, not {len(args)}", start)
    series = parser.node(start, "func", *args, name=entry.key)
    if not regularised:
        return series
    gammas = [make("func", lower, name="gamma") for lower in args[p:-1]]
    return parser.node(start, "group", make("div", series, make("mul", number(1), *gammas)))


def bracket_family(parser: Parser) -> Node | None:
    """A user's family that has no letter, such as `(a;q)_n`."""
    start, end = parser.index, group_end(parser.tokens, parser.index)
    for family in parser.scope.families.get("", []):
        if parser.tokens[end].text == "_" and count_arguments(parser) == family.arity:
            args = parser.arguments()
            parser.expect("_")
            return parser.node(start, "call", parser.argument(), *args, name=family.key)
    return None
