"""A chain's measures as numbers. The last axis of every array is the case."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...inputs.numbers import Array, Value, common_shape, floats
from ...numerics.reduction import mean_sojourns, mean_totals
from ...numerics.transient import probabilities_at
from ...numerics.wide import Wide
from .chain import DTMC, SEMI_MARKOV, Absent, MarkovChain
from .classes import Moves
from .values import entry_values, value_of

_COMPLEX_STEP = 1e-40


class Solution:
    def __init__(
        self, chain: MarkovChain, values: Mapping[str, Value], direction: Mapping[str, Value] | None = None
    ):
        """`values` must be complete. With a `direction`, `slope` gives each result's derivative along it."""
        self.chain, self.values, self._direction = chain, values, direction or {}
        self.shape = common_shape(*values.values())
        self.entries = entry_values(chain, values)
        possible = self.entries > 0
        if (possible.any(axis=1) != possible.all(axis=1)).any():
            raise InputError("an entry is 0 in some of these cases only; give those apart from the others")
        self.moves = Moves.of(chain, possible[:, 0])
        self._start, self._cases = chain.position[chain.start], self.entries.shape[1]
        if direction:
            self._step = _COMPLEX_STEP * (abs(self._flat(values[next(iter(direction))])) + 1e-20)
            self.entries = self.entries + 1j * self._step * self._entry_slopes()
        self.rates = self.entries[self.moves.edges]

    def _flat(self, value: Value) -> Array:
        return np.broadcast_to(floats(value), self.shape).ravel()

    def _entry_slopes(self) -> Array:
        slopes = np.zeros(self.entries.shape)
        for formula, edges in self.chain.formulas.items():
            for symbol in (one for one in formula.free_symbols if one.name in self._direction):
                slope = self._flat(value_of(formula.diff(symbol), self.values))
                slopes[edges] += slope * self._flat(self._direction[symbol.name])
        is_move = (self.chain.sources != self.chain.targets)[:, None]
        if (slopes != 0)[is_move & (self.entries == 0)].any():
            raise Absent("it would open an edge that these values close")
        return slopes

    def slope(self, result: Array) -> Array:
        return np.where(np.isfinite(result), np.imag(result) / self._step, np.nan)

    def by_state(self, letter: str, otherwise: float) -> Array:
        found = np.full((len(self.chain.states), self._cases), otherwise, self.entries.dtype)
        if any(name.startswith(f"{letter}_") for name in self.values):
            # An entry's own letter z_1 is no reward.
            letters = {symbol.name for symbol in self.chain.letters} if letter != "ET" else ()
            for k, name in enumerate(self.chain.name(letter, state) for state in self.chain.states):
                if name in self.values and name not in letters:
                    found[k] = self._flat(self.values[name])
                    found[k] += 1j * self._step if name in self._direction else 0
        return found

    @cached_property
    def stay(self) -> Array:
        """The time of a step, or of a unit of time. It is 1 in a state that is never left."""
        times = self.by_state("ET", 1) if self.chain.kind == SEMI_MARKOV else np.ones_like(self.leaving)
        return np.where(self.leaving == 0, 1, times)

    def _by_source(self, chosen: Array) -> Array:
        """The total rate of the chosen moves out of each state."""
        return self._added(self.moves.sources[chosen], self.rates[chosen])

    def _added(self, states: Array, rates: Array) -> Array:
        found = np.zeros((len(self.chain.states), self._cases), rates.dtype)
        np.add.at(found, states, rates)
        return found

    @cached_property
    def leaving(self) -> Array:
        return self._by_source(slice(None))

    def solved(self, inside: Array, given: Array, backward: bool) -> Wide:
        """The gains from each state, or the times in each, until the chain leaves `inside`."""
        moves, count = self.moves, int(inside.sum())
        place, kept = np.where(inside, np.cumsum(inside) - 1, count), inside[moves.sources]
        found = Wide.of(np.zeros_like(self.leaving))
        found[inside] = (mean_totals if backward else mean_sojourns)(
            count,
            place[moves.sources[kept]],
            place[moves.targets[kept]],
            self.rates[kept],
            given[inside][:, None],
        )[:, 0]
        return found

    @cached_property
    def balanced(self) -> Wide:
        """In each closed class, a multiple of its stationary vector."""
        moves = self.moves
        is_first = moves.class_of == np.arange(len(moves.class_of))
        onward = is_first[moves.sources]
        entering = self._added(moves.targets[onward], self.rates[onward])
        return self.solved((moves.class_of >= 0) & ~is_first, entering, False) + Wide.of(is_first[:, None])

    @cached_property
    def _ends(self) -> Wide:
        """At the first state of each closed class, its chance."""
        moves, found = self.moves, Wide.of(np.zeros_like(self.leaving))
        if len(moves.ends) == 1:
            found[moves.ends] = Wide.of(1.0)
            return found
        times = self.solved(moves.class_of < 0, moves.start[:, None], False)
        last = (moves.class_of[moves.sources] < 0) & (moves.class_of[moves.targets] >= 0)
        found.add_at(
            moves.class_of[moves.targets[last]], times[moves.sources[last]] * Wide.of(self.rates[last])
        )
        return found

    @cached_property
    def pace(self) -> Wide:
        """The steps in each state per unit time; for rates, the share of the time."""
        closed, found = self.moves.class_of >= 0, Wide.of(np.zeros_like(self.leaving))
        first = self.moves.class_of[closed]
        classes, periods = (self.balanced * Wide.of(self.stay))[closed].grouped(first)
        if (periods.mantissa.real == 0).any():
            raise InputError("with these values the chain goes round a closed class in no time")
        found[closed] = (
            self.balanced[closed] * (self._ends[classes] / periods)[np.searchsorted(classes, first)]
        )
        return found

    def _long_run(self, weights: Array) -> Wide:
        return (self.pace * Wide.of(weights)).total()

    @cached_property
    def stationary(self) -> Array:
        self.moves.refuse_several_classes()
        return (self.balanced / self.balanced.total()).floats

    @cached_property
    def time_shares(self) -> Array:
        return (self.pace * Wide.of(self.stay)).floats

    @cached_property
    def _up_down_failing(self) -> tuple[Wide, Wide, Wide]:
        is_up = self.chain.is_up[:, None]
        up, down = (self._long_run(self.stay * chosen) for chosen in (is_up, ~is_up))
        return up / (up + down), down / (up + down), self._long_run(self._by_source(self.moves.failures))

    @property
    def availability(self) -> Array:
        return self._up_down_failing[0].floats

    @property
    def unavailability(self) -> Array:
        return self._up_down_failing[1].floats

    @property
    def failure_frequency(self) -> Array:
        return self._up_down_failing[2].floats

    @property
    def mean_up_time(self) -> Array:
        self.moves.refuse_without_cycles()
        return (self._up_down_failing[0] / self._up_down_failing[2]).floats

    @property
    def mean_down_time(self) -> Array:
        self.moves.refuse_without_cycles()
        return (self._up_down_failing[1] / self._up_down_failing[2]).floats

    @property
    def reward_rate(self) -> Array:
        letters = {symbol.name for symbol in self.chain.letters}
        if not any(name[:2] in ("z_", "w_") for name in self.values.keys() - letters):
            raise Absent("the example gives no reward z_i or w_i")
        visits = self.leaving != 0 if self.chain.kind == SEMI_MARKOV else self.leaving
        return self._long_run(self.by_state("z", 0) * self.stay + self.by_state("w", 0) * visits).floats

    def hitting_time(self, targets: Array) -> Array:
        sure = self.moves.sure_to_reach(targets)
        return np.where(sure[:, None], self.solved(sure & ~targets, self.stay, True).floats, np.inf)

    def hitting_probability(self, targets: Array) -> Array:
        inside, gains = self.moves.reaching(targets) & ~targets, self._by_source(targets[self.moves.targets])
        return self.solved(inside, gains, True).floats + targets[:, None]

    @cached_property
    def hitting_times(self) -> Array:
        return self.hitting_time(~self.chain.is_up)

    @property
    def mttf(self) -> Array:
        return self.hitting_times[self._start]

    @property
    def absorption(self) -> dict[str, Array]:
        self.moves.refuse_irreducible()
        return {self.moves.class_name(first): self._ends[first].floats for first in self.moves.classes}

    @property
    def absorption_time(self) -> Array:
        self.moves.refuse_irreducible()
        return self.hitting_time(self.moves.class_of >= 0)[self._start]

    def transient(self, times: Sequence[float], until_failure: bool) -> Array:
        """By time, state and case. `until_failure`: the down states absorb."""
        chain, n = self.chain, len(self.chain.states)
        chain.refuse_transient()
        stopped = ~chain.is_up if until_failure else np.zeros(n, bool)
        loops = np.flatnonzero(stopped & (chain.kind == DTMC))
        kept = ~stopped[chain.sources] & (self.entries[:, 0] > 0)
        sources, targets = np.r_[chain.sources[kept], loops], np.r_[chain.targets[kept], loops]
        cases = (np.r_[entries, np.ones(len(loops))] for entries in self.entries[kept].T)
        return np.stack(
            [
                probabilities_at(n, sources, targets, one, self._start, times, chain.kind == DTMC)
                for one in cases
            ],
            axis=-1,
        )
