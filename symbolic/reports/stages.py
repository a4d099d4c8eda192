"""The stages of a derivation as blocks of a report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from ..latex.printer import Printer
from ..latex.steps import Stage
from ..latex.typeset import typeset
from .document import Block, Equation, Heading, Inline, Math, Paragraph

# A wider matrix is listed entry by entry.
_WIDEST_MATRIX = 10


def step_equations(left: str, right: Any, printer: Printer) -> Iterator[str]:
    graph = printer.states
    if graph and getattr(right, "is_Matrix", False) and right.rows > _WIDEST_MATRIX:
        for (i, j), entry in sorted(right.todok().items()):
            name = printer.name(left[0].lower(), *(graph.labels[graph.states[k]] for k in (i, j)))
            # An entry that is its own symbol says nothing.
            if printer(entry) != name:
                yield f"{name}{printer.restyled(left[1:])} = {printer(entry)}"
    else:
        yield f"{printer.restyled(left)} = {printer(right)}"


def prose(text: str, printer: Printer) -> list[Inline]:
    """A sentence of ours, with its names as mathematics."""
    if (notation := printer.notation) is None:
        return [text]
    pieces = notation.pieces(text)
    return [Math(typeset(one, notation.words)) if is_math else one for one, is_math in pieces if one]


def stage_blocks(stages: Iterable[Stage], printer: Printer) -> Iterator[Block]:
    for stage in stages:
        yield Heading(2, printer.notation.text(stage.title) if printer.notation else stage.title)
        yield Paragraph(*([stage.remark] if stage.is_plain else prose(stage.remark, printer)))
        last = ""
        for k, step in enumerate(stage.steps):
            lead = stage.leads.get(step.key, last)
            yield from [Paragraph(lead)] if k and lead != last else []
            last = lead
            yield from (Equation(latex, step.key) for latex in step_equations(step.left, step.right, printer))
