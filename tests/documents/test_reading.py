import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrigenda
from corrigenda.proofs._documents.steps import read_document

WRONG = r"(a+b)^2 - 4ab = a^2 - 2ab + b^2 = (a+b)^2"


@pytest.mark.parametrize(
    ("display", "expected"),
    [
        (r"2a &= 2b & 2c &= 2d \\ &= 2e & &= 2f", "2a=2b 2b=2e 2c=2d 2d=2f"),
        (r"2a &=& 2b \\ && + c \\ &\le& 2d", r"2a=2b+c 2b+c\le2d"),
        (r"2a &= 2b \\ -c &= 2d", "2a=2b -c=2d"),
        (r"2a &= 2b = \\ &= 2c + \\ & d", "2a=2b 2b=2c+d"),
        (r"2a &= 2u \text{ where } u = -x \\ &= 2c", "2a=2u 2u=2c"),
        (r"2a &= 2b && \text{by (3)} \\ &\stackrel{(i)}{=} 2c.", "2a=2b 2b=2c"),
        (r"2a &= 2b \intertext{and so} &= 2c", "2a=2b 2b=2c"),
        (r"2a = 2b, \qquad 2c = 2d \implies 2e = 2f", "2a=2b 2c=2d 2e=2f"),
        (r"2a = 2b \quad \text{for all } x \ge 0", "2a=2b"),
        (r"\boxed{2a = \textcolor{red}{2b} = {\color{red} 2c}}", "2a=2b 2b=2c"),
        (r"2a = P(X = 1) = \sup A = 2b", "2a=2b"),
        (r"2a = (2b \\ &= 2c", "2a=2c"),
        (r"\begin{array}{rcl} 2a &=& 2b \\ &=& 2c \end{array}", "2a=2b 2b=2c"),
        (r"\text{total cost} = 2b = 2c", "2b=2c"),
    ],
)
def test_a_display_is_split_into_steps(steps, display, expected):
    found = steps(rf"\begin{{align}} {display} \end{{align}}")
    assert " ".join(tex for _, tex in found) == expected


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{alignat}3 2a &= 2b \end{alignat}",
        r"\begin{IEEEeqnarray}{rCl} 2a &=& 2b \end{IEEEeqnarray}",
        r"\def\be{\begin{equation}} \def\ee{\end{equation}} \be 2a = 2b \ee",
        r"\newenvironment{eq}{\[}{\]} \begin{eq} 2a = 2b \end{eq}",
        r"\NewDocumentCommand{\two}{O{2} m}{#1#2} \[ \two{a} = \two[2]b \]",
        r"\newcommand\x{2a} \let\y\x \renewcommand{\x}{2b} \[ \y = \x \]",
        r"\let\old\sqrt \def\sqrt#1{\old{#1}} $\sqrt{2}$ \[ 2a = 2b \]",
        r"It costs \$5. $x$$y$ \[ 2a = 2b \] \end{document}" + "\n\\end{document}\n\\[ 2c = 2d \\]",
        r"\iffalse \[ 2c = 2d \] \fi \verb|$$| \url{a%b} \[ 2a = 2b \]",
    ],
)
def test_ways_to_write_a_display_in_tex(steps, text):
    assert steps(text) == [(1, "2a=2b")]


@pytest.mark.parametrize(
    "text",
    [
        "> $$\n> 2a\n> = 2b\n> $$",
        "```{math}\n:label: one\n2a = 2b\n```",
        "It costs $5\n$$\n2a = 2b\n$$",
        "<pre>$$2c = 2d$$</pre>\n\n\\\\[ 2a = 2b \\\\]",
        "A stray $$ here.\n\nThen some more words follow $$2a = 2b$$",
        "\n\n$\\begin{aligned} 2a &amp;= 2b \\end{aligned}$",
    ],
)
def test_ways_to_write_a_display_in_markdown(steps, text):
    assert steps(text, "a.md") == [(3, "2a=2b")]


def test_macros_inputs_and_comments(check, tmp_path):
    (tmp_path / "macros.sty").write_text(r"\newcommand{\show}[2][=]{$$#2$$}\def\sq#1{(#1)^2}")
    (tmp_path / "part.tex").write_text(
        f"% $${WRONG}$$\n\n\\show{{\\sq{{a+b}} - 4ab = a^2 - 2ab + b^2\n= \\sq{{a+b}}}}"
    )
    report = check("\\input{part}\n\\input{../outside}", preamble=tmp_path / "macros.sty")
    (finding,) = (claim for claim in report.claims if claim.verdict == "refuted")
    assert (finding.file, finding.line) == (str(tmp_path / "part.tex"), 4)
    assert "outside the document's folder" in report.warnings[0]


