"""The sign of g′ at every age, proved in ball arithmetic, for a built-in family.

h′ = λ′ (α ET + γ), so h is monotone between the turn of λ and the age at which α ET + γ = 0. Its signs there
and its exact limits at 0 and ∞ therefore give its sign everywhere, also at ages that no float can hold.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import sympy as sp
from flint import arb, ctx

from ..lifetimes.ageing import t
from ..lifetimes.custom import rate_of
from .balls import NoEnclosure, enclose
from .ratio import Coefficients, sign_function

# Ages are searched up to a factor of 2^(2^12) from a typical one.
_SQUARINGS = 13
MEAN = sp.Dummy("mu")


class Hopeless(NoEnclosure):
    """More precision would not help, or would take very long to."""


def enclose_at(formula: sp.Expr, age: arb) -> arb:
    """An integral that fails has used up all its evaluations, so it is not tried again."""
    value = enclose(formula, {t: age})
    if not value.is_finite() and formula.has(sp.Integral):
        raise Hopeless("the integral of this survival function has no bound in ball arithmetic")
    return value


@dataclass(frozen=True)
class Slope:
    """`found` is exact. `ET`, `F` and `rate` are functions of `t`; the rate is monotone or has one hump."""

    found: Coefficients
    ET: sp.Expr
    F: sp.Expr
    rate: sp.Expr
    rate_limits: tuple[sp.Expr, sp.Expr]
    periodic: bool
    # ET(∞): a formula, ∞, or MEAN where it takes a slow integral to enclose it.
    mean: sp.Expr
    mean_ball: Callable[[], arb]
    typical_age: float

    def course(self) -> tuple[int, Iterator[arb], int]:
        """The first sign of g′, a ball around each peak, and the last sign. Both signs are 0 if g is flat."""
        alpha, beta, gamma = self.found.alpha, self.found.beta, self.found.gamma
        first, last = self.rate_limits
        # λ ET − F tends to 0 at age 0, and is 0 throughout where λ is constant.
        start = self._sign((gamma or beta) if first is sp.oo else beta + gamma * first)
        if first == last != 0 or alpha == gamma == 0:
            return start, iter(()), start
        h = sign_function(alpha, beta, gamma, self.ET, self.F, self.rate)
        inner = [(age, _sign(enclose_at(h, age))) for age in self._turns()]
        marks = [(None, start), *inner, (None, self._final_sign())]
        peaks = (
            self._crossing(h, low and low.upper(), high and high.lower())
            for (low, before), (high, after) in pairwise(marks)
            if before > 0 > after
        )
        # Next to a limit of 0, a monotone piece has the sign of its other end.
        signs = [sign for _, sign in marks if sign]
        return signs[0], peaks, signs[-1]

    def _sign(self, value: sp.Expr) -> int:
        if value == 0:
            return 0
        return _sign(enclose(value, {MEAN: self.mean_ball()} if value.has(MEAN) else {}))

    def _final_weight(self) -> int:
        """The sign of α ET + γ at ∞."""
        alpha, gamma = self.found.alpha, self.found.gamma
        if self.mean is sp.oo or alpha * gamma >= 0:
            return self._sign(alpha or gamma)
        return self._sign(alpha * self.mean + gamma)

    def _final_sign(self) -> int:
        alpha, beta, gamma = self.found.alpha, self.found.beta, self.found.gamma
        first, last = self.rate_limits
        if last is sp.oo:
            # With a final weight of 0, λ (α ET + γ) is at most |α| R in size.
            return self._final_weight() or self._sign(beta - alpha)
        if self.periodic and alpha:
            # In every family, x λ − Λ grows without bound if λ rises, and falls without bound otherwise.
            return self._sign(alpha) if first == 0 and last != 0 else -self._sign(alpha)
        # Where λ tends to 0 so does λ ET, even if the mean is infinite.
        weight = alpha * self.mean + gamma if alpha and last != 0 else gamma
        return self._sign(last * weight - alpha + beta)

    def _turns(self) -> list[arb]:
        """Disjoint balls, in order, around the ages at which h turns."""
        alpha, gamma = self.found.alpha, self.found.gamma
        turns = []
        if self.rate_limits == (0, 0):
            turns.append(self._crossing(rate_of(self.rate)))
        if alpha * gamma < 0 and self._final_weight() == self._sign(alpha):
            turns.append(self._crossing(-gamma / alpha - self.ET))
        if len(turns) == 2 and turns[0].overlaps(turns[1]):
            return [turns[0].union(turns[1])]
        return sorted(turns)

    def _crossing(self, formula: sp.Expr, low: arb | None = None, high: arb | None = None) -> arb:
        """A ball around the one age at which `formula` falls through 0. A bound of None is 0 or ∞."""

        value = partial(enclose_at, formula)
        # An odd factor keeps the trial ages off a root at a round number.
        start = low or high or arb(self.typical_age * 1.0137)
        low = low or _outwards(start, -1, lambda age: value(age) > 0)
        high = high or _outwards(start, 1, lambda age: value(age) < 0)
        while high / low > 1 + arb(2) ** -(ctx.prec // 4):
            middle = (low * high).sqrt().mid()
            found = value(middle)
            if found > 0:
                low = middle
            elif found < 0:
                high = middle
            else:
                break
        return low.union(high)


def _outwards(start: arb, direction: int, reached: Callable[[arb], bool]) -> arb:
    for k in range(_SQUARINGS):
        if reached(age := (start * arb(2) ** (direction * 2**k)).mid()):
            return age
    raise NoEnclosure("g′ may change its sign at an age too extreme to enclose")


def _sign(value: arb) -> int:
    if value > 0:
        return 1
    if value < 0:
        return -1
    raise NoEnclosure("the sign of g′ cannot be told at every age")
