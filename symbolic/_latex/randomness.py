"""Probabilities and expectations whose law is not given, each read as one unknown number."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from .._tree import Node
from .cursor import argument_tokens, group_end

if TYPE_CHECKING:
    from .parser import Parser

NEEDS_LAW = "it needs the law of a probability or an expectation"
_WORDS = ("Var", "var", "Cov", "cov", "Corr", "corr", "Cor", "Prob", "Pr", "SD", "sd", "SE", "MSE")
_OPERATORS = re.compile(rf"\\Pr|\\math(?:bb|ds|bbm|bf)\{{[EPV]\}}|{'|'.join(_WORDS)}")
# After a plain E or P, these tell an event or a variable from the argument of a function.
_RANDOM = re.compile(r"[A-Z=<>|]|\\(?:[lg]e|ne|in|mid|xi|eta|hat|bar|cup|cap)|[a-zA-Z ]{2,}")
_MARK = "{}"  # ends the name, and prints as nothing


def is_random(name: str) -> bool:
    return name.endswith(_MARK)


def quantity(parser: Parser) -> Node | None:
    start, tokens = parser.index, parser.tokens
    letters = "".join(token.text + " " * bool(token.word) for token in tokens[start : start + 4])
    spelt = next((w for w in _WORDS if re.match(rf"{w}(?:[(\[]|$)", letters)), None)
    operator, opener = (spelt, start + len(spelt)) if spelt else (parser.text, start + 1)
    is_certain = bool(_OPERATORS.fullmatch(operator))
    if not (is_certain or operator in ("E", "P", "V")) or operator in parser.scope.families:
        return None
    if tokens[opener].text == "_":
        opener = argument_tokens(tokens, opener + 1)[1]
    end = group_end(tokens, opener)
    inside = tokens[opener + 1 : end - 1]
    is_applied = tokens[opener].text in ("(", "[", r"\{")
    if not is_certain and (
        not is_applied
        or operator in parser.scope.scalars
        or (tokens[opener].text == "(" and not any(_RANDOM.fullmatch(t.text) for t in inside))
    ):
        return None
    varies = {token.text for token in tokens[start + 1 : end]} & parser.scope.bound
    if not is_applied or varies or not inside:
        raise parser.error(NEEDS_LAW)
    parser.index = end
    subscript = "".join(token.text for token in tokens[start + len(spelt or "E") : opener])
    argument = " ".join(rf"\text{{{t.text}}}" if t.word else t.text for t in inside)
    argument = re.sub(r"(?<![a-zA-Z]) | (?![a-zA-Z])", "", argument)
    return parser.node(start, "sym", name=f"{operator}{subscript}[{argument}]{_MARK}")
