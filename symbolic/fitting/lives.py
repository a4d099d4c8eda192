"""Observed lifetimes, with censoring and late entry."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs.numbers import Array


@dataclass(frozen=True)
class Lives:
    """Each record was watched from the age `entry` to the age `time`, and stands for `weight` units."""

    time: Array
    failed: Array
    entry: Array
    weight: Array

    def __getitem__(self, which: Array) -> Lives:
        return Lives(self.time[which], self.failed[which], self.entry[which], self.weight[which])

    @property
    def failures(self) -> float:
        return float(self.weight[self.failed].sum())

    def kaplan_meier(self) -> tuple[Array, Array]:
        """The ages of the failures, and the estimate of R just after each."""
        ages, which = np.unique(self.time[self.failed], return_inverse=True)

        def before(ends: Array) -> Array:
            order = np.argsort(ends)
            return np.r_[0, np.cumsum(self.weight[order])][np.searchsorted(ends[order], ages)]

        at_risk = before(self.entry) - before(self.time)
        return ages, np.cumprod(1 - np.bincount(which, self.weight[self.failed]) / at_risk)
