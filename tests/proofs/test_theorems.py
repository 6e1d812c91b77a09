import pytest

import corrigenda
from corrigenda.proofs._claims import Claim
from corrigenda.proofs._proving import prove


@pytest.fixture
def checked(root, tmp_path):
    def check(old="", new=""):
        text = (root / "examples" / "minimal-repair.toml").read_text(encoding="utf-8")
        assert old in text
        (tmp_path / "claims.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
        return {claim.id: claim for claim in corrigenda.check(tmp_path / "claims.toml").claims}

    return check


def test_the_example_is_proved(checked):
    claims = checked()
    assert {claim.verdict for claim in claims.values() if claim.tex} == {"proved"}
    assert "a slope that changes sign once" in claims["optimum"].method
    assert claims["cost-rate"].cited == claims["mean-failures"].cited != ()


def test_a_true_conclusion_with_a_bad_step_is_reported_as_such(checked):
    claims = checked("c_p}{T^2}", "c_p}{T^3}")
    assert (claims["optimum/1"].verdict, claims["optimum"].verdict) == ("refuted", "supported")
    assert "it rests on optimum/1, which is refuted" in claims["optimum"].notes[-1]


def test_a_dropped_hypothesis(checked):
    assert checked("assume = ['\\beta > 1']\n", "")["optimum"].verdict != "proved"


def test_a_reversed_inequality(checked):
    assert checked(r"\beta > 1", r"\beta < 1")["optimum"].verdict != "proved"
    assert checked("strictly decreasing", "strictly increasing")["no-wear"].verdict == "refuted"


def test_a_circular_proof(checked):
    claim = checked("[[claim.step]]\n", '[[claim.step]]\nuses = ["optimum"]\n')["optimum"]
    assert claim.verdict == "supported"
    assert "circular" in claim.notes[-1]


def test_a_wrong_slope_proves_nothing(checked):
    assert (
        checked(r"slope = 'c_m (\beta - 1)", r"slope = 'c_m \beta")["optimum"].verdict
        == "supported"
    )


def test_a_lemma_does_not_reach_beyond_its_own_assumptions():
    define = (r"f(t) = t^3 - \sin t",)
    lemma = Claim("lemma", "f(u) > 0", ("u > 1",), define)
    assert prove(Claim("inside", "f(v) + 1 > 1", ("v > 2",), define), [lemma]).found
    assert not prove(Claim("outside", "f(v) + 1 > 1", ("v > 0",), define), [lemma]).found
    assert not prove(Claim("another", "f(v) > 0", ("v > 2",), ("f(t) = -t",)), [lemma]).found


def test_contradictory_assumptions_are_an_error():
    claim = corrigenda.check_formula("u = 5", assume=["u > 1", "u < 0"]).claims[0]
    assert (claim.verdict, claim.method) == ("unreadable", "the assumptions contradict each other")
