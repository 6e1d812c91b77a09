"""A report for the terminal, findings first."""

import re
from collections.abc import Iterator

from rich.text import Text

from ._report import Report
from ._wording import ORDER, claim_lines, place, summary, table_lines
from .proofs._results import ClaimResult, TableResult

WIDTH = 96
_COLOURS = {
    "refuted": "red", "unreadable": "red", "differs": "red", "undecided": "yellow",
    "supported": "cyan", "proved": "green", "agrees": "green", "skipped": "dim",
}  # fmt: skip


def _printable(text: str) -> str:
    """Control characters in a user's text must not reach the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _heading(verdict: str, *parts: str) -> Text:
    return Text.assemble(
        (verdict, f"bold {_COLOURS[verdict]}"), *(f"  {_printable(p)}" for p in parts if p), "\n"
    )


def _excerpt(tex: str, span: tuple[int, int] | None) -> Iterator[str]:
    """The formula, or the part of a long one around the span, with the span marked."""
    start, end = span or (0, 0)
    first = max(0, min(start - (WIDTH - min(end - start, WIDTH)) // 2, len(tex) - WIDTH))
    yield "…" * (first > 0) + tex[first : first + WIDTH] + "…" * (first + WIDTH < len(tex))
    if span and (start, end) != (0, len(tex)):
        yield " " * (start - first + (first > 0)) + "^" * max(1, min(end, first + WIDTH) - start)


def _block(heading: Text, lines: list[str]) -> Text:
    return Text.assemble(heading, *(f"    {_printable(line)}\n" for line in lines), "\n")


def _claim(claim: ClaimResult) -> Text:
    span = claim.span or (claim.repairs[0].span if claim.repairs else None)
    excerpt = _excerpt(claim.tex, span) if claim.tex else ()
    return _block(_heading(claim.verdict, place(claim), claim.id), [*excerpt, *claim_lines(claim)])


def _table_status(table: TableResult) -> str:
    statuses = {cell.status for cell in table.cells}
    return (
        "unreadable"
        if table.error
        else next((s for s in ("differs", "undecided") if s in statuses), "agrees")
    )


def render(report: Report, verbose: bool = False) -> Text:
    """Unless `verbose`, a document's steps are shown only when something is wrong with them."""
    text = Text(f"{_printable(report.title)}\n\n" if report.title else "")
    shown = [c for c in report.claims if verbose or c.display is None or c.verdict in ORDER[:2]]
    claims = sorted(shown, key=lambda claim: ORDER.index(claim.verdict))
    brief = [
        claim for claim in claims if claim.verdict in ("proved", "skipped") and len(claims) > 3
    ]
    findings = [claim for claim in claims if claim.verdict in ORDER[:2]]
    for claim in findings:
        text += _claim(claim)
    for table in sorted(report.tables, key=lambda table: _table_status(table) == "agrees"):
        text += _block(
            _heading(_table_status(table), place(table), f"table {table.id}"),
            list(table_lines(table)),
        )
    for claim in claims:
        if claim not in findings and claim not in brief:
            text += _claim(claim)
    for claim in brief:
        extras = [line for line in claim_lines(claim) if line.startswith(("assumed", "given"))]
        text += _heading(
            claim.verdict,
            place(claim) if claim.display else "",
            claim.id,
            f"({'; '.join([claim.method, *extras])})",
        )
    text += Text("\n" * bool(brief))
    text += Text("".join(f"warning: {_printable(warning)}\n" for warning in report.warnings))
    return text + Text(summary(report), style="bold")
