"""Reading the examples of a model file."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal

from ..errors import InputError, unknown
from ..fitting.likelihood import parameter_names
from ..inputs.numbers import Value, exact
from ..inputs.sections import Section
from ..inputs.spellings import choice
from ..lifetimes.families import FAMILIES
from .kind import Kind
from .lifetimes import read_lifetime, read_numbers
from .records import SOJOURNS, Example

_KEYS = ("like", "criterion", "values", "note")
_OF_AGES = ("lifetime", "lifetimes", "resamples")


def read_examples(top: Section, kind: Kind) -> dict[str, Example]:
    examples: dict[str, Example] = {}
    section = top.section("examples", {})
    for name in section.table:
        examples[name] = _example(name, section.section(name), kind, examples)
    return examples


def _example(
    name: str,
    table: Section,
    kind: Kind,
    earlier: Mapping[str, Example],
) -> Example:
    table.allow(_KEYS + _OF_AGES * kind.has_ages + kind.example_keys)
    base = Example(name, kind.criteria[0], None, {})
    with table.at("like"):
        if "like" in table:
            if table.text("like") not in earlier:
                raise unknown("earlier example", table.text("like"), earlier)
            base = earlier[table.text("like")]
    with table.at("criterion"):
        criterion = choice("criterion", table.text("criterion", base.criterion), kind.criteria)
    lifetime = base.lifetime
    if "lifetimes" in table:
        with table.at("lifetimes"):
            if "lifetime" in table:
                raise InputError("give lifetime or lifetimes, not both")
            exits = table.section("lifetimes")
            lifetime = kind.exit_lifetimes(
                {key: read_lifetime(exits.section(key), None) for key in exits.table}
            )
    elif "lifetime" in table:
        lifetime = read_lifetime(table.section("lifetime"), base.lifetime)
    values = kind.example_values(
        table, base.values, criterion, lambda key: read_numbers(table.section(key, {}))
    )
    with table.at("at"):
        at = kind.times(table.get("at", (list, int, Decimal), "a list of times", base.at))
    with table.at("sojourns"):
        sojourns = choice("law of the sojourns", table.text("sojourns", base.sojourns), SOJOURNS)
    resamples = _resamples(table.section("resamples")) if "resamples" in table else base.resamples
    note, as_printed = table.text("note", ""), table.flag("as_printed")
    return Example(name, criterion, lifetime, values, note, as_printed, at, sojourns, resamples)


def _resamples(table: Section) -> dict[str, list[Value]]:
    found = {}
    for name in table.table:
        with table.at(name):
            found[name] = [
                choice("family", one, FAMILIES) if name == "family" else exact(one)
                for one in table.get(name, list, "a list")
            ]
            if len(found[name]) < 2 or len({*map(len, found.values())}) > 1:
                raise InputError("needs the fitted value and then as many resamples as the others have")
    with table.at():
        needed = {key for family in found.get("family", ()) for key in parameter_names(str(family))}
        for key in sorted({"family", *needed} - found.keys()):
            raise InputError(f"missing key '{key}'")
    return found
