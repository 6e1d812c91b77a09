"""Printed cells, and how they compare with computed values."""

from __future__ import annotations

import itertools
import math
import re
from dataclasses import dataclass
from fractions import Fraction

Number = Fraction | float  # a float is infinite
_NUMBER = re.compile(r"[-+]?(?:\d+\.?(\d*)|\.(\d+))(?:[eE]([-+]?\d{1,3}))?")
_INFINITIES = ("inf", "infinity", "∞", r"\infty", r"$\infty$")
# What text extraction or a scan takes one glyph for.
_LOOK_ALIKES = {
    "8": ("∞", "3", "6", "0"), "∞": ("8",), "00": ("∞",), "oo": ("∞",), "1": ("7",), "7": ("1",),
    "3": ("8",), "5": ("6",), "6": ("5", "8"), "0": ("8", "6"), "2": ("5",),
    "O": ("0",), "o": ("0",), "l": ("1",), "I": ("1",), "S": ("5",), "B": ("8",),
}  # fmt: skip


@dataclass(frozen=True)
class Printed:
    value: Number
    unit: Fraction  # of the last printed place

    def agrees(self, value: Number, whole: bool) -> bool:
        """Within one unit of the last place; an integer optimum must be the same integer."""
        if whole or math.isinf(self.value) or math.isinf(value):
            return value == self.value
        gap = Fraction(value) - Fraction(self.value)
        return abs(gap) <= self.unit * (1 + Fraction(1, 10**9))

    def conventions(self, value: Number) -> set[str]:
        excess = (Fraction(self.value) - Fraction(value)) / self.unit * (-1 if value < 0 else 1)
        fits = {
            "rounded": abs(excess) <= 0.5,
            "truncated": -1 < excess <= 0,
            "rounded up": 0 <= excess < 1,
        }
        return {name for name, fit in fits.items() if fit}


def parse(text: str) -> Printed | None:
    text = text.replace("−", "-").replace("–", "-").replace(" ", "")
    if text.lower().lstrip("+-") in _INFINITIES:
        return Printed(-math.inf if text[0] == "-" else math.inf, Fraction(1))
    found = _NUMBER.fullmatch(text) if len(text) < 200 else None
    if not found:
        return None
    decimals = len(found.group(1) or found.group(2) or "")
    return Printed(Fraction(text), Fraction(10) ** (int(found.group(3) or 0) - decimals))


def _reads_as(text: str, value: Number, whole: bool) -> bool:
    printed = parse(text)
    return printed is not None and printed.agrees(value, whole)


def transposition(text: str, value: Number, whole: bool) -> str | None:
    """The printed text with two neighbouring digits exchanged, if that is the value."""
    places = [k for k, character in enumerate(text) if character.isdigit()]
    for first, second in itertools.pairwise(places):
        characters = list(text)
        characters[first], characters[second] = text[second], text[first]
        if _reads_as(exchanged := "".join(characters), value, whole):
            return exchanged
    return None


def look_alike(text: str, value: Number, whole: bool) -> tuple[str, str] | None:
    """The glyph that was read, and the one that would give the value."""
    for seen, meant in _LOOK_ALIKES.items():
        # In the last decimal place, any error of a few units would pass for a glyph.
        places = [
            m
            for m in re.finditer(re.escape(seen), text)
            if m.end() < len(text) or "." not in text or not seen.isdigit()
        ]
        for glyph in meant if places else ():
            readings = [text[: m.start()] + glyph + text[m.end() :] for m in places]
            if any(
                _reads_as(reading, value, whole)
                for reading in (*readings, text.replace(seen, glyph))
            ):
                return seen, glyph
    return None
