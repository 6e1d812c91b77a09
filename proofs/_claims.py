"""What a claims file or a document states."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple


class Origin(NamedTuple):
    file: str
    line: int
    offset: int | None  # in the file's text, if the character stands there as it is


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
    opaque: bool = False  # P(...) and E[...] stand for unknown numbers


@dataclass(frozen=True)
class Nearby:
    """What a document says around a step, latest first. It may or may not be meant for the step."""

    definitions: tuple[str, ...] = ()
    firm: tuple[str, ...] = ()  # the definitions that are recent, and were not replaced
    fresh: tuple[str, ...] = ()  # those among them that came just before the step
    conditions: tuple[str, ...] = ()


# "restatement": a name is given a second formula, and the step is from the first to the second.
Role = Literal["link", "alone", "equation", "restatement"]


@dataclass(frozen=True)
class Step:
    """One relation in a document. The steps of a derivation share their sides, end to start."""

    claim: Claim
    display: int
    origins: tuple[Origin, ...] = ()  # of each character of the claim
    split: tuple[int, int] = (0, 0)  # where the left side ends, and where the right side starts
    derivation: int = -1
    nearby: Nearby | None = None  # None if the user says that it is an identity
    role: Role = "link"
    doubt: str | None = None  # why it is never refuted
    skipped: str | None = None

    @property
    def sides(self) -> tuple[str, str]:
        return self.claim.tex[: self.split[0]], self.claim.tex[self.split[1] :]

    @property
    def relation(self) -> str:
        return self.claim.tex[slice(*self.split)].strip()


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
    steps: tuple[Step, ...] = ()
    warnings: tuple[str, ...] = ()
    included: frozenset[Path] = frozenset()
    labels: dict[str, int] = field(default_factory=dict)  # with the display that has each
    document: str | None = None  # to which a claims file adds
    shared: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())  # its own assume and define
