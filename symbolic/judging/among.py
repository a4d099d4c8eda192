"""One verdict from those on a claim's readings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from .reading import Reading
from .verdict import Verdict, most_favourable


def among_readings(readings: Sequence[Reading], judge: Callable[[Reading], Verdict]) -> Verdict:
    """A proof names its own reading, and a refutation needs them all."""
    verdicts: list[Verdict] = []
    for reading in readings:
        if reading.remote and any(verdict.holds for verdict in verdicts):
            continue
        verdict = judge(reading)
        if verdict.verdict == "refuted" and reading.doubt:
            verdict = Verdict("undecided", f"it is false as read, but {reading.doubt}")
        if verdict.exhibit:
            verdict = replace(verdict, exhibit=replace(verdict.exhibit, reading=reading))
        verdict = replace(verdict.noting(*reading.notes, reading.label), read_as=reading.read_as)
        if reading.remote and verdict.holds:
            reason = f"it is not shown as usually read, but holds with {reading.label}"
            verdict = Verdict("undecided", reason, read_as=readings[0].read_as)
        if verdict.holds or not reading.proof_only:
            verdicts.append(verdict)
        if verdict.verdict == "proved":
            break
    verdict = most_favourable(verdicts)
    usual = sum(not (reading.remote or reading.proof_only) for reading in readings)
    return (
        verdict.noting("false under each reading") if verdict.verdict == "refuted" and usual > 1 else verdict
    )
