"""The optimal replacement age of a graph model: picks the method that suits the lifetime."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.numbers import Array, Value, common_shape, element, floats
from ...lifetimes.custom import as_lifetime
from ...lifetimes.family import Family
from ...lifetimes.lifetime import Lifetime, one_of
from ...models.records import SOJOURNS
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
        sojourns: str = SOJOURNS[0],
    ):
        self.graph, self.criterion, self.sojourns, self._check_rows = graph, criterion, sojourns, check_rows
        self.sign = -1 if criterion == "cost" else 1
        self.values = complete_values(graph, values, criterion, check_rows)
        self.exits = conditional_lifetimes(graph, lifetime) if isinstance(lifetime, Mapping) else {}
        self.lives = list(self.exits.values()) or [as_lifetime(lifetime)]
        parameters = [value for life in self.lives for value in life.parameters.values()]
        self.shape = common_shape(*self.values.values(), *parameters)
        with np.errstate(all="ignore"):
            self.found = coefficients(graph, self.values, criterion, sojourns)
        self.discount = self.found.discount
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
        return self.changed(values, [one_of(life, self.shape, index) for life in self.lives])

    def changed(self, values: Mapping[str, Value], lives: Sequence[Lifetime]) -> Policy:
        lifetime = dict(zip(self.exits, lives, strict=True)) if self.exits else lives[0]
        return Policy(self.graph, lifetime, values, self.criterion, self._check_rows, self.sojourns)

    def _in_two_parts(self, first: Array) -> Optimum:
        """The entries with a discount and those without, which have different methods."""

        def optimum(where: Array) -> Optimum:
            def part(given: Mapping[str, Value]) -> dict[str, Value]:
                return {k: np.broadcast_to(v, self.shape)[where] for k, v in given.items() if np.ndim(v)}

            lives = [life._with(**part(life.parameters)) for life in self.lives]
            return self.changed({**self.values, **part(self.values)}, lives).optimize()

        first = np.broadcast_to(first, self.shape)
        order = np.argsort(np.r_[np.flatnonzero(first), np.flatnonzero(~first)])
        fields = zip(*(vars(optimum(where)).values() for where in (first, ~first)), strict=True)
        return Optimum(*(np.concatenate(pair)[order] for pair in fields))._reshaped(self.shape)

    def _separate(self) -> SeparateLifetimes:
        return SeparateLifetimes(self.graph, self.exits, self.values, self.criterion, self.sojourns)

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
        if np.any(self.discount) and not np.all(self.discount):
            return self._in_two_parts(self.discount > 0)
        if self._in_family():
            life, periodic = renewing(self.lifetime, self.found.p)
            assert isinstance(life, Family)
            best, error = optimize_family(self._floats, life, periodic, self.shape)
            has_formula = not (np.any(self.discount) or life._is_shifted)
            for k in np.flatnonzero((error > _POLISH_ABOVE) & (best.kind == "interior") & has_formula):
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
        return graph_cycles(
            self.graph, self.exits or self.lifetime, self.values, self.criterion, age, self.sojourns
        )

    def renewing_lifetimes(self) -> list[Lifetime]:
        return self.lives if self.exits else [renewing(self.lifetime, self.found.p)[0]]

    def notes(self) -> list[str]:
        return [note for life in self.lives for note in life._notes]

    def slips(self) -> list[str]:
        pays = np.any(self.values.get(self.graph.name("w", self.graph.preventive), 0))
        is_about_costs = self.criterion == "cost" or (self.criterion == "profit" and pays)
        amounts = [value for name, value in self.values.items() if name.startswith(("z_", "w_"))]
        if is_about_costs and all(np.all(one >= 0) for one in amounts) and any(map(np.any, amounts)):
            return [
                "no z or w is negative, so each counts as an income; "
                "write costs with a minus sign, or start from `symbolic new --kind age-replacement`"
            ]
        return []

    def slopes(self) -> dict[str, float]:
        if self.exits or len(self.graph.others) > EXACT_STATES:
            return {}
        return {name: float(self.sign * getattr(self.found, name)) for name in ("alpha", "beta", "gamma")}
