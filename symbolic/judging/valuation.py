"""The value of any derived quantity in one example: exact where it is rational, else a ball."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from flint import arb
from sympy import Expr, S, Symbol

from ..calculus.asymptotics import BEYOND
from ..calculus.signs import Signs
from ..calculus.values import UNKNOWN, ByEnd, Diverges, Unresolved, in_case
from ..inputs.numbers import Value
from ..latex.syntax import TRUE, Compare, Fact, Name, Statement, all_of
from ..latex.terms import INFINITY, ZERO, Term, constant, free_symbols, from_model
from ..latex.vocabulary import Bound, Meaning
from ..lifetimes.ageing import AgeFunction, Ageing, family_of
from ..lifetimes.custom import varies
from ..lifetimes.family import Family
from ..lifetimes.lifetime import Lifetime
from ..models.kind import Kind
from ..models.records import Example
from ..numerics.balls import NoEnclosure, enclose, rational
from ..numerics.certify import enclose_root, mean_ball, rate_limit
from .concrete import concrete_life, concretiser, lifetime_formulas
from .crosscheck.check import CrossCheck, value_in
from .crosscheck.draws import SMALL
from .crosscheck.evaluator import Instance
from .crosscheck.lifetimes import Life
from .reading import Reading
from .theory import Theory
from .verdict import Verdict

OPTIMAL_AGE = (Name("x", star=True), Name("a", star=True), Name("x", "max"), Name("x", "opt"))


class Valuation:
    bits = 200

    def __init__(self, kind: Kind, example: Example, theory: Theory, values: Mapping[str, Value]):
        lives = example.lifetime.values() if isinstance(example.lifetime, Mapping) else [example.lifetime]
        if not all(life is None or life._is_proper for life in lives):
            raise Unresolved("claims are not judged where some units never work or never fail")
        self.kind, self.example, self.theory, self.values = kind, example, theory, values
        # Whether every value so far has a proved enclosure.
        self.rigorous = True
        self._balls: dict[Expr, Any] = {}
        theory.optimal = self._optimal
        self._numbers = {
            Symbol(name): sp.Rational(value) for name, value in values.items() if not varies(value)
        }

    def _optimal(self, name: Name, bound: Bound) -> Meaning | None:
        """The names that only an example gives a value."""
        return None

    def _formulas(self) -> dict[Any, Expr]:
        """The functions of age that are no lifetime's, as formulas in t."""
        return {}

    @cached_property
    def problem(self) -> Any:
        return self.kind.problem(self.example)

    @cached_property
    def best(self) -> Any:
        if self.example.criterion in self.kind.plans:
            raise Unresolved(f"a {self.example.criterion} has no optimal age")
        return self.problem.optimize()

    @cached_property
    def lifetimes(self) -> dict[Ageing, Lifetime]:
        raise NotImplementedError

    @cached_property
    def _concrete(self) -> Any:
        formulas: dict[Any, Expr] = {}
        for life, lifetime in self.lifetimes.items():
            if lifetime._formula() is not None:
                formulas |= lifetime_formulas(life, lifetime)
        return concretiser(self.theory, formulas | self._formulas())

    @property
    def signs(self) -> Signs:
        positive = {symbol for symbol, value in self._numbers.items() if value > 0}
        return Signs(
            frozenset({*self.theory.positive, *positive, *self.theory.ages}), frozenset(self.theory.counts)
        )

    @property
    def premises(self) -> Statement:
        """What a proof for every lifetime may take from the example."""
        numbers = (s for s in self.theory.parameters() if s in self._numbers)
        classes = [Fact(name, life) for life in self.lifetimes for name in ("IFR", "DFR") if self.fact(name)]
        return all_of(*classes, *(Compare("=", from_model(s), constant(self._numbers[s])) for s in numbers))

    @property
    def spans_all_ages(self) -> bool:
        """Whether its lifetimes have a density at every positive age, as the prover's have."""
        return self.example.lifetime is None or all(life._spans_all_ages for life in self.lifetimes.values())

    @property
    def has_infinite_mean(self) -> bool:
        return self.example.lifetime is not None and any(
            np.isinf(life.mean) for life in self.lifetimes.values()
        )

    def instance(self, theory: Theory) -> Instance:
        """The example for the cross-check."""
        values = {
            symbol: rational(value) for symbol, value in self._numbers.items() if symbol not in theory.parts
        }
        values |= {symbol: value for symbol, value in self._balls.items() if symbol not in theory.roots}
        return Instance(theory, values, self._lives, self._formulas())

    @cached_property
    def _lives(self) -> dict[Ageing, Life]:
        if self.example.lifetime is None:
            return {}
        classes = {name: self.fact(name) for name in ("IFR", "DFR", "MTFR", "unimodal")}
        return {life: concrete_life(lifetime, classes) for life, lifetime in self.lifetimes.items()}

    def _measured(self, value: Any) -> arb:
        """A value from floating point, with a generous but unproved error."""
        self.rigorous = False
        return arb(float(value), 1e-9 * abs(float(value)))

    def _age(self, best: Any, slope: Expr, variable: Symbol, symbol: Symbol) -> Expr:
        if best.kind != "interior":
            self._confirm_end()
            return S.Zero if best.kind == "immediately" else S.Infinity
        if symbol not in self._balls:
            self.theory.roots[symbol] = slope, variable, best.x
            try:
                h = self._concrete(self._substituted(slope)) * self.problem.sign
                self._balls[symbol] = enclose_root(
                    lambda age: enclose(h, {variable: age}), best.x, self.bits // 2
                )
            except NoEnclosure:
                self._balls[symbol] = self._measured(best.x)
        return symbol

    def _substituted(self, expr: Expr) -> Expr:
        parts = {
            s: self._substituted(self.theory.parts[s]) for s in expr.free_symbols if s in self.theory.parts
        }
        self._numbers |= parts
        return expr.xreplace(self._numbers)

    def _constant(self, symbol: Symbol) -> Any:
        """The mean or a limiting rate of a lifetime."""
        life = family_of(symbol)
        if life is None or life not in self.lifetimes:
            raise Unresolved(f"the example gives {symbol} no value")
        lifetime = self.lifetimes[life]
        try:
            if symbol != life.mean:
                return rate_limit(lifetime, symbol == life.rate_at_inf)
            mean = lifetime._mean_formula()
            return (
                mean if mean is not None and (mean.is_Rational or mean is S.Infinity) else mean_ball(lifetime)
            )
        except NoEnclosure:
            value = (
                lifetime.mean if symbol == life.mean else lifetime._rate_limits[symbol == life.rate_at_inf]
            )
            self.rigorous = False
            return S.Infinity if np.isinf(value) else self._measured(value)

    def value(self, expr: Expr) -> Any:
        """A SymPy rational or infinity, or a ball."""
        if isinstance(expr, Diverges):
            sign = self.value(expr.args[0])
            if not (sign > 0 or sign < 0):
                raise Unresolved("with these values the limit is not settled")
            return S.Infinity if sign > 0 else S.NegativeInfinity
        for rate in {part.args[0] for part in expr.atoms(ByEnd)}:
            end = self._constant(rate)
            return self.value(
                in_case(expr, rate, "infinite" if end is S.Infinity else "zero" if end == 0 else "finite")
            )
        if expr.has(UNKNOWN, Diverges):
            raise Unresolved(BEYOND)
        expr = self._substituted(expr)
        constants = {symbol: self._constant(symbol) for symbol in expr.free_symbols - self._balls.keys()}
        balls = self._balls | {symbol: value for symbol, value in constants.items() if isinstance(value, arb)}
        if S.Infinity in [value for value in constants.values() if not isinstance(value, arb)]:
            return self._unbounded(expr, constants)
        expr = expr.xreplace({symbol: value for symbol, value in constants.items() if symbol not in balls})
        if expr.has(S.ComplexInfinity, S.NaN):
            raise Unresolved("with these values the formula divides by zero")
        if expr.is_Rational or expr in (S.Infinity, S.NegativeInfinity):
            return expr
        for call in expr.atoms(AgeFunction):
            lifetime = self.lifetimes.get(call.family)
            if (
                lifetime is not None
                and lifetime._formula() is None
                and call.args[0].free_symbols <= balls.keys()
            ):
                life = call.family
                methods = {
                    life.R: lifetime.survival,
                    life.F: lifetime.cdf,
                    life.ET: lifetime.truncated_mean,
                    life.rate: lifetime.hazard,
                    life.cumulative: lifetime.cumulative_hazard,
                }
                if call.func in methods:
                    balls[symbol := sp.Dummy()] = self._measured(
                        methods[call.func](float(enclose(call.args[0], balls)))
                    )
                    expr = expr.xreplace({call: symbol})
        result = enclose(self._concrete(expr) if expr.has(AgeFunction) else expr, balls)
        if not result.is_finite():
            raise Unresolved("with these values the formula has no finite real value")
        return result

    def _unbounded(self, expr: Expr, constants: Mapping[Symbol, Any]) -> Any:
        """The limit as an infinite mean or rate grows, of an expression linear in it, or a ratio of such."""
        symbol = next(s for s, value in constants.items() if value is S.Infinity)
        top, bottom = expr.as_numer_denom()
        slopes = top.diff(symbol), bottom.diff(symbol)
        if any(slope.has(symbol) for slope in slopes):
            raise Unresolved(f"{symbol} is infinite in this example")
        if slopes[1] != 0:
            return self.value(slopes[0] / slopes[1])
        return self.value(Diverges(slopes[0] / bottom))

    def fact(self, name: str) -> bool | None:
        if name.endswith(("maximum", "minimum")):
            return self._extreme(name)
        lifetime = self.example.lifetime
        if not isinstance(lifetime, Family) or lifetime._is_shifted:
            return None
        if name == "differentiable":
            return True
        turn = lifetime._turn(lifetime.shape)
        first, last = lifetime._limits(lifetime.shape)
        if name in ("IFR", "DFR") and first == last > 0:
            return None  # Authors differ on a constant rate.
        unimodal = bool(turn is not None and turn > 0)
        return bool(
            {
                "unimodal": unimodal,
                "IFR": first < last,
                "DFR": first > last,
                "MTFR": first <= last and not unimodal,
            }[name]
        )

    def _confirm_end(self) -> None:
        """Floats find no optimum beyond their span, so h must point the same way at that end."""
        h, never = self.theory.own(Name("h"), {}), self.best.kind == "never"
        if h is None or self.best.kind == "indifferent":
            return
        call = Term("call", (from_model(h.body), INFINITY if never else ZERO), h.variables, of_ages=True)
        check = CrossCheck(self.theory, TRUE, Compare("=", call, ZERO), example=self.instance(self.theory))
        slope = value_in(check.draws.instance(SMALL, 0), call)
        if slope is None:
            raise Unresolved("the slope at the best end cannot be evaluated")
        if slope * self.problem.sign * (1 if never else -1) < 0:
            raise Unresolved("the best age lies beyond the range of floating point")

    def _extreme(self, name: str) -> bool | None:
        if self.best.kind != "interior":
            self._confirm_end()
        if name.endswith("maximum") != (self.problem.sign > 0):
            return None if "-+" in self.best.signs else False
        return bool(
            self.best.kind == "interior" and (not name.startswith("one") or self.best.signs.count("+-") == 1)
        )

    def describe(self, fact: str) -> str:
        if not fact.endswith(("maximum", "minimum")):
            return f"the lifetime is {self.example.lifetime!r}"
        self.rigorous &= isinstance(self.example.lifetime, Family)
        try:
            if self.best.kind != "interior":
                self._confirm_end()
        except Unresolved as error:
            return str(error)
        return (
            f"the optimum is at x* = {self.best.x:.6g}"
            if self.best.kind == "interior"
            else f"the best policy is '{self.best.kind}'"
        )

    def refutation(self, reason: str, reading: Reading) -> Verdict:
        if not self.rigorous:
            return Verdict("undecided", f"{reason}, but that has no rigorous enclosure for this lifetime")
        values = {name: _text(value) for name, value in self.values.items()}
        used = {symbol.name for symbol in free_symbols(reading.conclusion)}
        relevant = ("example", *sorted(used & values.keys())) if used <= values.keys() else ("example",)
        return Verdict(
            "refuted", reason, counterexample={"example": self.example.name} | values, relevant=relevant
        )


def _text(value: Any) -> str:
    short = isinstance(value, Fraction) and Fraction(f"{float(value):.12g}") == value
    return f"{float(value):.12g}" if short else str(value)
