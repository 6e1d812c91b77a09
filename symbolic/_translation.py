"""A syntax tree as a SymPy expression. No text reaches SymPy's own parser."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp
from flint import fmpq

from ._context import Context, at_infinity
from ._functions import FUNCTIONS, apply_form
from ._problem import Domain, unknown_calls
from ._rules.facts import Facts
from ._rules.operators import (
    Approach,
    At,
    Derived,
    Expr,
    Probability,
    Stieltjes,
    Stuck,
    binder,
    loop,
)
from ._tree import INFINITY, TRUE, Node, conjuncts

Bindings = Mapping[str, Expr]
_CONSTANTS = {"pi": sp.pi, "e": sp.E, "i": sp.I, "gamma": sp.EulerGamma, "inf": sp.oo}
_RELATIONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
_OPERATIONS: dict[str, Any] = {
    "add": sp.Add, "mul": sp.Mul, "pow": sp.Pow, "neg": lambda x: -x, "div": lambda a, b: a / b,
    "group": lambda x: x, "one": lambda: sp.S.One, "true": lambda: sp.true, "and": sp.And,
    "or": sp.Or, "not": sp.Not, "implies": sp.Implies, "iff": sp.Equivalent,
}  # fmt: skip
_SIDES = {"+": 1, "-": -1, "": 0}
_KINDS = {"integer": {"integer": True}, "real": {"real": True}, "complex": {}}


class Translator:
    """Symbols know only whether they are integer or real. Their signs are in the `Facts`.

    Definitions stay folded, as functions of their parameters and of every other symbol that
    they use, so that substituting into them is sound. `unfold` opens one.
    """

    def __init__(
        self, context: Context, domains: Mapping[str, Domain], element_rules: tuple[Node, ...] = ()
    ) -> None:
        self.context, self.domains, self.element_rules = context, domains, element_rules
        self.known_facts: dict[tuple[Expr, ...], Facts] = {}
        self._unfolded: dict[tuple[Expr, Facts], Expr] = {}
        self._complex_families = {
            part.args[0].name
            for part in context.assumptions
            if part.kind == "in" and part.args[0].kind == "call" and part.args[1].name == "C"
        }

    def symbol(self, name: str) -> Expr:
        return sp.Symbol(name, **_KINDS[self.domains.get(name, "real")])

    def facts(self, assumptions: tuple[Node, ...] = ()) -> Facts:
        facts = Facts(self)
        for assumption in sorted(assumptions, key=lambda node: node.size):
            try:
                facts = facts.assuming(self.translate(assumption, facts))
            except Stuck:
                continue  # leaving an assumption out only makes a proof harder
        return facts

    def translate(self, node: Node, facts: Facts, bound: Bindings | None = None) -> Expr:
        bound = bound or {}
        kind = node.kind
        if kind == "num":
            return sp.Rational(node.value.numerator, node.value.denominator)
        if kind == "const":
            return _CONSTANTS[node.name]
        if kind == "sym":
            if node.name in self.context.definitions and node.name not in bound:
                return self.call(node.name, [], bound)
            return bound[node.name] if node.name in bound else self.symbol(node.name)
        if kind == "call" and INFINITY in node.args:
            return self.translate(at_infinity(node), facts, bound)
        if hasattr(self, "_" + kind):
            return getattr(self, "_" + kind)(node, facts, bound)
        if kind not in (*_OPERATIONS, "func", "call", "rel"):
            raise Stuck(f"there is no rule for {kind}")
        args = [self.translate(arg, facts, bound) for arg in node.args]
        if kind == "func":
            return self._builtin(node.name, args)
        if kind == "call":
            return self.call(node.name, args, bound)
        if kind == "rel":
            if node.name not in _RELATIONS or any(arg.has(sp.nan, sp.zoo) for arg in args):
                raise Stuck("this relation has no exact meaning")
            return _RELATIONS[node.name](*args, evaluate=False)
        if kind == "pow" and args[0].is_number and args[1].is_number and abs(args[1]) > 10**5:
            raise Stuck("a power is too large to write out")
        return _OPERATIONS[kind](*args)

    def _builtin(self, key: str, args: list[Expr]) -> Expr:
        entry = FUNCTIONS[key]
        if entry.exact and all(arg.is_Rational for arg in args) and entry.sympy is None:
            value = entry.exact(*(fmpq(arg.p, arg.q) for arg in args))
            if value is not None:
                return sp.Integer(int(value.p))
        if entry.sympy is None:
            return sp.Function(key)(*args)
        return apply_form(entry.sympy, sp, *args)

    def call(self, name: str, args: list[Expr], bound: Bindings) -> Expr:
        if name in self.context.definitions:
            args += [bound.get(g, self.symbol(g)) for g in self.context.globals_of(name)]
            folded = sp.Function(name)(*args or [0])
            is_alias = name not in self.context.recursive and _is_abbreviation(
                self.context.definitions[name].body
            )
            return self.unfold(folded, Facts(self)) if is_alias else folded
        return sp.Function(name, real=None if name in self._complex_families else True)(*args)

    def is_folded(self, expr: Expr) -> bool:
        is_call = isinstance(expr, sp.core.function.AppliedUndef)
        return is_call and expr.func.__name__ in self.context.definitions

    def depth(self, call: Expr) -> int:
        """How many definitions deep the one behind `call` goes."""
        return self.context.depth(call.func.__name__)

    def element_facts(self, call: Expr, facts: Facts) -> list[Expr]:
        """What an assumption such as x_i > 0 says about this element."""
        found = []
        for rule in self.element_rules:
            pattern = unknown_calls([rule], self.context)[0]
            if pattern.name == call.func.__name__:
                indices = {
                    arg.name: value for arg, value in zip(pattern.args, call.args, strict=True)
                }
                found.append(self.translate(rule, facts, indices))
        return found

    def unfold(self, call: Expr, facts: Facts) -> Expr:
        name = call.func.__name__
        definition = self.context.definitions[name]
        names = [*definition.parameters, *self.context.globals_of(name)]
        facts = facts.about(call)
        if (call, facts) not in self._unfolded:
            values = dict(zip(names, call.args, strict=False))
            self._unfolded[call, facts] = self.translate(definition.body, facts, values)
        return self._unfolded[call, facts]

    def _in(self, node: Node, facts: Facts, bound: Bindings) -> Expr:
        element, letter = self.translate(node.args[0], facts, bound), node.args[1].name
        if letter == "C" or (element.is_integer if letter != "R" else element.is_real):
            return sp.true
        if letter == "Q":
            raise Stuck("there is no rule for rational numbers")
        return sp.Eq(
            sp.floor(element) if letter == "Z" else sp.re(element), element, evaluate=False
        )

    def _cases(self, node: Node, facts: Facts, bound: Bindings) -> Expr:
        branches = []
        for value, test in zip(node.args[::2], node.args[1::2], strict=True):
            condition = self.translate(test, facts, bound)
            if facts.proves(sp.Not(condition)):
                continue
            certain = facts.proves(condition)
            result = self.translate(value, facts.assuming(condition), bound)
            branches.append((result, sp.true if certain else condition))
            if certain:
                break
            facts = facts.assuming(sp.Not(condition))
        else:
            branches.append((sp.Function("undefined")(sp.Dummy()), sp.true))
        return branches[0][0] if len(branches) == 1 else sp.Piecewise(*branches, evaluate=False)

    def _sum(self, node: Node, facts: Facts, bound: Bindings) -> Expr:
        name, body, *ends, condition = node.args
        low, high = (self.translate(end, facts, bound) for end in ends)
        if not all(end.is_integer or end.is_infinite for end in (low, high)) or low == sp.oo:
            raise Stuck("the bounds of a sum are not integers")
        if (
            high.is_finite is not False
            and low.is_finite is not False
            and not facts.nonnegative(high - low + 1)
        ):
            # To SymPy a backward range counts negatively; to an author it is empty.
            high = sp.Max(high, low - 1, evaluate=not (high - low).free_symbols)
        index = sp.Dummy("k", integer=True)
        inside, inner = facts.within(index, low, high), {**bound, name.name: index}
        term = self.translate(body, inside, inner)
        if condition != TRUE:
            test = self.translate(condition, inside, inner)
            term = sp.Function("where")(
                term, sp.Piecewise((1, test), (0, True)), int(node.kind == "prod")
            )
        return loop(sp.Sum if node.kind == "sum" else sp.Product, term, index, low, high)

    _prod = _sum

    def _max(self, node: Node, facts: Facts, bound: Bindings) -> Expr:
        # Only its identity matters, so it is carried as a function of the sum of the same shape.
        return sp.Function(node.kind + " over", real=True)(self._sum(node, facts, bound))

    _min = _max

    def _int(self, node: Node, facts: Facts, bound: Bindings) -> Expr:
        name, body, *ends = node.args
        low, high = (self.translate(end, facts, bound) for end in ends[:2])
        if not all(end.is_infinite or facts.is_real(end) for end in (low, high)):
            raise Stuck("the path of an integral is not real")
        variable = sp.Dummy("x", real=True)
        inside, inner = facts.between(variable, low, high), {**bound, name.name: variable}
        integrand = self.translate(body, inside, inner)
        if node.kind == "int":
            return loop(sp.Integral, integrand, variable, low, high)
        integrator = self.translate(ends[2], inside, inner)
        return binder(
            Stieltjes, variable, integrand, integrator, low, high, int(node.name == "law")
        )

    _stieltjes = _int

    def _deriv(self, node: Node, facts: Facts, bound: Bindings) -> Expr:
        name, body, *rest = node.args
        point, *order = (self.translate(arg, facts, bound) for arg in rest)
        if node.kind == "limit" and point == sp.oo and is_counted(node):
            variable = sp.Dummy("n", integer=True)
        else:
            variable = sp.Dummy(
                "t", real=True if point.is_infinite or facts.is_real(point) else None
            )
        side = _SIDES.get(node.name, 0)
        inside = (
            facts.near(variable, point, side) if node.kind == "limit" else facts.at(variable, point)
        )
        inner = self.translate(body, inside, {**bound, name.name: variable})
        kind = {"deriv": Derived, "limit": Approach, "subs": At}[node.kind]
        return binder(kind, variable, inner, point, *(order or [side]))

    _limit = _subs = _deriv

    def _prob(self, node: Node, facts: Facts, bound: Bindings) -> Expr:
        return Probability(
            *(self.translate(part, facts, bound) for part in conjuncts(node.args[0]))
        )


def is_counted(limit: Node) -> bool:
    """Whether a limit at infinity runs through the integers."""
    return limit.args[0].name[0] in "ijklmnMN"


def _is_abbreviation(body: Node) -> bool:
    """A polynomial, times at most one call. Keeping it folded would only hide it from z3."""
    factors = [factor.bare for factor in (body.args if body.kind == "mul" else [body])]
    others = [f for f in factors if not f.kinds <= {"add", "mul", "neg", "group", "sym", "num"}]
    return [factor.kind for factor in others] in ([], ["call"])
