"""The stages of a derivation as blocks of a report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from ..latex.printer import Printer
from ..latex.steps import Stage
from .document import Block, Equation, Heading, Paragraph

# A wider matrix is listed entry by entry.
_WIDEST_MATRIX = 10


def step_equations(left: str, right: Any, printer: Printer) -> Iterator[str]:
    graph = printer.states
    if graph and getattr(right, "is_Matrix", False) and right.rows > _WIDEST_MATRIX:
        for (i, j), entry in sorted(right.todok().items()):
            name = printer.name(left[0].lower(), *(graph.labels[graph.states[k]] for k in (i, j)))
            # An entry that is its own symbol says nothing.
            if printer(entry) != name:
                yield f"{name}{left[1:]} = {printer(entry)}"
    else:
        yield f"{left} = {printer(right)}"


def stage_blocks(stages: Iterable[Stage], printer: Printer) -> Iterator[Block]:
    for stage in stages:
        yield from (Heading(2, stage.title), Paragraph(stage.remark))
        for step in stage.steps:
            yield from map(Equation, step_equations(step.left, step.right, printer))
