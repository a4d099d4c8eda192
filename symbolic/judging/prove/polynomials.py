"""Expressions as quotients of FLINT polynomials, and signs that can be read off their coefficients."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import fmpq_mpoly_ctx
from sympy import Expr, Symbol

from ... import limits
from ...errors import TooLarge
from ...numerics.balls import Polynomial, rational
from ..budget import remaining
from ..theory import NON_NEGATIVE, REAL, UNIT
from .arithmetic import Evaluator
from .domain import Domain

_LARGEST_CERTIFICATE = 30_000


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    remaining()
    if len(a) * len(b) > 40 * limits.POLYNOMIAL_TERMS:
        raise TooLarge("multiplying it out would pass the limit on the size of a polynomial")
    return a * b


@dataclass(frozen=True)
class Quotient:
    """`below` holds the monic factors of the denominator, which is never multiplied out."""

    top: Polynomial
    below: tuple[Polynomial, ...] = ()

    def __add__(self, other: Quotient) -> Quotient:
        mine, theirs = _without(self.below, other.below), _without(other.below, self.below)
        top = reduce(_times, theirs, self.top) + reduce(_times, mine, other.top)
        return Quotient(top, self.below + theirs if top else ())

    def __mul__(self, other: Quotient) -> Quotient:
        tops, below = [self.top, other.top], self.below + other.below
        for k, top in enumerate(tops if below else ()):
            if top and (monic := top / top.leading_coefficient()) in below:
                tops[k], below = top / monic, _without(below, (monic,))
        return Quotient(_times(*tops), below)

    def __truediv__(self, other: Quotient) -> Quotient:
        if not other.top:
            raise ZeroDivisionError
        lead = other.top.leading_coefficient()
        inverse = reduce(_times, other.below, other.top**0 / lead)
        return self * Quotient(inverse, () if other.top.is_constant() else (other.top / lead,))

    def __pow__(self, power: int) -> Quotient:
        if power == 1:
            return self
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half


def _without(factors: tuple[Polynomial, ...], others: tuple[Polynomial, ...]) -> tuple[Polynomial, ...]:
    rest = list(factors)
    for factor in others:
        if factor in rest:
            rest.remove(factor)
    return tuple(rest)


class Ring:
    """Polynomials in the symbols that remain at one depth of definitions."""

    def __init__(
        self,
        domain: Domain,
        symbols: Iterable[Symbol],
        depth: int,
        signs: Mapping[Symbol, tuple[int, bool]] | None = None,
    ):
        self.domain, self.depth, self._signs = domain, depth, signs or {}
        self.symbols = domain.closure(symbols, depth)
        # Each probability that is not in a row gets a spare variable, to stand for one minus it.
        self._units = [k for k, symbol in enumerate(self.symbols) if domain.kind(symbol) == UNIT]
        self._context = fmpq_mpoly_ctx.get(("v", len(self.symbols) + len(self._units) + 1))
        self._index = {symbol: k for k, symbol in enumerate(self.symbols)}
        self._gens, one = self._context.gens(), self._context.constant(1)

        def variable(symbol: Symbol) -> Quotient:
            definition = domain.definition(symbol, depth)
            return Quotient(self._gens[self._index[symbol]]) if definition is None else self.value(definition)

        self.value = Evaluator(variable, lambda number: Quotient(one * rational(number)))

    def difference(self, left: Expr, right: Expr) -> Quotient:
        subtrahend = self.value(right)
        return self.value(left) + Quotient(-subtrahend.top, subtrahend.below)

    def _simplices(self) -> list[tuple[list[int], int]]:
        """Groups of positive variables, each with the one that brings its sum to 1."""
        groups = [([k], len(self.symbols) + j) for j, k in enumerate(self._units)]
        for row in {self.domain.rows[s] for s in self.symbols if s in self.domain.rows}:
            groups.append(([self._index[symbol] for symbol in row[:-1]], self._index[row[-1]]))
        return groups

    def sign(self, polynomial: Polynomial) -> tuple[int, bool] | None:
        """The polynomial's sign on the whole domain and whether it is strict, if its coefficients show it.

        Each 1 first becomes a row's sum, which turns every minor of I - Q into a sum of positive terms.
        """
        if len(polynomial) > _LARGEST_CERTIFICATE:
            return None
        found = self._coefficient_sign(polynomial)
        for members, last in self._simplices():
            if found or len(polynomial) > _LARGEST_CERTIFICATE:
                break
            degrees = polynomial.degrees()
            if not any(degrees[k] > 0 for k in members):
                continue
            layers: dict[int, dict[Any, Any]] = {}
            for powers, coefficient in polynomial.terms():
                layers.setdefault(sum(int(powers[k]) for k in members), {})[powers] = coefficient
            total, top = sum((self._gens[k] for k in members), self._gens[last]), max(layers)
            if math.comb(top + len(members), top) > _LARGEST_CERTIFICATE:
                return None
            polynomial = sum(
                self._context.from_dict(layer) * total ** (top - k) for k, layer in layers.items()
            )
            found = self._coefficient_sign(polynomial)
        return found

    def _variable_sign(self, k: int) -> tuple[int, bool] | None:
        if k >= len(self.symbols):
            return 1, True
        symbol, kind = self.symbols[k], self.domain.kind(self.symbols[k])
        return self._signs.get(symbol) if kind == REAL else (1, kind != NON_NEGATIVE)

    def _coefficient_sign(self, polynomial: Polynomial) -> tuple[int, bool] | None:
        doubtful = [
            (k, self._variable_sign(k)) for k, degree in enumerate(polynomial.degrees()) if degree > 0
        ]
        doubtful = [(k, known) for k, known in doubtful if known != (1, True)]
        if not doubtful:
            positive = {coefficient > 0 for coefficient in polynomial.coeffs()}
            return (1 if positive.pop() else -1, True) if len(positive) == 1 else None
        signs, strict = set(), False
        for powers, coefficient in polynomial.terms():
            sign, nonzero = (1 if coefficient > 0 else -1), True
            for k, known in doubtful:
                if powers[k]:
                    if powers[k] % 2 and known is None:
                        return None
                    sign *= known[0] if known and powers[k] % 2 else 1
                    nonzero &= bool(known and known[1])
            signs.add(sign)
            strict |= nonzero
            if len(signs) > 1:
                return None
        return (signs.pop(), strict) if signs else None
