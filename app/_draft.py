"""The claims file that `corrigenda init` drafts for a document."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from ._targets import companion
from .proofs._claims import Step
from .proofs._documents.sides import read_side
from .proofs._documents.steps import read_document
from .proofs._documents.texts import SUFFIXES
from .symbolic._errors import InputError
from .symbolic._latex.iterated import UNSTATED_LENGTH
from .symbolic._latex.randomness import is_random

_HEAD = """\
# Say here what the document says in words. Its equations are read from the document.
version = 1
document = {name}

# For every display, as in assume = ['0 < p < 1'] and define = ['q = 1 - p']:
assume = []
define = []

# A display named below is taken to be an identity, and is refuted if it is not one.
"""


def draft(document: Path, preambles: Sequence[Path] = ()) -> Path:
    """Write a claims file beside `document`, with an entry to fill in for each label."""
    if document.suffix.lower() not in SUFFIXES:
        raise InputError(f"{document}: a document is a .tex, .md or .ipynb file")
    source, path = read_document(document, preambles), companion(document)
    lines = [_HEAD.format(name=_quoted(document.name))]
    for label, display in source.labels.items():
        steps = [step for step in source.steps if step.display == display]
        lines += [f"# {line}" for line in _entry(label, steps)] + [""]
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write("\n".join(lines))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return path


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _entry(label: str, steps: list[Step]) -> Iterator[str]:
    trees = [tree for step in steps for side in step.sides if (tree := read_side(side).tree)]
    symbols = {name for tree in trees for name in tree.free if not is_random(name)}
    symbols -= {"e", r"\pi", UNSTATED_LENGTH}
    functions = {node.name for tree in trees for node in tree.walk() if node.kind == "call"}
    yield "[[claim]]"
    yield f"label = {_quoted(label)}  # line {steps[0].claim.line}"
    for key, names in (("assume", symbols), ("define", functions)):
        listed = ", ".join(sorted(" ".join(name.replace("#", "·").split()) for name in names))
        yield f"{key} = []" + f"  # {listed}" * bool(listed)
