"""Check one step of a document under the kindest reading that holds."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .._claims import Step
from .._results import ClaimResult
from .._verdicts import UNFINISHED, Settings, check_claim
from .._workers import Job, Lost, Task
from .glosses import Gloss
from .placing import placed
from .screening import interpret

CONFIRMED = ("proved", "supported")
MAX_READINGS = 3  # that get a full check


@dataclass(frozen=True)
class Checked:
    result: ClaimResult
    fails: tuple[Gloss, ...] = ()  # under which it is false, though not yet refuted

    @property
    def is_failing(self) -> bool:
        return bool(self.fails) or self.result.verdict == "refuted"


def skipped(step: Step, reason: str) -> ClaimResult:
    claim = step.claim
    return ClaimResult(
        claim.id, claim.tex, "skipped", reason, claim.file, claim.line, display=step.display
    )


def under(result: ClaimResult, step: Step, gloss: Gloss) -> ClaimResult:
    notes = result.notes
    if step.role == "restatement":
        earlier = f"line {step.origins[0].line}"
        notes = (f"the left side is the formula that {earlier} gives for the same name", *notes)
    defaults = (*gloss.define, *gloss.assume, *result.defaults)
    return replace(result, defaults=defaults, notes=notes, display=step.display)


def check_step(step: Step, settings: Settings) -> Task[Checked]:
    if step.skipped:
        return Checked(skipped(step, step.skipped))
    if step.nearby is None:
        result = under((yield from check_claim(step.claim, (), settings)), step, Gloss())
        return Checked(placed(result, step) if result.verdict == "refuted" else result)
    rejected: tuple[Gloss, ...] = ()
    reason = ""
    while len(rejected) < MAX_READINGS:
        arguments = (step.claim, step.nearby, step.role, settings.seed, rejected)
        found = yield Job(interpret, arguments, settings.timeout)
        if isinstance(found, Lost):
            return Checked(replace(skipped(step, found.reason), verdict="undecided"))
        if found.holds is None:
            doubt = step.doubt if found.fails else None
            result = skipped(step, doubt or reason or found.reason)
            return Checked(result, () if doubt else found.fails)
        result = yield from check_claim(found.holds.on(step.claim), (), settings, repair=False)
        if result.verdict in CONFIRMED or result.method.startswith(UNFINISHED):
            return Checked(under(result, step, found.holds))
        rejected, reason = (*rejected, found.holds), result.method * (result.verdict != "refuted")
    return Checked(skipped(step, reason or "it holds only at some of the points tried"))
