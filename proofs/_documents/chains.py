"""Split a display into chains of sides and relations. Brackets are not entered."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ...symbolic._latex.spelling import CANONICAL, commands
from .traced import Braces, Traced

CHECKED = frozenset({"=", "<", ">", r"\le", r"\ge", r"\approx"})
_RELATIONS = CHECKED | commands(
    "sim to in notin ne equiv propto subset subseteq supset cong ll gg lesssim gtrsim asymp mapsto"
)
_ARROWS = commands("implies iff leftrightarrow longleftrightarrow Leftarrow impliedby therefore")
_WIDE = re.compile(r"\\q?quad\b|\\hfill\b|\\hspace\*?\s*\{[^{}-]*\}|(?:(?:\\[ ;:]|~)\s*){3,}")
_PIECE = re.compile(
    rf"{_WIDE.pattern}|"
    r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right)(?![a-z])\s*(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+"
    r"|\\\\\*?(?:\[[^\]]{0,20}\])?|\\.|:=|=:|<=|>=|.",
    re.DOTALL,
)
_OPENER = re.compile(r"[{(\[]$|\\(?:\{|begin\{|left(?![a-z])|langle$)")
_CLOSER = re.compile(r"[})\]]$|\\(?:\}|end\{|right(?![a-z])|rangle$)")
_SPACE = rf"(?:{_WIDE.pattern}|\\[,;:! ]|\\(?:display|text)style\b|\{{\}}|[\s~])"
_BLANK = re.compile(f"{_SPACE}*+")
_ALIGNMENT = re.compile(f"(?:&|{_SPACE})*+")
_OPERATOR = re.compile(r"[-+−]|\\(?:times|cdot|pm|mp)\b")
_ENDS_OPEN = re.compile(r"(?:[-+−/]|\\(?:times|cdot))$")
_RELATION = re.compile(
    r"[=<>≤≥≈]|\\(?:[lg]eq?|approx|simeq|equiv|sim|propto|neq?|coloneqq|overset|underset|stackrel)\b"
)
_TEXT = commands("text mbox textrm textit textbf textnormal intertext shortintertext hbox")
_ASIDES = (
    "where|for|if|when|whenever|with|let|provided|assuming|given|at|on|unless|iff|only|otherwise"
)
_REMARK = re.compile(
    rf"[\W\d]*(?:{_ASIDES}|and|or|so|then|thus|hence|but|by|from|since|as|because|using|which|i\.e)\b"
    rf"|\s*[(\[]|.*(?::|\b(?:{_ASIDES}))\s*$",
    re.IGNORECASE | re.DOTALL,
)
_ASIDE = re.compile(rf"\b(?:{_ASIDES})\b", re.IGNORECASE)
_PROVISO = re.compile(r"\b(?:if|iff|when|only|unless|provided|assuming|at)\b", re.IGNORECASE)
_CASE = re.compile(r"\b(?:if|for|when|otherwise|elsewhere|else)\b")
_MORE_OF_A_LIST = re.compile(r"-?\d+\s*(?:[,.]|$)")
_APPLIED = re.compile(r"[(\[_^]|\\left")
_INEQUALITY = re.compile(r"[^=]*[<>]|[^=]*\\[lg]e")
_ROW_END = re.compile(r"[.,]?\s*(?:\\\\|$)")
_RESUMED = re.compile(r"(?:[&\s]|\\q?quad|\\text\s*\{[^{}]*\})*+\\\\\s*&[&\s]*(?:\\q?quad\s*)*[-+]")
_MARKED = re.compile(r"\s*(?:\{\s*(\\[a-zA-Z]+|\S)\s*\}|(\\[a-zA-Z]+|[^{\s]))")
_CHANGES_MEANING = re.compile(r"[?!=]|\{\s*[dD]\s*\}|\\(?:to|rightarrow)\b|\bset\b")
_UNSURE_ROWS = "it is unclear whether a row goes on from the one above"


@dataclass(eq=False)
class Chain:
    """sides[0] relations[0] sides[1] ... The first side is empty if it goes on from elsewhere."""

    sides: list[Traced] = field(default_factory=list)
    relations: list[Traced] = field(default_factory=list)
    is_aside: bool = False  # as in "where q = 1 − p": it is given, not claimed
    is_equation: bool = False  # it stands beside an arrow, as equations being solved do
    is_list: bool = False  # as in k = 0, 1, 2
    doubt: str | None = None  # why it may not say what it seems to

    @property
    def operators(self) -> list[str]:
        return [canonical(relation.text) for relation in self.relations]


def canonical(token: str) -> str:
    return {"<=": r"\le", ">=": r"\ge", ":=": "=", "=:": "="}.get(token) or CANONICAL.get(
        token, token
    )


def chains(display: Traced) -> list[Chain]:
    return _Splitter(display).run()


def opens_with_operator(display: Traced) -> bool:
    return bool(_OPERATOR.match(display.text, _past(_ALIGNMENT, display.text, 0)))


class _Splitter:
    def __init__(self, display: Traced) -> None:
        self.display, self.text, self.braces = display, display.text, Braces(display.text)
        self.found: list[Chain] = []
        self.chain = Chain()
        self.start = self.position = 0  # of the current side, and past the current token
        self.hidden: list[tuple[int, int]] = []
        self.brackets: list[str] = []
        self.column = 0
        self.aligned: dict[int, Chain] = {}  # by the column in which its relations stand
        self.row_start, self.row_chains = 0, list[Chain]()
        self.conditioned: list[Chain] = []  # once for each of its rows that has a condition
        self.filled_to = -1  # past the last token that is part of a side

    def run(self) -> list[Chain]:
        while piece := _PIECE.match(self.text, self.position):
            self.position = piece.end()
            self.read(piece.group(), piece.start())
        self.end_chain(len(self.text))
        self.end_row(len(self.text))
        return self.found

    @property
    def side_is_empty(self) -> bool:
        return self.filled_to <= self.start

    def next_is(self, pattern: re.Pattern[str], skipped: re.Pattern[str] = _ALIGNMENT) -> bool:
        return bool(pattern.match(self.text, _past(skipped, self.text, self.position)))

    def read(self, token: str, at: int) -> None:
        name = canonical(token)
        if token.startswith("\\\\") and set(self.brackets) <= set("([") and self.next_is(_RELATION):
            self.brackets.clear()  # a bracket left open spoils one side only
        if self.brackets or _OPENER.match(token):
            self.bracket(token)
        elif token.startswith("\\\\"):
            self.row_break(at)
        elif token == "&":
            self.ampersand(at)
        elif token in _TEXT and (end := self.braces.end(_past(_BLANK, self.text, self.position))):
            self.words(at, end)
        elif token in (r"\overset", r"\underset", r"\stackrel"):
            self.annotated(at)
        elif name in _RELATIONS and not (name == r"\to" and self.chain.relations):
            self.relation(at, self.display[at : self.position])
        elif name in _ARROWS or name == r"\to":
            self.chain.is_equation = True
            self.end_chain(at)
            self.chain.is_equation = True
        elif token in (",", ";", r"\forall") or _WIDE.match(token):
            self.separator(token, at)
        elif not _BLANK.fullmatch(token):
            self.filled_to = self.position

    def bracket(self, token: str) -> None:
        self.filled_to = self.position
        if _OPENER.match(token):
            self.brackets.append(token[:5] if token[:5] in (r"\left", r"\begi") else token[-1])
        elif _CLOSER.match(token):
            opener = {r"\righ": r"\left", r"\end{": r"\begi", "}": "{"}.get(token[:5])
            while opener and len(self.brackets) > 1 and self.brackets[-1] in "([":
                self.brackets.pop()
            if opener or self.brackets[-1] not in (r"\left", r"\begi"):
                self.brackets.pop()

    def side(self, end: int) -> Traced:
        spans = [(a - self.start, b - self.start) for a, b in self.hidden if a >= self.start]
        side = self.display[self.start : max(self.start, min(end, self.filled_to))].blanked(spans)
        self.start, self.hidden = self.position, []
        side = side[_past(_BLANK, side.text, 0) :]
        ends_sentence = side.text.endswith(".") and not re.search(r"(\\right ?|\.\.)\.$", side.text)
        return (
            side[: len(re.sub(r"(?:\\[,;:! ]|\s){0,9}\.$", "", side.text))]
            if ends_sentence
            else side
        )

    def relation(self, at: int, relation: Traced) -> None:
        side = self.side(at)
        if not side.text and not self.chain.relations and (earlier := self.continued()):
            self.chain = earlier
        elif side.text or not self.chain.relations:
            self.chain.sides.append(side)
        else:
            self.chain.relations.pop()  # one that ends a row is repeated on the next
        if not self.chain.relations:
            self.found.append(self.chain)
        if "&" in self.text[max(0, at - 3) : self.position + 3]:
            self.aligned[self.column] = self.chain
        self.chain.relations.append(relation)
        self.row_chains += [self.chain] * (self.chain not in self.row_chains)

    def continued(self) -> Chain | None:
        latest = next((chain for chain in reversed(self.found) if not chain.is_aside), None)
        is_own_column = len(self.aligned) > 1 or (latest and latest not in self.aligned.values())
        if latest and self.column in self.aligned and is_own_column:
            if self.aligned[self.column] is not latest and len(self.aligned) == 1:
                self.aligned[self.column].doubt = _UNSURE_ROWS
            return self.aligned[self.column]
        return latest

    def end_chain(self, end: int) -> None:
        side = self.side(end)
        if self.chain.relations:
            self.chain.sides.append(side)
            self.chain = Chain()
        elif side.text:
            self.chain = Chain(is_aside=self.chain.is_aside)

    def rest_of_row(self) -> str:
        return self.text[self.position : self.position + 2000].partition("\\\\")[0]

    def row_break(self, at: int) -> None:
        row = self.rest_of_row()
        relation = _RELATION.search(re.sub(r"[_^]\{[^{}]*\}", lambda m: " " * len(m[0]), row))
        has_left_side = relation and "&" in row and _past(_BLANK, row, 0) < row.index("&")
        is_open = _ENDS_OPEN.search(self.text[max(0, self.filled_to - 6) : self.filled_to])
        if (self.side_is_empty and self.chain.relations) or (is_open and not self.side_is_empty):
            self.hidden.append((at, self.position))
        elif self.next_is(_OPERATOR) and not has_left_side and not self.side_is_empty:
            self.hidden.append((at, self.position))
            if relation and "&" not in row and self.chain.relations:
                self.chain.doubt = _UNSURE_ROWS
        elif self.next_is(_RELATION) and not self.chain.relations:
            self.hidden.append((at, self.position))
        else:
            is_fragment = not relation and re.match(r"\s*&(?!.*\\(?:text|[vlc]?dots))", row, re.S)
            if is_fragment and row.strip("& \n") and self.chain.relations:
                self.chain.doubt = _UNSURE_ROWS
            doubt = self.chain.doubt if is_fragment else None
            self.end_chain(at)
            self.chain = Chain(doubt=doubt)
        self.end_row(at)

    def end_row(self, end: int) -> None:
        row, others = self.text[self.row_start : end], self.row_chains[1:]
        has_second = "where" not in row and any(c not in self.aligned.values() for c in others)
        if self.row_chains and (has_second or _CASE.search(row)):
            if self.row_chains[0] in self.conditioned:
                self.row_chains[0].doubt = "its rows may be cases"
            self.conditioned.append(self.row_chains[0])
        self.column, self.row_start, self.row_chains = 0, end, []

    def ampersand(self, at: int) -> None:
        self.column += 1
        goes_on = self.next_is(_RELATION, _BLANK) or self.next_is(_OPERATOR)
        is_past_side = self.row_chains and not self.side_is_empty
        if is_past_side and self.next_is(_OPERATOR) and _RELATION.search(self.rest_of_row()):
            self.chain.doubt = "it is unclear whether a column goes on from the one before"
        if self.side_is_empty or not self.row_chains or goes_on or self.is_resumed():
            self.hidden.append((at, self.position))
        else:
            self.end_chain(at)

    def is_resumed(self) -> bool:
        """Whether the side goes on in the next row, after a remark in this one."""
        return bool(_RESUMED.match(self.text, self.position))

    def separator(self, token: str, at: int) -> None:
        is_wide = _WIDE.match(token)
        if token == "," and re.match(r"\d,(\\!)?\d", self.text[max(0, at - 1) : at + 4]):
            self.filled_to = self.position  # in a number, perhaps as its decimal mark
        elif is_wide and (self.side_is_empty or self.next_is(_RELATION) or self.is_resumed()):
            self.hidden.append((at, self.position))
        elif token == "," and not self.chain.relations:
            self.filled_to = self.position  # as in a, b > 0
        else:
            if is_wide and self.next_is(_OPERATOR) and self.chain.relations:
                self.chain.doubt = "it is unclear whether a wide space ends the formula"
            self.chain.is_list = token == "," and self.next_is(_MORE_OF_A_LIST)
            is_aside = self.chain.is_aside or token == r"\forall"
            self.end_chain(at)
            self.chain.is_aside |= is_aside

    def words(self, at: int, end: int) -> None:
        words = re.sub(r"\\[ ,;]|~", " ", self.text[self.position : end].strip()[1:-1])
        command, self.position = self.text[at : self.position], end
        is_next_to_side = not self.side_is_empty or (self.chain.relations and self.row_chains)
        is_name = self.next_is(_RELATION, _ALIGNMENT) or self.next_is(_APPLIED)
        is_remark = _REMARK.match(words) or "intertext" in command or not words.strip(" .,")
        if self.is_resumed():
            self.hidden.append((at, end))
        elif is_remark or not (is_next_to_side or is_name):
            if _PROVISO.search(words) and self.found and not self.next_is(_INEQUALITY):
                self.found[-1].doubt = f"it is said to hold only “{words.strip()} …”"
            self.end_chain(at)
            self.chain.is_aside |= bool(_ASIDE.search(words))
        elif not self.side_is_empty and self.next_is(_ROW_END) and " " in words:
            self.chain.doubt = f"“{words.strip()}” may be a unit"
            self.end_chain(at)
        else:
            self.filled_to = end

    def annotated(self, at: int) -> None:
        """`\\overset{(a)}{=}`, whose note may also change the meaning, as in equality in law."""
        note = self.braces.end(_past(_BLANK, self.text, self.position))
        marked = _MARKED.match(self.text, note) if note else None
        name = canonical(marked[1] or marked[2]) if marked else ""
        if not marked or name not in _RELATIONS | _ARROWS:
            self.filled_to = self.position
            return
        remark, self.position = self.text[self.position : note], marked.end()
        if name in _ARROWS:
            self.end_chain(at)
            return
        self.relation(at, self.display[slice(*marked.span(marked.lastindex or 0))])
        if name in CHECKED and _CHANGES_MEANING.search(remark):
            self.chain.doubt = "a mark on its relation may change the meaning"


def _past(pattern: re.Pattern[str], text: str, position: int) -> int:
    found = pattern.match(text, position)
    return found.end() if found else position
