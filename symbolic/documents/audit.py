"""From a manuscript to a verdict or a reason for each of its formulas."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .. import limits
from ..errors import InputError, located
from ..judging.isolated import IsolatedJudge
from ..judging.ledger import Ledger
from ..judging.stopped import Stopped
from ..models.records import Claim, ModelFile, Unchecked
from .blame import blame_definitions, other_meanings
from .definitions import Key, equation, own_meaning, safe_tokens, separations
from .features import reading_fault
from .findings import Audit, Finding, Skipped
from .formats.scanner import RELATION, Formula, masked, scan
from .formats.source import Directive, read_source
from .inferred import Infer, Inferred
from .letters import infer_notation
from .notation import Notation
from .settings import Settings, settings_of
from .trial import Referee
from .walk import Item, Walk

_MOST_PASSES = 8


def audit(
    path: Path,
    model: ModelFile | None,
    infer: Infer,
    encoding: str | None = None,
    seconds: float = limits.CLAIM_SECONDS,
) -> Audit:
    source = read_source(path, encoding)
    formulas = scan(source)
    settings = settings_of(formulas, source.directives)
    heard = [formula for formula, setting in zip(formulas, settings, strict=True) if not setting.silent]
    inferred = infer(heard, source.directives, str(path)) if model is None else Inferred(model.kind)
    paths = (*source.paths, *(model.paths if model else ()))
    file = ModelFile(
        inferred.kind,
        path.stem,
        f"Audit of {path.name}",
        assumptions=model.assumptions if model else {},
        paths=paths,
    )
    referee = Referee(IsolatedJudge(file, seconds), inferred.let, inferred.assume)
    notation = _notation(referee, inferred, heard, source.directives)
    settings = _checked(referee, notation, settings, source.directives)
    items = _items(referee, notation, inferred, formulas, settings)
    forced: set[int] = set()
    for _ in range(_MOST_PASSES):
        walk = Walk(referee, items, forced)
        if not (more := other_meanings(walk) - forced):
            break
        forced = forced | more
    blame_definitions(walk)
    return _collected(
        str(path), file, walk, notation, (*source.remarks, *inferred.remarks, *notation.remarks())
    )


def _notation(
    referee: Referee, inferred: Inferred, formulas: Sequence[Formula], directives: Sequence[Directive]
) -> Notation:
    notation = Notation(list(referee.vocabulary.labels), dict(inferred.letters))
    for directive in directives:
        if directive.word == "notation":
            with located(directive.place):
                notation.declare(directive.argument)
    if referee.has_states and not any(directive.word == "strict" for directive in directives):
        texts = [formula.text for formula in formulas]
        # A normaliser such as M is needed to try the formulas that use it. The first of each name serves.
        chains = [equation(text, referee.vocabulary) for text in reversed(texts)]
        plain = {
            c.key.name: c.first_link for c in chains if c.key and not (c.key.is_function or c.key.name.sub)
        }

        def holds(text: str) -> bool:
            names = [token.name for token in safe_tokens(text.partition("=")[2], referee.vocabulary)]
            unknown = [
                n
                for n in dict.fromkeys(names)
                if n in plain and not own_meaning(referee.vocabulary, Key(n, False))
            ]
            let = (*referee.let, *(notation.ours(plain[name]) for name in unknown))
            return referee.judge.judge(Claim("", text, let, referee.assume), proof_only=True).holds

        infer_notation(notation, texts, referee.vocabulary.timed_labels, holds)
    return notation


def _checked(
    referee: Referee, notation: Notation, settings: Sequence[Settings], directives: Sequence[Directive]
) -> list[Settings]:
    """The settings in the model's letters. A comment that cannot be read is bad input."""

    def lines(texts: Sequence[str]) -> tuple[str, ...]:
        return tuple(map(notation.ours, referee.judge.spelled_out(Claim("", "", assume=tuple(texts))).assume))

    let: list[str] = list(referee.let)
    for directive in directives:
        if directive.word in ("assume", "let") and directive.argument != "nothing":
            texts = lines([directive.argument.replace("$", "")])
            if directive.word == "let":
                let += texts
            claim = Claim("", "0 = 0", tuple(let), texts if directive.word == "assume" else ())
            try:
                fault = referee.judge.run(reading_fault, claim)
            except Stopped as stop:
                fault = f"this comment cannot be worked out: {stop.reason}"
            if fault:
                raise InputError(f"{directive.place}: {fault}")
    translated = {one: replace(one, assume=lines(one.assume), let=lines(one.let)) for one in set(settings)}
    return [translated[one] for one in settings]


