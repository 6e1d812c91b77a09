import pytest

import corrigenda
from corrigenda.proofs._documents.steps import read_document


@pytest.fixture
def check(tmp_path):
    def run(text, name="paper.tex", encoding="utf-8", newline="\n", **options):
        (tmp_path / name).write_text(text, encoding=encoding, newline=newline)
        return corrigenda.check(tmp_path / name, **options)

    return run


@pytest.fixture
def steps(tmp_path):
    """The line and the text of each step that is to be checked."""

    def run(text, name="paper.tex"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        found = read_document(tmp_path / name).steps
        return [(s.claim.line, "".join(s.claim.tex.split())) for s in found if not s.skipped]

    return run


@pytest.fixture
def findings():
    return lambda report: [
        (claim.line, claim.repairs[0].edit if claim.repairs else None)
        for claim in report.claims
        if claim.verdict == "refuted"
    ]
