"""Edges from the forms in which people write a graph: arrows or a matrix."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..errors import InputError, located
from .numbers import Array, exact

_PIECE = re.compile(r'\s*(?:"([^"]*)"|(->|→|−>|–>|[,;])|((?:(?!->|→|−>|–>)[^,;"])+))\s*')
_EMPTY = ("", "0", "-", "–", "—", "−", "*", "·")
_PLAIN_EDGE = re.compile(r"\s*(\w+) ?-> ?(\w+)\s*(?::\s*([^;#]*[^;#\s]))?\s*")
_ENTRY = re.compile(r'((?:"[^"]*"|[^":=])*)[:=](.*)')
_NEXT_RULE = re.compile(r"[;,](?=[^;,:]*(?:->|→))")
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


def edges_with_entries(lines: Iterable[str]) -> Iterator[tuple[str, str, str | None]]:
    """Also lines such as `2 -> 1: 2a`, with one entry for all the edges before the colon."""
    for number, line in enumerate(lines, 1):
        if re.search(r"<-+>|[↔⇄⇌]", line):
            raise InputError(f"edge {number}, '{line.strip()}', goes both ways; write it as two edges")
        if plain := _PLAIN_EDGE.fullmatch(line):
            yield plain[1], plain[2], plain[3]
            continue
        rules = [_COMMENT.sub("", line)]
        while (first := _ENTRY.fullmatch(rules[-1])) and (
            cut := _NEXT_RULE.search(rules[-1], first.start(2))
        ):
            rules[-1:] = [rules[-1][: cut.start()], rules[-1][cut.end() :]]
        for rule in rules:
            found = _ENTRY.fullmatch(rule)
            try:
                pairs = edges_from_text(found[1] if found else rule)
            except InputError:
                pairs = []
            if (not pairs and rule.strip()) or (found and not found[2].strip()):
                raise InputError(f"edge {number}, '{line.strip()}', is not of the form 'from -> to: formula'")
            yield from ((i, j, found[2].strip() if found else None) for i, j in pairs)


def edges_from_matrix(
    matrix: Any, states: Sequence[object] | None = None
) -> tuple[list[tuple[Any, ...]], list[Any]]:
    """The non-zero entries and the states. A number fixes a probability; a name leaves it a symbol."""
    size, sources, targets, cells = cells_of(matrix)
    names, edges = state_names(size, states), list[tuple[Any, ...]]()
    for i, j, cell in zip(sources, targets, cells, strict=True):
        with located(f"row {names[i]}, column {names[j]}"):
            if is_symbol(cell):
                edges.append((names[i], names[j]))
            elif probability := exact(cell):
                edges.append((names[i], names[j], probability))
    return edges, names


def cells_of(matrix: Any) -> tuple[int, Array, Array, Any]:
    """The size, and the row, column and content of each cell that is not empty. Floats stay in an array."""
    if hasattr(matrix, "tocsr") or (
        isinstance(matrix, np.ndarray) and matrix.ndim == 2 and matrix.dtype == float
    ):
        from scipy.sparse import csr_array

        sparse = csr_array(matrix, dtype=float, copy=True)
        sparse.sum_duplicates()
        sparse.eliminate_zeros()
        sizes, found = [sparse.shape[1]] * sparse.shape[0], sparse.tocoo()
        sources, targets, cells = found.row, found.col, found.data
    else:
        rows = matrix.tolist() if hasattr(matrix, "tolist") else getattr(matrix, "values", matrix)
        if not np.iterable(rows) or any(isinstance(row, str) or not np.iterable(row) for row in rows):
            raise InputError("a matrix is a list of rows")
        sizes = [len(row) for row in rows]
        filled = [
            (i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if not is_empty(cell)
        ]
        sources, targets, cells = ([one[k] for one in filled] for k in range(3))
    if not sizes:
        raise InputError("the matrix is empty")
    for k, size in enumerate(sizes, 1):
        if size != len(sizes):
            raise InputError(
                f"the matrix is not square: it has {len(sizes)} rows, and row {k} has {size} entries"
            )
    return len(sizes), np.asarray(sources, int), np.asarray(targets, int), cells


def state_names(size: int, states: Sequence[object] | None) -> list[Any]:
    names = list(states) if states is not None else list(range(1, size + 1))
    if len(set(names)) != size or len(names) != size:
        raise InputError(f"the matrix has {size} rows, so it needs as many distinct state names")
    return names


def is_empty(cell: object) -> bool:
    return cell.strip() in _EMPTY if isinstance(cell, str) else bool(cell == 0)


def is_symbol(cell: object) -> bool:
    return bool(getattr(cell, "free_symbols", False)) or str(cell).strip().lower().startswith("p")
