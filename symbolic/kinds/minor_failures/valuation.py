"""The symbols of minor and major failures in one example."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy as sp
from flint import arb
from sympy import Expr, Symbol

from ...calculus.values import Unresolved
from ...judging.valuation import OPTIMAL_AGE, Valuation
from ...latex.syntax import Name
from ...latex.vocabulary import Bound, Meaning
from ...lifetimes.ageing import Ageing
from ...lifetimes.custom import varies
from ...lifetimes.lifetime import Lifetime
from ...models.kind import Kind
from ...models.records import Example
from . import algebra as minor
from .theory import MinorTheory
from .values import complete_minor_values, major_lifetime


class MinorValuation(Valuation):
    theory: MinorTheory
    kind: Any

    def __init__(self, kind: Kind, example: Example):
        values = complete_minor_values(example.values, example.criterion)
        super().__init__(
            kind, example, MinorTheory(not varies(values["p"]), not varies(values.get("C_m"))), values
        )

    @cached_property
    def problem(self) -> Any:
        is_mission = self.example.criterion == "mission"
        return (self.kind.mission if is_mission else self.kind.problem)(self.example)

    @cached_property
    def lifetimes(self) -> dict[Ageing, Lifetime]:
        return {self.theory.algebra.major: major_lifetime(self.problem.lifetime, self.values)}

    def _formulas(self) -> dict[Any, Expr]:
        names = {minor.added_rate: "lambda_0", minor.repair_cost: "C_m", minor.share: "p"}
        formulas = {f: sp.S(self.values[name]) for f, name in names.items() if name in self.values}
        return formulas

    def _optimal(self, name: Name, bound: Bound) -> Meaning | None:
        algebra = self.theory.algebra
        if not name.star:
            return None
        if self.example.criterion == "mission":
            return self._of_mission(name, bound)
        if name in OPTIMAL_AGE:
            return Meaning(self._age(self.best, algebra.condition, minor.a, Symbol("x_star")))
        if name == Name("a", "", "tilde", True):
            best = self.problem.approximation().optimize()
            return Meaning(self._age(best, algebra.approximate_condition, minor.a, Symbol("x_tilde")))
        return None

    def _of_mission(self, name: Name, bound: Bound) -> Meaning | None:
        def planned() -> int:
            schedule = self.problem.plan().schedule
            if schedule is None:
                raise Unresolved("no number of maintenances meets the requirement")
            return schedule.n

        def success(*args: Expr) -> Meaning:
            count = self._substituted(args[-1])
            if not count.is_Integer or (
                len(args) > 1 and self._substituted(args[0]) != self._numbers[minor.t_m]
            ):
                raise Unresolved("the best success probability takes t_m and a whole number of maintenances")
            times = self.problem.schedule(int(count)).times
            value = self.theory.algebra.mission_success(
                [min(sp.Rational(time), self._numbers[minor.t_m]) for time in times]
            )
            return Meaning(body=value, variables=tuple(sp.Dummy() for _ in args), of_ages=False)

        if name == Name("n", star=True):
            return Meaning(sp.Integer(planned()))
        if name.base == "F" and name.accent == "bar":
            return Meaning(call=success)
        index = str(bound.get(name.sub, name.sub))
        if name.base == "a" and index.isdigit():
            times = self.problem.schedule(int(bound["n"]) if "n" in bound else planned()).times
            if 1 <= int(index) <= len(times):
                symbol = Symbol(f"a_{index}_of_{len(times)}")
                self._balls[symbol] = arb(times[int(index) - 1], 1e-9 * self.problem.duration)
                return Meaning(symbol)
        return None
