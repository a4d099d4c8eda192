"""Statements over the reals, handed to Z3 as signs of irreducible polynomials.

A quotient is compared with 0 through the signs of its factors, so Z3 never divides. Leaving the long factors
uninterpreted loses no soundness for a proof, and settles most equivalences at once.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp
import z3

from ...latex.syntax import Compare, Fact, Join, Statement
from ...numerics.balls import Polynomial
from ..budget import remaining
from .polynomials import Ring

_CONNECTIVES = {"and": "and true", "or": "or false", "not": "not", "implies": "=>", "iff": "="}
_LARGEST_FACTORED = 20_000


def _applied(operator: str, *operands: str) -> str:
    return f"({operator} {' '.join(operands)})"


class Encoding:
    """With `abstract`, a model of the formula is no counterexample; only its absence counts.

    Terms are SMT-LIB text, which Z3 reads far faster than it builds them through Python.
    """

    def __init__(self, ring: Ring, abstract: bool):
        self.ring, self._abstract = ring, abstract
        self._variables = [f"v{k}" for k in range(len(ring.symbols))]
        self._script = [f"(declare-const {name} Real)" for name in self._variables]
        self._terms: dict[str, int | str] = {}
        self._differences: dict[tuple[sp.Expr, sp.Expr], tuple[str, str]] = {}
        self._formulas: dict[Statement, str] = {}

    def _named(self, sort: str, value: str | None = None) -> str:
        """An unknown, unless it has a value."""
        name = f"n{len(self._script)}"
        self._script.append(
            f"(define-fun {name} () {sort} {value})" if value else f"(declare-const {name} {sort})"
        )
        return name

    def _polynomial(self, polynomial: Polynomial) -> str:
        remaining()
        if self._abstract and polynomial.total_degree() > 1:
            return self._named("Real")
        monomials = []
        for powers, coefficient in polynomial.terms():
            number = f"(/ {abs(coefficient.p)}.0 {coefficient.q}.0)"
            factors = [
                name
                for name, power in zip(self._variables, powers, strict=False)
                if power
                for _ in range(power)
            ]
            monomials.append(_applied("* 1.0", number if coefficient > 0 else f"(- {number})", *factors))
        return self._named("Real", _applied("+ 0.0", *monomials))

    def _factor(self, factor: Polynomial) -> int | str:
        """A term with the factor's sign: 1 or -1 where the domain fixes that."""
        key = str(factor)
        if key not in self._terms:
            # Bounds and stated signs are linear, and must reach Z3 as they are.
            known = self.ring.sign(factor) if factor.total_degree() > 1 else None
            term = known[0] if known and known[1] else self._polynomial(factor)
            if known and not known[1]:
                self._script.append(f"(assert ({'>=' if known[0] > 0 else '<='} {term} 0.0))")
            self._terms[key] = term
        return self._terms[key]

    def _signs(self, left: sp.Expr, right: sp.Expr) -> tuple[str, str]:
        """When left - right is zero, and when, if not zero, it is negative."""
        quotient = self.ring.difference(left, right)
        if not quotient.top:
            return "true", "false"
        sign, odd, vanishing = 1, [], []
        for polynomial in (quotient.top, *quotient.below):
            small = len(polynomial) <= _LARGEST_FACTORED
            constant, factors = polynomial.factor() if small else (1, [(polynomial, 1)])
            sign *= 1 if constant > 0 else -1
            for factor, power in factors:
                term = self._factor(factor)
                if isinstance(term, int):
                    sign *= term**power
                    continue
                if power % 2:
                    odd.append(f"(< {term} 0.0)")
                if polynomial is quotient.top:
                    vanishing.append(f"(= {term} 0.0)")
        negative = reduce(lambda a, b: _applied("xor", a, b), odd, "true" if sign < 0 else "false")
        return _applied("or false", *vanishing), negative

    def _plain(self, op: str, left: sp.Expr, right: sp.Expr) -> str:
        if (left, right) not in self._differences:
            self._differences[left, right] = self._signs(left, right)
        zero, negative = self._differences[left, right]
        if op in "=≠":
            return zero if op == "=" else f"(not {zero})"
        side = negative if op in "<≤" else f"(not {negative})"
        return f"(or {zero} {side})" if op in "≤≥" else f"(and (not {zero}) {side})"

    def _compare(self, op: str, left: sp.Expr, right: sp.Expr) -> str:
        extremes = left.atoms(sp.Max, sp.Min) | right.atoms(sp.Max, sp.Min)
        if not extremes:
            return self._plain(op, left, right)
        extreme = next(sp.ordered(extremes))
        first, *rest = extreme.args
        second = extreme.func(*rest, evaluate=False) if len(rest) > 1 else rest[0]

        def at(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
            return replaced(left, extreme, value), replaced(right, extreme, value)

        either = [self._named("Bool", self._compare(op, *at(value))) for value in (first, second)]
        mark = sp.Dummy()
        difference = sp.Add(at(mark)[0], -at(mark)[1])
        slope = None if difference.has(sp.Max, sp.Min) else difference.diff(mark)
        if op in "=≠" or slope is None or slope.has(mark):
            return _applied(
                "ite", self._compare("≥" if isinstance(extreme, sp.Max) else "≤", first, second), *either
            )
        # What is linear in a maximum is the larger or the smaller of its two cases: no need to compare them.
        one_is_enough = self._compare(
            ">" if isinstance(extreme, sp.Max) == (op in ">≥") else "<", slope, sp.S.Zero
        )
        return _applied("ite", one_is_enough, _applied("or", *either), _applied("and", *either))

    def formula(self, statement: Statement) -> str:
        if statement not in self._formulas:
            if isinstance(statement, Fact):
                self._formulas[statement] = self._named("Bool")
            elif isinstance(statement, Compare):
                self._formulas[statement] = self._compare(statement.op, statement.left, statement.right)
            else:
                assert isinstance(statement, Join)
                self._formulas[statement] = _applied(
                    _CONNECTIVES[statement.op], *map(self.formula, statement.parts)
                )
        return self._formulas[statement]

    def check(
        self, statements: Iterable[Statement], seconds: float
    ) -> dict[sp.Symbol, Fraction] | bool | None:
        """False if the statements cannot hold together, a point if they can, None if Z3 cannot tell."""
        asserted = [f"(assert {self.formula(statement)})" for statement in statements]
        formulas = z3.parse_smt2_string("\n".join(self._script + asserted))
        # The two procedures fail on different problems.
        for make in (lambda: z3.SolverFor("QF_NRA"), z3.SimpleSolver):
            solver = make()
            solver.set(timeout=int(1000 * min(seconds / 2, remaining())) + 1, ctrl_c=False)
            solver.add(formulas)
            result = solver.check()
            if result == z3.unsat:
                return False
            if result == z3.sat:
                return self._point(solver.model())
        return None

    def _point(self, model: Any) -> dict[sp.Symbol, Fraction]:
        values = (model.eval(z3.Real(name), model_completion=True) for name in self._variables)
        return {
            symbol: (value.approx(20) if z3.is_algebraic_value(value) else value).as_fraction()
            for symbol, value in zip(self.ring.symbols, values, strict=True)
        }


def replaced(expr: sp.Expr, old: sp.Expr, new: sp.Expr) -> sp.Expr:
    """Like xreplace, but SymPy is not asked to order the arguments of max and min, which is slow."""
    if expr == old:
        return new
    if not expr.args or not expr.has(old):
        return expr
    args = [replaced(arg, old, new) for arg in expr.args]
    return expr.func(*args, evaluate=False) if isinstance(expr, sp.Max | sp.Min) else expr.func(*args)
