"""A lifetime from the user's own functions, which must be tried before they are trusted."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..errors import InputError
from ..inputs.numbers import Array
from .lifetime import REACH, Lifetime

ALL_AGES = np.exp(np.linspace(-REACH, REACH, 1841))


class Checked(Lifetime):
    @cached_property
    def _span(self) -> tuple[float, float]:
        """Up to the last age at which the formulas still give numbers."""

        def usable(age: Array) -> Array:
            rate, cumulative = self.hazard(age), self.cumulative_hazard(age)
            return (rate >= 0) & (rate < 1e200) & (cumulative > -1e-9) & (cumulative < self._deepest)

        good = usable(ALL_AGES)
        if not good.any():
            raise InputError("this is no lifetime: its failure rate is nowhere a number of at least 0")
        first = int(np.argmax(good))
        if good[first:].all():
            return float(ALL_AGES[first]), float(ALL_AGES[-1])
        last = first + int(np.argmin(good[first:]))
        low, high = ALL_AGES[last - 1], ALL_AGES[last]
        for _ in range(55):
            middle = (low + high) / 2
            low, high = (middle, high) if usable(middle) else (low, middle)
        return float(ALL_AGES[first]), float(low)

    _deepest = 1e200

    def _validate(self, end: float = np.inf) -> None:
        """`end` is the last age, where that is known."""
        first, last = self._span
        is_spent = self.cumulative_hazard(last) >= 14 or last > end * (1 - 1e-12)
        if abs(self.cumulative_hazard(first)) > 1e-9:
            raise InputError(
                f"a survival function starts at R(0) = 1, not at {float(self.survival(first)):.6g}"
            )
        wrong = ~(self.hazard(self._ages) >= 0)
        if wrong.any() or (last < ALL_AGES[-1] and not is_spent):
            age = self._ages[wrong][0] if wrong.any() else last
            raise InputError(f"the failure rate is negative or undefined from age {age:.6g}")
        # A tail such as that of t^-0.02 is still falling where floats end.
        if not is_spent and not last * self.hazard(last) > 1e-3:
            raise InputError(
                f"a survival function falls to 0, not to {float(self.survival(last)):.6g}; "
                "give a share that never fails as never_fails"
            )
