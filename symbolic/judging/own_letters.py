"""The theory of a claim from a document: no model and no conventions. Its `let` lines say what is meant."""

from __future__ import annotations

from functools import cache

import sympy as sp
from sympy import Symbol

from ..latex.reader import tokens_of
from ..latex.syntax import Name
from ..latex.vocabulary import Bound, Meaning, indexed, lifetime_meaning, symbol_for
from ..lifetimes.ageing import age_function, ageing, t, x
from ..models.records import Claim
from .theory import REAL, UNIT, WHOLE, Theory

# With this subscript, and perhaps a letter after it, F, R, f, λ, Λ, ET and μ belong to any one lifetime.
ANY_LIFETIME = "life"
STAND_INS = (1 + t**2 + t**3 / 9, sp.exp(t / 2), 2 + 1 / (1 + t**2), t - 3, -sp.exp(-(t**2)))
undefined_function = cache(age_function)
_COUNTS = ("n", "N", "i", "j")


def _letter(name: Name) -> Symbol:
    """The symbols mu and mu_1 are the means of lifetimes."""
    return symbol_for(name._replace(base="μ") if name.base == "mu" else name)


class OwnLetters(Theory):
    """A letter is a positive number, and p or q a probability, unless the claim's `symbols` make it real."""

    has_free_letters = of_document = True

    def __init__(self, claim: Claim | None = None):
        super().__init__()
        self.ages, self.positive = set(), set()
        self.undefined: list[object] = []
        self._real: set[Symbol] = set()
        self._functions: set[Name] = set()
        equations = [text for text in claim.assume if "=" in text] if claim else []
        # A letter that an equation determines may come out as anything.
        self._solved = {_letter(token.name) for text in equations for token in tokens_of(text, self)}

    def declare(self, name: Name) -> Symbol:
        self._real.add(_letter(name))
        return _letter(name)

    def declare_function(self, name: Name) -> None:
        function, turn = undefined_function(_letter(name).name), len(self.undefined) % len(STAND_INS)
        self._functions.add(name)
        self.undefined.append(function)
        self.stand_ins[function] = STAND_INS[turn:] + STAND_INS[:turn]

    def domain(self, symbol: Symbol) -> str:
        is_chance = symbol.name.partition("_")[0] in ("p", "q") and symbol not in {*self._real, *self._solved}
        return UNIT if is_chance else super().domain(symbol)

    def usual_domain(self, symbol: Symbol) -> str:
        if symbol in self._solved:
            return REAL
        return WHOLE if symbol.name in ("k", "m") else UNIT if self.domain(symbol) == UNIT else REAL

    def own(self, name: Name, bound: Bound) -> Meaning | None:
        if name.sub.startswith(ANY_LIFETIME):
            return lifetime_meaning(name, ageing(name.sub.removeprefix(ANY_LIFETIME)))
        if name in (Name("e"), Name("pi")):
            return Meaning(sp.E if name == Name("e") else sp.pi)
        letter = _letter(indexed(name, bound))
        if letter not in self._real:
            self.positive.add(letter)
            self.counts |= {letter} - self._solved if letter.name in _COUNTS else set()
        if indexed(name, bound) in self._functions:
            return Meaning(letter, undefined_function(letter.name)(x), of_ages=False)
        return Meaning(letter)
