"""The result of a check, and its JSON form."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

from .proofs._results import ClaimResult, TableResult

JSON_VERSION = 1


@dataclass(frozen=True)
class Report:
    """`claims` and `tables` have the fields of the JSON report as attributes."""

    claims: tuple[ClaimResult, ...]
    tables: tuple[TableResult, ...] = ()
    title: str | None = None
    interrupted: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether nothing is refuted, unreadable or differing."""
        bad_claim = any(claim.verdict in ("refuted", "unreadable") for claim in self.claims)
        bad_cell = any(cell.status == "differs" for table in self.tables for cell in table.cells)
        return not (bad_claim or bad_cell or any(table.error for table in self.tables))

    def to_json(self) -> str:
        def public(pairs: list[tuple[str, object]]) -> dict[str, object]:
            return {key: value for key, value in pairs if not key.startswith("_")}

        return json.dumps({"version": JSON_VERSION, **asdict(self, dict_factory=public)}, indent=1)

    def _repr_html_(self) -> str:
        from ._html import fragment

        return fragment(self)

    def __str__(self) -> str:
        from ._terminal import render

        return render(self).plain
