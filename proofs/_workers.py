"""Run jobs in processes that can be killed, each under a limit on time and memory."""

from __future__ import annotations

import contextlib
import math
import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any, TypeVar

import pebble

from ..symbolic._errors import InputError

Result = TypeVar("Result")
MEMORY_LIMIT = 4 * 2**30  # beyond what a worker starts with


@dataclass(frozen=True)
class Job:
    function: Callable[..., Any]
    args: tuple[Any, ...]
    seconds: float


@dataclass(frozen=True)
class Lost:
    """What a job gives when it does not return."""

    reason: str
    timed_out: bool = False


# A task yields jobs, is sent each one's result, and returns its own.
Task = Generator[Job, Any, Result]
Submit = Callable[[Job], Future[Any]]
Workers = int | str  # a number of local processes, or the address of a Dask scheduler


def default_jobs() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Arb and z3 do not return to Python for a handler to run, so the default action must apply.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(OSError, ValueError), open("/proc/self/statm") as status:
            in_use = int(status.read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (in_use + MEMORY_LIMIT,) * 2)


def outcome(future: Future[Any], job: Job) -> Any:
    try:
        return future.result()
    except TimeoutError:
        return Lost(f"it ran past the limit of {job.seconds:g} s", timed_out=True)
    except (MemoryError, pebble.ProcessExpired):
        return Lost("its worker was killed or ran out of memory")
    except Exception as error:  # one claim must not stop the others, whatever goes wrong in it
        return Lost(f"internal error: {type(error).__name__}: {error}")


@contextlib.contextmanager
def local_pool(size: int) -> Iterator[tuple[Submit, int]]:
    # Forked workers inherit the imported libraries, and need no guard in the user's script.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pebble.CONSTS.sleep_unit = 0.02
    pool = pebble.ProcessPool(size, initializer=_prepare_worker, context=context)
    try:
        yield (lambda job: pool.schedule(job.function, list(job.args), timeout=job.seconds)), size
    finally:
        pool.stop()  # type: ignore[no-untyped-call]
        pool.join()


def choose(jobs: int | None, scheduler: str | None, tasks: int) -> Workers:
    if jobs is not None and (jobs < 1 or scheduler):
        raise InputError("`jobs` must be positive, and does not go with a scheduler")
    return scheduler or min(jobs or default_jobs(), max(tasks, 1))


def run(
    tasks: Iterable[Task[Result]], jobs: Workers, lead: float = math.inf
) -> Iterator[tuple[int, Result]]:
    """Each task's position and result, as it finishes.

    A task starts no more than `lead` places per worker after the first unfinished one.
    """
    from ._cluster import cluster_pool

    unstarted, started = enumerate(tasks), 0
    waiting: deque[tuple[int, Task[Result], Any]] = deque()
    running: dict[Future[Any], tuple[int, Task[Result], Job]] = {}
    with cluster_pool(jobs) if isinstance(jobs, str) else local_pool(jobs) as (submit, size):
        while True:
            oldest = min((position for position, _, _ in running.values()), default=started)
            has_room = len(running) <= size and started - oldest < lead * size
            if not waiting and has_room and (new := next(unstarted, None)):
                started += 1
                waiting.append((*new, None))
            if waiting:
                position, task, reply = waiting.popleft()
                try:
                    job = task.send(reply)
                except StopIteration as finished:
                    yield position, finished.value
                else:
                    running[submit(job)] = position, task, job
            elif not running:
                return
            else:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    position, task, job = running.pop(future)
                    waiting.append((position, task, outcome(future, job)))


def in_order(tasks: Iterable[Task[Result]], jobs: Workers) -> Iterator[Result]:
    early: dict[int, Result] = {}
    expected = 0
    for position, result in run(tasks, jobs, lead=16):
        early[position] = result
        while expected in early:
            yield early.pop(expected)
            expected += 1
