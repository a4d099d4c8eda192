"""Real numbers: exact where they are rational, else balls; and plus or minus infinity as floats."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from flint import arb, fmpq

Number = Any
INFINITE = math.inf
_LONGEST_EXACT = 20_000


class NotEvaluated(Exception):
    """The value could not be found."""


class NoValue(NotEvaluated):
    """There is no real value. `of_domain`: for a logarithm or a root, as opposed to a division."""

    def __init__(self, of_domain: bool = False):
        self.of_domain = of_domain


def is_infinite(value: Number) -> bool:
    return isinstance(value, float)


def is_exact(value: Number) -> bool:
    return isinstance(value, fmpq)


def checked(value: Number) -> Number:
    if isinstance(value, arb):
        if not value.is_finite():
            raise NotEvaluated
        return fmpq(0) if value.is_zero() else value
    return value


def sign_of(value: Number) -> int:
    """Raises for a ball around 0."""
    if value > 0:
        return 1
    if value < 0:
        return -1
    if isinstance(value, arb) and not value.is_zero():
        raise NotEvaluated
    return 0


def size(value: Number) -> arb:
    """An upper bound on the absolute value."""
    return abs(arb(value)).upper()


def error(value: Number) -> arb:
    return value.rad() if isinstance(value, arb) else arb(0)


def give_or_take(value: Number, margin: Number) -> arb:
    return arb(value) + arb(0, 1) * size(margin)


def add(values: Sequence[Number]) -> Number:
    endless = {value for value in values if is_infinite(value)}
    if len(endless) > 1:
        raise NotEvaluated
    return endless.pop() if endless else sum(values, fmpq(0))


def multiply(values: Sequence[Number]) -> Number:
    if not any(map(is_infinite, values)):
        return math.prod(values, start=fmpq(1))
    sign = math.prod(map(sign_of, values))
    if not sign:
        raise NotEvaluated
    return sign * INFINITE


def reciprocal(value: Number) -> Number:
    if is_infinite(value):
        return fmpq(0)
    if not sign_of(value):
        raise NoValue
    return 1 / value


def power(base: Number, exponent: Number) -> Number:
    if is_exact(exponent) and exponent.q == 1 and abs(exponent) < _LONGEST_EXACT:
        whole = int(exponent.p)
        base = reciprocal(base) if whole < 0 else base
        if is_infinite(base):
            return multiply([base] * (2 - whole % 2) if whole else [base, fmpq(0)])
        is_short = is_exact(base) and base.height_bits() * abs(whole) < _LONGEST_EXACT
        return (base if is_short else arb(base)) ** abs(whole)
    sign = sign_of(base)
    if sign < 0 and not (is_exact(exponent) and exponent.q == 1):
        raise NoValue(of_domain=True)
    if sign == 0:
        return fmpq(0) if sign_of(exponent) > 0 else reciprocal(base)
    flip = -1 if sign < 0 and exponent.p % 2 else 1
    return flip * exp(multiply([exponent, ln(sign * base)]))


def root(radicand: Number, degree: int) -> Number:
    if sign_of(radicand) < 0 and degree % 2:
        return -root(-radicand, degree)
    if is_exact(radicand) and radicand > 0:
        guess = fmpq(radicand.p.root(degree), radicand.q.root(degree))
        if guess**degree == radicand:
            return guess
    return power(radicand, fmpq(1, degree))


def exp(value: Number) -> Number:
    if is_infinite(value):
        return INFINITE if value > 0 else fmpq(0)
    return fmpq(1) if is_exact(value) and not value else arb(value).exp()


def ln(value: Number) -> Number:
    if sign_of(value) <= 0:
        raise NoValue(of_domain=True)
    return value if is_infinite(value) else checked(arb(value).log())


def gamma(value: Number) -> Number:
    if is_exact(value) and value.q == 1 and value < 1000:
        if value < 1:
            raise NoValue
        return fmpq(math.factorial(int(value.p) - 1))
    return arb(value).gamma()


def binomial(n: Number, k: Number) -> Number:
    if is_exact(k) and k.q == 1 and k < 1000:
        return multiply([(n - j) / (j + 1) for j in range(int(k.p))]) if k >= 0 else fmpq(0)
    return gamma(n + 1) / gamma(k + 1) / gamma(n - k + 1)


def _extreme(choose: str, *values: Number) -> Number:
    if all(isinstance(value, arb | fmpq) for value in values) and not all(map(is_exact, values)):
        return reduce(lambda a, b: getattr(a, choose)(b), map(arb, values))
    finite = [value for value in values if not is_infinite(value)]
    if len(finite) == len(values):
        return (max if choose == "max" else min)(values)
    wins = INFINITE if choose == "max" else -INFINITE
    return wins if wins in filter(is_infinite, values) else _extreme(choose, *finite) if finite else -wins


def _on_unit_range(name: str, value: Number) -> Number:
    if sign_of(1 - value * value) < 0:
        raise NoValue(of_domain=True)
    return getattr(arb(value), name)()


FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{
        name: operator.methodcaller(name)
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc")
    },
    "arctan": operator.methodcaller("atan"),
    "Phi": lambda z: (-z / arb(2).sqrt()).erfc() / 2,
    "phi": lambda z: (-z * z / 2).exp() / (2 * arb.pi()).sqrt(),
    "uppergamma": lambda a, z: z.gamma_upper(a),
    "lowergamma": lambda a, z: z.gamma_lower(a),
}
# These keep exact numbers exact.
EXACT_FUNCTIONS: dict[str, Callable[..., Number]] = {
    "exp": exp,
    "ln": ln,
    "abs": abs,
    "max": partial(_extreme, "max"),
    "min": partial(_extreme, "min"),
    "gamma": gamma,
    "factorial": lambda n: gamma(n + 1),
    "binomial": binomial,
    "beta": lambda a, b: gamma(a) * gamma(b) / gamma(a + b),
    "arcsin": partial(_on_unit_range, "asin"),
    "arccos": partial(_on_unit_range, "acos"),
}


def function(name: str, args: Sequence[Number]) -> Number:
    return EXACT_FUNCTIONS[name](*args) if name in EXACT_FUNCTIONS else FUNCTIONS[name](*map(arb, args))


def shown(value: Number, digits: int = 8) -> str:
    if is_infinite(value):
        return "∞" if value > 0 else "-∞"
    if is_exact(value) and value.height_bits() < 64:
        return str(value)
    if arb(value).contains(0):
        return "0"
    return (
        re.sub(r"(\.\d*?)0+(e|$)", r"\1\2", arb(value).mid().str(digits, radius=False))
        .replace(".e", "e")
        .rstrip(".")
    )
