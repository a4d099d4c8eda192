"""The search through concrete instances for one in which a claim is false."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import ctx
from sympy import Symbol

from ...latex.syntax import TRUE, Compare, Join, Statement, all_of, comparisons, conjuncts, negation, sides_of
from ...latex.terms import CALCULUS, Term
from ..theory import POSITIVE, UNIT, Theory
from .approach import BITS
from .draws import GENERIC, PLAIN, SMALL, WIDE, Draws
from .evaluator import Instance, Scope, TooCostly
from .lifetimes import STOCK, Life
from .numbers import NotEvaluated, Number
from .truth import Truth

# Work is counted in terms evaluated, so that a verdict does not depend on the machine.
_WORK_AN_INSTANCE = 200_000
# These of the stock have each kind of limiting rate.
_FIRST_LIFETIMES = 5
_TIE_BITS, _TIE_DIGITS = 1600, 110


class Hint(NamedTuple):
    """Where another method expects the premises to hold."""

    values: Mapping[Symbol, Number]
    life: Life | None = None


@dataclass(frozen=True)
class Witness:
    """An instance that meets every premise, with the part of the conclusion that fails in it."""

    instance: Instance
    part: Statement
    # The two sides of a comparison, or else words.
    how: tuple[Number, Number] | str


class CrossCheck:
    """`valid` is what a lifetime that the claim chooses must meet, and `work` the most for one instance."""

    def __init__(
        self,
        theory: Theory,
        premises: Statement,
        conclusion: Statement,
        valid: Statement = TRUE,
        example: Instance | None = None,
        work: int = _WORK_AN_INSTANCE,
    ):
        self._work = work
        self.premises, self.conclusion, self._valid = premises, conclusion, valid
        self.draws = Draws(theory, all_of(premises, valid), conclusion, example)
        self._is_costly = any(side.ops & {*CALCULUS} for side in sides_of(premises, conclusion)) or bool(
            theory.formulas
        )
        self._equations = [
            part for part in conjuncts(premises) if isinstance(part, Compare) and part.op == "="
        ]
        inner = (part for part in conjuncts(conclusion) if not (isinstance(part, Compare) and part.op == "="))
        self._edges = [leaf for part in inner for leaf in comparisons(part) if leaf.op in "=≠"]
        # An age may be 0 only where the claim says so.
        self._closed = any(
            c.op in "≤≥" and {c.left.op, c.right.op} <= {"symbol", "number"} for c in comparisons(premises)
        )
        self._has_limit = any("limit" in side.ops for side in sides_of(conclusion))
        self._spent = self._turn = 0
        # The instances that met the premises, and those of them in which the claim was found true.
        self.admitted: list[Instance] = []
        self.confirmed: list[Instance] = []
        # An instance in which the claim fails if sides that agree in all digits are equal.
        self.tied: Witness | None = None
        # An instance in which an equation has a real value on one side only.
        self.lopsided: Instance | None = None

    @property
    def has_been_costly(self) -> bool:
        return self._spent >= self._work

    def search(self, thorough: bool = False) -> Witness | None:
        """A first look; `thorough` goes on, over more scales, until the work is spent."""
        draws = self.draws
        varied = len(STOCK) if draws.lives and not draws.is_example else 6
        if not draws.free and not draws.functions & draws.theory.stand_ins.keys():
            return None if self._turn else self._until(1, [SMALL])
        if thorough:
            return self._until(900_000 if self._is_costly else 250_000, [WIDE, GENERIC, PLAIN] * 200)
        tiers = [SMALL, *[PLAIN] * (varied - 1), *[GENERIC, WIDE] * (varied // 2)]
        witness = self._until(5_000, tiers)
        return witness or self._until(15_000 - self._spent, tiers[self._turn : _FIRST_LIFETIMES])

    def each_lifetime(self) -> Witness | None:
        """The rest of the stock, which a claim about a limit must meet."""
        count = len(STOCK) if self.draws.lives and not self.draws.is_example else 6
        return self._until(
            40_000 - self._spent if self.confirmed else 100_000, [PLAIN] * (count - self._turn)
        )

    def until_confirmed(self, count: int) -> Witness | None:
        """More instances, until the claim has been found true in so many."""
        end = self._spent + _WORK_AN_INSTANCE
        for tier in [GENERIC, PLAIN] * count if self.draws.free or self.draws.functions else ():
            if len(self.confirmed) >= count or self._spent > end:
                break
            if witness := self._until(end - self._spent, [tier]):
                return witness
        return None

    def at(self, hint: Hint) -> tuple[Instance, bool | None] | None:
        """An instance near the hint that meets the premises, if one is found, and whether the claim holds."""
        admitted, confirmed = len(self.admitted), len(self.confirmed)
        for attempt in range(6 if conjuncts(self.premises) else 1):
            self._turn += 1
            instance = self.draws.instance(GENERIC, self._turn, hint.values if attempt < 2 else {}, hint.life)
            witness = self._try(instance, hinted=True)
            if len(self.admitted) > admitted:
                return instance, False if witness else len(self.confirmed) > confirmed or None
            if instance.work < 0 or self._spent > 4 * self._work:
                break
        return None

    def _until(self, work: int, tiers: Sequence[int]) -> Witness | None:
        end = self._spent + work
        for tier in tiers:
            if self._spent > end:
                break
            count = len(self.admitted)
            for _ in range(8):
                if witness := self._try(self.draws.instance(tier, self._turn)):
                    return witness
                if len(self.admitted) > count or self._spent > end:
                    break
            self._turn += 1
        return None

    def follow(self, hints: Iterable[Hint], work: int = 400_000) -> Witness | None:
        end = self._spent + work
        for hint in hints:
            self._turn += 1
            tier = (SMALL, PLAIN, WIDE)[self._turn % 3]
            if witness := self._try(
                self.draws.instance(tier, self._turn, hint.values, hint.life), hinted=True
            ):
                return witness
            if self._spent > end:
                break
        return None

    def _try(self, instance: Instance, hinted: bool = False) -> Witness | None:
        instance.work = self._work
        try:
            with ctx.workprec(BITS):
                # An equation inside an equivalence holds at no drawn point, so half are moved to meet it.
                edge = (
                    self._edges[self._turn // 2 % len(self._edges) :][:1]
                    if self._edges and self._turn % 2 and not hinted
                    else []
                )
                return self._judged(instance, self.draws.meet(instance, self._equations + edge))
        except TooCostly:
            return None
        finally:
            self._spent += self._work - instance.work + 10

    def _judged(self, instance: Instance, solved: Sequence[Statement]) -> Witness | None:
        scope, lenient, strict = Scope(instance), Truth(True, solved), Truth(False, solved)
        if not lenient(all_of(self.premises, self._valid), scope) or not self._in_domain(instance):
            return None
        lenient.lopsided = False
        holds = lenient(self.conclusion, scope)
        # With F(t) next to 1, the limit of its powers shows only beyond every sample.
        if (instance.met_zero_age and not self._closed) or (instance.met_far_age and self._has_limit):
            return None
        self.admitted.append(instance)
        self.lopsided = self.lopsided or (instance if lenient.lopsided else None)
        if holds is not False:
            self.confirmed += [instance] if holds else []
            return None
        breaks = all_of(self.premises, negation(self.conclusion))
        if strict(breaks, scope):
            return self._witness(strict, scope)
        instance.watches_size = True
        with ctx.workprec(_TIE_BITS):
            exacting, again = Truth(True, solved, _TIE_DIGITS), Scope(instance)
            if exacting(breaks, again) and not instance.met_extremes:
                return self._witness(exacting, again)
        self.tied = self.tied or self._witness(lenient, scope)
        return None

    def _in_domain(self, instance: Instance) -> bool:
        theory, values = instance.theory, instance.values
        positive = (s for s in self.draws.free if theory.domain(s) in (POSITIVE, UNIT))
        instance.met_zero_age |= any(values[s] == 0 for s in self.draws.free if s in theory.ages)
        return all(values[s] > 0 or (values[s] == 0 and s in theory.ages) for s in positive)

    def _witness(self, truth: Truth, scope: Scope) -> Witness:
        part = next(part for part in conjuncts(self.conclusion) if truth(part, scope) is False)
        how = truth.failures.get(part, "it fails at the counterexample")
        if isinstance(part, Join) and part.op == "iff":
            holding, other = ("left", "right") if truth(part.parts[0], scope) else ("right", "left")
            how = f"the {holding} side holds and the {other} side does not"
        return Witness(scope.instance, part, how)


def value_in(
    instance: Instance, term: Term, scope: Scope | None = None, work: int = _WORK_AN_INSTANCE
) -> Number | None:
    instance.work = work
    try:
        with ctx.workprec(BITS):
            return (scope or Scope(instance))(term)
    except (NotEvaluated, TooCostly):
        return None


def holds_in(instance: Instance, statement: Statement, ties: bool = True) -> bool | None:
    instance.work = _WORK_AN_INSTANCE
    try:
        with ctx.workprec(BITS):
            return Truth(ties)(statement, Scope(instance))
    except TooCostly:
        return None
