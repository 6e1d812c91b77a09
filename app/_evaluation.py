"""The functions behind `corrigenda eval`."""

from __future__ import annotations

import csv
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import Any, TextIO

from ._formulas import Formula, as_tex, as_texts
from .numeric import _grids
from .numeric._reference import Reference, Refusal
from .proofs._claims_file import definitions_in
from .proofs._files import read_csv
from .proofs._quantities import Quantity, Row, rows
from .symbolic._errors import InputError

FilePath = str | os.PathLike[str]
_FIELDS = ("value", "digits", "certified", "error", "double", "refused")


def quantity(
    formula: Formula,
    names: Iterable[str],
    assume: Iterable[Formula],
    define: Iterable[Formula],
    using: str | None,
) -> Quantity:
    borrowed = definitions_in(using) if using else ((), ())
    return Quantity(
        as_tex(formula),
        tuple(names),
        borrowed[0] + as_texts(assume),
        borrowed[1] + as_texts(define),
    )


def evaluate(
    formula: Formula,
    *,
    digits: int = 15,
    at: Mapping[str, Any] | None = None,
    assume: Iterable[Formula] = (),
    define: Iterable[Formula] = (),
    using: str | None = None,
    timeout: float = 60,
) -> Reference:
    """The value of a formula to `digits` digits, or `InputError` with the reason for refusing.

    `at` gives the symbols their values. `using` names a claims file or a bundled paper whose
    definitions apply, as FILE or FILE:CONTEXT,CONTEXT.

    >>> evaluate(r"\\ln(1 + x)", at={"x": "1e-24"}, digits=30).value
    '9.99999999999999999999999500000e-25'
    """
    point = {str(name): _grids.number(value) for name, value in (at or {}).items()}
    ((_, value),) = rows(
        quantity(formula, point, assume, define, using), [point], 1, digits, timeout
    )
    if isinstance(value, str):
        raise Refusal(f"no value is given: {value}")
    return value


class Tabulation:
    """Rows that are computed as they are written."""

    def __init__(
        self,
        formula: Formula,
        at: Mapping[str, Any],
        points: FilePath | None,
        digits: int,
        snap: bool,
        seed: int,
        assume: Iterable[Formula],
        define: Iterable[Formula],
        using: str | None,
        timeout: float,
        jobs: int | None,
        scheduler: str | None,
    ) -> None:
        listed = _listed_points(Path(points)) if points else [{}]
        axes = {str(name): _grids.axis(str(name), values, seed) for name, values in at.items()}
        if shared := axes.keys() & listed[0].keys():
            raise InputError(f"{min(shared)} is given both in {points} and on its own")
        self.size = _grids.grid(axes)[0] * len(listed)
        if self.size > _grids.MAX_POINTS:
            raise InputError(f"a table is limited to {_grids.MAX_POINTS} points")
        self.names = [*listed[0], *axes]
        stated = quantity(formula, self.names, assume, define, using)
        inputs = (first | rest for first in listed for rest in _grids.grid(axes)[1])
        if snap:
            inputs = ({name: _grids.snapped(v) for name, v in point.items()} for point in inputs)
        self.rows = rows(stated, inputs, self.size, digits, timeout, jobs, scheduler)
        self.provenance = {
            "formula": stated.tex,
            "assume": stated.assume,
            "define": stated.define,
            "digits": digits,
            "seed": seed,
            "snapped": snap,
            "versions": {name: version(name) for name in ("corrigenda", "python-flint")},
        }
        self.refused = 0

    def write(
        self, file: TextIO, form: str, progress: Callable[[int, int], None] | None = None
    ) -> None:
        def records() -> Iterator[dict[str, Any]]:
            for done, row in enumerate(self.rows, 1):
                self.refused += isinstance(row[1], str)
                if progress and done % max(1, self.size // 200) == 0:
                    progress(done, self.size)
                yield _record(row)

        if form == "json":
            file.write(f'{{"version": 1, "provenance": {json.dumps(self.provenance)}, "rows": [')
            for position, record in enumerate(records()):
                file.write("," * (position > 0) + "\n" + json.dumps(record))
            file.write("\n]}\n")
            return
        file.write(f"# {json.dumps({'version': 1} | self.provenance)}\n")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*self.names, *_FIELDS])
        writer.writerows(
            [*record["at"].values(), *map(record.get, _FIELDS)] for record in records()
        )


def fields(value: Reference) -> dict[str, Any]:
    return {
        "value": value.value,
        "digits": value.digits,
        "certified": value.certified,
        "error": value.error,
        "double": repr(value.double),
    }


def _record(row: Row) -> dict[str, Any]:
    at = {name: _grids.as_text(value) for name, value in row[0].items()}
    found = {"refused": row[1]} if isinstance(row[1], str) else fields(row[1])
    return {"at": at} | dict.fromkeys(_FIELDS) | found


def _listed_points(path: Path) -> list[dict[str, Fraction]]:
    points = []
    for position, row in enumerate(read_csv(path, None), 1):
        try:
            points.append({name: _grids.number(cell) for name, cell in row.items()})
        except InputError as error:
            raise InputError(f"{path}: in point {position}, {error}") from None
    return points


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A file that takes its name only once it is whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()


def save(
    table: Tabulation, output: FilePath, progress: Callable[[int, int], None] | None = None
) -> None:
    path = Path(output)
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"{path}: a table's name ends in .csv or .json")
    with replacing(path) as file:
        table.write(file, path.suffix.lower()[1:], progress)


def tabulate(
    formula: Formula,
    output: FilePath,
    *,
    at: Mapping[str, Any] | None = None,
    points: FilePath | None = None,
    digits: int = 15,
    snap: bool = False,
    seed: int = 0,
    assume: Iterable[Formula] = (),
    define: Iterable[Formula] = (),
    using: str | None = None,
    timeout: float = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> int:
    """Write reference values to a .csv or .json file, and return how many points were refused.

    `at` gives each symbol a number, a list or a range such as "log:1e-8:1:9". `points` is a CSV
    file with a column for each further symbol. `snap` moves every input to the nearest float64.
    """
    table = Tabulation(
        formula,
        at or {},
        points,
        digits,
        snap,
        seed,
        assume,
        define,
        using,
        timeout,
        jobs,
        scheduler,
    )
    save(table, output)
    return table.refused
