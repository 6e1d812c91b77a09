"""Search for the likeliest small change that makes a refuted claim true."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import combinations, islice, product

from ..numeric._comparison import SCREENING_BITS, Outcome
from ..numeric._evaluator import Point
from ..numeric._sampling import STYLES
from ..numeric._values import Diverges, direction, vanishes
from ..symbolic import _edits as edits
from ..symbolic._errors import InputError
from ..symbolic._latex.iterated import UNSTATED_LENGTH
from ..symbolic._latex.lexer import tokenise
from ..symbolic._problem import Problem
from ..symbolic._sites import Edit, Site, root
from ..symbolic._tree import TRUE, Node, shape, symbol
from ._claims import Claim
from ._evidence import gather, margin, survey, suspect
from ._integrands import Integrands
from ._reading import Reading, context_of, read
from ._residuals import Residual
from ._results import Repair
from ._trial import Trial

WORK = 1_500_000  # operations for one search
READING_COST = 20  # operations charged for each node of a candidate that is read
MAX_REPAIRS = 3
# An author copies the left side from the line before, so the slip is likelier on the right.
LEFT_SIDE = 0.4
RIVALS_WITHIN = 0.25
# Added to the cost of an edit on each side. None rules a side out.
Penalties = tuple[float | None, float | None]


@dataclass(frozen=True)
class Repairs:
    found: tuple[Repair, ...] = ()
    stray: tuple[str, ...] = ()
    note: str | None = None


def stray_symbols(problem: Problem) -> tuple[str, ...]:
    """Symbols that are declared nowhere, in a claim that takes the trouble to declare others."""
    stray = tuple(name for name in problem.undeclared if name != UNSTATED_LENGTH)
    declares = len(stray) < len(problem.domains) or problem.element_rules
    return stray if declares and len(stray) <= 3 else ()


def search_step(
    claim: Claim, seed: int, penalties: Penalties, dearest: float, admits: Callable[[Problem], bool]
) -> tuple[Repair, ...]:
    """Only single edits, up to the cost `dearest`, whose result `admits` accepts."""
    searcher = _Search(claim, seed, admits)
    singles = [edit for edit in searcher.single_edits(penalties, dearest) if not edit.restricts]
    if integrands := Integrands.of(searcher.problem, searcher.trial.evaluator, searcher.failing):
        hints = [edit for edit in singles if integrands.agree(searcher.read(edit.apply(claim.tex)))]
        if found := searcher.best(hints):
            return found
    return searcher.best(singles)


def search(claim: Claim, seed: int) -> Repairs:
    searcher = _Search(claim, seed)
    # In a document most symbols have no stated domain, so none of them is out of place.
    stray = stray_symbols(searcher.problem) if not claim.opaque or claim.define else ()
    if claim.refers:
        return Repairs(searcher.cross_references())
    resolutions = sorted(searcher.resolutions(stray), key=lambda edit: edit.cost)
    if found := searcher.best(resolutions):
        return Repairs(tuple(replace(repair, notation=True) for repair in found), stray)
    for resolution in resolutions[:2]:
        # Naming the right symbol does not use up the one edit.
        second = _Search(replace(claim, tex=resolution.apply(claim.tex)), seed)
        if found := second.best(second.single_edits()):
            first = resolution.describe(claim.tex)
            return Repairs(
                tuple(
                    replace(r, edit=f"{first}, then {r.edit}", span=resolution.span) for r in found
                ),
                stray,
            )
    singles = searcher.single_edits()
    found = searcher.best(singles) or searcher.best(_pairs(singles), WORK // 3)
    return Repairs(
        found, stray, None if found or not searcher.residual else searcher.residual.summary()
    )


def _pairs(singles: list[Edit]) -> list[Edit]:
    likely = [edit for edit in singles if edit.cost <= 1.45 and not edit.restricts][:90]
    joined = (first.joined(second) for first, second in combinations(likely, 2))
    return sorted(filter(None, joined), key=lambda edit: edit.cost)


class _Search:
    def __init__(
        self, claim: Claim, seed: int, admits: Callable[[Problem], bool] = lambda _: True
    ) -> None:
        self.admits = admits
        self.claim, self.seed, self.context = claim, seed, context_of(claim)
        self.problem = read(claim, self.context).problem
        declared = {
            name
            for part in self.context.assumptions
            if "call" not in part.kinds
            for name in part.free
        }
        self.names = sorted((declared | self.problem.domains.keys()) - {UNSTATED_LENGTH})
        self.trial = Trial(read(claim, self.context, list(map(symbol, self.names))))
        self.names += sorted(self.problem.statement.free & self.context.definitions.keys())
        self.failing: list[tuple[Point, Outcome]] = []
        self.passing: list[Point] = []
        self.residual: Residual | None = None
        self.tried = {claim.tex}
        self.slack = 0.0  # how loosely the last candidate's inequality held
        self._sample()

    def _sample(self) -> None:
        evaluator = self.trial.evaluator
        for point in islice(
            self.trial.sampler(self.seed).points(("plain", "odd", "odd", *STYLES)), 60
        ):
            outcome = self.trial.outcome(point, SCREENING_BITS, work=WORK / 3)
            one_sided = outcome.status == "undefined" and (outcome.left is None) != (
                outcome.right is None
            )
            if outcome.status == "false" or (one_sided and not self.passing):
                self.failing.append((point, outcome))
            elif outcome.status == "true" and not outcome.vacuous:
                self.passing.append(point)
            enough = len(self.failing) >= 5 or (self.failing and len(self.passing) > 10)
            if enough or (self.failing and evaluator.work > WORK / 8):
                return
        if not self.failing and (
            failure := survey(self.trial, self.seed).failure or suspect(self.trial, self.seed)
        ):
            self.failing.append(failure)

    def _relations(self) -> list[Node]:
        """The links of the statement, as written, that were found false."""
        links = list(_links(self.problem.statement))
        spans = {outcome.relation.span for _, outcome in self.failing if outcome.relation}
        in_logic = self.problem.statement.kinds & {"implies", "iff", "or"}
        return links if in_logic else [link for link in links if link.span in spans]

    def _sides(self, relation: Node) -> list[Site]:
        return [root(self.claim.tex, side, self.names) for side in relation.args if side.span]

    def resolutions(self, stray: tuple[str, ...]) -> Iterator[Edit]:
        """Ways to give every stray symbol a meaning, the most similar names first."""
        sites = [
            s
            for link in _links(self.problem.statement)
            for side in self._sides(link)
            for s in side.walk()
        ]
        options = []
        for name in stray:
            uses = {s.span: s for s in sites if s.node == symbol(name)}.values()
            choices = []
            for other in sorted({n for use in uses for n in use.names} - set(stray)):
                distance = (
                    1
                    - SequenceMatcher(None, name, other).ratio() / 2
                    - SequenceMatcher(None, name.lower(), other.lower()).ratio() / 2
                )
                choices.append(
                    Edit(0.3 + distance, tuple(use.edit(0, other).changes[0] for use in uses))
                )
            for site in sites:
                # A sum that ignores its index, and uses the stray symbol instead.
                if (
                    site.is_binding
                    and site.parent
                    and name in (body := site.parent.node.args[1]).free
                    and site.node.name not in body.free
                ):
                    choices.append(site.edit(0.3, name))
            options.append(sorted(choices, key=lambda edit: edit.cost)[:8])
        for choice in product(*options) if options else ():
            yield Edit(
                sum(edit.cost for edit in choice), tuple(c for edit in choice for c in edit.changes)
            )

    def single_edits(
        self, penalties: Penalties | None = None, dearest: float = math.inf
    ) -> list[Edit]:
        tex, found = self.claim.tex, list[Edit]()
        for relation in self._relations():
            found += edits.relation_edits(tex, relation)
            sides = self._sides(relation)
            points = [point for point, _ in self.failing[:3]] + self.passing[:2]
            if (
                relation.name in ("=", "~")
                and len(sides) == 2
                and not self.claim.witness
                and "antiderivative" not in relation.kinds
            ):
                self.residual = Residual(self.trial.evaluator, sides, points)
            for position, side in enumerate(sides):
                is_constant = not sides[-1].node.free and sides[-1].node.size < 3
                usual = (0, 0.2) if is_constant else (LEFT_SIDE, 0)
                if (penalty := (penalties or usual)[position]) is None:
                    continue
                candidates = [*edits.edits_within(side), *self._family_edits(side)]
                candidates += edits.copied_bounds(side, sides[position - 1])
                candidates += self.residual.edits(position) if self.residual else ()
                found += [
                    replace(e, cost=e.cost + penalty) for e in candidates if e.cost <= dearest
                ]
        if self.passing:
            found += [
                *edits.condition_edits(tex, self.problem.conditions),
                *self._missing_conditions(),
            ]
        return sorted((edit for edit in found if edit.changes), key=lambda edit: edit.cost)

    def _family_edits(self, side: Site) -> Iterator[Edit]:
        """One of the user's functions for another that takes the same arguments."""
        for site in side.walk():
            for key in self.context.definitions if site.node.kind == "call" else ():
                if key != site.node.name and key.count("#") == len(site.node.args) == len(
                    site.children()
                ):
                    text = key.replace("#", "%s") % tuple(child.text for child in site.children())
                    yield site.edit(1.2, text)

    def _missing_conditions(self) -> Iterator[Edit]:
        cost = 1.9 if len(self.passing) > len(self.failing) else 2.1
        reals = [name for name, kind in self.problem.domains.items() if kind == "real"]
        for name, kind in self.problem.domains.items():
            texts = {
                "integer": [*(rf"{name} \ge {k}" for k in range(6)), rf"{name} \ne 0"],
                "real": [
                    rf"{name} \ge 0",
                    f"{name} > 0",
                    rf"{name} \ne 0",
                    f"|{name}| < 1",
                    f"{name} > 1",
                    f"{name} < 1",
                    f"{name} > -1",
                    rf"{name} \le 0",
                    f"{name} > 2",
                ],
                "complex": [
                    rf"{name} \ne 0",
                    rf"\operatorname{{Re}}({name}) > 0",
                    f"|{name}| < 1",
                    rf"{name} \in \mathbb{{R}}",
                ],
            }[kind]
            texts += [f"{name} < {other}" for other in reals if other != name and kind == "real"]
            if name != UNSTATED_LENGTH and not (
                self.trial.sought and name == self.trial.sought.variable
            ):
                yield from (
                    edits.added_condition(self.claim.tex, text, cost + k / 100)
                    for k, text in enumerate(texts)
                )

    def best(self, candidates: Iterable[Edit], work: int = WORK) -> tuple[Repair, ...]:
        evaluator = self.trial.evaluator
        kept: list[tuple[float, Edit, list[str]]] = []
        limit = evaluator.work + work
        for edit in candidates if self.failing else ():
            cheapest = min((cost for cost, _, _ in kept), default=None)
            if evaluator.work > limit or (
                cheapest is not None
                and (edit.cost > cheapest + RIVALS_WITHIN or len(kept) > 2 * MAX_REPAIRS)
            ):
                break
            if cheapest is not None and edit.restricts and any(e.restricts for _, e, _ in kept):
                continue
            tex = edit.apply(self.claim.tex)
            try:
                spelling = _spelling(tex)
            except InputError:
                continue
            if len(spelling) > len(_spelling(self.claim.tex)) and any(
                spelling == other for _, _, other in kept
            ):
                continue  # the same repair, put in another place
            if (accepted := self._accepted(tex, edit.restricts)) is not None:
                kept.append((edit.cost + self._penalty(accepted), edit, spelling))
        kept.sort(key=lambda entry: entry[0])
        costs = [round(cost, 3) for cost, _, _ in kept]
        return tuple(
            Repair(
                edit.apply(self.claim.tex),
                "supported",
                edit.describe(self.claim.tex),
                edit.span,
                costs.count(cost) > 1,
            )
            for cost, (_, edit, _) in zip(costs, kept[:MAX_REPAIRS], strict=False)
        )

    def _penalty(self, repaired: Problem) -> float:
        """A repair that loses a symbol, or loosens a bound, says less than was meant."""
        written = [node.name for node in self.problem.statement.walk() if node.kind == "sym"]
        lost = self.problem.statement.free - repaired.statement.free - set(self.problem.undeclared)
        loose = 0.9 * self.slack if self.slack < math.inf else 0
        return 0.2 * any(written.count(name) > 2 for name in lost) + loose

    def cross_references(self) -> tuple[Repair, ...]:
        for name, tex in self.claim.others:
            if self._accepted(tex, False, shares_witness=True) is not None:
                return (
                    Repair(
                        tex,
                        "supported",
                        f"the reference to ({self.claim.refers}) → ({name})",
                        (0, len(self.claim.tex)),
                    ),
                )
        return ()

    def read(self, tex: str) -> Reading | None:
        try:
            return read(replace(self.claim, tex=tex), self.context)
        except InputError:
            return None

    def _accepted(self, tex: str, restricts: bool, shares_witness: bool = False) -> Problem | None:
        """The problem that `tex` states, if it is no triviality and holds at every point tried."""
        if tex in self.tried:
            return None
        self.tried.add(tex)
        self.slack = 0.0
        if (reading := self.read(tex)) is None:
            return None
        problem = reading.problem
        self.trial.evaluator.work += READING_COST * problem.goal.size
        if not self.admits(problem):
            return None
        if not set(problem.undeclared) <= set(self.problem.undeclared) or _is_trivial(
            problem.statement, self.problem.statement
        ):
            return None
        if (
            shares_witness
            and reading.sought
            and reading.sought.variable not in problem.statement.free
        ):
            return None
        trial = Trial(reading, self.trial.evaluator)
        trial.found = self.trial.found
        if not (self._excludes_failures(trial) if restricts else self._passes_screening(trial)):
            return None
        before = trial.evaluator.work
        evidence = gather(trial, self.seed + 1, effort=0.3)
        if evidence.verdict != "supported":
            return None
        trial.evaluator.work = before
        return problem

    def _excludes_failures(self, trial: Trial) -> bool:
        sampler = trial.sampler(self.seed)
        return not any(sampler.admits(point) for point, _ in self.failing) and any(
            map(sampler.admits, self.passing)
        )

    def _passes_screening(self, trial: Trial) -> bool:
        outcomes = []
        for point in [*(point for point, _ in self.failing), *self.passing[:2]]:
            if not trial.problem.domains.keys() <= point.keys():
                return False
            outcomes.append(outcome := trial.outcome(point, SCREENING_BITS, work=WORK / 15))
            if outcome.status == "false" or (outcome.status != "true" and len(outcomes) == 1):
                return False
        is_reversed = _sides_of(trial.problem) == _sides_of(self.problem)
        self.slack = 0.0 if is_reversed else min(map(margin, outcomes))
        # An inequality that holds by the signs of its sides alone is not the one that was meant.
        if all(map(_has_opposite_signs, outcomes)) and not _has_opposite_signs(self.failing[0][1]):
            return False
        was_zero = any(vanishes(side) for _, o in self.failing[:1] for side in (o.left, o.right))
        return was_zero or not all(
            vanishes(outcome.left) and vanishes(outcome.right) for outcome in outcomes
        )


def _spelling(tex: str) -> list[str]:
    return sorted(
        token.text for token in tokenise(tex) if token.text not in ("(", ")", "{", "}", r"\cdot")
    )


def _sides_of(problem: Problem) -> list[tuple[Node, ...]]:
    return [link.args for link in _links(problem.statement)]


def _has_opposite_signs(outcome: Outcome) -> bool:
    sides = [
        side
        for side in (outcome.left, outcome.right)
        if side is not None and not isinstance(side, Diverges)
    ]
    return sorted(map(direction, sides)) == [-1, 1]


def _links(statement: Node) -> Iterator[Node]:
    if statement.kind in ("rel", "monotone"):
        yield statement
    elif statement != TRUE and statement.kind != "in":
        for arg in statement.args:
            yield from _links(arg)


def _is_trivial(statement: Node, original: Node) -> bool:
    def tautologies(node: Node) -> int:
        pairs = [link.args for link in _links(node)] + [
            n.args[2:4] or n.args for n in node.walk() if n.kind in ("int", "div")
        ]
        return sum(shape(first) == shape(second) for first, second in pairs)

    return tautologies(statement) > tautologies(original)
