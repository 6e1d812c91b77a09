"""Weigh the failing steps of a derivation together, and say which of them is a finding."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .._claims import Claim, Nearby, Step
from .._evidence import Evidence, gather
from .._reading import read
from .._results import ClaimResult, Repair
from .._trial import Trial
from .._verdicts import Settings, check_claim, with_proofs
from .._workers import Job, Lost, Task
from .chains import canonical
from .glosses import Gloss
from .placing import placed
from .screening import Interpretation, interpret
from .sides import read_side
from .slips import Edits, Setting, Suspicion, has_misprint, suspicion, telling_repairs
from .verdicts import CONFIRMED, Checked, skipped, under

MAX_DETOUR = 6  # steps within which a chain may come back to its value


def weigh(
    steps: Sequence[Step], checked: Sequence[Checked], settings: Settings
) -> Task[list[ClaimResult]]:
    """The results for one derivation. A slip that breaks several of its steps is one finding."""
    results = [found.result for found in checked]
    done = 0
    for first, step in enumerate(steps):
        if first < done or not checked[first].is_failing:
            continue
        last, gloss = yield from _detour(steps, checked, first, settings)
        kept = first
        if step.nearby is not None:
            # A return under some definitions shows nothing about a reading without them.
            alike = (g for g in checked[first].fails if set(gloss.define) <= set(g.define))
            glosses = list(dict.fromkeys([*[gloss] * (last > first), *alike]))
            setting = _setting(steps, checked, first, returns=last > first)
            if (finding := (yield from _accusation(step, glosses, setting, settings))) is None:
                continue
            results[first] = finding
        elif _mends(results[last], steps[last], 0) and not _mends(results[first], step, 1):
            kept = last
        done = last + 1
        for other in range(first, done):
            if other != kept and checked[other].is_failing:
                reason = f"the slip found in {results[kept].id} breaks it too"
                results[other] = skipped(steps[other], reason)
        if kept < last:
            claim = steps[last].claim
            note = f"the chain is right again where {claim.id} ends, on line {claim.line}"
            results[kept] = replace(results[kept], notes=(*results[kept].notes, note))
    return results


def _mends(result: ClaimResult, step: Step, side: int) -> bool:
    return bool(result.repairs) and (result.repairs[0].span[0] >= step.split[1]) == side


def _follows(steps: Sequence[Step], position: int) -> bool:
    """Whether this step starts where the one before it ends."""
    return 0 < position < len(steps) and steps[position - 1].sides[1] == steps[position].sides[0]


def _detour(
    steps: Sequence[Step], checked: Sequence[Checked], first: int, settings: Settings
) -> Task[tuple[int, Gloss]]:
    """The step at which the chain is back at the left side of `first`; `first` if it never is."""
    start, relation = steps[first], "="
    for position in range(first, min(first + MAX_DETOUR, len(steps))):
        step = steps[position]
        if canonical(step.relation) not in ("=", r"\approx") or not (
            position == first or _follows(steps, position)
        ):
            break
        relation = step.relation if step.relation != "=" else relation
        if position > first and checked[position].is_failing:
            bridge = replace(start.claim, tex=f"{start.sides[0]} {relation} {step.sides[1]}")
            nearby = start.nearby or Nearby()
            role = "restatement" if start.role == step.role == "restatement" else "link"
            found = yield Job(interpret, (bridge, nearby, role, settings.seed), settings.timeout)
            if isinstance(found, Interpretation) and found.holds:
                return position, found.holds
    return first, Gloss()


def _setting(
    steps: Sequence[Step], checked: Sequence[Checked], position: int, returns: bool
) -> Setting:
    def is_confirmed(other: int) -> bool:
        is_equality = canonical(steps[other].relation) in ("=", r"\approx")
        return is_equality and checked[other].result.verdict in CONFIRMED

    claim = steps[position].claim
    later = (
        read_side(s.sides[1], claim.assume, claim.define).tree
        for s in steps[position + 1 :][:MAX_DETOUR]
    )
    return Setting(
        steps[position].role,
        before=_follows(steps, position) and is_confirmed(position - 1),
        after=_follows(steps, position + 1) and is_confirmed(position + 1),
        returns=returns,
        fresh=nearby.fresh if (nearby := steps[position].nearby) else (),
        later=tuple(sorted({name for tree in later if tree for name in tree.free})),
    )


def _counterexample(claim: Claim, is_telling: bool, seed: int) -> tuple[Evidence, list[str]]:
    reading = read(claim)
    return gather(Trial(reading), seed, 0.3, is_notation_sure=is_telling), reading.problem.defaults


def _accusation(
    step: Step, glosses: Sequence[Gloss], setting: Setting, settings: Settings
) -> Task[ClaimResult | None]:
    claim, seed, limit = step.claim, settings.seed, settings.timeout
    if claim.assume and (yield Job(has_misprint, (claim,), limit)) is True:
        result = yield from check_claim(claim, (), settings)
        if result.repairs:
            return placed(under(result, step, Gloss()), step)
    for gloss in glosses:
        suspected = yield Job(suspicion, (claim, gloss, setting), limit)
        if not isinstance(suspected, Suspicion):
            continue
        repairs: tuple[Repair, ...] = ()
        if suspected.edits is not Edits.NONE:
            found = yield Job(telling_repairs, (claim, gloss, setting, suspected, seed), limit)
            repairs = () if isinstance(found, Lost) else found
        if not (repairs or suspected.is_plain):
            continue
        is_telling = setting.returns or not suspected.is_numeric
        sampled = yield Job(_counterexample, (gloss.on(claim), is_telling, seed), limit)
        if isinstance(sampled, Lost) or sampled[0].verdict != "refuted":
            continue
        evidence, defaults = sampled
        result = replace(
            skipped(step, evidence.method), verdict="refuted", defaults=tuple(defaults),
            counterexample=evidence.counterexample,
            repairs=(yield from with_proofs(repairs, gloss.on(claim), (), settings)),
        )  # fmt: skip
        is_carried_on = setting.after and not setting.returns
        if is_carried_on and (not repairs or _mends(result, step, 1)):
            result = replace(result, notes=("the next step goes on from the printed right side",))
        return placed(under(result, step, gloss), step)
    return None
