"""Audit a printed table: recompute it, then explain the cells that differ."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from flint import acb, ctx

from ..numeric._values import NoValue, OutOfWork, Value, rational, show
from ..symbolic import _edits as edits
from ..symbolic._errors import InputError
from ..symbolic._latex import formulas
from ..symbolic._problem import COUNTING_LETTERS
from ..symbolic._sites import root
from . import _cells
from ._claims import Column, Table
from ._recomputation import Recomputation, as_number
from ._results import Cell, TableResult
from ._verdicts import Settings
from ._workers import Job, Lost, Task

LEAST_SHARED = 3  # cells that an edit must explain to count as their common cause
FLOAT64_EPSILON = 2.0**-52
WORK = 6e6


def audit_table(table: Table, settings: Settings) -> Task[TableResult]:
    seconds = settings.timeout * (1 + len(table.rows) // 50)
    result = yield Job(_audit, (table,), seconds)
    if isinstance(result, Lost):
        return TableResult(
            table.id,
            error=f"it could not be recomputed: {result.reason}",
            file=table.file,
            line=table.line,
        )
    return result  # type: ignore[no-any-return]


@dataclass
class _Entry:
    row: dict[str, str]
    column: Column
    value: Value | str
    whole: bool
    cause: str | None = None
    explanation: str | None = None

    @property
    def text(self) -> str:
        return self.row[self.column.name]

    def matches(self, value: Value | str) -> bool:
        printed = _cells.parse(self.text)
        return (
            printed is not None
            and not isinstance(value, str)
            and printed.agrees(as_number(value), self.whole)
        )

    @property
    def differs(self) -> bool:
        return bool(self.text) and not isinstance(self.value, str) and not self.matches(self.value)


def _audit(table: Table) -> TableResult:
    try:
        computed = Recomputation(table)
    except InputError as error:
        return TableResult(table.id, error=str(error), file=table.file, line=table.line)
    entries = []
    for row in table.rows:
        values, _ = computed.row(row)
        entries += [_Entry(row, c, values[c.name], computed.is_whole(c)) for c in table.columns]
    for entry in entries:
        if entry.differs and entry.whole:
            _explain_flat_optimum(entry, computed)
    shared = _explain_by_edit(entries, computed)
    for entry in entries:
        if entry.differs and not entry.cause:
            _explain_by_glyphs(entry, shared, table.extracted)
    rounding = {c.name: _rounding([e for e in entries if e.column is c]) for c in table.columns}
    cells = tuple(_cell(entry, table) for entry in entries)
    return TableResult(table.id, cells, rounding, file=table.file, line=table.line)


def _cell(entry: _Entry, table: Table) -> Cell:
    keys, name = {header: entry.row[header] for header in table.keys}, entry.column.name
    if isinstance(entry.value, str):
        return Cell(
            keys, name, entry.text, None, "undecided" if entry.text else "blank", entry.value
        )
    value = (
        str(entry.value)
        if isinstance(entry.value, float)
        else show(entry.value, max(15, len(entry.text) + 3))
    )
    if entry.text and _cells.parse(entry.text) is None and not entry.cause:
        return Cell(keys, name, entry.text, value, "undecided", "it is not read as a number")
    if not entry.differs:
        return Cell(keys, name, entry.text, value, "agrees" if entry.text else "blank")
    return Cell(keys, name, entry.text, value, "differs", entry.explanation, entry.cause)


def _rounding(entries: list[_Entry]) -> str:
    agreeing = [
        e for e in entries if e.text and not isinstance(e.value, str | float) and not e.differs
    ]
    if not agreeing or agreeing[0].whole:
        return "exact" if agreeing else "unknown"
    fits = [
        printed.conventions(as_number(e.value))
        for e in agreeing
        if (printed := _cells.parse(e.text))
    ]
    counts = Counter(name for names in fits for name in sorted(names))
    best = [name for name, count in counts.items() if count == max(counts.values())]
    if not best or counts[best[0]] < 0.8 * len(fits):
        return "mixed"
    return " or ".join(sorted(best)) + (
        "" if counts[best[0]] == len(fits) else f" ({counts[best[0]]} of {len(fits)} cells)"
    )


def _explain_flat_optimum(entry: _Entry, computed: Recomputation) -> None:
    sought, printed = computed.sought[entry.column.name], _cells.parse(entry.text)
    if printed is None or not sought.is_minimum:
        return
    _, point = computed.row(entry.row, entry.column.name)
    place = printed.value if isinstance(printed.value, float) else rational(printed.value)
    for bits in (200, 1000):
        try:
            with ctx.workprec(bits):
                computed.evaluator.work_limit = computed.evaluator.work + WORK
                theirs, least = (
                    acb(computed.value(sought.objective, point | {sought.variable: x}))
                    for x in (place, entry.value)
                )
                gap = theirs - least
        except (NoValue, OutOfWork, TypeError):
            return
        if not gap.contains(0):
            break
    # A cost takes a few operations, each with its own rounding.
    if abs(gap) < 4 * FLOAT64_EPSILON * abs(least):
        size = (
            f"less than {gap.abs_upper().str(1, radius=False)}" if gap.contains(0) else show(gap, 2)
        )
        entry.cause = "a flat optimum: the printed value costs the same to float64 precision"
        entry.explanation = f"{entry.cause} (it costs {size} more)"


def _explain_by_glyphs(
    entry: _Entry, shared: tuple[str, Recomputation] | None, extracted: bool
) -> None:
    targets = [(entry.value, "")]
    if shared:
        targets.append(
            (
                shared[1].row(entry.row, entry.column.name)[0][entry.column.name],
                f", with {shared[0]}",
            )
        )
    for value, proviso in targets:
        if isinstance(value, str):
            continue
        if exchanged := _cells.transposition(entry.text, as_number(value), entry.whole):
            entry.cause = "transposed digits"
            entry.explanation = f"{entry.cause}: {entry.text} for {exchanged}{proviso}"
            return
        if glyphs := _cells.look_alike(entry.text, as_number(value), entry.whole):
            origin = (
                "the extraction of the PDF" if extracted else "extracting or retyping the table"
            )
            entry.cause = (
                f"a look-alike glyph, which may come from {origin} and not from the authors"
            )
            entry.explanation = f"{glyphs[0]} for {glyphs[1]}{proviso}: {entry.cause}"
            return


def _variants(computed: Recomputation) -> Iterator[tuple[float, str, Table]]:
    """The table with one edit to an input, or to a column's formula."""
    table = computed.table
    for name, tex in table.given.items():
        for step in ("+1", "-1"):
            yield (
                1.25 if name[0] in COUNTING_LETTERS else 1.6,
                f"{name} → {name}{step}",
                replace(table, given=table.given | {name: f"{tex}{step}"}),
            )
        for other in dict.fromkeys(table.given.values()):
            yield (
                1.6,
                f"{name} = {tex} → {other}",
                replace(table, given=table.given | {name: other}),
            )
    names = [*computed.symbols.values(), *computed.given]
    for position, column in enumerate(table.columns):
        witness = column.witness
        fields = (
            {"tex": column.tex}
            if witness is None
            else {key: getattr(witness, key) for key in ("slope", "solves", "minimises")}
        )
        key, tex = next((key, tex) for key, tex in fields.items() if tex)
        scope = computed.context.scope
        nodes = (
            formulas.read_conditions(tex, scope).args
            if key == "solves"
            else [formulas.read_expression(tex, scope)]
        )
        for edit in (e for node in nodes for e in edits.edits_within(root(tex, node, names))):
            change: dict[str, Any] = {key: edit.apply(tex)}
            edited = (
                replace(column, witness=replace(witness, **change))
                if witness
                else replace(column, tex=change[key])
            )
            columns = (*table.columns[:position], edited, *table.columns[position + 1 :])
            # Tables come from programs, in which a count that is off by one is the usual slip.
            cost = (
                0.9 if re.fullmatch(r"([j-nMN]) → \(?\1[-+]1\)?", edit.describe(tex)) else edit.cost
            )
            yield (
                cost,
                f"{edit.describe(tex)} in the formula for {column.name}",
                replace(table, columns=columns),
            )


