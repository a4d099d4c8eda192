"""g, g' and h as numeric functions, generated from the symbolic A/B/C form."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from ..errors import InputError
from ..inputs.numbers import Array, Value, floats
from ..lifetimes.ageing import t
from ..lifetimes.custom import rate_of
from ..lifetimes.lifetime import Lifetime, quietly
from .balls import Survival
from .discounting import discounted
from .ratio import Coefficients, RatioForm, sign_function


@dataclass(frozen=True)
class Curves:
    """Functions of the replacement age x. `h` has the sign of `dg`, the derivative of `g`."""

    g: Callable[[Any], Any]
    dg: Callable[[Any], Any]
    h: Callable[[Any], Any]

    def negated(self) -> Curves:
        return Curves(lambda x: -self.g(x), lambda x: -self.dg(x), lambda x: -self.h(x))


@cache
def _generated(backend: str) -> dict[str, Callable[..., Any]]:
    """Functions of the coefficients, then ET, F, R and λ."""
    symbols = sp.symbols("A A1 B B1 C C1 alpha beta gamma p ET F R rate")
    form, (alpha, beta, gamma, _, ET, F, R, rate) = RatioForm(*symbols[:6]), symbols[6:]
    h = sign_function(alpha, beta, gamma, ET, F, rate)
    formulas = {"g": form.g(ET, F), "dg": R * h / form.M(ET, F) ** 2, "h": h}
    return {name: sp.lambdify(symbols, formula, backend) for name, formula in formulas.items()}


def renewing(lifetime: Lifetime, p: Any) -> tuple[Lifetime, bool]:
    """The lifetime that enters the form, and whether the replacement is periodic."""
    if np.all(p == 0):
        return lifetime, True
    if np.any(p == 0):
        raise InputError("p is 0 for some of the values only; pass those separately")
    return lifetime._thinned(p), False


def cycle_values(
    life: Lifetime, periodic: bool, x: Array, discount: Value = 0
) -> tuple[Array, Array, Array, Array]:
    """ET, F, R and λ as the form uses them: U, W, U′ and W′ / U′."""
    x = floats(x)
    cumulative = life.cumulative_hazard(x)
    if np.any(discount):
        if np.ndim(discount) or any(map(np.ndim, life.parameters.values())):
            raise InputError("with a discount, curves take a single rate and a single lifetime, not arrays")
        rate = float(discount)
        weight = np.exp(-rate * x - (0 if periodic else cumulative))
        return *discounted(life, periodic, rate)(x), weight, life.hazard(x)
    if periodic:
        return x, cumulative, np.ones_like(x), life.hazard(x)
    return life.truncated_mean(x), -np.expm1(-cumulative), np.exp(-cumulative), life.hazard(x)


def numpy_curves(found: Coefficients, lifetime: Lifetime) -> Curves:
    life, periodic = renewing(lifetime, found.p)
    numbers, generated = found.map(floats), _generated("numpy")

    def h(x: Array) -> Array:
        ET, F, _, rate = cycle = cycle_values(life, periodic, x, found.discount)
        # Where the rate is infinite, its whole factor decides: term by term it would be 0 ∞ or ∞ - ∞.
        weight = np.where(numbers.alpha == 0, 0, numbers.alpha * ET) + numbers.gamma
        limit = np.where(weight == 0, numbers.beta - numbers.alpha * F, weight * np.inf)
        return np.where(np.isinf(rate), limit, generated["h"](*numbers.entries, *cycle))[()]

    def dg(x: Array) -> Array:
        ET, F, R, rate = cycle = cycle_values(life, periodic, x, found.discount)
        steep = R * h(x) / numbers.form.M(ET, F) ** 2 if np.isinf(rate).any() else 0.0
        slope = np.where(np.isinf(rate), steep, generated["dg"](*numbers.entries, *cycle))
        return np.where(R == 0, 0.0, slope)[()]

    def g(x: Array) -> Array:
        return generated["g"](*numbers.entries, *cycle_values(life, periodic, x, found.discount))

    return Curves(quietly(g), quietly(dg), quietly(h))


def exact_cycle(lifetime: Lifetime, p: Any) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
    """ET, F, R and λ as exact functions of `t`."""
    if np.ndim(p) or any(np.ndim(value) for value in lifetime.parameters.values()):
        raise InputError("high precision takes single numbers, not arrays")
    life, periodic = renewing(lifetime, p)
    cumulative = life._formula()
    if cumulative is None:
        raise InputError(
            "high precision needs a built-in lifetime without a location, or one given by a formula"
        )
    if periodic:
        return t, cumulative, sp.S.One, rate_of(cumulative)
    uptime = life._truncated_mean_formula()
    if uptime is None:
        age = sp.Dummy("s")
        uptime = sp.Integral(Survival(sp.exp(-cumulative.xreplace({t: age}))), (age, 0, t))
    return uptime, 1 - sp.exp(-cumulative), sp.exp(-cumulative), rate_of(cumulative)


def mpmath_function(expression: sp.Expr, breaks: tuple[float, ...] = ()) -> Callable[[Any], Any]:
    """A function of `t` at mpmath's working precision. Integrals are split at `breaks`."""
    import mpmath

    def quad(f: Callable[[Any], Any], ends: tuple[Any, Any]) -> Any:
        return mpmath.quad(f, [ends[0], *(age for age in breaks if ends[0] < age < ends[1]), ends[1]])

    return sp.lambdify(t, expression, [{"quad": quad, "Survival": lambda value: value}, "mpmath"])


def mpmath_curves(found: Coefficients, lifetime: Lifetime) -> Curves:
    import mpmath

    if any(np.ndim(entry) for entry in found.entries):
        raise InputError("mpmath takes single numbers, not arrays")
    if found.discount:
        raise InputError("high precision is not available with a discount")
    formulas = exact_cycle(lifetime, found.p)
    breaks = tuple(renewing(lifetime, found.p)[0]._age_at(np.array([1e-6, 0.01, 0.3, 1, 3, 10, 40, 200])))
    functions = [mpmath_function(formula, breaks) for formula in formulas]

    def bound(name: str) -> Callable[[Any], Any]:
        def evaluate(x: Any) -> Any:
            with mpmath.extradps(15):
                entries = [mpmath.mpf(entry.numerator) / entry.denominator for entry in found.entries]
                value = _generated("mpmath")[name](
                    *entries, *(function(mpmath.mpf(x)) for function in functions)
                )
            return +value

        return evaluate

    return Curves(bound("g"), bound("dg"), bound("h"))
