"""What one side of a step is, as far as its text shows."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from ...symbolic._errors import InputError, ReadError
from ...symbolic._latex import formulas
from ...symbolic._latex.lexer import tokenise
from ...symbolic._latex.randomness import is_random
from ...symbolic._tree import Node
from .._reading import context_for

_NOT_COVERED = (
    (r"(?<![a-zA-Z\\])(?:[Oo]|\\mathcal\s*\{?O\}?)(?:_\w)?\s*(?:\\[a-zA-Z]+\s*)?\(", "asymptotic"),
    (r"(?<![a-zA-Z\\^_])[a-zA-Z]+\d", "in a computer's notation"),
    (r"\d[eE][-+]?\d+(?![\w^])", "in a computer's notation"),
    (r"\\(?:[pb]?mod|pod)\b.*|\bmod\b", "modular"),
    (
        r"\\(?:vec|boldsymbol|boldmath|bf|pmb|bm|top|intercal|otimes|nabla|[lr]?Vert)\b|\\\||\\mathbf\s*\{?(?!1|[EP]\b)"
        r"|(?:[a-zA-Z]|[A-Z][^()]*\))\s*\^\s*\{?\s*(?:\\(?:mathrm|mathsf|text)\s*\{?)?T\b"
        r"|(?<![a-zA-Z\\])[A-D]\)?\s*\^\s*\{\s*-1\s*\}",
        "about vectors or matrices",
    ),
)
# An upper bound T is no transpose, and these names have digits by right.
_HARMLESS = re.compile(
    r"(?:log1p|expm1|atan2)|\\(?:int|sum|prod)(?:\\limits)?\s*_\s*(?:\{[^{}]*\}|\\?\w+)\s*\^|\be\s*\^"
)


@dataclass(frozen=True)
class Side:
    tree: Node | None
    obstacle: str = ""  # why there is no tree

    @property
    def random(self) -> frozenset[str]:
        """Its probabilities and expectations, each of which is read as one unknown number."""
        return frozenset(filter(is_random, self.tree.free if self.tree else ()))

    @property
    def name(self) -> str | None:
        """What it names, if it is no more than a name such as x, f(x), p^M or SSE."""
        tree = self.tree
        if (
            tree
            and tree.kind == "pow"
            and tree.args[1].kind == "sym"
            and tree.args[1].name.isupper()
        ):
            return None if tree.args[0].kind not in ("sym", "call") else f"{tree.args[0].name}^"
        if tree and tree.kind == "mul" and all(re.fullmatch("[A-Z]", a.name) for a in tree.args):
            return "".join(letter.name for letter in tree.args)
        if tree and tree.kind == "call" and all(arg.kind == "sym" for arg in tree.args):
            return tree.name
        return tree.name if tree and tree.kind == "sym" else None


@lru_cache(maxsize=8192)
def read_side(tex: str, assume: tuple[str, ...] = (), define: tuple[str, ...] = ()) -> Side:
    rest = _HARMLESS.sub(" ", tex)
    for pattern, kind in _NOT_COVERED:
        if re.search(pattern, rest) and (kind != "modular" or "bmod" not in tex):
            return Side(None, f"it is {kind}")
    try:
        scope = context_for(assume, define, (), True).scope.with_hints([tokenise(tex)])
        return Side(formulas.read_expression(tex, scope))
    except InputError as error:
        return Side(None, unread(error))
    except RecursionError:
        return Side(None, "it is nested too deeply")


def unread(error: InputError) -> str:
    cause = error.cause if isinstance(error, ReadError) else str(error)
    return cause if cause.startswith("it needs") else f"it is not read: {cause}"
