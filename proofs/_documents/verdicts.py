"""Check the steps of a document, and place each finding in its text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from .._claims import Claim
from .._results import ClaimResult, Patch
from .._verdicts import Settings, check_claim
from .._workers import Job, Lost, Task
from .caution import interpret
from .displays import RELATIONS


def check_step(claim: Claim, settings: Settings) -> Task[ClaimResult]:
    skipped = ClaimResult(
        claim.id,
        claim.tex,
        "skipped",
        claim.skipped or "",
        claim.file,
        claim.line,
        display=claim.display,
    )
    if claim.skipped:
        return skipped
    stated, may_refute = claim, True
    assumed: tuple[str, ...] = ()
    if claim.nearby is not None:
        found = yield Job(interpret, (claim, settings.seed), settings.timeout / 2)
        if isinstance(found, Lost):
            return replace(skipped, verdict="undecided", method=found.reason)
        if found.claim is None:
            return replace(skipped, method=found.reason)
        may_refute = found.is_slip
        stated, assumed = (
            replace(claim, assume=found.claim.assume, define=found.claim.define, nearby=None),
            found.assumed,
        )
    result = yield from check_claim(stated, (), settings)
    if result.verdict == "refuted" and not may_refute:
        conditions = [repair.edit for repair in result.repairs if repair.tex.startswith(claim.tex)]
        return replace(
            skipped, method="; ".join(["it holds on part of the range", *conditions[:1]])
        )
    if result.verdict == "undecided" and may_refute and claim.nearby is not None:
        return replace(skipped, method=result.method)
    stray = result.stray if claim.nearby is None else ()
    result = replace(
        result, defaults=(*assumed, *result.defaults), display=claim.display, stray=stray
    )
    return _placed(result, claim)


def _right_side_start(claim: Claim) -> int:
    """The sides were joined with a blank of no place on either side of the relation."""
    blanks = [
        k
        for k, origin in enumerate(claim.origins[:-1])
        if origin.offset is None and claim.tex[k] == " "
    ]
    return next(
        (k + 1 for k in blanks if claim.tex[:k].split()[-1:] in [[r] for r in RELATIONS]), -1
    )


def _shared_start(a: str, b: str) -> int:
    differences = (k for k, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return next(differences, min(len(a), len(b)))


def _placed(result: ClaimResult, claim: Claim) -> ClaimResult:
    if not result.repairs:
        right = claim.origins[_right_side_start(claim)]
        return replace(result, file=right.file, line=right.line)
    old, new = claim.tex, result.repairs[0].tex
    start = _shared_start(old, new)
    kept = _shared_start(old[start:][::-1], new[start:][::-1])
    # One character of context gives an insertion a place.
    first, last = (
        (start, len(old) - kept) if start < len(old) - kept else (max(start - 1, 0), max(start, 1))
    )
    origins = claim.origins[first:last]
    offsets = [origin.offset for origin in origins]
    patch = None
    if offsets[0] is not None and offsets == list(range(offsets[0], offsets[0] + len(offsets))):
        patch = Patch(offsets[0], old[first:last], new[first : len(new) - (len(old) - last)])
    return replace(result, file=origins[0].file, line=origins[0].line, _patch=patch)


def merged(results: Sequence[ClaimResult]) -> list[ClaimResult]:
    """A slip breaks the step into a side and the step out of it, and is one finding."""
    results = list(results)
    refuted = [k for k, r in enumerate(results) if r.verdict == "refuted" and r.display is not None]
    for one, other in pairwise(refuted):
        first, second = results[one], results[other]
        if first.display != second.display or first.verdict != "refuted":
            continue
        overlaps = (k for k in range(1, len(first.tex)) if second.tex.startswith(first.tex[-k:]))
        shared = max(overlaps, default=0) if other == one + 1 else 0
        mends = [
            [r for r in first.repairs if shared and r.span[0] >= len(first.tex) - shared],
            [r for r in second.repairs if shared and r.span[1] <= shared],
        ]
        if mends[0] or mends[1] or _carries_on(first, second):
            kept, dropped = (other, one) if mends[1] and not mends[0] else (one, other)
            results[dropped] = replace(
                results[dropped], defaults=(), verdict="skipped", counterexample=None,
                repairs=(), _patch=None,
                method=f"the slip found in {results[kept].id} breaks it too",
            )  # fmt: skip
    return results


def _carries_on(first: ClaimResult, second: ClaimResult) -> bool:
    """Whether the wrong value that one step arrives at is where the other starts."""
    a, b = first.counterexample, second.counterexample
    return a is not None and b is not None and a.at == b.at and a.right == b.left
