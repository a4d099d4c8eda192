"""The audit part of a report: each printed formula with its verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..judging.claims import cited
from ..judging.ledger import Ledger
from ..judging.trends import trend_parts
from ..judging.verdict import Verdict
from ..latex.breaking import broken
from ..latex.grammar import parse
from ..latex.lexer import tokenize
from ..latex.syntax import Unreadable
from ..latex.typeset import as_text, typeset
from ..models.records import Claim, ModelFile
from .document import Block, Equation, Heading, Inline, Math, Paragraph, Strong, Table, Verbatim
from .wording import TRANSCRIBED, counterexample, coverage, names_of

# The widest piece of a formula in a sentence, in digits.
_INLINE = 50


def formula_block(
    text: str, file: ModelFile, claim: Claim, readable: bool, unlike: str | None = None
) -> Block:
    """Typeset from its tokens. Only a formula that was read is sure to be well formed; others stay text."""
    names = names_of(file, claim)
    trend = trend_parts(text) if claim.over else None
    try:
        if not readable:
            parse(tokenize(text, *names), text)
        return Equation(
            typeset(trend[0], *names) + rf" \text{{ {trend[1]}}}" if trend else typeset(text, *names, unlike)
        )
    except Unreadable:
        return Verbatim(text)


def _listed(lead: str, texts: Sequence[str], file: ModelFile, claim: Claim) -> Iterator[Inline]:
    """Formulas inside a sentence. Named assumptions go by their names."""
    for k, text in enumerate(texts):
        yield "; " if k else f" {lead} "
        block = formula_block(text, file, claim, False) if cited(text, file.assumptions) == (text,) else None
        if isinstance(block, Equation):
            # Pieces, because a page can break a line only between them.
            for j, piece in enumerate(broken(block.latex, _INLINE)):
                if j:
                    yield " "
                yield Math(piece)
        else:
            yield as_text(text, *names_of(file, claim)) if block else text
    if texts:
        yield "."


def _setting(file: ModelFile, claim: Claim, verdict: Verdict) -> Iterator[Inline]:
    edited = verdict.mend.line if verdict.mend else None
    if claim.criterion:
        yield f" Criterion: {claim.criterion}."
    if claim.example or claim.over:
        yield f" Example: {', '.join(claim.example + claim.over)}."
    yield from _listed("With", [t for t in claim.let if t != edited and r"\begin" not in t], file, claim)
    yield from _listed("Assuming", claim.assume, file, claim)
    yield f" {claim.note}".rstrip()


def sentence(text: str) -> str:
    """Capitalised, unless it starts with a symbol."""
    if not text:
        return ""
    first = text.partition(" ")[0]
    is_word = first.isascii() and first.isalpha() and len(first) > 1
    return f"{text[0].upper() if is_word else text[0]}{text[1:]}."


def verdict_blocks(file: ModelFile, claim: Claim, verdict: Verdict) -> Iterator[Block]:
    place = f", {verdict.where}" if verdict.where and verdict.where.replace(" ", "-") != verdict.id else ""
    said = [sentence(verdict.reason), *map(sentence, verdict.notes)]
    yield Paragraph(
        Strong(f"{verdict.id}{place}: {verdict.verdict}." if verdict.id else f"{verdict.verdict}."),
        " " + " ".join(filter(None, said)),
        *(part for part in _setting(file, claim, verdict) if part),
    )
    edit, readable = verdict.mend, verdict.verdict in ("proved", "agrees", "refuted")
    if verdict.verdict == "unreadable":
        yield Verbatim(verdict.text or verdict.formula)
        return
    yield formula_block(
        verdict.formula,
        file,
        claim,
        readable,
        edit.corrected if edit and edit.line == verdict.formula else None,
    )
    if verdict.read_as and not verdict.id:
        yield Paragraph("Read as")
        yield formula_block(verdict.read_as, file, claim, True)
    if edit:
        if edit.line not in ("", verdict.formula):
            yield Paragraph("It rests on")
            yield formula_block(edit.line, file, claim, True, edit.corrected)
        yield Paragraph(f"Correction ({edit.description}):")
        yield formula_block(edit.corrected, file, claim, True, edit.line or None)
    elif verdict.derived:
        yield Paragraph("The model gives")
        yield formula_block(verdict.derived, file, claim, False)
    if verdict.counterexample and not (claim.example or claim.over):
        yield Paragraph(f"Counterexample: {counterexample(verdict, file)}.")


def _holding(ledger: Ledger) -> Iterator[Block]:
    """Claims that hold for the same reason share a row."""
    alike: dict[tuple[str, str], list[str]] = {}
    for one in (verdict for verdict in ledger.verdicts if verdict.holds):
        how = " ".join(map(sentence, (one.reason, *one.notes)))
        place = f" ({one.where.strip('()')})" if one.where and one.where.replace(" ", "-") != one.id else ""
        alike.setdefault((one.verdict, how), []).append(one.id + place)
    if alike:
        rows = [
            ["; ".join(ids[k : k + 30]), *key] for key, ids in alike.items() for k in range(0, len(ids), 30)
        ]
        yield from (Heading(2, "What holds"), Table(["Claims", "Verdict", "How"], rows, [4, 1, 3]))


def audit_blocks(ledger: Ledger) -> Iterator[Block]:
    file = ledger.file
    yield Heading(1, "Audit")
    yield Paragraph(f"{coverage(ledger)} {TRANSCRIBED}")
    pairs = list(zip(file.claims, ledger.verdicts, strict=True))
    if file.assumptions:
        rows = [
            [name, "; ".join(as_text(line, *names_of(file, Claim("", ""))) for line in lines)]
            for name, lines in file.assumptions.items()
        ]
        yield Table(["Assumption", "States"], rows, [1, 4])
    if failing := [pair for pair in pairs if not pair[1].holds]:
        yield Heading(2, "What does not hold")
        yield Paragraph("The part that a correction changes is marked. Each corrected formula holds.")
        yield from (block for claim, verdict in failing for block in verdict_blocks(file, claim, verdict))
    yield from _holding(ledger)
    if file.unchecked:
        yield Heading(2, "What is not judged")
        yield Table(
            ["Where", "Why"], [[item.where or item.id, item.reason] for item in file.unchecked], [1, 3]
        )
