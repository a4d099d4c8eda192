"""What a manuscript's `symbolic:` comments ask for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..errors import InputError, located, unknown
from ..inputs.spellings import choice
from .formats.scanner import Formula
from .formats.source import Directive

MODEL_WORDS = (
    "graph",
    "kind",
    "states",
    "operating",
    "preventive",
    "lump",
    "keeps_age",
    "notation",
    "letters",
    "up",
    "start",
)
_WORDS = (
    "assume",
    "let",
    "criterion",
    "skip",
    "ignore",
    "off",
    "on",
    "strict",
    "separate_exits",
    *MODEL_WORDS,
)


@dataclass(frozen=True)
class Settings:
    assume: tuple[str, ...] = ()
    let: tuple[str, ...] = ()
    criterion: str | None = None
    silent: bool = False
    # Every equation is a claim about the model's own names.
    strict: bool = False
    separate_exits: bool = False


def settings_of(formulas: Sequence[Formula], directives: Sequence[Directive]) -> list[Settings]:
    """The settings in force at each formula. A comment counts from the start of its line."""
    silenced: set[int] = set()
    changes: list[tuple[int, Settings]] = []
    current = Settings()
    for directive in directives:
        with located(directive.place):
            current = _applied(current, directive)
        changes.append((directive.offset, current))
        if directive.word in ("skip", "ignore"):
            silenced |= _silenced(formulas, directive)
    found, current = [], Settings()
    changes.reverse()
    for k, formula in enumerate(formulas):
        while changes and changes[-1][0] <= formula.offset:
            current = changes.pop()[1]
        found.append(replace(current, silent=True) if k in silenced else current)
    return found


def _applied(current: Settings, directive: Directive) -> Settings:
    word, argument = directive.word, directive.argument.replace("$", "")
    if word not in _WORDS:
        raise unknown("instruction", word, _WORDS)
    if word in ("assume", "let", "criterion", *MODEL_WORDS) and not argument:
        raise InputError(f"'{word}' needs something after it")
    if word == "assume":
        return replace(current, assume=() if argument == "nothing" else (*current.assume, argument))
    if word == "let":
        return replace(current, let=(*current.let, argument))
    if word == "criterion":
        criterion = choice("criterion", argument, ("profit", "availability", "cost", "any"))
        return replace(current, criterion=None if criterion == "any" else criterion)
    if word in ("off", "on"):
        return replace(current, silent=word == "off")
    if word == "separate_exits":
        return replace(current, separate_exits=argument != "off")
    return replace(current, strict=argument != "off") if word == "strict" else current


def _silenced(formulas: Sequence[Formula], directive: Directive) -> set[int]:
    """The formulas on the comment's line; else the next display, or within a display the next row."""
    place = directive.place
    here = {
        k
        for k, f in enumerate(formulas)
        if f.place.file == place.file and f.place.line <= place.line <= f.last_line
    }
    if here:
        return here
    k = next((k for k, formula in enumerate(formulas) if formula.offset >= directive.offset), len(formulas))
    if (
        not directive.alone
        and k
        and formulas[k - 1].displayed
        and formulas[k - 1].last_line == place.line - 1
    ):
        return {j for j, formula in enumerate(formulas) if formula.block == formulas[k - 1].block}
    if k == len(formulas):
        return set()
    if not formulas[k].displayed or (k and formulas[k - 1].block == formulas[k].block):
        return {j for j, formula in enumerate(formulas) if formula.place == formulas[k].place}
    return {j for j, formula in enumerate(formulas) if formula.block == formulas[k].block}
