"""A report before it has a format. A plain string is always text, and each format escapes it."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Heading:
    level: int
    text: str


class Paragraph:
    def __init__(self, *parts: Inline):
        self.parts = parts


@dataclass(frozen=True)
class Equation:
    latex: str


@dataclass(frozen=True)
class Verbatim:
    text: str


@dataclass(frozen=True)
class Table:
    """`widths` are the columns' shares of the line, for a format that must wrap them itself."""

    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]
    widths: Sequence[float]


@dataclass(frozen=True)
class Picture:
    name: str
    content: Chart | Layout
    caption: str


@dataclass(frozen=True)
class Instruction:
    """A `symbolic:` comment, so that a report can itself be audited."""

    text: str


Block = Heading | Paragraph | Equation | Verbatim | Table | Picture | Instruction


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
