"""Definite integrals: in closed form, or as sums of integrals that are known to be finite or positive."""

from __future__ import annotations

import itertools
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from ..lifetimes.ageing import AgeFunction
from .elementary import between_ends, closed_form
from .limits import is_finite, limit, stays_finite
from .normal import by_kernel, canonical
from .signs import Signs, is_regular, requirements
from .values import UNKNOWN, ByEnd, Diverges, Improper, Unresolved, extended_product, extended_sum

_BEYOND = "this integral is beyond the rules"


@lru_cache(maxsize=256)
def antiderivative(integrand: Expr, age: Symbol, functions: tuple[Any, ...] = ()) -> Expr | None:
    """Try sums of products of at most two known functions, and solve for their constants."""
    target = by_kernel(canonical(integrand), age)
    generators = {age, *(function(age) for function in functions)}
    for call in integrand.atoms(AgeFunction):
        if call.has(age):
            life = call.family
            own = [life.R, life.cumulative, life.ET, life.rate] if life else [call.primitive or call.func]
            generators |= {function(call.args[0]) for function in own}
    generators |= {
        part for part in integrand.atoms(sp.exp, sp.log) if part.has(age) and not part.has(AgeFunction)
    }
    candidates = [
        Mul(*pair) for pair in itertools.combinations_with_replacement([S.One, *sp.ordered(generators)], 2)
    ][1:]
    candidates += [
        kernel * age
        for kernel in target
        if kernel.is_Pow
        and kernel.base == age
        and kernel.exp != -1
        and kernel.exp.is_Rational
        and kernel.exp > 0
    ]
    candidates += [kernel for kernel in target if isinstance(kernel, sp.exp)]
    slopes = {candidate: by_kernel(canonical(candidate.diff(age)), age) for candidate in candidates}
    kernels = set(target)
    useful: dict[Expr, dict[Expr, Expr]] = {}
    while more := {c: slope for c, slope in slopes.items() if c not in useful and kernels & slope.keys()}:
        useful |= more
        kernels.update(*more.values())
    unknowns = {candidate: sp.Dummy() for candidate in useful}
    equations = [
        Add(*(unknowns[c] * slope.get(kernel, 0) for c, slope in useful.items())) - target.get(kernel, 0)
        for kernel in kernels
    ]
    if not unknowns:
        return None if target else S.Zero
    for solution in sp.linsolve(equations, list(unknowns.values())):
        result = Add(*(value * candidate for candidate, value in zip(unknowns, solution, strict=True)))
        return result.xreplace(dict.fromkeys(unknowns.values(), S.Zero))
    return None


def integrate(
    integrand: Expr,
    age: Symbol,
    low: Expr,
    high: Expr,
    signs: Signs | None = None,
    functions: tuple[Any, ...] = (),
) -> Expr:
    """`functions` are running integrals that may appear in the result."""
    signs = signs or Signs(frozenset(low.free_symbols | high.free_symbols))
    if low == high or integrand == 0:
        return S.Zero
    if low is S.Infinity or high is S.NegativeInfinity:
        return extended_product(S.NegativeOne, integrate(integrand, age, high, low, signs, functions), signs)
    if integrand.has(ByEnd, Diverges, Improper) or any(isinstance(end, Diverges) for end in (low, high)):
        raise Unresolved(_BEYOND)
    if age not in integrand.free_symbols:
        return extended_product(integrand, high - low, signs)
    if (pieces := _at_kink(integrand, age, low, high, signs)) is not None:
        return extended_sum([integrate(piece, age, a, b, signs, functions) for piece, a, b in pieces])
    calls = [call for call in integrand.atoms(AgeFunction) if call.has(age)]
    inside = signs.between(age, low, high)
    ages = {call.args[0] for call in calls}
    if (
        ages - {age}
        and len(ages) == 1
        and not (slope := (argument := ages.pop()).diff(age)).has(age)
        and signs.sign(slope)
    ):
        shift = argument.xreplace({age: S.Zero})
        moved = integrand.xreplace({age: (age - shift) / slope}).replace(
            lambda e: isinstance(e, AgeFunction), lambda e: e.func(sp.expand(e.args[0]))
        )
        ends = [
            extended_product(slope, end, signs) + (0 if end.is_infinite else shift) for end in (low, high)
        ]
        ends = ends[:: signs.sign(slope)]
        return integrate(moved / (slope * signs.sign(slope)), age, ends[0], ends[1], signs, functions)
    # Whoever integrates a function of age keeps the age positive.
    inside = inside.within(*((">", call.args[0]) for call in calls if call.family))
    integrand = canonical(integrand, inside.positive) if calls else integrand
    if not is_regular(sp.together(integrand) if calls else integrand, age, inside):
        raise Unresolved("the integrand is not known to be continuous")
    if not calls:
        value = closed_form(integrand, age, low, high, signs)
        return _standard(integrand, age, low, high, signs) if value is None else value
    if (primitive := antiderivative(integrand, age, functions)) is not None:
        with suppress(Unresolved):
            value = between_ends(primitive, age, low, high, signs)
            if not value.has(UNKNOWN):
                return value
    parts = by_kernel(integrand, age).items()
    return extended_sum(
        [extended_product(c, _of_kernel(kernel, age, low, high, signs), signs) for kernel, c in parts]
    )


