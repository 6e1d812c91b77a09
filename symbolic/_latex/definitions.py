"""Read `define` lines: constants, functions, indexed families and recurrences."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .._errors import ReadError
from .._tree import TRUE, Node, all_of, integer_value, make, minus, relation, substitute, symbol
from . import formulas, names, spelling
from .cursor import Cursor, group_end
from .parser import Parser
from .scope import Family, Scope


@dataclass(frozen=True)
class Definition:
    """A definition acts like a macro: its other symbols mean what they mean where it is used."""

    parameters: tuple[str, ...]
    body: Node


@dataclass
class _Heading:
    tex: str
    family: Family
    as_labels: Family  # the same name with its scripts read as fixed text
    name: str


def declare(texts: Sequence[str], scope: Scope) -> None:
    """Add the names that `texts` define to `scope`, so that they can refer to each other."""
    headings = [_heading(tex) for tex in texts]
    spellings = Counter(family for family, _ in {(h.family, h.as_labels) for h in headings})
    generic = [h.family for h in headings if h.family != h.as_labels and spellings[h.family] == 1]
    for heading in headings:
        family = heading.family if spellings[heading.family] == 1 else heading.as_labels
        if any(_is_special_case(family, other) for other in generic):
            continue
        if family.arity or int in (type(family.subscript), type(family.superscript)):
            scope.declare(family)
        else:
            scope.scalars.add(heading.name)


def _is_special_case(family: Family, generic: Family) -> bool:
    """Whether `family` is `generic` with a number for an index, as a_0 is for a_n."""
    for script in ("subscript", "superscript"):
        text, slots = getattr(family, script), getattr(generic, script)
        if isinstance(text, str) and text.strip("(-)").isdigit() and slots == 1:
            changes = {script: 1, "bracketed": generic.bracketed}
            return replace(family, **changes) == generic  # type: ignore[arg-type]
    return False


def _heading(tex: str) -> _Heading:
    cursor = Cursor(tex)
    equals = next((k for k, t in enumerate(cursor.tokens) if t.text in ("=", r"\equiv")), 0)
    if equals == 0:
        raise ReadError("a definition has the form name = formula", tex, (0, len(tex)))
    if cursor.text == "(" and cursor.tokens[group_end(cursor.tokens, 0)].text == "_":
        family = Family("", 1, arity=names.count_arguments(cursor))
        return _Heading(tex, family, family, "")
    word = ""
    while cursor.peek(len(word)).text.isalpha() and len(cursor.peek(len(word)).text) == 1:
        word += cursor.peek(len(word)).text
    first = cursor.token
    is_letter = spelling.is_letter(first.text) or first.text in spelling.ACCENTS
    if not (is_letter or first.word or names.is_function_word(first)):
        raise cursor.error("a definition starts with the name that it defines")
    head = names.read_head(cursor, Scope(scalars={word}))
    arity = names.count_arguments(cursor)
    if (group_end(cursor.tokens, cursor.index) if arity else cursor.index) != equals:
        raise cursor.error("expected = after the name and its arguments")
    used = {token.text for token in cursor.tokens[equals:]}
    scripts = (head.subscript, head.superscript)
    subscript, superscript = (_shape(script, used) for script in scripts)
    bracketed = isinstance(superscript, int) and bool(
        head.superscript and head.superscript.bracketed
    )
    family = Family(head.base, subscript, superscript, head.primes, arity, bracketed)
    below, above = (script.text if script else "" for script in scripts)
    as_labels = Family(head.base, below, above, head.primes, arity)
    return _Heading(tex, family, as_labels, head.spelt(superscript=True, primes=True))


def _shape(script: names.Script | None, used: set[str]) -> str | int:
    """A script holds indices when each item has one letter, which the formula uses."""
    if script is None:
        return ""
    letters = [token.text for token in script.tokens if spelling.is_letter(token.text)]
    upright = any(token.word for token in script.tokens)
    if len(letters) == script.commas + 1 and set(letters) <= used and not upright:
        return len(letters)
    return script.text


def read(texts: Sequence[str], scope: Scope) -> tuple[dict[str, Definition], list[Node]]:
    """The definitions by name, and the conditions on other symbols that came with them."""
    clauses: dict[str, list[tuple[Node, Node, Node]]] = {}
    assumptions = []
    for tex in texts:
        parser = Parser(tex, scope)
        defined = parser.primary()
        whole = (0, parser.token.start)
        if defined.kind not in ("sym", "call") or parser.advance().text not in ("=", r"\equiv"):
            raise ReadError("this name cannot be defined", tex, whole)
        if not all(arg.kind == "sym" or not arg.free or _shifted(arg) for arg in defined.args):
            raise ReadError("the arguments of a definition are letters or numbers", tex, whole)
        parser.scope = replace(scope, scalars=scope.scalars | defined.free)
        body = parser.stacked(parser.expression(), parser.index)
        guard = formulas.trailing_conditions(parser)
        if defined.kind == "sym" or not guard.free & defined.free:
            assumptions.append(guard)
            guard = TRUE
        known = clauses.setdefault(defined.name, [])
        if guard == TRUE and any(other == defined and g == TRUE for other, _, g in known):
            raise ReadError("this name is already defined", tex, whole)
        known.append((defined, body, guard))
    return {name: _merge(found) for name, found in clauses.items()}, assumptions


def _shifted(pattern: Node) -> bool:
    is_pair = pattern.kind == "add" and len(pattern.args) == 2
    return is_pair and pattern.args[0].kind == "sym" and integer_value(pattern.args[1]) is not None


def _merge(clauses: list[tuple[Node, Node, Node]]) -> Definition:
    """One body for all the clauses of a name, with the special cases first."""
    clauses = sorted(clauses, key=lambda clause: sum(bool(arg.free) for arg in clause[0].args))
    parameters = [min(arg.free, default=f"#{k}") for k, arg in enumerate(clauses[-1][0].args)]
    branches = []
    for defined, body, guard in clauses:
        tests, renamed = [], {}
        for parameter, pattern in zip(map(symbol, parameters), defined.args, strict=True):
            if not pattern.free:
                tests.append(relation(parameter, "=", pattern))
            elif pattern.kind == "sym":
                renamed[pattern.name] = parameter
            else:
                renamed[pattern.args[0].name] = minus(parameter, pattern.args[1])
        tests += [substitute(guard, renamed)] if guard != TRUE else []
        branches += [substitute(body, renamed), all_of(*tests)]
    body = branches[0] if branches[1] == TRUE else make("cases", *branches)
    return Definition(tuple(parameters), body)
