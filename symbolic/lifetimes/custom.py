"""Lifetimes outside the built-in families: formulas and scipy.stats distributions."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy as sp

from ..errors import InputError, located
from ..inputs.numbers import Array, Value, exact, floats, number
from .ageing import t
from .exponents import Unexpanded, unexpanded
from .families import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Weibull
from .lifetime import REACH, Lifetime, quietly
from .quadrature import RunningIntegral

_ALL_AGES = np.exp(np.linspace(-REACH, REACH, 1841))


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
    if any(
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
        else:
            return None
    return total


def rate_of(cumulative: sp.Expr) -> sp.Expr:
    """The derivative in `t`, for positive ages."""
    age = sp.Dummy(positive=True)
    return cumulative.xreplace({t: age}).diff(age).xreplace({age: t})


class _Custom(Lifetime):
    @cached_property
    def _span(self) -> tuple[float, float]:
        """Up to the last age at which the formulas still give numbers."""

        def usable(age: Array) -> Array:
            rate, cumulative = self.hazard(age), self.cumulative_hazard(age)
            return (rate >= 0) & (rate < 1e200) & (cumulative > -1e-9) & (cumulative < self._deepest)

        good = usable(_ALL_AGES)
        if not good.any():
            raise InputError("this is no lifetime: its failure rate is nowhere a number of at least 0")
        first = int(np.argmax(good))
        if good[first:].all():
            return float(_ALL_AGES[first]), float(_ALL_AGES[-1])
        last = first + int(np.argmin(good[first:]))
        low, high = _ALL_AGES[last - 1], _ALL_AGES[last]
        for _ in range(55):
            middle = (low + high) / 2
            low, high = (middle, high) if usable(middle) else (low, middle)
        return float(_ALL_AGES[first]), float(low)

    _deepest = 1e200

    def _validate(self) -> None:
        first, last = self._span
        if abs(self.cumulative_hazard(first)) > 1e-9:
            raise InputError(
                f"a survival function starts at R(0) = 1, not at {float(self.survival(first)):.6g}"
            )
        wrong = ~(self.hazard(self._ages) >= 0)
        if wrong.any() or (last < _ALL_AGES[-1] and self.cumulative_hazard(last) < 14):
            age = self._ages[wrong][0] if wrong.any() else last
            raise InputError(f"the failure rate is negative or undefined from age {age:.6g}")
        if self.cumulative_hazard(last) < 14:
            raise InputError(f"a survival function falls to 0, not to {float(self.survival(last)):.6g}")


class FormulaLifetime(_Custom):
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
            start = int(np.argmax(np.isfinite(self._rate(_ALL_AGES))))
            self._cumulative: Callable[[Array], Array] = RunningIntegral(self._rate, _ALL_AGES[start:])
        else:
            self._cumulative = vectorised(self._exact)
        self._validate()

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
        endless = last == _ALL_AGES[-1] or self.cumulative_hazard(last) > 600
        return bool(first < 1e-20 and endless) and not self._formula().has(sp.Max, sp.Min, sp.Abs)

    def _formula(self) -> sp.Expr:
        age = sp.Dummy("u")
        return (
            sp.Integral(self._rate_formula.xreplace({t: age}), (age, 0, t))
            if self._exact is None
            else self._exact
        )


def _minus_log(survival: sp.Expr) -> sp.Expr:
    """-ln R, taken factor by factor so that an exponential never has to be formed."""
    total = sp.S.Zero
    rest = sp.S.One
    for factor in sp.Mul.make_args(survival):
        if isinstance(factor, sp.exp):
            total -= factor.args[0]
        else:
            rest *= factor
    return total - sp.log(rest)


class ScipyLifetime(_Custom):
    """A frozen scipy.stats distribution."""

    # The rate is exp(ln f - ln R), which loses a digit for each digit of ln R.
    _deepest = 1e5

    def __init__(self, frozen: Any):
        self._frozen = frozen
        if np.ndim(frozen.cdf(0)):
            raise InputError(f"scipy.stats.{frozen.dist.name} takes single numbers here, not arrays")
        if not frozen.cdf(0) <= 1e-12:
            cause = (
                "has invalid parameters" if np.isnan(frozen.cdf(0)) else "gives negative ages a probability"
            )
            raise InputError(f"scipy.stats.{frozen.dist.name} {cause}")
        self._validate()

    @property
    def _spans_all_ages(self) -> bool:
        return self._frozen.support() == (0, np.inf)

    def __repr__(self) -> str:
        shown = [
            *map(str, self._frozen.args),
            *(f"{key}={value}" for key, value in self._frozen.kwds.items()),
        ]
        return f"scipy.stats.{self._frozen.dist.name}({', '.join(shown)})"

    @quietly
    def hazard(self, x: Array) -> Array:
        with warnings.catch_warnings(action="ignore"):
            return np.exp(self._frozen.logpdf(x) - self._frozen.logsf(x))

    @quietly
    def cumulative_hazard(self, x: Array) -> Array:
        with warnings.catch_warnings(action="ignore"):
            return -self._frozen.logsf(x)


_SAME_FAMILY: dict[str, Callable[..., Lifetime]] = {
    "weibull_min": Weibull,
    "gamma": Gamma,
    "lognorm": Lognormal,
    "fisk": LogLogistic,
    "gompertz": Gompertz,
    "expon": Exponential,
}


def as_lifetime(given: Any) -> Lifetime:
    """A Lifetime, a frozen scipy.stats distribution, or a SymPy survival function, as a Lifetime."""
    if isinstance(given, Lifetime):
        return given
    if isinstance(given, sp.Expr):
        return FormulaLifetime(survival=given)
    if not hasattr(getattr(given, "dist", None), "logpdf"):
        raise InputError(
            f"{given!r} is not a lifetime; pass Weibull(...) or a frozen continuous scipy.stats one"
        )
    shapes = [name.strip() for name in (given.dist.shapes or "").split(",") if name.strip()]
    settings = dict(zip([*shapes, "loc", "scale"], given.args, strict=False)) | given.kwds
    if given.dist.name in _SAME_FAMILY and not np.any(settings.get("loc", 0)):
        shape = {"shape": settings[shapes[0]]} if shapes else {}
        return _SAME_FAMILY[given.dist.name](**shape, scale=settings.get("scale", 1))
    return ScipyLifetime(given)


def varies(value: object) -> bool:
    return isinstance(value, sp.Expr) and bool(value.free_symbols)


def function_of_age(value: Value) -> Callable[[Array], Array]:
    return vectorised(value) if varies(value) else lambda age: floats(value) + 0 * floats(age)
