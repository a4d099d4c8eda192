from __future__ import annotations

from typing import Annotated

import typer

from .. import limits
from .options import Json, Script, Timeout, write_script


def run(
    context: typer.Context,
    formula: Annotated[str, typer.Argument(metavar="FORMULA", help="A formula in LaTeX or Unicode.")],
    let: Annotated[
        list[str] | None, typer.Option(metavar="DEFINITION", help="Define a name; may be repeated.")
    ] = None,
    assume: Annotated[
        list[str] | None, typer.Option(metavar="STATEMENT", help="Assume this; may be repeated.")
    ] = None,
    symbols: Annotated[
        list[str] | None,
        typer.Option("--symbols", metavar="NAME", help="Read this name as a free number; may be repeated."),
    ] = None,
    timeout: Timeout = limits.CLAIM_SECONDS,
    script: Script = None,
    as_json: Json = False,
) -> None:
    r"""Judge one formula, without a model.

    An unknown letter is any real number. F, R, f, λ and Λ of an age are one lifetime's.

    The exit status is 1 if the formula is neither proved nor agrees.

    Example: symbolic check 'R(x+t) \le R(x) R(t)' --assume 'T \in IFR'
    """
    if formula == "-h":
        print(context.get_help())
        return
    from ..judging.ledger import verify
    from ..judging.letters import lone_claim
    from ..reports import data, terminal, terminal_verdicts

    file = lone_claim(formula, let or (), assume or (), symbols or ())
    ledger = verify(file, timeout)
    (verdict,) = ledger.verdicts
    write_script(script, [ledger], timeout)
    if as_json:
        print(data.to_json(data.verdict_record(verdict)))
    else:
        terminal_verdicts.show_verdict(terminal.console(), file, file.claims[0], verdict, True)
    raise typer.Exit(0 if verdict.holds else 1)
