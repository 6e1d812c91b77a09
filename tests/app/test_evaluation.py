import csv
import json
import math
from decimal import Decimal
from fractions import Fraction

import mpmath as mp
import pytest
from click.testing import CliRunner

from corrigenda import InputError, evaluate, tabulate
from corrigenda._cli import main
from corrigenda._evaluation import replacing

HARD = {
    "cancellation": (
        r"\sqrt{10^{60} + 1} - 10^{30}",
        True,
        lambda: 1 / (mp.sqrt(10**60 + 1) + 10**30),
    ),
    "an analytic integrand": (
        r"\int_0^3 e^{-t^2} dt",
        True,
        lambda: mp.sqrt(mp.pi) * mp.erf(3) / 2,
    ),
    "a hypergeometric series": (r"\sum_{k=0}^\infty \frac{(-40)^k}{k!}", True, lambda: mp.exp(-40)),
    "a singular end": (r"\int_0^1 \frac{\ln t}{\sqrt{1-t}} dt", False, lambda: 4 * mp.log(2) - 4),
    "a far, narrow peak": (
        r"\int_0^\infty e^{-10^4 (t-800)^2} dt",
        False,
        lambda: mp.sqrt(mp.pi) / 100,
    ),
    "a very long range": (r"\int_1^{10^{30}} t^{-1.1} dt", None, lambda: mp.mpf("9.99")),
    "an oscillating tail": (
        r"\int_0^\infty \frac{\cos t}{1+t^2} dt",
        False,
        lambda: mp.pi / 2 / mp.e,
    ),
    "a tail with a mean": (r"\int_0^\infty \frac{\sin^2 3t}{t^2} dt", False, lambda: 3 * mp.pi / 2),
    "a slow tail": (r"\sum_{k=1}^\infty k^{-1.01}", False, lambda: mp.zeta(mp.mpf("1.01"))),
    "harmonic terms": (
        r"\sum_{k=1}^\infty \frac{1}{k^2} \sum_{j=1}^k \frac1j",
        False,
        lambda: 2 * mp.zeta(3),
    ),
    "a very long sum": (r"\sum_{k=1}^{10^{12}} \frac1k", False, lambda: mp.harmonic(10**12)),
}


@pytest.mark.parametrize("kind", HARD)
def test_every_digit_is_right(kind):
    tex, certified, expected = HARD[kind]
    found = evaluate(tex, digits=30)
    with mp.workdps(90):
        assert Decimal(found.value) == Decimal(mp.nstr(expected(), 30))
        assert abs(mp.mpf(found.value) - expected()) <= mp.mpf(found.error) + mp.mpf(10) ** -80
        assert found.double == float(expected())
    assert certified in (None, found.certified)


def test_an_exact_zero_is_proved_and_a_tiny_value_is_not_taken_for_one():
    assert evaluate(r"\sin\pi + \sqrt2\sqrt3 - \sqrt6").value == "0"
    assert evaluate(r"\sin(\pi + 10^{-3000})", digits=3).value == "-1.00e-3000"


def test_a_complex_value():
    assert evaluate(r"\sqrt{-4} + \frac13", digits=3).value == "0.333+2.00i"


def test_the_bundled_papers_definitions_work_by_name():
    system = {"zeta": 20, "mu": 2, "c_0": 1, "c_rm": 1, "C_PM": 10, "C_CM": 50}
    found = evaluate("CR(14, 8)", at=system, using="chien2012", digits=50)
    assert found.value == "3.4650505638957959266278425112735427923910725670032"
    assert found.certified


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ([r"\sum_{k=1}^\infty \frac1k"], "diverges"),
        ([r"\Gamma(-2)"], "pole"),
        ([r"\tan\frac\pi2"], "pole"),
        ([r"1/x", "--at", "x=0"], "division by zero"),
        ([r"x + y", "--at", "x=1"], "no value for y"),
        ([r"\pi", "--digits", "10001"], "from 1 to 10000"),
        ([r"\int_0^\infty e^{-t^3} dt", "--digits", "9000"], "limited to 500"),
        ([r"x", "--at", "x=0:1:10000001"], "from 1 to 10000000 points"),
        ([r"x", "--at", "x=log:0:1:3"], "cannot reach"),
        ([r"x", "--at", "x=one"], "not a finite number"),
    ],
)
def test_refusals(arguments, reason):
    result = CliRunner().invoke(main, ["eval", *arguments], catch_exceptions=False)
    assert (result.exit_code, result.stdout) == (2, "")
    assert reason in result.stderr


def test_one_failed_point_is_marked_and_the_rest_are_kept(tmp_path):
    assert tabulate("y/x", tmp_path / "t.csv", at={"x": "-1:1:3", "y": "log:1:100:3"}) == 3
    provenance, *lines = (tmp_path / "t.csv").read_text().splitlines()
    rows = list(csv.DictReader(lines))
    assert json.loads(provenance[1:])["formula"] == "y/x"
    assert [row["double"] for row in rows] == [
        "-1.0",
        "-10.0",
        "-100.0",
        "",
        "",
        "",
        "1.0",
        "10.0",
        "100.0",
    ]
    assert rows[3]["refused"] == "division by zero"


def test_random_points_are_seeded_and_can_be_snapped(tmp_path):
    def rows(**options):
        tabulate(r"\sqrt x", tmp_path / "t.json", at={"x": "random:0:1:300"}, snap=True, **options)
        return json.loads((tmp_path / "t.json").read_text())["rows"]

    first = rows(seed=1)
    assert first == rows(seed=1, jobs=1) != rows(seed=2)
    for row in first:
        x = float(row["at"]["x"])
        assert Fraction(x) == Fraction(row["at"]["x"])
        assert float(row["double"]) == math.sqrt(x)


def test_points_from_a_file(tmp_path):
    (tmp_path / "p.csv").write_text("Points\nx;mu\n0,5;4\n3;−1\n", encoding="utf-16")
    tabulate(r"x \mu", tmp_path / "t.json", points=tmp_path / "p.csv")
    assert [row["double"] for row in json.loads((tmp_path / "t.json").read_text())["rows"]] == [
        "2.0",
        "-3.0",
    ]


def test_an_interrupted_table_leaves_the_old_file(tmp_path):
    (tmp_path / "t.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "t.csv") as file:
        file.write("new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    with pytest.raises(InputError, match="No such file"):
        tabulate("1", tmp_path / "missing" / "t.csv")
