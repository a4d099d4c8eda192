"""Reading a lifetime from a model file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ..errors import InputError, located
from ..inputs.numbers import exact
from ..inputs.sections import Section
from ..inputs.spellings import choice
from ..latex.reader import read_function_of_age
from ..lifetimes.composite import SHARES, CompetingRisks, Mixture, changed
from ..lifetimes.custom import FormulaLifetime, as_lifetime
from ..lifetimes.families import FAMILIES, Normal
from ..lifetimes.lifetime import Lifetime
from ..lifetimes.piecewise import PiecewiseRate

_SORTS = ("family", "survival", "hazard", "scipy", "mixture", "competing", "rates")


def read_numbers(table: Section) -> dict[str, Any]:
    numbers = {}
    for key in table.table:
        value = table.get(key, (int, Decimal, str), "a number")
        with table.at(key):
            plain = not isinstance(value, str) or re.fullmatch(r"[\d\s.,eE+−/-]+", value)
            numbers[key] = exact(value) if plain else read_function_of_age(value, ())
    return numbers


def read_lifetime(table: Section, base: object) -> Lifetime:
    """A table that names no sort of lifetime changes the parameters of `base`."""
    sort = next((key for key in _SORTS if key in table), None)
    shares = {key: _number(table, key) for key in SHARES if key in table}
    rest = table.without(SHARES[0]).without(SHARES[1])
    with table.at():
        if sort is None and not isinstance(base, Lifetime):
            raise InputError(f"missing key 'family' (or {', '.join(map(repr, _SORTS[1:]))})")
        life = (
            base._with(**read_numbers(rest))
            if sort is None and isinstance(base, Lifetime)
            else _of_sort(rest, sort)
        )
        return changed(life, shares)


def _number(table: Section, key: str) -> Any:
    with table.at(key):
        return exact(table.get(key, (int, Decimal, str), "a number"))


def _of_sort(table: Section, sort: str | None) -> Lifetime:
    if sort == "family":
        return _family(table)
    if sort == "rates":
        table.allow(("rates", "breaks"))
        return PiecewiseRate(*(table.get(key, list, "a list of numbers", []) for key in ("rates", "breaks")))
    if sort in ("mixture", "competing"):
        table.allow([sort])
        parts = list(table.sections(sort))
        if sort == "competing":
            return CompetingRisks([read_lifetime(part, None) for part in parts])
        weights = [_number(part, "weight") if "weight" in part else None for part in parts]
        if weights.count(None) == 1:
            weights[weights.index(None)] = 1 - sum(filter(None, weights))
        if 0 < weights.count(None) < len(weights):
            raise InputError("give each lifetime of the mixture a weight; one may be left out as the rest")
        lives = [read_lifetime(part.without("weight"), None) for part in parts]
        return Mixture(lives, None if None in weights else weights)
    given = read_numbers(table.without(sort))
    if sort == "scipy":
        return _scipy(table.text("scipy"), given)
    with located(sort):
        return FormulaLifetime(**{str(sort): read_function_of_age(table.text(str(sort)), given)}, **given)


def _family(table: Section) -> Lifetime:
    with table.at("family"):
        family = FAMILIES[choice("family", re.sub(r"[\s_-]", "", table.text("family")), FAMILIES)]
    table.allow(["family", *family._shapes, *family._scales, "location", "loc", *family._aliases])
    given = {key.strip().lower(): value for key, value in read_numbers(table.without("family")).items()}
    # Whoever gives a normal lifetime a location and no mean has its centre in mind.
    is_centre = family is Normal and not given.keys() & {"mu", "mean"}
    return family._of(given, {"loc": "mu", "location": "mu"} if is_centre else None)


def _scipy(name: str, given: Mapping[str, Any]) -> Lifetime:
    from scipy import stats

    known = {key: value for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)}
    distribution = known[choice("scipy.stats distribution", name, known)]
    try:
        frozen = distribution(
            **{key.replace("location", "loc"): float(value) for key, value in given.items()}
        )
    except TypeError:
        raise InputError(
            f"scipy.stats.{name} takes {distribution.shapes or 'no shape'}, loc and scale"
        ) from None
    return as_lifetime(frozen)
