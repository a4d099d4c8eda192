"""What the built-in families share: a shape, a scale, and a failure rate that turns at most once."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np
from sympy import Expr, Rational, S, exp

from ..errors import InputError, located, unknown
from ..inputs.numbers import Array, Value, common_shape, floats, number, require
from .ageing import t
from .exponents import unexpanded
from .lifetime import Lifetime, call_text, quietly


class Family(Lifetime):
    """A family is written in z = (x - location) / scale and its shape k; this class adds the rest."""

    # The parameters of which exactly one sets the scale.
    _scales: ClassVar[tuple[str, ...]] = ("scale", "mean")
    _shapes: ClassVar[tuple[str, ...]] = ("shape",)
    # The power to which the survival function of the given parameters is raised.
    _p: Value = 1
    # Other spellings of its parameters. One that came from SciPy has SciPy's too.
    _aliases: Mapping[str, str] = MappingProxyType({})

    def __init__(self, **given: Any):
        self._given: dict[str, Value] = {}
        for name, value in self._canonical(given).items():
            with located(name):
                self._given[name] = value = number(value)
            if name == "location":
                require(value >= 0, value, "location is {}, but no unit fails before age 0")
            elif name != "mu":
                require(value > 0, value, f"{name} is {{}}, but must be positive")
        self.location: Array = floats(self._given.get("location", 0))[()]
        for names in filter(None, (self._shapes, self._scales)):
            if sum(name in self._given for name in names) != 1:
                amount = "exactly one of " if len(names) > 1 else ""
                raise InputError(f"a {type(self).__name__} lifetime needs {amount}{' or '.join(names)}")
        common_shape(*self._given.values())
        if "mean" in self._given:
            mean = floats(self._given["mean"])
            require(mean > self.location, mean, "the mean is {}, but includes the location and so exceeds it")
        self._exact_shape = self._given_shape()
        self.shape: Array = floats(self._exact_shape)[()]
        with np.errstate(all="ignore"):
            self.scale: Array = self._scale(floats, np.exp, self._mean)[()]
        require(
            (self.scale > 1e-100) & (self.scale < 1e100),
            self.scale,
            "the scale is {}, outside 1e-100 to 1e100",
        )

    def _canonical(self, given: Mapping[str, Any]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in given.items():
            name = {"loc": "location", **self._aliases}.get(key, key)
            if name not in (*self._shapes, *self._scales, "location"):
                raise unknown("lifetime parameter", key, self._names)
            if value is not None and name in found:
                raise InputError(f"{name} is given twice, once as {key}")
            found |= {} if value is None else {name: value}
        return found

    @classmethod
    def _of(cls, given: Mapping[str, Any], aliases: Mapping[str, str] | None = None) -> Self:
        """From parameters in any of their spellings."""
        life = object.__new__(cls)
        life._aliases = {**cls._aliases, **(aliases or {})}
        Family.__init__(life, **given)
        return life

    def _at_unit_scale(self, shape: Array) -> Self:
        unit = object.__new__(type(self))
        unit.shape, unit.scale, unit.location = shape, 1.0, 0.0
        return unit

    @property
    def _is_shifted(self) -> bool:
        return bool(np.any(self.location))

    def _scale(self, convert: Any, exp: Any, mean: Any) -> Any:
        name = next(name for name in self._scales if name in self._given)
        value = convert(self._given[name])
        if name == "mean":
            return (value - convert(self._given.get("location", 0))) / mean(convert(self._exact_shape))
        return 1 / value if name == "rate" else exp(value) if name == "mu" else value

    def _given_shape(self) -> Value:
        return next((self._given[name] for name in self._shapes if name in self._given), Fraction(1))

    def __repr__(self) -> str:
        return call_text(type(self).__name__, self._given)

    @property
    def parameters(self) -> Mapping[str, Value]:
        return dict(self._given)

    @property
    def _names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self._shapes, *self._scales, "location", "loc", *self._aliases)))

    def _sets(self, name: str) -> str:
        (name,) = self._canonical({name: 1})
        return next((names[0] for names in (self._shapes, self._scales) if name in names), name)

    def _with(self, **changes: Value) -> Family:
        changes = self._canonical(changes)
        rivals = [name for names in (self._shapes, self._scales) if changes.keys() & names for name in names]
        return self._of({k: v for k, v in self._given.items() if k not in rivals} | changes, self._aliases)

    def _z(self, x: Array) -> Array:
        return np.maximum(floats(x) - self.location, 0) / self.scale

    @quietly
    def hazard(self, x: Array) -> Array:
        z, (first, last) = self._z(x), self._limits(self.shape)
        first = np.where((self.location > 0) & (floats(x) <= self.location), 0, first)
        rate = np.where(z == 0, first, np.where(z == np.inf, last, self._rate(z, self.shape)))
        return (rate / self.scale)[()]

    @quietly
    def cumulative_hazard(self, x: Array) -> Array:
        z = self._z(x)
        return np.where(z == np.inf, np.inf, self._cumulative(z, self.shape))[()]

    @quietly
    def truncated_mean(self, x: Array) -> Array:
        z = self._z(x)
        inside = np.where(z == 0, 0, self._truncated(z, self.shape))
        after = np.where(z == np.inf, self._mean(self.shape), inside) * self.scale
        return (after + np.minimum(floats(x), self.location))[()]

    @property
    def mean(self) -> Array:
        with np.errstate(all="ignore"):
            return (self._mean(self.shape) * self.scale + self.location)[()]

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        first, last = self._limits(self.shape)
        return np.where(self.location > 0, 0, first)[()] / self.scale, last / self.scale

    @property
    def _breaks(self) -> tuple[float, ...]:
        return (float(self.location),) * self._is_shifted

    @property
    def _spans_all_ages(self) -> bool:
        return not self._is_shifted

    @quietly
    def _age_at(self, cumulative: Array) -> Array:
        z = self._inverse(cumulative, self.shape)
        return super()._age_at(cumulative) if z is None else self.location + self.scale * z

    @cached_property
    def _span(self) -> tuple[float, float]:
        first, last = self._log_span(self.shape)
        return float(np.exp(first) * self.scale), float(np.exp(last) * self.scale + self.location)

    def _thinned(self, p: Value) -> Lifetime:
        if self._power is None or np.all(p == 1):
            return super()._thinned(p)
        thinned = object.__new__(type(self))
        thinned._given, thinned._exact_shape, thinned._p = self._given, self._exact_shape, p
        thinned.location = self.location
        thinned.shape, thinned.scale = self._power(self.shape, self.scale, floats(p))
        return thinned

    def _exact(self) -> tuple[Expr, Expr]:
        given = (
            unexpanded(Rational(self._exact_shape)),
            self._scale(Rational, exp, lambda k: self._exact_mean(unexpanded(k))),
        )
        return given if self._p == 1 else self._power(*given, Rational(self._p))

    def _formula(self) -> Expr | None:
        k, scale = self._exact()
        return None if self._is_shifted else self._exact_cumulative(t / scale, k)

    def _truncated_mean_formula(self) -> Expr | None:
        k, scale = self._exact()
        unit = self._exact_truncated(t / scale, k)
        return None if unit is None or self._is_shifted else scale * unit

    def _mean_formula(self) -> Expr:
        k, scale = self._exact()
        mean = self._exact_mean(k)
        return mean if mean is S.Infinity else scale * mean + Rational(self._given.get("location", 0))

    def _exact_limit(self, at_infinity: bool) -> Expr:
        """λ(∞) or λ(0+)."""
        k, scale = self._exact()
        unit = float(self._limits(self.shape)[at_infinity]) if at_infinity or not self._is_shifted else 0
        return S.Infinity if np.isinf(unit) else (k if unit == self.shape else Rational(unit)) / scale

    # Each family supplies the rest: floats that stay accurate in both tails, and exact forms.
    _rate: ClassVar[Any]
    _cumulative: ClassVar[Any]
    _truncated: ClassVar[Any]
    _mean: ClassVar[Any]
    # z λ'(z) / λ(z), given z, k and λ(z).
    _elasticity: ClassVar[Any]
    _limits: ClassVar[Any]
    # The z at which Λ has a given value, or None where bisection must find it.
    _inverse: ClassVar[Any]
    _log_span: ClassVar[Any]
    _exact_cumulative: ClassVar[Any]
    _exact_truncated: ClassVar[Any]
    _exact_mean: ClassVar[Any]
    # The shape and scale of R^p, where that stays in the family.
    _power: ClassVar[Any] = None

    @staticmethod
    def _turn(k: Array) -> Array | None:
        """The z at which the rate turns, or None if it is monotone."""
        return None
