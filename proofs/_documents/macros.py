"""Expand \\newcommand, \\def and \\DeclareMathOperator."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...symbolic._errors import InputError
from .traced import Traced, group_end

MAX_DEPTH = 40
MAX_EXPANSION = 5_000_000  # characters that macros may produce in one document
_COMMAND = re.compile(r"\\(?:[a-zA-Z@]+|.)", re.DOTALL)
_NAME = r"\*?\s*\{?\s*(\\[a-zA-Z@]+)\s*\}?\s*"
_NEW = re.compile(_NAME + r"(?:\[(\d)\]\s*)?(?:\[([^\]]*)\]\s*)?(?=\{)")
_DEF = re.compile(r"\s*(\\[a-zA-Z@]+)\s*((?:#\d)*)\s*(?=\{)")
_BLANK = re.compile(r"\s*")
_DEFINERS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareMathOperator", r"\def")


@dataclass(frozen=True)
class Macro:
    count: int
    default: str | None
    body: str


class Expander:
    def __init__(self) -> None:
        self.macros: dict[str, Macro] = {}
        self.produced = 0

    def expand(self, source: Traced, depth: int = 0) -> Traced:
        parts, done, position, text = [], 0, 0, source.text
        while found := _COMMAND.search(text, position):
            name, position = found.group(), found.end()
            if name in _DEFINERS and (end := self._define(name, text, position)):
                parts.append(source[done : found.start()])
                done = position = end
            elif name in self.macros and (
                call := self._call(source, found.start(), position, name)
            ):
                body, end = call
                self.produced += len(body.text) + 1
                if depth >= MAX_DEPTH or self.produced > MAX_EXPANSION:
                    raise InputError(f"{source.place(found.start())}: {name} expands without end")
                parts += [source[done : found.start()], self.expand(body, depth + 1)]
                done = position = end
        return Traced.joined([*parts, source[done:]]) if parts else source

    def _define(self, definer: str, text: str, position: int) -> int | None:
        found = (_DEF if definer == r"\def" else _NEW).match(text, position)
        end = group_end(text, found.end()) if found else None
        if not found or end is None:
            return None
        name, body = found.group(1), text[found.end() + 1 : end - 1]
        if definer == r"\def":
            macro = Macro(found.group(2).count("#"), None, body)
        elif definer == r"\DeclareMathOperator":
            macro = Macro(0, None, rf"\operatorname{{{body}}}")
        else:
            macro = Macro(int(found.group(2) or 0), found.group(3), body)
        # One that programs TeX, or wraps the old meaning of its own name, is left as it is written.
        is_program = re.search(r"@|\\if|\\expandafter|\\csname", body) or (
            definer == r"\renewcommand" and name in _COMMAND.findall(body)
        )
        if not is_program and not (definer == r"\providecommand" and name in self.macros):
            self.macros[name] = macro
        return end

    def _call(
        self, source: Traced, start: int, position: int, name: str
    ) -> tuple[Traced, int] | None:
        macro, text, origin = self.macros[name], source.text, source.origins[start]
        arguments = []
        if macro.default is not None:
            close = text.find("]", position) if text.startswith("[", position) else -1
            given = (
                source[position + 1 : close]
                if close > 0
                else Traced.standing_for(macro.default, origin)
            )
            arguments, position = [given], max(position, close + 1)
        while len(arguments) < macro.count:
            position = _BLANK.match(text, position).end()  # type: ignore[union-attr]
            braced, command = text.startswith("{", position), _COMMAND.match(text, position)
            end = (
                group_end(text, position) if braced else command.end() if command else position + 1
            )
            if end is None or end > len(text):
                return None
            arguments.append(source[position + braced : end - braced])
            position = end
        parts = []
        for piece in re.split(r"(#\d)", macro.body):
            if re.fullmatch(r"#\d", piece) and 0 < int(piece[1]) <= len(arguments):
                parts.append(arguments[int(piece[1]) - 1])
            else:
                # A blank keeps a command at the end from swallowing the next letter.
                parts.append(
                    Traced.standing_for(
                        piece + " " * bool(re.search(r"\\[a-zA-Z]+$", piece)), origin
                    )
                )
        return Traced.joined(parts), position
