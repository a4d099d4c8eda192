"""Whether an assumption speaks of one age or of all.

In a paper λ′(x) > 0 holds at every age, while g′(x) = 0 and F(x) = 1/2 pick one. Where both can be meant
there are two readings, and a claim is refuted only under the one that assumes more.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from flint import ctx
from sympy import Symbol

from ..latex.explicit import stated
from ..latex.syntax import (
    TRUE,
    Compare,
    Every,
    Join,
    Leaf,
    Statement,
    all_of,
    conjuncts,
    implication,
    rewritten,
)
from ..latex.terms import INFINITY, ZERO, Term, bare, free_symbols, minus, subterms
from ..latex.typeset import as_text
from ..lifetimes.ageing import family_of, t, x
from .chosen import choosing
from .crosscheck.approach import BITS
from .crosscheck.check import CrossCheck, holds_in
from .crosscheck.draws import SMALL, Draws
from .crosscheck.evaluator import Instance, TooCostly
from .crosscheck.lifetimes import STOCK
from .reading import Reading
from .theory import Theory

_WORK_TO_FIT = 20_000


def by_scope_of_ages(reading: Reading) -> list[Reading]:
    links = [
        part
        for part in conjuncts(reading.conclusion)
        if isinstance(part, Join) and part.op in ("iff", "implies")
    ]
    sides = [side for link in links for side in (link.parts if link.op == "iff" else link.parts[:1])]
    conditions = [*conjuncts(reading.premises), *(part for side in sides for part in conjuncts(side))]
    ages = {condition: found for condition in conditions if (found := _ages_in(condition, reading.theory))}
    if not ages:
        return [reading]
    if chosen := _by_assumed_formula(reading, ages):
        return [replace(reading, proof_only=True), *by_scope_of_ages(chosen)]
    picked = {age for condition in conditions for age in _picked(condition, ages.get(condition, ()), reading)}
    picked |= {
        age
        for side in sides
        for part in conjuncts(side)
        if part not in ages and isinstance(part, Compare)
        for age in free_symbols(part)
        if side in (s for link in links if link.op == "iff" for s in link.parts)
    }
    general = {
        condition: free
        for condition, found in ages.items()
        if (free := [age for age in found if age not in picked])
    }
    said = "; ".join(as_text(stated(condition)) for condition in general or ages)
    if not general:
        return [
            replace(reading, notes=(*reading.notes, f"{said} taken at one age")) if not links else reading
        ]
    bounds = [
        c for c in conjuncts(reading.premises) if isinstance(c, Compare) and c not in ages and c.op != "="
    ]

    def everywhere(leaf: Leaf) -> Statement:
        statement: Statement = leaf
        if guards := [bound for bound in bounds if free_symbols(bound) & set(general.get(leaf, ()))]:
            statement = implication(all_of(*guards), leaf)
        for age in general.get(leaf, ()):
            statement = Every(age, statement)
        return statement

    def linked(part: Statement) -> Statement:
        if not isinstance(part, Join) or part not in links:
            return part
        first, second = part.parts
        return Join(
            part.op,
            (rewritten(first, everywhere), rewritten(second, everywhere) if part.op == "iff" else second),
        )

    conclusion = all_of(*map(linked, conjuncts(reading.conclusion)))
    usual = {x, t, *reading.theory.usual_ages}
    wide = replace(
        reading.named(f"{said} taken at every age"),
        premises=rewritten(reading.premises, everywhere),
        conclusion=conclusion,
        remote=reading.remote or not all(set(found) <= usual for found in general.values()),
    )
    weaker = not any(link.op == "iff" for link in links) and not wide.remote
    return [
        replace(reading if links else reading.named(f"{said} is needed at that age only"), proof_only=weaker),
        wide,
    ]


def _ages_in(condition: Statement, theory: Theory) -> list[Symbol]:
    """The plain letters at which a comparison takes a function."""
    if not isinstance(condition, Compare):
        return []
    calls = [
        term for term in subterms(condition.left, condition.right) if term.op == "call" and term.age_functions
    ]
    letters = {bare(call.args[1]).data for call in calls if bare(call.args[1]).op == "symbol"}
    letters &= free_symbols(condition) - {*theory.parameters(), *theory.roots}
    return sorted((letter for letter in letters if "_" not in letter.name and not family_of(letter)), key=str)


def _by_assumed_formula(reading: Reading, ages: Mapping[Statement, list[Symbol]]) -> Reading | None:
    """λ(x) = c, taken at every age, chooses the lifetime."""
    premises = conjuncts(reading.premises)
    for premise in premises:
        if not isinstance(premise, Compare) or premise.op != "=" or len(ages.get(premise, ())) != 1:
            continue
        # λ(x) = -β/γ is a first-order condition, and after x = 1 there is only one age.
        theory, others = reading.theory, (one for one in premises if one is not premise and one not in ages)
        is_set = any(
            isinstance(one, Compare) and one.op == "=" and ages[premise][0] in free_symbols(one)
            for one in others
        )
        if is_set or free_symbols(premise) & {*theory.parts, *theory.parameters()} - theory.ages:
            continue
        for call, formula in ((premise.left, premise.right), (premise.right, premise.left)):
            if call.op == "call" and call.args[0].op == "model" and bare(call.args[1]).op == "symbol":
                rest = replace(
                    reading, premises=all_of(*(other for other in premises if other is not premise))
                )
                if chosen := choosing(rest, call.args[0].data, call.data[0], formula, ages[premise][0]):
                    return chosen.named(f"{as_text(stated(premise))} taken at every age")
    return None


def _picked(condition: Statement, ages: Sequence[Symbol], reading: Reading) -> Collection[Symbol]:
    """The letters that a condition cannot be meant for all values of."""
    if not isinstance(condition, Compare):
        return ()
    theory, symbols = reading.theory, free_symbols(condition)
    if not ages:
        return symbols if condition.op == "=" else ()
    draws = CrossCheck(theory, TRUE, condition).draws
    instances = [draws.instance(SMALL, turn) for turn in range(len(STOCK) if draws.lives else 1)]
    if condition.op == "=":
        everywhere = reduce(lambda body, age: Every(age, body), ages, condition)  # type: ignore[arg-type, return-value]
        of_model = symbols & {*theory.parts, *theory.parameters()}
        if of_model:
            return ages
        if _gives_formula(condition, ages[0]):
            return ()
        fitted = (one for plain in instances[:2] for one in _fitted(draws, plain, condition))
        return (
            ()
            if any(
                holds_in(one, condition) and holds_in(one, everywhere)
                for one in itertools.chain(instances, fitted)
            )
            else ages
        )
    # Every lifetime has the same R, F, Λ and ET at the ends, so what fails there picks its ages.
    functions = condition.left.age_functions | condition.right.age_functions
    if (
        any(f.family is None or f is f.family.rate or f.primitive for f in functions)
        or "derivative" in condition.left.ops | condition.right.ops
    ):
        return ages if len(ages) > 1 and _fails_on_diagonal(condition, ages, instances[0]) else ()
    for age, end in itertools.product(ages, (ZERO, INFINITY)):
        left, right = (Term("at", (side, end), age) for side in (condition.left, condition.right))
        weak = Compare({"<": "≤", ">": "≥"}.get(condition.op, condition.op), left, right)
        if condition.op == "≠" or all(holds_in(one, weak) is False for one in instances):
            return ages
    return ()


def _gives_formula(equation: Compare, age: Symbol) -> bool:
    """As λ(t) = 2t does."""
    return any(
        call.op == "call" and call.args[0].op == "model" and age in other.symbols and not other.age_functions
        for call, other in itertools.permutations((equation.left, equation.right))
    )


def _fitted(draws: Draws, instance: Instance, equation: Compare) -> Iterator[Instance]:
    """With one letter moved to meet the equation, as c is for f(t) = c R(t)."""
    for letter in (one for one in draws.free if one not in draws.theory.ages and not family_of(one)):
        moved = replace(instance, values=dict(instance.values), work=_WORK_TO_FIT)
        with suppress(TooCostly), ctx.workprec(BITS):
            if (
                draws.move(moved, minus(equation.left, equation.right), letter)
                and float(moved.values[letter]) > 1e-6
            ):
                yield moved


def _fails_on_diagonal(condition: Compare, ages: Sequence[Symbol], instance: Instance) -> bool:
    """λ(x) < λ(t) cannot hold where the two ages are one."""
    instance.values |= dict.fromkeys(ages, instance.values[ages[0]])
    return holds_in(instance, condition) is False and holds_in(instance, replace(condition, op="=")) is True
