"""Fitted families as a table, and drawn over the Kaplan–Meier curve."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..fitting.likelihood import FamilyFit
from ..fitting.lives import Lives
from .charts import Chart, Series
from .document import figure

HEADER = ["family", "parameters, with 95% intervals", "log-likelihood", "AIC", "ΔAIC"]
_MOST_STEPS = 1000


def fit_rows(fits: Sequence[FamilyFit]) -> list[list[str]]:
    def parameter(fit: FamilyFit, name: str) -> str:
        ends = (
            " to ".join(figure(end, 4) for end in fit.intervals[name]) if fit.intervals else "not determined"
        )
        return f"{name} {figure(fit.parameters[name], 5)} ({ends})"

    return [
        [
            fit.family,
            ", ".join(parameter(fit, name) for name in fit.parameters),
            *(
                f"{value:.2f}".replace("-", "−")
                for value in (fit.log_likelihood, fit.aic, fit.aic - fits[0].aic)
            ),
        ]
        for fit in fits
    ]


def fit_chart(fits: Sequence[FamilyFit], lives: Lives, unit: str | None) -> Chart:
    """Kaplan–Meier sees nothing before the first entry, so the fits are drawn from there too."""
    ages, survival = lives.kaplan_meier()
    kept = np.unique(np.linspace(0, len(ages) - 1, _MOST_STEPS).astype(int))
    first, last = float(lives.entry.min()), float(lives.time.max())
    steps = np.r_[first, np.repeat(ages[kept], 2), last], np.repeat(np.r_[1, survival[kept]], 2)
    series, grid = [Series("Kaplan–Meier", *steps, -1)], np.linspace(first, last, 200)
    for k, fit in enumerate(one for one in fits if one.intervals or one is fits[0]):
        worn = fit.lifetime.cumulative_hazard(grid)
        series.append(Series(fit.family, grid, np.exp(worn[0] - worn), k, "dashed" if k else "solid"))
    low = min(float(survival[-1]), float(series[1].y[-1]))
    label = "share that still works" + f", of those that reached {figure(first, 4)}" * (first > 0)
    return Chart(
        f"age in {unit}" if unit else "age",
        label,
        tuple(series),
        (0, last),
        (max(low - 0.1 * (1 - low), 0), 1 + 0.03 * (1 - low)),
    )
