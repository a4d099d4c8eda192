"""The optimum for a built-in family, for whole arrays at once.

h'(x) = λ'(x) (α ET(x) + γ), so h is monotone between the turn of λ and the age at which α ET + γ = 0.
Each of these at most three pieces holds at most one root, so no peak can be missed.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..inputs.numbers import Array
from ..lifetimes.family import Family
from .optimum import Optimum, choose, end_values
from .ratio import Coefficients

_ROUNDING = 4 * np.finfo(float).eps
# λx - Λ(x) of a rate that levels off drowns in rounding beyond this many scales.
_PERIODIC_REACH = np.log(1e13)


class _UnitScale:
    """h as a function of u = ln(x / scale), on the entries picked by an index."""

    def __init__(self, found: Coefficients, life: Family, periodic: bool, shape: tuple[int, ...]):
        self.life, self.periodic, self._shape = life, periodic, shape
        self.k = self.flat(life.shape)
        self.alpha, self.beta = self.flat(found.alpha), self.flat(found.beta)
        self.gamma = self.flat(found.gamma / life.scale)

    def flat(self, value: Array) -> Array:
        """A single number stays single, which spares the special functions most of their work."""
        return value if np.ndim(value) == 0 else np.broadcast_to(value, self._shape).ravel()

    def uptime(self, z: Array, k: Array) -> Array:
        return z if self.periodic else self.life._truncated(z, k)

    def failures(self, z: Array, k: Array) -> Array:
        cumulative = self.life._cumulative(z, k)
        return cumulative if self.periodic else -np.expm1(-cumulative)

    def h(self, u: Array, at: Any = slice(None)) -> tuple[Array, Array, Array]:
        """h, dh/du, and the size of the rounding error in h."""
        k, alpha, beta, gamma = (_pick(value, at) for value in (self.k, self.alpha, self.beta, self.gamma))
        z = np.exp(u)
        rate, ET, F = self.life._rate(z, k), self.uptime(z, k), self.failures(z, k)
        weight = alpha * ET + gamma
        noise = _ROUNDING * (rate * (np.abs(alpha) * ET + np.abs(gamma)) + np.abs(alpha) * F + np.abs(beta))
        return rate * weight - alpha * F + beta, rate * weight * self.life._elasticity(z, k, rate), noise


def _pick(value: Array, at: Any) -> Array:
    return value if np.ndim(value) == 0 else value[at]


def _root(
    step: Callable[[Array, Array], tuple[Array, Array]], low: Array, high: Array, start: Array
) -> Array:
    """Newton's method inside brackets. `step` gives whether the root lies above u, and the Newton step."""
    root = np.empty(len(low))
    active = np.arange(len(low))
    u = np.where((start > low) & (start < high), start, (low + high) / 2)
    last = high - low
    for _ in range(200):
        above, move = step(u, active)
        low, high = np.where(above, u, low), np.where(above, high, u)
        close = np.abs(move) < 1e-12
        newton = close | ((u + move > low) & (u + move < high) & (np.abs(move) < 0.8 * last))
        following = np.where(newton, u + move, (low + high) / 2)
        last = np.where(newton, np.abs(move), high - low)
        root[active] = following
        going = ~close & (high - low > 1e-15 * (1 + np.abs(u)))
        if not going.any():
            break
        active, u, low, high, last = (array[going] for array in (active, following, low, high, last))
    return root


def _weight_turn(problem: _UnitScale, first: Array, last: Array, size: int) -> Array:
    """The u at which α ET + γ = 0, or `first` where there is none."""
    target = np.broadcast_to(-problem.gamma / problem.alpha, size)
    inside = (target > problem.uptime(np.exp(first), problem.k)) & (
        target < problem.uptime(np.exp(last), problem.k)
    )
    where = np.flatnonzero(inside)
    if not len(where):
        return first

    def step(u: Array, active: Array) -> tuple[Array, Array]:
        z, k = np.exp(u), _pick(problem.k, where[active])
        ET = problem.uptime(z, k)
        gap = np.log(target[where[active]] / ET)
        return gap > 0, gap * ET / z * (1 if problem.periodic else np.exp(problem.life._cumulative(z, k)))

    turn = first + np.zeros(size)
    turn[where] = _root(step, turn[where], np.broadcast_to(last, size)[where], np.log(target[where]))
    return turn


