"""The vocabulary of a chain: the user's letters first, then the usual names of its measures."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, ImmutableMatrix, Symbol

from ... import limits
from ...calculus.values import Unresolved
from ...errors import TooLarge
from ...latex.syntax import Name
from ...latex.vocabulary import Ambiguous, Bound, Meaning
from ...lifetimes.ageing import family_of, t, x
from ...numerics.matrix_functions import MatrixExp, MatrixPower
from ..subscripts import StateVocabulary
from .chain import CTMC, DTMC, SEMI_MARKOV, Absent, MarkovChain
from .entries import name_of
from .printing import ChainPrinter, measure_letters
from .results import ExactResults

_MOST_STATES_IN_TIME = 40
_PLAIN_MEASURES = ("failure_frequency", "mean_up_time", "mean_down_time", "mttf", "absorption_time")
_exact = lru_cache(maxsize=8)(partial(ExactResults, work=limits.POLYNOMIAL_WORK / 10))


def _own(symbol: Symbol) -> Symbol:
    """Without the user's assumptions, and apart from a lifetime's mean μ and the age x."""
    plain = Symbol(symbol.name)
    return Symbol(symbol.name, finite=True) if family_of(plain) or plain == x else plain


class ChainVocabulary(StateVocabulary):
    """`pinned` are letters that the chain has lost to a number. `lump` are the states whose w counts."""

    def __init__(
        self, chain: MarkovChain, pinned: Mapping[Symbol, Expr], lump: Sequence[str], closed_forms: bool
    ):
        super().__init__(chain)
        self.chain, self._lump, self._closed_forms = chain, lump, closed_forms
        self.symbols = {symbol: _own(symbol) for symbol in chain.parameters}
        self._letters = {name_of(symbol): value for symbol, value in (self.symbols | dict(pinned)).items()}
        self._measures = {letter: name for name, letter in measure_letters(chain).items()}
        self.words |= {name.base for name in self._letters if len(name.base) > 1} | {
            *ChainPrinter(chain).words
        }
        self._time = chain.time if chain.kind == DTMC else t
        self.positive |= {*self.symbols.values(), *[chain.transform_variable] * (chain.kind == CTMC)}
        self.counts |= {self._time} - {t}

    def parameters(self) -> list[Symbol]:
        return list(self.symbols.values())

    def siblings(self, name: Name) -> list[str]:
        if name in self._letters:
            return [other.sub for other in self._letters if other.base == name.base]
        return list(self.labels) if self._state(name.sub, {}) else []

    def own(self, name: Name, bound: Bound) -> Meaning | None:
        for key in (name, name._replace(sub=name.sub.replace(",", "_"))):
            if key in self._letters and not (key.base == "p" and self._pair(name.sub, bound)):
                return Meaning(self._letters[key])
        return super().own(name, bound)

    @property
    def _results(self) -> ExactResults:
        return _exact(self.chain)

    def _value(self, result: Any) -> Expr:
        return self._results.expression(result).xreplace(self.symbols)

    def _derived(self, find: Callable[[], Any], course: Callable[[], Expr] | None = None) -> Meaning:
        """A measure that the chain lacks is no error until it is used, as a claim may define its name."""
        try:
            value = self._value(find())
        except (Absent, TooLarge) as error:
            return Meaning(call=course and partial(self._called, None, course), fault=str(error))
        return Meaning(value, call=course and partial(self._called, value, course), derived=True)

    def _called(self, value: Expr | None, course: Callable[[], Expr], *args: Expr) -> Meaning:
        """In P_0 (2λ), the bracket holds a rate, and is a factor."""
        letters = args[0].free_symbols
        is_rate = letters <= {*self.symbols.values()} and args[0].is_polynomial()
        is_reward = any(one.name[:2] in ("z_", "w_") for one in letters)
        if value is not None and letters and (is_rate or is_reward):
            return Meaning(body=value * t, variables=(t,), of_ages=False)
        if value is not None and args[0] == sp.oo and self.chain.kind != DTMC:
            return Meaning(body=value, variables=(t,))
        return Meaning(body=course(), variables=(self._time,), of_ages=self.chain.kind == CTMC)

    def _meaning(self, name: Name, bound: Bound) -> Meaning | None:
        chain = self.chain
        if name in (Name(chain.time.name), Name(chain.transform_variable.name)):
            return Meaning(Symbol(name.base))
        if name.star or name.accent in ("tilde", "hat"):
            return self._transform(name, bound)
        if name.accent:
            other = {"availability": "unavailability"}.get(self._measures.get(name.base, ""))
            return self._measure(other) if other and not name.sub else None
        if not name.sub or (
            name.base in "AU" and name.sub in ("infty", "ss") and name.sub not in self.labels
        ):
            return self._whole(name.base)
        pair, state = (
            self._pair(name.sub, bound) if name.base not in ("pi", "z", "w") else None,
            self._state(name.sub, bound),
        )
        if pair and state:
            raise Ambiguous(f"the subscript {name.sub} may be one state or two")
        if pair:
            return self._of_pair(name.base, *(chain.position[one] for one in pair))
        return self._of_state(name.base, state) if state else None

    def _whole(self, base: str) -> Meaning | None:
        chain = self.chain
        if base == ("Q" if chain.kind == CTMC else "P"):
            return Meaning(chain.matrix.xreplace(self.symbols))
        if base == "pi":
            with suppress(Absent):
                vector = map(self._value, self._results["stationary"].values())
                return Meaning(ImmutableMatrix([list(vector)]), derived=True)
        if base == "F":
            return Meaning(call=partial(self._called, None, lambda: 1 - self._course(True)))
        return self._measure(self._measures[base]) if base in self._measures else None

    def _measure(self, name: str) -> Meaning | None:
        if name == "reliability":
            return Meaning(call=partial(self._called, None, partial(self._course, True)))
        if name == "reward_rate":
            return self._derived(lambda: self._results.reward_rate(self._lump))
        courses: dict[str, Callable[[], Expr]] = {
            "availability": partial(self._course, False),
            "unavailability": lambda: 1 - self._course(False),
        }
        is_known = name in (*courses, *_PLAIN_MEASURES)
        return self._derived(lambda: self._results[name], courses.get(name)) if is_known else None

    def _of_state(self, base: str, state: str) -> Meaning | None:
        chain, k, start = self.chain, self.chain.position[state], self.chain.position[self.chain.start]
        measure = self._measures.get(base)
        if base in ("pi", "P", "p"):
            vector = "stationary" if base == "pi" else "time_shares"
            course = partial(self._transition, start, k) if base != "pi" else None
            return self._derived(lambda: self._results[vector][state], course)
        if base in ("z", "w"):
            return Meaning(chain.symbol(base, state) if base == "z" or state in self._lump else sp.S.Zero)
        if base == "ET" and state in chain.timed:
            return Meaning(chain.symbol(base, state))
        if base == "q" and chain.kind == CTMC:
            return Meaning(-chain.matrix[k, k].xreplace(self.symbols))
        if measure == "hitting_times" or base == "MTTF":
            return self._derived(lambda: self._results["hitting_times"].get(state, sp.S.Zero))
        return self._of_pair(base, start, k) if measure == "absorption" else None

    def _of_pair(self, base: str, i: int, j: int) -> Meaning | None:
        chain, measure = self.chain, self._measures.get(base)
        target = np.arange(len(chain.states)) == j
        if measure == "absorption":
            return self._derived(lambda: self._results.formulas.hitting_probability(target)[i])
        if measure == "hitting_times" and i != j:
            return self._derived(lambda: self._results.formulas.hitting_time(target, ~target)[i])
        matrix = chain.matrix.xreplace(self.symbols)
        if base in "qQ" and chain.kind == CTMC:
            return Meaning(matrix[i, j])
        if base not in ("p", "P"):
            return None
        course = partial(self._transition, i, j)
        if chain.kind == CTMC:
            jump = matrix[i, j] / -matrix[i, i] * int(i != j) if matrix[i, i] else sp.Integer(i == j)
            return Meaning(
                jump, call=lambda *args: self._called(None if args[0] == sp.oo else jump, course, *args)
            )
        return Meaning(
            matrix[i, j],
            call=partial(self._called, matrix[i, j], course) if chain.kind == DTMC else None,
            steps=lambda count: (matrix**count)[i, j],
        )

    def _transform(self, name: Name, bound: Bound) -> Meaning | None:
        chain, measure, state = self.chain, self._measures.get(name.base), self._state(name.sub, bound)

        def call(*args: Expr) -> Meaning:
            formulas = self._results.formulas
            resolvent = (
                formulas.transform(chain.position[chain.start], False)[chain.position[state]]
                if state
                else formulas.resolvent(measure == "reliability")
            )
            body = self._value(self._results.inversion.transform(resolvent))
            return Meaning(body=body, variables=(chain.transform_variable,), of_ages=False)

        is_known = name.base in "Pp" if state else not name.sub and measure in ("availability", "reliability")
        return Meaning(call=call) if is_known and chain.kind != SEMI_MARKOV else None

    def _in_time(
        self, closed: Callable[[], Any], i: int, targets: Sequence[int], inside: Sequence[int]
    ) -> Expr:
        """The closed form where there is a real one, and else entries of the matrix's own function."""
        chain = self.chain
        chain.refuse_transient()
        with suppress(Absent, TooLarge):
            if self._closed_forms and (form := closed()).is_plain:
                return self._value(form)
        if len(inside) > _MOST_STATES_IN_TIME:
            raise Unresolved(f"values in time are judged for at most {_MOST_STATES_IN_TIME} states")
        entries = list(chain.matrix.extract(inside, inside).xreplace(self.symbols))
        function, given = (
            (MatrixExp, [one * t for one in entries])
            if chain.kind == CTMC
            else (MatrixPower, [self._time, *entries])
        )
        return sp.Add(*(function(inside.index(i), inside.index(j), *given) for j in targets if i in inside))

    def _transition(self, i: int, j: int) -> Expr:
        return self._in_time(
            lambda: self._results.transition(i, j), i, [j], list(range(len(self.chain.states)))
        )

    def _course(self, until_failure: bool) -> Expr:
        chain, name = self.chain, "reliability_t" if until_failure else "availability_t"
        up = np.flatnonzero(chain.is_up).tolist()
        inside = up if until_failure else list(range(len(chain.states)))
        return self._in_time(lambda: self._results[name], chain.position[chain.start], up, inside)
