"""Settles batches of rounds on every core, and gives the results back in order."""

import gc
import multiprocessing
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from itertools import islice
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from typing import TypeVar

from ledger.room.versions import Schedule

In = TypeVar("In")
Out = TypeVar("Out")
Tag = TypeVar("Tag")

BATCHES_BEFORE_WORKERS = 2
"""Starting processes takes longer than settling a small file."""
MAX_WORKERS = 4
GC_THRESHOLD = 50_000
"""A round's objects hold no cycles, so frequent garbage collections would find nothing."""
WORKER_NICENESS = 10
"""Live tables, and whoever holds the log's lock, get the cores first."""


class WorkerLost(ChildProcessError):  # noqa: N818
    """Not a Refusal, since it says nothing about the input."""

    def __init__(self) -> None:
        super().__init__("a process that settles rounds was killed; check the memory and try again")


def in_order(
    work: Callable[[Schedule, In], Out], schedule: Schedule, batches: Iterable[tuple[Tag, In]]
) -> Iterator[tuple[Tag, Out]]:
    """Run `work` on each batch, and yield each result with its batch's tag, in order."""
    batches = iter(batches)
    workers = min(MAX_WORKERS, _cores())
    for tag, batch in islice(batches, BATCHES_BEFORE_WORKERS if workers > 1 else None):
        yield tag, work(schedule, batch)
    running: deque[tuple[Tag, Future[Out]]] = deque()
    with ExitStack() as stack:
        pool = None
        for tag, batch in batches:
            pool = pool or stack.enter_context(closing(_Pool(workers, schedule)))
            running.append((tag, pool.submit(work, batch)))
            if len(running) > 2 * workers:
                done, result = running.popleft()
                yield done, result.result()
        for done, result in running:
            yield done, result.result()


class _Pool:
    """Processes with a pipe each, so that one that dies shows as the end of its pipe.

    Those of ProcessPoolExecutor share one, and it waits for ever on a result that was cut short.
    """

    def __init__(self, workers: int, schedule: Schedule) -> None:
        gc.set_threshold(GC_THRESHOLD)
        # Spawned, not forked: a fork would share this process's database connection.
        context = multiprocessing.get_context("spawn")
        self._schedule = schedule
        self._threads = ThreadPoolExecutor(workers)
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        self._without_schedule: set[Connection] = set()
        self._workers = []
        for _ in range(workers):
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            theirs.close()
            self._workers.append((process, ours))
            self._without_schedule.add(ours)
            self._idle.put(ours)

    def submit(self, work: Callable[[Schedule, In], Out], batch: In) -> Future[Out]:
        return self._threads.submit(self._ask, work, batch)

    def _ask(self, work: Callable[[Schedule, In], Out], batch: In) -> Out:
        pipe = self._idle.get()
        try:
            if pipe in self._without_schedule:
                self._without_schedule.remove(pipe)
                pipe.send(self._schedule)
            pipe.send((work, batch))
            result: Out | Exception = pipe.recv()
        except (EOFError, OSError) as error:
            raise WorkerLost from error
        finally:
            self._idle.put(pipe)
        if isinstance(result, Exception):
            raise result
        return result

    def close(self) -> None:
        for process, _ in self._workers:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process, pipe in self._workers:
            pipe.close()
            process.join()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _give_way() -> None:
    """Lower the priority of this process, and of its session, which Linux may weigh first."""
    if not hasattr(os, "nice"):  # Windows, where bundles are verified too.
        return
    os.nice(WORKER_NICENESS)
    os.setsid()
    for _ in range(MAX_WORKERS):
        try:
            Path("/proc/self/autogroup").write_text(str(WORKER_NICENESS), encoding="ascii")
        except BlockingIOError:
            time.sleep(0.1)  # The kernel takes ten such changes a second.
        except OSError:
            return
        else:
            return


def _serve(pipe: Connection) -> None:
    """Work until the pipe ends, as it does when the parent is killed."""
    _give_way()
    gc.set_threshold(GC_THRESHOLD)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        schedule = pipe.recv()
        while True:
            work, batch = pipe.recv()
            try:
                result = work(schedule, batch)
            except Exception as error:  # noqa: BLE001 - Raised again in the parent.
                result = error
            pipe.send(result)
