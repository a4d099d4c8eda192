"""A report as LaTeX: a whole document, or a fragment to input."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from ..latex.breaking import aligned, broken, sized, width
from .charts import Chart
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
    gathered,
    numbered,
    parts_of,
)
from .tex_text import escape, safe_math
from .tikz import chart_lines, graph_lines

_PACKAGES = "amsmath, array, booktabs, graphicx, longtable, pgfplots"
_PREAMBLE = rf"""\documentclass[10pt,a4paper]{{article}}
\usepackage[T1]{{fontenc}}
\usepackage[utf8]{{inputenc}}
\IfFileExists{{lmodern.sty}}{{\usepackage{{lmodern}}}}{{}}
\usepackage[margin=2.3cm]{{geometry}}
\usepackage{{{_PACKAGES}}}
\setlength{{\parindent}}{{0pt}}
\setlength{{\parskip}}{{0.5\baselineskip}}
\renewcommand{{\floatpagefraction}}{{0.85}}\renewcommand{{\topfraction}}{{0.9}}
\renewcommand{{\textfraction}}{{0.05}}\setcounter{{topnumber}}{{5}}\setcounter{{totalnumber}}{{8}}
\makeatletter\setlength{{\@fptop}}{{0pt}}\setlength{{\@fpsep}}{{1.5em}}\makeatother
\begin{{document}}"""
# Shrinks what is still too wide, such as a large matrix. Box 0 is LaTeX's scratch box.
_FIT = (r"\sbox0{", r"}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi")
_FIT_BESIDE_NUMBER = _FIT[1].replace(r"\linewidth", r"0.9\linewidth")
# The width of a line in digits: of the document, and of the narrowest standard class.
_LINE, _NARROW_LINE = 84, 60


def _inline(part: Inline) -> str:
    if isinstance(part, Math):
        return f"${safe_math(part.latex)}$"
    return rf"\textbf{{{escape(part.text)}}}" if isinstance(part, Strong) else escape(part)


def _equation(latex: str, limit: float) -> str:
    """Each formula is one line of the source, so that an audit's line number finds all of it."""
    lines = broken(latex, limit)
    if max(map(width, lines)) > limit or (r"\begin" in latex and width(latex) > 0.8 * limit):
        body = safe_math(aligned(latex, limit))
        return rf"\begin{{center}}{_FIT[0]}$\displaystyle {body}${_FIT[1]}\end{{center}}"
    if len(lines) == 1:
        return rf"\[ {safe_math(sized(latex))} \]"
    return (
        r"\begin{align*} &" + r" \\ &\quad ".join(safe_math(sized(line)) for line in lines) + r" \end{align*}"
    )


def _label(sort: str, name: str) -> str:
    return rf"\label{{{sort}:{re.sub(r'[^A-Za-z0-9]+', '-', name)}}}"


def _aligned(equations: list[Equation], limit: float) -> Iterator[str]:
    """At their first sign. What cannot be broken to fit stands alone, and shrinks."""
    lefts = [width(one.latex.partition(" = ")[0]) for one in equations]
    # Room for the number, and for the widest left side that is aligned.
    room = limit - 9 - max((one for one in lefts if one < limit / 3), default=0)

    def row(equation: Equation) -> str | None:
        left, sign, right = equation.latex.partition(" = ")
        lines = broken(f"= {right}", room)
        if (
            not sign
            or width(left) >= limit / 3
            or max(map(width, lines)) > room * (0.85 if r"\begin" in right else 1)
        ):
            return None
        body = r" \notag \\ &\quad ".join(safe_math(sized(line)) for line in lines)
        return f"{safe_math(sized(left))} &{body} {_label('eq', equation.label)}"

    for fits, run in groupby(((one, row(one)) for one in equations), lambda pair: pair[1] is not None):
        if fits:
            yield from (r"\begin{align}", " \\\\\n".join(str(text) for _, text in run), r"\end{align}")
        for one, _ in () if fits else run:
            body = rf"{_FIT[0]}$\displaystyle {safe_math(aligned(one.latex, limit - 9))}${_FIT_BESIDE_NUMBER}"
            counted = r"\refstepcounter{equation}" + _label("eq", one.label)
            yield rf"\begin{{center}}{counted}\hfill{body}\hfill(\theequation)\end{{center}}"


