"""Prove a claim, given the statements of the lemmas that it uses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from ..symbolic._rules import optimality
from ..symbolic._rules.equalities import FAILURES
from ..symbolic._rules.facts import Facts
from ..symbolic._rules.inference import Prover
from ..symbolic._rules.lemmas import Lemma, compare, replaced
from ..symbolic._rules.operators import Expr, Stuck
from ..symbolic._translation import Translator
from ..symbolic._tree import INFINITY, Node, conjuncts, substitute, symbol
from ._claims import Claim
from ._reading import Reading, Sought, read


@dataclass(frozen=True)
class Proof:
    rules: tuple[str, ...] = ()
    needs_support: bool = False
    obstacle: str | None = None  # what stood in the way, when there is no proof
    found: bool = False


def prove(claim: Claim, lemmas: Sequence[Claim] = (), last_resort: bool = False) -> Proof:
    reading = read(claim)
    try:
        usable = [read(lemma) for lemma in lemmas]
        for lemma, stated in zip(lemmas, usable, strict=True):
            _require_same_meaning(lemma, stated, reading)
        shared = {
            name
            for stated in usable
            for name in stated.problem.domains
            if name not in stated.problem.undeclared
        }
        declared = frozenset().union(*(part.free for part in reading.problem.context.assumptions))
        reading = read(claim, extra=[symbol(name) for name in sorted(shared & declared)])
        translator = _translator(reading)
        facts = translator.facts(reading.problem.hypotheses)
        prover = Prover(
            [
                replace(part, always=True)
                if lemma.step_of == claim.id and not part.compares and not stated.sought
                else part
                for lemma, stated in zip(lemmas, usable, strict=True)
                for part in _as_lemmas(stated, reading)
            ]
        )
        prover.ledger.last_resort = last_resort
        if reading.sought:
            proved = _about_witness(prover, reading, reading.sought, facts)
        else:
            proved = all(_holds(prover, part, facts) for part in conjuncts(reading.problem.folded))
    except Stuck as obstacle:
        return Proof(obstacle=str(obstacle))
    except FAILURES:
        return Proof()
    return Proof(tuple(prover.ledger.rules), prover.ledger.needs_support, found=proved)


def is_contradictory(claim: Claim) -> bool:
    reading = read(claim)
    try:
        facts = _translator(reading).facts(reading.problem.hypotheses)
        return any(facts.proves(sp.Not(fact), effort=3) for fact in facts.known)
    except FAILURES:
        return False


def _translator(reading: Reading) -> Translator:
    problem = reading.problem
    return Translator(problem.context, problem.domains, problem.element_rules)


def _require_same_meaning(lemma: Claim, stated: Reading, reading: Reading) -> None:
    theirs, ours = stated.problem.context, reading.problem.context
    nodes = [
        stated.problem.folded,
        *stated.problem.hypotheses,
        *(stated.sought.nodes if stated.sought else ()),
    ]
    for name in sorted(
        theirs.reached(nodes) | (ours.reached(nodes) if theirs is not ours else set())
    ):
        if theirs.definitions.get(name) != ours.definitions.get(name):
            raise Stuck(f"{lemma.id} defines {name.replace('#', '·')} differently")
    if not set(stated.problem.element_rules) <= set(reading.problem.element_rules):
        raise Stuck(f"{lemma.id} assumes more about a sequence")


def _as_lemmas(stated: Reading, user: Reading) -> list[Lemma]:
    translator, sought = _translator(stated), stated.sought
    hypotheses = tuple(
        translator.translate(part, Facts(translator)) for part in stated.problem.hypotheses
    )
    facts = Facts(translator).assuming(*hypotheses)
    variables = frozenset(map(translator.symbol, stated.problem.domains))
    if sought:
        return _witness_lemmas(stated, sought, user, hypotheses, facts)
    lemmas = []
    for part in conjuncts(stated.problem.folded):
        if part.kind != "monotone":
            lemmas.append(Lemma(hypotheses, translator.translate(part, facts), variables))
            continue
        f, x = (translator.translate(arg, facts) for arg in part.args)
        y = sp.Dummy("y", **x.assumptions0)
        later = [replaced(h, {x: y}) for h in hypotheses if x in h.free_symbols]
        conclusion = compare(f, part.name, f.xreplace({x: y}))
        lemmas.append(
            Lemma(
                (*hypotheses, *later, compare(x, "<", y)),
                conclusion,
                variables | {y},
                compares=True,
            )
        )
    return lemmas


def _witness_lemmas(
    stated: Reading, sought: Sought, user: Reading, hypotheses: tuple[Expr, ...], facts: Facts
) -> list[Lemma]:
    """The witness becomes a new constant, for the user's own values of the other symbols."""
    translator = facts.translator
    x = translator.symbol(sought.variable)
    if x.is_integer:
        raise Stuck("a lemma about an integer that may be infinite cannot be used")
    mismatched = [
        n for n, kind in stated.problem.domains.items() if user.problem.domains.get(n, kind) != kind
    ]
    if mismatched:
        raise Stuck(f"a lemma gives {mismatched[0]} another domain")
    witness = sp.Dummy(x.name, real=True)
    bounds = [translator.translate(part, facts) for part in sought.over]
    within = facts.assuming(*bounds)
    f = translator.translate(sought.objective, within)
    known = [
        translator.translate(p, within)
        for p in conjuncts(stated.problem.folded)
        if p.kind != "monotone"
    ]
    if not sought.is_minimum:
        known.append(sp.Eq(f, 0, evaluate=False))
    lemmas = [
        Lemma(hypotheses, replaced(sp.And(*bounds, *known), {x: witness}), frozenset(), always=True)
    ]
    if sought.is_minimum:
        lemmas.append(_minimality(f, x, witness, bounds, hypotheses))
    return lemmas


