"""Linear systems over polynomials, without fractions. Each gives a determinant d, and d times the solution.

A system is a list of sparse rows; in a system of n rows, the columns from n on are right sides. The matrix is
an M-matrix, so no leading minor vanishes and no pivoting is needed.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

from ..numerics.balls import Polynomial

Row = dict[int, Polynomial]
# Multiplies two polynomials, and may refuse to.
Times = Callable[[Polynomial, Polynomial], Polynomial]
_MOST_MINORS = 40_000


def bareiss(rows: list[Row], width: int, times: Times) -> tuple[Polynomial, list[list[Polynomial]]]:
    """Every intermediate entry is a minor, so each division is exact (Bareiss 1968, Math. Comp. 22)."""
    n, zero = len(rows), rows[0][0] * 0
    previous = zero + 1
    for k, top in enumerate(rows):
        for i in range(k + 1, n):
            factor = rows[i].pop(k, None)
            row = {j: times(entry, top[k]) for j, entry in rows[i].items()}
            if factor:
                for column in top.keys() - {k}:
                    row[column] = row.get(column, zero) - times(factor, top[column])
            rows[i] = {j: entry / previous for j, entry in row.items() if entry}
        previous = top[k]
    solved: list[list[Polynomial]] = [[] for _ in rows]
    for k in reversed(range(n)):
        for column in range(width):
            value = rows[k].get(n + column, zero)
            if k < n - 1:
                known = (times(entry, solved[j][column]) for j, entry in rows[k].items() if k < j < n)
                value = (times(previous, value) - sum(known, zero)) / rows[k][k]
            solved[k].append(value)
    return previous, solved


def by_minors(rows: Sequence[Row], wanted: Collection[int], times: Times) -> tuple[Polynomial, Row] | None:
    """For one right side, by Laplace expansion; None if that takes too many minors.

    It never multiplies two long polynomials, so it wins where a sparse system has many letters (Gentleman and
    Johnson 1976, ACM Trans. Math. Software 2). A minor is known by the bits of its columns.
    """
    n, rows = len(rows), list(_narrowly(rows))
    whole = (1 << n + 1) - 1
    if (levels := _needed_minors(rows, {whole ^ 1 << j for j in (*wanted, n)})) is None:
        return None
    zero = next(iter(rows[0].values())) * 0
    minors = {0: zero + 1}
    for row, level in zip(rows, levels, strict=True):
        smaller, minors = minors, dict.fromkeys(level, zero)
        for columns in level:
            for j, entry in row.items():
                if columns >> j & 1 and (minor := smaller.get(columns ^ 1 << j)):
                    minors[columns] += times(-entry if (columns >> j).bit_count() % 2 == 0 else entry, minor)
    return minors[whole ^ 1 << n], {j: minors.get(whole ^ 1 << j, zero) * (-1) ** (n - 1 - j) for j in wanted}


def _narrowly(rows: Sequence[Row]) -> Iterator[Row]:
    """In an order that brings in few new columns at a time. That changes the sign of all minors alike."""
    pending, seen = list(rows), set[int]()
    while pending:
        row = pending.pop(min(range(len(pending)), key=lambda k: len(pending[k].keys() - seen)))
        seen |= row.keys()
        yield row


def _needed_minors(rows: Sequence[Row], last: set[int]) -> list[set[int]] | None:
    """For the first row, the first two, and so on: the sets of columns that lead to one of `last`."""
    available = [0]
    for row in rows:
        available.append(available[-1] | sum(1 << j for j in row))
    levels, count = [last], 0
    for row, before in zip(rows[:0:-1], available[-2:0:-1], strict=True):
        smaller = (columns ^ 1 << j for columns in levels[-1] for j in row if columns >> j & 1)
        levels.append({columns for columns in smaller if not columns & ~before})
        if (count := count + len(levels[-1])) > _MOST_MINORS:
            return None
    return levels[::-1]
