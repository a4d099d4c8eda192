"""The model's own formula for what a false equation is about."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Integral, Sum

from ...calculus.values import in_general
from ...latex.reader import read_expression, tokens_of
from ...latex.syntax import Span, comparisons, conjuncts, is_identity
from ...latex.terms import CALCULUS
from ...latex.translation import Translator
from ...lifetimes.ageing import AgeFunction
from ...models.records import Claim
from ...numerics.ratio import SLOPES
from ..chosen import with_definitions
from ..crosscheck.check import CrossCheck
from ..decide import takes_limits
from ..prove.goal import Goal
from ..prove.question import Question
from ..readings import printed_readings
from ..theory import Theory
from .screening import NOT_APPLICABLE, plain_goal

# Beyond this many terms, the polynomials in the probabilities keep their names.
_MOST_TERMS = 60


def _wrong_sides(goal: Goal) -> list[Span]:
    """The first side of the chain that holds the false equation, then that equation's own sides."""
    links = comparisons(goal.conclusion)
    question = Question(goal.theory, goal.premises, goal.conclusion)
    question.is_algebraic = True
    pairs = zip(links, conjuncts(question.conclusion), strict=False)
    wrong = next(
        (link for link, plain in pairs if (question.admitted & ~question.points.where(plain)).any()), links[0]
    )
    before, first = {link.right_span: link.left_span for link in links}, wrong.left_span
    while first in before:
        first = before[first]
    return list(dict.fromkeys((first, wrong.left_span, wrong.right_span)))


def _written_out(value: Any, scope: Theory) -> Any:
    """α, β and γ stay as they are inside a longer formula."""
    value = value if value.is_Matrix else scope.parts.get(value, value)
    parts = {
        symbol: scope.parts[symbol]
        for symbol in value.free_symbols & scope.parts.keys()
        if symbol.name not in SLOPES
    }
    return value.xreplace(parts) if sum(len(part.args) for part in parts.values()) < _MOST_TERMS else value


def derived_formula(claim: Claim, theory: Theory) -> str | None:
    """The shortest side that holds a derived quantity, or else the first, set equal to the model's value."""
    goal = plain_goal(printed_readings(claim, theory)[0])
    parts, scope = conjuncts(goal.conclusion), goal.theory
    if not parts or not is_identity(goal.conclusion):
        return None
    candidates = []
    for position, (start, end) in enumerate(_wrong_sides(goal)):
        with suppress(*NOT_APPLICABLE):
            text = claim.formula[start:end]
            reading = read_expression(text, scope)[0]
            value = _written_out(in_general(Translator(scope)(reading.content)), scope)
            printed = scope.printer(latex=True)(value)
            derived = any(meaning.derived or token.name in scope.defined for token, meaning in reading.used)
            short = len(printed) < 2 * len(text)
            same = short and [t.key for t in tokens_of(printed, scope)] == [
                t.key for t in tokens_of(text, scope)
            ]
            # Without a model, only a limit, an integral or a derivative has a value to offer.
            is_solved = reading.content.ops & {*CALCULUS} and not (
                value.has(Integral, Sum) or value.is_Symbol
            )
            worked_out = not position and (is_solved or not scope.has_free_letters)
            if (derived or worked_out) and not same and not isinstance(value, AgeFunction):
                candidates.append((not derived, len(text), f"{text} = {printed}"))
    # The value of a limit is that for a positive limiting rate, which need not be the general one.
    formulas = (text for _, _, text in sorted(candidates))
    return next((text for text in formulas if not _fails(replace(claim, formula=text), theory)), None)


def _fails(claim: Claim, theory: Theory) -> bool:
    with suppress(*NOT_APPLICABLE):
        reading = with_definitions(printed_readings(claim, theory)[0])
        check = CrossCheck(reading.theory, reading.premises, reading.conclusion, reading.valid)
        return takes_limits(reading) and bool(check.search() or check.each_lifetime())
    return False
