"""The vocabulary of a chain: the user's letters first, then the usual names of its measures."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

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
from .chain import CTMC, DTMC, Absent, MarkovChain
from .classes import Moves
from .entries import names_of
from .printing import ChainPrinter, measure_letters
from .quotients import Quotient
from .results import ExactResults

_MOST_STATES_IN_TIME = 40
_PLAIN_MEASURES = ("failure_frequency", "mean_up_time", "mean_down_time", "mttf", "absorption_time")
_exact = lru_cache(maxsize=8)(partial(ExactResults, work=limits.POLYNOMIAL_WORK / 10))


def _own(symbol: Symbol) -> Symbol:
    """Without the user's assumptions, and apart from a lifetime's mean μ and the age x."""
    plain = Symbol(symbol.name)
    return Symbol(symbol.name, finite=True) if family_of(plain) or plain == x else plain


class Course(NamedTuple):
    """A probability as a function of time, and its entry of the resolvent."""

    of_time: Callable[[], Expr]
    resolvent: Callable[[], Quotient]
    is_state: bool = False


class ChainVocabulary(StateVocabulary):
    """`pinned` are letters that the chain has lost to a value, and `lump` the states whose w counts.

    With `running` t, a bare P_0 is P_0(t); with s, it is the transform.
    """

    # Beside t + s, the letter s is a second time.
    has_transforms = True

    def __init__(
        self,
        chain: MarkovChain,
        pinned: Mapping[Symbol, Expr],
        lump: Sequence[str],
        closed_forms: bool,
        running: str,
    ):
        super().__init__(chain)
        self.chain, self._lump, self._closed_forms = chain, lump, closed_forms
        self._running = running
        self.symbols = {symbol: _own(symbol) for symbol in chain.parameters}
        given = {symbol: value.xreplace(self.symbols) for symbol, value in pinned.items()}
        self._letters = {
            name: value for symbol, value in (self.symbols | given).items() for name in names_of(symbol)
        }
        self._measures = {letter: name for name, letter in measure_letters(chain).items()}
        self.words |= {name.base for name in self._letters if len(name.base) > 1} | {
            *ChainPrinter(chain).words
        }
        self.words |= {"MTTR", "MTBF"}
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

    def _derived(self, find: Callable[[], Any], course: Course | None = None) -> Meaning:
        """A measure that the chain lacks is no error until it is used, as a claim may define its name."""
        if course and self._running == "s" and self.chain.kind == CTMC:
            return replace(
                self._transformed(course), is_function=True, call=partial(self._called, None, course)
            )
        if course and self._running and self.chain.kind == CTMC:
            return Meaning(
                body=course.of_time(),
                variables=(t,),
                is_function=True,
                call=partial(self._called, None, course),
            )
        try:
            value = self._value(find())
        except (Absent, TooLarge) as error:
            return Meaning(call=course and partial(self._called, None, course), fault=str(error))
        return Meaning(value, call=partial(self._called, value, course), derived=True)

    def _called(self, value: Expr | None, course: Course | None, *args: Expr) -> Meaning:
        """The bracket may hold a time, the s of a transform, a factor as in P_0 (2λ), or λ as in MTTF(λ)."""
        chain, letters, parameters = self.chain, args[0].free_symbols, {*self.symbols.values()}
        if value is not None and set(args) <= parameters:
            if course and course.is_state:
                raise Ambiguous("this bracket may hold a factor; write the product with \\cdot")
            return Meaning(body=value, variables=tuple(sp.Dummy() for _ in args), of_ages=False)
        is_factor = letters and all(one in parameters or one.name[:2] in ("z_", "w_") for one in letters)
        if value is not None and is_factor and args[0].as_numer_denom()[0].free_symbols:
            return Meaning(body=value * t, variables=(t,), of_ages=False)
        if value is not None and args[0] == sp.oo and chain.kind != DTMC:
            return Meaning(body=value, variables=(t,))
        if course is None or (is_factor and value is not None):
            raise Ambiguous("this is no function of time here; write a product with \\cdot")
        if chain.transform_variable in letters and self._time not in letters and self.has_transforms:
            return self._transformed(course)
        return Meaning(body=course.of_time(), variables=(self._time,), of_ages=chain.kind == CTMC)

    def _transformed(self, course: Course, *args: Expr) -> Meaning:
        body = self._value(self._results.inversion.transform(course.resolvent()))
        return Meaning(body=body, variables=(self.chain.transform_variable,), of_ages=False)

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
            return Meaning(call=partial(self._called, None, self._course(True, True)))
        if base in ("MTTR", "MTBF"):
            return Meaning(fault="books differ on what it is for a system; use MUT and MDT")
        return self._measure(self._measures[base]) if base in self._measures else None

    def _measure(self, name: str) -> Meaning | None:
        if name == "reliability":
            return Meaning(call=partial(self._called, None, self._course(True)))
        if name == "reward_rate":
            return self._derived(lambda: self._results.reward_rate(self._lump))
        if name in ("availability", "unavailability"):
            return self._derived(lambda: self._results[name], self._course(False, name != "availability"))
        return self._derived(lambda: self._results[name]) if name in _PLAIN_MEASURES else None

    def _of_state(self, base: str, state: str) -> Meaning | None:
        chain, k, start = self.chain, self.chain.position[state], self.chain.position[self.chain.start]
        measure = self._measures.get(base)
        if base in ("pi", "P", "p"):
            vector = "stationary" if base == "pi" else "time_shares"
            return self._derived(lambda: self._results[vector][state], self._transition(start, k))
        if base in ("z", "w"):
            return Meaning(chain.symbol(base, state) if base == "z" or state in self._lump else sp.S.Zero)
        if base == "ET" and state in chain.timed:
            return Meaning(chain.symbol(base, state))
        if base == "q" and chain.kind == CTMC:
            return Meaning(-chain.matrix[k, k].xreplace(self.symbols))
        if measure == "hitting_times" or base == "MTTF":
            return self._derived(lambda: self._results["hitting_times"].get(state, sp.S.Zero))
        if measure == "absorption" and Moves.of(chain).class_of[k] < 0:
            return Meaning(
                fault=f"state {state} does not absorb; write h_{{ij}} for the chance of getting from i to j"
            )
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
        course = self._transition(i, j)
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
        if state and name.base in ("P", "p", "pi"):
            course = self._transition(chain.position[chain.start], chain.position[state])
        elif not name.sub and measure in ("availability", "reliability"):
            course = self._course(measure == "reliability")
        else:
            return None
        return Meaning(call=partial(self._transformed, course))

    def _formula(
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

    def _transition(self, i: int, j: int) -> Course:
        everything = list(range(len(self.chain.states)))
        return Course(
            lambda: self._formula(lambda: self._results.transition(i, j), i, [j], everything),
            lambda: self._results.formulas.transform(i, False)[j],
            is_state=True,
        )

    def _course(self, until_failure: bool, complement: bool = False) -> Course:
        chain, name = self.chain, "reliability_t" if until_failure else "availability_t"

        def of_time() -> Expr:
            up = np.flatnonzero(chain.is_up).tolist()
            inside = up if until_failure else list(range(len(chain.states)))
            value = self._formula(lambda: self._results[name], chain.position[chain.start], up, inside)
            return 1 - value if complement else value

        def resolvent() -> Quotient:
            formulas = self._results.formulas
            value = formulas.resolvent(until_failure)
            return formulas.field.of(1 / chain.transform_variable) - value if complement else value

        return Course(of_time, resolvent)
