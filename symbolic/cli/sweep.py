import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, located
from ..files import refuse_input, write_atomically
from .options import Encoding, File, Sensitivities, Sheet, complain, read, warn_of_slips


def run(
    source: File,
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="A .csv or .xlsx file with one asset or scenario a row.")
    ],
    example: Annotated[
        str | None,
        typer.Option(
            "--example", "-e", metavar="NAME", help="The example to start from; the first unless given."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="OUT", help="Write this .csv or .xlsx file, not to standard output."
        ),
    ] = None,
    sensitivities: Sensitivities = False,
    like_input: Annotated[
        bool, typer.Option("--like-input", help="Write CSV with the table's own separator and decimal mark.")
    ] = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
) -> None:
    """Optimise each row of a table, or evaluate a chain for it.

    A column named like a value (ET_2) or a lifetime parameter (shape) overrides the example; other columns
    pass through. A bad row is reported by its line and keeps empty results, and the exit status is then 2.

    \b
    Example:
      symbolic sweep pump.toml fleet.csv -o ages.csv
    """
    from ..inputs.tables import read_table
    from ..models.sweep import Sweep
    from ..reports import spreadsheets
    from ..reports.results import chosen_examples

    file, ending = read(source, encoding), output.suffix.lower() if output else ""
    if output:
        refuse_input(output, [*file.paths, table])
    if ending in (".xls", ".xlsm", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{output}: a table is written as .csv or .xlsx")
    with located(source):
        usable = chosen_examples(file, [example] if example else [])
    start = next((one for one in usable if one.criterion not in file.kind.plans), usable[0])
    warn_of_slips(source, file, [start])

    def tell(line: int | None, sort: str, message: str) -> None:
        complain(f"{table}{f':{line}' if line else ''}: {sort}: {message}")

    sweep = Sweep(file.kind, start, read_table(table, encoding, sheet), table, sensitivities, tell)
    if output:
        content = (
            spreadsheets.workbook_file(sweep)
            if ending == ".xlsx"
            else spreadsheets.csv_file(sweep, like_input)
        )
        write_atomically(output, content, [*file.paths, table])
    else:
        for text in spreadsheets.csv_text(sweep, like_input):
            sys.stdout.write(text)
    raise typer.Exit(2 if sweep.has_errors else 0)
