"""Text and CSV files, as people save them."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from ..symbolic._errors import InputError

MAX_BYTES = 20 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)  # fmt: skip


def read_text(path: Path) -> str:
    """The text with \\n for every line end."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: a file is limited to {MAX_BYTES // 2**20} MiB")
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1] or ["utf-8", "cp1252"]
    if b"\0" in data[:2] and len(encodings) > 1:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and not data.decode(encoding, "ignore").isascii():
                line = data.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{path}:{line}: a byte here is not UTF-8; save the file as UTF-8"
                ) from None
            continue
        if "\0" not in text:
            return re.sub(r"\r\n?", "\n", text)
    raise InputError(f"{path}: this is not text in UTF-8, UTF-16 or Windows-1252")


def read_csv(path: Path, headers: Sequence[str] | None) -> tuple[dict[str, str], ...]:
    """The rows below the first one that has all of `headers`, with cells as they are printed.

    Without `headers`, they are the widest row above the numbers.
    """
    text = read_text(path)
    headers = _own_headers(path, text) if headers is None else headers
    nearest = list(headers)
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, strict=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            if delimiter in text:
                raise InputError(f"{path}:{reader.line_num}: {error}") from None
            continue
        for position, (line, row) in enumerate(rows[:20]):
            places = {header: _places(header, row) for header in headers}
            if all(places.values()):
                if repeated := [header for header, found in places.items() if len(found) > 1]:
                    raise InputError(f"{path}:{line}: two columns are named {repeated[0]}")
                body = [
                    entry for entry in rows[position + 1 :] if any(entry[1]) and entry[1] != row
                ]
                if not body:
                    raise InputError(f"{path}:{line}: no rows follow the header")
                return tuple(_row(path, entry, places, len(row), delimiter) for entry in body)
            nearest = min(nearest, [h for h, found in places.items() if not found], key=len)
    raise InputError(f"{path}: no header row has a column named {nearest[0]}")


def _own_headers(path: Path, text: str) -> list[str]:
    delimiter = next((mark for mark in "\t;" if mark in text), ",")
    try:
        rows = list(csv.reader(text.split("\n")[:20], delimiter=delimiter))
    except csv.Error as error:
        raise InputError(f"{path}: {error}") from None
    named = ([cell.strip() for cell in row if cell.strip()] for row in rows)
    above = takewhile(lambda row: not any(re.match(r"[-−+]?[.,]?\d", cell) for cell in row), named)
    if not (headers := max(above, key=len, default=[])):
        raise InputError(f"{path}: expected a row of names, and rows of numbers below it")
    return headers


def _places(header: str, row: list[str]) -> list[int]:
    exact = [k for k, cell in enumerate(row) if cell == header]
    return exact or [k for k, cell in enumerate(row) if cell.casefold() == header.casefold()]


def _row(
    path: Path,
    entry: tuple[int, list[str]],
    places: dict[str, list[int]],
    width: int,
    delimiter: str,
) -> dict[str, str]:
    line, cells = entry
    if any(cells[width:]):
        raise InputError(
            f"{path}:{line}: this row has more cells than the header; is a comma a decimal mark?"
        )
    row = {
        header: cells[found[0]] if found[0] < len(cells) else "" for header, found in places.items()
    }
    for header, cell in row.items():
        row[header] = cell = (
            unicodedata.normalize("NFKC", cell) if re.search("[０-９]", cell) else cell
        )
        if grouped := re.fullmatch(r"[-−+]?\d{1,3}([.,\s])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", cell):
            # One point or comma alone is a decimal mark, or is ambiguous.
            is_certain = grouped.group(2) or grouped.group(3) or grouped.group(1).isspace()
            row[header] = cell = cell.replace(grouped.group(1), "") if is_certain else cell
        if re.fullmatch(r"[-−+]?\d*,\d+([eE][-−+]?\d+)?", cell):
            if delimiter == "," and re.fullmatch(r"[-−+]?[1-9]\d{0,2},\d{3}", cell):
                raise InputError(
                    f"{path}:{line}: the comma in {cell} may mark decimals or thousands"
                )
            row[header] = cell.replace(",", ".")
    return row
