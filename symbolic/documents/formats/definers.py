"""The commands by which a document defines macros."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ... import limits

_BRACES = re.compile(r"\\.|[{}]", re.DOTALL)
_ARGUMENT = re.compile(r"\s*(\\[a-zA-Z@]+|\\.|[^\s}])", re.DOTALL)
_NAME = r"\*?\s*\{?\s*(?P<name>\\[a-zA-Z@]+)\s*\}?\s*"
_COUNTED = r"(?:\[(?P<count>\d)\])?\s*(?:\[(?P<default>[^\]]{0,999})\])?"
_HEADS = {
    command: re.compile(pattern)
    for commands, pattern in {
        "newcommand renewcommand providecommand DeclareRobustCommand": _NAME + _COUNTED,
        "NewDocumentCommand RenewDocumentCommand": _NAME + r"\{(?P<signature>[m\s]*)\}",
        "def gdef edef xdef": r"\s*(?P<name>\\[a-zA-Z@]+)\s*(?:#(?P<count>\d))*(?=\s*\{)",
        "DeclareMathOperator DeclarePairedDelimiter": _NAME,
        "newenvironment renewenvironment": r"\*?\s*\{(?P<name>\w+\*?)\}\s*" + _COUNTED,
    }.items()
    for command in commands.split()
}
# The outline and the formulas are found by these, however a class file dresses them.
_KEPT = re.compile(r"\\(?:part|chapter|(?:sub)*(?:section|paragraph)|item|begin|end|frac|text|left|right)")


@dataclass(frozen=True)
class Macro:
    body: str
    count: int = 0
    default: str | None = None


def argument(text: str, at: int, longest: int = limits.FORMULA_CHARACTERS) -> tuple[range, int] | None:
    """The inside of the braced group or the single token at `at`, and where it ends."""
    found = _ARGUMENT.match(text, at)
    if found is None or found[1] != "{":
        return found and (range(*found.span(1)), found.end())
    depth = 0
    for brace in _BRACES.finditer(text, found.start(1), found.end() + longest):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return range(found.end(), brace.start()), brace.end()
    return None


def defined(command: str, text: str, at: int) -> tuple[dict[str, Macro], int] | None:
    """The macros that the command before `at` defines, and where it ends."""
    head = _HEADS[command].match(text, at) if command in _HEADS else None
    if head is None:
        return None
    bodies, at = [], head.end()
    for _ in range(2 if command.endswith(("environment", "Delimiter")) else 1):
        if (found := argument(text, at)) is None:
            return None
        bodies.append(" ".join(text[found[0].start : found[0].stop].replace(r"\xspace", "").split()))
        at = found[1]
    said = head.groupdict()
    name, count = said["name"], int(said.get("count") or (said.get("signature") or "").count("m"))
    if command.endswith("environment"):
        # One that wraps the standard environment of its own name would never end.
        is_display = re.search(r"\\begin|\\\[|\$", bodies[0]) and f"{{{name}}}" not in bodies[0]
        start, end = Macro(bodies[0], count, said["default"]), Macro(bodies[1])
        return {rf"\begin{{{name}}}": start, rf"\end{{{name}}}": end} if is_display else {}, at
    if command == "DeclareMathOperator":
        return {name: Macro(rf"\operatorname{{{bodies[0]}}}")}, at
    if command == "DeclarePairedDelimiter":
        return {name: Macro(f"{bodies[0]} #1 {bodies[1]}", 1)}, at
    return {} if _KEPT.fullmatch(name) else {name: Macro(bodies[0], count, said.get("default"))}, at
