import json
import math

import mpmath
import pytest
from click.testing import CliRunner
from scipy import stats

from corrigenda import InputError, policy
from corrigenda._cli import main

COSTS = {"zeta": 20, "c0": 1, "c_rm": 1, "c_pm": 10, "c_cm": 50}
WEIBULL = "weibull_min:c=2,scale=3"


def test_the_joint_optimum_from_the_command_line():
    args = "policy --zeta 20 --c0 1 --c-rm 1 --c-pm 10 --c-cm 30 --mu 1 --digits 36 --format json"
    found = json.loads(CliRunner().invoke(main, args.split()).stdout)
    assert (found["delta"], found["n"]) == ("16.4039689868394588353972121600069377", "inf")


def test_the_weibull_reference_value():
    assert float(policy(**COSTS, damage=WEIBULL, delta=14, n=8).cost_rate) == pytest.approx(
        3.563188285488, rel=1e-11
    )


def test_results_in_words():
    assert "δ does not matter" in str(policy(**COSTS, mu=2, n=1))
    assert "N is infinite" in str(policy(**COSTS, mu=2))
    assert "runs to failure" in str(policy(**(COSTS | {"c_cm": "10.1"}), mu=2))


@pytest.mark.parametrize(
    ("shape", "delta", "n"), [("0.5", 14, 8), ("1", 14, 8), ("1.5", 20, 5), ("3", 16, math.inf)]
)
def test_the_grids_error_estimate_is_honest(shape, delta, n):
    exact = policy(**COSTS, damage=f"gamma:a={shape},scale=2", delta=delta, n=n)
    on_grid = policy(**COSTS, damage=stats.gamma(float(shape), scale=2), delta=delta, n=n)
    assert abs(on_grid.cost_rate - exact.cost_rate) <= on_grid.error
    assert on_grid.error < 1e-8 or float(shape) % 1


def test_the_error_estimate_is_honest_for_a_density_that_jumps():
    found = policy(**(COSTS | {"zeta": "1.5"}), damage="uniform", delta="1.3", n=2)
    # One period stays below δ; two reach ζ with the chance 1/8.
    assert abs(found.cost_rate - (2 + (40 / 8 + 9) / 2)) <= found.error


def test_gamma_damage_to_many_digits():
    found = policy(**COSTS, damage="gamma:a=2,scale=1", delta=14, n=2, digits=40)
    with mpmath.workdps(60):
        later = mpmath.quad(lambda y: (21 - y) * mpmath.exp(-20) * y, [0, 14])
        expected = 2 + (40 * (21 * mpmath.exp(-20) + later) + 9) / (2 - 15 * mpmath.exp(-14))
        assert abs(found.cost_rate / expected - 1) < 1e-40


@pytest.mark.parametrize("fixed", [{"delta": 19}, {"n": 6}])
def test_the_optimum_for_another_law_beats_its_neighbours(fixed):
    best = policy(**COSTS, damage=WEIBULL, **fixed)
    steps = [(0, 1), (0, -1)] if "delta" in fixed else [(0.05, 0), (-0.05, 0)]
    for delta, n in steps:
        assert (
            policy(**COSTS, damage=WEIBULL, delta=best.delta + delta, n=best.n + n).cost_rate
            > best.cost_rate
        )


@pytest.mark.parametrize(
    "law", [{"mu": 2}, {"damage": WEIBULL}, {"damage": "lognorm:s=0.8,scale=2"}]
)
@pytest.mark.parametrize("n", [1, 7, math.inf])
def test_the_equations_describe_the_simulated_system(law, n):
    found = policy(**COSTS, **law, delta=15, n=n, simulate=200_000, seed=3)
    width = found.simulation.high - found.simulation.low
    assert abs(found.simulation.cost_rate - found.cost_rate) <= width + 1e-9
    assert width < 0.01 * found.cost_rate


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"damage": "weibul:c=2"}, "did you mean .*weibull_m"),
        ({"damage": "norm:loc=3"}, "cannot be negative"),
        ({"damage": "weibull_min:k=2"}, "takes each of c, loc, scale"),
        ({"damage": "gamma:a=-1"}, "not valid for gamma"),
        ({"mu": 2, "c_pm": 60}, "c_cm must be greater than c_pm"),
        ({}, "either mu"),
    ],
)
def test_errors(arguments, message):
    with pytest.raises(InputError, match=message):
        policy(**(COSTS | arguments))


def test_the_plot(tmp_path):
    policy(**COSTS, mu=2, plot=tmp_path / "cost.svg")
    assert "optimum" in (tmp_path / "cost.svg").read_text(encoding="utf-8")
