"""reStructuredText. Docutils gives no line for a formula inside a paragraph, so the lines are read here."""

from __future__ import annotations

import re
from pathlib import Path

from .source import CODE, Place, Source, heading

_DIRECTIVE = re.compile(r"(\s*(?:[-*+]\s+)?)\.\.(?:\s+|$)(?:([\w:-]+)::)?(.*)")
_RULE = re.compile(r"""([=\-~^"'`#*+.:_])\1{2,}\s*""")
_OPTION = re.compile(r"\s*:(?!math:)[\w-]+:(?:\s.*)?")
_INLINE = re.compile(r"``(?:[^`]|`(?!`)){1,999}?``|:math:`([^`]{1,20000})`|`([^`]{1,20000})`:math:|\$")
_CODE = re.compile(r"(?:code|sourcecode|literalinclude|raw|plot|ipython|doctest|test|jupyter|graphviz|tikz)")
_SCOPES = re.compile(r"prf:\w+|admonition|topic|exercise|solution|example|theorem|proof")


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _block_end(lines: list[str], start: int, indent: int) -> int:
    """The line after the block that is indented under line `start`."""
    end = start + 1
    for k in range(start + 1, len(lines)):
        if lines[k].strip():
            if _indent(lines[k]) <= indent:
                break
            end = k + 1
    return end


def _display(lines: list[str]) -> list[str]:
    """Each paragraph of a math directive is a formula."""
    lines = ["" if _OPTION.fullmatch(line) else line for line in lines]
    filled = [False, *(bool(line.strip()) for line in lines), False]
    return [
        r"\[ " * (here and not before) + line + r" \]" * (here and not after)
        for line, before, here, after in zip(lines, filled, filled[1:], filled[2:], strict=False)
    ]


def _inline(found: re.Match[str]) -> str:
    if formula := found[1] or found[2]:
        return rf"\({formula}\)"
    return r"\$" if found[0] == "$" else CODE + "\n" * found[0].count("\n")


def read_rest(source: Source, path: Path, encoding: str | None) -> None:
    lines = source.read(path, encoding).expandtabs().split("\n")
    styles: list[tuple[str, bool]] = []
    comments: dict[int, str] = {}
    closings: list[int] = []
    k = 0
    while k < len(lines):
        line, end, directive = lines[k], k + 1, _DIRECTIVE.match(lines[k])
        if directive and (not directive[2] or directive[2] == "math" or _CODE.match(directive[2])):
            end = _block_end(lines, k, len(directive[1]))
            comments[k] = "" if directive[2] else directive[3]
            inside = [directive[3], *lines[k + 1 : end]]
            lines[k:end] = _display(inside) if directive[2] == "math" else [""] * len(inside)
        elif directive and _SCOPES.fullmatch(directive[2]):
            closings.append(_block_end(lines, k, len(directive[1])) - 1)
            lines[k] = " " * _indent(line) + rf"\begin{{{directive[2].rpartition(':')[2]}}}" + directive[3]
        elif not directive and line.rstrip().endswith("::") and not _RULE.fullmatch(line):
            end = _block_end(lines, k, _indent(line))
            lines[k + 1 : end] = [""] * (end - k - 1)
        elif k and _RULE.fullmatch(line) and lines[k - 1].strip():
            style = (line[0], k > 1 and lines[k - 2].strip() == line.strip())
            styles += [] if style in styles else [style]
            lines[k - 1] = heading(min(styles.index(style) + 1, 6)) + lines[k - 1]
        elif (
            not directive
            and line[:1].isalpha()
            and not lines[k - 1].strip()
            and "".join(lines[end : end + 1])[:1] == " "
        ):
            # The term of a definition list.
            lines[k] = heading(7) + line
        k = end
    for last in closings:
        lines[last] += r" \end{div}"
    for number, line in enumerate(_INLINE.sub(_inline, "\n".join(lines)).split("\n")):
        place = Place(str(path), number + 1)
        source.comment(comments.get(number, ""), place, True)
        source.add(line + "\n", place)
