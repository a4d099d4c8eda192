"""A sweep's results as CSV or as a workbook. Users' text stays text."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ..errors import TooLarge
from ..models.sweep import Chunk, Sweep

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?")
_POINTED = re.compile(r"-?\d+(\.\d+)?([eE][+-]?\d+)?")
_MOST_ROWS = 1_048_576


def _blocks(sweep: Sweep, own_numbers: bool, as_values: bool) -> Iterator[list[list[Any]]]:
    """The header, then the rows chunk by chunk. A bad row keeps its cells and has no results."""
    chunks, width, factors = sweep.chunks(), len(sweep.columns.header), sweep.columns.factors
    first = next(chunks, Chunk([]))
    names = list(dict.fromkeys([*sweep.names, *(name for row in first.results.values() for name in row)]))
    yield [[*sweep.columns.header, *names]]
    for chunk in chain([first], chunks):
        block = []
        for row in chunk.rows:
            cells: list[Any] = [*row.cells[:width], *[""] * (width - len(row.cells))]
            if as_values:
                cells[: len(row.values)] = [
                    cell if one is None else one for cell, one in zip(cells, row.values, strict=False)
                ]
            for k, number in zip(
                sweep.columns.names, () if own_numbers else chunk.numbers.get(row.line, ()), strict=False
            ):
                # Whatever its spelling in the table, a number goes out with a decimal point.
                is_plain = (
                    not as_values and sweep.table.decimal_mark != "," and _POINTED.fullmatch(cells[k].strip())
                )
                if number is not None and not is_plain:
                    shown = float(f"{number / factors.get(k, 1):.15g}")
                    cells[k] = shown if as_values else repr(shown).removesuffix(".0")
            results = chunk.results.get(row.line, {})
            block.append(cells + [results.get(name, "") for name in names])
        yield block


def csv_text(sweep: Sweep, like_input: bool) -> Iterator[str]:
    """With commas and decimal points, or with the table's own separator and decimal mark."""
    separator = (like_input and sweep.table.separator) or ","
    mark = (sweep.table.decimal_mark or ("," if separator == ";" else ".")) if like_input else "."

    def shown(value: object) -> str:
        if isinstance(value, float):
            return repr(value).replace(".", mark) if math.isfinite(value) else ""
        text = str(value).strip()
        # Text that a spreadsheet would run as a formula gets an apostrophe in front.
        return "'" + text if text and text[0] in "=+-@＝＋－＠" and not _NUMBER.fullmatch(text) else text

    for block in _blocks(sweep, like_input, False):
        stream = io.StringIO()
        csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(
            map(shown, row) for row in block
        )
        yield stream.getvalue()


def csv_file(sweep: Sweep, like_input: bool) -> Iterator[bytes]:
    """Excel takes a file for UTF-8 only by its byte-order mark."""
    yield b"" if sweep.table.is_ascii else "\ufeff".encode()
    yield from (text.encode() for text in csv_text(sweep, like_input))


def workbook_file(sweep: Sweep) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = Workbook(write_only=True)
    sheet, count = book.create_sheet("results"), 0
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        text = value.strip()
        # A leading zero or many digits mark a code, and a workbook's own text stays text.
        is_number = re.fullmatch(r"-?(?:0|[1-9]\d{0,11})(?:\.\d{1,15})?", text)
        if is_number and sweep.table.separator and ("." not in text or sweep.table.decimal_mark != ","):
            return float(text)
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", text))
        made.data_type = "s"
        return made if text else None

    stream = io.BytesIO()
    try:
        for block in _blocks(sweep, False, True):
            if (count := count + len(block)) > _MOST_ROWS:
                raise TooLarge(f"a sheet holds at most {_MOST_ROWS:,} rows; write a .csv file")
            for row in block:
                sheet.append([cell(value) for value in row])
    finally:
        # Only saving removes the sheet's temporary file.
        book.save(stream)
    return stream.getvalue()
