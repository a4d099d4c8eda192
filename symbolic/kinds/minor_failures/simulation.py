"""Units followed failure by failure. Nothing here uses the derivation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...inputs.numbers import Array, Value
from ...lifetimes.custom import function_of_age
from ...lifetimes.lifetime import Lifetime
from ...numerics.simulation import MOST_STEPS, Cycles, too_long


def _until_major(
    rng: np.random.Generator, lifetime: Lifetime, p: Any, cost: Any, stop: float, count: int
) -> tuple[Array, Array]:
    """Follow new units, failure by failure, to age `stop`: their repair costs and the ages they reach."""
    limit = lifetime.cumulative_hazard(stop)
    spent, reached = np.zeros(count), np.full(count, stop)
    units, worn = np.arange(count), np.zeros(count)
    for _ in range(MOST_STEPS):
        worn = worn + rng.exponential(size=len(units))
        units, worn = units[worn < limit], worn[worn < limit]
        if not len(units):
            return spent, reached
        age = lifetime._age_at(worn)
        major = rng.random(len(units)) < p(age)
        reached[units[major]] = age[major]
        units, worn = units[~major], worn[~major]
        spent[units] += cost(age[~major])
    raise too_long()


def maintenance_cycles(lifetime: Lifetime, values: Mapping[str, Value], period: float) -> Cycles:
    """A cycle ends with a maintenance or with the major failure."""
    p, cost = function_of_age(values["p"]), function_of_age(values["C_m"])

    def run(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        spent, reached = _until_major(rng, lifetime, p, cost, period, count)
        return spent + float(values["C_pm"]) * (reached == period), reached

    return run


def mission_runs(lifetime: Lifetime, values: Mapping[str, Value], times: Sequence[float]) -> Cycles:
    """Each run is one mission, with reward 1 if it succeeds."""
    p, added = function_of_age(values["p"]), function_of_age(values["lambda_0"])

    def run(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        alive = np.ones(count, dtype=bool)
        for start, end in zip([0, *times], [*times, float(values["t_m"])], strict=True):
            alive &= _until_major(rng, lifetime, p, np.zeros_like, end - start, count)[1] == end - start
            if start:
                alive &= rng.exponential(size=count) >= added(start) * (end - start)
        return alive * 1.0, np.ones(count)

    return run
