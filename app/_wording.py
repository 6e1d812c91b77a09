"""Findings in words, shared by every format. The tone is factual: this is other people's work."""

from collections import Counter
from collections.abc import Iterator

from ._report import Report
from .proofs._results import Cell, ClaimResult, Counterexample, TableResult
from .symbolic._latex.spelling import plain

ORDER = ("refuted", "unreadable", "undecided", "supported", "proved", "skipped")
ASSUMED = "assumed: "
_WORDS = {"inf": "∞", "-inf": "−∞"}


def place(result: ClaimResult | TableResult) -> str:
    return f"{result.file}:{result.line}" if result.file else ""


def is_misprint(claim: ClaimResult) -> bool:
    return bool(claim.repairs) and claim.repairs[0].notation


def evidence(example: Counterexample) -> str:
    at = ", ".join(f"{plain(name)} = {value}" for name, value in example.at.items())
    left, right = (_WORDS.get(side, side) for side in (example.left, example.right))
    sides = f"the left side is {left} and the right side is {right}"
    if example.detail:
        sides = example.detail if "not unique" in example.detail else f"{sides}: {example.detail}"
    return f"at {at} " * bool(at) + sides + " (certified)" * example.certified


def _readable(tex: str) -> str:
    """Greek letters for their commands, where no brace is lost by it."""
    return tex if "{" in tex else plain(tex)


def claim_lines(claim: ClaimResult) -> Iterator[str]:
    if claim.stray:
        names = " and ".join(map(plain, claim.stray))
        kind = "misprint of notation: " if is_misprint(claim) else ""
        yield f"{kind}{names} {'are' if len(claim.stray) > 1 else 'is'} defined nowhere"
    if claim.counterexample and not is_misprint(claim):
        yield evidence(claim.counterexample)
    elif not claim.counterexample:
        yield claim.method
    for position, repair in enumerate(claim.repairs):
        equally = position and repair.tied and claim.repairs[0].tied
        lead = "equally likely" if equally else "or" if position else "correction"
        yield f"{lead}: {repair.edit} ({repair.verdict})"
    if claim.defaults:
        yield ASSUMED + ", ".join(" ".join(_readable(tex).split()) for tex in claim.defaults)
    if claim.cited and not claim.method.startswith("cited"):
        yield "given the cited: " + "; ".join(claim.cited)
    yield from (f"note: {note}" for note in claim.notes)


def _row(cell: Cell) -> str:
    return ", ".join(f"{key} = {value}" for key, value in cell.row.items())


def _short(value: str | None, printed: str) -> str:
    mantissa, marker, exponent = (value or "").partition("e")
    return (
        _WORDS.get(
            mantissa,
            mantissa[: max(len(printed) + 3, mantissa.find(".") + 3)]
            if "." in mantissa
            else mantissa,
        )
        + marker
        + exponent
    )


def table_lines(table: TableResult) -> Iterator[str]:
    """Cells that one edit explains are told once; the others one by one."""
    if table.error:
        yield table.error
        return
    counts: Counter[str] = Counter(cell.status for cell in table.cells)
    words = {"agrees": "agree", "differs": "differ", "blank": "blank", "undecided": "undecided"}
    rounding = ", ".join(f"{column} {how}" for column, how in table.rounding.items())
    yield (
        "cells: "
        + ", ".join(f"{counts[s]} {word}" for s, word in words.items() if counts[s])
        + f"; {rounding}"
    )
    groups: dict[str | None, list[Cell]] = {}
    for cell in table.cells:
        if cell.status in ("differs", "undecided"):
            groups.setdefault(cell.cause, []).append(cell)
    for cause, cells in groups.items():
        shared = cause is not None and cause.startswith("one edit")
        if shared:
            yield f"{len(cells)} cells follow from {cause}, such as"
        for cell in cells[:1] if shared else cells:
            found = f"computed {_short(cell.value, cell.printed)}" if cell.value else "not computed"
            why = "" if shared else f": {cell.explanation or 'no cause was found'}"
            where = f"{'  ' * shared}{cell.column} at {_row(cell)}"
            yield f"{where} is printed as {cell.printed}, {found}{why}"


def summary(report: Report) -> str:
    verdicts: Counter[str] = Counter(claim.verdict for claim in report.claims)
    parts = []
    if report.claims:
        counted = ", ".join(
            f"{verdicts[verdict]} {verdict}" for verdict in ORDER if verdicts[verdict]
        )
        parts.append(f"{len(report.claims)} claim{'s' * (len(report.claims) > 1)}: {counted}.")
    if steps := [claim for claim in report.claims if claim.display is not None]:
        displays = {(claim.file, claim.display) for claim in steps}
        checked = {
            (c.file, c.display) for c in steps if c.verdict in ("proved", "supported", "refuted")
        }
        parts.append(f"{len(checked)} of {len(displays)} displays have a checked step.")
    if not report.claims and not report.tables and not report.interrupted:
        parts.append("No displayed mathematics was found.")
    if report.tables:
        cells = Counter(cell.status for table in report.tables for cell in table.cells)
        parts.append(
            f"{len(report.tables)} table{'s' * (len(report.tables) > 1)}: "
            f"{cells['differs']} of {cells.total() - cells['blank']} printed cells differ."
        )
    return " ".join(parts + ["Interrupted: the rest was not checked."] * report.interrupted)
