"""The optimum for a built-in family, for whole arrays at once.

h'(x) = λ'(x) (α ET(x) + γ), so h is monotone between the turn of λ and the age at which α ET + γ = 0.
Each of these at most three pieces holds at most one root, so no peak can be missed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..inputs.numbers import Array, floats
from ..lifetimes.family import Family
from .discounting import of_family
from .optimum import Optimum, choose, discounted_end, end_values
from .ratio import Coefficients, RatioForm

_ROUNDING, _QUADRATURE = 4 * float(np.finfo(float).eps), 2e-12
# λx - Λ(x) of a rate that levels off drowns in rounding beyond this many scales.
_PERIODIC_REACH = np.log(1e13)


class _UnitScale:
    """h as a function of u = ln(x / scale), on the entries picked by an index."""

    def __init__(self, found: Coefficients, life: Family, periodic: bool, shape: tuple[int, ...]):
        self.life, self.periodic, self._shape = life, periodic, shape
        self.k = self.flat(life.shape)
        self.alpha, self.beta = self.flat(found.alpha), self.flat(found.beta)
        self.gamma = self.flat(found.gamma / life.scale)
        self.discount, self._discounted, self._rounding = 0.0, None, _ROUNDING
        if np.any(found.discount):
            self.discount, self._rounding = self.flat(found.discount * life.scale), _QUADRATURE
            self._discounted = of_family(life, periodic, self.k, self.discount, int(np.prod(shape)))

    def flat(self, value: Array) -> Array:
        """A single number stays single, which spares the special functions most of their work."""
        return value if np.ndim(value) == 0 else np.broadcast_to(value, self._shape).ravel()

    def cycle(self, z: Array, at: Any = slice(None)) -> tuple[Array, Array]:
        """ET and F, or what takes their place."""
        if self._discounted:
            return self._discounted(z, at)
        k = _pick(self.k, at)
        cumulative = self.life._cumulative(z, k)
        return (z, cumulative) if self.periodic else (self.life._truncated(z, k), -np.expm1(-cumulative))

    def h(self, u: Array, at: Any = slice(None)) -> tuple[Array, Array, Array]:
        """h, dh/du, and the size of the rounding error in h."""
        k, alpha, beta, gamma = (_pick(value, at) for value in (self.k, self.alpha, self.beta, self.gamma))
        z = np.exp(u)
        rate, (ET, F) = self.life._rate(z, k), self.cycle(z, at)
        weight = alpha * ET + gamma
        noise = self._rounding * (
            rate * (np.abs(alpha) * ET + np.abs(gamma)) + np.abs(alpha) * F + np.abs(beta)
        )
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
    if not (target > 0).any():
        return first
    inside = (target > problem.cycle(np.exp(first))[0]) & (target < problem.cycle(np.exp(last))[0])
    where = np.flatnonzero(inside)
    if not len(where):
        return first

    def step(u: Array, active: Array) -> tuple[Array, Array]:
        z, k = np.exp(u), _pick(problem.k, where[active])
        ET = problem.cycle(z, where[active])[0]
        gap = np.log(target[where[active]] / ET)
        decay = _pick(problem.discount, where[active]) * z + (
            0 if problem.periodic else problem.life._cumulative(z, k)
        )
        return gap > 0, gap * ET / z * np.exp(decay)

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


def _from_location(
    found: Coefficients, life: Family, periodic: bool, shape: tuple[int, ...]
) -> tuple[Optimum, Array]:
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
            z, part = np.exp(u), type(form)(*(_pick(c, where) for c in vars(form).values()))
            x, g = np.full(size, np.nan), np.full(size, -np.inf)
            x[where] = z * _pick(scale, where)
            ET, F = problem.cycle(z, where)
            g[where] = part.g(ET * _pick(scale, where), F)
            _, slope, noise = problem.h(u, where)
            error[where] = np.fmax(error[where], noise / np.abs(slope))
            peaks.append((x, g))
        changes += np.sign(before) * np.sign(value) < 0
        start = np.where(start == 0, np.sign(value), start)
        left, before = np.where(value != 0, right, left), np.where(value != 0, value, before)
    patterns = np.array(["", "+", "+-", "+-+", "+-+-", "-", "-+", "-+-", "-+-+"])
    signs = patterns[np.where(start == 0, 0, np.where(start > 0, 1, 5) + changes)]
    early, late = (rate / scale for rate in life._limits(problem.k))
    at_0, never = end_values(form, life._mean(problem.k) * scale, (early, late), periodic)
    if np.any(found.discount):
        U, W = problem.cycle(np.inf)
        never = discounted_end(form, U * scale, W)
    return choose(signs, at_0, never, peaks), error


@np.errstate(all="ignore")
def optimize_family(
    found: Coefficients, life: Family, periodic: bool, shape: tuple[int, ...]
) -> tuple[Optimum, Array]:
    """The flattened optimum, and an estimate of the relative rounding error in each x.

    Up to a location no unit fails, so h is β there. What follows has the same form in the age since then.
    """
    if not life._is_shifted:
        return _from_location(found, life, periodic, shape)
    form, wait = found.form, life.location
    worth = np.exp(-found.discount * wait)
    time = np.where(found.discount > 0, -np.expm1(-found.discount * wait) / found.discount, wait)
    later = RatioForm(
        worth * form.A, worth * form.A1, worth * form.B, worth * form.B1, form.M(time, 0), form.L(time, 0)
    )
    since = replace(found, form=later, alpha=worth * found.alpha, gamma=found.gamma + found.alpha * time)
    best, error = _from_location(since, life, periodic, shape)
    at_0 = end_values(form, 1.0, (floats(0), floats(0)), periodic)[0]
    wait, beta, at_0 = (np.broadcast_to(value, shape).ravel() for value in (wait, found.beta, at_0))
    lead = np.where((wait > 0) & (beta != 0), np.where(beta > 0, "+", "-"), "")
    signs = np.where(np.strings.startswith(best.signs, lead), best.signs, np.strings.add(lead, best.signs))
    at_once = (lead == "-") & ((at_0 >= best.g) | (best.kind == "immediately"))
    kind = np.where((wait > 0) & (best.kind == "immediately"), "interior", best.kind)
    kind = np.where(at_once, "immediately", np.where(signs == "+", "never", kind))
    g = np.where(at_once, at_0, best.g)
    gain = np.where(at_once, np.maximum(g - best.g_never, 0), best.gain)
    return Optimum(kind, np.where(at_once, 0, best.x + wait), g, best.g_never, gain, signs), error
