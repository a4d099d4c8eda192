"""The functions of age that describe an unspecified lifetime, as SymPy functions that know their calculus."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

x = Symbol("x")
t = Symbol("t")


class AgeFunction(AppliedUndef):
    """An arbitrary function of age, with a known derivative and known values at 0 and infinity."""

    slope: ClassVar[Callable[[Expr], Expr] | None]
    ends: ClassVar[dict[Expr, Expr]]
    # The lifetime that it belongs to, and the function that it is the derivative of, where there is one.
    family: ClassVar[Ageing | None] = None
    primitive: ClassVar[Any] = None
    # For a running total whose mean up to a failure is finite: the lifetime that ends in that failure.
    stopped_by: ClassVar[Ageing | None] = None
    # Of a function that is no lifetime's: "positive", "non-negative", "unit" (between 0 and 1) or "real".
    values: ClassVar[str] = "real"

    @classmethod
    def eval(cls, age: Expr) -> Expr | None:
        return cls.ends.get(age)

    def fdiff(self, argindex: int = 1) -> Expr:
        slope = type(self).slope or _derivative(self.func)
        return slope(self.args[0])


def age_function(
    name: str, slope: Callable[[Expr], Expr] | None = None, at_0: Any = None, at_inf: Any = None
) -> Any:
    ends = {end: S(value) for end, value in ((S.Zero, at_0), (S.Infinity, at_inf)) if value is not None}
    return type(name, (AgeFunction,), {"name": name, "slope": slope, "ends": ends})


@cache
def _derivative(function: Any) -> Any:
    derivative = age_function("d" + function.name)
    derivative.primitive, derivative.family = function, function.family
    return derivative


@dataclass(frozen=True)
class Ageing:
    """One lifetime: failure rate, cumulative rate, survival, distribution, and ET(x), the integral of R."""

    rate: Any
    cumulative: Any
    R: Any
    F: Any
    ET: Any
    mean: Symbol
    rate_at_0: Symbol
    rate_at_inf: Symbol

    def density(self, age: Expr) -> Expr:
        return self.rate(age) * self.R(age)

    def H(self, age: Expr) -> Expr:
        """Non-negative for every age exactly when the lifetime is of the class MTFR."""
        return self.rate(age) * self.ET(age) - self.F(age)


@cache
def ageing(index: str) -> Ageing:
    """The lifetime with this subscript. `lamda` is SymPy's spelling, as `lambda` is a Python keyword."""
    tail = f"_{index}" if index else ""
    mean, first, last = Symbol(f"mu{tail}"), Symbol(f"lamda{tail}_at_0"), Symbol(f"lamda{tail}_at_inf")
    rate = age_function(f"lamda{tail}", None, first, last)
    R: Any = age_function(f"R{tail}", lambda age: -rate(age) * R(age), 1, 0)
    F = age_function(f"F{tail}", lambda age: rate(age) * R(age), 0, 1)
    cumulative = age_function(f"Lambda{tail}", rate, 0)
    family = Ageing(rate, cumulative, R, F, age_function(f"ET{tail}", R, 0, mean), mean, first, last)
    for function in (rate, cumulative, R, F, family.ET):
        function.family = family
    return family


def family_of(symbol: Symbol) -> Ageing | None:
    """The lifetime whose mean or limiting rate this is."""
    found = re.fullmatch(r"mu(?:_(.*))?|lamda(?:_(.*))?_at_(?:0|inf)", symbol.name)
    life = ageing(found[1] or found[2] or "") if found else None
    return life if life and symbol in (life.mean, life.rate_at_0, life.rate_at_inf) else None


def is_survival(expr: Expr) -> bool:
    return isinstance(expr, AgeFunction) and expr.family is not None and expr.func is expr.family.R
