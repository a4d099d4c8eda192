"""A report as LaTeX: a whole document, or a fragment to input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..latex.breaking import aligned, broken, sized, width
from .charts import Chart
from .document import Block, Equation, Heading, Inline, Instruction, Math, Paragraph, Strong, Table, Verbatim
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
\begin{{document}}"""
# Shrinks what is still too wide, such as a large matrix. Box 0 is LaTeX's scratch box.
_FIT = (r"\sbox0{", r"}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi")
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


def _table(table: Table) -> Iterator[str]:
    shares = (int(1000 * share / sum(table.widths)) / 1000 for share in table.widths)
    columns = "".join(
        rf">{{\raggedright\arraybackslash}}p{{\dimexpr {share}\linewidth-2\tabcolsep}}" for share in shares
    )
    yield rf"{{\small\renewcommand{{\arraystretch}}{{1.15}}\begin{{longtable}}{{{columns}}}"
    yield (
        r"\toprule " + " & ".join(map(_inline, table.header)) + r" \\ \midrule \endhead \bottomrule \endfoot"
    )
    for k, row in enumerate(table.rows, 1):
        # A short table stays on one page.
        together = k < len(table.rows) <= 8 and max(len(str(cell)) for cell in row) < 100
        yield "{}" + " & ".join(map(_inline, row)) + (r" \\*" if together else r" \\")
    yield r"\end{longtable}}"


def _lines(blocks: Iterable[Block], fragment: bool) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Heading) and block.level == 0:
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
                r"\begin{center}\begin{minipage}{\linewidth}\centering" + _FIT[0] + "%",
                "\n".join(picture) + _FIT[1],
            )
            yield rf"\par\smallskip{{\small {escape(block.caption)}\par}}\end{{minipage}}\end{{center}}"


def to_tex(blocks: Iterable[Block], fragment: bool = False) -> str:
    body = [r"\begingroup\sloppy\allowdisplaybreaks", *_lines(blocks, fragment), r"\par\endgroup"]
    if fragment:
        return "\n".join([rf"% Needs \usepackage[T1]{{fontenc}} and \usepackage{{{_PACKAGES}}}.", *body, ""])
    return "\n".join([_PREAMBLE, *body, r"\end{document}", ""])
