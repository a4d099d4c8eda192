"""One call for each named policy. Every number may be an array."""

from __future__ import annotations

from typing import Any

from ...inputs.spellings import choice
from ...models.records import DISCOUNT, SOJOURNS
from ...reports.shown import Optimum
from .problem import NamedPolicy
from .rules import AGE, BLOCK, PERIODIC


def age_replacement(
    lifetime: Any,
    c_p: Any = None,
    c_f: Any = None,
    *,
    T_p: Any = 0,
    T_f: Any = 0,
    discount: Any = 0,
    criterion: str = "cost",
    sojourns: str = SOJOURNS[0],
) -> Optimum:
    """The best age at which to replace, at the cost c_p, a unit whose failure costs c_f.

    T_p and T_f are how long each replacement takes. The criterion `availability` needs those, and no costs.
    """
    given = {"c_p": c_p, "c_f": c_f, "T_p": T_p, "T_f": T_f, DISCOUNT: discount}
    values = {name: value for name, value in given.items() if value is not None}
    criterion = choice("criterion", criterion, ("cost", "availability", "profit"))
    return Optimum._solving(
        NamedPolicy(AGE, lifetime, values, criterion, choice("law of the sojourns", sojourns, SOJOURNS))
    )


def block_replacement(lifetime: Any, c_p: Any, c_f: Any, *, discount: Any = 0) -> Optimum:
    """The best period at which to replace whatever the age, at the cost c_p, if a failure costs c_f."""
    return Optimum._solving(
        NamedPolicy(BLOCK, lifetime, {"c_p": c_p, "c_f": c_f, DISCOUNT: discount}, "cost")
    )


def periodic_replacement(lifetime: Any, c_p: Any, c_m: Any, *, discount: Any = 0) -> Optimum:
    """The best period at which to replace, at the cost c_p, if a minimal repair costs c_m."""
    return Optimum._solving(
        NamedPolicy(PERIODIC, lifetime, {"c_p": c_p, "c_m": c_m, DISCOUNT: discount}, "cost")
    )
