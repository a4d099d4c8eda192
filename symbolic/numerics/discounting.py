"""The discounted functions of the form: U(x) = ∫ e^(-δt) dET(t) and W(x) = ∫ e^(-δt) dF(t).

W is taken by parts, as e^(-δx) F(x) + δ ∫ e^(-δt) F, which has no pole where the density has one.
In periodic replacement, t stands for ET and Λ for F.
"""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..inputs.numbers import Array, floats
from ..lifetimes.family import Family
from ..lifetimes.lifetime import Lifetime, quietly
from ..lifetimes.quadrature import RunningIntegral, panel

# Between neighbours of these values of Λ(t), and of δt, one panel integrates to rounding.
_LEVELS = (1e-18, 1e-14, 1e-10, 1e-7, 1e-4, 1e-2, 0.1, 0.5, 1.5, 4, 10, 20, 45, 150, 500)
_DECAYS = (1e-17, 1e-13, 1e-10, 1e-7, 1e-5, 1e-3, 0.03, 0.3, 1, 3, 8, 16, 28, 45, 80)
# The integrands are exponentials of sums, and so no more exact than this.
_ACCURACY = 2e-12
_NODES, _TABULATE_FROM = 8192, 2000


def _integrands(cumulative: Array, decay: Array, periodic: bool) -> Array:
    """The slope of U, and e^(-δt) F(t)."""
    if periodic:
        return np.array([np.exp(-decay) + 0 * np.isnan(cumulative), np.exp(np.log(cumulative) - decay)])
    return np.array([np.exp(-cumulative - decay), -np.expm1(-cumulative) * np.exp(-decay)])


class Discounted:
    """For one lifetime and one rate, by adaptive quadrature."""

    @quietly
    def __init__(self, life: Lifetime, periodic: bool, rate: float):
        self._life, self._periodic, self._rate = life, periodic, rate
        ages = life._ages if periodic else life._ages[life._ages < 750 / rate]
        # Just after a threshold, F is no more exact than the age.
        floor = 1e-18 * min(1 / rate, float(life._age_at(np.array(0.5))))
        edges = np.unique(np.r_[ages, np.geomspace(1e-18, 60, 120) / rate])
        self._uptime = None if periodic else RunningIntegral(lambda t: self._parts(t)[0], edges, _ACCURACY)
        self._failures = RunningIntegral(lambda t: self._parts(t)[1], edges, _ACCURACY, floor)

    def _parts(self, t: Array) -> Array:
        return _integrands(self._life.cumulative_hazard(t), self._rate * t, self._periodic)

    @quietly
    def __call__(self, x: Array, at: Any = None) -> tuple[Array, Array]:
        x, rate = floats(x), self._rate
        U = self._uptime(x) if self._uptime else -np.expm1(-rate * x) / rate
        W = np.where(x > self._failures.edges[-1], self._beyond, self._parts(x)[1]) + rate * self._failures(x)
        return U, W[()]

    @cached_property
    def _beyond(self) -> float:
        """Infinite if failures come faster than the discount wears them down."""
        last = self._failures.edges[-1]
        return np.inf if self._parts(last)[1] > 1e-6 * self._rate * self._failures.total else 0.0


discounted = lru_cache(maxsize=8)(Discounted)


class _Tabulated:
    """For many ages: cubic pieces of ln U and ln W in ln x, where those prove exact enough."""

    def __init__(self, life: Family, periodic: bool, rate: float):
        self._exact = exact = Discounted(life, periodic, rate)
        self._first, last = np.log(life._age_at(np.array([1e-10, 100.0 if periodic else 30.0])))
        self._step = (last - self._first) / _NODES
        ages = np.exp(self._first + self._step * np.arange(_NODES + 1))
        values, weight = np.array(exact(ages)), exact._parts(ages)[0]
        logs, slopes = (
            np.log(values),
            self._step * ages * np.array([weight, weight * life.hazard(ages)]) / values,
        )
        rise, before, after = np.diff(logs), slopes[:, :-1], slopes[:, 1:]
        self._cubics = np.array(
            [logs[:, :-1], before, 3 * rise - 2 * before - after, before + after - 2 * rise]
        )
        middles = np.tensordot([1, 1 / 2, 1 / 4, 1 / 8], self._cubics, 1)
        errors = np.abs(middles - np.log(exact(ages[:-1] * np.exp(self._step / 2))))
        self._is_good = (errors < 1e-12).all(axis=0)

    def __call__(self, x: Array, at: Any = None) -> tuple[Array, Array]:
        if np.ndim(x) == 0:
            return self._exact(x)
        place = (np.log(x) - self._first) / self._step
        piece = np.clip(np.nan_to_num(place), 0, _NODES - 1).astype(int)
        s, (a, b, c, d) = place - piece, self._cubics.take(piece, axis=2)
        found = np.exp(a + s * (b + s * (c + s * d)))
        if len(outside := np.flatnonzero(~((s >= 0) & (s <= 1) & self._is_good[piece]))):
            ages, which = np.unique(x[outside], return_inverse=True)
            found[:, outside] = np.array(self._exact(ages))[:, which]
        return found[0], found[1]


class _Fleet:
    """For a shape and a rate of each entry's own: fixed panels, summed once."""

    def __init__(self, life: Family, periodic: bool, shapes: Array, rates: Array):
        self._life, self._periodic = life, periodic
        self._shapes, self._rates = shapes, rates = np.broadcast_arrays(shapes, rates)
        cuts = [
            *(life._inverse(floats(level), shapes) for level in _LEVELS),
            *(one / rates for one in _DECAYS),
        ]
        self._edges = edges = np.sort(np.clip(cuts, 1e-300, np.exp(life._log_span(shapes)[1])), axis=0)
        self._sums = np.zeros((len(edges), 2, len(rates)))
        self._sums[0, 0] = edges[0]
        for k in range(1, len(edges)):
            self._sums[k] = self._sums[k - 1] + self._panel(edges[k - 1], edges[k], slice(None))

    def _parts(self, t: Array, shapes: Array, rates: Array) -> Array:
        return _integrands(self._life._cumulative(t, shapes), rates * t, self._periodic)

    def _panel(self, left: Array, right: Array, at: Any) -> Array:
        return panel(lambda t: self._parts(t, self._shapes[at, None], self._rates[at, None]), left, right)

    def __call__(self, x: Array, at: Any = slice(None)) -> tuple[Array, Array]:
        rows = np.arange(len(self._rates))[at]
        x, edges, rates = np.broadcast_to(x, rows.shape), self._edges[:, at], self._rates[at]
        inside = np.clip(x, edges[0], edges[-1])
        k = (edges <= inside).sum(axis=0) - 1
        U, total = self._sums[k, :, rows].T + self._panel(self._edges[k, rows], inside, at)
        last = self._parts(np.minimum(x, inside), self._shapes[at], rates)[1]
        is_endless = self._periodic & np.isinf(x) & (last > 1e-6 * rates * total)
        return np.minimum(U, x), np.where(is_endless, np.inf, last + rates * total)


@quietly
def of_family(life: Family, periodic: bool, shapes: Array, rates: Array, size: int) -> Any:
    """At scale 1: (z, which entries) -> (U, W). `shapes` and `rates` are single or flat."""
    if np.ndim(shapes) or np.ndim(rates):
        return _Fleet(life, periodic, shapes, rates)
    return (_Tabulated if size > _TABULATE_FROM else Discounted)(
        life._at_unit_scale(shapes), periodic, float(rates)
    )
