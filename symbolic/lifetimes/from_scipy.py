"""SciPy's distributions as lifetimes: frozen ones, and the newer objects such as `Mixture`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, located, unknown
from ..inputs.numbers import Array, Value, floats, number
from .checked import ALL_AGES, Checked
from .families import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Normal, Weibull
from .family import Family
from .lifetime import Lifetime, call_text, cut_note
from .quadrature import RunningIntegral

_SAME_FAMILY: dict[str, type[Family]] = {
    "weibull_min": Weibull,
    "gamma": Gamma,
    "lognorm": Lognormal,
    "fisk": LogLogistic,
    "gompertz": Gompertz,
    "expon": Exponential,
}


def _silent(method: Callable[[Array], Array]) -> Callable[[Array], Array]:
    def call(x: Array) -> Array:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return floats(method(floats(x)))

    return call


class ScipyLifetime(Checked):
    # The rate is exp(ln f - ln R), which loses a digit for each digit of ln R.
    _deepest = 1e5

    def __init__(self, given: Any, name: str, settings: Mapping[str, Value]):
        self._source, self._name, self._given = given, name, dict(settings)
        if any(map(np.ndim, settings.values())):
            return  # Arrays are only ever split into single lifetimes.
        self._log_density = _silent(given.logpdf)
        self._log_survival = _silent(given.logsf if hasattr(given, "logsf") else given.logccdf)
        self._at_0 = self._log_survival(0.0)
        if np.ndim(self._at_0):
            raise InputError(f"{name} takes single numbers here, not arrays")
        self._support = tuple(map(float, given.support()))
        if np.isnan(self._at_0) or np.isnan(self._support[0]):
            raise InputError(f"{name} has invalid parameters")
        if self._at_0 < (-0.7 if self._support[0] == -np.inf else -1e-12):
            raise InputError(f"{name} gives negative ages a probability")
        self._mend_tail()
        self._validate(self._support[1])

    def _mend_tail(self) -> None:
        """Where SciPy takes R as 1 - F, its tail is rounding error, so the density is integrated instead."""
        given, ages = self._log_survival, ALL_AGES
        survival, mass = given(ages), self._log_density(ages) + np.log(ages)
        is_lost = (mass > -200) & ~(survival > -3) & ~(np.isfinite(survival) & (survival < mass + 12))
        if not is_lost.any() or np.isfinite(self._support[1]):
            return

        def density(inverse: Array) -> Array:
            return np.nan_to_num(np.exp(self._log_density(1 / inverse) - 2 * np.log(inverse)), posinf=0)

        late = ages[np.argmax(~(given(ages) > -3))]
        tail = RunningIntegral(density, ages[ages < 2 / late])
        self._log_survival = _silent(lambda x: np.where(x > late, np.log(tail(1 / x)), given(x)))

    def __repr__(self) -> str:
        return call_text(self._name, _settings(self._source)) if hasattr(self._source, "dist") else self._name

    @property
    def parameters(self) -> Mapping[str, Value]:
        return dict(self._given)

    @property
    def _names(self) -> tuple[str, ...]:
        return (*_shapes(self._source), "loc", "location", "scale") if hasattr(self._source, "dist") else ()

    def _with(self, **changes: Value) -> Lifetime:
        for name in changes.keys() - {*self._names}:
            raise unknown("lifetime parameter", name, self._names)
        settings = _settings(self._source) | {
            name.replace("location", "loc"): value for name, value in changes.items()
        }
        return (
            from_scipy(self._source.dist(**{k: floats(v)[()] for k, v in settings.items()}))
            if changes
            else self
        )

    @property
    def _notes(self) -> tuple[str, ...]:
        is_cut = "_support" in vars(self) and self._support[0] == -np.inf
        return (cut_note(-np.expm1(self._at_0)),) if is_cut else ()

    @cached_property
    def _breaks(self) -> tuple[float, ...]:
        parts = getattr(self._source, "components", [self._source])
        return tuple(sorted({float(end) for part in parts for end in part.support() if 0 < end < np.inf}))

    @property
    def _spans_all_ages(self) -> bool:
        return not self._breaks

    def hazard(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            rate = np.exp(self._log_density(x) - self._log_survival(x))
        # A density with a pole at its threshold is left there with the rate before it.
        return np.where(floats(x) <= self._support[0], 0, rate)[()] if self._support[0] > 0 else rate

    def cumulative_hazard(self, x: Array) -> Array:
        value = np.maximum(self._at_0 - self._log_survival(x), 0)
        if "_span" not in vars(self):
            return value
        return np.where(np.isnan(value), np.where(floats(x) > self._span[1], np.inf, 0), value)[()]


def _shapes(frozen: Any) -> list[str]:
    return [name.strip() for name in (frozen.dist.shapes or "").split(",") if name.strip()]


def _settings(frozen: Any) -> dict[str, Any]:
    return dict(zip([*_shapes(frozen), "loc", "scale"], frozen.args, strict=False)) | frozen.kwds


def from_scipy(given: Any) -> Lifetime:
    """One of the built-in families where it is one."""
    lineage = [kind.__name__ for kind in type(given).__mro__]
    if hasattr(given, "logccdf") and not isinstance(given, type) and "DiscreteDistribution" not in lineage:
        if "Normal" in lineage:
            return Normal(given.mu[()], given.sigma[()])
        return ScipyLifetime(given, " ".join(str(given).split()), {})
    if not hasattr(getattr(given, "dist", None), "logpdf"):
        raise InputError(
            f"{given!r} is not a lifetime; pass Weibull(...) or a frozen continuous scipy.stats one"
        )
    shapes, name = _shapes(given), given.dist.name
    settings = _settings(given)
    if name == "norm":
        return Normal._of({"loc": 0, "scale": 1} | settings, {"loc": "mu"})
    if name in _SAME_FAMILY and not np.any(floats(settings.get("loc", 0)) < 0):
        kept = {key: value for key, value in settings.items() if key != "loc" or np.any(value)}
        ordered = {key: kept.get(key, 1) for key in (*shapes, "scale")} | kept
        return _SAME_FAMILY[name]._of(ordered, dict.fromkeys(shapes, "shape"))
    with located(f"scipy.stats.{name}"):
        numbers = {key: number(value) for key, value in settings.items() if np.all(np.isfinite(value))}
    return ScipyLifetime(given, f"scipy.stats.{name}", numbers)
