"""The verdict on one reading, from two keys: the cross-check evaluates it, and the prover argues it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from ..calculus.values import ByEnd, Improper, Unresolved
from ..errors import TooLarge
from ..latex.syntax import (
    FALSE,
    Compare,
    Statement,
    all_of,
    comparisons,
    conjuncts,
    is_identity,
    leaves,
    mapped,
    negation,
    sides_of,
)
from ..latex.terms import CALCULUS, INFINITY, bare, from_model, subterms
from .budget import OutOfTime, budget, remaining
from .crosscheck.check import CrossCheck, Hint, Witness, holds_in
from .crosscheck.evaluator import Instance
from .prove.goal import Goal, goal_of
from .prove.prover import Prover
from .prove.theorems import signed
from .reading import Reading
from .refute import hints
from .refute.counterexample import refutation, values_of
from .verdict import Verdict

DISAGREE = "the proof and the cross-check disagree"
CONTRADICTORY = "the assumptions contradict each other or the model, so nothing is proved by them"
_BEYOND_RULES = (Unresolved, ZeroDivisionError, TooLarge)
_AGREEING, _AGREEING_LIFETIMES = 12, 3
_BRISK_SECONDS = 1.0


def decide(reading: Reading, proof_only: bool = False) -> Verdict:
    """`proof_only` tries the cheap proofs and no long search; it screens corrections."""
    if any(compare.op == "≈" for compare in comparisons(all_of(reading.premises, reading.conclusion))):
        return Verdict("undecided", "an approximate equality needs a printed number on one side")
    return Decision(reading).verdict(proof_only)


class Decision:
    def __init__(self, reading: Reading):
        self.reading = reading
        self.check = CrossCheck(reading.theory, reading.premises, reading.conclusion, reading.valid)
        self.prover: Prover | None = None
        # Why the prover stopped, if it did.
        self._obstacle = "no proof and no counterexample was found"

    def _attempt(self, work: Callable[[], Any], share: float = 0.5, most: float = math.inf) -> Any:
        """A step of the symbolic route, which may fail without taking the cross-check's findings with it."""
        try:
            with budget(min(remaining() * share, most)):
                return work()
        except OutOfTime:
            remaining()
            self._obstacle = "no proof and no counterexample was found in the time budget"
        except _BEYOND_RULES as error:
            self._obstacle = str(error) or "the formula divides by zero"
        return None

    def _start(self, most: float = math.inf) -> None:
        self.prover = self._attempt(lambda: Prover(goal_of(self.reading)), most=most)

    def verdict(self, proof_only: bool) -> Verdict:
        if witness := self.check.search():
            return Verdict("undecided", "it is false") if proof_only else self._refuted(witness)
        is_brisk = self.reading.theory.of_document
        self._start(_BRISK_SECONDS if is_brisk else math.inf)
        prover = self.prover
        if proof_only:
            how = prover and self._attempt(prover.quickly)
            if prover and how:
                return self._proved(prover, how, proof_only)
            return Verdict("undecided", self._obstacle)
        for found in (
            self._briskly() if is_brisk else self._findings(prover) if prover else [self._thoroughly()]
        ):
            if isinstance(found, Witness):
                return self._refuted(found)
            if found and prover:
                return self._proved(prover, found, proof_only)
        return self._unproved()

    def _findings(self, prover: Prover) -> Iterator[str | Witness | None]:
        """Attempts at a proof and searches for a counterexample, the cheapest first."""
        goal, identity = prover.goal, self._is_identity

        def at_solvers_point() -> Witness | None:
            return self.check.follow([hints.hint_at(*prover.point)]) if prover.point else None

        yield self._attempt(prover.by_algebra)
        # An identity of a model that does not cancel is likely false, and slow in the solver.
        doubtful = identity and bool(goal.theory.parts)
        yield None if doubtful else self._attempt(prover.quickly)
        if identity and not doubtful and len(self.check.confirmed) >= 3:
            yield self._attempt(prover.by_calculus)
        yield self._follow(lambda: hints.sampled(prover)) or at_solvers_point()
        yield self._follow(lambda: hints.by_lifetime(goal, thorough=False))
        yield self._attempt(prover.quickly) if doubtful else None
        yield self._follow(lambda: hints.sampled(prover, thorough=True))
        yield self._follow(lambda: hints.by_slope_signs(goal))
        yield self._follow(lambda: hints.by_lifetime(goal, thorough=True))
        yield self._follow(lambda: hints.admitted(goal, 150), 30_000 if self._agrees() else 150_000, 0.2)
        yield self._thoroughly()
        yield self._attempt(prover.by_calculus)
        yield self._attempt(prover.patiently, 0.9)
        yield at_solvers_point()

    def _briskly(self) -> Iterator[str | Witness | None]:
        """Enough points to agree by, and a short attempt at each method."""
        prover = self.prover
        if prover:
            yield self._attempt(prover.by_algebra, most=_BRISK_SECONDS)
        yield self._attempt(lambda: self.check.until_confirmed(_AGREEING))
        for method in (prover.quickly, prover.by_calculus) if prover else ():
            yield self._attempt(method, most=_BRISK_SECONDS / 2)

    def _follow(
        self, hinted: Callable[[], Iterable[Hint]], work: int = 400_000, share: float = 0.5
    ) -> Witness | None:
        return self._attempt(lambda: self.check.follow(hinted(), work), share)

    def _thoroughly(self) -> Witness | None:
        return self._attempt(lambda: self.check.search(thorough=True))

    @property
    def _is_identity(self) -> bool:
        """An assumed equation may have roots that no search has met, unless it just sets a letter."""
        premises = [] if self.reading.theory.of_document else comparisons(self.reading.premises)
        equations = (part for part in premises if part.op == "=")
        return is_identity(self.reading.conclusion) and all(
            bare(one.left).op == "symbol" and bare(one.left).data not in one.right.symbols
            for one in equations
        )

    def _refuted(self, witness: Witness) -> Verdict:
        """The prover must fail to prove it. Its own rational point, if it has one, is the plainer witness."""
        plain = not any(side.ops & {*CALCULUS} for side in self.reading.sides)
        if self.prover is None:
            self._start(math.inf if plain else 0.5 if self.reading.theory.of_document else 2)
        prover = self.prover
        if prover and (simpler := self._follow(lambda: hints.sampled(prover))):
            witness = simpler
        elif (
            prover
            and self._is_covered(prover.goal, witness)
            and self._attempt(prover.quickly, most=0.3 if prover.goal.theory.parts else 2)
        ):
            return Verdict("undecided", DISAGREE)
        return self._refutation(witness)

    def _refutation(self, witness: Witness) -> Verdict:
        """An undefined function may have bounds that go unsaid, and may be what its equation defines."""
        theory, sides = self.reading.theory, sides_of(witness.part)
        unknown = self.check.draws.functions & set(theory.undefined) - theory.formulas.keys()
        if loose := [
            f.name
            for f in unknown
            if not (is_identity(witness.part) and all(f in side.age_functions for side in sides))
        ]:
            return Verdict("undecided", f"nothing says what the function {min(loose)} is; define it with let")
        return refutation(self.reading, witness, self.check.draws)

    @staticmethod
    def _is_covered(goal: Goal, witness: Witness) -> bool:
        """A proof speaks only of positive ages, and of values that its conditions and divisors allow."""
        needs = [*goal.conditions, *(signed("≠", divisor) for divisor in goal.divisors)]
        needs += (
            signed("≠", power.base)
            for side in goal.sides
            for power in side.atoms(sp.Pow)
            if power.exp.is_negative
        )
        plain = (
            mapped(need, from_model) for need in needs if not need.left.has(ByEnd, Improper, sp.Dummy, sp.Sum)
        )
        return not witness.instance.met_zero_age and all(
            holds_in(witness.instance, need) is not False for need in plain
        )

    def _proved(self, prover: Prover, how: str, proof_only: bool) -> Verdict:
        check, goal = self.check, prover.goal
        witness = check.each_lifetime() if takes_limits(self.reading) else None
        if not witness and len(check.confirmed) < 3 and conjuncts(self.reading.premises):
            witness = self._follow(lambda: hints.admitted(goal, 20), 30_000)
        meeting = replace(goal, conclusion=FALSE)
        if not (witness or check.confirmed):
            witness = self._follow(lambda: hints.by_lifetime(meeting, thorough=False), 10_000)
        if not (witness or check.confirmed) and (met := self._attempt(prover.is_consistent)) is not True:
            if met is False:
                return Verdict(
                    "undecided", CONTRADICTORY if conjuncts(goal.premises) else "the formula divides by zero"
                )
            witness = self._follow(lambda: hints.by_lifetime(meeting, thorough=True), 10_000)
            witness = witness or (None if check.confirmed else self._thoroughly())
            if not (witness or check.admitted):
                return Verdict(
                    "undecided", "it follows from the assumptions, but nothing was found that meets them"
                )
        if witness:
            return (
                Verdict("undecided", DISAGREE)
                if self._is_covered(goal, witness)
                else self._refutation(witness)
            )
        if not check.confirmed and takes_limits(self.reading):
            return Verdict(
                "undecided",
                "it has a proof, but the cross-check cannot evaluate its limit or improper integral",
            )
        if check.lopsided:
            return self._lopsided(check.lopsided)
        is_brief = proof_only or self.reading.theory.of_document
        return Verdict("proved", how).noting(*(() if is_brief else self._attempt(prover.provisos) or ()))

    def _lopsided(self, instance: Instance) -> Verdict:
        values, relevant = values_of(instance, self.check.draws)
        at = ", ".join(f"{name} = {values[name]}" for name in relevant)
        return Verdict(
            "undecided", f"it holds where both sides are real, but at {at} only one is; assume the signs"
        )

    def _unproved(self) -> Verdict:
        check, reading, prover = self.check, self.reading, self.prover
        if check.tied and prover:
            opposite = replace(
                prover.goal, conclusion=_opposite(prover.goal.conclusion, reading.conclusion, check.tied.part)
            )
            other = self._attempt(lambda: Prover(opposite))
            if (
                other
                and holds_in(check.tied.instance, reading.premises, ties=False)
                and self._attempt(lambda: other.quickly() or other.patiently())
            ):
                return self._refutation(check.tied)
        if not check.admitted and prover and self._attempt(prover.is_consistent) is False:
            return Verdict("undecided", CONTRADICTORY)
        if not self._agrees():
            return Verdict("undecided", self._obstacle)
        if check.lopsided:
            return self._lopsided(check.lopsided)
        count = len(check.confirmed)
        return Verdict(
            "agrees", "not proved, but it holds numerically" + (f" at {count} points" if count > 1 else "")
        )

    def _agrees(self) -> bool:
        """Numbers speak for an identity or a claim without letters. No stock of lifetimes covers a limit."""
        check, draws = self.check, self.check.draws
        if not draws.free and not draws.functions & draws.theory.stand_ins.keys():
            return (
                bool(check.confirmed)
                and not check.tied
                and all(isinstance(leaf, Compare) for leaf in leaves(self.reading.conclusion))
            )
        lives = {life.description for one in check.confirmed for life in one.lives.values()}
        at_end = any(
            term.op == "limit" and not term.args[1].symbols for term in subterms(*self.reading.sides)
        )
        if any(side.ops & {"min", "max", "abs"} for side in self.reading.sides):
            # A kink may lie beyond every point.
            return False
        if any(side.ops & {"sum", "prod"} for side in self.reading.sides) and len(check.confirmed) < len(
            check.admitted
        ):
            # Where a series could not be summed, it may diverge.
            return False
        varied = not draws.lives or (len(lives) >= _AGREEING_LIFETIMES and not at_end)
        return (
            self._is_identity and varied and len(check.confirmed) >= max(_AGREEING, len(check.admitted) / 2)
        )


def _opposite(translated: Statement, read: Statement, part: Statement) -> Statement:
    return negation(
        conjuncts(translated)[conjuncts(read).index(part)]
        if len(conjuncts(translated)) == len(conjuncts(read))
        else translated
    )


def takes_limits(reading: Reading) -> bool:
    ends = (
        arg
        for term in subterms(*reading.sides)
        if term.op in ("call", "at", "integral", "sum", "prod")
        for arg in term.args[1:]
    )
    return any(side.ops & {"limit"} for side in reading.sides) or any(
        INFINITY in subterms(end) for end in ends
    )
