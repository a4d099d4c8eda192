import os
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..files import write_atomically
from ..kinds import STARTERS, starter


def run(
    path: Annotated[Path, typer.Argument(metavar="[FILE]", help="The file to write.")] = Path("model.toml"),
    kind: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"One of {', '.join(STARTERS)}; the first unless given."),
    ] = None,
    minor_failures: Annotated[
        bool, typer.Option("--minor-failures", help="Start from minor and major failures, not from a graph.")
    ] = False,
) -> None:
    """Write a commented starter file.

    \b
    Examples:
      symbolic new pump.toml
      symbolic new plant.toml --kind ctmc
    """
    if os.path.lexists(path):
        raise InputError(f"{path}: already exists, and is not overwritten")
    source, command = starter(kind, minor_failures)
    write_atomically(path, source.read_bytes())
    print(f"Wrote {path}. Next: symbolic {command} {path}")
