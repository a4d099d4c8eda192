"""What records say of a model: the lifetime, and from a log each p_ij and ET_i."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..inputs.numbers import Array
from .likelihood import FamilyFit, drawn, refitted
from .lives import Lives
from .log import OPEN, Stays

# Families within this much AIC of the best may be the true one.
_RIVALS = 10
# With more failures the likelihood is as good as normal, and refitting would be slow.
_MANY = 1500
# A probability is ("p", i, j), and a mean time ("ET", i).
Values = dict[tuple[str, ...], float]


@dataclass(frozen=True)
class Log:
    """`keeps_age` are the states whose return to operation leaves the age as it was."""

    stays: Stays
    operating: str
    preventive: str | None
    keeps_age: Sequence[str]

    def _code(self, state: str | None) -> int:
        return OPEN if state is None else self.stays.states.index(state)

    @property
    def is_spell(self) -> Array:
        return self.stays.state == self._code(self.operating)

    @property
    def is_ended(self) -> Array:
        """A spell of operation that ends as planned is censored, like an open stay."""
        is_planned = self.is_spell & (self.stays.following == self._code(self.preventive))
        return (self.stays.following != OPEN) & ~is_planned

    @property
    def failures(self) -> list[str]:
        """The states in which a spell ends as a failure."""
        return [self.stays.states[k] for k in np.unique(self.stays.following[self.is_spell & self.is_ended])]

    def lives(self, place: Callable[[int], str]) -> Lives:
        """One for each spell of operation."""
        stays, is_spell = self.stays, self.is_spell
        entry, keeping = np.zeros(len(is_spell)), set(map(self._code, self.keeps_age))
        age, is_planned, planned = 0.0, False, self._code(self.preventive)
        for k in range(len(is_spell)) if keeping else ():
            if is_spell[k]:
                is_kept = (
                    k and stays.following[k - 1] != OPEN and stays.state[k - 1] in keeping and not is_planned
                )
                entry[k] = age if is_kept else 0
                age, is_planned = entry[k] + stays.length[k], stays.following[k] == planned
            if stays.following[k] == OPEN:
                age = 0.0
        for k in np.flatnonzero(is_spell & self.is_ended & (stays.length == 0))[:1]:
            raise InputError(
                f"{place(stays.row[k])}: the unit fails at the moment it starts; a failure needs an age"
            )
        return Lives(entry + stays.length, self.is_ended, entry, np.ones(len(entry)))[is_spell]

    def values(self, weight: Array) -> Values:
        """A mean time is all the time in a state over the stays that ended, so an open stay counts too."""
        stays, ended, n = self.stays, self.is_ended, len(self.stays.states)
        edges, which = np.unique((stays.state * n + stays.following)[ended], return_inverse=True)
        moves, exits = np.bincount(which, weight[ended]), np.bincount(stays.state[ended], weight[ended], n)
        times, names = np.bincount(stays.state, weight * stays.length, n), stays.states
        found: Values = {
            ("p", names[edge // n], names[edge % n]): float(count / exits[edge // n])
            for edge, count in zip(edges, moves, strict=True)
        }
        timed = (k for k in np.flatnonzero(exits) if names[k] != self.operating)
        return found | {("ET", names[k]): float(times[k] / exits[k]) for k in timed}


def resamples(
    fits: Sequence[FamilyFit], lives: Lives, log: Log | None, count: int, seed: int
) -> list[tuple[FamilyFit, Values]]:
    """The bootstrap with random weights (Xu and others 2020), which loses no rare event.

    The family is chosen anew each time, so that the doubt about it counts too.
    """
    rng, found = np.random.default_rng(seed), []
    rivals = [one for one in fits if one is fits[0] or (one.intervals and one.aic < fits[0].aic + _RIVALS)]
    is_large = lives.failures > _MANY and fits[0].intervals
    odds = np.exp([(fits[0].aic - one.aic) / 2 for one in rivals])
    for _ in range(count):
        weight: Array = rng.exponential(size=len(log.stays.state)) if log else rng.gamma(lives.weight)
        if is_large:
            best = drawn(rivals[rng.choice(len(rivals), p=odds / odds.sum())], rng)
        else:
            weighed = replace(lives, weight=weight[log.is_spell] if log else weight)[lives.time > lives.entry]
            best = min((refitted(one, weighed) for one in rivals), key=lambda one: one.aic)
        found.append((best, log.values(weight) if log else {}))
    return found
