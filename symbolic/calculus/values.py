"""What a limit or an integral may come to, beside a finite number."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy import Add, Expr, S, Symbol

from ..lifetimes.ageing import family_of

# The three things that a rate can do at an end of its range, in the order of ByEnd's arguments.
ENDS = ("zero", "finite", "infinite")


class Unresolved(Exception):
    """The mathematics was read, but is beyond the rules here."""


class Diverges(sp.Function):
    """An infinite value with the sign of its argument."""


class ByEnd(sp.Function):
    """A limiting rate, then the value where that rate is 0, is positive, and is infinite."""


class Improper(sp.Integral):
    """The integral of a positive function, which may be infinite."""


# In ByEnd, the value of a case that no rule covers.
UNKNOWN = Symbol("«unknown»")


def infinite_sign(value: Expr) -> Expr | None:
    """For an infinite value, an expression with its sign."""
    if value in (S.Infinity, S.NegativeInfinity):
        return sp.sign(value)
    return value.args[0] if isinstance(value, Diverges) else None


def infinite(sign: Expr) -> Expr:
    return S.Infinity * sp.sign(sign) if sign.is_number and sign.is_nonzero else Diverges(sign)


def in_case(expr: Any, rate: Symbol, end: str) -> Any:
    chosen = expr.replace(
        lambda part: isinstance(part, ByEnd) and part.args[0] == rate,
        lambda part: part.args[1 + ENDS.index(end)],
    )
    return chosen.xreplace({rate: S.Zero}) if end == "zero" else chosen


def in_general(expr: Any) -> Any:
    """Where every limiting rate is a positive number."""
    expr = expr.replace(ByEnd, lambda *args: args[2]).replace(Improper, sp.Integral)
    if expr.has(UNKNOWN):
        raise Unresolved("this limit is beyond the rules")
    return expr


def extended_sum(terms: Sequence[Expr]) -> Expr:
    """Infinite terms of one sign absorb the finite ones."""
    signs = {sign for term in terms if (sign := infinite_sign(term)) is not None}
    if not signs:
        return Add(*terms)
    doubtful = any(term.has(ByEnd, Improper) or limiting_rates(term) for term in terms)
    if len(signs) > 1 or doubtful:
        raise Unresolved("this arithmetic with infinity has no settled meaning")
    return infinite(signs.pop())


def extended_product(factor: Expr, value: Expr, signs: Any) -> Expr:
    """`value` may be infinite, and `signs` must then know the factor's sign."""
    sign = infinite_sign(value)
    if sign is None:
        return factor * value
    if not signs.sign(factor):
        raise Unresolved("this arithmetic with infinity has no settled meaning")
    return infinite(sign * signs.sign(factor))


def limiting_rates(expr: Expr) -> set[Symbol]:
    return {symbol for symbol in expr.free_symbols if (life := family_of(symbol)) and symbol != life.mean}
