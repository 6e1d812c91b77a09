from pathlib import Path

import pytest

import corrigenda
from corrigenda._draft import draft


def test_the_example(root, findings):
    report = corrigenda.check(root / "examples" / "lecture.tex")
    assert findings(report) == [(23, "1 + q s → 1 - q s")]
    assert "q = 1 - p" in [text for claim in report.claims for text in claim.defaults]


def test_right_mathematics_is_left_in_peace(check):
    displays = Path(__file__).with_name("right.txt").read_text().splitlines()
    report = check("\n".join(rf"\section{{a}} \begin{{align}} {d} \end{{align}}" for d in displays))
    assert [c.tex for c in report.claims if c.verdict in ("refuted", "undecided")] == []
    assert len({claim.display for claim in report.claims}) == len(displays)


@pytest.mark.parametrize(
    "text",
    [
        r"It is tempting to write \[ (a+b)^2 = a^2 + b^2 \]",
        r"Then \[ 2 \cdot 3 = 7, \] which is absurd.",
        r"\[ (a+b)^2 = a^2 + b^2 \] \[ {} + 2ab = b (2a + b) + a^2 \]",
        r"So $y = x - 1$. Next, \[ \lim_{x \to \infty} y = \lim_{x \to \infty} x \sin(1/x) \]",
        r"Let $f(x) = x^2$. Find another f such that \[ f(2) = 7 \]",
        r"The root of $U(b) = 0$ is near, as \[ U(0) = 52/48 \]",
        r"Let $f(x) = 2x$ on $[0,1]$ and zero elsewhere. Then \[ f(2) = 0 \]",
        r"Let $f(x) = x^2$ for $x < 1$. Then \[ f(3) = 5 \]",
        r"Let $f(x) = 2x$, $0 < x < 1$. Then \[ f(2) = 0 \]",
        r"Let $f(x) = 2x, 0 < x < 1$. Then \[ f(2) = 0 \]",
        r"\[ f(x) = 2x \text{ on } (0, 1) \] Then \[ f(2) = 0 \]",
        r"\[ f(x) = 2x \] for $0 < x < 1$. Then \[ f(2) = 0 \]",
        r"Solve \[ (x+2)^2 = x^2 + 2x + 4 \]",
        r"\[ f(x) = (x+1)^2 \] Another example is \[ f(x) = x^2 + 2x + 2 \]",
        r"Let $f(x) = 2x$ there. \[ \int_{-\infty}^1 x f(x) dx = \int_0^1 2x^2 dx \]",
        r"Let $f(x) = x^2$. Now let $f(x) = \sup A$. \[ \int_0^1 x f(x) dx = \int_0^1 x x^3 dx \]",
        r"\[ \int_0^1 x f(x) dx = \int_0^1 x x^2 dx \] Next let $f(x) = x^3$.",
        r"\[ 2 = \frac{c^2 m}{m (c - 2)^2} = \frac{c^2}{(c-2)^2} \] with $c = 4$.",
        r"\[ p_1 = \frac{a}{\sqrt{1 + 2 b a^2}} p_0 \] Or \[ p_1 = \frac1{\sqrt{2 b}} p_0 \]",
    ],
)
def test_the_words_around_a_display_can_spare_it(check, text):
    assert check(text).ok


@pytest.mark.parametrize(
    ("text", "assumed"),
    [
        (r"\[ \sqrt{\sigma^2} + t = \sigma + t \]", [r"\sigma > 0"]),
        (r"\[ \ln(e^2 x^3) = 2 + 3 \ln x \]", ["x > 0"]),
        (r"\[ |c x| = \begin{cases} c x & x > 0 \\ -c x & x \le 0 \end{cases} \]", ["c > 0"]),
        (r"\[ \sum_{k=0}^\infty r^k = \frac{1}{1-r} \]", ["|r| < 1"]),
        (r"\[ \int_0^\infty e^{(t-s)x} dx = \frac1{s-t} \]", ["t < s"]),
        (r"\[ (p + q)^n + 1 = 2 \] where $q = 1 - p$.", ["q = 1 - p"]),
        (r"\[ \frac1\lambda = \frac15 \quad \text{for } \lambda = 5 \]", [r"\lambda = 5"]),
        (r"\[ 2 E[X] + E(X) - P(A \mid B) = 3 \mathrm{E}[X] - P(A \mid B) \]", []),
    ],
)
def test_the_least_that_is_assumed_is_shown(check, text, assumed):
    (claim,) = check(text).claims
    assert claim.verdict == "proved"
    assert [line for line in claim.defaults if " is " not in line] == assumed


