"""The program that a worker runs: it takes one job after another until its parent is gone."""

from __future__ import annotations

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

from .. import limits
from .budget import OutOfTime
from .pipes import receive, send
from .stopped import out_of_memory, out_of_time, unexpected

_PR_SET_PDEATHSIG = 1
_LONGEST_WATCH = 1e6


def serve(memory: int, modules: Sequence[str]) -> None:
    requests, replies = _private(0, "rb"), _private(1, "wb")
    _restrain(memory)
    waiting: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()

    def reply(value: object) -> None:
        send(replies, pickle.dumps(value))

    reply(os.getpid())
    # Counterexamples may have more digits than Python prints by default.
    sys.set_int_max_str_digits(0)
    with suppress(Exception):  # The first job meets the same error, and reports it.
        for module in modules:
            import_module(module)
        import_module(".resident", __package__).warm_up()
    while True:
        _answer(waiting.get(), reply)


def _private(number: int, mode: str) -> IO[Any]:
    """Take a standard stream for the messages alone, as FLINT prints its complaints."""
    pipe = os.fdopen(os.dup(number), mode, buffering=0)
    with open(os.devnull, mode) as nothing:
        os.dup2(nothing.fileno(), number)
    return pipe


def _restrain(memory: int) -> None:
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if sys.platform != "win32":
        import resource

        # The thread that started us may have blocked the budget's signal.
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # The parent enforces the cap, and can say so. This holds even while the parent is suspended.
        current, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if current == resource.RLIM_INFINITY or current > 2 * memory:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_DATA, (2 * memory, hard))


def _listen(requests: IO[bytes], waiting: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it does."""
    try:
        while True:
            waiting.put(receive(requests))
    finally:
        os._exit(0)


def _answer(message: bytes, reply: Callable[[object], None]) -> None:
    sys.path[:], request = pickle.loads(message)
    try:
        from .resident import judge_of

        judge, job = judge_of(request.model, request.seconds), pickle.loads(request.job)
        reply("begun")
        if request.allowance < _LONGEST_WATCH:
            # Outside Linux, only this ends an orphan whose C code never lets `_listen` run.
            patience = max(request.allowance, 0) + 2 * limits.GRACE_SECONDS
            faulthandler.dump_traceback_later(patience, exit=True)
        reply(job(judge))
    except OutOfTime:
        reply(out_of_time(request.seconds, spoils=False))
    except MemoryError:
        reply(out_of_memory())
    except BaseException as error:
        reply(unexpected(error))
    finally:
        faulthandler.cancel_dump_traceback_later()
