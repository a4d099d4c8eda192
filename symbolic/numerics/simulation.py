"""Monte Carlo runs of the process itself. Nothing here uses the derivation.

Units are followed, many at once, from new to their next renewal. Such cycles are independent, so the ratio of
total reward to total time has the usual regenerative standard error.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, TooLarge
from ..inputs.numbers import Array

_BATCH = 50_000
MOST_STEPS = 200_000
# What comes after δt has passed this is worth less than 1e-13.
FORGOTTEN = 30
Progress = Callable[[int], object]
# Given a generator and a count: the reward and the length of that many cycles.
Cycles = Callable[[np.random.Generator, int], tuple[Array, Array]]


@dataclass(frozen=True)
class Estimate:
    """A simulated value with its standard error and its 95% confidence interval."""

    value: float
    standard_error: float
    low: float
    high: float
    cycles: int


def estimate(run: Cycles, cycles: int, seed: int, progress: Progress | None = None) -> Estimate:
    if cycles < 2 or seed < 0:
        raise InputError("a simulation needs at least 2 cycles and a seed of at least 0")
    rng = np.random.default_rng(seed)
    sums, products, centre = np.zeros(2), np.zeros((2, 2)), None
    for done in range(0, cycles, _BATCH):
        with np.errstate(all="ignore"):
            reward, time = run(rng, min(_BATCH, cycles - done))
        if not 0 < time.sum() < 1e150:
            raise InputError("the cycles take no time, or no finite time, so there is nothing to simulate")
        # Residuals about a first estimate keep the variance free of cancellation.
        centre = reward.sum() / time.sum() if centre is None else centre
        sample = np.stack([reward - centre * time, time])
        sums, products = sums + sample.sum(axis=1), products + sample @ sample.T
        if progress:
            progress(len(time))
    shift = np.array([1, -sums[0] / sums[1]])
    error = float(np.sqrt(max(shift @ products @ shift, 0) * cycles / (cycles - 1)) / sums[1])
    value = float(centre - shift[1])
    return Estimate(value, error, value - 1.959964 * error, value + 1.959964 * error, cycles)


def too_long() -> TooLarge:
    return TooLarge(f"a cycle takes more than {MOST_STEPS} steps; simulate at an earlier replacement age")
