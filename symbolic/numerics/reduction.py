"""The linear systems of a Markov chain, by state reduction without a subtraction.

A state is removed by passing what enters it on to its successors. Its rate of leaving is a sum, and never a
difference, so the smallest result has the relative accuracy of the largest (Grassmann, Taksar and Heyman
1985, Operations Research 33). States that no edge joins are removed together.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import InputError, TooLarge
from ..inputs.numbers import Array
from .wide import Wide

# Beyond so many states, a core in which few can be removed at once is solved as a dense matrix.
_SMALL = 48
_BATCH_ENTRIES = 2_000_000


class Edges(NamedTuple):
    """The first axis of `rates` is the edge, and its last the case."""

    sources: Array
    targets: Array
    rates: Wide

    def where(self, chosen: Array) -> Edges:
        return Edges(self.sources[chosen], self.targets[chosen], self.rates[chosen])


@dataclass(frozen=True)
class _Round:
    """The rates into the removed states, and the chances of where each leads."""

    removed: Array
    leaving: Wide
    entering: Edges
    onward: Edges


def mean_totals(n: int, sources: Array, targets: Array, rates: Array, gains: Array) -> Wide:
    """From each state, the expected gain until the chain reaches the target n, which each must be able to.

    `rates` is by edge and case, and `gains` per unit time by state, sort of gain and case. Loops are ignored,
    so probabilities serve as rates, with gains per step.
    """
    return _in_batches(n, sources, targets, rates, gains, backward=True)


def mean_sojourns(n: int, sources: Array, targets: Array, rates: Array, start: Array) -> Wide:
    """The expected time in each state until then. `start` has the shape of `gains`."""
    return _in_batches(n, sources, targets, rates, start, backward=False)


def _in_batches(n: int, sources: Array, targets: Array, rates: Array, given: Array, backward: bool) -> Wide:
    cases = max(rates.shape[-1], given.shape[-1])
    given = np.broadcast_to(given, (*given.shape[:2], cases)).astype(np.result_type(rates, given, float))
    solved, step = Wide.of(given), max(1, _BATCH_ENTRIES // max(len(sources) * min(n, _SMALL), 1))
    moves = sources != targets
    for start in range(0, cases, step if rates.shape[-1] > 1 else cases) if n else ():
        batch = slice(start, start + step) if rates.shape[-1] > 1 else slice(None)
        edges = Edges(sources[moves], targets[moves], Wide.of(rates[moves][:, None, batch]))
        solved[:, :, batch] = _solve(n, edges, solved[:, :, batch], backward)
    return solved


def _solve(n: int, edges: Edges, given: Wide, backward: bool) -> Wide:
    rounds, core, edges = _reduce(n, edges)
    # The last row stands for the target, and stays 0 where it is read.
    values = given.joined(Wide.of(np.zeros_like(given.mantissa[:1])))
    for one in rounds:
        if backward:
            values[one.removed] = values[one.removed] / one.leaving
            values.add_at(one.entering.sources, one.entering.rates * values[one.entering.targets])
        else:
            values.add_at(one.onward.targets, one.onward.rates * values[one.onward.sources])
    if len(core):
        values[core] = _solve_core(core, edges, values[core], backward)
    for one in reversed(rounds):
        if backward:
            values.add_at(one.onward.sources, one.onward.rates * values[one.onward.targets])
        else:
            values.add_at(one.entering.targets, one.entering.rates * values[one.entering.sources])
            values[one.removed] = values[one.removed] / one.leaving
    return values[:n]


def _removable(n: int, alive: Array, edges: Edges) -> Array:
    """The states that make fewer new edges than any neighbour does. Ties alternate, which halves a ladder."""
    fill = np.bincount(edges.sources, minlength=n + 1) * np.bincount(edges.targets, minlength=n + 1)
    place = np.arange(len(alive))
    rank = np.full(n + 1, np.inf)
    rank[alive] = fill[alive] + (place % 2 + place * 0.6180339887 % 1) / 2
    chosen = rank < 4 * np.median(rank[alive]) + 1
    chosen[np.where(rank[edges.sources] > rank[edges.targets], edges.sources, edges.targets)] = False
    return chosen


def _reduce(n: int, edges: Edges) -> tuple[list[_Round], Array, Edges]:
    """Also the states of the dense core that remains, and its edges."""
    rounds, alive, work = [], np.arange(n), 0
    while len(alive):
        chosen = _removable(n, alive, edges)
        if _SMALL < len(alive) <= limits.DENSE_STATES and 16 * chosen.sum() < len(alive):
            break
        entering, out = edges.where(chosen[edges.targets]), edges.where(chosen[edges.sources])
        out = out.where(np.argsort(out.sources, kind="stable"))
        removed, leaving = out.rates.grouped(out.sources)
        onward = out._replace(rates=out.rates / leaving[np.searchsorted(removed, out.sources)])
        rounds.append(_Round(removed, leaving, entering, onward))
        counts = np.bincount(onward.sources, minlength=n)
        work += len(edges.sources) + (size := counts[entering.targets].sum())
        if work > limits.REDUCTION_WORK or size > limits.REDUCTION_WORK / 20:
            raise TooLarge(
                f"this chain of {n} states is too tightly knit to be solved; lump some of its states"
            )
        kept = edges.where(~(chosen[edges.sources] | chosen[edges.targets]))
        edges, alive = _merged(n, kept, _bypasses(entering, onward, counts)), alive[~chosen[alive]]
    return rounds, alive, edges


def _bypasses(entering: Edges, onward: Edges, counts: Array) -> Edges:
    """One edge for each way through a removed state. `counts` has the ways out of each."""
    ways = counts[entering.targets]
    first = np.repeat(np.arange(len(ways)), ways)
    offsets = (np.cumsum(counts) - counts)[entering.targets] - (np.cumsum(ways) - ways)
    second = offsets[first] + np.arange(len(first))
    moves = entering.sources[first] != onward.targets[second]
    first, second = first[moves], second[moves]
    return Edges(
        entering.sources[first], onward.targets[second], entering.rates[first] * onward.rates[second]
    )


def _merged(n: int, old: Edges, new: Edges) -> Edges:
    keys = np.concatenate([one.sources.astype(np.int64) * (n + 1) + one.targets for one in (old, new)])
    keys, rates = old.rates.joined(new.rates).grouped(keys)
    return Edges(keys // (n + 1), keys % (n + 1), rates)


def _solve_core(core: Array, edges: Edges, given: Wide, backward: bool) -> Wide:
    _, leaving = edges.rates.grouped(edges.sources)
    rows, columns = np.searchsorted(core, edges.sources), np.searchsorted(core, edges.targets)
    chances = (edges.rates / leaving[rows]).floats[:, 0]
    given = given / leaving if backward else given
    top = given.exponent.max(axis=0)
    solved = Wide(given.mantissa, given.exponent - top).floats
    for case in range(chances.shape[1]):
        matrix = np.zeros((len(core), len(core) + 1), chances.dtype)
        np.add.at(matrix, (rows, columns), chances[:, case])
        cases = slice(case, case + 1) if chances.shape[1] > 1 else slice(None)
        with np.errstate(all="ignore"):
            visits = _visits(matrix[:, :-1], matrix[:, -1])
            solved[:, :, cases] = np.tensordot(visits if backward else visits.T, solved[:, :, cases], 1)
    if not np.isfinite(solved).all():
        raise InputError("with these values the chain's mean times are beyond the range of a float")
    return Wide.of(solved, top) if backward else Wide.of(solved, top) / leaving


def _visits(moves: Array, exits: Array) -> Array:
    """The fundamental matrix, by halves. The diagonal of `moves` is never read."""
    if len(exits) == 1:
        return 1 / exits[:, None]
    half = len(exits) // 2
    across, back = moves[:half, half:], moves[half:, :half]
    first = _visits(moves[:half, :half], exits[:half] + across.sum(axis=1))
    into, through = first @ across, back @ first
    second = _visits(moves[half:, half:] + back @ into, exits[half:] + through @ exits[:half])
    upper = into @ second
    return np.block([[first + upper @ through, upper], [second @ through, second]])
