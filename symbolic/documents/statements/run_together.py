"""Equations that extraction from a PDF, or a missing line break, has run together: `a = b c = d`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from ..formats.scanner import Formula
from ..marks import masked, relations
from .names import head_of
from .quantities import quantities_in

# Whether a model proves a text.
Holds = Callable[[str], bool]
_MOST_LINKS = 40


def _starts(formula: Formula) -> Iterator[tuple[int, bool]]:
    """Where a further equation may start, and whether the layout alone shows that it does."""
    text, found = formula.text, relations(formula.text)
    first = head_of(text[: found[0].start()].strip()) if found else None
    for before, after in pairwise(found) if len(found) < _MOST_LINKS else ():
        hidden = masked(text[before.end() : after.start()])
        for at in (before.end() + space.end() for space in re.finditer(r"(?<=[\w·]) (?=\S)", hidden)):
            rest = text[at : after.start()].strip()
            if after.lastgroup != "equals" or re.search(r"\\(?:cdot|times|left)\s*$", text[:at]):
                continue
            head = head_of(rest)
            is_parallel = head and first and head.key.name.base == first.key.name.base and head != first
            is_name = (
                is_parallel
                or (head and head.variables)
                or [quantity[:2] for quantity in quantities_in(rest)] == [(0, len(rest))]
            )
            is_own_line = (
                formula.displayed
                and formula.lines[at - 2] < formula.lines[at] == formula.lines[after.start()]
            )
            if (is_own_line and is_name) or is_parallel or rest.startswith(r"\begin"):
                yield at, bool(is_own_line and is_name)
                break


def separated(formula: Formula, holds: Holds | None) -> list[Formula]:
    """Elsewhere than at a line break, `b c` may be a product, and only a model can tell that it is not."""
    starts = list(_starts(formula))

    def cut(places: list[int]) -> list[Formula]:
        parts = [formula.part(start, end - 1) for start, end in pairwise([0, *places, len(formula.text) + 1])]
        return [parts[0], *(replace(part, lead="", after_arrow=False) for part in parts[1:])]

    if holds and starts and not holds(formula.text):
        parts = cut([at for at, _ in starts])
        if any(holds(part.text) for part in parts) or len(starts) > 1:
            return parts
    sure = [at for at, is_sure in starts if is_sure]
    return cut(sure) if sure else [formula]
