"""The mathematics of a document in order, with the words on either side of it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from .traced import Braces, Traced

MAX_INLINE = 1000
_ENVIRONMENTS = (
    "equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|displaymath|dmath"
)
_OPENER = re.compile(
    r"(?P<directive>\\corrigenda(?=\{))|(?P<display>\$\$|\\\[)|(?P<inline>\$|\\\()"
    rf"|\\begin\s*\{{(?P<environment>(?:{_ENVIRONMENTS})\*?)\}}(?:\{{[\drclCRL]{{1,9}}\}}|(?<=at\}})\d|(?<=at\*\}})\d)?"
    r"|(?P<scope>\\(?:part|chapter|(?:sub){0,2}section)\b|^\#{1,6}\s"
    r"|\\(?:begin|end)\{(?:exam|exer|prob|ques)\w*\*?\}|\\begin\{(?:th|prop|lem|cor|def)\w*\*?\})"
    r"|\\[\\$]",
    re.MULTILINE,
)
_CLOSERS = {"$$": "$$", r"\[": r"\]", "$": "$", r"\(": r"\)"}
_ENVIRONMENT = re.compile(rf"\\begin\{{(?:{_ENVIRONMENTS}|aligned|split)\*?\}}")
_PARAGRAPH = re.compile(r"\n[ \t]*\n")
_SENTENCE = re.compile(r"(?:^|\n)[ \t]*(?:[A-Za-z][a-z']+[,.:]? +){4}")
_LAYOUT = re.compile(
    rf"\\(?:begin|end)\s*\{{(?:{_ENVIRONMENTS}|split|aligned|alignedat|gathered)\*?\}}"
    r"(?:\[[tbc]\])?(?:\{\d\})?"
    r"|\\(?:label|tag|vspace|hspace(?=\*?\s*\{\s*-)|[vh]?phantom)\*?\s*\{(?:[^{}]|\{[^{}]*\})*\}"
    r"|\\(?:nonumber|notag|qedhere|qed|Box|(?:black)?square|displaybreak|xspace)\b"
)
# An array that is the whole display only aligns it.
_ALIGNING_ARRAY = re.compile(
    r"\s*(\\begin\{array\}\{[rcl ]+\})(?:(?!\\begin\{array).)*(\\end\{array\})[\s.,]*", re.DOTALL
)
_HIGHLIGHT = re.compile(
    r"\\(?:boxed|Aboxed|lefteqn|ensuremath|(?:textcolor|mathcolor|color)\s*\{[^{}]*\})\s*(?=\{)"
    r"|(?=\{\s*\\color\b)"
)
_COLOUR = re.compile(r"\\color\s*\{[^{}]*\}")
_ARGUMENT_PLACE = re.compile(r"(?:[_^}]|\\(?:[dt]?frac|sqrt|binom))\s*$")
_NUMBER = re.compile(r"(?:\\q?quad|\\eqno|[,.])\s*\((\d[\w.]{0,6})\)$")
_NUMBER_AFTER = re.compile(r"[\s.]{0,6}\((\d[\w.]{0,6})\)")
_REACH = 240  # characters of the words around a formula that are kept


@dataclass(frozen=True)
class Event:
    kind: Literal["display", "inline", "directive", "scope", "unclosed"]
    source: Traced
    labels: tuple[str, ...] = ()
    before: str = ""
    after: str = ""
    gap: str = ""  # the words since the last event


class _Closers:
    """Remembers each search, so that many openers without a closer cost one pass."""

    def __init__(self, text: str) -> None:
        self.text, self.found = text, dict[str, int]()

    def after(self, closer: str, position: int) -> int | None:
        if self.found.get(closer, -1) < position:
            end = self.text.find(closer, position)
            while end > 0 and self.text[end - 1] == "\\" != self.text[end - 2]:
                end = self.text.find(closer, end + 1)
            self.found[closer] = len(self.text) if end < 0 else end
        return self.found[closer] if self.found[closer] < len(self.text) else None


def events(source: Traced) -> Iterator[Event]:
    position, done, text, closers = 0, 0, source.text, _Closers(source.text)
    braces = Braces(text)
    while found := _OPENER.search(text, position):
        start, position, group = found.start(), found.end(), found.lastgroup
        if group == "directive":
            position = braces.end(position) or position + 1
            yield Event("directive", source[found.end() : position])
        elif group == "scope":
            yield Event("scope", source[start:position])
        elif group:
            closer = _CLOSERS.get(found.group()) or rf"\end{{{found.group(group)}}}"
            end = closers.after(closer, position)
            if end is None or _runs_into_prose(text, position, end, group == "inline"):
                if group != "inline":
                    yield Event("unclosed", source[start:position])
                continue
            body, position = source[position:end], end + len(closer)
            gap, done = text[max(done, start - _REACH) : start], position
            if group == "inline" and not _ENVIRONMENT.search(body.text):
                yield Event("inline", body, gap=gap)
            elif body.text.strip():
                before = text[max(0, start - _REACH) : start]
                yield from _display(body, before, text[position : position + _REACH], gap)


def _runs_into_prose(text: str, start: int, end: int, is_inline: bool) -> bool:
    """Whether the delimiter is a stray one, such as the $ of a price."""
    if is_inline:
        is_long = end - start > MAX_INLINE
        return (
            is_long
            or bool(_PARAGRAPH.search(text, start, end))
            or text[end - 1 : end + 2] == "\n$$"
        )
    paragraph = _PARAGRAPH.search(text, start, min(end, start + 5 * MAX_INLINE))
    return bool(paragraph and _SENTENCE.match(text, paragraph.end() - 1, end))


def _display(display: Traced, before: str, after: str, gap: str) -> Iterator[Event]:
    hidden, braces = [], Braces(display.text)
    for inner in re.finditer(r"\\corrigenda\{", display.text):
        end = braces.end(inner.end() - 1) or inner.end()
        hidden.append((inner.start(), end))
        yield Event("directive", display[inner.end() - 1 : end])
    labels = re.findall(r"\\(?:label|tag)\*?\s*\{([^{}]*)\}", display.text)
    display = display.blanked([*hidden, *(m.span() for m in _LAYOUT.finditer(display.text))])
    if array := _ALIGNING_ARRAY.fullmatch(display.text):
        display = display.blanked([array.span(1), array.span(2)])
    display = display.blanked(_highlights(display.text))
    display = display.blanked(found.span() for found in _COLOUR.finditer(display.text))
    if number := _NUMBER.search(display.text.rstrip()):
        display = display[: number.start()]
    labels += [found.group(1) for found in (number, _NUMBER_AFTER.match(after)) if found]
    if display.text.strip():
        yield Event("display", display, tuple(labels), before, after, gap)


def _highlights(text: str) -> Iterator[tuple[int, int]]:
    """Boxes and colours with their braces, which group nothing in print."""
    braces = Braces(text)
    for found in _HIGHLIGHT.finditer(text):
        if (end := braces.end(found.end())) is None:
            continue
        is_argument = _ARGUMENT_PLACE.search(text[max(0, found.start() - 12) : found.start()])
        if not is_argument and text[end : end + 1] not in ("^", "_"):
            yield from ((found.start(), found.end() + 1), (end - 1, end))
