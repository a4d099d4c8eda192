"""How far the optimum of a fitted example may be off."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..lifetimes.lifetime import Lifetime
from ..numerics.optimum import Optimum
from .kind import Kind
from .records import Example


def resampled_optima(kind: Kind, example: Example) -> Optimum | str:
    """The optimum at each resample; or the name of a number that is no longer the one fitted."""
    life = example.lifetime
    own = life.parameters if isinstance(life, Lifetime) else {}
    for name, (centre, *_) in example.resamples.items():
        if {**example.values, **own}.get(name) != centre:
            return name
    drawn = {name: np.array(some[1:], float) for name, some in example.resamples.items()}
    lifetime = (
        life._with(**{k: v for k, v in drawn.items() if k in own}) if isinstance(life, Lifetime) else life
    )
    values = {**example.values, **{k: v for k, v in drawn.items() if k not in own}}
    return kind.problem(replace(example, lifetime=lifetime, values=values)).optimize()
