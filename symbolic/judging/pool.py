"""The workers of this process: started on demand, lent for one job at a time, and ended with it."""

from __future__ import annotations

import atexit
import os
import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from .. import limits
from .stopped import INTERNAL, Stopped
from .worker import POLL_SECONDS, NotBegun, Request, Worker


def cores() -> int:
    """How many workers can run at once."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, limits.WORKERS)


class Pool:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._workers: list[Worker] = []
        self._idle: list[Worker] = []

    def start_early(self, modules: Sequence[str]) -> None:
        """Let a worker do its imports while the caller does its own."""
        with self._changed, suppress(Stopped):
            if not self._workers:
                self._idle.append(self._started(modules))

    def run(self, request: Request, cancelled: threading.Event) -> Any:
        # Each idle worker may have been killed while it waited.
        for _ in range(len(self._idle) + 1):
            with suppress(NotBegun):
                return self._attempt(request, cancelled)
        return self._attempt(request, cancelled)

    def _attempt(self, request: Request, cancelled: threading.Event) -> Any:
        worker, sound = self._borrowed(cancelled), False
        try:
            result = worker.run(request, cancelled)
            sound = True
            return result
        except Stopped as stop:
            sound = not stop.spoils
            raise
        finally:
            # What earlier claims left in the caches must not count against a later one.
            self._take_back(worker, sound and worker.memory() < limits.WORKER_BYTES / 2)

    def _borrowed(self, cancelled: threading.Event) -> Worker:
        """A thread gets the worker that it had before if it can, as that has its derivations."""
        me = threading.get_ident()
        with self._changed:
            # With two, one slow claim does not hold up every other thread.
            while not self._idle and len(self._workers) >= max(cores(), 2):
                if cancelled.is_set():
                    raise CancelledError
                self._changed.wait(POLL_SECONDS)
            if self._idle:
                worker = max(reversed(self._idle), key=lambda one: one.last_user == me)
                self._idle.remove(worker)
            else:
                worker = self._started()
            worker.last_user = me
            return worker

    def _started(self, modules: Sequence[str] = ()) -> Worker:
        try:
            self._workers.append(Worker(modules))
        except (OSError, RuntimeError) as error:
            raise Stopped(f"{INTERNAL}no worker process can be started: {error}") from None
        return self._workers[-1]

    def _take_back(self, worker: Worker, keep: bool) -> None:
        with self._changed:
            self._changed.notify()
            if worker in self._workers:
                if keep:
                    self._idle.append(worker)
                    return
                self._workers.remove(worker)
        worker.kill()

    def close(self) -> None:
        with self._changed:
            workers, self._workers, self._idle = self._workers, [], []
        for worker in workers:
            worker.kill()

    def follow_forks(self) -> None:
        """A forked child starts with no workers. The lock keeps a fork from copying a half-started one."""

        def in_child() -> None:
            for worker in self._workers:
                worker.disown()
            self._changed, self._workers, self._idle = threading.Condition(), [], []

        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=lambda: self._changed.acquire(),
                after_in_parent=lambda: self._changed.release(),
                after_in_child=in_child,
            )


POOL = Pool()
POOL.follow_forks()
atexit.register(POOL.close)