def _minimality(
    f: Expr, x: Expr, best: Expr, bounds: list[Expr], hypotheses: tuple[Expr, ...]
) -> Lemma:
    other = sp.Dummy("y", **x.assumptions0)
    least = compare(f.xreplace({x: best}), "<=", f.xreplace({x: other}))
    return Lemma(
        (*hypotheses, *(replaced(b, {x: other}) for b in bounds)),
        least,
        frozenset({other}),
        compares=True,
    )


def _holds(prover: Prover, statement: Node, facts: Facts) -> bool:
    translator = facts.translator
    if statement.kind == "monotone":
        f, x = (translator.translate(arg, facts) for arg in statement.args)
        return prover.is_monotone(f, x, statement.name, facts)
    if statement.kind == "implies":
        premise = facts.assuming(translator.translate(statement.args[0], facts))
        return all(_holds(prover, part, premise) for part in conjuncts(statement.args[1]))
    return prover.holds(translator.translate(statement, facts), facts)


def _about_witness(prover: Prover, reading: Reading, sought: Sought, facts: Facts) -> bool:
    translator = facts.translator
    x = translator.symbol(sought.variable)
    bounds = [b for part in sought.over if (b := translator.translate(part, facts)) != sp.true]
    within = facts.assuming(*bounds)
    f = translator.translate(sought.objective, within)
    parts = conjuncts(reading.problem.folded)
    trends = [
        part for part in parts if part.kind == "monotone" and part.args[0].name == sought.variable
    ]
    if sought.is_minimum:
        slope = translator.translate(sought.slope, within) if sought.slope else None
        h = optimality.require_slope(
            prover, f, slope, x, bounds, facts, sought.unique or bool(trends)
        )
        cases = optimality.minimum_cases(prover, h, x, bounds, facts)
        if not all(_moves_with_parameter(prover, trend, h, bounds, within) for trend in trends):
            raise Stuck("it could not be shown how the slope moves with the parameter")
        parts = [part for part in parts if part not in trends]
    else:
        if trends:
            raise Stuck("there is no rule for how a root moves with a parameter")
        cases = optimality.root_cases(prover, f, x, bounds, facts)
    lemmas = list(prover.lemmas)
    for case in cases:
        if sought.is_minimum and case.place != sp.oo:
            prover.lemmas = [
                *lemmas,
                _minimality(f, x, x if case.place is None else case.place, bounds, ()),
            ]
        if (
            sought.unique
            and x.is_integer
            and case.place != sp.oo
            and not prover.holds(
                sp.Ne(h.xreplace({x: x if case.place is None else case.place}), 0, evaluate=False),
                case.facts,
            )
        ):
            raise Stuck("it could not be shown that the next integer costs more")
        known = case.facts
        if case.place is not None and case.place != sp.oo:
            known = known.assuming(sp.Eq(x, case.place, evaluate=False))
        for part in parts:
            statement = (
                substitute(part, {sought.variable: INFINITY}) if case.place == sp.oo else part
            )
            if case.place is not None and case.place != sp.oo:
                goal = replaced(translator.translate(statement, known), {x: case.place})
                if not prover.holds(goal, case.facts):
                    return False
            elif not _holds(prover, statement, known):
                return False
    return True


def _moves_with_parameter(
    prover: Prover, trend: Node, h: Expr, bounds: list[Expr], within: Facts
) -> bool:
    """A higher slope everywhere crosses zero no later."""
    parameter = within.translator.translate(trend.args[1], within)
    if "=" not in trend.name or any(parameter in bound.free_symbols for bound in bounds):
        return False
    prover.note("a higher slope crosses zero no later")
    return prover.is_monotone(h, parameter, {"<=": ">=", ">=": "<="}[trend.name], within)
