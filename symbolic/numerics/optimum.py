"""The best replacement age, and the choice between an interior peak and the two ends."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ..inputs.numbers import Array
from .ratio import RatioForm

KINDS = np.array(["interior", "never", "immediately", "indifferent"])


@dataclass(frozen=True)
class Optimum:
    """The global optimum. Fields are arrays where the inputs are.

    `x` is infinite for `never` and `indifferent`. `signs` lists the signs that the slope of the profit takes,
    in order of age. `gain` is how much better `g` is than `g_never`: more profit, or less cost.
    """

    kind: Any
    x: Any
    g: Any
    g_never: Any
    gain: Any
    signs: Any

    def _as_cost(self) -> Optimum:
        return replace(self, g=0.0 - self.g, g_never=0.0 - self.g_never)

    def _reshaped(self, shape: tuple[int, ...]) -> Optimum:
        """Plain Python values for a single case."""
        arrays = [np.reshape(getattr(self, field.name), shape) for field in fields(self)]
        return type(self)(*(array if shape else array.item() for array in arrays))


def joined(optima: Sequence[Optimum]) -> Optimum:
    """One after the other, flat."""
    parts = ([np.ravel(getattr(one, field.name)) for one in optima] for field in fields(Optimum))
    return Optimum(*(np.concatenate(some) if some else np.zeros(0) for some in parts))


def choose(signs: Array, g_at_0: Array, g_never: Array, peaks: Sequence[tuple[Array, Array]]) -> Optimum:
    """The best of the peaks (x, g) and the ends. A peak that an entry lacks has x = nan.

    An end counts only if g does not improve on leaving it, which the signs tell even where g underflows.
    """
    flat = signs == ""
    never = np.strings.endswith(signs, "+") | flat
    kind = np.where(flat, 3, 1)
    x, g = np.full(signs.shape, np.inf), np.where(never, g_never, -np.inf)
    first = np.strings.startswith(signs, "-") & (~never | (g_at_0 > g))
    kind, x, g = np.where(first, 2, kind), np.where(first, 0.0, x), np.where(first, g_at_0, g)
    for age, value in reversed(peaks):
        better = ~np.isnan(age) & (value >= g - 4e-16 * np.abs(value))
        kind, x, g = np.where(better, 0, kind), np.where(better, age, x), np.where(better, value, g)
    with np.errstate(invalid="ignore"):
        gain = np.where(g == g_never, 0.0, np.maximum(g - g_never, 0.0))
    return Optimum(KINDS[kind], x, g, g_never + np.zeros(signs.shape), gain, signs)


def _along(form: RatioForm, rate: Array) -> Array:
    """The limit of g where F(x) / ET(x) tends to `rate` and C and C1 do not count."""
    steep = np.where(
        form.B != 0, form.B1 / form.B, np.where(form.B1 != 0, np.sign(form.B1) * np.inf, form.A1 / form.A)
    )
    return np.where(np.isinf(rate), steep, (form.A1 + form.B1 * rate) / (form.A + form.B * rate))


@np.errstate(all="ignore")
def end_values(
    form: RatioForm, mean: Array, rates: tuple[Array, Array], periodic: bool, at_once: Array = 0
) -> tuple[Array, Array]:
    """g(0+) and g(∞), also where a replacement takes no time or the mean is infinite. `at_once` is F(0)."""
    reward, time = form.L(0, at_once), form.M(0, at_once)
    instant = np.where(reward != 0, np.sign(reward) * np.inf, _along(form, rates[0]))
    first = np.where(time != 0, reward / time, instant)
    if periodic:
        return first, _along(form, rates[1])
    return first, np.where(np.isinf(mean), np.divide(form.A1, form.A), form.g(mean, 1))


@np.errstate(all="ignore")
def discounted_end(form: RatioForm, U: Array, W: Array) -> Array:
    """g(∞), from U(∞) and W(∞)."""
    return np.where(
        np.isinf(W) & ((form.B != 0) | (form.B1 != 0)), _along(form, W), form.g(U, np.nan_to_num(W))
    )


def one_by_one(shape: tuple[int, ...], solve: Callable[[tuple[int, ...]], Optimum]) -> Optimum:
    return joined([solve(index) for index in np.ndindex(shape)])._reshaped(shape)
