"""A chain's linear systems, solved exactly. D holds each state's total rate, and Q the rates of the moves."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ... import limits
from ...errors import TooLarge
from ...inputs.numbers import Array
from ...numerics.balls import Polynomial
from ..fraction_free import Row, bareiss, by_minors
from .chain import MarkovChain
from .entries import expression
from .quotients import Field, Quotient

# With more letters than this, products of long polynomials are what costs.
_FEW_LETTERS = 3


def too_large(chain: MarkovChain) -> TooLarge:
    return TooLarge(
        f"the formula is too large for this chain of {len(chain.states)} states; `evaluate` gives numbers"
    )


@dataclass(frozen=True)
class Vector:
    """Entries by state, over one denominator."""

    tops: Mapping[int, Polynomial]
    bottom: Polynomial

    def __getitem__(self, state: int) -> Quotient:
        return Quotient.of(self.tops.get(state, self.bottom * 0), self.bottom)

    def dot(self, weights: Iterable[tuple[int, Quotient]]) -> Quotient:
        top = self.weighted(weights)
        return Quotient.of(top.top, top.bottom * self.bottom)

    def weighted(self, weights: Iterable[tuple[int, Quotient]]) -> Quotient:
        """The sum of the numerators, each with its weight."""
        one = self.bottom * 0 + 1
        parts = (Quotient(self.tops[k], one) * weight for k, weight in weights if k in self.tops)
        return sum(parts, Quotient(one * 0, one))


def _lcm(parts: Iterable[Quotient]) -> Polynomial:
    return reduce(lambda a, b: a * (b / a.gcd(b)), (part.bottom for part in parts))


class Systems:
    def __init__(self, chain: MarkovChain, work: float):
        """`work` is the most products of terms for one solve."""
        if len(chain.states) > limits.EXACT_CHAIN_STATES:
            raise too_large(chain)
        self.chain, self._most_work, self._work = chain, work, 0
        entries = [expression(entry).xreplace(chain.ties) for entry in chain.entries]
        times = [chain.symbol("ET", state) for state in chain.timed]
        self.field = Field([*entries, *times, chain.transform_variable], chain.ties)
        self.rates: list[dict[int, Quotient]] = [{} for _ in chain.states]
        for i, j, entry in zip(chain.sources.tolist(), chain.targets.tolist(), entries, strict=True):
            if i != j and (rate := self.field.of(entry)):
                self.rates[i][j] = rate
        self.leaving = [self.field.total(row.values()) for row in self.rates]

    def _times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        self._work += len(a) * len(b) + 200
        if self._work > self._most_work or max(len(a), len(b)) > limits.POLYNOMIAL_TERMS:
            raise too_large(self.chain)
        return a * b

    def _matrix(self, inside: Sequence[int], shift: Quotient | None) -> list[dict[int, Quotient]]:
        place = {state: k for k, state in enumerate(inside)}
        return [
            {place[j]: -rate for j, rate in self.rates[i].items() if j in place}
            | {k: self.leaving[i] + (shift or 0)}
            for k, i in enumerate(inside)
        ]

    def _solve(self, rows: list[Row], wanted: Collection[int]) -> tuple[Polynomial, Row]:
        self._work = 0
        if len(self.field.generators) > _FEW_LETTERS and (found := by_minors(rows, wanted, self._times)):
            return found
        determinant, solved = bareiss(rows, 1, self._times)
        return determinant, {k: solved[k][0] for k in wanted}

    def totals(self, states: Array, gains: Mapping[int, Quotient], wanted: Array) -> Vector:
        """The solution of (D - Q) y = gains on these states: what is gained until the chain leaves them."""
        inside = np.flatnonzero(states).tolist()
        if not inside:
            return Vector({}, self.field.one.top)
        rows = []
        for state, row in zip(inside, self._matrix(inside, None), strict=True):
            row |= {len(inside): gains[state]} if gains.get(state) else {}
            scale = _lcm(row.values())
            rows.append({j: entry.top * (scale / entry.bottom) for j, entry in row.items()})
        determinant, solved = self._solve(rows, np.flatnonzero(wanted[states]).tolist())
        return Vector({inside[k]: top for k, top in solved.items()}, determinant)

    def sojourns(self, states: Array, start: Mapping[int, Quotient], shift: Quotient | None = None) -> Vector:
        """The solution of x (shift + D - Q) = start on these states: the time spent in each."""
        inside = np.flatnonzero(states).tolist()
        if not inside:
            return Vector({}, self.field.one.top)
        columns: list[Row] = [{} for _ in inside]
        entering = {k: start[state] for k, state in enumerate(inside) if state in start}
        scales = []
        for i, row in enumerate([*self._matrix(inside, shift), entering]):
            scales.append(_lcm([self.field.one, *row.values()]))
            for j, entry in row.items():
                columns[j][i] = entry.top * (scales[i] / entry.bottom)
        determinant, solved = self._solve(columns, range(len(inside)))
        return Vector({inside[k]: top * scales[k] for k, top in solved.items()}, determinant * scales[-1])
