"""Sums and products up to a letter or to infinity."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Expr, Mul, S, Symbol

from .normal import vanishes
from .signs import Signs, requirements, unsigned
from .values import ByEnd, Diverges, Improper, Unresolved

_ODD = (
    sp.Sum,
    sp.Product,
    sp.Piecewise,
    sp.hyper,
    sp.I,
    S.NaN,
    S.ComplexInfinity,
    S.Infinity,
    S.NegativeInfinity,
)
_BEYOND = "this sum or product is beyond the rules"


def series(term: Expr, count: Symbol, first: Expr, last: Expr, signs: Signs, product: bool = False) -> Expr:
    """A finite one without a closed form stays as it is."""
    if term.has(ByEnd, Diverges, Improper) or first.is_infinite:
        raise Unresolved(_BEYOND)
    inside = replace(signs, counts=signs.counts | {count}).within(("≥", count - first))
    inside = inside if last.is_infinite else inside.within(("≥", last - count))
    if not all(inside.holds(op, value) for op, value in requirements(term, count) if op == "≠"):
        raise Unresolved("a term is not known to have a value")
    if last is S.Infinity and not product and (value := _geometric(term, count, first, signs)) is not None:
        return value
    whole = sp.Dummy(count.name, integer=True, nonnegative=inside.holds("≥", count) or None)
    for signed, back in signs.signed(sp.Tuple(term, first, last), count):
        body, *ends = signed.xreplace({count: whole})
        with suppress(NotImplementedError, ValueError, TypeError, AttributeError):
            value = _branch((sp.product if product else sp.summation)(body, (whole, *ends)), back, signs)
            if value in (S.Infinity, S.NegativeInfinity) or not value.has(*_ODD):
                value = unsigned(value, back)
                if product or _fits_short_sums(value, term, count, first, last, signs):
                    return value
    if last.is_infinite:
        raise Unresolved(_BEYOND)
    return (sp.Product if product else sp.Sum)(term, (count, first, last))


def _fits_short_sums(value: Expr, term: Expr, count: Symbol, first: Expr, last: Expr, signs: Signs) -> bool:
    """SymPy takes 0^(n - 2) as 0, so its closed form may fail for a few small n."""
    if len(last.free_symbols) != 1 or not term.has(sp.binomial, sp.factorial):
        return True
    for at in ({n: S(size)} for n in last.free_symbols for size in range(7)):
        conditions = ((op, gap.xreplace(at)) for op, gap in signs.conditions)
        low, high = first.xreplace(at), last.xreplace(at)
        if not (low.is_Integer and high.is_Integer) or not low <= high < low + 20:
            continue
        if all(signs.holds(op, gap) for op, gap in conditions if gap.is_number):
            gap = value.xreplace(at) - sp.Add(
                *(term.xreplace({**at, count: S(k)}) for k in range(low, high + 1))
            )
            if not gap.has(S.NaN, S.ComplexInfinity) and not vanishes(sp.expand_func(gap)):
                return False
    return True


def _branch(value: Expr, back: Mapping[Expr, Expr], signs: Signs) -> Expr:
    """Of SymPy's cases, the sure one. One for a single value is skipped: the other divides by 0 there."""

    def is_sure(condition: Any) -> bool:
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(is_sure, condition.args))
        op = {"<": "<", "<=": "≤", ">": ">", ">=": "≥", "!=": "≠"}.get(getattr(condition, "rel_op", ""))
        return condition == sp.true or bool(
            op and signs.holds(op, (condition.lhs - condition.rhs).xreplace(back))
        )

    def chosen(cases: sp.Piecewise) -> Expr:
        for branch, condition in cases.args:
            if not isinstance(condition, sp.Eq):
                return branch if is_sure(condition) else cases
        return cases

    return value.replace(lambda part: isinstance(part, sp.Piecewise), chosen)


def _geometric(term: Expr, count: Symbol, first: Expr, signs: Signs) -> Expr | None:
    """A polynomial in the count times a power of a ratio that is sure to lie between -1 and 1."""
    ratio, weight = S.One, S.One
    for factor in Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if not exponent.has(count):
            weight *= factor
        elif base.has(count) or exponent.diff(count).has(count):
            return None
        else:
            ratio, weight = (
                ratio * base ** exponent.diff(count),
                weight * base ** exponent.xreplace({count: first}),
            )
    if not weight.is_polynomial(count) or sp.degree(weight, count) > 10 or not signs.holds("<", ratio**2 - 1):
        return None
    # Each factor of the count is the operator r d/dr on the plain geometric series.
    r = sp.Dummy()
    total, moment = S.Zero, 1 / (1 - r)
    for coefficient in reversed(sp.Poly(weight.xreplace({count: count + first}), count).all_coeffs()):
        total, moment = total + coefficient * moment, r * moment.diff(r)
    return total.xreplace({r: ratio})
