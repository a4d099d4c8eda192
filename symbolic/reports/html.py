"""A report as one HTML file. Mathematics is MathML, which browsers draw without scripts or a network."""

from __future__ import annotations

import base64
import html
import re
from collections.abc import Iterable, Sequence

from ..latex.breaking import broken, sized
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
.equation math { math-style: normal; }
table { border-collapse: collapse; margin: 1em 0; font-size: 0.9em; width: 100%; }
th, td { text-align: left; padding: 0.2em 0.6em; border-bottom: 1px solid #ddd; vertical-align: top; }
th { border-bottom: 2px solid #444; }
figure { margin: 1.5em 0; text-align: center; } img { max-width: 100%; } figcaption { font-size: 0.9em; }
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


def _block(block: Block) -> str:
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
            f'<th style="width: {share}">{_inline(cell)}</th>'
            for cell, share in zip(block.header, shares, strict=True)
        )
        rows = ("<tr>" + "".join(f"<td>{_inline(cell)}</td>" for cell in row) + "</tr>" for row in block.rows)
        return f"<table>\n<tr>{head}</tr>\n" + "\n".join(rows) + "\n</table>"
    if isinstance(block, Instruction):
        return ""
    image = base64.b64encode(rendered(block.content, "svg")).decode()
    caption = escape(block.caption)
    picture = f'<img alt="{caption}" src="data:image/svg+xml;base64,{image}">'
    return f"<figure>{picture}<figcaption>{caption}</figcaption></figure>"


def html_fragment(blocks: Iterable[Block]) -> str:
    return "\n".join(filter(None, map(_block, blocks)))


def to_html(blocks: Sequence[Block]) -> str:
    title = next((block.text for block in blocks if isinstance(block, Heading)), "")
    head = '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, initial-scale=1">'
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head>\n{head}\n<title>{escape(title)}</title>\n'
        f"<style>{_STYLE}</style>\n"
        f"</head>\n<body>\n{html_fragment(blocks)}\n</body>\n</html>\n"
    )
