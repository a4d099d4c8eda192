"""Rational functions over FLINT's polynomials, and the way back to SymPy in factored form."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cmp_to_key, reduce
from typing import Any

import sympy as sp
from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx
from sympy import Add, Basic, Expr, Integer, Mul, Pow

from ...numerics.balls import Polynomial
from ...reports.data import python_syntax

# No one prints a longer polynomial, so it is not worth factoring.
_FACTORED_TERMS = 120
_CANONICAL = cmp_to_key(Basic.compare)


@dataclass(frozen=True)
class Quotient:
    """In lowest terms. The other operand may be a whole number."""

    top: Polynomial
    bottom: Polynomial

    @classmethod
    def of(cls, top: Polynomial, bottom: Polynomial) -> Quotient:
        common = top.gcd(bottom)
        common = -common if bottom.leading_coefficient() < 0 else common
        return cls(top / common, bottom / common)

    def _like(self, other: Any) -> Quotient:
        return other if isinstance(other, Quotient) else Quotient(self.top * 0 + other, self.top * 0 + 1)

    def __add__(self, other: Any) -> Quotient:
        other = self._like(other)
        common = self.bottom.gcd(other.bottom)
        ours, theirs = self.bottom / common, other.bottom / common
        return Quotient.of(self.top * theirs + other.top * ours, self.bottom * theirs)

    def __mul__(self, other: Any) -> Quotient:
        other = self._like(other)
        first, second = Quotient.of(self.top, other.bottom), Quotient.of(other.top, self.bottom)
        return Quotient(first.top * second.top, first.bottom * second.bottom)

    def __neg__(self) -> Quotient:
        return Quotient(-self.top, self.bottom)

    def __sub__(self, other: Any) -> Quotient:
        return self + -other

    def __truediv__(self, other: Any) -> Quotient:
        return self * self._like(other) ** -1

    def __pow__(self, power: int) -> Quotient:
        top, bottom = (self.top, self.bottom)[:: 1 if power >= 0 else -1]
        sign = 1 if bottom.leading_coefficient() > 0 else -1
        return Quotient((top * sign) ** abs(power), (bottom * sign) ** abs(power))

    def __bool__(self) -> bool:
        return bool(self.top)

    @property
    def terms(self) -> int:
        return len(self.top) + len(self.bottom)


def _generators(expr: Expr) -> Iterator[Expr]:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        for arg in expr.args:
            yield from _generators(arg)
    elif not expr.is_Rational:
        yield expr


class Field:
    """The rational functions of the letters in `exprs`. A part such as exp(-a) counts as a letter."""

    def __init__(self, exprs: Iterable[Expr], ties: Mapping[Expr, Expr]):
        """A factor that equals the value of one of `ties` is printed as its letter."""
        found = {one for expr in (*exprs, *ties.values()) for one in _generators(expr)}
        self.generators = sorted(found, key=_CANONICAL)
        self.ring = fmpz_mpoly_ctx.get(("v", len(found)), "deglex")
        self._known = dict(zip(self.generators, map(self.whole, self.ring.gens()), strict=True))
        self.zero, self.one = (self.whole(self.ring.constant(k)) for k in (0, 1))
        self._is_plain = all(one.is_Symbol for one in found)
        tied = ((self.of(value), letter) for letter, value in ties.items() if value.is_Add)
        self._tied = [(value.top, letter) for value, letter in tied if value.bottom.is_one()]

    def whole(self, polynomial: Polynomial) -> Quotient:
        return Quotient(polynomial, self.ring.constant(1))

    def of(self, expr: Expr) -> Quotient:
        if expr in self._known:
            return self._known[expr]
        if expr.is_Rational:
            return Quotient(self.ring.constant(expr.p), self.ring.constant(expr.q))
        if expr.is_Pow:
            return self.of(expr.base) ** int(expr.exp)
        return reduce(operator.add if expr.is_Add else operator.mul, map(self.of, expr.args))

    def total(self, parts: Iterable[Quotient]) -> Quotient:
        return sum(parts, self.zero)

    def expression(self, value: Quotient) -> Expr:
        if not value:
            return sp.S.Zero
        (top, above), (bottom, below) = _factored(value.top), _factored(value.bottom)
        number = sp.Rational(top, bottom)
        powers = [*above, *((factor, -power) for factor, power in below)]
        factors = [(self._sum(factor), power) for factor, power in powers]
        if not self._is_plain or len(factors) < 2:
            return Mul(number, *(factor**power for factor, power in factors))
        # Left to itself, SymPy would question every term of a long sum.
        parts = (one if power == 1 else Pow(one, power, evaluate=False) for one, power in factors)
        return Mul(*[number] * (number != 1), *sorted(parts, key=_CANONICAL), evaluate=False)

    def _sum(self, polynomial: Polynomial) -> Expr:
        """Built in SymPy's own order, so that it equals what SymPy would build, in a tenth of the time."""
        if letter := next((letter for value, letter in self._tied if value == polynomial), None):
            return letter
        terms = [
            [
                *[(-1, int(number))] * (number != 1 or not any(powers)),
                *((k, p) for k, p in enumerate(powers) if p),
            ]
            for powers, number in polynomial.terms()
        ]
        keys = {key for term in terms for key in term}
        parts = {(k, p): Integer(p) if k < 0 else self._power(k, int(p)) for k, p in keys}
        if not self._is_plain or len(terms) == 1:
            return Add(*(Mul(*map(parts.__getitem__, term)) for term in terms))
        order = sorted(keys, key=lambda key: _CANONICAL(parts[key]))
        rank, ranked = {key: k for k, key in enumerate(order)}, [parts[key] for key in order]
        products = sorted((len(term), sorted(map(rank.__getitem__, term))) for term in terms)
        monomials = [Mul._from_args([ranked[k] for k in term], is_commutative=True) for _, term in products]
        return Add._from_args(monomials, is_commutative=True)

    def _power(self, k: int, power: int) -> Expr:
        base = self.generators[k]
        return base if power == 1 else Pow(base, power, evaluate=not self._is_plain)

    def python(self, value: Quotient) -> str:
        if value.terms <= _FACTORED_TERMS or not self._is_plain:
            return python_syntax(self.expression(value))
        names = [one.name for one in self.generators]
        text = f"({value.top})/({value.bottom})".replace("^", "**")
        return re.sub(r"v(\d+)", lambda found: names[int(found[1])], text)


def factors_of(polynomial: Polynomial) -> tuple[Any, list[tuple[Polynomial, int]]]:
    """Its content and its irreducible factors, with their powers."""
    try:
        return polynomial.factor()
    except OverflowError:
        # python-flint cannot sort integer factors with long coefficients, but it can sort rational ones.
        whole = polynomial.context()
        content, factors = fmpq_mpoly_ctx.get(whole.names()).from_dict(polynomial.to_dict()).factor()
        return content.p, [
            (whole.from_dict({powers: number.p for powers, number in factor.terms()}), power)
            for factor, power in factors
        ]


def _factored(polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
    """Each factor's lowest term is positive, as in 1 - c."""
    if len(polynomial) <= _FACTORED_TERMS:
        number, factors = factors_of(polynomial)
    else:
        common = polynomial.term_content()
        number, factors = common.factor()
        factors.append((polynomial / common, 1))
    signs = [1 if factor.coefficient(len(factor) - 1) > 0 else -1 for factor, _ in factors]
    sign = math.prod(one ** int(power) for one, (_, power) in zip(signs, factors, strict=True))
    return int(number) * sign, [
        (factor * one, int(power)) for one, (factor, power) in zip(signs, factors, strict=True)
    ]
