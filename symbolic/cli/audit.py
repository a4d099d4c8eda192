from pathlib import Path
from typing import Annotated

import typer

from .. import limits
from ..files import refuse_input, write_atomically
from .options import Encoding, Json, Script, Timeout, complain, read, write_script


def run(
    document: Annotated[
        Path,
        typer.Argument(
            metavar="DOCUMENT", help="LaTeX, Markdown, reStructuredText, a notebook, Word, HTML or JATS."
        ),
    ],
    model: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A model whose names the document uses. None is needed."),
    ] = None,
    emit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the model and the claims as a model file.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT", help="Also write a report, as `report` does."),
    ] = None,
    quiet: Annotated[
        bool, typer.Option("--quiet", "-q", help="Show only what does not hold, and the summary.")
    ] = False,
    skips: Annotated[
        bool, typer.Option("--skips", help="List each skipped formula with its reason.")
    ] = False,
    timeout: Timeout = limits.CLAIM_SECONDS,
    script: Script = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Judge each formula of a document from what the document itself defines.

    The exit status is 1 if a formula is refuted. Doubts and skipped formulas do not affect it.

    \b
    Examples:
      symbolic audit paper.tex
      symbolic audit paper.md --model pump.toml --emit claims.toml
    """
    from ..documents.audit import audit
    from ..kinds.registry import infer_model
    from ..reports import data, terminal, terminal_audit
    from ..reports.audit_report import document_blocks
    from ..reports.output import check_output, write_report
    from ..reports.report import report_blocks
    from ..reports.toml import model_toml

    if output:
        check_output(output, [document])
    result = audit(document, read(model, encoding) if model else None, infer_model, encoding, timeout)
    ledger = result._ledger
    for path in filter(None, (emit, output)):
        refuse_input(path, ledger.file.paths)
    if emit:
        write_atomically(emit, model_toml(ledger.file))
    if output:
        blocks = report_blocks(ledger.file, None, document_blocks(result))
        write_report(blocks, output, [*ledger.file.paths, *filter(None, [emit])])
    write_script(script, [ledger], timeout)
    if as_json:
        print(data.to_json(data.audit_record(result)))
    else:
        terminal_audit.show_audit(terminal.console(), result, quiet, skips)
    if not result.claims:
        found = (
            f"each of its {len(result.skipped)} formulas was skipped"
            if result.skipped
            else "no formula was found"
        )
        complain(f"warning: {document}: nothing was judged: {found}")
    raise typer.Exit(0 if result.ok else 1)
