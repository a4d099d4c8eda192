"""Where the states, arrows and labels of a picture go: around a circle."""

from __future__ import annotations

import cmath
import math
import re
import textwrap
from collections.abc import Collection, Mapping

from ..errors import TooLarge
from ..latex.typeset import as_text
from ..reports.drawing import RADIUS, Arrow, Layout, StateMark

MOST_STATES = 60
_MOST_LABELS = 22
Edge = tuple[str, str]


def _unit(z: complex) -> complex:
    return z / abs(z)


def _ring(order: list[str], edges: Collection[Edge]) -> list[str]:
    """The order around the circle, improved by swaps while that removes crossings."""
    pairs = {frozenset(edge) for edge in edges if edge[0] != edge[1]}

    def crossings(states: list[str]) -> int:
        chords = [sorted(map(states.index, pair)) for pair in pairs]
        return sum(a < c < b < d for a, b in chords for c, d in chords)

    for _ in range(20 if len(order) <= 12 and len(pairs) <= 30 else 0):
        trials = [
            [*order[:i], order[j], *order[i + 1 : j], order[i], *order[j + 1 :]]
            for j in range(len(order))
            for i in range(1, j)
        ]
        best = min(trials, key=crossings, default=order)
        if crossings(best) >= crossings(order):
            break
        order = best
    return order


def _curve(start: complex, end: complex, bend: float) -> tuple[complex, complex, complex, complex]:
    if start == end:
        out = _unit(start)
        left, right = out * cmath.exp(0.5j), out * cmath.exp(-0.5j)
        return start + RADIUS * left, start + 1.35 * left, start + 1.35 * right, start + RADIUS * right
    middle = (start + end) / 2 + bend * 1j * _unit(end - start)
    a, d = start + RADIUS * _unit(middle - start), end + RADIUS * _unit(middle - end)
    return a, a + (middle - a) * 2 / 3, d + (middle - d) * 2 / 3, d


def state_text(state: str) -> str:
    """S_4 as S₄."""
    return as_text(state) if re.fullmatch(r"[A-Za-z]_(?:\d+|\{\d+\})", state) else state


def refuse_large(count: int) -> None:
    if count > MOST_STATES:
        raise TooLarge(f"a graph of {count} states is too large to draw; the limit is {MOST_STATES}")


def ring_layout(
    roles: Mapping[str, str],
    first: str,
    edges: Mapping[Edge, tuple[str, str]],
    meanings: Mapping[str, str],
    legend: str,
) -> Layout:
    """`roles` has every state, and `edges` the style and the label of each arrow."""
    n = len(roles)
    size = max(2.4, 0.45 * n) if n <= 12 else max(5.4, 0.24 * n)
    order = _ring(list(dict.fromkeys([first, *roles])), [e for e in edges if edges[e][0] != "planned"])
    at = {state: size * cmath.exp(1j * (math.pi - 2 * math.pi * k / n)) for k, state in enumerate(order)}
    arrows = [
        Arrow(_curve(at[i], at[j], 0.75 if (j, i) in edges else 0), style)
        for (i, j), (style, _) in edges.items()
    ]
    if len(edges) <= _MOST_LABELS:
        arrows = _labelled(edges, arrows)
    marks = []
    for state, role in roles.items():
        out, short = _unit(at[state]), (len(state) <= 3 and state.isascii()) or state_text(state) != state
        caption = ": ".join(filter(None, ["" if short else state, meanings.get(state, "")]))
        distance = 1.55 if (state, state) in edges else RADIUS + 0.12
        anchor = (-round(out.real * 1.6), -round(out.imag * 1.2))
        lines = textwrap.wrap(caption, 30 if n <= 8 else 18 if n <= 12 else 40, break_on_hyphens=False)
        marks.append(
            StateMark(
                at[state],
                state_text(state) if short else "",
                role,
                tuple(lines),
                at[state] + distance * out,
                (max(-1, min(1, anchor[0])), anchor[1]),
            )
        )
    return Layout(tuple(marks), tuple(arrows), legend)


def _labelled(edges: Mapping[Edge, tuple[str, str]], arrows: list[Arrow]) -> list[Arrow]:
    """Each label goes to the point of its own arrow that is farthest from all else."""
    placed, result = list[complex](), []
    for (edge, (_, label)), arrow in zip(edges.items(), arrows, strict=True):
        others = [other.at(k / 30) for other in arrows if other is not arrow for k in range(31)]

        def clearance(
            s: float, arrow: Arrow = arrow, others: list[complex] = others, placed: list[complex] = placed
        ) -> float:
            point = arrow.at(s)
            nearest = [abs(point - other) for other in others] + [abs(point - other) / 2 for other in placed]
            return min([0.5, *nearest]) - 0.1 * abs(s - 0.5)

        point = arrow.at(0.5 if edge[0] == edge[1] else max((k / 20 for k in range(4, 16)), key=clearance))
        if label:
            placed.append(point)
        result.append(Arrow(arrow.points, arrow.style, label, point))
    return result
