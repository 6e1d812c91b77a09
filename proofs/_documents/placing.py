"""The place in a file of the text at fault, and the patch that corrects it."""

from __future__ import annotations

import json
from dataclasses import replace

from .._claims import Step
from .._results import ClaimResult, Patch


def placed(result: ClaimResult, step: Step) -> ClaimResult:
    if not result.repairs:
        origin = step.origins[step.split[1]]
        span = step.split[1], len(step.claim.tex)
        return replace(result, file=origin.file, line=origin.line, span=span)
    old, new = step.claim.tex, result.repairs[0].tex
    start = _shared_start(old, new)
    kept = _shared_start(old[start:][::-1], new[start:][::-1])
    end = len(old) - kept
    if start == end:
        # One character of context, from the same side, gives an insertion a place.
        opens_side = start in (0, step.split[1])
        start, end = (start, end + 1) if opens_side else (start - 1, end)
    origin = step.origins[start]
    patch = _patch(step, start, end, new[start : len(new) - (len(old) - end)])
    others = {step.origins[min(r.span[0], len(old) - 1)].line for r in result.repairs[1:]}
    lines = " or ".join(map(str, sorted(others - {origin.line})))
    notes = result.notes + (f"the slip may be on line {lines} instead",) * bool(lines)
    return replace(result, file=origin.file, line=origin.line, notes=notes, _patch=patch)


def _shared_start(a: str, b: str) -> int:
    differences = (k for k, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return next(differences, min(len(a), len(b)))


def _patch(step: Step, start: int, end: int, replacement: str) -> Patch | None:
    """None unless the characters stand together in one file."""
    first = step.origins[start]

    def stored(text: str) -> str:
        is_json = first.file.lower().endswith(".ipynb")
        return json.dumps(text, ensure_ascii=False)[1:-1] if is_json else text

    old = step.claim.tex[start:end]
    if first.offset is None or any(
        (origin.file, origin.offset) != (first.file, first.offset + len(stored(old[:k])))
        for k, origin in enumerate(step.origins[start:end])
    ):
        return None
    return Patch(first.offset, stored(old), stored(replacement))
