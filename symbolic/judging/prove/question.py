"""One statement under its premises, as a question about rational functions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, S, Symbol

from ...errors import TooLarge
from ...latex.syntax import (
    TRUE,
    Compare,
    Fact,
    Leaf,
    Statement,
    all_of,
    comparisons,
    conjuncts,
    leaves,
    negation,
    rewritten,
)
from ..theory import REAL, Theory
from .arithmetic import Evaluator, exactly
from .domain import Domain, symbols_of
from .points import Points, stated_signs
from .polynomials import Ring
from .solver import Encoding


def _stated_positive(premises: Statement) -> set[Expr]:
    found = set()
    for premise in comparisons(all_of(*(part for part in conjuncts(premises) if isinstance(part, Compare)))):
        low, high = (premise.left, premise.right)[:: 1 if premise.op in "<≤" else -1]
        if premise.op in "<>":
            found.add(high - low)
        if premise.op in "<≤>≥" and (
            low in found or (low.is_Rational and (low > 0 or (low == 0 and premise.op in "<>")))
        ):
            found.add(high)
    return found


class Question:
    """Does `conclusion` hold wherever `premises` do and no divisor vanishes?"""

    def __init__(
        self,
        theory: Theory,
        premises: Statement,
        conclusion: Statement,
        divisors: Iterable[Expr] = (),
    ):
        self.domain = domain = Domain(theory, _stated_positive(premises))
        self.premises, self.conclusion = domain.statement(premises), domain.statement(conclusion)
        self.divisors = {domain.algebraic(divisor) for divisor in divisors}
        sides = [
            side for c in comparisons(all_of(self.premises, self.conclusion)) for side in (c.left, c.right)
        ]
        below = {
            power.base for side in {*sides, *self.divisors} for power in side.atoms(sp.Pow) if power.exp < 0
        }
        self.defined = all_of(
            *(
                Compare("≠", divisor, S.Zero)
                for divisor in sp.ordered(self.divisors | below)
                if not divisor.is_Rational
            )
        )
        self.symbols = symbols_of(self.premises, self.conclusion, self.defined)
        for premise in conjuncts(self.premises):
            if isinstance(premise, Compare) and premise.op == "=":
                self._solve(premise.left - premise.right)
        self.facts = domain.facts(self.symbols)
        self.everything = domain.closure(self.symbols | symbols_of(*self.facts))
        in_words = any(isinstance(leaf, Fact) for leaf in leaves(all_of(self.premises, self.conclusion)))
        # Whether drawn values for all symbols, atoms too, make a point at which the statement can be tested.
        self.is_algebraic = not in_words and not domain.atoms

    def _solve(self, zero: Expr) -> None:
        """Use an assumed equation to remove one symbol, so that drawn points can meet it."""
        if zero.has(sp.Max, sp.Min):
            return
        domain = self.domain
        while defined := {s: d for s in zero.free_symbols if (d := domain.definition(s)) is not None}:
            zero = zero.xreplace(defined)
        top = sp.numer(sp.together(zero))
        ring = Ring(domain, top.free_symbols, 2)
        for symbol in sorted(
            top.free_symbols, key=lambda s: (domain.kind(s) != REAL, s in domain.rows, s.name)
        ):
            slope = top.diff(symbol)
            known = None if slope.has(symbol) else ring.sign(ring.value(slope).top)
            if known and known[1]:
                domain.solved[symbol] = -top.xreplace({symbol: S.Zero}) / slope
                return

    @cached_property
    def points(self) -> Points:
        return Points(self.domain, self.premises)

    def breed(self, enough: int, *wanted: Statement) -> None:
        """For premises that few drawn points meet."""
        self.points.breed([*conjuncts(self.known), *wanted], enough)
        vars(self).pop("admitted", None)

    @cached_property
    def known(self) -> Statement:
        """The facts and premises that a drawn point can be tested for."""
        opaque = set() if self.is_algebraic else self.domain.atoms.keys()
        parts = conjuncts(all_of(*self.facts, self.defined, self.premises))
        return all_of(
            *(
                part
                for part in parts
                if not symbols_of(part) & opaque and len(comparisons(part)) == len(list(leaves(part)))
            )
        )

    @cached_property
    def admitted(self) -> Any:
        return self.points.where(self.known)

    def breaks(self, point: Evaluator) -> bool:
        try:
            return exactly(self.known, point) and not exactly(self.conclusion, point)
        except ZeroDivisionError:
            return False

    def sampled_counterexample(self) -> Evaluator | None:
        wrong = self.admitted & ~self.points.where(self.conclusion)
        # Zeros make a counterexample look like an edge case, so points without any come first.
        free = (symbol for symbol in self.everything if self.domain.definition(symbol) is None)
        plain = self.points.where(all_of(*(Compare("≠", symbol, S.Zero) for symbol in free)))
        suspects = [*np.flatnonzero(wrong & plain)[:20], *np.flatnonzero(wrong & ~plain)[:20]]
        # Floats miss a tiny discrepancy, so some points are tried whatever they say.
        others = np.flatnonzero(self.admitted)[::-400][:3]
        return next(filter(self.breaks, map(self.points.exact, (*suspects, *others))), None)

    def _depths(self, first: int) -> Iterator[int]:
        """The depths of definition that give different problems."""
        seen = []
        for depth in range(first, 3):
            unknowns = {
                s
                for s in self.domain.closure(self.symbols, depth)
                if self.domain.definition(s, depth) is None
            }
            if unknowns not in seen:
                seen.append(unknowns)
                yield depth

    def ring(self, depth: int, more: Iterable[Symbol] = ()) -> Ring:
        return Ring(self.domain, {*self.symbols, *more}, depth, stated_signs(self.premises))

    def cancel_identities(self) -> bool:
        """Drop each equation of the conclusion that holds identically. True if nothing is left."""
        *shallow, deepest = self._depths(0)
        for depth in shallow:
            # Names are a shortcut, which fails where the other side has the same thing written out.
            with suppress(TooLarge):
                self._cancel(self.ring(depth))
        self._cancel(self.ring(deepest))
        return self.conclusion == TRUE

    def _cancel(self, ring: Ring) -> None:
        def settled(leaf: Leaf) -> Statement:
            if not isinstance(leaf, Compare) or leaf.op not in "=≤≥":
                return leaf
            if leaf.left != leaf.right and (leaf.left.has(sp.Max, sp.Min) or leaf.right.has(sp.Max, sp.Min)):
                return leaf
            return TRUE if leaf.left == leaf.right or not ring.difference(leaf.left, leaf.right).top else leaf

        self.conclusion = all_of(rewritten(self.conclusion, settled))

    def solve(self, statements: Sequence[Statement], depth: int, abstract: bool, seconds: float) -> Any:
        """Z3's answer on `statements` together with the premises and the domain."""
        statements = [*statements, self.premises, self.defined]
        # A symbol that an equation removed still has its bounds, and may tie the others.
        symbols = symbols_of(*statements) | {
            s for s in self.domain.solved if s not in self.domain.rows or s != self.domain.rows[s][-1]
        }
        facts = [
            f
            for f in self.domain.facts(symbols, depth)
            if not any(
                s in self.domain.theory.parts and self.domain.definition(s, depth) is not None
                for s in symbols_of(f)
            )
        ]
        ring = self.ring(depth, symbols | symbols_of(*facts))
        return Encoding(ring, abstract).check([*statements, *facts], seconds)

    def prove(
        self, lemmas: Sequence[Statement] = (), seconds: float = 4, first_depth: int = 1, last_depth: int = 2
    ) -> bool | Evaluator:
        """True if proved; a point if Z3 found one that breaks an algebraic statement; else False."""
        goal = [*lemmas, negation(self.conclusion)]
        for depth in self._depths(first_depth):
            if depth > last_depth:
                break
            if self.solve(goal, depth, True, min(seconds, 1)) is False:
                return True
            answer = self.solve(goal, depth, False, seconds)
            if answer is False:
                return True
            if answer and self.is_algebraic and (point := self.rounded(answer)):
                return point
        return False

    def proves_by_signs(self) -> bool:
        """The cheap first attempt, from the signs of factors alone."""
        return self.solve([negation(self.conclusion)], 1, True, 1) is False

    def rounded(self, model: Mapping[Symbol, Fraction]) -> Evaluator | None:
        """Z3's point with the smallest denominators that still break the statement."""
        for limit in (1, 2, 4, 10, 20, 100, 1000, 10**6, 10**12, 10**200):
            point = self.points.exact(
                0, {symbol: value.limit_denominator(limit) for symbol, value in model.items()}
            )
            if self.breaks(point):
                return point
        return None

    def consistent(self, lemmas: Sequence[Statement] = (), seconds: float = 2) -> bool | None:
        """Whether any values of the symbols and atoms meet the premises; None if that is not settled."""
        for k in np.flatnonzero(self.admitted)[: 5 if self.is_algebraic else 0]:
            with suppress(ZeroDivisionError):
                if exactly(self.known, self.points.exact(k)):
                    return True
        answer = self.solve(lemmas, 2, False, seconds)
        return None if answer is None else answer is not False

    def provisos(self) -> list[Expr]:
        """The printed divisors that are not known to differ from 0 under the premises."""
        doubtful = []
        ring = self.ring(1)
        for divisor in sp.ordered(self.divisors - self.domain.theory.known_positive()):
            if divisor.is_Rational or (
                not divisor.has(sp.Max, sp.Min) and (ring.sign(ring.value(divisor).top) or (0, False))[1]
            ):
                continue
            defined, self.defined = self.defined, TRUE
            try:
                if self.solve([Compare("=", divisor, S.Zero)], 1, True, 0.4) is not False:
                    doubtful.append(divisor.xreplace(self.domain.atoms))
            finally:
                self.defined = defined
        return doubtful
