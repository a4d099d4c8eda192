"""What holds at every age, as a fact with lemmas: its instances, and an age at which it fails if false."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol

from ...calculus.normal import canonical
from ...latex.syntax import (
    Compare,
    Every,
    Fact,
    Join,
    Statement,
    all_of,
    comparisons,
    conjuncts,
    implication,
    leaves,
    mapped,
    rewritten,
    sides_of,
)
from ...lifetimes.ageing import AgeFunction
from ..theory import Theory
from .domain import symbols_of
from .goal import Goal
from .lemmas import follows
from .lifetime_lemmas import rate_bound_lemmas
from .theorems import signed

_WEAKER = {"<": "≤", ">": "≥"}
_MOST_INSTANCES = 40


def without_quantifiers(goal: Goal) -> tuple[Goal, list[Statement], set[Fact]]:
    """The goal, the lemmas, and the classes of lifetimes that they speak of."""
    conclusion: Statement = all_of(*map(_opened, conjuncts(goal.conclusion)))
    found = {
        leaf: Fact(f"every {k}")
        for k, leaf in enumerate(leaves(all_of(goal.premises, conclusion)))
        if isinstance(leaf, Every)
    }
    premises, conclusion = (
        rewritten(s, lambda leaf: found.get(leaf, leaf)) for s in (goal.premises, conclusion)
    )
    plain = replace(goal, premises=premises, conclusion=conclusion)
    if not found:
        return plain, [], set()
    assumed = set(conjuncts(goal.premises))
    lemmas: list[Statement] = [
        implication(_opened(every), fact) for every, fact in found.items() if every not in assumed
    ]
    sides = sides_of(plain.premises, plain.conclusion, *lemmas)
    ages = list(
        sp.ordered(
            {
                call.args[0]
                for side in sides
                for call in side.atoms(AgeFunction)
                if call.args[0].free_symbols <= side.free_symbols
            }
        )
    )
    letters = list(sp.ordered(symbols_of(plain.conclusion) - {*goal.theory.parameters(), *goal.theory.parts}))
    classes = set()
    for every, fact in found.items():
        variables, body = _variables(every), _opened(every, every.loose)
        points = dict.fromkeys(ages + letters)
        for values in itertools.islice(itertools.product(points, repeat=len(variables)), _MOST_INSTANCES):
            given = dict(zip(variables, values, strict=True))
            lemmas.append(implication(fact, mapped(body, lambda side, given=given: side.xreplace(given))))  # type: ignore[misc]
        if len(variables) == 1:
            for lemma in _recognised(goal.theory, every, ages):
                lemmas.append(implication(fact, lemma))
                classes |= {lemma} if isinstance(lemma, Fact) else set()
    return plain, lemmas, classes


def _variables(statement: Statement) -> list[Symbol]:
    if isinstance(statement, Every):
        return [statement.variable, *_variables(statement.body)]
    return (
        [variable for part in statement.parts for variable in _variables(part)]
        if isinstance(statement, Join)
        else []
    )


def _opened(statement: Statement, weaken: bool = False) -> Statement:
    """At one unnamed value of each variable."""
    if isinstance(statement, Every):
        return _opened(statement.body, weaken)
    if isinstance(statement, Join) and statement.op == "implies":
        return implication(statement.parts[0], _opened(statement.parts[1], weaken))
    if isinstance(statement, Join) and statement.op == "and":
        return all_of(*(_opened(part, weaken) for part in statement.parts))
    return (
        replace(statement, op=_WEAKER.get(statement.op, statement.op))
        if weaken and isinstance(statement, Compare)
        else statement
    )


def _recognised(theory: Theory, every: Every, ages: Sequence[Expr]) -> Iterator[Statement]:
    """The classes and the bounds on the rate that it amounts to."""
    age, body = every.variable, _opened(every, every.loose)
    given = all_of(signed(">", age), body)
    for life in {call.family for side in sides_of(body) for call in side.atoms(AgeFunction)} - {None}:
        slope = life.rate(age).fdiff()
        tests = {
            "IFR": (">", slope),
            "DFR": ("<", slope),
            "rising": ("≥", slope),
            "falling": ("≤", slope),
            "MTFR": ("≥", life.H(age)),
        }
        yield from (
            Fact(name, life) for name, test in tests.items() if follows(theory, given, signed(*test), 0.2)
        )
        if follows(theory, given, signed("=", slope), 0.2):
            yield from rate_bound_lemmas(life, "=", 1 / life.mean, ages)
        for compare in comparisons(body):
            rate = sp.Dummy()
            gap = canonical(compare.left - compare.right).xreplace({life.rate(age): rate})
            if gap.has(rate) and not gap.diff(rate).has(rate):
                bound = sp.cancel(-gap.xreplace({rate: S.Zero}) / gap.diff(rate))
                for op in () if bound.has(age) else "><≥≤":
                    if follows(theory, given, Compare(op, life.rate(age), bound), 0.2):
                        yield from rate_bound_lemmas(life, op, bound, ages)
