"""Prove a statement from the assumptions and from lemmas."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product

import sympy as sp

from . import equalities
from .algebra import Algebra
from .facts import Facts
from .normal_form import Ledger, NormalForm
from .operators import Binder, Derived, Expr, binder, loop, unpack
from .skeleton import is_plain

MAX_INSTANCES = 40
MAX_UNFOLDING = 3
ORDERS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}


@dataclass(frozen=True)
class Lemma:
    """For all `variables`, the hypotheses imply the conclusion."""

    hypotheses: tuple[Expr, ...]
    conclusion: Expr
    variables: frozenset[Expr]
    compares: bool = False  # it speaks of one function at two places, and both must be in play
    always: bool = False  # it brings in a new constant, so nothing in the goal points to it


def compare(left: Expr, operator: str, right: Expr) -> Expr:
    return ORDERS[operator](left, right, evaluate=False)


def replaced(statement: Expr, values: dict[Expr, Expr]) -> Expr:
    """Substitute without letting SymPy decide a relation on its own."""
    if statement.is_Relational:
        return statement.func(*(side.xreplace(values) for side in statement.args), evaluate=False)
    if isinstance(statement, sp.logic.boolalg.BooleanFunction):
        return statement.func(*(replaced(arg, values) for arg in statement.args))
    return statement.xreplace(values)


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
                for c in _outer_calls(s)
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
        """With `closest`, each lemma gives only the instances that share most with the statements."""
        terms = {term for statement in statements for term in _outer_calls(statement)}
        found: list[Expr] = []
        brought: set[Expr] = set()
        # New constants first. Comparisons last, when the other lemmas have brought their terms.
        for lemma in sorted(self.lemmas, key=lambda lemma: (not lemma.always, lemma.compares)):
            options = list(_instantiate(lemma, terms | brought if lemma.compares else terms, facts))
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
        rules = (_by_sign, _termwise, _by_normal_form, _by_logarithms, _by_derivative)
        return any(
            self._attempt(lambda form, rule=rule: rule(form, goal, gap, strict), facts)
            for rule in rules
        )

    def is_monotone(self, f: Expr, x: Expr, order: str, facts: Facts) -> bool:
        """f(x) `order` f(y) whenever x < y."""
        about = [fact for fact in facts.known if x in fact.free_symbols]
        y = sp.Dummy("y", **x.assumptions0)
        both = facts.assuming(*(replaced(fact, {x: y}) for fact in about), compare(x, "<", y))
        if self._attempt(lambda form: _by_difference(form, f, x, y, order), both):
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
    calls = {call for statement in statements for call in _outer_calls(statement)}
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


def _by_difference(form: NormalForm, f: Expr, x: Expr, y: Expr, order: str) -> bool:
    algebra, plain = Algebra(form.facts), form.unfolded(f)
    if plain.has(Binder) or any(
        x in loop_.free_symbols for loop_ in plain.atoms(sp.Sum, sp.Integral)
    ):
        return False
    rise = algebra.meaning(sp.factor(algebra.masked(plain.xreplace({x: y}) - plain)))
    form.note("the signs of the parts")
    return _has_sign(form.facts, rise if "<" in order else -rise, "=" not in order)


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


def _outer_calls(expr: Expr) -> Iterable[Expr]:
    """The calls and operators that no other operator encloses."""
    if isinstance(expr, Binder | sp.core.function.AppliedUndef | sp.Sum | sp.Integral):
        yield expr
    if not isinstance(expr, Binder | sp.Sum | sp.Integral):
        for arg in expr.args:
            yield from _outer_calls(arg)


def _matched(pattern: Expr, term: Expr, variables: frozenset[Expr]) -> Iterable[tuple[Expr, Expr]]:
    """Values for the variables that would make `pattern` look like `term`."""
    rest, constant = pattern.as_coeff_Add()[::-1] if isinstance(pattern, sp.Expr) else (pattern, 0)
    if rest in variables and isinstance(term, sp.Expr):
        yield rest, term - constant
    elif pattern.is_Add and isinstance(term, sp.Expr):
        for variable in pattern.free_symbols & variables:
            if (slope := sp.diff(pattern, variable)) in (1, -1):
                value = variable + slope * (term - pattern)
                # The pattern's other terms must be found in the term, and so cancel.
                if not set(sp.Add.make_args(value)) & {
                    -slope * other for other in pattern.args
                } and (value == variable or variable not in sp.Add.make_args(value)):
                    yield variable, value
    elif pattern.func == term.func and len(pattern.args) == len(term.args):
        for inner, other in zip(pattern.args, term.args, strict=True):
            yield from _matched(inner, other, variables)


def _instantiate(lemma: Lemma, terms: set[Expr], facts: Facts) -> Iterable[tuple[Expr, set[Expr]]]:
    candidates: dict[Expr, set[Expr]] = {}
    for pattern, term in product(set(_outer_calls(lemma.conclusion)), terms):
        for variable, value in _matched(pattern, term, lemma.variables):
            bound = any(symbol.name[0] == "%" for symbol in value.free_symbols)
            if not bound and (
                value.is_integer
                if variable.is_integer
                else facts.is_real(value) or not variable.is_real
            ):
                candidates.setdefault(variable, set()).add(value)
    names = sorted(candidates, key=sp.default_sort_key)
    for values in islice(
        product(*(sorted(candidates[n], key=sp.default_sort_key) for n in names)), 200
    ):
        change = dict(zip(names, values, strict=True))
        conclusion = replaced(lemma.conclusion, change)
        own = set(_outer_calls(conclusion))
        if conclusion.has(sp.zoo, sp.nan) or not (
            lemma.always or not own or (own <= terms if lemma.compares else own & terms)
        ):
            continue
        owed = [
            h
            for h in (replaced(h, change) for h in lemma.hypotheses)
            if not (is_plain(h) and facts.proves(h, 0))
        ]
        if not any(is_plain(h) and facts.proves(sp.Not(h), 0) for h in owed):
            yield (sp.Implies(sp.And(*owed), conclusion) if owed else conclusion), own


def _has_sign(facts: Facts, gap: Expr, strict: bool) -> bool:
    return facts.positive(gap) if strict else facts.nonnegative(gap)


def _by_sign(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    form.note("the signs of the parts")
    return _has_sign(form.facts, gap, strict) or _has_sign(form.facts, sp.factor(gap), strict)


def _by_normal_form(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    form.ledger.has_jumps = strict
    algebra = Algebra(form.facts)
    reduced = form.of(gap)
    form.note("the signs of the parts")
    if _has_sign(form.facts, reduced, strict) or form.facts.proves(
        compare(0, "<" if strict else "<=", reduced), 3
    ):
        return True
    return _has_sign(form.facts, algebra.meaning(sp.factor(algebra.masked(reduced))), strict)


def _termwise(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    """Sums or integrals over ranges of one length, merged into one whose terms have a sign."""
    parts = [
        term.as_independent(sp.Sum, sp.Integral, as_Add=False)
        for term in sp.Add.make_args(sp.expand_mul(form.unfolded(gap), deep=False))
    ]
    if not all(isinstance(total, sp.Sum | sp.Integral) for _, total in parts):
        return False
    kind = type(parts[0][1])
    _, x, low, high = unpack(parts[0][1])
    merged = sp.S.Zero
    for factor, total in parts:
        body, variable, first, last = unpack(total)
        shift = first - low if low.is_finite else 0
        if not isinstance(total, kind) or (last - shift, first - shift) != (high, low):
            return False
        merged += factor * body.xreplace({variable: x + shift})
    inside = (form.facts.within if kind is sp.Sum else form.facts.between)(x, low, high)
    algebra = Algebra(inside)
    form.note("termwise comparison")
    form.rely_on_sympy()  # convergence is left to the numbers
    tidy = (
        algebra.meaning(sp.factor(algebra.masked(merged))),
        sp.factor(sp.gammasimp(merged.rewrite(sp.gamma))),
    )
    return any(
        _has_sign(form.facts, loop(kind, body, x, low, high), strict) for body in (merged, *tidy)
    )


def _by_logarithms(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    sides = [form.of(side) for side in (goal.lts, goal.gts)]
    if not all(map(form.facts.positive, sides)):
        return False
    algebra = Algebra(form.facts)
    logarithms = [sp.expand_log(sp.log(side), force=True) for side in sides]
    if not all(
        algebra.is_zero(sp.log(s, evaluate=False) - v)
        for s, v in zip(sides, logarithms, strict=True)
    ):
        return False
    form.note("logarithms")
    return form.facts.proves(
        goal.func(*(logarithms if goal.lts == goal.lhs else logarithms[::-1]), evaluate=False), 3
    )


def _by_derivative(form: NormalForm, goal: Expr, gap: Expr, strict: bool) -> bool:
    """The gap is not negative at 0, and grows from there in each direction that matters."""
    gap, facts = form.of(gap), form.facts
    for x in sorted(
        (s for s in gap.free_symbols if s.is_real and not s.is_integer), key=sp.default_sort_key
    ):
        others = Facts(facts.translator, tuple(f for f in facts.known if x not in f.free_symbols))
        sides = facts.signs(x)
        if strict and 0 in sides:
            continue
        if all(
            _grows_from_zero(form.under(others), gap, x, side, strict, 3) for side in sides - {0}
        ):
            form.note("the sign of the derivative")
            return bool(sides - {0})
    return False


def _grows_from_zero(
    form: NormalForm, gap: Expr, x: Expr, side: int, strict: bool, orders: int
) -> bool:
    ray = form.facts.assuming(compare(0, "<", side * x))
    closed = form.facts.assuming(compare(0, "<=", side * x))
    start = gap.xreplace({x: 0})
    if not form.under(closed).is_continuous(gap, x) or not (
        form.is_zero(start) or form.facts.nonnegative(start)
    ):
        return False
    slope = side * sp.diff(gap, x)
    if _has_sign(ray, sp.factor(slope), strict) or ray.proves(
        compare(0, "<" if strict else "<=", slope), 3
    ):
        return True
    return orders > 1 and _grows_from_zero(form, slope, x, side, strict, orders - 1)
