"""A chain's graph, and the charts of its probabilities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...inputs.numbers import Array
from ...latex.printer import Printer
from ...models.records import Example
from ...reports.charts import Chart, Series, padded
from ...reports.drawing import Layout
from ..ring import refuse_large, ring_layout
from .chain import CTMC, DTMC, MarkovChain
from .entries import expression
from .solution import Solution
from .values import complete_values

_POINTS, _MOST_CURVES, _LONGEST_LABEL = 160, 7, 40


def layout(chain: MarkovChain, meanings: Mapping[str, str], printer: Printer) -> Layout:
    refuse_large(len(chain.states))
    edges = {}
    for edge, entry in zip(chain.edges, map(expression, chain.entries), strict=True):
        label = f"{float(entry):.3g}" if entry.is_number else printer(entry)
        is_sure = entry == 1 and chain.kind != CTMC
        edges[edge] = (
            "plain",
            "" if is_sure or len(label) > _LONGEST_LABEL or not label.isascii() else label,
        )
    roles = {state: ("up" if state in chain.up else "down") * bool(chain.up) for state in chain.states}
    return ring_layout(roles, chain.start, edges, meanings, "Green: up. Red: down." * bool(chain.up))


def _curves(solution: Solution, curve: str, times: Array) -> Array:
    """By time and curve."""
    found = solution.transient(list(times), curve == "reliability")[:, :, 0]
    return found if curve == "probabilities" else found[:, solution.chain.is_up].sum(axis=1, keepdims=True)


def _horizon(solution: Solution, curve: str) -> float:
    """A time by which the curves have gone nearly all their way."""
    time = 1.0 if solution.chain.kind == DTMC else 0.25 / (solution.leaving.max() or 1)
    last = solution.time_shares[:, 0]
    if curve == "availability":
        last = solution.availability
    elif curve == "reliability":
        last = 1 - solution.hitting_probability(~solution.chain.is_up)[solution.moves.start, 0]
    first = _curves(solution, curve, np.zeros(1))[0]
    # A periodic chain never settles.
    for _ in range(
        6 if solution.chain.kind == DTMC and curve != "reliability" and _is_periodic(solution) else 100
    ):
        time *= 2
        if (
            abs(_curves(solution, curve, np.array([time]))[0] - last).max()
            <= 0.01 * abs(first - last).max() + 1e-15
        ):
            break
    return max(time, 8) if solution.chain.kind == DTMC else time


def _is_periodic(solution: Solution) -> bool:
    late = solution.transient([2.0**60], False) if len(solution.chain.states) < 200 else None
    return late is None or not np.allclose(late[0], solution.time_shares, atol=1e-6)


def chart(chain: MarkovChain, examples: Sequence[Example], labels: Sequence[str], curve: str) -> Chart:
    solutions = [Solution(chain, complete_values(chain, example.values)) for example in examples]
    if curve == "shares":
        return _shares(chain, solutions, labels)
    chain.refuse_transient()
    if curve == "probabilities" and len(examples) > 1:
        raise InputError("the probabilities are drawn for one example at a time")
    given = [float(time) for example in examples for time in example.at]
    end = max(given) if any(given) else max(_horizon(solution, curve) for solution in solutions)
    # Denser near 0, where a stiff chain moves first.
    times = np.linspace(0, 1, _POINTS + 1) ** (1 if chain.kind == DTMC else 2) * end
    times = np.unique(np.round(times)) if chain.kind == DTMC else times
    values = np.hstack([_curves(solution, curve, times) for solution in solutions])
    shown = range(values.shape[1])
    if curve == "probabilities":
        labels = [f"state {state}" for state in chain.states]
        shown = sorted(np.argsort(-values.max(axis=0))[:_MOST_CURVES])  # type: ignore[assignment]
    style = "points" if chain.kind == DTMC and len(times) <= 65 else "solid"
    series = tuple(Series(labels[k], times, values[:, k], colour, style) for colour, k in enumerate(shown))
    return Chart(
        f"{'step' if chain.kind == DTMC else 'time'} {chain.time}",
        curve.replace("ies", "y"),
        series,
        (0, end),
        padded(values.min(), values.max()),
        chain.kind == DTMC,
    )


def _shares(chain: MarkovChain, solutions: Sequence[Solution], labels: Sequence[str]) -> Chart:
    is_numbered = all(isinstance(key, int) for key in chain.keys)
    places = np.array(chain.keys) if is_numbered else np.arange(len(chain.states))
    order, style = np.argsort(places), "dots" if len(places) <= 60 else "solid"
    order = order[:: max(1, len(order) // 1000)]
    series = tuple(
        Series(label, places[order], solution.time_shares[order, 0], colour, style)
        for colour, (solution, label) in enumerate(zip(solutions, labels, strict=True))
    )
    top = max(one.y.max() for one in series)
    ticks = () if is_numbered or len(places) > 20 else chain.states
    return Chart(
        "state",
        "share of the time",
        series,
        (places.min() - 0.5, places.max() + 0.5),
        padded(0, top),
        True,
        ticks,
    )
