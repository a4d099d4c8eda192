"""Definite integrals that hold no unspecified function of the variable."""

from __future__ import annotations

from contextlib import suppress

import sympy as sp
from sympy import Add, Expr, S, Symbol

from ..lifetimes.exponents import expandable
from .limits import limit
from .normal import vanishes
from .signs import Signs, is_regular, requirements, unsigned
from .values import Unresolved, extended_product, extended_sum

_ODD = (
    sp.Integral,
    sp.Piecewise,
    sp.I,
    S.NaN,
    S.ComplexInfinity,
    sp.exp_polar,
    sp.polar_lift,
    sp.meijerg,
    sp.hyper,
    sp.RootSum,
    sp.AccumBounds,
)
_FAILURES = (NotImplementedError, ValueError, TypeError, AttributeError, sp.PolynomialError)


def between_ends(primitive: Expr, variable: Symbol, low: Expr, high: Expr, signs: Signs) -> Expr:
    """The rise of an antiderivative that is continuous inside the range."""
    rising = low is S.NegativeInfinity or high is S.Infinity or not signs.holds("<", high - low)

    def at(end: Expr, side: int) -> Expr:
        if not end.is_number and all(
            signs.holds(op, e.xreplace({variable: end})) or op == "≠" or e == variable
            for op, e in requirements(primitive, variable)
        ):
            value = primitive.xreplace({variable: end})
            if not value.has(S.NaN, S.ComplexInfinity):
                return value
        return limit(primitive, variable, end, signs, side if rising else -side)

    return extended_sum([at(high, -1), extended_product(S.NegativeOne, at(low, 1), signs)])


def closed_form(integrand: Expr, variable: Symbol, low: Expr, high: Expr, signs: Signs) -> Expr | None:
    """The integrand must be continuous inside the range."""
    inside = signs.between(variable, low, high)
    if low == 0 and high in (S.One, S.Infinity):
        rule = _beta if high == 1 else _gamma
        for terms in (
            [integrand],
            Add.make_args(sp.expand(integrand, power_exp=False, power_base=False, log=False)),
        ):
            values = [rule(term, variable, signs) for term in terms]
            if all(value is not None for value in values):
                return Add(*values)
    primitive = _primitive(integrand, variable, inside)
    if primitive is not None:
        with suppress(Unresolved):
            return between_ends(primitive, variable, low, high, signs)
    if not (low.is_infinite or high.is_infinite):
        return None
    for signed, back in signs.signed(sp.Tuple(integrand, low, high), variable):
        real = sp.Dummy(positive=True) if inside.holds(">", variable) else sp.Dummy(real=True)
        with suppress(*_FAILURES):
            value = sp.simplify(sp.integrate(signed[0].xreplace({variable: real}), (real, *signed[1:])))
            if not value.has(*_ODD, S.Infinity, S.NegativeInfinity):
                return unsigned(value, back)
    return None


def _log_slope(term: Expr, variable: Symbol) -> Expr:
    """The derivative of the logarithm, factor by factor."""
    if term.is_Mul:
        return Add(*(_log_slope(factor, variable) for factor in term.args))
    if isinstance(term, sp.exp):
        return term.args[0].diff(variable)
    if term.is_Pow and not term.exp.has(variable):
        return term.exp * _log_slope(term.base, variable)
    return term.diff(variable) / term


def _gamma(term: Expr, t: Symbol, signs: Signs) -> Expr | None:
    """Over (0, ∞), of a constant times t^a exp(-c t^b)."""
    a, rest = sp.expand(t * _log_slope(term, t), power_exp=False, power_base=False).as_independent(
        t, as_Add=True
    )
    b = sp.cancel(t * _log_slope(sp.factor_terms(rest), t)) if rest != 0 else t
    if b.has(t):
        return None
    c = sp.cancel(-rest.xreplace({t: S.One}) / b)
    if not all(signs.holds(">", value) for value in (a + 1, b, c)):
        return None
    order = sp.expand((a + 1) / b)
    return term.xreplace({t: S.One}) * sp.exp(c) * sp.gamma(order) / (b * c**order)


def _beta(term: Expr, t: Symbol, signs: Signs) -> Expr | None:
    """Over (0, 1), of a constant times t^a (1 - t)^b."""
    line = sp.cancel(t * (1 - t) * _log_slope(term, t))
    if not line.is_polynomial(t) or line.diff(t, 2) != 0:
        return None
    a, b = line.xreplace({t: S.Zero}), -line.xreplace({t: S.One})
    if not (signs.holds(">", a + 1) and signs.holds(">", b + 1)):
        return None
    return term.xreplace({t: S.Half}) * 2 ** (a + b) * sp.gamma(a + 1) * sp.gamma(b + 1) / sp.gamma(a + b + 2)


def _primitive(integrand: Expr, variable: Symbol, inside: Signs) -> Expr | None:
    """SymPy guesses; the guess counts if it has that derivative and is continuous inside the range."""
    signed, back = next(inside.signed(expandable(integrand)))
    own = next(dummy for dummy, letter in back.items() if letter == variable)
    # A lone exponential whose exponent's slope is the other factor is common, and SymPy is slow on it.
    powers = [power for power in signed.atoms(sp.exp) if power.has(own)]
    ratios = (sp.powsimp(sp.cancel(signed / power.diff(own))) * power for power in powers)
    guess = next((one for one, power in zip(ratios, powers, strict=True) if not (one / power).has(own)), None)
    try:
        guess = sp.integrate(signed, own, conds="none") if guess is None else guess
        if guess.has(*_ODD) or not (
            vanishes(guess.diff(own) - signed) or sp.simplify(guess.diff(own) - signed) == 0
        ):
            return None
    except _FAILURES:
        return None
    guess = guess.xreplace(back)
    guess = guess.replace(sp.log, lambda u: sp.log(-u if u.has(variable) and inside.holds("<", u) else u))
    return guess if is_regular(guess, variable, inside) else None
