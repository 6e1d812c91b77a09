"""Stieltjes integrals, and probabilities of events in the partial sums of a random sequence."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp

from .operators import Derived, Expr, Stieltjes, Stuck, binder, loop
from .terms import split

if TYPE_CHECKING:
    from .normal_form import NormalForm


def is_convolution(form: NormalForm, expr: Expr) -> bool:
    """Whether `expr` is G^(j)(y) for a distribution G that is left arbitrary."""
    context = form.facts.translator.context
    names = {law.convolution for law in context.laws} - context.definitions.keys()
    return isinstance(expr, sp.core.function.AppliedUndef) and expr.func.__name__ in names


def reduce_stieltjes(
    form: NormalForm, y: Expr, body: Expr, integrator: Expr, low: Expr, high: Expr, is_law: Expr
) -> Expr:
    inside = form.under(form.facts.between(y, low, high))
    if is_convolution(form, measure := inside.unfolded(integrator)):
        if low != 0 or measure.args[1] != y or not form.facts.nonnegative(high):
            raise Stuck("an integral against an arbitrary distribution starts at 0")
        terms = split(inside.of(body), y, inside.facts)
        return sp.Add(
            *(t.constant * _against_convolution(form, t.kernel(), measure, high) for t in terms)
        )
    if not inside.is_continuous(integrator, y):
        raise Stuck("the integrator may jump")
    if is_law and low == 0 and high != sp.oo and inside.is_continuous(body, y):
        # The term at the lower end vanishes just left of 0, whether or not there is an atom at 0.
        form.note("integration by parts")
        rest = loop(sp.Integral, integrator * binder(Derived, y, body, y, 1), y, low, high)
        return form.of((body * integrator).xreplace({y: high}) - rest)
    atom = (body * integrator).xreplace({y: low}) if is_law and low == 0 else 0
    return form.of(
        atom + loop(sp.Integral, body * binder(Derived, y, integrator, y, 1), y, low, high)
    )


def _against_convolution(form: NormalForm, kernel: Expr, measure: Expr, high: Expr) -> Expr:
    order, y = measure.args
    if kernel == 1:
        return sp.S.One if high == sp.oo else form.of(measure.func(order, high))
    is_reflected = kernel.func == measure.func and sp.expand(kernel.args[1] + y - high) == 0
    if is_reflected and y not in kernel.args[0].free_symbols:
        form.note("convolution")
        return measure.func(order + kernel.args[0], high)
    if order == 0:
        return form.of(kernel.xreplace({y: 0}))
    others = sorted(kernel.free_symbols - {y}, key=sp.default_sort_key)
    slots = {symbol: sp.Symbol(f"#{k}") for k, symbol in enumerate([y, *others])}
    name = f"∫ {kernel.xreplace(slots)} d{measure.func}"
    return sp.Function(name, real=True)(order, high, *others)


def reduce_probability(form: NormalForm, relations: tuple[Expr, ...]) -> Expr:
    """One partial sum has the law G^(j). For two in a row, condition on the first."""
    laws = form.facts.translator.context.laws
    if len(laws) != 1:
        raise Stuck("probabilities are proved for one random sequence")
    ranges = _ranges(form, relations, laws[0].sequence)
    if not all(
        form.facts.positive(end) for ends in ranges.values() for end in ends if end is not None
    ):
        raise Stuck("a threshold may be 0, where the empty sum has an atom")
    translator = form.facts.translator

    def chance(order: Expr, ends: list[Expr | None], start: Expr = sp.S.Zero) -> Expr:
        low, high = (
            None if e is None else translator.call(laws[0].convolution, [order, e - start], {})
            for e in ends
        )
        if None not in ends and not form.facts.nonnegative(ends[1] - ends[0]):  # type: ignore[operator]
            raise Stuck("a range may be empty")
        return (1 if high is None else high) - (low or 0)

    orders = sorted(ranges, key=lambda order: order.as_coeff_Add()[0])
    if len(orders) == 1:
        form.note("the law of a sum")
        return form.of(chance(orders[0], ranges[orders[0]]))
    if len(orders) != 2 or orders[1] - orders[0] != 1:
        raise Stuck("an event is proved for one partial sum, or for two in a row")
    (floor, ceiling), following = ranges[orders[0]], ranges[orders[1]]
    if (
        floor is not None
        or ceiling is None
        or not all(e is None or form.facts.nonnegative(e - ceiling) for e in following)
    ):
        raise Stuck("the first partial sum must stay below the thresholds of the second")
    form.note("conditioning")
    y = sp.Dummy("y", real=True)
    integrator = translator.call(laws[0].convolution, [orders[0], y], {})
    return form.of(binder(Stieltjes, y, chance(sp.S.One, following, y), integrator, 0, ceiling, 1))


def _ranges(
    form: NormalForm, relations: tuple[Expr, ...], sequence: str
) -> dict[Expr, list[Expr | None]]:
    """For each number of terms, the bounds that the event puts on the partial sum."""
    ranges: dict[Expr, list[Expr | None]] = {}
    for relation in relations:
        if not isinstance(relation, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            raise Stuck("an event is made of inequalities")
        sides = [form.unfolded(side) for side in (relation.lts, relation.gts)]
        calls = [
            [c for c in side.atoms(sp.Function) if c.func.__name__ == sequence] for side in sides
        ]
        if not any(calls):
            if not form.facts.proves(relation):
                raise Stuck("part of an event is not certain")
            continue
        if all(calls):
            raise Stuck("an event compares two random variables")
        position = 0 if calls[0] else 1
        order = _number_of_terms(form, sides[position], calls[position])
        ends = ranges.setdefault(order, [None, None])
        if ends[1 - position] is not None:
            raise Stuck("a partial sum has two bounds on one side")
        ends[1 - position] = sides[1 - position]
    return ranges


def _number_of_terms(form: NormalForm, side: Expr, calls: list[Expr]) -> Expr:
    index = sp.Dummy("i", integer=True)
    candidates = {call.args[0] for call in calls if call.args[0].free_symbols <= side.free_symbols}
    for total in side.atoms(sp.Sum):
        variable, _, last = total.limits[-1]
        candidates |= {call.args[0].xreplace({variable: last}) for call in calls}
    for order in sorted(candidates, key=sp.default_sort_key):
        if form.is_zero(side - loop(sp.Sum, calls[0].func(index), index, 1, order)):
            return order
    raise Stuck("a random variable is not a partial sum of the sequence")
