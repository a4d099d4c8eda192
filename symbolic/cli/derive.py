from typing import Annotated

import typer

from ..errors import InputError, located
from .options import Encoding, File, Json, read


def run(
    source: File,
    results: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RESULT]...", help="Only these, such as alpha, g or stationary."),
    ] = None,
    criterion: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="profit, availability or cost; the kind's first unless given."),
    ] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    separate_exits: Annotated[
        bool, typer.Option("--separate-exits", help="Give each exit from operation a lifetime of its own.")
    ] = False,
    age_dependent: Annotated[
        bool, typer.Option("--age-dependent", help="For minor failures: let p and C_m depend on age.")
    ] = False,
    discounted: Annotated[
        bool | None,
        typer.Option(
            "--discount/--no-discount", help="Under a discount δ; the default if every example has one."
        ),
    ] = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Derive g(x), its coefficients and its derivative; or a chain's measures.

    \b
    Examples:
      symbolic derive migawa-2021
      symbolic derive migawa-2021 alpha --latex
    """
    from ..api.model import Model
    from ..latex.breaking import aligned
    from ..reports import data, terminal

    file = read(source, encoding)
    with located(source):
        derivation = Model(file).derive(criterion, separate_exits, age_dependent, discounted=discounted)
        plain = derivation._printer(latex=False)
        if as_json and (latex or results):
            raise InputError(
                "--json gives all results, and cannot be combined with --latex or a result's name"
            )
        if as_json:
            print(data.to_json(derivation._record()))
        elif results and latex:
            print("\n".join([derivation.latex(name) for name in results]))
        elif results:
            terminal.show_steps(
                terminal.console(), [step for name in results for step in derivation._named(name)], plain
            )
        elif latex:
            printer = derivation._printer()
            for stage in derivation._stages():
                print(
                    f"% {stage.title}",
                    *(
                        rf"\[ {aligned(f'{printer.restyled(step.left)} = {printer(step.right)}')} \]"
                        for step in stage.steps
                    ),
                    sep="\n",
                )
        else:
            terminal.show_derivation(
                terminal.console(), file.title or file.name, derivation._stages(), plain, derivation._tables()
            )
