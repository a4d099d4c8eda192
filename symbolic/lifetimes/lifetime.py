"""What every lifetime distribution can tell."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr, Rational

from ..errors import unknown
from ..inputs.numbers import Array, Value, element
from .quadrature import RunningIntegral

# Ages are searched between exp(-REACH) and exp(REACH), and cumulative hazards likewise.
REACH = 460.0
quietly = np.errstate(all="ignore")


class Lifetime:
    """The time to failure of a new unit. Its methods take and return arrays."""

    def hazard(self, x: Array) -> Array:
        """The failure rate λ(x)."""
        raise NotImplementedError

    def cumulative_hazard(self, x: Array) -> Array:
        """Λ(x) = -ln R(x)."""
        raise NotImplementedError

    def survival(self, x: Array) -> Array:
        """R(x)."""
        return np.exp(-self.cumulative_hazard(x))

    def cdf(self, x: Array) -> Array:
        """F(x)."""
        return -np.expm1(-self.cumulative_hazard(x))

    def truncated_mean(self, x: Array) -> Array:
        """ET(x), the integral of R from 0 to x."""
        found: Array = np.where(np.isinf(x), self.mean, self._uptime(x))
        return found[()]

    @property
    def mean(self) -> Array:
        return self._integrated_mean

    @cached_property
    @quietly
    def _integrated_mean(self) -> float:
        """Beyond the range of floats, R goes on falling by the power of the age that it has reached."""
        last, total = self._ages[-1], self._uptime.total
        rest = float(last * self.survival(last))
        if not rest > 1e-17 * total:
            return total
        power = float(last * self.hazard(last))
        return total + rest / (power - 1) if power > 1 + 1e-6 else np.inf

    @property
    def parameters(self) -> Mapping[str, Value]:
        """The parameters as they were given."""
        return {}

    @property
    def _names(self) -> tuple[str, ...]:
        """Those by which its parameters can be set."""
        return tuple(self.parameters)

    def _sets(self, name: str) -> str:
        """What a name among `_names` determines. Two names that determine the same exclude each other."""
        return name

    @property
    def _notes(self) -> tuple[str, ...]:
        """How it differs from what the user wrote."""
        return ()

    @property
    def _is_proper(self) -> bool:
        """Whether every unit works at first and fails in the end."""
        return True

    @property
    def _breaks(self) -> tuple[float, ...]:
        """The known ages at which the rate jumps or has a pole."""
        return ()

    def _with(self, **changes: Value) -> Lifetime:
        if changes:
            raise unknown("lifetime parameter", next(iter(changes)), self.parameters)
        return self

    def _formula(self) -> Expr | None:
        """Λ(t) as an exact SymPy expression, where there is one."""
        return None

    def _truncated_mean_formula(self) -> Expr | None:
        return None

    def _mean_formula(self) -> Expr | None:
        return None

    def _thinned(self, p: Value) -> Lifetime:
        """The age at the first failure that renews the unit, if each does so with probability p."""
        return self if np.all(p == 1) else Thinned(self, p)

    @property
    def _spans_all_ages(self) -> bool:
        """Whether it has no threshold and no last age."""
        return True

    @cached_property
    def _span(self) -> tuple[float, float]:
        """The ages between which floats can describe the lifetime."""
        return float(np.exp(-REACH)), float(np.exp(REACH))

    @quietly
    def _age_at(self, cumulative: Array) -> Array:
        """The inverse of Λ, by bisection in log age."""
        low, high = (np.full(np.shape(cumulative), end) for end in self._span)
        for _ in range(64):
            middle = np.sqrt(low) * np.sqrt(high)
            below = self.cumulative_hazard(middle) < cumulative
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return low

    @cached_property
    def _ages(self) -> Array:
        """Ages that cover the whole span, and closely the part where failures happen."""
        levels = np.r_[np.geomspace(1e-18, 1e-2, 160), np.linspace(0.01, 8, 800), np.geomspace(8, 1e4, 160)]
        likely = self._age_at(levels)
        first, last = self._span
        early = np.geomspace(max(first, likely[160] * 1e-9), max(first, likely[-160]), 600)
        around = np.outer(self._breaks, [1 - 1e-9, 1, 1 + 1e-9]).ravel()
        return np.unique(np.clip(np.r_[np.geomspace(first, last, 500), early, likely, around], first, last))

    @cached_property
    def _uptime(self) -> RunningIntegral:
        return RunningIntegral(self.survival, self._ages)

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        """λ(0+) and λ(∞), from the trend at the ends of the span."""

        def limit(end: float, inner: float) -> float:
            outer, before = float(self.hazard(end)), float(self.hazard(inner))
            if abs(outer - before) <= 1e-3 * before:
                return outer
            return np.inf if outer > before else 0.0

        first, last = self._span
        return limit(first, first * 4), limit(last, last / 4)


class Thinned(Lifetime):
    """The lifetime with survival R^p."""

    def __init__(self, base: Lifetime, p: Any):
        self._base, self._p = base, Fraction(p)

    def hazard(self, x: Array) -> Array:
        return float(self._p) * self._base.hazard(x)

    def cumulative_hazard(self, x: Array) -> Array:
        return float(self._p) * self._base.cumulative_hazard(x)

    def _formula(self) -> Expr | None:
        formula = self._base._formula()
        return None if formula is None else Rational(self._p) * formula

    @cached_property
    def _span(self) -> tuple[float, float]:
        return self._base._span

    @property
    def _breaks(self) -> tuple[float, ...]:
        return self._base._breaks

    @cached_property
    def _ages(self) -> Array:
        return (
            np.union1d(super()._ages, self._base._ages) if not self._base._spans_all_ages else super()._ages
        )

    @property
    def _spans_all_ages(self) -> bool:
        return self._base._spans_all_ages

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        first, last = self._base._rate_limits
        return float(self._p) * first, float(self._p) * last


def call_text(name: str, given: Mapping[str, Value], *first: str) -> str:
    shown = (f"{k}={float(v):.12g}" if np.ndim(v) == 0 else f"{k}={v!r}" for k, v in given.items())
    return f"{name}({', '.join([*first, *shown])})"


def cut_note(share: float) -> str:
    amount = f"{100 * share:.2g}%" if share > 1e-6 else "less than 0.0001%"
    return f"the lifetime is cut at age 0, which removes {amount} of the distribution"


def one_of(lifetime: Lifetime, shape: tuple[int, ...], index: tuple[int, ...]) -> Lifetime:
    """One entry of a lifetime whose parameters are arrays."""
    changes = {k: element(v, shape, index) for k, v in lifetime.parameters.items() if np.ndim(v)}
    return lifetime._with(**changes) if changes else lifetime
