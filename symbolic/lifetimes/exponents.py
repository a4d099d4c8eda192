"""Exponents that SymPy must leave alone."""

from __future__ import annotations

from typing import Any

import sympy as sp


class Unexpanded(sp.Function):
    """An exact number. SymPy would expand 12 ** (2345678/1000000) into integers of a million digits."""

    is_real = True
    _imp_ = staticmethod(lambda value: value)

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return self.args[0]._eval_evalf(prec)

    def _eval_is_extended_positive(self) -> bool:
        return bool(self.args[0] > 0)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])})"


def unexpanded(number: sp.Expr) -> sp.Expr:
    return Unexpanded(number) if number.is_Rational and number.q > 20 else number


def expandable(expr: sp.Expr) -> sp.Expr:
    return expr.replace(Unexpanded, lambda number: number)
