"""A position in a formula's tokens, with look-ahead."""

from collections.abc import Sequence

from .._errors import ReadError
from .._tree import Node, Span
from .lexer import Token, tokenise

OPENERS = frozenset({"(", "[", "{", r"\{"})
CLOSERS = frozenset({")", "]", "}", r"\}"})


def group_end(tokens: Sequence[Token], start: int) -> int:
    """The index just past the token at `start`, or past the bracketed group that it opens."""
    depth = 0
    for index in range(start, len(tokens) - 1):
        depth += (tokens[index].text in OPENERS) - (tokens[index].text in CLOSERS)
        if depth <= 0:
            return index + 1
    return len(tokens) - 1


def argument_tokens(tokens: Sequence[Token], start: int) -> tuple[Sequence[Token], int]:
    """The tokens of the TeX argument at `start`, without braces, and the index past it."""
    if start >= len(tokens) - 1:
        return (), len(tokens) - 1
    if tokens[start].text != "{":
        return tokens[start : start + 1], start + 1
    end = group_end(tokens, start)
    return tokens[start + 1 : end - 1], end


def label(tokens: Sequence[Token]) -> str:
    """One spelling for a run of tokens that serves as part of a name."""
    text = ""
    for token in tokens:
        if token.text not in ("{", "}"):
            after_command = "\\" in text and text.rsplit("\\", 1)[1].isalpha()
            text += " " * (after_command and token.text[:1].isalpha()) + token.text
    return text


class Cursor:
    def __init__(self, tex: str) -> None:
        self.tex = tex
        self.tokens = tokenise(tex)
        self.index = 0

    @property
    def token(self) -> Token:
        return self.tokens[self.index]

    @property
    def text(self) -> str:
        return self.tokens[self.index].text

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def advance(self) -> Token:
        token = self.token
        self.index = min(self.index + 1, len(self.tokens) - 1)
        return token

    def accept(self, *texts: str) -> bool:
        """Step over these tokens if they come next, in this order."""
        if all(self.peek(ahead).text == text for ahead, text in enumerate(texts)):
            self.index += len(texts)
            return True
        return False

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.error(f"expected {text} but found {self.text or 'the end'}")

    def span_from(self, start: int) -> Span:
        return self.tokens[start].start, self.tokens[max(start, self.index - 1)].end

    def node(self, start: int, kind: str, *args: Node, name: str = "") -> Node:
        return Node(kind, args, name, self.span_from(start))

    def error(self, cause: str, start: int | None = None) -> ReadError:
        span = (self.token.start, self.token.end) if start is None else self.span_from(start)
        return ReadError(cause, self.tex, span)
