"""What holds of the symbols of minor and major failures."""

from __future__ import annotations

from sympy import S, Symbol

from ...judging.theory import UNIT, Theory
from ...latex.reader import definition_head
from ...latex.syntax import Name
from ...lifetimes.ageing import t
from ...models.records import Claim
from .algebra import a, added_rate, p, repair_cost, share
from .names import MinorVocabulary, P_r


class MinorTheory(MinorVocabulary, Theory):
    generalises = True

    def __init__(self, constant_p: bool, constant_cost: bool):
        super().__init__(constant_p, constant_cost)
        self.stand_ins = {
            added_rate: (t / 4 + t**2 / 8, 3 * t / (1 + t), t / (1 + t**2), 2 * t),
            repair_cost: (3 - 2 / (1 + t), 1 + 4 / (1 + t**2)),
            share: (1 - 3 / (4 + t) - S(1) / 8, S(1) / 5 + 3 / (4 + t), S(1) / 2),
        }
        self.usual_ages = {a}
        self.positive.add(Symbol("W_at_inf"))

    def variants(self, claim: Claim) -> list[Theory]:
        """A claim that defines p(t) or C_m(t) does not take it as constant."""
        heads = (definition_head(text, self) for text in claim.let)
        varying = {head.name for head, variables, _ in heads if variables}
        constants = [Name("p"), Name("q")] if self.algebra.constant_p else []
        constants += [Name("C", "m")] if self.algebra.constant_cost else []
        return [] if varying & set(constants) else [self]

    def domain(self, symbol: Symbol) -> str:
        return UNIT if symbol in (p, P_r, *share.ends.values()) else super().domain(symbol)
