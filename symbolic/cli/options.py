"""Arguments that several commands share."""

from __future__ import annotations

import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError, InputNote

if TYPE_CHECKING:
    from ..judging.ledger import Ledger
    from ..models.records import Example, ModelFile

File = Annotated[str, typer.Argument(metavar="FILE", help="A model file, or the name of a bundled paper.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Examples = Annotated[
    list[str] | None,
    typer.Option("--example", "-e", metavar="NAME", help="Use this example; may be repeated."),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The encoding of an input that is not Unicode, such as cp1250."),
]
Sheet = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The sheet of an .xlsx table; the first that is filled unless given."),
]
Timeout = Annotated[
    float,
    typer.Option(min=0.001, metavar="SECONDS", help="The time for one claim, after which it is undecided."),
]
Script = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Write a program that shows each refuted identity failing, with mpmath."
    ),
]
Sensitivities = Annotated[
    bool, typer.Option("--sensitivities", help="Add the derivatives of x* and g(x*) in each parameter.")
]


def read(source: str, encoding: str | None) -> ModelFile:
    from ..kinds.registry import load_file

    return load_file(source, encoding)


def write_script(path: Path | None, ledgers: Sequence[Ledger], seconds: float) -> None:
    if path is None:
        return
    from ..files import write_atomically
    from ..judging.scripts.program import program

    source, remarks = program(ledgers, seconds)
    for remark in remarks:
        complain(f"note: {remark}")
    if source is None:
        return complain(f"note: no identity is refuted, so {path} is not written")
    write_atomically(path, source, [one for ledger in ledgers for one in ledger.file.paths])


def warn_of_slips(source: str, file: ModelFile, examples: Iterable[Example]) -> None:
    for example in examples if file.kind.has_ages else ():
        # Values that cannot be used get their error where they are used.
        with suppress(InputError):
            for slip in () if example.criterion in file.kind.plans else file.kind.problem(example).slips():
                complain(f"warning: {source}: examples.{example.name}: {slip}")


@contextmanager
def printed_notes() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputNote)
        usual = warnings.showwarning

        def show(message: Any, category: Any, *rest: Any) -> None:
            return complain(f"note: {message}") if category is InputNote else usual(message, category, *rest)

        warnings.showwarning = show  # type: ignore[assignment]
        yield


def complain(message: str) -> None:
    """One line on standard error, without control characters from the input."""
    print("".join(" " if unicodedata.category(char) == "Cc" else char for char in message), file=sys.stderr)
