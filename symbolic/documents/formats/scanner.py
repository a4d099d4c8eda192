"""Finds the formulas of a manuscript, one for each relation, with the line on which its row starts."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ... import limits
from .macros import Expanded
from .source import Place, Source

_DISPLAYS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|dmath|IEEEeqnarray|math"
_OPENING = re.compile(
    rf"\\[\\$]|\$\$|\$`?|\\\[|\\\(|```math|\\begin\{{((?:{_DISPLAYS})\*?)\}}(?:\{{[\dlcrCLR]+\}})?"
)
_CLOSERS = {"$$": "$$", "$": "$", "$`": "`$", r"\[": r"\]", r"\(": r"\)", "```math": "```"}
_LAYOUT = rf"aligned|alignedat|split|gathered|multlined|subequations|{_DISPLAYS}"
_NOISE = re.compile(
    rf"\\(?:tag|label|intertext|shortintertext)\*?\s*\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|\\(?:(?:IEEE)?(?:no|yes)(?:sub)?number|notag|displaystyle|MoveEqLeft)(?![a-zA-Z])"
    r"|\\l?eqno\s*\{?\([^()]*\)\}?"
    rf"|\\begin\{{(?:{_LAYOUT})\*?\}}(?:\[[tbc]\])?(?:\{{\d\}})?|\\end\{{(?:{_LAYOUT})\*?\}}|(?<=\\\\)\*?\[[\d.\s-]+[a-z]{{2}}\]"
)
_SYSTEM = re.compile(
    r"(?:\\left\s*\\\{\s*)?\\begin\{(d?cases|array)\}(?:\{[lcr|@{}\s]*\})?(.*?)\\end\{\1\}(?:\s*\\right\s*\.)?",
    re.DOTALL,
)
INEQUALITY = r"<|>|≤|≥|≠|\\(?:le|leq|leqslant|ge|geq|geqslant|ne|neq|lt|gt)(?![a-zA-Z])"
LOGIC = r"⇔|⟺|⇒|⟹|\\(?:iff|implies|Leftrightarrow|Longleftrightarrow|Rightarrow|Longrightarrow)(?![a-zA-Z])"
EQUALS = r":=|=|≡|\\(?:equiv|coloneqq|triangleq)(?![a-zA-Z])"
RELATION = re.compile(rf"{EQUALS}|{INEQUALITY}|{LOGIC}|≈|∈|\\(?:approx|in|to|rightarrow)(?![a-zA-Z])")
_PADDING = r"(?:[\s&~]|\\q?quad(?![a-zA-Z])|\\[,;:! ]|\{\})*"
_OPERATOR = r"[-+−/]|\\(?:cdot|times)(?![a-zA-Z])"
_WORD = r"\\(?:text|mbox|textrm|mathrm)\s*\{[\s,]*(where|with|and)[\s:]*\}"
_SEPARATOR = re.compile(rf"[,;]|\\q?quad(?![a-zA-Z])|{_WORD}|\x1f")
_RANGE = re.compile(rf"{_PADDING}(?:\\text\s*\{{\s*for\s*\}})?{_PADDING}[i-n]\s*(?:=|\\in)\s*(?:\\\{{)?\s*\d")
_NESTING = re.compile(
    r"\\begin\{[^{}]*\}|\\end\{[^{}]*\}|\\(?:left|right)\s*\.|\\[a-zA-Z]+|\\[{}]|\\.|[{}()\[\]]", re.DOTALL
)
_SHORT_WORDS = {"a", "an", "as", "at", "be", "by", "if", "in", "is", "it", "of", "on", "or", "so", "to", "we"}


@dataclass(frozen=True)
class Formula:
    """`lead` is the prose since the last formula; formulas of one display share a `block`."""

    text: str
    place: Place
    offset: int
    displayed: bool
    block: int
    lead: str = ""
    last_line: int = 0


def masked(text: str, brackets: bool = True) -> str:
    """`text` with everything inside braces, environments and, if asked, brackets replaced by `·`."""
    out, depth, done = [], 0, 0
    for found in _NESTING.finditer(text):
        piece = found[0]
        opens = piece == "{" or piece.startswith(r"\begin") or (brackets and piece in ("(", "[", r"\{"))
        closes = piece == "}" or piece.startswith(r"\end") or (brackets and piece in (")", "]", r"\}"))
        if opens and not depth:
            out.append(text[done : found.start()])
            done = found.start()
        depth += opens - (closes and depth > 0)
        if closes and not depth:
            hidden = text[done : found.end()]
            out.append(
                hidden
                if re.fullmatch(r"\{[\s,]*(where|with|and|for)[\s:]*\}|\{\}", hidden)
                else "·" * len(hidden)
            )
            done = found.end()
    return "".join(out) + ("·" * (len(text) - done) if depth else text[done:])


def scan(source: Source) -> list[Formula]:
    expanded = Expanded(source.text)
    text, formulas, done = expanded.text, [], 0

    def add(pieces: list[tuple[str, int, int, str]], displayed: bool, block: int) -> None:
        for piece, start, end, lead in pieces:
            offset = expanded.origin(start)
            last = source.place(expanded.origin(max(end - 1, start))).line
            formulas.append(
                Formula(
                    " ".join(piece.split()),
                    source.place(offset),
                    offset,
                    displayed,
                    block,
                    " ".join(lead.split()),
                    last,
                )
            )

    for start, inner, stop, end, displayed in [*_regions(text, source.is_latex), (len(text),) * 4 + (False,)]:
        for begin, finish in () if source.is_latex else _in_prose(text, done, start):
            plain = re.sub(
                r"<sub>(.*?)</sub>", r"_{\1}", re.sub(r"<sup>(.*?)</sup>", r"^{\1}", text[begin:finish])
            )
            add([(plain, begin, finish, text[done:begin])], False, begin)
            done = finish
        if pieces := list(_pieces(text[inner:stop], inner)):
            pieces[0] = (*pieces[0][:3], text[done:start] + pieces[0][3])
            add(pieces, displayed, start)
        done = end
    return formulas


def _regions(text: str, is_latex: bool) -> Iterator[tuple[int, int, int, int, bool]]:
    """Where each piece of mathematics starts, where its content starts and stops, and where it ends."""
    at = 0
    while found := _OPENING.search(text, at):
        at = found.end()
        if found[0] in ("\\\\", r"\$"):
            continue
        closer = rf"\end{{{found[1]}}}" if found[1] else _CLOSERS[found[0]]
        inline = closer in ("$", "`$", r"\)") or found[1] == "math"
        window = re.compile(
            rf"(?P<end>{re.escape(closer)})|\\text\{{[^{{}}]*\}}|\\.|(?P<blank>\n[ \t]*\n)", re.DOTALL
        )
        for stop in window.finditer(text, at, at + (1 if inline else 10) * limits.FORMULA_CHARACTERS):
            if stop["blank"] and (inline or closer == "$$" or not is_latex):
                break
            if stop["end"]:
                # In Markdown, "$5 and $6" are prices.
                if is_latex or closer != "$" or not text[stop.end() : stop.end() + 1].isdigit():
                    yield found.start(), at, stop.start(), stop.end(), not inline
                    at = stop.end()
                break


def _in_prose(text: str, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Relations with subscripts that extraction from a PDF left outside any dollar signs."""
    run: list[re.Match[str]] = []
    words = re.compile(r"\n|—|[^\s—]+").finditer(text, start, stop)
    for word in [*words, None]:
        bare = re.sub(r"</?su[bp]>", "", word[0]) if word else "\n"
        prose = (
            bare in "\n—"
            or bare in _SHORT_WORDS
            or re.search(r"[^\W\d_₀-₉]{3}|[*|#]", bare.replace("ET", ""))
        )
        if word and not prose:
            run.append(word)
        if run and (prose or bare[-1] in ".,;:"):
            piece = text[run[0].start() : run[-1].end()]
            if (
                re.search(r".=.| [<>≤≥] ", piece)
                and re.search(r"[₀-₉_]|<sub>", piece)
                and masked(piece + "#")[-1] == "#"
            ):
                yield run[0].start(), run[-1].end() - (piece[-1] in ".,;:")
            run = []


