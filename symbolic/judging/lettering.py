"""Claims in an author's letters are judged in ours, and their verdicts are given in theirs."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..latex.notation import Notation
from ..models.records import Claim, ModelFile
from .claims import cited
from .verdict import Edit, Verdict


def _relettered(file: ModelFile, change_for: Callable[[Claim], Callable[[str], str]]) -> ModelFile:
    def changed(claim: Claim) -> Claim:
        change = change_for(claim)

        def each(texts: tuple[str, ...]) -> tuple[str, ...]:
            # A text that only cites assumptions by their names is no formula.
            return tuple(text if cited(text, file.assumptions) != (text,) else change(text) for text in texts)

        (formula,), let, assume, symbols = map(
            each, ((claim.formula,), claim.let, claim.assume, claim.symbols)
        )
        return replace(claim, formula=formula, let=let, assume=assume, symbols=symbols)

    shared = change_for(Claim("", ""))
    return replace(
        file,
        claims=tuple(one if one.own_letters else changed(one) for one in file.claims),
        assumptions={name: tuple(map(shared, lines)) for name, lines in file.assumptions.items()},
    )


def to_our_letters(file: ModelFile) -> ModelFile:
    notation = file.kind.notation

    def change_for(claim: Claim) -> Callable[[str], str]:
        heads = (re.split(r"[(=]", text)[0] for text in claim.let)
        texts = (claim.formula, *claim.let, *claim.assume, *claim.symbols)
        return partial(notation.in_ours, own=notation.own_names(texts, (*heads, *claim.symbols)))

    return _relettered(file, change_for) if notation else file


def to_their_letters(file: ModelFile, notation: Notation) -> ModelFile:
    return _relettered(file, lambda _: notation.in_theirs)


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
