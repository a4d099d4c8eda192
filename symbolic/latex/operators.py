"""Reading the operator at the head of a product."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .binders import read_integral, read_limit, read_series
from .derivatives import read_derivative
from .functions import read_function
from .grammar import Item
from .terms import (
    Term,
)

if TYPE_CHECKING:
    from .expressions import Expressions


def apply(reader: Expressions, items: list[Item], k: int) -> tuple[Term, int]:
    """Read the operator at item k with its operand; give the value and the index after it."""
    atom = items[k].atom
    if atom.kind == "fraction":
        return read_derivative(reader, items, k)
    if atom.kind == "FUNCTION":
        return read_function(reader, items, k)
    if atom.value == r"\int":
        return read_integral(reader, items, k)
    # The operand is the rest of the term, up to a slash before another such operator.
    end = next(
        (j for j in range(k + 2, len(items)) if items[j].op == "/" and items[j].atom.kind == "BIG"),
        len(items),
    )
    if end == k + 1 or items[k + 1].op:
        raise reader.fail(f"{atom.value} has nothing to act on", atom)
    operator = read_limit if atom.value == r"\lim" else read_series
    return operator(reader, items[k], items[k + 1 : end]), end
