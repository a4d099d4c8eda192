"""Running pandoc."""

from __future__ import annotations

import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

from ..errors import InputError, TooLarge

_SECONDS = 120


def find_pandoc(path: Path) -> str:
    if found := shutil.which("pandoc"):
        return found
    with suppress(ImportError, OSError):
        import pypandoc

        return str(pypandoc.get_pandoc_path())
    raise InputError(f"{path}: this format needs pandoc; install it, or this package with its `word` extra")


def pandoc(path: Path, data: bytes, reader: str, writer: str) -> bytes:
    """`path` is the file that an error names."""
    # The sandbox keeps pandoc from fetching what a document links to. Its Word writer cannot run in one.
    command = [
        find_pandoc(path),
        *["--sandbox"] * (writer == "json"),
        "--from",
        reader,
        "--to",
        writer,
        "--output",
        "-",
    ]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise TooLarge(f"{path}: pandoc did not convert it within {_SECONDS} s") from None
    if done.returncode:
        said = " ".join(done.stderr.decode(errors="replace").split())[:200]
        what = f"read it as {reader.partition('+')[0]}" if writer == "json" else "write it"
        raise InputError(f"{path}: pandoc 2.15 or later cannot {what}: {said}")
    return done.stdout
