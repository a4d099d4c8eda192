"""The headings of columns as people write them: with a unit, or with the name of a family."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

_UNIT = re.compile(r"(.+?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]|(?:,|/|\sin\s)\s*([^\W\d_]+|%)|(%))", re.DOTALL)
_SUFFIX = re.compile(
    r"(.+?)[\s_](h|hrs?|hours|min|minutes|days|weeks|months|years|km|cycles|eur|usd|pln)", re.IGNORECASE
)


class Heading(NamedTuple):
    name: str
    unit: str = ""

    @property
    def factor(self) -> float:
        return 0.01 if "%" in self.unit else 1


def heading_of(cell: str) -> Heading:
    text = " ".join(unicodedata.normalize("NFKC", cell).split()).rstrip(":*")
    found = _UNIT.fullmatch(text) or _SUFFIX.fullmatch(text)
    return Heading(found[1], "".join(filter(None, found.groups()[1:])).strip()) if found else Heading(text)
