"""A report as Markdown, with mathematics as GitHub and Jupyter read it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from ..latex.breaking import aligned
from .document import (
    Block,
    Cell,
    Equation,
    Heading,
    Inline,
    Instruction,
    Math,
    PageBreak,
    Paragraph,
    Strong,
    Table,
    Verbatim,
    caption_of,
    numbered,
    parts_of,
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


def _cell(cell: Cell) -> str:
    return "".join(map(_inline, parts_of(cell)))


def _blocks(blocks: Iterable[Block], folder: str, instructions: bool) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Heading):
            yield f"{'#' * (block.level + 1)} {escape(block.text)}"
        elif isinstance(block, Paragraph):
            yield "".join(map(_inline, block.parts))
        elif isinstance(block, Equation):
            tag = rf" \tag{{{block.number}}}" * bool(block.number)
            yield f"$$\n{_math(aligned(block.latex, 95))}{tag}\n$$"
        elif isinstance(block, PageBreak):
            yield "---"
        elif isinstance(block, Verbatim):
            fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", block.text))])
            yield f"{fence}text\n{printable(block.text)}\n{fence}"
        elif isinstance(block, Table):
            yield from [f"*{escape(caption_of(block))}*"] * bool(block.number)
            rows = [block.header, ["---"] * len(block.header), *block.rows]
            yield "\n".join(
                "| " + " | ".join(map(str if k == 1 else _cell, row)) + " |" for k, row in enumerate(rows)
            )
        elif isinstance(block, Instruction):
            if instructions:
                yield f"<!-- symbolic: {block.text.replace('->', '→')} -->"
        else:
            caption = escape(caption_of(block))
            yield f"![{caption}]({quote(f'{folder}/{block.name}.svg')})\n\n*{caption}*"


def to_markdown(blocks: Iterable[Block], folder: str = "") -> str:
    """`folder` is where the pictures lie. Without one the text is for display: no comments or numbers."""
    return (
        re.sub(
            r"-->\n\n(?=<!--)",
            "-->\n",
            "\n\n".join(_blocks(numbered(blocks) if folder else blocks, folder, bool(folder))),
        )
        + "\n"
    )
