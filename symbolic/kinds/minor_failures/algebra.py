"""Costs and mission success for a unit with minor and major failures, after Finkelstein and Shafiee.

Minor failures are repaired minimally and arrive at rate q(t) λ(t); the first failure at rate p(t) λ(t) ends
the unit's life. A perfect maintenance every `a` time units renews it, so each total over its life solves
one renewal equation: the share of one period, plus the same total again if the period is survived.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Expr, S, Symbol

from ...calculus.integrals import antiderivative, integrate
from ...calculus.limits import limit
from ...calculus.normal import canonical
from ...calculus.signs import Signs
from ...lifetimes.ageing import age_function, ageing, t
from ..graph.graph import build_graph

a, t_m, n = sp.symbols("a t_m n")
p, C_m, C_pm = sp.symbols("p C_m C_pm")
added_rate = age_function("lamda_0", None, 0)
repair_cost = age_function("C_m")
# The share of the failures that are major, where it depends on age.
share = age_function("p", None, Symbol("p_at_0"), Symbol("p_at_inf"))
share.__name__ = "share"
added_rate.values, repair_cost.values, share.values = "non-negative", "positive", "unit"
RESULTS = (
    *("survival", "maintenances", "life_cost", "mean_life", "cost_rate", "condition"),
    *("unmaintained_cost", "unmaintained_rate", "approximate_rate", "approximate_condition"),
)

# With constant p and C_m the unit is this graph, in which nothing but operation takes time.
GRAPH = build_graph(
    [("up", "minor"), ("up", "major"), ("minor", "up"), ("major", "up"), ("service", "up")],
    "up",
    "service",
    lump=["minor", "service"],
    keeps_age=[("minor", "up")],
)


def graph_values(major: Any, repair: Any, maintenance: Any) -> dict[str, Any]:
    """The values of GRAPH's symbols, from p, C_m and C_pm."""
    given = {
        "p_up_major": major,
        "p_up_minor": 1 - major,
        "w_minor": -repair,
        "w_service": -maintenance,
        "z_up": 0,
    }
    return given | {f"{letter}_{state}": 0 for letter in ("ET", "z") for state in GRAPH.others}


