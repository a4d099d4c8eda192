"""Lifetimes that are made of others: mixed populations, and competing risks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

import numpy as np
import sympy as sp

from ..errors import InputError, located, unknown
from ..inputs.numbers import Array, Value, common_shape, floats, number, require
from .custom import as_lifetime
from .lifetime import REACH, Lifetime, call_text, quietly

SHARES = ("dead_on_arrival", "never_fails")


class _Composite(Lifetime):
    """The parameters of its parts are numbered, as shape_2, unless it has only one."""

    def __init__(self, parts: Any):
        self._parts = [as_lifetime(part) for part in (parts if isinstance(parts, Iterable) else [parts])]
        if not self._parts:
            raise InputError("give at least one lifetime")
        self._suffixes = [f"_{k + 1}" * (len(self._parts) > 1) for k in range(len(self._parts))]
        self._own: dict[str, Value] = {}

    @property
    def parameters(self) -> Mapping[str, Value]:
        pairs = zip(self._parts, self._suffixes, strict=True)
        return {name + k: value for part, k in pairs for name, value in part.parameters.items()} | self._own

    @property
    def _names(self) -> tuple[str, ...]:
        return tuple(
            name + k for part, k in zip(self._parts, self._suffixes, strict=True) for name in part._names
        )

    def _parts_with(self, changes: Mapping[str, Value], own: Iterable[str] = ()) -> list[Lifetime]:
        for name in changes.keys() - {*self._names}:
            raise unknown("lifetime parameter", name, self._names)
        theirs = {name: value for name, value in changes.items() if name not in own}
        return [
            part._with(**{name: theirs[name + k] for name in part._names if name + k in theirs})
            for part, k in zip(self._parts, self._suffixes, strict=True)
        ]

    @property
    def _notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(note for part in self._parts for note in part._notes))

    @property
    def _breaks(self) -> tuple[float, ...]:
        return tuple(sorted({age for part in self._parts for age in part._breaks}))

    @property
    def _spans_all_ages(self) -> bool:
        return all(part._spans_all_ages for part in self._parts)

    @property
    def _is_proper(self) -> bool:
        return all(part._is_proper for part in self._parts)

    @cached_property
    def _ages(self) -> Array:
        """A rare part may matter at ages that the whole passes over."""
        return np.unique(
            np.clip(np.concatenate([*(part._ages for part in self._parts), self._span]), *self._span)
        )


class Mixture(_Composite):
    """A population of several sorts of unit, in the proportions `weights`, which are equal unless given.

    The shares `dead_on_arrival` and `never_fails` of all units fail at age 0, or never.
    """

    def __init__(
        self, lifetimes: Any, weights: Any = None, *, dead_on_arrival: Any = 0, never_fails: Any = 0
    ):
        super().__init__(lifetimes)
        count = len(self._parts)
        given = [Fraction(1, count)] * count if weights is None else list(weights)
        if len(given) != count:
            raise InputError(f"a mixture of {count} lifetimes needs as many weights, not {len(given)}")
        self._weighed = [f"weight{k}" for k in self._suffixes]
        shares = {}
        for name, value in zip(
            [*self._weighed, *SHARES], [*given, dead_on_arrival, never_fails], strict=True
        ):
            with located(name):
                shares[name] = value = number(value)
            require((value >= 0) & (value <= 1), value, f"{name} is {{}}, but a share lies between 0 and 1")
        common_shape(*shares.values(), *self.parameters.values())
        total = sum(floats(shares[name]) for name in self._weighed)
        require(np.abs(total - 1) < 1e-9, total, "the weights sum to {}, not to 1")
        self._dead, self._immortal = (floats(shares[name])[()] for name in SHARES)
        rest = 1 - self._dead - self._immortal
        require(rest > 0, 1 - rest, "dead_on_arrival and never_fails sum to {}, which leaves no other unit")
        self._weights = [rest * floats(shares[name]) / total for name in self._weighed]
        self._shares = shares
        self._own = {
            k: v for k, v in shares.items() if (np.any(v) or np.ndim(v) if k in SHARES else count > 1)
        }

    def __repr__(self) -> str:
        weights = [self._shares[name] for name in self._weighed] * (len(self._parts) > 1)
        shown = [f"{float(one):.12g}" if np.ndim(one) == 0 else repr(one) for one in weights]
        shares = {name: self._own[name] for name in SHARES if name in self._own}
        return call_text("Mixture", shares, repr(self._parts), *[f"[{', '.join(shown)}]"] * bool(shown))

    @property
    def _names(self) -> tuple[str, ...]:
        return (*super()._names, *self._weighed * (len(self._parts) > 1), *SHARES)

    def _with(self, **changes: Value) -> Lifetime:
        """The weights that are not set give way in proportion."""
        parts, shares = self._parts_with(changes, self._shares), self._shares | changes
        others = [name for name in self._weighed if name not in changes]
        if 0 < len(others) < len(self._weighed):
            left = 1 - sum(floats(changes[name]) for name in self._weighed if name in changes)
            total = sum(floats(shares[name]) for name in others)
            with np.errstate(all="ignore"):
                parts_of = {
                    name: np.where(total > 0, floats(shares[name]) / total, 1 / len(others))
                    for name in others
                }
            shares |= {name: left * part for name, part in parts_of.items()}
        return Mixture(
            parts, [shares[name] for name in self._weighed], **{name: shares[name] for name in SHARES}
        )

    @property
    def _present(self) -> list[tuple[float, Lifetime]]:
        return [(weight, part) for weight, part in zip(self._weights, self._parts, strict=True) if weight > 0]

    @property
    def _is_proper(self) -> bool:
        return super()._is_proper and not np.any(self._dead + self._immortal)

    def _logs(self, x: Array) -> list[Array]:
        """Of the share of all units that is of each sort and still works."""
        return [np.log(weight) - part.cumulative_hazard(x) for weight, part in self._present]

    @quietly
    def cumulative_hazard(self, x: Array) -> Array:
        failed = self._dead + sum(weight * part.cdf(x) for weight, part in self._present)
        late = reduce(np.logaddexp, self._logs(x), np.log(self._immortal))
        return np.where(failed < 0.5, -np.log1p(-failed), -late)[()]

    @quietly
    def hazard(self, x: Array) -> Array:
        logs = self._logs(x)
        most = reduce(np.maximum, logs, np.log(self._immortal))
        alive = [np.exp(one - most) for one in logs]
        rates = (
            np.where(share > 0, share * part.hazard(x), 0)
            for share, (_, part) in zip(alive, self._present, strict=True)
        )
        total = sum(alive) + np.exp(np.log(self._immortal) - most)
        return np.where(np.isinf(most), np.inf, sum(rates) / total)[()]

    def truncated_mean(self, x: Array) -> Array:
        forever = self._immortal * floats(x) if self._immortal else 0
        return forever + sum(weight * part.truncated_mean(x) for weight, part in self._present)

    @property
    def mean(self) -> Array:
        return self.truncated_mean(np.inf)

    @cached_property
    def _span(self) -> tuple[float, float]:
        firsts, lasts = zip(*(part._span for _, part in self._present), strict=True)
        return min(firsts), float(np.exp(REACH)) if self._immortal else max(lasts)

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        first = sum(weight * part._rate_limits[0] for weight, part in self._present) / (1 - self._dead)
        return first, 0.0 if self._immortal else min(part._rate_limits[1] for _, part in self._present)

    def _formula(self) -> sp.Expr | None:
        formulas = [part._formula() for part in self._parts]
        if not self._is_proper or any(one is None for one in formulas):
            return None
        weights = [sp.Rational(self._shares[name]) for name in self._weighed]
        return -sp.log(sum(w * sp.exp(-one) for w, one in zip(weights, formulas, strict=True)) / sum(weights))  # type: ignore[operator]


class CompetingRisks(_Composite):
    """A unit that fails at the first of several independent causes, so that their rates add."""

    def __init__(self, lifetimes: Any):
        super().__init__(lifetimes)
        common_shape(*self.parameters.values())

    def __repr__(self) -> str:
        return f"CompetingRisks({self._parts!r})"

    def _with(self, **changes: Value) -> Lifetime:
        return CompetingRisks(self._parts_with(changes))

    def hazard(self, x: Array) -> Array:
        return sum(part.hazard(x) for part in self._parts)

    def cumulative_hazard(self, x: Array) -> Array:
        return sum(part.cumulative_hazard(x) for part in self._parts)

    @cached_property
    def _span(self) -> tuple[float, float]:
        firsts, lasts = zip(*(part._span for part in self._parts), strict=True)
        return max(firsts), min(lasts)

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        firsts, lasts = zip(*(part._rate_limits for part in self._parts), strict=True)
        return sum(firsts), sum(lasts)

    def _formula(self) -> sp.Expr | None:
        formulas = [part._formula() for part in self._parts]
        return None if any(one is None for one in formulas) else sp.Add(*formulas)


def settable(lifetime: object) -> tuple[str, ...]:
    """The names by which `changed` sets a lifetime's parameters. Any lifetime can be given shares."""
    return tuple(dict.fromkeys((*lifetime._names, *SHARES))) if isinstance(lifetime, Lifetime) else ()


def changed(lifetime: Lifetime, changes: Mapping[str, Value]) -> Lifetime:
    if changes.keys() & SHARES and not isinstance(lifetime, Mixture):
        lifetime = Mixture([lifetime])
    return lifetime._with(**changes) if changes else lifetime
