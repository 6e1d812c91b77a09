from pathlib import Path

import pytest

import corrigenda
from corrigenda._targets import draft


def aligned(*rows, before="", after=""):
    """The first row is on line 2."""
    return before + "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}" + after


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
        r"Solve \[ (x+2)^2 = x^2 + 2x + 4 \]",
        r"\[ f(x) = (x+1)^2 \] Another example is \[ f(x) = x^2 + 2x + 2 \]",
        r"Let $f(x) = 2x$ there. \[ \int_{-\infty}^1 x f(x) dx = \int_0^1 2x^2 dx \]",
        r"Let $f(x) = x^2$. Now let $f(x) = \sup A$. \[ \int_0^1 x f(x) dx = \int_0^1 x x^3 dx \]",
        r"\[ \int_0^1 x f(x) dx = \int_0^1 x x^2 dx \] Next let $f(x) = x^3$.",
        r"\[ 2 = \frac{c^2 m}{m (c - 2)^2} = \frac{c^2}{(c-2)^2} \] with $c = 4$.",
        r"\[ p_1 = \frac{a}{\sqrt{1 + 2 b a^2}} p_0 \] In the limit \[ p_1 = \frac1{\sqrt{2 b}} p_0 \]",
    ],
)
def test_the_words_around_a_display_can_spare_it(check, text):
    assert check(text).ok


@pytest.mark.parametrize(
    ("text", "assumed"),
    [
        (r"\[ \sqrt{\sigma^2} + t = \sigma + t \]", [r"\sigma > 0"]),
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


GAUSS = r"\frac{1}{s} \int_{-\infty}^\infty e^{%s} dx"
DENSITY = r"\[ f(x) = \left\{ \begin{array}{cl} 3x^2 & \text{if } 0 < x < 1 \\ 0 & \text{otherwise} \end{array} \right. \]"
SLIPS = {
    "in the middle": (aligned("(a+b)(a-b) &= a^2 - ab + ab - b^2", "&= a^2 + b^2", "&= -(b^2 - a^2)"), 3),
    "in the first side": (aligned(r"P(A) &= 1 - \frac14 - \frac13", r"&= \frac{3}{4} - \frac{1}{2}", r"&= \frac14"), 2),
    "in the last side": (aligned("(x+1)^2 - 1 &= x^2 + 2x", "&= x (x + 3)"), 3),
    "carried on": (aligned(r"2 (3 + 4) &= 2 \cdot 7", "&= 10 + 5", "&= 15"), 3),
    "past repair": (aligned("(a+b)^3 &= (a+b)(a+b)^2", "&= a^4 + 7 b^2 - 5 a b^5", "&= (b+a)^3"), 3),
    "in an integrand": (aligned("M &= " + GAUSS % "t x - x^2 / s^2", "&= " + GAUSS % r"-\frac{x^2 - 2 t x s^2}{s^2}"), 3),
    "under a definition": (aligned("n - k &= n (1-p) + x n", before="Put $k = n p + x n$. "), 2),
    "under a density": (aligned(r"\int_{-\infty}^\infty x f(x) dx &= \int_0^1 3 x^4 dx", before=DENSITY), 2),
    "beside an arbitrary function": (aligned(r"\int_0^1 (a + x) g(x) dx &= a \int_0^1 g(x) dx - \int_0^1 x g(x) dx"), 2),
    "beside an expectation": (aligned("(E[X] + 1)^2 - 1 &= E[X]^2 + 3 E[X]"), 2),
    "a bound variable": (aligned(r"\int_0^1 p^n dp &= \frac{1}{p+1}"), 2),
    "one digit": (aligned(r"\frac12 + \frac14 + \frac18 &= 0.885"), 2),
    "a name restated": (aligned(r"M(t) &= \frac{a}{a + t} e^{b t}", before=r"\[ M(t) = e^{b t} \int_0^\infty a e^{(t-a) x} dx \]", after=r"\[ M(t) = \frac{a e^{b t}}{a - t} \]"), 2),
    "one declared symbol for another": (aligned(r"\int_0^a e^{-x} dx &= 1 - e^{-b}", before="% corrigenda: assume 0 < a < b\n"), 3),
    "a letter's case": (aligned(r"(C_{PM} + 1) r &= C_{Pm} r + r", before="% corrigenda: assume C_{PM} > r > 0\n"), 3),
    "after a lone side": (aligned("&= x^2 + 2x - 1", before=r"\[ (x+1)(x+1) \]"), 2),
    "over two displays": (aligned("&= x^2 + 2x - 1", before=r"\[ y = (x+1)(x+1) = (x+1)^2 \]"), 2),
}  # fmt: skip


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_one_finding_at_its_line(check, findings, name):
    text, line = SLIPS[name]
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
    text = aligned(r"(x+1)^2 \label{a}", "&= x^2 + 3x + 1", "&= x (x+2) + 1")
    assert findings(check(text)) == [(3, "3 → 2")]
