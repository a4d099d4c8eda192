"""Reading the examples of a model file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ..errors import InputError, located, unknown
from ..inputs.numbers import exact
from ..inputs.sections import Section
from ..inputs.spellings import choice
from ..latex.reader import read_function_of_age
from ..lifetimes.custom import FormulaLifetime, as_lifetime
from ..lifetimes.families import FAMILIES
from ..lifetimes.lifetime import Lifetime
from .kind import Kind
from .records import Example

_KEYS = ("like", "criterion", "values", "note")
_OF_AGES = ("lifetime", "lifetimes")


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
            lifetime = kind.exit_lifetimes({key: _lifetime(exits.section(key), None) for key in exits.table})
    elif "lifetime" in table:
        lifetime = _lifetime(table.section("lifetime"), base.lifetime)
    values = kind.example_values(table, base.values, criterion, lambda key: _numbers(table.section(key, {})))
    with table.at("at"):
        at = kind.times(table.get("at", (list, int, Decimal), "a list of times", base.at))
    return Example(name, criterion, lifetime, values, table.text("note", ""), table.flag("as_printed"), at)


def _numbers(table: Section) -> dict[str, Any]:
    numbers = {}
    for key in table.table:
        value = table.get(key, (int, Decimal, str), "a number")
        with table.at(key):
            plain = not isinstance(value, str) or re.fullmatch(r"[\d\s.,eE+−/-]+", value)
            numbers[key] = exact(value) if plain else read_function_of_age(value, ())
    return numbers


def _lifetime(table: Section, base: object) -> Lifetime:
    kind = next((key for key in ("family", "survival", "hazard", "scipy") if key in table), None)
    if kind == "family":
        spelt = re.sub(r"[\s_-]", "", table.text("family"))
        with table.at("family"):
            family = FAMILIES[choice("family", spelt, FAMILIES)]
        table.allow(["family", *family._shapes, *family._scales])
    given = _numbers(table.without(kind))
    with table.at():
        if kind == "family":
            return family(**{key.strip().lower(): value for key, value in given.items()})
        if kind == "scipy":
            return _scipy(table.text("scipy"), given)
        if kind:
            with located(kind):
                return FormulaLifetime(**{kind: read_function_of_age(table.text(kind), given)}, **given)
        if not isinstance(base, Lifetime):
            raise InputError("missing key 'family' (or 'survival', 'hazard', 'scipy')")
        return base._with(**given)


def _scipy(name: str, given: Mapping[str, Any]) -> Lifetime:
    from scipy import stats

    known = {key: value for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)}
    distribution = known[choice("scipy.stats distribution", name, known)]
    try:
        frozen = distribution(**{key: float(value) for key, value in given.items()})
    except TypeError:
        raise InputError(
            f"scipy.stats.{name} takes {distribution.shapes or 'no shape'}, loc and scale"
        ) from None
    return as_lifetime(frozen)
