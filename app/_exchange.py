"""A report for other programs: a patch for git, and SARIF for CI."""

from __future__ import annotations

import difflib
import json
import os
import re
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

from ._report import Report
from ._wording import claim_lines, table_lines
from .proofs._results import Patch


def patch(report: Report) -> tuple[bytes, list[str]]:
    """A diff with each finding's first correction, and the findings that it leaves out."""
    edits: dict[str, list[Patch]] = {}
    left_out = []
    for claim in (claim for claim in report.claims if claim.repairs):
        if claim._patch and claim.file and not claim.repairs[0].tied:
            edits.setdefault(claim.file, []).append(claim._patch)
        else:
            left_out.append(f"{claim.file}:{claim.line}")
    parts = []
    for file, patches in edits.items():
        data = Path(file).read_bytes()
        changed = _applied(data, patches)
        if changed is None:
            left_out.append(file)
            continue
        name = Path(os.path.relpath(file)).as_posix().encode()
        lines = (re.findall(rb"[^\n]*\n|[^\n]+", content) for content in (data, changed))
        for line in difflib.diff_bytes(
            difflib.unified_diff, next(lines), next(lines), b"a/" + name, b"b/" + name
        ):
            parts.append(
                line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
            )
    return b"".join(parts), left_out


def _applied(data: bytes, patches: list[Patch]) -> bytes | None:
    """The file in its own encoding and line ends. Git treats UTF-16 as binary, so that is None."""
    for encoding in ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
            places = [m.start() for m in re.finditer(r"\r\n|[^\ufeff]|(?<!^)\ufeff", text)] + [
                len(text)
            ]
            for change in sorted(set(patches), reverse=True):
                start, end = places[change.offset], places[change.offset + len(change.old)]
                if text[start:end].replace("\r\n", "\n") != change.old:
                    return None
                text = (
                    text[:start]
                    + change.new.replace("\n", "\r\n" if "\r\n" in text else "\n")
                    + text[end:]
                )
            return text.encode(encoding)
        except (UnicodeError, IndexError):
            continue
    return None


def sarif(report: Report) -> str:
    findings: list[tuple[str, str, str | None, int | None]] = [
        (claim.verdict, f"{claim.id}: " + "; ".join(claim_lines(claim)), claim.file, claim.line)
        for claim in report.claims
        if claim.verdict in ("refuted", "unreadable")
    ]
    findings += [
        ("table", f"table {table.id}: " + "; ".join(table_lines(table)), table.file, table.line)
        for table in report.tables
        if table.error or any(cell.status == "differs" for cell in table.cells)
    ]
    results = [
        {
            "ruleId": rule,
            "level": "error",
            "message": {"text": text.replace("{", "{{").replace("}", "}}")},
            "locations": [
                {
                    "physicalLocation": {
                        "artifactLocation": {"uri": quote(Path(file).as_posix())},
                        "region": {"startLine": line},
                    }
                }
            ]
            if file
            else [],
        }
        for rule, text, file, line in findings
    ]
    rules = [{"id": rule} for rule in ("refuted", "unreadable", "table")]
    driver = {"name": "Corrigenda", "version": version("corrigenda"), "rules": rules}
    return json.dumps(
        {"version": "2.1.0", "runs": [{"tool": {"driver": driver}, "results": results}]}, indent=1
    )
