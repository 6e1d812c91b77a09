"""The mathematics of a document, in order, and its displays split into chains of sides."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from .traced import Traced, group_end

_ENVIRONMENTS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath"
_EVENT = re.compile(
    r"\\corrigenda(?P<directive>\{)"
    r"|\$\$(?P<dollars>(?:(?!\$\$).){0,20000})\$\$|\\\[(?P<brackets>.{0,20000}?)\\\]"
    rf"|\\begin\{{(?P<name>(?:{_ENVIRONMENTS})\*?)\}}(?:\{{\d\}})?(?P<body>.{{0,20000}}?)\\end\{{(?P=name)\}}"
    r"|\$(?P<inline>(?:\\.|[^$\\]){1,400})\$|\\\((?P<parens>.{0,400}?)\\\)"
    r"|(?P<section>\\(?:chapter|(?:sub)*section)\b|^\#+\s)"
    r"|(?P<block>\\(?:begin|end)\{(?:examp\w*|exer\w*|prob\w*)\}|\\begin\{(?:th\w+|prop\w*|lem\w*|cor\w*|def\w*)\})"
    r"|\\[\\$]",
    re.DOTALL | re.MULTILINE,
)
_LAYOUT = re.compile(
    rf"\\(?:begin|end)\{{(?:{_ENVIRONMENTS}|split|aligned|gathered)\*?\}}"
    r"|\\(?:label|tag|[vh]space)\*?\s*\{[^{}]*\}|\\(?:nonumber|notag|qedhere|Box|square)\b"
)
_NUMBER = re.compile(r"(?:\\q?quad|[,.])\s*\((\d[\w.]{0,6})\)\s*$")
_NUMBER_AFTER = re.compile(r"[\s.]{0,6}\((\d[\w.]{0,6})\)")
_PIECE = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right)(?![a-z])\s*(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\\\(?:\[[^\]]*\])?|\\.|:=|.",
    re.DOTALL,
)
RELATIONS = frozenset(
    {"=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\approx", r"\simeq", "≤", "≥", "≈"}
)
_OTHER_RELATIONS = frozenset(
    {
        ":=",
        r"\sim",
        r"\to",
        r"\in",
        r"\ne",
        r"\neq",
        r"\equiv",
        r"\propto",
        r"\subset",
        r"\subseteq",
        r"\coloneqq",
    }
)
_BREAKS = frozenset({
    r"\quad", r"\qquad", ",", ";", r"\Rightarrow", r"\implies", r"\iff", r"\Leftrightarrow",
    r"\rightarrow", r"\leftrightarrow", r"\Longrightarrow", r"\Longleftrightarrow", r"\therefore",
    r"\forall",
})  # fmt: skip
_CONTINUES = re.compile(
    r"[\s&]*(?:\\[,;:! ]|\\q?quad|\s)*"
    r"(?:[-+=<>]|\\(?:times|cdot|[lg]eq?|approx|simeq|[oO]verset|stackrel)\b)"
)


@dataclass(frozen=True)
class Event:
    kind: Literal["display", "inline", "directive", "section", "block"]
    source: Traced
    labels: tuple[str, ...] = ()


@dataclass
class Chain:
    """sides[0] relations[0] sides[1] ... The first side is empty if it continues another chain."""

    sides: list[Traced] = field(default_factory=list)
    relations: list[Traced] = field(default_factory=list)


def events(source: Traced) -> Iterator[Event]:
    position, text = 0, source.text
    while found := _EVENT.search(text, position):
        position, group = found.end(), found.lastgroup
        if group == "directive":
            position = group_end(text, found.start(group)) or position
            yield Event("directive", source[found.end() : position - 1])
        elif group in ("section", "block"):
            yield Event(
                "section" if group == "section" else "block", source[found.start() : position]
            )
        elif group in ("inline", "parens"):
            yield Event("inline", source[slice(*found.span(group))])
        elif group and (display := source[slice(*found.span(group))]).text.strip():
            yield from _display(display, _NUMBER_AFTER.match(text, position))


def _display(display: Traced, number_after: re.Match[str] | None) -> Iterator[Event]:
    hidden = []
    for inner in re.finditer(r"\\corrigenda\{", display.text):
        end = group_end(display.text, inner.end() - 1) or inner.end()
        hidden.append((inner.start(), end))
        yield Event("directive", display[inner.end() : end - 1])
    labels = re.findall(r"\\(?:label|tag)\*?\s*\{([^{}]*)\}", display.text)
    display = display.blanked(
        [*hidden, *(found.span() for found in _LAYOUT.finditer(display.text))]
    )
    if number := _NUMBER.search(display.text):
        display = display[: number.start()]
    labels += [found.group(1) for found in (number, number_after) if found]
    yield Event("display", display, tuple(labels))


def chains(display: Traced) -> list[Chain]:
    """Split at relations, and between statements. Brackets and environments are not entered."""
    text, found, chain = display.text, [], Chain()
    depth, start, position, hidden = 0, 0, 0, list[tuple[int, int]]()

    def close(end: int, following: int, ends_chain: bool) -> None:
        nonlocal chain, start
        spans = [(max(a, start) - start, b - start) for a, b in hidden if start < b <= end]
        chain.sides.append(_trimmed(display[start:end].blanked(spans)))
        start = following
        if ends_chain:
            found.append(chain)
            chain = Chain()

    while piece := _PIECE.match(text, position):
        token, at, position = piece.group(), piece.start(), piece.end()
        if re.match(r"[{(\[]|\\(?:\{|begin\{|left(?![a-z]))", token):
            depth += 1
        elif re.match(r"[})\]]|\\(?:\}|end\{|right(?![a-z]))", token):
            depth = max(0, depth - 1)
        elif token == "&" or token.startswith("\\\\"):
            if depth == 0:
                hidden.append((at, position))
                if (
                    token != "&"
                    and not _CONTINUES.match(text, position)
                    and not re.search(r"[-+=][\s&]*$", text[start:at])
                ):
                    close(at, position, True)
        elif depth:
            continue
        elif (
            token in (r"\text", r"\mbox", r"\textrm")
            and (end := group_end(text, position))
            and _is_prose(text[position:end])
        ):
            position = end
            _interrupt(text, at, position, hidden, close)
        elif (
            token in (r"\overset", r"\stackrel")
            and (note := group_end(text, position))
            and (end := group_end(text, note))
        ):
            relation, position = display[note + 1 : end - 1].stripped(), end
            close(at, position, False)
            chain.relations.append(relation)
        elif token in RELATIONS or token in _OTHER_RELATIONS:
            close(at, position, False)
            chain.relations.append(display[at:position])
        elif token in _BREAKS and not (
            token == "," and re.match(r"\d,(\\!)?\d{3}", text[at - 1 :])
        ):
            _interrupt(text, at, position, hidden, close)
    close(len(text), len(text), True)
    return [chain for chain in found if chain.relations]


def _interrupt(
    text: str,
    start: int,
    end: int,
    hidden: list[tuple[int, int]],
    close: Callable[[int, int, bool], None],
) -> None:
    """Words or a wide space end a statement, unless the same chain goes on after them."""
    after = re.sub(
        r"^(?:\\q?quad|\\[,;: ]|[\s&.]|\\text\s*\{[^{}]*\}|\\\\(?:\[[^\]]*\])?)*", "", text[end:]
    )
    if text[start:end] not in (",", ";") and _CONTINUES.match(after):
        hidden.append((start, end))
    else:
        close(start, end, True)


def _is_prose(braced: str) -> bool:
    words = braced.strip("{}")
    return " " in words or not words.isalpha() or words in ("if", "for", "and", "or", "where")


def _trimmed(side: Traced) -> Traced:
    blank = r"(?:\\[,;:! ]|[\s~])*"
    start = re.match(blank, side.text).end()  # type: ignore[union-attr]
    end = re.search(r"(?:\\[,;:! ]|[\s~]|(?<!\\right)(?<!\\right )\.)*$", side.text[start:])
    return side[start : start + (end.start() if end else len(side.text))]
