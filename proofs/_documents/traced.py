"""Text in which every character remembers where it was written."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from .._claims import Origin


@dataclass(frozen=True)
class Traced:
    text: str
    origins: tuple[Origin, ...]

    @staticmethod
    def of(text: str, file: str, line: int = 1, literal: bool = True) -> Traced:
        origins = []
        for offset, character in enumerate(text):
            origins.append(Origin(file, line, offset if literal else None))
            line += character == "\n"
        return Traced(text, tuple(origins))

    @staticmethod
    def standing_for(text: str, origin: Origin) -> Traced:
        """Text that is not in the file, such as a macro's body, placed where it is called."""
        return Traced(text, (origin._replace(offset=None),) * len(text))

    @staticmethod
    def joined(parts: Iterable[Traced]) -> Traced:
        parts = list(parts)
        return Traced("".join(p.text for p in parts), tuple(o for p in parts for o in p.origins))

    def __getitem__(self, part: slice) -> Traced:
        return Traced(self.text[part], self.origins[part])

    def blanked(self, spans: Iterable[tuple[int, int]]) -> Traced:
        characters = list(self.text)
        for start, end in spans:
            characters[start:end] = " " * (end - start)
        return Traced("".join(characters), self.origins)

    def stripped(self) -> Traced:
        end = len(self.text.rstrip())
        return self[len(self.text) - len(self.text.lstrip()) : end - self.text[:end].endswith("\\")]

    def place(self, index: int = 0) -> str:
        origin = self.origins[min(index, len(self.origins) - 1)]
        return f"{origin.file}:{origin.line}"


def group_end(text: str, start: int) -> int | None:
    """The position past the braced group that opens at `start`."""
    depth, position = 0, start
    while position < len(text):
        depth += (text[position] == "{") - (text[position] == "}")
        position += 2 if text[position] == "\\" else 1
        if depth == 0:
            return position
    return None
