"""SymPy expressions in ball arithmetic: every result is an interval that holds the true value."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ..lifetimes.exponents import Unexpanded, expandable
from .matrix_functions import MatrixExp, MatrixPower, enclosed

Polynomial: TypeAlias = Any
UNDEFINED = acb("nan")
# Functions that are analytic wherever they are finite.
_MEROMORPHIC = {
    sp.exp: "exp",
    sp.erf: "erf",
    sp.erfc: "erfc",
    sp.gamma: "gamma",
    sp.sin: "sin",
    sp.cos: "cos",
    sp.tan: "tan",
    sp.tanh: "tanh",
}


class NoEnclosure(Exception):
    """The expression holds something that ball arithmetic cannot bound."""


class Survival(sp.Function):
    """Its argument, marked as lying between 0 and 1."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.One


def rational(number: Any) -> fmpq:
    return fmpq(int(number.numerator), int(number.denominator))


def ball(value: Any) -> arb:
    if isinstance(value, Fraction | sp.Rational):
        return arb(rational(value))
    return arb(value)


def fraction(point: arb) -> Fraction:
    """The exact value of a ball's midpoint."""
    mantissa, exponent = point.mid().man_exp()
    return Fraction(int(mantissa)) * Fraction(2) ** int(exponent)


def enclose(expr: sp.Expr, values: Mapping[sp.Expr, Any]) -> arb:
    """A real ball around `expr`; not finite where it is undefined or not real."""
    value = _evaluate(expr, {key: acb(ball(number)) for key, number in values.items()}, False)
    return value.real if value.imag.contains(0) else UNDEFINED.real


def _evaluate(expr: sp.Expr, known: dict[sp.Expr, acb], analytic: bool) -> acb:
    """With `analytic`, a ball that touches a branch cut gives no value, as the integrator requires."""
    if expr in known:
        return known[expr]
    if expr.is_Rational:
        return acb(ball(expr))
    if expr in (sp.pi, sp.E):
        return acb.pi() if expr == sp.pi else acb(1).exp()
    if isinstance(expr, sp.Integral):
        value = _integral(expr, known, analytic)
    elif isinstance(expr, sp.hyper) and len(expr.ap) == 2 and len(expr.bq) == 1:
        z, *rest = (_evaluate(arg, known, analytic) for arg in (expr.argument, *expr.ap, *expr.bq))
        (a, b), (c,) = expr.ap, expr.bq
        # Arb must be told which differences are whole numbers, as balls cannot show it.
        differences = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        whole = {name: bool(expandable(difference).is_Integer) for name, difference in differences.items()}
        value = z.hypgeom_2f1(*rest, **whole) if z.real < 1 else UNDEFINED
    elif not expr.args:
        raise NoEnclosure(f"no value for {expr}")
    else:
        value = _apply(expr, [_evaluate(arg, known, analytic) for arg in expr.args], analytic)
    known[expr] = value
    return value


def _apply(expr: sp.Expr, args: list[acb], analytic: bool) -> acb:
    if expr.is_Add or expr.is_Mul:
        return reduce(operator.add if expr.is_Add else operator.mul, args)
    if isinstance(expr, Survival | Unexpanded):
        return args[0]
    if expr.is_Pow:
        return args[0] ** int(expr.exp) if expr.exp.is_Integer else args[0].pow(args[1], analytic=analytic)
    if expr.func in _MEROMORPHIC:
        return getattr(args[0], _MEROMORPHIC[expr.func])()
    if isinstance(expr, sp.log):
        return args[0].log(analytic=analytic)
    if isinstance(expr, sp.uppergamma | sp.lowergamma | sp.expint):
        if not (args[1].real > 0 or (args[1] == 0 and not analytic)):
            return UNDEFINED
        method = {sp.uppergamma: "gamma_upper", sp.lowergamma: "gamma_lower", sp.expint: "expint"}[expr.func]
        return getattr(args[1], method)(args[0])
    if isinstance(expr, MatrixExp | MatrixPower):
        return enclosed(expr, args)
    if isinstance(expr, sp.Abs):
        return args[0].real_abs(analytic=analytic)
    if isinstance(expr, sp.Max | sp.Min):
        return reduce(
            lambda a, b: getattr(a, f"real_{expr.func.__name__.lower()}")(b, analytic=analytic), args
        )
    raise NoEnclosure(f"no ball arithmetic for {expr.func.__name__}")


def _integral(expr: sp.Integral, known: dict[sp.Expr, acb], analytic: bool) -> acb:
    *inner, (age, start, stop) = expr.limits
    integrand = sp.Integral(expr.function, *inner) if inner else expr.function
    if stop is sp.oo:
        raise NoEnclosure("an integral to infinity has no closed form")
    low, high = _evaluate(start, known, analytic), _evaluate(stop, known, analytic)
    fixed = {key: value for key, value in known.items() if not key.has(age)}
    if not (low.is_finite() and high.is_finite()):
        return UNDEFINED

    def f(s: acb, strict: bool) -> acb:
        return _evaluate(integrand, fixed | {age: s}, strict or analytic)

    def over(function: Callable[[acb, bool], acb], a: acb, b: acb) -> acb:
        return acb.integral(function, a, b, eval_limit=200 * ctx.prec)

    if not isinstance(integrand, Survival) or start != 0 or not high.real > 0:
        return over(f, low, high)
    # A power of the age has no Taylor series at 0, so integrate in log age; below that, 0 ≤ R ≤ 1.
    first = acb(high.real.log().mid() - math.ceil(ctx.prec * math.log(2)) - 40)
    body = over(lambda s, strict: f(s.exp(), strict) * s.exp(), first, high.log())
    return body + first.exp() * arb(0.5, 0.5)
