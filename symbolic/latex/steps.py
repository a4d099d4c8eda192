"""The results of a derivation in the papers' order, each as an equation between SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ..lifetimes.ageing import age_function

named_function = cache(age_function)


@dataclass(frozen=True)
class Step:
    """`left` is printed mathematics that the reader knows."""

    key: str
    left: str
    right: Any


@dataclass(frozen=True)
class Stage:
    title: str
    remark: str
    steps: list[Step]
    # By a step's key, the words that lead to it in a report.
    leads: Mapping[str, str] = field(default_factory=dict)
    # The remark holds users' names, in which nothing is mathematics.
    is_plain: bool = False
