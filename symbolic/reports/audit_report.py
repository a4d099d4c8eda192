"""A document's audit for its author: in the document's own letters, and by its own lines."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from ..documents.findings import Audit, Finding, Skipped
from ..latex.breaking import broken
from ..latex.typeset import as_text
from ..models.records import Claim, ModelFile
from .document import Block, Equation, Heading, Inline, Math, Paragraph, Strong, Table
from .findings import formula_block, sentence
from .summary import Fault, correction_of, fault_blocks
from .wording import TRANSCRIBED, audit_summary, counterexample, names_of, sort_of_skip, sources

_NO_CLAIM = Claim("", "")
# The widest formula in a table, in digits.
_CELL = 42


def _place(audit: Audit, entry: Finding | Skipped) -> str:
    parts = (
        Path(entry.file).name * (entry.file != audit.document),
        f"{'paragraph' if entry.near else 'line'} {entry.line}",
        f"cell {entry.cell}" * bool(entry.cell),
        entry.near,
    )
    return ", ".join(filter(None, parts))


def _fault(audit: Audit, entry: Finding | Skipped, claim: Claim) -> Iterator[Block]:
    file = audit._ledger.file
    if isinstance(entry, Finding):
        verdict = entry.verdict
        reason, notes, correction = verdict.reason, verdict.notes, verdict.correction
        at, lead = (
            counterexample(verdict, file),
            f"Correction ({verdict.edit}):" if verdict.edit else "Correction:",
        )
    else:
        reason, notes, correction, lead = entry.reason, (), entry.correction, "Perhaps:"
        at = ", ".join(f"{name} = {value}" for name, value in (entry.counterexample or {}).items())
    yield Paragraph(
        Strong(sentence(_place(audit, entry))), f" Judged {sources(entry)}." * bool(entry.from_lines)
    )
    yield formula_block(entry.formula, file, claim, False, correction)
    yield Paragraph(" ".join(map(sentence, filter(None, (reason, at and f"Counterexample: {at}", *notes)))))
    if correction:
        yield Paragraph(lead)
        yield formula_block(correction, file, claim, False, entry.formula)


def _holding(audit: Audit, finding: Finding, claim: Claim, file: ModelFile) -> list[Inline]:
    said = "; ".join(filter(None, (finding.verdict.verdict, sources(finding), *finding.verdict.notes)))
    block = formula_block(finding.formula, file, claim, False)
    # A table's cell can break text, but no formula.
    if isinstance(block, Equation) and len(broken(block.latex, _CELL)) == 1:
        return [_place(audit, finding), Math(block.latex), said]
    return [_place(audit, finding), as_text(finding.formula, *names_of(file, claim)), said]


def _errors(audit: Audit) -> list[Fault]:
    """A refuted line is inherited by those that repeat it, or that follow from it as printed."""
    file, faults = audit._ledger.file, []
    entries: list[Finding | Skipped] = sorted([*audit.claims, *audit.skipped], key=lambda entry: entry.line)

    def inherits(entry: Finding | Skipped, source: Finding) -> bool:
        said = " ".join(entry.verdict.notes) if isinstance(entry, Finding) else entry.reason
        lines = re.findall(r"(?:follows from|repeats the error on) line (\d+)", said)
        is_named = isinstance(entry, Finding) and source.verdict.id in entry.verdict.follows_from
        return entry is not source and (
            is_named or any(source.line <= int(k) <= source.end_line for k in lines)
        )

    refuted = [pair for pair in zip(audit.claims, file.claims, strict=True) if not pair[0].verdict.holds]
    for finding, claim in (pair for pair in refuted if not any(inherits(pair[0], one) for one, _ in refuted)):
        verdict = finding.verdict
        heirs = dict.fromkeys(_place(audit, entry) for entry in entries if inherits(entry, finding))
        correction = correction_of(file, claim, verdict.correction, finding.formula, verdict.edit)
        faults.append(Fault(_place(audit, finding), verdict.reason, correction, list(heirs)))
    return faults


def document_blocks(audit: Audit) -> Iterator[Block]:
    file = audit._ledger.file
    pairs = list(zip(audit.claims, file.claims, strict=True))
    if errors := _errors(audit):
        yield from fault_blocks(errors, f"{audit_summary(audit)}.")
    else:
        yield Paragraph(f"{audit_summary(audit)}. {TRANSCRIBED}")
    yield from (Paragraph(f"Inferred: {remark}.") for remark in audit.inferred)
    if faults := [pair for pair in pairs if not pair[0].verdict.holds]:
        yield Heading(1, "What is refuted")
        yield from (block for pair in faults for block in _fault(audit, *pair))
    if doubts := [skip for skip in audit.skipped if skip.doubt]:
        yield Heading(1, "What is in doubt")
        yield Paragraph("These are false as read, but may rest on something that was not read.")
        yield from (block for skip in doubts for block in _fault(audit, skip, _NO_CLAIM))
    if rows := [_holding(audit, *pair, file) for pair in pairs if pair[0].verdict.holds]:
        yield Heading(1, "What holds")
        yield Table(["Where", "Formula", "Verdict"], rows, [2, 7, 3])
    places = defaultdict(list)
    for skip in (one for one in audit.skipped if not one.doubt):
        places[sort_of_skip(skip.reason)].append(
            str(skip.line) if skip.file == audit.document else _place(audit, skip)
        )
    if places:
        yield Heading(1, "What is not judged")
        unit = "Paragraphs" if any(skip.near for skip in audit.skipped) else "Lines"
        yield Table(
            ["Why", unit], [[why, ", ".join(dict.fromkeys(at))] for why, at in places.items()], [1, 1]
        )
