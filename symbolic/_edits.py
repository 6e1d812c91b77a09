"""Slips of the pen, undone: small changes to the author's own LaTeX.

Each kind is one function in `KINDS`. A cost is in arbitrary units: a wrong sign costs 1, and a
less likely slip more.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from ._sites import Change, Edit, Site, divided, juxtapose, root, times
from ._tree import ITERATED, Node, Span

_LOOK_ALIKE_FUNCTIONS = (
    r"\sin \cos \tan", r"\sinh \cosh \tanh", r"\sin \sinh", r"\cos \cosh", r"\tan \tanh \cot \sec",
    r"\sec \csc", r"\arcsin \arccos \arctan", "erf erfc erfi", r"\log \exp", r"\ln \exp", "Re Im",
    r"\Re \Im", r"\max \min", r"\sum \prod", r"\Gamma \gamma", "J Y I K", "Ai Bi", "Si Ci",
)  # fmt: skip
_SCRIPT = r"\s*(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-zA-Z]+|\w)"
_BOUNDS = re.compile(rf"(?:(?<=\\int)|(?<=\\sum)|(?<=[|\]]))_{_SCRIPT}\s*\^{_SCRIPT}")
_OTHER_RELATIONS = {
    "<": (">", r"\le"), ">": ("<", r"\ge"), "<=": (r"\ge", "<"), ">=": (r"\le", ">"),
}  # fmt: skip


def _sign(site: Site) -> Iterator[Edit]:
    node, (start, end) = site.node, site.span
    follows_term = site.within == "add" and site.position > 0
    whole = (
        site.parent.span
        if site.parent and site.within == "add" and len(site.parent.text) < 16
        else site.span
    )
    opening = site.parent.span[0] if site.parent else 0
    if node.kind == "neg" and site.text[0] in "-−":
        # A term that a bar evaluates keeps its sign inside the bar.
        is_evaluated = site.parent is not None and site.parent.node.name == "evaluated"
        follows_term |= is_evaluated and site.tex[:start].rstrip()[-1:] not in "=([{."
        yield Edit(1, (((start, start + 1), "+" * follows_term),), whole)
    elif follows_term and (plus := site.tex.rfind("+", opening, start)) >= 0:
        yield Edit(1, (((plus, plus + 1), "-"),), (min(plus, whole[0]), max(end, whole[1])))
    elif (site.is_delimited and node.kind != "add") or site.within == "add":
        yield site.edit(1.35 if site.within in (*ITERATED, "int") else 1.05, "-" + site.text)


def _symbol(site: Site) -> Iterator[Edit]:
    node = site.node
    if site.is_binding or node.kind not in ("sym", "num"):
        return
    for name in site.names:
        if name != node.name:
            yield site.edit(1.1 if node.kind == "sym" else 1.6, name)
    if node.kind == "sym":
        yield from (site.edit(1.7, text) for text in ("1", "2", "0", r"\pi"))


def _number(site: Site) -> Iterator[Edit]:
    if site.node.kind == "const" or site.text == r"\infty":
        yield from (
            site.edit(1.5, text) for text in ("0", "1", r"-\infty") if site.text == r"\infty"
        )
    if site.node.kind != "num" or not site.node.name.isdigit():
        return
    value = int(site.node.name)
    options = {value + 1: 1.1, value - 1: 1.1}
    for other in (2 * value, value / 2, value + 2, value - 2, *(range(10) if value < 10 else ())):
        options.setdefault(int(other), 1.3 if other in (2 * value, value / 2) else 1.4)
    # Nobody writes n+0 or 1x: such a repair is a dropped term or factor.
    idle = {"add": (0,), "neg": (0,), "mul": (0, 1), "pow": (0, 1) * site.position}.get(
        site.within, ()
    )
    yield from (
        site.edit(cost, str(n)) for n, cost in options.items() if 0 <= n != value and n not in idle
    )
    if site.within in ("int", "sum") and site.position > 1:
        yield from (site.edit(1.4, text) for text in (r"\infty", r"-\infty", "-1"))


def _off_by_one(site: Site) -> Iterator[Edit]:
    node = site.node
    is_slot = site.is_delimited and site.within not in ("rel", "cases")
    if site.is_binding or node.kind in ("num", "const") or not (is_slot or node.kind == "sym"):
        return
    if site.within == "add" or (node.kind == "add" and node.args[-1].bare.kinds <= {"num", "neg"}):
        return
    cost = 1.25 if is_slot else 1.45
    yield from (site.as_sum(cost, site.text + step) for step in ("+1", "-1"))
    if node.kind == "sym":
        yield site.as_sum(1.7, "1-" + site.text)


def _dropped(site: Site) -> Iterator[Edit]:
    """An extra term, factor, power or function."""
    node, parts = site.node, site.children()
    if node.kind in ("add", "mul") and len(parts) == len(node.args):
        for k, part in enumerate(parts):
            gone = (parts[k - 1].span[1], part.span[1]) if k else (part.span[0], parts[1].span[0])
            cost = 1.1 if part.text.lstrip("-") == "1" else 1.4 + min(0.4, 0.03 * part.node.size)
            if part.node.kind != "one":
                yield Edit(cost, ((gone, ""),), site.span if len(site.text) < 24 else None)
    elif node.kind in ("pow", "div", "func") and parts:
        kept = parts[-1] if node.kind == "func" else parts[0]
        cost = 1.35 if node.kind == "pow" else 1.6
        yield (
            site.as_sum(cost, kept.text) if kept.node.kind == "add" else site.edit(cost, kept.text)
        )
    if site.within == "div" and site.position == 0 and node.kind not in ("mul", "num"):
        yield site.edit(1.5, "1")


def _factor(site: Site) -> Iterator[Edit]:
    if site.is_binding or not (site.is_delimited or site.within in ("add", "int", "sum", "func")):
        return
    if site.within == "add":
        digits = sorted(set(re.findall(r"(?<![\d.^_])[3-9](?![\d.])", site.tex)))
        yield from (times(site, digit, 1.65) for digit in digits[:3])
    for name in (*site.names, "2", r"\pi", "i"):
        yield times(site, name, 1.5 + 0.1 * (name == "i"))
        factors = site.node.args if site.node.kind == "mul" else (site.node,)
        if site.within != "div" and all(factor.name != name for factor in factors):
            yield divided(site, name, 1.55)


def _power(site: Site) -> Iterator[Edit]:
    node = site.node
    if site.is_binding or (site.within == "pow" and site.position == 0):
        return
    if node.kind in ("sym", "group", "const") or (node.kind == "num" and site.text != "1"):
        powers = {"2": 1.35, "3": 1.7, "{-1}": 1.7} | dict.fromkeys(
            (f"{{{n}}}" if len(n) > 1 else n for n in site.names), 1.65
        )
        yield from (site.edit(cost, f"{site.text}^{power}") for power, cost in powers.items())
    elif node.kind == "func" and (
        command := re.match(r"\\(?!sqrt|binom|left|lfloor)[a-zA-Z]+(?![\^a-zA-Z])", site.text)
    ):
        yield site.edit(1.35, command.group() + "^2" + site.text[command.end() :])


def _wrapped(site: Site) -> Iterator[Edit]:
    """A missing function."""
    node, text = site.node, site.text
    if site.is_binding or node.kind in ("one", "neg") or text in ("0", "1"):
        return
    yield site.edit(1.7, f"|{text}|")
    yield site.edit(1.7, rf"\sqrt{{{text}}}")
    if node.kind in ("sym", "group"):
        yield site.edit(1.6, text + "!")
    if site.is_delimited or site.within in ("add", "mul", "neg"):
        for command in (r"\ln" if r"\ln" in site.tex else r"\log", r"\exp", r"\Gamma"):
            bare = node.kind in (*ITERATED, "group") or (
                node.name == "frac" and command != r"\Gamma"
            )
            yield site.edit(1.75, command + (text if bare else f"({text})"))


def _function(site: Site) -> Iterator[Edit]:
    head = re.match(r"(?:\\operatorname\{|\\mathrm\{)?(\\?[a-zA-Z]+)", site.text)
    if site.node.kind not in ("func", *ITERATED) or not head:
        return
    span = (site.span[0] + head.start(1), site.span[0] + head.end(1))
    for group in map(str.split, _LOOK_ALIKE_FUNCTIONS):
        if head.group(1) in group:
            yield from (Edit(1.25, ((span, other),)) for other in group if other != head.group(1))


def _fraction(site: Site) -> Iterator[Edit]:
    parts = site.children()
    if (
        site.node.kind == "mul"
        and len(parts) > 1
        and parts[-1].node.kind in ("sym", "num", "group")
    ):
        yield Edit(1.4, (((parts[-2].span[1], parts[-1].span[0]), "/"),), site.span)
    if len(parts) != 2 or not (site.node.kind in ("div", "pow") or site.node.name == "binomial"):
        return
    top, bottom = parts
    swapped = top.edit(0, bottom.text).changes + bottom.edit(0, top.text).changes
    yield Edit(1.35 if site.node.kind == "div" else 1.7, swapped, site.span)
    if site.node.name != "frac":
        return
    for source, target in ((top, bottom), (bottom, top)):
        factors = source.children() if source.node.kind == "mul" else [source]
        for factor in factors:
            rest = (
                juxtapose("", *(f.text for f in factors if f is not factor)).removeprefix(
                    r" \cdot "
                )
                or "1"
            )
            moved = f"({factor.text})" if factor.node.kind == "add" else factor.text
            yield Edit(
                1.45, source.edit(0, rest).changes + times(target, moved, 0).changes, site.span
            )


def _brackets(site: Site) -> Iterator[Edit]:
    node, parts = site.node, site.children()
    if node.kind == "group" and parts and parts[0].node.kind in ("add", "mul", "neg", "div"):
        yield site.edit(1.45, parts[0].text)
    if (
        node.kind == "mul"
        and parts
        and parts[-1].node.kind == "pow"
        and (power := parts[-1].children())
    ):
        for first in parts[:-1]:
            yield _bracketed(first.span[0], power[0].span[1], site.span)
    if node.kind != "add":
        return

    def cuts(term: Site, end: int) -> list[int]:
        inner = term.children()[0] if term.node.kind == "neg" and term.children() else term
        return [f.span[end] for f in (inner.children() if inner.node.kind == "mul" else [inner])]

    for first, last in combinations(parts[:8], 2):
        for start in cuts(first, 0):
            for end in cuts(last, 1):
                if (start, end) != (first.span[0], last.span[1]):
                    yield _bracketed(start, end, site.span)
    for term in parts:
        inner = (
            term.children()[-1] if term.node.kind in ("mul", "neg") and term.children() else term
        )
        closer = re.search(r"(\\right)?[)\]]$", inner.text)
        if closer and term is not parts[-1]:
            gone = (inner.span[0] + closer.start(), inner.span[1])
            later = parts[parts.index(term) + 1].span[1]
            yield Edit(1.5, ((gone, ""), ((later, later), closer.group())), site.span)


def _bracketed(start: int, end: int, shown: Span) -> Edit:
    return Edit(1.45, (((start, start), "("), ((end, end), ")")), shown)


def _swapped(site: Site) -> Iterator[Edit]:
    """Two operands in the wrong order."""
    node, parts = site.node, site.children()
    if node.kind == "add" and len(parts) == 2 and parts[1].node.kind == "neg" != parts[0].node.kind:
        yield site.edit(1.2, f"{parts[1].text[1:].strip()}-{parts[0].text}")
    elif node.kind in ("call", "func", "int"):
        operands = [part for part in parts if node.kind != "int" or part.position > 1]
        for a, b in combinations(operands[:5], 2):
            yield Edit(1.35, a.edit(0, b.text).changes + b.edit(0, a.text).changes)


def _throughout(site: Site) -> Iterator[Edit]:
    """One symbol for another, or two exchanged, everywhere in a side, a sum or a fraction."""
    if site.parent is not None and site.node.kind not in ("div", "sum", "int"):
        return
    uses = [s for s in site.walk() if s.node.kind == "sym" and not s.is_binding]
    counts = Counter(use.node.name for use in uses)
    reach = {name for use in uses for name in use.names}

    def renamed(mapping: dict[str, str]) -> tuple[Change, ...]:
        return tuple(
            {
                u.span: u.edit(0, mapping[u.node.name]).changes[0]
                for u in uses
                if u.node.name in mapping
            }.values()
        )

    for name in (name for name, count in counts.items() if count > 1):
        yield from (Edit(1.3, renamed({name: other})) for other in sorted(reach - {name}))
    for a, b in combinations(sorted(counts), 2):
        yield Edit(1.5, renamed({a: b, b: a}))


KINDS: tuple[Callable[[Site], Iterator[Edit]], ...] = (
    _sign, _symbol, _number, _off_by_one, _dropped, _factor, _power, _wrapped, _function,
    _fraction, _brackets, _swapped, _throughout,
)  # fmt: skip


def edits_within(
    side: Site, kinds: Sequence[Callable[[Site], Iterator[Edit]]] = KINDS
) -> Iterator[Edit]:
    seen = set()
    for site in side.walk():
        if (site.span, site.node.kind) not in seen and site.node.kind not in ("rel", "in", "one"):
            seen.add((site.span, site.node.kind))
            for kind in kinds:
                yield from kind(site)


def copied_bounds(side: Site, other: Site) -> Iterator[Edit]:
    """Both bounds of an integral, a sum or a bar, as the other side has them."""
    offered = dict.fromkeys(found[0] for found in _BOUNDS.finditer(other.text))
    for found in _BOUNDS.finditer(side.tex, *side.span):
        yield from (Edit(1.6, ((found.span(), text),)) for text in offered if text != found[0])


def relation_edits(tex: str, relation: Node) -> Iterator[Edit]:
    if relation.span is None:
        return
    if relation.kind == "monotone":
        text = tex[slice(*relation.span)]
        turned = (
            text.replace("increasing", "decreasing")
            if "increasing" in text
            else text.replace("decreasing", "increasing")
        )
        yield Edit(1, ((relation.span, turned),))
    elif relation.kind == "rel":
        for cost, other in zip((1.15, 1.05), _OTHER_RELATIONS.get(relation.name, ()), strict=False):
            yield Edit(cost, ((relation.span, other),))


def condition_edits(tex: str, conditions: Node) -> Iterator[Edit]:
    """Changes to the conditions printed after a formula."""
    for node in conditions.walk():
        found: list[Edit] = list(relation_edits(tex, node))
        if node.kind == "num" and node.span and node.name.isdigit():
            found += [
                root(tex, node, ()).edit(0.9 + abs(s) / 20, str(int(node.name) + s))
                for s in (1, -1, 2)
            ]
        elif node.kind == "set" and node.span and (narrower := {"C": "R", "R": "Z"}.get(node.name)):
            found.append(Edit(0.95, ((node.span, rf"\mathbb{{{narrower}}}"),)))
        yield from (Edit(edit.cost, edit.changes, restricts=True) for edit in found)


def added_condition(tex: str, condition: str, cost: float) -> Edit:
    end = len(tex.rstrip(" .,;\n"))
    return Edit(
        cost, (((end, end), rf", \quad {condition}" if end else condition),), restricts=True
    )
