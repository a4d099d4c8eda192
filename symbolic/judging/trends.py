"""A quantity that rises or falls along several examples."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from flint import arb, ctx
from sympy import S

from ..calculus.values import Unresolved
from ..latex.explicit import explicit
from ..latex.syntax import TRUE, Compare, conjuncts
from ..latex.translation import Translator
from ..models.records import Claim
from .crosscheck.check import CrossCheck, value_in
from .crosscheck.draws import SMALL
from .crosscheck.numbers import is_infinite
from .decide import DISAGREE
from .examples import compared, described
from .readings import printed_readings
from .valuation import Valuation
from .verdict import Edit, Verdict

_TREND = re.compile(r"(.*?)[\s~]*(?:\\text\{\s*)?\b(rises|increases|falls|decreases)\s*\}?\s*\.?", re.DOTALL)


def judge_trend(claim: Claim, valuations: Sequence[Valuation]) -> Verdict:
    """A formula such as `x^* rises`, along the examples in order."""
    found = trend_parts(claim.formula)
    if found is None:
        return Verdict(
            "unreadable",
            "a trend ends in 'rises' or 'falls'",
            text=claim.formula,
            position=len(claim.formula),
        )
    quantity, word = found
    op = "<" if word in ("rises", "increases") else ">"
    values, checked = [], []
    with ctx.workprec(valuations[0].bits):
        for valuation in valuations:
            reading, *others = printed_readings(replace(claim, formula=f"{quantity} = 0"), valuation.theory)
            (compare,) = conjuncts(reading.conclusion)[:1]
            if others or not isinstance(compare, Compare) or len(conjuncts(reading.conclusion)) > 1:
                raise Unresolved("a trend needs one unambiguous quantity")
            values.append(valuation.value(Translator(reading.theory, valuation.signs)(compare.left)))
            read_as = rf"{explicit(compare.left)} \text{{ {word}}}"
            check = CrossCheck(reading.theory, TRUE, compare, example=valuation.instance(reading.theory))
            checked.append(value_in(check.draws.instance(SMALL, 0), compare.left))
        steps = [compared(op, a, b) for a, b in pairwise(values)]
        seconds = [
            None if None in pair else compared(op, *(S(v) if is_infinite(v) else arb(v) for v in pair))
            for pair in pairwise(checked)
        ]
    if any({one, other} == {True, False} for one, other in zip(steps, seconds, strict=True)):
        return Verdict("undecided", DISAGREE)
    steps = [
        None if one is False and other is None else one for one, other in zip(steps, seconds, strict=True)
    ]
    return replace(_verdict(claim, word, valuations, values, steps), read_as=read_as)


def _verdict(
    claim: Claim,
    word: str,
    valuations: Sequence[Valuation],
    values: Sequence[Any],
    steps: Sequence[bool | None],
) -> Verdict:
    op = "<" if word in ("rises", "increases") else ">"
    reason = "the values are " + ", ".join(map(described, values))
    if False in steps:
        if not all(valuation.rigorous for valuation in valuations):
            return Verdict("undecided", f"{reason}, but they have no rigorous enclosure")
        listed = {
            valuation.example.name: described(value)
            for valuation, value in zip(valuations, values, strict=True)
        }
        opposite = claim.formula.replace(word, "falls" if op == "<" else "rises")
        reversed_ = all(compared(op, b, a) for a, b in pairwise(values))
        edit = Edit(claim.formula, opposite, "the trend runs the other way") if reversed_ else None
        return Verdict(
            "refuted", reason, counterexample=listed, correction=edit.corrected if edit else None, mend=edit
        )
    return (
        Verdict("undecided", f"too close to call: {reason}") if None in steps else Verdict("agrees", reason)
    )


def trend_parts(formula: str) -> tuple[str, str] | None:
    """The quantity and the word of a trend."""
    found = _TREND.fullmatch(formula.strip())
    return (found[1], found[2]) if found else None
