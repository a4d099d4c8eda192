"""Long formulas broken into lines."""

from __future__ import annotations

import re

_PIECES = re.compile(r"\\begin\{.*?\\end\{\w+\}|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_BREAKS = {
    "+",
    "-",
    "=",
    "<",
    ">",
    ",",
    "/",
    r"\le",
    r"\ge",
    r"\ne",
    r"\iff",
    r"\implies",
    r"\approx",
    r"\mathbin",
    r"\mathrel",
}
_PAIRS = {"(": ")", "[": "]", r"\{": r"\}"}
_CLOSERS = set(_PAIRS.values())
_TALL = {r"\frac", r"\int", r"\sum"}
_WIDTHS = {
    r"\iff": 6,
    r"\implies": 6,
    r"\quad": 2,
    r"\sum": 3,
    r"\int": 2.5,
    r"\cdot": 1.5,
    r"\infty": 2,
    r"\,": 0.4,
}
_WIDTHS |= dict.fromkeys([r"\exp", r"\max", r"\min", r"\lim", r"\det", r"\dots"], 3.8) | dict.fromkeys(
    "()[]|,.'", 0.8
)
_WIDTHS |= dict.fromkeys(
    [" ", r"\mathrm", r"\text", r"\mathbin", r"\mathrel", r"\bar", r"\tilde", r"\hat"], 0
)


def _groups(latex: str) -> list[str]:
    """Top-level pieces: a command, a character, a braced group or an environment."""
    groups: list[str] = []
    depth = 0
    for piece in _PIECES.findall(latex):
        if depth:
            groups[-1] += piece
        else:
            groups.append(piece)
        depth += (piece == "{") - (piece == "}")
    return groups


def _units(latex: str) -> list[list[str]]:
    """Each symbol together with its arguments and scripts."""
    units: list[list[str]] = []
    wanted = 0
    for group in _groups(latex):
        if group == " " and (wanted or not units):
            continue
        if wanted or (group in "_^" and units):
            units[-1].append(group)
            wanted += 1 if group in "_^" else -1
        else:
            units.append([group])
            wanted = (
                2
                if group == r"\frac"
                else group
                in (
                    r"\mathbin",
                    r"\mathrel",
                    r"\mathrm",
                    r"\text",
                    r"\sqrt",
                    r"\bar",
                    r"\tilde",
                    r"\hat",
                    r"\color",
                )
            )
    return units


def _unit_width(unit: list[str]) -> float:
    head = unit[0]
    if head == r"\frac" and len(unit) > 2:
        return max(width(unit[1]), width(unit[2])) + 1
    if head == r"\color":
        return 0
    if head.startswith(r"\begin"):
        rows = [row.split("&") for row in re.sub(r"\\(begin|end)\{\w+\}", "", head).split(r"\\")]
        return (
            sum(max(width(row[j]) for row in rows if j < len(row)) + 2 for j in range(max(map(len, rows))))
            + 1
        )
    own = (
        width(head[1:-1])
        if head[0] == "{"
        else _WIDTHS.get(head, 2.7 if head in _BREAKS else 1.55 if head.isupper() else 1.1)
    )
    scripts = 0.75 if "_" in unit or "^" in unit else 1
    return (
        own
        + scripts * sum(width(part) for part in unit[1:] if part not in "_^")
        + (1.6 if head in (r"\mathbin", r"\mathrel") else 0)
    )


def width(latex: str) -> float:
    """About how many digits wide the formula prints."""
    return sum(map(_unit_width, _units(latex)))


def _bracketed(argument: str) -> str:
    inner = argument[1:-1].strip() if argument[0] == "{" else argument
    return inner if len(_units(inner)) == 1 else f"[{inner}]"


