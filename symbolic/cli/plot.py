from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, located
from ..files import write_atomically
from .options import Encoding, Examples, File, read


def run(
    source: File,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="Ends in .png, .svg or .pdf.")
    ],
    what: Annotated[
        str | None,
        typer.Argument(
            metavar="[WHAT]",
            help="graph, g, h, mission or a figure's id; for a chain, availability, reliability, "
            "probabilities or shares.",
        ),
    ] = None,
    examples: Examples = None,
    vary: Annotated[
        str | None, typer.Option(metavar="NAME=A,B,...", help="Draw a curve for each value of a parameter.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Draw the state graph, g(x), h(x), a mission, or a chain's course in time.

    \b
    Examples:
      symbolic plot migawa-2021 graph -o graph.svg
      symbolic plot migawa-2021 --vary shape=9,11.5,14 -o profit.png
    """
    from ..reports.plotting import FORMATS, rendered
    from ..reports.requested_picture import picture

    ending = output.suffix.lower()[1:]
    if ending not in FORMATS:
        raise InputError(f"{output}: a picture's name ends in .png, .svg or .pdf")
    name, equals, values = (vary or "").partition("=")
    if vary and not equals:
        raise InputError(f"--vary {vary}: write a name and its values, such as shape=5,6,7")
    file = read(source, encoding)
    with located(source):
        content = picture(file, what, examples or (), {name.strip(): values.split(",")} if vary else {})
    title = next((figure.title for figure in file.figures if figure.id == what), file.title)
    write_atomically(output, rendered(content, ending, title), file.paths)
    print(f"Wrote {output}")
