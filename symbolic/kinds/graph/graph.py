"""The state graph of a maintained unit, and the symbols that belong to it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import networkx as nx
from sympy import Expr, Rational, S

from ... import limits
from ...errors import InputError, TooLarge, located, unknown
from ...inputs.numbers import Value, exact, require
from ...inputs.spellings import state_name
from ..states import NamedStates, in_order

Edge = tuple[str, str]
# Rows typed as floats miss 1 by rounding; anything larger is a mistake in the data.
ROW_TOLERANCE = Fraction(1, 10**12)


@dataclass(frozen=True, eq=False)
class StateGraph(NamedStates):
    """A directed graph with one operating state, where the unit ages, and one preventive state."""

    states: tuple[str, ...]
    successors: Mapping[str, tuple[str, ...]]
    operating: str
    preventive: str
    lump: tuple[str, ...] = ()
    # States whose edge to the operating state leaves the age unchanged.
    keeps_age: tuple[str, ...] = ()
    # Probabilities that the model itself gives as numbers.
    fixed: Mapping[Edge, Fraction] = field(default_factory=dict)

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        return tuple((i, j) for i in self.states for j in self.successors[i])

    @cached_property
    def others(self) -> tuple[str, ...]:
        """The states in which the unit does not operate."""
        return tuple(state for state in self.states if state != self.operating)

    @cached_property
    def network(self) -> nx.DiGraph:
        network = nx.DiGraph()
        network.add_nodes_from(self.states)
        network.add_edges_from(self.edges)
        return network

    @cached_property
    def downtime(self) -> nx.DiGraph:
        """The graph without the operating state."""
        return self.network.subgraph(self.others).copy()

    def reached_from(self, starts: Iterable[str]) -> set[str]:
        """The states that can be visited from `starts` before the unit operates again."""
        sources = [state for state in starts if state != self.operating]
        return {state for layer in nx.bfs_layers(self.downtime, sources) for state in layer}

    @cached_property
    def never_resets(self) -> bool:
        """No failure renews the unit: periodic replacement with minimal repair."""
        last = self.reached_from(self.successors[self.operating]) | {self.operating}
        return all(state in self.keeps_age for state in last if self.operating in self.successors[state])

    def is_free(self, edge: Edge) -> bool:
        """Whether the edge's probability is a symbol."""
        return edge not in self.fixed and len(self.successors[edge[0]]) > 1

    def p(self, i: str, j: str) -> Expr:
        if j not in self.successors[i]:
            return S.Zero
        return self.symbol("p", i, j) if self.is_free((i, j)) else Rational(self.fixed.get((i, j), 1))


def build_graph(
    edges: Iterable[Sequence[Any]],
    operating: object,
    preventive: object,
    lump: Iterable[object] = (),
    keeps_age: Iterable[Sequence[object]] = (),
    order: Iterable[object] = (),
) -> StateGraph:
    """Validate edges `(i, j)` or `(i, j, probability)`, and put the states in order."""
    rows: dict[str, dict[str, Fraction | None]] = {state_name(state): {} for state in order}
    for edge in edges:
        if isinstance(edge, str) or len(edge) not in (2, 3):
            raise InputError(f"an edge is (from, to) or (from, to, probability), not {edge!r}")
        i, j = state_name(edge[0]), state_name(edge[1])
        if j in rows.setdefault(i, {}):
            raise InputError(f"the edge {i} -> {j} is given twice")
        with located(f"edge {i} -> {j}"):
            rows[i][j] = exact(edge[2]) if len(edge) == 3 and edge[2] is not None else None
    if not rows:
        raise InputError("the graph has no edges")
    for target in [j for row in rows.values() for j in row]:
        rows.setdefault(target, {})
    if len(rows) > limits.STATES:
        raise TooLarge(f"the graph has {len(rows)} states; the limit is {limits.STATES}")
    states = in_order(rows)
    position = {state: k for k, state in enumerate(states)}

    def known(role: str, state: object) -> str:
        if state_name(state) not in position:
            raise unknown(role, state, states)
        return state_name(state)

    start = known("operating state", operating)
    graph = StateGraph(
        tuple(states),
        {i: tuple(sorted(rows[i], key=position.__getitem__)) for i in states},
        start,
        known("preventive state", preventive),
        tuple(sorted({known("lump state", state) for state in lump}, key=position.__getitem__)),
        tuple(dict.fromkeys(_returning(edge, start, rows) for edge in keeps_age)),
        {(i, j): p for i, row in rows.items() for j, p in _fixed_row(i, row).items()},
    )
    _validate(graph)
    return graph


