"""What a claims file states."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class Origin(NamedTuple):
    file: str
    line: int
    offset: int | None  # in the file's text, if the character stands there as it is


@dataclass(frozen=True)
class Nearby:
    """What a document says around a step, which may or may not be meant for it."""

    definitions: tuple[str, ...]
    conditions: tuple[str, ...]
    length: int  # the sides in its chain
    position: int  # of its right side among them


@dataclass(frozen=True)
class Witness:
    """A value of `name` within `over` that minimises an expression or solves an equation."""

    name: str
    over: str
    minimises: str | None = None
    solves: str | None = None
    slope: str | None = None
    unique: bool = False

    @property
    def texts(self) -> list[str]:
        return [tex for tex in (self.over, self.minimises, self.solves, self.slope) if tex]


@dataclass(frozen=True)
class Claim:
    id: str
    tex: str
    assume: tuple[str, ...] = ()
    define: tuple[str, ...] = ()
    witness: Witness | None = None
    uses: tuple[str, ...] = ()
    step_of: str | None = None
    cited: str | None = None
    note: str | None = None
    refers: str | None = None
    others: tuple[tuple[str, str], ...] = ()  # what a wrong cross-reference may have meant
    file: str | None = None
    line: int | None = None
    label: str | None = None  # of the display in a document that has the formula
    # For a step of a document:
    display: int | None = None
    origins: tuple[Origin, ...] = ()
    nearby: Nearby | None = None
    skipped: str | None = None


@dataclass(frozen=True)
class Column:
    name: str
    tex: str | None = None
    witness: Witness | None = None


@dataclass(frozen=True)
class Table:
    id: str
    keys: dict[str, str]  # a key column's header -> the symbol that it gives a value to
    columns: tuple[Column, ...]
    rows: tuple[dict[str, str], ...]
    given: dict[str, str] = field(default_factory=dict)
    assume: tuple[str, ...] = ()
    define: tuple[str, ...] = ()
    extracted: bool = False
    file: str | None = None
    line: int | None = None


@dataclass(frozen=True)
class Source:
    title: str | None
    claims: tuple[Claim, ...]
    tables: tuple[Table, ...] = ()
    warnings: tuple[str, ...] = ()
    included: frozenset[Path] = frozenset()
    labels: tuple[str, ...] = ()
    document: str | None = None  # to which a claims file adds
    shared: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())  # its own assume and define
