"""Derivations and numbers for a terminal. Users' text is never read as markup."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from sympy import Symbol

from ..latex.notation import Notation
from ..latex.printer import Printer
from ..latex.steps import Stage, Step
from ..latex.typeset import as_text
from ..models.records import ModelFile, Record
from .advice import in_words
from .document import figure, printable

# A heading, a remark, the header and the rows.
TitledTable = tuple[str, str, list[str], list[list[str]]]
_OPTIMA = ("example", "criterion", "replace at x*", "g(x*)", "g(never)", "gain", "shape of g")


def console() -> Console:
    screen = Console(markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = max(screen.width, 120)
    return screen


def say(screen: Console, text: str = "", style: str = "", indent: int = 0, label: str = "") -> None:
    """A line that wraps under its own start."""
    head = " " * indent + label
    # Lines break at plain spaces only, so `z = 1` is held together by spaces of another kind.
    held = printable(text).replace(" = ", "\u00a0=\u00a0")
    for k, line in enumerate(
        textwrap.wrap(held, max(screen.width - len(head), 20), break_on_hyphens=False) or [""]
    ):
        screen.print(
            Text.assemble((" " * len(head) if k else head, "dim"), (line.replace("\u00a0", " "), style)),
            soft_wrap=True,
        )


def table(screen: Console, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in header:
        grid.add_column(Text(name), overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(str(cell))) for cell in row))
    with screen.capture() as captured:
        screen.print(grid)
    screen.file.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


def show_steps(screen: Console, steps: Iterable[Step], printer: Printer) -> None:
    graph = printer.states
    for step in steps:
        left = as_text(
            printer.restyled(step.left),
            (printer.notation or printer).words,
            list(graph.labels.values()) if graph else [],
        )
        if graph and getattr(step.right, "is_Matrix", False):
            for i, state in enumerate(graph.states):
                row = [
                    f"to {j}: {printer(entry)}"
                    for j, entry in zip(graph.states, step.right.row(i), strict=True)
                    if entry != 0
                ]
                say(
                    screen,
                    f"from {state} | " + "; ".join(row),
                    indent=2,
                    label=f"{left}  " if not i else " " * (len(left) + 2),
                )
        else:
            say(screen, f"{left} = {printer(step.right)}", indent=2)


def show_derivation(
    screen: Console, title: str, stages: Sequence[Stage], printer: Printer, tables: Sequence[TitledTable]
) -> None:
    text = (printer.notation or Notation()).text
    say(screen, title, "bold")
    for stage in stages:
        say(screen)
        say(screen, text(stage.title), "bold")
        say(screen, stage.remark if stage.is_plain else text(stage.remark), "dim")
        show_steps(screen, stage.steps, printer)
    for heading, remark, header, rows in tables:
        show_tables(
            screen, [(heading, text(remark), [*map(text, header)], [[*map(text, row)] for row in rows])]
        )


def show_tables(screen: Console, tables: Iterable[TitledTable]) -> None:
    for heading, remark, header, rows in tables:
        say(screen)
        for text, style in ((heading, "bold"), (remark, "dim")):
            if text:
                say(screen, text, style)
        if rows:
            table(screen, header, rows)


def show_optima(screen: Console, records: Sequence[Record], file: ModelFile) -> None:
    text = file.kind.notation.text

    def own(name: str) -> str:
        is_symbol = file.kind.notation and name in file.kind.spellings.names
        return file.kind.printer(False)(Symbol(name)) if is_symbol else name

    rows = []
    for record in records:
        for name, one in ((record["example"], record), ("  approximate", record.get("approximate"))):
            if one:
                age = {"never": "never", "immediately": "at once", "indifferent": "any"}.get(
                    one["kind"]
                ) or figure(one["x"], 10)
                rows.append(
                    [
                        name,
                        record["criterion"],
                        age,
                        figure(one["g"], 10),
                        figure(one["g_never"]),
                        figure(one["gain"], 4),
                        one["shape"],
                    ]
                )
    table(screen, [*map(text, _OPTIMA)], rows)
    say(screen)
    for record in records:
        say(screen, f"{record['example']}: {in_words(record | {'warnings': ()})}")
    for record in records:
        if certificate := record.get("certificate"):
            say(screen)
            say(screen, f"{record['example']}, enclosed in ball arithmetic:", "bold")
            for name, ends in (("x*", certificate["x"]), ("g(x*)", certificate["g"])):
                if ends:
                    screen.print(f"  {ends[0]} ≤ {text(name)} ≤ {ends[1]}", soft_wrap=True)
        if slopes := record.get("sensitivities"):
            say(screen)
            say(screen, f"{record['example']}, sensitivities:", "bold")
            table(
                screen,
                ["parameter", text("of x*"), text("of g(x*)")],
                ([own(name), figure(s["x"]), figure(s["g"])] for name, s in slopes.items()),
            )


def show_simulations(screen: Console, records: Sequence[Record]) -> None:
    rows = [
        [
            record["example"],
            f"n = {record['n']}"
            if "n" in record
            else figure(record["x"], 6)
            if "x" in record
            else record["criterion"],
            *(figure(record[key], 6) for key in ("derived", "simulated")),
            f"{figure(record['low'], 6)} to {figure(record['high'], 6)}",
            f"{record['standard_errors_apart']:.1f}",
        ]
        for record in records
    ]
    setting = "at age" if records[0].keys() & {"n", "x"} else "measure"
    table(screen, ["example", setting, "derived", "simulated", "95% interval", "standard errors apart"], rows)
    counts = sorted({record["cycles"] for record in records})
    said = " to ".join(f"{count:,}" for count in sorted({counts[0], counts[-1]}))
    say(screen, f"{said} cycles each, seed {records[0]['seed']}.", "dim")
