from dataclasses import replace
from typing import Annotated

import typer

from ..errors import located
from .options import Encoding, Examples, File, Json, read


def run(
    source: File,
    examples: Examples = None,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="T,...", help="Evaluate at these times, in place of each example's own."),
    ] = None,
    sensitivities: Annotated[
        bool, typer.Option("--sensitivities", help="Add the derivatives of the measures in each value.")
    ] = False,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Give a chain's availability, mean time to failure and other numbers.

    \b
    Example:
      symbolic evaluate two-in-parallel --at 10,100
    """
    from ..reports import data, terminal
    from ..reports.results import chosen_examples

    file, records, screen = read(source, encoding), [], terminal.console()
    with located("--at"):
        times = file.kind.times([time for listed in at or () for time in listed.split(",")])
    with located(source):
        for example in chosen_examples(file, examples or ()):
            with located(f"examples.{example.name}"):
                measures = file.kind.measures(replace(example, at=times or example.at))
                records.append(
                    {"example": example.name} | measures._record(sensitivities)
                    if as_json
                    else measures._tables(example.name, sensitivities)
                )
    if as_json:
        print(data.to_json({"results": records}))
    else:
        terminal.show_tables(screen, (table for tables in records for table in tables))
