"""A report as a Word file with native equations. Pandoc gets a syntax tree, so no text is read as markup."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..documents.pandoc import pandoc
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
from .plotting import figure_size, rendered

_PLAIN: list[Any] = ["", [], []]
# In digits and in inches: what fits between Word's usual margins.
_LINE, _PAGE = 62, 6.0


def _node(sort: str, content: Any = None) -> dict[str, Any]:
    return {"t": sort} if content is None else {"t": sort, "c": content}


def _math(latex: str, sort: str) -> dict[str, Any]:
    """Word's equations keep no colour, so what a correction changes is boxed."""
    latex = re.sub(r"\\math(?:bin|rel)(?=\{)", "", latex).replace(r"{\color{red} ", r"\boxed{")
    return _node("Math", [_node(sort), latex])


def _inline(part: Inline) -> dict[str, Any]:
    if isinstance(part, Math):
        return _math(part.latex, "InlineMath")
    return (
        _node("Strong", [_inline(part.text)]) if isinstance(part, Strong) else _node("Str", printable(part))
    )


def _styled(style: str, *inlines: dict[str, Any]) -> dict[str, Any]:
    return _node("Div", [["", [], [["custom-style", style]]], [_node("Para", list(inlines))]])


def _table(table: Table) -> dict[str, Any]:
    default = _node("AlignDefault")

    def row(cells: Iterable[Cell]) -> list[Any]:
        texts = (_node("Plain", list(map(_inline, parts_of(cell)))) for cell in cells)
        return [_PLAIN, [[_PLAIN, default, 1, 1, [text]] for text in texts]]

    caption = [None, [_node("Plain", [_inline(caption_of(table))])] * bool(table.caption)]
    columns = [[default, _node("ColWidth", share / sum(table.widths))] for share in table.widths]
    body = [[_PLAIN, 0, [], list(map(row, table.rows))]]
    return _node("Table", [_PLAIN, caption, columns, [_PLAIN, [row(table.header)]], body, [_PLAIN, []]])


def _nodes(block: Block) -> Iterator[dict[str, Any]]:
    if isinstance(block, Heading):
        text = _inline(block.text)
        yield _node("Header", [block.level, _PLAIN, [text]]) if block.level else _styled("Title", text)
    elif isinstance(block, Paragraph):
        yield _node("Para", list(map(_inline, block.parts)))
    elif isinstance(block, Equation):
        number = rf" \qquad \text{{({block.number})}}" * bool(block.number)
        yield _node("Para", [_math(aligned(block.latex, _LINE) + number, "DisplayMath")])
    elif isinstance(block, Verbatim):
        yield _node("CodeBlock", [_PLAIN, printable(block.text)])
    elif isinstance(block, Table):
        yield _table(block)
    elif isinstance(block, PageBreak):
        yield _node("RawBlock", ["openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'])
    elif not isinstance(block, Instruction):
        address = "data:image/png;base64," + base64.b64encode(rendered(block.content, "png")).decode()
        size = ["", [], [["width", f"{min(figure_size(block.content)[0], _PAGE):.2f}in"]]]
        yield _styled("Captioned Figure", _node("Image", [size, [_inline(block.caption)], [address, ""]]))
        yield _styled("Image Caption", _inline(caption_of(block)))


def to_docx(blocks: Iterable[Block], path: Path) -> bytes:
    # An empty document shows the version of the tree that this pandoc takes.
    tree = json.loads(pandoc(path, b"", "markdown", "json"))
    tree["blocks"] = [node for block in numbered(blocks) for node in _nodes(block)]
    return pandoc(path, json.dumps(tree).encode(), "json", "docx")