@pytest.mark.parametrize(
    "text",
    [
        r"\[ 0 < \alpha < 1 \]",
        r"\[ \sqrt{4 s^2} + 1 = 1 - 2 s \]",
        r"As $|x| \le a/2$, \[ |x| \le a/2 \]",
        r"\[ (AB)^{-1} = A^{-1} B^{-1} \]",
        r"\[ \sum_{k=1}^n P(X = k) = n P(X = k) \]",
        r"\[ \mathbb{E} X Y = X \mathbb{E} Y \]",
        r"At $x = 0$ it vanishes. \[ x (x + 1) = x^2 + x + x^3 \sin x \]",
        r"Let $q = 1 - p$. \section{Next} \[ p + q = 1 \]",
    ],
)
def test_nothing_is_confirmed_by_assuming_it_or_by_misreading_it(check, text):
    assert not any(claim.verdict in ("proved", "supported") for claim in check(text).claims)


SLIPS = Path(__file__).with_name("slips.txt").read_text().split("\n\n")


@pytest.mark.parametrize("text", SLIPS, ids=[text.partition("\n")[0][3:] for text in SLIPS])
def test_a_slip_is_one_finding_at_its_line(check, findings, text):
    (line,) = (number for number, row in enumerate(text.split("\n"), 1) if "% slip" in row)
    assert [found for found, _ in findings(check(text))] == [line]


def test_directives(check):
    text = "% corrigenda: define g(t) = t^2\n$$g(3) = 9$$\n% corrigenda: ignore\n$$1 + 1 = 3$$"
    assert [claim.verdict for claim in check(text).claims] == ["proved", "skipped"]
    with pytest.raises(corrigenda.InputError, match=r"paper\.tex:2: a directive is"):
        check("\n% corrigenda: asume x > 0")


def test_a_claims_file_refers_to_a_display_by_its_label(check, findings, tmp_path):
    text = r"\begin{equation} g(2x) = 2 g(x) \label{eq:g} \end{equation}"
    assert check(text).ok
    companion = draft(tmp_path / "paper.tex")
    assert "# assume = []  # x\n# define = []  # g(·)\n" in companion.read_text()
    filled = companion.read_text().replace(
        "# [[claim]]\n# label", "[[claim]]\ndefine = 'g(t) = t^2'\nlabel"
    )
    companion.write_text(filled)
    assert findings(check(text))[0][1] == "2 → 4"
    with pytest.raises(corrigenda.InputError, match="exists"):
        draft(tmp_path / "paper.tex")


def test_a_slip_in_a_labelled_chain_is_one_finding(check, findings, tmp_path):
    (tmp_path / "paper.corrigenda.toml").write_text(
        "version = 1\ndocument = 'paper.tex'\n[[claim]]\nlabel = 'a'"
    )
    text = "\\[ (x+1)^2 \\label{a}\n\n= x^2 + 3x + 1\n= x (x+2) + 1 \\]"
    assert findings(check(text)) == [(3, "3 → 2")]


def test_bounds_that_were_not_carried_over_are_restored(check, findings):
    text = r"\[ \int_{100}^{500} x^2 dx = \frac{x^3}{3} \Big|_{1}^{5} \]"
    assert findings(check(text)) == [(1, "_{1}^{5} → _{100}^{500}")]
