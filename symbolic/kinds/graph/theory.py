"""What holds of a graph's symbols."""

from __future__ import annotations

from collections.abc import Collection

from sympy import Expr, S, Symbol

from ...judging.theory import POSITIVE, Theory
from ...latex.printer import Printer
from ...latex.syntax import Compare, Statement
from ...lifetimes.ageing import Ageing
from .chain import SeparateExits
from .graph import StateGraph
from .names import GraphVocabulary


class GraphTheory(GraphVocabulary, Theory):
    def __init__(
        self,
        graph: StateGraph,
        criterion: str = "profit",
        separate_exits: bool = False,
        renewal: bool = False,
    ):
        super().__init__(graph, criterion, separate_exits, renewal)
        self.timed_labels = [graph.labels[state] for state in graph.others]
        for i in graph.states:
            # Leave out the probability that the derivation uses least, so that little is multiplied out.
            last = graph.preventive if i == graph.operating else graph.operating
            targets = sorted(
                (j for j in graph.successors[i] if graph.is_free((i, j))), key=lambda j: j == last
            )
            if targets:
                self.rows.append(tuple(graph.symbol("p", i, j) for j in targets))
        # A polynomial gets a name only if it is not 0, and these count visits.
        self._visits = {Symbol("A"), *(graph.symbol(letter, i) for letter in "HV" for i in graph.others)}
        self._extra_visits = {graph.symbol("G", state): state for state in graph.others}
        self._rewards = {graph.symbol(letter, state) for letter in "zw" for state in graph.states}

    def printer(self, latex: bool) -> Printer:
        return Printer(self.graph, latex)

    def domain(self, symbol: Symbol) -> str:
        return POSITIVE if symbol in self._visits and symbol in self.parts else super().domain(symbol)

    def usual_sign(self, symbol: Symbol) -> int:
        """Operation earns, and all else costs."""
        if symbol not in self._rewards:
            return 0
        return 1 if symbol == self.chain.z(self.graph.operating) else -1

    def facts(self, symbol: Symbol) -> list[Statement]:
        # Fischer's inequality bounds the determinant of an M-matrix by the product of its diagonal.
        return [Compare("≤", symbol, S.One)] if symbol == Symbol("A") and symbol in self.parts else []

    def outline(self, symbol: Symbol) -> Expr | None:
        if state := self._extra_visits.get(symbol):
            return self.chain.visits.V[state] - self.chain.visits.H[state]
        return super().outline(symbol)

    def known_positive(self) -> set[Expr]:
        """Some path resets the age."""
        return {self.chain.visits.p} - {S.Zero}

    def fixed_values(self) -> dict[str, str]:
        graph, chain = self.graph, self.chain
        rewards = {graph.name("z", s): str(chain.z(s)) for s in graph.states if chain.z(s).is_number}
        return rewards | {graph.name("w", s): "0" for s in graph.lump if chain.w(s) == 0}

    def listed(self, used: Collection[Symbol]) -> list[Symbol]:
        return self.parameters()

    def ratio(self) -> tuple[Ageing, list[Expr]]:
        if self.graph.never_resets or isinstance(self.chain, SeparateExits):
            return super().ratio()
        return self.chain.life, list(self.slopes.values())
