"""The values of a table's columns, row by row."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import acb, ctx

from ..numeric._evaluator import Evaluator, Point
from ..numeric._values import Diverges, NoValue, OutOfWork, Unknown, Value, fraction, rational
from ..symbolic._errors import InputError
from ..symbolic._latex.spelling import plain
from ..symbolic._problem import pose
from ..symbolic._tree import INFINITY, TRUE, Node, all_of, substitute
from . import _cells
from ._claims import Column, Table
from ._reading import context_for, read_witness
from ._trial import locate

BITS = 80
CELL_WORK = 5e6


class Recomputation:
    def __init__(
        self, table: Table, evaluator: Evaluator | None = None, context_of: Table | None = None
    ) -> None:
        self.table, original = table, context_of or table
        hints = [
            tex
            for c in original.columns
            for tex in ([c.tex] if c.tex else c.witness.texts if c.witness else [])
        ]
        self.context = context = context_for(table.assume, table.define, tuple(hints))
        self.evaluator = evaluator or Evaluator(context, real_only=True)
        self.symbols = {header: self._symbol(tex) for header, tex in table.keys.items()}
        self.given = {
            self._symbol(name): context.expression(tex) for name, tex in table.given.items()
        }
        self.sought = {c.name: read_witness(c.witness, context) for c in table.columns if c.witness}
        self.formulas = {c.name: context.expression(c.tex) for c in table.columns if c.tex}
        self.problems = {
            name: pose(TRUE, context, extra=sought.nodes, ranges=all_of(*sought.over))
            for name, sought in self.sought.items()
        }
        known = {*self.symbols.values(), *self.given}
        for column in table.columns:
            sought = self.sought.get(column.name)
            known |= {sought.variable} if sought else set()
            nodes = sought.nodes if sought else [self.formulas[column.name]]
            if missing := context.free(context.expand(all_of(*nodes, TRUE))) - known:
                raise InputError(
                    f"column {column.name} uses {plain(min(missing))}, which has no value"
                )

    def _symbol(self, tex: str) -> str:
        node = self.context.expression(tex)
        if node.kind not in ("sym", "const"):
            raise InputError(f"{tex} is not a symbol")
        if node.kind == "const":
            raise InputError(f"{tex} is a constant unless `assume` gives it a domain")
        return node.name

    def is_whole(self, column: Column) -> bool:
        sought = self.sought.get(column.name)
        return (
            sought is not None and self.problems[column.name].domains[sought.variable] == "integer"
        )

    def inputs(self, row: dict[str, str]) -> Point:
        point: Point = {}
        for header, name in self.symbols.items():
            if (printed := _cells.parse(row[header])) is None:
                raise Unknown(f"the key {header} is not a number: {row[header] or 'it is blank'}")
            point[name] = (
                printed.value if isinstance(printed.value, float) else rational(printed.value)
            )
        return point | {name: self.value(node, point) for name, node in self.given.items()}

    def value(self, node: Node, point: Point) -> Value:
        endless = {name: INFINITY for name, value in point.items() if isinstance(value, float)}
        try:
            return self.evaluator.value(self.context.expand(substitute(node, endless)), point)
        except Diverges as infinite:
            if not infinite.sign:
                raise
            return infinite.sign * math.inf

    def row(
        self, row: dict[str, str], last: str | None = None
    ) -> tuple[dict[str, Value | str], Point]:
        """Each column's value up to `last`, or why it has none; and the symbols' values."""
        values: dict[str, Value | str] = {}
        point: Point = {}
        digits = max((len(cell) for cell in row.values()), default=0)
        for column in self.table.columns:
            self.evaluator.work_limit = self.evaluator.work + CELL_WORK
            try:
                point = point or self._with_precision(lambda: self.inputs(row), digits)
                values[column.name] = self._with_precision(
                    lambda c=column, p=point: self._cell(c, p), digits
                )
            except (NoValue, OutOfWork, KeyError) as failure:
                values[column.name] = (
                    "an earlier column has no value"
                    if isinstance(failure, KeyError)
                    else str(failure) or "it takes too much work"
                )
            if column.name == last:
                break
        return values, point

    def _with_precision(self, compute: object, digits: int) -> Value:
        for bits in (BITS, 4 * BITS, 16 * BITS):
            with ctx.workprec(bits + 5 * max(0, digits - 8)):
                value = compute()  # type: ignore[operator]
            if type(value) is not acb or value.rel_accuracy_bits() > 20 + 3.4 * digits:
                return value
        if value.rad() < 1e-100:
            return acb(0)
        raise Unknown("it could not be computed to the printed digits")

    def _cell(self, column: Column, point: Point) -> Value:
        sought = self.sought.get(column.name)
        if sought is None:
            value = self.value(self.formulas[column.name], point)
            if type(value) is acb and not value.imag.contains(0):
                raise Unknown("the value is not real")
            return value
        inputs = {name: value for name, value in point.items() if name != sought.variable}
        endless = {name: INFINITY for name, value in inputs.items() if isinstance(value, float)}
        found = locate(
            self.problems[column.name],
            sought.with_values(endless),
            self.evaluator,
            inputs,
            guided=True,
        )
        if not found or (len(found) > 1 and not self.is_whole(column)):
            raise Unknown(
                f"{plain(sought.variable)} is not unique"
                if found
                else "there is no solution in the range"
            )
        point[sought.variable] = found[0]
        return found[0]


def as_number(value: Value) -> Fraction | float:
    return value if isinstance(value, float) else fraction(value)