def _flattened(latex: str, limit: float) -> list[list[str]]:
    """The units, with each fraction that is too wide written as a quotient of brackets."""
    units, pending = [], _units(latex)[::-1]
    while pending:
        unit = pending.pop()
        if unit[0] == r"\frac" and len(unit) == 3 and _unit_width(unit) > limit - 14:
            following = next((other[0] for other in reversed(pending) if other != [" "]), "=")
            quotient = f"{_bracketed(unit[1])} / {_bracketed(unit[2])}"
            pending += _units(quotient if following in _BREAKS | _CLOSERS else f"({quotient})")[::-1]
        else:
            units.append(unit)
    return units


def _between_factors(line: list[list[str]], unit: list[str]) -> bool:
    if len(line) < 2 or line[-1] != [" "] or not unit[0].isalpha() or unit[0] == "d":
        return False
    return line[-2][0] in _CLOSERS or (line[-2][0].isalpha() and "_" in line[-2])


def _joined(line: list[list[str]]) -> str:
    pieces = (
        head + "".join(f" {part}" if part[0].isalpha() and head[0] == "\\" else part for part in rest)
        for head, *rest in line
    )
    return re.sub(r"^(\\? )+|(?<!\\) +$", "", "".join(pieces))


def broken(latex: str, limit: float = 80) -> list[str]:
    """Lines no wider than `limit`, where the formula allows. Breaks fall outside brackets where they can."""
    if r"\begin" in latex:
        return [latex]
    lines: list[list[list[str]]] = [[]]
    # Places to break: the position in the line, how bad a place it is, and the width before it.
    places: list[tuple[int, int, float]] = []
    used, depth = 0.0, 0
    for unit in _flattened(latex, limit):
        line = lines[-1]
        if unit[0] in _BREAKS and used > 12:
            relation = unit[0] in (r"\iff", r"\implies", "=", ",")
            places.append((len(line) + (unit[0] == ","), depth - relation, used))
        elif _between_factors(line, unit):
            places.append((len(line), depth + 50, used))
        depth += (unit[0] in _PAIRS) - (unit[0] in _CLOSERS)
        line.append(unit)
        used += _unit_width(unit)
        if used > limit and places:
            cut, _, before = min(places, key=lambda at: (at[1] + (3 if at[2] < limit * 0.4 else 0), -at[0]))
            lines[-1:] = [line[:cut], line[cut:]]
            places = [(k - cut, level, at - before) for k, level, at in places if k > cut + 1]
            used -= before
    texts = list(filter(None, map(_joined, lines)))
    # A line that starts in the middle of a product says so.
    inside = [k > 0 and text[0].isalpha() and not texts[k - 1].endswith(",") for k, text in enumerate(texts)]
    return [rf"\times {text}" if flag else text for flag, text in zip(inside, texts, strict=True)]


def sized(line: str) -> str:
    """Brackets grow with a fraction, an integral or a sum between them."""
    pieces = re.findall(r"\\(?:left|right|sqrt)\s*(?:\\[{}]|[][()])|\\[a-zA-Z]+|\\.|.", line, re.DOTALL)
    # A pair must lie in one group and one cell, so each group has its own open brackets.
    groups: list[list[int]] = [[]]
    for k, piece in enumerate(pieces):
        if piece in ("{", r"\begin"):
            groups.append([])
        elif piece in ("}", r"\end") and len(groups) > 1:
            groups.pop()
        elif piece in ("&", "\\\\"):
            groups[-1].clear()
        elif piece in _PAIRS:
            groups[-1].append(k)
        elif groups[-1] and piece == _PAIRS[pieces[groups[-1][-1]]]:
            start = groups[-1].pop()
            if _TALL.intersection(pieces[start:k]):
                pieces[start], pieces[k] = r"\left" + pieces[start], r"\right" + piece
    return "".join(pieces)


def aligned(latex: str, limit: float = 80) -> str:
    """The formula itself if it fits on a line, else an `aligned` environment."""
    lines = broken(latex, limit)
    if len(lines) < 2:
        return sized(latex)
    return r"\begin{aligned} &" + r" \\ &\quad ".join(map(sized, lines)) + r" \end{aligned}"
