"""Ranges of indices after a statement, such as `, i = 2, \\dots, n`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from .. import limits
from .expressions import Expressions
from .grammar import parse
from .syntax import Name, Token
from .terms import whole_number

Range = tuple[list[str], list[list[Token]]]


def split_ranges(tokens: list[Token]) -> tuple[list[Token], list[Range]]:
    """Take trailing ranges such as `, i, j = 1, 2, \\dots, n` off a statement."""
    ranges: list[Range] = []
    while True:
        at = next((k for k in reversed(range(len(tokens))) if tokens[k].kind == "REL"), 0)
        values = [token for token in tokens[at + 1 :] if token.value not in (r"\{", r"\}")]
        parts = [
            list(group)
            for comma, group in itertools.groupby(values, lambda token: token.kind == "COMMA")
            if not comma
        ]
        letters, k = [], at
        while (
            k >= 2
            and tokens[k - 1].name == Name(tokens[k - 1].value)
            and tokens[k - 1].value in "ijklmn"
            and tokens[k - 2].kind in ("COMMA", "FOR")
        ):
            letters.append(tokens[k - 1].value)
            k -= 2
            # `..., n, j = 1, 2` ends one range with n and starts the next with j.
            if (k >= 3 and tokens[k - 1].value == "n") or tokens[k].kind == "FOR":
                break
        if (
            not letters
            or tokens[at].value not in "=∈"
            or (len(parts) < 2 and not any(t.kind == "DOTS" for t in values))
        ):
            return tokens, ranges
        if len(parts) == 1:
            parts = [
                list(group) for _, group in itertools.groupby(values, lambda token: token.kind == "DOTS")
            ]
        ranges.append((letters, parts))
        tokens = tokens[: k - (tokens[k - 1].kind == "COMMA")]


def each_index(reader: Expressions, ranges: list[Range]) -> Iterator[None]:
    """Bind the indices to each combination in turn."""
    if not ranges:
        yield
        return
    (letters, parts), *rest = ranges
    values: list[int] = []
    for k, part in enumerate(parts):
        if part[0].kind == "DOTS" and 0 < k == len(parts) - 2:
            continue
        value = whole_number(reader.scalar(parse(part, reader.text)))
        if value is None or not 0 <= value <= limits.SUM_TERMS:
            raise reader.fail("an index runs over whole numbers", part[0])
        if k and parts[k - 1][0].kind == "DOTS":
            if values != list(range(values[0], values[-1] + 1)):
                raise reader.fail("an index runs in steps of 1", part[0])
            values = list(range(values[0], value + 1))
        else:
            values.append(value)
    for combination in itertools.product(values, repeat=len(letters)):
        with reader.binding(dict(zip(letters, combination, strict=True))):
            yield from each_index(reader, rest)
