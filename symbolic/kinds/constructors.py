"""The ways to build a model from Python."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self

from ..errors import InputError
from ..inputs.edges import edges_from_matrix, edges_from_text
from ..inputs.matrices import edges_from_csv
from ..inputs.probabilities import as_probabilities
from ..inputs.spellings import choice, several
from ..models.records import ModelFile
from .chains.building import Roles
from .chains.chain import CTMC
from .chains.kind import CHAIN_KINDS, ChainKind
from .graph.graph import build_graph
from .graph.kind import GraphKind
from .minor_failures.kind import MinorFailures
from .policies.kind import POLICY_KINDS


def _chain_kind(name: str, of_graph: Sequence[Any], of_chain: Sequence[Any]) -> type[ChainKind] | None:
    """None for a graph. Arguments of the other sort are refused."""
    kinds = {GraphKind.name: None} | {kind.name: kind for kind in CHAIN_KINDS}
    kind = kinds[choice("kind", name, kinds)]
    is_given = [
        one is not None and not (isinstance(one, tuple) and not one)
        for one in (of_graph if kind else of_chain)
    ]
    if kind and any(is_given):
        raise InputError("a chain takes up= and start=, and has no operating or preventive state")
    if not kind and (any(is_given) or None in of_graph[:2]):
        raise InputError(
            "a graph takes an operating and a preventive state; for a chain, give kind='ctmc' or another"
        )
    return kind


class Constructors:
    def __init__(self, file: ModelFile):
        self._file = file

    @classmethod
    def from_edges(
        cls,
        edges: str | Iterable[Sequence[Any]],
        operating: Any = None,
        preventive: Any = None,
        lump: Iterable[Any] = (),
        keeps_age: Iterable[Any] = (),
        states: Iterable[Any] = (),
        *,
        kind: str = "graph",
        up: Iterable[Any] = (),
        start: Any = None,
    ) -> Self:
        """From text such as `"1 -> 2, 3"`, or from pairs `(i, j)` or triples `(i, j, entry)`."""
        if chain := _chain_kind(kind, (operating, preventive, keeps_age), (up, start)):
            return cls(ModelFile(chain.of_edges(edges, Roles(up, start, lump or None), states)))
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
        operating: Any = None,
        preventive: Any = None,
        lump: Iterable[Any] = (),
        keeps_age: Iterable[Any] = (),
        states: Sequence[Any] | None = None,
        *,
        kind: str = "graph",
        up: Iterable[Any] = (),
        start: Any = None,
        counts: bool = False,
    ) -> Self:
        """From rows, an array, a sparse or SymPy matrix, or a table. States count from 1 unless named."""
        if chain := _chain_kind(kind, (operating, preventive, keeps_age), (up, start)):
            return cls(
                ModelFile(chain.of_matrix(matrix, Roles(up, start, lump or None), states, counts=counts))
            )
        edges, order = (
            edges_from_csv(Path(matrix), None, states, counts)
            if isinstance(matrix, str | PathLike)
            else edges_from_matrix(as_probabilities(matrix, states, counts), states)
        )
        return cls.from_edges(edges, operating, preventive, lump, keeps_age, order)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        operating: Any = None,
        preventive: Any = None,
        lump: Iterable[Any] = (),
        keeps_age: Iterable[Any] = (),
        *,
        kind: str = "graph",
        up: Iterable[Any] = (),
        start: Any = None,
    ) -> Self:
        """From a directed graph. An edge's attribute `p`, where it has one, fixes its probability.

        In continuous time the attribute is `rate`. For a chain, `weight` serves in place of either.
        """
        if not graph.is_directed():
            raise InputError("the graph must be directed")
        keys = ("p",) if kind == "graph" else ("rate" if kind == CTMC else "p", "weight")
        edges = [
            (i, j, next((data[key] for key in keys if key in data), None))
            for i, j, data in graph.edges(data=True)
        ]
        # A graph that was made from a generator has its diagonal as loops.
        edges = [
            edge for edge in edges if not (kind == CTMC and edge[0] == edge[1] and str(edge[2])[0] == "-")
        ]
        return cls.from_edges(
            edges, operating, preventive, lump, keeps_age, graph.nodes, kind=kind, up=up, start=start
        )

    @classmethod
    def minor_failures(cls) -> Self:
        """A unit whose minor failures are repaired minimally, and whose first major failure ends its life."""
        return cls(ModelFile(MinorFailures()))

    @classmethod
    def policy(cls, name: str, durations: bool = False) -> Self:
        """A named policy, such as `age-replacement`. With `durations`, its formulas have T_p and T_f."""
        kinds = {kind.name: kind for kind in POLICY_KINDS}
        return cls(
            ModelFile(kinds[choice("policy", name.replace("_", "-").replace(" ", "-"), kinds)](durations))
        )
