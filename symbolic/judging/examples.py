"""Claims about an example's numbers: in ball arithmetic through SymPy, and by the cross-check."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import arb, ctx
from sympy import S, Symbol

from ..calculus.values import Unresolved
from ..inputs.units import is_conversion, without_units
from ..latex.syntax import (
    Compare,
    Every,
    Fact,
    Leaf,
    Statement,
    all_of,
    comparisons,
    conjuncts,
    is_identity,
    leaves,
)
from ..latex.terms import Term
from ..latex.translation import Translator
from ..models.records import Claim
from ..numerics.balls import NoEnclosure, ball, fraction
from .among import among_readings
from .crosscheck.check import CrossCheck, Witness, value_in
from .crosscheck.numbers import is_infinite
from .decide import DISAGREE, decide, takes_limits
from .prove.arithmetic import RELATIONS, compare_balls, surely
from .reading import Reading
from .readings import readings_of
from .refute.counterexample import refutation
from .rounding import mended_number, printed_side, with_room
from .valuation import Valuation
from .verdict import Edit, Exhibit, Verdict


def described(value: Any) -> str:
    if isinstance(value, arb):
        return "0" if value.contains(0) else value.str(12, radius=False)
    return "infinite" if value.is_infinite else f"{float(value):.12g}"


def compared(op: str, left: Any, right: Any) -> bool | None:
    """Balls that overlap closely count as equal."""
    op = "=" if op == "≈" else op
    if any(side.is_infinite for side in (left, right) if not isinstance(side, arb)):
        left, right = (S.Zero if isinstance(side, arb) else side for side in (left, right))
    if not isinstance(left, arb) and not isinstance(right, arb):
        return bool(RELATIONS[op](left, right))
    difference = ball(left) - ball(right)
    close = difference.is_finite() and difference.rad() < 1e-7 * float(abs(ball(left)).mid()) + 1e-20
    sure = compare_balls(op, difference)
    return True if sure is None and op == "=" and close else sure


class _OnExample:
    """One reading of one claim on one example."""

    def __init__(self, reading: Reading, valuation: Valuation):
        self.reading, self.valuation = reading, valuation
        self.translate = Translator(reading.theory, valuation.signs)
        self.conclusion = with_room(reading.conclusion, whole_digits=1)
        if any(compare.op == "≈" for compare in comparisons(all_of(reading.premises, self.conclusion))):
            raise Unresolved("an approximate equality needs a printed number on one side")
        self.check = CrossCheck(
            reading.theory,
            reading.premises,
            self.conclusion,
            reading.valid,
            valuation.instance(reading.theory),
        )
        self.numerical = False

    def _value(self, term: Term) -> Any:
        if self.reading.theory.formulas or (
            term.ops & {"limit", "integral", "at"} and self.valuation.has_infinite_mean
        ):
            raise Unresolved("the rules are for a lifetime with a finite mean")
        value = self.valuation.value(self.translate(term))
        if any(
            compared(op, self.valuation.value(expr), S.Zero) is False
            for op, expr in self.translate.conditions
        ):
            raise Unresolved("with these values the formula has no value")
        return value

    def _by_algebra(self, leaf: Leaf) -> bool | None:
        """The first key."""
        try:
            if isinstance(leaf, Compare):
                sides = self._value(leaf.left), self._value(leaf.right)
                self.numerical |= any(isinstance(side, arb) for side in sides)
                return compared(leaf.op, *sides)
            self.numerical = True
            return self.valuation.fact(leaf.name) if isinstance(leaf, Fact) else None
        except (Unresolved, NoEnclosure, ZeroDivisionError):
            return None

    def _number(self, term: Term) -> Any:
        try:
            return self._value(term)
        except (Unresolved, NoEnclosure, ZeroDivisionError):
            value = (
                value_in(self.check.admitted[0], term)
                if self.check.admitted and not self.check.draws.free
                else None
            )
            return None if value is None else S(value) if is_infinite(value) else arb(value)

    def _remark(self, part: Statement, wrong: bool) -> tuple[str, Edit | None]:
        if isinstance(part, Fact):
            return self.valuation.describe(part.name), None
        if not isinstance(part, Compare):
            return "", None
        if found := printed_side(part):
            (printed, other, where), self.numerical = found, True
            if (value := self._number(other)) is None:
                return "", None
            said = f"the computed value is {described(value)}"
            # Where a sum should be 1, the fault lies in the data, so no other number is offered.
            if (
                not wrong
                or (printed.is_exact and part.op == "=")
                or (not isinstance(value, arb) and value.is_infinite)
            ):
                return said, None
            middle = fraction(value) if isinstance(value, arb) else Fraction(value.p, value.q)
            edit, remark = mended_number(self.reading.formula, printed, where, middle)
            return said + remark, edit
        left, right = self._number(part.left), self._number(part.right)
        known = left is not None and right is not None
        return (
            f"the left side is {described(left)} and the right side {described(right)}" if known else "",
            None,
        )

    def _is_in_other_unit(self, part: Statement) -> bool:
        if not (without_units(self.reading.formula)[1] and isinstance(part, Compare)):
            return False
        sides = [self._number(side) for side in (part.left, part.right)]
        return any(side is None for side in sides) or is_conversion(*map(float, sides))

    def verdict(self) -> Verdict:
        reading, check = self.reading, self.check
        of_rate = any(
            isinstance(leaf, Every) or (isinstance(leaf, Fact) and leaf.life)
            for leaf in leaves(reading.conclusion)
        )
        if of_rate and not self.valuation.spans_all_ages:
            raise Unresolved(
                "what holds at every age is not judged for a lifetime with a threshold or a bound"
            )
        witness = check.search() or check.search(thorough=True)
        if check.draws.free:
            return self._over_free_letters(witness)
        parts = conjuncts(reading.conclusion)
        met = surely(reading.premises, self._by_algebra)
        if met is False or not (met or check.admitted):
            return Verdict("undecided", "the example does not meet the claim's assumptions")
        first = [surely(part, self._by_algebra) for part in conjuncts(self.conclusion)]
        if (False in first and check.confirmed) or (witness and all(first)):
            return Verdict("undecided", DISAGREE)
        witness = witness or (check.tied if False in first else None)
        rooms = conjuncts(self.conclusion)
        wrong = [k for k, holds in enumerate(first) if holds is False] or (
            [rooms.index(witness.part)] if witness else []
        )
        remarks = [self._remark(parts[k], bool(wrong)) for k in (wrong or range(len(parts)))[:4]]
        reason = "; ".join(dict.fromkeys(said for said, _ in remarks if said))
        if witness and self._is_in_other_unit(parts[wrong[0]]):
            return Verdict("undecided", f"{reason}; it may be in another unit, and units are not converted")
        if witness:
            verdict = self.valuation.refutation(reason or "it is false of the example", reading)
            verdict = replace(verdict, exhibit=Exhibit(witness.instance))
            edit = remarks[0][1] if len(wrong) == 1 and verdict.verdict == "refuted" else None
            return replace(verdict, mend=edit, correction=edit.corrected) if edit else verdict
        if not (check.confirmed or (all(first) and not takes_limits(reading))):
            return Verdict(
                "undecided",
                f"too close to call: {reason}" if reason else "with these values it cannot be evaluated",
            )
        is_exact = all(first) and not self.numerical and rooms == parts
        return Verdict(
            "proved" if is_exact else "agrees", reason if len(parts) <= 4 else f"all {len(parts)} values hold"
        )

    def _over_free_letters(self, witness: Witness | None) -> Verdict:
        """Such as a formula in the age x: it is judged at many ages, and proved if it holds in general."""
        reading, check, valuation = self.reading, self.check, self.valuation
        if witness:
            printed = conjuncts(reading.conclusion)[conjuncts(self.conclusion).index(witness.part)]
            if isinstance(printed, Compare):
                left, right = (value_in(witness.instance, side) for side in (printed.left, printed.right))
                witness = replace(witness, part=printed, how=(left, right))
            found = refutation(reading, witness, check.draws)
            verdict = valuation.refutation(found.reason, reading)
            if verdict.verdict != "refuted":
                return verdict
            letters = {
                name: value
                for name, value in (found.counterexample or {}).items()
                if Symbol(name) in check.draws.free
            }
            counterexample = {**(verdict.counterexample or {}), **letters}
            return replace(
                verdict,
                reason=found.reason,
                counterexample=counterexample,
                relevant=("example", *letters),
                exhibit=found.exhibit,
            )
        is_regular = valuation.spans_all_ages and not valuation.has_infinite_mean
        if check.confirmed and is_regular and not valuation.example.as_printed:
            general = decide(
                replace(reading, premises=all_of(valuation.premises, reading.premises)), proof_only=True
            )
            if general.verdict == "proved":
                return general
        if is_identity(reading.conclusion, "=≈") and len(check.confirmed) >= max(12, len(check.admitted) / 2):
            return Verdict("agrees", f"it holds numerically at {len(check.confirmed)} points")
        return Verdict("undecided", "no proof and no counterexample was found")


def judge_example(claim: Claim, valuation: Valuation) -> Verdict:
    with ctx.workprec(valuation.bits):
        return among_readings(
            readings_of(claim, valuation.theory), lambda one: _OnExample(one, valuation).verdict()
        )