class MinorFailureAlgebra:
    """`constant_p` and `constant_cost` say whether p and C_m are numbers or functions of age.

    With `by_share`, a minor rate that is no multiple of the major one is written through p(t).
    """

    def __init__(self, constant_p: bool = True, constant_cost: bool = True, by_share: bool = False):
        self.constant_p, self.constant_cost, self.by_share = constant_p, constant_cost, by_share
        self.major = ageing("p")
        # Running integrals that have no closed form, with their integrands.
        self.integrals: dict[Any, Expr] = {}
        spending = self.cost(t) * self.minor_rate(t)
        self.repairs = self._running("K", spending)
        self.surviving_repairs = self._running("W", self.major.R(t) * spending, Symbol("W_at_inf"))

    def _running(self, name: str, integrand: Expr, total: Symbol | None = None) -> Expr:
        constant, integrand = integrand.as_independent(t, as_Add=False)
        if (primitive := antiderivative(integrand, t)) is not None:
            return constant * (primitive.xreplace({t: a}) - primitive.xreplace({t: S.Zero}))
        function = age_function(name, lambda age: integrand.xreplace({t: age}), 0, total)
        # SymPy orders and caches functions by name, so each variant needs a name of its own.
        function.__name__ = f"{name}{self.constant_p:d}{self.constant_cost:d}{self.by_share:d}"
        function.stopped_by, function.values = self.major, "positive"
        self.integrals[function] = integrand
        return constant * function(a)

    def spelled_out(self, expr: Expr) -> Expr:
        """`expr` with the running integrals written as integrals."""
        for function, integrand in self.integrals.items():
            expr = expr.replace(function, lambda age, f=integrand: sp.Integral(f, (t, 0, age)))
            if S.Infinity in function.ends:
                expr = expr.xreplace({function(S.Infinity): sp.Integral(integrand, (t, 0, S.Infinity))})
        return expr

    def cost(self, age: Expr) -> Expr:
        return C_m if self.constant_cost else repair_cost(age)

    def minor_rate(self, age: Expr) -> Expr:
        if not (self.constant_p or self.by_share):
            return ageing("q").rate(age)
        return (1 - self.share(age)) / self.share(age) * self.major.rate(age)

    def share(self, age: Expr) -> Expr:
        return p if self.constant_p else share(age)

    def rate(self, age: Expr) -> Expr:
        return self.major.rate(age) / self.share(age)

    @cached_property
    def survival(self) -> Expr:
        """S(a): no major failure before age a."""
        return self.major.R(a)

    def _over_life(self, one_period: Expr) -> Expr:
        """The solution of total = one_period + S(a) total."""
        return one_period / (1 - self.survival)

    @cached_property
    def maintenances(self) -> Expr:
        """The mean number of maintenances before the major failure."""
        return self._over_life(self.survival)

    @cached_property
    def life_cost(self) -> Expr:
        return self._over_life(C_pm * self.survival + self.surviving_repairs)

    @cached_property
    def mean_life(self) -> Expr:
        return self._over_life(integrate(self.major.R(t), t, S.Zero, a))

    @cached_property
    def last_period(self) -> Expr:
        """The mean time from the last maintenance to the major failure."""
        return integrate(t * self.major.density(t), t, S.Zero, a) / (1 - self.survival)

    @cached_property
    def cost_rate(self) -> Expr:
        return self.life_cost / self.mean_life

    @cached_property
    def unmaintained_cost(self) -> Expr:
        return limit(self.life_cost, a, S.Infinity, Signs())

    @cached_property
    def unmaintained_rate(self) -> Expr:
        return self.unmaintained_cost / self.major.mean

    @cached_property
    def approximate_cost(self) -> Expr:
        """The life cost if the last period is charged as a whole one."""
        return self._over_life(C_pm + self.repairs)

    @cached_property
    def approximate_rate(self) -> Expr:
        return self.approximate_cost / self._over_life(a)

    @cached_property
    def condition(self) -> Expr:
        """Has the sign of the cost rate's slope, so is 0 at the optimal period."""
        return self._slope(self.cost_rate, self.survival)

    @cached_property
    def approximate_condition(self) -> Expr:
        return self._slope(self.approximate_rate, S.One)

    def _slope(self, rate: Expr, common: Expr) -> Expr:
        top, bottom = sp.fraction(rate)
        return sp.factor_terms(sp.expand(top.diff(a) / common)) * bottom - top * bottom.diff(a) / common

    def mission_hazard(self, times: Sequence[Expr], imperfect: bool = True) -> Expr:
        """-ln of the chance to survive to t_m with maintenances at `times`."""
        return sp.Add(
            *(
                integrate(self.major.rate(t) + added_rate(start) * int(imperfect), t, S.Zero, end - start)
                for start, end in pairwise([S.Zero, *times, t_m])
            )
        )

    def mission_success(self, times: Sequence[Expr], imperfect: bool = True) -> Expr:
        return canonical(sp.exp(-self.mission_hazard(times, imperfect)))

    def stationarity(self, count: int, imperfect: bool = True) -> list[Expr]:
        """The expressions that vanish at an optimal schedule a_1 < ... < a_count inside the mission."""
        times = [Symbol(f"a_{i}") for i in range(1, count + 1)]
        return [self.mission_hazard(times, imperfect).diff(time) for time in times]

    def equally_spaced(self, count: Expr) -> Expr:
        """Mission success with `count` perfect maintenances, which cut the mission into count + 1 parts."""
        return self.major.R(t_m / (count + 1)) ** (count + 1)


minor_failure_algebra = cache(MinorFailureAlgebra)
