"""What `check` is pointed at: claims files, documents, folders and bundled papers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .proofs._claims import Source
from .proofs._claims_file import bundled_papers, load
from .proofs._documents.directives import Supplement
from .proofs._documents.preambles import offered_macros
from .proofs._documents.steps import read_document
from .proofs._documents.texts import SUFFIXES
from .symbolic._errors import InputError

Target = str | os.PathLike[str]


def companion(document: Path) -> Path:
    return document.with_suffix(".corrigenda.toml")


def open_target(
    target: Target, preambles: Sequence[Path] = (), project: Path | None = None
) -> Source:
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
            return _with_document(stated, companion(path), preambles, project)
    return read_document(path, preambles, project=project)


def _with_document(
    stated: Source, path: Path, preambles: Sequence[Path], project: Path | None = None
) -> Source:
    if stated.document is None:
        return stated
    labelled = {claim.label: claim for claim in stated.claims if claim.label}
    found = read_document(
        path.parent / stated.document, preambles, Supplement(*stated.shared, labelled), project
    )
    own = tuple(claim for claim in stated.claims if not claim.label)
    if clashes := {claim.id for claim in own} & {step.claim.id for step in found.steps}:
        raise InputError(f"{path}: the id {min(clashes)} is also a label in the document")
    return replace(found, title=stated.title, claims=own, tables=stated.tables)


def open_all(targets: Sequence[Target], preambles: Sequence[Target] = ()) -> list[Source]:
    """A file that another one includes is checked once, as a part of that one."""
    offered_macros.cache_clear()  # the files may have changed since the last check
    opened, macros = {}, list(map(Path, preambles))
    for target in targets:
        folder = (
            Path(target) if Path(target).is_dir() and str(target) not in bundled_papers() else None
        )
        for file in _documents_in(folder) if folder else [target]:
            opened[Path(file).resolve()] = open_target(file, macros, folder)
    included = frozenset().union(*(source.included for source in opened.values()))
    return [source for path, source in opened.items() if path not in included]


def _documents_in(folder: Path) -> list[Target]:
    found: list[Target] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _is_generated(Path(parent, name)))
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        found += (path for path in paths if path.suffix.lower() in SUFFIXES and path.is_file())
    if not found:
        raise InputError(f"{folder}: this folder has no .tex, .md or .ipynb file")
    return found


def _is_generated(folder: Path) -> bool:
    is_environment = (folder / "pyvenv.cfg").exists()
    return folder.name.startswith(".") or folder.name == "node_modules" or is_environment
