"""A user's formula rebuilt from its tokens: as safe LaTeX, or as Unicode text."""

from __future__ import annotations

import re
from collections.abc import Collection
from difflib import SequenceMatcher
from typing import Any

from .lexer import tokenize
from .printer import Printer, latex_label
from .spellings import CLASS_NAMES, COMBINING, FUNCTIONS, GREEK_NAMES, SUPERSCRIPTS
from .syntax import Token, Unreadable

_SPELLINGS = {
    **{"≠": r"\ne", "≤": r"\le", "≥": r"\ge", "≈": r"\approx", "→": r"\to", "∈": r"\in", "*": r"\cdot"},
    **{"iff": r"\iff", "implies": r"\implies", "and": r"\land", "or": r"\lor", "|": "|"},
    **{word: rf"\text{{ {word} }}" for word in ("for", "if", "as")},
}
_SIGNS = {
    "-": "−",
    "*": "·",
    "iff": "⟺",
    "implies": "⟹",
    r"\int": "∫",
    r"\sum": "∑",
    r"\prod": "∏",
    r"\lim": "lim",
}
_SIGNS |= {
    r"\infty": "∞",
    r"\dots": "…",
    r"\sqrt": "√",
    r"\over": "/",
    r"\{": "{",
    r"\}": "}",
    "&": ",",
    "\\\\": ";",
    "0^+": "0⁺",
    r"\%": "%",
    r"\mid": "|",
    r"\choose": "choose",
    **{rf"\mathbb{{{letter}}}": sign for letter, sign in zip("RN", "ℝℕ", strict=True)},
    **{r"\mathbb{R}_+": "ℝ₊", r"\mathbb{N}_0": "ℕ₀"},
}
_RAISED = {plain: small for small, plain in SUPERSCRIPTS.items()}
_TEXT = Printer(latex=False)
_CLASSES = {"SIGN": r"\mathbin", "MULOP": r"\mathbin", "REL": r"\mathrel", "NAME": "", "NUMBER": ""}


def _said(token: Token) -> str:
    if token.value in CLASS_NAMES:
        return f"∈ {token.value}"
    if token.value.endswith(("maximum", "minimum")):
        return f"has exactly {token.value}" if token.value.startswith("one") else f"has a {token.value}"
    return f"is {token.value}" + (f" in {token.name.base}" if token.name.base else "")


def function_name(name: str) -> str:
    return "\\" + name if name in FUNCTIONS else rf"\operatorname{{{name}}}"


def spelt(token: Token) -> str:
    if token.kind == "NAME":
        base, sub, accent, star = token.name
        plain = base == "ET" or (len(base) == 1 and base.isascii())
        head = "\\" + base if base in GREEK_NAMES else base if plain else latex_label(base)
        index = (
            "".join(
                piece if re.fullmatch(r"[,+-]?|[0-9ijkn]+", piece) else latex_label(piece)
                for piece in re.split(r"([,+-]|(?<=\d)_(?=\d))", sub)
            ).replace(r"\mathrm{\_}", ",")
            if sub != "_"
            else ""
        )
        index = re.sub(r"(?<=\d)_(?=\d)", ",", index)
        script = "^*" if star else "'" * token.primes
        if star and token.primes:
            script = "^{" + r"\prime" * token.primes + "*}"
        return (rf"\{accent}{{{head}}}" if accent else head) + (f"_{{{index}}}" if index else "") + script
    if token.kind == "PHRASE":
        return (
            rf"\in \mathrm{{{token.value}}}" if token.value in CLASS_NAMES else rf"\text{{ {_said(token)}}}"
        )
    if token.kind == "FUNCTION":
        return function_name(token.value)
    if token.kind in ("BEGIN", "END"):
        return rf"\{token.kind.lower()}{{{token.value if token.value[1:] == 'matrix' else 'matrix'}}}"
    return _SPELLINGS.get(token.value, token.value)


def changed(tokens: list[Token], others: list[Token]) -> set[int]:
    """The positions in `tokens` that differ from `others`; for an insertion, its neighbours."""
    if len(tokens) == len(others) and sum(a.key != b.key for a, b in zip(tokens, others, strict=True)) <= 4:
        return {k for k, (a, b) in enumerate(zip(tokens, others, strict=True)) if a.key != b.key}
    matcher = SequenceMatcher(None, [t.key for t in tokens], [t.key for t in others], autojunk=False)
    edits = [(i, j) for tag, i, j, _, _ in matcher.get_opcodes() if tag != "equal"]
    return {k for i, j in edits for k in (range(i, j) if j > i else (i - 1, i)) if 0 <= k < len(tokens)}


