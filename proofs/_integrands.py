"""A cheap first test of a repair between two integrals over one range: compare the integrands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from ..numeric._comparison import SCREENING_BITS, Judge, Outcome
from ..numeric._evaluator import Evaluator, Point
from ..symbolic._problem import Problem
from ..symbolic._tree import Node, relation, substitute, symbol
from ._reading import Reading

_VARIABLE = "#variable"


def _opened(side: Node) -> tuple[Node, tuple[Node, ...]] | None:
    """c·∫f as c·f, with the bounds."""
    if side.kind == "int" and "int" not in side.args[1].kinds:
        variable, body, *bounds = side.args
        return substitute(body, {variable.name: symbol(_VARIABLE)}), tuple(bounds)
    holders = [k for k, arg in enumerate(side.args) if "int" in arg.kinds]
    is_linear = side.kind in ("mul", "neg", "group") or (side.kind == "div" and holders == [0])
    if is_linear and len(holders) == 1 and (inner := _opened(side.args[k := holders[0]])):
        return side.with_args(*side.args[:k], inner[0], *side.args[k + 1 :]), inner[1]
    return None


def _pointwise(problem: Problem) -> Node | None:
    if problem.goal.kind != "rel" or problem.goal.name != "=":
        return None
    left, right = map(_opened, problem.goal.args)
    return relation(left[0], "=", right[0]) if left and right and left[1] == right[1] else None


@dataclass(frozen=True)
class Integrands:
    judge: Judge
    point: Point

    @staticmethod
    def of(
        problem: Problem, evaluator: Evaluator, failing: Sequence[tuple[Point, Outcome]]
    ) -> Integrands | None:
        if not failing or not all(map(_opened, problem.goal.args)):
            return None
        return Integrands(
            Judge(evaluator, SCREENING_BITS), failing[0][0] | {_VARIABLE: fmpq(37, 53)}
        )

    def agree(self, reading: Reading | None) -> bool:
        goal = _pointwise(reading.problem) if reading else None
        if goal is None or not goal.free <= self.point.keys():
            return False
        return self.judge.outcome(goal, self.point).status == "true"
