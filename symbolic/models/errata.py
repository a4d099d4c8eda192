"""Reading the errors of a model file: which claims fail for one and the same reason."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import InputError, unknown
from ..inputs.sections import Section
from .claims import matching
from .records import Erratum


def read_errata(top: Section, claims: Sequence[str], taken: Sequence[str]) -> tuple[Erratum, ...]:
    """An error's id picks claims as theirs do, so it may not be one of `taken`."""
    errata: dict[str, Erratum] = {}
    for table in top.sections("errors"):
        table.allow(("id", "statement", "affects"))
        identifier = str(table.get("id", (str, int), "text in quotes"))
        with table.at("id"):
            if identifier in errata or identifier in taken:
                raise InputError(f"the id '{identifier}' is used twice")
        statement = " ".join(table.text("statement").split())
        with table.at("statement"):
            if not statement:
                raise InputError("must say what is wrong")
        errata[identifier] = Erratum(identifier, statement, _affected(table, claims))
    return tuple(errata.values())


def _affected(table: Section, claims: Sequence[str]) -> tuple[str, ...]:
    found: list[str] = []
    with table.at("affects"):
        for pattern in table.texts("affects"):
            if not (matches := matching(pattern, claims)):
                raise unknown("claim", pattern, claims)
            found += matches
        if not found:
            raise InputError("an error needs the ids of the claims that it affects, as affects = [...]")
    return tuple(dict.fromkeys(found))
