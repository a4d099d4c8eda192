"""Edges from the forms in which people write a graph: arrows, a matrix, a CSV file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, located
from .numbers import exact
from .tables import read_table

_PIECE = re.compile(r'\s*(?:"([^"]*)"|(->|→|−>|–>|[,;])|((?:(?!->|→|−>|–>)[^,;"])+))\s*')
_COMMENT = re.compile(r"^\s*#.*|\s#(\s.*)?$")


def edges_from_text(text: str) -> list[tuple[str, str]]:
    """Read lines such as `1 -> 2, 3`. Quote a name that holds a comma, a semicolon or an arrow."""
    edges: list[tuple[str, str]] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = _COMMENT.sub("", raw).strip()
        pieces = list(_PIECE.finditer(line))
        names = [(piece[1] or piece[3] or "").strip() for piece in pieces]
        form = "".join(
            "n" if name else piece[2][-1] if piece[2] else "?"
            for name, piece in zip(names, pieces, strict=True)
        )
        form = form.replace("→", ">")
        # A semicolon separates targets, unless what follows it has an arrow of its own.
        form = re.sub(r";(?![n,]*>)", ",", form)
        rules = re.fullmatch(r"(n(,n)*(>n(,n)*)+,?(;|$))*", form)
        if not rules or "".join(piece[0] for piece in pieces) != line:
            raise InputError(f"line {number} of the graph, '{line}', is not of the form 'from -> to, to'")
        for rule in re.finditer(r"[^;]+", form):
            stages = [
                [name for name in names[rule.start() + stage.start() : rule.start() + stage.end()] if name]
                for stage in re.finditer(r"[^>]+", rule[0])
            ]
            edges += [(i, j) for k in range(1, len(stages)) for i in stages[k - 1] for j in stages[k]]
    return edges


def edges_from_matrix(
    matrix: Any, states: Sequence[object] | None = None
) -> tuple[list[tuple[Any, ...]], list[Any]]:
    """The non-zero entries and the states. A number fixes a probability; a name leaves it a symbol."""
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        sizes = [sparse.shape[1]] * sparse.shape[0]
        entries = list(zip(sparse.row, sparse.col, sparse.data, strict=True))
    else:
        rows = matrix.tolist() if hasattr(matrix, "tolist") else getattr(matrix, "values", matrix)
        if not np.iterable(rows) or any(isinstance(row, str) or not np.iterable(row) for row in rows):
            raise InputError("a matrix is a list of rows")
        sizes = [len(row) for row in rows]
        entries = [(i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell != 0]
    for k, size in enumerate(sizes, 1):
        if size != len(sizes):
            raise InputError(
                f"the matrix is not square: it has {len(sizes)} rows, and row {k} has {size} entries"
            )
    names = list(states) if states is not None else list(range(1, len(sizes) + 1))
    if len(set(names)) != len(sizes) or len(names) != len(sizes):
        raise InputError(f"the matrix has {len(sizes)} rows, so it needs as many distinct state names")
    edges: list[tuple[Any, ...]] = []
    for i, j, cell in entries:
        with located(f"row {names[i]}, column {names[j]}"):
            if _is_symbol(cell):
                edges.append((names[i], names[j]))
            elif probability := exact(cell):
                edges.append((names[i], names[j], probability))
    return edges, names


def _is_symbol(cell: object) -> bool:
    return bool(getattr(cell, "free_symbols", False)) or str(cell).strip().lower().startswith("p")


def _label(cell: str) -> str:
    """A spreadsheet may save the state 2 as 2.0 or 2E+00."""
    if re.fullmatch(r"\d{1,9}([.,]\d+)?([eE]\+?0?\d)?", cell) and not cell.isdigit():
        value = float(cell.replace(",", "."))
        return str(int(value)) if value.is_integer() else cell
    return cell


def edges_from_csv(
    path: Path, encoding: str | None = None, names: Sequence[object] | None = None
) -> tuple[list[tuple[Any, ...]], list[Any]]:
    """A transition matrix, with or without the states' names above and beside it."""
    table = read_table(path, encoding)
    # A row of one cell that is no number is a title or a remark.
    rows = [
        row
        for row in table.rows
        if len(row.filled) > 1 or re.fullmatch(r"[\d.,%\s]+", row.cells[row.filled[0]])
    ]
    if not rows:
        raise InputError(f"{path}: holds no matrix")
    first = min(row.filled[0] for row in rows)
    width = max(row.filled[-1] for row in rows) + 1 - first
    grid = [[cell.strip() for cell in (row.cells[first:] + [""] * width)[:width]] for row in rows]
    top, side = [_label(cell) for cell in grid[0]], [_label(line[0]) for line in grid]
    # A square grid is either bare, or labelled on both sides; its corner tells which.
    labelled = [name.casefold() for name in top[1:]] == [name.casefold() for name in side[1:]]
    is_entry = re.fullmatch(r"[\d.,/%\s]+([eE][+-]?\d+)?|[pP]_?\{?\d.*", grid[0][0])
    both = len(grid) == width and labelled and not is_entry
    # An empty corner is a probability of 0, unless the cells beside it cannot be probabilities.
    named = grid[0][0] or any(
        not _is_symbol(name) and not re.match(r"[01]|[.,]|.*[%/]|$", name) for name in top
    )
    if len(grid) == width and named and not (both or is_entry or _is_symbol(grid[0][0])):
        raise InputError(
            f"{path}:{rows[0].line}: the columns are named {', '.join(top[1:9])}, "
            f"but the rows {', '.join(side[1:9])}; give the same states in the same order"
        )
    above, beside = int(both or len(grid) == width + 1), int(both or len(grid) == width - 1)
    states = top[beside:] if above else side if beside else None
    matrix = []
    for row, line in zip(rows[above:], grid[above:], strict=True):
        with located(f"{path}:{row.line}"):
            matrix.append(
                [cell if _is_symbol(cell) else exact(table.decimal(cell or "0")) for cell in line[beside:]]
            )
    with located(path):
        if states and names and states != [str(name) for name in names]:
            raise InputError("the states of the matrix differ from those that the model names")
        return edges_from_matrix(matrix, states or names)
