"""The vocabulary of a model with minor and major failures."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp
from sympy import Expr, Symbol

from ...calculus.values import Unresolved
from ...latex.syntax import Name
from ...latex.vocabulary import Ambiguous, Bound, Meaning, Vocabulary, lifetime_meaning, of_age
from ...lifetimes.ageing import t, x
from .algebra import C_m, C_pm, a, added_rate, minor_failure_algebra, n, p, t_m

P_r = Symbol("P_r")


def _constant(*ages: Expr) -> Meaning:
    raise Ambiguous("this is used both as a constant and as a function of age")


class MinorVocabulary(Vocabulary):
    """A bare `p` or `C_m` has a meaning only where it is constant, and a call only where it is not."""

    def __init__(self, constant_p: bool, constant_cost: bool):
        super().__init__()
        self.algebra = minor_failure_algebra(constant_p, constant_cost, True)
        constants = [name for name, constant in (("p", constant_p), ("C_m", constant_cost)) if constant]
        self.reading = f"constant {' and '.join(constants)}" if constants else ""
        self.ages |= {a, t_m, n}
        self.positive |= {a, t_m, n, p, C_m, C_pm, P_r}
        self.integrals = self.algebra.integrals
        self.counts.add(n)

    def parameters(self) -> list[Symbol]:
        return [p, C_m, C_pm, t_m, P_r]

    def is_tied(self, symbol: Symbol) -> bool:
        return symbol == p

    def shapes_lifetime(self, symbol: Symbol) -> bool:
        return symbol == p

    def _meaning(self, name: Name, bound: Bound) -> Meaning | None:
        algebra = self.algebra
        major, rate = algebra.major, algebra.rate(x)
        if name == Name("mu", "p"):
            return Meaning(major.mean, algebra.mean_life, (a,), derived=True)
        if name.sub in ("p", "P") and (meaning := lifetime_meaning(name, major)):
            return replace(meaning, derived=name.base != "lambda")
        if name in (Name("p"), Name("q")):
            chance = algebra.share(x) if name.base == "p" else 1 - algebra.share(x)
            return (
                Meaning(chance, call=_constant) if algebra.constant_p else of_age(chance, False, alone=False)
            )
        if name == Name("C", "m"):
            return (
                Meaning(C_m, call=_constant)
                if algebra.constant_cost
                else of_age(algebra.cost(x), False, alone=False)
            )
        age = sp.Dummy("s")
        cumulative = (
            major.cumulative(x) / p if algebra.constant_p else sp.Integral(algebra.rate(age), (age, 0, x))
        )
        given = {
            Name("lambda"): rate,
            Name("lambda", "q"): algebra.minor_rate(x),
            Name("lambda", "0"): added_rate(x),
            Name("Lambda"): cumulative,
            Name("Lambda", "q"): cumulative - major.cumulative(x),
            Name("F"): 1 - sp.exp(-cumulative),
            Name("F", "", "bar"): sp.exp(-cumulative),
            Name("R"): sp.exp(-cumulative),
            Name("f"): rate * sp.exp(-cumulative),
        }
        if name in given:
            return of_age(given[name], False, alone=False)
        symbols = {Name("a"): a, Name("n"): n, Name("t", "m"): t_m, Name("C", "pm"): C_pm}
        if name in symbols:
            return Meaning(symbols[name])
        if name == Name("P", "r"):
            return Meaning(P_r, P_r, is_function=False)
        return self._derived(name)

    def _derived(self, name: Name) -> Meaning | None:
        algebra = self.algebra
        if name == Name("lambda", "im"):
            return Meaning(None, added_rate(x) + algebra.major.rate(t), (x, t))
        if name in (Name("F", "m", "bar"), Name("F", "im", "bar")):
            return Meaning(call=lambda *args: self._success(args, imperfect=name.sub == "im"), derived=True)
        results = {
            Name("S"): (None, "survival"),
            Name("N"): (None, "maintenances"),
            Name("C", "p"): ("unmaintained_cost", "life_cost"),
            Name("c", "p"): ("unmaintained_rate", "cost_rate"),
            Name("c"): (None, "cost_rate"),
            Name("g"): (None, "cost_rate"),
            Name("mu", "pa"): ("last_period", "last_period"),
            Name("C", "p", "tilde"): (None, "approximate_cost"),
            Name("c", "p", "tilde"): (None, "approximate_rate"),
            Name("c", "", "tilde"): (None, "approximate_rate"),
            Name("h"): (None, "condition"),
            Name("h", "", "tilde"): (None, "approximate_condition"),
        }
        if name not in results:
            return None
        value, body = (attribute and getattr(algebra, attribute) for attribute in results[name])
        return Meaning(value, body, (a,), derived=True, is_function=value == body)

    def _success(self, args: tuple[Expr, ...], imperfect: bool) -> Meaning:
        """The last argument is the mission's length; before it come the times, or a count such as n."""
        if len(args) < 2:
            raise Unresolved("mission success takes the maintenances and then the mission's length")
        first = args[0]
        counted = len(args) == 2 and (first.is_Integer or first.free_symbols == {n})
        if counted and imperfect:
            raise Unresolved(
                "with imperfect maintenance, give the times of the maintenances, not their number"
            )
        if counted:
            return Meaning(body=self.algebra.equally_spaced(n), variables=(n, t_m), of_ages=False)
        times = [Symbol(f"a_{k}'") for k in range(1, len(args))]
        return Meaning(body=self.algebra.mission_success(times, imperfect), variables=(*times, t_m))
