"""Running integrals of functions of age, accurate over hundreds of orders of magnitude."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from ..inputs.numbers import Array

# Lobatto nodes include a panel's ends, so a jump in the integrand cannot hide beside an edge.
_ORDER = 13
_TOP = legendre.Legendre.basis(_ORDER - 1)
_NODES = np.concatenate([[-1.0], np.sort(_TOP.deriv().roots().real), [1.0]])
_WEIGHTS = 2 / (_ORDER * (_ORDER - 1) * _TOP(_NODES) ** 2)
_MOST_PANELS = 50_000


def panel(f: Callable[[Array], Array], left: Array, right: Array) -> Array:
    """The integral of f over each [left, right], by one Lobatto rule in log age."""
    left, right = np.broadcast_arrays(left, right)
    half = np.log(right / left)[..., None] / 2
    ages = left[..., None] * np.exp(half * (_NODES + 1))
    return (f(ages) * ages * half) @ _WEIGHTS


class RunningIntegral:
    """x -> the integral of a non-negative f from 0 to x. Panels are halved until they agree."""

    def __init__(
        self, f: Callable[[Array], Array], edges: Array, accuracy: float = 2e-14, floor: float = 1e-300
    ):
        """A panel is done within the relative `accuracy`, or within `floor`."""
        self._f = f
        with np.errstate(all="ignore"):
            left, right = edges[:-1], edges[1:]
            whole = panel(f, left, right)
            usable = np.cumprod(np.isfinite(whole)).astype(bool)
            left, right, whole = left[usable], right[usable], whole[usable]
            self._end = right[-1] if len(right) else edges[0]
            head = np.nan_to_num(f(edges[:1]) * edges[:1])
            tolerance = accuracy / 10 * (np.cumsum(np.abs(whole)) + head) + floor
            starts, areas = [], []
            for depth in range(52):
                middle = left * np.sqrt(right / left)
                first, second = panel(f, left, middle), panel(f, middle, right)
                rough = np.abs(first + second - whole) > np.maximum(tolerance, accuracy * np.abs(whole))
                if rough.sum() >= _MOST_PANELS:
                    # The early ages matter most.
                    rough &= left < np.sort(left[rough])[_MOST_PANELS // 50]
                rough &= depth < 51
                starts += [left[~rough], middle[~rough]]
                areas += [first[~rough], second[~rough]]
                if not rough.any():
                    break
                left, right = np.r_[left[rough], middle[rough]], np.r_[middle[rough], right[rough]]
                whole, tolerance = np.r_[first[rough], second[rough]], np.tile(tolerance[rough], 2)
            order = np.argsort(np.concatenate(starts))
            self.edges = np.r_[np.concatenate(starts)[order], self._end]
            self._sums = np.cumsum(np.r_[head, np.concatenate(areas)[order]])

    @property
    def total(self) -> float:
        return float(self._sums[-1])

    def __call__(self, age: Array) -> Array:
        age = np.asarray(age, dtype=float)
        inside = np.clip(age, self.edges[0], self._end)
        k = np.searchsorted(self.edges, inside, side="right") - 1
        with np.errstate(all="ignore"):
            value = self._sums[k] + np.nan_to_num(panel(self._f, self.edges[k], inside))
            return value * np.minimum(age / self.edges[0], 1)
