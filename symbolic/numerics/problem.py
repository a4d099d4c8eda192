"""The choice of a replacement age, as the core sees it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..lifetimes.lifetime import Lifetime
from .certify import Certificate
from .curves import Curves
from .optimum import Optimum
from .simulation import Cycles, Estimate, Progress, estimate


@dataclass(frozen=True)
class Sensitivity:
    """The derivatives of x* and of g(x*) with respect to one parameter."""

    x: Any
    g: Any


class Problem:
    """A model with numbers and a lifetime. `sign` is -1 for a cost, and `shape` that of its arrays."""

    sign: int
    shape: tuple[int, ...]
    criterion: str = "cost"
    # What x is: an age, or a period.
    noun: str = "age"
    # The rate at which what comes later is worth less. g is then this rate times the discounted total.
    discount: Any = 0

    def optimize(self) -> Optimum:
        raise NotImplementedError

    def curves(self, backend: str = "numpy") -> Curves:
        raise NotImplementedError

    def certify(self, digits: int) -> Certificate:
        raise NotImplementedError

    def sensitivities(self) -> dict[str, Sensitivity]:
        raise NotImplementedError

    def cycles(self, age: float) -> Cycles:
        """The process itself, replaced at this age."""
        raise NotImplementedError

    def renewing_lifetimes(self) -> list[Lifetime]:
        """The lifetimes that set the scale of the ages."""
        raise NotImplementedError

    def approximation(self) -> Problem | None:
        """A rougher criterion that is reported beside this one."""
        return None

    def slopes(self) -> dict[str, float]:
        """α, β and γ, where they are reported."""
        return {}

    def slips(self) -> list[str]:
        """What in the values is probably not meant, and what to change."""
        return []

    def notes(self) -> list[str]:
        """How the lifetime differs from what the user wrote."""
        return []

    def simulate(self, age: float, cycles: int, seed: int, progress: Progress | None = None) -> Estimate:
        if self.shape:
            raise InputError("a simulation takes single numbers, not arrays")
        if math.isnan(age) or age < 0:
            raise InputError(f"the replacement age is {age}, but cannot be negative")
        return estimate(self.cycles(float(age)), cycles, seed, progress)
