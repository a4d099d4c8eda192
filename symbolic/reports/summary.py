"""The first page of a report, for the author: each distinct error once, the most consequential first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..judging.errata import errata
from ..judging.ledger import Ledger
from ..latex.breaking import broken, width
from ..models.records import Claim, ModelFile
from .document import Block, Cell, Equation, Heading, Inline, Math, PageBreak, Paragraph, Strong, Table
from .findings import formula_block, sentence
from .wording import TRANSCRIBED, origins

# In digits: the widest piece of a formula in a cell, and the longest correction that is shown whole.
_CELL, _LONGEST = 46, 75
_MOST_HEIRS = 6


class Fault(NamedTuple):
    place: str
    statement: str
    correction: list[Inline]
    heirs: Sequence[str]


def correction_of(
    file: ModelFile, claim: Claim, corrected: str | None, printed: str | None, edit: str | None
) -> list[Inline]:
    """A short formula in full; of a long one, the edit alone."""
    block = formula_block(corrected, file, claim, False, printed) if corrected else None
    pieces = broken(block.latex, _CELL) if isinstance(block, Equation) else []
    if pieces and sum(map(width, pieces)) < _LONGEST and max(map(width, pieces)) <= _CELL:
        spaced: list[Inline] = [part for piece in pieces for part in (" ", Math(piece))]
        return spaced[1:]
    return [f"{edit}." if edit else "The right formula is given below."] if corrected else []


def fault_blocks(faults: Sequence[Fault], lead: str) -> Iterator[Block]:
    def heirs(fault: Fault) -> str:
        more = len(fault.heirs) - _MOST_HEIRS
        return "; ".join(fault.heirs[:_MOST_HEIRS]) + f"; and {more} more" * (more > 0) or "–"

    rows: list[list[Cell]] = [
        [
            fault.place,
            [
                sentence(fault.statement),
                *([" ", Strong("Correction: "), *fault.correction] if fault.correction else []),
            ],
            heirs(fault),
        ]
        for fault in sorted(faults, key=lambda fault: -len(fault.heirs))
    ]
    yield from (
        Heading(1, "Errors found"),
        Paragraph(f"{lead} Those that affect the most come first. {TRANSCRIBED}"),
    )
    yield from (Table(["Where", "What is wrong", "Also affects"], rows, [2, 8, 3]), PageBreak())


def summary_blocks(ledger: Ledger) -> Iterator[Block]:
    judged = {
        claim.id: (claim, verdict) for claim, verdict in zip(ledger.file.claims, ledger.verdicts, strict=True)
    }
    faults = []
    for error in errata(ledger):
        pairs = [judged[name] for name in error.claims]
        claim, first = next((pair for pair in pairs if not pair[1].follows_from), pairs[0])
        printed = first.mend.line if first.mend else None
        correction = correction_of(ledger.file, claim, first.correction, printed, first.edit)
        places = dict.fromkeys(verdict.where or verdict.id for _, verdict in [(claim, first), *pairs])
        place, *heirs = places
        faults.append(
            Fault(
                place, first.reason if error.statement == first.edit else error.statement, correction, heirs
            )
        )
    if faults:
        yield from fault_blocks(faults, origins(ledger.counts["refuted"], len(faults)))
