import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import located
from ..files import refuse_input, write_atomically
from .options import Encoding, File, Sensitivities, complain, read, warn_of_slips


def run(
    source: File,
    table: Annotated[Path, typer.Argument(metavar="TABLE.csv", help="One asset or scenario a row.")],
    example: Annotated[
        str | None,
        typer.Option(
            "--example", "-e", metavar="NAME", help="The example to start from; the first unless given."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT.csv", help="Write here, not to standard output."),
    ] = None,
    sensitivities: Sensitivities = False,
    encoding: Encoding = None,
) -> None:
    """Optimise each row of a table, or evaluate a chain for it.

    A column named like a value (ET_2) or a lifetime parameter (shape) overrides the example; other columns
    pass through. A bad row is reported by its line and keeps empty results, and the exit status is then 2.

    \b
    Example:
      symbolic sweep pump.toml fleet.csv -o ages.csv
    """
    from ..models.sweep import sweep
    from ..reports.data import sweep_csv
    from ..reports.results import chosen_examples

    file = read(source, encoding)
    if output:
        refuse_input(output, [*file.paths, table])
    with located(source):
        usable = chosen_examples(file, [example] if example else [])
    start = next((one for one in usable if one.criterion not in file.kind.plans), usable[0])
    warn_of_slips(source, file, [start])
    result = sweep(file.kind, start, table, encoding, sensitivities)
    if output:
        write_atomically(output, sweep_csv(result), [*file.paths, table])
    else:
        sys.stdout.write(sweep_csv(result))
    for remark in result.remarks:
        complain(f"{table}: note: {remark}")
    for line, message in sorted(result.errors.items()):
        complain(f"{table}:{line}: error: {message}")
    raise typer.Exit(2 if result.errors else 0)
