import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrigenda
from corrigenda._targets import draft
from corrigenda.proofs._documents.steps import read_document

WRONG = r"(a+b)^2 - 4ab = a^2 - 2ab + b^2 = (a+b)^2"


@pytest.fixture
def check(tmp_path):
    def run(text, name="paper.tex", encoding="utf-8", newline="\n", **options):
        (tmp_path / name).write_text(text, encoding=encoding, newline=newline)
        return corrigenda.check(tmp_path / name, **options)

    return run


def findings(report):
    return [
        (claim.line, claim.repairs[0].edit) for claim in report.claims if claim.verdict == "refuted"
    ]


def test_the_example(root):
    report = corrigenda.check(root / "examples" / "lecture.tex")
    assert [(c.line, c.repairs[0].tex[-8:]) for c in report.claims if c.verdict == "refuted"] == [
        (23, "1 - q s}")
    ]
    assert "q = 1 - p" in [text for claim in report.claims for text in claim.defaults]


def test_right_mathematics_is_left_in_peace(check):
    displays = [
        r"f(x) = x^2 + 1",
        r"2c(c-2) = 16",
        r"\frac{1}{\lambda} = \frac{1}{5} = 0.2",
        r"x^2 - 5x + 6 = 0",
        r"\sqrt{\sigma^2} = \sigma",
        r"\sum_{k=0}^\infty r^k = \frac{1}{1-r}",
        r"\frac{2.3}{0.707} \approx 3.3",
        r"\int 2x e^{x^2} dx = \int e^u du",
        r"\int f(x) g(x) dx \le 1",
        r"a \le b",
        r"P(X > 1) = 1 - F(1) = 0.3",
    ]
    report = check("\n".join(f"\\[ {tex} \\]" for tex in displays))
    assert report.ok
    assert [c.verdict for c in report.claims if c.display in (5, 6)] == ["proved", "proved"]


def test_one_slip_in_two_steps_is_one_finding_at_its_line(check):
    report = check(
        "\\begin{align*}\n(a+b)(a-b) &= a^2 - ab + ab - b^2 \\\\\n"
        "&= a^2 + b^2 \\\\\n&= -(b^2 - a^2)\n\\end{align*}"
    )
    assert [line for line, _ in findings(report)] == [3]


def test_macros_inputs_and_comments(check, tmp_path):
    (tmp_path / "macros.sty").write_text(r"\newcommand{\show}[2][=]{$$#2$$}\def\sq#1{(#1)^2}")
    (tmp_path / "part.tex").write_text(
        f"% $${WRONG}$$\n\n\\show{{\\sq{{a+b}} - 4ab = a^2 - 2ab + b^2\n= \\sq{{a+b}}}}"
    )
    report = check("\\input{part}\n\\input{../outside}", preamble=tmp_path / "macros.sty")
    (finding,) = (claim for claim in report.claims if claim.verdict == "refuted")
    assert (finding.file, finding.line) == (str(tmp_path / "part.tex"), 4)
    assert "outside the document's folder" in report.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_markdown_in_any_encoding(check, encoding):
    text = f"café\n```\n$${WRONG}$$\n```\n`$$1=2$$`\n$$\n{WRONG}\n$$\n"
    assert findings(check(text, "a.md", encoding, "\r\n")) == [(7, "a+b → a-b")]


def test_a_notebook(check):
    cells = [
        {"cell_type": kind, "source": ["text\n", f"$${WRONG}$$"]} for kind in ("markdown", "code")
    ]
    assert findings(check(json.dumps({"cells": cells}, indent=1), "a.ipynb")) == [(7, "a+b → a-b")]


def test_directives(check):
    text = f"% corrigenda: define g(t) = t^2\n$$g(3) = 9$$\n% corrigenda: ignore\n$${WRONG}$$"
    assert [claim.verdict for claim in check(text).claims] == ["proved", "skipped"]
    with pytest.raises(corrigenda.InputError, match=r"paper\.tex:2: a directive is"):
        check("\n% corrigenda: asume x > 0")


def test_a_claims_file_refers_to_a_display_by_its_label(check, tmp_path):
    text = r"\begin{equation} g(2x) = 2 g(x) \label{eq:g} \end{equation}"
    assert check(text).ok
    companion = draft(tmp_path / "paper.tex")
    filled = companion.read_text().replace(
        "# [[claim]]\n# label", "[[claim]]\ndefine = 'g(t) = t^2'\nlabel"
    )
    companion.write_text(filled)
    assert findings(check(text))[0][1] == "2 → 4"
    with pytest.raises(corrigenda.InputError, match="exists"):
        draft(tmp_path / "paper.tex")


@pytest.mark.parametrize(
    ("text", "cause"), [(r"\def\a{\a\a}\a", "without end"), (r"\input{paper}", "includes itself")]
)
def test_endless_documents_are_refused(check, text, cause):
    with pytest.raises(corrigenda.InputError, match=rf"paper\.tex:1: .*{cause}"):
        check(text)


PIECES = [
    *[
        r"$$",
        r"$",
        r"\[",
        r"\]",
        r"\begin{align}",
        r"\end{align}",
        r"\\",
        r"&",
        r"=",
        r"<",
        r"x",
        r"1",
        r"+",
        r"{",
        r"}",
        r"(",
        r")",
        r",",
        r"\quad",
        r"\text{if}",
        r"\def\a{#1}",
        r"\newcommand{\b}[1]{#1=#1}",
        r"\b",
        r"\a",
        r"\overset",
        r"%",
        r"```",
        r"\label{a}",
        r"\corrigenda{",
    ],
    "\n",
    " ",
]


@settings(max_examples=1500)
@given(
    st.lists(st.sampled_from(PIECES), max_size=25).map("".join), st.sampled_from([".tex", ".md"])
)
def test_any_document_is_read_or_refused(tmp_path_factory, text, suffix):
    path = tmp_path_factory.getbasetemp() / f"any{suffix}"
    path.write_text(text)
    try:
        claims = read_document(path).claims
    except corrigenda.InputError as error:
        assert str(error)
    else:
        assert all(1 <= claim.line <= text.count("\n") + 1 for claim in claims)
