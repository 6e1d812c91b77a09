"""Load a claims file. Whatever is wrong with it is reported with its line."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..symbolic._errors import InputError
from ._claims import Claim, Column, Source, Table, Witness
from ._files import read_csv, read_text

FORMAT_VERSION = 1
PAPERS = Path(__file__).parent / "papers"

_CONTEXT: dict[str, type] = {"assume": list, "define": list}
_WITNESS = {
    "exists": str,
    "over": str,
    "minimises": str,
    "solves": str,
    "slope": str,
    "unique": bool,
}
_STEP = {
    "id": str,
    "tex": str,
    "uses": list,
    "cited": str,
    "note": str,
    "refers": str,
    "context": list,
}
_KEYS: dict[str, dict[str, type]] = {
    "file": {
        "version": int, "title": str, "context": dict, "claim": list, "table": list,
        "exports": list, "document": str, **_CONTEXT,
    },
    "context": _CONTEXT,
    "claim": {**_STEP, **_WITNESS, **_CONTEXT, "step": list, "label": str},
    "step": {**_STEP, **_WITNESS, **_CONTEXT},
    "table": {
        "id": str, "file": str, "keys": dict, "given": dict, "column": list, "columns_of": str,
        "context": list, "extracted": bool, **_CONTEXT,
    },
    "column": {"name": str, "tex": str, **_WITNESS},
}  # fmt: skip
_TYPE_NAMES = {
    str: "a string",
    list: "a list",
    dict: "a table",
    bool: "true or false",
    int: "an integer",
}
_NESTED = ("claim", "table", "step", "column")


def bundled_papers() -> dict[str, Path]:
    return {path.parent.name: path for path in sorted(PAPERS.glob("*/claims.toml"))}


def load(path: Path, shown_as: str | None = None) -> Source:
    loader, data = _opened(path, shown_as)
    return loader.source(data)


def definitions_in(target: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The assumptions and definitions of FILE or FILE:CONTEXT,CONTEXT, or of a bundled paper."""
    file, _, named = target.rpartition(":")
    if not file or Path(target).exists():
        file, named = target, ""
    loader, data = _opened(
        Path(file) if Path(file).exists() else bundled_papers().get(file, Path(file)), file
    )
    top, base = loader.top(data)
    contexts = named.split(",") if named else top.get("exports", [])
    around = loader.surroundings({"context": contexts}, base, 1)
    return around["assume"], around["define"]


def _opened(path: Path, shown_as: str | None) -> tuple[_Loader, dict[str, Any]]:
    name, text = shown_as or str(path), read_text(path)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = "; put LaTeX in 'single quotes', where \\ is an ordinary character" * (
            "\\" in str(error) or "hex" in str(error)
        )
        raise InputError(f"{name}: not valid TOML: {error}{hint}") from None
    except RecursionError:
        raise InputError(f"{name}: not valid TOML: it is nested too deeply") from None
    return _Loader(path, name, text), data


