"""What the sides' ratio or difference says about a slip."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

from flint import acb, ctx

from ..numeric._evaluator import Evaluator, Point
from ..numeric._values import NoValue, OutOfWork, rational
from ..symbolic._sites import Edit, Site, divided, juxtapose, times
from ..symbolic._tree import Node, minus, symbol

_POWERS = (1, -1, 2, -2, 0.5, -0.5, 3, -3)
_UNKNOWN = "#constant"
Monomial = tuple[Fraction, dict[str, float]]


def _simple(value: complex) -> Fraction | None:
    if not 1e-6 < abs(value) < 1e9 or abs(value.imag) > 1e-10 * abs(value):
        return None
    simple = Fraction(value.real).limit_denominator(720)
    return (
        simple
        if abs(simple - value.real) < 1e-10 * abs(value)
        and abs(simple.numerator) < 10**4 * simple.denominator
        else None
    )


def identify(values: Sequence[complex], atoms: dict[str, list[complex]]) -> Monomial | None:
    """A simple number times powers of up to two atoms that takes these values."""
    names = [name for name, column in atoms.items() if all(column)]
    for count in range(3):
        for chosen in combinations(names, count):
            for powers in product(_POWERS[: 8 if count < 2 else 4], repeat=count):
                try:
                    rests = [
                        value
                        / math.prod(
                            atoms[name][k] ** p for name, p in zip(chosen, powers, strict=True)
                        )
                        for k, value in enumerate(values)
                    ]
                except (OverflowError, ZeroDivisionError):
                    continue
                is_constant = all(abs(rest - rests[0]) < 1e-10 * abs(rests[0]) for rest in rests)
                c = _simple(rests[0]) if is_constant else None
                # One value alone fits some large fraction by chance.
                if c and (
                    len(values) > 1 or not count or max(abs(c.numerator), c.denominator) < 20
                ):
                    return c, dict(zip(chosen, powers, strict=True))
    return None


def _parts(monomial: Monomial) -> tuple[str, str]:
    """The numerator and the denominator of its absolute value, in LaTeX; empty for 1."""
    constant, powers = monomial
    texts = []
    for number, side in ((abs(constant.numerator), 1), (constant.denominator, -1)):
        factors = [str(number)] * (number != 1)
        for name, power in powers.items():
            if power * side > 0:
                size = abs(power)
                factors.append(
                    name
                    if size == 1
                    else rf"\sqrt{{{name.strip('()')}}}"
                    if size < 1
                    else f"{name}^{size}"
                )
        texts.append(juxtapose(*factors) if factors else "")
    return texts[0], texts[1]


def as_tex(monomial: Monomial) -> str:
    top, bottom = _parts(monomial)
    return "-" * (monomial[0] < 0) + (rf"\frac{{{top or 1}}}{{{bottom}}}" if bottom else top or "1")


class Residual:
    """The two sides of a false equation at some points."""

    def __init__(
        self, evaluator: Evaluator, sides: Sequence[Site], points: Sequence[Point]
    ) -> None:
        self.evaluator, self.sides, self.points = evaluator, sides, points
        # A point where both sides vanish says nothing about their ratio.
        pairs = zip(points, *(self.values(side.node) for side in sides), strict=False)
        self.points = points = [point for point, a, b in pairs if abs(a) + abs(b) > 1e-20]
        self.left, self.right = (self.values(side.node) for side in sides)
        names = {name: symbol(name) for name in sides[0].names}
        for site in (site for side in sides for site in side.walk()):
            node = site.node
            if node.kind in ("group", "func", "call", "add") and node.size < 12 and len(names) < 22:
                names.setdefault(f"({site.text})" if node.kind == "add" else site.text, node)
        atoms = {text: self.values(node) for text, node in names.items()}
        self.atoms = {text: column for text, column in atoms.items() if column}
        self.atoms |= {
            text: [value] * len(points)
            for text, value in ((r"\pi", math.pi), ("2", 2), ("i", 1j), ("e", math.e))
        }
        for name in sides[0].names:
            if name in self.atoms and len({value.real > 0 for value in self.atoms[name]}) > 1:
                self.atoms[rf"\operatorname{{sign}}({name})"] = [
                    math.copysign(1, v.real) for v in self.atoms[name]
                ]

    def values(self, node: Node, extra: Point | None = None) -> list[complex]:
        context = self.evaluator.context
        self.evaluator.work_limit = self.evaluator.work + 1e6
        try:
            with ctx.workprec(96):
                tree = context.expand(context.resolve(node))
                return [
                    complex(acb(self.evaluator.value(tree, p | (extra or {}))).mid())
                    for p in self.points
                ]
        except (NoValue, OutOfWork, KeyError):
            return []
        finally:
            self.evaluator.work_limit = math.inf

    def gaps(self) -> list[complex]:
        return [a - b for a, b in zip(self.left, self.right, strict=False)]

    def summary(self) -> str | None:
        if not self.gaps():
            return None
        if all(self.right) and (
            ratio := identify(
                [a / b for a, b in zip(self.left, self.right, strict=True)], self.atoms
            )
        ):
            return f"the sides differ by a factor: the left is {as_tex(ratio)} times the right"
        difference = identify(self.gaps(), self.atoms)
        return f"the left side exceeds the right by {as_tex(difference)}" if difference else None

    def edits(self, position: int) -> Iterator[Edit]:
        """A factor that one term lacks, a missing term, or a number that makes the sides equal."""
        side, gaps = self.sides[position], [gap * (1 if position else -1) for gap in self.gaps()]
        if not gaps:
            return
        for term in [side, *(side.children() if side.node.kind == "add" else ())]:
            values = self.values(term.node)
            if (
                values
                and all(values)
                and (
                    factor := identify(
                        [1 + g / v for g, v in zip(gaps, values, strict=True)], self.atoms
                    )
                )
            ):
                yield from _scaled(term, factor)
        if missing := identify(gaps, self.atoms):
            end, text = side.span[1], as_tex(missing)
            yield Edit(1.9, (((end, end), text if text[0] == "-" else "+" + text),))
        for site in side.walk():
            if site.node.kind == "num" and not site.is_binding and "sum" not in side.node.kinds:
                yield from self._solved(side, site, position)

    def _solved(self, side: Site, site: Site, position: int) -> Iterator[Edit]:
        """By the secant method, at the first point."""
        other = self.sides[1 - position].node
        gap = minus(_with_unknown(side.node, site.node), other)
        points, self.points = self.points, self.points[:1]
        places = [float(site.node.value) + 0.25, float(site.node.value) + 0.5]
        heights: list[complex] = []
        for step in range(3 if side.node.kinds & {"int", "deriv", "limit"} else 12):
            heights += self.values(gap, {_UNKNOWN: rational(Fraction(places[step]))})
            if len(heights) <= step or (step and heights[-1] == heights[-2]):
                break
            if step:
                place = (
                    places[step]
                    - (
                        heights[-1]
                        * (places[step] - places[step - 1])
                        / (heights[-1] - heights[-2])
                    ).real
                )
                if not abs(place) < 1e15:
                    break
                places.append(place)
        self.points = points
        value, decimals = places[-1], len(site.node.name.partition(".")[2])
        if decimals and value > 0:
            yield site.edit(1.2, f"{value:.{decimals}f}")
        elif value > 0.5 and abs(value - round(value)) < 1e-7 * value:
            yield site.edit(1.4, str(round(value)))


def _with_unknown(node: Node, number: Node) -> Node:
    return symbol(_UNKNOWN) if node is number else node.map(lambda arg: _with_unknown(arg, number))


def _scaled(term: Site, factor: Monomial) -> Iterator[Edit]:
    top, bottom = _parts(factor)
    cost = 1.55 + 0.1 * len(factor[1]) + 0.3 * bool(top and bottom)
    if factor[0] < 0:
        if term.within != "add":
            yield term.edit(
                cost + 0.8,
                juxtapose(
                    as_tex(factor),
                    f"({term.text})" if term.node.kind in ("add", "neg") else term.text,
                ),
            )
        return
    fraction = term
    while fraction.node.kind in ("neg", "mul") and fraction.children():
        fraction = fraction.children()[0]
    if fraction.node.name == "frac":
        parts = zip(fraction.children(), (top, bottom), strict=False)
        yield Edit(
            cost,
            tuple(c for part, text in parts if text for c in times(part, text, 0).changes),
            fraction.span,
        )
    elif top and bottom:
        yield times(term, as_tex(factor), cost)
    elif top or bottom:
        yield times(term, top, cost) if top else divided(term, bottom, cost)
