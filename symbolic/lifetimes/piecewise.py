"""A failure rate that is constant between given ages."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError, located, unknown
from ..inputs.numbers import Array, Value, common_shape, floats, number, require
from .lifetime import Lifetime, quietly


class PiecewiseRate(Lifetime):
    """The first of `rates` holds up to the first of `breaks`, and the last from the last of them."""

    def __init__(self, rates: Any, breaks: Any = ()):
        try:
            lists = {"rate": list(rates), "break": list(breaks)}
        except TypeError:
            raise InputError("rates and breaks are lists of numbers") from None
        if len(lists["rate"]) != len(lists["break"]) + 1:
            raise InputError("give one rate more than there are breaks; age 0 is no break")
        self._given: dict[str, Value] = {}
        for word, items in lists.items():
            for k, item in enumerate(items, 1):
                with located(f"{word}_{k}"):
                    self._given[f"{word}_{k}"] = number(item)
        common_shape(*self._given.values())
        numbers = [floats(value)[()] for value in self._given.values()]
        self._rates, self._starts = numbers[: len(lists["rate"])], [0.0, *numbers[len(lists["rate"]) :]]
        for rate in self._rates:
            require(rate >= 0, rate, "a rate is {}, but cannot be negative")
        require(sum(self._rates) > 0, 0, "every rate is 0, so no unit fails")
        for before, age in pairwise(self._starts):
            require(age > before, age, "the breaks must rise from 0, but one is {}")

    def __repr__(self) -> str:
        rates, breaks = ([floats(one).tolist() for one in some] for some in (self._rates, self._starts[1:]))
        return f"PiecewiseRate({rates}, {breaks})"

    @property
    def parameters(self) -> Mapping[str, Value]:
        return dict(self._given)

    def _with(self, **changes: Value) -> Lifetime:
        for name in changes.keys() - self._given.keys():
            raise unknown("lifetime parameter", name, self._given)
        values = list((self._given | changes).values())
        return PiecewiseRate(values[: len(self._rates)], values[len(self._rates) :])

    def _pieces(self, x: Array) -> list[tuple[float, Array]]:
        """Each rate, with the time spent at it up to age x."""
        ends = zip(self._rates, self._starts, [*self._starts[1:], np.inf], strict=True)
        return [(rate, np.clip(floats(x), start, end) - start) for rate, start, end in ends]

    def hazard(self, x: Array) -> Array:
        return np.array(self._rates)[np.searchsorted(self._starts[1:], x, side="right")]

    def cumulative_hazard(self, x: Array) -> Array:
        return sum(rate * time for rate, time in self._pieces(x) if rate)

    @quietly
    def truncated_mean(self, x: Array) -> Array:
        total = 0.0
        for start, (rate, time) in zip(self._starts, self._pieces(x), strict=True):
            total = total + np.nan_to_num(
                self.survival(start) * (-np.expm1(-rate * time) / rate if rate else time), posinf=np.inf
            )
        return total

    @property
    def mean(self) -> Array:
        return self.truncated_mean(np.inf)

    @property
    def _breaks(self) -> tuple[float, ...]:
        return tuple(self._starts[1:])

    @property
    def _is_proper(self) -> bool:
        return bool(np.all(self._rates[-1] > 0))

    @property
    def _spans_all_ages(self) -> bool:
        return False

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        return self._rates[0], self._rates[-1]
