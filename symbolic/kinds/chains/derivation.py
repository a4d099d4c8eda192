"""The public derivation for a chain."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from ... import limits
from ...latex.printer import Printer
from ...latex.steps import Stage, Step
from ...models.records import Record
from ...reports.data import python_syntax
from ...reports.document import Block, Instruction
from ...reports.stages import stage_blocks
from ..derivation import Results
from ..states import ByState
from . import equations
from .chain import CTMC, MarkovChain
from .printing import ChainPrinter
from .quotients import Quotient
from .results import IN_TIME, MEASURES, TRANSFORMS, ExactResults, each, gathered
from .steps import Steps
from .systems import too_large

# In a large chain, these are left out of the JSON long before they are refused by name.
_ON_REQUEST = (
    *TRANSFORMS,
    *IN_TIME,
    "failure_frequency",
    "mean_up_time",
    "mean_down_time",
    "reward_rate",
    "hitting_times",
)


class ChainDerivation(Results):
    """A chain's results, as SymPy objects built when first used. One that it lacks raises the reason.

    Q or P, balance, kolmogorov; stationary, time_shares; availability, unavailability, failure_frequency,
    mean_up_time, mean_down_time, reward_rate; mttf, hitting_times, absorption, absorption_time;
    availability_transform and reliability_transform in `s`; availability_t, reliability_t and probabilities_t
    in `t`.
    """

    criterion = "availability"

    def __init__(self, chain: MarkovChain):
        if len(chain.states) > limits.EXACT_CHAIN_STATES:
            raise too_large(chain)
        self._graph = self._chain = chain
        self._exact = ExactResults(chain)
        self._results = (
            "Q" if chain.kind == CTMC else "P",
            "balance",
            "kolmogorov",
            *MEASURES,
            *TRANSFORMS,
            *IN_TIME,
        )
        self.t, self.s = chain.time, chain.transform_variable

    def __repr__(self) -> str:
        return f"<Derivation for a {self._chain.kind} of {len(self._chain.states)} states>"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._results:
            raise AttributeError(f"a chain's derivation has no '{name}'")
        if name in ("Q", "P"):
            return self._chain.matrix
        if name == "balance":
            return [sp.Eq(*sides, evaluate=False) for sides in equations.balance(self._chain)]
        if name == "kolmogorov":
            return ByState.of(equations.kolmogorov(self._chain).items())
        found = each(self._exact.expression, self._exact[name])
        setattr(self, name, ByState.of(found.items()) if isinstance(found, dict) else found)
        return getattr(self, name)

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The chain's letters and mean sojourn times, by name."""
        return {symbol.name: symbol for symbol in self._chain.parameters}

    def _by_state(self, results: list[Any]) -> ByState:
        return ByState.of(zip(self._chain.states, map(self._exact.expression, results), strict=True))

    def hitting_time(self, states: Any) -> ByState:
        """From each state, the mean time until the chain is in one of these."""
        everywhere = np.ones(len(self._chain.states), bool)
        return self._by_state(self._exact.formulas.hitting_time(self._chain.mask(states), everywhere))

    def hitting_probability(self, states: Any) -> ByState:
        """From each state, the probability that it ever is."""
        return self._by_state(self._exact.formulas.hitting_probability(self._chain.mask(states)))

    def _printer(self, latex: bool = True) -> Printer:
        return ChainPrinter(self._chain, latex).written(self._notation)

    def _steps(self, name: str) -> Iterator[Step]:
        return Steps(self._exact).of(name)

    @cached_property
    def _brief(self) -> ExactResults:
        """For an overview, which does not wait for a formula that no one could read."""
        return ExactResults(self._chain, limits.POLYNOMIAL_WORK / 100)

    def _stages(self) -> list[Stage]:
        return Steps(self._brief).stages()

    def _audited_blocks(self) -> list[Block]:
        steps = Steps(self._brief)
        blocks = list(stage_blocks(steps.stages(), self._printer()))
        return [
            *(Instruction(f"let {self._notation.in_theirs(definition)}") for definition in steps.definitions),
            *blocks,
        ]

    def _record(self) -> Record:
        chain = self._chain

        def text(name: str) -> Any:
            is_brief = name in _ON_REQUEST
            exact = self._brief if is_brief else self._exact
            return each(
                lambda one: (
                    exact.formulas.field.python(one)
                    if isinstance(one, Quotient)
                    else python_syntax(exact.expression(one))
                ),
                exact[name],
            )

        found, absent = gathered(text, (*MEASURES, *TRANSFORMS, *IN_TIME))
        matrix = [[python_syntax(entry) for entry in row] for row in chain.matrix.tolist()]
        return {
            **{"kind": chain.kind, "states": chain.states, "up": chain.up, "start": chain.start},
            **{"symbols": list(self.symbols), "time": self.t.name, "transform_variable": self.s.name},
            "matrix": matrix,
            "balance": [list(map(python_syntax, sides)) for sides in equations.balance(chain)],
            **found,
            **{"absent": absent, "notes": chain.notes},
        }
