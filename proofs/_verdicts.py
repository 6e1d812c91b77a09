"""The way one claim travels: read, sample, then prove or repair."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..symbolic._errors import InputError, ReadError
from ._claims import Claim
from ._evidence import Evidence, gather, sweep
from ._proving import Proof, is_contradictory, prove
from ._reading import read
from ._repairs import Repairs, search
from ._results import ClaimResult, Repair
from ._trial import Trial
from ._workers import Job, Lost, Task

UNFINISHED = "sampling did not finish"


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    timeout: float = 30  # seconds for the longest stages; the others get a share


def _proof(
    claim: Claim, lemmas: Sequence[Claim], settings: Settings, last_resort: bool
) -> Task[Proof | Lost]:
    is_theorem = bool(claim.uses or claim.witness)
    proof = yield Job(prove, (claim, lemmas), settings.timeout / (1 if is_theorem else 7))
    if isinstance(proof, Proof) and not proof.found and last_resort and not is_theorem:
        # What SymPy does not do at once, it seldom does at all.
        return (yield Job(prove, (claim, lemmas, True), settings.timeout / 25))  # type: ignore[no-any-return]
    return proof  # type: ignore[no-any-return]


def _sample(claim: Claim, seed: int) -> tuple[Evidence, list[str]] | InputError:
    try:
        reading = read(claim)
        evidence = gather(Trial(reading), seed, effort=0.5)
        if not evidence.has_points and (is_contradictory(claim) or not reading.problem.domains):
            return InputError("the assumptions contradict each other")
        return evidence, reading.problem.defaults
    except InputError as error:
        return error
    except RecursionError:
        return InputError("the formula is nested too deeply")


def _sweep(claim: Claim, seed: int) -> Evidence | None:
    return sweep(Trial(read(claim)), seed)


def check_claim(
    claim: Claim, lemmas: Sequence[Claim], settings: Settings, repair: bool = True
) -> Task[ClaimResult]:
    """The verdict on `claim` if its lemmas hold. `with_lemmas` then takes their verdicts in."""
    notes = (claim.note,) if claim.note else ()
    result = ClaimResult(
        claim.id, claim.tex, "undecided", "", claim.file, claim.line, notes=notes, uses=claim.uses
    )
    if claim.cited and not claim.tex:
        return replace(
            result, verdict="skipped", method=f"cited: {claim.cited}", cited=(claim.cited,)
        )
    sampled = yield Job(_sample, (claim, settings.seed), settings.timeout)
    if isinstance(sampled, ReadError) and sampled.tex == claim.tex:
        return replace(
            result,
            verdict="unreadable",
            method=f"{sampled.cause}, at character {sampled.span[0] + 1}",
            span=sampled.span,
        )
    if isinstance(sampled, InputError):
        return replace(result, verdict="unreadable", method=str(sampled))
    if isinstance(sampled, Lost):
        return replace(result, method=f"{UNFINISHED}: {sampled.reason}")
    evidence, defaults = sampled
    result = replace(
        result, verdict=evidence.verdict, method=evidence.method, defaults=tuple(defaults),
        counterexample=evidence.counterexample, notes=(*notes, *evidence.notes),
    )  # fmt: skip
    if evidence.verdict == "refuted":
        return (yield from _repaired(result, claim, lemmas, settings)) if repair else result
    if claim.cited and not evidence.doubtful:
        return replace(
            result, cited=(claim.cited,), method=f"cited: {claim.cited}; {result.method}"
        )
    if evidence.doubtful or not evidence.has_points:
        return result
    proof = yield from _proof(claim, lemmas, settings, evidence.verdict == "supported")
    if not isinstance(proof, Proof) or not proof.found or proof.needs_support:
        found = yield Job(_sweep, (claim, settings.seed), settings.timeout)
        if isinstance(found, Evidence):
            result = replace(
                result,
                verdict=found.verdict,
                method=found.method,
                counterexample=found.counterexample,
                notes=notes,
            )
            is_refuted = found.verdict == "refuted" and repair
            return (yield from _repaired(result, claim, lemmas, settings)) if is_refuted else result
    if (
        isinstance(proof, Proof)
        and proof.found
        and (evidence.verdict == "supported" or not proof.needs_support)
    ):
        return replace(
            result,
            verdict="proved",
            method=", ".join(proof.rules) or "algebra",
            _sampled=(result.verdict, result.method),
        )
    if claim.uses or claim.witness:
        obstacle = (
            proof.reason
            if isinstance(proof, Lost)
            else proof.obstacle or "it does not follow from its lemmas by the rules"
        )
        return replace(result, notes=(*result.notes, f"not proved: {obstacle}"))
    return result


def _repaired(
    result: ClaimResult, claim: Claim, lemmas: Sequence[Claim], settings: Settings
) -> Task[ClaimResult]:
    repairs = yield Job(search, (claim, settings.seed), settings.timeout / 2)
    if not isinstance(repairs, Repairs):
        return replace(
            result, notes=(*result.notes, f"the search for a repair stopped: {repairs.reason}")
        )
    checked = yield from with_proofs(repairs.found, claim, lemmas, settings)
    notes = (*result.notes, *filter(None, [repairs.note]))
    defaults = () if repairs.stray else result.defaults
    return replace(result, repairs=checked, stray=repairs.stray, notes=notes, defaults=defaults)


def with_proofs(
    repairs: Sequence[Repair], claim: Claim, lemmas: Sequence[Claim], settings: Settings
) -> Task[tuple[Repair, ...]]:
    checked: list[Repair] = []
    for repair in repairs:
        proof = yield from _proof(replace(claim, tex=repair.tex), lemmas, settings, False)
        is_proved = isinstance(proof, Proof) and proof.found
        checked.append(replace(repair, verdict="proved") if is_proved else repair)
        if isinstance(proof, Lost):
            checked += repairs[len(checked) :]
            break
    return tuple(checked)


def with_lemmas(results: Mapping[str, ClaimResult]) -> dict[str, ClaimResult]:
    """A conclusion is never stronger than its weakest step."""
    final: dict[str, ClaimResult] = {}

    def depends_on(name: str, seen: frozenset[str] = frozenset()) -> frozenset[str]:
        for lemma in results[name].uses if name in results else ():
            seen = seen if lemma in seen else depends_on(lemma, seen | {lemma})
        return seen

    def flaw(name: str) -> str | None:
        if name in depends_on(name):
            return f"its proof is circular: {name} rests on itself"
        for lemma in results[name].uses:
            used = settle(lemma) if lemma in results else None
            if used is None or not (
                used.verdict == "proved"
                or (used.method.startswith("cited") and used.verdict != "refuted")
            ):
                return f"it rests on {lemma}, which is {used.verdict if used else 'unchecked'}"
        return None

    def settle(name: str) -> ClaimResult:
        if name not in final:
            result = results[name]
            if reason := flaw(name):
                repairs = tuple(replace(repair, verdict="supported") for repair in result.repairs)
                result = replace(result, repairs=repairs)
                if result.verdict in ("proved", "supported", "undecided"):
                    verdict, method = result._sampled or (result.verdict, result.method)
                    result = replace(
                        result,
                        verdict=verdict,
                        method=method,
                        notes=(*result.notes, f"not proved: {reason}"),
                    )
            else:
                cited = (source for lemma in result.uses for source in final[lemma].cited)
                result = replace(result, cited=tuple(dict.fromkeys((*result.cited, *cited))))
            final[name] = result
        return final[name]

    return {name: settle(name) for name in results}
