from __future__ import annotations

from typing import Annotated

import typer

from .. import limits
from ..errors import located
from .options import Encoding, Json, Script, Timeout, read, write_script
from .progress import progress


def run(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Model files; the bundled papers unless given."),
    ] = None,
    claims: Annotated[
        list[str] | None,
        typer.Option(
            "--claim",
            metavar="ID",
            help="Judge only this claim, or the claims of this error. * is any text. May be repeated.",
        ),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Show every claim, also those that hold.")
    ] = False,
    summary: Annotated[bool, typer.Option("--summary", help="Show the summary alone.")] = False,
    timeout: Timeout = limits.CLAIM_SECONDS,
    script: Script = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Judge printed formulas against the derivation.

    Without a FILE, it lists the distinct errors of the bundled papers, one a line.

    The exit status is 1 if a claim differs from its `expect`, or has none and is neither proved nor agrees.

    \b
    Examples:
      symbolic verify
      symbolic verify knopik-migawa-2019 --claim eq-8
      symbolic verify migawa-2021 --claim 'eq-5-*'
    """
    from ..judging.ledger import verify_all
    from ..models.claims import picked_claims
    from ..models.modelfile import bundled
    from ..reports import data, terminal, terminal_verdicts

    names = sources or [str(path) for path in bundled().values()]
    files = [read(name, encoding) for name in names]
    with located(", ".join(sources or ["the bundled papers"])):
        files = picked_claims(files, claims or ())
    total = sum(len(file.claims) for file in files)
    with progress(total, "claims", lines=False) as advance:
        ledgers = verify_all(files, timeout, lambda _: advance(1))
    write_script(script, ledgers, timeout)
    if as_json:
        print(data.to_json({"files": [data.ledger_record(ledger) for ledger in ledgers]}))
    elif not (sources or claims or everything):
        terminal_verdicts.show_overview(terminal.console(), ledgers)
    else:
        screen = terminal.console()
        if summary or not claims:
            terminal_verdicts.show_summary(screen, ledgers)
        if not summary:
            terminal_verdicts.show_ledgers(screen, ledgers, everything or bool(claims), len(names) > 1)
    raise typer.Exit(0 if all(ledger.ok for ledger in ledgers) else 1)
