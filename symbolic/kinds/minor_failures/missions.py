"""Maintenance schedules that maximise the chance to finish a mission without a major failure.

An interval of length d that starts at time s adds Λ_p(d) + λ0(s) d to the mission's hazard. Dynamic
programming on a grid finds the best region; a local search and the stationarity equations finish the job.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ... import limits
from ...errors import InputError, TooLarge
from ...inputs.numbers import Array, common_shape, floats
from ...lifetimes.custom import function_of_age, rate_of, varies, vectorised
from ...lifetimes.quadrature import panel
from ...numerics.simulation import Estimate, Progress, estimate
from .simulation import mission_runs
from .values import complete_minor_values, major_lifetime, proper_lifetime

_GRID = 600
_GRID_COUNT = 60


@dataclass(frozen=True)
class Schedule:
    """The best times for n maintenances. One that cannot help is put at the end of the mission."""

    n: int
    times: tuple[float, ...]
    probability: float


@dataclass(frozen=True)
class MissionPlan:
    """`schedule` has the least n that meets `required`, or is None if no n does.

    `best_reachable` is the supremum of the success probability over all n.
    """

    required: float | None
    schedule: Schedule | None
    best_reachable: float
    unmaintained: float


class Mission:
    def __init__(self, lifetime: Any, values: Mapping[Any, Any]):
        self.lifetime = proper_lifetime(lifetime)
        self.values = complete_minor_values(values, "mission")
        if common_shape(*self.values.values(), *self.lifetime.parameters.values()):
            raise InputError("a mission takes single numbers, not arrays")
        self.major = major_lifetime(self.lifetime, self.values)
        self.duration = float(self.values["t_m"])
        added = self.values["lambda_0"]
        self._added = function_of_age(added)
        self._added_slope = vectorised(rate_of(added)) if varies(added) else np.zeros_like
        self._grid = np.linspace(0, self.duration, _GRID + 1)
        if not np.all(self._added(self._grid[1:]) >= 0):
            raise InputError("lambda_0 is negative or undefined during the mission")
        self._schedules: dict[int, Schedule] = {}

    def added(self, start: Array) -> Array:
        """The rate added by a maintenance at `start`; the mission begins without any."""
        return np.where(start > 0, self._added(start), 0)

    def hazard(self, times: Array) -> float:
        starts = np.r_[0, times]
        lengths = np.maximum(np.diff(np.r_[starts, self.duration]), 0)
        return float(np.sum(self.major.cumulative_hazard(lengths) + self.added(starts) * lengths))

    def _gradient(self, times: Array) -> Array:
        """The left sides of the stationarity equations."""
        starts = np.r_[0, times]
        lengths = np.maximum(np.diff(np.r_[starts, self.duration]), 1e-14 * self.duration)
        rates = self.major.hazard(lengths) + self.added(starts)
        return np.nan_to_num(
            rates[:-1] - rates[1:] + self._added_slope(np.maximum(times, 1e-14 * self.duration)) * lengths[1:]
        )

    def simulate(
        self, times: Sequence[float], runs: int, seed: int, progress: Progress | None = None
    ) -> Estimate:
        times = [float(time) for time in times]
        if times != sorted(times) or not all(0 <= time <= self.duration for time in times):
            raise InputError("the times of the maintenances must rise from 0 to t_m")
        return estimate(mission_runs(self.lifetime, self.values, times), runs, seed, progress)

    @cached_property
    def _steps(self) -> Array:
        """The hazard of an interval from each grid point to each later one."""
        gaps = np.arange(_GRID + 1)[None, :] - np.arange(_GRID + 1)[:, None]
        costs = (
            self.major.cumulative_hazard(self._grid)[gaps]
            + self.added(self._grid)[:, None] * self._grid[gaps]
        )
        return np.where(gaps >= 0, costs, np.inf)

    @cached_property
    def _choices(self) -> list[Array]:
        """For each count of maintenances, the best last one before each grid point."""
        best, choices = self._steps[0], []
        for _ in range(_GRID_COUNT):
            totals = best[:, None] + self._steps
            choices.append(_GRID - np.argmin(totals[::-1], axis=0))
            best = totals.min(axis=0)
        return choices

    def _on_grid(self, n: int) -> Array:
        points, end = [], _GRID
        for choice in reversed(self._choices[:n]):
            points.append(end := choice[end])
        times = self._grid[points[::-1]]
        if n <= _GRID_COUNT:
            return times
        return np.interp(
            np.arange(1, n + 1) / (n + 1), np.linspace(0, 1, _GRID_COUNT + 2), np.r_[0, times, self.duration]
        )

    def _refined(self, times: Array) -> Array:
        from scipy.optimize import minimize

        unit = self.hazard(times)
        if not 0 < unit < np.inf:
            return times

        def placed(weights: Array) -> Array:
            return np.cumsum(weights)[:-1] / max(weights.sum(), 1e-300) * self.duration

        def objective(weights: Array) -> tuple[float, Array]:
            at = placed(weights)
            slope = self._gradient(at)
            later = np.r_[np.cumsum(slope[::-1])[::-1], 0]
            return self.hazard(at) / unit, (later * self.duration - slope @ at) / max(
                weights.sum(), 1e-300
            ) / unit

        weights = np.diff(np.r_[0, times, self.duration]) / self.duration * (len(times) + 1)
        options = {"ftol": 1e-15, "gtol": 1e-13, "maxiter": 2000}
        found = minimize(objective, weights, jac=True, bounds=[(0, None)] * len(weights), options=options)
        return self._stationary(min(times, placed(found.x), key=self.hazard))

    def _stationary(self, times: Array) -> Array:
        """Newton's method on the stationarity equations, each of which involves only its neighbours."""
        from scipy.linalg import solve_banded

        for _ in range(4):
            shortest = np.diff(np.r_[0, times, self.duration]).min()
            if shortest < 1e-9 * self.duration:
                break
            slope, step = self._gradient(times), 1e-6 * shortest
            bands = np.zeros((3, len(times) + 2))
            for offset in range(3):
                moved = np.arange(offset, len(times), 3)
                change = np.r_[
                    0,
                    (self._gradient(times + step * np.isin(np.arange(len(times)), moved)) - slope) / step,
                    0,
                ]
                bands[:, moved] = change[moved], change[moved + 1], change[moved + 2]
            try:
                trial = times - solve_banded((1, 1), bands[:, : len(times)], slope)
            except np.linalg.LinAlgError:
                break
            ordered = np.diff(np.r_[0, trial, self.duration]).min() > 0
            if not (ordered and self.hazard(trial) <= self.hazard(times) * (1 + 1e-14)):
                break
            times = trial
        return times

    @np.errstate(all="ignore")
    def schedule(self, n: int) -> Schedule:
        if not 0 <= n <= limits.MAINTENANCES:
            raise TooLarge(f"the number of maintenances must lie between 0 and {limits.MAINTENANCES}")
        if n not in self._schedules:
            times = np.linspace(0, self.duration, n + 2)[1:-1]
            if n:
                rivals = [self._refined(self._on_grid(n)), self._refined(times)]
                best = min(rivals, key=self.hazard)
                times = times if self.hazard(times) <= self.hazard(best) * (1 + 1e-14) else best
                if self.hazard(floats([])) <= self.hazard(times) * (1 + 1e-14):
                    times = np.full(n, self.duration)
            self._schedules[n] = Schedule(n, tuple(map(float, times)), float(np.exp(-self.hazard(times))))
        return self._schedules[n]

    @cached_property
    @np.errstate(all="ignore")
    def best_reachable(self) -> float:
        """The shortest path on the grid, where a step may also be covered by ceaseless maintenance."""
        left = np.maximum(self._grid[:-1], 1e-12 * self.duration)
        ceaseless = float(self.major.hazard(0.0)) * np.diff(self._grid) + panel(
            self._added, left, self._grid[1:]
        )
        best = np.zeros(_GRID + 1)
        for j in range(1, _GRID + 1):
            best[j] = np.fmin((best[:j] + self._steps[:j, j]).min(), best[j - 1] + ceaseless[j - 1])
        return max(float(np.exp(-best[-1])), self.schedule(_GRID_COUNT).probability)

    def plan(self) -> MissionPlan:
        required = float(self.values["P_r"]) if "P_r" in self.values else None
        if required is not None:
            schedule = self._least(required)
        elif "n" in self.values:
            schedule = self.schedule(int(self.values["n"]))
        else:
            raise InputError(
                "missing value for P_r, the required probability, or n, the number of maintenances"
            )
        return MissionPlan(required, schedule, self.best_reachable, self.schedule(0).probability)

    def _least(self, required: float) -> Schedule | None:
        """Success never falls as n grows, so double n, then bisect."""
        low, high = -1, 0
        while self.schedule(high).probability < required:
            if high >= _GRID_COUNT and required >= self.best_reachable:
                return None
            if high == limits.MAINTENANCES:
                raise TooLarge(
                    f"P_r = {required:.12g} needs more than {high} maintenances, which reach "
                    f"{self.schedule(high).probability:.9g}; the best reachable is {self.best_reachable:.9g}"
                )
            low, high = high, min(2 * high + 1, limits.MAINTENANCES)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.schedule(middle).probability < required else (low, middle)
        return self.schedule(high)
