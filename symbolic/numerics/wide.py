"""Arrays of floats with exponents of their own, since a long chain's probabilities leave a float's range."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.numbers import Array

_OF_ZERO = -(2**40)


def _scaled(mantissa: Array, exponent: Array) -> Array:
    shift = np.clip(exponent, -2200, 2200).astype(np.int32)
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        if np.iscomplexobj(mantissa):
            return np.ldexp(mantissa.real, shift) + 1j * np.ldexp(mantissa.imag, shift)
        return np.ldexp(mantissa, shift)


@dataclass(frozen=True)
class Wide:
    """mantissa · 2^exponent. A complex mantissa carries a derivative."""

    mantissa: Array
    exponent: Array

    @classmethod
    def of(cls, values: Array, exponent: Array = 0) -> Wide:
        values = np.asarray(values) * 1.0
        if np.iscomplexobj(values):
            shift = np.frexp(np.abs(values))[1]
            mantissa = _scaled(values, -shift)
        else:
            mantissa, shift = np.frexp(values)
        return cls(mantissa, np.where(mantissa == 0, _OF_ZERO, shift.astype(np.int64) + exponent))

    @property
    def floats(self) -> Array:
        return _scaled(self.mantissa, self.exponent)

    def __getitem__(self, index: Any) -> Wide:
        return Wide(self.mantissa[index], self.exponent[index])

    def __setitem__(self, index: Any, other: Wide) -> None:
        self.mantissa[index], self.exponent[index] = other.mantissa, other.exponent

    def __mul__(self, other: Wide) -> Wide:
        return Wide.of(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def __truediv__(self, other: Wide) -> Wide:
        return Wide.of(self.mantissa / other.mantissa, self.exponent - other.exponent)

    def __add__(self, other: Wide) -> Wide:
        top = np.maximum(self.exponent, other.exponent)
        return Wide.of(sum(_scaled(one.mantissa, one.exponent - top) for one in (self, other)), top)

    def joined(self, other: Wide) -> Wide:
        return Wide(
            np.concatenate([self.mantissa, other.mantissa]), np.concatenate([self.exponent, other.exponent])
        )

    def total(self) -> Wide:
        """The sum along the first axis."""
        top = self.exponent.max(axis=0, initial=_OF_ZERO)
        return Wide.of(_scaled(self.mantissa, self.exponent - top).sum(axis=0), top)

    def grouped(self, groups: Array) -> tuple[Array, Wide]:
        """The distinct groups in order, and the sum of each along the first axis."""
        if not len(groups):
            return groups, self
        order = np.argsort(groups, kind="stable")
        groups, parts = groups[order], self[order]
        is_first = np.r_[True, groups[1:] != groups[:-1]]
        if is_first.all():
            return groups, parts
        starts = np.flatnonzero(is_first)
        top = np.maximum.reduceat(parts.exponent, starts)
        aligned = _scaled(parts.mantissa, parts.exponent - top[np.cumsum(is_first) - 1])
        return groups[starts], Wide.of(np.add.reduceat(aligned, starts), top)

    def add_at(self, places: Array, parts: Wide) -> None:
        places, sums = parts.grouped(places)
        self[places] = self[places] + sums
