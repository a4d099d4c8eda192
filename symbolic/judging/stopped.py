"""Why a job in a worker gave no result, in the words of a verdict."""

from __future__ import annotations

import traceback
from pathlib import Path

# Starts the reason wherever the fault is ours and not the claim's. Tests look for it.
INTERNAL = "internal error: "


class Stopped(Exception):
    """`spoils` says that the worker is not to be trusted with another job."""

    def __init__(self, reason: str, spoils: bool = True, details: str = ""):
        super().__init__(reason, spoils, details)
        self.reason, self.spoils, self.details = reason, spoils, details


def out_of_time(seconds: float, spoils: bool) -> Stopped:
    return Stopped(f"not settled within the budget of {seconds:g} s", spoils)


def out_of_memory() -> Stopped:
    return Stopped("too large to work out in the memory that a claim may take")


def unexpected(error: BaseException) -> Stopped:
    message = " ".join(f"{type(error).__name__}: {error}".split())[:200].rstrip(":")
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    details = "".join(traceback.format_exception(error))
    return Stopped(INTERNAL + message + place, isinstance(error, SystemError), details)
