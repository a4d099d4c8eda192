"""A chain's symbols in one example."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Symbol

from ...judging.reading import Reading
from ...judging.valuation import Valuation
from ...judging.verdict import Verdict
from ...lifetimes.ageing import Ageing
from ...lifetimes.lifetime import Lifetime
from ...models.records import Example
from .building import chain_at
from .theory import ChainTheory
from .values import complete_values, value_of

# With more states times letters, a chain is solved in its numbers, and has no derivative in a letter.
_MOST_SYMBOLIC = 48


class ChainValuation(Valuation):
    def __init__(self, kind: Any, example: Example):
        chain = kind.chain
        values = complete_values(chain, example.values)
        vanishing = [entry for entry in chain.formulas if not value_of(entry, values)]
        is_large = len(chain.states) * len(chain.letters) > _MOST_SYMBOLIC
        pinned = {
            letter: sp.Rational(values[letter.name])
            for letter in chain.letters
            if is_large or any(entry.has(letter) for entry in vanishing)
        }
        lump = chain.states if chain.lump is None else chain.lump
        theory = ChainTheory(chain_at(chain, pinned) if pinned else chain, pinned, lump, closed_forms=False)
        super().__init__(kind, example, theory, values)
        rewards = {chain.symbol(letter, state): sp.S.Zero for letter in "zw" for state in chain.states}
        self._numbers = rewards | self._numbers
        self._numbers |= {own: self._numbers.pop(Symbol(own.name)) for own in theory.parameters()}

    def refutation(self, reason: str, reading: Reading) -> Verdict:
        verdict = super().refutation(reason, reading)
        values = {
            name.replace("lamda", "lambda"): value for name, value in (verdict.counterexample or {}).items()
        }
        return replace(verdict, counterexample=values or None, relevant=tuple(values))

    @cached_property
    def lifetimes(self) -> dict[Ageing, Lifetime]:
        return {}
