"""The names of a named policy, and what holds of them."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from ...calculus.values import Unresolved
from ...judging.theory import UNIT, Theory
from ...judging.valuation import OPTIMAL_AGE, Valuation
from ...latex.syntax import Name, Statement, all_of, conjuncts
from ...latex.vocabulary import Bound, Meaning, lifetime_meaning, of_age
from ...lifetimes.ageing import Ageing, ageing, t, x
from ...lifetimes.lifetime import Lifetime
from ...models.records import DISCOUNT, Claim, Example
from ...numerics.ratio import SLOPES
from ..graph.chain import COEFFICIENTS
from ..graph.discounted import Discounted, delta
from ..graph.theory import discounted_meaning, sojourns_of
from .algebra import PolicyChain, renewals
from .rules import Rule

T = Symbol("T")
# Renewal functions of Erlang lifetimes and of mixtures of two exponentials.
_RENEWAL_FUNCTIONS = (
    t / 2 - (1 - sp.exp(-2 * t)) / 4,
    4 * t / 3 + (1 - sp.exp(-3 * t / 2)) / 9,
    3 * t / 2 - (1 - sp.exp(-6 * t)) / 4,
)
# In an example, M is the cumulative rate of this lifetime.
_OF_RENEWALS = ageing("M")


class PolicyTheory(Theory):
    """`sojourns` is their law under a discount, or None for any law."""

    def __init__(
        self,
        rule: Rule,
        criterion: str,
        durations: bool = False,
        discounted: bool = False,
        sojourns: str | None = None,
        on_example: bool = False,
    ):
        super().__init__()
        self._rule, self._on_example = rule, on_example
        self._plain = PolicyChain(rule, criterion, durations)
        self.chain = Discounted(self._plain, sojourns) if discounted else self._plain
        self._phis: list[Symbol] = []
        if isinstance(self.chain, Discounted) and not sojourns:
            self._phis = [self.chain.phi(state) for state in self.chain.timed]
        self.ages |= {T}
        self.usual_ages = {T}
        self.positive |= {T, *self.parameters(), *self._phis}
        self.stand_ins = {renewals: _RENEWAL_FUNCTIONS} if rule.is_block and not on_example else {}
        self.reading = f"{sojourns} durations" if sojourns else ""

    def parameters(self) -> list[Symbol]:
        names = (*self._rule.costs, *self._rule.durations * self._plain.has_durations)
        of_discount = [delta, *self._phis] * (self.chain is not self._plain)
        return [*map(Symbol, names), *of_discount]

    def domain(self, symbol: Symbol) -> str:
        return UNIT if symbol in self._phis else super().domain(symbol)

    def siblings(self, name: Name) -> list[str]:
        return list(self._rule.graph.others) if name.base in ("c", "T", "phi") and name.sub else []

    def variants(self, claim: Claim) -> list[Theory]:
        """Replacements take no time in a claim that has no letter for it."""
        text = " ".join((*claim.let, *claim.assume, claim.formula))
        durations = (
            bool(re.search(r"(?<![A-Za-z])T_|phi|[φϕ]", text)) or self._plain.criterion == "availability"
        )
        laws = sojourns_of(claim) if claim.discount and durations else (None,)
        return [
            PolicyTheory(self._rule, self._plain.criterion, durations, claim.discount, law) for law in laws
        ]

    def ratio(self) -> tuple[Ageing, list[Expr]]:
        if not self._rule.renews or self.chain is not self._plain:
            raise Unresolved("theorems on extremes are judged for age replacement without a discount")
        return self.chain.life, [getattr(self.chain, name) for name in SLOPES]

    def concrete(self, expr: Any) -> Any:
        if not (self._on_example and self._rule.is_block and isinstance(expr, Expr)):
            return expr
        slope = renewals(x).diff(x).func
        return expr.replace(renewals, _OF_RENEWALS.cumulative).replace(slope, _OF_RENEWALS.rate)

    def _meaning(self, name: Name, bound: Bound) -> Meaning | None:
        meaning = self._plain_meaning(name)
        return meaning and replace(
            meaning, value=self.concrete(meaning.value), body=self.concrete(meaning.body)
        )

    def _plain_meaning(self, name: Name) -> Meaning | None:
        chain = self.chain
        if isinstance(chain, Discounted) and (meaning := discounted_meaning(chain, name)):
            return meaning
        if not name.sub and (meaning := lifetime_meaning(name, ageing(""))):
            if self._rule.is_block and not self._on_example:
                raise Unresolved("how M depends on the lifetime is judged only on an example")
            return meaning
        if name.star or name.accent:
            return None
        symbol = Symbol(
            "_".join(filter(None, [name.base.replace("C", "c") if name.sub else name.base, name.sub]))
        )
        if symbol in (T, *self.parameters(), *self._phis):
            return Meaning(symbol)
        if name.base + name.sub in COEFFICIENTS and name.sub in ("", "1"):
            return Meaning(getattr(chain, name.base + name.sub), derived=True)
        if self._rule.is_block and name in (Name("M"), Name("m")):
            return of_age(renewals(x) if name.base == "M" else renewals(x).diff(x), False, alone=False)
        return of_age(getattr(chain, name.base)) if name in (Name("g"), Name("h")) else None


class PolicyValuation(Valuation):
    theory: PolicyTheory

    def __init__(self, kind: Any, example: Example):
        rule = kind.rule
        rule.graph_values(example.values, example.criterion)
        values = {delta.name if name == DISCOUNT else name: value for name, value in example.values.items()}
        durations = any(name in values for name in rule.durations)
        theory = PolicyTheory(
            rule, example.criterion, durations, example.is_discounted, example.sojourns, True
        )
        super().__init__(kind, example, theory, dict.fromkeys(rule.durations * durations, 0) | values)
        self._is_block = rule.is_block

    @cached_property
    def lifetimes(self) -> dict[Ageing, Lifetime]:
        problem = self.problem
        return {
            ageing(""): problem.renewing_lifetimes()[0],
            **({_OF_RENEWALS: problem.lifetime} if self._is_block else {}),
        }

    @property
    def premises(self) -> Statement:
        """The lifetime's class says nothing of the renewal density."""
        return all_of(
            *(one for one in conjuncts(super().premises) if getattr(one, "life", None) is not _OF_RENEWALS)
        )

    def _optimal(self, name: Name, bound: Bound) -> Meaning | None:
        if name not in (*OPTIMAL_AGE, Name("T", star=True)):
            return None
        return Meaning(self._age(self.best, self.theory.concrete(self.theory.chain.h), x, Symbol("x_star")))