def _table(table: Table) -> Iterator[str]:
    def line(cells: Iterable[Cell]) -> str:
        return "{}" + " & ".join("".join(map(_inline, parts_of(cell))) for cell in cells)

    shares = (int(1000 * share / sum(table.widths)) / 1000 for share in table.widths)
    columns = "".join(
        rf">{{\raggedright\arraybackslash}}p{{\dimexpr {share}\linewidth-2\tabcolsep}}" for share in shares
    )
    caption = rf"\caption{{{escape(table.caption)}}}{_label('tab', str(table.number))}"
    style = r"\small\renewcommand{\arraystretch}{1.15}"
    # Only a table that is sure to fit on a page can float.
    if table.caption and sum(1 + len(line(row)) // 150 for row in table.rows) <= 30:
        yield rf"\begin{{table}}[!ht]{caption}\smallskip{style}\begin{{tabular}}{{{columns}}}"
        yield rf"\toprule {line(table.header)} \\ \midrule"
        yield from (line(row) + r" \\" for row in table.rows)
        yield r"\bottomrule\end{tabular}\end{table}"
        return
    head = rf"\toprule {line(table.header)} \\ \midrule"
    yield rf"{{{style}\begin{{longtable}}{{{columns}}}"
    yield (
        rf"{caption} \\ {head} \endfirsthead " * bool(table.caption)
        + rf"{head} \endhead \bottomrule \endfoot"
    )
    yield from (line(row) + r" \\" for row in table.rows)
    # A long table takes a number even without a caption.
    yield r"\end{longtable}}" + ("" if table.caption else r"\addtocounter{table}{-1}")


def _lines(blocks: Iterable[Block], fragment: bool) -> Iterator[str]:
    floats = 0
    for block in gathered(blocks):
        # Many floats would drift into the next section.
        if isinstance(block, Heading) and block.level == 1:
            yield from [r"\clearpage"] * (floats > 3)
            floats = 0
        floats += bool(getattr(block, "caption", ""))
        if isinstance(block, list):
            yield from _aligned(block, _NARROW_LINE if fragment else _LINE)
        elif isinstance(block, PageBreak):
            yield r"\clearpage"
        elif isinstance(block, Heading) and block.level == 0:
            yield (
                rf"\section*{{{escape(block.text)}}}"
                if fragment
                else rf"{{\LARGE\bfseries\raggedright {escape(block.text)}\par}}"
            )
        elif isinstance(block, Heading):
            depth, star = (block.level, "*") if fragment else (block.level - 1, "")
            yield from ("", rf"\{'sub' * depth}section{star}{{{escape(block.text)}}}")
        elif isinstance(block, Paragraph):
            yield from ("", "".join(map(_inline, block.parts)))
        elif isinstance(block, Equation):
            yield _equation(block.latex, _NARROW_LINE if fragment else _LINE)
        elif isinstance(block, Verbatim):
            yield rf"\begin{{flushleft}}\ttfamily {escape(block.text)}\end{{flushleft}}"
        elif isinstance(block, Table):
            yield from ("", *_table(block))
        elif isinstance(block, Instruction):
            yield f"% symbolic: {block.text}"
        else:
            picture = (
                chart_lines(block.content) if isinstance(block.content, Chart) else graph_lines(block.content)
            )
            yield from (
                "",
                r"\begin{figure}[!ht]\centering" + _FIT[0] + "%",
                "\n".join(picture) + _FIT[1],
            )
            yield rf"\caption{{{escape(block.caption)}}}{_label('fig', block.name)}\end{{figure}}"


def to_tex(blocks: Iterable[Block], fragment: bool = False) -> str:
    body = [r"\begingroup\sloppy\allowdisplaybreaks", *_lines(numbered(blocks), fragment), r"\par\endgroup"]
    if fragment:
        return "\n".join([rf"% Needs \usepackage[T1]{{fontenc}} and \usepackage{{{_PACKAGES}}}.", *body, ""])
    return "\n".join([_PREAMBLE, *body, r"\end{document}", ""])
