"""The results for each row of a table, whose columns override an example's numbers."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..errors import InputError, located
from ..inputs.numbers import Array, exact
from ..inputs.spellings import Spellings
from ..inputs.tables import Row, Table, read_table
from ..lifetimes.lifetime import Lifetime, parameter_names
from .kind import Kind
from .records import Example

RESULTS = ("kind", "x", "g", "g_never")
_PLAIN = re.compile(r"-?\d{1,3}\.\d{3}|[^0-9.eE+-]")


@dataclass
class Sweep:
    """The table's own cells, and for each row its results or the reason that it has none."""

    header: list[str]
    rows: list[Row]
    # The symbol or lifetime parameter that each overriding column sets.
    columns: dict[int, str]
    # The results that head their columns even if no row has them.
    names: tuple[str, ...] = RESULTS
    results: dict[int, dict[str, object]] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    numbers: dict[int, list[float | None]] = field(default_factory=dict)


def _columns(cells: Iterable[str], known: Iterable[Spellings]) -> dict[int, str]:
    columns: dict[int, str] = {}
    for k, cell in enumerate(cells):
        name = next(filter(None, (names.find(cell) for names in known)), None)
        if name in columns.values():
            raise InputError(f"two columns set {name}")
        if name:
            columns[k] = name
    return columns


def _number(table: Table, cell: str) -> float | None:
    text = cell.strip()
    if not text:
        return None
    if len(text) < 18 and not _PLAIN.search(text) and re.fullmatch(r"-?\d+\.?\d*", text):
        return float(text)
    try:
        return float(exact(table.decimal(text)))
    except InputError as error:
        raise InputError(str(error).replace(f"'{table.decimal(text)}'", f"'{text}'")) from None


def sweep(
    kind: Kind, example: Example, path: Path, encoding: str | None = None, derivatives: bool = False
) -> Sweep:
    if example.criterion in kind.plans:
        raise InputError(f"a sweep needs an example with a replacement age, not a {example.criterion}")
    table = read_table(path, encoding)
    of_lifetime = parameter_names(example.lifetime)
    known = [
        kind.spellings,
        Spellings({name: [f"lifetime.{name}"] for name in of_lifetime}),
    ]
    # Titles may stand above the header: it is the first row that names something of the model.
    for position, row in enumerate(table.rows[:30]):
        with located(f"{path}:{row.line}"):
            columns = _columns(row.cells, known)
        if columns:
            result = Sweep(
                [cell.strip() for cell in row.cells],
                table.rows[position + 1 :],
                columns,
                RESULTS * kind.has_ages,
            )
            break
    else:
        names = [*of_lifetime, *known[0].names]
        raise InputError(
            f"{path}: no column names a value or a lifetime parameter, such as {', '.join(names[:8])}"
        )
    while not result.header[-1] and not any(len(result.header) - 1 in row.filled for row in result.rows):
        result.header.pop()
    for k, cell in enumerate(result.header):
        close = difflib.get_close_matches(cell, [*of_lifetime, *known[0].names], n=1, cutoff=0.75)
        if close and k not in columns:
            result.remarks.append(
                f"the column '{cell}' only passes through; did you mean "
                f"'{close[0].replace('lamda', 'lambda')}'?"
            )
    groups: dict[tuple[bool, ...], list[int]] = {}
    for row in result.rows:
        try:
            result.numbers[row.line] = numbers = _row_numbers(table, result, row)
            groups.setdefault(tuple(value is None for value in numbers), []).append(row.line)
        except InputError as error:
            result.errors[row.line] = str(error)
    if gaps := sorted(line for empty, lines in groups.items() if any(empty) for line in lines):
        listed = ", ".join(map(str, gaps[:5])) + (", ..." if len(gaps) > 5 else "")
        result.remarks.append(
            f"empty cells keep the example's values, on {'lines' if len(gaps) > 1 else 'line'} {listed}"
        )
    for lines in groups.values():
        data = np.array([result.numbers[line] for line in lines], dtype=float)
        given = {name: data[:, k] for k, name in enumerate(columns.values()) if not np.isnan(data[0, k])}
        _solve(kind, example, given, lines, result, derivatives)
    return result


def _row_numbers(table: Table, result: Sweep, row: Row) -> list[float | None]:
    width = len(result.header)
    if len(row.cells) <= max(result.columns) or any(cell.strip() for cell in row.cells[width:]):
        raise InputError(f"has {len(row.cells)} cells, but the header has {width}")
    numbers = []
    for k in result.columns:
        try:
            numbers.append(_number(table, row.cells[k]))
        except InputError as error:
            raise InputError(f"column {result.header[k]}: {error}") from None
    return numbers


def _results(kind: Kind, example: Example, derivatives: bool) -> dict[str, Array]:
    if not kind.has_ages:
        return kind.measures(example)._columns(derivatives)
    problem = kind.problem(example)
    best = problem.optimize()
    found = {name: getattr(best, name) for name in RESULTS}
    for name, slope in problem.sensitivities().items() if derivatives else ():
        found |= {f"dx/d{name}": slope.x, f"dg/d{name}": slope.g}
    return found


def _solve(
    kind: Kind,
    example: Example,
    given: Mapping[str, Array],
    lines: list[int],
    result: Sweep,
    derivatives: bool,
) -> None:
    """All rows at once; if that fails, each half, until the bad rows stand alone."""
    try:
        of_lifetime = {
            name: column for name, column in given.items() if name in parameter_names(example.lifetime)
        }
        lifetime = (
            example.lifetime._with(**of_lifetime)
            if isinstance(example.lifetime, Lifetime)
            else example.lifetime
        )
        values = dict(example.values) | {
            name: column for name, column in given.items() if name not in of_lifetime
        }
        found = _results(
            kind, replace(example, lifetime=lifetime, values=values, as_printed=False), derivatives
        )
    except InputError as error:
        if len(lines) == 1:
            result.errors[lines[0]] = str(error)
            return
        for half in (slice(len(lines) // 2), slice(len(lines) // 2, None)):
            _solve(
                kind,
                example,
                {name: column[half] for name, column in given.items()},
                lines[half],
                result,
                derivatives,
            )
        return
    cells = zip(*(np.broadcast_to(column, len(lines)).tolist() for column in found.values()), strict=True)
    result.results |= {
        line: dict(zip(found, row, strict=True)) for line, row in zip(lines, cells, strict=True)
    }
