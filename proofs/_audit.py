"""Check everything that some sources state, across the workers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from . import _workers
from ._cache import Cache
from ._claims import Source
from ._documents.verdicts import check_step, merged
from ._results import ClaimResult, TableResult
from ._tables import audit_table
from ._verdicts import Settings, check_claim, with_lemmas

Progress = Callable[[int, int], None]


@dataclass
class Findings:
    claims: list[ClaimResult] = field(default_factory=list)
    tables: list[TableResult] = field(default_factory=list)
    interrupted: bool = False


def audit(
    sources: Sequence[Source],
    settings: Settings,
    jobs: int | None,
    progress: Progress | None,
    cache: bool = False,
    scheduler: str | None = None,
) -> Findings:
    """After Ctrl-C, the findings hold what was finished."""
    tasks: list[_workers.Task[ClaimResult | TableResult]] = []
    owners: list[int] = []
    for position, source in enumerate(sources):
        by_id = {claim.id: claim for claim in source.claims}
        tasks += [audit_table(table, settings) for table in source.tables]
        for claim in source.claims:
            if claim.display is not None:
                tasks.append(check_step(claim, settings))
                continue
            tasks.append(
                check_claim(
                    claim,
                    [by_id[n] for n in claim.uses if by_id[n].tex or by_id[n].witness],
                    settings,
                )
            )
        owners += [position] * (len(tasks) - len(owners))
    tasks = list(map(Cache().around, tasks)) if cache else tasks
    done: dict[int, ClaimResult | TableResult] = {}
    findings = Findings()
    try:
        for position, result in _workers.run(tasks, _workers.choose(jobs, scheduler, len(tasks))):
            done[position] = result
            if progress:
                progress(len(done), len(tasks))
    except KeyboardInterrupt:
        findings.interrupted = True
    for position in range(len(sources)):
        results = [done[k] for k in sorted(done) if owners[k] == position]
        claims = with_lemmas({r.id: r for r in results if isinstance(r, ClaimResult)})
        findings.claims += merged(list(claims.values()))
        findings.tables += [result for result in results if isinstance(result, TableResult)]
    return findings
