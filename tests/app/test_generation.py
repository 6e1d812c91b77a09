import ast
import math
import runpy

import pytest

from corrigenda import InputError, assert_accurate, generate, measure_accuracy

# formula, domain, assumptions, the most ulps allowed, and a sign of the form
CASES = {
    "versine": (r"\frac{1 - \cos x}{x^2}", {"x": (1e-12, 10)}, [], 8, "np.sin"),
    "binomial": (
        r"\binom{n}{k} p^k (1-p)^{n-k}",
        {"k": (299000, 301000), "n": 10**6, "p": (0.299, 0.301)},
        [],
        2e4,
        "binom.pmf",
    ),
    "erlang": (
        r"\sum_{k=0}^{n-1} \frac{(\lambda t)^k}{k!} e^{-\lambda t}",
        {"n": (1, 200), "lambda": (0.1, 3), "t": (0.01, 100)},
        [],
        5e3,
        "lambda_",
    ),
    "gap": (r"\sqrt{x+1} - \sqrt{x}", {"x": (1, 1e15)}, [], 4, "np.sqrt"),
    "growth": (r"\frac{\ln(1+x)}{e^x - 1}", {"x": (1e-15, 1)}, [], 4, "expm1"),
    "remainder": (r"\frac{x - \sin x}{x^3}", {"x": (1e-10, 3)}, [], 20, "select"),
    "recurrence": (
        r"\sum_{k=1}^{n} \frac{x^k}{k^2}",
        {"n": (1, 30), "x": (0.1, 1)},
        [],
        20,
        "term = term *",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_generated_module_is_accurate_and_passes_its_own_test(tmp_path, name):
    formula, domain, assume, allowed, sign = CASES[name]
    made = generate(formula, domain, name, folder=tmp_path, assume=assume, points=120)
    source = made.files[0].read_text(encoding="utf-8")
    assert made.accuracy.max_ulps <= allowed
    assert sign in source and "import corrigenda" not in source
    runpy.run_path(made.files[2])[f"test_{name}"]()


def test_the_generated_test_can_fail(tmp_path):
    module, _, test = generate("x^2 + 1", {"x": (1, 2)}, "square", folder=tmp_path, points=20).files
    module.write_text(module.read_text().replace("x**2", "x**2.00000001"))
    with pytest.raises(AssertionError):
        runpy.run_path(test)["test_square"]()
    with pytest.raises(InputError, match="exists"):
        generate("x", {"x": (1, 2)}, "square", folder=tmp_path)


def test_the_users_text_cannot_become_code(tmp_path):
    formula = '\\mathrm{exec} + 1 % """\rprint(1) #\n'
    made = generate(formula, {r"\mathrm{exec}": (1, 2)}, "safe", folder=tmp_path, points=10)
    names = {
        node.id
        for node in ast.walk(ast.parse(made.files[0].read_bytes()))
        if isinstance(node, ast.Name)
    }
    assert not names & {"exec", "print"}
    with pytest.raises(InputError, match="cannot name"):
        generate("x", {"x": (1, 2)}, "f(); import os", folder=tmp_path)


def test_the_worst_inputs_are_where_the_digits_are_lost():
    found = measure_accuracy(lambda x: math.log(1 + x), r"\ln(1+x)", {"x": (1e-12, 1)}, points=200)
    assert found.max_ulps > 1e9
    assert found.worst[0].at["x"] < 1e-10


def test_the_assertion():
    assert_accurate(math.sqrt, r"\sqrt x", {"x": (0, 100)}, ulps=0.5, points=100)
    with pytest.raises(AssertionError, match=r"inf ulps at x = 0\.0"):
        assert_accurate(lambda x: x / math.sqrt(x), r"\sqrt x", {"x": (0, 100)}, ulps=4, points=100)