def _items(
    referee: Referee,
    notation: Notation,
    inferred: Inferred,
    formulas: Sequence[Formula],
    settings: Sequence[Settings],
) -> list[Item]:
    items = []
    criterion_letter = "g" in notation.letters.values()
    for formula, setting in zip(formulas, settings, strict=True):
        if not RELATION.search(formula.text) and not re.search(r"[+/]|\\frac|\\int|\\sum", formula.text):
            continue  # A symbol mentioned in a sentence is no formula.
        text = notation.ours(formula.text)
        adopted = "defines the graph" if formula is inferred.origin else ""
        if criterion_letter and text != formula.text and re.match(r"g\s*\(\s*[xt]\s*\)\s*=", text):
            adopted, criterion_letter = "defines the criterion", False
        pieces = None if setting.silent or setting.strict else _separated(referee, text, setting)
        if pieces is None:
            items.append(Item(formula, text, setting, adopted))
        else:
            items += [
                Item(
                    replace(formula, text=notation.theirs(piece), lead="" if k else formula.lead),
                    piece,
                    setting,
                )
                for k, piece in enumerate(pieces)
            ]
    return items


def _separated(referee: Referee, text: str, settings: Settings) -> list[str] | None:
    """Equations that extraction from a PDF has run together."""
    if masked(text).count("=") < 2:
        return None
    for pieces, parallel in separations(equation(text, referee.vocabulary), referee.vocabulary):
        if referee.verdict(referee.claim(text, [], settings)).holds:
            return None
        if parallel or all(referee.verdict(referee.claim(piece, [], settings)).holds for piece in pieces):
            return pieces
    return None


def _collected(
    document: str, file: ModelFile, walk: Walk, notation: Notation, remarks: tuple[str, ...]
) -> Audit:
    findings, skipped, claims, verdicts = [], [], [], []
    seen: Counter[int] = Counter()
    for index, item in enumerate(walk.items):
        outcome, place = walk.outcomes[index], item.formula.place
        if isinstance(outcome, str):
            skipped.append(Skipped(place.file, place.line, item.formula.text, outcome))
            continue
        seen[place.line] += 1
        identifier = f"line-{place.line}" + (f"-{seen[place.line]}" if seen[place.line] > 1 else "")
        where = (
            f"line {place.line}" if place.file == document else f"{Path(place.file).name}, line {place.line}"
        )
        claims.append(claim := replace(outcome[0], id=identifier, where=where))
        verdicts.append(verdict := replace(outcome[1], id=identifier, formula=claim.formula, where=where))
        correction, derived, read_as = (
            text and notation.theirs(text) for text in (verdict.correction, verdict.derived, verdict.read_as)
        )
        criterion = claim.criterion or file.kind.criteria[0]
        theirs = replace(verdict, correction=correction, derived=derived, read_as=read_as)
        findings.append(Finding(place.file, place.line, item.formula.text, criterion, theirs))
    unchecked = (
        Unchecked(f"skipped-{k}", one.reason, f"line {one.line}") for k, one in enumerate(skipped, 1)
    )
    ledger = Ledger(replace(file, claims=tuple(claims), unchecked=tuple(unchecked)), tuple(verdicts))
    return Audit(document, remarks, tuple(findings), tuple(skipped), ledger)
