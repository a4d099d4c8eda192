"""What the built-in families share: a shape, a scale, and a failure rate that turns at most once."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from sympy import Expr, Rational, S, exp

from ..errors import InputError, located, unknown
from ..inputs.numbers import Array, Value, common_shape, floats, number, require
from .ageing import t
from .exponents import unexpanded
from .lifetime import Lifetime, quietly


class Family(Lifetime):
    """A family is written for scale 1, in z = x / scale and its shape k; this class adds the scale."""

    # The parameters of which exactly one sets the scale.
    _scales: ClassVar[tuple[str, ...]] = ("scale", "mean")
    _shapes: ClassVar[tuple[str, ...]] = ("shape",)
    # The power to which the survival function of the given parameters is raised.
    _p: Value = 1

    def __init__(self, **given: Any):
        self._given: dict[str, Value] = {}
        for name, value in given.items():
            if value is not None:
                with located(name):
                    self._given[name] = number(value)
                if name != "mu":
                    require(self._given[name] > 0, self._given[name], f"{name} is {{}}, but must be positive")
        for names in filter(None, (self._shapes, self._scales)):
            if sum(name in self._given for name in names) != 1:
                amount = "exactly one of " if len(names) > 1 else ""
                raise InputError(f"a {type(self).__name__} lifetime needs {amount}{' or '.join(names)}")
        common_shape(*self._given.values())
        self._exact_shape = next(
            (self._given[name] for name in self._shapes if name in self._given), Fraction(1)
        )
        self.shape: Array = floats(self._exact_shape)[()]
        with np.errstate(all="ignore"):
            self.scale: Array = self._scale(floats, np.exp, self._mean)[()]
        require(
            (self.scale > 1e-100) & (self.scale < 1e100),
            self.scale,
            "the scale is {}, outside 1e-100 to 1e100",
        )

    def _scale(self, convert: Any, exp: Any, mean: Any) -> Any:
        name = next(name for name in self._scales if name in self._given)
        value = convert(self._given[name])
        if name == "mean":
            return value / mean(convert(self._exact_shape))
        return 1 / value if name == "rate" else exp(value) if name == "mu" else value

    def __repr__(self) -> str:
        shown = (f"{n}={float(v):.12g}" if np.ndim(v) == 0 else f"{n}={v!r}" for n, v in self._given.items())
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def parameters(self) -> Mapping[str, Value]:
        return dict(self._given)

    def _with(self, **changes: Value) -> Family:
        kept = dict(self._given)
        for name in changes:
            rivals = next((names for names in (self._shapes, self._scales) if name in names), None)
            if rivals is None:
                raise unknown("lifetime parameter", name, self._shapes + self._scales)
            kept = {key: value for key, value in kept.items() if key not in rivals}
        return type(self)(**kept | changes)

    @quietly
    def hazard(self, x: Array) -> Array:
        z, (first, last) = floats(x) / self.scale, self._limits(self.shape)
        return (np.where(z == 0, first, np.where(z == np.inf, last, self._rate(z, self.shape))) / self.scale)[
            ()
        ]

    @quietly
    def cumulative_hazard(self, x: Array) -> Array:
        z = floats(x) / self.scale
        return np.where(z == np.inf, np.inf, self._cumulative(z, self.shape))[()]

    @quietly
    def truncated_mean(self, x: Array) -> Array:
        z = floats(x) / self.scale
        inside = np.where(z == 0, 0, self._truncated(z, self.shape))
        return (np.where(z == np.inf, self._mean(self.shape), inside) * self.scale)[()]

    @property
    def mean(self) -> Array:
        with np.errstate(all="ignore"):
            return (self._mean(self.shape) * self.scale)[()]

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        first, last = self._limits(self.shape)
        return first / self.scale, last / self.scale

    @cached_property
    def _span(self) -> tuple[float, float]:
        first, last = self._log_span(self.shape)
        return float(np.exp(first) * self.scale), float(np.exp(last) * self.scale)

    def _thinned(self, p: Value) -> Lifetime:
        if self._power is None or np.all(p == 1):
            return super()._thinned(p)
        thinned = object.__new__(type(self))
        thinned._given, thinned._exact_shape, thinned._p = self._given, self._exact_shape, p
        thinned.shape, thinned.scale = self._power(self.shape, self.scale, floats(p))
        return thinned

    def _exact(self) -> tuple[Expr, Expr]:
        given = (
            unexpanded(Rational(self._exact_shape)),
            self._scale(Rational, exp, lambda k: self._exact_mean(unexpanded(k))),
        )
        return given if self._p == 1 else self._power(*given, Rational(self._p))

    def _formula(self) -> Expr:
        k, scale = self._exact()
        return self._exact_cumulative(t / scale, k)

    def _truncated_mean_formula(self) -> Expr | None:
        k, scale = self._exact()
        unit = self._exact_truncated(t / scale, k)
        return None if unit is None else scale * unit

    def _mean_formula(self) -> Expr:
        k, scale = self._exact()
        mean = self._exact_mean(k)
        return mean if mean is S.Infinity else scale * mean

    # Each family supplies the rest: floats that stay accurate in both tails, and exact forms.
    _rate: ClassVar[Any]
    _cumulative: ClassVar[Any]
    _truncated: ClassVar[Any]
    _mean: ClassVar[Any]
    # z λ'(z) / λ(z), given z, k and λ(z).
    _elasticity: ClassVar[Any]
    _limits: ClassVar[Any]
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


def parameter_names(lifetime: object) -> tuple[str, ...]:
    """The names by which a lifetime's parameters can be set."""
    if isinstance(lifetime, Family):
        return lifetime._shapes + lifetime._scales
    return tuple(lifetime.parameters) if isinstance(lifetime, Lifetime) else ()
