"""Judging one claim: on each example or size of graph that it names, under each reading."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from .. import limits
from ..calculus.values import Unresolved
from ..errors import InputError
from ..latex.syntax import Unreadable
from ..latex.typeset import typeset
from ..models.records import Claim, ModelFile
from ..numerics.balls import NoEnclosure
from .among import among_readings
from .budget import OutOfTime, budget
from .examples import judge_example
from .mend.corrections import find_edit
from .mend.derived import derived_formula
from .own_letters import OwnLetters
from .readings import printed_readings, readings_of
from .rounding import decide_printed
from .theory import Theory
from .trends import judge_trend
from .valuation import Valuation
from .verdict import Edit, Verdict, most_favourable

SIZES = (3, 4, 5, 6)


def guarded(seconds: float, work: Callable[[], Verdict]) -> Verdict:
    """Whatever stops one claim becomes its verdict, and the others go on."""
    try:
        with budget(seconds):
            return work()
    except Unreadable as error:
        return Verdict("unreadable", str(error), text=error.text, position=error.position)
    except (Unresolved, NoEnclosure, InputError) as error:
        return Verdict("undecided", str(error))
    except OutOfTime:
        return Verdict("undecided", f"not settled within the budget of {seconds:g} s")
    except (RecursionError, MemoryError, OverflowError):
        return Verdict("undecided", "too large to work out")


def judge_in(claim: Claim, theory: Theory, proof_only: bool = False) -> Verdict:
    return among_readings(readings_of(claim, theory), lambda reading: decide_printed(reading, proof_only))


def _readable(
    claim: Claim, theories: Sequence[Theory], proof_only: Callable[[], bool]
) -> Iterator[tuple[Verdict, Theory]]:
    """The verdict in each theory that can read the claim."""
    errors = []
    for theory in theories:
        try:
            yield judge_in(claim, theory, proof_only()), theory
        except Unreadable as error:
            errors.append(error)
        except Unresolved as error:
            yield Verdict("undecided", str(error)), theory
    if len(errors) == len(theories):
        raise max(errors, key=lambda error: error.position)


def _among_rivals(claim: Claim, theories: Sequence[Theory], proof_only: bool) -> tuple[Verdict, Theory]:
    """The first theory in which the claim holds, or else the most favourable."""
    results: list[tuple[Verdict, Theory]] = []
    for result in _readable(claim, theories, lambda: proof_only):
        if result[1].unsaid and result[0].holds:
            return Verdict("undecided", f"it holds if {result[1].unsaid}; assume that"), results[0][1]
        results += [result] * (not result[1].unsaid)
        if result[0].holds:
            break
    verdict = most_favourable([verdict for verdict, _ in results])
    theory = next(theory for other, theory in results if other is verdict)
    return verdict.noting(theory.reading), theory


def _most_generally(claim: Claim, theories: Sequence[Theory], proof_only: bool) -> tuple[Verdict, Theory]:
    """The most special theory gives the verdict; the note names the most general that proves it too."""
    verdict = None
    results = _readable(claim, theories, lambda: proof_only or verdict is not None)
    verdict, theory = next(results)
    if not verdict.holds:
        return verdict, theory
    if not proof_only:
        theory = [theory, *(general for other, general in results if other.verdict == "proved")][-1]
    return verdict.noting(theory.reading and f"for {theory.reading}"), theory


class Judge:
    """Judges the claims of one file, sharing the derivations and the optima between them."""

    def __init__(self, file: ModelFile, seconds: float = limits.CLAIM_SECONDS):
        self.file, self.seconds = file, seconds
        self.named = frozenset(line for lines in file.assumptions.values() for line in lines)
        self._theories: dict[tuple[object, ...], list[Theory]] = {}
        self._valuations: dict[tuple[str, str], Valuation] = {}
        # The theory in which each refuted claim failed, where its correction is looked for.
        self._failed_in: dict[Claim, Theory] = {}

    def theories(self, claim: Claim, n: int | None = None) -> list[Theory]:
        if claim.own_letters:
            return [OwnLetters(claim)]
        key = (claim.criterion, claim.separate_exits, claim.discount, n)
        if key not in self._theories:
            self._theories[key] = self.file.kind.theories(claim, n)
        return [variant for theory in self._theories[key] for variant in theory.variants(claim)]

    def valuation(self, name: str, criterion: str | None) -> Valuation:
        example = self.file.examples[name]
        key = (name, criterion or example.criterion)
        if key not in self._valuations:
            self._valuations[key] = self.file.kind.valuation(replace(example, criterion=key[1]))
        return self._valuations[key]

    def spelled_out(self, claim: Claim) -> Claim:
        """The claim with its named assumptions written in."""
        assume = tuple(line for text in claim.assume for line in cited(text, self.file.assumptions))
        return replace(claim, assume=assume, formula=", ".join(cited(claim.formula, self.file.assumptions)))

    def judge(self, claim: Claim, proof_only: bool = False) -> Verdict:
        verdict = guarded(self.seconds, lambda: self._judge(claim, proof_only))
        if verdict.read_as is None and verdict.verdict != "unreadable":
            return replace(verdict, read_as=guarded(1, lambda: self._as_read(claim)).read_as)
        return verdict

    def _as_read(self, claim: Claim) -> Verdict:
        """For a claim whose judging was cut short."""
        examples = claim.example + claim.over
        theory = self.valuation(examples[0], claim.criterion).theory if examples else self.theories(claim)[0]
        return Verdict("undecided", read_as=printed_readings(claim, theory)[0].read_as)

    def _judge(self, claim: Claim, proof_only: bool) -> Verdict:
        if claim.over:
            return judge_trend(claim, [self.valuation(name, claim.criterion) for name in claim.over])
        if claim.example:
            each = {
                name: judge_example(claim, self.valuation(name, claim.criterion)) for name in claim.example
            }
            if len(each) == 1:
                return each[claim.example[0]]
            notes = [f"reading {name}: {verdict.verdict}, {verdict.reason}" for name, verdict in each.items()]
            verdict = replace(
                most_favourable(list(each.values())), readings={name: v.verdict for name, v in each.items()}
            )
            if verdict.verdict == "refuted":
                verdict = replace(
                    verdict, reason="false under each reading of the data", correction=None, mend=None
                )
            return verdict.noting(*notes)
        by_size = {}
        for n in SIZES if claim.n_states else (None,):
            theories = self.theories(claim, n)
            judged = _most_generally if theories[0].generalises else _among_rivals
            by_size[n], theory = judged(claim, theories, proof_only)
            if by_size[n].verdict == "refuted":
                self._failed_in.setdefault(claim, theory)
            if proof_only and not by_size[n].holds:
                break
        order = ("refuted", "undecided", "agrees", "proved")
        verdict = min(by_size.values(), key=lambda one: order.index(one.verdict))
        if not claim.n_states:
            return verdict
        sizes = {word: [n for n, one in by_size.items() if one.verdict == word and n] for word in order}
        notes = [
            f"{word} on the complete graphs with n = {', '.join(map(str, ns))}"
            for word, ns in sizes.items()
            if ns
        ]
        return replace(verdict, n=tuple(sizes[verdict.verdict])).noting(*notes)

    def proves(self, claim: Claim) -> bool:
        try:
            return self._judge(claim, proof_only=True).verdict == "proved"
        except (InputError, Unresolved):
            return False

    def corrected(self, claim: Claim, verdict: Verdict, edit: Edit | None = None) -> Verdict:
        """A refuted verdict with its correction. Running out of time here leaves the verdict as it is."""
        if claim not in self._failed_in or verdict.mend:
            return verdict
        return with_correction(
            claim, verdict, self._failed_in[claim], self.proves, self.named, self.seconds, edit
        )


def with_correction(
    claim: Claim,
    verdict: Verdict,
    theory: Theory,
    proves: Callable[[Claim], bool],
    fixed: frozenset[str],
    seconds: float,
    edit: Edit | None = None,
) -> Verdict:
    derived = None
    with (
        suppress(
            OutOfTime, InputError, Unresolved, ZeroDivisionError, RecursionError, MemoryError, OverflowError
        ),
        budget(seconds),
    ):
        with suppress(Unresolved):
            derived = derived_formula(claim, theory)
        edit = edit or find_edit(claim, theory, proves, fixed)

    def latex(text: str | None) -> str | None:
        return text if text is None or text.isascii() else typeset(text, theory.words, theory.labels)

    return replace(
        verdict, derived=latex(derived), correction=latex(edit.corrected if edit else derived), mend=edit
    )


def cited(text: str, assumptions: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    """The lines that `Z1`, `Z1, Z3` or `Z1-Z5` stands for; any other text stands for itself."""
    names, lines = list(assumptions), []
    for part in text.split(","):
        ends = (
            [part.strip()]
            if part.strip() in assumptions
            else [end.strip() for end in re.split(r"\.\.|[-–]", part)]
        )
        if (
            len(ends) > 2
            or not all(end in assumptions for end in ends)
            or names.index(ends[0]) > names.index(ends[-1])
        ):
            return (text,)
        lines += [
            line
            for name in names[names.index(ends[0]) : names.index(ends[-1]) + 1]
            for line in assumptions[name]
        ]
    return tuple(lines)
