"""Each named policy as a graph of three states, in which costs are positive and have their usual names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...errors import InputError, located
from ...inputs.numbers import Value, number, require
from ...inputs.spellings import Spellings
from ...models.records import DISCOUNT
from ..graph.graph import StateGraph, build_graph

# The states are named like the subscripts of their costs.
UP, PLANNED = "up", "p"


@dataclass(frozen=True)
class Rule:
    """`failed` is the state after a failure. `renews`: a failure starts the count to the next plan anew."""

    name: str
    failed: str
    renews: bool
    description: str
    # Whether a failure brings a new unit although the count goes on.
    is_block: bool = False

    @cached_property
    def graph(self) -> StateGraph:
        edges, others = [(UP, self.failed), (self.failed, UP), (PLANNED, UP)], [self.failed, PLANNED]
        return build_graph(edges, UP, PLANNED, others, [] if self.renews else [(self.failed, UP)])

    @property
    def costs(self) -> tuple[str, str]:
        return f"c_{PLANNED}", f"c_{self.failed}"

    @property
    def durations(self) -> tuple[str, ...]:
        return (f"T_{PLANNED}", f"T_{self.failed}") * self.renews

    @cached_property
    def spellings(self) -> Spellings:
        return Spellings(
            {name: [] for name in (*self.costs, *self.durations)}
            | {DISCOUNT: ["delta", "δ", "discount rate"]}
        )

    def values(self, given: Mapping[Any, Any]) -> dict[str, Value]:
        for key in (key for key in given if self.spellings.find(key) is None):
            raise InputError(f"unknown symbol '{key}'; {self.name} takes {', '.join(self.spellings.names)}")
        values = {}
        for name, value in self.spellings.canonical(given).items():
            with located(name):
                values[name] = value = number(value)
            hint = "; costs are positive here" * (name in self.costs)
            require(value >= 0, value, f"{name} is {{}}, but cannot be negative{hint}")
        return values

    def graph_values(self, given: Mapping[Any, Any], criterion: str) -> dict[str, Value]:
        values = self.values(given)
        needed = self.durations if criterion == "availability" else self.costs
        if missing := [name for name in needed if name not in values]:
            raise InputError(f"missing value{'s' * (len(missing) > 1)} for {', '.join(missing)}")
        found = {f"z_{state}": 0 for state in self.graph.states} | {
            k: v for k, v in values.items() if k == DISCOUNT
        }
        for state in self.graph.others:
            found |= {f"ET_{state}": values.get(f"T_{state}", 0), f"w_{state}": -values.get(f"c_{state}", 0)}
        return found


AGE = Rule(
    "age-replacement",
    "f",
    True,
    "A unit is replaced when it fails, at the cost c_f, or at age x, at the cost c_p.",
)
BLOCK = Rule(
    "block-replacement",
    "f",
    False,
    "A unit is replaced when it fails, at the cost c_f, and at each multiple of x whatever its age, "
    "at the cost c_p.",
    True,
)
PERIODIC = Rule(
    "periodic-replacement",
    "m",
    False,
    "A unit is replaced at each multiple of x, at the cost c_p. A repair costs c_m and leaves its age "
    "as it was.",
)
