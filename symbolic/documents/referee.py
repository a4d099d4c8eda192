"""The audit's questions to the judging, each asked once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..judging.isolated import IsolatedJudge
from ..judging.mend.slips import find_slip
from ..judging.probe import UNKNOWN, Probe, probe, reading_fault
from ..judging.stopped import Stopped
from ..judging.verdict import Edit, Verdict
from ..models.records import Claim


class Referee:
    """Reading a formula can hang, so a worker answers. Where it cannot, the answer is the safe one."""

    def __init__(self, judge: IsolatedJudge):
        self.judge = judge
        self._answers: dict[tuple[Any, ...], Any] = {}

    def ask(self, job: Callable[..., Any], *arguments: Any, otherwise: Callable[[str], Any]) -> Any:
        if (question := (job, *arguments)) not in self._answers:
            try:
                self._answers[question] = self.judge.run(job, *arguments)
            except Stopped as stop:
                self._answers[question] = otherwise(stop.reason)
        return self._answers[question]

    def probe(self, claim: Claim, thorough: bool = False) -> Probe:
        return self.ask(probe, claim, thorough, otherwise=lambda reason: Probe(UNKNOWN, reason))

    def fault(self, claim: Claim) -> str:
        """Why it cannot be read, if it cannot."""
        return self.ask(reading_fault, claim, otherwise=lambda reason: reason)

    def slip(
        self, claim: Claim, line: str, places: Sequence[int], spare: Sequence[str] = (), is_step: bool = False
    ) -> Edit | None:
        return self.ask(
            find_slip, claim, line, tuple(places), tuple(spare), is_step, otherwise=lambda reason: None
        )

    def verdict(self, claim: Claim) -> Verdict:
        if (claim,) not in self._answers:
            self._answers[claim,] = self.judge.judge(claim)
        return self._answers[claim,]

    def corrected(self, claim: Claim) -> Verdict:
        if (claim, "corrected") not in self._answers:
            self._answers[claim, "corrected"] = self.judge.corrected(claim, self.verdict(claim))
        return self._answers[claim, "corrected"]

    def refutation(self, claim: Claim, edit: Edit | None) -> Verdict:
        verdict = self.verdict(claim)
        return replace(verdict, mend=edit, correction=edit.corrected) if edit else verdict