def _blank(found: re.Match[str]) -> str:
    return " " * len(found[0])


def _opened(found: re.Match[str]) -> str:
    """A system of equations loses its brace; a definition by cases stays as it is."""
    row = masked(found.string[: found.start()]).rpartition("\\\\")[2]
    if RELATION.search(row) or not RELATION.search(found[2]):
        return found[0]
    return " " * (found.start(2) - found.start()) + found[2] + " " * (found.end() - found.end(2))


def _rows(text: str) -> Iterator[tuple[int, int]]:
    """The rows, each with the rows that continue it."""
    cuts = [found.span() for found in re.finditer(r"\\\\", masked(text, brackets=False))]
    start = 0
    for k, (end, after) in enumerate(cuts):
        row, following = text[start:end], text[after : cuts[k + 1][0] if k + 1 < len(cuts) else len(text)]
        unfinished = (
            re.search(rf"(?:{_OPERATOR}|{RELATION.pattern}){_PADDING}$", row[-80:])
            or masked(row + "#")[-1] != "#"
        )
        leads = re.match(rf"{_PADDING}(?:{_OPERATOR}|{LOGIC})", following) and not re.search(
            EQUALS, masked(following)
        )
        lacks = not RELATION.search(masked(row)) or not RELATION.search(masked(following))
        if not (unfinished or leads or lacks) or len(row) > limits.FORMULA_CHARACTERS:
            yield start, end
            start = after
    yield start, len(text)


