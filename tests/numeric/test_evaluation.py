"""Hard values. A right one is supported, and the same with a small error is refuted."""

import mpmath
import pytest
from flint import ctx

VALUES = r"""
\ln(1 + 10^{-40}) ;; 2 \operatorname{atanh}\frac{1}{2 \cdot 10^{40} + 1}
e^{-5000} ;; (e^{-50})^{100}
\int_0^\infty e^{-(t-900)^2} dt ;; \sqrt\pi
\int_0^1 \frac{10^6 dt}{1 + 10^{12}(t - 0.3)^2} ;; \arctan(700000) + \arctan(300000)
\int_0^1 t^{-0.9} dt ;; 10
\int_0^1 \frac{dt}{\sqrt{1 - t^2}} ;; \frac\pi2
\int_0^{3\pi} |\cos t| dt ;; 6
\int_0^4 \lfloor t \rfloor dt ;; 6
\int_1^\infty \frac{t - \lfloor t \rfloor}{t^2} dt ;; 1 - \gamma
\int_0^\infty \frac{\sin 3t}{t} dt ;; \frac\pi2
\int_e^\infty \frac{dt}{t \ln^2 t} ;; 1
\sum_{k=1}^\infty k^{-3/2} ;; \zeta(3/2)
\sum_{k=1}^\infty \frac{\ln k}{k^3} ;; -\zeta'(3)
\sum_{k=1}^\infty \frac{(-1)^k}{\sqrt k} ;; (\sqrt2 - 1)\zeta(1/2)
\sum_{k=1}^\infty \frac{\sin 2k}{k} ;; \frac{\pi - 2}{2}
\sum_{k=0}^\infty \frac{3000^k}{k!} ;; e^{3000}
\sum_{k=1}^{10^9} \frac1k ;; \psi(10^9 + 1) + \gamma
\prod_{k=2}^\infty (1 - k^{-2}) ;; \frac12
\lim_{t \to 0} \frac{t - \sin t}{t^3} ;; \frac16
\lim_{n \to \infty} \left(\sum_{k=1}^n \frac1k - \ln n\right) ;; \gamma
"""

REFUTED = r"""
\ln(e^z) = z ;; z \in \mathbb{C}
\sum_{k=1}^\infty \frac1k = 10
\sum_{k=0}^\infty (-1)^k = \frac12
\sum_{k=1}^\infty k = -\frac{1}{12}
\int_0^\infty \cos t \, dt = 0
\int_0^2 \frac{dt}{(t-1)^2} = -2
\int_{-\infty}^\infty \frac{t}{1+t^2} dt = 0
1 + e^{-300} = 1
\pi = 3.1417
\frac13 = 0.334
u^2 - 14.6u + 53.28 > 0
2^n > n^2
\sqrt{1/z} = 1/\sqrt{z} ;; z \in \mathbb{C} ;; z \ne 0
f(u + v) = f(u) + f(v)
\sum_{k=0}^{5} \frac1k = 1
"""


@pytest.mark.parametrize("line", VALUES.strip().splitlines())
def test_hard_values(sampled, line):
    left, right = line.split(";;")
    assert sampled(f"{left} = {right}").verdict == "supported"
    assert sampled(f"{left} = (1 + 10^{{-9}})({right})").verdict == "refuted"


@pytest.mark.parametrize("line", REFUTED.strip().splitlines())
def test_false_claims_are_refuted(sampled, line):
    assert sampled(line).verdict == "refuted"


@pytest.mark.parametrize(
    "line",
    [
        r"H_n(0) = 7",
        r"C_n = n!",
        r"\int 2t e^{t^2} dt = \int e^u du",
        r"\text{area} = \pi",
        r"F_{n+2} = F_{n+1} + F_n",
        r"0.333 u = u/3 ;; u > 0",
        r"(-8)^{1/3} = -2",
    ],
)
def test_a_guess_at_notation_accuses_nobody(sampled, line):
    assert sampled(line).verdict == "undecided"


def test_an_isolated_undefined_point_is_a_note(sampled):
    evidence = sampled(r"\frac{u^2}{u} = u ;; u \ge 0")
    assert evidence.verdict == "supported"
    assert "u = 0" in evidence.notes[0]


def test_a_counterexample_is_small_and_certified(sampled):
    example = sampled(r"(u + v)^2 = u^2 + v^2").counterexample
    assert (example.at, example.left, example.right, example.certified) == (
        {"u": "1", "v": "1"},
        "4",
        "2",
        True,
    )


def test_no_precision_is_left_changed(sampled):
    before = ctx.prec, mpmath.mp.prec
    sampled(r"\int_0^1 \frac{d}{du} \sqrt{u + t} \, dt = 1 ;; u > 0")
    assert (ctx.prec, mpmath.mp.prec) == before


@pytest.mark.parametrize(
    "line",
    [
        r"\lim_{t \to \infty} \frac{t}{t + 10^{900}} = 1",
        r"\lim_{t \to \infty} \frac{t}{t + 10^{900}} = 0",
        r"\lim_{t \to 0} \frac{t}{t + 10^{-900}} = 1",
        r"\sum_{k=1}^\infty \frac{1}{k^2 + 10^{80}} < 1",
        r"\int_0^\infty \frac{dt}{t^2 + 10^{900}} < 1",
    ],
)
def test_a_constant_beyond_the_probes_decides_nothing(sampled, line):
    assert sampled(line).verdict == "undecided"


@pytest.mark.parametrize(
    "line",
    [
        r"\sum_{k=1}^\infty \frac{1}{k^2+e^{200}} < 1",
        r"\sum_{k=1}^\infty \frac{\ln k}{k^{1.01}} < 10001",
        r"\sum_{k=1}^\infty k^{-1-e^{-50}} < e^{51}",
        r"\int_0^1 (1-x)^{-1+10^{-12}} dx = 10^{12}",
        r"\int_0^1 \frac{dx}{x+e^{-900}} < 901",
        r"\int_0^\infty \frac{dx}{1+(x-e^{100})^2} > 3",
        r"\int_{e^{300}}^\infty \frac{dx}{x^2} = e^{-300}",
        r"\int_1^\infty (\ln x)^{400} x^{-2} dx = 400!",
        r"\lim_{x\to\infty} \frac{x}{x+a} = 1 ;; a > 10^{900}",
        r"\lim_{x\to\infty} \frac{\ln x}{x^{0.0001}} = 0",
        r"\lim_{x\to 0^+} x^{0.0001} \ln x = 0",
        r"\lim_{x\to 0} \frac{x}{x+e^{-900}} = 0",
        r"\frac{d}{dx} \sin(e^{200} x) = e^{200} \cos(e^{200} x)",
    ],
)
def test_what_lies_beyond_the_probes_is_not_refuted(sampled, line):
    assert sampled(line).verdict != "refuted"


@pytest.mark.parametrize(
    "line",
    [
        r"\sum_{k=2}^\infty \frac{1}{\ln k} < 10^9",
        r"\int_0^1 \frac{dx}{x} < 10^9",
        r"\int_0^\infty \frac{x^{30} e^{-x}}{30!} dx = 2",
        r"\lim_{x\to\infty} \ln\ln x = 7",
    ],
)
def test_caution_about_scales_still_lets_false_claims_be_refuted(sampled, line):
    assert sampled(line).verdict == "refuted"
