"""Derive CR, Φ and Ω from the primitives of the model, for a symbolic N.

Only equations (1) and (2) and the costs of a cycle are typed in. Each result is the normal form
of what came before, rewritten in named quantities, and is then checked against it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import sympy as sp

from .._context import Context
from .._rules.algebra import Algebra
from .._rules.normal_form import NormalForm
from .._rules.operators import Expr
from .._translation import Translator
from .._tree import Node

ASSUMPTIONS = (
    r"Y_j \sim G", r"0 < \delta < \zeta", r"\mu > 0", r"N \in \mathbb{Z}_{\ge 1}",
    "C_{CM} > C_{PM} > c_{rm} > 0", "c_0 > 0",
)  # fmt: skip
PRIMITIVES = (
    r"P_j^{(PM)} = \int_0^\delta [G(\zeta - y) - G(\delta - y)] \, dG^{(j-1)}(y)",
    r"P_j^{(CM)} = \int_0^\delta \overline{G}(\zeta - y) \, dG^{(j-1)}(y)",
    r"C(\delta,N) = \sum_{j=1}^{N} \{[(j-1)c_{rm} + jc_0 + C_{PM}] P_j^{(PM)}"
    r" + [(j-1)c_{rm} + jc_0 + C_{CM}] P_j^{(CM)}\}"
    r" + [(N-1)c_{rm} + Nc_0 + C_{PM}] G^{(N)}(\delta)",
    r"L(\delta,N) = \sum_{j=1}^{N} j [P_j^{(PM)} + P_j^{(CM)}] + N G^{(N)}(\delta)",
    r"CR(\delta,N) = \frac{C(\delta,N)}{L(\delta,N)}",
)
EXPONENTIAL = (
    r"G(y) = 1 - e^{-y/\mu}",
    r"G^{(j)}(y) = \sum_{i=j}^{\infty} \frac{(y/\mu)^i}{i!} e^{-y/\mu}",
)

S, F, G_BEFORE, G, G_AFTER, SURVIVAL, K = sp.symbols(
    "length failures g_before g g_after survival k"
)
MEANINGS = {
    S: r"\sum_{j=0}^{N-1} G^{(j)}(\delta)",
    F: r"\sum_{j=1}^{N} P_j^{(CM)}",
    G_BEFORE: r"G^{(N-1)}(\delta)",
    G: r"G^{(N)}(\delta)",
    G_AFTER: r"G^{(N+1)}(\delta)",
    SURVIVAL: r"\overline{G}(\zeta - \delta)",
    K: r"C_{PM} - c_{rm}",
}


class DerivationError(Exception):
    """A step is not an equality. This would be a fault in the rules."""


@dataclass(frozen=True)
class Step:
    title: str
    left: str  # LaTeX
    right: Expr  # in the symbols of MEANINGS
    rules: tuple[str, ...]


@dataclass(frozen=True)
class Derivation:
    steps: tuple[Step, ...]
    cost_rate: Expr
    phi: Expr
    omega: Expr
    slope: Expr  # of the cost rate in δ


class Model:
    def __init__(self, exponential: bool, extra: tuple[str, ...] = ()) -> None:
        self.context = Context(ASSUMPTIONS, PRIMITIVES + EXPONENTIAL * exponential + extra)
        self.translator = Translator(self.context, {"N": "integer"})
        self.facts = self.translator.facts(tuple(self.context.assumptions))

    def read(self, formula: str | Node) -> Expr:
        node = self.context.expression(formula) if isinstance(formula, str) else formula
        return self.translator.translate(node, self.facts)

    def meaning(self, expr: Expr) -> Expr:
        return expr.xreplace(
            {name: self.read(MEANINGS[name]) for name in expr.free_symbols & MEANINGS.keys()}
        )

    def rules_proving(self, left: str | Node, right: Expr) -> tuple[str, ...] | None:
        form = NormalForm(self.facts)
        equal = form.is_zero(self.read(left) - self.meaning(right)) and not form.ledger.exceptions
        return tuple(form.ledger.rules or ["algebra"]) if equal else None

    def checked(self, title: str, left: str, right: Expr) -> Step:
        if (rules := self.rules_proving(left, right)) is None:
            raise DerivationError(title)
        return Step(title, left, right, rules)

    def in_terms_of(self, tex: str, *names: Expr) -> Expr:
        """The normal form of `tex`. Each name replaces one atom of its own normal form."""
        form, algebra = NormalForm(self.facts), Algebra(self.facts)
        result, *named = (
            algebra.masked(form.of(self.read(t))) for t in (tex, *(MEANINGS[n] for n in names))
        )
        for position, name in enumerate(names):
            atoms = [atom for atom in named[position].free_symbols if algebra.meaning(atom) != atom]
            kinds = [sp.Sum, sp.gamma, sp.exp]
            atom = min(
                (a for a in atoms if type(algebra.meaning(a)) in kinds),
                key=lambda a: (
                    kinds.index(type(algebra.meaning(a))),
                    not algebra.meaning(a).has(self.read(r"\zeta")),
                    str(a),
                ),
            )
            (value,) = sp.solve(named[position] - name, atom, check=False, simplify=False)
            result, *named = (sp.cancel(expr.xreplace({atom: value})) for expr in (result, *named))
        return algebra.meaning(sp.factor(result))


def _isolated(change: Expr) -> tuple[Expr, Expr]:
    """(a, b) with change = a · (b − K)."""
    factor = -sp.factor(sp.diff(change, K))
    rest = sp.factor(change.xreplace({K: 0}) / factor)
    return factor, rest


@cache
def derive() -> Derivation:
    general, model = Model(exponential=False), Model(exponential=True)
    c_rm, c_pm = map(model.read, ("c_{rm}", "C_{PM}"))
    length = general.in_terms_of(r"L(\delta,N)", S)
    cost = sp.collect(sp.expand(general.in_terms_of(r"C(\delta,N)", S, F)), [S, F])
    constant = cost.xreplace({S: 0, F: 0})
    cost += K * sp.cancel(constant / (c_pm - c_rm)) - constant
    rate = sp.diff(cost, S) + (cost - sp.diff(cost, S) * S) / length
    steps = [
        general.checked("The mean length of a cycle, for any G", r"L(\delta,N)", length),
        general.checked("The mean cost of a cycle", r"C(\delta,N)", cost),
        general.checked("Their quotient: equation (6)", r"CR(\delta,N)", rate),
    ]
    failures = model.in_terms_of(MEANINGS[F], G, SURVIVAL)
    rate = rate.xreplace({F: failures})
    factor, phi = _isolated(rate.xreplace({S: S + G, G: G_AFTER}) - rate)
    in_delta = {
        name: model.in_terms_of(rf"\frac{{\partial}}{{\partial \delta}} {MEANINGS[name]}", *basis)
        for name, basis in ((S, [G_BEFORE]), (G, [G, G_BEFORE]), (SURVIVAL, [SURVIVAL]))
    }
    weight, omega = _isolated(sum(sp.diff(rate, name) * slope for name, slope in in_delta.items()))
    steps += [
        model.checked(
            "The chance of failure in a cycle, for exponential damage", MEANINGS[F], failures
        ),
        model.checked("The cost rate for exponential damage: equation (7)", r"CR(\delta,N)", rate),
        model.checked(
            "The difference in N, with K isolated. Φ is what K is taken from",
            r"CR(\delta,N+1) - CR(\delta,N)",
            factor * (phi - K),
        ),
        *(
            model.checked(
                "A derivative in δ",
                rf"\frac{{\partial}}{{\partial \delta}} {MEANINGS[name]}",
                slope,
            )
            for name, slope in in_delta.items()
        ),
        model.checked(
            "The derivative of the cost rate, with K isolated. Ω is what K is taken from",
            r"\frac{\partial}{\partial \delta} CR(\delta,N)",
            weight * (omega - K),
        ),
    ]
    return Derivation(tuple(steps), rate, phi, omega, weight * (omega - K))
