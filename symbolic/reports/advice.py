"""An optimum as a user would say it: the age, the gain, and how exactly the age must be kept."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..inputs.numbers import Array
from ..models.bootstrap import resampled_optima
from ..models.kind import Kind
from ..models.records import Example, Record
from ..numerics.nearly_best import nearly_best
from ..numerics.optimum import Optimum
from ..numerics.problem import Problem
from .document import figure

# The headings of an optimum's numbers.
OPTIMUM = ("x^*", "g(x^*)", r"g(\infty)")


@np.errstate(all="ignore")
def gain_percent(best: Optimum) -> Array:
    """Of the size of g without replacement; not a number where that is 0 or infinite."""
    size = np.abs(best.g_never)
    return np.where((size > 0) & np.isfinite(size), np.divide(100 * best.gain, size), np.nan)[()]


def _rounded(value: float, digits: int = 4) -> str:
    """Without an exponent, for ages as people have them."""
    return figure(float(f"{value:.{digits}g}"), 9)


def _gain(best: Optimum, criterion: str) -> str:
    share = float(gain_percent(best))
    if not math.isfinite(best.g):
        return "That has no finite value, which points to a cost with the wrong sign or a missing duration."
    if math.isinf(best.g_never):
        return "Without replacement the cost per unit time grows without bound."
    amount = "less than 0.001%" if share < 0.001 else f"{figure(share, 3)}%"
    if criterion == "cost" and best.g >= 0:
        return f"That costs {amount} less than never replacing."
    return "" if math.isnan(share) else f"That is {amount} better than never replacing."


def _range(ages: tuple[float, float] | None, noun: str) -> str:
    if ages is None:
        return ""
    low, high = map(_rounded, ages)
    said = {
        (True, True): f" from {low} to {high}",
        (True, False): f" from {low} on",
        (False, True): f" up to {high}",
        (False, False): "",
    }[ages[0] > 0, ages[1] < math.inf]
    return f"Any {noun}{said} is within 1% of the best."


def advice(problem: Problem, best: Optimum) -> Record:
    """For single numbers."""
    typical = float(problem.renewing_lifetimes()[0]._age_at(np.array(0.1)))
    ages = None if best.kind == "indifferent" else nearly_best(problem.curves().g, best, typical)
    when = "at age" if problem.noun == "age" else "every"
    first = {
        "interior": f"Replace {when} {_rounded(best.x)}.",
        "immediately": "Replace at once.",
        "never": f"Never replace as planned: no {problem.noun} does better.",
        "indifferent": f"Every {problem.noun} is as good as never replacing.",
    }[best.kind]
    said = [first, _gain(best, problem.criterion) * math.isfinite(best.x), _range(ages, problem.noun)]
    record: Record = {"gain_percent": float(gain_percent(best)), "nearly_best": ages}
    if problem.discount:
        record |= {"discount": float(problem.discount), "total": best.g / float(problem.discount)}
        what = problem.criterion.replace("availability", "time in operation")
        said.append(f"The expected discounted {what} is {_rounded(record['total'], 6)}.")
    return record | {"words": " ".join(filter(None, said)), "notes": problem.notes()}


def in_words(record: Mapping[str, Any]) -> str:
    """With its notes and warnings."""
    notes = (*record["notes"], *record.get("warnings", ()))
    return " ".join([record["words"], *(f"Note: {note}." for note in notes)])


def with_interval(record: Record, kind: Kind, example: Example) -> Record:
    """For a fitted example, the record gains the central 95% of its resampled optima."""
    if not example.resamples:
        return record
    optima = resampled_optima(kind, example)
    if isinstance(optima, str):
        return record | {
            "notes": [*record["notes"], f"{optima} is not as fitted, so the optimum has no interval"]
        }

    def central(values: Array) -> tuple[float, float]:
        ordered = np.sort(values)
        skipped = max(round(0.025 * (len(ordered) + 1)) - 1, 0)
        return float(ordered[skipped]), float(ordered[-1 - skipped])

    found = {
        "x": central(optima.x),
        "gain": central(optima.gain),
        "gain_percent": central(gain_percent(optima)),
    }
    ages = " to ".join("never" if math.isinf(age) else _rounded(age, 3) for age in found["x"])
    said = (
        f"Allowing for the fit, the 95% interval of the optimum is {ages.replace('never to never', 'never')}"
    )
    if math.isfinite(sum(found["gain_percent"])):
        said += f", and that of the gain {' to '.join(f'{figure(one, 3)}%' for one in found['gain_percent'])}"
    return record | {"interval": found | {"resamples": len(optima.x)}, "words": f"{record['words']} {said}."}