def complete_row(state: str, row: Mapping[str, Value | None], check: bool = True) -> dict[str, Value]:
    """The row with its one missing probability set to the remainder, checked to sum to one."""
    given = {key: p for key, p in row.items() if p is not None}
    missing = [key for key in row if key not in given]
    if len(missing) > 1:
        raise InputError(f"missing values for {', '.join(missing)}; only one a row may be left out")
    for key, p in given.items():
        require((p >= 0) & (p <= 1), p, f"{key} is {{}}, but a probability lies between 0 and 1")
    total = sum(given.values(), 0)
    tolerance = ROW_TOLERANCE if isinstance(total, int | Fraction) else float(ROW_TOLERANCE)
    if missing:
        message = f"row {state} sums to {{}} without {missing[0]}, which is more than 1"
        require(total <= 1 + tolerance, total, message)
        remainder = (1 - total + abs(1 - total)) / 2 if given else Fraction(1)
        given[missing[0]], total = remainder, total + remainder
    elif not check:
        return given
    require(abs(total - 1) <= tolerance, total, f"row {state} sums to {{}}, not 1")
    return {key: given[key] / total for key in row}


def _fixed_row(state: str, row: Mapping[str, Fraction | None]) -> dict[str, Fraction]:
    if all(p is None for p in row.values()):
        return {}
    done = complete_row(state, {f"{state} -> {j}": p for j, p in row.items()})
    for edge, p in done.items():
        if not p:
            raise InputError(f"the edge {edge} has probability 0; leave it out of the graph")
    return dict(zip(row, done.values(), strict=True))


def _returning(edge: Sequence[object], operating: str, rows: Mapping[str, Mapping[str, object]]) -> str:
    i, j = state_name(edge[0]), state_name(edge[1])
    if j not in rows.get(i, ()):
        raise InputError(f"keeps_age names {i} -> {j}, which is not an edge of the graph")
    if j != operating:
        raise InputError(f"keeps_age names {i} -> {j}, but only an edge into the operating state can keep it")
    return i


def _validate(graph: StateGraph) -> None:
    if graph.operating == graph.preventive:
        raise InputError(f"state {graph.operating} cannot be both the operating and the preventive state")
    returning = nx.ancestors(graph.network, graph.operating)
    stuck = [state for state in graph.others if state not in returning]
    if stuck:
        which = f"state {stuck[0]}" if len(stuck) == 1 else f"states {', '.join(stuck[:10])}"
        raise InputError(f"{which} cannot return to the operating state {graph.operating}")
    if not graph.successors[graph.operating]:
        raise InputError(f"no edge leaves the operating state {graph.operating}")
    if graph.operating in graph.lump:
        raise InputError(f"lump names the operating state {graph.operating}, which has no per-visit reward")
    if graph.preventive in graph.keeps_age:
        raise InputError(f"keeps_age names the preventive state {graph.preventive}, which renews the unit")
    names: dict[str, Edge] = {}
    for edge in graph.edges:
        first = names.setdefault(graph.name("p", *edge), edge)
        if first != edge:
            raise InputError(
                f"the edges {' -> '.join(first)} and {' -> '.join(edge)} would share the symbol "
                f"{graph.name('p', *edge)}; rename a state"
            )


def complete_graph(n: int) -> StateGraph:
    """Every edge between distinct states 1..n; state 1 operates and state n is preventive."""
    states = range(1, n + 1)
    return build_graph([(i, j) for i in states for j in states if i != j], 1, n)
