from typing import Annotated

import typer

from ..errors import InputError, located
from .options import Encoding, Examples, File, Json, read, warn_of_slips
from .progress import progress


def run(
    source: File,
    examples: Examples = None,
    age: Annotated[
        float | None,
        typer.Option("--x", metavar="AGE", help="The replacement age, or inf; the optimum unless given."),
    ] = None,
    cycles: Annotated[
        int, typer.Option(min=2, metavar="N", help="Cycles from one renewal to the next.")
    ] = 200_000,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same run.")] = 0,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Simulate the process, and compare with the derived value.

    \b
    Example:
      symbolic simulate textbook --cycles 1000000 --seed 7
    """
    from ..reports import data, terminal
    from ..reports.results import chosen_examples, simulation_record, trial_records

    file = read(source, encoding)
    with located(source):
        chosen = chosen_examples(file, examples or ())
        warn_of_slips(source, file, chosen)
        with progress(cycles * len(chosen), "cycles") as advance:
            if file.kind.has_ages:
                found = [simulation_record(file, example, age, cycles, seed, advance) for example in chosen]
            elif age is not None:
                raise InputError(
                    f"a model of {file.kind.summary} has no replacement age, so --x does not apply"
                )
            else:
                found = [
                    one for example in chosen for one in trial_records(file, example, cycles, seed, advance)
                ]
    records, skipped = ([one for one in found if ("reason" in one) == wanted] for wanted in (False, True))
    if as_json:
        return print(data.to_json({"results": records, "skipped": skipped}))
    screen = terminal.console()
    if records:
        terminal.show_simulations(screen, records)
    for one in skipped:
        terminal.say(
            screen, f"{one['example']}: {one['criterion']} is not simulated: {one['reason']}.", "dim"
        )
