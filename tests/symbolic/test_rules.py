"""Each rule proves a statement that the numbers support, and none proves a false one."""

import pytest

PROVED = r"""
algebra ;; \frac{u^2 - 1}{u - 1} = u + 1
algebra ;; \tan(u + v)(1 - \tan u \tan v) = \tan u + \tan v
algebra ;; \ln(u^2 v) = 2 \ln u + \ln v ;; u > 0 ;; v > 0
algebra ;; \sqrt{8u} = 2\sqrt2 \sqrt u ;; u > 0
algebra ;; \binom{n}{k} + \binom{n}{k+1} = \binom{n+1}{k+1}
algebra ;; \Gamma(u)\Gamma(u + \tfrac12) = 2^{1-2u} \sqrt\pi \, \Gamma(2u) ;; u > 0
algebra ;; \Gamma(u)\Gamma(1-u) \sin(\pi u) = \pi ;; 0 < u < 1
algebra ;; \psi(u+2) = \psi(u) + \frac1u + \frac1{u+1} ;; u > 0
algebra ;; \zeta(s, u+1) = \zeta(s, u) - u^{-s} ;; s > 1 ;; u > 0
algebra ;; \Gamma(s+1, u) = s\Gamma(s, u) + u^s e^{-u} ;; s > 0 ;; u > 0
algebra ;; J_{v-1}(u) + J_{v+1}(u) = \frac{2v}{u} J_v(u) ;; u > 0
algebra ;; I_{v-1}(u) - I_{v+1}(u) = \frac{2v}{u} I_v(u) ;; u > 0
algebra ;; K_{v+2}(u) - K_{v}(u) = \frac{2v+2}{u} K_{v+1}(u) ;; u > 0
algebra ;; Y_{v-2}(u) + Y_{v}(u) = \frac{2v-2}{u} Y_{v-1}(u) ;; u > 0
algebra ;; (2n)!! \, (2n-1)!! = (2n)!
algebra ;; 2 \operatorname{atanh} u = \ln\frac{1+u}{1-u} ;; -1 < u < 1
algebra ;; W(u) e^{W(u)} = u ;; u > 0
shifting sums ;; \sum_{k=1}^{n} (a_k - a_{k-1}) = a_n - a_0
telescoping ;; \sum_{k=1}^{n} k^3 = \frac{n^2(n+1)^2}{4}
telescoping ;; \sum_{k=0}^{n} k \, k! = (n+1)! - 1
summation by parts ;; \sum_{k=1}^{n} \sum_{j=1}^{k} a_j = \sum_{j=1}^{n} (n - j + 1) a_j
the binomial theorem ;; \sum_{k=0}^{n} k \binom{n}{k} p^k (1-p)^{n-k} = np ;; 0 < p < 1
known series ;; \sum_{k=0}^{\infty} k^2 \frac{u^k}{k!} = (u^2 + u) e^u
known series ;; \sum_{k=1}^{\infty} \frac{(-1)^{k+1}}{k^2} = \frac{\pi^2}{12}
interchanging sums ;; \sum_{j=1}^{\infty} \sum_{k=j}^{\infty} \frac{u^k}{k!} = u e^u ;; u > 0
splitting products ;; \prod_{k=1}^{n} 2k = 2^n n!
the power rule ;; \int_1^\infty t^{-s} dt = \frac{1}{s-1} ;; s > 1
exponential integrals ;; \int_{-\infty}^{\infty} t^2 e^{-t^2/2} dt = \sqrt{2\pi}
the gamma integral ;; \int_0^\infty t^{s-1} e^{-rt} dt = \Gamma(s) r^{-s} ;; s > 0 ;; r > 0
the beta integral ;; \int_0^1 t^{u-1} (1-t)^{v-1} dt = B(u,v) ;; u > 0 ;; v > 0
rewriting to exponentials ;; \int_0^\pi t \sin t \, dt = \pi
substitution ;; \int_0^2 \sin(t^2) dt = 2 \int_0^1 \sin(4t^2) dt
differentiation ;; \frac{d}{dt} [f(t)^2] = 2 f(t) f'(t)
limits ;; \lim_{n \to \infty} \sum_{k=0}^{n} 2^{-k} = 2
cases ;; \max(u, v) = \frac{u + v + |u - v|}{2}
the assumed equations ;; u^2 - v^2 = u - v ;; u + v = 1
induction ;; s_n = 2^n - 1 ;; n \in \mathbb{Z}_{\ge 0} ;; def s_0 = 0 ;; def s_{n+1} = 2s_n + 1
induction ;; \frac{d^n}{dt^n} (t e^t) = (t + n) e^t
a telescoping certificate ;; \sum_{k=0}^{n} \binom{n+k}{k} 2^{-k} = 2^n
equal derivatives and one equal value ;; \int_0^u \frac{dt}{1+t^2} = \arctan u ;; u > 0
real arithmetic ;; u^2 + v^2 \ge 2uv
real arithmetic ;; e^u \ge 1 + u
termwise comparison ;; \sum_{k=1}^{n} \frac{1}{k+1} < \sum_{k=1}^{n} \frac{1}{k}
the sign of the derivative ;; u e^u \text{ is strictly increasing in } u ;; u > -1
conditioning ;; P(Y_1 < u < Y_1 + Y_2) = G(u) - G^{(2)}(u) ;; Y_j \sim G ;; u > 0
"""

FALSE = r"""
\sqrt{u^2} = u
\sqrt{z}\sqrt{w} = \sqrt{zw} ;; z \in \mathbb{C} ;; w \in \mathbb{C}
\ln(e^z) = z ;; z \in \mathbb{C}
\ln(uv) = \ln u + \ln v ;; u < 0 ;; v < 0
(u^2)^{v} = u^{2v} ;; u \in \mathbb{R} ;; v \in \mathbb{R}
\sum_{k=0}^{\infty} r^k = \frac{1}{1-r} ;; r > 1
\sum_{k=0}^{n} (-1)^k \binom{n}{k} = 0 ;; n \in \mathbb{Z}_{\ge 0}
\sum_{k=3}^{n} 1 = n - 2 ;; n \in \mathbb{Z}_{\ge 0}
\sum_{k=0}^{\infty} (a_k - a_{k+1}) = a_0 ;; def a_k = \frac{k}{k+1}
\int_0^{2\pi} \cos(mt) \cos(nt) dt = 0
\int_{-1}^{1} t^{-2} dt = -2
\int_0^\infty e^{rt} dt = -\frac1r ;; r > 0
\arctan u + \arctan\frac1u = \frac\pi2 ;; u \in \mathbb{R} ;; u \ne 0
u^2 > 0
-\frac1u \text{ is strictly increasing in } u ;; u \ne 0
\lim_{t \to 0} \frac{|t|}{t} = 1
"""


@pytest.mark.parametrize("line", PROVED.strip().splitlines())
def test_a_rule_proves_what_the_numbers_support(proof, sampled, line):
    rule, statement = line.split(" ;; ", 1)
    found = proof(statement)
    assert found.found
    assert rule in found.rules
    assert sampled(statement).verdict == "supported"


@pytest.mark.parametrize("line", FALSE.strip().splitlines())
def test_the_rules_alone_prove_nothing_false(proof, sampled, line):
    assert not proof(line).found
    assert sampled(line).verdict == "refuted"