def _pieces(content: str, offset: int) -> Iterator[tuple[str, int, int, str]]:
    """Each formula of one display: its text, where its row starts and ends, and any word before it."""
    text = _SYSTEM.sub(_opened, _NOISE.sub(_blank, content))
    text = (
        re.sub(
            r"\\left\s*\\\{(?=.*\\right\s*\.\s*[.,]?\s*$)|\\right\s*\.(?=\s*[.,]?\s*$)",
            _blank,
            text,
            flags=re.DOTALL,
        )
        if re.match(r"\s*\\left\s*\\\{", text)
        else text
    )
    if r"\{" in text and r"\}" not in text:
        # Extraction turns the brace of a system into one brace before each equation.
        text = text.replace(r"\{", " \x1f")
    head = ""
    for start, end in _rows(text):
        row = text[start:end]
        first = start + len(row) - len(row.lstrip().removeprefix("\\\\").lstrip())
        for piece, word in _in_row(row):
            if re.match(rf"(?:{EQUALS})", piece) and head:
                piece = f"{head} {piece}"
            relation = RELATION.search(masked(piece))
            head = (
                piece[: relation.start()].strip()
                if relation and not re.search(INEQUALITY, masked(piece))
                else ""
            )
            yield piece, offset + first, offset + len(text[:end].rstrip()), word


def _in_row(row: str) -> Iterator[tuple[str, str]]:
    hidden = masked(row, brackets=False)
    # In `a &= b & c &= d` the mark that no relation touches starts a new formula.
    marks = [found.start() for found in re.finditer(r"(?<!\\)&", hidden)]
    for at in marks:
        near = re.match(rf"&{_PADDING}(?:{RELATION.pattern}|{_OPERATOR})", hidden[at:]) or re.search(
            rf"(?:{RELATION.pattern}|\\\\){_PADDING}$", hidden[max(at - 40, 0) : at]
        )
        row = row[:at] + (" " if near else "\x1f") + row[at + 1 :]
    hidden = masked(row)
    found: list[list[str]] = []
    start, word, separator = 0, "", ""
    for cut in [*([] if re.search(LOGIC, hidden) else _SEPARATOR.finditer(hidden)), None]:
        end = cut.start() if cut else len(row)
        if cut and hidden[end - 1 : end + 1] in (r"\,", r"\;"):
            continue
        piece, relation = row[start:end], RELATION.search(hidden[start:end])
        begins = (
            relation
            and re.sub(_PADDING, "", piece[: relation.start()]).replace("\\\\", "")
            and not _RANGE.match(piece)
        )
        if not found or (
            begins and RELATION.search(masked(found[-1][0])) and not re.search(r"for\s*\}", piece)
        ):
            found.append([piece, word])
            word = ""
        elif piece.strip() or not cut:
            found[-1][0] += separator + piece
        else:
            separator += cut[0]
            start, word = cut.end(), cut[1] or word
            continue
        start, separator, word = (cut.end(), cut[0], cut[1] or word) if cut else (end, "", "")
    for piece, word in found:
        piece = re.sub(
            rf"^(?:{_PADDING}(?:\\\\|{_WORD}))*{_PADDING}", "", piece.replace("\x1f", " "), count=1
        )
        if piece := _trimmed(piece):
            yield piece, word or ("where" if re.match(rf"{_PADDING}{_WORD}", row.lstrip()) else "")


def _trimmed(piece: str) -> str:
    """Without the equation number and the punctuation at its end."""
    ending = re.compile(
        rf"(?:(?:\\q?quad|[.,])\s*\(\d+[a-z]?\)|{_WORD}|\\q?quad|\\[,;:! \\]|(?<!\\right)\.|[\s,;&~]|\\$)$"
    )
    while found := ending.search(piece, max(len(piece) - 40, 0)):
        piece = piece[: found.start()]
    return piece
