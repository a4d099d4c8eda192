"""A reading in SymPy, with what it needs in order to have a value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import sympy as sp
from sympy import Expr, S

from ...calculus.signs import Condition, Signs
from ...calculus.values import ByEnd, Diverges, Improper, Unresolved
from ...errors import TooLarge
from ...latex.syntax import (
    TRUE,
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
    sides_of,
)
from ...latex.terms import CALCULUS
from ...latex.translation import Translator
from ..reading import Reading
from ..theory import Theory
from .lemmas import follows

_FLIPPED = {"<": ">", "≤": "≥"}


@dataclass(frozen=True)
class Goal:
    """It claims nothing where a divisor is 0 or a condition fails. The conditions are premises too."""

    theory: Theory
    premises: Statement = TRUE
    conclusion: Statement = TRUE
    divisors: tuple[Expr, ...] = ()
    conditions: tuple[Compare, ...] = ()

    @cached_property
    def facts(self) -> set[Fact]:
        """What the claim says in words."""
        return {leaf for leaf in leaves(all_of(self.premises, self.conclusion)) if isinstance(leaf, Fact)}

    @property
    def sides(self) -> list[Expr]:
        return sides_of(self.premises, self.conclusion)


def condition_of(compare: Compare) -> Condition:
    gap = compare.left - compare.right
    return (_FLIPPED[compare.op], -gap) if compare.op in _FLIPPED else (compare.op, gap)


def is_finite_comparison(statement: Statement) -> bool:
    odd = (S.Infinity, S.NegativeInfinity, Diverges, ByEnd, Improper)
    return (
        isinstance(statement, Compare)
        and statement.op != "≈"
        and not any(side.has(*odd) for side in sides_of(statement))
    )


def signs_under(theory: Theory, premises: Statement) -> Signs:
    """What calculus may ask about: the plain comparisons among the premises, and the classes of lifetimes."""
    classes = [part for part in conjuncts(premises) if isinstance(part, Fact) and part.life]

    @cache
    def prover(conditions: tuple[Condition, ...], wanted: Condition) -> bool:
        given = all_of(*classes, *(Compare(op, expr, S.Zero) for op, expr in conditions))
        goal = Compare(wanted[0], wanted[1], S.Zero)
        try:
            return is_finite_comparison(goal) and follows(theory, given, goal)
        except (Unresolved, ZeroDivisionError, TooLarge):
            return False

    plain = (
        condition_of(part) for part in comparisons(all_of(*filter(is_finite_comparison, conjuncts(premises))))
    )
    return Signs(frozenset(theory.positive), frozenset(theory.counts), (), prover).within(*plain)


def goal_of(reading: Reading) -> Goal:
    """Each premise is worked out under those before it, the plain ones first."""
    theory = reading.theory
    needs: list[Condition] = []
    premises: list[Statement] = []

    def translated(statement: Statement, translator: Translator) -> Statement:
        if isinstance(statement, Compare):
            return replace(statement, left=translator(statement.left), right=translator(statement.right))
        if isinstance(statement, Fact):
            return TRUE if statement.name == "differentiable" else statement
        if isinstance(statement, Every):
            return _every(statement, translator, translated)
        if statement.op == "implies":
            first = translated(statement.parts[0], translator)
            known = (
                condition_of(part)
                for part in conjuncts(first)
                if isinstance(part, Compare) and is_finite_comparison(part)
            )
            inner = translator.under({}, translator.signs.within(*known))
            second = translated(statement.parts[1], inner)
            return implication(all_of(first, *(Compare(op, e, S.Zero) for op, e in inner.conditions)), second)
        if statement.op != "and":
            return Join(statement.op, tuple(translated(part, translator) for part in statement.parts))
        parts = []
        for part in statement.parts:
            count = len(translator.conditions)
            parts.append(translated(part, translator))
            needs.extend(translator.conditions[count:] if translator is current else ())
        return Join("and", tuple(parts))

    ordered = sorted(
        conjuncts(reading.premises),
        key=lambda part: any(side.ops & {*CALCULUS, "call"} for side in sides_of(part)),
    )
    for statement in (*ordered, reading.conclusion):
        current = Translator(theory, signs_under(theory, all_of(*premises)))
        premises.append(translated(all_of(statement), current))
    conclusion, plain = premises.pop(), Signs(frozenset(theory.positive), frozenset(theory.counts))
    needs = list(dict.fromkeys(needs))
    conditions = tuple(Compare(op, e, S.Zero) for op, e in needs if op != "≠" and not plain.holds(op, e))
    divisors = tuple(e for op, e in needs if op == "≠")
    return Goal(theory, all_of(*premises, *conditions), all_of(conclusion), divisors, conditions)


def _every(
    every: Every, translator: Translator, translated: Callable[[Statement, Translator], Statement]
) -> Every:
    """In a variable of its own, and only where its sides have values."""
    own = sp.Dummy(every.variable.name)
    is_age = every.variable in translator.vocabulary.positive
    inner = translator.under(
        {every.variable: own}, translator.signs.within((">", own)) if is_age else translator.signs
    )
    body = translated(every.body, inner)
    needs = dict.fromkeys([*([(">", own)] if is_age else []), *inner.conditions])
    return Every(own, implication(all_of(*(Compare(op, e, S.Zero) for op, e in needs)), body), every.loose)
