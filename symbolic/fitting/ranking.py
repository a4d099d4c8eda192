"""The families in the order of their fit, and what a user must know before trusting the first."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..lifetimes.families import FAMILIES
from .likelihood import FamilyFit, fit_family
from .lives import Lives

_FEW = 10


def ranked(lives: Lives, families: Sequence[str]) -> tuple[list[FamilyFit], list[str]]:
    """By AIC, with notes. A fit without a peak comes after those that have one."""
    if not lives.failures:
        raise InputError("no unit has failed, so no lifetime can be fitted")
    notes, names = [], list(families or FAMILIES)
    failures = lives.time[lives.failed]
    # A spike at the one age of failure would have an infinite likelihood.
    if np.ptp(failures) == 0 and (lives.failures < 2 or failures[0] == lives.time.max()):
        names = [name for name in names if not FAMILIES[name]._shapes]
        said = "too few failures: a shape needs at least two, at different ages"
        if not names:
            raise InputError(said)
        notes.append(f"{said}, so only the exponential is fitted")
    elif lives.failures < _FEW:
        notes.append(
            f"too few failures: with only {lives.failures:g}, the ranking means little and the intervals "
            "are rough"
        )
    fits = sorted(
        (fit_family(name, lives) for name in names), key=lambda fit: (fit.intervals is None, fit.aic)
    )
    for fit in (fit for fit in fits if fit.intervals is None):
        notes.append(
            f"the {fit.family} likelihood has no clear peak for these records, so its parameters are not "
            "determined"
        )
    if close := [fit.family for fit in fits[1:] if fit.intervals and fit.aic < fits[0].aic + 2]:
        notes.append(f"the records hardly tell the {fits[0].family} from: {', '.join(close)}")
    shaped = next((fit for fit in fits if fit.family in ("weibull", "gamma") and fit.intervals), None)
    if shaped and shaped.intervals and (bounds := shaped.intervals["shape"])[0] <= 1:
        which = f"the interval of the {shaped.family} shape, {bounds[0]:.3g} to {bounds[1]:.3g},"
        notes.append(
            f"{which} includes 1: the records do not show wear, so planned replacement may gain nothing"
            if bounds[1] >= 1
            else f"{which} lies below 1: old units fail less often, so planned replacement does not pay"
        )
    return fits, notes
