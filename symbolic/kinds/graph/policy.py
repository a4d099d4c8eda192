"""The optimal replacement age of a graph model: picks the method that suits the lifetime."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.numbers import common_shape, element, floats
from ...lifetimes.custom import as_lifetime
from ...lifetimes.family import Family
from ...lifetimes.lifetime import Lifetime, one_of
from ...numerics.balls import NoEnclosure
from ...numerics.bracketed import optimize_family
from ...numerics.certify import Certificate, ExactProblem, at_rising_precision, certify
from ...numerics.curves import Curves, mpmath_curves, numpy_curves, renewing
from ...numerics.optimum import Optimum, one_by_one
from ...numerics.problem import Problem, Sensitivity
from ...numerics.scanned import optimize_by_scan
from ...numerics.simulation import Cycles
from .coefficients import EXACT_STATES, coefficients
from .exits import SeparateLifetimes
from .graph import StateGraph
from .sensitivity import sensitivities
from .simulation import graph_cycles
from .values import complete_values, conditional_lifetimes

# An x whose estimated rounding error exceeds this is found again in ball arithmetic.
_POLISH_ABOVE = 5e-11


class Policy(Problem):
    """A graph with numbers and a lifetime, or with a lifetime for each exit from operation."""

    def __init__(
        self,
        graph: StateGraph,
        lifetime: Any,
        values: Mapping[Any, Any],
        criterion: str,
        check_rows: bool = True,
    ):
        self.graph, self.criterion = graph, criterion
        self.sign = -1 if criterion == "cost" else 1
        self.values = complete_values(graph, values, criterion, check_rows)
        self.exits = conditional_lifetimes(graph, lifetime) if isinstance(lifetime, Mapping) else {}
        self.lives = list(self.exits.values()) or [as_lifetime(lifetime)]
        parameters = [value for life in self.lives for value in life.parameters.values()]
        self.shape = common_shape(*self.values.values(), *parameters)
        with np.errstate(all="ignore"):
            self.found = coefficients(graph, self.values, criterion)
        try:
            self._floats = self.found.map(floats)
            if not all(np.all(np.abs(entry) < 1e100) for entry in self._floats.entries):
                raise OverflowError
        except OverflowError:
            raise InputError("these values are too large to compute with; choose larger units") from None

    @property
    def lifetime(self) -> Lifetime:
        if self.exits:
            raise InputError("this needs one lifetime, not a lifetime for each exit")
        return self.lives[0]

    def entry(self, index: tuple[int, ...]) -> Policy:
        if not self.shape:
            return self
        values = {name: element(value, self.shape, index) for name, value in self.values.items()}
        lives = [one_of(life, self.shape, index) for life in self.lives]
        return Policy(
            self.graph,
            dict(zip(self.exits, lives, strict=True)) if self.exits else lives[0],
            values,
            self.criterion,
        )

    def _separate(self) -> SeparateLifetimes:
        return SeparateLifetimes(self.graph, self.exits, self.values, self.criterion)

    def curves(self, backend: str = "numpy") -> Curves:
        if backend == "mpmath":
            curves = mpmath_curves(self.found, self.lifetime)
        elif self.exits:
            curves = self._separate().curves()
        elif self.shape and not self._in_family():
            raise InputError("with this lifetime, curves take single numbers, not arrays")
        else:
            curves = numpy_curves(self.found, self.lifetime)
        return curves if self.sign > 0 else curves.negated()

    def _in_family(self) -> bool:
        """Whether the lifetime that enters the form is of a built-in family, for every entry."""
        life, p = self.lives[0], self.found.p
        if self.exits or not isinstance(life, Family):
            return False
        return bool(np.all(p == 1) or np.all(p == 0) or (life._power is not None and np.all(p > 0)))

    def optimize(self) -> Optimum:
        if self._in_family():
            life, periodic = renewing(self.lifetime, self.found.p)
            assert isinstance(life, Family)
            best, error = optimize_family(self._floats, life, periodic, self.shape)
            for k in np.flatnonzero((error > _POLISH_ABOVE) & (best.kind == "interior")):
                best.x[k] = self.entry(np.unravel_index(k, self.shape))._polished(best.x[k])  # type: ignore[arg-type]
        elif self.shape:
            return one_by_one(self.shape, lambda index: self.entry(index).optimize())
        else:
            best = (
                self._separate().optimize()
                if self.exits
                else optimize_by_scan(self._floats, *renewing(self.lifetime, self.found.p))
            )
        best = best._reshaped(self.shape)
        return best if self.sign > 0 else best._as_cost()

    def _polished(self, age: float) -> float:
        problem = ExactProblem(self.found, self.lifetime)
        try:
            return float(at_rising_precision(80, lambda: problem.peak(age, 56)[0]))
        except NoEnclosure:
            return age

    def certify(self, digits: int) -> Certificate:
        if len(self.graph.others) > EXACT_STATES:
            raise InputError(f"a certificate needs exact coefficients, and so at most {EXACT_STATES} states")
        return certify(self.found, self.lifetime, self.optimize(), digits, self.sign)

    def sensitivities(self) -> dict[str, Sensitivity]:
        return sensitivities(self)

    def cycles(self, age: float) -> Cycles:
        return graph_cycles(self.graph, self.exits or self.lifetime, self.values, self.criterion, age)

    def renewing_lifetimes(self) -> list[Lifetime]:
        return self.lives if self.exits else [renewing(self.lifetime, self.found.p)[0]]

    def slopes(self) -> dict[str, float]:
        if self.exits or len(self.graph.others) > EXACT_STATES:
            return {}
        return {name: float(self.sign * getattr(self.found, name)) for name in ("alpha", "beta", "gamma")}
