"""A notebook's Markdown cells, each line with its line in the file."""

from __future__ import annotations

import json
import json.scanner
import re
from bisect import bisect_right
from pathlib import Path
from typing import Any

from ...errors import InputError
from .markdown import add_markdown
from .source import Place, Source


class _Located(str):
    offset = 0


def _parsed(text: str) -> Any:
    """JSON whose strings know where they stand."""
    decoder: Any = json.JSONDecoder()
    plain = decoder.parse_string

    def string(whole: str, start: int, strict: bool) -> tuple[str, int]:
        value, end = plain(whole, start, strict)
        located = _Located(value)
        located.offset = start
        return located, end

    decoder.parse_string = string
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    return decoder.decode(text)


def read_notebook(source: Source, path: Path, encoding: str | None) -> None:
    text = source.read(path, encoding)
    try:
        notebook = _parsed(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not a notebook: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{path}: not a notebook: it is nested too deeply, or a number is too long"
        ) from None
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list):
        raise InputError(f"{path}: not a notebook of format 4: it has no list of cells")
    breaks = [found.start() for found in re.finditer("\n", text)]
    for number, cell in enumerate(cells, 1):
        pieces = cell.get("source", []) if isinstance(cell, dict) else None
        pieces = [pieces] if isinstance(pieces, str) else pieces
        if not isinstance(pieces, list) or not all(isinstance(piece, str) for piece in pieces):
            raise InputError(f"{path}: cell {number} has no text as its source")
        whole = "".join(pieces)
        if not pieces or not (
            cell.get("cell_type") == "markdown" or whole.startswith(("%%latex", "%%markdown"))
        ):
            continue
        places: list[Place] = []
        starts_line = True
        for piece in filter(None, pieces):
            place = Place(str(path), bisect_right(breaks, piece.offset) + 1, number)
            places += [place] * (starts_line + piece[:-1].count("\n"))
            starts_line = piece.endswith("\n")
        if places:
            lines = [*whole.replace("\r", " ").removesuffix("\n").split("\n"), ""]
            add_markdown(source, lines, [*places, places[-1]])
