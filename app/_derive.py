"""The function behind `corrigenda derive`."""

import sympy as sp

from ._targets import open_target
from .symbolic._latex import formulas
from .symbolic._rules.operators import Expr
from .symbolic.damage import _derivation as derivation

_TEXT_NAMES = {
    "length": "S_N", "failures": "F_N", "g_before": "G_(N-1)", "g": "G_N", "g_after": "G_(N+1)",
    "survival": "Ḡ", "k": "K", "C_{CM}": "C_CM", "C_{PM}": "C_PM", "c_{rm}": "c_rm", "c_{0}": "c_0",
    r"\mu": "μ",
}  # fmt: skip
_LATEX_NAMES = {
    "length": "S_N", "failures": "F_N", "g_before": "G_{N-1}", "g": "G_N", "g_after": "G_{N+1}",
    "survival": r"\overline{G}", "k": "K",
}  # fmt: skip
_UNICODE = (
    (r"\frac{\partial}{\partial \delta}", "∂/∂δ"), (r"\overline{G}", "Ḡ"), (r"\delta", "δ"),
    (r"\zeta", "ζ"), (r"\mu", "μ"), (r"\sum", "Σ"), (r"\int", "∫"), (r"\,", ""), (r"\Phi", "Φ"),
    (r"\Omega", "Ω"), (r"\frac{C(δ,N)}{L(δ,N)}", "C(δ,N)/L(δ,N)"), (r"\{", "("), (r"\}", ")"),
    ("{(", "("), (")}", ")"), ("{CM}", "CM"), ("{PM}", "PM"), ("{rm}", "rm"),
)  # fmt: skip


def _comparisons(derived: derivation.Derivation) -> list[str]:
    """The right sides of the paper's own equations, against what was derived."""
    printed = {claim.id: claim.tex for claim in open_target("chien2012").claims}
    model = derivation.Model(
        exponential=True, extra=(rf"S_N(\delta) = {derivation.MEANINGS[derivation.S]}",)
    )
    lines = []
    for number, ours in (("7", derived.cost_rate), ("9", derived.phi), ("11", derived.slope)):
        statement, _ = formulas.read_statement(printed[number], model.context.scope)
        equal = model.rules_proving(model.context.resolve(statement.args[1]), ours) is not None
        outcome = "is proved equal" if equal else "could not be shown equal"
        lines.append(f"The printed ({number}) {outcome} to the derived one.")
    return lines


def _as_text(left: str, right: Expr | str) -> str:
    if not isinstance(right, str):
        names = {s: sp.Symbol(_TEXT_NAMES.get(s.name, s.name)) for s in right.free_symbols}
        right = str(right.xreplace(names)).replace("**", "^").replace("*", "·")
    line = f"    {left} = {right}"
    for command, character in _UNICODE:
        line = line.replace(command, character)
    return line


def _as_latex(left: str, right: Expr | str) -> str:
    if not isinstance(right, str):
        right = sp.latex(
            right, symbol_names={s: _LATEX_NAMES.get(s.name, s.name) for s in right.free_symbols}
        )
    return rf"\[ {left} = {right} \]"


def derive(*, latex: bool = False) -> str:
    """The derivation of CR, Φ and Ω for the bundled model, as text or as a LaTeX fragment."""
    derived, equation = derivation.derive(), _as_latex if latex else _as_text
    names = _LATEX_NAMES if latex else _TEXT_NAMES
    sections = [
        [
            "Given: equations (1) and (2), and the cost and the length of a cycle.",
            *(equation(*tex.split(" = ", 1)) for tex in derivation.PRIMITIVES),
        ],
        [
            "Notation.",
            *(equation(names[symbol.name], tex) for symbol, tex in derivation.MEANINGS.items()),
        ],
        *(
            [
                f"{number}. {step.title}.",
                equation(step.left, step.right),
                f"Checked by {', '.join(step.rules)}.",
            ]
            for number, step in enumerate(derived.steps, 1)
        ),
        [
            "So",
            equation(r"\Phi(\delta,N)", derived.phi),
            equation(r"\Omega(\delta,N)", derived.omega),
        ],
        _comparisons(derived),
    ]
    text = "\n\n".join("\n".join(section) for section in sections)
    for letter, command in (
        (("δ", r"$\delta$"), ("Φ", r"$\Phi$"), ("Ω", r"$\Omega$")) if latex else ()
    ):
        text = text.replace(letter, command)
    return text
