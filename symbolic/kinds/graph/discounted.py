"""The A/B/C form under a discount δ.

A stay in state i counts for (1 - φ_i)/δ and scales what follows by φ_i = E exp(-δ T_i). U and W take the
place of ET and F. The planned replacement has the weight 1 - δU - W, which puts δ into A and A1.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property

import sympy as sp
from sympy import Expr, Limit, S, Symbol

from ...errors import InputError
from ...latex.steps import named_function
from ...lifetimes.ageing import Ageing, ageing, t, x
from ...numerics.ratio import sign_function
from .chain import COEFFICIENTS, Chain, Cycle, SeparateExits
from .visits import Visits

delta = Symbol("delta")


def worth_of(time: Expr, sojourns: str) -> Expr:
    """φ for a stay of this mean length."""
    return sp.exp(-delta * time) if sojourns == "fixed" else 1 / (1 + delta * time)


class Discounted(Chain):
    """With a law for the `sojourns`, each φ is written out in the mean time."""

    def __init__(self, plain: Chain, sojourns: str | None = None):
        if isinstance(plain, SeparateExits):
            raise InputError("the formulas under a discount need one lifetime, not one for each exit")
        super().__init__(plain.graph, plain.criterion)
        self.plain = plain
        self.timed = [state for state in plain.graph.others if plain._time(state) != 0]
        self.visits = Visits(plain.graph, discounted=bool(self.timed))
        self._laws = self.worths(sojourns) if sojourns else {}
        # A repair that takes time discounts what follows as a reset would, so R^p enters even then.
        self.is_periodic = plain.graph.never_resets and not self.timed

    def z(self, state: str) -> Expr:
        return self.plain.z(state)

    def w(self, state: str) -> Expr:
        return self.plain.w(state)

    def phi(self, state: str) -> Expr:
        return self.graph.symbol("phi", state).xreplace(self._laws)

    def _total(self, weights: Mapping[str, Expr], per_visit: Callable[[str], Expr]) -> Expr:
        return super()._total(weights, per_visit).xreplace(self._laws)

    @property
    def _determinant(self) -> Expr:
        return self.visits.A.xreplace(self._laws)

    def worths(self, sojourns: str) -> dict[Symbol, Expr]:
        return {
            self.graph.symbol("phi", state): worth_of(self.plain._time(state), sojourns)
            for state in self.timed
        }

    def _time(self, state: str) -> Expr:
        return (1 - self.phi(state)) / delta if state in self.timed else S.Zero

    @cached_property
    def life(self) -> Ageing:
        return ageing("p" if self.graph.keeps_age and not self.is_periodic else "")

    @cached_property
    def cycle(self) -> Cycle:
        weight = sp.exp(-delta * x) * (1 if self.is_periodic else self.life.R(x))
        rate = self.plain.cycle.rate if self.is_periodic else self.life.rate(x)
        U, W = (sp.Integral(slope.xreplace({x: t}), (t, 0, x)) for slope in (weight, weight * rate))
        return Cycle((1 - weight) / delta if self.is_periodic else U, W, weight, rate)

    @property
    def U(self) -> Expr:
        return self.cycle.ET

    @property
    def W(self) -> Expr:
        return self.cycle.F

    @cached_property
    def A(self) -> Expr:
        return self._determinant - sp.expand(delta * self.C)

    @cached_property
    def A1(self) -> Expr:
        return self._sign * self.z(self.graph.operating) * self._determinant - sp.expand(delta * self.C1)

    @cached_property
    def alpha(self) -> Expr:
        extra, planned = (
            self._total(visits, lambda state: self._excess(state, self.graph.operating))
            for visits in (self.visits.G, self.visits.H)
        )
        return self.A * extra + sp.expand(delta * planned) * self.B

    @cached_property
    def beta(self) -> Expr:
        """The terms in δ cancel."""
        excess = self._total(self.visits.H, lambda state: self._excess(state, self.graph.operating, -1))
        return self._determinant * excess

    def in_coefficients(self, names: tuple[str, ...] = COEFFICIENTS) -> Chain:
        twin = Discounted(self.plain)
        named = Cycle(named_function("U")(x), named_function("W")(x), self.cycle.R, self.cycle.rate)
        vars(twin).update({name: Symbol(name) for name in names}, cycle=named)
        return twin

    def _at_inf(self) -> tuple[Expr, Expr]:
        U, W = (
            sp.Integral(one.function, (t, 0, sp.oo))
            if isinstance(one, sp.Integral)
            else one.xreplace({x: sp.oo})
            for one in (self.U, self.W)
        )
        return 1 / delta if self.is_periodic else U, W

    @cached_property
    def g_at_inf(self) -> Expr:
        return self.form.g(*self._at_inf())

    @cached_property
    def h_at_inf(self) -> Expr:
        if self.is_periodic:
            return Limit(self.h, x, S.Infinity)
        return sign_function(self.alpha, self.beta, self.gamma, *self._at_inf(), self.life.rate_at_inf)
