"""Generate identities, print them in varied LaTeX, perturb them, and check both."""

import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

U, V = sp.symbols("u v", positive=True)
DOMAIN = " ;; u > 0 ;; v > 0"


def grown(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: p[0] + p[1]),
        pairs.map(lambda p: p[0] * (p[1] - 2)),
        pairs.map(lambda p: p[0] / (1 + p[1] ** 2)),
        parts.map(lambda x: sp.sqrt(1 + x**2)),
        st.tuples(st.sampled_from([sp.sin, sp.cos, sp.atan, lambda x: sp.exp(-(x**2))]), parts).map(
            lambda p: p[0](p[1])
        ),
    )


EXPRESSIONS = st.recursive(
    st.sampled_from([U, V, U, V, sp.Integer(3), sp.Rational(1, 2)]), grown, max_leaves=4
)
STYLES = st.fixed_dictionaries(
    {
        "mul_symbol": st.sampled_from([None, "dot", "times"]),
        "inv_trig_style": st.sampled_from(["full", "abbreviated"]),
        "fold_frac_powers": st.booleans(),
    }
)
RESPELLINGS = st.sampled_from(
    [("", ""), (r"\frac", r"\dfrac"), (r"\left(", r"\Bigl("), (" + ", r"\,+\,"), (" - ", " − ")]
)


@settings(max_examples=60)
@given(EXPRESSIONS, st.booleans(), STYLES, STYLES, RESPELLINGS, st.integers(1, 25))
def test_an_identity_is_supported_and_its_perturbation_refuted(
    sampled, proof, expr, differentiate, first, second, respelling, smallness
):
    left, other = sp.latex(expr, **first), sp.expand(sp.expand_trig(expr))
    if differentiate:
        left, other = rf"\frac{{d}}{{du}}\left({left}\right)", sp.diff(expr, U)
    assume(other != 0 and sp.count_ops(other) < 60)
    left, right = left.replace(*respelling), sp.latex(other, **second)
    assert sampled(f"{left} = {right}{DOMAIN}").verdict == "supported"
    perturbed = rf"{left} = (1 + 10^{{-{smallness}}}) \left({right}\right){DOMAIN}"
    assert sampled(perturbed).verdict == "refuted"
    assert not proof(perturbed).found
