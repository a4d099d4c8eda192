"""The columns of a table of records, by what they hold."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError, located
from ..inputs.headings import heading_of
from ..inputs.rows import Table, is_total
from ..inputs.tables import read_table

# The first spelling of each is its own name, and wins over the others.
_ROLES = {
    "time": r"time|time ?stamp|date ?(?:and )?time|date|data|datum|fecha|czas|zeit|age|life ?(?:time)?"
    r"|duration|ttf|t"
    r"|time to failure|(?:operating |running )?hours|days|cycles|mileage|when",
    "event": r"event|failed|failure|observed|awaria",
    "censored": r"censored|censoring|censor|suspended|suspension",
    "entry": r"entry|(?:late )?entry (?:age|time)|age at entry|left trunc\w*|trunc\w*",
    "count": r"count|quantity|qty|frequency|number of units",
    "unit": r"unit|(?:unit|asset|machine|equipment|item|vehicle|device|system)(?: ?(?:id|no|number|name))?"
    r"|id|serial"
    r"(?: ?(?:no|number))?|jednostka|maszyna|pojazd|urządzenie",
    "state": r"state|status|new state|stan|zustand|estado|état",
}
_PATTERNS = {role: re.compile(pattern, re.IGNORECASE) for role, pattern in _ROLES.items()}


@dataclass
class Columns:
    """`lines` place each row in `source`. Cells are text if `table` is given, and else a program's values."""

    source: str
    cells: dict[str, Any]
    lines: Any
    headings: dict[str, str]
    table: Table | None = None
    notes: list[str] = field(default_factory=list)

    def place(self, *rows: int) -> str:
        lines = sorted({int(self.lines[k]) for k in rows})
        if self.table and len(lines) == 1:
            return f"{self.source}:{lines[0]}"
        word = "line" if self.table else "row"
        return f"{self.source}: {word}{'s' * (len(lines) > 1)} {' and '.join(map(str, lines))}"


def _roles(headings: list[str]) -> dict[str, int]:
    names = [heading_of(cell).name.replace("_", " ").rstrip(".") for cell in headings]
    roles: dict[str, int] = {}
    for role, pattern in _PATTERNS.items():
        fitting = [k for k, name in enumerate(names) if pattern.fullmatch(name)]
        chosen = [k for k in fitting if names[k].casefold() == role] or fitting
        if len(chosen) > 1 and role != "unit":
            listed = " and ".join(f"'{headings[k]}'" for k in chosen)
            raise InputError(
                f"the columns {listed} may both be the {role}; keep that heading for one of them"
            )
        roles |= {role: chosen[0]} if chosen else {}
    # A date and the time of day may have a column each.
    dates = [k for k, name in enumerate(names) if name.casefold() in ("date", "data", "datum", "fecha")]
    return roles | (
        {"date": dates[0]} if dates and "state" in roles and roles.get("time", dates[0]) != dates[0] else {}
    )


def _ignored(headings: list[str], roles: Mapping[str, int]) -> list[str]:
    rest = [cell for k, cell in enumerate(headings) if cell and k not in roles.values()]
    used = ", ".join(
        headings[k] if headings[k].casefold() == role else f"{headings[k]} as {role}"
        for role, k in roles.items()
    )
    return [f"columns used: {used}" + f"; ignored: {', '.join(rest)}" * bool(rest)]


_NO_HEADER = (
    "no column is headed time; give time, event and optionally entry, or for a log unit, time and state"
)


def of_table(path: Path, encoding: str | None, sheet: str | None) -> Columns:
    table = read_table(path, encoding, sheet)
    for header in table.head[:30]:
        headings = [cell.strip() for cell in header.cells]
        with located(f"{path}:{header.line}"):
            if "time" in (roles := _roles(headings)):
                break
    else:
        raise InputError(f"{path}: {_NO_HEADER}")
    named = {role: headings[k] for role, k in roles.items()}
    found = Columns(str(path), {role: [] for role in roles}, [], named, table, _ignored(headings, roles))
    shared: dict[str, str] = {}
    for row in (row for row in table.rows() if row.line > header.line and row.cells != header.cells):
        if is_total(row.cells[row.filled[0]]):
            found.notes.append(f"the row of totals on line {row.line} is set aside")
            continue
        if row.filled[-1] >= len(headings):
            raise InputError(
                f"{path}:{row.line}: has {len(row.cells)} cells, but the header has {len(headings)}"
            )
        found.lines.append(row.line)
        for role, k in roles.items():
            cell = row.cells[k].strip() if k < len(row.cells) else ""
            found.cells[role].append(cell if role in ("time", "entry") else shared.setdefault(cell, cell))
    return found


def of_mapping(given: Any) -> Columns:
    """From a dictionary of columns, a data frame, or a structured array."""
    keys = list(getattr(getattr(given, "dtype", None), "names", None) or given.keys())
    headings = list(map(str, keys))
    if "time" not in (roles := _roles(headings)):
        raise InputError(_NO_HEADER)
    cells = {role: given[keys[k]] for role, k in roles.items()}
    lengths = {len(column) if hasattr(column, "__len__") else None for column in cells.values()}
    if len(lengths) > 1 or None in lengths:
        raise InputError("the columns must be sequences of one length")
    named = {role: headings[k] for role, k in roles.items()}
    notes = _ignored(headings, roles) * (len(roles) < len(keys))
    return Columns("the records", cells, range(1, len(cells["time"]) + 1), named, None, notes)
