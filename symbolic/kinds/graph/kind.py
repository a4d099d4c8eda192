"""A state graph as a kind of model."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...inputs.numbers import Value
from ...inputs.sections import Section
from ...inputs.spellings import Spellings
from ...lifetimes.lifetime import Lifetime
from ...models.kind import Kind, Numbers
from ...models.records import DISCOUNT, Claim, Example, ModelFile, lifetime_of
from ...reports.document import Block
from ...reports.drawing import Layout
from . import report
from .derivation import Derivation, DiscountedDerivation
from .graph import StateGraph, complete_graph
from .keys import graph_toml, read_graph
from .layout import layout
from .policy import Policy
from .values import (
    CRITERIA,
    complete_values,
    conditional_lifetimes,
    read_values,
    scaled,
    spellings,
    with_value,
)

_complete = cache(complete_graph)


class GraphKind(Kind):
    name = "graph"
    criteria = CRITERIA
    model_keys = (
        "graph",
        "matrix",
        "counts",
        "states",
        "operating",
        "preventive",
        "lump",
        "keeps_age",
        "meanings",
    )
    example_keys = ("times", "as_printed", DISCOUNT, "sojourns")
    claim_keys = ("n_states", "separate_exits", "discount")
    # For a derivation under a discount: the law of the sojourns.
    _sojourns: str | None = None

    def __init__(self, graph: StateGraph):
        self.graph = self.states = graph
        self.summary = f"{len(graph.states)} states"

    @classmethod
    def read(cls, model: Section, folder: Path, encoding: str | None) -> tuple[Kind, list[Path]]:
        graph, tables = read_graph(model, folder, encoding)
        return cls(graph), tables

    def toml(self) -> Iterable[str]:
        return graph_toml(self.graph)

    def comments(self) -> Iterable[str]:
        return report.comments(self.graph)

    @property
    def spellings(self) -> Spellings:
        return spellings(self.graph)

    def symbols(self) -> Mapping[str, str]:
        return report.symbols(self.graph)

    def values(self, given: Mapping[Any, Any]) -> dict[str, Value]:
        return read_values(self.graph, given)

    def with_value(self, values: Mapping[str, Value], name: str, value: Any) -> dict[str, Value]:
        return with_value(self.graph, values, *self.values({name: value}).popitem())

    def example_values(
        self, table: Section, inherited: Mapping[str, Value], criterion: str, numbers: Numbers
    ) -> dict[str, Value]:
        values = super().example_values(table, inherited, criterion, numbers)
        with table.at("times"):
            values = scaled(self.graph, values, self.values(numbers("times")))
        with table.at("values"):
            complete_values(self.graph, values, criterion, check_rows=not table.flag("as_printed"))
        return values

    def exit_lifetimes(self, given: Mapping[Any, Any]) -> dict[str, Lifetime]:
        return conditional_lifetimes(self.graph, given)

    def problem(self, example: Example) -> Policy:
        return Policy(
            self.graph,
            lifetime_of(example),
            example.values,
            example.criterion,
            not example.as_printed,
            example.sojourns,
        )

    def derive(self, criterion: str, separate_exits: bool = False, age_dependent: bool = False) -> Derivation:
        if age_dependent:
            raise InputError("age dependence applies to a model of minor failures, not to a graph")
        if self._sojourns:
            return DiscountedDerivation(self.graph, criterion, separate_exits, self._sojourns)
        return Derivation(self.graph, criterion, separate_exits)

    def discounted(self, sojourns: str) -> Kind:
        twin = copy.copy(self)
        twin._sojourns = sojourns
        return twin

    def theories(self, claim: Claim, size: int | None = None) -> list[Any]:
        from .theory import DiscountedTheory, GraphTheory

        graph = _complete(size) if size else self.graph
        if claim.discount:
            return [DiscountedTheory(graph, claim.criterion or "profit", claim.separate_exits)]
        readings = (False, True) if graph.keeps_age and not graph.never_resets else (False,)
        return [
            GraphTheory(graph, claim.criterion or "profit", claim.separate_exits, flag) for flag in readings
        ]

    def valuation(self, example: Example) -> Any:
        from .valuation import GraphValuation

        return GraphValuation(self, example)

    def drawing(self, meanings: Mapping[str, str]) -> Layout:
        return layout(self.graph, meanings, self.printer())

    def model_blocks(self, file: ModelFile) -> Iterable[Block]:
        return report.model_blocks(self.graph, file.meanings, self.printer())

    def derivation_blocks(self, file: ModelFile) -> Iterable[Block]:
        return report.derivation_blocks(self.graph, file.examples.values(), self.printer())

    def sign_blocks(self) -> Iterable[Block]:
        return report.sign_blocks(self.printer())
