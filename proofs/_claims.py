"""What a claims file states."""

from __future__ import annotations

from dataclasses import dataclass, field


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
