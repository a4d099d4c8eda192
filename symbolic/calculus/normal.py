"""One spelling for quantities that are equal by the rules of exp, log, Γ and a lifetime."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cache
from typing import Any

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from ..lifetimes.ageing import AgeFunction, is_survival
from ..lifetimes.exponents import Unexpanded


def canonical(expr: Expr, positive: Collection[Expr] = ()) -> Expr:
    """Write F as 1 - R, and powers and logarithms of positive quantities through exp and Λ."""

    def is_positive(e: Expr) -> bool:
        if e in positive or e in (sp.E, sp.pi) or is_survival(e) or isinstance(e, sp.exp):
            return True
        if e.is_Mul or e.is_Add:
            return all(map(is_positive, e.args)) or is_survival(1 - e)
        if e.is_Pow or isinstance(e, Unexpanded):
            return is_positive(e.args[0])
        if isinstance(e, AgeFunction):
            return e.family is not None and not e.primitive and is_positive(e.args[0])
        return bool(e.is_Rational and e > 0)

    def logarithm(e: Expr) -> Expr:
        if is_survival(e):
            return -e.family.cumulative(e.args[0])
        if isinstance(e, sp.exp):
            return e.args[0]
        if e.is_Rational and 0 < e.p * e.q < 10**12:
            return Add(*(power * sp.log(prime) for prime, power in sp.factorrat(e).items()))
        if (
            e.is_Add
            and e.count_ops() < 30
            and not (factored := sp.factor(e)).is_Add
            and is_positive(factored)
        ):
            return logarithm(factored)
        if e.is_Mul:
            sure = [factor for factor in e.args if is_positive(factor)]
            rest = Mul(*(factor for factor in e.args if not is_positive(factor)))
            return Add(*map(logarithm, sure)) + sp.log(rest)
        return e.exp * logarithm(e.base) if e.is_Pow and is_positive(e.base) else sp.log(e)

    def exponential(exponent: Expr) -> Expr:
        factors = []
        for term in Add.make_args(sp.expand(exponent, power_exp=False, log=False)):
            k, rest = term.as_coeff_Mul()
            life = rest.family if isinstance(rest, AgeFunction) else None
            whole = life is not None and rest.func is life.cumulative and k.is_Integer
            factors.append(life.R(rest.args[0]) ** -k if life and whole else sp.exp(term))
        return Mul(*factors)

    def power(base: Expr, exponent: Expr) -> Expr:
        if is_positive(base):
            return exponential(exponent * logarithm(base))
        whole, rest = exponent.as_coeff_Add()
        return Mul(base**whole, base**rest, evaluate=False) if whole.is_Integer and whole else base**exponent

    @cache
    def visit(e: Expr) -> Expr:
        if not e.args or isinstance(e, sp.Integral | sp.Sum | sp.Product | Unexpanded):
            return e
        args = [visit(arg) for arg in e.args]
        if isinstance(e, AgeFunction):
            age = sp.expand(args[0])
            return 1 - e.family.R(age) if e.family and e.func is e.family.F else e.func(age)
        if isinstance(e, sp.exp):
            return exponential(args[0])
        if isinstance(e, sp.log):
            return logarithm(args[0])
        if e.is_Pow and not e.exp.is_Integer and e.free_symbols:
            return power(*args)
        if e.func in _SPELLINGS:
            return _SPELLINGS[e.func](*args)
        if all(new is old for new, old in zip(args, e.args, strict=True)):
            return e
        return e.func(*args, evaluate=False) if isinstance(e, sp.Max | sp.Min) else e.func(*args)

    return visit(expr)


def _gamma(argument: Expr) -> Expr:
    """Γ(u + c) through Γ(u + c0) with 1 ≤ c0 < 2, so that 0! meets no pole."""
    shift, rest = sp.expand(argument).as_coeff_Add()
    steps = int(sp.floor(shift)) - 1
    if abs(steps) > 30 or rest == 0:
        return sp.gamma(argument)
    start = rest + shift - steps
    return (
        sp.gamma(start) * Mul(*(start + k for k in range(steps))) / Mul(*(start + k for k in range(steps, 0)))
    )


_SPELLINGS: dict[Any, Callable[..., Expr]] = {
    sp.gamma: _gamma,
    sp.factorial: lambda n: _gamma(n + 1),
    sp.binomial: lambda n, k: _gamma(n + 1) / _gamma(k + 1) / _gamma(n - k + 1),
    sp.beta: lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
    sp.erfc: lambda z: 1 - sp.erf(z),
    sp.lowergamma: lambda a, z: _gamma(a) - sp.uppergamma(a, z),
}


def vanishes(expr: Expr, positive: Collection[Expr] = ()) -> bool:
    return sp.expand(sp.numer(sp.together(canonical(expr, positive))), power_exp=False, log=False) == 0


def by_kernel(expr: Expr, age: Symbol) -> dict[Expr, Expr]:
    """`expr` as constants times parts that depend on `age`."""
    parts: dict[Expr, Expr] = {}
    for term in Add.make_args(sp.expand(expr, power_exp=False, log=False)):
        constant, kernel = term.as_independent(age, as_Add=False)
        parts[kernel] = parts.get(kernel, S.Zero) + constant
    return {kernel: constant for kernel, constant in parts.items() if constant != 0}
