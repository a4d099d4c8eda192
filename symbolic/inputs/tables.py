"""CSV files as spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from .. import limits
from ..errors import InputError
from ..files import read_text
from .numbers import MINUS_SIGNS

_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+(?:{1}\d*)?"


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[int]:
        return [k for k, cell in enumerate(self.cells) if cell.strip()]


@dataclass(frozen=True)
class Table:
    """The rows that hold anything, and the decimal mark, where the file shows which it uses."""

    rows: list[Row]
    decimal_mark: str | None

    def decimal(self, cell: str) -> str:
        """The number in `cell`, spelt with a decimal point and without grouping."""
        text = cell.strip().translate(MINUS_SIGNS)
        if text.endswith("%"):
            return self.decimal(text[:-1]) + "e-2"
        if re.fullmatch(_GROUPED.format(r"[\s'’]", "[.,]"), text):
            text = re.sub(r"[\s'’]", "", text)
        for group, mark in (",.", ".,"):
            if group in text and re.fullmatch(_GROUPED.format(re.escape(group), re.escape(mark)), text):
                if mark in text or text.count(group) > 1:
                    return text.replace(group, "").replace(mark, ".")
                if self.decimal_mark != group and (group == "," or self.decimal_mark == ","):
                    raise InputError(f"the '{group}' in '{text}' may mark decimals or thousands")
        return text.replace(",", ".")


def read_table(path: Path, encoding: str | None = None) -> Table:
    text = read_text(path, encoding, limits.TABLE_BYTES)
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}:{line}: not valid CSV: {error}") from None
    if rows and text.count('"') % 2 and rows[-1].cells[-1].strip().count("\n"):
        raise InputError(f"{path}:{rows[-1].line}: a quotation mark is never closed")
    return Table(rows, _decimal_mark(rows))


def _delimiter(text: str) -> str:
    """The separator that splits the most lines. A comma comes last, as it may be a decimal mark."""
    lines = [line for line in re.sub(r'"[^"]*"', "q", text[:100_000]).split("\n")[:200] if line.strip()]
    split = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    if not any(split.values()):
        return ","
    if (
        lines
        and not re.search("[\t;|,]", lines[0])
        and all(re.fullmatch(r"\s*\S?\d+(,\d+)?\s*", s) for s in lines[1:])
    ):
        return ";"
    # A title above the header may hold commas and no separator.
    return next(mark for mark, count in split.items() if count and count >= max(split.values()) * 0.6)


def _decimal_mark(rows: list[Row]) -> str | None:
    seen = set()
    for row in rows[:2000]:
        for cell in row.cells:
            found = re.fullmatch(
                r"\W?(?:0([.,])\d+|\d{4,}([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))", cell.strip()
            )
            if found:
                seen.add(found[1] or found[2] or found[3])
    return seen.pop() if len(seen) == 1 else None
