"""The cost rate of periodic maintenance for a unit with minor and major failures."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from ...errors import InputError
from ...inputs.numbers import Array, common_shape, element, floats
from ...lifetimes.custom import function_of_age, varies
from ...lifetimes.lifetime import Lifetime, one_of, quietly
from ...lifetimes.quadrature import RunningIntegral
from ...numerics.curves import Curves
from ...numerics.optimum import Optimum, one_by_one
from ...numerics.problem import Problem, Sensitivity
from ...numerics.scanned import scan
from ...numerics.simulation import Cycles
from ..graph.policy import Policy
from .algebra import GRAPH, C_pm, a, graph_values, minor_failure_algebra
from .simulation import maintenance_cycles
from .values import complete_minor_values, major_lifetime, proper_lifetime


class PeriodicMaintenance(Problem):
    """`approximate` charges the period in which the major failure falls as a whole one."""

    sign, noun = -1, "period"

    def __init__(self, lifetime: Any, values: Mapping[Any, Any], approximate: bool = False):
        self.lifetime, self.approximate = proper_lifetime(lifetime), approximate
        self.values = {
            k: v for k, v in complete_minor_values(values, "cost").items() if k in ("p", "C_m", "C_pm")
        }
        self.shape = common_shape(*self.values.values(), *self.lifetime.parameters.values())
        self.constant = not any(map(varies, self.values.values()))

    def as_graph(self) -> Policy:
        """With constant p and C_m this is the graph model whose repairs take no time."""
        p, cost = self.values["p"], self.values["C_m"]
        if self.approximate:
            p, cost = 0, cost * (1 - p) if np.ndim(cost) == np.ndim(p) else floats(cost) * floats(1 - p)
        return Policy(GRAPH, self.lifetime, graph_values(p, cost, self.values["C_pm"]), "cost")

    def entry(self, index: tuple[int, ...]) -> PeriodicMaintenance:
        values = {k: v if varies(v) else element(v, self.shape, index) for k, v in self.values.items()}
        return PeriodicMaintenance(one_of(self.lifetime, self.shape, index), values, self.approximate)

    def curves(self, backend: str = "numpy") -> Curves:
        if self.constant:
            return self.as_graph().curves(backend)
        if backend != "numpy" or self.shape:
            raise InputError("with an age-dependent p or C_m, curves are for NumPy and single numbers")
        by_quadrature = _ByQuadrature(self)
        return Curves(by_quadrature.rate, by_quadrature.slope, lambda x: -sum(by_quadrature.terms(x)))

    def optimize(self) -> Optimum:
        if self.constant:
            return self.as_graph().optimize()
        if self.shape:
            return one_by_one(self.shape, lambda index: self.entry(index).optimize())
        return _ByQuadrature(self).optimize()

    def notes(self) -> list[str]:
        return list(self.lifetime._notes)

    def slips(self) -> list[str]:
        if varies(self.values["p"]) or not np.all(self.values["p"] == 1):
            return []
        return [
            "p is the chance that a failure is major, so with p = 1 nothing is repaired and C_m is "
            "never paid; "
            "if every failure is minor, start from `symbolic new --kind periodic-replacement`, "
            "and if each ends in a replacement, from `--kind age-replacement`"
        ]

    def certify(self, digits: int) -> Any:
        if not self.constant:
            raise InputError("a certificate needs constant p and C_m")
        return self.as_graph().certify(digits)

    def sensitivities(self) -> dict[str, Sensitivity]:
        if not self.constant:
            raise InputError("sensitivities need constant p and C_m")
        slopes = self.as_graph().sensitivities()
        costs = {"C_m": slopes["w_minor"], "C_pm": slopes["w_service"]}
        own = {"p": slopes["p_up_major"]} if "p_up_major" in slopes else {}
        own |= {name: Sensitivity(-slope.x, -slope.g) for name, slope in costs.items()}
        return own | {name: slopes[name] for name in self.lifetime.parameters}

    def cycles(self, age: float) -> Cycles:
        return maintenance_cycles(self.lifetime, self.values, age)

    def renewing_lifetimes(self) -> list[Lifetime]:
        return [major_lifetime(self.lifetime, self.values) if self.values["p"] != 0 else self.lifetime]

    def approximation(self) -> PeriodicMaintenance:
        return PeriodicMaintenance(self.lifetime, self.values, approximate=True)


class _ByQuadrature:
    """The derived cost rate and optimality condition, with their integrals taken numerically."""

    def __init__(self, problem: PeriodicMaintenance):
        algebra = minor_failure_algebra(False, False)
        lifetime, self.approximate = problem.lifetime, problem.approximate
        p, cost = (function_of_age(problem.values[name]) for name in ("p", "C_m"))
        self.major = major = major_lifetime(lifetime, problem.values)
        self.ages = major._ages[(major._ages <= lifetime._span[1]) & (p(major._ages) <= 1)]
        if not np.all(cost(self.ages[major.cumulative_hazard(self.ages) < 30]) >= 0):
            raise InputError("C_m is negative or undefined at some age")

        def minor_rate(age: Array) -> Array:
            return np.maximum(1 - p(age), 0) * lifetime.hazard(age)

        def spending(age: Array) -> Array:
            return cost(age) * minor_rate(age)

        self._total = RunningIntegral(lambda age: major.survival(age) * spending(age), self.ages)
        self._functions: dict[str, Any] = {
            "R_p": major.survival,
            "ET_p": major.truncated_mean,
            "lamda_p": major.hazard,
            "lamda_q": minor_rate,
            "C_m": cost,
            "K": RunningIntegral(spending, self.ages),
            "W": self._total,
        }
        self._service = float(problem.values["C_pm"])
        rate = algebra.approximate_rate if self.approximate else algebra.cost_rate
        condition = algebra.approximate_condition if self.approximate else algebra.condition
        self.rate, self.slope = self._numeric(rate), self._numeric(rate.diff(a))
        self._terms = [self._numeric(-term) for term in sp.Add.make_args(sp.expand(condition))]

    def _numeric(self, expr: sp.Expr) -> Callable[[Array], Array]:
        calls = list(expr.atoms(sp.Function))
        function = sp.lambdify([a, C_pm, *calls], expr, "numpy")
        return quietly(
            lambda x: (
                function(floats(x), self._service, *(self._functions[c.name](x) for c in calls))
                + 0 * floats(x)
            )
        )

    def terms(self, x: Array) -> list[Array]:
        return [term(x) for term in self._terms]

    @quietly
    def optimize(self) -> Optimum:
        usable = self.ages[
            np.isfinite(sum(self.terms(self.ages))) & (self.ages <= self._functions["K"].edges[-1])
        ]
        first = np.inf if self._service else float(self.rate(usable[0]))
        never = self._total.total / self.major.mean
        if self.approximate:
            never = float(self.rate(usable[-1]))
            never = np.inf if never > 1.001 * self.rate(usable[-1] / 4) else never
        return scan(self.terms, lambda x: -self.rate(x), usable, (-first, -never))._reshaped(())._as_cost()
