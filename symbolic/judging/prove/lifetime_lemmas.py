"""What holds of a lifetime's functions at several ages, and what its classes add. See docs/mathematics.md."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Sequence

import sympy as sp
from sympy import Expr, S

from ...latex.syntax import Compare, Fact, Statement, all_of, implication, negation
from ...lifetimes.ageing import Ageing
from .theorems import signed

# A rate that may also stay level. IFR and DFR are strict.
_WEAKLY = {"IFR": "rising", "DFR": "falling"}


def class_lemmas(life: Ageing, ages: Sequence[Expr]) -> list[Statement]:
    IFR, DFR, MTFR, unimodal = (Fact(name, life) for name in ("IFR", "DFR", "MTFR", "unimodal"))
    first, last = life.rate_at_0 * life.mean - 1, life.rate_at_inf * life.mean - 1
    lemmas: list[Statement] = [
        implication(IFR, all_of(MTFR, negation(unimodal), signed("<", first), signed(">", last))),
        implication(DFR, all_of(negation(MTFR), negation(unimodal), signed(">", first), signed("<", last))),
        implication(MTFR, all_of(signed("≤", first), signed("≥", last))),
        implication(all_of(unimodal, signed("≥", last)), MTFR),
        implication(Fact("rising", life), MTFR),
    ]
    lemmas += [implication(Fact(strict, life), Fact(weak, life)) for strict, weak in _WEAKLY.items()]
    lemmas += [implication(all_of(MTFR, signed(">", age)), signed("≥", life.H(age))) for age in ages]
    return lemmas


def ageing_lemmas(life: Ageing, ages: Sequence[Expr], classes: Collection[str]) -> Iterator[Statement]:
    """Each quantity is positive for IFR and negative for DFR."""
    for strict, sign in (("IFR", 1), ("DFR", -1)):
        for name, op in ((strict, ">"), (_WEAKLY[strict], "≥")):
            if name in classes:
                for needs, value in _ageing(life, ages):
                    yield implication(all_of(Fact(name, life), *needs), signed(op, sign * value))
                for age in ages:
                    yield implication(
                        all_of(Fact(name, life), signed(">", age)), signed("≥", sign * life.rate(age).fdiff())
                    )


def _ageing(life: Ageing, ages: Sequence[Expr]) -> Iterator[tuple[list[Compare], Expr]]:
    values: tuple[Expr, ...]
    rate, worn, R, ET, mean = life.rate, life.cumulative, life.R, life.ET, life.mean
    yield from (([], value) for value in (1 - life.rate_at_0 * mean, life.rate_at_inf * mean - 1))
    for a in ages:
        values = (
            *(rate(a) - life.rate_at_0, life.rate_at_inf - rate(a), life.H(a)),
            *(a * rate(a) - worn(a), worn(a) - a * life.rate_at_0, a * life.rate_at_inf - worn(a)),
            *(ET(a) - mean * life.F(a), R(a) - rate(a) * (mean - ET(a))),
        )
        yield from (([signed(">", a)], value) for value in values)
        # The bound of Barlow and Proschan (1965) before the mean.
        yield [signed(">", a), Compare("≤", a, mean)], a - mean * worn(a)
    for a, b in itertools.permutations(ages, 2):
        values = (
            *(rate(b) - rate(a), a * worn(b) - b * worn(a)),
            *(worn(b) - worn(a) - rate(a) * (b - a), rate(b) * (b - a) - worn(b) + worn(a)),
            *(
                (mean - ET(a)) * R(b) - (mean - ET(b)) * R(a),
                life.H(b) - life.H(a),
                life.F(b) * ET(a) - life.F(a) * ET(b),
            ),
        )
        yield from (([signed(">", a), Compare("<", a, b)], value) for value in values)
    # Λ is convex: of two pairs of ages with one sum, the wider has the larger sum of values.
    pairs = list(itertools.combinations_with_replacement([S.Zero, *ages], 2))
    for (a, d), (b, c) in itertools.permutations(pairs, 2):
        if sp.expand(a + d - b - c) == 0:
            yield (
                [signed(">", (b - a) * (d - b)), signed("≥", a), signed("≥", d)],
                worn(a) + worn(d) - worn(b) - worn(c),
            )
    for a, b, c in itertools.permutations(ages, 3) if len(ages) == 3 else ():
        yield (
            [signed(">", a), Compare("<", a, b), Compare("<", b, c)],
            (b - a) * (worn(c) - worn(b)) - (c - b) * (worn(b) - worn(a)),
        )


def order_lemmas(life: Ageing, ages: Sequence[Expr]) -> Iterator[Statement]:
    """What holds of every lifetime."""
    R, ET = life.R, life.ET
    for a in ages:
        # Markov's inequality.
        yield implication(signed("≥", a), Compare("<", a * R(a), life.mean))
    for a, b in itertools.permutations(ages, 2):
        later = all_of(signed("≥", a), Compare("<", a, b))
        gains: tuple[Expr, ...] = (R(a) - R(b), life.cumulative(b) - life.cumulative(a), ET(b) - ET(a))
        gains += (
            (b - a) * R(a) - ET(b) + ET(a),
            ET(b) - ET(a) - (b - a) * R(b),
            life.mean - ET(a) - (b - a) * R(b),
        )
        yield from (implication(later, signed(">", gain)) for gain in gains)
        yield implication(all_of(later, signed(">", a)), signed(">", b * ET(a) - a * ET(b)))


def rate_bound_lemmas(life: Ageing, op: str, bound: Expr, ages: Sequence[Expr]) -> Iterator[Statement]:
    """What follows if the rate compares so with a constant at every age."""
    weak = {">": "≥", "<": "≤"}.get(op, op)
    yield from (signed(weak, end - bound) for end in (life.rate_at_0, life.rate_at_inf))
    yield signed(op, 1 - bound * life.mean)
    for a in ages:
        values = (
            life.cumulative(a) - bound * a,
            life.F(a) - bound * life.ET(a),
            life.R(a) - bound * (life.mean - life.ET(a)),
        )
        yield from (implication(signed(">", a), signed(op, value)) for value in values)
    for a, b in itertools.permutations(ages, 2):
        yield implication(
            all_of(signed("≥", a), Compare("<", a, b)),
            signed(op, life.cumulative(b) - life.cumulative(a) - bound * (b - a)),
        )


def moment_lemmas(life: Ageing, integral: Expr, classes: Collection[str]) -> Iterator[Statement]:
    """For the integral of t R(t), which is half the second moment."""
    yield signed(">", 2 * integral - life.mean**2)
    for strict, sign in (("IFR", 1), ("DFR", -1)):
        for name, op in ((strict, ">"), (_WEAKLY[strict], "≥")):
            if name in classes:
                yield implication(Fact(name, life), signed(op, sign * (life.mean**2 - integral)))
