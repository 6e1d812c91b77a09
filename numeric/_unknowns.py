"""Concrete stand-ins for the functions, sequences and distributions that a claim leaves open."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache

from flint import acb, fmpq

from ..symbolic._latex.spelling import plain
from ..symbolic._problem import Problem, unknown_calls
from ..symbolic._tree import Node, symbol
from ._evaluator import INSTANCE, Evaluator, Point
from ._values import NoValue, Sampler, Undefined, Unknown, Value, as_integer, rational, show

MAX_CONVOLUTION = 60
_ELEMENT = "#element"


class TwoPointLaw:
    """Two atoms. Everything about it is a finite sum, so its checks are exact.

    Ties with a threshold are refused. Then the atoms can be smeared into a continuous law
    without changing any value, and a counterexample holds for that law too.
    """

    def __init__(self, generator: random.Random) -> None:
        # Sums of these atoms stay off the simple numbers that are used as thresholds.
        small, large = generator.choice((31, 43, 59)), generator.choice((127, 163, 251))
        self.atoms = (fmpq(1000 * small + 1, 10**5), fmpq(1000 * large + 1, 10**5))
        chance = fmpq(generator.choice((1, 2, 3)), 5)
        self.chances = (chance, 1 - chance)
        self.convolution = cache(self._convolution)

    def _convolution(self, order: int) -> list[tuple[Value, Value]]:
        if order < 0:
            raise Undefined("a convolution of negative order")
        if order > MAX_CONVOLUTION:
            raise Unknown(f"convolutions are limited to order {MAX_CONVOLUTION}")
        if order == 0:
            return [(fmpq(0), fmpq(1))]
        masses: dict[Value, Value] = {}
        for place, mass in self.convolution(order - 1):
            for atom, chance in zip(self.atoms, self.chances, strict=True):
                masses[place + atom] = masses.get(place + atom, 0) + mass * chance
        return list(masses.items())

    def expectation(self, f: Sampler, order: int, low: Value, high: Value) -> Value:
        """The integral of f over [low, high] against the `order`-fold convolution."""
        ends = [
            rational(Fraction(min(max(e, -1e9), 1e9))) if isinstance(e, float) else e
            for e in (low, high)
        ]
        if any(type(end) is not fmpq for end in ends):
            raise Unknown("an arbitrary distribution is evaluated at rational points only")
        if ends[1] > MAX_CONVOLUTION * self.atoms[0] or order <= MAX_CONVOLUTION:
            atoms = self.convolution(order)
        else:
            atoms = []
        if any(place == ends[1] or (order and place == ends[0]) for place, _ in atoms):
            raise Undefined("a threshold falls on an atom of the distribution")
        return sum(
            (mass * f(place) for place, mass in atoms if ends[0] <= place <= ends[1]), fmpq(0)
        )

    def __str__(self) -> str:
        pairs = zip(self.atoms, self.chances, strict=True)
        return " and ".join(f"mass {show(chance)} near {show(atom, 3)}" for atom, chance in pairs)


class _Undrawn(Exception):
    """An event has asked for a random variable that the outcome does not fix yet."""


class _Outcome:
    def __init__(self, instance: Instance, draws: dict[int, Value]) -> None:
        self.instance, self.draws, self.law = instance, draws, instance.law

    def value(self, name: str, args: Sequence[Value]) -> Value:
        if name not in self.instance.random_sequences:
            return self.instance.value(name, args)
        if (index := as_integer(args[0])) not in self.draws:
            raise _Undrawn(index)
        return self.draws[index]


class Instance:
    """One choice of every unknown in a problem."""

    def __init__(self, problem: Problem, evaluator: Evaluator, seed: int, point: Point) -> None:
        self.evaluator, self.seed, self.point = evaluator, seed, point
        self.law = TwoPointLaw(random.Random(seed))
        self.convolutions = {law.convolution for law in problem.context.laws}
        self.random_sequences = {law.sequence for law in problem.context.laws}
        self.rules: dict[str, list[tuple[Node, Node]]] = {}
        for rule in problem.element_rules:
            call = unknown_calls([rule], problem.context)[0]
            self.rules.setdefault(call.name, []).append((call, _replace(rule, call)))
        self.elements: dict[tuple[str, tuple[int, ...]], Value] = {}
        self.functions: dict[str, list[int]] = {}
        self.used_law = False

    def value(self, name: str, args: Sequence[Value]) -> Value:
        if name in self.convolutions:
            self.used_law = True
            return self.law.expectation(lambda _: fmpq(1), as_integer(args[0]), fmpq(-1), args[1])
        if "(#" in name and not name.endswith("}"):
            return self._function(name, args)
        key = (name, tuple(map(as_integer, args)))
        if key not in self.elements:
            self.elements[key] = self._draw(name, args, random.Random(f"{self.seed} {key}"))
        return self.elements[key]

    def _draw(self, name: str, args: Sequence[Value], generator: random.Random) -> Value:
        for attempt in range(200):
            denominator = generator.choice((1, 1, 2, 4, 10) if attempt < 100 else (10, 100, 1000))
            candidate = fmpq(generator.randint(-9, 12), denominator)
            if (candidate or attempt > 20) and self._allowed(name, args, candidate):
                return candidate
        raise Unknown(f"no value of {name} was found that meets the assumptions")

    def _allowed(self, name: str, args: Sequence[Value], value: Value) -> bool:
        for call, rule in self.rules.get(name, []):
            indices = {arg.name: index for arg, index in zip(call.args, args, strict=True)}
            try:
                if not self.evaluator.value(
                    rule, self.point | indices | {_ELEMENT: value, INSTANCE: self}
                ):
                    return False
            except NoValue:
                return False
        return True

    def _function(self, name: str, args: Sequence[Value]) -> Value:
        """a + b·t + exp(−(t − c)²/4), where t mixes the arguments. One in three fades away."""
        if name not in self.functions:
            generator = random.Random(f"{self.seed} {name}")
            fades = self.seed % 3 == 2
            linear = [0, 0] if fades else [generator.randint(1, 4), generator.choice((-1, 0, 1, 2))]
            self.functions[name] = [*linear, generator.randint(-1, 2)]
        a, b, c = self.functions[name]
        t = sum((arg * (k + 1) for k, arg in enumerate(args)), acb(0))
        value = a + b * t + (-((t - c) ** 2) / 4).exp()
        if not self._allowed(name, args, value):
            raise Undefined(f"this choice of {name} does not meet the assumptions")
        return value

    def probability(self, occurs: Callable[[object], bool]) -> Value:
        """Sum over every outcome of the random variables that the event looks at."""
        self.used_law = True
        total = fmpq(0)
        pending: list[tuple[dict[int, Value], Value]] = [({}, fmpq(1))]
        while pending:
            draws, chance = pending.pop()
            try:
                total += chance * occurs(_Outcome(self, draws))
            except _Undrawn as undrawn:
                for atom, mass in zip(self.law.atoms, self.law.chances, strict=True):
                    pending.append((draws | {undrawn.args[0]: atom}, chance * mass))
        return total

    def describe(self) -> dict[str, str]:
        """The choices that have been used, by name."""
        chosen = {}
        for (name, indices), value in sorted(self.elements.items())[:12]:
            chosen[name.replace("#", "%d") % indices] = show(value)
        for name, (a, b, c) in self.functions.items():
            variables = "xyzuvw"[: name.count("#")]
            t = " + ".join(f"{k + 1}{v}".lstrip("1") for k, v in enumerate(variables))
            heading = name.replace("#", "%s") % tuple(variables)
            chosen[heading] = f"{a} + {b}({t}) + exp(-({t} - {c})^2/4)".replace("- -", "+ ")
        if self.used_law:
            chosen[plain(min(self.convolutions).partition("^")[0])] = str(self.law)
        return chosen


def _replace(rule: Node, call: Node) -> Node:
    return symbol(_ELEMENT) if rule == call else rule.map(lambda arg: _replace(arg, call))
