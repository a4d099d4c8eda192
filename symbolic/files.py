"""Reading text as people save it, and writing without losing anything."""

from __future__ import annotations

import codecs
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from . import limits
from .errors import InputError, TooLarge

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MOST_LINKS = 40


class UnknownCodePage(InputError):
    """The bytes are not UTF-8, and the common Windows code pages read them differently."""


class ClosedPipe(InputError):
    """The reader of an output has gone, as `head` does."""


def read_text(path: Path, encoding: str | None = None, limit: int = limits.FILE_BYTES) -> str:
    """The file's text with `\\n` line ends. `encoding` applies where the file marks none."""
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise TooLarge(f"{path}: larger than the limit of {limit // 1_000_000} MB")
    encoding = _marked(data) or encoding or _unmarked(data, path)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'") from None
    except UnicodeError:
        raise InputError(f"{path}: not valid {encoding} text") from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 4 else None


def _unmarked(data: bytes, path: Path) -> str:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    else:
        return "utf-8"
    if b"\0" in data:
        raise InputError(f"{path}: not a text file")
    pages = {
        byte: [bytes([byte]).decode(page, "replace") for page in ("cp1252", "cp1250")] for byte in set(data)
    }
    doubtful = [data.index(byte) for byte, (west, central) in pages.items() if west != central]
    if not doubtful:
        return "cp1252"
    at = min(doubtful)
    west, central = pages[data[at]]
    line = data.count(b"\n", 0, at) + 1
    raise UnknownCodePage(
        f"{path}:{line}: the encoding is not UTF-8, and byte 0x{data[at]:02X} is '{west}' in code page "
        f"cp1252 but '{central}' in cp1250; save the file as UTF-8 or pass --encoding"
    )


def refuse_input(path: Path, inputs: Iterable[Path]) -> None:
    """Stop an output from replacing a file that was read. A path that leads nowhere is refused too."""
    with _writing(path):
        if _status(path) and any(os.path.exists(source) and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: is an input, and is never overwritten; choose another output")


def write_atomically(path: Path, content: str | bytes, inputs: Iterable[Path] = ()) -> None:
    """Write the whole of `content` or nothing. A stream, a pipe or a device is added to, not replaced."""
    refuse_input(path, inputs)
    data = content.encode() if isinstance(content, str) else content
    with _writing(path):
        old, descriptor = _status(path), _descriptor(path)
        if descriptor is not None:
            # What was printed before must come first.
            for printed in filter(None, (sys.stdout, sys.stderr)):
                printed.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif old and not stat.S_ISREG(old.st_mode):
            path.write_bytes(data)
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


def _replace(target: Path, data: bytes, old: os.stat_result | None) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.parent / f".{secrets.token_hex(6)}.tmp"
    try:
        # The draft of a private file must not be readable for a moment either.
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if old else 0o666)) as stream:
            if old:
                _inherit(draft, target, old)
            stream.write(data)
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