def _checker(variant: Recomputation) -> Callable[[_Entry], bool]:
    rows: dict[int, dict[str, Value | str]] = {}

    def holds(entry: _Entry) -> bool:
        if id(entry.row) not in rows:
            rows[id(entry.row)] = variant.row(entry.row)[0]
        return entry.matches(rows[id(entry.row)][entry.column.name])

    return holds


def _explain_by_edit(
    entries: list[_Entry], computed: Recomputation
) -> tuple[str, Recomputation] | None:
    """The one edit that accounts for most of the differing cells, and spoils few others."""
    wrong = [entry for entry in entries if entry.differs and not entry.cause]
    if len(wrong) < LEAST_SHARED:
        return None
    right = [entry for entry in entries if entry.text and entry.matches(entry.value)]
    probes = wrong[:: max(1, len(wrong) // 6)][:6]
    evaluator, best, best_score = computed.evaluator, None, LEAST_SHARED - 1
    limit = evaluator.work + WORK
    for _, description, variant in sorted(_variants(computed), key=lambda item: item[0]):
        if evaluator.work > limit or best_score > 0.75 * len(wrong):
            break
        try:
            other = Recomputation(variant, evaluator, computed.table)
        except InputError:
            continue
        holds = _checker(other)
        if not any(map(holds, probes[:2])) or sum(map(holds, probes)) < math.ceil(len(probes) / 3):
            continue
        if not all(map(holds, right[:2])) and sum(map(holds, right[:12])) < 0.7 * len(right[:12]):
            continue
        explained = list(filter(holds, wrong))
        score = len(explained) - sum(not holds(entry) for entry in right)
        if score > best_score:
            best, best_score = (description, other, explained), score
    if best is None:
        return None
    for entry in best[2]:
        entry.cause = f"one edit: {best[0]}"
        entry.explanation = f"the printed value is what {best[0]} gives"
    return best[:2]
