"""The ways to build a model from Python."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self

from ..errors import InputError
from ..inputs.edges import edges_from_csv, edges_from_matrix, edges_from_text
from ..inputs.spellings import several
from ..models.records import ModelFile
from .graph.graph import build_graph
from .graph.kind import GraphKind
from .minor_failures.kind import MinorFailures


class Constructors:
    def __init__(self, file: ModelFile):
        self._file = file

    @classmethod
    def from_edges(
        cls,
        edges: str | Iterable[Sequence[Any]],
        operating: Any,
        preventive: Any,
        lump: Iterable[Any] = (),
        keeps_age: Iterable[Any] = (),
        states: Iterable[Any] = (),
    ) -> Self:
        """From text such as `"1 -> 2, 3"`, or from pairs `(i, j)` or triples `(i, j, probability)`."""
        kept = [
            edge
            for item in several(keeps_age)
            for edge in (edges_from_text(item) if isinstance(item, str) else [item])
        ]
        if not all(isinstance(edge, Sequence) and len(edge) == 2 for edge in kept):
            raise InputError("keeps_age lists edges, such as [(2, 1)] or ['2 -> 1']")
        pairs = edges_from_text(edges) if isinstance(edges, str) else edges
        return cls(
            ModelFile(GraphKind(build_graph(pairs, operating, preventive, several(lump), kept, states)))
        )

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        operating: Any,
        preventive: Any,
        lump: Iterable[Any] = (),
        keeps_age: Iterable[Any] = (),
        states: Sequence[Any] | None = None,
    ) -> Self:
        """From rows, an array, a sparse or SymPy matrix, or a CSV file. States count from 1 unless named."""
        edges, order = (
            edges_from_csv(Path(matrix), None, states)
            if isinstance(matrix, str | PathLike)
            else edges_from_matrix(matrix, states)
        )
        return cls.from_edges(edges, operating, preventive, lump, keeps_age, order)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        operating: Any,
        preventive: Any,
        lump: Iterable[Any] = (),
        keeps_age: Iterable[Any] = (),
    ) -> Self:
        """From a directed graph. An edge's attribute `p`, where it has one, fixes its probability."""
        if not graph.is_directed():
            raise InputError("the graph must be directed")
        return cls.from_edges(graph.edges(data="p"), operating, preventive, lump, keeps_age, graph.nodes)

    @classmethod
    def minor_failures(cls) -> Self:
        """A unit whose minor failures are repaired minimally, and whose first major failure ends its life."""
        return cls(ModelFile(MinorFailures()))
