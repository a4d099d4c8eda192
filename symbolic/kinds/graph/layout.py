"""The picture of a graph."""

from __future__ import annotations

from collections.abc import Mapping

from ...latex.printer import Printer
from ...latex.typeset import as_text
from ...reports.drawing import Layout
from ..ring import refuse_large, ring_layout
from .graph import StateGraph


def layout(graph: StateGraph, meanings: Mapping[str, str], printer: Printer) -> Layout:
    refuse_large(len(graph.states))
    short = all(label.isdigit() for label in graph.labels.values())

    def label(i: str, j: str) -> str:
        if (value := graph.p(i, j)).is_number:
            return "" if value == 1 else f"{float(value):.3g}"
        return printer(value) if short else ""

    edges = {
        (i, j): ("keeps" if j == graph.operating and i in graph.keeps_age else "plain", label(i, j))
        for i, j in graph.edges
    }
    legend = "Green: operating. Orange: preventive."
    if graph.keeps_age:
        legend += " Dashed: the return keeps the age."
    if (planned := (graph.operating, graph.preventive)) not in edges:
        edges[planned] = ("planned", "")
        legend += f" Dotted: only at age {as_text(printer.name('x'))}."
    roles = dict.fromkeys(graph.states, "") | {graph.operating: "operating", graph.preventive: "preventive"}
    return ring_layout(roles, graph.operating, edges, meanings, legend)
