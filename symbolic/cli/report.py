from pathlib import Path
from typing import Annotated

import typer

from .. import limits
from ..errors import located
from .options import Encoding, File, Timeout, read
from .progress import progress


def run(
    source: File,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="Ends in .tex, .pdf, .html, .md or .docx.")
    ],
    fragment: Annotated[
        bool, typer.Option("--fragment", help="LaTeX without a preamble, to \\input.")
    ] = False,
    timeout: Timeout = limits.CLAIM_SECONDS,
    encoding: Encoding = None,
) -> None:
    """Write the derivation, examples and audit as a report.

    \b
    Example:
      symbolic report migawa-2021 -o migawa.html
    """
    from ..judging.ledger import verify
    from ..reports.output import check_output, write_report
    from ..reports.report import report_blocks

    file = read(source, encoding)
    check_output(output, file.paths, fragment)
    with located(source), progress(len(file.claims), "claims", lines=False) as advance:
        blocks = report_blocks(file, verify(file, timeout, lambda _: advance(1)))
    write_report(blocks, output, file.paths, fragment)
    print(f"Wrote {output}")
