"""The command line: a thin layer over the public functions, which are imported when needed."""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from .symbolic._errors import InputError

INTERRUPTED = 130


class _Group(click.Group):
    def invoke(self, context: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(context)
        except InputError as error:
            click.echo(f"error: {error}", err=True)
            context.exit(2)


def _format(*choices: str) -> Callable[[Any], Any]:
    return click.option(
        "--format", "form", type=click.Choice(choices), default=choices[0], show_default=True
    )


@contextmanager
def _progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    # No refreshing thread: workers are forked while the bar is shown.
    with Progress(
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)


@click.group(cls=_Group)
@click.version_option(package_name="corrigenda")
def main() -> None:
    """Check the mathematics of a paper: prove it, refute it, and find the typo."""


@main.command()
@click.argument("targets", nargs=-1)
@click.option("-e", "formulas", multiple=True, metavar="TEX", help="A formula to check.")
@click.option("--assume", multiple=True, metavar="TEX", help="An assumption for -e.")
@click.option("--define", multiple=True, metavar="TEX", help="A definition for -e.")
@click.option(
    "--preamble", multiple=True, metavar="FILE", help="A file with the documents' macros."
)
@_format("text", "json", "markdown", "html", "sarif")
@click.option("--diff", is_flag=True, help="Write the corrections as a patch for git apply.")
@click.option("--verbose", is_flag=True, help="List a document's confirmed and skipped steps too.")
@click.option("--no-cache", is_flag=True, help="Neither read nor write earlier results.")
@click.option("--exit-zero", is_flag=True, help="Exit with 0 even when something is found.")
@click.option("--seed", default=0, show_default=True, help="Chooses the sample points.")
@click.option(
    "--timeout", default=30.0, show_default=True, help="The most seconds for a stage of a claim."
)
@click.option("--jobs", type=click.IntRange(1), help="Worker processes.  [default: one per core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster (the cluster extra).")
def check(
    targets: tuple[str, ...],
    formulas: tuple[str, ...],
    assume: tuple[str, ...],
    define: tuple[str, ...],
    form: str,
    exit_zero: bool,
    seed: int,
    timeout: float,
    jobs: int | None,
    preamble: tuple[str, ...],
    diff: bool,
    verbose: bool,
    no_cache: bool,
    scheduler: str | None,
) -> None:
    """Check documents, folders, claims files, a bundled paper (chien2012), or formulas with -e.

    Exits with 1 when something is refuted, unreadable or differing, and 2 when it cannot run.
    """
    if not targets and not formulas:
        raise click.UsageError("give a document, a claims file, a bundled paper's name, or -e TEX")
    if (assume or define) and not formulas:
        raise click.UsageError("--assume and --define go with -e; a claims file states its own")
    from . import _checking, _exchange, _markdown, _targets

    sources = _targets.open_all(targets, preamble)
    sources += [_checking.formula_source(formulas, assume, define)] if formulas else []
    with _progress_bar("checking") as progress:
        report = _checking.run(sources, seed, timeout, jobs, progress, not no_cache, scheduler)
    if diff:
        changes, left_out = _exchange.patch(report)
        click.echo(changes, nl=False)
        for place in left_out:
            click.echo(f"{place}: this correction is not in the patch; see the report", err=True)
    elif form == "html":
        from . import _html

        click.echo(_html.render(report))
    elif form == "text":
        from rich.console import Console

        from ._terminal import render

        Console(soft_wrap=True, highlight=False).print(render(report, verbose))
    else:
        writers = {"markdown": _markdown.render, "sarif": _exchange.sarif}
        click.echo(report.to_json() if form == "json" else writers[form](report))
    sys.exit(INTERRUPTED if report.interrupted else 0 if report.ok or exit_zero else 1)


@main.command()
@click.argument("document")
@click.option(
    "--preamble", multiple=True, metavar="FILE", help="A file with the document's macros."
)
def init(document: str, preamble: tuple[str, ...]) -> None:
    """Draft a claims file beside a document, to say what the document says only in words."""
    from ._draft import draft

    click.echo(f"wrote {draft(Path(document), list(map(Path, preamble)))}")


def _with_definitions(command: Callable[..., None]) -> Callable[..., None]:
    options = (
        click.option("--assume", multiple=True, metavar="TEX", help="A condition on the symbols."),
        click.option("--define", multiple=True, metavar="TEX", help="A definition."),
        click.option(
            "--using",
            metavar="FILE[:CONTEXT,...]",
            help="Definitions from a claims file or a bundled paper.",
        ),
        click.option("--seed", default=0, show_default=True, help="For random points."),
    )
    for option in options:
        command = option(command)
    return command


def _assignments(option: str, given: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.partition("=") for text in given]
    names = [name.strip() for name, _, _ in pairs]
    if not all(name and value for name, _, value in pairs) or len(set(names)) < len(names):
        raise InputError(f"{option} takes NAME=VALUES, once for each symbol")
    return {name: value for name, (_, _, value) in zip(names, pairs, strict=True)}


@main.command(name="eval")
@click.argument("formula", metavar="TEX")
@click.option("--digits", default=15, show_default=True, help="Significant digits.")
@click.option(
    "--at", multiple=True, metavar="NAME=VALUES", help="1,2,3 or [log:|random:]FIRST:LAST:COUNT."
)
@click.option("--points", metavar="FILE", help="A CSV file with a column for each symbol.")
@click.option("--snap", is_flag=True, help="Move every input to the nearest float64.")
@click.option("--output", metavar="FILE", help="Write a .csv or .json table.")
@click.option("--timeout", default=60.0, show_default=True, help="Seconds for each point.")
@click.option("--jobs", type=click.IntRange(1), help="Worker processes.  [default: one per core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster (the cluster extra).")
@_with_definitions
@_format("text", "json", "csv")
def evaluate(form: str, at: tuple[str, ...], output: str | None, **arguments: Any) -> None:
    """The value of a formula to the digits asked for, or a table of values. Never a wrong digit.

    Exits with 2 when the value is refused, and with 1 when some points of a table are.
    """
    from . import _evaluation

    table = _evaluation.Tabulation(at=_assignments("--at", at), **arguments)
    if output:
        with _progress_bar("evaluating") as progress:
            _evaluation.save(table, output, progress)
    elif table.size > 1 or form == "csv" or arguments["points"]:
        table.write(sys.stdout, form)
    else:
        ((_, value),) = table.rows
        if isinstance(value, str):
            raise InputError(f"no value is given: {value}")
        how = "certified" if value.certified else "not certified; two independent methods agree"
        click.echo(json.dumps(_evaluation.fields(value)) if form == "json" else f"{value}  ({how})")
    if table.refused:
        click.echo(f"{table.refused} of {table.size} points were refused", err=True)
        sys.exit(1)


@main.command()
@click.argument("formula", metavar="TEX")
@click.option("--name", required=True, help="Of the module and its function.")
@click.option(
    "--domain", multiple=True, required=True, metavar="NAME=LOW:HIGH", help="For each argument."
)
@click.option("--folder", default=".", show_default=True, help="Where to write.")
@click.option("--points", default=1000, show_default=True, help="How many reference values.")
@click.option("--overwrite", is_flag=True, help="Replace files that exist.")
@_with_definitions
def generate(domain: tuple[str, ...], **arguments: Any) -> None:
    """Write a NumPy module for a formula, its reference values, and a test of one by the other."""
    from . import _generation

    click.echo(str(_generation.generate(domain=_assignments("--domain", domain), **arguments)))


@main.command()
@_format("text", "latex")
def derive(form: str) -> None:
    """Derive CR, Φ and Ω of the bundled model step by step, and compare them with the paper's."""
    from . import _derive

    click.echo(_derive.derive(latex=form == "latex"))


@main.command()
@click.option("--zeta", required=True, help="The damage at which the system fails.")
@click.option("--c0", required=True, help="The cost of operating for one period.")
@click.option("--c-rm", required=True, help="The cost of regular maintenance.")
@click.option("--c-pm", required=True, help="The cost of preventive maintenance.")
@click.option("--c-cm", required=True, help="The cost of corrective maintenance.")
@click.option("--mu", help="The mean of exponential damage per period.")
@click.option("--damage", metavar="NAME:k=v,...", help="A continuous law of scipy.stats.")
@click.option("--delta", help="Renew at this damage.  [default: the best]")
@click.option("--n", help="Renew after this many periods, or inf.  [default: the best]")
@click.option("--digits", default=15, show_default=True, help="For exponential and gamma damage.")
@click.option("--simulate", type=int, metavar="CYCLES", help="Also simulate this many cycles.")
@click.option("--seed", default=0, show_default=True, help="For the simulation.")
@click.option("--plot", metavar="FILE", help="Draw the cost rate against δ (the plot extra).")
@_format("text", "json")
def policy(form: str, **arguments: Any) -> None:
    """Find the best maintenance policy under cumulative damage, or the cost of a given one."""
    from . import _policy

    result = _policy.policy(**arguments)
    click.echo(result.to_json() if form == "json" else str(result))
