"""Roots and minimisers: the intermediate value theorem, and a slope that changes sign once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from .algebra import Algebra
from .facts import Facts
from .inference import Prover, derivative, is_linear_bound
from .lemmas import compare, replaced
from .normal_form import NormalForm
from .operators import Approach, Expr, Stuck, binder


@dataclass(frozen=True)
class End:
    place: Expr
    closed: bool
    side: int  # the direction in which the range lies from it

    def value(self, h: Expr, x: Expr, facts: Facts) -> Expr:
        if self.closed or (
            self.place.is_finite and NormalForm(facts).is_continuous_at(h, x, self.place)
        ):
            return h.xreplace({x: self.place})
        t = sp.Dummy("t", **x.assumptions0)
        # Constants stay outside the limit, where a lemma about the rest can find it.
        added, varying = h.as_independent(x, as_Add=True)
        factor, varying = varying.as_independent(x, as_Add=False)
        side = self.side if self.place.is_finite else 0
        return added + factor * binder(Approach, t, varying.xreplace({x: t}), self.place, side)


@dataclass(frozen=True)
class Case:
    """Where the witness is, and what is then known. Its place is None when it is interior."""

    place: Expr | None
    facts: Facts


def ends(bounds: list[Expr], x: Expr) -> tuple[End, End]:
    found = {1: End(-sp.oo, False, 1), -1: End(sp.oo, False, -1)}
    for bound in bounds:
        if (
            not is_linear_bound(bound, x)
            or not (slope := sp.diff(bound.gts - bound.lts, x)).is_Rational
        ):
            raise Stuck("the range is not an interval")
        side, closed = int(sp.sign(slope)), isinstance(bound, sp.Le | sp.Ge)
        place = sp.expand(x - (bound.gts - bound.lts) / slope)
        if found[side].place.is_finite or (x.is_integer and not place.is_integer):
            raise Stuck("the range is not a plain interval")
        found[side] = (
            End(place + side, True, side)
            if x.is_integer and not closed
            else End(place, closed, side)
        )
    return found[1], found[-1]


def _strictly_inside(facts: Facts, x: Expr, low: End, high: End) -> Facts:
    pairs = ((low.place, x), (x, high.place))
    return facts.assuming(*(compare(a, "<", b) for a, b in pairs if a.is_finite and b.is_finite))


def _require(proved: bool, obligation: str) -> None:
    if not proved:
        raise Stuck(f"it could not be shown that {obligation}")


def _end_has_sign(prover: Prover, value: Expr, order: str, facts: Facts) -> bool:
    """Whether `value` `order` 0. The value at an open end is a limit, and may be infinite."""
    if prover.lemmas and prover.follows(compare(value, order, 0), facts, levels=0):
        return True
    try:
        reduced = NormalForm(facts, prover.ledger).of(value)
    except Stuck:
        return False
    if reduced.has(sp.oo, -sp.oo) and not reduced.has(sp.Sum, sp.Integral):
        infinite = [term for term in sp.Add.make_args(reduced) if term.has(sp.oo, -sp.oo)]
        return all(facts.signs(term) == {1 if ">" in order else -1} for term in infinite)
    if prover.lemmas and reduced.has(sp.Sum, sp.Integral):
        return False
    return Prover(ledger=prover.ledger).follows(compare(reduced, order, 0), facts, levels=0) or (
        not prover.lemmas and prover.holds(compare(reduced, order, 0), facts)
    )


def root_cases(
    prover: Prover, h: Expr, x: Expr, bounds: list[Expr], facts: Facts
) -> Iterator[Case]:
    """A continuous, strictly monotone function that changes sign has exactly one root."""
    low, high = ends(bounds, x)
    within = facts.assuming(*bounds)
    _require(
        not x.is_integer and NormalForm(within).is_continuous(h, x), "the equation is continuous"
    )
    _require(facts.nonnegative(high.place - low.place), "the range is not empty")
    rising = next((g for g in (h, -h) if prover.is_monotone(g, x, "<", within)), None)
    _require(rising is not None, "the equation is strictly monotone")
    for end, order in ((low, "<"), (high, ">")):
        sign = order + "=" * end.closed
        _require(
            _end_has_sign(prover, end.value(rising, x, facts), sign, facts),
            "the equation changes sign",
        )
    prover.note("the intermediate value theorem")
    yield Case(None, within.assuming(sp.Eq(h, 0, evaluate=False)))


def require_slope(
    prover: Prover,
    f: Expr,
    h: Expr | None,
    x: Expr,
    bounds: list[Expr],
    facts: Facts,
    strictly: bool,
) -> Expr:
    """A strictly increasing function with the sign of the difference or the derivative of f.

    Unless `strictly`, f may also be flat. The slope then still points to one of its minimisers.
    """
    low, high = ends(bounds, x)
    within = facts.assuming(*bounds)
    _require(facts.positive(high.place - low.place), "the range is not empty")
    change = f.xreplace({x: x + 1}) - f if x.is_integer else derivative(f, x)
    if h is None:
        algebra = Algebra(within)
        product = sp.factor(algebra.masked(NormalForm(within, prover.ledger).of(change)))
        h = sp.Mul(
            *(g for g in map(algebra.meaning, sp.Mul.make_args(product)) if not within.positive(g))
        )
    inside = within if x.is_integer else _strictly_inside(within, x, low, high)
    same_sign = sp.And(
        *(sp.Implies(compare(h, o, 0), compare(change, o + "=" * (not strictly), 0)) for o in "<>")
    )
    same_sign &= sp.Implies(sp.Eq(h, 0, evaluate=False), sp.Eq(change, 0, evaluate=False))
    if not (prover.lemmas and prover.follows(same_sign, inside, levels=1)):
        form = NormalForm(inside, prover.ledger)
        algebra = Algebra(inside)
        factor = algebra.meaning(
            sp.factor(algebra.masked(form.of(change)) / algebra.masked(form.of(h)))
        )
        same = inside.positive(factor)
        _require(same, "the slope has the sign of the change in the cost")
    _require(prover.is_monotone(h, x, "<", within), "the slope is strictly increasing")
    if not x.is_integer:
        _require(
            all(NormalForm(within).is_continuous(g, x) for g in (f, h)), "the cost is continuous"
        )
    prover.note("a slope that changes sign once")
    return h


def minimum_cases(
    prover: Prover, h: Expr, x: Expr, bounds: list[Expr], facts: Facts
) -> Iterator[Case]:
    """The cases that the assumptions leave open for the least minimiser."""
    low, high = ends(bounds, x)
    within = facts.assuming(*bounds)
    if x.is_integer and (not low.closed or high.place.is_finite):
        raise Stuck("a range of integers runs from a first one to infinity")
    if not _end_has_sign(prover, top := high.value(h, x, facts), ">", facts):
        _require(high.closed or bool(x.is_integer), "the minimum is attained")
        yield Case(high.place, facts.assuming(compare(top, "<=", 0)))
        if _end_has_sign(prover, top, "<=", facts):
            return
    if x.is_integer:
        reached = within.assuming(compare(h, ">=", 0))
        yield Case(low.place, facts.assuming(compare(low.value(h, x, facts), ">=", 0)))
        yield Case(
            None,
            reached.assuming(compare(x, ">", low.place), replaced(compare(h, "<", 0), {x: x - 1})),
        )
        return
    if not _end_has_sign(prover, bottom := low.value(h, x, facts), "<", facts):
        _require(low.closed, "the minimum is attained")
        yield Case(low.place, facts.assuming(compare(bottom, ">=", 0)))
    yield Case(None, _strictly_inside(within, x, low, high).assuming(sp.Eq(h, 0, evaluate=False)))
