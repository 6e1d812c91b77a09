"""Whether a step that is no identity is a slip.

It may as well be an equation to solve, a value put in, or rest on something said in words. So it
takes one of three things: two numbers that differ, a small edit that makes it an identity and that
none of these explains, or a chain that leaves its value here and comes back to it.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from ...symbolic._latex.randomness import is_random
from ...symbolic._problem import Problem, unknown_calls
from ...symbolic._tree import Node, shape
from .._claims import Claim, Role
from .._reading import read
from .._repairs import Penalties, search_step
from .._results import Repair
from .glosses import Gloss, is_value

_OPERATORS = frozenset({"int", "sum", "prod", "limit", "deriv", "subs", "antiderivative"})
_SMALL = 4  # nodes below which a side is too like any other to show anything


@dataclass(frozen=True)
class Setting:
    """What the rest of its derivation says about a step."""

    role: Role
    before: bool = False  # the step into its left side is confirmed
    after: bool = False  # the step out of its right side is confirmed
    returns: bool = False  # a later side equals its left side
    later: tuple[str, ...] = ()  # the symbols of later sides

    @property
    def penalties(self) -> Penalties:
        """A side that a neighbour confirms is the less likely to be at fault."""
        if self.before or self.returns:
            return None, 0
        return (0, 0.7) if self.after else (0.2, 0)


@dataclass(frozen=True)
class Suspicion:
    is_plain: bool  # it stands without a repair
    may_search: bool
    is_numeric: bool = False


def suspicion(claim: Claim, gloss: Gloss, setting: Setting) -> Suspicion:
    problem = read(gloss.on(claim)).problem
    written, (left, right) = problem.statement.args, problem.goal.args
    calls = [{call.name for call in unknown_calls([s], problem.context)} for s in (left, right)]
    if not problem.domains and not any(calls) and not gloss.define:
        are_literals = all(side.kinds <= {"num", "neg", "group", "const"} for side in written)
        # 1 = 0 ends a proof by contradiction, and a name may be given another number.
        stands = setting.role != "restatement" and (setting.role == "link" or not are_literals)
        return Suspicion(stands or setting.returns, stands or setting.returns, True)
    if calls[0] != calls[1]:
        return Suspicion(False, False)
    if gloss.define and is_value(problem, read(claim).problem) and written[1].free:
        return Suspicion(False, False)  # the values may be the solution of an equation
    if setting.returns:
        is_detour = left.free == right.free and not any(calls) and right.size >= _SMALL
        is_formula = written[1].kind not in ("sym", "num") and (right.free or not left.free)
        is_plain = is_detour and not any(map(is_random, left.free)) and not gloss.define
        return Suspicion(is_plain and setting.role != "restatement", bool(is_formula))
    return Suspicion(False, _may_be_identity(problem, setting, is_users=not gloss.define))


def _may_be_identity(problem: Problem, setting: Setting, is_users: bool) -> bool:
    left, right = problem.goal.args
    written = problem.statement.args
    has_operator = bool(problem.statement.kinds & _OPERATORS)
    is_confirmed, least = setting.before or setting.after, min(side.size for side in written)
    if len(left.free ^ right.free) > 2 and not (left.free <= right.free or right.free <= left.free):
        return False
    if problem.goal.name != "=":
        return (
            setting.role == "link" and left.free == right.free and "call" not in problem.goal.kinds
        )
    if bool(left.free) != bool(right.free) or (not left.free and least < 2):
        # A formula that equals a constant is most often a condition on its symbols.
        constant = left if right.free else right
        return bool(
            constant.name != "0"
            and problem.statement.kinds & {"int", "sum", "limit", "subs"}
            and (setting.role != "equation" or is_confirmed)
            and "call" not in problem.statement.kinds
        ) or (setting.role == "link" and setting.after and bool(right.free) and least >= _SMALL)
    if setting.role == "restatement":
        return least >= 2 * _SMALL and (has_operator or len(left.free | right.free) > 2)
    if setting.role == "equation":
        return bool(problem.statement.kinds & {"int", "sum", "prod"})
    is_defined = is_users and any(side.name in problem.context.definitions for side in written)
    return has_operator or is_confirmed or is_defined or least >= _SMALL


def telling_repairs(
    claim: Claim, gloss: Gloss, setting: Setting, is_numeric: bool, seed: int
) -> tuple[Repair, ...]:
    problem = read(gloss.on(claim)).problem
    calls = unknown_calls([problem.goal], problem.context)

    def is_telling(repaired: Problem) -> bool:
        if is_numeric:
            return True
        if _zeros(repaired) > _zeros(problem):
            return False  # a zero can wipe out whatever the step depends on
        if len(unknown_calls([repaired.goal], problem.context)) > len(calls):
            return False
        pairs = zip(problem.statement.args, repaired.statement.args, strict=True)
        return setting.returns or all(
            old == new or _is_no_substitution(problem, repaired, position, setting)
            for position, (old, new) in enumerate(pairs)
        )

    return search_step(gloss.on(claim), seed, setting.penalties, is_telling)


def _zeros(problem: Problem) -> int:
    return sum(node.kind == "num" and not node.value for node in problem.statement.walk())


def _is_no_substitution(
    problem: Problem, repaired: Problem, position: int, setting: Setting
) -> bool:
    """Whether the edit does more than undo a value that was put in, or a property of a function."""
    old, new = (p.statement.args[position] for p in (problem, repaired))
    is_swap = _skeleton(old) == _skeleton(new)
    if _random(old) != _random(new):
        return False
    # A density is often given only where it is not zero.
    is_total = "cases" in problem.goal.kinds and "call" not in problem.goal.kinds
    if "call" in problem.statement.kinds and not is_total and _bounds(old) != _bounds(new):
        return False
    if not is_swap and _calls(old, problem) != _calls(new, problem):
        return False
    before, after = (p.goal.args[position].free for p in (problem, repaired))
    lost, gained = before - after, after - before
    if lost:
        return is_swap and not gained and position == 1
    is_restored = gained <= set(setting.later) if position else old.size < new.size
    return not gained or is_swap or is_restored


def _skeleton(node: Node) -> Node:
    node = shape(node)
    return Node("sym") if node.kind == "sym" else node.map(_skeleton)


def _random(side: Node) -> Counter[str]:
    return Counter(node.name for node in side.walk() if node.kind == "sym" and is_random(node.name))


def _calls(side: Node, problem: Problem) -> Counter[Node]:
    return Counter(map(shape, unknown_calls([side], problem.context)))


def _bounds(side: Node) -> list[tuple[Node, ...]]:
    return [node.args[2:4] for node in side.walk() if node.kind in ("int", "sum", "prod")]
