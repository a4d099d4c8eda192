"""Enclosures of x* and g(x*) in ball arithmetic.

A sign change of h from + to - proves that a peak lies between two ages. That peak is global if it beats both
ends: L(x) - g* M(x) has the slope R(x) (c + d λ(x)) for constants c and d, so where λ turns at most once it
has at most one interior maximum. An end is the best if g rises towards it and it beats every other peak.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from .. import limits
from ..errors import InputError
from ..lifetimes.ageing import t
from ..lifetimes.families import LogLogistic
from ..lifetimes.family import Family
from ..lifetimes.lifetime import Lifetime, Thinned
from .balls import NoEnclosure, ball, enclose, fraction
from .curves import exact_cycle, renewing
from .optimum import Optimum
from .ratio import Coefficients, sign_function
from .slope import MEAN, Hopeless, Slope, enclose_at

Interval = tuple[Decimal, Decimal]
# Signs need few digits, however many are asked for.
_SIGN_BITS = 16


@dataclass(frozen=True)
class Certificate:
    """Intervals that hold the optimal age and value. `x` is None unless the optimum is interior."""

    kind: str
    x: Interval | None
    g: Interval | None
    digits: int


def enclose_root(h: Callable[[arb], arb], near: float, bits: int) -> arb:
    """A ball of relative width about 2^-bits in which h falls through 0. Needs spare precision."""
    for width in (1e-11, 1e-8, 1e-5, 1e-2, 0.3, 0.95):
        low, high = arb(near * (1 - width)), arb(near / (1 - width))
        if h(low) > 0 and h(high) < 0:
            break
    else:
        raise NoEnclosure("h shows no sign change at this precision")
    margin = arb(2) ** -bits
    a, b, h_a, h_b = low, high, h(low).mid(), h(high).mid()
    for _ in range(200):
        guess = (b - h_b * (b - a) / (h_b - h_a)).mid()
        if not low <= guess <= high:
            guess = ((low + high) / 2).mid()
        if abs(guess - b) < margin * guess:
            left, right = (guess * (1 - margin)).mid(), (guess * (1 + margin)).mid()
            if h(left) > 0 and h(right) < 0:
                return left.union(right)
            break
        a, h_a, b, h_b = b, h_b, guess, h(guess)
        low, high = (guess if h_b > 0 else low), (guess if h_b < 0 else high)
        h_b = h_b.mid()
    raise NoEnclosure("the root of h could not be enclosed at this precision")


def at_rising_precision(bits: int, attempt: Callable[[], Any]) -> Any:
    for spare in (48, 200 + bits // 2, 1500 + bits):
        with ctx.workprec(bits + spare):
            try:
                return attempt()
            except Hopeless:
                raise
            except NoEnclosure as error:
                failure = error
    raise failure


class ExactProblem:
    """g and h of one example, as balls."""

    def __init__(self, found: Coefficients, lifetime: Lifetime):
        self.found, self.lifetime = found, lifetime
        ET, F, _, rate = exact_cycle(lifetime, found.p)
        exact = found.map(sp.Rational)
        self.form, self._exact, self._cycle = exact.form, exact, (ET, F, rate)
        self._g = exact.form.g(ET, F)
        self._h = sign_function(exact.alpha, exact.beta, exact.gamma, ET, F, rate)

    def g(self, age: arb) -> arb:
        return enclose_at(self._g, age)

    def h(self, age: arb) -> arb:
        return enclose(self._h, {t: age})

    def peak(self, near: float, bits: int) -> tuple[arb, arb]:
        age = enclose_root(self.h, near, bits)
        return age, self.g(age)

    def end(self, never: bool) -> arb:
        """g(∞) or g(0+), which may be infinite."""
        life, periodic = renewing(self.lifetime, self.found.p)
        form = self.form
        if never and not periodic:
            mean = mean_ball(life)
            return self.found.map(ball).form.g(mean, 1) if not _is_infinite(mean) else ball(form.A1 / form.A)
        if not never and (form.C or form.C1):
            return ball(form.C1 / form.C) if form.C else arb.pos_inf() * int(sp.sign(form.C1))
        rate = float(life._rate_limits[never])
        if np.isinf(rate) and (form.B or form.B1):
            return ball(form.B1 / form.B) if form.B else arb.pos_inf() * int(sp.sign(form.B1))
        # A finite limit of a built-in rate is its value at unit scale, which is exact, over the scale.
        limit = rate_limit(self.lifetime, never) * sp.Rational(self.found.p or 1) if 0 < rate < np.inf else 0
        return enclose((form.A1 + form.B1 * limit) / (form.A + form.B * limit), {})

    def prove_end(self, kind: str) -> None:
        """Raises unless no age beats the end that `kind` names, or for `indifferent` g is constant."""
        first, peaks, last = self._slope().course()
        if kind == "indifferent":
            if first:
                raise Hopeless("g is not exactly constant, although floats cannot tell its values apart")
            return
        never = kind == "never"
        if (last < 0) if never else (first > 0):
            where = "falls in the end" if never else "rises at first"
            raise Hopeless(f"floats give '{kind}', but the profit {where}, by less than they can show")
        rivals = [self.g(age) for age in peaks]
        if first < 0 < last:
            rivals.append(self.end(not never))
        value = self.end(never)
        if any(rival > value for rival in rivals):
            raise Hopeless(f"floats give '{kind}', but another age is better, by less than they can show")
        if not all(rival <= value for rival in rivals):
            raise NoEnclosure("the value at the end cannot be told from that at another age")

    def _slope(self) -> Slope:
        life, periodic = renewing(self.lifetime, self.found.p)
        share = sp.Rational(self.found.p or 1)
        first, last = (share * rate_limit(self.lifetime, end) for end in (False, True))
        mean = sp.oo if periodic or _is_endless(life) else life._mean_formula() or MEAN
        bound = cache(lambda: mean_ball(life))
        typical = float(self.lifetime._age_at(np.array(1.0)))
        return Slope(self._exact, *self._cycle, (first, last), periodic, mean, bound, typical)


def _is_infinite(value: arb) -> bool:
    """Unlike a ball that is merely unbounded or undefined."""
    return bool(abs(value) == arb.pos_inf())


def rate_limit(lifetime: Lifetime, at_infinity: bool) -> sp.Expr:
    """λ(∞) or λ(0+) exactly."""
    if not isinstance(lifetime, Family):
        raise NoEnclosure("the limits of this failure rate are not known exactly")
    return lifetime._exact_limit(at_infinity)


def _is_endless(life: Lifetime) -> bool:
    """Whether the mean of a built-in lifetime, thinned or not, is infinite."""
    if isinstance(life, Thinned):
        return isinstance(life._base, LogLogistic) and life._base._exact_shape * life._p <= 1
    return life._mean_formula() is sp.oo


def mean_ball(life: Lifetime) -> arb:
    """The mean: in closed form, or the integral up to a late age plus a bound on the tail."""
    formula = life._mean_formula()
    if formula is not None:
        return arb.pos_inf() if formula is sp.oo else enclose(formula, {})
    if not isinstance(life, Thinned) or not isinstance(life._base, Family) or life._base._is_shifted:
        raise NoEnclosure("the tail of this lifetime has no known bound")
    uptime, _, survival, rate = exact_cycle(life, 1)
    if _is_endless(life):
        return arb.pos_inf()
    if isinstance(life._base, LogLogistic):
        # A Beta function. The integral below would take minutes on so heavy a tail.
        (k, scale), p = life._base._exact(), sp.Rational(life._p)
        return enclose(scale * sp.gamma(1 + 1 / k) * sp.gamma(p - 1 / k) / sp.gamma(p), {})
    # In every family t λ(t) rises. If it is c > 1 at age T, R falls at least like t^-c from there.
    age = arb(float(life._age_at(np.array(1.0))))
    for _ in range(20_000):
        steepness = enclose(t * rate, {t: age})
        tail = enclose(t * survival, {t: age}) / (steepness - 1)
        if steepness > 1 and tail < arb(2) ** -ctx.prec * float(life.mean):
            return enclose_at(uptime, age) + tail.union(arb(0))
        age *= 2
    raise NoEnclosure("the tail of this lifetime is too heavy to bound")


def _interval(value: arb, digits: int) -> Interval:
    def rounded(end: Fraction, rounding: str) -> Decimal:
        return Context(prec=digits + 1, rounding=rounding).divide(
            Decimal(end.numerator), Decimal(end.denominator)
        )

    middle, radius = fraction(value), fraction(value.rad())
    return rounded(middle - radius, ROUND_FLOOR), rounded(middle + radius, ROUND_CEILING)


def certify(found: Coefficients, lifetime: Lifetime, best: Optimum, digits: int, sign: int) -> Certificate:
    """`best` is the optimum in floats, and `sign` is -1 for a cost."""
    if not 1 <= digits <= limits.CERTIFIED_DIGITS:
        raise InputError(f"digits must lie between 1 and {limits.CERTIFIED_DIGITS}")
    if not isinstance(lifetime, Family) or np.ndim(best.x):
        raise InputError("a certificate needs single numbers and a built-in lifetime family")
    if lifetime._is_shifted or found.discount:
        raise InputError("a certificate needs a lifetime without a location, and no discount")
    if lifetime.shape == 1 != lifetime._exact_shape:
        raise InputError("a certificate needs a shape that is 1, or that a float can tell from 1")
    bits = int(digits * 3.33) + 16
    problem = ExactProblem(found, lifetime)

    def accurate(value: arb) -> arb:
        if not value.is_finite() or (value.rel_accuracy_bits() < bits - 8 and not value.contains(0)):
            raise NoEnclosure("g(x*) loses too many digits")
        return value

    def attempt() -> Certificate:
        if best.kind != "interior":
            value = problem.end(never=best.kind != "immediately")
            if _is_infinite(value):
                return Certificate(best.kind, None, None, digits)
            return Certificate(best.kind, None, _interval(sign * accurate(value), digits), digits)
        age, value = problem.peak(best.x, (ctx.prec + bits) // 2)
        accurate(value)
        # For a monotone rate the slope above changes sign once, so a peak is always global.
        if lifetime._turn(lifetime.shape) is not None:
            for never in (False, True):
                if not value > problem.end(never):
                    raise NoEnclosure("g(x*) cannot be told from the value at an end")
        return Certificate("interior", _interval(age, digits), _interval(sign * value, digits), digits)

    try:
        if best.kind != "interior":
            at_rising_precision(_SIGN_BITS, lambda: problem.prove_end(best.kind))
        return at_rising_precision(bits, attempt)
    except NoEnclosure as error:
        raise InputError(f"the optimum cannot be certified: {error}") from None
