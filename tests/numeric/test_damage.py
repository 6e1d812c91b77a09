import math
import subprocess
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from corrigenda.numeric.damage import _few_periods, _generate, fast, precise

SYSTEM = {"zeta": 20, "mu": 2, "c0": 1, "c_rm": 1, "c_pm": 10, "c_cm": 50}
NAMES = ("cost_rate", "phi", "omega")


def as_printed(delta, n, zeta, mu, c0, c_rm, c_pm, c_cm):
    x = mpmath.mpf(delta) / mu
    g = [
        1 - mpmath.exp(-x) * sum(x**i / mpmath.factorial(i) for i in range(j)) for j in range(n + 2)
    ]
    a, length = (c_cm - c_pm) * mpmath.exp(-(zeta - mpmath.mpf(delta)) / mu), sum(g[:n])
    return {
        "cost_rate": ((c0 + c_rm) * length + a * (1 - g[n]) + c_pm - c_rm) / length,
        "phi": a * ((1 - g[n + 1] / g[n]) * length + g[n] - 1),
        "omega": a * sum(g[1 : n + 1]),
    }


@pytest.mark.parametrize("digits", [15, 50, 1000])
@pytest.mark.parametrize(
    ("delta", "n", "mu"), [("14", 8, 2), ("0.001", 12, 2), ("20", 1, Fraction(1, 16))]
)
def test_precise_agrees_with_the_printed_sums(delta, n, mu, digits):
    values = {
        name: getattr(precise, name)(delta, n, **(SYSTEM | {"mu": mu}), digits=digits)
        for name in NAMES
    }
    assert mpmath.mp.dps == 15
    with mpmath.workdps(digits + 300):
        for name, expected in as_printed(delta, n, **(SYSTEM | {"mu": float(mu)})).items():
            assert abs(values[name] / expected - 1) < mpmath.mpf(10) ** -digits


def test_reference_values():
    rate = precise.cost_rate("14", 8, **SYSTEM, digits=50)
    assert mpmath.nstr(rate, 50) == "3.4650505638957959266278425112735427923910725670032"
    best = precise.optimal_delta(math.inf, **(SYSTEM | {"mu": 1, "c_cm": 30}), digits=36)
    assert mpmath.nstr(best, 36) == "16.4039689868394588353972121600069377"
    assert precise.optimal_n(16, **(SYSTEM | {"mu": 1})) == 72


def test_optima_at_the_ends():
    cheap_failure = SYSTEM | {"c_cm": "10.5"}
    assert precise.optimal_n(20, **cheap_failure) == math.inf
    assert precise.optimal_delta(5, **cheap_failure) == 20
    assert fast.optimal_delta(5, **(SYSTEM | {"c_cm": 10.5})) == 20


def test_a_float_is_taken_at_its_binary_value():
    text, binary, exact = (
        precise.phi(d, 3, **SYSTEM, digits=30) for d in ("0.1", 0.1, Fraction(0.1))
    )
    assert binary == exact != text


def worst_error(delta, n, system, names=NAMES):
    worst = 0.0
    for name in names:
        values = getattr(fast, name)(delta, n, **system)
        for k, value in enumerate(values):
            point = {key: np.broadcast_to(column, delta.shape)[k] for key, column in system.items()}
            expected = getattr(precise, name)(delta[k], n[k], **point, digits=18)
            if expected > sys.float_info.min:
                worst = max(worst, float(abs(value / expected - 1)))
    return worst


def test_fast_in_the_papers_range():
    rng = np.random.default_rng(1)
    n = np.append(rng.integers(1, 151, 200), np.append(rng.integers(1, 25, 200), [np.inf] * 10))
    system = SYSTEM | {"mu": rng.uniform(1, 5, n.size), "c_cm": rng.uniform(30, 1000, n.size)}
    assert worst_error(rng.uniform(0, 20, n.size), n, system) < 1e-13


