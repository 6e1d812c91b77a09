"""What `check` is pointed at: claims files, documents, folders and bundled papers."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path

from .proofs._claims import Source
from .proofs._claims_file import bundled_papers, load
from .proofs._documents.steps import Supplement, read_document
from .proofs._documents.texts import SUFFIXES
from .symbolic._errors import InputError

Target = str | os.PathLike[str]


def companion(document: Path) -> Path:
    return document.with_suffix(".corrigenda.toml")


def open_target(target: Target, preambles: Sequence[Path] = ()) -> Source:
    path, papers = Path(target), bundled_papers()
    if str(target) in papers and not path.is_file():
        return load(papers[str(target)], shown_as=f"{target}/claims.toml")
    if not path.exists():
        raise InputError(f"{target}: no such file; the bundled papers are {', '.join(papers)}")
    if path.suffix.lower() not in SUFFIXES:
        return _with_document(load(path), path, preambles)
    if companion(path).is_file():
        stated = load(companion(path))
        if stated.document == path.name:
            return _with_document(stated, companion(path), preambles)
    return read_document(path, preambles)


def _with_document(stated: Source, path: Path, preambles: Sequence[Path]) -> Source:
    if stated.document is None:
        return stated
    labelled = {claim.label: claim for claim in stated.claims if claim.label}
    found = read_document(
        path.parent / stated.document, preambles, Supplement(*stated.shared, labelled)
    )
    own = tuple(claim for claim in stated.claims if not claim.label)
    if clashes := {claim.id for claim in own} & {claim.id for claim in found.claims}:
        raise InputError(f"{path}: the id {min(clashes)} is also a label in the document")
    return Source(stated.title, found.claims + own, stated.tables, found.warnings, found.included)


def open_all(targets: Sequence[Target], preambles: Sequence[Target] = ()) -> list[Source]:
    """A file that another one includes is checked once, as a part of that one."""
    expanded: list[Target] = []
    for target in targets:
        if Path(target).is_dir() and str(target) not in bundled_papers():
            files = (
                p
                for p in sorted(Path(target).rglob("*"))
                if p.suffix.lower() in SUFFIXES and p.is_file()
            )
            visible = [
                p
                for p in files
                if not any(part.startswith(".") for part in p.relative_to(target).parts)
            ]
            if not visible:
                raise InputError(f"{target}: this folder has no .tex, .md or .ipynb file")
            expanded += visible
        else:
            expanded.append(target)
    opened = {Path(t).resolve(): open_target(t, list(map(Path, preambles))) for t in expanded}
    included = frozenset().union(*(source.included for source in opened.values()))
    return [source for path, source in opened.items() if path not in included]


def draft(document: Path, preambles: Sequence[Path] = ()) -> Path:
    """Write a claims file beside `document`, with an entry to fill in for each label."""
    if document.suffix.lower() not in SUFFIXES:
        raise InputError(f"{document}: a document is a .tex, .md or .ipynb file")
    source, path = read_document(document, preambles), companion(document)
    lines = [
        "# Say here what the document says in words. Its equations are read from the document.",
        "version = 1", f"document = {json.dumps(document.name, ensure_ascii=False)}", "",
        "# For every display, as in assume = ['0 < p < 1'] and define = ['q = 1 - p']:",
        "assume = []", "define = []", "",
        "# A display named below is taken to be an identity, and is refuted if it is not one.",
    ]  # fmt: skip
    for label in source.labels:
        lines += [
            "",
            "# [[claim]]",
            f"# label = {json.dumps(label, ensure_ascii=False)}",
            "# assume = []",
        ]
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write("\n".join(lines) + "\n")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return path
