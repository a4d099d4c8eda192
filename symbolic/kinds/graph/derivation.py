"""The public derivation for a graph."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp

from ...errors import InputError
from ...latex.printer import Printer
from ...latex.steps import Stage, Step
from ...lifetimes.ageing import x
from ...models.records import SOJOURNS, Record
from ...numerics.signs import CASES, sign_cases
from ...reports.data import python_syntax
from ...reports.terminal import TitledTable
from ..derivation import AgeResults, Values
from ..states import ByState
from .chain import COEFFICIENTS, Chain, SeparateExits
from .discounted import Discounted
from .graph import StateGraph
from .policy import Policy
from .steps import discount_stage, form_stages, graph_stages, left_side

_VECTORS = {"stationary": ("pi", ""), "stationary_x": ("pi", "(x)"), "time_shares": ("P", "(x)")}
FUNCTIONS = ("g", "dg", "h", "dh", "g_at_0", "g_at_inf", "h_at_0", "h_at_inf")
DISCOUNTED_MEANING = "g(x) is δ times the expected discounted {} from a new unit on."
_WITH_ONE_LIFETIME = ("B", "B1", "alpha", "gamma", "h_at_0", "h_at_inf")


class Derivation(AgeResults):
    """The results for a graph, as SymPy objects that are built when first used.

    P, P_x, stationary, stationary_x, time_shares; A, A1, B, B1, C, C1, alpha, beta, gamma; g, L, M, dg, h,
    dh; g_at_0, g_at_inf, h_at_0, h_at_inf; and p, the probability that a failure resets the age.
    """

    _graph: StateGraph
    _sojourns = SOJOURNS[0]
    _results: tuple[str, ...] = (
        "P",
        "P_x",
        *_VECTORS,
        *COEFFICIENTS,
        "g",
        "L",
        "M",
        "dg",
        "h",
        "dh",
        "g_at_0",
        "g_at_inf",
        "h_at_0",
        "h_at_inf",
        "p",
    )
    x = x

    def __init__(self, graph: StateGraph, criterion: str, separate_exits: bool):
        self._graph, self.criterion = graph, criterion
        self._chain = (SeparateExits if separate_exits else Chain)(graph, criterion)

    def __repr__(self) -> str:
        return f"<Derivation of the {self.criterion} for {len(self._graph.states)} states>"

    def __getattr__(self, name: str) -> Any:
        if name not in self._results:
            raise AttributeError(f"a derivation has no '{name}'")
        if name in _WITH_ONE_LIFETIME and isinstance(self._chain, SeparateExits):
            raise InputError(f"with a lifetime for each exit there is no single {name}")
        value = self._chain.visits.p if name == "p" else getattr(self._chain, name)
        return ByState.of(value.items()) if name in _VECTORS else value

    @property
    def sign_cases(self) -> dict[str, Any]:
        """For a monotone rate, each shape of g with the SymPy condition under which it occurs.

        `x_turn` is the age at which α ET(x) + γ = 0; where there is none, put 0 for it.
        """
        turn = self.h.xreplace({x: sp.Symbol("x_turn")})
        end = sp.Symbol("h_at_inf") if self.h_at_inf.has(sp.Limit) else self.h_at_inf
        sign = -1 if self.criterion == "cost" else 1
        return sign_cases(sign * self.h_at_0, sign * turn, sign * end)

    def _problem(self, lifetime: Any, values: Values) -> Policy:
        return Policy(self._graph, lifetime, values, self.criterion, sojourns=self._sojourns)

    def _stages(self) -> list[Stage]:
        return graph_stages(self._graph, self.criterion, isinstance(self._chain, SeparateExits))

    def _steps(self, name: str) -> Iterator[Step]:
        printer = Printer(self._graph)
        if name not in _VECTORS:
            yield Step(name, left_side(name, printer), getattr(self, name))
            return
        letter, argument = _VECTORS[name]
        for state, value in getattr(self._chain, name).items():
            yield Step(name, printer.name(letter, self._graph.labels[state]) + argument, value)

    def _record(self) -> Record:
        graph, chain = self._graph, self._chain
        functions = ("g", "L", "M", "dg", "h", "dh", "g_at_0", "g_at_inf", "h_at_0", "h_at_inf")
        # With one lifetime the functions are given in terms of the coefficients, which keeps them short.
        short, count = (chain, 4) if isinstance(chain, SeparateExits) else (chain.in_coefficients(), None)
        return {
            "criterion": self.criterion,
            "states": list(graph.states),
            "operating": graph.operating,
            "preventive": graph.preventive,
            "coefficients": {name: python_syntax(getattr(chain, name)) for name in COEFFICIENTS},
            "stationary": {state: python_syntax(value) for state, value in chain.stationary.items()},
            "reset_probability": python_syntax(chain.visits.p),
            "functions": {name: python_syntax(getattr(short, name)) for name in functions[:count]},
        }

    def _tables(self) -> list[TitledTable]:
        if isinstance(self._chain, SeparateExits):
            return []
        heading = "The shape of the profit, for a monotone failure rate"
        remark = "h turns only where α ET(x) + γ = 0, and is β − α F(x) there."
        if isinstance(self._chain, Discounted):
            remark = "h turns only where α U(x) + γ = 0, and is β − α W(x) there."
        remark += " A cost has the mirror image." * (self.criterion == "cost")
        header = ["shape", "h at 0, at its turn and at ∞ is", "best policy"]
        return [(heading, remark, header, [[name, *words] for name, words in CASES.items()])]


class DiscountedDerivation(Derivation):
    """The results under a discount `delta`, with each state's factor phi_i and the integrals U and W."""

    _chain: Discounted
    _results = (*COEFFICIENTS, "U", "W", "L", "M", *FUNCTIONS, "p")

    def __init__(self, graph: StateGraph, criterion: str, separate_exits: bool, sojourns: str):
        super().__init__(graph, criterion, separate_exits)
        self._chain, self._sojourns = Discounted(self._chain), sojourns

    def _stages(self) -> list[Stage]:
        chain, printer = Discounted(self._chain.plain), Printer(self._graph)
        meaning = DISCOUNTED_MEANING.format(self.criterion.replace("availability", "time in operation"))
        first = discount_stage(chain, printer, self._sojourns)
        return [first, *form_stages(chain, chain.in_coefficients(), printer, meaning)]

    def _record(self) -> Record:
        chain, short = self._chain, self._chain.in_coefficients()
        functions = {name: getattr(short, name) for name in ("L", "M", *FUNCTIONS)} | {
            "U": chain.U,
            "W": chain.W,
        }
        return {
            "criterion": self.criterion,
            "states": list(self._graph.states),
            "operating": self._graph.operating,
            "preventive": self._graph.preventive,
            "coefficients": {name: python_syntax(getattr(chain, name)) for name in COEFFICIENTS},
            "phi": {phi.name: python_syntax(value) for phi, value in chain.worths(self._sojourns).items()},
            "reset_probability": python_syntax(chain.visits.p),
            "functions": {name: python_syntax(value) for name, value in functions.items()},
        }
