"""The functions behind `corrigenda check`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ._formulas import Formula, as_tex, domains_of
from ._report import Report
from .proofs._audit import Progress, audit
from .proofs._claims import Claim, Source
from .proofs._claims_file import bundled_papers, load
from .proofs._verdicts import Settings
from .symbolic._errors import InputError


def check(
    *targets: str | os.PathLike[str], seed: int = 0, timeout: float = 30, jobs: int | None = None
) -> Report:
    """Check claims files, or bundled papers by name.

    `timeout` is in seconds, for each stage of each claim. A file that cannot be used raises
    `InputError`; a claim that cannot be read gets the verdict `unreadable`.
    """
    if not targets:
        raise InputError("there is nothing to check")
    return _completed(run([open_target(target) for target in targets], seed, timeout, jobs))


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
    assumed, defined = (
        [given] if isinstance(given, str) else list(given) for given in (assume, define)
    )
    assumptions = (*map(as_tex, assumed), *domains_of([*formulas, *assumed]))
    claims = (
        Claim(
            "formula" if len(formulas) == 1 else f"formula-{number}",
            as_tex(formula),
            assumptions,
            tuple(map(as_tex, defined)),
            line=1,
        )
        for number, formula in enumerate(formulas, 1)
    )
    if any(not as_tex(formula).strip() for formula in formulas):
        raise InputError("the formula is empty")
    return Source(None, tuple(claims))


def open_target(target: str | os.PathLike[str]) -> Source:
    path, papers = Path(target), bundled_papers()
    if str(target) in papers and not path.is_file():
        return load(papers[str(target)], shown_as=f"{target}/claims.toml")
    if not path.exists():
        raise InputError(f"{target}: no such file; the bundled papers are {', '.join(papers)}")
    if path.suffix.lower() in (".tex", ".md", ".ipynb"):
        raise InputError(f"{target}: documents are not read; state the formulas in a claims file")
    return load(path)


def run(
    sources: Sequence[Source],
    seed: int,
    timeout: float,
    jobs: int | None,
    progress: Progress | None = None,
) -> Report:
    if not 0 < timeout < 10**6 or (jobs is not None and jobs < 1):
        raise InputError("`timeout` and `jobs` must be positive")
    findings = audit(sources, Settings(seed, timeout), jobs, progress)
    title = sources[0].title if len(sources) == 1 else None
    return Report(tuple(findings.claims), tuple(findings.tables), title, findings.interrupted)
