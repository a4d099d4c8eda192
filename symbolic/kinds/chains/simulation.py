"""Runs of the chain itself. The solution says only what is worth running, and where cycles start."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...inputs.numbers import Array
from ...numerics.simulation import Estimate, estimate
from .chain import CTMC, SEMI_MARKOV, Absent
from .solution import Solution

# Jumps in all runs together, and in one on average.
_MOST_JUMPS, _LONGEST = 60_000_000, 5_000
_FEWEST_FAILURES = 30


class Runs:
    """A semi-Markov sojourn is drawn as exponential: the measures depend on its mean alone."""

    def __init__(self, solution: Solution):
        self.solution, chain = solution, solution.chain
        order = np.argsort(chain.sources, kind="stable")
        order = order[solution.entries[order, 0] > 0]
        sources, entries = chain.sources[order], solution.entries[order, 0]
        self._total = np.bincount(sources, entries, len(chain.states))
        self._targets, self._edges = chain.targets[order], np.cumsum(entries / self._total[sources])
        self._first, self._last = (
            np.searchsorted(sources, np.arange(len(chain.states)), side) for side in ("left", "right")
        )

    def _run(
        self,
        start: int,
        stops: Array,
        gain: Callable[[Array, Array, Array], Array],
        rng: np.random.Generator,
        count: int,
    ) -> tuple[Array, Array]:
        """`gain` takes the states, the times spent in them and the states that follow."""
        gained, elapsed = np.zeros(count), np.zeros(count)
        running, states, kind = np.arange(count), np.full(count, start), self.solution.chain.kind
        while len(running):
            times = np.ones(len(running))
            if kind in (CTMC, SEMI_MARKOV):
                means = 1 / self._total[states] if kind == CTMC else self.solution.stay[states, 0]
                times = rng.exponential(means)
            drawn = self._edges[self._last[states] - 1] - rng.random(len(running))
            edges = np.clip(np.searchsorted(self._edges, drawn), self._first[states], self._last[states] - 1)
            following = self._targets[edges]
            gained[running] += gain(states, times, following)
            elapsed[running] += times
            running, states = running[~stops[following]], following[~stops[following]]
        return gained, elapsed

    def estimate(self, measure: str, cycles: int, seed: int) -> Estimate:
        """With fewer cycles where they are long."""
        if measure == "mttf":
            return self._until_failure(cycles, seed)
        solution, moves = self.solution, self.solution.moves
        members = moves.class_of == moves.ends[0]
        if len(moves.ends) > 1 or members.sum() == 1:
            raise Absent("the chain does not settle into cycles through one class of states")
        steps = (
            solution.time_shares[:, 0] * self._total
            if solution.chain.kind != SEMI_MARKOV
            else solution.pace.floats[:, 0]
        )
        root = int(steps.argmax())
        cycles = _affordable(cycles, steps.sum() / steps[root])
        if measure == "availability":
            moves.refuse_without_cycles()
            if solution.failure_frequency[0] / steps[root] * cycles < _FEWEST_FAILURES:
                raise Absent(f"fewer than {_FEWEST_FAILURES} failures would be seen in {cycles:,} cycles")
            z, w = solution.chain.is_up * 1.0, np.zeros(len(steps))
        else:
            z, w = (solution.by_state(letter, 0)[:, 0] for letter in "zw")

        def gain(states: Array, times: Array, following: Array) -> Array:
            return z[states] * times + w[states] * (
                (states != following) | (solution.chain.kind == SEMI_MARKOV)
            )

        return estimate(partial(self._run, root, np.arange(len(steps)) == root, gain), cycles, seed)

    def _until_failure(self, cycles: int, seed: int) -> Estimate:
        solution, chain = self.solution, self.solution.chain
        start, down = chain.position[chain.start], ~chain.is_up
        if down[start] or not solution.moves.sure_to_reach(down)[start]:
            raise Absent("the chain starts down" if down[start] else "the chain may never fail")
        jumps = solution.solved(solution.moves.sure_to_reach(down) & ~down, self._total[:, None], True).floats

        def run(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
            return self._run(start, down, lambda states, times, following: times, rng, count)[0], np.ones(
                count
            )

        return estimate(run, _affordable(cycles, jumps[start, 0]), seed)


def _affordable(cycles: int, jumps: float) -> int:
    if jumps > _LONGEST:
        raise Absent(f"one run would take about {jumps:.2g} jumps")
    return min(cycles, max(int(_MOST_JUMPS / jumps), cycles // 20))
