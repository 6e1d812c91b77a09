"""The spellings that authors use for one and the same token."""

import unicodedata

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"


def _greek_letter(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


def commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


LETTERS = {"\\" + name: _greek_letter(name) for name in f"{_LOWER} {_UPPER}".split()} | {
    r"\varepsilon": "ϵ", r"\vartheta": "ϑ", r"\varphi": "ϕ", r"\varrho": "ϱ", r"\varsigma": "ς",
    r"\varpi": "ϖ", r"\varkappa": "ϰ", r"\ell": "ℓ", r"\hbar": "ℏ",
}  # fmt: skip

_SYNONYMS = {
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
    r"\binom": r"\dbinom \tbinom",
    r"\cdot": r"\times \cdotp \centerdot · × ⋅ ∙",
    "*": r"\ast \star ∗",
    "/": r"\div ÷ ∕",
    "-": "− – ‐",
    r"\le": r"\leq \leqslant \leqq ≤ ⩽",
    r"\ge": r"\geq \geqslant \geqq ≥ ⩾",
    r"\ne": r"\neq ≠",
    "<": r"\lt",
    ">": r"\gt",
    "=": r"\coloneqq \triangleq \eqqcolon ≔",
    r"\equiv": "≡",
    r"\approx": r"\simeq \doteq ≈",
    r"\dots": r"\ldots \cdots \dotsb \dotsc \dotsm … ⋯",
    r"\to": r"\rightarrow \longrightarrow →",
    r"\downarrow": r"\searrow",
    r"\uparrow": r"\nearrow",
    r"\implies": r"\Rightarrow \Longrightarrow ⇒ ⟹",
    r"\iff": r"\Leftrightarrow \Longleftrightarrow ⇔ ⟺",
    r"\land": r"\wedge ∧",
    r"\lor": r"\vee ∨",
    r"\lnot": r"\neg ¬",
    r"\setminus": r"\backslash \smallsetminus ∖",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "|": r"\vert \lvert \rvert \| \Vert \lVert \rVert",
    ":": r"\colon",
    "'": r"\prime ′",
    r"\bar": r"\overline",
    r"\hat": r"\widehat",
    r"\tilde": r"\widetilde",
    r"\infty": "∞", r"\sum": "∑", r"\prod": "∏", r"\int": "∫", r"\sqrt": "√", r"\partial": "∂",
    r"\in": "∈", r"\notin": "∉", r"\pm": "±", r"\mp": "∓", r"\cup": "∪", r"\mu": "µ",
    r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉", r"\degree": "°",
    r"\mathbb{R}": r"ℝ \R \reals", r"\mathbb{Z}": r"ℤ \Z", r"\mathbb{C}": r"ℂ \C",
    r"\mathbb{N}": r"ℕ \N", r"\mathbb{Q}": r"ℚ \Q",
}  # fmt: skip
CANONICAL = {other: name for name, others in _SYNONYMS.items() for other in others.split()} | {
    letter: name for name, letter in LETTERS.items()
}

SPACES = commands(", ; : > enspace thinspace medspace thickspace") | {"\\ ", "~", "\\\n"}
WIDE_SPACES = commands("quad qquad")
INVISIBLE = commands(
    "! displaystyle textstyle scriptstyle limits nolimits nonumber notag mathstrut strut small "
    "normalsize large Large boxed cancel allowbreak negthinspace ensuremath"
)
DROPPED_WITH_ARGUMENT = commands(
    "label tag hspace vspace phantom vphantom hphantom color textcolor"
)
TRANSPARENT = commands("mathop mathord mathbin mathrel underbrace overbrace")
ANNOTATED = commands("overset underset stackrel")
SIZES = commands("big Big bigg Bigg bigm Bigm middle")
OPENING_SIZES = commands("left bigl Bigl biggl Biggl mleft")
CLOSING_SIZES = commands("right bigr Bigr biggr Biggr mright")
UPRIGHT = commands("mathrm operatorname text textrm textnormal textup textit mbox mathit mathsf")
FONTS = commands("mathbb mathcal mathbf boldsymbol bm mathfrak mathscr mathds mathbbm")
ACCENTS = commands("bar hat tilde check breve dot ddot")
LAYOUT_ENVIRONMENTS = frozenset(
    {"split", "aligned", "align", "equation", "gathered", "gather", "multline", "eqnarray"}
)
SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "0123456789+-n", strict=True))
SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ₙ", "0123456789+-n", strict=True))
FRACTIONS = {"½": "12", "⅓": "13", "⅔": "23", "¼": "14", "¾": "34"}


def is_letter(text: str) -> bool:
    if len(text) == 1:
        return text.isascii() and text.isalpha()
    return text in LETTERS or (text.partition("{")[0] in FONTS and text[-2].isalpha())


def plain(name: str) -> str:
    """A symbol's name for the terminal: `\\mu_{1}` becomes `μ_1`."""
    name = name.replace(r"\#", "the number of terms")
    for command in sorted(LETTERS, key=len, reverse=True):
        name = name.replace(command, LETTERS[command])
    return name if "\\" in name else name.replace("{", "").replace("}", "").replace("^*", "*")
