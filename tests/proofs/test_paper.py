import re
import runpy
from dataclasses import replace

import pytest

from corrigenda._targets import open_target
from corrigenda.proofs._evidence import gather
from corrigenda.proofs._reading import read
from corrigenda.proofs._trial import Trial

SLIPS = {
    "total-damage": r"\sum_{i=1}^{j} Y_i =",
    "3-lead-in": r"P_j^{(PM)} + P_j^{(CM)}",
    "5": r"= \sum_{j=0}^{N-1} G^{(j)}(\delta)",
    "theorem-1-proof-condition": r"(\delta/\mu)",
    "theorem-2-proof-limit": r"\sum_{j=1}^{N} G^{(j)}(\zeta)",
    "theorem-2-i": r"N \ge 2",
    "16": r"(c_{0} + c_{rm})",
    "18": r"\frac{\mu}{\mu + \zeta}",
    "corollary-2-i": r"(C_{PM} - c_{rm})",
    "corollary-2-i-cost": r"\overline{G}(\zeta - \delta^*)",
    "20": r"\mu\frac{(C_{CM} - c_{rm})}{\mu + \zeta}",
}
RIGHT = [
    c
    for c in open_target("chien2012").claims
    if c.tex and c.id not in SLIPS and re.search(r"=|<", c.tex)
]
one_audit = pytest.mark.xdist_group("paper")


@one_audit
def test_every_claim_is_proved_or_has_a_proved_correction(paper_report):
    verdicts = {claim.id: claim.verdict for claim in paper_report.claims if claim.tex}
    assert verdicts == {name: "refuted" if name in SLIPS else "proved" for name in verdicts}
    for claim in paper_report.claims:
        if claim.id in SLIPS:
            assert SLIPS[claim.id] in claim.repairs[0].tex
            assert claim.repairs[0].verdict == "proved"
            assert claim.repairs[0].notation == (claim.id in ("3-lead-in", "16", "corollary-2-i"))


@one_audit
def test_theorem_2_fails_at_the_edge_of_its_range(paper_report):
    claim = next(claim for claim in paper_report.claims if claim.id == "theorem-2-i")
    assert claim.counterexample.at["N"] == "1"


@one_audit
def test_the_tables_cells_are_explained(paper_report):
    why = {
        (t.id, *c.row.values(), c.column): c.explanation
        for t in paper_report.tables
        for c in t.cells
    }
    assert "8 for ∞" in why["1-3", "30", "1", "N_star"]
    assert "3e-16" in why["1-3", "50", "1", "N_star"]
    assert "transposed" in why["1-4", "60", "2", "CR"]
    assert all("N → N+1" in why[f"2-{k}", "30", "1", "delta_star"] for k in (2, 3, 4, 5))
    assert paper_report.tables[0].rounding["CR"] == "truncated"


@one_audit
def test_the_generated_pages_are_current(paper_report, root):
    for name, text in runpy.run_path(root / "docs" / "generate.py")["pages"](paper_report).items():
        assert (root / "docs" / name).read_text(encoding="utf-8") == text


def with_typo(tex):
    """In an equation the last minus sign turned, and otherwise the last relation spoilt."""
    if "<" not in tex and (minus := list(re.finditer(r" - (?!0)|-(?=1)", tex))):
        return tex[: minus[-1].start()] + "+" + tex[minus[-1].end() :]
    last = list(re.finditer(r"[=<] ", tex))[-1]
    return tex[: last.start()] + ("= 2 + " if last.group() == "= " else "> ") + tex[last.end() :]


@pytest.mark.parametrize(
    "claim", [c for c in RIGHT if not c.witness or c.id == "14"], ids=lambda claim: claim.id
)
def test_a_planted_typo_is_refuted(claim):
    assert gather(Trial(read(replace(claim, tex=with_typo(claim.tex)))), 0).verdict == "refuted"


@one_audit
def test_the_readme_quotes_a_real_finding(paper_report, root):
    quoted = re.search(
        r"```text\n(.*?)```", (root / "README.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert quoted.group(1) in str(paper_report)
