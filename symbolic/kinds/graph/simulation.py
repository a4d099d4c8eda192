"""Units followed through the graph from new to their next renewal. Nothing here uses the derivation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.numbers import Array, Value
from ...models.records import DISCOUNT
from ...numerics.simulation import FORGOTTEN, MOST_STEPS, Cycles, too_long
from .graph import StateGraph


def graph_cycles(
    graph: StateGraph, lifetime: Any, values: Mapping[str, Value], criterion: str, x: float, sojourns: str
) -> Cycles:
    """With a discount, a cycle's reward and its length are both worth what they are at its start."""
    rate = float(values.get(DISCOUNT, 0))
    index = {state: k for k, state in enumerate(graph.states)}
    o, r = index[graph.operating], index[graph.preventive]

    def per_state(letter: str) -> Array:
        return np.array([float(values.get(graph.name(letter, state), 0)) for state in graph.states])

    means, z, w = per_state("ET"), per_state("z"), per_state("w")
    if criterion == "availability":
        z, w = np.arange(len(index)) == o, 0 * w
    keeps = np.array([state in graph.keeps_age for state in graph.states])
    if graph.never_resets and np.isinf(x) and not rate:
        raise InputError("without replacement this unit is never renewed; give a replacement age")
    # Row i of P occupies the interval from i to i + 1, so one search draws every unit's next state.
    targets = np.array([index[j] for _, j in graph.edges])
    bounds = np.concatenate(
        [
            index[i]
            + np.r_[np.cumsum([float(values[graph.name("p", i, j)]) for j in graph.successors[i]])[:-1], 1]
            for i in graph.states
        ]
    )
    lives = (
        {index[j]: life for j, life in lifetime.items()} if isinstance(lifetime, Mapping) else {o: lifetime}
    )

    def run(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        def following(states: Array) -> Array:
            return targets[
                np.searchsorted(bounds, states + rng.random(len(states)) * (1 - 1e-11), side="right")
            ]

        # Ages are kept as cumulative hazards, on which scale each time to failure is a unit exponential.
        worn, planned = np.zeros(count), np.zeros(count, dtype=bool)
        law = following(np.full(count, o)) if len(lives) > 1 or o not in lives else np.full(count, o)
        limit = np.zeros(count)
        for key, life in lives.items():
            limit[law == key] = life.cumulative_hazard(x)
        reward, time = np.zeros(count), np.zeros(count)
        age, clock = np.zeros(count), np.zeros(count)
        units, state = np.arange(count), np.full(count, o)

        def ages(which: Array) -> Array:
            found = np.full(len(which), x)
            for key, life in lives.items():
                failed = ~planned[which] & (law[which] == key)
                found[failed] = life._age_at(worn[which][failed])
            return found

        def spend(which: Array, length: Array, states: Array) -> None:
            worth = np.exp(-rate * clock[which]) if rate else 1
            counted = worth * -np.expm1(-rate * length) / rate if rate else length
            time[which] += counted
            reward[which] += counted * z[states] + worth * w[states]
            clock[which] += length

        for _ in range(MOST_STEPS):
            running = state == o
            up, down = units[running], units[~running]
            worn[up] += rng.exponential(size=len(up))
            planned[up] = worn[up] >= limit[up]
            draws = 1 if sojourns == "fixed" else rng.exponential(size=len(down))
            spend(down, draws * means[state[~running]], state[~running])
            if rate:
                reached = ages(up)
                spend(up, reached - age[up], state[running])
                age[up] = reached
            after = following(state)
            if isinstance(lifetime, Mapping):
                after[running] = law[up]
            after[running & planned[units]] = r
            going = (after != o) | (keeps[state] & ~planned[units])
            going &= ~(rate * clock[units] > FORGOTTEN)
            units, state = units[going], after[going]
            if not len(units):
                break
        else:
            raise too_long()
        if not rate:
            # The order of the spells does not matter then, so only the last age is needed.
            spend(np.arange(count), ages(np.arange(count)), np.full(count, o))
        return (-1 if criterion == "cost" else 1) * reward, time

    return run
