"""Prove a statement from the assumptions and from lemmas."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import sympy as sp

from . import equalities
from .facts import Facts
from .inequalities import (
    by_derivative,
    by_difference,
    by_logarithms,
    by_normal_form,
    by_sign,
    termwise,
)
from .lemmas import ORDERS, Lemma, compare, instantiate, outer_calls, replaced
from .normal_form import Ledger, NormalForm
from .operators import Derived, Expr, binder

MAX_INSTANCES = 40
MAX_UNFOLDING = 3


class Prover:
    def __init__(self, lemmas: Sequence[Lemma] = (), ledger: Ledger | None = None) -> None:
        self.lemmas, self.ledger = list(lemmas), ledger or Ledger()

    def note(self, rule: str) -> None:
        if rule not in self.ledger.rules:
            self.ledger.rules.append(rule)

    def holds(self, goal: Expr, facts: Facts) -> bool:
        if isinstance(goal, sp.And):
            return all(self.holds(part, facts) for part in goal.args)
        if isinstance(goal, sp.Implies):
            return self.holds(goal.args[1], facts.assuming(goal.args[0]))
        if isinstance(goal, sp.Equivalent):
            return self.holds(sp.Implies(*goal.args), facts) and self.holds(
                sp.Implies(*goal.args[::-1]), facts
            )
        if not isinstance(goal, sp.Eq):
            return self.follows(goal, facts) or (
                goal.is_Relational and self._inequality(goal, facts)
            )
        if goal.lhs.is_infinite or goal.rhs.is_infinite:
            return self._attempt(lambda form: form.of(goal.lhs) == form.of(goal.rhs), facts)
        gap = goal.lhs - goal.rhs
        has_hypotheses = bool(self.lemmas) or any(fact.atoms(sp.Function) for fact in facts.known)
        if self.lemmas and self.follows(goal, facts, levels=0):
            return True
        if equalities.is_zero(gap, facts, self.ledger, thorough=not has_hypotheses):
            return True
        return self.follows(goal, facts) or (
            has_hypotheses and equalities.is_zero(gap, facts, self.ledger)
        )

    def follows(self, goal: Expr, facts: Facts, levels: int = MAX_UNFOLDING) -> bool:
        """Real arithmetic on the lemmas' instances, with ever more definitions opened."""
        translator = facts.translator
        ground = [goal, *(fact for fact in facts.known if fact.atoms(sp.Function))]
        opened: set[Expr] = set()
        equations: list[Expr] = []
        for level in range(levels + 1):
            for closest, effort in ((False, 0), (True, 3)):
                instances = self._instances([*ground, *equations], facts, closest)
                values = _known_values([*ground, *instances], facts)
                if facts.assuming(*instances, *equations, *values).proves(goal, effort):
                    self.note("the lemmas and real arithmetic" if instances else "real arithmetic")
                    return True
            free = {
                c
                for s in (*ground, *instances, *equations)
                for c in outer_calls(s)
                if translator.is_folded(c)
            }
            if level == levels or not (closed := free - opened):
                break
            # The outermost definitions first: an inner one is opened only if that is not enough.
            depth = max(map(translator.depth, closed))
            for call in sorted(
                (c for c in closed if translator.depth(c) == depth), key=sp.default_sort_key
            ):
                opened.add(call)
                try:
                    equations.append(sp.Eq(call, translator.unfold(call, facts), evaluate=False))
                except equalities.FAILURES:
                    continue
        return False

    def _instances(self, statements: list[Expr], facts: Facts, closest: bool = False) -> list[Expr]:
        """With `closest`, only those of a lemma that share most with the statements."""
        terms = {term for statement in statements for term in outer_calls(statement)}
        found: list[Expr] = []
        brought: set[Expr] = set()
        # New constants first. Comparisons last, when the other lemmas have brought their terms.
        for lemma in sorted(self.lemmas, key=lambda lemma: (not lemma.always, lemma.compares)):
            options = list(instantiate(lemma, terms | brought if lemma.compares else terms, facts))
            most = max((len(own & terms) for _, own in options), default=0)
            for instance, own in options:
                if closest and not lemma.compares and len(own & terms) < most:
                    continue
                if instance not in found and len(found) < MAX_INSTANCES:
                    found.append(instance)
                    (terms if lemma.always else brought).update(own)
        return found

    def _attempt(self, rule: object, facts: Facts) -> bool:
        attempt = Ledger(has_jumps=True)
        try:
            if not rule(NormalForm(facts, attempt)) or attempt.exceptions:  # type: ignore[operator]
                return False
        except equalities.FAILURES:
            return False
        for name in attempt.rules:
            self.note(name)
        self.ledger.needs_support |= attempt.needs_support
        return True

    def _inequality(self, goal: Expr, facts: Facts) -> bool:
        if isinstance(goal, sp.Ne):
            return any(
                self._inequality(order(*goal.args, evaluate=False), facts)
                for order in (sp.Lt, sp.Gt)
            )
        gap, strict = goal.gts - goal.lts, isinstance(goal, sp.Lt | sp.Gt)
        rules = (by_sign, termwise, by_normal_form, by_logarithms, by_derivative)
        return any(
            self._attempt(lambda form, rule=rule: rule(form, goal, gap, strict), facts)
            for rule in rules
        )

    def is_monotone(self, f: Expr, x: Expr, order: str, facts: Facts) -> bool:
        """f(x) `order` f(y) whenever x < y."""
        about = [fact for fact in facts.known if x in fact.free_symbols]
        y = sp.Dummy("y", **x.assumptions0)
        both = facts.assuming(*(replaced(fact, {x: y}) for fact in about), compare(x, "<", y))
        if self._attempt(lambda form: by_difference(form, f, x, y, order), both):
            return True
        goal = compare(f, order, f.xreplace({x: y}))
        direct = Prover([lemma for lemma in self.lemmas if lemma.compares], self.ledger)
        if direct._instances([goal], both) and direct.follows(goal, both, levels=0):
            return True
        # Dropping the other assumptions on x leaves an interval, over which steps add up.
        about = [fact for fact in about if is_linear_bound(fact, x)]
        facts = Facts(
            facts.translator, tuple(k for k in facts.known if x not in k.free_symbols or k in about)
        )
        if x.is_integer:
            following = facts.assuming(*(replaced(fact, {x: x + 1}) for fact in about))
            proved = self.holds(compare(f, order, f.xreplace({x: x + 1})), following)
            rule = "the sign of the difference"
        else:
            inside = facts.assuming(*(compare(fact.lts, "<", fact.gts) for fact in about))
            proved = NormalForm(facts).is_continuous(f, x) and self.holds(
                compare(0, order, derivative(f, x)), inside
            )
            rule = "the sign of the derivative"
        if proved:
            self.note(rule)
        return proved


def _known_values(statements: list[Expr], facts: Facts) -> list[Expr]:
    """Equations for the calls that are plain numbers, such as a survival function at 0."""
    calls = {call for statement in statements for call in outer_calls(statement)}
    chosen = [call for call in calls if facts.translator.is_folded(call) and 0 in call.args]
    equations = []
    for call in sorted(chosen, key=sp.default_sort_key):
        form = NormalForm(facts.about(call))
        with suppress(*equalities.FAILURES):
            if (value := form.of(call)).is_Rational and not (
                form.ledger.needs_support or form.ledger.exceptions
            ):
                equations.append(sp.Eq(call, value, evaluate=False))
    return equations


def derivative(f: Expr, x: Expr) -> Expr:
    t = sp.Dummy("t", real=True)
    return binder(Derived, t, f.xreplace({x: t}), x, 1)


def is_linear_bound(fact: Expr, x: Expr) -> bool:
    is_order = isinstance(fact, tuple(ORDERS.values()))
    return (
        is_order
        and bool((fact.lhs - fact.rhs).is_polynomial(x))
        and sp.degree(fact.lhs - fact.rhs, x) <= 1
    )
