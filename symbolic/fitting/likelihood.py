"""Maximum likelihood for the built-in families, in the logarithms of the shape and the scale.

A record adds ln λ(time) if it failed, and takes away Λ(time) - Λ(entry).
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from ..inputs.numbers import Array
from ..lifetimes.families import FAMILIES, Lognormal, Normal
from ..lifetimes.family import Family
from ..lifetimes.lifetime import quietly
from .lives import Lives

_STEP, _Z = 1e-4, 1.959963984540054
# The search starts on so many records, and stays within these factors of the typical values.
_SAMPLE, _BOUND = 2000, 30.0
# A parameter whose logarithm has a larger standard error is not determined.
_VAGUE = 8.0


@dataclass(frozen=True)
class FamilyFit:
    """`parameters` have the model file's keys. `intervals` hold 95%, and are None without a clear peak."""

    family: str
    parameters: dict[str, float]
    intervals: dict[str, tuple[float, float]] | None
    log_likelihood: float
    aic: float
    _logs: Array = field(repr=False, compare=False)
    _covariance: Array = field(repr=False, compare=False)

    @property
    def lifetime(self) -> Family:
        return FAMILIES[self.family]._of(self.parameters)


class _Likelihood:
    def __init__(self, family: type[Family], lives: Lives):
        self._family, self._lives = family, lives
        self._failed, self._late = lives[lives.failed], lives[lives.entry > 0]
        self._size = 1 + len(family._shapes[:1])
        self._stencil = _STEP * np.array(list(product((-1, 0, 1), repeat=self._size)))

    def __call__(self, logs: Array) -> Array:
        """At one point, or at each row of `logs`."""
        family, failed = self._family, self._failed
        k, scale = np.exp(logs[..., :1]) if self._size > 1 else 1.0, np.exp(logs[..., -1:])
        total = np.log(family._rate(failed.time / scale, k) / scale) @ failed.weight
        total -= family._cumulative(self._lives.time / scale, k) @ self._lives.weight
        total += family._cumulative(self._late.entry / scale, k) @ self._late.weight
        return np.where(np.isfinite(total), total, -np.inf)

    def slopes(self, logs: Array) -> tuple[Array, Array]:
        """The gradient and the observed information, by central differences."""
        points = logs + self._stencil
        v = self(points) if len(self._lives.time) < 20_000 else np.array([self(point) for point in points])
        if self._size == 1:
            return np.array([v[2] - v[0]]) / (2 * _STEP), np.array([[2 * v[1] - v[0] - v[2]]]) / _STEP**2
        cross = (v[2] + v[6] - v[0] - v[8]) / 4
        information = np.array([[2 * v[4] - v[1] - v[7], cross], [cross, 2 * v[4] - v[3] - v[5]]])
        return np.array([v[7] - v[1], v[5] - v[3]]) / (2 * _STEP), information / _STEP**2

    def search(self, start: Array) -> Array:
        from scipy.optimize import minimize

        simplex = start + np.r_[np.zeros((1, self._size)), 0.4 * np.eye(self._size)]
        found = minimize(
            lambda logs: min(-float(self(logs)), 1e300),
            start,
            method="Nelder-Mead",
            bounds=[(one - _BOUND, one + _BOUND) for one in start],
            options={"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-6, "maxfev": 600},
        )
        return found.x

    def polish(self, logs: Array) -> tuple[Array, Array | None]:
        """Newton's method. Gives the peak and its covariance, or the best point so far and None."""
        value = self(logs)
        for _ in range(30):
            gradient, information = self.slopes(logs)
            if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] < _VAGUE**-2:
                break
            step = np.linalg.solve(information, gradient)
            if gradient @ step < 1e-6:
                return logs + step, np.linalg.inv(information)
            shorter = (logs + step / 2**k for k in range(20))
            better = next(((one, found) for one in shorter if (found := self(one)) > value), None)
            if better is None:
                break
            logs, value = better
        return logs, None


def _terms(family: type[Family]) -> dict[str, tuple[int, ...]]:
    """The logarithm of each parameter, or a lognormal's mu itself, as a sum of those of shape and scale."""
    if family in (Normal, Lognormal):
        return {"mu": (1, 1), "sigma": (0, 1)} if family is Normal else {"mu": (0, 1), "sigma": (1, 0)}
    return {"shape": (1, 0), "scale": (0, 1)} if family._shapes else {"scale": (1,)}


def _value(family: type[Family], name: str, log: float) -> float:
    return float(log if family is Lognormal and name == "mu" else np.exp(log))


def _parameters(family: type[Family], logs: Array) -> dict[str, float]:
    return {name: _value(family, name, logs @ term) for name, term in _terms(family).items()}


def _starts(family: type[Family], lives: Lives) -> list[Array]:
    """For a few shapes, the scale at which the expected number of failures is about that seen."""
    exposure, oldest = (lives.time - lives.entry) @ lives.weight, lives.time.max()
    if not family._shapes:
        return [np.log([exposure / lives.failures])]
    level = np.array(min(lives.failures * oldest / exposure, 5))
    shapes = np.array([0.002, 0.05, 0.3, 1, 3, 10, 50, 400])
    return list(np.log([shapes, oldest / family._inverse(level, shapes)]).T)


@quietly
def fit_family(name: str, lives: Lives) -> FamilyFit:
    family, some = FAMILIES[name], lives
    if len(lives.time) > 2 * _SAMPLE:
        # Failures may be rare, so each sort is thinned by itself.
        groups = [np.flatnonzero(lives.failed == flag) for flag in (True, False)]
        strides = [1 + 2 * len(group) // _SAMPLE for group in groups]
        some = lives[np.concatenate([group[::k] for group, k in zip(groups, strides, strict=True)])]
        some = Lives(some.time, some.failed, some.entry, some.weight * np.where(some.failed, *strides))
    rough, whole = _Likelihood(family, some), _Likelihood(family, lives)
    logs, covariance = whole.polish(rough.search(max(_starts(family, some), key=rough)))
    if covariance is None:
        # The likeliest start may lie on a ridge that leads away from the peak.
        peaks = (rough.search(start) for start in sorted(_starts(family, some), key=rough)[-3:])
        logs, covariance = whole.polish(whole.search(max([logs, *peaks], key=rough)))
    intervals = None
    if covariance is not None:
        widths = {
            key: (logs @ term, _Z * np.sqrt(term @ covariance @ term)) for key, term in _terms(family).items()
        }
        intervals = {
            key: (_value(family, key, log - width), _value(family, key, log + width))
            for key, (log, width) in widths.items()
        }
    value = float(whole(logs))
    return FamilyFit(
        name, _parameters(family, logs), intervals, value, 2 * len(logs) - 2 * value, logs, covariance
    )


@quietly
def refitted(fit: FamilyFit, lives: Lives) -> FamilyFit:
    """For the same records with other weights. It has no intervals."""
    family = FAMILIES[fit.family]
    likelihood = _Likelihood(family, lives)
    logs, covariance = likelihood.polish(fit._logs)
    logs = likelihood.search(logs) if covariance is None else logs
    value = float(likelihood(logs))
    return FamilyFit(
        fit.family, _parameters(family, logs), None, value, 2 * len(logs) - 2 * value, logs, None
    )


def drawn(fit: FamilyFit, rng: np.random.Generator) -> FamilyFit:
    """With parameters from their normal limit."""
    logs = rng.multivariate_normal(fit._logs, fit._covariance)
    return replace(fit, parameters=_parameters(FAMILIES[fit.family], logs))


def parameter_names(family: str) -> list[str]:
    return list(_terms(FAMILIES[family]))
