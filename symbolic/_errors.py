"""Errors that carry their place and cause."""

from ._tree import Span


class InputError(ValueError):
    """The input cannot be used. The message says where and why."""


class ReadError(InputError):
    """A formula cannot be read: `span` is the place in `tex`."""

    def __init__(self, cause: str, tex: str, span: Span) -> None:
        super().__init__(cause, tex, span)
        self.cause, self.tex, self.span = cause, tex, span

    def __str__(self) -> str:
        return f"{self.cause}, at character {self.span[0] + 1} of {self.tex}"
