"""The errors that bad input raises."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class TooLarge(InputError):
    """Input beyond one of the documented limits."""


class InputNote(UserWarning):
    """Input that was used, but not just as it stood. The command prints it as a note."""


def note(message: str) -> None:
    warnings.warn(message, InputNote, stacklevel=2)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name outside `known`, with the nearest spelling."""
    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    if close:
        return InputError(f"unknown {what} '{name}'; did you mean '{folded[close[0]]}'?")
    listed = ", ".join(choices[:20]) + (", ..." if len(choices) > 20 else "")
    return InputError(f"unknown {what} '{name}'" + (f"; choose from {listed}" if choices else ""))
