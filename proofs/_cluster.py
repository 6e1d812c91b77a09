"""Jobs on a Dask cluster. Each runs in a child of its worker, so that its limits still hold."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from ..symbolic._errors import InputError
from ._workers import Job, local_pool, outcome

CONNECTION_SECONDS = 10


def _isolated(job: Job) -> Any:
    multiprocessing.current_process().daemon = False  # a daemon may not have children
    with local_pool(1) as (submit, _):
        return outcome(submit(job), job)


@contextmanager
def cluster_pool(address: str) -> Iterator[tuple[Callable[[Job], Future[Any]], int]]:
    try:
        client = import_module("distributed").Client(
            address, timeout=CONNECTION_SECONDS, set_as_default=False
        )
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'corrigenda[cluster]'") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers: {error}") from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise InputError(f"{address}: this scheduler has no workers")
        executor = client.get_executor(pure=False)
        try:
            yield (lambda job: executor.submit(_isolated, job)), threads
        finally:
            executor.shutdown(wait=False)
