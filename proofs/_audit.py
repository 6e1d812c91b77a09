"""Check everything that some sources state, across the workers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _workers
from ._cache import Cache
from ._claims import Source
from ._documents.verdicts import Checked, check_step
from ._documents.weighing import weigh
from ._results import ClaimResult, TableResult
from ._tables import audit_table
from ._verdicts import Settings, check_claim, with_lemmas

Progress = Callable[[int, int], None]
_Key = tuple[int, str, int]  # a source, a kind of task, and a position among those
_Tasks = dict[_Key, _workers.Task[Any]]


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
    done: dict[_Key, Any] = {}
    findings, store = Findings(), Cache() if cache else None

    def complete(tasks: _Tasks) -> None:
        keys, total = list(tasks), len(done) + len(tasks)
        work = map(store.around, tasks.values()) if store else tasks.values()
        for position, result in _workers.run(work, _workers.choose(jobs, scheduler, len(tasks))):
            done[keys[position]] = result
            if progress:
                progress(len(done), total)

    try:
        complete(dict(_first_tasks(sources, settings)))
        if weighing := dict(_weighing_tasks(sources, done, settings)):
            complete(weighing)
    except KeyboardInterrupt:
        findings.interrupted = True
    results: defaultdict[tuple[int, str], list[Any]] = defaultdict(list)
    for key in sorted(done):
        results[key[:2]].append(done[key])
    for number in range(len(sources)):
        steps = {checked.result.id: checked.result for checked in results[number, "step"]}
        steps |= {
            result.id: result for weighed in results[number, "derivation"] for result in weighed
        }
        findings.claims += steps.values()
        findings.claims += with_lemmas({r.id: r for r in results[number, "claim"]}).values()
        findings.tables += results[number, "table"]
    return findings


def _first_tasks(
    sources: Sequence[Source], settings: Settings
) -> Iterator[tuple[_Key, _workers.Task[Any]]]:
    for number, source in enumerate(sources):
        by_id = {claim.id: claim for claim in source.claims}
        for position, table in enumerate(source.tables):
            yield (number, "table", position), audit_table(table, settings)
        for position, step in enumerate(source.steps):
            yield (number, "step", position), check_step(step, settings)
        for position, claim in enumerate(source.claims):
            lemmas = [by_id[n] for n in claim.uses if by_id[n].tex or by_id[n].witness]
            yield (number, "claim", position), check_claim(claim, lemmas, settings)


def _weighing_tasks(
    sources: Sequence[Source], done: dict[_Key, Checked], settings: Settings
) -> Iterator[tuple[_Key, _workers.Task[Any]]]:
    for number, source in enumerate(sources):
        derivations: defaultdict[int, list[int]] = defaultdict(list)
        for position, step in enumerate(source.steps):
            derivations[step.derivation].append(position)
        for derivation, positions in derivations.items():
            checked = [done[number, "step", position] for position in positions]
            if any(found.is_failing for found in checked):
                steps = [source.steps[position] for position in positions]
                yield (number, "derivation", derivation), weigh(steps, checked, settings)
