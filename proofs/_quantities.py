"""An expression with its definitions, ready to be evaluated at exact points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import islice

from flint import ctx, fmpq

from ..numeric._evaluator import Evaluator, Point
from ..numeric._reference import MAX_DIGITS, MayBeZero, Reference, Refusal, described, reference
from ..numeric._values import NoValue, rational
from ..symbolic._context import Context
from ..symbolic._errors import InputError
from ..symbolic._latex.spelling import LETTERS, plain
from ..symbolic._problem import unknown_calls
from ..symbolic._rules.equalities import is_zero
from ..symbolic._rules.normal_form import Ledger
from ..symbolic._rules.operators import Stuck
from ..symbolic._translation import Translator
from ..symbolic._tree import number, substitute
from . import _workers
from ._workers import Job, Lost, Task

Row = tuple[dict[str, Fraction], Reference | str]  # a string says why there is no value
_BATCH = 64


@dataclass(frozen=True)
class Quantity:
    tex: str
    names: tuple[str, ...] = ()  # of the inputs, as the user spells them
    assume: tuple[str, ...] = ()
    define: tuple[str, ...] = ()


def as_latex(name: str) -> str:
    """`mu`, `c_rm` and `C_CM` may be written without backslashes and braces."""
    base, marker, script = name.strip().partition("_")
    base = "\\" + base if "\\" + base in LETTERS else base
    script = "\\" + script if "\\" + script in LETTERS else script
    return base + marker + (f"{{{script}}}" if script and script[0] != "{" else script)


class Compiled:
    def __init__(self, quantity: Quantity) -> None:
        spelt = list(map(as_latex, quantity.names))
        declared = tuple(rf"{name} \in \mathbb{{R}}" for name in spelt)
        self.context = context = Context(
            quantity.assume + declared, quantity.define, [quantity.tex]
        )
        nodes = [context.expression(name) for name in spelt]
        self.folded = context.expression(quantity.tex)
        self.node = context.expand(self.folded)
        free = context.free(self.node)
        for name, node in zip(quantity.names, nodes, strict=True):
            if node.kind != "sym" or node.name not in free:
                raise InputError(f"{name} is not a free symbol of the formula")
        self.symbols = {name: node.name for name, node in zip(quantity.names, nodes, strict=True)}
        if missing := sorted(free - set(self.symbols.values())):
            raise Refusal(f"there is no value for {', '.join(map(plain, missing))}")
        if unknown := unknown_calls([self.node], context):
            raise Refusal(f"{unknown[0].name.replace('#', '·')} is not defined")
        assumptions = map(context.expand, context.assumptions)
        self.assumptions = [
            part for part in assumptions if part.free <= free and "call" not in part.kinds
        ]
        self.evaluator = Evaluator(context)

    def point(self, inputs: Mapping[str, Fraction]) -> Point:
        return {self.symbols[name]: rational(value) for name, value in inputs.items()}

    def admits(self, inputs: Mapping[str, Fraction]) -> bool:
        try:
            with ctx.workprec(256):
                return all(
                    self.evaluator.value(part, self.point(inputs)) for part in self.assumptions
                )
        except NoValue:
            return False

    def at(self, inputs: Mapping[str, Fraction], digits: int) -> Reference | str:
        if not self.admits(inputs):
            return "the point does not meet the assumptions"
        try:
            return reference(self.evaluator, self.node, self.point(inputs), digits)
        except MayBeZero as refusal:
            return described(fmpq(0), digits, True) if self._is_zero(inputs) else str(refusal)
        except Refusal as refusal:
            return str(refusal)

    def _is_zero(self, inputs: Mapping[str, Fraction]) -> bool:
        """No enclosure shows that a value is exactly zero, but a proof can."""
        values = {self.symbols[name]: number(value) for name, value in inputs.items()}
        translator, ledger = Translator(self.context, {}), Ledger()
        try:
            expr = translator.translate(substitute(self.node, values), facts := translator.facts())
        except Stuck:
            return False
        return is_zero(expr, facts, ledger) and not ledger.needs_support


compiled = lru_cache(maxsize=8)(Compiled)


def _values(
    quantity: Quantity, batch: Sequence[dict[str, Fraction]], digits: int
) -> list[Reference | str]:
    return [compiled(quantity).at(inputs, digits) for inputs in batch]


def _batch(
    quantity: Quantity, batch: list[dict[str, Fraction]], digits: int, seconds: float
) -> Task[list[Row]]:
    values = yield Job(_values, (quantity, batch, digits), seconds)
    if not isinstance(values, Lost):
        return list(zip(batch, values, strict=True))
    if len(batch) == 1:
        return [(batch[0], values.reason)]
    rows = []
    for inputs in batch:  # one point must not lose the others
        rows += yield from _batch(quantity, [inputs], digits, seconds)
    return rows


def rows(
    quantity: Quantity,
    points: Iterable[dict[str, Fraction]],
    count: int,
    digits: int,
    seconds: float = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Row]:
    """In the order of `points`, of which only a few batches are held at a time."""
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise Refusal(f"digits must be a whole number from 1 to {MAX_DIGITS}, not {digits}")
    if not 0 < seconds < 10**6:
        raise InputError("`timeout` must be positive")
    is_slow = compiled(quantity).node.kinds & {"int", "sum", "prod", "limit", "stieltjes"}
    workers, remaining = _workers.choose(jobs, scheduler, count), iter(points)
    size = max(1, min(4 if is_slow else _BATCH, count // 8))
    batches = iter(lambda: list(islice(remaining, size)), [])
    tasks = (_batch(quantity, batch, digits, seconds) for batch in batches)
    return (row for batch in _workers.in_order(tasks, workers) for row in batch)
