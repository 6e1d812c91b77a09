"""A report as one HTML file that needs no script, no font and no network."""

from __future__ import annotations

import re
from html import escape, unescape
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from ._report import Report
from ._wording import ASSUMED, ORDER, claim_lines, place, summary, table_lines
from .proofs._results import ClaimResult, TableResult

_STYLE = """
.corrigenda { font: 15px/1.5 system-ui, sans-serif; max-width: 58em; margin: auto; padding: 1em;
  color: #1c1c1c; background: white }
.corrigenda section { border-left: 4px solid #bbb; padding: 0 1em; margin: 1.4em 0 }
.corrigenda .refuted, .corrigenda .unreadable { border-color: #c62828 }
.corrigenda .proved, .corrigenda .supported { border-color: #2e7d32 }
.corrigenda h2 { font-size: 1em } .corrigenda h2 span { font-weight: normal; color: #555 }
.corrigenda .formula { overflow-x: auto; padding: .3em 0; font-size: 1.15em }
.corrigenda .formula small { display: inline-block; width: 6.5em; color: #555; font-size: .75em }
.corrigenda math { math-style: normal } .corrigenda ul { padding-left: 1.2em }
.corrigenda .wrong, .corrigenda td.differs { background: #ffd9d6 }
.corrigenda .right { background: #d5f2d7 }
.corrigenda td, .corrigenda th { padding: 0 .7em; text-align: right }
"""
_SAFE_ATTRIBUTES = frozenset({
    "display", "mathvariant", "stretchy", "fence", "form", "width", "linethickness", "accent",
    "columnalign", "minsize", "maxsize", "displaystyle", "scriptlevel", "movablelimits",
})  # fmt: skip
_MARK = "#010203"


def _cleaned(element: Element, mark: str) -> Element:
    """Only MathML's layout is kept, so no link, style or markup of the user's gets through."""
    for node in element.iter():
        is_marked = node.get("mathcolor") == _MARK
        node.attrib = {key: value for key, value in node.attrib.items() if key in _SAFE_ATTRIBUTES}
        node.attrib |= {"class": mark} if is_marked else {}
        node.text = unescape(node.text) if node.text else None
        if node.tag == "mtext" and node.text:
            node.text = re.sub(r"\\(?=\s)", "", node.text)
    return element


def _typeset(tex: str, span: tuple[int, int] | None = None, mark: str = "") -> str:
    attempts = [tex]
    if span and span[0] < span[1]:
        part = tex[slice(*span)]
        if part.count("{") == part.count("}") and part.count(r"\left") == part.count(r"\right"):
            attempts.insert(0, rf"{tex[: span[0]]}{{\color{{{_MARK}}}{part}}}{tex[span[1] :]}")
    for attempt in attempts:
        try:
            element = convert_to_element(re.sub(r"\\(?:bigg?|Bigg?)[lr]?(?![a-z])", "", attempt))
        except Exception:  # the converter has no common base class for its errors
            continue
        return tostring(_cleaned(element, mark), encoding="unicode", short_empty_elements=False)
    return f"<code>{escape(tex)}</code>"


def _claim(claim: ClaimResult) -> str:
    rows = [("", _typeset(claim.tex, claim.span, "wrong"))] if claim.tex else []
    if claim.repairs:
        repair = claim.repairs[0]
        start, end = repair.span
        corrected = (start, end + len(repair.tex) - len(claim.tex))
        rows = [
            ("printed", _typeset(claim.tex, repair.span, "wrong")),
            ("corrected", _typeset(repair.tex, corrected, "right")),
        ]
    assumed = (escape(tex) if " is " in tex else _typeset(tex) for tex in claim.defaults)
    lines = [
        ASSUMED + ", ".join(assumed) if line.startswith(ASSUMED) else escape(line)
        for line in [*claim_lines(claim), *[f"from: {', '.join(claim.uses)}"] * bool(claim.uses)]
    ]
    return (
        f'<section class="{claim.verdict}"><h2>{claim.verdict}: {escape(claim.id)} '
        f"<span>{escape(place(claim))}</span></h2>"
        + "".join(
            f'<div class="formula">{f"<small>{label}</small>" * bool(label)}{math}</div>'
            for label, math in rows
        )
        + f"<ul>{''.join(f'<li>{line}</li>' for line in lines)}</ul></section>"
    )


def _table(table: TableResult) -> str:
    rows: dict[tuple[str, ...], str] = {}
    for cell in table.cells:
        title = escape(f"computed {cell.value}. {cell.explanation or ''}")
        keys = tuple(cell.row.values())
        rows[keys] = (
            rows.get(keys, "")
            + f'<td class="{cell.status}" title="{title}">{escape(cell.printed)}</td>'
        )
    headers = [*table.cells[0].row, *table.rounding] if table.cells else []
    grid = "".join(f"<th>{escape(header)}</th>" for header in headers)
    grid += "".join(
        f"</tr><tr>{''.join(f'<th>{escape(k)}</th>' for k in keys)}{cells}"
        for keys, cells in rows.items()
    )
    kind = (
        "refuted"
        if table.error or any(cell.status == "differs" for cell in table.cells)
        else "proved"
    )
    return (
        f'<section class="{kind}"><h2>table {escape(table.id)} '
        f"<span>{escape(place(table))}</span></h2>"
        f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in table_lines(table))}</ul>"
        f"<details><summary>All cells</summary><table><tr>{grid}</tr></table></details></section>"
    )


def fragment(report: Report) -> str:
    parts = [f"<h1>{escape(report.title or 'Corrigenda')}</h1><p>{escape(summary(report))}</p>"]
    for verdict in ORDER:
        if verdict == "undecided":
            parts += map(_table, report.tables)
            parts += (f"<p>Warning: {escape(warning)}</p>" for warning in report.warnings)
        claims = [claim for claim in report.claims if claim.verdict == verdict]
        sections = "\n".join(map(_claim, claims))
        folded = sections and verdict not in ORDER[:2] and len(report.claims) > 3
        parts.append(
            f"<details><summary>{len(claims)} {verdict}</summary>{sections}</details>"
            if folded
            else sections
        )
    return f'<style>{_STYLE}</style><div class="corrigenda">' + "\n".join(parts) + "</div>"


def render(report: Report) -> str:
    page = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(report.title or 'Corrigenda')}</title>{fragment(report)}</html>"
    )
    return page.encode("ascii", "xmlcharrefreplace").decode()
