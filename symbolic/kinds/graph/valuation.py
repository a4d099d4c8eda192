"""A graph's symbols in one example."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from sympy import Symbol

from ...judging.valuation import OPTIMAL_AGE, Valuation
from ...latex.syntax import Name
from ...latex.vocabulary import Bound, Meaning
from ...lifetimes.ageing import Ageing, x
from ...lifetimes.lifetime import Lifetime
from ...models.records import DISCOUNT, Example
from ...numerics.curves import renewing
from .chain import SeparateExits
from .coefficients import coefficients
from .discounted import delta
from .theory import DiscountedTheory, GraphTheory
from .values import complete_values


class GraphValuation(Valuation):
    theory: GraphTheory

    def __init__(self, kind: Any, example: Example):
        graph = kind.graph
        values = complete_values(graph, example.values, example.criterion, not example.as_printed)
        if any(graph.name("p", *edge) in example.values for edge in graph.fixed):
            graph = replace(graph, fixed={})
        if (
            graph.keeps_age
            and not graph.never_resets
            and coefficients(graph, values, example.criterion).p == 0
        ):
            # Only edges of probability 0 reset the age, so they may as well keep it.
            graph = replace(graph, keeps_age=tuple(graph.network.predecessors(graph.operating)))
        has_exits = isinstance(example.lifetime, Mapping)
        theory = (
            DiscountedTheory(graph, example.criterion, has_exits, example.sojourns)
            if example.is_discounted
            else GraphTheory(graph, example.criterion, has_exits)
        )
        super().__init__(
            kind, example, theory, {delta.name if k == DISCOUNT else k: v for k, v in values.items()}
        )

    @cached_property
    def lifetimes(self) -> dict[Ageing, Lifetime]:
        problem, chain = self.problem, self.theory.chain
        if isinstance(chain, SeparateExits):
            return {life: problem.exits[j] for j, life in chain.exits.items()}
        return {chain.life: renewing(problem.lifetime, problem.found.p)[0]}

    def _optimal(self, name: Name, bound: Bound) -> Meaning | None:
        if name not in OPTIMAL_AGE:
            return None
        chain = self.theory.discounted if isinstance(self.theory, DiscountedTheory) else self.theory.chain
        return Meaning(self._age(self.best, chain.h, x, Symbol("x_star")))
