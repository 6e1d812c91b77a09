"""The text of a document with the files that it includes, without its comments and its code."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from ...symbolic._errors import InputError
from .._files import read_text
from .markdown import markdown_cells, read_markdown
from .traced import Traced, hiding

SUFFIXES = (".tex", ".md", ".ipynb")
MAX_CHARACTERS = 3_000_000
MAX_INPUT_DEPTH = 20
MAX_FILES = 2000
_DIRECTIVE = re.compile(r"%+\s*corrigenda:(.*)")
_CODE = "[vV]erbatim|lstlisting|minted|comment|tikzpicture|alltt|Code|Sinput|Soutput|filecontents"
_HIDDEN = re.compile(
    rf"\\begin\{{({_CODE})\*?\}}.*?(?:\\end\{{\1\*?\}}|\Z)"
    r"|(?<!\\let)\\iffalse\b.*?(?:\\fi\b|\\else\b|\Z)"
    r"|\\(?:verb\*?|lstinline)([^a-zA-Z\s{\[])[^\n]{0,500}?\2|\\(?:url|href)\{[^{}\n]{0,500}\}"
    r"|^<<[^\n]{0,500}>>=.*?(?:^@|\Z)|^[ \t]*\\end\{document\}.*|\\[\\%]|%[^\n]*",
    re.DOTALL | re.MULTILINE,
)
_NAME = r"\{([^{}#\\]{0,500})\}"
_INPUT = re.compile(
    rf"\\(?:(?:input|include|subfile)\s*{_NAME}|input +([\w./-]+)"
    rf"|(?:sub)?import\*?{_NAME}\s*{_NAME}"
    rf"|usepackage(?:\[[^\]]{{0,500}}\])?{_NAME})"
)


@dataclass
class Reader:
    """Names are sought from `folder`, the main file's. No file outside `project` is followed."""

    folder: Path
    project: Path
    warnings: list[str] = field(default_factory=list)
    included: set[Path] = field(default_factory=set)
    size: int = 0
    files: int = 0

    def read(self, path: Path, parents: tuple[Path, ...] = ()) -> Traced:
        text, name = read_text(path), os.path.normpath(path)
        suffix, self.files = path.suffix.lower(), self.files + 1
        if self.files > MAX_FILES:
            raise InputError(f"{name}: a document is limited to {MAX_FILES} included files")
        if suffix == ".ipynb":
            cells = markdown_cells(text, name, MAX_CHARACTERS)
            return Traced.joined(map(read_markdown, cells))
        self.size += len(text)
        if self.size > MAX_CHARACTERS:
            raise InputError(f"{name}: a document is limited to {MAX_CHARACTERS} characters")
        if suffix == ".md":
            return read_markdown(Traced.of(text, name))
        hidden = [m.span() for m in _HIDDEN.finditer(text) if m.group() not in ("\\\\", "\\%")]
        source = hiding(Traced.of(text, name), hidden, _DIRECTIVE)
        return self._with_inputs(source, path, (*parents, path.resolve()))

    def _with_inputs(self, source: Traced, path: Path, parents: tuple[Path, ...]) -> Traced:
        parts, done = [], 0
        for found in _INPUT.finditer(source.text):
            parts.append(source[done : found.start()])
            done, place = found.end(), source.place(found.start())
            *pieces, packages = found.groups("")
            # A package is read only if it is the project's own, for its macros.
            names = [f"{n.strip()}.sty" for n in packages.split(",")] if packages else []
            for name in names or ["/".join(filter(None, pieces)).strip()]:
                inner = self._found(name, path, place if not packages else None)
                if inner is None or (packages and inner.resolve() in self.included):
                    continue
                if inner.resolve() in parents or len(parents) > MAX_INPUT_DEPTH:
                    raise InputError(
                        f"{place}: {name} includes itself, or nests over {MAX_INPUT_DEPTH} deep"
                    )
                self.included.add(inner.resolve())
                end = Traced.standing_for("\n", source.origins[found.start()])
                parts += [self.read(inner, parents), end]
        return Traced.joined([*parts, source[done:]]) if parts else source

    def _found(self, name: str, including: Path, place: str | None) -> Path | None:
        options = [
            d / f"{name}{end}" for d in (self.folder, including.parent) for end in (".tex", "")
        ]
        try:
            inside = [p for p in options if p.resolve().is_relative_to(self.project.resolve())]
            path = next((path for path in inside if path.is_file()), None)
        except (OSError, RuntimeError):
            inside, path = options, None
        if path is None and place:
            is_outside = len(inside) < len(options)
            why = (
                "is outside the document's folder, and is not read"
                if is_outside
                else "is not found"
            )
            self.warnings.append(f"{place}: {name} {why}")
        return path
