"""Text in which every character remembers where it was written."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from ...symbolic._errors import InputError
from .._claims import Origin


@dataclass(frozen=True)
class Traced:
    text: str
    origins: tuple[Origin, ...]

    @staticmethod
    def of(text: str, file: str) -> Traced:
        origins, line = [], 1
        for offset, character in enumerate(text):
            origins.append(Origin(file, line, offset))
            line += character == "\n"
        return Traced(text, tuple(origins))

    @staticmethod
    def standing_for(text: str, origin: Origin) -> Traced:
        """Text that is not in the file, such as a macro's body, placed where it is called."""
        return Traced(text, (origin._replace(offset=None),) * len(text))

    @staticmethod
    def joined(parts: Iterable[Traced]) -> Traced:
        parts = list(parts)
        return Traced(
            "".join(p.text for p in parts), tuple(chain.from_iterable(p.origins for p in parts))
        )

    def __getitem__(self, part: slice) -> Traced:
        return Traced(self.text[part], self.origins[part])

    def blanked(self, spans: Iterable[tuple[int, int]]) -> Traced:
        characters = list(self.text)
        for start, end in spans:
            characters[start:end] = " " * len(characters[start:end])
        return Traced("".join(characters), self.origins)

    def stripped(self) -> Traced:
        end = len(self.text.rstrip())
        return self[len(self.text) - len(self.text.lstrip()) : end - self.text[:end].endswith("\\")]

    def place(self, index: int = 0) -> str:
        origin = self.origins[min(index, len(self.origins) - 1)]
        return f"{origin.file}:{origin.line}"


class Braces:
    """Pairs all the braces of a text in one pass, so that unclosed ones cost no more."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def _ends(self) -> dict[int, int]:
        ends, opened = {}, []
        for found in re.finditer(r"\\.|[{}]", self.text, re.DOTALL):
            if found.group() == "{":
                opened.append(found.start())
            elif found.group() == "}" and opened:
                ends[opened.pop()] = found.end()
        return ends

    def end(self, start: int) -> int | None:
        """The position past the braced group that opens at `start`."""
        return self._ends.get(start)


def hiding(source: Traced, hidden: list[tuple[int, int]], directive: re.Pattern[str]) -> Traced:
    """Blank comments and code. A directive survives its comment, as \\corrigenda{...}."""
    blank, parts, done = source.blanked(hidden), [], 0
    for start, end in hidden:
        if found := directive.fullmatch(source.text, start, end):
            marked = rf"\corrigenda{{{found.group(1).strip()}}}"
            if Braces(marked).end(marked.index("{")) != len(marked):
                raise InputError(f"{source.place(start)}: the braces in this comment do not match")
            parts += [blank[done:start], Traced.standing_for(marked, source.origins[start])]
            done = end
    return Traced.joined([*parts, blank[done:]]) if parts else blank
