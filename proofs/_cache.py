"""Results of jobs on disk, so that a second run checks only what has changed."""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
from dataclasses import replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import numeric, symbolic
from ._claims import Claim
from ._workers import Job, Lost, Result, Task

_DIGEST_SIZE = 32


class Cache:
    def __init__(self) -> None:
        self.folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "corrigenda")

    @cached_property
    def _software(self) -> str:
        roots = [Path(file).parent for file in (__file__, numeric.__file__, symbolic.__file__)]
        sources = hashlib.sha256(
            b"".join(p.read_bytes() for root in roots for p in sorted(root.rglob("*.py")))
        )
        return sources.hexdigest() + "".join(map(version, ("sympy", "python-flint", "z3-solver")))

    def _path(self, job: Job) -> Path:
        key = repr(
            (self._software, job.function.__name__, float(job.seconds), _without_places(job.args))
        )
        return self.folder / hashlib.sha256(key.encode(errors="backslashreplace")).hexdigest()

    def around(self, task: Task[Result]) -> Task[Result]:
        """`task`, with the jobs that are known answered at once."""
        reply: Any = None
        while True:
            try:
                job = task.send(reply)
            except StopIteration as finished:
                return finished.value  # type: ignore[no-any-return]
            path = self._path(job)
            stored = _load(path)
            reply = stored[0] if stored else (yield job)
            if not stored and not (isinstance(reply, Lost) and not reply.timed_out):
                _store(path, reply)


def _without_places(value: Any) -> Any:
    """Moving a claim, or renumbering the displays, does not change its result."""
    if isinstance(value, Claim):
        name = value.id if value.uses or value.step_of else ""
        return replace(value, id=name, file=None, line=None)
    return tuple(map(_without_places, value)) if isinstance(value, tuple | list) else value


def _load(path: Path) -> tuple[Any] | None:
    try:
        data = path.read_bytes()
    except OSError:
        return None
    digest, body = data[:_DIGEST_SIZE], data[_DIGEST_SIZE:]
    return (pickle.loads(body),) if hashlib.sha256(body).digest() == digest else None


def _store(path: Path, reply: Any) -> None:
    # A write that is cut short fails its digest, so it needs no lock and no temporary file.
    with contextlib.suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        body = pickle.dumps(reply)
        path.write_bytes(hashlib.sha256(body).digest() + body)
