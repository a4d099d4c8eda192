"""The renewal function M(x): the mean number of failures up to x, if each is mended by a new unit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..errors import InputError
from ..inputs.numbers import Array, Value, floats
from ..lifetimes.ageing import t
from ..lifetimes.composite import Mixture
from ..lifetimes.custom import as_lifetime, rate_of, vectorised
from ..lifetimes.families import Gamma, Weibull
from ..lifetimes.family import Family
from ..lifetimes.lifetime import Lifetime, quietly
from .collocation import Collocation

_MOST_PHASES = 30


def _phases(life: Lifetime) -> tuple[int, sp.Expr] | None:
    """Of an Erlang lifetime: the number of its exponential phases, and the mean of each."""
    if not isinstance(life, Gamma | Weibull) or life._is_shifted:
        return None
    k = life._exact_shape
    is_erlang = k == 1 or (isinstance(life, Gamma) and k.denominator == 1 and k <= _MOST_PHASES)
    return (int(k), life._exact()[1]) if is_erlang else None


def _closed_form(life: Lifetime) -> sp.Expr | None:
    """From the poles of f*(s) / (s (1 - f*(s))), for an Erlang lifetime or a mixture of two exponentials."""
    if phases := _phases(life):
        k, z = phases[0], t / phases[1]
        waves = (
            sp.exp(z * (sp.cos(angle) - 1))
            * (sp.cos(z * sp.sin(angle)) + sp.cos(angle / 2) / sp.sin(angle / 2) * sp.sin(z * sp.sin(angle)))
            for angle in (2 * sp.pi * j / k for j in range(1, k))
        )
        return z / k + (1 - k + sp.Add(*waves)) / (2 * k)
    if not (isinstance(life, Mixture) and life._is_proper and len(life._parts) == 2):
        return None
    first, second = map(_phases, life._parts)
    if not (first and second and first[0] == second[0] == 1):
        return None
    p, a, b = sp.Rational(life._shares["weight_1"]), first[1], second[1]
    mean = p * a + (1 - p) * b
    return t / mean + p * (1 - p) * ((a - b) / mean) ** 2 * (1 - sp.exp(-mean * t / (a * b)))


@lru_cache(maxsize=32)
def _at_unit_scale(family: Any, shape: float, location: float) -> Collocation:
    life = object.__new__(family)._at_unit_scale(np.float64(shape))
    life.location = np.float64(location)
    return Collocation(life)


class RenewalFunction:
    """Call it for M(x). `density` is M′(x), and `formula` the closed form in t, or None."""

    def __init__(self, lifetime: Any):
        self._life = life = as_lifetime(lifetime)
        if any(map(np.ndim, life.parameters.values())):
            raise InputError("a renewal function takes a single lifetime, not arrays of parameters")
        self.formula = _closed_form(life)
        self._scale = float(life.scale) if isinstance(life, Family) else 1.0

    def __repr__(self) -> str:
        return f"RenewalFunction({self._life!r})"

    @cached_property
    def _solver(self) -> Collocation:
        life = self._life
        if isinstance(life, Family):
            family: Any = type(life)
            return _at_unit_scale(family, float(life.shape), float(life.location) / self._scale)
        return Collocation(life)

    @cached_property
    def _closed(self) -> list[Callable[[Array], Array]]:
        assert self.formula is not None
        return [vectorised(one.evalf(20)) for one in (self.formula, rate_of(self.formula))]

    def _at(self, x: Array, slope: bool) -> Array:
        x, life = floats(x), self._life
        if not np.all(x >= 0):
            raise InputError("a renewal function takes ages of at least 0")
        finite = np.where(np.isinf(x), 0, x)
        if self.formula is None:
            z = finite / self._scale
            value = self._solver.density(z) / self._scale if slope else self._solver.count(z)
        else:
            # Where few units have failed, the terms of the closed form cancel, and few failures count.
            phases = _phases(life)
            sums = [Gamma(n * phases[0], self._scale) for n in (1, 2, 3)] if phases else [life]
            is_early = life.cdf(x) < (1e-4 if phases else 1e-8)
            value, early = np.array(self._closed[slope](finite)), x[is_early]
            value[is_early] = sum(
                one.hazard(early) * one.survival(early) if slope else one.cdf(early) for one in sums
            )
        if not np.isinf(x).any():
            return value[()]
        return np.where(
            np.isinf(x), 1 / life.mean if slope else np.expm1(life.cumulative_hazard(np.inf)), value
        )[()]

    @quietly
    def __call__(self, x: Array) -> Array:
        return self._at(x, False)

    @quietly
    def density(self, x: Array) -> Array:
        return self._at(x, True)


class Renewals(Lifetime):
    """M in the place of Λ, which makes block replacement periodic replacement."""

    def __init__(self, base: Lifetime):
        self._base = base

    def __repr__(self) -> str:
        return repr(self._base)

    @cached_property
    def _function(self) -> RenewalFunction:
        return RenewalFunction(self._base)

    def hazard(self, x: Array) -> Array:
        return self._function.density(x)

    def cumulative_hazard(self, x: Array) -> Array:
        return self._function(x)

    @property
    def parameters(self) -> Mapping[str, Value]:
        return self._base.parameters

    def _with(self, **changes: Value) -> Lifetime:
        return Renewals(self._base._with(**changes))

    def _formula(self) -> sp.Expr | None:
        return self._function.formula

    def _age_at(self, cumulative: Array) -> Array:
        """Only ever asked for a typical age."""
        return self._base._age_at(cumulative)

    @property
    def _notes(self) -> tuple[str, ...]:
        return self._base._notes

    @property
    def _spans_all_ages(self) -> bool:
        return self._base._spans_all_ages

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        return self._base._rate_limits[0], 1 / self._base.mean

    @cached_property
    def _ages(self) -> Array:
        """Up to where the swings of M′ can no longer hold the best period."""
        base, function = self._base, self._function
        typical = function._solver.typical * function._scale
        horizon = min(max(20 * base.mean, float(base._age_at(np.array(12.0)))), 1000 * typical)
        ages = np.r_[base._ages, np.linspace(0, horizon, 1500)[1:]]
        if function.formula is None:
            function(horizon)
            edges = function._solver.edges[1:] * function._scale
            ages = np.r_[ages, np.linspace(edges[:-1], edges[1:], 8, endpoint=False).ravel()]
        return np.unique(ages[ages <= horizon])
