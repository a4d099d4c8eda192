from typing import Annotated

import typer

from ..errors import located
from .options import Encoding, Examples, File, Json, Sensitivities, complain, read


def run(
    source: File,
    examples: Examples = None,
    certify: Annotated[
        bool, typer.Option("--certify", help="Enclose x* and g(x*) in ball arithmetic.")
    ] = False,
    digits: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Digits to certify; 30 unless given.")
    ] = None,
    sensitivities: Sensitivities = False,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Find the best replacement age of each example.

    \b
    Examples:
      symbolic optimize textbook
      symbolic optimize textbook -e age-replacement --certify --digits 50
    """
    from ..reports import data, terminal
    from ..reports.results import chosen_examples, optimum_record

    file = read(source, encoding)
    with located(source):
        chosen = chosen_examples(file, examples or ())
        records = [
            optimum_record(file, example, digits or (30 if certify else None), sensitivities)
            for example in chosen
        ]
    for record in records:
        for slip in record.get("warnings", ()):
            complain(f"warning: {source}: examples.{record['example']}: {slip}")
    ages, missions = (
        [record for record in records if ("kind" in record) == wanted] for wanted in (True, False)
    )
    skipped = [
        {
            "example": example.name,
            "reason": "it records the data as printed" if example.as_printed else "it has no lifetime",
        }
        for example in file.examples.values()
        if not examples and example not in chosen
    ]
    if as_json:
        return print(data.to_json({"results": ages, "missions": missions, "skipped": skipped}))
    screen = terminal.console()
    if ages:
        terminal.show_optima(screen, ages, file)
    for record in missions:
        terminal.say(screen)
        terminal.say(screen, f"{record['example']}: {file.kind.plan_outcome(record)}")
    for record in skipped:
        terminal.say(screen, f"{record['example']} is left out: {record['reason']}.", "dim")
