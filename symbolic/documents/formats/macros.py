"""Expansion of a document's own macros, with TeX's groups and conditionals."""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence

from ... import limits
from .definers import Macro, argument, defined
from .source import Source

_COMMAND = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\(?:[a-zA-Z@]+|.)|[{}]", re.DOTALL)
_LET = re.compile(r"\s*(\\[a-zA-Z@]+)\s*=?\s*(\\[a-zA-Z@]+|\S)")
_NEXT = re.compile(r"\s*(\\[a-zA-Z@]+)")
_OPTIONAL = re.compile(r"\s*\[([^\]]{0,999})\]")
# Those that take their branches as arguments have no \fi.
_BRANCHING = re.compile(
    r"\\(?:newif|let)\s*\\[a-zA-Z@]+(?:\s*=?\s*\\if(?:true|false))?|\\\\"
    r"|\\(?P<word>if(?!f\b|thenelse)[a-zA-Z@]*+(?!\{)|else|fi)(?![a-zA-Z@])"
)
_LONGEST = 10 * limits.FORMULA_CHARACTERS


class _Runaway(Exception):
    pass


class Expanded:
    """`text` with macros replaced and their definitions removed. A macro that never ends is left as it is.

    `origins` has each character's offset in the source, and `dead` the stretches that conditionals skip.
    """

    def __init__(self, source: Source):
        self._macros: dict[str, Macro | None] = {
            r"\iftrue": Macro("true"),
            r"\ifmmode": Macro("true"),
            r"\iffalse": Macro("false"),
        }
        # For each open group, what its definitions replaced. MathJax knows no groups.
        self._groups: list[dict[str, Macro | None] | None] = []
        self._has_groups, self._is_global = source.is_latex, False
        # For each open conditional, whether its first branch was chosen; None if both are read.
        self._branches: list[bool | None] = []
        self._runaways: set[str] = set()
        self._steps = self._total = 0
        self._pieces: list[str] = []
        self.origins = array("i")
        self.dead: list[range] = []
        self._run(source.text, range(source.length), 0)
        self.text = "".join(self._pieces)
        if source.packages:
            quiet = bytearray(source.length)
            for package in source.packages:
                quiet[package.start : package.stop] = b"\1" * len(package)
            self.text = "".join(" " if quiet[k] else c for c, k in zip(self.text, self.origins, strict=True))

    def _emit(self, text: str, origins: Sequence[int]) -> None:
        self._pieces.append(text)
        self.origins.extend(origins)

    def _run(self, text: str, origins: Sequence[int], depth: int) -> None:
        done = at = 0
        while found := _COMMAND.search(text, at):
            self._emit(text[done : found.start()], origins[done : found.start()])
            done, at = found.span()
            end = self._condition(text, found, origins) or self._define(text, found)
            if end is None and self._macros.get(found[0]) and found[0] not in self._runaways:
                end = (
                    self._guarded(text, found, origins)
                    if not depth
                    else self._use(text, found, origins, depth)
                )
            if end is None:
                self._group(text, found)
            else:
                done = at = end
        self._emit(text[done:], origins[done:])

    def _guarded(self, text: str, command: re.Match[str], origins: Sequence[int]) -> int | None:
        self._steps, pieces, length = 0, len(self._pieces), len(self.origins)
        try:
            return self._use(text, command, origins, 0)
        except _Runaway:
            self._runaways.add(command[0])
            del self._pieces[pieces:], self.origins[length:]
            return None

    def _group(self, text: str, command: re.Match[str]) -> None:
        word = command[0]
        if word == "{" or word in (r"\begingroup", r"\bgroup") or word.startswith(r"\begin{"):
            # The braces of an argument are no group.
            before = text[max(command.start() - 1, 0) : command.start()]
            is_argument = word == "{" and (before.isalpha() or before in ("}", "]"))
            self._groups.append({} if self._has_groups and not is_argument else None)
        elif self._groups and (word in ("}", r"\endgroup", r"\egroup") or word.startswith(r"\end{")):
            self._macros |= self._groups.pop() or {}

    def _set(self, name: str, macro: Macro | None, is_global: bool = False) -> None:
        group = next((one for one in reversed(self._groups[-limits.NESTING :]) if one is not None), None)
        if group is not None and not is_global:
            group.setdefault(name, self._macros.get(name))
        self._macros[name] = macro

    def _define(self, text: str, command: re.Match[str]) -> int | None:
        word, at = command[0][1:], command.end()
        is_global, self._is_global = self._is_global or word in ("gdef", "xdef"), word == "global"
        if word == "let" and (found := _LET.match(text, at)):
            self._set(found[1], self._macros.get(found[2]) or Macro(found[2]), is_global)
            return found.end()
        if word == "newif" and (found := _NEXT.match(text, at)):
            self._set(found[1], Macro("false"))
            return found.end()
        if (switch := re.fullmatch("(.+)(true|false)", word)) and self._macros.get(rf"\if{switch[1]}"):
            self._set(rf"\if{switch[1]}", Macro(switch[2]), is_global)
            return at
        if (made := defined(word, text, at)) is None:
            return None
        for name, macro in made[0].items():
            if word != "providecommand" or not self._macros.get(name):
                self._set(name, macro, is_global)
        return made[1]

    def _condition(self, text: str, command: re.Match[str], origins: Sequence[int]) -> int | None:
        found = _BRANCHING.match(text, command.start())
        word, at = found and found["word"], command.end()
        if not word or (word in ("else", "fi") and not self._branches):
            return None
        if word == "fi":
            self._branches.pop()
            return at
        if word != "else":
            switch = self._macros.get(command[0])
            if switch and switch.body not in ("true", "false"):
                return None
            self._branches.append(switch.body == "true" if switch else None)
            if word == "ifdefined" and (name := _NEXT.match(text, at)):
                self._branches[-1], at = bool(self._macros.get(name[1])), name.end()
        if self._branches[-1] is not (word == "else"):
            return at
        end = self._skipped(text, at)
        self.dead.append(range(origins[at - 1], origins[end - 1]))
        return end

    def _skipped(self, text: str, at: int) -> int:
        """The end of a branch that is not taken."""
        depth = 0
        for found in _BRANCHING.finditer(text, at):
            word = found["word"]
            depth += bool(word and word.startswith("if")) - (word == "fi")
            if depth < 0:
                self._branches.pop()
            if depth < 0 or (word == "else" and not depth):
                return found.end()
        return len(text)

    def _use(self, text: str, command: re.Match[str], origins: Sequence[int], depth: int) -> int | None:
        macro, at, origin = self._macros[command[0]], command.end(), origins[command.start()]
        assert macro is not None
        # A name for another macro takes that one's arguments from the text.
        other = self._macros.get(macro.body) if not macro.count else None
        macro = other or macro
        self._steps += 1
        if self._steps > limits.MACRO_EXPANSIONS or depth > limits.NESTING or self._total > limits.FILE_BYTES:
            raise _Runaway
        values: list[tuple[str, Sequence[int]]] = []
        if macro.default is not None:
            optional = _OPTIONAL.match(text, at)
            value, at = (optional[1], optional.end()) if optional else (macro.default, at)
            values.append((value, [origin] * len(value)))
        while len(values) < macro.count:
            if (found := argument(text, at + (text[at : at + 1] == "*"), _LONGEST)) is None:
                self._total += _LONGEST // 10
                return None
            inside, at = slice(found[0].start, found[0].stop), found[1]
            values.append((text[inside], origins[inside]))
        body, places = _filled(macro.body, values, origin)
        self._total += len(body) + 20
        # A space keeps a letter before or after from joining a command.
        before, after = (" " if char.isalnum() else "" for char in (body[:1], text[at : at + 1]))
        self._emit(before, [origin] * len(before))
        self._run(body, places, depth + 1)
        self._emit(after, [origins[at - 1]] * len(after))
        return at


def _filled(body: str, values: Sequence[tuple[str, Sequence[int]]], origin: int) -> tuple[str, list[int]]:
    """An argument keeps its own lines."""
    text, origins = "", list[int]()
    for k, piece in enumerate(re.split(r"(?<!#)#([1-9])", body)):
        if k % 2 == 0 or int(piece) > len(values):
            piece = piece.replace("##", "#") + " " * bool(re.search(r"\\[a-zA-Z]+$", piece[-40:]))
            value, places = piece, [origin] * len(piece)
        else:
            value, places = values[int(piece) - 1][0], list(values[int(piece) - 1][1])
        text += value
        origins += places
        if len(text) > _LONGEST:
            raise _Runaway
    return text, origins