def typeset(
    text: str, words: Collection[str] = (), labels: Collection[str] = (), unlike: str | None = None
) -> str:
    """Only what the reader knows is printed. What differs from `unlike` is shown in red."""
    tokens = tokenize(text, words, labels)
    marked = changed(tokens, tokenize(unlike, words, labels)) if unlike else set()
    pieces: list[str] = []
    braces: list[bool] = []
    for k, token in enumerate(tokens):
        piece = spelt(token)
        before = tokens[k - 1].kind if k else ""
        argument = before in ("CARET", "UNDER", "SQRT")
        if token.kind == "OPEN":
            braces.append(argument and token.value == "(")
        if token.kind in ("OPEN", "CLOSE") and (braces[-1] if token.kind == "OPEN" else braces.pop()):
            piece = "{" if token.kind == "OPEN" else "}"
        visible = token.kind in ("OPEN", "CLOSE") and piece not in "{}"
        if k in marked and (token.kind in _CLASSES or visible):
            piece = _CLASSES.get(token.kind, "") + rf"{{\color{{red}} {piece}}}"
        if token.kind == "SIGN" and argument and tokens[k + 1 : k + 2] and tokens[k + 1].kind != "OPEN":
            piece = "{" + piece
        elif (
            token.kind in ("NAME", "NUMBER")
            and k > 1
            and before == "SIGN"
            and tokens[k - 2].kind in ("CARET", "UNDER", "SQRT")
        ):
            piece += "}"
        elif token.kind in ("NAME", "NUMBER") and (
            argument or ("FRAC" in [t.kind for t in tokens[max(k - 2, 0) : k]] and before != "OPEN")
        ):
            piece = f"{{{piece}}}"
        elif token.name.base == "d" and k and before != "OPEN":
            piece = r"\, " + piece
        elif token.kind == "COMMA" and not braces:
            piece += r"\ "
        pieces.append(piece)
    return re.sub(r" ?([_^]) ", r"\1", " ".join(pieces))


def as_text(text: str, words: Collection[str] = ("ET",), labels: Collection[str] = ()) -> str:
    """For a terminal or a sentence. What cannot be read comes back as it is."""
    try:
        tokens = tokenize(text, words, labels)
    except Unreadable:
        return " ".join(text.split())
    closers: list[str] = []
    out = ""
    fractions: list[list[Any]] = []
    for k, token in enumerate(tokens):
        before = tokens[k - 1] if k else token
        piece = _SIGNS.get(token.value, token.value)
        if token.kind == "NAME":
            base, sub, accent, star = token.name
            mark = next((char for char, name in COMBINING.items() if name == accent), "")
            name = _TEXT.name(base, *filter(None, [sub]))
            piece = name[:1] + mark + name[1:] + ("*" if star else "") + "′" * token.primes
        elif token.kind == "PHRASE":
            piece = _said(token)
        elif token.kind in ("BEGIN", "END"):
            piece = "|" if token.value == "vmatrix" else "[" if token.kind == "BEGIN" else "]"
        elif token.kind == "FRAC":
            fractions.append([len(closers), 0, " /" if token.value == r"\frac" else " choose"])
            out += "" if before.kind in ("OPEN", "FRAC") else " "
            continue
        elif token.value == "{":
            single = [t.kind for t in tokens[k + 2 : k + 3]] == ["CLOSE"]
            piece = "" if single else "("
            closers.append("" if single else ")")
        elif token.value == "}":
            piece = closers.pop()
        elif token.kind == "NUMBER" and out.endswith("^") and piece.isdigit():
            out, piece = out[:-1], "".join(map(_RAISED.__getitem__, piece))
        call = (
            token.value == "("
            and before.kind in ("NAME", "FUNCTION", "NUMBER")
            and (
                (k + 2 < len(tokens) and tokens[k + 2].kind in ("CLOSE", "COMMA"))
                or before.kind == "FUNCTION"
                or (
                    before.kind == "NAME"
                    and before.end == token.start
                    and before.value in ("F", "R", "f", "Lambda")
                )
            )
        )
        sign = before.kind == "SIGN" and (
            k <= 1 or tokens[k - 2].kind in ("REL", "OPEN", "CELL", "ROW", "BEGIN", "CARET")
        )
        tight = (
            call
            or sign
            or token.kind in ("CLOSE", "END", "COMMA", "CARET", "UNDER", "CELL", "ROW", "POSTFIX")
            or before.kind in ("OPEN", "BEGIN", "CARET", "UNDER")
            or (before.value == "d" and token.kind == "NAME")
        )
        out += piece if tight else " " + piece
        if fractions and fractions[-1][0] == len(closers) and token.value != "{":
            fractions[-1][1] += 1
            out += fractions[-1][2] if fractions[-1][1] == 1 else ""
            if fractions[-1][1] == 2:
                fractions.pop()
    return " ".join(out.split())
