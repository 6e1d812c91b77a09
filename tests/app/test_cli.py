import json

import pytest
import sympy as sp
from click.testing import CliRunner

import corrigenda
from corrigenda._cli import main


def run(*args):
    return CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)


def test_the_json_report(root):
    result = run("check", root / "examples" / "notes.toml", "--format", "json")
    report = json.loads(result.stdout)
    (claim,) = report["claims"]
    assert (result.exit_code, report["version"], claim["id"], claim["line"]) == (1, 1, "moments", 6)
    assert claim["counterexample"]["at"] == {"n": "0", r"\mu": "2"}
    assert (claim["counterexample"]["left"], claim["counterexample"]["right"]) == ("1", "2")
    assert claim["repairs"][0]["tex"].endswith(r"\mu^{n}")


@pytest.mark.parametrize(
    ("args", "code"),
    [
        (["-e", "1+1=2"], 0),
        (["-e", "1+1=3"], 1),
        (["-e", "1+=3"], 1),
        (["-e", "1+1=3", "--exit-zero"], 0),
        (["nowhere.toml"], 2),
        ([], 2),
    ],
)
def test_exit_codes(args, code):
    assert run("check", *args).exit_code == code


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[claim]\n", "not valid TOML"),
        ('[[claim]]\ntex = "\\alpha = 1"', "single quotes"),
        ('[[claim]]\ntex = "\\frac12 = 1"', 'f.toml:2: in "double quotes"'),
        (
            "[[claim]]\ntex = '1=1'\n\n[[claim]]\ntex = '1=1'\nasume = []",
            "f.toml:6: unknown key `asume`; did you mean `assume`?",
        ),
        ("[[claim]]\ntex = 5", "f.toml:2: `tex` must be a string"),
        ("[[claim]]\nid = 'a'", "f.toml:1: this claim has no `tex`"),
        ("[[claim]]\ntex = '1=1'\nuses = ['b']", "no claim with the id `b`"),
        (
            "[[claim]]\nid = 'a'\ntex = '1=1'\n[[claim]]\nid = 'a'\ntex = '2=2'",
            "already used on line 3",
        ),
        ("version = 2", "reads version 1"),
        ("", "no [[claim]]"),
    ],
)
def test_a_bad_file_gets_its_place_and_cause(tmp_path, text, message):
    (tmp_path / "f.toml").write_text(text)
    result = run("check", tmp_path / "f.toml")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_one_bad_claim_does_not_stop_the_others(tmp_path):
    (tmp_path / "f.toml").write_text("[[claim]]\ntex = '1+1=2'\n[[claim]]\ntex = '1 + \\foo = 2'")
    lines = run("check", tmp_path / "f.toml").stdout.splitlines()
    assert lines[0].startswith("unreadable") and "f.toml:4" in lines[0]
    assert lines[2] == "        ^^^^"
    assert lines[-1] == "2 claims: 1 unreadable, 1 proved."


def test_a_default_domain_is_shown():
    assert (
        "assumed: n is a positive integer, u is real"
        in run("check", "-e", "u^n u = u^{n+1}").stdout
    )


def test_the_same_seed_gives_the_same_report():
    first, second = (
        run("check", "-e", r"\sin(u+v) = \sin u + \sin v", "--seed", 5, "--format", "json").stdout
        for _ in range(2)
    )
    assert first == second


def test_sympy_input():
    x, n = sp.Symbol("rate", positive=True), sp.Symbol("i", integer=True, nonnegative=True)
    total = sp.Eq(
        sp.Sum(x**n / sp.factorial(n), (n, 0, sp.oo)), sp.exp(sp.sqrt(x**2 + 0, evaluate=False))
    )
    assert corrigenda.check_formula(total).claims[0].verdict == "proved"


@pytest.mark.parametrize("form", ["text", "latex"])
def test_derive(form):
    output = run("derive", "--format", form).stdout
    assert output.count("Checked by") == 10
    assert output.count("is proved equal to the derived one") == 3


def test_a_claim_that_fails_for_one_parity_is_refuted():
    # The first few points are costly, and all of them may have m + n odd.
    claim = corrigenda.check_formula(
        r"\int_{-\infty}^{\infty} p_m(t) p_n(t) e^{-|t|} dt = 0",
        assume=[r"m, n \in \mathbb{Z}_{\ge 0}", r"m \ne n"],
        define=[r"p_n(t) = \sum_{k=0}^{\lfloor n/2 \rfloor} \frac{t^{n-2k}}{k!}"],
    ).claims[0]
    assert claim.verdict == "refuted"
