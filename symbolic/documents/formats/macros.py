"""Expansion of a document's own macros."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass

from ... import limits

_COMMAND = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\(?:[a-zA-Z]+|.)", re.DOTALL)
_BRACES = re.compile(r"\\.|[{}]", re.DOTALL)
_NAME = r"\*?\s*\{?\s*(\\[a-zA-Z]+)\s*\}?\s*"
_HEADS = {
    **dict.fromkeys(
        (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"),
        re.compile(_NAME + r"(?:\[(\d)\])?\s*(?:\[([^\]]*)\])?"),
    ),
    **dict.fromkeys((r"\def", r"\gdef", r"\edef"), re.compile(r"\s*(\\[a-zA-Z]+)\s*(?:#(\d))*()??(?=\s*\{)")),
    r"\DeclareMathOperator": re.compile(_NAME + "()??()??"),
    r"\let": re.compile(r"\s*(\\[a-zA-Z]+)\s*=?()??()??"),
}
_ENVIRONMENT = re.compile(r"\\newenvironment\*?\s*\{(\w+\*?)\}\s*(?:\[(\d)\])?\s*(?:\[([^\]]*)\])?")
_ARGUMENT = re.compile(r"\s*(\\[a-zA-Z]+|\\.|[^\s}])", re.DOTALL)


class _Runaway(Exception):
    pass


@dataclass(frozen=True)
class _Macro:
    body: str
    count: int
    default: str | None


def argument(text: str, at: int) -> tuple[str, int] | None:
    """The braced group or the single token at `at`, and where it ends."""
    found = _ARGUMENT.match(text, at)
    if found is None or found[1] != "{":
        return found and (found[1], found.end())
    depth = 0
    for brace in _BRACES.finditer(text, found.start(1), found.end() + limits.FORMULA_CHARACTERS):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return text[found.end() : brace.start()], brace.end()
    return None


class Expanded:
    """`text` with macros replaced and their definitions removed. A macro that never ends is left as it is."""

    def __init__(self, source: str):
        self._macros: dict[str, _Macro] = {}
        self._runaways: set[str] = set()
        self._steps = self._total = 0
        pieces: list[str] = []
        # For each piece: where it starts in the result and in the source, and whether it is a copy.
        self._starts: list[int] = []
        self._origins: list[int] = []
        self._copied: list[bool] = []
        length = done = at = 0

        def add(piece: str, origin: int, copied: bool) -> None:
            nonlocal length
            pieces.append(piece)
            self._starts.append(length)
            self._origins.append(origin)
            self._copied.append(copied)
            length += len(piece)

        while found := _COMMAND.search(source, at):
            at, self._steps = found.end(), 0
            try:
                result = (
                    self._define(source, found)
                    or self._environment(source, found)
                    or self._use(source, found, 0)
                )
            except _Runaway:
                self._runaways.add(found[0])
                result = None
            if result:
                add(source[done : found.start()], done, True)
                add(result[0], found.start(), False)
                done = at = result[1]
        add(source[done:], done, True)
        self.text = "".join(pieces)

    def origin(self, offset: int) -> int:
        k = bisect_right(self._starts, offset) - 1
        return self._origins[k] + (offset - self._starts[k] if self._copied[k] else 0)

    def _define(self, text: str, command: re.Match[str]) -> tuple[str, int] | None:
        head = _HEADS[command[0]].match(text, command.end()) if command[0] in _HEADS else None
        body = argument(text, head.end()) if head else None
        if head is None or body is None:
            return None
        content = (
            rf"\operatorname{{{body[0]}}}" if "Operator" in command[0] else body[0].replace(r"\xspace", "")
        )
        if command[0] == r"\let" and content in self._macros:
            self._macros[head[1]] = self._macros[content]
        elif command[0] != r"\providecommand" or head[1] not in self._macros:
            self._macros[head[1]] = _Macro(" ".join(content.split()), int(head[2] or 0), head[3])
        return "", body[1]

    def _environment(self, text: str, command: re.Match[str]) -> tuple[str, int] | None:
        """An environment of the author's own is a macro for its start and one for its end."""
        head = _ENVIRONMENT.match(text, command.start())
        start = argument(text, head.end()) if head else None
        end = argument(text, start[1]) if start else None
        if head is None or start is None or end is None:
            return None
        # One that wraps the standard environment of its own name would never end.
        if f"{{{head[1]}}}" not in start[0]:
            self._macros[rf"\begin{{{head[1]}}}"] = _Macro(
                " ".join(start[0].split()), int(head[2] or 0), head[3]
            )
            self._macros[rf"\end{{{head[1]}}}"] = _Macro(" ".join(end[0].split()), 0, None)
        return "", end[1]

    def _use(self, text: str, command: re.Match[str], depth: int) -> tuple[str, int] | None:
        macro = self._macros.get(command[0])
        if macro is None or command[0] in self._runaways:
            return None
        self._steps += 1
        if (
            self._steps > limits.MACRO_EXPANSIONS
            or depth > limits.NESTING
            or self._total > 5 * limits.FILE_BYTES
        ):
            raise _Runaway
        at, values = command.end(), []
        if macro.default is not None:
            optional = re.compile(r"\s*\[([^\]]{0,999})\]").match(text, at)
            values, at = [optional[1] if optional else macro.default], optional.end() if optional else at
        while len(values) < macro.count:
            if (found := argument(text, at)) is None:
                return None
            values.append(found[0])
            at = found[1]
        if (
            len(macro.body) + macro.body.count("#") * max(map(len, values), default=0)
            > limits.FORMULA_CHARACTERS // 2
        ):
            raise _Runaway
        body = re.sub(
            r"(\\[a-zA-Z]+)?#([1-9])",
            lambda m: (f"{m[1]} " if m[1] else "") + "".join(values[int(m[2]) - 1 :][:1]),
            macro.body,
        )
        result, done, position = "", 0, 0
        while inner := _COMMAND.search(body, position):
            position = inner.end()
            if used := self._use(body, inner, depth + 1):
                result += body[done : inner.start()] + used[0]
                done = position = used[1]
                if len(result) > limits.FORMULA_CHARACTERS // 2:
                    raise _Runaway
        result += body[done:]
        self._total += len(result) + 20
        # A space keeps a letter before or after from joining a command.
        before = " " if result[:1].isalpha() else ""
        after = " " if text[at : at + 1].isalnum() else ""
        return before + result + after, at
