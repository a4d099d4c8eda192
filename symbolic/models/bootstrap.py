"""How far the optimum of a fitted example may be off."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..fitting.likelihood import parameter_names
from ..lifetimes.families import FAMILIES
from ..numerics.optimum import Optimum, joined
from .kind import Kind
from .records import Example


def resampled_optima(kind: Kind, example: Example) -> Optimum | str:
    """The optimum at each resample; or the name of a number that is no longer the one fitted."""
    numbers = dict(example.resamples)
    first, *families = numbers.pop("family")
    of_lifetimes = {name for family in (first, *families) for name in parameter_names(family)}
    life, own = example.lifetime, {name: numbers[name][0] for name in parameter_names(first)}
    if type(life) is not FAMILIES[first] or getattr(life, "parameters", None) != own:
        return "the lifetime"
    values = {name: some for name, some in numbers.items() if name not in of_lifetimes}
    for name in (name for name, some in values.items() if example.values.get(name) != some[0]):
        return name

    def optima(family: str) -> Optimum:
        drawn = {
            name: np.array(some[1:], float)[np.equal(families, family)] for name, some in numbers.items()
        }
        lifetime = FAMILIES[family]._of({name: drawn[name] for name in parameter_names(family)})
        changed = {**example.values, **{name: drawn[name] for name in values}}
        return kind.problem(replace(example, lifetime=lifetime, values=changed)).optimize()

    return joined([optima(family) for family in dict.fromkeys(families)])
