"""Expand the macros and environments that a document defines."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from ...symbolic._errors import InputError
from .traced import Braces, Traced

MAX_DEPTH = 40
MAX_EXPANSION = 3_000_000  # characters that macros may produce in one document
MAX_CALLS = 100_000
MAX_RESULT = 200_000  # characters from one call
_COMMAND = re.compile(r"\\(?:begin|end)\{[\w*]+\}|\\(?:[a-zA-Z@]+|.)", re.DOTALL)
_NAME = r"\*?\s*+\{?\s*+(\\[a-zA-Z@]+|\\[^a-zA-Z\s])\s*+\}?\s*+"
_ARGUMENTS = r"(?:\[(\d)\]\s*+)?(?:\[([^\]]{0,200})\]\s*+)?"
_BLANK = re.compile(r"\s*")
_PROGRAM = re.compile(r"@(?!\{)|\\if(?!f\b)|\\expandafter|\\csname|\\If[A-Z]")
_OPENS_MATHEMATICS = re.compile(r"\$\$|\\\[|\\begin\{(?:equation|align|gather|multline|eqnarray)")


@dataclass(frozen=True)
class Macro:
    body: Traced | str
    count: int = 0
    default: str | None = None
    is_delimiter: bool = False  # it may be followed by a star or a size


Definitions = dict[str, Macro]


def _command(head: re.Match[str], groups: list[Traced]) -> Definitions:
    return {head[1]: Macro(groups[0], int(head[2] or 0), head[3])}


def _document_command(head: re.Match[str], groups: list[Traced]) -> Definitions:
    shape = re.fullmatch(r"(?:O\{([^{}]*)\})?(m*)", groups[0].text.replace(" ", ""))
    count = len(shape[2]) + (shape[1] is not None) if shape else 0
    return {head[1]: Macro(groups[1], count, shape[1])} if shape else {}


def _environment(head: re.Match[str], groups: list[Traced]) -> Definitions:
    if not _OPENS_MATHEMATICS.search(groups[0].text):
        return {}
    opening = Macro(groups[0].text, int(head[2] or 0), head[3])
    return {rf"\begin{{{head[1]}}}": opening, rf"\end{{{head[1]}}}": Macro(groups[1].text)}


def _delimiter(head: re.Match[str], groups: list[Traced]) -> Definitions:
    body = rf"\left{groups[0].text} #1\right{groups[1].text}"
    return {head[1]: Macro(body, 1, is_delimiter=True)}


# What follows each defining command, how many braced groups follow that, and what they define.
_Definer = tuple[str, int, Callable[[re.Match[str], list[Traced]], Definitions]]
_FORMS: dict[str, _Definer] = {
    "newcommand renewcommand providecommand DeclareRobustCommand": (
        _NAME + _ARGUMENTS,
        1,
        _command,
    ),
    "def gdef edef": (
        r"\s*(\\[a-zA-Z@]+)\s*((?:#\d)*)",
        1,
        lambda head, groups: {head[1]: Macro(groups[0], head[2].count("#"))},
    ),
    "DeclareMathOperator": (
        _NAME,
        1,
        lambda head, groups: {head[1]: Macro(rf"\operatorname{{{groups[0].text}}}")},
    ),
    "DeclarePairedDelimiter": (_NAME, 2, _delimiter),
    "NewDocumentCommand RenewDocumentCommand": (_NAME, 2, _document_command),
    "newenvironment renewenvironment": (r"\s*\{([\w*]+)\}\s*" + _ARGUMENTS, 2, _environment),
}
_DEFINERS = {f"\\{name}": form for names, form in _FORMS.items() for name in names.split()}
_LET = re.compile(r"\s*(\\[a-zA-Z@]+)\s*=?\s*(\\[a-zA-Z@]+)")
_SIZE = re.compile(r"\*|\[\\[bB]igg?\]")


class Expander:
    def __init__(self, macros: Definitions | None = None) -> None:
        self.macros = dict(macros or {})
        self.produced = self.calls = 0

    def expand(self, source: Traced, depth: int = 0) -> Traced:
        parts, done, position, braces = [], 0, 0, Braces(source.text)
        while found := _COMMAND.search(source.text, position):
            name, position = found.group(), found.end()
            if end := self._define(name, source, position, braces):
                parts.append(source[done : found.start()])
                done = position = end
            elif name in self.macros and (call := self._call(source, found, braces)):
                body, end = call
                self.produced, self.calls = self.produced + len(body.text), self.calls + 1
                is_too_much = self.produced > MAX_EXPANSION or self.calls > MAX_CALLS
                if depth >= MAX_DEPTH or is_too_much or len(body.text) > MAX_RESULT:
                    place = source.place(found.start())
                    raise InputError(f"{place}: {name} expands without end, or past the limits")
                parts += [source[done : found.start()], self.expand(body, depth + 1)]
                done = position = end
        return Traced.joined([*parts, source[done:]]) if parts else source

    def _define(self, definer: str, source: Traced, position: int, braces: Braces) -> int | None:
        """The end of the definition that starts here, if one does."""
        if definer == r"\let" and (alias := _LET.match(source.text, position)):
            self.macros[alias[1]] = self.macros.get(alias[2], Macro(alias[2]))
            if alias[2] in (r"\relax", r"\undefined", alias[1]) or _PROGRAM.search(alias[0]):
                del self.macros[alias[1]]
            return alias.end()
        if definer not in _DEFINERS:
            return None
        pattern, count, build = _DEFINERS[definer]
        if not (head := re.compile(pattern).match(source.text, position)):
            return None
        groups, position = list[Traced](), head.end()
        while len(groups) < count:
            if not (argument := _argument(source, position, braces)):
                return None
            groups.append(argument[0])
            position = argument[1]
        if definer.endswith("def") and not source.text[head.end() : position].lstrip().startswith(
            "{"
        ):
            return None  # its arguments are delimited, which takes TeX itself
        for name, macro in build(head, groups).items():
            if self._is_program(name, macro, definer):
                self.macros.pop(name, None)
            elif not (definer == r"\providecommand" and name in self.macros):
                self.macros[name] = macro
        return position

    def _is_program(self, name: str, macro: Macro, definer: str) -> bool:
        """One that programs TeX, or wraps the old meaning of its own name, is left as written."""
        body = macro.body if isinstance(macro.body, str) else macro.body.text
        used = _COMMAND.findall(body)
        wraps = any(other in self.macros and self.macros[other].body == name for other in used)
        return bool(_PROGRAM.search(body)) or wraps or (name in used and definer != r"\def")

    def _call(
        self, source: Traced, call: re.Match[str], braces: Braces
    ) -> tuple[Traced, int] | None:
        macro, text, position = self.macros[call.group()], source.text, call.end()
        origin, arguments = source.origins[call.start()], []
        if macro.is_delimiter and (size := _SIZE.match(text, position)):
            position = size.end()
        if macro.default is not None:
            close = (
                text.find("]", position, position + 500) if text.startswith("[", position) else -1
            )
            default = Traced.standing_for(macro.default, origin)
            arguments = [source[position + 1 : close] if close > 0 else default]
            position = max(position, close + 1)
        while len(arguments) < macro.count:
            if not (argument := _argument(source, position, braces)):
                return None
            arguments.append(argument[0])
            position = argument[1]
        body = macro.body
        # A slip in an equation that a macro holds is in its definition. Any other is at its call.
        if isinstance(body, str) or not re.search(r"\w\s*=|=\s*[\w(]", body.text):
            body = Traced.standing_for(body if isinstance(body, str) else body.text, origin)
        parts, done = [], 0
        for slot in re.finditer(r"#(\d)", body.text):
            if 0 < int(slot[1]) <= len(arguments):
                parts += [body[done : slot.start()], arguments[int(slot[1]) - 1]]
                done = slot.end()
        spaced = []
        for part in (*parts, body[done:]):
            # A blank keeps a command at the end from swallowing the next letter.
            is_open = re.search(r"\\[a-zA-Z]+$", part.text[-40:])
            spaced += [part, Traced.standing_for(" " * bool(is_open), origin)]
        return Traced.joined(spaced), position


def _argument(source: Traced, position: int, braces: Braces) -> tuple[Traced, int] | None:
    """A braced group without its braces, or else one token, and the position past it."""
    blank = _BLANK.match(source.text, position)
    position = blank.end() if blank else position
    if source.text.startswith("{", position):
        end = braces.end(position)
        return (source[position + 1 : end - 1], end) if end else None
    command = _COMMAND.match(source.text, position)
    end = command.end() if command else position + 1
    return (source[position:end], end) if end <= len(source.text) else None
