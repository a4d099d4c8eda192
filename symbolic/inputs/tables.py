"""Tables as spreadsheets save them: CSV in any dialect, and .xlsx."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from .. import limits
from ..decoding import encoding_of, read_bytes
from ..errors import InputError
from .rows import Row, Table

_NUMERIC = re.compile(r"\s*[-+−]?\d[\d.,]*(?:[eE][-+]?\d+)?\s*%?\s*")


def read_table(path: Path, encoding: str | None = None, sheet: str | None = None) -> Table:
    data = read_bytes(path, limits.TABLE_BYTES)
    if data.startswith(b"PK\3\4"):
        from .workbooks import read_workbook

        return read_workbook(data, path, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file cannot be read; save it as .xlsx or .csv")
    if sheet is not None:
        raise InputError(f"{path}: is no workbook, so it has no sheet '{sheet}'")
    encoding = encoding_of(data, path, encoding)

    def lines() -> Iterator[str]:
        text = io.TextIOWrapper(io.BytesIO(data), encoding)
        first = text.readline().lstrip("\ufeff")
        yield "\n" if _declared(first) else first
        yield from (line.rstrip("\x1a") for line in text)

    start = io.TextIOWrapper(io.BytesIO(data), encoding).read(100_000).lstrip("\ufeff")
    separator = _declared(start) or _separator(start)

    def rows() -> Iterator[Row]:
        reader, line = csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1
        try:
            for cells in reader:
                if (
                    cells
                    and cells[-1].endswith("\n")
                    and cells[-1].strip().count("\n")
                    and data.count(b'"') % 2
                ):
                    raise InputError(f"{path}:{line}: a quotation mark is never closed")
                if "".join(cells).strip():
                    yield Row(line, cells)
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{path}:{line}: not valid CSV: {error}") from None

    return Table(rows, separator, data.isascii())


def _declared(text: str) -> str | None:
    found = re.match(r'"?sep=(.)"?\n', text)
    return found[1] if found else None


def _separator(text: str) -> str:
    """The one that sets numbers apart in the most lines, and then splits the most lines alike.

    A comma comes last, as it may be a decimal mark.
    """
    unquoted = re.sub(r'"([^"]*)"', lambda found: "0" if _NUMERIC.fullmatch(found[1]) else "q", text)
    lines = [line for line in unquoted.split("\n")[:200] if line.strip()]
    if not any(mark in line for line in lines for mark in "\t;|,"):
        return ","
    if not re.search("[\t;|,]", lines[0]) and all(re.fullmatch(r"\s*\S?\d+(,\d+)?\s*", s) for s in lines[1:]):
        return ";"

    def score(mark: str) -> tuple[int, int]:
        split = [line.split(mark) for line in lines if mark in line]
        alike = max(Counter(map(len, split)).values(), default=0)
        return sum(any(map(_NUMERIC.fullmatch, cells)) for cells in split), alike

    scores = {mark: score(mark) for mark in "\t;|,"}
    # Decimal commas set digits apart too, so a mark that splits every line alike needs no numbers.
    return next((mark for mark, (_, alike) in scores.items() if alike == len(lines)), None) or max(
        scores, key=scores.__getitem__
    )
