"""What the edges alone decide: which states reach which, and the classes that the chain never leaves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...inputs.numbers import Array
from .chain import Absent, MarkovChain


@dataclass(frozen=True, eq=False)
class Moves:
    """The edges that can be taken, without loops. Sets of states are arrays of booleans."""

    chain: MarkovChain
    # Their places among the chain's edges.
    edges: Array

    @classmethod
    def of(cls, chain: MarkovChain, possible: Array = True) -> Moves:
        return cls(chain, np.flatnonzero((chain.sources != chain.targets) & possible))

    @cached_property
    def sources(self) -> Array:
        return self.chain.sources[self.edges]

    @cached_property
    def targets(self) -> Array:
        return self.chain.targets[self.edges]

    @cached_property
    def start(self) -> Array:
        return self.chain.mask([self.chain.start])

    def stopped_in(self, states: Array) -> Moves:
        return Moves(self.chain, self.edges[~states[self.sources]])

    def reached_from(self, states: Array) -> Array:
        return _spread(self.sources, self.targets, states)

    def reaching(self, states: Array) -> Array:
        return _spread(self.targets, self.sources, states)

    def sure_to_reach(self, states: Array) -> Array:
        stopped = self.stopped_in(states)
        return ~stopped.reaching(~stopped.reaching(states))

    @cached_property
    def class_of(self) -> Array:
        """For each state, the first state of its closed class; -1 if it is transient."""
        from scipy.sparse.csgraph import connected_components

        n = len(self.chain.states)
        _, labels = connected_components(_network(self.sources, self.targets, n), connection="strong")
        first = np.unique(labels, return_index=True)[1]
        first[labels[self.sources[labels[self.sources] != labels[self.targets]]]] = -1
        return first[labels]

    @cached_property
    def classes(self) -> Array:
        return np.unique(self.class_of[self.class_of >= 0])

    @cached_property
    def ends(self) -> Array:
        """The closed classes that the start leads to."""
        return self.classes[self.reached_from(self.start)[self.classes]]

    def class_name(self, first: int) -> str:
        members = [self.chain.states[k] for k in np.flatnonzero(self.class_of == first)[:7]]
        return ", ".join(members[:6]) + ", ..." * (len(members) > 6)

    def refuse_several_classes(self) -> None:
        if len(self.classes) > 1:
            listed = " and ".join(f"{{{self.class_name(first)}}}" for first in self.classes[:2])
            raise Absent(
                f"the chain has {len(self.classes)} closed classes, {'among them ' * (len(self.classes) > 2)}"
                f"{listed}, so its stationary vector is not unique; the time shares are those from the start"
            )

    def refuse_irreducible(self) -> None:
        if len(self.classes) == 1 and self.class_of.min() >= 0:
            raise Absent("every state leads to every other, so nothing absorbs the chain")

    def refuse_without_cycles(self) -> None:
        """Mean up and down times are those of spells that alternate for ever."""
        if len(self.ends) > 1:
            raise Absent("the chain may end in several closed classes, each with spells of its own")
        is_up = self.chain.is_up[self.class_of == self.ends[0]]
        if is_up.all() or not is_up.any():
            raise Absent(f"in the long run the chain stays {'up' if is_up.all() else 'down'}")

    @cached_property
    def failures(self) -> Array:
        """Which moves lead from an up state to a down one."""
        return self.chain.is_up[self.sources] & ~self.chain.is_up[self.targets]


def _network(sources: Array, targets: Array, n: int) -> Any:
    from scipy.sparse import csr_matrix

    return csr_matrix((np.ones(len(sources)), (sources, targets)), shape=(n, n))


def _spread(sources: Array, targets: Array, states: Array) -> Array:
    from scipy.sparse.csgraph import breadth_first_order

    n, first = len(states), np.flatnonzero(states)
    if len(first) in (0, n):
        return states.copy()
    network = _network(np.r_[sources, np.full(len(first), n)], np.r_[targets, first], n + 1)
    found = np.zeros(n + 1, bool)
    found[breadth_first_order(network, n, return_predecessors=False)] = True
    return found[:n]
