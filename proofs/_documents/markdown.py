"""The text of a Markdown file or a notebook, with its code blanked."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from markdown_it import MarkdownIt

from ...symbolic._errors import InputError
from .._claims import Origin
from .traced import Traced, hiding

_HIDDEN = re.compile(
    r"<!--.*?(?:-->|\Z)|<(pre|code|script)\b.*?(?:</\1>|\Z)|(?<!`)(`++)[^`\n]++\2", re.DOTALL
)
_DIRECTIVE = re.compile(r"<!--\s*corrigenda:(.*?)-->", re.DOTALL)
_QUOTE_MARKS = re.compile(r"^(?: {0,3}>)+", re.MULTILINE)
_MATH_FENCES = ("math", "{math}")
# Spellings that Markdown needs, and TeX of the same length that they stand for.
_ESCAPES = {"&lt;": " <  ", "&gt;": " >  ", "&amp;": "  &  ", r"\\[": r" \[", r"\\]": r" \]"}
_ESCAPE = re.compile(r"&(?:lt|gt|amp);|(?<!\S)\\\\\[(?!\s*-?[\d.]+\s*[a-z]{2}\])|\\\\\](?!\S)")
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"(\s*:)?')
_JSON_CHARACTER = re.compile(r"\\ud[89ab]..\\ud[c-f]..|\\u....|\\.|.", re.IGNORECASE)


def read_markdown(source: Traced) -> Traced:
    text = source.text
    starts = [0, *(found.end() for found in re.finditer("\n", text)), len(text)]
    characters = list(_ESCAPE.sub(lambda found: _ESCAPES[found.group()], text))

    def overwrite(start: int, end: int, mark: str = "") -> None:
        characters[start:end] = mark.ljust(end - start)[: end - start]

    # An indented line is more often part of a display than code, so only fences count.
    for token in MarkdownIt("commonmark").disable(["code", "inline"]).parse(text):
        first, last = token.map or (0, 0)
        if token.type == "blockquote_open" and _is_quotation(text, starts[first]):
            for marks in _QUOTE_MARKS.finditer(text, starts[first], starts[last]):
                overwrite(*marks.span())
        elif token.type == "fence" and token.info.strip() not in _MATH_FENCES:
            overwrite(starts[first], starts[last])
        elif token.type == "fence":
            for row in range(first, last):
                if row in (first, last - 1) or re.match(
                    r"\s*:\w+:", text[starts[row] : starts[row + 1]]
                ):
                    overwrite(starts[row], starts[row + 1], "$$" * (row in (first, last - 1)))
    source = Traced("".join(characters), source.origins)
    return hiding(source, [found.span() for found in _HIDDEN.finditer(source.text)], _DIRECTIVE)


def _is_quotation(text: str, start: int) -> bool:
    """A row of a display may open with > too."""
    paragraph = text[max(0, start - 2000) : start].rpartition("\n\n")[2]
    return paragraph.count("$$") % 2 == 0 and paragraph.count(r"\begin") == paragraph.count(r"\end")


def markdown_cells(text: str, name: str, limit: int) -> Iterator[Traced]:
    """Places are those in the JSON file, since that is what an editor or git shows."""
    literals: list[tuple[int, int]] = []

    def numbered(found: re.Match[str]) -> str:
        if found.group(1) or found.group() == '"markdown"':
            return found.group()
        literals.append(found.span())
        return str(len(literals) - 1)

    try:
        json.loads(text)
        cells = json.loads(_JSON_STRING.sub(numbered, text))["cells"]
        sources = [cell["source"] for cell in cells if cell["cell_type"] == "markdown"]
        rows = [
            [
                literals[row]
                for row in (rows if isinstance(rows, list) else [rows])
                if row != "markdown"
            ]
            for rows in sources
        ]
    except json.JSONDecodeError as error:
        raise InputError(f"{name}:{error.lineno}: not a notebook: {error.msg}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(
            f"{name}: not a notebook in format 4, with cells and their source"
        ) from None
    if sum(end - start for cell in rows for start, end in cell) > limit:
        raise InputError(f"{name}: a document is limited to {limit} characters")
    position, line = 0, 1
    for cell in rows:
        parts = []
        for start, end in cell:
            line, position = line + text.count("\n", position, start), start
            offsets = (m.start() for m in _JSON_CHARACTER.finditer(text, start + 1, end - 1))
            origins = tuple(Origin(name, line, offset) for offset in offsets)
            parts.append(Traced(json.loads(text[start:end]).replace("\r", " "), origins))
        yield Traced.joined([*parts, Traced.standing_for("\n\n", Origin(name, line, None))])
