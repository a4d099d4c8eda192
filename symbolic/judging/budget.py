"""A time budget for one claim, or for one step of it."""

from __future__ import annotations

import signal
import threading
import time
from contextlib import AbstractContextManager
from contextvars import ContextVar
from math import inf
from types import FrameType, TracebackType

_TICK_SECONDS = 0.01
# After an interruption, `finally` clauses get this long before the next.
_PAUSE_SECONDS = 0.1


class OutOfTime(BaseException):
    """Not an Exception, so that no library's `except Exception` swallows it."""


class _Budget:
    """A class, as an interruption inside `contextmanager`'s own frames would skip the clean-up."""

    def __init__(self, seconds: float, work: float):
        self.seconds, self.work = seconds, work

    def left(self) -> float:
        return min(self.deadline - time.monotonic(), self.work_deadline - time.process_time())

    def __enter__(self) -> None:
        remaining()
        outer, self.rings_at = _current.get(), 0.0
        self.deadline: float = min(time.monotonic() + self.seconds, outer.deadline if outer else inf)
        self.work_deadline: float = min(
            time.process_time() + self.work, outer.work_deadline if outer else inf
        )
        self.token = _current.set(self)
        self.owns_timer = (
            hasattr(signal, "setitimer")
            and threading.current_thread() is threading.main_thread()
            and not any(signal.getitimer(signal.ITIMER_VIRTUAL))
        )
        if self.owns_timer:
            # The timer of processor time leaves SIGALRM to the program that calls us.
            self.previous = signal.signal(signal.SIGVTALRM, _tick)
            signal.setitimer(signal.ITIMER_VIRTUAL, _TICK_SECONDS, _TICK_SECONDS)

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        _current.reset(self.token)
        if self.owns_timer:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            # By default, a tick that is still on its way would end the process.
            signal.signal(signal.SIGVTALRM, self.previous or _tick)
        # FLINT turns an interruption into SystemError, and ctypes into ArgumentError.
        if isinstance(error, Exception) and self.left() <= 0:
            raise OutOfTime from error


_current: ContextVar[_Budget | None] = ContextVar("budget", default=None)


def _tick(number: int, frame: FrameType | None) -> None:
    current, now = _current.get(), time.monotonic()
    if current and now >= current.rings_at and current.left() <= 0 and _interruptible(frame):
        current.rings_at = now + _PAUSE_SECONDS
        raise OutOfTime


def _interruptible(frame: FrameType | None) -> bool:
    """A destructor prints an error on a half-built object, and a half-done import breaks later claims."""
    while frame is not None:
        code = frame.f_code
        has_destructor = code.co_name == "__init__" and frame.f_globals.get("__name__") == "z3.z3"
        if frame.f_globals is globals() or has_destructor or code.co_name in ("__del__", "_find_and_load"):
            return False
        frame = frame.f_back
    return True


def remaining() -> float:
    """The seconds left of the innermost budget; raises once there are none."""
    current = _current.get()
    left = current.left() if current else inf
    if left <= 0:
        raise OutOfTime
    return left


def budget(seconds: float) -> AbstractContextManager[None]:
    """Raises OutOfTime after `seconds`, or when an enclosing budget ends if that is sooner.

    In the main thread of a Unix process it interrupts any Python code; elsewhere only `remaining` raises.
    After catching it around an inner budget, call `remaining` to stop at once if the outer one has ended too.
    """
    return _Budget(seconds, inf)


def work_budget(seconds: float) -> AbstractContextManager[None]:
    """A budget of processor time, for a search whose result should not depend on a machine's load."""
    return _Budget(inf, seconds)
