"""Limits: by substitution where that is safe, by SymPy for elementary functions, and else by asymptotics."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp
from sympy import Expr, S, Symbol

from ..lifetimes.ageing import AgeFunction
from ..lifetimes.exponents import Unexpanded, expandable
from .asymptotics import BEYOND, limit_by_cases
from .normal import canonical, vanishes
from .signs import Signs, unsigned
from .values import UNKNOWN, ByEnd, Diverges, Improper, Unresolved, limiting_rates


def limit(expr: Expr, variable: Symbol, point: Expr, signs: Signs, side: int = 1) -> Expr:
    """From the right for `side` 1, and from the left for -1."""
    if variable not in expr.free_symbols:
        return expr
    if (value := _substituted(expr, variable, point)) is not None:
        return value
    if expr.has(ByEnd, Diverges, Improper):
        raise Unresolved(BEYOND)
    h = sp.Dummy("h")
    moving = sp.sign(point) / h if point.is_infinite else point + side * h
    signs = signs.within((">", h))
    expr = expr.subs(variable, moving) if expr.has(sp.Integral, sp.Sum) else expr.xreplace({variable: moving})
    if not expr.has(AgeFunction, sp.Integral):
        return _elementary(expr, h, signs)
    return limit_by_cases(canonical(expr, signs.positive), h, signs, _elementary, {})


def _substituted(expr: Expr, variable: Symbol, point: Expr) -> Expr | None:
    """Sums, products and quotients of functions with finite values there, if no divisor vanishes."""
    if expr == variable:
        return point
    if variable not in expr.free_symbols:
        return expr
    if isinstance(expr, AgeFunction) and expr.args[0] == variable:
        is_rate = expr.family is not None and expr.func is expr.family.rate
        return expr.func(point) if point in expr.ends and not is_rate else None
    if not (expr.is_Add or expr.is_Mul or isinstance(expr, sp.exp) or (expr.is_Pow and expr.exp.is_Integer)):
        return None
    args = [_substituted(arg, variable, point) for arg in expr.args]
    if any(arg is None or arg.is_infinite for arg in args) or (
        expr.is_Pow and expr.exp < 0 and vanishes(args[0])
    ):
        return None
    return expr.func(*args)


def _elementary(expr: Expr, h: Symbol, signs: Signs) -> Expr:
    """As h falls to 0."""
    if expr.has(Unexpanded):
        expr = expandable(expr)
    for signed, back in signs.signed(expr, h):
        value = _by_sympy(signed, h)
        # SymPy takes a letter without a sign for one that is not 0.
        doubtful = [letter for letter in signed.free_symbols - {h} if not letter.is_nonzero]
        if value is None or not all(_holds_at(signed, h, value, {letter: S.Zero}) for letter in doubtful):
            continue
        if all(_holds_at(signed, h, value, values) for values in _orders(signed, h)):
            return unsigned(value, back)
    raise Unresolved(BEYOND)


def _by_sympy(expr: Expr, h: Symbol) -> Expr | None:
    large = sp.Dummy(positive=True)
    try:
        value = sp.limit(expr.xreplace({h: 1 / large}), large, S.Infinity)
    except (NotImplementedError, ValueError, TypeError, AttributeError, sp.PoleError):
        return None
    odd = (sp.Limit, sp.AccumBounds, sp.I, S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, large)
    return value if value in (S.Infinity, S.NegativeInfinity) or not value.has(*odd) else None


def _orders(expr: Expr, h: Symbol) -> list[dict[Symbol, Expr]]:
    """Values for the letters in exponents. Of two powers, SymPy may take the wrong one as the larger."""
    powers = [part for part in expr.atoms(sp.exp, sp.Pow) if part.has(h)]
    letters = list(sp.ordered({s for power in powers for s in power.as_base_exp()[1].free_symbols} - {h}))
    if len(powers) < 2 or not letters or not any(part.has(h) for part in expr.atoms(sp.Add)):
        return []
    count = len(letters)
    rows = [
        [S(k + 1) / (count + 2) for k in range(count)],
        [S(count + 2 - k) for k in range(count)],
        [S.One] * count,
    ]
    return [
        {
            letter: (-1 if letter.is_negative else 1) * (sp.ceiling(size) if letter.is_integer else size)
            for letter, size in zip(letters, row, strict=True)
        }
        for row in rows
    ]


def _holds_at(expr: Expr, h: Symbol, value: Expr, values: Mapping[Symbol, Expr]) -> bool:
    special, expected = (one.xreplace(values) for one in (expr, value))
    if any(one.has(S.NaN, S.ComplexInfinity) for one in (special, expected)):
        return True
    found = _by_sympy(special, h)
    return found is not None and (found == expected or vanishes(found - expected))


def is_finite(value: Expr) -> bool:
    """In every case. A limiting rate may be infinite."""
    if isinstance(value, ByEnd):
        rate, *cases = value.args
        return all(is_finite(one.xreplace({rate: S.One})) for one in cases[:2]) and is_finite(cases[2])
    return not (limiting_rates(value) or value.has(UNKNOWN, Diverges, Improper, ByEnd) or value.is_infinite)


def stays_finite(expr: Expr, variable: Symbol, point: Expr, signs: Signs, side: int) -> bool:
    try:
        return is_finite(limit(expr, variable, point, signs, side))
    except Unresolved:
        return False
