"""A report as a Markdown list of corrigenda."""

import re

from ._report import Report
from ._wording import claim_lines, place, summary, table_lines


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>$|&#])", r"\\\1", " ".join(text.split()))


def _displayed(tex: str) -> str:
    return f"```math\n{' '.join(tex.replace('`', ' ').split())}\n```"


def render(report: Report) -> str:
    parts = [
        f"# Corrigenda{': ' + _escaped(report.title) if report.title else ''}",
        summary(report),
    ]
    for claim in report.claims:
        if claim.verdict in ("refuted", "unreadable", "undecided"):
            where = f" ({_escaped(place(claim))})" * (claim.display is not None)
            parts.append(f"## {_escaped(claim.id)}{where}: {claim.verdict}")
            parts += [_displayed(claim.tex)] * bool(claim.tex)
            parts.append("\n".join(f"- {_escaped(line)}" for line in claim_lines(claim)))
            parts += ["It should read", _displayed(claim.repairs[0].tex)] if claim.repairs else []
    for table in report.tables:
        parts.append(f"## Table {_escaped(table.id)}")
        parts.append(
            "\n".join(
                f"{'  ' * line.startswith(' ')}- {_escaped(line)}" for line in table_lines(table)
            )
        )
    for verdict in ("proved", "supported"):
        if names := [_escaped(claim.id) for claim in report.claims if claim.verdict == verdict]:
            parts += [f"## {verdict.title()}", ", ".join(names) + "."]
    return "\n\n".join(parts)