@pytest.mark.parametrize("compiled", [False, True], ids=["numpy", "numba"])
def test_the_quick_path_of_the_cost_rate(monkeypatch, compiled):
    assert _few_periods._has_numba()
    monkeypatch.setattr(_few_periods, "COMPILE_FROM", 700 if compiled else 10**9)
    rng = np.random.default_rng(3)
    n = np.append(rng.integers(1, 60, 1490), [150, 10**6] * 5)
    delta = np.append(rng.uniform(0, 20, 1000), [0, 20, *10 ** rng.uniform(-8, 1, 498)])
    mu = np.append(rng.uniform(1, 5, 1000), 10 ** rng.uniform(-2, 3, 500))
    system = SYSTEM | {"mu": mu, "c_cm": 1000}
    assert worst_error(delta, n, system, ["cost_rate"]) < 1e-13
    assert fast.cost_rate(delta, np.inf, **system)[0] == pytest.approx(
        fast.cost_rate(delta[0], np.inf, **(system | {"mu": mu[0]}))
    )
    for name, column in (("delta", delta), ("n", n + 0.0), ("mu", mu)):
        for wrong in (np.nan, -2.5):
            spoilt = {"delta": delta, "n": n} | system | {name: np.append(column[1:], wrong)}
            with pytest.raises(ValueError, match=f"^{name} must be"):
                fast.cost_rate(**spoilt)


def test_fast_far_from_it():
    rng = np.random.default_rng(2)
    x = np.append(10 ** rng.uniform(-8, 4, 250), 10 ** rng.uniform(1, 4, 200))
    near = np.maximum(1, x[250:] + rng.uniform(-38, 10, 200) * np.sqrt(x[250:]))
    n = np.floor(np.append(10 ** rng.uniform(0, 6, 250), near))
    system = SYSTEM | {"mu": 0.7, "zeta": 0.7 * x + rng.choice([0, 3, 400], x.size)}
    assert worst_error(0.7 * x, n, system) < 1e-11


def test_fast_optima_equal_the_precise_ones_on_the_tables():
    costs = [30, 40, 50, 60, 70, 80, 90, 100, 120, 150, 180, 200, 250, 300, 400, 500, 1000]
    delta, mu, c_cm = np.meshgrid([20, 18, 16, 14], range(1, 6), costs)
    counts = fast.optimal_n(delta, **(SYSTEM | {"mu": mu, "c_cm": c_cm}))
    for d, m, c, n in zip(delta.flat, mu.flat, c_cm.flat, counts.flat, strict=True):
        assert n == precise.optimal_n(d, **(SYSTEM | {"mu": m, "c_cm": c}))
    ns = [2, 5, 15, math.inf]
    assert fast.optimal_delta(ns, **SYSTEM) == pytest.approx(
        [float(precise.optimal_delta(n, **SYSTEM)) for n in ns], rel=1e-14
    )


def test_every_argument_broadcasts():
    rates = fast.cost_rate([[0], [14]], [1, 8, np.inf], **(SYSTEM | {"c0": np.ones((4, 1, 1))}))
    assert rates.shape == (4, 2, 3)
    assert rates[3, 1, 1] == pytest.approx(3.465050563895796, rel=1e-14)
    assert fast.phi([], 3, **SYSTEM).shape == (0,)


@pytest.mark.parametrize("module", [fast, precise])
@pytest.mark.parametrize(
    "wrong",
    [
        {"delta": 21},
        {"delta": -1},
        {"mu": 0},
        {"n": 2.5},
        {"n": 0},
        {"n": math.nan},
        {"zeta": math.nan},
        {"c_cm": 5},
        {"c0": "x"},
    ],
    ids=str,
)
def test_an_argument_outside_the_model_is_named(module, wrong):
    with pytest.raises(ValueError, match=f"^{next(iter(wrong))} must be"):
        module.cost_rate(**(SYSTEM | {"delta": 14, "n": 8} | wrong))


def test_the_generated_modules_are_current(root):
    for name, source in _generate.modules().items():
        assert (root / "numeric" / "damage" / name).read_text(encoding="utf-8") == source


def test_fast_does_not_import_sympy():
    script = "import sys, corrigenda.numeric.damage.fast; print('sympy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
