"""From an entry of (s - Q)⁻¹ to a function of time, by partial fractions, where no pole needs a cubic."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import sympy as sp
from sympy import Expr, Symbol

from ...numerics.balls import Polynomial
from .chain import DTMC, Absent, MarkovChain
from .quotients import Field, Quotient, factors_of
from .systems import too_large

_MOST_TERMS = 600


@dataclass
class ClosedForm:
    """It holds where no denominator is 0. `roots` names those of the quadratic factors."""

    named: Expr = sp.S.Zero
    roots: dict[Symbol, Expr] = field(default_factory=dict)
    # Whether each term is real for all positive letters, and has a value at time 0.
    is_plain: bool = True

    @property
    def expression(self) -> Expr:
        return self.named.xreplace({root: sp.Mul(*value.args) for root, value in self.roots.items()})


class Inversion:
    def __init__(self, chain: MarkovChain, field: Field, root_letter: str):
        self.chain, self.field, self._letter = chain, field, root_letter
        self._s = field.generators.index(chain.transform_variable)

    def _coefficients(self, polynomial: Polynomial) -> list[Quotient]:
        """In s, the highest first."""
        found = []
        for k in range(max(polynomial.degrees()[self._s], 0) + 1):
            found.append(self.field.whole(polynomial.subs({self._s: 0}) / math.factorial(k)))
            polynomial = polynomial.derivative(self._s)
        return found[::-1]

    def _at(self, value: Quotient, point: Quotient) -> Quotient:
        ends = []
        for polynomial in (value.top, value.bottom):
            ends.append(self.field.zero)
            for coefficient in self._coefficients(polynomial):
                ends[-1] = ends[-1] * point + coefficient
        return ends[0] / ends[1]

    def transform(self, resolvent: Quotient) -> Quotient:
        """The Laplace transform; in discrete time, the generating function."""
        if self.chain.kind != DTMC:
            return resolvent
        z = self.field.of(self.chain.transform_variable)
        return self._at(resolvent, z**-1 - 1) / z

    def closed_form(self, resolvent: Quotient) -> ClosedForm:
        if resolvent.terms > _MOST_TERMS:
            raise too_large(self.chain)
        form, factors = ClosedForm(), factors_of(resolvent.bottom)[1]
        poles = [(factor, int(power), factor.degrees()[self._s]) for factor, power in factors]
        for _, power, degree in poles:
            if degree > 2 or (degree == 2 and power > 1):
                what = (
                    f"a polynomial of degree {degree} that does not factor"
                    if degree > 2
                    else "a repeated quadratic"
                )
                raise Absent(f"its exponents are the roots of {what}; `evaluate` gives its values")
        for factor, power, degree in poles:
            rest = Quotient.of(resolvent.top, resolvent.bottom / factor**power)
            if degree == 1:
                form.named += sp.Add(*self._of_linear(form, rest, factor, power))
            elif degree == 2:
                form.named += self._of_quadratic(form, rest, factor)
        return form

    def _of_linear(self, form: ClosedForm, rest: Quotient, factor: Polynomial, power: int) -> Iterator[Expr]:
        (a, b), time, shown = self._coefficients(factor), self.chain.time, self.field.expression
        root = -b / a
        for done in range(power):
            k = power - 1 - done
            weight = self._at(rest, root) / a**power / math.factorial(done)
            if self.chain.kind != DTMC:
                yield shown(weight / math.factorial(k)) * time**k * sp.exp(sp.Mul(time, shown(root)))
            elif root + 1:
                falling = sp.Mul(*(time - j for j in range(k)))
                yield shown(weight / math.factorial(k)) * falling * shown(root + 1) ** (time - k)
            else:
                form.is_plain = False
                yield shown(weight) * sp.KroneckerDelta(time, k)
            top, bottom = rest.top, rest.bottom
            rest = (
                Quotient.of(top.derivative(self._s) * bottom - top * bottom.derivative(self._s), bottom**2)
                if k
                else rest
            )

    def _of_quadratic(self, form: ClosedForm, rest: Quotient, factor: Polynomial) -> Expr:
        a, b, c = self._coefficients(factor)
        total, product = -b / a, c / a

        def at_root(polynomial: Polynomial) -> tuple[Quotient, Quotient]:
            """As u + v r, where r² = total r - product."""
            u = v = self.field.zero
            for coefficient in self._coefficients(polynomial):
                u, v = coefficient - v * product, u + v * total
            return u, v

        (p, q), (m, n) = at_root(rest.top), at_root(rest.bottom)
        norm = (m * m + m * n * total + n * n * product) * a
        u, v = (p * (m + n * total) + q * n * product) / norm, (q * m - p * n) / norm
        gap, time, shown = total * total - product * 4, self.chain.time, self.field.expression
        signs = {number > 0 for number in gap.top.coeffs()}
        form.is_plain &= signs == {True} or (signs == {False} and self.chain.kind != DTMC)
        if self.chain.kind == DTMC:
            u, total = u - v, total + 2
        elif signs == {False}:
            speed = sp.sqrt(shown(-gap)) / 2
            wave = shown(v) * sp.cos(speed * time) + shown(u + v * total / 2) / speed * sp.sin(speed * time)
            return sp.exp(shown(total / 2) * time) * wave
        first, second = (Symbol(f"{self._letter}_{len(form.roots) + k}") for k in (1, 2))
        form.roots |= {
            root: sp.Mul(sp.S.Half, shown(total) + sign * sp.sqrt(shown(gap)), evaluate=False)
            for root, sign in ((first, 1), (second, -1))
        }
        common = v or u
        terms = [
            (shown(u / common) + shown(v / common) * root)
            * (root**time if self.chain.kind == DTMC else sp.exp(root * time))
            for root in (first, second)
        ]
        return shown(common) * (terms[0] - terms[1]) / (first - second)
