"""A report as Markdown, with mathematics as GitHub and Jupyter read it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from ..latex.breaking import aligned
from .document import (
    Block,
    Equation,
    Heading,
    Inline,
    Instruction,
    Math,
    Paragraph,
    Strong,
    Table,
    Verbatim,
    printable,
)


def escape(text: str) -> str:
    # An underscore inside a word starts no emphasis.
    return re.sub(
        r"[\\`*\[\]<>#&|$~]|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=^\d)[.)](?!\S)",
        lambda found: "\\" + found[0],
        printable(text),
    )


def _math(latex: str) -> str:
    """Markdown would eat the backslash before a brace or a comma."""
    for old, new in ((r"\{", r"\lbrace "), (r"\}", r"\rbrace "), (r"\,", r"\thinspace ")):
        latex = latex.replace(old, new)
    return latex


def _inline(part: Inline) -> str:
    if isinstance(part, Math):
        return f"${_math(part.latex).strip()}$"
    return f"**{escape(part.text)}**" if isinstance(part, Strong) else escape(part)


def _blocks(blocks: Iterable[Block], folder: str, instructions: bool) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Heading):
            yield f"{'#' * (block.level + 1)} {escape(block.text)}"
        elif isinstance(block, Paragraph):
            yield "".join(map(_inline, block.parts))
        elif isinstance(block, Equation):
            yield f"$$\n{_math(aligned(block.latex, 95))}\n$$"
        elif isinstance(block, Verbatim):
            fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", block.text))])
            yield f"{fence}text\n{printable(block.text)}\n{fence}"
        elif isinstance(block, Table):
            rows = [block.header, ["---"] * len(block.header), *block.rows]
            yield "\n".join(
                "| " + " | ".join(map(str if k == 1 else _inline, row)) + " |" for k, row in enumerate(rows)
            )
        elif isinstance(block, Instruction):
            if instructions:
                yield f"<!-- symbolic: {block.text.replace('->', '→')} -->"
        else:
            caption = escape(block.caption)
            yield f"![{caption}]({quote(f'{folder}/{block.name}.svg')})\n\n*{caption}*"


def to_markdown(blocks: Iterable[Block], folder: str = "") -> str:
    """`folder` is where the pictures lie; without one the text is for display, and has no comments."""
    return re.sub(r"-->\n\n(?=<!--)", "-->\n", "\n\n".join(_blocks(blocks, folder, bool(folder)))) + "\n"
