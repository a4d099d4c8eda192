"""A report before it has a format. A plain string is always text, and each format escapes it."""

from __future__ import annotations

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from .charts import Chart
from .drawing import Layout


@dataclass(frozen=True)
class Math:
    """LaTeX that this package wrote, never a user's own."""

    latex: str


@dataclass(frozen=True)
class Strong:
    text: str


Inline = str | Math | Strong
Cell = Inline | list[Inline]


@dataclass(frozen=True)
class Heading:
    level: int
    text: str


class Paragraph:
    def __init__(self, *parts: Inline):
        self.parts = parts


@dataclass(frozen=True)
class Equation:
    """One with a `label` gets a `number`, and is aligned with its labelled neighbours."""

    latex: str
    label: str = ""
    number: int = 0


@dataclass(frozen=True)
class Verbatim:
    text: str


@dataclass(frozen=True)
class Table:
    """`widths` are the columns' shares of the line, for a format that must wrap them itself."""

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    widths: Sequence[float]
    caption: str = ""
    number: int = 0


@dataclass(frozen=True)
class Picture:
    name: str
    content: Chart | Layout
    caption: str
    number: int = 0


@dataclass(frozen=True)
class PageBreak:
    pass


@dataclass(frozen=True)
class Instruction:
    """A `symbolic:` comment, so that a report can itself be audited."""

    text: str


Block = Heading | Paragraph | Equation | Verbatim | Table | Picture | PageBreak | Instruction


def parts_of(cell: Cell) -> list[Inline]:
    return cell if isinstance(cell, list) else [cell]


def numbered(blocks: Iterable[Block]) -> Iterator[Block]:
    """With numbers for labelled equations, captioned tables and pictures. No two labels are then alike."""
    counts: Counter[object] = Counter()
    for block in blocks:
        if isinstance(block, Equation) and block.label:
            counts.update([Equation, block.label])
            label = block.label + f"-{counts[block.label]}" * (counts[block.label] > 1)
            yield Equation(block.latex, label, counts[Equation])
        elif isinstance(block, Table | Picture) and block.caption:
            counts[type(block)] += 1
            yield replace(block, number=counts[type(block)])
        else:
            yield block


def caption_of(block: Table | Picture) -> str:
    word = "Table" if isinstance(block, Table) else "Figure"
    return f"{word} {block.number}: " * bool(block.number) + block.caption


def gathered(blocks: Iterable[Block]) -> Iterator[Block | list[Equation]]:
    """Neighbouring labelled equations as one list."""
    for is_labelled, run in groupby(blocks, lambda one: isinstance(one, Equation) and bool(one.label)):
        some: list[Any] = list(run)
        yield from [some] if is_labelled else some


def printable(text: str) -> str:
    """On one line, and without the control characters that could steer a terminal."""
    return "".join(" " if unicodedata.category(char) in ("Cc", "Zl", "Zp", "Cs") else char for char in text)


def figure(value: Any, digits: int = 7) -> str:
    """A number for people."""
    if value is None or math.isnan(value):
        return "–"
    return (
        ("∞" if value > 0 else "−∞")
        if math.isinf(value)
        else f"{float(value) + 0.0:.{digits}g}".replace("-", "−", value < 0)
    )
