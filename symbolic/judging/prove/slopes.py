"""Proofs by calculus: compare the sides at one point, and then their derivatives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Expr, Mul, S, Symbol

from ...calculus.limits import limit
from ...calculus.normal import canonical
from ...calculus.signs import Signs, is_regular
from ...calculus.values import UNKNOWN, ByEnd, Diverges, Unresolved, infinite_sign
from ...latex.syntax import Compare, Fact, Statement, all_of, comparisons, conjuncts
from ...lifetimes.ageing import family_of
from ...lifetimes.exponents import expandable
from ..theory import REAL, Theory
from .domain import symbols_of
from .goal import condition_of, is_finite_comparison, signs_under
from .lemmas import follows
from .theorems import signed

_DEPTH = 3


def by_slopes(theory: Theory, premises: Statement, compare: Compare) -> bool:
    if compare.op == "≠" or not is_finite_comparison(compare):
        return False
    given = [part for part in conjuncts(premises) if is_finite_comparison(part) or isinstance(part, Fact)]
    return _holds(theory, given, *condition_of(compare), _DEPTH)


def by_rewriting(theory: Theory, premises: Statement, compare: Compare) -> bool:
    """SymPy's own simplification, for an equation between special functions."""
    gap = compare.left - compare.right if is_finite_comparison(compare) else None
    if (
        gap is None
        or compare.op not in "=≤≥"
        or gap.has(sp.Integral, sp.Max, sp.Min)
        or gap.count_ops() > 150
    ):
        return False
    return any(sp.simplify(one) == 0 for one, _ in signs_under(theory, premises).signed(expandable(gap)))


def _holds(theory: Theory, given: Sequence[Statement], op: str, gap: Expr, depth: int) -> bool:
    if infinite_sign(gap) is not None:
        return op != "=" and gap is S.Infinity
    if isinstance(gap, ByEnd):
        return all(_holds(theory, given, op, case, 0) for case in gap.args[1:])
    if gap.has(UNKNOWN, ByEnd, Diverges):
        return False
    if follows(theory, all_of(*given), signed(op, gap), 0.3):
        return True
    for variable in _variables(theory, gap)[:2] if depth else ():
        with suppress(Unresolved):
            if _along(theory, given, op, gap, variable, depth - 1):
                return True
    return False


def _variables(theory: Theory, gap: Expr) -> list[Symbol]:
    """The letters inside functions and in the limits of integrals, the most used first."""
    integrals = gap.atoms(sp.Integral)
    inside = [part for part in gap.atoms(sp.Function, sp.Pow) if not (part.is_Pow and part.exp.is_Integer)]
    uses = Counter(
        symbol for part in (*inside, *integrals) for symbol in part.free_symbols & gap.free_symbols
    )
    barred = {*theory.parts, *theory.parameters()} - theory.ages
    barred |= {symbol for integral in integrals for symbol in integral.function.free_symbols}
    barred |= {
        symbol
        for part in gap.atoms(sp.Max, sp.Min, sp.Abs, sp.Sum, sp.Product, sp.factorial, sp.binomial)
        for symbol in part.free_symbols
    }
    usable = (s for s in uses if s not in barred and not family_of(s))
    return sorted(usable, key=lambda s: (s in theory.counts, -uses[s], s.name))


def _along(theory: Theory, given: Sequence[Statement], op: str, gap: Expr, v: Symbol, depth: int) -> bool:
    """Premises on v other than plain bounds are dropped, as they may fail on the way from the start."""
    fixed = [part for part in given if v not in symbols_of(part)]
    bounds: dict[int, list[Expr]] = {1: [S.Zero] if theory.domain(v) != REAL else [], -1: []}
    for relation, value in map(condition_of, comparisons(all_of(*given))):
        slope = value.diff(v) if value.has(v) and not value.has(sp.Max, sp.Min, sp.Abs) else v
        if relation in ">≥" and slope.is_Rational and slope:
            bounds[1 if slope > 0 else -1].insert(0, sp.expand(v - value / slope))
    signs = signs_under(theory, all_of(*given))

    def onwards(start: Expr, side: int, strict: bool) -> bool:
        """On the way from `start` in the direction `side`, which the bounds on the far side still limit."""
        region = [*fixed, *(signed(">", side * (end - v)) for end in bounds[-side])]
        region += [] if start.is_infinite else [signed(">", side * (v - start))]
        if not is_regular(gap, v, signs_under(theory, all_of(*region))):
            return False
        first = limit(gap, v, start, signs_under(theory, all_of(*fixed)), side)
        weak = "≥" if op == ">" else op
        if not _holds(theory, fixed, weak, first, min(depth, 1)):
            return False
        ahead = op == ">" and _holds(theory, fixed, ">", first, 0)
        slope = _without_positive_factors(side * gap.diff(v), signs_under(theory, all_of(*region)))
        return (ahead or strict or op != ">") and _holds(theory, region, weak if ahead else op, slope, depth)

    for side in (1, -1):
        for start in bounds[side][:2] or [-side * S.Infinity]:
            with suppress(Unresolved):
                if onwards(start, side, start.is_infinite or signs.holds("≠", v - start)):
                    return True
    # An integral vanishes where its limits meet.
    ends = {end for integral in gap.atoms(sp.Integral) for end in integral.limits[0][1:] if not end.has(v)}
    inner = [
        point
        for point in dict.fromkeys((*sp.ordered(ends - {S.Infinity, S.NegativeInfinity}), S.Zero, S.One))
        if point not in bounds[1] + bounds[-1]
        and (theory.domain(v) == REAL or signs_under(theory, all_of(*fixed)).holds(">", point))
    ]
    return any(all(onwards(point, side, signs.holds("≠", v - point)) for side in (1, -1)) for point in inner)


def _without_positive_factors(slope: Expr, signs: Signs) -> Expr:
    if slope.has(sp.Derivative) or slope.count_ops() > 400:
        raise Unresolved
    factors = Mul.make_args(sp.factor_terms(sp.together(canonical(slope, signs.positive))))
    plain = replace(signs, prover=None)
    return Mul(*(factor for factor in factors if not plain.holds(">", factor)))
