"""Judging all claims of a file, and following each misprint into the claims that inherit it."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import NamedTuple

from .. import limits
from ..errors import InputError
from ..latex.reader import definition_head, tokens_of
from ..models.records import VERDICTS, Claim, ModelFile
from .claims import Judge
from .isolated import IsolatedJudge, despite
from .lettering import in_their_letters, to_our_letters, to_their_letters
from .mend.edits import with_line
from .pool import cores
from .stopped import Stopped
from .theory import Theory
from .verdict import Edit, Verdict

# Told the id of each claim as its judging begins.
Progress = Callable[[str], object]


@dataclass(frozen=True)
class Ledger:
    """The verdicts on one file's claims, in the file's order."""

    file: ModelFile
    verdicts: tuple[Verdict, ...]

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(verdict.verdict for verdict in self.verdicts)
        return {word: found[word] for word in VERDICTS}

    def is_expected(self, verdict: Verdict) -> bool:
        expected = self.file.expected.get(verdict.id)
        return verdict.holds if expected is None else verdict.verdict == expected

    @property
    def ok(self) -> bool:
        return all(map(self.is_expected, self.verdicts))


def verify(
    file: ModelFile, seconds: float = limits.CLAIM_SECONDS, progress: Progress | None = None
) -> Ledger:
    return _ledger(judge_of(file, seconds), progress)


def verify_all(files: Sequence[ModelFile], seconds: float, progress: Progress | None = None) -> list[Ledger]:
    """Several files at once, each from a thread of its own, which also calls `progress`."""
    if len(files) < 2:
        return [verify(file, seconds, progress) for file in files]
    cancelled = threading.Event()
    with ThreadPoolExecutor(cores()) as threads:
        try:
            ledgers = {
                file: threads.submit(_ledger, judge_of(file, seconds, cancelled), progress)
                for file in sorted(files, key=_effort, reverse=True)
            }
            # On Windows, Ctrl-C does not end a wait without a time limit.
            while wait(ledgers.values(), timeout=0.2).not_done:
                pass
            return [ledgers[file].result() for file in files]
        finally:
            cancelled.set()


def judge_of(file: ModelFile, seconds: float, cancelled: threading.Event | None = None) -> IsolatedJudge:
    """With the claims in our letters."""
    return IsolatedJudge(to_our_letters(file), seconds, cancelled)


def _effort(file: ModelFile) -> int:
    """A guess, so that the longest file does not start last."""
    return sum(10 if claim.n_states else 1 for claim in file.claims)


def _ledger(judge: IsolatedJudge, progress: Progress | None) -> Ledger:
    verdicts = []
    refuted: list[tuple[Claim, Verdict]] = []
    for given in judge.file.claims:
        if progress:
            progress(given.id)
        claim = judge.spelled_out(given)
        verdict = replace(judge.judge(claim), id=claim.id, formula=claim.formula, where=claim.where)
        if verdict.verdict == "refuted" and not (claim.example or claim.over):
            verdict = _explained(judge, claim, verdict, refuted)
            refuted.append((claim, verdict))
        verdicts.append(verdict)
    if not (notation := judge.file.kind.notation):
        return Ledger(judge.file, tuple(verdicts))
    pairs = zip(judge.file.claims, verdicts, strict=True)
    shown = (one if claim.own_letters else in_their_letters(one, notation) for claim, one in pairs)
    return Ledger(to_their_letters(judge.file, notation), tuple(shown))


def _explained(
    judge: IsolatedJudge, claim: Claim, verdict: Verdict, earlier: Sequence[tuple[Claim, Verdict]]
) -> Verdict:
    misprints = [(source, other.mend) for source, other in earlier if other.mend]
    try:
        mended, edits, causes, used = judge.run(_traces, claim, misprints)
    except Stopped as stop:
        return judge.corrected(claim, despite(verdict, stop))
    if causes:
        listed = " and ".join(causes)
        if judge.judge(mended).verdict == "proved":
            verdict = replace(verdict, follows_from=causes).noting(
                f"fails only because it repeats the misprint of {listed}; proved once that is corrected"
            )
            return judge.corrected(claim, verdict, edits[0])
        verdict = verdict.noting(f"repeats the misprint of {listed}, but correcting that does not prove it")
    for source in used:
        if judge.judge(replace(claim, let=(source.formula, *claim.let))).verdict == "proved":
            verdict = replace(verdict, follows_from=(source.id,)).noting(
                f"follows correctly from {source.id} as printed, and so inherits its misprint"
            )
            break
    return judge.corrected(claim, verdict)


class _Traces(NamedTuple):
    """What a claim has of earlier misprints."""

    # The claim with those that it repeats corrected, the edits that do so, and the ids of their claims.
    mended: Claim
    edits: list[Edit]
    causes: tuple[str, ...]
    # The misprinted claims that give a formula for one of its names.
    used: list[Claim]


def _traces(judge: Judge, claim: Claim, misprints: Sequence[tuple[Claim, Edit]]) -> _Traces:
    theory = judge.theories(claim, 3 if claim.n_states else None)[0]
    mended, edits, causes = claim, [], []
    for source, edit in misprints:
        if edit.before:
            for line in (*mended.let, *mended.assume):
                if (new := repeated(line, edit, theory)) is not None:
                    mended = with_line(mended, line, new)
                    edits.append(replace(edit, line=line, corrected=new))
                    causes.append(source.id)
    used = [source for source, _ in misprints if _uses(claim, source, theory)]
    return _Traces(mended, edits, tuple(dict.fromkeys(causes)), used)


def _uses(claim: Claim, source: Claim, theory: Theory) -> bool:
    """Whether `source` gives a formula for a name that `claim` uses, in the same setting."""
    try:
        name = definition_head(source.formula, theory)[0].name
        used = any(token.name == name for token in tokens_of(claim.formula, theory))
    except InputError:
        return False
    return (
        used and not source.let and (source.criterion, source.n_states) == (claim.criterion, claim.n_states)
    )


def repeated(line: str, edit: Edit, theory: Theory) -> str | None:
    """`line` with the edit made, if one of its sides is the misprinted one, however it is spelt."""
    try:
        tokens, wanted = (
            tokens_of(line, theory),
            [token.key for token in tokens_of(edit.before, theory)],
        )
    except InputError:
        return None
    bounds = ("REL", "LOGIC", "COMMA", "AND")
    for start in range(len(tokens) - len(wanted) + 1):
        end = start + len(wanted)
        whole = (not start or tokens[start - 1].kind in bounds) and (
            end == len(tokens) or tokens[end].kind in bounds
        )
        if whole and len(wanted) > 2 and [token.key for token in tokens[start:end]] == wanted:
            return line[: tokens[start].start] + edit.after + line[tokens[end - 1].end :]
    return None
