"""A summand as a polynomial times a standard kernel."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from .operators import Expr
from .terms import Geometric, Term, split

if TYPE_CHECKING:
    pass


MAX_PEELED = 12


@dataclass
class Summand:
    """polynomial(k) · ratio^k · Π base^power"""

    polynomial: Expr
    ratio: Expr
    powers: dict[Expr, Expr]

    def kernel(self, index: Expr) -> Expr:
        return self.ratio**index * sp.Mul(*(base**power for base, power in self.powers.items()))


def partial_fractions(term: Term, index: Expr, facts: Expr) -> list[Term]:
    rational = {b: p for b, p in term.powers.items() if p.is_Integer and b.is_polynomial(index)}
    poles = [base for base, power in rational.items() if power < 0]
    if not poles or len(rational) < 2 or any(isinstance(b, sp.gamma) for b in term.powers):
        return [term]
    if any(base.free_symbols != {index} for base in poles):
        return [term]
    rest = Term(
        term.constant, term.exponent, {b: p for b, p in term.powers.items() if b not in rational}
    )
    parts = sp.Add.make_args(sp.apart(Term(powers=rational).kernel(), index))
    return [rest * piece for part in parts for piece in split(part, index, facts)]


def summand_of(term: Term, index: Expr) -> Summand:
    linear = sp.expand(term.exponent).coeff(index, 1)
    linear = linear if index not in linear.free_symbols else sp.S.Zero
    summand = Summand(sp.S.One, sp.exp(linear), {})
    if (rest := sp.expand(term.exponent - linear * index)) != 0:
        summand.powers[sp.exp(rest)] = sp.S.One
    for base, power in term.powers.items():
        if isinstance(base, Geometric):
            summand.ratio *= base.args[0] ** power
        elif power.is_Integer and power > 0 and base.is_polynomial(index):
            summand.polynomial *= base**power
        else:
            summand.powers[base] = power
    summand.ratio = sp.factor(summand.ratio)
    _merge_gammas(summand, index)
    return summand


def _merge_gammas(summand: Summand, index: Expr) -> None:
    """Leave one gamma function for each class of arguments that differ by integers."""
    powers = summand.powers

    def gammas() -> list[Expr]:
        return sorted(
            (b for b in powers if isinstance(b, sp.gamma) and powers[b].is_Integer),
            key=sp.default_sort_key,
        )

    def multiply(base: Expr, power: Expr) -> None:
        powers[base] = powers.get(base, sp.S.Zero) + power
        if powers[base] == 0:
            del powers[base]

    for first in gammas():
        for second in gammas():
            gap = sp.expand(first.args[0] - second.args[0])
            if first in powers and gap.is_Integer and 0 < gap <= MAX_PEELED:
                # Numerators move down and denominators up, so that only polynomials arise.
                moved, kept = (first, second) if powers[first] > 0 else (second, first)
                power = powers.pop(moved)
                multiply(kept, power)
                for step in range(gap):
                    count = power if moved == first else -power
                    if count > 0:
                        summand.polynomial *= (second.args[0] + step) ** count
                    else:
                        multiply(second.args[0] + step, count)
    for _ in range(MAX_PEELED):
        poles = [
            b for b in powers if powers[b].is_Integer and powers[b] < 0 and b.is_polynomial(index)
        ]
        for pole in poles:
            if sp.rem(sp.expand(summand.polynomial), pole, index) == 0:
                summand.polynomial = sp.quo(sp.expand(summand.polynomial), pole, index)
                multiply(pole, 1)
                continue
            for gamma in gammas():
                step = 1 if powers[gamma] < 0 else -1
                scale = sp.cancel((gamma.args[0] + min(step, 0)) / pole)
                if scale.is_Rational:
                    multiply(gamma, step)
                    multiply(sp.gamma(gamma.args[0] + step), -step)
                    multiply(pole, 1)
                    summand.polynomial *= scale
                    break


def standard_position(summand: Summand, index: Expr, may_reflect: bool) -> tuple[int, Expr]:
    """(d, s) such that k → d·k + s gives the kernel's leading argument its standard form."""
    choices = []
    for base, power in summand.powers.items():
        is_gamma = isinstance(base, sp.gamma)
        if isinstance(base, sp.Sum):
            places = [base.limits[-1][2] + 1]
        elif base.is_polynomial(index):
            places = [base]
        else:
            calls = sorted(base.atoms(sp.Function), key=sp.default_sort_key)
            places = [arg for call in calls for arg in call.args if isinstance(arg, sp.Expr)]
        for place in places:
            if not (index in place.free_symbols and place.is_polynomial(index)):
                continue
            slope, offset = (sp.expand(place).coeff(index, n) for n in (1, 0))
            offset -= int(is_gamma)
            if (
                sp.degree(place, index) > 1
                or not slope.is_Integer
                or (slope < 0 and not may_reflect)
            ):
                continue
            whole = sum(
                t for t in sp.Add.make_args(offset / slope) if t.is_integer and not t.is_Rational
            )
            whole += math.floor(
                (offset / slope).as_coeff_Add(rational=True)[0] * sp.sign(slope)
            ) * sp.sign(slope)
            rank = (
                slope < 0,
                not (is_gamma and power.is_negative),
                abs(slope),
                len(offset.free_symbols),
            )
            choices.append(
                (
                    tuple(map(int, map(bool, rank[:2]))) + rank[2:],
                    sp.default_sort_key(place - place.as_coeff_Add()[0]),
                    int(sp.sign(slope)),
                    -whole,
                )
            )
    if not choices:
        return 1, sp.S.Zero
    _, _, direction, shift = min(choices, key=lambda choice: choice[:2])
    return direction, shift


def moved(summand: Summand, index: Expr, direction: int, shift: Expr) -> Summand:
    change = {index: direction * index + shift}

    def move(expr: Expr) -> Expr:
        return _expand_arguments(expr.xreplace(change))

    powers = {move(base): move(power) for base, power in summand.powers.items()}
    return Summand(summand.polynomial.xreplace(change), summand.ratio**direction, powers)


def _expand_arguments(expr: Expr) -> Expr:
    if isinstance(expr, sp.Function) and all(isinstance(arg, sp.Expr) for arg in expr.args):
        return expr.func(*(sp.expand(arg, deep=False) for arg in expr.args))
    return sp.expand(expr) if expr.is_polynomial() else expr
