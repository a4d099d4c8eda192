"""One entry of a function of a matrix, as a SymPy function of the row, the column and all entries."""

from __future__ import annotations

import math
from collections.abc import Sequence

import sympy as sp
from flint import acb, acb_mat
from sympy import Expr, S


class MatrixExp(sp.Function):
    @classmethod
    def eval(cls, row: Expr, column: Expr, *entries: Expr) -> Expr | None:
        return None if any(entry != 0 for entry in entries) else S.One if row == column else S.Zero

    def _eval_derivative(self, variable: Expr) -> Expr | None:
        """Known only where the matrix is a multiple of the variable, and so commutes with its derivative."""
        row, column, *entries = self.args
        slopes, n = [entry.diff(variable) for entry in entries], math.isqrt(len(entries))
        if any(
            sp.expand(slope * variable - entry) != 0 for slope, entry in zip(slopes, entries, strict=True)
        ):
            return None
        return sp.Add(*(MatrixExp(row, k, *entries) * slopes[k * n + column] for k in range(n)))


class MatrixPower(sp.Function):
    """The exponent comes after the column."""

    @classmethod
    def eval(cls, row: Expr, column: Expr, power: Expr, *entries: Expr) -> Expr | None:
        n = math.isqrt(len(entries))
        if not (power.is_Integer and 0 <= power <= (1000 if all(e.is_Rational for e in entries) else 6)):
            return None
        return (sp.Matrix(n, n, entries).to_DM() ** int(power)).to_Matrix()[row, column]


def enclosed(call: Expr, args: Sequence[acb]) -> acb:
    row, column, power = call.args[:3]
    entries = args[2 if isinstance(call, MatrixExp) else 3 :]
    matrix = acb_mat(*[math.isqrt(len(entries))] * 2, entries)
    if isinstance(call, MatrixExp):
        return matrix.exp()[int(row), int(column)]
    return (matrix ** int(power))[int(row), int(column)] if power.is_Integer and power >= 0 else acb("nan")
