"""When g has a maximum. docs/mathematics.md gives the arguments.

"g has a maximum" means that it attains its largest value at a finite positive age. "Exactly one" adds that it
has no other local maximum. IFR and DFR are strict, and a unimodal rate rises and then falls.
"""

from __future__ import annotations

from sympy import Expr, S

from ...latex.syntax import (
    Compare,
    Fact,
    Statement,
    all_of,
    any_of,
    implication,
    negation,
)
from ...numerics.ratio import sign_function
from ..theory import Theory


def signed(op: str, value: Expr) -> Compare:
    return Compare(op, S(value), S.Zero)


class Extremes:
    """The sign classification for the maxima of g, or with `sign` = -1 for its minima."""

    def __init__(self, theory: Theory, sign: int):
        life, slopes = theory.ratio()
        self.life, self.IFR, self.DFR, self.UNIMODAL = (
            life,
            Fact("IFR", life),
            Fact("DFR", life),
            Fact("unimodal", life),
        )
        self.alpha, self.beta, self.gamma = alpha, beta, gamma = [sign * slope for slope in slopes]
        self.start = sign_function(alpha, beta, gamma, 0, 0, life.rate_at_0)
        self.end = sign_function(alpha, beta, gamma, life.mean, 1, life.rate_at_inf)
        # α ET(x) + γ, which multiplies λ' in h', runs from γ to this.
        self.last_weight = alpha * life.mean + gamma
        self.steady = any_of(*(all_of(signed(op, gamma), signed(op, self.last_weight)) for op in "≤≥"))
        self.one_turn = any_of(self.IFR, self.DFR, all_of(self.UNIMODAL, self.steady))

    def _first_slope(self, sign: int) -> Statement:
        """h rises (1) or falls (-1) just after 0."""

        def weight(s: int) -> Statement:
            return any_of(
                signed(">", s * self.gamma), all_of(signed("=", self.gamma), signed(">", s * self.alpha))
            )

        return any_of(all_of(any_of(self.IFR, self.UNIMODAL), weight(sign)), all_of(self.DFR, weight(-sign)))

    def _last_slope(self, sign: int) -> Statement:
        def weight(s: int) -> Statement:
            return any_of(
                signed(">", s * self.last_weight),
                all_of(signed("=", self.last_weight), signed("<", s * self.alpha)),
            )

        return any_of(all_of(self.IFR, weight(sign)), all_of(any_of(self.DFR, self.UNIMODAL), weight(-sign)))

    def _starts(self, sign: int) -> Statement:
        return any_of(
            signed(">", sign * self.start), all_of(signed("=", self.start), self._first_slope(sign))
        )

    def _ends(self, sign: int) -> Statement:
        return any_of(signed(">", sign * self.end), all_of(signed("=", self.end), self._last_slope(-sign)))

    @property
    def attained(self) -> Statement:
        """g improves on moving in from its better end. g(∞) - g(0) has the sign of β μ + γ."""
        rise = self.beta * self.life.mean + self.gamma
        both = all_of(self._starts(1), self._ends(-1))
        return any_of(
            both, all_of(self._starts(1), signed("≤", rise)), all_of(self._ends(-1), signed("≥", rise))
        )

    @property
    def excluded(self) -> Statement:
        """h never falls through 0."""
        monotone = all_of(
            any_of(self.IFR, self.DFR), self.steady, any_of(signed("≤", self.start), signed("≥", self.end))
        )
        valley, hill = (all_of(self._first_slope(-s), self._last_slope(s)) for s in (1, -1))
        turning = any_of(all_of(valley, self._starts(-1)), all_of(hill, self._ends(1)))
        flat = all_of(signed("=", self.alpha), signed("=", self.gamma))
        return any_of(flat, monotone, all_of(self.one_turn, turning))

    def lemmas(self, word: str) -> list[Statement]:
        some, one = Fact(word), Fact(f"one {word}")
        return [
            implication(self.attained, some),
            implication(self.excluded, negation(some)),
            implication(all_of(some, self.one_turn), one),
            implication(one, some),
        ]
