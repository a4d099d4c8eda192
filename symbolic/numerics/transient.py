"""A chain's probabilities at given times. All terms are positive, so small ones keep their digits.

A small chain's matrix is squared, which costs the logarithm of its stiffness. A large one's vector is stepped
through the uniformised chain (Jensen 1953, Skandinavisk Aktuarietidskrift 36).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import limits
from ..errors import TooLarge
from ..inputs.numbers import Array

_TAYLOR_TERMS = 24
# Poisson weights are kept down to about 1e-55.
_SPREAD = 16


def probabilities_at(
    n: int, sources: Array, targets: Array, rates: Array, start: int, times: Sequence[float], in_steps: bool
) -> Array:
    """By time and state. `in_steps`: the rates are probabilities, loops too, and the times are steps."""
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.csgraph import dijkstra

    moves, pace = csr_array((rates, (sources, targets)), shape=(n, n)), 1.0
    if not in_steps:
        leaving = moves.sum(axis=1)
        pace = 1.02 * float(leaving.max()) or 1.0
        moves = csr_array(moves / pace + diags_array(1 - leaving / pace))
    means = [pace * time for time in times]
    if not all(map(math.isfinite, means)):
        raise TooLarge("a time is too long for the chain's rates")
    steps = max(means) if in_steps else _last_step(max(means))
    # What lies farther than the last step is never reached.
    near = np.flatnonzero(np.isfinite(dijkstra(moves, indices=start, unweighted=True, limit=steps + 1)))
    moves, start = moves[near][:, near], int(np.searchsorted(near, start))
    stepping = steps * (moves.nnz + len(near) * len(times) + 10_000)
    squaring = len(times) * (math.log2(steps + len(near)) + _TAYLOR_TERMS) * (len(near) ** 3 / 30 + 10_000)
    if min(stepping, squaring) > limits.TRANSIENT_WORK:
        raise TooLarge(f"a chain of {n} states would take {steps:.3g} steps to reach the time {max(times):g}")
    found = np.zeros((len(times), n))
    if squaring < stepping:
        dense = moves.toarray()
        found[:, near] = [(_power if in_steps else _exponential)(dense, mean)[start] for mean in means]
    else:
        found[:, near] = _stepped(moves, start, means, in_steps)
    return found


def _last_step(mean: float) -> int:
    return math.ceil(mean + _SPREAD * math.sqrt(mean)) + 60


def _stochastic(matrix: Array) -> Array:
    """Without this, each squaring would double the error of an entry next to 1."""
    return matrix / matrix.sum(axis=1, keepdims=True)


def _power(moves: Array, count: float) -> Array:
    result = np.eye(len(moves))
    for bit in bin(int(count))[2:]:
        result = _stochastic(result @ result)
        result = result @ moves if bit == "1" else result
    return result


def _exponential(moves: Array, mean: float) -> Array:
    """The slices are so many that even a path through all states puts few jumps into one."""
    squarings = math.ceil(math.log2(mean + len(moves))) + 1
    result = identity = np.eye(len(moves))
    for k in range(_TAYLOR_TERMS, 0, -1):
        result = identity + moves @ result * (math.ldexp(mean, -squarings) / k)
    for _ in range(squarings):
        result = _stochastic(result)
        result = result @ result
    return _stochastic(result)


def _poisson(mean: float, count: int) -> Array:
    """From the mode outwards, where a formula in logarithms would lose digits."""
    mode = int(mean)
    below = np.cumprod(np.arange(mode, 0, -1) / (mean or 1))[::-1]
    weights = np.r_[below, 1, np.cumprod(mean / np.arange(mode + 1, count))]
    return weights / weights.sum()


def _stepped(moves: Any, start: int, means: Sequence[float], in_steps: bool) -> Array:
    count = (int(max(means)) if in_steps else _last_step(max(means))) + 1
    weights = np.array([np.arange(count) == mean if in_steps else _poisson(mean, count) for mean in means])
    forward, vector = moves.T.tocsr(), np.zeros(moves.shape[0])
    vector[start] = 1
    found = np.zeros((len(means), len(vector)))
    for weight in weights.T:
        if weight.any():
            found += weight[:, None] * vector
        vector = forward @ vector
        # Subnormal numbers are slow.
        vector[vector < 1e-290] = 0
    return _stochastic(found)
