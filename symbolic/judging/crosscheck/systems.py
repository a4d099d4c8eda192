"""Meeting several assumed equations at once, where they are linear in some of their letters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from flint import arb, fmpq
from sympy import Symbol

from ...latex.terms import Term
from .evaluator import Instance, Scope
from .numbers import NotEvaluated, Number, is_infinite, size

_NONLINEAR = 2
_MOST_UNKNOWNS, _MOST_ORDERS = 40, 3


def _degree(term: Term, unknowns: frozenset[Symbol]) -> int:
    if not term.symbols & unknowns:
        return 0
    if term.op == "symbol":
        return 1
    if term.op in ("add", "negative", "named", "product"):
        return (sum if term.op == "product" else max)([_degree(arg, unknowns) for arg in term.args])
    if term.op not in ("quotient", "call", "integral", "sum", "derivative") or any(
        arg.symbols & unknowns for arg in term.args[1:]
    ):
        return _NONLINEAR
    if term.op == "derivative" and term.data in unknowns:
        return _NONLINEAR
    return _degree(term.args[0], unknowns - set(term.data if term.op == "call" else [term.data]))


def linear_unknowns(gaps: Sequence[Term], letters: Sequence[Symbol]) -> Iterator[list[Symbol]]:
    """Sets of letters in which all the gaps are linear. Each starts with one family, such as the π_i."""

    def family(letter: Symbol) -> str:
        return letter.name.partition("_")[0]

    used = [letter for letter in letters if any(letter in gap.symbols for gap in gaps)]
    counts = Counter(family(letter) for gap in gaps for letter in used if letter in gap.symbols)
    seen: list[list[Symbol]] = []
    for first, _ in counts.most_common():
        unknowns: list[Symbol] = []
        for letter in sorted(used, key=lambda one: family(one) != first)[:_MOST_UNKNOWNS]:
            if all(_degree(gap, frozenset([*unknowns, letter])) < _NONLINEAR for gap in gaps):
                unknowns.append(letter)
        if unknowns and unknowns not in seen and len(seen) < _MOST_ORDERS:
            seen.append(unknowns)
            yield unknowns


def _vanishes(value: Number) -> bool:
    return bool(arb(value).contains(0))


def solved_values(
    instance: Instance, gaps: Sequence[Term], unknowns: Sequence[Symbol]
) -> dict[Symbol, Number]:
    """By Gaussian elimination. The unknowns that it leaves free keep their drawn values."""

    def row(gap: Term) -> list[Number]:
        here = Scope(instance)(gap)
        stepped = [
            Scope(instance).along(gap, one)(instance.values[one] + 1) if one in gap.symbols else here
            for one in unknowns
        ]
        if any(map(is_infinite, (here, *stepped))):
            raise NotEvaluated
        return [*(value - here for value in stepped), -here]

    rows, pivots = list(map(row, gaps)), {}
    for column in range(len(unknowns)):
        open_rows = [k for k, one in enumerate(rows) if k not in pivots and not _vanishes(one[column])]
        if not open_rows:
            continue
        best = max(open_rows, key=lambda k: float(size(rows[k][column])))
        pivots[best], rows[best] = unknowns[column], [entry / rows[best][column] for entry in rows[best]]
        for k, other in enumerate(rows):
            if k != best:
                rows[k] = [a - other[column] * b for a, b in zip(other, rows[best], strict=True)]
                rows[k][column] = fmpq(0)
    if not all(_vanishes(one[-1]) for k, one in enumerate(rows) if k not in pivots):
        raise NotEvaluated
    return {letter: instance.values[letter] + rows[k][-1] for k, letter in pivots.items()}
