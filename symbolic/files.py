"""Writing without losing anything."""

from __future__ import annotations

import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from .errors import InputError

_MOST_LINKS = 40


class ClosedPipe(InputError):
    """The reader of an output has gone, as `head` does."""


def refuse_input(path: Path, inputs: Iterable[Path]) -> None:
    """Stop an output from replacing a file that was read. A path that leads nowhere is refused too."""
    with _writing(path):
        if _status(path) and any(os.path.exists(source) and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: is an input, and is never overwritten; choose another output")


def write_atomically(path: Path, content: str | bytes | Iterable[bytes], inputs: Iterable[Path] = ()) -> None:
    """Write the whole of `content` or nothing. A stream, a pipe or a device is added to, not replaced."""
    refuse_input(path, inputs)
    data = (
        [content.encode()]
        if isinstance(content, str)
        else [content]
        if isinstance(content, bytes)
        else content
    )
    with _writing(path):
        old, descriptor = _status(path), _descriptor(path)
        if descriptor is not None:
            # What was printed before must come first.
            for printed in filter(None, (sys.stdout, sys.stderr)):
                printed.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.writelines(data)
        elif old and not stat.S_ISREG(old.st_mode):
            with path.open("wb") as device:
                device.writelines(data)
        else:
            _replace(Path(os.path.realpath(path)), data, old)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        kind = ClosedPipe if isinstance(error, BrokenPipeError) else InputError
        raise kind(f"{path}: cannot be written: {error.strerror}") from None


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _descriptor(path: Path) -> int | None:
    """The open file of this process that a name such as /dev/stdout or /dev/fd/3 stands for."""
    folders = {os.path.realpath(folder) for folder in ("/dev/fd", "/proc/self/fd", "/proc/thread-self/fd")}
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) in folders:
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _replace(target: Path, data: Iterable[bytes], old: os.stat_result | None) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.parent / f".{secrets.token_hex(6)}.tmp"
    try:
        # The draft of a private file must not be readable for a moment either.
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if old else 0o666)) as stream:
            if old:
                _inherit(draft, target, old)
            stream.writelines(data)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _inherit(draft: Path, target: Path, old: os.stat_result) -> None:
    """The group, the owner, the mode and the access lists, as far as this user and this disk allow."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    with suppress(OSError):
        shutil.copystat(target, draft)
        os.utime(draft)
