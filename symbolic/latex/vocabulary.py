"""What each printed name means. The vocabulary decides whether `a (b)` is a product or a call."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import sympy as sp
from sympy import Expr, Symbol

from ..calculus.values import Unresolved
from ..lifetimes.ageing import Ageing, family_of, t, x
from .syntax import Name
from .terms import Term

# An index letter stands for a number or for a state.
Bound = Mapping[str, int | str]


AGE = Symbol("age")


class Ambiguous(Exception):
    """A name that could mean two things."""


@dataclass(frozen=True)
class Meaning:
    """`value` is what the name means alone, and `body` what it means as a function of `variables`."""

    # SymPy for a model's names, and terms for those that a claim defines.
    value: Any = None
    body: Any = None
    variables: tuple[Symbol, ...] = (x,)
    # For a function whose meaning depends on the kind of its arguments, which it gets as SymPy.
    call: Callable[..., Meaning] | None = None
    # For a transition probability: that of several steps.
    steps: Callable[[int], Expr] | None = None
    # Whether its arguments are ages, and so positive.
    of_ages: bool = True
    # Whether the name alone means the function at the running age, and no number of its own.
    is_function: bool = False
    # Shown with the verdict, and what is shown in place of a fourth note of its sort.
    note: str = ""
    summary: str = ""
    # Worked out by the derivation, as opposed to given to it.
    derived: bool = False
    # Why the name has no value in this model, if it has none.
    fault: str = ""


def symbol_for(name: Name) -> Symbol:
    return Symbol(str(name).replace(" ", "_").replace("*", "_star"))


def indexed(name: Name, bound: Bound) -> Name:
    """With the values of its indices, so that a_{k-1} may be a_2."""
    sub = re.sub(r"[a-z]", lambda letter: str(bound.get(letter[0], letter[0])), name.sub)
    return name._replace(
        sub=re.sub(r"(\d{1,9})([+-]\d{1,9})", lambda sum_: str(int(sum_[1]) + int(sum_[2])), sub)
    )


def of_age(body: Expr, derived: bool = True, alone: bool = True) -> Meaning:
    return Meaning(body if alone else None, body, derived=derived, is_function=alone)


def lifetime_meaning(name: Name, life: Ageing) -> Meaning | None:
    """The functions of one lifetime, whatever subscript marks it."""
    if name.star or name.accent not in ("", "bar"):
        return None
    if name.accent:
        return of_age(life.R(x), False) if name.base == "F" else None
    if name.base in ("ET", "mu"):
        return Meaning(life.mean, life.ET(x) if name.base == "ET" else None)
    bodies = {
        "F": life.F(x),
        "R": life.R(x),
        "f": life.density(x),
        "lambda": life.rate(x),
        "Lambda": life.cumulative(x),
    }
    return of_age(bodies[name.base], False) if name.base in bodies else None


_CONSTANTS = {Name("x"): Meaning(x), Name("t"): Meaning(t), Name("e"): Meaning(sp.E)}


class Vocabulary:
    """Knows the age variables and local definitions; subclasses add a model's names."""

    # How a verdict names this vocabulary when it is one of several readings.
    reading = ""
    # Whether an unknown letter is a number, and no fault.
    has_free_letters = False

    def __init__(self) -> None:
        self.defined: dict[Name, Meaning] = {}
        self.ages: set[Symbol] = {x, t, Symbol("x_star"), Symbol("x_tilde")}
        self.positive: set[Symbol] = {x, t}
        self.words: set[str] = {"ET"}
        self.labels: dict[str, str] = {}
        # The symbols that are whole numbers.
        self.counts: set[Symbol] = set()
        # Running integrals that have a name, with their integrands in t.
        self.integrals: Mapping[Any, Expr] = {}
        # Symbols that stand for longer expressions.
        self.parts: dict[Symbol, Expr] = {}
        # An example's own names, such as x^*.
        self.optimal: Callable[[Name, Bound], Meaning | None] = lambda name, bound: None
        # The functions, means and limiting rates of a lifetime that the claim has chosen, as terms in AGE.
        self.formulas: dict[Any, Term] = {}
        # Symbols such as x^* that solve an equation: what vanishes, its variable, and a close value.
        self.roots: dict[Symbol, tuple[Expr, Symbol, float]] = {}
        self._known: dict[tuple[object, ...], Meaning | None] = {}

    def extended(self) -> Self:
        """A copy whose definitions do not reach this vocabulary."""
        twin = copy.copy(self)
        twin.defined, twin.words = dict(self.defined), set(self.words)
        twin.formulas = dict(self.formulas)
        twin.ages, twin.positive, twin.counts = set(self.ages), set(self.positive), set(self.counts)
        return twin

    def expanded(self, expr: Expr) -> Expr:
        while expr.free_symbols & self.parts.keys():
            expr = expr.xreplace(self.parts)
        return expr

    def define(self, name: Name, meaning: Meaning) -> None:
        self.defined[name] = meaning
        if len(name.base) > 1:
            self.words.add(name.base)

    def declare(self, name: Name) -> Symbol:
        """A new free symbol, which is any real number."""
        symbol = symbol_for(name)
        symbol = (
            Symbol(symbol.name + "_")
            if self.own(name, {}) or symbol in self.parameters() or family_of(symbol)
            else symbol
        )
        own = self.own(name, {}) if name.base == "lambda" else None
        # In λ(t) = λ the letter is both.
        self.define(name, replace(own, value=symbol, is_function=False) if own else Meaning(symbol))
        return symbol

    def declare_function(self, name: Name) -> None:
        """A function of which nothing is known."""
        raise Unresolved(f"the function {name} can be declared only in a claim with own_letters")

    def lookup(self, name: Name, bound: Bound) -> Meaning | None:
        for key in (indexed(name, bound), name):
            if key in self.defined:
                return self.defined[key]
        return self.optimal(name, bound) or self.own(name, bound)

    def own(self, name: Name, bound: Bound) -> Meaning | None:
        """The model's meaning of a name, whatever has been defined since."""
        key = (name, *sorted(bound.items()))
        if key not in self._known:
            self._known[key] = _CONSTANTS.get(name) or self._meaning(name, bound)
        return self._known[key]

    def _meaning(self, name: Name, bound: Bound) -> Meaning | None:
        return None

    def parameters(self) -> list[Symbol]:
        """The model's own symbols, in the order in which a counterexample lists them."""
        return []

    def is_tied(self, symbol: Symbol) -> bool:
        """Whether the symbol cannot change alone, as a probability in a row that sums to 1."""
        return False

    def shapes_lifetime(self, symbol: Symbol) -> bool:
        """Whether a lifetime that the model takes as given depends on the symbol, as R^p does on p."""
        return False

    def siblings(self, name: Name) -> list[str]:
        """The subscripts that this name could have instead."""
        return []


class AgeVocabulary(Vocabulary):
    """For a function of age in a model file: the age is t or x, and `parameters` are further symbols."""

    def __init__(self, parameters: Collection[str]):
        super().__init__()
        self.words |= {"pi"}
        self.define(Name("x"), Meaning(t))
        self.define(Name("pi"), Meaning(sp.pi))
        for parameter in parameters:
            base, _, sub = re.sub(r"^(\D+?)_?(\d+)$", r"\1_\2", parameter).partition("_")
            self.define(Name(base, sub), Meaning(Symbol(parameter)))
