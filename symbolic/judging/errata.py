"""The distinct errors behind a ledger's refutations."""

from __future__ import annotations

from dataclasses import replace

from ..models.records import Erratum
from .ledger import Ledger


def errata(ledger: Ledger) -> tuple[Erratum, ...]:
    """Each error with its refuted claims: those that the file states, then the others in the claims' order.

    A claim that the file puts in no error joins those of the claims that it follows from, or is its own.
    """
    stated = ledger.file.errata
    refuted: dict[Erratum, list[str]] = {error: [] for error in stated}
    causes: dict[str, list[Erratum]] = {}
    for verdict in ledger.verdicts:
        if verdict.verdict != "refuted":
            continue
        causes[verdict.id] = (
            [error for error in stated if verdict.id in error.claims]
            or [error for source in verdict.follows_from for error in causes.get(source, ())]
            or [Erratum(verdict.id, verdict.edit or verdict.reason, (verdict.id,))]
        )
        for error in dict.fromkeys(causes[verdict.id]):
            refuted.setdefault(error, []).append(verdict.id)
    return tuple(replace(error, claims=tuple(ids)) for error, ids in refuted.items() if ids)
