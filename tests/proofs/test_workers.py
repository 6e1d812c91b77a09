import os
import signal
import time

from corrigenda.proofs._workers import Job, Lost, run


def one(function, *args, seconds=30):
    return (yield Job(function, args, seconds))


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def test_a_lost_job_costs_only_itself():
    tasks = [
        one(time.sleep, 600, seconds=0.3),
        one(die),
        one(bytearray, 2**40),
        one(int, "x"),
        one(abs, -1),
    ]
    results = dict(run(tasks, jobs=2))
    assert results.pop(4) == 1
    assert all(isinstance(result, Lost) for result in results.values())
    assert "limit of 0.3 s" in results[0].reason
