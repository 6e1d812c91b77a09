import pytest

from corrigenda.proofs._repairs import _Search, search

# printed, then the first repair, then the context
SLIPS = r"""
3² + 4² = 5³ ;; 3² + 4² = 5^{2}
(u - v)^2 = u^2 + 2uv + v^2 ;; (u - v)^2 = u^2 - 2uv + v^2
\int_0^\infty e^{t} dt = 1 ;; \int_0^\infty e^{-t} dt = 1
\sin 2u = \sin u \cos u ;; \sin 2u = 2\sin u \cos u
\int_0^r 2\pi t \, dt = r^2 ;; \int_0^r 2\pi t \, dt = \pi r^2 ;; r > 0
(u + 1)^3 = u^3 + 3u^2 + 3u ;; (u + 1)^3 = u^3 + 3u^2 + 3u+1
\sum_{k=1}^{n} k = \frac{n(n+1)}{2} + \ln n ;; \sum_{k=1}^{n} k = \frac{n(n+1)}{2}
\cosh^2 u - 1 = \sin^2 u ;; \cosh^2 u - 1 = \sinh^2 u
\frac{d}{du} u^v = u \cdot u^{v-1} ;; \frac{d}{du} u^v = v \cdot u^{v-1} ;; u > 0 ;; v > 0
\Gamma(u+1) = w\Gamma(w) ;; \Gamma(u+1) = u\Gamma(u) ;; u > 0 ;; w > 0
\sum_{k=0}^{n} 2^k = 2^n - 1 ;; \sum_{k=0}^{n} 2^k = 2^{n+1} - 1
\sum_{k=1}^\infty \frac{u^k}{k!} = e^u ;; \sum_{k=0}^\infty \frac{u^k}{k!} = e^u
\zeta(4) = \frac{\pi^4}{96} ;; \zeta(4) = \frac{\pi^4}{90}
uv + 3v = u + 3 v ;; uv + 3v = (u + 3) v
\int_0^\infty ue^{-vt} dt = \frac{v}{u} ;; \int_0^\infty ue^{-vt} dt = \frac{u}{v} ;; u, v > 0
\ln u \ge u - 1 ;; \ln u \le u - 1 ;; u > 0
\ln\frac{1}{u} = -u ;; \ln\frac{1}{u} = -\ln(u) ;; u > 0
2^n > n^2, \quad n \ge 4 ;; 2^n > n^2, \quad n \ge 5 ;; n \in \mathbb{Z}
\sum_{k=0}^\infty r^k = \frac{1}{1-r} ;; \sum_{k=0}^\infty r^k = \frac{1}{1-r}, \quad |r| < 1
"""


@pytest.mark.parametrize("line", SLIPS.strip().splitlines())
def test_the_first_repair(claim, line):
    printed, corrected, *context = line.split(" ;; ")
    assert search(claim(" ;; ".join([printed, *context])), 0).found[0].tex == corrected


def test_two_edits_are_tried_when_one_fails(claim):
    found = search(claim(r"(u + v)(u + 2v) = u^2 - 3uv + 3v^2"), 0).found
    assert found[0].tex == r"(u + v)(u + 2v) = u^2 + 3uv + 2v^2"


def test_a_stray_symbol_alone_is_a_misprint(claim):
    repairs = search(claim(r"(r_0 + s)^2 = r_o^2 + 2r_0 s + s^2 ;; r_0 > 0 ;; s > 0"), 0)
    assert repairs.stray == ("r_{o}",)
    assert repairs.found[0].notation


def test_ties_are_shown_as_ties(claim):
    first, second = search(claim(r"\ln(uv) = \ln u + \ln u ;; u > 0 ;; v > 0"), 0).found[:2]
    assert (first.edit, first.tied, second.edit, second.tied) == ("u → v", True, "u → v", True)


def test_an_edit_that_makes_the_claim_trivial_is_no_repair(claim):
    assert r"\sin u = \sin u" not in [
        repair.tex for repair in search(claim(r"\sin u = \cos u"), 0).found
    ]


def test_a_simple_residual_is_named(claim):
    searcher = _Search(claim(r"\sin 2u = \sin u \cos u"), 0)
    searcher.single_edits()
    assert searcher.residual.summary().endswith("the left is 2 times the right")
