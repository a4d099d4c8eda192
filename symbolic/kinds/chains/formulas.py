"""A chain's measures as exact rational functions. Those by state are lists; an infinite time is None."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, cached_property

import numpy as np

from ... import limits
from ...inputs.numbers import Array
from .chain import SEMI_MARKOV, MarkovChain
from .classes import Moves
from .quotients import Quotient
from .systems import Systems, Vector, too_large

Weights = Iterable[tuple[int, Quotient]]


class Formulas:
    def __init__(self, chain: MarkovChain, work: float = limits.POLYNOMIAL_WORK):
        self.chain, self.systems = chain, Systems(chain, work)
        self.field, rates = self.systems.field, self.systems.rates
        pairs = zip(chain.sources.tolist(), chain.targets.tolist(), strict=True)
        self.moves = Moves.of(chain, np.array([j in rates[i] for i, j in pairs], bool))
        self._start, self._all = chain.position[chain.start], range(len(chain.states))
        self._balanced, self.transform = cache(self._balance), cache(self._transform)
        timed = {state: self.field.of(chain.symbol("ET", state)) for state in chain.timed}
        # The time of a step, or of a unit of time.
        self._stay = [timed.get(state, self.field.one) for state in chain.states]

    def _balance(self, first: int) -> Vector:
        """The stationary vector of one closed class."""
        others = self.moves.class_of == first
        others[first] = False
        solved = self.systems.sojourns(others, self.systems.rates[first])
        tops = {**solved.tops, first: solved.bottom}
        return Vector(tops, sum(tops.values()))

    def _each(self, vector: Vector, entry: Callable[[int], Quotient | None]) -> list:
        size = sum(len(top) + len(vector.bottom) for top in vector.tops.values())
        if size > limits.POLYNOMIAL_TERMS:
            raise too_large(self.chain)
        return [entry(k) for k in self._all]

    @cached_property
    def stationary(self) -> list[Quotient]:
        self.moves.refuse_several_classes()
        vector = self._balanced(int(self.moves.classes[0]))
        return self._each(vector, vector.__getitem__)

    @cached_property
    def _ends(self) -> dict[int, Quotient]:
        """The chance of each closed class that the start leads to."""
        moves = self.moves
        if len(moves.ends) == 1:
            return {int(moves.ends[0]): self.field.one}
        passing = moves.reached_from(moves.start) & (moves.class_of < 0)
        times = self.systems.sojourns(passing, {self._start: self.field.one})
        return {first: times.dot(self._flow_into(moves.class_of == first)) for first in moves.ends.tolist()}

    def _flow_into(self, states: Array) -> Weights:
        rows = self.systems.rates
        return [
            (i, self.field.total(rate for j, rate in rows[i].items() if states[j]))
            for i in np.flatnonzero(~states).tolist()
        ]

    def long_run(self, weights: Weights) -> Quotient:
        """The rate per unit time of what each step in a state, or each unit of time in it, yields."""
        weights = list(weights)
        return self.field.total(
            chance * (self._balanced(first).weighted(weights) / self._period(first))
            for first, chance in self._ends.items()
        )

    def _period(self, first: int) -> Quotient:
        vector = self._balanced(first)
        return vector.weighted(enumerate(self._stay)) if self.chain.timed else self.field.whole(vector.bottom)

    def _share(self, states: Array) -> Quotient:
        return self.long_run((k, self._stay[k]) for k in np.flatnonzero(states).tolist())

    @cached_property
    def time_shares(self) -> list[Quotient]:
        if self.chain.kind != SEMI_MARKOV and len(self.moves.classes) == 1:
            return self.stationary
        vector = self._balanced(next(iter(self._ends)))
        return self._each(vector, lambda k: self.long_run([(k, self._stay[k])]))

    @cached_property
    def availability(self) -> Quotient:
        return self._share(self.chain.is_up)

    @cached_property
    def unavailability(self) -> Quotient:
        return -self.availability + 1

    @cached_property
    def failure_frequency(self) -> Quotient:
        return self.long_run(self._flow_into(~self.chain.is_up))

    @cached_property
    def mean_up_time(self) -> Quotient:
        self.moves.refuse_without_cycles()
        return self.availability / self.failure_frequency

    @cached_property
    def mean_down_time(self) -> Quotient:
        self.moves.refuse_without_cycles()
        return self.unavailability / self.failure_frequency

    def hitting_time(self, targets: Array, wanted: Array) -> list[Quotient | None]:
        """Right for the wanted states only."""
        sure = self.moves.sure_to_reach(targets)
        inside = self.moves.stopped_in(targets).reached_from(wanted & sure) & ~targets
        times = self.systems.totals(inside, dict(enumerate(self._stay)), wanted)
        return self._each(times, lambda k: times[k] if sure[k] else None)

    def hitting_probability(self, targets: Array) -> list[Quotient]:
        inside = self.moves.reaching(targets) & ~targets
        chances = self.systems.totals(inside, dict(self._flow_into(targets)), inside)
        return self._each(chances, lambda k: self.field.one if targets[k] else chances[k])

    @cached_property
    def mttf(self) -> Quotient | None:
        return self.hitting_time(~self.chain.is_up, self.moves.start)[self._start]

    @cached_property
    def hitting_times(self) -> list[Quotient | None]:
        return self.hitting_time(~self.chain.is_up, self.chain.is_up)

    @cached_property
    def absorption(self) -> dict[str, Quotient]:
        self.moves.refuse_irreducible()
        firsts = self.moves.classes.tolist()
        return {self.moves.class_name(first): self._ends.get(first, self.field.zero) for first in firsts}

    @cached_property
    def absorption_time(self) -> Quotient | None:
        self.moves.refuse_irreducible()
        return self.hitting_time(self.moves.class_of >= 0, self.moves.start)[self._start]

    def _transform(self, start: int, until_failure: bool) -> Vector:
        """The row of (s - Q)⁻¹, where Q is P - 1 in discrete time."""
        self.chain.refuse_transient()
        moves = self.moves.stopped_in(~self.chain.is_up) if until_failure else self.moves
        inside = moves.reached_from(np.arange(len(self._all)) == start)
        inside &= self.chain.is_up if until_failure else True
        return self.systems.sojourns(
            inside, {start: self.field.one}, self.field.of(self.chain.transform_variable)
        )

    def resolvent(self, until_failure: bool) -> Quotient:
        """The transform of R, or of A."""
        up = np.flatnonzero(self.chain.is_up).tolist()
        return self.transform(self._start, until_failure).dot((k, self.field.one) for k in up)
