"""The functions behind `corrigenda check`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence

from ._formulas import Formula, as_tex, as_texts, domains_of
from ._report import Report
from ._targets import Target, open_all
from .proofs._audit import Progress, audit
from .proofs._claims import Claim, Source
from .proofs._verdicts import Settings
from .symbolic._errors import InputError


def check(
    *targets: Target,
    preamble: Iterable[Target] = (),
    seed: int = 0,
    timeout: float = 30,
    jobs: int | None = None,
    cache: bool = False,
    scheduler: str | None = None,
) -> Report:
    """Check documents, folders of them, claims files, or bundled papers by name.

    `timeout` is the most seconds for a stage of a claim. A file that cannot be used raises
    `InputError`; a claim that cannot be read gets the verdict `unreadable`.
    """
    if not targets:
        raise InputError("there is nothing to check")
    preambles = [preamble] if isinstance(preamble, str | os.PathLike) else list(preamble)
    return _completed(
        run(open_all(targets, preambles), seed, timeout, jobs, cache=cache, scheduler=scheduler)
    )


def check_formula(
    formula: Formula,
    *,
    assume: Iterable[Formula] = (),
    define: Iterable[Formula] = (),
    seed: int = 0,
    timeout: float = 30,
) -> Report:
    """Check one statement, given as LaTeX or as a SymPy relation.

    >>> check_formula(r"\\sin 2x = 2 \\sin x \\cos x").claims[0].verdict
    'proved'
    """
    return _completed(run([formula_source([formula], assume, define)], seed, timeout, 1))


def _completed(report: Report) -> Report:
    if report.interrupted:
        raise KeyboardInterrupt
    return report


def formula_source(
    formulas: Sequence[Formula], assume: Iterable[Formula], define: Iterable[Formula]
) -> Source:
    assumed = [assume] if isinstance(assume, str) else list(assume)
    definitions = as_texts(define)
    assumptions = (*as_texts(assumed), *domains_of([*formulas, *assumed]))
    claims = (
        Claim(
            "formula" if len(formulas) == 1 else f"formula-{number}",
            as_tex(formula),
            assumptions,
            definitions,
            line=1,
        )
        for number, formula in enumerate(formulas, 1)
    )
    if any(not as_tex(formula).strip() for formula in formulas):
        raise InputError("the formula is empty")
    return Source(None, tuple(claims))


def run(
    sources: Sequence[Source],
    seed: int,
    timeout: float,
    jobs: int | None,
    progress: Progress | None = None,
    cache: bool = False,
    scheduler: str | None = None,
) -> Report:
    if not 0 < timeout < 10**6:
        raise InputError("`timeout` must be positive")
    findings = audit(sources, Settings(seed, timeout), jobs, progress, cache, scheduler)
    title = sources[0].title if len(sources) == 1 else None
    return Report(
        tuple(findings.claims),
        tuple(findings.tables),
        title,
        findings.interrupted,
        tuple(w for source in sources for w in source.warnings),
    )