def _peak(problem: _UnitScale, where: Array, ends: list[Array], values: list[Array]) -> Array:
    """The root of h on a piece where it falls through 0."""
    # Measured from the end nearer to 0, h is close to a power of x, so its logarithm is nearly linear in u.
    anchor = np.where(values[0] < -values[1], values[0], values[1])

    def step(u: Array, active: Array) -> tuple[Array, Array]:
        h, slope, noise = problem.h(u, where[active])
        move = np.log1p(-h / anchor[active]) * (anchor[active] - h) / slope
        return h > 0, np.where(np.abs(h) < noise / 8, 0, move)

    typical = np.log(np.minimum(problem.life._mean(_pick(problem.k, where)), 1e3))
    return _root(step, ends[0], ends[1], typical - 0.3 / np.maximum(_pick(problem.k, where), 1))


@np.errstate(all="ignore")
def optimize_family(
    found: Coefficients, life: Family, periodic: bool, shape: tuple[int, ...]
) -> tuple[Optimum, Array]:
    """The flattened optimum, and an estimate of the relative rounding error in each x."""
    size = int(np.prod(shape))
    problem = _UnitScale(found, life, periodic, shape)
    first, last = life._log_span(problem.k)
    if periodic:
        levels_off = np.isfinite(life._limits(problem.k)[1]) & (life._limits(problem.k)[1] > 0)
        last = np.where(levels_off, _PERIODIC_REACH, last)
    cuts = [first, _weight_turn(problem, first, last, size), last]
    if (turn := life._turn(problem.k)) is not None:
        turn = np.clip(np.log(turn), first, last)
        cuts[1:2] = [np.minimum(cuts[1], turn), np.maximum(cuts[1], turn)]
    values = [
        np.broadcast_to(np.where(np.abs(h) > noise, h, 0), size) for h, _, noise in map(problem.h, cuts)
    ]
    cuts = [np.broadcast_to(cut, size) for cut in cuts]
    form = type(found.form)(*map(problem.flat, vars(found.form).values()))
    scale = problem.flat(life.scale)
    peaks, error = [], np.zeros(size)
    # The last cut at which h had a sign; a value lost in rounding brackets nothing.
    left, before = cuts[0], values[0]
    start, changes = np.sign(before), np.zeros(size, dtype=int)
    for right, value in zip(cuts[1:], values[1:], strict=True):
        where = np.flatnonzero((before > 0) & (value < 0))
        if len(where):
            u = _peak(problem, where, [left[where], right[where]], [before[where], value[where]])
            z, k, part = (
                np.exp(u),
                _pick(problem.k, where),
                type(form)(*(_pick(c, where) for c in vars(form).values())),
            )
            x, g = np.full(size, np.nan), np.full(size, -np.inf)
            x[where] = z * _pick(scale, where)
            g[where] = part.g(problem.uptime(z, k) * _pick(scale, where), problem.failures(z, k))
            _, slope, noise = problem.h(u, where)
            error[where] = np.fmax(error[where], noise / np.abs(slope))
            peaks.append((x, g))
        changes += np.sign(before) * np.sign(value) < 0
        start = np.where(start == 0, np.sign(value), start)
        left, before = np.where(value != 0, right, left), np.where(value != 0, value, before)
    patterns = np.array(["", "+", "+-", "+-+", "+-+-", "-", "-+", "-+-", "-+-+"])
    signs = patterns[np.where(start == 0, 0, np.where(start > 0, 1, 5) + changes)]
    rates = tuple(map(problem.flat, life._rate_limits))
    return choose(
        signs, *end_values(form, problem.flat(life.mean), (rates[0], rates[1]), periodic), peaks
    ), error
