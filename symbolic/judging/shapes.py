"""Words such as "is increasing" hold on the range that the claim gives, and not across a pole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from sympy import Symbol

from ..calculus.values import Unresolved
from ..latex.syntax import TRUE, Compare, Every, Fact, Join, Statement, all_of, conjuncts, implication
from ..latex.terms import ZERO, Term, applied, bare, free_symbols, subterms, whole_number
from .crosscheck.check import CrossCheck
from .reading import Reading
from .theory import REAL

_WEAK = {"<": "≤", ">": "≥"}


def by_range_of_shapes(reading: Reading) -> list[Reading]:
    """On a range, a strict slope proves the shape, and only a slope of the wrong sign refutes it."""

    unbounded: list[Every] = []

    def in_range(
        statement: Statement, given: Statement, strictly: bool, is_claimed: bool = True
    ) -> Statement:
        shape = statement.shape if isinstance(statement, Fact) else statement
        if isinstance(shape, Every) and shape.subject is not None and isinstance(shape.body, Compare):
            if is_claimed:
                _refuse_poles(reading, shape.subject, shape.variable, given)
            if not any(_bounds(part, shape.variable, reading) for part in conjuncts(given)):
                # Its usual range is tried once the variable is free.
                is_usual = reading.theory.usual_domain(shape.variable) not in (
                    REAL,
                    reading.theory.domain(shape.variable),
                )
                if strictly or not is_usual:
                    return statement
                unbounded.append(shape)
            slope = shape.body
            return slope if strictly else replace(slope, op=_WEAK.get(slope.op, slope.op))
        inner = partial(in_range, strictly=strictly, is_claimed=is_claimed)
        if isinstance(statement, Every) and not statement.label:
            return replace(statement, body=inner(statement.body, given))
        if isinstance(statement, Join) and statement.op == "and":
            return replace(statement, parts=tuple(inner(part, given) for part in statement.parts))
        if isinstance(statement, Join) and statement.op == "implies":
            first, second = statement.parts
            return implication(first, inner(second, all_of(given, first)))
        return statement

    strict, weak = (in_range(reading.conclusion, reading.premises, strictly) for strictly in (True, False))
    ranged = replace(reading, premises=in_range(reading.premises, TRUE, True, False), conclusion=strict)
    if strict == weak:
        return [ranged]
    loose = replace(ranged.named("a slope that may vanish"), conclusion=weak, remote=True)
    return [replace(ranged, proof_only=not unbounded), loose]


def _bounds(premise: Statement, variable: Symbol, reading: Reading) -> bool:
    """That an age is positive is no bound, and nor is a function's value at it."""
    if not isinstance(premise, Compare) or premise.op not in "<≤>≥":
        return False
    low, high = (premise.left, premise.right)[:: 1 if premise.op in "<≤" else -1]
    is_idle = whole_number(low) == 0 and bare(high).op == "symbol" and variable in reading.theory.positive
    return not is_idle and variable in free_symbols(premise) and not (low.age_functions or high.age_functions)


def _divisors(term: Term) -> Iterator[Term]:
    for part in subterms(term):
        if part.op == "quotient":
            yield part.args[1]
        elif part.op == "power" and (whole_number(part.args[1]) or 0) < 0:
            yield part.args[0]
        elif part.op == "function" and part.data == "tan":
            yield applied("cos", *part.args)


def _refuse_poles(reading: Reading, subject: Term, variable: Symbol, given: Statement) -> None:
    bounds = all_of(*(part for part in conjuncts(given) if isinstance(part, Compare)))
    for divisor in (one for one in _divisors(subject) if not one.age_functions and one.op != "symbol"):
        checks = (CrossCheck(reading.theory, bounds, Compare(op, divisor, ZERO)) for op in "≤≥")
        if divisor.symbols and all(check.search() for check in checks):
            raise Unresolved(f"the function may have a pole as {variable} moves; give a range without one")
