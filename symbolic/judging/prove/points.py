"""Seeded points of a domain with small rational coordinates, the simplest first."""

from __future__ import annotations

import math
import zlib
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache, reduce
from typing import Any

import numpy as np
from flint import fmpq
from sympy import Expr, Symbol

from ...inputs.numbers import Array
from ...latex.syntax import Compare, Statement, comparisons, conjuncts
from ...lifetimes.ageing import AgeFunction
from ...numerics.balls import rational
from ..budget import remaining
from ..theory import POSITIVE, REAL, UNIT
from .arithmetic import Evaluator, in_floats, roughly
from .domain import Domain

# For each tier: how many points, then the numerators and the denominators to draw from.
_TIERS = (
    (300, (1, 2, 3), (1,)),
    (1200, (1, 2, 3, 4, 5, 6), (1, 1, 2)),
    (2500, tuple(range(1, 13)), (1, 2, 4, 5)),
    (3500, (1, 1, 2, 3, 5, 10, 20, 50, 100), (1, 1, 2, 10, 20, 100)),
    (500, tuple(range(20, 200)), (53, 59, 61, 67, 71, 73, 79, 83, 89, 97)),
)
COUNT = sum(tier[0] for tier in _TIERS)
_GENERATIONS, _PARENTS = 12, 60


@lru_cache(maxsize=500)
def _draws(name: str) -> Array:
    """Numerators, denominators and signs that depend on the name alone."""
    rng = np.random.default_rng([zlib.crc32(name.encode()), 0])
    tops, bottoms = (np.concatenate([rng.choice(tier[k], tier[0]) for tier in _TIERS]) for k in (1, 2))
    return np.array([tops, bottoms, rng.choice([1, -1, 0], COUNT, p=[0.47, 0.47, 0.06])])


class Points:
    """Signs that the premises state outright are respected; the other premises are met by rejection."""

    def __init__(self, domain: Domain, premises: Statement):
        self.domain = domain
        self._signs = stated_signs(premises)
        self._columns: dict[Symbol, tuple[Array, Array]] = {}
        # For each name, the numerator, the denominator and the sign at each point.
        self._genes: dict[str, Array] = {}
        self._rng = np.random.default_rng(0)
        self.floats = in_floats(self._float)

    def _drawn(self, name: str) -> list[Array]:
        genes: Array = self._genes.setdefault(name, _draws(name))
        return list(genes)

    def breed(self, conditions: Sequence[Statement], enough: int) -> None:
        """Replace the worst points by mutated copies of the best, until enough meet all conditions."""
        rng = self._rng
        for _ in range(_GENERATIONS):
            remaining()
            score = sum((self.where(condition) for condition in conditions), np.zeros(COUNT))
            if np.count_nonzero(score == len(conditions)) >= enough:
                return
            count = max(np.count_nonzero(score == len(conditions)), _PARENTS)
            nearness = self._nearness(conditions[-1]) if enough == 1 else rng.random(COUNT)
            best = np.argsort(-score - 0.9 * nearness)[:count]
            parents = rng.choice(best, COUNT)
            parents[best] = best
            for name, genes in self._genes.items():
                children = genes[:, parents]
                mutants = np.setdiff1d(np.flatnonzero(rng.random(COUNT) < 3 / len(self._genes)), best, True)
                fresh, nudged = mutants[::2], mutants[1::2]
                children[:, fresh] = _draws(name)[:, rng.integers(COUNT, size=len(fresh))]
                nudged = nudged[children[:2, nudged].max(axis=0) < 10**4]
                children[:2, nudged] *= rng.integers(1, 11, size=(2, len(nudged)))
                self._genes[name] = children
            self._columns, self.floats = {}, in_floats(self._float)

    @np.errstate(all="ignore")
    def _nearness(self, condition: Statement) -> Array:
        """From 0 to 1: how nearly the terms of one of its comparisons cancel, as before its sign turns."""

        @cache
        def bulk(expr: Expr) -> Array:
            if expr.is_Symbol and (definition := self.domain.definition(expr)) is not None:
                return bulk(definition)
            if expr.is_Add or expr.is_Mul:
                return (sum if expr.is_Add else math.prod)(map(bulk, expr.args))
            return np.abs(self.floats(expr))

        gaps = (
            np.abs(self.floats(c.left) - self.floats(c.right)) / (bulk(c.left) + bulk(c.right))
            for c in comparisons(condition)
        )
        return 1 - reduce(np.fmin, gaps, np.ones(COUNT))

    def _column(self, symbol: Symbol) -> tuple[Array, Array]:
        if symbol not in self._columns:
            atom = self.domain.atoms.get(symbol, symbol)
            tops, bottoms, signs = self._drawn(str(atom))
            kind, (sign, strict) = self.domain.kind(symbol), self._signs.get(symbol, (0, False))
            if symbol in self.domain.rows:
                bottoms = sum(self._drawn(other.name)[0] for other in self.domain.rows[symbol])
            elif (
                isinstance(atom, AgeFunction)
                and atom.family
                and atom.func is atom.family.ET
                and atom.args[0].is_Symbol
            ):
                # ET(x) lies between x R(x) and x. Drawing it there spares most rejections.
                (a, b), (c, d) = (
                    self._column(atom.args[0]),
                    self._column(self.domain.atom(atom.family.R(atom.args[0]))),
                )
                tops, bottoms = a * (c * bottoms + d * tops), b * d * (tops + bottoms)
            elif symbol in self.domain.theory.counts:
                bottoms = np.ones_like(tops)
            elif kind == UNIT:
                bottoms = tops + self._drawn(f"1 - {atom}")[0]
            elif kind == REAL and not sign:
                # A counterexample convinces more if operation earns and all else costs, so try that first.
                usual = self.domain.theory.usual_sign(symbol)
                tops = tops * np.where((np.arange(COUNT) < _TIERS[0][0]) & bool(usual), usual, signs)
            elif kind != POSITIVE:
                tops = tops * (sign or 1) * (1 if strict else np.abs(signs))
            self._columns[symbol] = tops, bottoms
        return self._columns[symbol]

    def _float(self, symbol: Symbol) -> Array:
        definition = self.domain.definition(symbol)
        if definition is None:
            return np.divide(*self._column(symbol))
        return self.floats(definition)

    def where(self, statement: Statement) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(roughly(statement, self.floats), COUNT)

    def exact(self, index: int, given: Mapping[Symbol, Any] | None = None) -> Evaluator:
        """One point in exact arithmetic; `given` overrides its coordinates."""

        def value(symbol: Symbol) -> fmpq:
            definition = self.domain.definition(symbol)
            if definition is not None:
                return evaluator(definition)
            if given and symbol in given:
                return rational(
                    round(given[symbol]) if symbol in self.domain.theory.counts else given[symbol]
                )
            return fmpq(*(int(column[index]) for column in self._column(symbol)))

        evaluator = Evaluator(value, rational)
        return evaluator


def stated_signs(premises: Statement) -> dict[Symbol, tuple[int, bool]]:
    """The sign of each symbol that a premise compares with 0, and whether it is strict."""
    signs = {}
    for premise in conjuncts(premises):
        if isinstance(premise, Compare) and premise.op in "<≤>≥":
            for side, other, direction in (
                (premise.left, premise.right, 1),
                (premise.right, premise.left, -1),
            ):
                if side.is_Symbol and other == 0:
                    signs[side] = (direction if premise.op in ">≥" else -direction), premise.op in "<>"
    return signs
