"""The kindest reading of a step: the definitions and the range under which it holds, if any do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, permutations

from ...numeric._comparison import SCREENING_BITS, Outcome, printed_decimal
from ...numeric._values import Diverges, vanishes
from ...symbolic._errors import InputError
from ...symbolic._latex.iterated import UNSTATED_LENGTH
from ...symbolic._latex.randomness import NEEDS_LAW, is_random
from ...symbolic._latex.spelling import plain
from ...symbolic._problem import Problem, unknown_calls
from ...symbolic._tree import Node, shape
from .._claims import Claim, Nearby, Role
from .._reading import read
from .._trial import Trial
from .rounding import excuse
from .sides import read_side, unread

PART_OF_RANGE = "it holds on part of the range, and needs a condition"
_WORK = 3e5  # for one point
_NATURAL = ("{} > 0", "|{}| < 1", "0 < {} < 1", "{} > 1", "{} > 2", "{} < 0")
_FAR = ("{} > 20", "0 < {} < 0.01", "{} > 10^{{9}}")
_STYLES = ("plain", "odd", "negative", "odd", "round", "odd")


@dataclass(frozen=True)
class Gloss:
    """What is added to a step to read it."""

    define: tuple[str, ...] = ()
    assume: tuple[str, ...] = ()

    def on(self, claim: Claim) -> Claim:
        return replace(claim, define=claim.define + self.define, assume=claim.assume + self.assume)

    def within(self, assumed: Sequence[str]) -> Gloss:
        return Gloss(self.define, (*self.assume, *assumed))


@dataclass(frozen=True)
class Interpretation:
    holds: Gloss | None = None  # at a low precision, so it is still to be checked
    fails: tuple[Gloss, ...] = ()  # under which it is false wherever it is tried
    reason: str = ""


def interpret(
    claim: Claim, nearby: Nearby, role: Role, seed: int, rejected: tuple[Gloss, ...] = ()
) -> Interpretation:
    try:
        problem = read(claim).problem
    except InputError as error:
        return Interpretation(reason=unread(error))
    if problem.statement.kind != "rel":
        return Interpretation(reason="it is not a single relation")
    if (
        problem.statement.name == "~"
        and not any(map(printed_decimal, problem.statement.args))
        and problem.domains
    ):
        return Interpretation(reason="≈ is checked only against a printed number")
    if role == "restatement" and len(set(map(shape, problem.statement.args))) == 1:
        return Interpretation(reason="it repeats an earlier formula")
    choices = list(_meanings(claim, problem, nearby.definitions))
    for meaning in choices:
        for gloss in _ranges(claim, meaning, nearby.conditions, role):
            outcomes = [] if gloss in rejected else _screened(gloss.on(claim), seed)
            if _seem_true(outcomes):
                return Interpretation(_leanest(claim, gloss, meaning, seed, rejected))
            if outcomes and all(outcome.status == "unknown" for outcome in outcomes):
                break  # another range would cost as much, and tell as little
    if rejected:
        return Interpretation(reason=PART_OF_RANGE)
    return _failure(claim, problem, nearby, choices, seed)


def _problem(claim: Claim) -> Problem | None:
    try:
        return read(claim).problem
    except InputError:
        return None


def _defined(claim: Claim, definitions: tuple[str, ...]) -> Problem | None:
    """None if they cannot be read together, or go round in a circle."""
    problem = _problem(Gloss(definitions).on(claim))
    is_circular = problem and problem.context.recursive != read(claim).problem.context.recursive
    return None if is_circular else problem


def _screened(claim: Claim, seed: int) -> list[Outcome]:
    """The outcomes at a few points, up to the first that is false."""
    trial, outcomes = Trial(read(claim)), []
    for point in islice(trial.sampler(seed).points(_STYLES), 8):
        outcomes.append(trial.outcome(point, SCREENING_BITS, work=_WORK))
        statuses = [outcome.status for outcome in outcomes]
        if statuses[-1] == "false" or statuses == ["unknown"] * 2 or statuses.count("true") == 5:
            break
    return outcomes


def _seem_true(outcomes: list[Outcome]) -> bool:
    """A step that has a value only where it says 0 = 0 is not borne out."""
    statuses = {outcome.status for outcome in outcomes}
    return statuses == {"true"} or ("false" not in statuses and any(map(_is_borne_out, outcomes)))


def _is_borne_out(outcome: Outcome) -> bool:
    return outcome.status == "true" and not (vanishes(outcome.left) and vanishes(outcome.right))


def _leanest(
    claim: Claim, gloss: Gloss, meaning: Gloss, seed: int, rejected: tuple[Gloss, ...]
) -> Gloss:
    """Without the conditions that it does not need."""
    added = gloss.assume[len(meaning.assume) :]
    for condition in added if len(added) > 1 else ():
        leaner = Gloss(gloss.define, tuple(tex for tex in gloss.assume if tex != condition))
        if (
            leaner not in rejected
            and not rejected
            and _seem_true(_screened(leaner.on(claim), seed))
        ):
            gloss = leaner
    return gloss


def _meanings(claim: Claim, problem: Problem, definitions: tuple[str, ...]) -> Iterator[Gloss]:
    """No definition, then each of the latest alone, then all of them together."""
    has_gamma = any(n.kind == "const" and n.name == "gamma" for n in problem.goal.walk())
    bases = [Gloss(assume=(r"\gamma \in \mathbb{R}",))] * has_gamma + [Gloss()]
    yield from bases
    definitions = tuple(tex for tex in definitions if not is_value(tex) or _is_put_in(problem, tex))
    usable = [tex for tex in definitions if _changes(claim, problem, tex)]
    choices = [(tex,) for tex in usable[:4]]
    choices += [_together(claim, usable), _together(claim, [*usable, *definitions])]
    for chosen in dict.fromkeys(choices if usable else ()):
        if _problem((gloss := replace(bases[0], define=chosen)).on(claim)):
            yield gloss


def _together(claim: Claim, definitions: Sequence[str]) -> tuple[str, ...]:
    """As many as can be read together, and change what the step says."""
    chosen: tuple[str, ...] = ()
    goal = read(claim).problem.goal
    for tex in [*definitions[:12]] * 2:
        grown = None if tex in chosen else _defined(claim, (*chosen, tex))
        if grown and grown.goal != goal:
            chosen, goal = (*chosen, tex), grown.goal
    return chosen


def _changes(claim: Claim, problem: Problem, definition: str) -> bool:
    defined = _defined(claim, (definition,))
    return defined is not None and defined.goal != problem.goal


def _is_put_in(problem: Problem, value: str) -> bool:
    """A value such as x = 0 would make many a slip true, so it serves for one side only."""
    name = read_side(value.partition("=")[0]).name
    left, right = (side.free for side in problem.statement.args)
    return problem.goal.name in ("=", "~") and not (name in left and name in right)


def is_value(definition: str) -> bool:
    """Whether it gives a symbol a number, or another name."""
    head, _, body = definition.partition("=")
    defined, value = read_side(head).tree, read_side(body).tree
    is_symbol = defined is not None and defined.kind == "sym"
    return is_symbol and value is not None and (not value.free or value.kind == "sym")


def _open_symbols(problem: Problem, kind: str) -> list[str]:
    """Those with no stated range. γ has none when it is only declared to be no constant."""
    names = [*problem.undeclared, *[r"\gamma"] * (r"\gamma" in problem.domains)]
    return [
        name
        for name in dict.fromkeys(names)
        if problem.domains[name] == kind and name != UNSTATED_LENGTH and not is_random(name)
    ]


def _near(claim: Claim, problem: Problem, conditions: Sequence[str]) -> tuple[str, ...]:
    """The latest conditions that narrow the step, one for each set of symbols."""
    kept: dict[frozenset[str], str] = {}
    for tex in conditions[:12]:
        narrowed = _problem(Gloss(assume=(tex,)).on(claim))
        if narrowed and narrowed.domains.keys() == problem.domains.keys():
            added = [part for part in narrowed.assumptions if part not in problem.assumptions]
            if added and shape(problem.goal) not in map(shape, added):
                kept.setdefault(frozenset().union(*(part.free for part in added)), tex)
    return tuple(kept.values())


def _ranges(claim: Claim, meaning: Gloss, conditions: Sequence[str], role: Role) -> Iterator[Gloss]:
    yield meaning
    problem = read(meaning.on(claim)).problem
    reals, integers = _open_symbols(problem, "real"), _open_symbols(problem, "integer")
    near, positive = _near(meaning.on(claim), problem, conditions), [f"{x} > 0" for x in reals]
    ranges: list[Sequence[str]] = [near, positive, (*near, *positive)]
    if problem.goal.name in ("=", "~"):
        ranges += [[pattern.format(x) for x in reals] for pattern in _NATURAL]
        for names, sign in ((reals, "<"), (integers, r"\le")):
            ranges += [(*positive, f"{a} {sign} {b}") for a, b in permutations(names[:3], 2)]
        ranges.append([*positive, *(rf"{n} \ge 2" for n in integers)])
    elif _is_condition(problem.statement):
        return
    elif role == "link" or "sum" in problem.goal.kinds:
        ranges.append([f"0 < {x} < 1" for x in reals])
    for assumed in dict.fromkeys(map(tuple, ranges)):
        if assumed and _problem(meaning.within(assumed).on(claim)):
            yield meaning.within(assumed)


def _is_condition(inequality: Node) -> bool:
    """Whether it is so plain that to assume a range would be to assume the inequality itself."""
    left, right = inequality.args
    is_bound = left.kind == "sym" or right.kind == "sym" or not left.free & right.free
    return is_bound and not inequality.kinds & {"func", "int", "sum", "call"}


def _failure(
    claim: Claim, problem: Problem, nearby: Nearby, meanings: list[Gloss], seed: int
) -> Interpretation:
    firm = [
        meaning
        for meaning in meanings
        if meaning.define
        and set(meaning.define) <= set(nearby.firm)
        and not any(map(is_value, meaning.define))
    ]
    fails, reason = [], ""
    for meaning in dict.fromkeys([meanings[0], *firm[-1:], *firm[:1]]):
        found = _failing_range(claim, meaning, nearby.conditions, seed)
        if isinstance(found, str):
            reason = reason or found
            if found == PART_OF_RANGE or (
                not meaning.define
                and not problem.domains
                and not unknown_calls([problem.goal], problem.context)
            ):
                return Interpretation(reason=found)
        else:
            fails += found
    return Interpretation(None, tuple(fails), _lack(problem) or reason or _NO_IDENTITY)


_NO_IDENTITY = "it is no identity; it may be an equation to solve"


def _lack(problem: Problem) -> str:
    if calls := unknown_calls([problem.goal], problem.context):
        return f"it needs the definition of {plain(calls[0].name.replace('#', '·'))}"
    left, right = (problem.context.free(side) for side in problem.goal.args)
    if any(map(is_random, left | right)):
        return NEEDS_LAW
    missing = sorted((left ^ right) - {UNSTATED_LENGTH})
    return f"it needs the value of {' or '.join(map(plain, missing))}" if missing else ""


def _failing_range(
    claim: Claim, meaning: Gloss, conditions: Sequence[str], seed: int
) -> list[Gloss] | str:
    """The ranges in which to look for a repair, or why the step is not plainly false."""
    problem = read(meaning.on(claim)).problem
    reals = _open_symbols(problem, "real")
    near = _near(meaning.on(claim), problem, conditions)
    is_inequality = problem.goal.name not in ("=", "~")
    ranges = [tuple(map(pattern.format, reals)) for pattern in (_NATURAL[0], _NATURAL[2])]
    tried = {
        gloss: _sampled(gloss.on(claim), seed, 24 if is_inequality else 3 + 2 * (not reals))
        for gloss in dict.fromkeys(map(meaning.within, (*ranges, near, ())))
    }
    outcomes = [outcome for found in tried.values() for outcome in found]
    if is_inequality or any(map(_diverges, outcomes)):
        names = reals + _open_symbols(problem, "integer") * is_inequality
        for pattern in _FAR[: 2 + is_inequality] if names else ():
            outcomes += _sampled(
                meaning.within(list(map(pattern.format, names))).on(claim), seed, 2
            )
    false = [outcome for outcome in outcomes if _is_false(outcome)]
    true = list(filter(_is_borne_out, outcomes))
    if not false:
        return outcomes[0].reason if outcomes and outcomes[0].reason else "it has no value"
    # A small integer, or one choice of an arbitrary function, may fit by chance.
    is_chance = "real" not in problem.domains.values() or "call" in problem.goal.kinds
    is_chance &= not is_inequality and 2 * len(true) <= len(false)
    # A side that lists its cases speaks of the whole range.
    if true and not is_chance and not any(s.kind == "cases" for s in problem.statement.args):
        return PART_OF_RANGE
    if not problem.domains and (reason := excuse(problem, false[0])):
        return reason
    finite = {
        g: sum(_is_false(o) and not _diverges(o) for o in found) / len(found)
        for g, found in tried.items()
        if any(map(_is_false, found))
    }
    best = sorted(finite, key=lambda gloss: -finite[gloss])
    return best[: 1 + (not any(finite.values()))] or [meaning]


def _sampled(claim: Claim, seed: int, count: int) -> list[Outcome]:
    if _problem(claim) is None:
        return []  # to give a letter such as d a range may change how the step is read
    trial = Trial(read(claim))
    points = islice(
        trial.sampler(seed).points(("odd",) if count < 9 else (*_STYLES, "wide")), count
    )
    return [trial.outcome(point, SCREENING_BITS, work=_WORK) for point in points]


def _is_false(outcome: Outcome) -> bool:
    has_one_side = outcome.status == "undefined" and (outcome.left is None) != (
        outcome.right is None
    )
    return outcome.status == "false" or has_one_side


def _diverges(outcome: Outcome) -> bool:
    return isinstance(outcome.left, Diverges) or isinstance(outcome.right, Diverges)
