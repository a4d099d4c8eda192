"""What is read into a manuscript before its formulas are judged."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..models.kind import Kind
from .formats.scanner import Formula
from .formats.source import Directive


@dataclass
class Inferred:
    kind: Kind
    remarks: list[str] = field(default_factory=list)
    # The formula that gave the graph: it is a definition, so it is never proved.
    origin: Formula | None = None
    letters: dict[str, str] = field(default_factory=dict)
    let: list[str] = field(default_factory=list)
    assume: list[str] = field(default_factory=list)


Infer = Callable[[Sequence[Formula], Sequence[Directive]], Inferred]
