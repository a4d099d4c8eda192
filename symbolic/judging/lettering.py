"""Claims in an author's letters are judged in ours, and their verdicts are given in theirs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..latex.notation import Notation
from ..models.records import ModelFile
from .claims import cited
from .verdict import Edit, Verdict


def relettered(file: ModelFile, change: Callable[[str], str]) -> ModelFile:
    def each(texts: tuple[str, ...]) -> tuple[str, ...]:
        # A text that only cites assumptions by their names is no formula.
        return tuple(text if cited(text, file.assumptions) != (text,) else change(text) for text in texts)

    claims = tuple(
        one
        if one.own_letters
        else replace(
            one,
            formula=each((one.formula,))[0],
            let=each(one.let),
            assume=each(one.assume),
            symbols=each(one.symbols),
        )
        for one in file.claims
    )
    return replace(
        file,
        claims=claims,
        assumptions={name: tuple(map(change, lines)) for name, lines in file.assumptions.items()},
    )


def in_their_letters(verdict: Verdict, notation: Notation) -> Verdict:
    latex, edit = notation.in_theirs, verdict.mend
    if edit:
        edit = Edit(
            latex(edit.line),
            latex(edit.corrected),
            notation.text(edit.description),
            latex(edit.before),
            latex(edit.after),
        )
    return replace(
        verdict,
        formula=latex(verdict.formula),
        read_as=verdict.read_as and latex(verdict.read_as),
        correction=verdict.correction and latex(verdict.correction),
        derived=verdict.derived and latex(verdict.derived),
        reason=notation.text(verdict.reason),
        notes=tuple(map(notation.text, verdict.notes)),
        mend=edit,
    )
