import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corrigenda.symbolic._context import Context
from corrigenda.symbolic._errors import InputError, ReadError
from corrigenda.symbolic._problem import read_problem

# Each is true only if it is read as its author means.
NOTATION = r"""
\underbrace{(u+1)}_{\text{next}}^2 \overset{(a)}{=} \frac{\cancel{2}(u+1)^2}{\cancel{2}}
\int_0^1 \|t\| \,{\mathrm d}t = \mathop{\max}(0, \tfrac12)
{\sin}^{(2)}(u) = -\sin u ;; u > 0 \;\mathbin{\operatorname{or}}\; u < -1
{}_1{\textbf F}_1(3; 3; u) = e^u/2
B_{2n+1} = 0 \ne B_{2n}
\sum_{k=1}^n B_k > 0 ;; B_k > 0
\frac12 + \frac{1}3 + \dfrac 1 6 = 1
{u+1 \over 2} \cdot 2 = u + 1
{6 \choose 2} = \begin{pmatrix} 6 \\ 2 \end{pmatrix} = \tbinom62 = 15
\cfrac{1}{1+\cfrac{1}{4}} = 0.8
\Bigl(u + 2\Bigr)\left[u - 2\right] = u^2 - 4
||u| - |-u|| = 0
\left| 1 - |3 - 7| \right| = \lvert -3 \rvert
12\,500 + 1{,}500 = 14,\!000
u^2 \ge 0, \quad u \in \mathbb{R}.
\sqrt{u^2} = u \quad \text{for } u > 0
3² − 2³ = ½ × 2
\cos 60^\circ = 50\%
0.1\overline{6} = \frac16
\sin 2u = 2\sin u\cos u
\sin^{-1} 1 = \pi/2
u/2v = \frac{u}{2v} ;; v > 0
e^{1/2 \log(u)} = \sqrt u ;; u > 0
a(b + c) = ab + ac
{\rm exp}(0) = \operatorname{sinc}(0) = \mathrm{e}^0
\sqrt[3]{-27} = -3
\gamma^2 = \gamma\gamma > 1 ;; \gamma > 1
\sum_{i=1}^{3} i = 6
v_1 + v_2 + \cdots + v_n = \sum_{k=1}^n v_k
1 + 4 + 9 + \dots + n^2 = \frac{n(n+1)(2n+1)}{6}
1 + \frac12 + \frac14 + \frac18 + \cdots = 2
1 \cdot 2 \cdot 3 \cdots n = n!
\sum_{\substack{1 \le k \le 9 \\ k \text{ odd}}} k = 25
\sum_{d \mid 6} d = 12
|u| = \left\{ \begin{array}{rl} u & \text{if } u > 0 \\ -u & \text{otherwise} \end{array} \right.
x^2 \bigr|_0^1 + 2x \Bigr|_1^2 - x \big|_0^1 = 2
c x^2 \big|_0^1 = c
\sum (x_i + y_i) = \sum x_i + \sum y_i
\sum_{j=1}^2 p_{ij} = p_{i,1} + p_{i,2}
ln(1) = 0
\int_5^\infty (1 - 1) dx = 0
\sum_{1 \le i < j \le n} 1 = \binom{n}{2}
\sum_{k \le 2.5} k = 3
\sum_i (v_i + 1) - \sum_i v_i > 0
\max_{1 \le k \le 4} k(5-k) = 6
\int_0^1 dt\, t = \int_{[0,1]} t \,\mathrm{d}t = \int^1_0 {t\,dt} = \frac12
\int_1^2 \frac{dt}{t} = \ln 2
\int_0^1 \int_0^u 2 \,dv\,du = 1
\int_0^1 t \, d(t^2) = \frac23
\int 2t \, dt = t^2 + C
\left[ t^2 \right]_1^3 = \left. t^2 \right|_{t=1}^{3} = 8
\frac{d^n}{dt^n} e^{2t} = 2^n e^{2t}
\frac{d^{2}}{{d t}^{2}} t^3 = \frac{\partial^2 (t^3)}{\partial t^2} = 6t
h''(2) = 12 ;; def h(t) = t^3
{J}^{(1)}_{0}(u) = -J_1(u)
\lim_{t \to 0^+} t^t = \lim_{t \downarrow 0} 1
\arctan(\infty) = \pi/2
\begin{cases} 1 & \text{if $u > 0$} \\ 0 & \text{otherwise} \end{cases} = [u > 0]
\int_0^3 \mathbf{1}_{t > 1} dt = 2
\begin{vmatrix} 1 & 2 \\ 3 & 4 \end{vmatrix} = -2
17 \bmod 5 = \lceil 1.5 \rceil = \gcd(6, 8)
17 \equiv 2 \pmod{5}
(3)_2 = 4^{\underline{2}} = 12
{}_2F_1(1, 1; 2; \tfrac12) = 2 \ln 2
(u;q)_2 = (1-u)(1-uq) ;; def (a;q)_n = \prod_{k=0}^{n-1} (1 - aq^k)
D_2^{(3)}(5) = 17 ;; def D_n^{(\lambda)}(t) = n + \lambda t
MTTF = 1/r ;; r > 0 ;; def MTTF = \int_0^\infty e^{-rt} dt
s_{10} = 1023 ;; def s_0 = 0 ;; def s_{n+1} = 2s_n + 1
\frac{d}{dp} q = -1 ;; def q = 1 - p
w(k) = 3k ;; def w(t) = \sum_{k=1}^{3} t
k(n - k) > 0 ;; n \in \mathbb{Z}_{\ge 2} ;; k \in \{1, 2, \ldots, n-1\}
u^2 + 2uv + v^2 = 1 ;; u + v = 1
\sqrt2 \approx 1.414
"""