def _at_kink(
    integrand: Expr, age: Symbol, low: Expr, high: Expr, signs: Signs
) -> list[tuple[Expr, ...]] | None:
    """The pieces on which a maximum, a minimum or an absolute value is smooth."""
    kink = next((one for one in sp.ordered(integrand.atoms(sp.Max, sp.Min, sp.Abs)) if one.has(age)), None)
    if kink is None:
        return None
    first, second, *more = (kink.args[0], -kink.args[0]) if isinstance(kink, sp.Abs) else kink.args
    slope = (first - second).diff(age)
    if more or slope.has(age) or not signs.sign(slope):
        raise Unresolved(_BEYOND)
    at = -(first - second).xreplace({age: S.Zero}) / slope
    early, late = (second, first) if (signs.sign(slope) > 0) != isinstance(kink, sp.Min) else (first, second)
    early, late = (integrand.xreplace({kink: side}) for side in (early, late))
    if not low.is_infinite and signs.holds("≤", at - low):
        return [(late, low, high)]
    if not high.is_infinite and signs.holds("≥", at - high):
        return [(early, low, high)]
    if all(gap.has(S.Infinity) or signs.holds("≥", gap) for gap in (at - low, high - at)):
        return [(early, low, at), (late, at, high)]
    raise Unresolved(_BEYOND)


def _of_kernel(kernel: Expr, age: Symbol, low: Expr, high: Expr, signs: Signs) -> Expr:
    calls = {call for call in kernel.atoms(AgeFunction) if call.has(age)}
    if not calls:
        return integrate(kernel, age, low, high, signs)
    life = next(iter(calls)).family
    if life is None or not calls <= {life.rate(age), life.R(age), life.cumulative(age)}:
        return _standard(kernel, age, low, high, signs)
    if kernel == life.R(age):
        return life.ET(high) - life.ET(low)
    worn = sp.Dummy("u")
    rest = (kernel / life.rate(age)).xreplace({life.R(age): sp.exp(-worn), life.cumulative(age): worn})
    if not rest.has(age):
        ends = [end if end is S.Infinity else life.cumulative(end) for end in (low, high)]
        return canonical(integrate(rest, worn, ends[0], ends[1], signs))
    weight, power = rest.as_independent(worn, as_Add=False)
    k = -(power.diff(worn) / power)
    if not weight.has(AgeFunction) and not k.has(worn, age) and signs.holds(">", k):
        with suppress(Unresolved):
            return _by_parts(weight, life.R(age) ** k / k, age, low, high, signs)
    return _standard(kernel, age, low, high, signs)


def _by_parts(weight: Expr, falling: Expr, age: Symbol, low: Expr, high: Expr, signs: Signs) -> Expr:
    """The integral of -weight d(falling). For a monotone weight, Tonelli's theorem spares the term at ∞."""
    monotone = high is S.Infinity and signs.between(age, low, high).sign(weight.diff(age))
    if monotone:
        ends = (
            limit(weight * falling, age, low, signs) if low == 0 else (weight * falling).xreplace({age: low})
        )
    else:
        ends = between_ends(-weight * falling, age, low, high, signs)
    if not is_finite(ends):
        raise Unresolved(_BEYOND)
    return extended_sum([ends, integrate(weight.diff(age) * falling, age, low, high, signs)])


def _converges(kernel: Expr, age: Symbol, end: Expr, side: int, signs: Signs) -> bool:
    """By comparison, near one end, with functions whose integrals are finite."""
    lives = {call.family for call in kernel.atoms(AgeFunction) if call.family}
    if end.is_infinite:
        bounds = [*(one for life in lives for one in (life.R(age), life.density(age))), 1 / age**2]
    elif end != 0 and all(
        signs.holds(op, e.xreplace({age: end})) or e == age for op, e in requirements(kernel, age)
    ):
        return not lives or signs.holds(">", end) or _converges(kernel, age, S.Zero, 1, signs)
    else:
        bounds = [S.One, *(life.rate(age) for life in lives if end == 0), (side * (age - end)) ** -S.Half]
    return any(stays_finite(kernel / bound, age, end, signs, side) for bound in bounds)


def _standard(kernel: Expr, age: Symbol, low: Expr, high: Expr, signs: Signs) -> Expr:
    """An integral without a closed form, from 0 where it can be, so that ranges add up."""

    def unevaluated(kind: type, start: Expr, stop: Expr) -> Expr:
        own = sp.Dummy(age.name)
        return kind(kernel.xreplace({age: own}), (own, start, stop))

    inside = signs.between(age, low, high)
    if _converges(kernel, age, low, 1, signs) and _converges(kernel, age, high, -1, signs):
        from_zero = (
            low != 0
            and not low.is_infinite
            and kernel.has(AgeFunction)
            and is_regular(kernel, age, signs.within((">", age)))
        )
        if from_zero and _converges(kernel, age, S.Zero, 1, signs):
            return unevaluated(sp.Integral, S.Zero, high) - unevaluated(sp.Integral, S.Zero, low)
        return unevaluated(sp.Integral, low, high)
    if not inside.holds(">", kernel) or not (high is S.Infinity or signs.holds(">", high - low)):
        raise Unresolved("this integral is not known to converge")
    for end in (one for one in (low, high) if one in (S.Zero, S.Infinity)):
        # It is at least a multiple of 1/t there.
        if stays_finite(1 / (kernel * age), age, end, signs, 1):
            return S.Infinity
    return unevaluated(Improper, low, high)
