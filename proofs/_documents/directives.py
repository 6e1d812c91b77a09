"""What the user adds to a document: comments in it, and a claims file beside it."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...symbolic._context import Context
from ...symbolic._errors import InputError
from .._claims import Claim
from .traced import Traced

MAX_IN_FORCE = 200  # assumptions and definitions


@dataclass(frozen=True)
class Supplement:
    """What a claims file adds: to the whole document, and to displays by their labels."""

    assume: tuple[str, ...] = ()
    define: tuple[str, ...] = ()
    labelled: dict[str, Claim] = field(default_factory=dict)


class Directives:
    def __init__(self, supplement: Supplement) -> None:
        self.supplement = supplement
        self.assume, self.define = supplement.assume, supplement.define
        self.ignoring = False

    def obey(self, comment: Traced) -> None:
        """`comment` is the directive in its braces."""
        verb, *rest = comment.text[1:-1].split(None, 1) or [""]
        tex = "".join(rest).strip().strip("$")
        place = comment.place()
        if verb == "ignore":
            self.ignoring = True
        elif verb == "reset":
            self.assume, self.define = self.supplement.assume, self.supplement.define
        elif verb == "assume" and tex:
            self.assume = (*(other for other in self.assume if other != tex), tex)
        elif verb == "define" and tex:
            self.define = (*(other for other in self.define if _head(other) != _head(tex)), tex)
        else:
            raise InputError(f"{place}: a directive is assume TEX, define TEX, ignore or reset")
        if len(self.assume) + len(self.define) > MAX_IN_FORCE:
            raise InputError(f"{place}: at most {MAX_IN_FORCE} may be in force; use reset")
        try:
            Context(self.assume, self.define)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None


def _head(definition: str) -> str:
    return "".join(definition.partition("=")[0].split())