class _Loader:
    def __init__(self, path: Path, name: str, text: str) -> None:
        self.path, self.name, self.lines = path, name, text.split("\n")
        self.contexts: dict[str, dict[str, Any]] = {}
        self.headers: dict[str, list[int]] = {}
        for number, line in enumerate(self.lines, 1):
            if header := re.match(r"\s*\[\[?\s*([\w.-]+)\s*\]", line):
                self.headers.setdefault(header.group(1), []).append(number)

    def next_header(self, kind: str, fallback: int = 1) -> int:
        return self.headers[kind].pop(0) if self.headers.get(kind) else fallback

    def line_of(self, key: str, start: int) -> int:
        for number in range(start, len(self.lines) + 1):
            if re.search(
                rf"(^|[{{,])\s*[\"']?{re.escape(key)}[\"']?\s*=|^\s*\[+(\w+\.)?{re.escape(key)}\b",
                self.lines[number - 1],
            ):
                return number
        return start

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}:{line}: {cause}")

    def checked(self, entry: Any, kind: str, start: int) -> dict[str, Any]:
        if not isinstance(entry, dict):
            raise self.error(start, f"a {kind} is a table, such as [[{kind}]]")
        allowed, result = _KEYS[kind], {}
        for key, value in entry.items():
            line = self.line_of(key, start)
            if key not in allowed:
                close = get_close_matches(key.lower(), allowed, 1)
                advice = (
                    f"did you mean `{close[0]}`?"
                    if close
                    else f"a {kind} takes {', '.join(allowed)}"
                )
                raise self.error(line, f"unknown key `{key}`; {advice}")
            if allowed[key] is list and isinstance(value, str):
                value = [value]
            if key in ("id", "refers", "label") and type(value) is int:
                value = str(value)
            if type(value) is not allowed[key]:
                raise self.error(
                    line,
                    f"`{key}` must be {_TYPE_NAMES[allowed[key]]}"
                    + f", as in [[{key}]]" * (key in _NESTED),
                )
            texts: list[Any] = (
                value
                if isinstance(value, list) and key not in _NESTED
                else [value] * isinstance(value, str)
            )
            if not all(isinstance(text, str) for text in texts):
                raise self.error(line, f"`{key}` must be a list of strings")
            if any(
                re.search(r"[\b\f]|[\t\r\n](?:imes|heta|au|ext|an|frac|ho|ight|u|e|eq)\b", text)
                for text in texts
            ):
                raise self.error(
                    line, "in \"double quotes\" TOML takes \\ as an escape; use 'single quotes'"
                )
            result[key] = value
        return result

    def top(self, data: dict[str, Any]) -> tuple[dict[str, Any], dict[str, tuple[str, ...]]]:
        """The file's own keys, and what it assumes and defines for every claim."""
        top = self.checked(data, "file", 1)
        if top.get("version", FORMAT_VERSION) != FORMAT_VERSION:
            raise self.error(
                self.line_of("version", 1),
                f"this release reads version {FORMAT_VERSION} of the format",
            )
        for name, entry in top.get("context", {}).items():
            self.contexts[name] = self.checked(
                entry, "context", self.next_header(f"context.{name}")
            )
        return top, {key: tuple(top.get(key, ())) for key in _CONTEXT}

    def source(self, data: dict[str, Any]) -> Source:
        top, base = self.top(data)
        claims: list[Claim] = []
        for number, entry in enumerate(top.get("claim", []), 1):
            claims += self.claims(entry, str(number), base)
        tables: dict[str, Table] = {}
        for entry in top.get("table", []):
            table = self.table(entry, base, tables)
            tables[table.id] = table
        if not claims and not tables and "document" not in top:
            raise self.error(1, "there is no [[claim]] and no [[table]] in this file")
        for claim in claims:
            if claim.label and ("document" not in top or claim.tex or claim.uses or claim.witness):
                raise self.error(
                    claim.line or 1, "`label` needs `document` at the top, and takes only a context"
                )
        return Source(
            top.get("title"),
            tuple(self.linked(claims)),
            tables=tuple(tables.values()),
            document=top.get("document"),
            shared=(base["assume"], base["define"]),
        )

    def surroundings(
        self, entry: Mapping[str, Any], outer: Mapping[str, tuple[str, ...]], start: int
    ) -> dict[str, tuple[str, ...]]:
        layers = [outer]
        for name in entry.get("context", []):
            if name not in self.contexts:
                raise self.error(self.line_of("context", start), f"there is no [context.{name}]")
            layers.append(self.contexts[name])
        return {
            key: tuple(
                dict.fromkeys(tex for layer in (*layers, entry) for tex in layer.get(key, ()))
            )
            for key in _CONTEXT
        }

    def witness(self, entry: Mapping[str, Any], start: int) -> Witness | None:
        if not entry.keys() & _WITNESS.keys():
            return None
        if not {"exists", "over"} <= entry.keys() or ("minimises" in entry) == ("solves" in entry):
            raise self.error(
                start, "`exists` goes with `over`, and with one of `minimises` and `solves`"
            )
        optional = (entry.get(key) for key in ("minimises", "solves", "slope"))
        return Witness(entry["exists"], entry["over"], *optional, entry.get("unique", False))  # type: ignore[call-arg,arg-type]

    def claim(
        self, entry: Mapping[str, Any], name: str, around: Mapping[str, tuple[str, ...]], start: int
    ) -> Claim:
        witness = self.witness(entry, start)
        if not (
            entry.get("tex", "").strip() or witness or entry.keys() & {"cited", "refers", "label"}
        ):
            raise self.error(start, "this claim has no `tex`")
        return Claim(
            name, entry.get("tex", ""), around["assume"], around["define"], witness,
            tuple(entry.get("uses", ())), None, entry.get("cited"), entry.get("note"),
            entry.get("refers"), (), self.name,
            self.line_of("tex", start) if "tex" in entry else start, entry.get("label"),
        )  # fmt: skip

    def claims(self, raw: Any, default_id: str, base: Mapping[str, tuple[str, ...]]) -> list[Claim]:
        """A claim, after its steps. Each step may use those before it."""
        start = self.next_header("claim")
        entry = self.checked(raw, "claim", start)
        name, around = (
            entry.get("id", f"label {entry['label']}" if "label" in entry else default_id),
            self.surroundings(entry, base, start),
        )
        main, steps = self.claim(entry, name, around, start), list[Claim]()
        for number, raw_step in enumerate(entry.get("step", []), 1):
            line = self.next_header("claim.step", start)
            step = self.checked(raw_step, "step", line)
            stated = self.claim(
                step,
                f"{name}/{step.get('id', number)}",
                self.surroundings(step, around, line),
                line,
            )
            uses = (
                stated.uses if "uses" in step else (*main.uses, *(earlier.id for earlier in steps))
            )
            steps.append(replace(stated, uses=uses, step_of=name))
        return [*steps, replace(main, uses=(*main.uses, *(step.id for step in steps)))]

    def linked(self, claims: list[Claim]) -> list[Claim]:
        by_id: dict[str, Claim] = {}
        for claim in claims:
            if by_id.setdefault(claim.id, claim) is not claim:
                raise self.error(
                    claim.line or 1,
                    f"the id `{claim.id}` is already used on line {by_id[claim.id].line}",
                )
        for claim in claims:
            for name in filter(None, (*claim.uses, claim.refers)):
                if name not in by_id:
                    raise self.error(claim.line or 1, f"there is no claim with the id `{name}`")
        others = tuple((claim.id, claim.tex) for claim in claims if claim.tex and not claim.step_of)
        return [
            replace(c, tex=by_id[c.refers].tex, others=others) if c.refers else c for c in claims
        ]

    def table(
        self, raw: Any, base: Mapping[str, tuple[str, ...]], earlier: Mapping[str, Table]
    ) -> Table:
        start = self.next_header("table")
        entry = self.checked(raw, "table", start)
        if "file" not in entry or ("column" in entry) == ("columns_of" in entry):
            raise self.error(
                start, "a table needs `file`, and either [[table.column]] or `columns_of`"
            )
        name = entry.get("id", Path(entry["file"]).stem)
        if (
            name in earlier
            or entry.get("columns_of", name) not in (*earlier, name)
            or entry.get("columns_of") == name
        ):
            raise self.error(
                start, "a table needs an id of its own, and `columns_of` names an earlier table"
            )
        columns = (
            earlier[entry["columns_of"]].columns
            if "columns_of" in entry
            else tuple(self.column(c, start) for c in entry["column"])
        )
        keys, given = (
            {key: str(value) for key, value in entry.get(part, {}).items()}
            for part in ("keys", "given")
        )
        try:
            rows = read_csv(
                self.path.parent / entry["file"], [*keys, *(column.name for column in columns)]
            )
        except InputError as error:
            raise self.error(self.line_of("file", start), str(error)) from None
        around = self.surroundings(entry, base, start)
        return Table(
            name,
            keys,
            columns,
            rows,
            given,
            around["assume"],
            around["define"],
            entry.get("extracted", False),
            self.name,
            start,
        )

    def column(self, raw: Any, fallback: int) -> Column:
        start = self.next_header("table.column", fallback)
        entry = self.checked(raw, "column", start)
        witness = self.witness(entry, start)
        if "name" not in entry or ("tex" in entry) == (witness is not None):
            raise self.error(start, "a column needs `name`, and either `tex` or `exists`")
        return Column(entry["name"], entry.get("tex"), witness)
