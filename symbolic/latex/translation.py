"""From a term to SymPy, with its limits, integrals, sums and derivatives worked out."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Add, Expr, ImmutableMatrix, Mul, S, Symbol

from .. import limits
from ..calculus.asymptotics import BEYOND
from ..calculus.integrals import integrate
from ..calculus.limits import is_finite, limit
from ..calculus.normal import vanishes
from ..calculus.series import series
from ..calculus.signs import Condition, Signs
from ..calculus.values import (
    ByEnd,
    Diverges,
    Improper,
    Unresolved,
    extended_product,
    extended_sum,
    infinite_sign,
)
from ..lifetimes.ageing import AgeFunction
from ..lifetimes.exponents import unexpanded
from ..numerics.matrix_functions import MatrixExp, MatrixPower
from .syntax import Unreadable
from .terms import Term, differentiated, from_model, is_one_sided
from .vocabulary import AGE, Vocabulary

_PLAIN: dict[str, Callable[..., Expr]] = {
    **{name: getattr(sp, name) for name in ("sin", "cos", "tan", "erf", "erfc", "uppergamma", "lowergamma")},
    **{name: lambda z, name=name: getattr(sp, name)(z).rewrite(sp.exp) for name in ("sinh", "cosh", "tanh")},
    **{f"arc{name}": getattr(sp, f"a{name}") for name in ("sin", "cos", "tan")},
    "Phi": lambda z: (1 + sp.erf(z / sp.sqrt(2))) / 2,
    "phi": lambda z: sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi),
    "abs": lambda z: sp.Abs(z, evaluate=z.is_number),
    "max": lambda *args: sp.Max(*args, evaluate=False),
    "min": lambda *args: sp.Min(*args, evaluate=False),
    "beta": lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    "ln": sp.log,
    "gamma": sp.gamma,
    "factorial": sp.factorial,
    "binomial": sp.binomial,
    "MatrixExp": MatrixExp,
    "MatrixPower": MatrixPower,
}
_GROWING = ("gamma", "factorial", "binomial", "beta", "uppergamma", "lowergamma")


@lru_cache(maxsize=20_000)
def _weight(expr: Expr) -> int:
    """A bound on how much longer a number gets when `expr` is evaluated: degree, or digits."""
    if expr.is_Rational:
        return max(abs(expr.p), expr.q).bit_length() // 32 + 1
    if expr.is_Pow and expr.exp.is_Rational:
        return _weight(expr.base) * (int(abs(expr.exp)) or 1)
    return (sum if expr.is_Mul else max)([_weight(arg) for arg in expr.args] or [1])


class Translator:
    """`conditions` collects what the terms need in order to have a real value."""

    def __init__(
        self, vocabulary: Vocabulary, signs: Signs | None = None, values: Mapping[Symbol, Expr] | None = None
    ):
        self.vocabulary, self._values = vocabulary, dict(values or {})
        self.signs = signs or Signs(frozenset(vocabulary.positive), frozenset(vocabulary.counts))
        self.conditions: list[Condition] = []
        self._done: dict[Term, Any] = {}

    def __call__(self, term: Term) -> Any:
        if term not in self._done:
            value = getattr(self, "_" + term.op)(term)
            if value.has(S.NaN, S.ComplexInfinity, sp.I):
                raise Unresolved("a quantity here is not a real number")
            self._done[term] = value
        return self._done[term]

    def _requiring(self, op: str, expr: Expr) -> None:
        if not expr.is_number:
            self.conditions.append((op, expr))
        elif not self.signs.holds(op, expr):
            raise Unresolved("the formula divides by zero" if op == "≠" else "the formula has no real value")

    def under(self, values: Mapping[Symbol, Expr], signs: Signs | None = None) -> Translator:
        return Translator(self.vocabulary, signs or self.signs, {**self._values, **values})

    def _substituting(self, term: Term, values: Mapping[Symbol, Expr], signs: Signs | None = None) -> Expr:
        inner = self.under(values, signs)
        value = inner(term)
        self.conditions += inner.conditions
        return value

    def _operand(self, term: Term, variable: Symbol, own: Symbol, signs: Signs) -> Expr:
        """With `own` for a bound variable. What it needs of that variable is no condition on the formula."""
        inner = self.under({variable: own}, signs)
        value = inner(term)
        if any(symbol.is_Dummy and symbol.name == "inverse" for symbol in value.free_symbols):
            raise Unresolved("an inverse function inside an operator is beyond the rules")
        self.conditions += [condition for condition in inner.conditions if not condition[1].has(own)]
        return value

    def _finite(self, *terms: Term) -> list[Expr]:
        values = list(map(self, terms))
        if any(infinite_sign(value) is not None for value in values):
            raise Unresolved("this arithmetic with infinity has no settled meaning")
        return values

    def _number(self, term: Term) -> Expr:
        return term.data

    def _named(self, term: Term) -> Expr:
        return self(term.args[0])

    def _matrix(self, term: Term) -> ImmutableMatrix:
        return ImmutableMatrix(*term.data, list(map(self, term.args)))

    def _symbol(self, term: Term) -> Expr:
        return self._model(term)

    def _model(self, term: Term) -> Expr:
        expr, vocabulary, formulas = term.data, self.vocabulary, self.vocabulary.formulas
        if self._values.keys() & {*vocabulary.parameters()} - vocabulary.ages:
            expr = vocabulary.expanded(expr)
        expr = expr.xreplace(self._values)
        if not formulas:
            return expr
        if any(call.func in vocabulary.integrals for call in expr.atoms(AgeFunction)):
            raise Unresolved("a running total cannot be worked out for a lifetime that the claim chooses")
        expr = expr.replace(lambda part: isinstance(part, AgeFunction), self._chosen)
        constants = {symbol: self(formulas[symbol]) for symbol in expr.free_symbols & formulas.keys()}
        if not expr.is_Symbol and any(infinite_sign(value) is not None for value in constants.values()):
            raise Unresolved("this arithmetic with infinity has no settled meaning")
        return expr.xreplace(constants)

    def _chosen(self, call: AgeFunction) -> Expr:
        function, order = call.func, 0
        while function.primitive:
            function, order = function.primitive, order + 1
        if function not in self.vocabulary.formulas:
            return call
        body = differentiated(self.vocabulary.formulas[function], AGE, order)
        return self._substituting(body, {AGE: call.args[0]}, self.signs.within((">", call.args[0])))

    def _add(self, term: Term) -> Expr:
        return extended_sum(list(map(self, term.args)))

    def _negative(self, term: Term) -> Expr:
        return extended_product(S.NegativeOne, self(term.args[0]), self.signs)

    def _product(self, term: Term) -> Expr:
        values = sorted(map(self, term.args), key=lambda value: infinite_sign(value) is not None)
        if sum(map(_weight, values)) > 10 * limits.EXPONENT:
            raise Unresolved(f"the degree is beyond the limit of {10 * limits.EXPONENT}")
        if not values or infinite_sign(values[-1]) is None:
            return Mul(*values)
        return extended_product(Mul(*values[:-1]), values[-1], self.signs)

    def _quotient(self, term: Term) -> Expr:
        (bottom,) = self._finite(term.args[1])
        self._requiring("≠", bottom)
        return extended_product(1 / bottom, self(term.args[0]), self.signs)

    def _power(self, term: Term) -> Expr:
        base, exponent = self._finite(*term.args)
        if exponent.is_number and base != sp.E:
            size = abs(exponent if exponent.is_Rational else exponent.evalf(5))
            if size * _weight(base) > limits.EXPONENT * (10 if size <= 2 else 1):
                raise Unreadable(f"the exponent is beyond the limit of {limits.EXPONENT}", *term.data)
        counts = {symbol: sp.Dummy(integer=True) for symbol in exponent.free_symbols & self.signs.counts}
        if not exponent.xreplace(counts).is_integer:
            self._requiring("≥" if exponent.is_positive else ">", base)
        elif exponent.is_negative:
            self._requiring("≠", base)
        return base ** (-unexpanded(-exponent) if exponent.is_negative else unexpanded(exponent))

    def _root(self, term: Term) -> Expr:
        (radicand,), exponent = self._finite(*term.args), sp.Rational(1, term.data)
        if term.data % 2 and not self.signs.holds("≥", radicand):
            if not self.signs.holds("≤", radicand):
                raise Unresolved("an odd root needs the sign of its radicand")
            return -((-radicand) ** exponent)
        self._requiring("≥", radicand)
        return radicand**exponent

    def _function(self, term: Term) -> Expr:
        name = term.data
        if name in ("Phi", "erf", "erfc", "exp", "arctan") and self(term.args[0]).is_infinite:
            return _PLAIN.get(name, sp.exp)(self(term.args[0]))
        args = self._finite(*term.args)
        if name == "exp":
            return sp.exp(args[0])
        if name == "MatrixInverse":
            adjugate, determinant = _adjugate(tuple(args[2:]))
            self._requiring("≠", determinant)
            return adjugate[args[0], args[1]] / determinant
        if name in _GROWING and any(arg.is_number and abs(arg) > limits.SUM_TERMS for arg in args):
            raise Unresolved(f"an argument is beyond the limit of {limits.SUM_TERMS}")
        if name in ("ln", "beta") or (name == "gamma" and not args[0].is_number):
            for arg in args:
                self._requiring(">", arg)
        elif name in ("arcsin", "arccos"):
            self._requiring("≥", 1 - args[0] ** 2)
        elif name in ("factorial", "binomial") and not all(arg.is_number for arg in args):
            self._requiring("≥", args[0] - Add(*args[1:]))
        return _PLAIN[name](*args)

    def _call(self, term: Term) -> Expr:
        body, *args = term.args[0], *map(self, term.args[1:])
        if any(arg.has(Diverges, ByEnd, Improper) for arg in args):
            raise Unresolved("an argument that may be infinite is beyond the rules")
        if len(args) == 1 and (args[0].is_infinite or (args[0] == 0 and term.of_ages)):
            return self._approached(body, term.data[0], args[0], 1)
        signs = self.signs
        for age in args if term.of_ages else ():
            self._requiring("≥" if age.is_number else ">", age)
            signs = signs.within((">", age)) if age != 0 else signs
        return self._substituting(body, dict(zip(term.data, args, strict=True)), signs)

    def _inverse(self, term: Term) -> Expr:
        """A new symbol that solves the equation: what holds of every solution holds of the inverse."""
        (value,), solution = self._finite(term.args[1]), sp.Dummy("inverse")
        signs = self.signs.within((">", solution)) if term.of_ages else self.signs
        image = self._substituting(term.args[0], {term.data[0]: solution}, signs)
        if not image.has(AgeFunction):
            signed, back = next(signs.signed(image - value))
            with suppress(NotImplementedError, StopIteration):
                roots = sp.solve(signed, next(dummy for dummy, letter in back.items() if letter == solution))
                if len(roots) == 1 and not roots[0].has(sp.I, sp.LambertW):
                    root = roots[0].xreplace(back)
                    self.conditions = [(op, expr.xreplace({solution: root})) for op, expr in self.conditions]
                    self.conditions += [(">", log.args[0]) for log in root.atoms(sp.log) if log.free_symbols]
                    return root
        self.conditions += [("=", image - value), *([(">", solution)] if term.of_ages else [])]
        return solution

    def _approached(self, body: Term, variable: Symbol, point: Expr, side: int) -> Expr:
        own = sp.Dummy(variable.name)
        near = (">", sp.sign(point) * own - 1) if point.is_infinite else (">", side * (own - point))
        signs = self.signs.within(near, *([(">", own)] if point is S.Infinity else []))
        if variable in self.signs.counts:
            signs = replace(signs, counts=signs.counts | {own})
        operand = self._operand(body, variable, own, signs)
        if operand.has(sp.Sum, sp.Product) or (variable in self.signs.counts and operand.has(sp.sin, sp.cos)):
            raise Unresolved(BEYOND)
        return limit(operand, own, point, self.signs, side)

    def _limit(self, term: Term) -> Expr:
        body, point, side = term.args[0], self(term.args[1]), int(term.args[2].data)
        one_sided = side or point.is_infinite or (point == 0 and is_one_sided(body, term.data))
        values = [
            self._approached(body, term.data, point, one) for one in ([side or 1] if one_sided else [1, -1])
        ]
        if values[0] != values[-1] and not (is_finite(values[0]) and vanishes(values[0] - values[-1])):
            raise Unresolved("the limits from the two sides are not known to agree; give the side, as in 0^+")
        return values[0]

    def _at(self, term: Term) -> Expr:
        point = self(term.args[1])
        if point.is_infinite or point == 0:
            return self._approached(term.args[0], term.data, point, 1)
        return self._substituting(term.args[0], {term.data: point})

    def _integral(self, term: Term) -> Expr:
        low, high = map(self, term.args[1:])
        own = _bound_variable(term.data.name.rstrip("'"), len(self._values), frozenset(self._values.values()))
        integrand = self._operand(term.args[0], term.data, own, self.signs.between(own, low, high))
        for call in integrand.atoms(AgeFunction):
            if call.family and call.has(own):
                for end in (one for one in (low, high) if not one.is_infinite):
                    self._requiring("≥", call.args[0].xreplace({own: end}))
        return integrate(integrand, own, low, high, self.signs, tuple(self.vocabulary.integrals))

    def _sum(self, term: Term) -> Expr:
        first, last = map(self, term.args[1:])
        own = sp.Dummy(term.data.name.rstrip("'"))
        signs = replace(self.signs, counts=self.signs.counts | {own}).within(("≥", own - first))
        if not last.is_infinite:
            self._requiring("≥", last - first)
        return series(
            self._operand(term.args[0], term.data, own, signs),
            own,
            first,
            last,
            self.signs,
            term.op == "prod",
        )

    _prod = _sum

    def _derivative(self, term: Term) -> Expr:
        variable, own = term.data, sp.Dummy(term.data.name)
        at = self._values.get(variable, variable)
        signs = self.signs.within(
            *((op, e.xreplace({at: own})) for op, e in self.signs.conditions if at.is_Symbol and e.has(at))
        )
        inner = self.under({variable: own}, signs.within((">", own)) if self.signs.holds(">", at) else signs)
        value = inner(term.args[0])
        kinks = [kink for kink in value.atoms(sp.Max, sp.Min, sp.Abs, ByEnd, Diverges) if kink.has(own)]
        if kinks or any(symbol.is_Dummy and symbol.name == "inverse" for symbol in value.free_symbols):
            raise Unresolved("this derivative is beyond the rules")
        slope = value.diff(own)
        for root in value.free_symbols & self.vocabulary.roots.keys():
            zero, age, _ = self.vocabulary.roots[root]
            zero = inner(from_model(zero.xreplace({age: root})))
            slope -= value.diff(root) * zero.diff(own) / zero.diff(root)
        if slope.has(sp.Derivative):
            raise Unresolved("this derivative is beyond the rules")
        self.conditions += [
            (">" if op == "≥" and e.has(own) else op, e.xreplace({own: at})) for op, e in inner.conditions
        ]
        return slope.xreplace({own: at})


@lru_cache(maxsize=16)
def _adjugate(entries: tuple[Expr, ...]) -> tuple[Any, Expr]:
    size = math.isqrt(len(entries))
    matrix = sp.Matrix(size, size, entries).to_DM()
    adjugate, determinant = matrix.adj_det()
    return adjugate.to_Matrix(), matrix.domain.to_sympy(determinant)


@lru_cache(maxsize=256)
def _bound_variable(letter: str, depth: int, taken: frozenset[Expr]) -> Symbol:
    """The same variable each time, so that an integral that recurs is worked out once."""
    return sp.Dummy(letter)
