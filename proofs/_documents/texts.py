"""The text of a .tex, .md or .ipynb file, without its comments and its code."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from markdown_it import MarkdownIt

from ...symbolic._errors import InputError
from .._files import read_text
from .traced import Traced

SUFFIXES = (".tex", ".md", ".ipynb")
MAX_CHARACTERS = 3_000_000
MAX_INPUT_DEPTH = 20
# A directive survives its comment as \corrigenda{...}.
_TEX_DIRECTIVE = re.compile(r"%\s*corrigenda:(.*)")
_TEX_HIDDEN = re.compile(
    r"\\begin\{(verbatim|lstlisting|minted|comment|tikzpicture)\*?\}.*?\\end\{\1\*?\}"
    r"|\\iffalse\b.*?\\fi\b|\\verb\*?([^a-zA-Z\s])[^\n]*?\2|\\[\\%]|%[^\n]*",
    re.DOTALL,
)
_INLINE_HIDDEN = re.compile(r"<!--.*?-->|(`+)[^`\n]+\1", re.DOTALL)
_INPUT = re.compile(r"\\(?:input|include)\s*\{([^{}#\\]*)\}")


@dataclass
class Reader:
    """`folder` is the project's: no file outside it is followed."""

    folder: Path
    warnings: list[str] = field(default_factory=list)
    included: set[Path] = field(default_factory=set)
    size: int = 0

    def read(self, path: Path, parents: tuple[Path, ...] = ()) -> Traced:
        text, name = read_text(path), os.path.normpath(path)
        suffix = path.suffix.lower()
        traced = _notebook(text, name) if suffix == ".ipynb" else None
        self.size += len(traced.text if traced else text)
        if self.size > MAX_CHARACTERS:
            raise InputError(f"{name}: a document is limited to {MAX_CHARACTERS} characters")
        if traced or suffix == ".md":
            return _markdown(traced or Traced.of(text, name))
        return self._with_inputs(_tex(Traced.of(text, name)), (*parents, path.resolve()))

    def read_preamble(self, path: Path) -> Traced:
        return self._with_inputs(_tex(Traced.of(read_text(path), str(path))), (path.resolve(),))

    def _with_inputs(self, source: Traced, parents: tuple[Path, ...]) -> Traced:
        parts, done = [], 0
        for found in _INPUT.finditer(source.text):
            name, place = found.group(1).strip(), source.place(found.start())
            options = [self.folder / f"{name}.tex", self.folder / name]
            parts.append(source[done : found.start()])
            done = found.end()
            if not all(path.resolve().is_relative_to(self.folder.resolve()) for path in options):
                self.warnings.append(
                    f"{place}: {name} is outside the document's folder, and is not read"
                )
            elif (path := next((path for path in options if path.is_file()), None)) is None:
                self.warnings.append(f"{place}: {name} is not found")
            elif path.resolve() in parents or len(parents) > MAX_INPUT_DEPTH:
                raise InputError(
                    f"{place}: {name} includes itself, or nests more than {MAX_INPUT_DEPTH} deep"
                )
            else:
                self.included.add(path.resolve())
                parts += [
                    self.read(path, parents),
                    Traced.standing_for("\n", source.origins[found.start()]),
                ]
        return Traced.joined([*parts, source[done:]])


def _tex(source: Traced) -> Traced:
    hidden = [
        m.span() for m in _TEX_HIDDEN.finditer(source.text) if m.group() not in ("\\\\", "\\%")
    ]
    return _keeping_directives(source, hidden, _TEX_DIRECTIVE)


def _markdown(source: Traced) -> Traced:
    starts = [0, *(found.end() for found in re.finditer("\n", source.text)), len(source.text)]
    blocks = []
    # An indented line is more often part of a display than code, so only fences count.
    for token in MarkdownIt("commonmark").disable("code").parse(source.text):
        if token.type == "fence" and token.map:
            first, last = token.map
            if token.info.strip() != "math":
                blocks.append((starts[first], starts[last]))
            else:
                source = _as_display(
                    source, (starts[first], starts[first + 1]), (starts[last - 1], starts[last])
                )
    source = source.blanked(blocks)
    hidden = [found.span() for found in _INLINE_HIDDEN.finditer(source.text)]
    return _keeping_directives(source, hidden, re.compile(r"<!--\s*corrigenda:(.*?)-->", re.DOTALL))


def _as_display(source: Traced, *fences: tuple[int, int]) -> Traced:
    text = source.text
    for start, end in fences:
        text = text[:start] + "$$".ljust(end - start)[: end - start] + text[end:]
    return Traced(text, source.origins)


def _keeping_directives(
    source: Traced, hidden: list[tuple[int, int]], pattern: re.Pattern[str]
) -> Traced:
    blank, parts, done = source.blanked(hidden), [], 0
    for start, end in hidden:
        if directive := pattern.fullmatch(source.text, start, end):
            marked = rf"\corrigenda{{{directive.group(1).strip()}}}"
            parts += [blank[done:start], Traced.standing_for(marked, source.origins[start])]
            done = end
    return Traced.joined([*parts, blank[done:]])


def _notebook(text: str, name: str) -> Traced:
    """The Markdown cells. Lines are those of the JSON file, where a row of a cell can be found."""
    try:
        cells = [
            cell["source"] for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown"
        ]
        rows = [row for cell in cells for row in (*"".join(cell).splitlines(True), "\n\n")]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{name}: not a notebook in format 4: {error}") from None
    parts, position, line = [], 0, 1
    for row in rows:
        spellings = (
            json.dumps(row.rstrip("\n"), ensure_ascii=plain)[1:-1] for plain in (False, True)
        )
        found = max(text.find(spelling, position) for spelling in spellings) if row.strip() else -1
        if found >= 0:
            line, position = line + text.count("\n", position, found), found
        parts.append(Traced.standing_for(row, Traced.of(" ", name, line).origins[0]))
    return Traced.joined([*parts, Traced.of("\n", name, line, literal=False)])
