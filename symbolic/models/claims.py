"""Reading the claims of a model file, and picking them by their ids."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from ..errors import InputError, unknown
from ..inputs.sections import Section
from ..inputs.spellings import choice
from .kind import Kind
from .records import VERDICTS, Claim, Example, ModelFile, Unchecked

_CLAIM = (
    *("id", "formula", "let", "assume", "symbols", "criterion", "example", "over"),
    *("n_states", "separate_exits", "where", "note", "expect", "own_letters", "discount"),
)


def example_names(table: Section, key: str, examples: Collection[str]) -> tuple[str, ...]:
    with table.at(key):
        return tuple(
            name if name in examples else choice("example", name, examples) for name in table.texts(key)
        )


def read_claims(
    top: Section, kind: Kind, examples: Mapping[str, Example]
) -> tuple[tuple[Claim, ...], dict[str, str]]:
    claims: dict[str, Claim] = {}
    expected = {}
    for table in top.sections("claims"):
        table.allow(_CLAIM)
        with table.at("criterion"):
            criterion = (
                choice("criterion", table.text("criterion"), kind.criteria) if "criterion" in table else None
            )
        claim = Claim(
            str(table.get("id", (str, int), "text in quotes")),
            table.text("formula"),
            table.texts("let"),
            table.texts("assume"),
            table.texts("symbols"),
            criterion,
            example_names(table, "example", examples),
            example_names(table, "over", examples),
            table.flag("n_states"),
            table.flag("separate_exits"),
            str(table.get("where", (str, int), "text in quotes", "")),
            table.text("note", ""),
            table.flag("own_letters"),
            table.flag("discount"),
        )
        with table.at():
            if claim.id in claims:
                raise InputError(f"the id '{claim.id}' is used twice")
            if bool(claim.example) + bool(claim.over) + claim.n_states > 1:
                raise InputError("give only one of example, over and n_states")
            if claim.own_letters and (claim.example or claim.over or claim.n_states):
                raise InputError("a claim with own_letters has no example, over or n_states")
            if len(claim.over) == 1:
                raise InputError("over needs at least two examples")
            if any(getattr(claim, key) for key in {"n_states", "separate_exits"} - {*kind.claim_keys}):
                raise InputError("n_states and separate_exits need a graph model")
            if claim.discount and "discount" not in kind.claim_keys:
                raise InputError(f"a model of {kind.summary} takes no discount")
        claims[claim.id] = claim
        if "expect" in table:
            with table.at("expect"):
                expected[claim.id] = choice("verdict", table.text("expect"), VERDICTS)
    return tuple(claims.values()), expected


def read_unchecked(table: Section) -> Unchecked:
    table.allow(("id", "reason", "where"))
    return Unchecked(table.text("id"), table.text("reason"), table.text("where", ""))


def matching(pattern: str, ids: Sequence[str]) -> list[str]:
    """`*` stands for any text, unless an id is spelt just so. No other character is special."""
    if pattern in ids:
        return [pattern]
    literal = re.sub(r"[?[]", r"[\g<0>]", pattern)
    return [identifier for identifier in ids if fnmatchcase(identifier, literal)]


def _ids(file: ModelFile) -> list[str]:
    return [item.id for item in file.claims] + [item.id for item in file.unchecked]


def _picked(file: ModelFile, pattern: str) -> Sequence[str]:
    errors = {error.id: error.claims for error in file.errata}
    return errors[pattern] if pattern in errors else matching(pattern, _ids(file))


def picked_claims(files: Sequence[ModelFile], patterns: Sequence[str]) -> list[ModelFile]:
    """The files cut down to what the ids, patterns and errors' ids pick. Each must pick in some file."""
    if not patterns:
        return list(files)
    for pattern in patterns:
        if not any(_picked(file, pattern) for file in files):
            known = [name for file in files for name in (*_ids(file), *(error.id for error in file.errata))]
            raise unknown("claim", pattern, dict.fromkeys(known))
    kept = []
    for file in files:
        if ids := {identifier for pattern in patterns for identifier in _picked(file, pattern)}:
            claims = tuple(claim for claim in file.claims if claim.id in ids)
            unchecked = tuple(item for item in file.unchecked if item.id in ids)
            kept.append(replace(file, claims=claims, unchecked=unchecked))
    return kept


def only_claims(file: ModelFile, patterns: Sequence[str]) -> ModelFile:
    return picked_claims([file], patterns)[0]
