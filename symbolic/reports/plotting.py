"""Charts and graphs drawn with Matplotlib. Users' text is never read as mathematics."""

from __future__ import annotations

import io
import textwrap
import warnings
from typing import Any

from .charts import COLOURS, Chart
from .document import printable
from .drawing import RADIUS, Layout

FILLS = {"operating": "BFE5D6", "preventive": "FBDDB0", "": "FFFFFF", "up": "BFE5D6", "down": "F6C6BD"}
FORMATS = ("png", "svg", "pdf")
_LINES = {
    "solid": "-",
    "dashed": "--",
    "dotted": ":",
    "points": "-",
    "dots": "",
    "plain": "-",
    "keeps": "--",
    "planned": ":",
}


def draw(content: Chart | Layout, ax: Any) -> Any:
    if isinstance(content, Chart):
        _draw_chart(content, ax)
    else:
        _draw_graph(content, ax)
    return ax


def figure_size(content: Chart | Layout) -> tuple[float, float]:
    """In inches. A graph is drawn at its own scale, so that the text fits between its parts."""
    if isinstance(content, Chart):
        return 6.4, 4.0
    (left, right), (bottom, top) = _extent(content)
    return (right - left) / 2.54, (top - bottom) / 2.54


def rendered(content: Chart | Layout, ending: str, title: str = "") -> bytes:
    """The picture as a file's bytes. The same content gives the same bytes."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    settings: Any = {
        "svg.fonttype": "none",
        "svg.hashsalt": "symbolic",
        "pdf.fonttype": 42,
        "text.usetex": False,
    }
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figure_size(content))
        ax = draw(
            content, figure.add_subplot() if isinstance(content, Chart) else figure.add_axes((0, 0, 1, 1))
        )
        if title:
            ax.set_title(textwrap.fill(printable(title), 64), parse_math=False, fontsize=11)
        dateless: Any = {
            "png": {"Software": None},
            "pdf": {"CreationDate": None},
            "svg": {"Date": None, "Creator": None},
        }
        stream = io.BytesIO()
        figure.savefig(
            stream, format=ending, dpi=130, bbox_inches="tight", pad_inches=0.12, metadata=dateless[ending]
        )
    return stream.getvalue()


def _draw_chart(chart: Chart, ax: Any) -> None:
    handles, labels = [], []
    for series in chart.series:
        colour = "#666666" if series.colour < 0 else f"#{COLOURS[series.colour % len(COLOURS)]}"
        marker = {"points": ".", "dots": "s"}.get(series.style, "")
        (line,) = ax.plot(
            series.x, series.y, linestyle=_LINES[series.style], color=colour, marker=marker, linewidth=1.5
        )
        if series.mark:
            ax.plot(*series.mark, "o", color=colour, markeredgecolor="black", zorder=5)
        if series.label:
            handles.append(line)
            labels.append(textwrap.fill(printable(series.label), 44))
    ax.set(xlabel=chart.x_label, ylabel=chart.y_label, xlim=chart.x_range, ylim=chart.y_range)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(axis="x", integer=chart.whole_x)
    if chart.ticks:
        ax.set_xticks(
            range(len(chart.ticks)), map(printable, chart.ticks), rotation=30, ha="right", parse_math=False
        )
    ax.grid(alpha=0.3)
    legend = ax.legend(handles, [""] * len(labels), fontsize=9)
    # Set afterwards, as Matplotlib would drop a label that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)


def _extent(layout: Layout) -> tuple[tuple[float, float], tuple[float, float]]:
    points = [
        point for arrow in layout.arrows for point in (arrow.at(0.5) + 0.3 + 0.3j, arrow.at(0.5) - 0.3 - 0.3j)
    ]
    for state in layout.states:
        size = complex(0.2 * max(map(len, state.caption), default=0), 0.42 * len(state.caption)) / 2
        centre = state.caption_at - complex(state.anchor[0] * size.real, state.anchor[1] * size.imag)
        points += [centre + size, centre - size, state.at + 0.5 + 0.5j, state.at - 0.5 - 0.5j]
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return (min(xs), max(xs)), (min(ys), max(ys))


def _draw_graph(layout: Layout, ax: Any) -> None:
    from matplotlib.patches import Circle, FancyArrowPatch
    from matplotlib.path import Path

    for arrow in layout.arrows:
        path = Path([(point.real, point.imag) for point in arrow.points], [Path.MOVETO, *[Path.CURVE4] * 3])
        ax.add_patch(
            FancyArrowPatch(
                path=path, arrowstyle="-|>", mutation_scale=13, color="#333333", linestyle=_LINES[arrow.style]
            )
        )
        if arrow.label:
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            ax.text(
                arrow.label_at.real,
                arrow.label_at.imag,
                f"${arrow.label}$",
                ha="center",
                va="center",
                bbox=box,
                zorder=4,
            )
    for state in layout.states:
        centre = state.at.real, state.at.imag
        ax.add_patch(Circle(centre, RADIUS, facecolor=f"#{FILLS[state.role]}", edgecolor="black", zorder=3))
        ax.text(*centre, printable(state.inside), ha="center", va="center", parse_math=False, zorder=4)
        across, up = (
            ("left", "center", "right")[state.anchor[0] + 1],
            ("bottom", "center", "top")[state.anchor[1] + 1],
        )
        caption = "\n".join(map(printable, state.caption))
        ax.text(
            state.caption_at.real,
            state.caption_at.imag,
            caption,
            ha=across,
            va=up,
            fontsize=9,
            parse_math=False,
        )
    xlim, ylim = _extent(layout)
    ax.set(xlim=xlim, ylim=ylim, aspect="equal")
    ax.set_axis_off()
