"""The built-in functions: one entry gives the spellings and the SymPy, mpmath and Arb forms.

Arguments come in the order subscripts, superscripts, bracketed arguments. A SymPy or mpmath form
is a name in that library, or a function of the library and the arguments, so that neither is
imported until it is needed. An Arb form is a method of the last argument, or a function.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import acb, arb, fmpq

Form = str | Callable[..., Any] | None
ANY_NUMBER = -1
_SLOW = ("zeta", "airyai", "airybi")
_QUICK = ("logb", "root", "atan2", "beta")


@dataclass(frozen=True)
class Function:
    key: str
    names: str  # a word matches both \sin and \operatorname{sin}
    sympy: Form
    mpmath: Form
    arb: Form
    example: str = ""
    convention: str = ""
    arity: int = 1
    subscripts: int = 0
    superscripts: int = 0
    exact: Callable[..., Any] | None = None  # on rationals; may return None
    singular: tuple[int, ...] = ()  # values of the last argument where it is not smooth
    jumps: bool = False
    entire: bool = False  # in the last argument
    inverse: str = ""
    guessed: bool = False  # the letter has other common meanings, so it never refutes

    @property
    def cost(self) -> int:
        """Roughly how many multiplications one value takes."""
        special = self.arity + self.subscripts + self.superscripts > 1 or self.key in _SLOW
        return 40 if special and not self.exact and self.key not in _QUICK else 1


def _on_integers(function: Callable[..., Any], least: float = -math.inf) -> Callable[..., Any]:
    def exact(*args: Any) -> Any:
        if all(arg.q == 1 and least <= int(arg.p) <= 20_000 for arg in args):
            return fmpq(function(*(int(arg.p) for arg in args)))
        return None

    return exact


def _exact_rising(z: Any, n: Any) -> Any:
    if n.q != 1 or not 0 <= n <= 300:
        return None
    return math.prod((z + k for k in range(int(n.p))), start=fmpq(1))


def _exact_binomial(z: Any, k: Any) -> Any:
    if k.q == 1 and k < 0 and not (z.q == 1 and z < 0):
        return fmpq(0)
    whole, rising = _on_integers(math.comb, 0)(z, k), _exact_rising(z - k + 1, k)
    if whole is not None or rising is None:
        return whole
    return rising / math.factorial(int(k.p))


def _exact_sqrt(x: Any) -> Any:
    root = fmpq(abs(x.p).isqrt(), x.q.isqrt())
    return root if root * root == x else None


def _binomial(z: Any, k: Any) -> Any:
    if k.is_exact() and k.contains_integer() and k.real >= 0:
        return (z - k + 1).rising(k) * (k + 1).rgamma()
    return (z + 1).gamma() * (k + 1).rgamma() * (z - k + 1).rgamma()


def _root(n: Any, z: Any) -> Any:
    odd = n.is_exact() and ((n - 1) / 2).contains_integer()
    return -((-z) ** (1 / n)) if odd and z.imag == 0 and z.real < 0 else z ** (1 / n)


def _real(function: Callable[..., Any]) -> Callable[..., Any]:
    def form(*args: Any) -> Any:
        is_real = all(arg.imag.contains(0) for arg in args)
        return acb(function(*(arg.real for arg in args)) if is_real else arb.nan())

    return form


def _jacobi(top: int) -> Callable[..., Any]:
    def form(u: Any, k: Any) -> Any:
        quarter = (k * k).elliptic_k()
        tau = acb(0, 1) * (1 - k * k).elliptic_k() / quarter
        at_u, at_0 = (u / (2 * quarter)).modular_theta(tau), acb(0).modular_theta(tau)
        scale = (at_0[2] / at_0[1], at_0[3] / at_0[1], at_0[3] / at_0[2])[top]
        return scale * at_u[top] / at_u[3]

    return form


def _elementary(key: str, names: str = "", **options: Any) -> Function:
    return Function(key, f"{key} {names}", key, key, key, **options)


def _reciprocal_inverse(key: str, names: str, of: str) -> Function:
    return Function(
        key, f"{key} {names}", lambda s, z: getattr(s, of)(1 / z), key,
        lambda z: getattr(1 / z, of)(), convention=f"{of}(1/z)", singular=(-1, 0, 1), jumps=True,
    )  # fmt: skip


def _hypergeometric(p: int, q: int) -> Function:
    def form(library: Any, *args: Any) -> Any:
        return library.hyper(args[:p], args[p:-1], args[-1])

    upper, lower = ",".join("abcde"[:p]), ",".join("rstu"[:q])
    return Function(
        f"{p}F{q}", f"{p}F{q}", form, form,
        lambda *args: args[-1].hypgeom(list(args[:p]), list(args[p:-1])),
        rf"{{}}_{p}F_{q}({upper};{lower};z)", arity=p + q + 1, entire=p <= q,
        singular=() if p <= q else (1,),
    )  # fmt: skip


def _bessel(letter: str) -> Function:
    key = "bessel" + letter.lower()
    return Function(
        key, letter, key, key, f"bessel_{letter.lower()}", rf"{letter}_\nu(z)", "Bessel function",
        subscripts=1, singular=(0,),
    )  # fmt: skip


def _polynomial(key: str, letter: str, forms: tuple[Form, Form, Form], **options: Any) -> Function:
    options = {"example": f"{letter}_n(x)", "convention": f"{key.title()} polynomial"} | options
    return Function(key, letter, *forms, subscripts=1, guessed=True, **options)


# fmt: off
_TABLE = [
    _elementary("exp", entire=True, exact=lambda x: fmpq(1) if x == 0 else None),
    _elementary("log", "ln Log", convention="natural, principal branch", singular=(0,),
                exact=lambda x: fmpq(0) if x == 1 else None),
    Function("logb", "log", lambda s, b, z: s.log(z) / s.log(b), lambda m, b, z: m.log(z, b),
             lambda b, z: z.log() / b.log(), r"\log_b z", subscripts=1, singular=(0,)),
    Function("sqrt", "", "sqrt", "sqrt", "sqrt", r"\sqrt{z}", "principal branch",
             exact=_exact_sqrt, singular=(0,)),
    Function("root", "", lambda s, n, z: s.real_root(z, n) if n.is_odd else s.root(z, n),
             lambda m, n, z: -m.root(-z, n) if n % 2 and z == m.re(z) and m.re(z) < 0
             else z ** (1 / n), _root, r"\sqrt[n]{z}",
             "real for odd n and real z, else principal", arity=2, singular=(0,)),
    _elementary("sin", entire=True, inverse="asin"),
    _elementary("cos", entire=True, inverse="acos"),
    _elementary("tan", "tg", inverse="atan"),
    _elementary("cot", "ctg cotan", inverse="acot"),
    _elementary("sec", inverse="asec"),
    _elementary("csc", "cosec", inverse="acsc"),
    _elementary("sinh", "sh", entire=True, inverse="asinh"),
    _elementary("cosh", "ch", entire=True, inverse="acosh"),
    _elementary("tanh", inverse="atanh"),
    _elementary("coth", inverse="acoth", singular=(0,)),
    _elementary("sech", inverse="asech"),
    _elementary("csch", "cosech", inverse="acsch", singular=(0,)),
    _elementary("asin", "arcsin", singular=(-1, 1)),
    _elementary("acos", "arccos", singular=(-1, 1)),
    _elementary("atan", "arctan arctg"),
    _elementary("asinh", "arcsinh arsinh"),
    _elementary("acosh", "arccosh arcosh", singular=(-1, 1)),
    _elementary("atanh", "arctanh artanh", singular=(-1, 1)),
    _reciprocal_inverse("acot", "arccot", "atan"),
    _reciprocal_inverse("asec", "arcsec", "acos"),
    _reciprocal_inverse("acsc", "arccsc", "asin"),
    _reciprocal_inverse("acoth", "arccoth arcoth", "atanh"),
    _reciprocal_inverse("asech", "arcsech arsech", "acosh"),
    _reciprocal_inverse("acsch", "arccsch arcsch", "asinh"),
    Function("atan2", "atan2", "atan2", "atan2", _real(arb.atan2), r"\operatorname{atan2}(y,x)",
             arity=2, jumps=True),
    _elementary("sinc", convention="sin(z)/z", entire=True),
    Function("expm1", "expm1", lambda s, z: s.exp(z) - 1, "expm1", "expm1", entire=True),
    Function("log1p", "log1p", lambda s, z: s.log(1 + z), "log1p", "log1p", singular=(-1,)),
    Function("abs", "abs", "Abs", "fabs", lambda z: acb(abs(z)), "|z|", exact=abs, singular=(0,)),
    Function("re", "Re", "re", "re", lambda z: acb(z.real), exact=lambda x: x),
    Function("im", "Im", "im", "im", lambda z: acb(z.imag), exact=lambda x: x * 0),
    Function("arg", "arg Arg", "arg", "arg", lambda z: acb(z.arg()), convention="in (−π, π]",
             singular=(0,), jumps=True),
    Function("conj", "conj", "conjugate", "conj", "conjugate", r"\overline{z}",
             "when z is complex or an expression", exact=lambda x: x),
    Function("sign", "sgn sign", "sign", "sign", "sgn", convention="z/|z|, and 0 at 0",
             exact=lambda x: fmpq((x > 0) - (x < 0)), singular=(0,), jumps=True),
    Function("floor", "floor", "floor", "floor", _real(arb.floor), r"\lfloor x \rfloor",
             exact=lambda x: fmpq(x.floor()), jumps=True),
    Function("ceil", "ceil", "ceiling", "ceil", _real(arb.ceil), r"\lceil x \rceil",
             exact=lambda x: fmpq(x.ceil()), jumps=True),
    Function("mod", "mod", "Mod", lambda m, a, b: a % b,
             _real(lambda a, b: a - b * (a / b).floor()), r"a \bmod b", "has the sign of b",
             arity=2, exact=lambda a, b: a - b * (a / b).floor(), jumps=True),
    Function("max", "max", "Max", lambda m, *x: max(x), _real(lambda *x: reduce(arb.max, x)),
             r"\max(a,b)", arity=ANY_NUMBER, exact=lambda *x: max(x)),
    Function("min", "min", "Min", lambda m, *x: min(x), _real(lambda *x: reduce(arb.min, x)),
             r"\min(a,b)", arity=ANY_NUMBER, exact=lambda *x: min(x)),
    Function("gcd", "gcd", None, None, None, r"\gcd(m,n)", arity=ANY_NUMBER,
             exact=_on_integers(math.gcd), jumps=True),
    Function("lcm", "lcm", None, None, None, r"\operatorname{lcm}(m,n)", arity=ANY_NUMBER,
             exact=_on_integers(math.lcm), jumps=True),
    Function("factorial", "", "factorial", "factorial", lambda z: (z + 1).gamma(), "z!",
             "Γ(z + 1)", exact=_on_integers(math.factorial, 0)),
    Function("factorial2", "", "factorial2", "fac2", None, "n!!", "for integers n ≥ −1",
             exact=_on_integers(lambda n: math.prod(range(n, 0, -2)), -1)),
    Function("binomial", "", "binomial", "binomial", _binomial, r"\binom{z}{k}", arity=2,
             exact=_exact_binomial),
    Function("rising", "", "rf", "rf", lambda z, n: z.rising(n), "(z)_n", "rising factorial",
             arity=2, exact=_exact_rising),
    Function("falling", "", "ff", "ff", lambda z, n: (z - n + 1).rising(n), r"z^{\underline{n}}",
             "falling factorial", arity=2, exact=lambda z, n: _exact_rising(z - n + 1, n)),
    Function("gamma", r"\Gamma", "gamma", "gamma", "gamma", r"\Gamma(z)", singular=(0, -1, -2),
             exact=_on_integers(lambda n: math.factorial(n - 1), 1)),
    Function("loggamma", "lgamma LogGamma", "loggamma", "loggamma", "lgamma", r"\log\Gamma(z)",
             "continuous off the negative axis", singular=(0,)),
    Function("uppergamma", r"\Gamma", "uppergamma", lambda m, s, z: m.gammainc(s, z),
             "gamma_upper", r"\Gamma(s,z)", "not regularised", arity=2, singular=(0,)),
    Function("lowergamma", r"\gamma", "lowergamma", lambda m, s, z: m.gammainc(s, 0, z),
             "gamma_lower", r"\gamma(s,z)", "not regularised", arity=2, singular=(0,)),
    Function("digamma", r"\psi digamma", "digamma", "digamma", "digamma", r"\psi(z)",
             singular=(0, -1, -2)),
    Function("polygamma", r"\psi", "polygamma", "polygamma", "polygamma", r"\psi^{(m)}(z)",
             superscripts=1, singular=(0, -1, -2)),
    Function("beta", "B Beta", lambda s, a, b: s.gamma(a) * s.gamma(b) / s.gamma(a + b), "beta",
             lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(), "B(a,b)", arity=2),
    Function("betainc", "B", lambda s, x, a, b: s.betainc(a, b, 0, x),
             lambda m, x, a, b: m.betainc(a, b, 0, x), lambda x, a, b: x.beta_lower(a, b),
             "B_x(a,b)", "incomplete beta", arity=2, subscripts=1),
    Function("betareg", "I", lambda s, x, a, b: s.betainc_regularized(a, b, 0, x),
             lambda m, x, a, b: m.betainc(a, b, 0, x, regularized=True),
             lambda x, a, b: x.beta_lower(a, b, 1), "I_x(a,b)", "regularised incomplete beta",
             arity=2, subscripts=1),
    _elementary("erf", entire=True, inverse="erfinv"),
    _elementary("erfc", entire=True, inverse="erfcinv"),
    _elementary("erfi", entire=True),
    Function("erfinv", "erfinv", "erfinv", "erfinv", _real(arb.erfinv), singular=(-1, 1)),
    Function("erfcinv", "erfcinv", lambda s, x: s.erfinv(1 - x), lambda m, x: m.erfinv(1 - x),
             _real(arb.erfcinv), singular=(0, 2)),
    Function("normal", r"\Phi", lambda s, x: (1 + s.erf(x / s.sqrt(2))) / 2,
             lambda m, x: m.erfc(-x / m.sqrt(2)) / 2, lambda x: (-x / acb(2).sqrt()).erfc() / 2,
             r"\Phi(x)", "standard normal distribution", entire=True, guessed=True),
    Function("zeta", r"\zeta", "zeta", "zeta", "zeta", r"\zeta(s)", singular=(1,)),
    Function("hurwitz", r"\zeta", "zeta", "zeta", lambda s, a: s.zeta(a), r"\zeta(s,a)", arity=2,
             singular=(0,)),
    Function("polylog", "Li", "polylog", "polylog", "polylog", r"\operatorname{Li}_s(z)",
             subscripts=1, singular=(1,)),
    Function("lerch", r"\Phi", "lerchphi", "lerchphi", lambda z, s, a: z.lerch_phi(s, a),
             r"\Phi(z,s,a)", "Lerch transcendent", arity=3),
    Function("ei", "Ei", "Ei", "ei", "ei", singular=(0,)),
    Function("expint", "E", "expint", "expint", "expint", "E_n(z)", "exponential integral",
             subscripts=1, singular=(0,), guessed=True),
    Function("li", "li", "li", "li", "li", singular=(0, 1)),
    Function("si", "Si", "Si", "si", "si", entire=True),
    Function("ci", "Ci", "Ci", "ci", "ci", singular=(0,)),
    Function("shi", "Shi", "Shi", "shi", "shi", entire=True),
    Function("chi", "Chi", "Chi", "chi", "chi", singular=(0,)),
    *map(_bessel, "JYIK"),
    Function("airyai", "Ai", "airyai", "airyai", "airy_ai", entire=True),
    Function("airybi", "Bi", "airybi", "airybi", "airy_bi", entire=True),
    *(_hypergeometric(p, q) for p in range(6) for q in range(5) if p <= q + 2),
    Function("kummer", "M", lambda s, a, b, z: s.hyper([a], [b], z), "hyp1f1", "hypgeom_1f1",
             "M(a,b,z)", "Kummer's function", arity=3, entire=True),
    Function("tricomi", "U", None, "hyperu", "hypgeom_u", "U(a,b,z)", "Tricomi's function",
             arity=3, singular=(0,)),
    Function("lambert", "W LambertW", "LambertW", "lambertw", "lambertw", "W(z)",
             "Lambert's function, principal branch"),
    Function("lambertk", "W", lambda s, k, z: s.LambertW(z, k),
             lambda m, k, z: m.lambertw(z, int(k)),
             lambda k, z: z.lambertw(k.unique_fmpz()), "W_k(z)", "branch k", subscripts=1),
    Function("ellipk", "K", lambda s, k: s.elliptic_k(k**2), lambda m, k: m.ellipk(k**2),
             lambda k: (k * k).elliptic_k(), "K(k)", "elliptic integral of modulus k",
             singular=(-1, 1), guessed=True),
    Function("ellipe", "E", lambda s, k: s.elliptic_e(k**2), lambda m, k: m.ellipe(k**2),
             lambda k: (k * k).elliptic_e(), "E(k)", "elliptic integral of modulus k",
             singular=(-1, 1), guessed=True),
    *(Function(key, key, None, lambda m, u, k, key=key: m.ellipfun(key, u, k=k), _jacobi(top),
               rf"\operatorname{{{key}}}(u,k)", "Jacobi's function of modulus k", arity=2)
      for top, key in enumerate(("sn", "cn", "dn"))),
    Function("agm", "agm", None, "agm", "agm", r"\operatorname{agm}(a,b)", arity=2),
    _polynomial("legendre", "P", ("legendre", "legendre", "legendre_p")),
    _polynomial("chebyshev T", "T", ("chebyshevt", "chebyt", "chebyshev_t")),
    _polynomial("chebyshev U", "U", ("chebyshevu", "chebyu", "chebyshev_u")),
    _polynomial("hermite", "H", ("hermite", "hermite", "hermite_h")),
    _polynomial("laguerre", "L", ("laguerre", lambda m, n, x: m.laguerre(n, 0, x), "laguerre_l")),
    _polynomial("associated laguerre", "L", ("assoc_laguerre", "laguerre", "laguerre_l"),
                superscripts=1, example=r"L_n^{(\alpha)}(x)"),
    _polynomial("gegenbauer", "C", ("gegenbauer", "gegenbauer", "gegenbauer_c"),
                superscripts=1, example=r"C_n^{(\lambda)}(x)"),
    _polynomial("jacobi", "P", ("jacobi", "jacobi", "jacobi_p"),
                superscripts=2, example=r"P_n^{(\alpha,\beta)}(x)"),
    _polynomial("bernoulli", "B", ("bernoulli", lambda m, n, x: m.bernpoly(int(n), x),
                                   lambda n, x: x.bernoulli_poly(int(n.unique_fmpz())))),
    Function("bernoulli number", "B", lambda s, n: s.bernoulli(n, 0),
             lambda m, n: m.bernoulli(int(n)), None, "B_n", "Bernoulli number, B_1 = −1/2",
             arity=0, subscripts=1, guessed=True,
             exact=_on_integers(lambda n: fmpq.bernoulli(n), 0)),
    Function("harmonic", "H", "harmonic", "harmonic",
             lambda n: (n + 1).digamma() + arb.const_euler(), "H_n", "harmonic number", arity=0,
             subscripts=1, guessed=True, exact=_on_integers(lambda n: fmpq.harmonic(n), 0)),
]
# fmt: on

FUNCTIONS = {entry.key: entry for entry in _TABLE}
SPELLINGS: dict[str, list[Function]] = {}
for _entry in _TABLE:
    for _name in _entry.names.split():
        SPELLINGS.setdefault(_name, []).append(_entry)


def apply_form(form: Form, library: Any, *args: Any) -> Any:
    """Call a SymPy or mpmath form."""
    assert form is not None
    return getattr(library, form)(*args) if isinstance(form, str) else form(library, *args)
