"""A function of age that is given by cases."""

from __future__ import annotations

import re
from collections.abc import Callable

import sympy as sp
from sympy import Expr

from ..errors import InputError

_CASES = re.compile(r"\s*\\begin\{d?cases\}(.*)\\end\{d?cases\}[\s.,]*", re.DOTALL)
_WORDS = re.compile(
    r"\\(?:text|mbox|mathrm)\s*\{\s*(?:if|for|when|otherwise|else)\s*\}|\b(?:if|for|otherwise|else)\b|\\q?quad"
)
_RELATION = re.compile(r"(<=?|>=?|[≤≥]|\\[lg](?:eq(?:slant)?|e|t)(?![a-zA-Z]))")


def by_cases(text: str, read: Callable[[str], Expr]) -> Expr | None:
    """None if the text is no `cases` environment. Where two cases meet, the first holds."""
    found = _CASES.fullmatch(text)
    if not found:
        return None
    pieces = []
    for row in filter(str.strip, found[1].split("\\\\")):
        value, mark, case = row.partition("&")
        parts = _RELATION.split(_WORDS.sub(" ", case).strip(" \n,.;"))
        if not mark or (len(parts) == 1 and parts[0].strip()):
            raise InputError(f"the case '{row.strip()}' needs a value, then &, then a range such as t < 20")
        sides = [
            sp.oo if side.strip() in (r"\infty", "∞") else read(side) for side in parts[::2] if side.strip()
        ]
        bounds = (
            (low <= high) if re.search(r"[<≤]|\\l", sign) else (low >= high)
            for low, sign, high in zip(sides, parts[1::2], sides[1:], strict=False)
        )
        pieces.append((read(value.rstrip(" ,")), sp.And(*bounds)))
    return sp.Piecewise(*pieces)
