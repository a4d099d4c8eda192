"""How often each state is visited between two spells of operation, scaled by A = det(I - Q)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache

from sympy import Add, Expr, S, Symbol

from ...numerics.balls import Polynomial
from .elimination import Elimination
from .graph import StateGraph


class _Solved:
    """The elimination for one graph, shared by all criteria. SymPy objects are built on demand."""

    def __init__(self, graph: StateGraph, discounted: bool):
        self.elimination = ring = Elimination(graph, discounted)
        o, r = graph.operating, graph.preventive
        failures = {j: ring.p(o, j) for j in graph.successors[o] if j != r}
        self.A, (unplanned, self.H) = ring.solve([failures, {r: ring.one}])
        # The row sums to one, so p_or drops out of G, as it does in the papers.
        share = sum(failures.values(), ring.zero)
        self.G = {j: unplanned[j] - ring.times(share, self.H[j]) for j in graph.others}
        self.V = {j: unplanned[j] + ring.p(o, r) * self.H[j] for j in graph.others}
        self._built: dict[int, Expr] = {}

    def expression(self, polynomial: Polynomial) -> Expr:
        if id(polynomial) not in self._built:
            self._built[id(polynomial)] = self.elimination.expression(polynomial)
        return self._built[id(polynomial)]


_solved = lru_cache(maxsize=16)(_Solved)


class Visits:
    """V_i: visits after a failure. H_i: after a planned replacement. G_i F(x) + H_i: per renewal.

    A polynomial of more than `longest` terms is given a name, and its definition goes into `parts`.
    """

    def __init__(self, graph: StateGraph, longest: float = float("inf"), discounted: bool = False):
        self.graph, self.longest, self._discounted = graph, longest, discounted
        self.parts: dict[Symbol, Expr] = {}

    def _named(self, symbol: Symbol, polynomial: Polynomial) -> Expr:
        expression = _solved(self.graph, self._discounted).expression(polynomial)
        # A multiplies whole formulas, so it gets its name as soon as it is a sum.
        if len(polynomial) <= (1 if symbol.name == "A" and self.longest < float("inf") else self.longest):
            return expression
        self.parts[symbol] = expression
        return symbol

    def _vector(self, letter: str) -> dict[str, Expr]:
        polynomials = getattr(_solved(self.graph, self._discounted), letter)
        return {j: self._named(self.graph.symbol(letter, j), polynomials[j]) for j in self.graph.others}

    @cached_property
    def A(self) -> Expr:
        return self._named(Symbol("A"), _solved(self.graph, self._discounted).A)

    @cached_property
    def H(self) -> Mapping[str, Expr]:
        return self._vector("H")

    @cached_property
    def V(self) -> Mapping[str, Expr]:
        return self._vector("V")

    @cached_property
    def G(self) -> Mapping[str, Expr]:
        if self.graph.never_resets and not self._discounted:
            return self.V
        if self.graph.keeps_age:
            return {j: self.V[j] / self.p - self.H[j] for j in self.graph.others}
        return self._vector("G")

    @cached_property
    def p(self) -> Expr:
        """The probability that a failure ends in a return that resets the age."""
        if self.graph.never_resets and not self._discounted:
            return S.Zero
        o = self.graph.operating
        worth = {i: self.graph.symbol("phi", i) if self._discounted else 1 for i in self.graph.others}
        kept = [
            self.graph.p(i, o) * (1 if i == o else worth[i] * self.V[i] / self.A)
            for i in self.graph.keeps_age
        ]
        return 1 - Add(*kept)

    def name_reset_probability(self) -> None:
        """Make p one of the parts, before anything uses it."""
        self.parts[Symbol("p")], self.p = self.p, Symbol("p")

    @cached_property
    def from_exit(self) -> Mapping[str, Mapping[str, Expr]]:
        """The visits that follow each exit from operation."""
        ring = Elimination(self.graph)
        exits = self.graph.successors[self.graph.operating]
        _, rows = ring.solve([{j: ring.one} for j in exits])
        return {
            j: {i: ring.expression(row[i]) for i in self.graph.others}
            for j, row in zip(exits, rows, strict=True)
        }
