"""The macros for a document: from the files that the user names, or from those beside a chapter."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from ...symbolic._errors import InputError
from .macros import Definitions, Expander
from .texts import Reader

MAX_NEIGHBOURS = 200


def given_macros(preambles: Sequence[Path]) -> Definitions:
    expander = Expander()
    for path in preambles:
        expander.expand(Reader(path.parent, path.parent).read(path))
    return expander.macros


def borrowed_macros(path: Path, text: str, project: Path) -> tuple[Definitions, Path | None]:
    """For a chapter that is checked alone, with the file that they come from."""
    if path.suffix.lower() != ".tex" or r"\documentclass" in text:
        return {}, None
    own = re.findall(r"\\(?:(?:re)?newcommand|def|DeclareMathOperator)\W{0,3}?(\\[a-zA-Z]+)", text)
    wanted = set(re.findall(r"\\[a-zA-Z]+", text)) - set(own)
    neighbours = [
        other
        for folder in dict.fromkeys((path.parent, project))
        for other in sorted([*folder.glob("*.tex"), *folder.glob("*.sty")])[:MAX_NEIGHBOURS]
        if other.is_file() and other != path and other.resolve().is_relative_to(project.resolve())
    ]
    offers = {other: offered_macros(other.resolve()) for other in neighbours}
    # Two papers may share a folder, so the file that fits best is taken alone.
    best = max(offers, key=lambda other: len(wanted & offers[other].keys()), default=None)
    return (offers[best], best) if best and wanted & offers[best].keys() else ({}, None)


@lru_cache(maxsize=2 * MAX_NEIGHBOURS)
def offered_macros(path: Path) -> Definitions:
    """What a main file or a file of notation defines. Another chapter offers nothing."""
    try:
        text = Reader(path.parent, path.parent).read(path)
        head, has_body, _ = text.text.partition(r"\begin{document}")
        if not has_body and re.search(r"^\s*\\(?:chapter|section)\b", head, re.MULTILINE):
            return {}
        expander = Expander()
        expander.expand(text[: len(head)])
    except InputError:
        return {}
    return expander.macros
