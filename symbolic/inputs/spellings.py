"""Names as users spell them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import InputError, unknown


def choice(what: str, given: object, known: Iterable[str]) -> str:
    """One of `known`, in any letter case."""
    options = list(known)
    for option in options:
        if str(given).strip().casefold() == option.casefold():
            return option
    raise unknown(what, given, options)


def _loose(name: str) -> str:
    return re.sub(r"[\s_{},\\]", "", unicodedata.normalize("NFKC", name)).casefold()


class Spellings:
    """Finds `p_1_2` from `p12`, `P_{1,2}` and the like, where only one name fits."""

    def __init__(self, names: Mapping[str, Iterable[str]]):
        self.names = list(names)
        self._exact = {name: name for name in names}
        self._loose: dict[str, set[str]] = {}
        for name, aliases in names.items():
            for spelling in (name, *aliases):
                self._exact.setdefault(spelling, name)
                self._loose.setdefault(_loose(spelling), set()).add(name)

    def find(self, key: object) -> str | None:
        text = str(key).strip()
        if text in self._exact:
            return self._exact[text]
        fits = sorted(self._loose.get(_loose(text), ()))
        separated = [name for name in fits if name.casefold() == re.sub(r"\W+", "_", text).casefold()]
        if len(fits) > 1 and len(separated) != 1:
            raise InputError(f"'{text}' is ambiguous: it may be {' or '.join(fits)}")
        return (separated or fits)[0] if fits else None

    def canonical(self, given: Mapping[Any, Any]) -> dict[str, Any]:
        renamed: dict[str, Any] = {}
        for key, value in given.items():
            name = self.find(key)
            if name is None:
                raise unknown("symbol", key, self.names)
            if name in renamed:
                raise InputError(f"{name} is given twice")
            renamed[name] = value
        return renamed


def state_name(state: object) -> str:
    return str(state) if type(state) is int else unicodedata.normalize("NFC", " ".join(str(state).split()))


def is_numbered(state: str) -> bool:
    return state.isdigit() and state.isascii() and len(state) < 10 and (state[0] != "0" or state == "0")


def several(items: Any) -> tuple[Any, ...]:
    return (items,) if isinstance(items, str | int) else tuple(items)
