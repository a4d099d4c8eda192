"""The public derivation for minor failures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from ...latex.steps import Stage, Step
from ...models.records import Record
from ...numerics.simulation import Estimate
from ...reports.data import python_syntax
from ...reports.shown import Optimum
from ..derivation import AgeResults, Values
from ..graph.chain import COEFFICIENTS, Chain
from . import algebra as minor
from .missions import Mission, Schedule
from .periods import PeriodicMaintenance
from .plans import MissionPlan
from .steps import minor_stages


class MinorFailureDerivation(AgeResults):
    """The results for a unit with minor and major failures, as SymPy expressions in the period `a`.

    survival, maintenances, life_cost, mean_life, cost_rate, condition; unmaintained_cost, unmaintained_rate;
    approximate_rate, approximate_condition.
    """

    _results = minor.RESULTS
    criterion = "cost"
    a = minor.a

    def __init__(self, age_dependent: bool):
        self._algebra = minor.minor_failure_algebra(not age_dependent, not age_dependent)

    def __repr__(self) -> str:
        return "<Derivation for minor and major failures>"

    def __getattr__(self, name: str) -> Any:
        if name not in self._results:
            raise AttributeError(f"a derivation has no '{name}'")
        return self._algebra.spelled_out(getattr(self._algebra, name))

    def _problem(self, lifetime: Any, values: Values) -> PeriodicMaintenance:
        return PeriodicMaintenance(lifetime, values)

    def _stages(self) -> list[Stage]:
        return minor_stages(self._algebra)

    def _steps(self, name: str) -> Iterator[Step]:
        steps = (step for stage in self._stages() for step in stage.steps if step.key == name)
        yield next(steps, Step(name, "S(a)", self.survival))

    def _record(self) -> Record:
        chain = Chain(minor.GRAPH, "cost")
        given = minor.graph_values(minor.p, minor.C_m, minor.C_pm)
        values = {sp.Symbol(name): sp.S(value) for name, value in given.items()}
        return {
            "criterion": "cost",
            "coefficients": {
                name: python_syntax(getattr(chain, name).xreplace(values)) for name in COEFFICIENTS
            },
            "stationary": {
                state: python_syntax(value.xreplace(values)) for state, value in chain.stationary.items()
            },
            "functions": super()._record(),
        }

    def optimize_approximate(self, lifetime: Any, values: Values) -> Optimum:
        """The optimum of the approximate cost rate."""
        return Optimum._solving(PeriodicMaintenance(lifetime, values, approximate=True))

    def mission_success(self, times: Sequence[Any], imperfect: bool = True) -> sp.Expr:
        """The chance to reach t_m with maintenances at `times`, which may be symbols."""
        return self._algebra.mission_success([sp.S.Zero + time for time in times], imperfect)

    def stationarity(self, n: int, imperfect: bool = True) -> list[sp.Expr]:
        """The n expressions that vanish at an optimal schedule a_1 < ... < a_n."""
        return self._algebra.stationarity(n, imperfect)

    def schedule(self, lifetime: Any, values: Values, n: int) -> Schedule:
        """The best `times` for n maintenances, and the `probability` of success."""
        return Mission(lifetime, values).schedule(n)

    def plan(self, lifetime: Any, values: Values) -> MissionPlan:
        """The least n that meets P_r."""
        return MissionPlan._of(Mission(lifetime, values).plan())

    def simulate_mission(
        self, lifetime: Any, values: Values, times: Sequence[float], runs: int = 200_000, seed: int = 0
    ) -> Estimate:
        return Mission(lifetime, values).simulate(times, runs, seed)
