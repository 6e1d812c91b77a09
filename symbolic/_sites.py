"""Places in the author's LaTeX, and changes to them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ._latex.spelling import SUPERSCRIPTS
from ._tree import Node, Span

Change = tuple[Span, str]


@dataclass(frozen=True)
class Edit:
    cost: float
    changes: tuple[Change, ...]
    shown: Span | None = None  # the part to quote, when it is more than what changes
    restricts: bool = False  # it changes where the claim is said to hold

    @property
    def span(self) -> Span:
        starts, ends = zip(*(span for span, _ in self.changes), strict=True)
        return self.shown or (min(starts), max(ends))

    def apply(self, tex: str) -> str:
        for (start, end), text in sorted(self.changes, reverse=True):
            before, after = tex[:start], tex[end:]
            text += " " * bool(re.search(r"\\[a-zA-Z]+$", text) and after[:1].isalpha())
            gap = " " * bool(re.search(r"\\[a-zA-Z]+$", before) and (text + after)[:1].isalpha())
            tex = before + gap + text + after
        return tex

    def describe(self, tex: str) -> str:
        if self.shown is None and len(self.changes) > 1:
            pairs = (
                f"{tex[a:b] or 'nothing'} → {text or 'nothing'}"
                for (a, b), text in sorted(self.changes)
            )
            return ", ".join(dict.fromkeys(pairs))
        start, end = self.span
        corrected = self.apply(tex)
        new = corrected[start : end + len(corrected) - len(tex)].strip()
        return (
            f"{tex[start:end].strip()} → {new or 'nothing'}"
            if start < end
            else "add " + new.replace(r", \quad ", "the condition ")
        )

    def joined(self, other: Edit) -> Edit | None:
        spans = [(a, b) for a, _ in self.changes for b, _ in other.changes]
        if any(
            a[0] <= b[1] and b[0] <= a[1] and (a[1] != b[0] != b[1] != a[0] or a[0] == b[0])
            for a, b in spans
        ):
            return None
        return Edit(
            self.cost + other.cost,
            self.changes + other.changes,
            None,
            self.restricts or other.restricts,
        )


@dataclass(frozen=True)
class Site:
    """A node that has a place in the text, with what surrounds it."""

    tex: str
    node: Node
    span: Span
    parent: Site | None
    position: int
    names: tuple[str, ...]  # the symbols that mean something here

    @property
    def text(self) -> str:
        return self.tex[self.span[0] : self.span[1]]

    @property
    def within(self) -> str:
        return self.parent.node.kind if self.parent else "rel"

    @property
    def is_binding(self) -> bool:
        return (
            self.parent is not None
            and self.position == 0
            and (self.parent.node.binds(0) or self.within == "antiderivative")
        )

    @property
    def is_delimited(self) -> bool:
        """Whether a sum can stand here without brackets of its own."""
        parent = self.parent.node if self.parent else None
        if parent is None or parent.kind in ("rel", "group", "cases", "call"):
            return True
        if parent.kind == "div":
            return parent.name in ("frac", "stacked")
        if parent.kind == "func":
            return self.tex[: self.span[0]].rstrip()[-1:] in "({[,;|" or self.tex[
                : self.span[0]
            ].rstrip().endswith(("floor", "ceil"))
        return (parent.kind == "pow" and self.position == 1) or (
            parent.binds(0) and self.position > 1
        )

    @property
    def is_unbraced(self) -> bool:
        """Whether it is a one-token argument of TeX, as the 2 in x^2."""
        before = self.tex[: self.span[0]].rstrip()
        if before.endswith(("^", "_", "frac", "sqrt", "binom")):
            return True
        is_second = (
            self.parent is not None
            and self.position == 1
            and self.parent.node.name in ("frac", "binomial")
        )
        return is_second and not before.endswith(("{", "choose", "\\\\"))

    def edit(self, cost: float, text: str) -> Edit:
        if self.text[:1] in SUPERSCRIPTS:
            text = "^{" + text.translate(str.maketrans(SUPERSCRIPTS)) + "}"
        elif self.is_unbraced and not re.fullmatch(r"\w|\\[a-zA-Z]+", text):
            text = f"{{{text}}}"
        return Edit(cost, ((self.span, text),))

    def as_sum(self, cost: float, text: str) -> Edit:
        return self.edit(cost, text if self.is_delimited or self.within == "add" else f"({text})")

    def children(self) -> list[Site]:
        node = self.node
        bound = (node.args[0].name,) if node.binds(0) and "#" not in node.args[0].name else ()
        found = []
        for position, arg in enumerate(node.args):
            names = (
                tuple(dict.fromkeys((*bound, *self.names))) if node.binds(position) else self.names
            )
            site = Site(self.tex, arg, arg.span or self.span, self, position, names)
            found += [site] if arg.span else site.children()
        return found

    def walk(self) -> Iterator[Site]:
        yield self
        for child in self.children():
            yield from child.walk()


def juxtapose(*texts: str) -> str:
    joined = texts[0]
    for text in texts[1:]:
        needs_gap = re.search(r"\\[a-zA-Z]+$", joined) and text[0].isalpha()
        joined += (r" \cdot " if text[0].isdigit() else " " if needs_gap else "") + text
    return joined


def times(site: Site, factor: str, cost: float) -> Edit:
    """Multiply the text at `site` by `factor`, where an author would put it."""
    node, text = site.node, site.text
    if node.kind == "neg" and (inner := site.children()):
        return times(inner[0], factor, cost)
    if text == "1":
        return site.edit(cost - 0.1, factor)
    if node.kind == "add":
        return site.edit(cost + 0.1, juxtapose(factor, f"({text})"))
    if node.kind == "num" and factor.isdigit() and text.isdecimal():
        return site.edit(cost, str(int(text) * int(factor)))
    if number := re.match(r"\d[\d.]*(?![\d.]*[\^!])", text):
        rest = text[number.end() :]
        if factor.isdigit() and number.group().isdigit():
            return site.edit(cost, str(int(number.group()) * int(factor)) + rest)
        if not factor[0].isdigit():
            return site.edit(cost, juxtapose(number.group(), factor, *filter(None, [rest])))
    return site.edit(cost, juxtapose(factor, text))


def divided(site: Site, divisor: str, cost: float) -> Edit:
    node = site.node
    if node.kind == "neg" and (inner := site.children()):
        return divided(inner[0], divisor, cost)
    if node.name == "frac":
        return times(site.children()[1], divisor, cost)
    return site.edit(cost + 0.1, rf"\frac{{{site.text}}}{{{divisor}}}")


def root(tex: str, node: Node, names: Sequence[str]) -> Site:
    return Site(tex, node, node.span or (0, len(tex)), None, 0, tuple(names))
