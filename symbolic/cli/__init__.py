"""The `symbolic` command. Each command imports what it needs when it runs, so that --help is quick."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from .. import __version__
from ..errors import InputError
from ..files import ClosedPipe
from . import audit, check, derive, evaluate, fit, new, optimize, plot, report, simulate, sweep, verify
from .options import complain, printed_notes
from .streams import OutputLost, guarded_streams

_JUDGING = ("check", "verify", "audit", "report")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (new, fit, derive, optimize, evaluate, simulate, sweep, verify, audit, report, plot):
    app.command(module.__name__.rpartition(".")[2])(module.run)
# A formula may start with a minus sign, and may hold an h.
app.command("check", context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})(
    check.run
)


def _version(asked: bool) -> None:
    if asked:
        print(f"symbolic {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Derive, optimise and verify the mathematics of preventive maintenance.

    \b
    Example:
      symbolic new pump.toml
      symbolic optimize pump.toml
      symbolic verify knopik-migawa-2019
      symbolic check 'F(t) = 1 - R(t)'

    Wherever a FILE is taken, the name of a bundled paper works too. Exit status: 0 fine, 1 a claim does not
    hold, 2 bad input.
    """
    if context.invoked_subcommand in _JUDGING:
        from ..judging.pool import POOL

        POOL.start_early(["symbolic.kinds.registry", "symbolic.kinds.graph.theory"])


def main() -> None:
    # Exact counterexamples and certificates may have more digits than Python prints by default.
    sys.set_int_max_str_digits(0)
    with guarded_streams(), printed_notes():
        try:
            try:
                app(prog_name="symbolic")
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            sys.exit(130)
        except ClosedPipe:
            sys.exit(141)
        except OutputLost as error:
            if error.is_closed_pipe:
                sys.exit(141)
            _fail(str(error))
        except InputError as error:
            _fail(str(error))
        except OSError as error:
            _fail(": ".join(str(part) for part in (error.filename, error.strerror or error) if part))
        except MemoryError:
            _fail("out of memory; the input is too large for this machine")


def _fail(message: str) -> NoReturn:
    with suppress(OutputLost):
        complain(f"error: {message}")
    sys.exit(2)
