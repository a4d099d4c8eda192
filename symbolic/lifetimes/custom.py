"""Lifetimes outside the built-in families: formulas, and whatever a user may pass for one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy as sp

from ..errors import InputError, located
from ..inputs.numbers import Array, Value, exact, floats, number
from .ageing import t
from .checked import ALL_AGES, Checked
from .exponents import Unexpanded, unexpanded
from .from_scipy import from_scipy
from .lifetime import Lifetime, quietly
from .quadrature import RunningIntegral


def of_age(expression: Any, parameters: Mapping[str, Any] = MappingProxyType({})) -> sp.Expr:
    """A SymPy expression or a number as an exact function of `t`."""
    if not isinstance(expression, sp.Expr):
        if isinstance(expression, str):
            raise InputError("give a SymPy expression or a number, not text")
        return sp.Rational(exact(expression))
    given = {
        s: unexpanded(sp.Rational(parameters[s.name]))
        for s in expression.free_symbols
        if s.name in parameters
    }
    result = expression.xreplace(
        {f: unexpanded(sp.Rational(exact(f))) for f in expression.atoms(sp.Float)} | given
    )
    # Only exponents need holding.
    exponents = {number for power in result.atoms(sp.Pow) for number in power.exp.atoms(Unexpanded)}
    result = result.xreplace({number: number.args[0] for number in result.atoms(Unexpanded) - exponents})
    if len(result.free_symbols) > 1:
        names = ", ".join(sorted(map(str, result.free_symbols)))
        raise InputError(f"a function of age has one variable, but this one has {names}")
    return result.xreplace(dict.fromkeys(result.free_symbols, t))


def vectorised(expression: sp.Expr) -> Callable[[Array], Array]:
    """A function of `t` for NumPy arrays."""
    # Exact fractions with long digits would overflow NumPy's integers.
    floated = expression.xreplace(
        {r: sp.Float(r, 20) for r in expression.atoms(sp.Rational) if max(abs(r.p), r.q) > 2**53}
    )
    function = sp.lambdify(t, floated, ["scipy", "numpy"])

    @quietly
    def evaluate(age: Array) -> Array:
        age = floats(age)
        value = np.asarray(function(age))
        if np.iscomplexobj(value):
            value = np.where(value.imag == 0, value.real, np.nan)
        return floats(value) + np.zeros(age.shape)

    return evaluate


def integral_from_zero(rate: sp.Expr) -> sp.Expr | None:
    """The closed form for sums of powers and exponentials; SymPy may take unbounded time on others."""
    age = sp.Dummy(positive=True)
    total = sp.S.Zero
    if rate.has(sp.Piecewise) or any(
        power.exp.is_Integer and abs(power.exp) > 20 and power.base.is_Add for power in rate.atoms(sp.Pow)
    ):
        return None
    for term in sp.Add.make_args(sp.expand(rate.xreplace({t: age}))):
        factor, rest = term.as_independent(age, as_Add=False)
        base, power = rest.as_base_exp()
        if rest == 1:
            total += factor * t
        elif base == age and power.is_number and power > -1:
            total += factor * t ** (power + 1) / (power + 1)
        elif base == sp.E and (power / age).is_number:
            total += factor * (sp.exp(power / age * t) - 1) / (power / age)
        elif _is_wave(rest, age):
            primitive = sp.integrate(rest, age)
            total += factor * (primitive.xreplace({age: t}) - primitive.xreplace({age: 0}))
        else:
            return None
    return total


def _is_wave(term: sp.Expr, age: sp.Symbol) -> bool:
    """A low power times a sine or cosine, as in a seasonal rate. Quadrature could not follow it for ever."""
    power, wave = term.as_independent(sp.sin, sp.cos, as_Add=False)
    base, count = wave.as_base_exp()
    is_plain = isinstance(base, sp.sin | sp.cos) and base.args[0].diff(age).is_number and count in (1, 2)
    return is_plain and power in (1, age, age**2, age**3)


def rate_of(cumulative: sp.Expr) -> sp.Expr:
    """The derivative in `t`, for positive ages."""
    age = sp.Dummy(positive=True)
    return _by_cases(cumulative.xreplace({t: age})).diff(age).xreplace({age: t})


def _by_cases(formula: sp.Expr) -> sp.Expr:
    """So that the slope of max(t - c, 0)^k is 0 before c, and not 0 times infinity."""
    if not formula.has(sp.Max, sp.Min, sp.Piecewise):
        return formula
    parts = formula.replace(
        lambda part: isinstance(part, sp.Max | sp.Min), lambda part: part.rewrite(sp.Piecewise)
    )
    return sp.piecewise_fold(parts)


class FormulaLifetime(Checked):
    """A lifetime from a SymPy expression in one variable: its `survival` R(t) or its `hazard` λ(t).

    Any other symbol takes its value from a keyword: `FormulaLifetime(hazard=k * t, k=0.005)`.
    """

    def __init__(self, *, survival: Any = None, hazard: Any = None, **parameters: Any):
        if (survival is None) == (hazard is None):
            raise InputError("a lifetime from a formula needs exactly one of survival or hazard")
        self._source = {"survival": survival} if hazard is None else {"hazard": hazard}
        self._given = {}
        for name, value in parameters.items():
            if name not in map(str, getattr(hazard if survival is None else survival, "free_symbols", ())):
                raise InputError(f"the formula has no parameter '{name}'")
            with located(name):
                self._given[name] = number(value)
        if any(np.ndim(value) for value in self._given.values()):
            return  # Arrays are only ever split into single lifetimes.
        if hazard is None:
            self._exact: sp.Expr | None = _minus_log(of_age(survival, self._given))
            self._rate_formula = rate_of(self._exact)
            # Where R itself is computed, its ratios lose digits before it underflows.
            self._deepest = (
                600 if any(log.has(sp.exp, sp.erfc) for log in self._exact.atoms(sp.log)) else 1e200
            )
        else:
            self._rate_formula = of_age(hazard, self._given)
            self._exact = integral_from_zero(self._rate_formula)
        self._rate = vectorised(self._rate_formula)
        if self._exact is None:
            start = int(np.argmax(np.isfinite(self._rate(ALL_AGES))))
            self._cumulative: Callable[[Array], Array] = RunningIntegral(
                self._rate, np.unique(np.r_[ALL_AGES[start:], self._breaks])
            )
        else:
            self._cumulative = vectorised(self._exact)
        self._validate()
        for age in self._breaks:
            before, after = self.survival(age * np.array([1 - 1e-14, 1 + 1e-14]))
            if abs(before - after) > 1e-3:
                raise InputError(f"the survival function jumps at age {age:.6g}, but must be continuous")

    @property
    def _rate_limits(self) -> tuple[Array, Array]:
        """A rate that swings for ever has only a mean, which is what a cost rate needs."""
        first, last = super()._rate_limits
        if not self._rate_formula.has(sp.sin, sp.cos):
            return first, last
        outer, inner = (self.cumulative_hazard(age) / age for age in self._span[1] / np.array([2, 8]))
        return first, outer if abs(outer - inner) <= 1e-3 * inner else np.inf if outer > inner else 0.0

    @cached_property
    def _breaks(self) -> tuple[float, ...]:
        switches = _by_cases(self._rate_formula if self._exact is None else self._exact).atoms(
            sp.core.relational.Relational
        )
        lines = ((one.lhs - one.rhs).as_poly(t) for one in switches)
        ages = (float(-line.TC() / line.LC()) for line in lines if line is not None and line.degree() == 1)
        return tuple(sorted({age for age in ages if age > 0}))

    def __repr__(self) -> str:
        shown = [f"{key}={value}" for key, value in (self._source | self._given).items()]
        return f"FormulaLifetime({', '.join(shown)})"

    def hazard(self, x: Array) -> Array:
        rate = self._rate(x)
        # A rate that starts from 0 as a difference of terms may round to just below it.
        with np.errstate(all="ignore"):
            return np.where((rate < 0) & (rate * x > -1e-13), 0, rate)[()]

    def cumulative_hazard(self, x: Array) -> Array:
        value = self._cumulative(x)
        if "_span" not in self.__dict__:
            return value[()]
        first, last = self._span
        return np.where(floats(x) > last, np.inf, np.where(floats(x) < first, 0, np.maximum(value, 0)))[()]

    @property
    def parameters(self) -> Mapping[str, Value]:
        return dict(self._given)

    def _with(self, **changes: Value) -> Lifetime:
        return FormulaLifetime(**self._source, **self._given | changes) if changes else self

    @property
    def _spans_all_ages(self) -> bool:
        first, last = self._span
        endless = last == ALL_AGES[-1] or self.cumulative_hazard(last) > 600
        return bool(first < 1e-20 and endless) and not self._formula().has(
            sp.Max, sp.Min, sp.Abs, sp.Piecewise
        )

    def _formula(self) -> sp.Expr:
        age = sp.Dummy("u")
        return (
            sp.Integral(self._rate_formula.xreplace({t: age}), (age, 0, t))
            if self._exact is None
            else self._exact
        )


def _minus_log(survival: sp.Expr) -> sp.Expr:
    """-ln R, taken factor by factor so that an exponential never has to be formed."""
    if isinstance(survival, sp.Piecewise):
        return sp.Piecewise(*((_minus_log(value) if value else sp.oo, case) for value, case in survival.args))
    total = sp.S.Zero
    rest = sp.S.One
    for factor in sp.Mul.make_args(survival):
        if isinstance(factor, sp.exp):
            total -= factor.args[0]
        else:
            rest *= factor
    return total - sp.log(rest)


def as_lifetime(given: Any) -> Lifetime:
    """A Lifetime, a distribution of scipy.stats, or a SymPy survival function, as a Lifetime."""
    if isinstance(given, Lifetime):
        return given
    return FormulaLifetime(survival=given) if isinstance(given, sp.Expr) else from_scipy(given)


def varies(value: object) -> bool:
    return isinstance(value, sp.Expr) and bool(value.free_symbols)


def function_of_age(value: Value) -> Callable[[Array], Array]:
    return vectorised(value) if varies(value) else lambda age: floats(value) + 0 * floats(age)
