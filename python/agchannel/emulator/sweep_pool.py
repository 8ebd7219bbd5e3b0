# SPDX-License-Identifier: GPL-3.0-or-later
"""The worker processes of a sweep that is given no executor."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

import numpy as np

Result = TypeVar("Result")

_job: Callable[[int], object] | None = None  # in a worker


def on_all_cores(
    job: Callable[[int], Result], numbers: Sequence[int]
) -> Iterator[tuple[int, Result | Exception]]:
    """Yield each number with what `job` makes of it, as they finish.

    The workers are forked, so the job may be a lambda, or come from a script with no main guard.
    A crash takes down the trials beside it too, so each of those is tried again alone.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    waiting = list(reversed(numbers))
    while waiting:
        suspects: list[int] = []
        yield from _until_a_crash(job, waiting, min(cores or 1, len(waiting)), suspects)
        for number in suspects:
            crashed: list[int] = []
            yield from _until_a_crash(job, [number], 1, crashed)
            if crashed:
                yield number, RuntimeError("its process crashed or was killed")


def _until_a_crash(
    job: Callable[[int], Result], waiting: list[int], workers: int, suspects: list[int]
) -> Iterator[tuple[int, Result | Exception]]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _begin, (job,))
    running: dict[Future, int] = {}
    try:
        while running or (waiting and not suspects):
            while waiting and not suspects and len(running) < 2 * workers:
                number = waiting.pop()
                try:
                    running[pool.submit(_run, number)] = number
                except BrokenProcessPool:
                    suspects.append(number)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                number, error = running.pop(future), future.exception()
                if isinstance(error, BrokenProcessPool):
                    suspects.append(number)
                else:
                    yield number, RuntimeError(repr(error)) if error else future.result()
    finally:
        for worker in set(multiprocessing.active_children()) - others if running else ():
            worker.kill()  # after Ctrl-C
        pool.shutdown(cancel_futures=True)


def _begin(job: Callable[[int], object]) -> None:
    global _job
    _job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    np.random.seed()  # or every worker would draw the same numbers
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(number: int) -> object:
    assert _job
    return _job(number)
