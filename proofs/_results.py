"""What checking finds. Findings are data; `corrigenda` renders them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Verdict = Literal["proved", "supported", "refuted", "undecided", "unreadable", "skipped"]


class Patch(NamedTuple):
    offset: int
    old: str
    new: str


@dataclass(frozen=True)
class Counterexample:
    """A point within the assumptions, and the two sides there. Numbers are decimal strings."""

    at: dict[str, str]
    left: str
    right: str
    certified: bool
    detail: str | None = None


@dataclass(frozen=True)
class Repair:
    """The whole claim, corrected. `span` is the part of the original text that changes."""

    tex: str
    verdict: Verdict
    edit: str
    span: tuple[int, int]
    tied: bool = False  # another repair is as likely
    notation: bool = False  # it only resolves symbols that are defined nowhere


@dataclass(frozen=True)
class ClaimResult:
    id: str
    tex: str
    verdict: Verdict
    method: str
    file: str | None = None
    line: int | None = None
    counterexample: Counterexample | None = None
    repairs: tuple[Repair, ...] = ()
    stray: tuple[str, ...] = ()
    defaults: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    cited: tuple[str, ...] = ()
    span: tuple[int, int] | None = None  # where `tex` is unreadable, or at fault with no repair
    display: int | None = None  # the position in its document of the display that it is from
    _patch: Patch | None = field(default=None, repr=False, compare=False)
    # What the numbers alone say, for when a proof loses one of its lemmas.
    _sampled: tuple[Verdict, str] | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Cell:
    row: dict[str, str]
    column: str
    printed: str
    value: str | None
    status: Literal["agrees", "differs", "blank", "undecided"]
    explanation: str | None = None
    cause: str | None = None  # shared by the cells that have one cause


@dataclass(frozen=True)
class TableResult:
    id: str
    cells: tuple[Cell, ...] = ()
    rounding: dict[str, str] = field(default_factory=dict)
    error: str | None = None
    file: str | None = None
    line: int | None = None
