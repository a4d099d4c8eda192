"""Sensitivities from optima at nearby values, where h has no exact formula or the optimum sits on a kink."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ..errors import InputError
from .optimum import Optimum
from .problem import Sensitivity

_STEP = Fraction(1, 10**4)
# Steps from the centre, with their weights: both ways, or one way from a bound.
_RULES = ({-1: -0.5, 1: 0.5}, {0: -1.5, 1: 2, 2: -0.5}, {0: 1.5, -1: -2, -2: 0.5})


def by_differences(
    best: Optimum, solve: Callable[[Fraction], Optimum], centre: Fraction, size: float
) -> Sensitivity | None:
    """`size` is a typical value, for a parameter that is 0. None if the parameter can move neither way."""
    step = _STEP * (abs(centre) or Fraction(f"{size:.3g}") / 100)
    for rule in _RULES:
        with suppress(InputError):
            nearby = [solve(centre + k * step) if k else best for k in rule]
            if all(one.kind == best.kind and np.isfinite(one.g) for one in nearby):
                ages = [one.x if best.kind == "interior" else 0 for one in nearby]
                slopes = np.array([ages, [one.g for one in nearby]]) @ [*rule.values()] / float(step)
                return Sensitivity(float(slopes[0]) + 0.0, float(slopes[1]) + 0.0)
    return None
