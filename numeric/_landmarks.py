"""Where an integrand has a jump, a kink, a pole or a narrow peak, as read from its tree."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, pairwise

from flint import acb, arb, ctx, fmpq

from ..symbolic._functions import FUNCTIONS
from ..symbolic._tree import BINDERS, Node, function, integer_value, make, minus, number
from ._values import NoValue, Sampler, Unknown, Value, fraction, rational

MAX_LANDMARKS = 400
_POLES = {"tan": "cos", "sec": "cos", "cot": "sin", "csc": "sin"}
_OSCILLATING = frozenset(
    {"sin", "cos", "sinc", "besselj", "bessely", "airyai", "airybi", "si", "ci"}
)
_SCAN_BITS = 80


@dataclass(frozen=True)
class Feature:
    """An expression in the variable, and what about it marks a place.

    `zero`: it vanishes. `dip`: it vanishes or comes close. `top`: it has a sharp maximum.
    """

    node: Node
    kind: str


@lru_cache(maxsize=4096)
def features(body: Node, variable: str) -> tuple[Feature, ...]:
    return tuple(dict.fromkeys(f for f in _features(body, variable) if variable in f.node.free))


def _features(node: Node, variable: str) -> Iterator[Feature]:
    if variable not in node.free:
        return
    for position, arg in enumerate(node.args):
        inner = node.args[0].name if node.binds(position) else None
        yield from (f for f in _features(arg, variable) if inner not in f.node.free)
    if node.kind == "div":
        yield from _factors(node.args[1], "dip")
    elif node.kind == "pow" and variable in node.args[1].free:
        yield Feature(make("mul", node.args[1], function("log", node.args[0])), "top")
    elif node.kind == "pow" and not 0 <= (integer_value(node.args[1]) or -1) < 20:
        yield from _factors(node.args[0], "dip")
    elif node.kind == "rel":
        yield Feature(minus(*node.args), "zero")
    elif node.kind == "func":
        yield from _function_features(node)


def _function_features(node: Node) -> Iterator[Feature]:
    last = node.args[-1]
    if node.name == "exp":
        yield Feature(last, "top")
    elif node.name in _POLES:
        yield Feature(function(_POLES[node.name], last), "zero")
    elif node.name in ("floor", "ceil", "mod"):
        argument = make("div", *node.args) if node.name == "mod" else last
        yield Feature(function("sin", make("mul", make("const", name="pi"), argument)), "zero")
    elif node.name in ("max", "min"):
        yield from (Feature(minus(a, b), "zero") for a, b in combinations(node.args, 2))
    elif node.name in ("erf", "erfc", "tanh", "sech", "atan", "normal"):
        yield Feature(last, "zero")
    for value in FUNCTIONS[node.name].singular:
        yield from _factors(minus(last, number(value)) if value else last, "dip")


def _factors(node: Node, kind: str) -> Iterator[Feature]:
    """The factors whose zeros are those of `node`."""
    if node.kind in ("group", "neg", "pow", "div") or (
        node.kind == "func" and node.name in ("sqrt", "abs")
    ):
        if node.args[0].kind != "const":
            yield from _factors(node.args[0], kind)
    elif node.kind == "mul":
        for factor in node.args:
            yield from _factors(factor, kind)
    elif not (node.kind == "func" and node.name == "exp") and not node.kinds & BINDERS:
        yield Feature(node, kind)


def oscillates(body: Node, variable: str) -> bool:
    return any(
        variable in node.free
        and (
            (node.kind == "func" and node.name in _OSCILLATING)
            or (
                node.kind in ("pow", "func")
                and any(n.name == "i" and n.kind == "const" for n in node.walk())
            )
        )
        for node in body.walk()
    )


def common_period(body: Node, variable: str, sampler: Callable[[Node], Sampler]) -> Value | None:
    """The period with which all the waves in `body` repeat, far out, if they have a short one."""
    slopes = []
    for node in body.walk():
        if variable in node.free and node.kind in ("pow", "func") and oscillates(node, variable):
            if node.name not in _OSCILLATING - {"airyai", "airybi"}:
                if node.kind == "pow" and variable not in node.args[1].free:
                    continue
                return None
            a, b, c = (acb(sampler(node.args[-1])(fmpq(x))) for x in (1, 2, 5))
            if (
                not (c - a - 4 * (b - a)).contains(0)
                or not (b - a).imag.is_zero()
                or (b - a).contains(0)
            ):
                return None
            slopes.append(abs(b - a))
    ratios = [_simple_rational_near(slope / slopes[0], arb(2) ** -60) for slope in slopes]
    if not slopes or any(ratio is None for ratio in ratios):
        return None
    turns = math.lcm(*(int(ratio.q) for ratio in ratios if ratio is not None))
    return acb(2 * arb.pi() * turns / slopes[0]) if turns * max(slopes) < 13 * slopes[0] else None


def is_benign(f: Sampler, kind: str, low: Value, high: Value) -> bool:
    """Whether ball arithmetic shows that the feature marks nothing on a finite interval."""
    try:
        with ctx.workprec(_SCAN_BITS):
            values = acb(f(acb(acb(low).real.union(acb(high).real))))
    except NoValue:
        return False
    if kind == "top":
        return bool(values.rad() < 20)
    return bool(values.abs_lower() > (values.abs_upper() / 50 if kind == "dip" else 0))


def grid(low: float, high: float, density: int) -> list[Value]:
    """Points inside an interval: evenly spread, and on every scale near its ends and near 0."""
    first, last = max(low, min(-40.0, high - 40)), min(high, max(40.0, low + 40))
    if math.isfinite(high - low):
        first, last = low, high
    points = {first + (last - first) * (k + 0.4142) / density for k in range(density)}
    scales = [1.37 * 4.0**k for k in range(-8, 1)]
    reach = [(last - first) * s / 4 for s in scales]
    points |= {end + sign * r for end in (first, last, 0.0) for sign in (1, -1) for r in reach}
    if not math.isfinite(high - low):
        points |= {end + s * 3.0**k for end, s in ((first, -1), (last, 1)) for k in range(1, 30)}
    return [acb(x) for x in sorted(points) if low < x < high]


def locate(f: Sampler, kind: str, places: list[Value]) -> list[Value]:
    """The places that a feature marks, from its values on a grid."""
    with ctx.workprec(_SCAN_BITS):
        samples = [(x, y) for x in places if (y := _height(f, x, kind)) is not None]
    found = []
    if kind != "top":
        found += [_root(f, a, b) for (a, p), (b, q) in pairwise(samples) if (p < 0) != (q < 0)]
    if kind != "zero":
        heights = [(x, y if kind == "top" else -abs(y)) for x, y in samples]
        lowest = min((y for _, y in heights), default=0)
        for k in range(1, len(heights) - 1):
            (a, p), (_, y), (b, q) = heights[k - 1 : k + 2]
            crosses = kind == "dip" and len({v < 0 for _, v in samples[k - 1 : k + 2]}) > 1
            if (
                p < y >= q
                and not crosses
                and (y - lowest > 20 if kind == "top" else y > lowest / 5)
            ):
                found.append(_summit(f, kind, a, b))
    if len(found) > MAX_LANDMARKS:
        raise Unknown("an integrand has too many jumps or peaks")
    return [x for x in found if x is not None]


def _height(f: Sampler, x: Value, kind: str) -> Value | None:
    try:
        value = acb(f(x))
    except NoValue:
        return None
    if kind == "dip" and not value.imag.contains(0):
        return abs(value).mid()
    return value.real.mid()


def _simple_rational_near(x: Value, distance: Value) -> Value | None:
    simple = rational(fraction(x).limit_denominator(10**6))
    return simple if abs(x - simple) <= distance else None


def _root(f: Sampler, a: Value, b: Value) -> Value | None:
    """A sign change to several times the working precision, by the Illinois method."""
    bits = 4 * ctx.prec
    with ctx.workprec(bits + 20):
        p, q = _height(f, a, "zero"), _height(f, b, "zero")
        close = arb(2) ** -bits * (abs(a) + abs(b))
        for step in range(bits):
            if p is None or q is None or p == q:
                break
            x = ((a + b) / 2 if step % 8 == 7 else (a * q - b * p) / (q - p)).mid()
            y = _height(f, x, "zero")
            settled = y is None or y == 0 or (step % 8 != 7 and abs(x - b) <= close)
            if settled or abs(a - b) <= close:
                b = x
                break
            a, p = (b, q) if (y < 0) != (q < 0) else (a, (p / 2).mid())  # type: ignore[operator]
            b, q = x, y
        simple = _simple_rational_near(b, close * 2**30)
        return b + acb(arb(0, close * 4)) if simple is None else simple


def _summit(f: Sampler, kind: str, a: Value, b: Value) -> Value | None:
    """The top of a peak, where the slope changes sign."""

    def slope(x: Value) -> Value:
        step = arb(2) ** -(ctx.prec // 3) * (abs(a) + abs(b)).mid()
        left, right = (acb(f((x + s * step).mid())) for s in (-1, 1))
        return right.real - left.real if kind == "top" else abs(left) - abs(right)

    # A split need not be at the very top, so a fixed precision serves.
    with ctx.workprec(_SCAN_BITS // 2):
        place = _root(slope, a, b)
    if place is None or type(place) is fmpq:
        return place
    return _simple_rational_near(place, 1e-30 * abs(place) + 1e-40) or place.mid()
