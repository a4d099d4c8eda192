"""The optimum where the shape of the failure rate is not known: scan h, then refine each fall through 0."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..inputs.numbers import Array
from ..lifetimes.lifetime import Lifetime
from .curves import cycle_values
from .discounting import discounted
from .optimum import Optimum, choose, discounted_end, end_values
from .ratio import Coefficients
from .signs import sign_pattern

# A rate computed from logarithms of a density and a survival function is good to about this.
_NOISE = 2e-11
# Of more peaks than this, the late ones may tie with never replacing.
_FEW_PEAKS = 6


@np.errstate(all="ignore")
def scan(
    terms: Callable[[Array], list[Array]], g: Callable[[Array], Array], ages: Array, ends: tuple[float, float]
) -> Optimum:
    """`terms` add up to h, and tell how much of the sum is rounding. `ends` are g(0+) and g(∞)."""
    from scipy.optimize import brentq, minimize_scalar

    def h(age: float) -> float:
        return float(np.clip(sum(terms(age)), -1e300, 1e300))

    def signed(points: Array) -> tuple[Array, Array]:
        parts = terms(points)
        total: Any = sum(parts)
        clear = np.abs(total) > _NOISE * sum(map(np.abs, parts))
        return points[clear], total[clear]

    points, values = signed(ages)
    # Between two samples h may cross 0 and come back, near a sample that is closer to 0 than its neighbours.
    size = np.abs(values)
    same = (np.sign(values[:-2]) == np.sign(values[1:-1])) & (np.sign(values[2:]) == np.sign(values[1:-1]))
    near = (
        same
        & (size[1:-1] <= np.minimum(size[:-2], size[2:]))
        & (1.5 * size[1:-1] < np.maximum(size[:-2], size[2:]))
    )
    extra = [
        minimize_scalar(
            lambda s, k=k: np.sign(values[k]) * h(points[k] * np.exp(s)),
            bounds=np.log(points[[k - 1, k + 1]] / points[k]),
            method="bounded",
            options={"xatol": 1e-12},
        ).x
        + np.log(points[k])
        for k in np.flatnonzero(near)[:50] + 1
    ]
    if extra:
        points, values = signed(np.sort(np.r_[points, np.exp(extra)]))
    peaks = []
    for k in np.flatnonzero((values[:-1] > 0) & (values[1:] < 0))[:1000]:
        age = brentq(h, points[k], points[k + 1], xtol=1e-300, rtol=1e-15, maxiter=2000)
        peaks.append(_off_the_edge(g, age))
    signs, first, never = np.array([sign_pattern(values)]), np.array([ends[0]]), np.array([ends[1]])
    is_swinging = len(peaks) > _FEW_PEAKS and np.isfinite(ends[1])
    if is_swinging:
        peaks = [peak for peak in peaks if peak[1] > never + _NOISE * np.abs(never)]
    best = choose(signs, first, never, peaks)
    # A slope that still swings at the last age says nothing of the limit.
    if best.g < never - _NOISE * np.abs(never):
        return choose(np.strings.add(signs, "+"), first, never, peaks)
    return best


def _off_the_edge(g: Callable[[Array], Array], age: float) -> tuple[Array, Array]:
    """Where h jumps, as at a threshold, the root found may lie a rounding error down a steep slope."""
    nearby = np.array([float(f"{age:.13g}"), age * (1 - 1e-14), age])
    nearby = nearby[np.abs(nearby - age) < 2e-14 * age]
    values = g(nearby)
    k = np.argmax(values >= values.max() - 1e-14 * abs(values.max()))
    return nearby[[k]], values[[k]]


@np.errstate(all="ignore")
def optimize_by_scan(found: Coefficients, life: Lifetime, periodic: bool) -> Optimum:
    """The optimum of the A/B/C form, whose coefficients are floats, for any single lifetime."""

    def terms(x: Array) -> list[Array]:
        ET, F, _, rate = cycle_values(life, periodic, x, found.discount)
        return [found.alpha * rate * ET, -found.alpha * F, found.beta + 0 * F, found.gamma * rate]

    def g(x: Array) -> Array:
        return found.form.g(*cycle_values(life, periodic, x, found.discount)[:2])

    at_once = np.nan_to_num(life.cumulative_hazard(0.0) if periodic else life.cdf(0.0))
    mean = np.inf if periodic or found.discount else life.mean
    first, never = end_values(found.form, mean, life._rate_limits, periodic, at_once * (at_once > 1e-14))
    if found.discount:
        never = discounted_end(found.form, *discounted(life, periodic, float(found.discount))(np.inf))
    return scan(terms, g, life._ages, (float(first), float(never)))
