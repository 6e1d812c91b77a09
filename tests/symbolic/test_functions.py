import mpmath
import pytest
import sympy
from flint import acb, ctx, fmpq

from corrigenda.numeric._arithmetic import applier
from corrigenda.symbolic._context import Context
from corrigenda.symbolic._functions import ANY_NUMBER, FUNCTIONS, apply_form

INTEGRAL = ("gcd", "lcm", "factorial2", "bernoulli number")


def arguments(entry):
    count = (
        entry.subscripts + entry.superscripts + (2 if entry.arity == ANY_NUMBER else entry.arity)
    )
    values = [fmpq(2 * k + 3, 17) for k in range(count)][::-1]
    if entry.key in INTEGRAL:
        return [fmpq(6 + 2 * k) for k in range(count)]
    if (
        entry.key == "polygamma"
        or entry.key == "root"
        or (entry.subscripts and entry.key[:4] != "beta")
    ):
        values[0] = fmpq(3)
    if entry.key[1:2] == "F" and int(entry.key[0]) > int(entry.key[2]) + 1:
        values[0] = fmpq(-2)  # such a series converges only when it ends
    return values


@pytest.mark.parametrize("entry", FUNCTIONS.values(), ids=FUNCTIONS)
def test_the_forms_of_a_function_agree(entry):
    args = arguments(entry)
    with ctx.workprec(150), mpmath.workdps(40):
        ours = complex(acb(applier(entry)(args)))
        others = []
        if entry.mpmath:
            others.append(
                apply_form(entry.mpmath, mpmath, *(mpmath.mpf(int(a.p)) / int(a.q) for a in args))
            )
        if entry.sympy:
            others.append(
                apply_form(
                    entry.sympy, sympy, *(sympy.Rational(int(a.p), int(a.q)) for a in args)
                ).evalf(30)
            )
    assert [complex(value) for value in others] == pytest.approx([ours] * len(others), rel=1e-13)
    assert others or ours == {"gcd": 2, "lcm": 24}[entry.key]


@pytest.mark.parametrize(
    "entry", [e for e in FUNCTIONS.values() if e.example and e.key != "conj"], ids=lambda e: e.key
)
def test_the_documented_spelling_is_read(entry):
    hints = [entry.example, r"\sum_n 1"]
    assert Context(hints=hints).expression(entry.example).name == entry.key
