"""The symbolic form of a named policy: that of its graph, in the policy's own letters."""

from __future__ import annotations

from functools import cached_property

from sympy import Expr, S, Symbol

from ...lifetimes.ageing import age_function, x
from ..graph.chain import Chain, Cycle
from .rules import Rule

renewals = age_function("M", None, 0)
renewals.values = "non-negative"


class PolicyChain(Chain):
    def __init__(self, rule: Rule, criterion: str, durations: bool):
        super().__init__(rule.graph, criterion)
        self.rule, self.has_durations = rule, rule.renews and (durations or criterion == "availability")

    def z(self, state: str) -> Expr:
        return super().z(state) if self.criterion == "availability" else S.Zero

    def w(self, state: str) -> Expr:
        return S.Zero if super().w(state) == 0 else -Symbol(f"c_{state}")

    def _time(self, state: str) -> Expr:
        return Symbol(f"T_{state}") if self.has_durations else S.Zero

    @cached_property
    def cycle(self) -> Cycle:
        return Cycle(x, renewals(x), S.One, renewals(x).diff(x)) if self.rule.is_block else super().cycle

    @cached_property
    def gamma(self) -> Expr:
        return self.form.gamma.expand()

    @cached_property
    def g_at_inf(self) -> Expr:
        return self.B1 / self.life.mean if self.rule.is_block else super().g_at_inf
