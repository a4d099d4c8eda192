"""The data of each chart. Matplotlib and pgfplots both draw from this."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from ..inputs.numbers import Array
from ..lifetimes.composite import changed, settable
from ..lifetimes.lifetime import Lifetime
from ..models.kind import Kind
from ..models.records import Example
from ..numerics.problem import Problem

# The Okabe-Ito colours, which stay apart for colour-blind readers.
COLOURS = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000")
_MEANINGS = {"profit": "profit per unit time", "availability": "availability", "cost": "cost per unit time"}
_POINTS = 160


@dataclass(frozen=True)
class Series:
    label: str
    x: Array
    y: Array
    colour: int
    style: str = "solid"
    mark: tuple[float, float] | None = None


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    whole_x: bool = False
    # Names for the places 0, 1, ... of the horizontal axis.
    ticks: Sequence[str] = ()


def _reach(problem: Problem, optimum: float) -> float:
    """An age by which the curve has shown its optimum and levelled off."""
    lives = problem.renewing_lifetimes()
    late, middle = (max(float(life._age_at(np.array(level))) for life in lives) for level in (5.0, 0.7))
    late = min(1.1 * late, 5 * middle)
    return min(max(late, 1.5 * optimum), 4 * optimum) if 0 < optimum < 3 * late else late


def padded(low: float, high: float) -> tuple[float, float]:
    margin = 0.08 * (high - low) if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 1.0
    return low - margin, high + margin


def curve_chart(kind: Kind, examples: Sequence[Example], labels: Sequence[str], curve: str = "") -> Chart:
    """g(x) or h(x) for each example, with its optimum marked; or the chart of their plans or measures."""
    chart = _in_our_letters(kind, examples, labels, curve)
    return replace(
        chart, x_label=kind.notation.text(chart.x_label), y_label=kind.notation.text(chart.y_label)
    )


def _in_our_letters(kind: Kind, examples: Sequence[Example], labels: Sequence[str], curve: str) -> Chart:
    if not kind.has_ages:
        return kind.measure_chart(examples, labels, curve or kind.curves[0])
    curve = curve or "g"
    if len({example.criterion for example in examples}) != 1:
        raise InputError("the examples on one pair of axes must share a criterion")
    if examples[0].criterion in kind.plans:
        return kind.plan_chart(examples, labels)
    problems = [kind.problem(example) for example in examples]
    drawn = [
        (problem, label, k, "solid") for k, (problem, label) in enumerate(zip(problems, labels, strict=True))
    ]
    if len(problems) == 1 and (rough := problems[0].approximation()):
        drawn = [
            (problems[0], f"{labels[0]}, exact", 0, "solid"),
            (rough, f"{labels[0]}, approximate", 1, "dashed"),
        ]
    optima = [problem.optimize() for problem, *_ in drawn]
    end = max(_reach(problem, best.x) for (problem, *_), best in zip(drawn, optima, strict=True))
    series, shown = [], []
    for (problem, label, colour, style), best in zip(drawn, optima, strict=True):
        visible = best.kind == "interior" and best.x < end
        ages = np.sort(np.r_[np.linspace(0, end, _POINTS + 1)[1:], [best.x] if visible else []])
        values = getattr(problem.curves(), curve)(ages)
        mark = (best.x, best.g if curve == "g" else 0.0) if visible else None
        series.append(
            Series(label, ages[np.isfinite(values)], values[np.isfinite(values)], colour, style, mark)
        )
        # The plunge towards age 0, and h's far tail, would flatten the part that matters.
        centre = best.x if visible else end / 2
        window = (
            (ages > 0.45 * centre) & (best.kind != "immediately") | (best.kind == "immediately")
            if curve == "g"
            else (ages < 1.3 * centre) & (ages > 0.05 * centre)
        )
        shown += list(values[window & np.isfinite(values)])
        if curve == "h":
            shown.append(0.0)
    y_label = (
        "g(x), "
        f"{'discounted ' * all(one.is_discounted for one in examples)}{_MEANINGS[examples[0].criterion]}"
        if curve == "g"
        else "h(x), which has the sign of the slope of g"
    )
    if curve == "h":
        series.append(Series("", np.array([0, end]), np.zeros(2), -1, "dotted"))
    return Chart(
        kind.age_label, y_label, tuple(series), (0, end), padded(min(shown, default=0), max(shown, default=0))
    )


def varied(kind: Kind, example: Example, name: str, values: Sequence[Any]) -> list[Example]:
    """The example at each value of one parameter. For a probability, the rest of its row gives way."""
    lifetime = example.lifetime
    of_lifetime = settable(lifetime)
    symbols = kind.spellings
    if name not in of_lifetime and symbols.find(name) is None:
        raise unknown("parameter", name, [*of_lifetime, *symbols.names])
    if isinstance(lifetime, Lifetime) and name in of_lifetime:
        return [replace(example, lifetime=changed(lifetime, {name: value})) for value in values]
    return [replace(example, values=kind.with_value(example.values, name, value)) for value in values]
