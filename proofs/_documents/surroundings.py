"""What a document has said that may bear on a step: definitions, conditions, and a few words."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from ...symbolic._context import Context
from ...symbolic._errors import InputError
from ...symbolic._latex.lexer import tokenise
from ...symbolic._tree import Node
from .._claims import Nearby
from .chains import Chain
from .displays import Event
from .sides import read_side

KEPT = 40  # definitions, and as many conditions
MAX_CONDITION = 12  # nodes
FRESH_FOR = 2
FIRM_FOR = 8  # displays after which a condition lapses, and a definition can no longer refute

_RESTRICTING = frozenset({"<", ">", r"\le", r"\ge", r"\ne", r"\in"})
_SENTENCE_END = re.compile(r"[.?!](?:\s+|$)(?![a-z])|\n\s*\n(?=\s*[A-Z])")
_DISOWNED = re.compile(
    r"\b(?:wrong(?:ly)?|incorrect(?:ly)?|false(?:ly)?(?! (?:pos|neg|dis|alarm))|mistaken?|erroneous"
    r"|tempt\w+|naive(?:ly)?(?! Bayes)|fallac\w+|absurd|nonsense|contradict\w*|impossible"
    r"|not (?:true|correct|valid|hold)|true or false|disprove|modulo|in (?:binary|base))\b",
    re.IGNORECASE,
)
_POSED = re.compile(
    r"\b(?:solv\w+|(?:solutions?|roots?) (?:of|to)|equat(?:e|ing)|set(?:ting)?|satisf\w+|such that"
    r"|requir\w+|conditions?|constraints?|must|needs?|wants?)\b|\b(?:iff?|suppose|assum\w+)\b[^$,]*$",
    re.IGNORECASE,
)

_LIMITS = re.compile(r"\b(?:on|over|for|if|when|whenever|where|between)\b")
_EXPLAINS = re.compile(
    r"(?:\\[a-z]+|\W)*+"
    r"(?i:where|with|here|since|because|as|for|if|when|using|provided|in which|valid)\b[^.]*"
)


def _sentence_before(event: Event) -> str:
    return _SENTENCE_END.split(event.before.rstrip())[-1]


def disowned(event: Event) -> str | None:
    """Authors also print what is false, and say so."""
    after = _SENTENCE_END.split(event.after.lstrip(" .}\n"))[0]
    found = _DISOWNED.search(f"{_sentence_before(event)} {after}")
    return f"the text beside it says “{found.group()}”" if found else None


def is_posed(event: Event) -> bool:
    """Whether the words lead to an equation or a hypothesis, and not to an identity."""
    clause = re.split(r"\b(?:then|we (?:have|get|obtain))\b", _sentence_before(event))
    return bool(_POSED.search(clause[-1]) or re.search(r"\b(?:[Ss]etting|[Ee]quating)", clause[0]))


def limits_range(event: Event) -> bool:
    """Whether an inline formula may say where the last definition holds, as "on [0, 1]" does."""
    return bool(re.fullmatch(r"[\s,(]*", event.gap) or _LIMITS.match(event.gap.lstrip(" \n,(}")))


def has_range(event: Event, found: list[Chain]) -> bool:
    """Whether a formula itself may say where it holds."""
    return len(found) > 1 or bool(_LIMITS.search(event.source.text))


def explains(following: list[Event]) -> list[Event]:
    """The inline formulas of "where q = 1 − p", or of "Here ...", just after a display."""
    found, words = [], ""
    for event in following:
        words += event.gap + "X"
        if event.kind != "inline" or not _EXPLAINS.fullmatch(words):
            break
        found.append(event)
    return found


@dataclass(frozen=True)
class _Definition:
    name: str
    tex: str
    head: str  # the token by which a formula is seen to use it
    display: int


class Surroundings:
    def __init__(self) -> None:
        self.definitions: list[_Definition] = []
        self.conditions: dict[str, int] = {}  # with the display at which each was last stated
        self.revoked: set[str] = set()  # names that were since given a meaning that is not read
        self.partial: set[str] = set()  # definitions that may hold on part of the range only

    def restrict(self) -> None:
        self.partial.update(definition.tex for definition in self.definitions[:1])

    def notice(self, chain: Chain, display: int) -> None:
        texts, operators = [side.text for side in chain.sides], chain.operators
        if not all(texts):
            return
        if set(operators) <= {"=", r"\equiv"}:
            if not chain.is_list:
                self._define(texts, display)
        elif set(operators) <= _RESTRICTING:
            whole = " ".join(x for pair in zip(texts, [*operators, ""], strict=True) for x in pair)
            if _condition_symbols(whole := whole.strip()):
                earlier = list(self.conditions.items())[:KEPT]
                self.conditions = {whole: display} | {c: k for c, k in earlier if c != whole}

    def _define(self, texts: list[str], display: int) -> None:
        defined = read_side(texts[0])
        if not defined.name or defined.random:
            return
        self.revoked.add(defined.name)
        for tex in reversed(texts[1:]):
            body = read_side(tex)
            if body.tree and not body.random and defined.name not in _names(body.tree):
                head = tokenise(texts[0])[0].text
                new = _Definition(defined.name, f"{texts[0]} = {tex}", head, display)
                self.definitions = [new, *(d for d in self.definitions[:KEPT] if d.tex != new.tex)]
                self.revoked.discard(defined.name)
                return

    def near(self, tex: str, display: int) -> Nearby:
        """Only what shares a letter with the step, so that other edits leave it in the cache."""
        written = {token.text for token in tokenise(tex)}
        letters = set(written)
        for _ in range(2):
            used = [d for d in self.definitions if d.head in letters]
            letters.update(token.text for d in used for token in tokenise(d.tex))
        latest = {d.name: d for d in reversed(used)}
        firm = [
            d
            for d in used
            if latest[d.name] is d
            and d.name not in self.revoked
            and display - d.display <= FIRM_FOR
        ]
        fresh = [d for d in firm if display - d.display <= FRESH_FOR and d.tex not in self.partial]
        recent = (c for c, stated in self.conditions.items() if display - stated <= FIRM_FOR)
        conditions = (c for c in recent if _condition_symbols(c) <= written)
        return Nearby(_texts(used), _texts(firm), _texts(fresh), tuple(conditions))


def _texts(definitions: list[_Definition]) -> tuple[str, ...]:
    return tuple(definition.tex for definition in definitions)


def _names(tree: Node) -> set[str]:
    return {node.name for node in tree.walk() if node.kind in ("sym", "call")}


@lru_cache(maxsize=4096)
def _condition_symbols(tex: str) -> frozenset[str]:
    """The first token of each symbol that `tex` restricts; none if it is no plain condition."""
    try:
        parts = Context([tex]).assumptions
    except InputError:
        return frozenset()
    if not all(p.free and p.kinds.isdisjoint({"call", "sum", "int", "limit"}) for p in parts):
        return frozenset()
    if any(part.size > MAX_CONDITION for part in parts):
        return frozenset()  # it is a result, and a step must not be confirmed by assuming it
    return frozenset(tokenise(name)[0].text for part in parts for name in part.free)