def test_a_slip_in_an_equation_that_a_macro_holds_is_found_in_its_definition(check, tmp_path):
    (tmp_path / "own.sty").write_text(f"\n\\newcommand{{\\main}}{{\\[ {WRONG} \\]}}")
    (finding,) = (c for c in check(r"\usepackage{amsmath,own} \main").claims if c.repairs)
    assert (finding.file, finding.line) == (str(tmp_path / "own.sty"), 2)


def test_a_folder_is_one_project(tmp_path, findings):
    (tmp_path / "parts").mkdir()
    (tmp_path / "main.tex").write_text(r"\input{parts/one}")
    (tmp_path / "macros.tex").write_text(r"\def\two{2}")
    (tmp_path / "parts" / "one.tex").write_text(r"\[ 1 + 2 + 3 = 7 \]")
    (tmp_path / "parts" / "alone.tex").write_text(r"\input{../macros} \[ 1 + 1 = \two \]")
    assert [claim.verdict for claim in corrigenda.check(tmp_path).claims] == ["refuted", "proved"]


def test_a_link_does_not_lead_out_of_the_folder(tmp_path):
    (tmp_path / "secret.tex").write_text(r"\[ 1 + 1 = 2 \]")
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper" / "link.tex").symlink_to(tmp_path / "secret.tex")
    (tmp_path / "paper" / "main.tex").write_text(r"\input{link}")
    source = read_document(tmp_path / "paper" / "main.tex")
    assert not source.steps and "outside" in source.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_markdown_in_any_encoding(check, findings, encoding):
    text = f"café\n```\n$${WRONG}$$\n```\n`$$1=2$$`\n$$\n{WRONG}\n$$\n"
    assert findings(check(text, "a.md", encoding, "\r\n")) == [(7, "a+b → a-b")]


def test_a_notebook(check, findings):
    cells = [
        {"cell_type": kind, "source": ["té😀xt\n", f"$${WRONG}$$"]} for kind in ("code", "markdown")
    ]
    assert findings(check(json.dumps({"cells": cells}, indent=1), "a.ipynb")) == [(14, "a+b → a-b")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"cells":\n[', "a.ipynb:2: not a notebook"),
        ('{"worksheets": []}', "format 4"),
        ("[" * 10**5, "format 4"),
    ],
    ids=["cut short", "old", "deep"],
)
def test_a_damaged_notebook_is_refused(check, text, cause):
    with pytest.raises(corrigenda.InputError, match=cause):
        check(text, "a.ipynb")


@pytest.mark.parametrize(
    ("text", "cause"), [(r"\def\a{\a\a}\a", "without end"), (r"\input{paper}", "includes itself")]
)
def test_endless_documents_are_refused(check, text, cause):
    with pytest.raises(corrigenda.InputError, match=rf"paper\.tex:1: .*{cause}"):
        check(text)


PIECES = r"""
$$ $ \[ \] \begin{align} \end{align} \\ & = < x 1 + - { } ( ) , \quad \text{if} \def\a{#1}
\newcommand{\b}[1]{#1=#1} \b \a \let \overset \boxed{ % ``` > \label{a} \corrigenda{ \left( \right.
\implies E[X] f(x) \dots \sum \in \hspace{1cm} ^ _ \sim : \to
"""


@settings(max_examples=1500)
@given(
    st.lists(st.sampled_from([*PIECES.split(), "\n", " "]), max_size=25).map("".join),
    st.sampled_from([".tex", ".md"]),
    st.sampled_from(["%s", "$$%s$$"]),
)
def test_any_document_is_read_or_refused(tmp_path_factory, text, suffix, frame):
    path = tmp_path_factory.getbasetemp() / f"any{suffix}"
    text = frame % text
    path.write_text(text)
    try:
        steps = read_document(path).steps
    except corrigenda.InputError as error:
        assert str(error)
    else:
        for step in steps:
            assert 1 <= step.claim.line <= text.count("\n") + 1
            assert len(step.origins) == len(step.claim.tex) or step.skipped


def test_a_chapter_borrows_the_macros_of_the_file_beside_it_that_fits(check, tmp_path):
    (tmp_path / "a.tex").write_text(r"\documentclass{book} \def\two{3} \begin{document}")
    (tmp_path / "b.tex").write_text(r"\def\two{2} \newcommand{\eq}[1]{$$#1$$}")
    report = check(r"\eq{1 + 1 = \two}")
    assert [claim.verdict for claim in report.claims] == ["proved"]
    assert "b.tex" in report.warnings[0]
    assert not check(r"\documentclass{book} \eq{1 + 1 = \two}").claims
