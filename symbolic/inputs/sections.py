"""Typed access to the tables of a TOML file, with errors that name the line."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from ..errors import InputError, unknown

_QUOTED = re.compile(r'"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|#.*|([−–\u00a0])')
_HINTS = (
    (r'"[^"]*\\', "; write LaTeX between single quotes, where a backslash is plain text"),
    (r"=\s*-?\d+,\d", "; write decimals with a point"),
    (r"[“”‘’]", "; use straight quotation marks"),
)


class _Placed(InputError):
    """An error that already names its place."""


class Section:
    """One table. Keys match in any letter case."""

    def __init__(
        self,
        table: Mapping[str, Any],
        file: str,
        lines: list[str],
        place: str = "",
        line: Callable[[], int] = int,
    ):
        """`line` finds the table's line, which only an error needs."""
        self.table, self.file, self.lines, self.place, self._line = table, file, lines, place, line
        self._keys = {key.strip().casefold(): key for key in table}

    @cached_property
    def line(self) -> int:
        return self._line()

    def without(self, key: str | None) -> Section:
        rest = {name: value for name, value in self.table.items() if name.strip().casefold() != key}
        return Section(rest, self.file, self.lines, self.place, self._line)

    @classmethod
    def parse(cls, text: str, file: str) -> Section:
        lines = text.split("\n")
        plain = _QUOTED.sub(lambda found: {None: found[0], "\u00a0": " "}.get(found[1], "-"), text)
        try:
            return cls(tomllib.loads(plain, parse_float=Decimal), file, lines)
        except RecursionError:
            raise InputError(f"{file}: not valid TOML: nested too deeply") from None
        except (ValueError, ArithmeticError) as error:
            at = re.search(r"line (\d+)", str(error))
            line = min(int(at[1]), len(lines)) if at else len(lines)
            hint = next((hint for pattern, hint in _HINTS if re.search(pattern, lines[line - 1])), "")
            raise InputError(f"{file}:{line}: not valid TOML: {error}{hint}") from None

    def _line_of(self, key: str, skip: int = 0) -> int:
        name = rf"""["']?{re.escape(key)}["']?"""
        pattern = re.compile(rf"^\s*\[+([^\]]*\.)?{name}[\].]|(^|[{{,])\s*{name}\s*=", re.IGNORECASE)
        for number in range(max(self.line, skip + 1), len(self.lines) + 1):
            if pattern.search(self.lines[number - 1]):
                return number
        return self.line

    @contextmanager
    def at(self, key: str = "") -> Iterator[None]:
        """Name the file, the line and the key in any input error raised inside."""
        try:
            yield
        except _Placed:
            raise
        except InputError as error:
            line = self._line_of(key) if key and key in self else self.line
            place = ".".join(filter(None, [self.place, key if key in self else ""]))
            parts = [f"{self.file}:{line}" if line else self.file, place, str(error)]
            raise _Placed(": ".join(filter(None, parts))) from None

    def __contains__(self, key: str) -> bool:
        return key in self.table or key.casefold() in self._keys

    def allow(self, known: Iterable[str]) -> None:
        names = list(known)
        for key in self.table:
            with self.at(key):
                if key.strip().casefold() not in names:
                    raise unknown("key", key, names)
                if self._keys[key.strip().casefold()] != key:
                    raise InputError("is given twice")

    def get(self, key: str, kinds: type | tuple[type, ...], described: str, default: Any = ...) -> Any:
        with self.at(key):
            if key not in self:
                if default is ...:
                    raise InputError(f"missing key '{key}'")
                return default
            value = self.table[key if key in self.table else self._keys[key.casefold()]]
            if not isinstance(value, kinds) or (isinstance(value, bool) and kinds is not bool):
                raise InputError(f"must be {described}")
            return value

    def text(self, key: str, default: Any = ...) -> str:
        return self.get(key, str, "text in quotes", default)

    def flag(self, key: str) -> bool:
        return self.get(key, bool, "true or false", False)

    def texts(self, key: str) -> tuple[str, ...]:
        """One text or state, or a list of them."""
        value = self.get(key, (str, int, list), "text or a list of texts", [])
        items = value if isinstance(value, list) else [value]
        with self.at(key):
            if not all(isinstance(item, str | int) for item in items):
                raise InputError("must be text or a list of texts")
        return tuple(map(str, items))

    def section(self, key: str, default: Any = ...) -> Section:
        table = self.get(key, dict, "a table", default)
        return Section(
            table,
            self.file,
            self.lines,
            ".".join(filter(None, [self.place, key])),
            partial(self._line_of, key),
        )

    def sections(self, key: str) -> Iterator[Section]:
        line = 0
        for count, table in enumerate(self.get(key, list, f"a list of tables, each headed [[{key}]]", []), 1):
            with self.at(key):
                if not isinstance(table, dict):
                    raise InputError(f"must be a list of tables, each headed [[{key}]]")
            line = self._line_of(key, line)
            yield Section(
                table, self.file, self.lines, f"{key}[{table.get('id', count)}]", partial(int, line)
            )
