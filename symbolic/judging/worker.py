"""One process that judges, as its parent sees it.

This is written on `subprocess` as no pool fits. Those on `multiprocessing`, such as pebble, either fork a
threaded process or run the user's script again; loky cannot stop one job without breaking all of them.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, NamedTuple, cast

import psutil

from .. import limits
from .pipes import receive, send
from .stopped import INTERNAL, Stopped, out_of_memory, out_of_time

POLL_SECONDS = 0.05
_START_SECONDS = 120.0
_HOME = str(Path(__file__).absolute().parents[2])
# The package comes from where the parent has it, and all else from the parent's path.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[3:]; import symbolic; del sys.path[0]; "
    "from symbolic.judging.serving import serve; serve(int(sys.argv[1]), sys.argv[2].split())"
)
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Request(NamedTuple):
    """`job` is a pickled function of the Judge of the pickled `model`, and may take `allowance` seconds."""

    model: bytes
    seconds: float
    job: bytes
    allowance: float


class NotBegun(Stopped):
    """The worker ended before it took up the job, which is therefore not to blame."""


def search_path() -> list[str]:
    """`sys.path`, in a form that does not depend on the working directory."""
    entries = []
    for entry in sys.path:
        with suppress(OSError):
            entries.append(os.path.abspath(entry))
    return entries


class Worker:
    def __init__(self, modules: Sequence[str] = ()):
        """Returns while the process is still importing, `modules` among the rest."""
        self.last_user: int | None = None
        self._usage: psutil.Process | None = None
        self._replies: SimpleQueue[bytes | None] = SimpleQueue()
        launched: SimpleQueue[subprocess.Popen[bytes] | Exception] = SimpleQueue()
        threading.Thread(
            target=self._attend, args=(modules, launched), name="symbolic worker", daemon=True
        ).start()
        process = launched.get()
        if isinstance(process, Exception):
            raise process
        self._process = process
        self._requests = cast(IO[bytes], process.stdin)

    def _attend(self, modules: Sequence[str], launched: SimpleQueue[Any]) -> None:
        """Linux kills the worker when the thread that started it ends, so this one lasts as long as it."""
        arguments = [str(limits.WORKER_BYTES), " ".join(modules), _HOME, *search_path()]
        try:
            process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *arguments],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                # Ctrl-C is for the parent alone, which then ends the worker.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except Exception as error:
            launched.put(error)
            return
        launched.put(process)
        with cast(IO[bytes], process.stdout) as pipe, suppress(EOFError, OSError):
            while True:
                self._replies.put(receive(pipe))
        process.wait()
        self._replies.put(None)

    def run(self, request: Request, cancelled: threading.Event) -> Any:
        """The job's result. The clock starts when the worker has the model and says that it begins."""
        with suppress(OSError):  # A worker that is gone shows in its replies.
            send(self._requests, pickle.dumps((search_path(), request)))
        late = Stopped(f"{INTERNAL}the worker process did not start within {_START_SECONDS:g} s")
        self._usage = self._usage or self._watched(self._reply(_START_SECONDS, late, NotBegun, cancelled))
        self._reply(_START_SECONDS, late, NotBegun, cancelled)
        late = out_of_time(request.seconds, spoils=True)
        return self._reply(request.allowance + limits.GRACE_SECONDS, late, Stopped, cancelled)

    def _watched(self, pid: int) -> psutil.Process:
        """On Windows the process that we start may only launch the worker, so that says who it is."""
        try:
            return psutil.Process(pid)
        except psutil.Error:
            raise NotBegun(f"{INTERNAL}the worker process ended as it started") from None

    def _reply(self, seconds: float, late: Stopped, ended: type[Stopped], cancelled: threading.Event) -> Any:
        deadline = time.monotonic() + seconds
        while not cancelled.is_set():
            try:
                message = self._replies.get(timeout=POLL_SECONDS)
            except Empty:
                if self.memory() > limits.WORKER_BYTES:
                    raise out_of_memory() from None
                if time.monotonic() > deadline:
                    raise late from None
                continue
            if message is None:
                raise late if time.monotonic() > deadline else ended(self._cause_of_death())
            if isinstance(reply := pickle.loads(message), Stopped):
                raise reply
            return reply
        raise CancelledError

    def _cause_of_death(self) -> str:
        status = self._process.returncode
        names = {-number: number.name for number in signal.Signals}
        return f"{INTERNAL}the worker process ended with {names.get(status, f'status {status}')}"

    def memory(self) -> int:
        """The bytes in use."""
        try:
            return self._usage.memory_info().rss if self._usage else 0
        except psutil.Error:
            return 0

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._requests.close()

    def disown(self) -> None:
        """In a forked child, whose copies of the pipes would keep the worker from seeing its parent go."""
        self._process.returncode = 0
        self._requests.close()
        cast(IO[bytes], self._process.stdout).close()
