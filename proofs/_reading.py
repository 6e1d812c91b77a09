"""A claim, read: its problem, and the parts of its witness."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from ..symbolic._context import Context
from ..symbolic._errors import InputError
from ..symbolic._latex import formulas
from ..symbolic._problem import Problem, pose
from ..symbolic._tree import TRUE, Node, all_of, conjuncts, minus, substitute
from ._claims import Claim, Witness


@dataclass(frozen=True)
class Sought:
    """A witness as trees, with their definitions folded."""

    variable: str
    over: tuple[Node, ...]
    objective: Node  # the expression to minimise, or the difference of the equation's sides
    is_minimum: bool
    slope: Node | None
    unique: bool

    @property
    def nodes(self) -> list[Node]:
        return [*self.over, self.objective, *filter(None, [self.slope])]

    def with_values(self, values: Mapping[str, Node]) -> Sought:
        slope = self.slope and substitute(self.slope, values)
        return replace(self, objective=substitute(self.objective, values), slope=slope)


@dataclass(frozen=True)
class Reading:
    problem: Problem
    sought: Sought | None = None


@lru_cache(maxsize=64)
def context_for(
    assume: tuple[str, ...], define: tuple[str, ...], hints: tuple[str, ...], opaque: bool = False
) -> Context:
    return Context(assume, define, hints, opaque)


def context_of(claim: Claim) -> Context:
    hints = [claim.tex, *(claim.witness.texts if claim.witness else ())]
    return context_for(claim.assume, claim.define, tuple(hints), claim.opaque)


def read_witness(witness: Witness, context: Context) -> Sought:
    variable = context.expression(witness.name)
    if variable.kind != "sym":
        raise InputError(f"{witness.name} is not a symbol")
    context.scope.scalars.add(variable.name)
    if witness.minimises:
        objective = context.expression(witness.minimises)
    else:
        equation = context.condition(witness.solves or "")
        if equation.kind != "rel" or equation.name != "=":
            raise InputError(f"`solves` takes one equation, not {witness.solves}")
        objective = minus(*equation.args)
    objective = context.with_infinities(objective)
    over = tuple(conjuncts(context.condition(witness.over)))
    if variable.name not in context.expand(objective).free or not all(
        variable.name in p.free for p in over
    ):
        raise InputError(f"the range and the formula that fix {witness.name} must mention it")
    slope = context.with_infinities(context.expression(witness.slope)) if witness.slope else None
    return Sought(variable.name, over, objective, bool(witness.minimises), slope, witness.unique)


def read(claim: Claim, context: Context | None = None, extra: Sequence[Node] = ()) -> Reading:
    context = context or context_of(claim)
    sought = read_witness(claim.witness, context) if claim.witness else None
    statement, conditions = (
        formulas.read_statement(claim.tex, context.scope) if claim.tex else (TRUE, TRUE)
    )
    if sought is None:
        return Reading(pose(statement, context, conditions, extra))
    if any(sought.variable in part.free for part in (*context.assumptions, conditions)):
        raise InputError(f"{sought.variable} is fixed by the claim, so its range belongs in `over`")
    problem = pose(
        statement, context, conditions, [*extra, *sought.nodes], ranges=all_of(*sought.over)
    )
    return Reading(problem, sought)
