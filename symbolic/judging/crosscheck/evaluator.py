"""The value of a term in one concrete instance."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Expr, S, Symbol

from ...latex.terms import Term, is_one_sided, subterms
from ...latex.vocabulary import AGE
from ...lifetimes.ageing import AgeFunction, Ageing, t
from ...lifetimes.exponents import Unexpanded
from ..theory import Theory
from . import approach, numbers
from .approach import Function, derivative
from .lifetimes import Life
from .matrices import OF_MATRICES
from .numbers import (
    INFINITE,
    NotEvaluated,
    NoValue,
    Number,
    add,
    checked,
    is_exact,
    is_infinite,
    ln,
    multiply,
    reciprocal,
    sign_of,
    size,
)
from .quadrature import Running, infinite_sum, integral

_SYMPY_NAMES = {"log": "ln", "Max": "max", "Min": "min", "Abs": "abs"}
_ACCUMULATING = {"integral", "sum", "prod"}
_LEVELLING = ("erf", "erfc", "Phi", "tanh", "lowergamma", "uppergamma")
# Ages for a root of which nothing is known.
AGES = [fmpq(4) ** k for k in range(-24, 25)]


class TooCostly(Exception):
    pass


@lru_cache(maxsize=50_000)
def term_of(expr: Expr) -> Term:
    """What the model means by a name, as the same sort of tree."""
    if expr.is_Rational or not expr.args:
        return Term("number" if expr.is_Rational else "symbol" if expr.is_Symbol else "model", data=expr)
    if isinstance(expr, sp.Integral):
        *inner, (age, *ends) = expr.limits
        return Term(
            "integral",
            tuple(map(term_of, (sp.Integral(expr.function, *inner) if inner else expr.function, *ends))),
            age,
        )
    args = tuple(map(term_of, expr.args))
    if isinstance(expr, AgeFunction | Unexpanded):
        return Term("aged" if isinstance(expr, AgeFunction) else "named", args, expr.func)
    op = {sp.Add: "add", sp.Mul: "product", sp.Pow: "power"}.get(expr.func, "function")
    return Term(op, args, _SYMPY_NAMES.get(expr.func.__name__, expr.func.__name__))


def _common(first: Number, second: Number) -> Number:
    """The limit, from those along two paths."""
    if first == second:
        return first
    if is_infinite(first) or is_infinite(second) or not arb(first).overlaps(arb(second)):
        raise NoValue
    return arb(first).union(arb(second))


def _only_in_ends(body: Term, variable: Symbol) -> bool:
    """Then no limit is taken under an integral or a sum."""
    return not any(
        term.op in (*_ACCUMULATING, "limit") and variable != term.data and variable in term.args[0].symbols
        for term in subterms(body)
    ) and not any(term.op == "call" and len(term.args) > 2 for term in subterms(body))


@dataclass
class Instance:
    """Numbers for the symbols, a lifetime for each unspecified one, and formulas in t for other functions."""

    theory: Theory
    values: dict[Symbol, Number]
    lives: Mapping[Ageing, Life]
    functions: Mapping[Any, Expr]
    # How many more terms may be evaluated.
    work: int = 0
    nesting: int = 0
    # What the evaluation has met: an age that came to 0 or lay far out, and numbers so far apart that a tie
    # means nothing.
    met_zero_age: bool = False
    met_far_age: bool = False
    watches_size: bool = False
    met_extremes: bool = False

    @cached_property
    def scale(self) -> Number:
        means = [life.mean for life in self.lives.values() if not is_infinite(life.mean)]
        return approach.fraction_near(means[0]) if means else fmpq(1)

    @cached_property
    def hidden(self) -> frozenset[Symbol]:
        """The symbols on which a term may depend without showing them."""
        theory = self.theory
        chosen = (formula.symbols - {AGE} for formula in theory.formulas.values())
        return frozenset({*theory.parameters()} - theory.ages).union(*chosen)


class Scope:
    """The instance, with the variables of the enclosing operators bound."""

    __slots__ = ("_known", "_parent", "_running", "_values", "_variable", "instance")

    def __init__(
        self, instance: Instance, parent: Scope | None = None, variable: Any = None, value: Number = None
    ):
        self.instance, self._variable = instance, variable
        self._values: dict[Symbol, Number] = (
            {**parent._values, variable: value} if parent else instance.values
        )
        self._parent = None if variable in instance.hidden else parent
        self._running: dict[object, Running] = {}
        self._known: dict[tuple[Term, int], Number] = {}

    @property
    def is_bound(self) -> bool:
        return self._variable is not None

    def along(self, term: Term, variable: Symbol) -> Function:
        return lambda value: Scope(self.instance, self, variable, value)(term)

    def __call__(self, term: Term) -> Number:
        if self._parent is not None and self._variable not in term.symbols:
            return self._parent(term)
        key, instance = (term, ctx.prec), self.instance
        value = self._known.get(key)
        if value is None:
            instance.work -= 1
            if instance.work < 0:
                raise TooCostly
            value = self._known[key] = checked(_RULES[term.op](self, term))
            if instance.watches_size:
                instance.met_extremes |= self._is_extreme(term, value)
            if term.of_ages and not self.is_bound and isinstance(value, arb):
                instance.met_far_age |= bool(size(value) < 1e-30 or size(value - 1) < 1e-30)
        return value

    def _is_extreme(self, term: Term, value: Number) -> bool:
        """Too large or too small for a difference to show beside it, or a function that has levelled off."""
        if term.op == "function" and term.data in _LEVELLING and not size(self(term.args[-1])) < 12:
            return True
        if not isinstance(value, arb):
            return False
        return (
            term.op in ("power", "function")
            if value.contains(0) and term.data != "abs"
            else not (value.contains(0) or 1e-70 < abs(value) < 1e70)
        )

    def _all(self, term: Term) -> list[Number]:
        return [self(arg) for arg in term.args]

    def _function(self, term: Term) -> Number:
        args = self._all(term)
        return (
            OF_MATRICES[term.data](*args) if term.data in OF_MATRICES else numbers.function(term.data, args)
        )

    def _model(self, term: Term) -> Number:
        if term.data.args or term.data.is_Rational:
            return self(term_of(term.data))
        if term.data.is_infinite:
            return float(term.data)
        return {sp.pi: arb.pi, sp.E: arb.const_e}[term.data]()

    def _symbol(self, term: Term) -> Number:
        symbol, theory = term.data, self.instance.theory
        if symbol in theory.formulas:
            return self(theory.formulas[symbol])
        if symbol in self._values:
            return self._values[symbol]
        if symbol in theory.parts:
            return self(term_of(theory.parts[symbol]))
        if symbol in theory.roots:
            zero, age, near = theory.roots[symbol]
            return approach.solve(self.along(term_of(zero), age), [arb(near * k) for k in (0.999, 1.001)])
        for total in theory.integrals:
            if total.ends.get(S.Infinity) == symbol:
                return self._of_age(total, INFINITE)
        raise NotEvaluated

    def _of_age(self, function: Any, age: Number) -> Number:
        instance, theory = self.instance, self.instance.theory
        if function.primitive:
            return approach.derivative(partial(self._of_age, function.primitive), age)
        if function in theory.formulas:
            return self.along(theory.formulas[function], AGE)(age)
        if function in theory.integrals:
            outer = self
            while outer._parent is not None:
                outer = outer._parent
            return self._integrated(
                self.along(term_of(theory.integrals[function]), t), fmpq(0), age, outer.running(function)
            )
        if function.family is None:
            if function not in instance.functions:
                raise NotEvaluated
            return self.along(term_of(instance.functions[function]), t)(age)
        family, life = function.family, instance.lives[function.family]
        if sign_of(age) < 0:
            raise NoValue
        at_end = is_infinite(age) or not sign_of(age)
        if instance.watches_size and not at_end:
            instance.met_extremes |= not 1e-70 < size(life.cumulative(age)) < 150
        if function is family.rate:
            return life.ends[is_infinite(age)] if at_end else life.rate(age)
        if function is family.ET:
            return life.uptime(age) if not at_end else life.mean if is_infinite(age) else fmpq(0)
        worn = age if at_end else life.cumulative(age)
        if function is family.F:
            return 1 - numbers.exp(-worn) if at_end else -arb(-worn).expm1()
        return worn if function is family.cumulative else numbers.exp(-worn)

    def _call(self, term: Term) -> Number:
        body, args = term.args[0], [self(arg) for arg in term.args[1:]]
        signs = [sign_of(age) for age in args] if term.of_ages else [1]
        if min(signs) < 0:
            raise NoValue
        if 0 in signs and not self.is_bound and any(arg.symbols for arg in term.args[1:]):
            self.instance.met_zero_age = True
        if len(args) == 1 and (is_infinite(args[0]) or 0 in signs):
            return self._at_end(body, term.data[0], args[0])
        scope = self
        for variable, value in zip(term.data, args, strict=True):
            scope = Scope(self.instance, scope, variable, value)
        return scope(body)

    def _at_end(self, body: Term, variable: Symbol, point: Number) -> Number:
        """The value itself where the arithmetic is determinate, and else the limit."""
        if not body.ops & _ACCUMULATING or _only_in_ends(body, variable):
            with suppress(NotEvaluated):
                return self.along(body, variable)(point)
        return approach.limit(self.along(body, variable), point, 1)

    def _at(self, term: Term) -> Number:
        point = self(term.args[1])
        if is_infinite(point) or (is_exact(point) and not point):
            return self._at_end(term.args[0], term.data, point)
        return self.along(term.args[0], term.data)(point)

    def _inverse(self, term: Term) -> Number:
        value, f = self(term.args[1]), self.along(term.args[0], term.data[0])
        grid = AGES if term.of_ages else [*AGES, *(-age for age in AGES)]
        if (
            not term.of_ages
            and len({sign_of(derivative(f, at)) for at in (AGES[23], AGES[25], -AGES[23])}) > 1
        ):
            raise NotEvaluated
        return approach.solve(
            lambda at: add([f(at), -value]), sorted(age * self.instance.scale for age in grid)
        )

    def _limit(self, term: Term) -> Number:
        (body, _, side), point = term.args, self(term.args[1])
        f = self.along(body, term.data)
        if term.data in self.instance.theory.counts and is_infinite(point):
            return _common(*(approach.limit_in_steps(f, parity) for parity in (0, 1)))
        if point == INFINITE and "integral" in body.ops:
            return self._at_end(body, term.data, point)
        if (
            side.data
            or is_infinite(point)
            or (is_exact(point) and not point and is_one_sided(body, term.data))
        ):
            return approach.limit(f, point, int(side.data) or 1)
        return _common(*(approach.limit(f, point, one) for one in (1, -1)))

    def _derivative(self, term: Term) -> Number:
        return approach.derivative(self.along(term.args[0], term.data), self._values[term.data])

    def _integrated(self, f: Function, low: Number, high: Number, running: Running | None) -> Number:
        self.instance.nesting += 1
        try:
            if running is not None and self.instance.nesting > 1:
                return running.integral(f, low, high, self.instance.scale)
            return integral(f, low, high, self.instance.scale, 1e-14 if self.instance.nesting == 1 else 1e-10)
        finally:
            self.instance.nesting -= 1

    def _integral(self, term: Term) -> Number:
        operand, low, high = term.args
        f = self.along(operand, term.data)
        # An inner integral whose upper limit alone moves goes on from where it has been.
        outer = self
        while (
            outer._parent is not None and outer._variable not in (operand.symbols - {term.data}) | low.symbols
        ):
            outer = outer._parent
        return self._integrated(f, self(low), self(high), None if outer is self else outer.running(term))

    def running(self, key: object) -> Running:
        return self._running.setdefault(key, Running())

    def _series(self, term: Term) -> Number:
        f, first, last = self.along(term.args[0], term.data), self(term.args[1]), self(term.args[2])
        if not all(is_exact(end) and end.q == 1 for end in ([first] if last == INFINITE else [first, last])):
            raise NotEvaluated
        if last == INFINITE:
            return (
                infinite_sum(f, first)
                if term.op == "sum"
                else numbers.exp(infinite_sum(lambda k: ln(f(k)), first))
            )
        if not 0 <= last - first < 2000:
            raise NotEvaluated
        return (add if term.op == "sum" else multiply)(
            [f(fmpq(k)) for k in range(int(first.p), int(last.p) + 1)]
        )


_RULES: dict[str, Callable[[Scope, Term], Number]] = {
    "number": lambda scope, term: fmpq(term.data.p, term.data.q),
    "named": lambda scope, term: scope(term.args[0]),
    "add": lambda scope, term: add(scope._all(term)),
    "negative": lambda scope, term: -scope(term.args[0]),
    "product": lambda scope, term: multiply(scope._all(term)),
    "quotient": lambda scope, term: multiply([scope(term.args[0]), reciprocal(scope(term.args[1]))]),
    "power": lambda scope, term: numbers.power(*scope._all(term)),
    "root": lambda scope, term: numbers.root(scope(term.args[0]), term.data),
    "function": Scope._function,
    "aged": lambda scope, term: scope._of_age(term.data, scope(term.args[0])),
    **dict.fromkeys(("sum", "prod"), Scope._series),
    **{
        op: getattr(Scope, "_" + op)
        for op in ("model", "symbol", "call", "at", "inverse", "limit", "derivative", "integral")
    },
}
