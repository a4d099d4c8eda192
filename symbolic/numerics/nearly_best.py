"""The ages around an optimum that are nearly as good."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..inputs.numbers import Array
from .optimum import Optimum

_SHARE = 0.01
_OUTWARDS = np.r_[np.linspace(0, 1, 60), np.geomspace(1.02, 60, 68)]


@np.errstate(all="ignore")
def nearly_best(g: Callable[[Array], Array], best: Optimum, typical: float) -> tuple[float, float] | None:
    """The unbroken range within 1% of the best value. None where that is 0 or infinite."""
    if not 0 < abs(best.g) < np.inf:
        return None

    def is_near(ages: Array) -> Array:
        return np.abs(g(ages) - best.g) <= _SHARE * abs(best.g)

    def edge(ages: Array, beyond: float) -> float:
        """The last of `ages` before g strays, refined; `beyond` if it never does."""
        for _ in range(5):
            if (near := is_near(ages)).all():
                return beyond
            k = max(int(np.argmin(near)), 1)
            beyond = float(ages[k - 1])
            ages = np.geomspace(ages[k - 1], ages[k], 100)
        return beyond

    if best.kind == "interior":
        return edge(best.x * np.exp(-_OUTWARDS), 0.0), edge(best.x * np.exp(_OUTWARDS), np.inf)
    ages = typical * np.exp(np.r_[-_OUTWARDS[:0:-1], _OUTWARDS])
    if best.kind == "immediately":
        return (0.0, edge(ages, np.inf)) if is_near(ages[:1]).all() else None
    return (edge(ages[::-1], 0.0), np.inf) if is_near(ages[-1:]).all() else None
