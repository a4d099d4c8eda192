"""One entry of a matrix's exponential, power or inverse. The row and the column come first."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from flint import arb, arb_mat, ctx, fmpq_mat

from .numbers import NotEvaluated, NoValue, Number, is_exact, is_infinite


def _exponential(matrix: Any) -> Any:
    """Each squaring costs a bit."""
    size = max(abs(arb(entry)).upper() for entry in matrix.entries())
    if not size < 1e60:
        raise NotEvaluated
    with ctx.workprec(ctx.prec + 2 * math.frexp(float(size) + 1)[1] + 20):
        return arb_mat(matrix).exp()


def _power(matrix: Any, power: Number) -> Any:
    if not (is_exact(power) and power.q == 1 and 0 <= power < 2**60):
        raise NotEvaluated
    return (matrix if power <= 200 else arb_mat(matrix)) ** int(power.p)


def _inverse(matrix: Any) -> Any:
    try:
        return matrix.inv()
    except ZeroDivisionError:
        raise (NoValue if isinstance(matrix, fmpq_mat) else NotEvaluated) from None


class _Entrywise:
    """Keeps the last matrix, since its other entries are asked for next."""

    def __init__(self, function: Callable[..., Any], further: int = 0):
        self._function, self._further = function, further
        self._last: tuple[Sequence[Number], int, Any] = ((), 0, None)

    def __call__(self, row: Number, column: Number, *given: Number) -> Number:
        before, bits, result = self._last
        if bits != ctx.prec or len(before) != len(given) or not all(map(operator.is_, before, given)):
            if any(map(is_infinite, given)):
                raise NotEvaluated
            entries = list(given[self._further :])
            n = math.isqrt(len(entries))
            matrix = (fmpq_mat if all(map(is_exact, entries)) else arb_mat)(n, n, entries)
            result = self._function(matrix, *given[: self._further])
            self._last = given, ctx.prec, result
        return result[int(row.p), int(column.p)]


OF_MATRICES = {
    "MatrixExp": _Entrywise(_exponential),
    "MatrixPower": _Entrywise(_power, 1),
    "MatrixInverse": _Entrywise(_inverse),
}
