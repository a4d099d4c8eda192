"""Standard output and error, guarded: Typer and Rich would each turn a closed pipe into exit status 1."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast


class OutputLost(BaseException):
    """Not an Exception, so that it passes through the libraries that print."""

    def __init__(self, name: str, cause: OSError):
        super().__init__(f"{name} cannot be written: {cause.strerror}")
        self.is_closed_pipe = isinstance(cause, BrokenPipeError)


class _Guarded:
    def __init__(self, stream: TextIO, name: str):
        self._stream, self._name = stream, name
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(
                errors="backslashreplace", encoding=stream.encoding if stream.isatty() else "utf-8"
            )

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._watched():
            return self._stream.write(text)

    def flush(self) -> None:
        with self._watched():
            self._stream.flush()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python flushes once more as it ends, and would complain again.
            with suppress(OSError), open(os.devnull, "wb") as nothing:
                os.dup2(nothing.fileno(), self._stream.fileno())
            raise OutputLost(self._name, error) from None


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Inside, a failed write raises OutputLost. A stream that was never open takes anything."""
    with ExitStack() as stack:
        for redirect, stream, name in (
            (redirect_stdout, sys.stdout, "standard output"),
            (redirect_stderr, sys.stderr, "standard error"),
        ):
            stream = stream or stack.enter_context(open(os.devnull, "w"))
            stack.enter_context(redirect(cast(TextIO, _Guarded(stream, name))))
        yield
