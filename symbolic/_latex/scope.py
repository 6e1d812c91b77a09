"""What the names in a formula mean. This decides between a call, a product and a power."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from . import spelling
from .cursor import argument_tokens, group_end, label
from .lexer import Token

BIG_OPERATORS = spelling.commands("sum prod max min sup inf lim")
_USUAL_INDICES = frozenset("ijklmnt")
_ARITHMETIC = frozenset({"+", "-"})


@dataclass(frozen=True)
class Family:
    """The shape of a user's function: `C_n^{(\\lambda)}(x)` has one of each kind of argument.

    A script is its text when it is a fixed label, and its number of indices otherwise.
    """

    base: str
    subscript: str | int = ""
    superscript: str | int = ""
    primes: int = 0
    arity: int = 0
    bracketed: bool = False  # the superscript's indices stand in round brackets

    @property
    def key(self) -> str:
        def script(marker: str, shape: str | int, bracketed: bool = False) -> str:
            if isinstance(shape, str):
                return f"{marker}{{{shape}}}" if shape else ""
            slots = ",".join("#" * shape)
            return f"{marker}{{({slots})}}" if bracketed else f"{marker}{{{slots}}}"

        arguments = f"({','.join('#' * self.arity)})" if self.arity else ""
        scripts = script("_", self.subscript) + script("^", self.superscript, self.bracketed)
        return self.base + "'" * self.primes + scripts + arguments


@dataclass
class Scope:
    families: dict[str, list[Family]] = field(default_factory=dict)
    scalars: set[str] = field(default_factory=set)  # defined, or named in an assumption
    complex_symbols: set[str] = field(default_factory=set)
    sequences: set[str] = field(default_factory=set)  # letters whose subscript is an index
    bare: set[str] = field(default_factory=set)  # letters met without a bracket after them
    differentials: set[str] = field(default_factory=set)
    laws: dict[str, str] = field(default_factory=dict)  # random sequence -> its distribution
    opaque: bool = False  # P(...) and E[...] stand for unknown numbers
    bound: set[str] = field(default_factory=set)  # letters that some operator runs over

    def declare(self, family: Family) -> None:
        known = self.families.setdefault(family.base, [])
        if family not in known:
            known.append(family)

    def with_hints(self, formulas: Iterable[Sequence[Token]]) -> Scope:
        """A copy that also knows how these formulas use their letters."""
        scope = Scope(
            {base: list(known) for base, known in self.families.items()},
            set(self.scalars), set(self.complex_symbols), set(self.sequences), set(self.bare),
            set(self.differentials), dict(self.laws), self.opaque, set(self.bound),
        )  # fmt: skip
        formulas = list(formulas)
        indices = {index for tokens in formulas for index in _running_indices(tokens)}
        for tokens in formulas:
            scope._scan(tokens, indices)
            scope.bound |= {a.text for a, b in pairwise(tokens) if b.text == r"\to"}
            scope.bound |= {b.text for a, b in pairwise(tokens) if a.text == r"\partial"}
        scope.bound |= indices | scope.differentials
        return scope

    def _scan(self, tokens: Sequence[Token], indices: set[str]) -> None:
        has_dots = any(token.text == r"\dots" for token in tokens)
        subscripts: dict[str, set[str]] = {}
        for position, token in enumerate(tokens[:-1]):
            if not spelling.is_letter(token.text):
                continue
            if token.text == "d" and spelling.is_letter(tokens[position + 1].text):
                self.differentials.add(tokens[position + 1].text)
            after, name = position + 1, token.text
            if tokens[after].text == "^":
                after = argument_tokens(tokens, after + 1)[1]
            if tokens[after].text == "_":
                script, after = argument_tokens(tokens, after + 1)
                name = f"{name}_{{{label(script)}}}"
                subscripts.setdefault(token.text, set()).add(label(script))
                if _is_index(script, indices):
                    self.sequences.add(token.text)
            if tokens[after].text == "^" and tokens[min(after + 2, len(tokens) - 1)].text == "(":
                after = argument_tokens(tokens, after + 1)[1]
            while tokens[after].text == "'":
                after += 1
            if tokens[after].text != "(" and not _is_operand_of_script(tokens, position):
                self.bare.add(name)
        if has_dots:
            self.sequences |= {base for base, seen in subscripts.items() if _counts_up(seen)}


def _is_operand_of_script(tokens: Sequence[Token], position: int) -> bool:
    return position > 0 and tokens[position - 1].text in spelling.ACCENTS


def _counts_up(subscripts: set[str]) -> bool:
    return any(map(str.isdigit, subscripts)) and not all(map(str.isdigit, subscripts))


def _is_index(script: Sequence[Token], indices: set[str]) -> bool:
    texts = [token.text for token in script if not token.word]
    is_multiple = len(texts) == 2 and texts[0] in "23456789" and texts[1] in "ijklmn"
    if is_multiple or (len(texts) > 1 and _ARITHMETIC & set(texts)):
        return True
    letters = {text for text in texts if spelling.is_letter(text)}
    # In x_{ij}, j may run while i is fixed.
    is_pair = (
        len(letters) == len(texts) - texts.count(",") == 2 and letters <= indices | _USUAL_INDICES
    )
    return bool(letters & indices) and (letters <= indices or is_pair)


def _running_indices(tokens: Sequence[Token]) -> set[str]:
    """The letters that sums, products, maxima and limits run over."""
    found = set()
    for position, token in enumerate(tokens[:-1]):
        if token.text not in BIG_OPERATORS:
            continue
        after = position + 1
        if tokens[after].text == "^":
            after = group_end(tokens, after + 1)
        if tokens[after].text == "_":
            script = argument_tokens(tokens, after + 1)[0]
            letters = [item.text for item in script if spelling.is_letter(item.text)]
            if token.text != r"\lim" or any(letter in "ijkmnN" for letter in letters[:1]):
                found.update(letters[:1])
        elif token.text in (r"\sum", r"\prod") and (implied := implied_index(tokens)):
            found.add(implied)
    return found


def implied_index(tokens: Sequence[Token]) -> str | None:
    """The i of `\\sum x_i`, if it is the only letter that stands in a subscript."""
    scripts = (argument_tokens(tokens, k + 1)[0] for k, t in enumerate(tokens) if t.text == "_")
    letters = {t.text for script in scripts for t in script if spelling.is_letter(t.text)}
    return letters.pop() if len(letters) == 1 and letters <= set("ijk") else None
