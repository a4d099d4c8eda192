"""Graphs in TikZ and charts in pgfplots, so that a .tex report is one file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from .charts import COLOURS, Chart
from .drawing import RADIUS, Layout
from .plotting import FILLS
from .tex_text import escape

_DASHES = {
    "dashed": ", dashed",
    "keeps": ", dashed",
    "dotted": ", dotted",
    "planned": ", dotted",
    "dots": ", only marks, mark=square*",
    "points": ", mark=*, mark size=1pt",
}


def _point(z: complex) -> str:
    return f"({round(z.real, 2) + 0.0:.2f},{round(z.imag, 2) + 0.0:.2f})"


def _colour(code: str) -> str:
    red, green, blue = bytes.fromhex(code)
    return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"


def graph_lines(layout: Layout) -> Iterator[str]:
    yield r"\begin{tikzpicture}[>=latex, font=\small]"
    for arrow in layout.arrows:
        a, b, c, d = map(_point, arrow.points)
        yield rf"\draw[->, semithick{_DASHES.get(arrow.style, '')}] {a} .. controls {b} and {c} .. {d};"
    for arrow in layout.arrows:
        if arrow.label:
            yield rf"\node[fill=white, inner sep=1pt] at {_point(arrow.label_at)} {{${arrow.label}$}};"
    for state in layout.states:
        shape = f"circle, draw, inner sep=0pt, minimum size={2 * RADIUS}cm, fill={_colour(FILLS[state.role])}"
        yield rf"\node[{shape}] at {_point(state.at)} {{{escape(state.inside)}}};"
        if state.caption:
            across, up = state.anchor
            anchor = f"{('south', '', 'north')[up + 1]} {('west', '', 'east')[across + 1]}".strip()
            lines = r"\\{}".join(map(escape, state.caption))
            options = f"anchor={anchor}, align={('left', 'center', 'right')[across + 1]}, inner sep=1pt"
            yield rf"\node[{options}] at {_point(state.caption_at)} {{{lines}}};"
    yield r"\end{tikzpicture}"


def _axis_options(chart: Chart, digits: int) -> list[str]:
    (left, right), (bottom, top) = chart.x_range, chart.y_range
    columns = max(1, min(4, 70 // (max(len(series.label) for series in chart.series) + 8)))
    return [
        r"width=12cm, height=7cm, grid=major, grid style={black!15}, tick label style={font=\small}",
        f"xlabel={{{escape(chart.x_label)}}}, xlabel near ticks, xmin={left:.4g}, xmax={right:.4g}",
        f"ylabel={{{escape(chart.y_label)}}}, ylabel near ticks, "
        f"ymin={bottom:.{digits}g}, ymax={top:.{digits}g}",
        f"yticklabel style={{/pgf/number format/precision={digits - 1}}}",
        f"legend columns={columns}, legend cell align=left",
        r"legend style={at={(0.5,-0.22)}, anchor=north, draw=none, font=\small, column sep=4pt}",
        *_ticks(chart),
    ]


def _ticks(chart: Chart) -> Iterator[str]:
    if chart.ticks:
        names = ",".join(f"{{{escape(name)}}}" for name in chart.ticks)
        yield f"xtick={{0,...,{len(chart.ticks) - 1}}}, xticklabels={{{names}}}"
        yield "xticklabel style={rotate=30, anchor=north east}, legend style={at={(0.5,-0.4)}}"
    elif chart.whole_x and chart.x_range[0] % 1 and chart.x_range[1] - chart.x_range[0] < 12:
        yield "xtick distance=1"


def chart_lines(chart: Chart) -> Iterator[str]:
    bottom, top = chart.y_range
    # Enough digits to resolve the height of the axes.
    digits = 4 + max(0, int(np.log10(max(abs(top), abs(bottom)) / (top - bottom))) + 1)

    def plot(options: str, points: Iterable[tuple[float, float]]) -> str:
        coordinates = " ".join(f"({age:.4g},{height:.{digits}g})" for age, height in points)
        return rf"\addplot[{options}] coordinates {{{coordinates}}};"

    yield r"\begin{tikzpicture}"
    yield r"\begin{axis}[" + ",\n  ".join(_axis_options(chart, digits)) + "]"
    for series in chart.series:
        colour = "black!60" if series.colour < 0 else _colour(COLOURS[series.colour % len(COLOURS)])
        # TeX's numbers overflow far outside the axes.
        heights = np.clip(series.y, bottom - 3 * (top - bottom), top + 3 * (top - bottom))
        style = _DASHES.get(series.style, "") + ("" if series.label else ", forget plot")
        yield plot(f"thick, color={colour}, mark=none{style}", zip(series.x, heights, strict=True))
        if series.label:
            yield rf"\addlegendentry{{{escape(series.label)}}}"
        if series.mark:
            yield plot(f"mark=*, mark size=2.4pt, fill={colour}, only marks, forget plot", [series.mark])
    yield from (r"\end{axis}", r"\end{tikzpicture}")
