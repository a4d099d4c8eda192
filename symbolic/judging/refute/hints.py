"""Where the algebra expects a claim to fail, or its premises to hold. The cross-check has the last word."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
import sympy as sp
from flint import arb, fmpq
from sympy import Expr, S

from ...calculus.values import Unresolved, in_case, limiting_rates
from ...latex.syntax import (
    FALSE,
    TRUE,
    Every,
    Fact,
    Leaf,
    Statement,
    all_of,
    any_of,
    conjuncts,
    leaves,
    mapped,
    negation,
    rewritten,
)
from ...lifetimes.ageing import Ageing, family_of
from ...numerics.ratio import SLOPES
from ..crosscheck.check import Hint
from ..crosscheck.lifetimes import STOCK, Life
from ..crosscheck.numbers import Number, is_infinite
from ..prove.arithmetic import Evaluator
from ..prove.domain import symbols_of
from ..prove.goal import Goal, is_finite_comparison
from ..prove.infinities import with_limits
from ..prove.prover import Prover, mentions_lifetime
from ..prove.question import Question
from ..prove.theorems import Extremes, signed


def hint_at(question: Question, point: Evaluator, life: Life | None = None) -> Hint:
    theory, atoms = question.domain.theory, question.domain.atoms
    symbols = {*question.everything, *theory.parameters()} - theory.parts.keys() - atoms.keys()
    return Hint({symbol: point(symbol) for symbol in symbols}, life)


def sampled(prover: Prover, thorough: bool = False) -> Iterator[Hint]:
    """Small rational values at which an algebraic claim fails."""
    for question in (case.question for case in prover.cases):
        if not question.is_algebraic:
            continue
        if point := _bred_counterexample(question) if thorough else question.sampled_counterexample():
            yield hint_at(question, point)


def _bred_counterexample(question: Question) -> Evaluator | None:
    """Under many premises, a claim may fail only on a sliver."""
    for _ in range(1 + min(len(conjuncts(question.premises)) // 3, 5)):
        question.breed(1, negation(question.conclusion))
        if point := question.sampled_counterexample():
            return point
    return None


def _on_parameters(goal: Goal) -> list[Statement]:
    return [
        part
        for part in conjuncts(goal.premises)
        if not mentions_lifetime(part) and all(map(is_finite_comparison, leaves(part)))
    ]


def by_slope_signs(goal: Goal) -> Iterator[Hint]:
    """A theorem often fails where α, β or γ has an unforeseen sign, and the lifetime is short or long."""
    if all(fact.life for fact in goal.facts):
        return
    mean = goal.theory.ratio()[0].mean
    for slope, op in itertools.product(
        sp.ordered(set(map(sp.Symbol, SLOPES)) & goal.theory.parts.keys()), "≤≥"
    ):
        question = Question(goal.theory, all_of(*_on_parameters(goal)), signed(op, slope))
        question.breed(1, negation(question.conclusion))
        if question.is_algebraic and (point := question.sampled_counterexample()):
            values = hint_at(question, point).values
            yield from (Hint({**values, mean: fmpq(10) ** k}, STOCK[0]) for k in (-3, -9, 3))


def admitted(goal: Goal, count: int) -> Iterator[Hint]:
    """Values that meet the premises on the parameters, however narrow those are."""
    if not (plain := _on_parameters(goal)):
        return
    question = Question(goal.theory, all_of(*plain), FALSE)
    question.breed(count)
    found = np.flatnonzero(question.admitted)
    for k in found[:: max(len(found) // count, 1)]:
        with suppress(ZeroDivisionError):
            yield hint_at(question, question.points.exact(k))
    if not len(found) and isinstance(point := question.prove(seconds=1), Evaluator):
        yield from [hint_at(question, point)] * count


def by_lifetime(goal: Goal, thorough: bool) -> Iterator[Hint]:
    """For a claim on classes, limiting rates or the shape of g: values that break it for each lifetime."""
    lives = {fact.life or goal.theory.ratio()[0] for fact in goal.facts}
    lives |= set(filter(None, map(family_of, symbols_of(goal.premises, goal.conclusion))))
    if len(lives) != 1 or any(
        isinstance(leaf, Every) for leaf in leaves(all_of(goal.premises, goal.conclusion))
    ):
        return
    family = lives.pop()
    questions = []
    for life in STOCK:
        if not (question := _question_for(goal, family, life)):
            continue
        questions.append((life, question))
        if thorough:
            question.breed(1, negation(question.conclusion))
        if point := question.sampled_counterexample():
            yield hint_at(question, point, life)
    for life, question in questions if thorough else ():
        if isinstance(found := question.prove(seconds=0.3), Evaluator):
            yield hint_at(question, found, life)


def _question_for(goal: Goal, family: Ageing, life: Life) -> Question | None:
    rates = dict(zip((family.rate_at_0, family.rate_at_inf), life.ends, strict=True))
    finite = {
        symbol: _rational(value) / family.mean for symbol, value in rates.items() if not is_infinite(value)
    }

    def shape(name: str) -> tuple[Statement, Statement]:
        """When g surely has the shape, and when it surely has not."""
        extremes = Extremes(goal.theory, 1 if name.endswith("maximum") else -1)
        if name.startswith("one"):
            return all_of(extremes.attained, extremes.one_turn), any_of(
                _excluded(extremes, life), _twice(extremes, life)
            )
        return extremes.attained, _excluded(extremes, life)

    def filled(leaf: Leaf) -> Statement:
        if not isinstance(leaf, Fact):
            return leaf
        return (
            (TRUE if life.classes[leaf.name] else FALSE)
            if leaf.life
            else rewritten(shape(leaf.name)[0], filled)
        )

    def pick(side: Expr) -> Expr:
        for symbol, value in rates.items():
            side = in_case(side, symbol, "infinite" if is_infinite(value) else "finite" if value else "zero")
        return side

    def specialised(statement: Statement) -> Statement:
        settled = with_limits(
            mapped(rewritten(statement, filled), pick), rates.keys() - finite.keys(), goal.theory
        )
        return mapped(settled, lambda side: side.xreplace(finite))

    if any(
        isinstance(part, Fact) and part.life and not life.classes[part.name]
        for part in conjuncts(goal.premises)
    ):
        return None
    told = [any_of(*shape(fact.name)) for fact in sorted(goal.facts, key=str) if fact.life is None]
    premises = specialised(all_of(goal.premises, *told, signed(">", family.mean)))
    divisors = [
        pick(divisor).xreplace(finite)
        for divisor in goal.divisors
        if not limiting_rates(divisor) - finite.keys()
    ]
    try:
        question = Question(goal.theory, premises, specialised(goal.conclusion), divisors)
    except (Unresolved, ZeroDivisionError):
        return None
    return question if question.is_algebraic and 0 not in divisors else None


def _rational(value: Number) -> Expr:
    return sp.Rational(int(value.p), int(value.q))


def _throughout(extremes: Extremes, op: str, corners: Iterable[tuple[Expr, Expr]]) -> Statement:
    """h has one sign on a box of values of λ ET - F and of μ λ, in which it is linear."""
    values = (
        extremes.alpha * H + extremes.beta + extremes.gamma * rate / extremes.life.mean for H, rate in corners
    )
    return all_of(*(signed(op, value) for value in values))


def _excluded(extremes: Extremes, life: Life) -> Statement:
    """Also where h keeps one sign over all values that this lifetime's λ and λ ET - F can take."""
    if is_infinite(life.peak):
        return extremes.excluded
    if life.ends[0] == life.ends[1] == life.peak:
        return TRUE
    peak = _rational(life.peak)
    box = list(itertools.product((S.Zero if life.classes["MTFR"] else S.NegativeOne, peak), (S.Zero, peak)))
    return any_of(extremes.excluded, *(_throughout(extremes, op, box) for op in "<>"))


def _twice(extremes: Extremes, life: Life) -> Statement:
    """h falls through 0 twice, as small rational boxes around the lifetime's landmarks show."""

    def bounds(value: Number) -> list[Expr]:
        return [sp.Rational(math.floor(float(value) * 1000) + k, 1000) for k in (0, 1)]

    def box(age: Number) -> Iterable[tuple[Expr, Expr]]:
        rate = life.rate(age)
        return itertools.product(
            bounds(rate * life.uptime(age) + arb(-life.cumulative(age)).expm1()), bounds(rate)
        )

    if not life.landmarks:
        return FALSE
    return all_of(
        *(_throughout(extremes, op, box(age)) for op, age in zip("><><", life.landmarks, strict=True))
    )
