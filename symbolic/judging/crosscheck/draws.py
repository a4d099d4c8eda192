"""Seeded instances of a theory, the simplest first, with their equations solved."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flint import arb, fmpq
from sympy import S, Symbol

from ...latex.syntax import Compare, Fact, Name, Statement, conjuncts, leaves, sides_of
from ...latex.terms import Term, bare, free_symbols, from_model, minus, subterms
from ...latex.vocabulary import AGE
from ...lifetimes.ageing import family_of, t
from ...numerics.balls import fraction, rational
from ..theory import POSITIVE, REAL, UNIT, Theory
from .approach import solve
from .evaluator import Instance, Scope
from .lifetimes import STOCK, Life
from .numbers import NotEvaluated, Number, error, is_exact
from .systems import linear_unknowns, solved_values

_SMALL = [fmpq(k) for k in (1, 2, 3)]
_PLAIN = [fmpq(k, 2) for k in (1, 2, 3, 4, 5, 6, 8, 10)] + [fmpq(1, 4), fmpq(3, 4), fmpq(1, 10), fmpq(10)]
SMALL, PLAIN, GENERIC, WIDE = range(4)


class Draws:
    """Instances for the symbols and the functions that some statements use."""

    def __init__(
        self, theory: Theory, premises: Statement, conclusion: Statement, example: Instance | None = None
    ):
        self.theory, self._example, self._random = theory, example, random.Random(0)
        self.is_example = example is not None
        terms = sides_of(premises, conclusion)
        facts = [leaf for part in (premises, conclusion) for leaf in leaves(part) if isinstance(leaf, Fact)]
        criterion = theory.own(Name("g"), {}) if any(fact.life is None for fact in facts) else None
        terms += [from_model(criterion.body)] if criterion else []
        symbols, self.functions = _closure(
            theory, terms, set().union(*map(free_symbols, (premises, conclusion)))
        )
        found = {
            *(f.family for f in self.functions),
            *map(family_of, symbols),
            *(fact.life for fact in facts),
        }
        self.lives = sorted(
            (life for life in found if life and life.rate not in theory.formulas),
            key=lambda life: life.mean.name,
        )
        if criterion:
            symbols |= _closure(theory, [], criterion.body.free_symbols - set(criterion.variables))[0]
        known = {
            *theory.parts,
            *theory.roots,
            *theory.formulas,
            *(f.ends.get(S.Infinity) for f in theory.integrals),
        }
        symbols = {symbol for symbol in symbols - known if not family_of(symbol)}
        symbols |= {symbol for row in theory.rows if symbols & set(row) for symbol in row}
        self.symbols = sorted(symbols | {life.mean for life in self.lives}, key=str)
        self.free = [
            symbol
            for symbol in self.symbols
            if not example or not (symbol in example.values or family_of(symbol))
        ]
        self._landmarks = [
            rational(abs(term.data)) for term in subterms(*terms) if term.op == "number" and term.data
        ] or _SMALL
        self._bounds = _bounds(premises)

    def _size(self, tier: int) -> fmpq:
        choose = self._random.choice
        if tier == GENERIC:
            return fmpq(self._random.randrange(20, 300), 97)
        if tier == WIDE:
            return choose(_PLAIN) * choose(
                [fmpq(10) ** choose([-3, -2, -1, 0, 1, 2, 3]), choose(self._landmarks), fmpq(1)]
            )
        return choose(_SMALL if tier == SMALL else _PLAIN)

    def _value(self, symbol: Symbol, tier: int, scale: fmpq) -> fmpq:
        domain, value, chance = self.theory.domain(symbol), self._size(tier), self._random.random()
        low, high, closed = self._bounds.get(symbol, (None, None, []))
        if symbol in self.theory.counts:
            return fmpq(
                int((low or fmpq(0)).floor())
                + self._random.randrange(4 if tier == SMALL else 9)
                + (domain == POSITIVE)
            )
        if closed and tier != GENERIC and chance < 0.15:
            return self._random.choice(closed)
        low = fmpq(0) if low is None and domain != REAL else low
        high = fmpq(1) if high is None and domain == UNIT else high
        if low is not None and high is not None:
            return low + (high - low) * value / (value + self._size(tier))
        if symbol in self.theory.ages and chance < 0.7:
            value *= scale
        if low is not None or high is not None:
            return low + value if high is None else high - value
        if tier == SMALL and self.theory.usual_sign(symbol):
            return value * self.theory.usual_sign(symbol)
        return value * (1 if chance < 0.55 else -1 if chance < 0.92 or tier == GENERIC else 0)

    def instance(
        self, tier: int, turn: int, given: Mapping[Symbol, Number] | None = None, life: Life | None = None
    ) -> Instance:
        """`turn` picks the lifetimes, unless `life` is given for the first."""
        example, given = self._example, given or {}
        values = dict(example.values) if example else {}
        lives = dict(example.lives) if example else {}
        for k, family in enumerate([] if example else self.lives):
            mean = given.get(family.mean) or (
                fmpq(1) if tier == SMALL else self._value(family.mean, tier, fmpq(1))
            )
            lives[family] = (life if life and not k else STOCK[(turn + k) % len(STOCK)]).stretched(mean)
        for family, one in lives.items():
            values |= dict(
                zip((family.mean, family.rate_at_0, family.rate_at_inf), (one.mean, *one.ends), strict=True)
            )
        functions = {f: formulas[turn % len(formulas)] for f, formulas in self.theory.stand_ins.items()}
        instance = Instance(
            self.theory, values, lives, {**functions, **(example.functions if example else {})}
        )
        for row in self.theory.rows:
            if row[0] not in values:
                weights = [self._size(tier) for _ in row]
                shares = (
                    given
                    if all(symbol in given for symbol in row)
                    else dict(zip(row, (w / sum(weights) for w in weights), strict=True))
                )
                values |= {symbol: shares[symbol] for symbol in row}
        # A closed form fails at the smallest counts, if anywhere.
        if turn < 6 and (
            count := next((s for s in self.free if s in self.theory.counts and s not in given), None)
        ):
            least = self._bounds.get(count, [None])[0] or fmpq(
                1 if self.theory.domain(count) == POSITIVE else 0
            )
            values[count] = fmpq(least.ceil() + turn)
        for symbol in (*self.symbols, *self.theory.listed(())):
            if symbol not in values:
                values[symbol] = (
                    given[symbol] if symbol in given else self._value(symbol, tier, instance.scale)
                )
        return instance

    def meet(self, instance: Instance, equations: Sequence[Compare]) -> list[Statement]:
        """Move one symbol for each equation until it holds. Gives the equations that hold by that."""
        if (
            equations
            and self.theory.of_document
            and (met := self._meet_at_once(instance, equations)) is not None
        ):
            return list(equations) if met else []
        solved: list[Statement] = []
        taken: set[Symbol] = set()
        for equation in equations:
            gap = minus(equation.left, equation.right)
            with suppress(NotEvaluated):
                if is_exact(value := Scope(instance)(gap)) and not value:
                    taken |= gap.symbols
                    continue
            used = _closure(self.theory, [gap], set(gap.symbols))[0]
            lone = [bare(side).data for side in (equation.left, equation.right) if bare(side).op == "symbol"]
            movable = [s for s in self.free if s in used and not any(s in row for row in self.theory.rows)]
            costly = {s for term in subterms(gap) if term.op == "integral" for s in term.symbols}
            ages = self.theory.ages
            movable.sort(
                key=lambda s: (
                    s in taken,
                    s not in lone,
                    s in costly,
                    s not in ages,
                    family_of(s) is not None,
                )
            )
            if any(self.move(instance, gap, symbol) for symbol in movable[:2]):
                solved.append(equation)
            taken |= used
        return solved

    def _meet_at_once(self, instance: Instance, equations: Sequence[Compare]) -> bool | None:
        """None where moving one symbol at a time is worth a try. Under a derivative that takes too long."""
        gaps = [minus(equation.left, equation.right) for equation in equations]
        letters = [one for one in self.free if not family_of(one)]
        choices = list(linear_unknowns(gaps, letters))
        is_costly = any({"derivative", "integral"} <= gap.ops for gap in gaps)
        for unknowns in choices[: 1 if is_costly else None]:
            with suppress(NotEvaluated):
                values = solved_values(instance, gaps, unknowns)
                if all(value > 0 or self.theory.domain(one) == REAL for one, value in values.items()):
                    instance.values |= values
                    return True
        return False if choices and is_costly else None

    def move(self, instance: Instance, gap: Term, symbol: Symbol) -> bool:
        life, before = family_of(symbol), (instance.values.copy(), instance.lives)

        varied = Scope(instance).along(gap, symbol)

        def at(value: Number) -> Number:
            instance.values[symbol] = value
            if not life:
                return varied(value)
            one = before[1][life].stretched(value / before[1][life].mean)
            instance.lives = {**before[1], life: replace(one, mean=value)}
            instance.values |= {life.rate_at_0: one.ends[0], life.rate_at_inf: one.ends[1]}
            return Scope(instance)(gap)

        # The grid and its first point vary, so that each of several roots has its turn.
        unit = instance.scale * fmpq(self._random.randrange(8, 16), 8)
        grid = [fmpq(2) ** k * unit for k in (-30, -12, *range(-7, 8), 12, 30)]
        if self.theory.domain(symbol) == REAL:
            grid = [*(-value for value in grid[::-1]), fmpq(0), *grid]
        try:
            first = self._random.randrange(len(grid))
            root = solve(at, [*grid[first:], *grid[::-1]])
            plain = rational(fraction(arb(root)).limit_denominator(10**6))
            # Any wide ball holds some fraction.
            value = plain if arb(root).contains(arb(plain)) and error(root) * plain.q**2 < 1e-6 else root
            whole = is_exact(value) and value.q == 1
            if (symbol in self.theory.counts and not whole) or (
                self.theory.domain(symbol) == UNIT and not value < 1
            ):
                raise NotEvaluated
            at(value)
        except NotEvaluated:
            instance.values, instance.lives = before
            return False
        return True


def _closure(theory: Theory, terms: Sequence[Term], symbols: set[Symbol]) -> tuple[set[Symbol], set[Any]]:
    """The symbols and the functions that these use, also through what the theory defines."""
    found: set[Any] = set()
    pending = [*symbols, *(function for term in terms for function in term.age_functions)]
    totals = {function.ends.get(S.Infinity): function for function in theory.integrals}
    while pending:
        if (one := pending.pop()) in found:
            continue
        found.add(one)
        body = theory.formulas.get(one, theory.parts.get(one, theory.integrals.get(one)))
        if body is not None:
            body = from_model(body)
            pending += [*body.symbols - {AGE, *([t] if one in theory.integrals else [])}, *body.age_functions]
        pending += filter(None, [totals.get(one) if isinstance(one, Symbol) else one.primitive])
    return {one for one in found if isinstance(one, Symbol)}, {
        one for one in found if not isinstance(one, Symbol)
    }


def _bounds(premises: Statement) -> dict[Symbol, tuple[Any, Any, list[fmpq]]]:
    """The numbers between which the premises put a symbol, and those of them that it may equal."""
    bounds: dict[Symbol, tuple[Any, Any, list[fmpq]]] = {}
    for premise in conjuncts(premises):
        if not isinstance(premise, Compare) or premise.op not in "<≤>≥":
            continue
        for side, other, above in ((premise.left, premise.right, ">≥"), (premise.right, premise.left, "<≤")):
            number = other.args[0] if other.op == "negative" else other
            if bare(side).op == "symbol" and number.op == "number":
                value = rational(number.data if number is other else -number.data)
                low, high, closed = bounds.get(bare(side).data, (None, None, []))
                ends = (value, high) if premise.op in above else (low, value)
                bounds[bare(side).data] = (*ends, [*closed, value] if premise.op in "≤≥" else closed)
    return bounds
