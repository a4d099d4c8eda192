"""Users' text made safe for pdflatex."""

from __future__ import annotations

import re
import unicodedata

from ..latex.spellings import COMBINING, GREEK, SUBSCRIPTS, SUPERSCRIPTS
from .document import printable

_SPECIAL = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
}
_COMMANDS = "cdot le ge ne approx to Leftrightarrow Rightarrow infty int sum prod surd in propto times pm"
_SYMBOLS = {char: "\\" + name for char, name in zip("·≤≥≠≈→⟺⟹∞∫∑∏√∈∝×±", _COMMANDS.split(), strict=True)}
_SYMBOLS |= {"−": "-", "′": "{}'"}
_SYMBOLS |= {letter: "\\" + name for letter, name in GREEK.items()} | {"⁺": "{}^+"}
_SYMBOLS |= {small: f"{{}}_{plain}" for small, plain in SUBSCRIPTS.items()}
_SYMBOLS |= {small: f"{{}}^{{{plain}}}" for small, plain in SUPERSCRIPTS.items()}
# The letters of Latin Extended-A that the T1 font encoding lacks.
_MISSING = "ĦħĸĿŀŉŦŧſ"


def has_glyph(char: str) -> bool:
    return (
        char.isascii()
        or ("\u00a1" <= char <= "\u017e" and char not in _MISSING)
        or char in "–—‘’‚“”„…€‰†•ȘșȚț"
    )


def _character(char: str) -> str:
    if char in _SPECIAL:
        return _SPECIAL[char]
    if char in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[char]}}}"
    return char if has_glyph(char) else " " if char.isspace() else f"{{[}}U+{ord(char):04X}{{]}}"


def escape(text: str) -> str:
    """A character that the fonts lack is shown by its code point. Long words may break anywhere."""
    pieces: list[str] = []
    run = 0
    for char in unicodedata.normalize("NFC", printable(text)):
        if char in COMBINING and pieces:
            pieces[-1] = "\\" + {"bar": "=", "tilde": "~", "hat": "^"}[COMBINING[char]] + f"{{{pieces[-1]}}}"
            continue
        run = 0 if char in " -" else run + (1 if has_glyph(char) or char in _SYMBOLS else 8)
        pieces.append((r"\allowbreak{}" if run > 14 else "") + _character(char))
    # Doubled hyphens, commas and quotes would turn into other characters.
    return re.sub(r"([-,'])(?=\1)", r"\1{}", "".join(pieces))


def safe_math(latex: str) -> str:
    """State names inside a formula may hold letters that the fonts lack."""
    return "".join(char if has_glyph(char) else _character(char) for char in latex)
