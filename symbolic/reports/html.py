"""A report as one HTML file. Mathematics is MathML, which browsers draw without scripts or a network."""

from __future__ import annotations

import base64
import html
import re
from collections.abc import Iterable, Sequence

from ..latex.breaking import broken, sized, width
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
    gathered,
    numbered,
    parts_of,
    printable,
)
from .plotting import rendered

_STYLE = """
body { font: 17px/1.5 Georgia, serif; color: #1a1a1a; background: #fff; }
body { max-width: 56em; margin: 2em auto; padding: 0 1em; }
h1, h2, h3 { font-family: system-ui, sans-serif; line-height: 1.25; overflow-wrap: anywhere; }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.8em; }
p, td { overflow-wrap: anywhere; }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math; }
.equation { margin: 0.7em 0 0.7em 1.5em; overflow-x: auto; overflow-y: hidden; }
.equation div { padding: 0.25em 0; white-space: nowrap; } .equation div + div { margin-left: 2em; }
.aligned { display: grid; grid-template-columns: auto minmax(0, 1fr) auto; align-items: baseline; }
.aligned { gap: 0 0.3em; margin-left: 1.5em; }
.aligned > span { text-align: right; } .aligned .equation { margin: 0.1em 0; }
.aligned math, .equation math { math-style: normal; }
table { border-collapse: collapse; margin: 1em 0; font-size: 0.9em; width: 100%; }
th, td { text-align: left; padding: 0.2em 0.6em; border-bottom: 1px solid #ddd; vertical-align: top; }
th { border-bottom: 2px solid #444; }
figure { margin: 1.5em 0; text-align: center; } img { max-width: 100%; }
figcaption, caption { font-size: 0.9em; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #f4f4f4; padding: 0.5em; }
"""

# What the converter lacks, or spaces or draws too tightly.
_RESPELLINGS = (
    (r"\\math(?:bin|rel)(?=\{)", ""),
    (r"\\mathrm\{", r"\\text{"),
    (r"\\_", "_"),
    (r"\\bar\{", r"\\overline{"),
    (r"\\(iff|implies)\b", r"\\;\\\1\\;"),
    (r"\\ln\b", r"\\ln\\,"),
)


def escape(text: str) -> str:
    return html.escape(printable(text))


def mathml(latex: str) -> str:
    from latex2mathml.converter import convert

    for pattern, replacement in _RESPELLINGS:
        latex = re.sub(pattern, replacement, latex)
    markup = convert(latex).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    markup = markup.replace("<mo>&#x0221E;</mo>", "<mi>&#x0221E;</mi>")
    # Plain braces and slashes keep their size, as they do in LaTeX.
    return re.sub(r"<mo>(&#x0007[BD];|&#x0002F;)</mo>", r'<mo stretchy="false">\1</mo>', markup)


def _inline(part: Inline) -> str:
    if isinstance(part, Math):
        return mathml(part.latex)
    return f"<strong>{escape(part.text)}</strong>" if isinstance(part, Strong) else escape(part)


def _cell(cell: Cell) -> str:
    return "".join(map(_inline, parts_of(cell)))


def _row(equation: Equation) -> str:
    left, sign, right = equation.latex.partition(" = ")
    left, right = (left, f"= {right}") if sign and width(left) < 30 else ("", equation.latex)
    lines = "".join(f"<div>{mathml(sized(line))}</div>" for line in broken(right, 72))
    number = f"({equation.number})" * bool(equation.number)
    name = re.sub(r"[^A-Za-z0-9]+", "-", equation.label)
    right = f'<div class="equation" id="eq-{name}">{lines}</div>'
    return f"<span>{left and mathml(sized(left))}</span>{right}<span>{number}</span>"


def _block(block: Block | list[Equation]) -> str:
    if isinstance(block, list):
        return f'<div class="aligned">{"".join(map(_row, block))}</div>'
    if isinstance(block, PageBreak):
        return '<hr style="break-after: page">'
    if isinstance(block, Heading):
        return f"<h{block.level + 1}>{escape(block.text)}</h{block.level + 1}>"
    if isinstance(block, Paragraph):
        return f"<p>{''.join(map(_inline, block.parts))}</p>"
    if isinstance(block, Equation):
        return (
            '<div class="equation">'
            + "".join(f"<div>{mathml(sized(line))}</div>" for line in broken(block.latex, 88))
            + "</div>"
        )
    if isinstance(block, Verbatim):
        return f"<pre>{escape(block.text)}</pre>"
    if isinstance(block, Table):
        shares = (f"{100 * width / sum(block.widths):.0f}%" for width in block.widths)
        head = "".join(
            f'<th style="width: {share}">{_cell(cell)}</th>'
            for cell, share in zip(block.header, shares, strict=True)
        )
        rows = ("<tr>" + "".join(f"<td>{_cell(cell)}</td>" for cell in row) + "</tr>" for row in block.rows)
        caption = f"<caption>{escape(caption_of(block))}</caption>" * bool(block.number)
        return f"<table>{caption}\n<tr>{head}</tr>\n" + "\n".join(rows) + "\n</table>"
    if isinstance(block, Instruction):
        return ""
    image = base64.b64encode(rendered(block.content, "svg")).decode()
    caption = escape(caption_of(block))
    picture = f'<img alt="{caption}" src="data:image/svg+xml;base64,{image}">'
    return f"<figure>{picture}<figcaption>{caption}</figcaption></figure>"


def html_fragment(blocks: Iterable[Block]) -> str:
    return "\n".join(filter(None, map(_block, gathered(blocks))))


def to_html(blocks: Sequence[Block]) -> str:
    title = next((block.text for block in blocks if isinstance(block, Heading)), "")
    head = '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, initial-scale=1">'
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head>\n{head}\n<title>{escape(title)}</title>\n'
        f"<style>{_STYLE}</style>\n"
        f"</head>\n<body>\n{html_fragment(numbered(blocks))}\n</body>\n</html>\n"
    )
