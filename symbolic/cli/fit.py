from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..files import refuse_input, write_atomically
from .options import Encoding, Json, Sheet

Text = str | None


def run(
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="A .csv or .xlsx file of lifetimes, or a log.")
    ],
    family: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Fit only this family; may be repeated.")
    ] = None,
    operating: Annotated[
        Text, typer.Option(metavar="STATE", help="The log's state in which a unit ages.")
    ] = None,
    preventive: Annotated[
        Text, typer.Option(metavar="STATE", help="The log's state of planned replacement, or none.")
    ] = None,
    keeps_age: Annotated[
        list[str] | None, typer.Option(metavar="STATE", help="A repair that leaves the age; may be repeated.")
    ] = None,
    until: Annotated[Text, typer.Option(metavar="TIME", help="When the log ends.")] = None,
    dates: Annotated[
        Text, typer.Option(metavar="ORDER", help="dmy or mdy, where the dates leave it open.")
    ] = None,
    unit: Annotated[
        Text, typer.Option(metavar="NAME", help="For dates: hours, unless days, years, ...")
    ] = None,
    keep_order: Annotated[
        bool, typer.Option("--keep-order", help="A unit's rows at one time follow each other as they stand.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="MODEL", help="Write a model file.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Draw the fits over the Kaplan–Meier curve.")
    ] = None,
    resamples: Annotated[
        int,
        typer.Option(min=0, max=10_000, metavar="N", help="Of the bootstrap in MODEL: 0, or at least 40."),
    ] = 400,
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="The same seed gives the same resamples.")
    ] = 0,
    as_json: Json = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
) -> None:
    """Fit a lifetime to field records, or a whole model to a log of states.

    Lifetimes have the columns time, event (1 failed, 0 not) and optionally entry. A log has unit, time and
    state.

    \b
    Examples:
      symbolic fit lives.csv --plot fits.png -o pump.toml
      symbolic fit log.xlsx --operating running --preventive service -o plant.toml
    """
    from ..api.fit import fit
    from ..reports import data, terminal
    from ..reports.plotting import FORMATS, rendered

    if plot and plot.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"{plot}: a picture's name ends in .png, .svg or .pdf")
    for path in filter(None, (output, plot)):
        refuse_input(path, [table])
    if output and output.suffix.lower() in (".csv", ".xlsx", ".png", ".svg", ".pdf"):
        raise InputError(f"{output}: -o writes a model file, whose name ends in .toml; --plot draws")
    found = fit(
        table,
        family=family or (),
        operating=operating,
        preventive=preventive,
        keeps_age=keeps_age or (),
        until=until,
        dates=dates,
        unit=unit,
        keep_order=keep_order,
        sheet=sheet,
        encoding=encoding,
    )
    if output:
        found.save(output, resamples=resamples, seed=seed)
    if plot:
        write_atomically(plot, rendered(found._chart(), plot.suffix.lower()[1:]), [table])
    if as_json:
        return print(data.to_json(found._record()))
    screen = terminal.console()
    terminal.say(screen, found._summary)
    terminal.show_tables(screen, (("", "", *one) for one in found._tables()))
    terminal.say(screen)
    for note in found.notes:
        terminal.say(screen, f"{note}.", label="note: ")
    if plot:
        print(f"Wrote {plot}")
    if output:
        print(f"Wrote {output}. Fill in its costs; then: symbolic optimize {output}")
