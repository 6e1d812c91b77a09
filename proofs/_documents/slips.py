"""Whether a step that is no identity is a slip.

It may as well be an equation to solve, a value put in, or rest on something said in words. So it
takes one of three things: two numbers that differ, a small edit that makes it an identity and that
none of these explains, or a chain that leaves its value here and comes back to it.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

from ...symbolic._latex.randomness import is_random
from ...symbolic._problem import Problem, unknown_calls
from ...symbolic._tree import INFINITY, Node, shape
from .._claims import Claim, Role
from .._reading import context_of, read
from .._repairs import Penalties, search_step
from .._results import Repair
from .conventions import has_unsure_formula, has_unsure_number
from .glosses import Gloss, is_value

_OPERATORS = frozenset({"int", "sum", "prod", "limit", "deriv", "subs", "antiderivative"})
_LIGHT_EDIT = 1.4
_ONE_SLIP = 1.9  # a dearer edit could turn many an equation into an identity
_SMALL = 4  # nodes below which a side is too like any other to show anything


@dataclass(frozen=True)
class Setting:
    """What the rest of its derivation says about a step."""

    role: Role
    before: bool = False  # the step into its left side is confirmed
    after: bool = False  # the step out of its right side is confirmed
    returns: bool = False  # a later side equals its left side
    fresh: tuple[str, ...] = ()  # the definitions that were given just before it
    later: tuple[str, ...] = ()  # the symbols of later sides

    @property
    def penalties(self) -> Penalties:
        """A side that a neighbour confirms is the less likely to be at fault."""
        if self.before or self.returns:
            return None, 0
        return (0, 0.7) if self.after else (0.04, 0)


class Edits(Enum):
    """Which repairs would show a slip."""

    NONE = auto()
    LIGHT = auto()  # of a sign, a digit or a letter
    ANY = auto()


@dataclass(frozen=True)
class Suspicion:
    edits: Edits
    is_plain: bool = False  # it stands without a repair
    is_numeric: bool = False


def suspicion(claim: Claim, gloss: Gloss, setting: Setting) -> Suspicion:
    problem = read(gloss.on(claim)).problem
    written, (left, right) = problem.statement.args, problem.goal.args
    calls = [{call.name for call in unknown_calls([s], problem.context)} for s in (left, right)]
    if has_unsure_formula(problem.statement, claim.tex, bool(gloss.define)) and not setting.returns:
        return Suspicion(Edits.NONE)
    # f(2) = 3 is a sum to check just after f is given, unless it is posed as a condition.
    is_given = set(gloss.define) <= set(setting.fresh) and setting.role != "equation"
    is_evaluated = is_given and not (
        problem.statement.free - {"e", r"\pi"} or problem.statement.kinds & _OPERATORS
    )
    if not problem.domains and not any(calls) and (is_evaluated or not gloss.define):
        are_literals = all(side.kinds <= {"num", "neg", "group", "const"} for side in written)
        is_rounding = setting.role == "link" and "." in claim.tex
        # 1 = 0 ends a proof by contradiction, and a name may be given another number.
        is_spared = setting.role == "restatement" or (are_literals and not is_rounding)
        stands = setting.returns or not (is_spared or has_unsure_number(problem, claim.tex))
        return Suspicion(Edits.ANY if stands else Edits.NONE, stands, is_numeric=True)
    # Values from nearby may be the solution of an equation.
    is_solved = any(map(is_value, gloss.define)) and written[1].free
    if calls[0] != calls[1] or is_solved:
        return Suspicion(Edits.NONE)
    if not setting.returns:
        edits = _telling_edits(problem, setting, is_users=not gloss.define)
        # A definition from nearby may belong to the last example, so it needs a closer fit.
        return Suspicion(Edits.LIGHT if gloss.define and edits is Edits.ANY else edits)
    is_formula = written[1].kind not in ("sym", "num") and (right.free or not left.free)
    is_detour = left.free == right.free and right.size >= _SMALL and setting.role != "restatement"
    is_known = not (any(calls) or any(map(is_random, left.free)) or gloss.define)
    return Suspicion(Edits.ANY if is_formula else Edits.NONE, is_detour and is_known)


def _telling_edits(problem: Problem, setting: Setting, is_users: bool) -> Edits:
    left, right = (side.free for side in problem.goal.args)
    statement, role, first = problem.statement, setting.role, problem.statement.args[0]
    has_operator = bool(statement.kinds & _OPERATORS)
    least = min(side.size for side in statement.args)
    is_far = len(left ^ right) > 2 and not (left <= right or right <= left)
    names_a_square = first.kind == "pow" and first.size == 3 and left and not left & right
    if is_far or (names_a_square and not setting.before):
        return Edits.NONE
    if problem.goal.name != "=":
        is_telling = role == "link" and left == right and "call" not in problem.goal.kinds
        return Edits.LIGHT if is_telling else Edits.NONE
    if bool(left) != bool(right):
        return Edits.LIGHT if _is_evaluation(problem, setting) else Edits.NONE
    if role == "restatement":
        is_rich = has_operator or len(left) > 2 or "cases" in statement.kinds
        is_large = least >= _SMALL and statement.size > 5 * _SMALL
        return Edits.LIGHT if is_rich and is_large and left == right else Edits.NONE
    if role == "equation":
        is_telling = bool(statement.kinds & {"int", "sum", "prod"}) and least > 1
    elif not left and "call" in statement.kinds:
        is_telling = least >= _SMALL or (least > 1 and has_operator)  # any number has a repair
    else:
        is_defined = is_users and any(s.name in problem.context.definitions for s in statement.args)
        is_large = has_operator or setting.before or setting.after or is_defined or least >= _SMALL
        return Edits.ANY if is_large else Edits.LIGHT
    return Edits.ANY if is_telling else Edits.NONE


def _is_evaluation(problem: Problem, setting: Setting) -> bool:
    """A formula that equals a constant is most often a condition on its symbols. Not so these."""
    statement = problem.statement
    if "call" in statement.kinds or any(side.name == "0" for side in statement.args):
        return False
    return setting.role != "equation" and bool(statement.kinds & _OPERATORS - {"deriv"})


def telling_repairs(
    claim: Claim, gloss: Gloss, setting: Setting, suspected: Suspicion, seed: int
) -> tuple[Repair, ...]:
    problem = read(gloss.on(claim)).problem
    calls = len(unknown_calls([problem.goal], problem.context))
    declared = _declared(claim)

    def is_telling(repaired: Problem) -> bool:
        old, new = problem.statement, repaired.statement
        if suspected.is_numeric:
            return True
        # A zero can wipe out whatever the step depends on, and a new call can import it.
        if (
            _zeros(new) > _zeros(old)
            or len(unknown_calls([repaired.goal], problem.context)) > calls
        ):
            return False
        # With a symbol on one side only, many an edit happens to cancel it.
        cancels = len({side.free for side in repaired.goal.args}) > 1 and not setting.returns
        if (cancels or suspected.edits is Edits.LIGHT) and not _is_light(old, new):
            return False
        if setting.returns:
            # A symbol that comes and goes may be given its value in the next step.
            return old.free <= new.free or _skeleton(old) == _skeleton(new)
        changed = (k for k in (0, 1) if old.args[k] != new.args[k])
        return all(_is_no_substitution(problem, repaired, k, setting, declared) for k in changed)

    dearest = _LIGHT_EDIT if suspected.edits is Edits.LIGHT else _ONE_SLIP
    return search_step(gloss.on(claim), seed, setting.penalties, dearest, is_telling)


def _declared(claim: Claim) -> set[str]:
    """The symbols that the user gives a range."""
    return {name for part in context_of(claim).assumptions for name in part.free}


def has_misprint(claim: Claim) -> bool:
    """Whether a symbol that is declared nowhere differs from a declared one in its case alone."""
    spellings = {name.lower() for name in _declared(claim) if "_" in name}
    return any(name.lower() in spellings for name in read(claim).problem.undeclared)


def _zeros(statement: Node) -> int:
    return sum(node.kind == "num" and not node.value for node in statement.walk())


def _is_no_substitution(
    problem: Problem, repaired: Problem, position: int, setting: Setting, declared: set[str]
) -> bool:
    """Whether the edit does more than undo a value that was put in, or a property of a function."""
    old, new = (p.statement.args[position] for p in (problem, repaired))
    is_swap = _skeleton(old) == _skeleton(new)
    # f(θ) = f(θ_1) may say that f ignores the rest of θ.
    is_other_letter = is_swap and _letters(old) != _letters(new)
    keeps_calls = _calls(old, problem) == _calls(new, problem)
    if _random(old) != _random(new) or not (keeps_calls or is_other_letter):
        return False
    # A density is often given only where it is not zero.
    is_total = "cases" in problem.goal.kinds and "call" not in problem.goal.kinds
    if "call" in problem.statement.kinds and not is_total and _endless(old) != _endless(new):
        return False
    before, after = (p.goal.args[position].free for p in (problem, repaired))
    lost, gained = before - after, after - before
    if lost:
        has_escaped = lost <= {node.args[0].name for node in problem.goal.walk() if node.binds(0)}
        # Symbols to which the user gives a range are known not to be each other's values.
        are_declared = lost | gained <= declared
        # A small step with a new symbol is likelier a recurrence, or a constant of proportion.
        is_stray = position == 1 and not gained and problem.statement.size > 3 * _SMALL
        return is_swap and (has_escaped or are_declared or is_stray)
    is_restored = gained <= set(setting.later) if position else old.size < new.size
    return not gained or is_swap or is_restored


def _skeleton(node: Node) -> Node:
    """With all symbols alike."""
    node = node.bare
    return Node(node.kind, tuple(map(_skeleton, node.args)), node.name * (node.kind != "sym"))


def _is_light(old: Node, new: Node) -> bool:
    """Whether only a sign, a digit or a letter differs, or a power that the other side has."""
    for before, after, other in zip(old.args, new.args, reversed(old.args), strict=True):
        if _outline(before) != _outline(after):
            added = _powers(after) - _powers(before)
            is_one_more = after.size == before.size + 2 and bool(added)
            return is_one_more and min(added, key=lambda power: power.size) in _powers(other)
    return True


def _powers(side: Node) -> Counter[Node]:
    return Counter(shape(node) for node in side.walk() if node.kind == "pow")


def _outline(node: Node) -> Node:
    """With all symbols alike, all numbers alike, and no signs."""
    if node.kind in ("neg", "group"):
        return _outline(node.args[0])
    return Node(node.kind, tuple(map(_outline, node.args)), node.name * bool(node.args))


def _letters(side: Node) -> list[str]:
    return [node.name.partition("_")[0] for node in side.walk() if node.kind == "sym"]


def _random(side: Node) -> Counter[str]:
    return Counter(node.name for node in side.walk() if node.kind == "sym" and is_random(node.name))


def _calls(side: Node, problem: Problem) -> Counter[Node]:
    return Counter(map(shape, unknown_calls([side], problem.context)))


def _endless(side: Node) -> list[Node | None]:
    """The bounds that are infinite, and those of sums, whose first or last terms may vanish."""
    return [
        end if node.kind != "int" or INFINITY in end.walk() else None
        for node in side.walk()
        if node.kind in ("int", "sum", "prod")
        for end in node.args[2:4]
    ]
