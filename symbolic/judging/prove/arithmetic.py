"""Rational expressions and statements, evaluated over any kind of number."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from ...latex.syntax import Compare, Join, Statement

RELATIONS = {
    "=": operator.eq,
    "≠": operator.ne,
    "<": operator.lt,
    "≤": operator.le,
    ">": operator.gt,
    "≥": operator.ge,
}


class Evaluator:
    """Sums, products, whole powers, max and min. Shared subexpressions are evaluated once."""

    def __init__(
        self,
        symbol: Callable[[sp.Symbol], Any],
        number: Callable[[sp.Rational], Any],
        largest: Any = max,
        least: Any = min,
    ):
        self._symbol, self._number = symbol, number
        self._folds = {sp.Add: operator.add, sp.Mul: operator.mul, sp.Max: largest, sp.Min: least}
        self._known: dict[sp.Expr, Any] = {}

    def __call__(self, expr: sp.Expr) -> Any:
        if expr not in self._known:
            if expr.is_Symbol:
                value = self._symbol(expr)
            elif expr.is_Rational:
                value = self._number(expr)
            elif expr.is_Pow:
                base = self(expr.base) if expr.exp > 0 else self._number(sp.S.One) / self(expr.base)
                value = base ** int(abs(expr.exp))
            else:
                value = reduce(self._folds[expr.func], map(self, expr.args))
            self._known[expr] = value
        return self._known[expr]


def in_floats(symbol: Callable[[sp.Symbol], Any]) -> Evaluator:
    return Evaluator(symbol, lambda number: np.float64(float(number)), np.maximum, np.minimum)


def truth(statement: Statement, leaf: Callable[[Any], Any]) -> Any:
    """The truth of a statement, or an array of truths, from that of its comparisons."""
    if not isinstance(statement, Join):
        return leaf(statement)
    parts = [truth(part, leaf) for part in statement.parts]
    if statement.op in ("and", "or"):
        return reduce(
            operator.and_ if statement.op == "and" else operator.or_, parts, np.bool_(statement.op == "and")
        )
    if statement.op == "iff":
        return np.equal(*parts)
    return np.logical_not(parts[0]) | (parts[1] if statement.op == "implies" else False)


def exactly(statement: Statement, value: Evaluator) -> bool:
    return bool(truth(statement, lambda c: RELATIONS[c.op](value(c.left), value(c.right))))


def roughly(statement: Statement, value: Evaluator) -> Any:
    """In floats, where sides that agree to nine digits count as equal. For screening only."""

    def leaf(compare: Compare) -> Any:
        left, right = value(compare.left), value(compare.right)
        close = np.abs(left - right) <= 1e-9 * (np.abs(left) + np.abs(right)) + 1e-11
        return RELATIONS[compare.op.replace("≈", "=")](
            np.where(close & np.isfinite(left - right), 0, left - right), 0
        )

    return truth(statement, leaf)


def surely(statement: Statement, leaf: Callable[[Any], bool | None]) -> bool | None:
    """Three-valued logic, for comparisons that may be too close to call."""
    if not isinstance(statement, Join):
        return leaf(statement)
    op, parts = statement.op, statement.parts
    if op in ("not", "iff"):
        values = [surely(part, leaf) for part in parts]
        return None if None in values else not values[0] if op == "not" else values[0] == values[1]
    decisive, result = op != "and", bool(op == "and")
    unsure = False
    for part in (Join("not", parts[:1]), parts[1]) if op == "implies" else parts:
        value = surely(part, leaf)
        if value is decisive:
            return decisive
        unsure |= value is None
    return None if unsure else result


def compare_balls(op: str, difference: Any) -> bool | None:
    if not difference.is_finite() or (difference.contains(0) and not difference.is_zero()):
        return None
    return bool(RELATIONS[op](0 if difference.is_zero() else 1 if difference > 0 else -1, 0))
