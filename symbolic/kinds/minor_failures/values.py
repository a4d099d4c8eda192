"""A unit with minor failures, repaired minimally at once, and a major failure that ends its life."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError, located
from ...inputs.numbers import Value, number, require
from ...inputs.spellings import Spellings
from ...lifetimes.custom import FormulaLifetime, as_lifetime, of_age, rate_of, varies, vectorised
from ...lifetimes.lifetime import Lifetime

SPELLINGS = Spellings({name: [] for name in ("p", "C_m", "C_pm", "t_m", "P_r", "n")} | {"lambda_0": ["λ_0"]})
# These may be functions of age, or for lambda_0 of the time of the last maintenance.
FUNCTIONS = ("p", "C_m", "lambda_0")


def read_minor_values(given: Mapping[Any, Any]) -> dict[str, Value]:
    values = {}
    for name, value in SPELLINGS.canonical(given).items():
        with located(name):
            if varies(value) and name not in FUNCTIONS:
                raise InputError("is a number; only p, C_m and lambda_0 may depend on age")
            values[name] = of_age(value) if varies(value) else number(value)
    return values


def complete_minor_values(given: Mapping[Any, Any], criterion: str) -> dict[str, Value]:
    values = read_minor_values(given)
    if criterion == "mission":
        values = read_minor_values({"p": 1, "lambda_0": 0}) | values
    missing = [
        name for name in (("t_m",) if criterion == "mission" else ("p", "C_m", "C_pm")) if name not in values
    ]
    if missing:
        raise InputError(f"missing value{'s' * (len(missing) > 1)} for {', '.join(missing)}")
    for name, value in values.items():
        if not varies(value):
            require(
                value > 0 if name in ("t_m", "P_r") else value >= 0,
                value,
                f"{name} is {{}}, which is too small",
            )
            if name in ("p", "P_r"):
                require(value <= 1, value, f"{name} is {{}}, but a probability lies between 0 and 1")
            if name == "n":
                require(value % 1 == 0, value, "n is {}, but counts maintenances")
    return values


def proper_lifetime(given: Any) -> Lifetime:
    if not (lifetime := as_lifetime(given))._is_proper:
        raise InputError("a model of minor failures needs units that all work at first and fail in the end")
    return lifetime


def major_lifetime(lifetime: Lifetime, values: Mapping[str, Value]) -> Lifetime:
    """The time to the major failure, whose rate is p(t) λ(t)."""
    p = values["p"]
    if not varies(p):
        if np.any(p == 0):
            raise InputError("p is 0, so there is no major failure")
        return lifetime._thinned(p)
    cumulative = lifetime._formula()
    if cumulative is None:
        raise InputError("an age-dependent p needs a built-in lifetime or one given by a formula")
    with located("the time to a major failure"):
        major = FormulaLifetime(hazard=p * rate_of(cumulative))
    # A formula such as a + b t may pass 1 at ages that no unit reaches.
    ages = major._ages[major.cumulative_hazard(major._ages) < 25]
    chance = vectorised(p)(ages)
    if np.any(chance > 1):
        raise InputError(
            f"p exceeds 1 from age {ages[chance > 1][0]:.4g}, but is a probability; try min(1, ...)"
        )
    return major