@pytest.mark.parametrize("line", NOTATION.strip().splitlines())
def test_notation(sampled, line):
    assert sampled(line).verdict == "supported"


@pytest.mark.parametrize(
    ("tex", "culprit", "cause"),
    [
        (r"\frac{1}{2 = 1", "=", "expected }"),
        (r"2(1 + 2 = 3", "(", "not closed"),
        (r"\foo = 1", r"\foo", "unknown"),
        (r"1 + = 2", "=", "expected an expression"),
        (r"1/2x = 1", "/2x", "slash"),
        (r"2\frac12 = 2.5", r"\frac", "mixed number"),
        (r"2{a+b} = 1", "2{a+b}", "invisible"),
        (r"\int_0^1 x = 1", r"\int_0^1 x", "no differential"),
        (r"x \pm 1 = 2", r"\pm", "two claims"),
        (r"z(1+y) = 2", "z", "function or a product"),
        (r"1 + 5 + 2 + \dots + n = 1", r"1 + 5 + 2 + \dots + n", "pattern"),
        (r"x + 1", "", "expected a relation"),
    ],
)
def test_refusals_name_the_place_and_the_cause(tex, culprit, cause):
    with pytest.raises(ReadError, match=cause) as caught:
        read_problem(tex, Context(hints=[tex]))
    assert tex[slice(*caught.value.span)] == culprit


def test_deep_nesting_is_refused():
    tex = "(" * 500 + "1" + ")" * 500 + "= 1"
    with pytest.raises(ReadError, match="nest at most"):
        read_problem(tex, Context())


PIECES = [
    r"x",
    r"n",
    r"1",
    r"2",
    r"+",
    r"-",
    r"=",
    r"^",
    r"_",
    r"{",
    r"}",
    r"(",
    r")",
    r"[",
    r"]",
    r"|",
    r",",
    r";",
    r"!",
    r"'",
    r"/",
    r"\frac",
    r"\sum",
    r"\int",
    r"dx",
    r"\lim",
    r"\to",
    r"\dots",
    r"\sin",
    r"\left",
    r"\right",
    r"\sqrt",
    r"\in",
    r"\mathbb{R}",
    r"\{",
    r"\}",
    r"\infty",
    r"\begin{cases}",
    r"\end{cases}",
    r"&",
    r"\\",
    r"\text{",
    r"\bar",
    r"d",
]


@settings(max_examples=3000)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map(" ".join))
def test_any_text_is_read_or_refused(tex):
    try:
        problem = read_problem(tex, Context(hints=[tex]))
    except InputError as error:
        assert str(error)
    else:
        assert problem.goal.kind in ("rel", "and", "in", "or", "not", "true")
