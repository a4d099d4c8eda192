"""Word, HTML and JATS, through pandoc's syntax tree."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ... import limits
from ...errors import InputError, TooLarge
from ..pandoc import pandoc
from .source import CODE, ITEM, Place, Source, heading

_ARCHIVES = ("docx", "odt", "epub")
_MARKS = {"Space": " ", "SoftBreak": " ", "LineBreak": " ", "Code": CODE, "RawInline": "", "Note": ""}
_WRAPPED = {"Subscript": "<sub>{}</sub>", "Superscript": "<sup>{}</sup>", "Strong": "**{}**"}


def read_converted(source: Source, path: Path, reader: str, encoding: str | None) -> None:
    data = _archive(source, path) if reader in _ARCHIVES else source.read(path, encoding).encode()
    extensions = "+tex_math_dollars+tex_math_single_backslash" if reader == "html" else ""
    tree = pandoc(path, data, reader + extensions, "json")
    try:
        paragraphs = list(_paragraphs(json.loads(tree)["blocks"]))
    except RecursionError:
        raise TooLarge(f"{path}: it is nested too deeply") from None
    for number, paragraph in enumerate(paragraphs, 1):
        source.add(paragraph + "\n\n", Place(str(path), number))
    if reader == "docx" and (count := _embedded(data)):
        source.remarks.append(f"{count} embedded objects, such as MathType equations, were not read")


def _archive(source: Source, path: Path) -> bytes:
    source.paths.append(path)
    try:
        with path.open("rb") as stream:
            data = stream.read(10 * limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > 10 * limits.FILE_BYTES:
        raise TooLarge(f"{path}: larger than the limit of {limits.FILE_BYTES // 100_000} MB")
    return data


def _embedded(data: bytes) -> int:
    """An archive names each member twice."""
    return data.count(b"word/embeddings/oleObject") // 2


def _paragraphs(node: Any) -> Iterator[str]:
    if isinstance(node, list):
        for part in node:
            yield from _paragraphs(part)
    elif isinstance(node, dict):
        kind, content = node.get("t"), node.get("c", [])
        if kind in ("Para", "Plain", "LineBlock", "Header"):
            yield (
                heading(min(content[0], 6)) + _inline(content[2]) if kind == "Header" else _inline(content)
            )
        elif kind == "Table":
            rows = [
                *content[3][1],
                *(row for body in content[4] for row in (*body[2], *body[3])),
                *content[5][1],
            ]
            yield from (ITEM + " | ".join(_paragraphs(row[1])) for row in rows)
            return
        # In a paragraph, this finds the footnotes.
        yield from _paragraphs(content)


def _inline(node: Any) -> str:
    if isinstance(node, list):
        return "".join(map(_inline, node))
    if not isinstance(node, dict):
        return ""
    kind, content = node["t"], node.get("c", [])
    if kind == "Str":
        return str(content).replace("\\", "/").replace("$", r"\$")
    if kind == "Math":
        formula = " ".join(content[1].split())
        return rf"\[{formula}\]" if content[0]["t"] == "DisplayMath" else rf"\({formula}\)"
    if kind in _MARKS:
        return _MARKS[kind]
    return _WRAPPED.get(kind, "{}").format(_inline(content[1] if kind == "Cite" else content))
