"""The renewal equation for any lifetime, by collocation on polynomial pieces of adaptive width.

The unknown is N = M - F, the mean number of renewals after the first: N(t) = ∫ (F + N)(t - s) dF(s). It is
smoother than M. Each integral is cut wherever F(s), F(t - s) or N(t - s) begins a new piece, and its weights
are scaled to the exact mass of F, so a pole of the density costs no accuracy.
"""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ..errors import TooLarge
from ..inputs.numbers import Array, floats
from ..lifetimes.lifetime import Lifetime, quietly

_DEGREE, _TOLERANCE, _MOST_SOLVES = 12, 1e-12, 4000
# Beyond so many typical lives, M goes on as a straight line.
_FARTHEST = 1e6
_POINTS = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_AT_POINTS = chebyshev.chebvander(_POINTS, _DEGREE)
_RULE, _ROUGH_RULE = legendre.leggauss(12), legendre.leggauss(8)


class Collocation:
    """For the units that work at first. The pieces are found as far as they are asked for."""

    @quietly
    def __init__(self, life: Lifetime):
        self._life, self._at_0 = life, float(np.nan_to_num(life.cumulative_hazard(0.0)))
        half = min(0.7, (float(life.cumulative_hazard(life._span[1])) - self._at_0) / 2)
        start, self.typical, end = life._age_at(self._at_0 + np.array([1e-12, half, 40.0]))
        self._last = _FARTHEST * self.typical
        self._cuts = self._resolved(start, min(end, self._last))
        sums = (
            combinations_with_replacement(life._breaks[:12], n) for n in (1, 2, 3 - (len(life._breaks) > 4))
        )
        self._kinks = np.unique([self._last, *(sum(ages) for some in sums for ages in some)])
        self.edges, self._pieces = np.array([0.0, 2 * start]), np.zeros((_DEGREE + 1, 1))
        self._width, self._solves = 2 * start, 0

    def _F(self, t: Array) -> Array:
        return -np.expm1(np.minimum(self._at_0 - self._life.cumulative_hazard(t), 0))

    def _f(self, t: Array) -> Array:
        alive = np.exp(self._at_0 - self._life.cumulative_hazard(t))
        return np.where(alive > 0, self._life.hazard(t) * alive, 0)

    def _nodes(self, left: Array, right: Array, rule: tuple[Array, Array]) -> tuple[Array, Array]:
        half = (right - left)[:, None] / 2
        ages = left[:, None] + half * (1 + rule[0])
        return ages, np.nan_to_num(self._f(ages), posinf=0) * half * rule[1]

    def _resolved(self, start: float, end: float) -> Array:
        """Ages between which the density is as good as a polynomial."""
        doubling = np.geomspace(start, end, 2 + int(np.log2(end / start)))
        cuts = np.unique(np.clip(np.r_[doubling, self._life._breaks], start, end))
        while len(cuts) < 1500:
            left, right, mass = cuts[:-1], cuts[1:], np.diff(self._F(cuts))
            error = np.abs(self._nodes(left, right, _ROUGH_RULE)[1].sum(axis=1) - mass)
            # What counts is how far the error can move the mass.
            rough = (error - 4e-15) * np.minimum(
                (right - left) / np.minimum(right, self.typical), 1
            ) > 1e-13 * (1e-2 + mass)
            if not rough.any():
                break
            cuts = np.union1d(cuts, (left + right)[rough] / 2)
        return cuts

    def _N(self, t: Array, slope: bool = False) -> Array:
        k = np.clip(np.searchsorted(self.edges, t, side="left") - 1, 0, len(self.edges) - 2)
        half = np.diff(self.edges)[k] / 2
        pieces = chebyshev.chebder(self._pieces) if slope else self._pieces
        return chebyshev.chebval((t - self.edges[k]) / half - 1, pieces[:, k], tensor=False) / (
            half if slope else 1
        )

    def _piece(self, a: float, b: float) -> Array:
        """The Chebyshev coefficients of N from a, the last edge, to b."""
        t, end = (a + (b - a) * (_POINTS[1:] + 1) / 2)[:, None], self._cuts[-1]
        least = 1e-9 * min(a, self.typical)
        own = self._cuts[(self._cuts > least) & (self._cuts < b)]
        behind = np.r_[own, self.edges]
        behind = behind[(behind > max(least, a - end)) | (behind == a)]
        cuts = np.sort(np.clip(np.hstack([0 * t, own + 0 * t, t - behind, t]), 0, np.minimum(t, end)), axis=1)
        row, column = np.nonzero(np.diff(cuts, axis=1))
        s, weights = self._nodes(cuts[row, column], cuts[row, column + 1], _RULE)
        weights += 1e-300
        weights *= (np.diff(self._F(cuts), axis=1)[row, column] / weights.sum(axis=1))[:, None]
        u = np.maximum(t[row] - s, 0)
        inside = u.mean(axis=1) > a
        known = self._F(u)
        known[~inside] += self._N(u[~inside])
        matrix = _AT_POINTS.copy()
        basis = chebyshev.chebvander(2 * (u[inside] - a) / (b - a) - 1, _DEGREE)
        np.subtract.at(matrix, row[inside] + 1, np.einsum("pn,pnk->pk", weights[inside], basis))
        sums = np.bincount(row, (weights * known).sum(axis=1), _DEGREE)
        return np.linalg.solve(matrix, np.r_[self._pieces[:, -1].sum(), sums])

    @quietly
    def reach(self, age: float) -> None:
        while (a := self.edges[-1]) < min(age, self._last):
            self._solves += 1
            if self._solves > _MOST_SOLVES:
                raise TooLarge(
                    f"the renewal function of this lifetime is too rough to follow beyond age {a:.4g}"
                )
            b = min(a + self._width, self._kinks[self._kinks > a * (1 + 1e-11)].min(initial=2 * a))
            piece = self._piece(a, b)
            total = piece.sum() + self._F(b)
            allowed = total * (_TOLERANCE + 1e-15 * (b - a) / self.typical)
            # The pieces that close in on a pole are narrow, and their errors do not spread.
            allowed *= np.clip(1e-3 * min(b, self.typical) / (b - a), 1, 1e3)
            error = np.abs(piece[-2:]).sum()
            if error <= allowed or b - a < 1e-9 * b:
                self.edges, self._pieces = np.r_[self.edges, b], np.c_[self._pieces, piece]
            growth = 0.9 * (allowed / error) ** (1 / _DEGREE) if error > 0 else 2
            self._width = (b - a) * (
                np.clip(growth, 0.8, 2) if error <= allowed else np.clip(growth, 0.3, 0.7)
            )

    @quietly
    def _with_arrivals(self, t: Array, slope: bool) -> Array:
        """Each unit that works is preceded by a geometric number that are dead on arrival."""
        t = floats(t)
        self.reach(t[np.isfinite(t)].max(initial=0))
        near = np.minimum(t, self.edges[-1])
        if slope:
            return (self._f(t) + self._N(near, True)) * np.exp(self._at_0)
        beyond = (t - near) * self._N(near, True) if np.any(t > near) else 0
        return (self._F(t) + self._N(near) + beyond) * np.exp(self._at_0) + np.expm1(self._at_0)

    def count(self, t: Array) -> Array:
        return self._with_arrivals(t, False)

    def density(self, t: Array) -> Array:
        return self._with_arrivals(t, True)
