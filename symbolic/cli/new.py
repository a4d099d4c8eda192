import os
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..files import write_atomically
from ..kinds import starter


def run(
    path: Annotated[Path, typer.Argument(metavar="[FILE]", help="The file to write.")] = Path("model.toml"),
    minor_failures: Annotated[
        bool, typer.Option("--minor-failures", help="Start from minor and major failures, not from a graph.")
    ] = False,
) -> None:
    """Write a commented starter file.

    \b
    Example:
      symbolic new pump.toml
    """
    if os.path.lexists(path):
        raise InputError(f"{path}: already exists, and is not overwritten")
    write_atomically(path, starter(minor_failures).read_bytes())
    print(f"Wrote {path}. Next: symbolic optimize {path}")
