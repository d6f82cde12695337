"""Settles batches of rounds on every core, and gives the results back in order."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import TypeVar

from ledger.schedule import Schedule

In = TypeVar("In")
Out = TypeVar("Out")
Tag = TypeVar("Tag")

BATCHES_BEFORE_WORKERS = 4
"""Starting processes takes longer than settling a small file."""
MAX_WORKERS = 4
SELDOM = 50_000
"""A round's objects hold no cycles, so frequent garbage collections would find nothing."""
WORKER_NICENESS = 10
"""Live tables, and whoever holds the log's lock, get the cores first."""

_schedule = Schedule(())


class WorkerLost(ChildProcessError):  # noqa: N818
    """Not a Refusal, since it says nothing about the input."""

    def __init__(self) -> None:
        super().__init__("a process that settles rounds was killed; check the memory and try again")


def in_order(
    work: Callable[[Schedule, In], Out], schedule: Schedule, batches: Iterable[tuple[Tag, In]]
) -> Iterator[tuple[Tag, Out]]:
    """`work` on each batch. A tag stays in this process, and comes back with its result."""
    batches = iter(batches)
    workers = min(MAX_WORKERS, _cores())
    for tag, batch in islice(batches, BATCHES_BEFORE_WORKERS if workers > 1 else None):
        yield tag, work(schedule, batch)
    pool: ProcessPoolExecutor | None = None
    running: deque[tuple[Tag, Future[Out]]] = deque()
    try:
        for tag, batch in batches:
            # Spawned, not forked: a fork would share this process's database connection.
            if pool is None:
                context = multiprocessing.get_context("spawn")
                pool = ProcessPoolExecutor(workers, context, _start_worker, (schedule,))
                gc.set_threshold(SELDOM)
            running.append((tag, pool.submit(_run, work, batch)))
            if len(running) > 2 * workers:
                done, result = running.popleft()
                yield done, result.result()
        for done, result in running:
            yield done, result.result()
    except BrokenProcessPool as error:
        raise WorkerLost from error
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker(schedule: Schedule) -> None:
    global _schedule  # noqa: PLW0603 - One for each worker process.
    _schedule = schedule
    os.nice(WORKER_NICENESS)
    gc.set_threshold(SELDOM)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent is killed would otherwise wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(work: Callable[[Schedule, In], Out], batch: In) -> Out:
    return work(_schedule, batch)
