"""Expressions in an unspecified lifetime, made concrete so that they can be evaluated in ball arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx
from sympy import Expr

from ..lifetimes.ageing import AgeFunction, Ageing, t
from ..lifetimes.custom import rate_of
from ..lifetimes.lifetime import Lifetime
from ..numerics.balls import NoEnclosure, enclose, rational
from ..numerics.certify import rate_limit
from ..numerics.curves import exact_cycle
from .crosscheck.approach import Function
from .crosscheck.lifetimes import Life
from .crosscheck.numbers import NotEvaluated, Number, checked
from .theory import Theory


def lifetime_formulas(life: Ageing, lifetime: Lifetime, scale: Expr = sp.S.One) -> dict[Any, Expr]:
    """The functions of `life` as formulas in `t`, for `lifetime` stretched by `scale`."""
    ET, F, R, rate = exact_cycle(lifetime, 1)
    formulas = {
        life.ET: scale * ET,
        life.F: F,
        life.R: R,
        life.rate: rate / scale,
        life.cumulative: lifetime._formula(),
    }
    return {function: formula.xreplace({t: t / scale}) for function, formula in formulas.items()}


def concretiser(theory: Theory, formulas: Mapping[Any, Expr]) -> Callable[[Expr], Expr]:
    """A function that puts `formulas` in place of the unspecified functions of age."""
    integrals = theory.integrals
    known = dict(formulas)

    def formula(function: Any) -> Expr:
        if function not in known:
            if function in integrals:
                age = sp.Dummy("s")
                known[function] = sp.Integral(concrete(integrals[function]).xreplace({t: age}), (age, 0, t))
            elif function.primitive:
                known[function] = rate_of(formula(function.primitive))
            else:
                raise NoEnclosure(f"no formula for {function.name}")
        return known[function]

    def concrete(expr: Expr) -> Expr:
        if not expr.has(AgeFunction):
            return expr
        args = [concrete(arg) for arg in expr.args]
        if isinstance(expr, AgeFunction):
            return _at(formula(expr.func), args[0])
        return expr.func(*args, evaluate=False) if isinstance(expr, sp.Max | sp.Min) else expr.func(*args)

    return concrete


def _at(formula: Expr, age: Expr) -> Expr:
    """Substitute without letting SymPy expand incomplete gamma functions or exact powers."""
    if formula == t:
        return age
    if not formula.has(t):
        return formula
    args = [_at(arg, age) for arg in formula.args]
    held = isinstance(formula, sp.uppergamma | sp.lowergamma | sp.expint | sp.Max | sp.Min | sp.Pow)
    return formula.func(*args, evaluate=False) if held else formula.func(*args)


def concrete_life(lifetime: Lifetime, classes: Mapping[str, bool | None]) -> Life:
    """An example's lifetime for the cross-check: from its formulas, or from floats with a generous error."""

    def measured(value: float) -> Number:
        return math.inf if np.isinf(value) else checked(arb(float(value), 1e-9 * abs(float(value))))

    def by_floats(method: Callable[[float], float]) -> Function:
        def at(age: Number) -> Number:
            if not lifetime._span[0] < float(age) < lifetime._span[1]:
                raise NotEvaluated
            return measured(method(float(age)))

        return at

    def by_formula(formula: Expr, method: Callable[[float], float]) -> Function:
        return (
            by_floats(method)
            if formula.has(sp.Integral)
            else lambda age: checked(enclose(formula, {t: arb(age)}))
        )

    def exactly(find: Callable[[], Any], rough: float) -> Number:
        try:
            value = find()
        except NoEnclosure:
            return measured(rough)
        if value is None or isinstance(value, arb):
            return measured(rough)
        with ctx.workprec(2000):
            return (
                math.inf if value is sp.oo else rational(value) if value.is_Rational else enclose(value, {})
            )

    methods = lifetime.cumulative_hazard, lifetime.hazard, lifetime.truncated_mean
    if lifetime._formula() is None:
        functions = list(map(by_floats, methods))
    else:
        uptime, _, _, rate = exact_cycle(lifetime, 1)
        functions = list(map(by_formula, (lifetime._formula(), rate, uptime), methods))
    first, last = (
        exactly(partial(rate_limit, lifetime, end), lifetime._rate_limits[end]) for end in (False, True)
    )
    return Life(
        repr(lifetime),
        functions[0],
        functions[1],
        functions[2],
        (first, last),
        classes,
        exactly(lifetime._mean_formula, lifetime.mean),
        formula=None if (worn := lifetime._formula()) is None else partial(_at, worn),
    )
