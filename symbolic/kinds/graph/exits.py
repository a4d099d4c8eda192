"""Numbers for a graph whose exits from operation each have a lifetime of their own."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...inputs.numbers import Array, Value, floats
from ...lifetimes.lifetime import Lifetime, quietly
from ...numerics.curves import Curves, cycle_values
from ...numerics.optimum import Optimum, end_values
from ...numerics.scanned import scan
from .coefficients import coefficients, totals_to_return
from .graph import StateGraph


class SeparateLifetimes:
    """L(x) = A1 ET(x) + Σ B1_j F_j(x) + C1, and M(x) likewise, for the profit."""

    def __init__(
        self,
        graph: StateGraph,
        lifetimes: Mapping[str, Lifetime],
        values: Mapping[str, Value],
        criterion: str,
        sojourns: str,
    ):
        A, totals = totals_to_return(graph, values, criterion, sojourns)
        found = coefficients(graph, values, criterion, sojourns).map(floats)
        self.form, self._discount = found.form, found.discount
        chances = {j: values[graph.name("p", graph.operating, j)] for j in lifetimes}
        exits = [j for j in lifetimes if np.any(chances[j] > 0)]
        self.lives = [lifetimes[j] for j in exits]
        self.chances = [floats(chances[j]) for j in exits]
        self.B, self.B1 = (
            [floats(A * (totals[j][k] - totals[graph.preventive][k])) for j in exits] for k in (0, 1)
        )

    def _mixed(self, *factors: list[Array]) -> Array:
        return sum(
            np.prod(np.broadcast_arrays(*row), axis=0) for row in zip(self.chances, *factors, strict=True)
        )

    def _sides(self, x: Array) -> tuple[Array, Array]:
        uptimes, F, *_ = map(
            list, zip(*(cycle_values(life, False, x, self._discount) for life in self.lives), strict=True)
        )
        ET, form = self._mixed(uptimes), self.form
        return form.A1 * ET + self._mixed(self.B1, F) + form.C1, form.A * ET + self._mixed(self.B, F) + form.C

    @quietly
    def g(self, x: Array) -> Array:
        L, M = self._sides(x)
        return L / M

    @quietly
    def _terms(self, x: Array) -> list[Array]:
        """The terms of h = (L'M - LM') / R. Densities are taken relative to R, which may underflow."""
        cumulative = np.minimum(
            np.broadcast_arrays(*(life.cumulative_hazard(x) for life in self.lives)), 1e300
        )
        alive = list(np.exp(cumulative.min(axis=0) - cumulative))
        rates = [
            np.where(share > 0, share * life.hazard(x), 0) / self._mixed(alive)
            for life, share in zip(self.lives, alive, strict=True)
        ]
        L, M = self._sides(x)
        return [
            self.form.A1 * M,
            -self.form.A * L,
            self._mixed(self.B1, rates) * M,
            -self._mixed(self.B, rates) * L,
        ]

    def curves(self) -> Curves:
        def h(x: Array) -> Array:
            return sum(self._terms(x))

        def dg(x: Array) -> Array:
            alive = self._mixed([life.survival(x) for life in self.lives])
            return alive * np.exp(-self._discount * floats(x)) * h(x) / self._sides(x)[1] ** 2

        return Curves(self.g, quietly(dg), h)

    @quietly
    def optimize(self) -> Optimum:
        ages = np.unique(np.concatenate([life._ages for life in self.lives]))
        ages = ages[(ages >= max(life._span[0] for life in self.lives)) | (ages > 1e-100)]
        mean = self._mixed([life.mean for life in self.lives])
        first, never = end_values(self.form, mean, (floats(0), floats(0)), periodic=False)
        if (self.form.C == 0 and self.form.C1 == 0) or any(life.cdf(0.0) > 1e-14 for life in self.lives):
            first = self.g(ages[0])
        if self._discount or np.isfinite(mean):
            never = self.g(np.inf)
        return scan(self._terms, self.g, ages, (float(first), float(never)))
