"""Rates and probabilities in the user's own letters."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import sympy as sp
from sympy import Expr, Symbol

from ...errors import InputError
from ...inputs.numbers import exact
from ...inputs.units import TIMES, unit_of, without_units
from ...latex.reader import read_unambiguous
from ...latex.spellings import GREEK, GREEK_NAMES, WORDS
from ...latex.syntax import Name
from ...latex.vocabulary import Bound, Meaning, Vocabulary, symbol_for

# A float from an array, a fraction, or a SymPy expression.
Entry: TypeAlias = Any

_PLAIN_NUMBER = re.compile(r"[-+−]?[\d.,]+(?:[eE][-+−]?\d+)?(?:\s*/\s*[\d.]+)?")
# What is not a bare name comes first, to be passed over.
_BARE_NAME = re.compile(
    r"\\(?:text|math)\w+\s*\{[^{}]*\}|\\[a-zA-Z]+|_\s*\{[^{}]*\}|_[a-zA-Z]|[\d.]+(?:[eE][-+]?\d+)?"
    r"|(?P<base>[a-zA-Z]+)(?P<sub>\d+|(?:_(?:\d+|[a-zA-Z]+\d*))*)"
)
_POWER_OF_E = re.compile(r"(?<![a-zA-Z])e\s*(?:\^|\*\*)")
_TIME_STEP = re.compile(r"(?:\\Delta\s*|Δ\s*|(?<![a-zA-Z\\])d)t(?![a-zA-Z_])")
_AFTER_GREEK = re.compile(r"([α-ωµ])([a-zA-Z]+)(?![a-zA-Z_\d])")
_WORD_SUBSCRIPT = re.compile(r"([α-ωµ]|\\[a-zA-Z]+)_([a-zA-Z]{2,}+\d*|[a-zA-Z]\d+)(?!_)")
_MULTIPLE = re.compile(r"(\d{1,9})?\s*\*?\s*([a-zA-Z]\w*)")


def name_of(symbol: Symbol) -> Name:
    """How a formula prints it: `l1` and `l_1` alike."""
    text = "".join(GREEK.get(char, char) for char in unicodedata.normalize("NFKC", symbol.name))
    base, _, sub = re.sub(r"^([^\W\d_]+)(\d+)$", r"\1_\2", re.sub(r"[\\{}]", "", text)).partition("_")
    return Name("lambda" if base == "lamda" else GREEK_NAMES.get(base, base), sub)


def names_of(symbol: Symbol) -> list[Name]:
    """Also with the accent that its name spells out."""
    plain, (accent, _, rest) = name_of(symbol), symbol.name.partition("_")
    is_accented = accent in ("bar", "hat", "tilde") and rest
    return [plain, *([name_of(Symbol(rest))._replace(accent=accent)] if is_accented else [])]


def _meant(number: Any) -> Fraction:
    """The float 1/24 is that fraction, not its 17 digits."""
    value = exact(number)
    if isinstance(number, float) and value.denominator > 10**12:
        simple = value.limit_denominator(10**7)
        return simple if float(simple) == number else value
    return value


def expression(entry: Entry) -> Expr:
    return entry if isinstance(entry, Expr) else sp.Rational(_meant(entry))


class Letters(Vocabulary):
    """Every name is a parameter. A run of letters is one name, unless each of them also stands alone."""

    def __init__(self, cells: Iterable[Any]):
        super().__init__()
        self.ages, self.positive = set(), set()
        self.symbols: dict[Name, Symbol] = {}
        self._read: dict[str, Entry] = {}
        texts = {cell for cell in cells if isinstance(cell, str) and not _PLAIN_NUMBER.fullmatch(cell)}
        plain = (_WORD_SUBSCRIPT.sub(" ", text) for text in texts)
        self._factors = {found[0] for text in plain for found in _bare_names(text)}
        texts = set(map(self._spelt_out, texts))
        names = {
            found["base"] + found["sub"] for text in texts for found in _bare_names(_POWER_OF_E.sub("", text))
        }
        self._alone = {name for name in names if len(name) == 1}
        self._apart = {found[0] for text in texts for found in _bare_names(_AFTER_GREEK.sub(" ", text))}

    def _spelt_out(self, cell: str) -> str:
        """λ_DU has one subscript, unless U stands alone elsewhere; and the x of 2.5x10^-4 multiplies."""

        def braced(found: re.Match[str]) -> str:
            return found[0] if set(found[2][1:]) <= self._factors else f"{found[1]}_{{{found[2]}}}"

        return re.sub(r"(?<=\d)\s*[xX]\s*(?=10\s*\^)", r" \\times ", _WORD_SUBSCRIPT.sub(braced, cell))

    def own(self, name: Name, bound: Bound) -> Meaning | None:
        if name == Name("pi") or (name == Name("e") and "e" not in self._alone):
            return Meaning(sp.E if name == Name("e") else sp.pi)
        return Meaning(self._symbol(name, symbol_for(name._replace(sub=name.sub.replace(",", "_"))).name))

    def _symbol(self, name: Name, spelling: str) -> Symbol:
        """`lamda` is SymPy's spelling, as `lambda` is a Python keyword."""
        spelling = "lamda" if spelling == "lambda" else spelling + "_" * keyword.iskeyword(spelling)
        return self.symbols.setdefault(name, Symbol(spelling))

    def _is_name(self, found: re.Match[str]) -> bool:
        base = found["base"]
        is_product = len(base) > 1 and set(base) <= self._alone and base not in GREEK_NAMES
        return not (
            base in WORDS or is_product or found[0] == "pi" or (found[0] == "e" and "e" not in self._alone)
        )

    def _in_latex(self, found: re.Match[str]) -> str:
        if not found["base"] or not self._is_name(found):
            return found[0]
        name = name_of(Symbol(found[0]))
        self._symbol(name, found[0])
        head = name.base if len(name.base) == 1 else rf"\mathrm{{{name.base}}}"
        return head + f"_{{{name.sub}}}" * bool(name.sub)

    def entry(self, cell: Any) -> Entry:
        if isinstance(cell, Expr):
            return _checked(
                cell.xreplace({one: expression(float(one)) for one in cell.atoms(sp.Float)}), cell
            )
        if not isinstance(cell, str) or _PLAIN_NUMBER.fullmatch(cell):
            return _meant(cell)
        if cell not in self._read:
            _refuse_units_and_labels(cell)
            for greek, rest in _AFTER_GREEK.findall(_TIME_STEP.sub(" ", cell)):
                if rest not in self._apart and rest not in ("e", *WORDS):
                    raise InputError(
                        f"{greek}{rest} may be a name or a product; write {greek}_{{{rest}}} or {greek} "
                        f"{rest}"
                    )
            text = _BARE_NAME.sub(self._in_latex, _TIME_STEP.sub(r" Delta_t ", self._spelt_out(cell)))
            self._read[cell] = self._multiple(cell) or _checked(read_unambiguous(text, self), cell)
        return self._read[cell]

    def _multiple(self, cell: str) -> Expr | None:
        """The usual entry, such as `2a`, needs no parser."""
        whole = _MULTIPLE.fullmatch(cell)
        found = whole and _BARE_NAME.fullmatch(whole[2])
        if not (whole and found and found["base"] and self._is_name(found)) or whole[2] in ("t", "dt"):
            return None
        return int(whole[1] or 1) * self._symbol(name_of(Symbol(whole[2])), whole[2])


def _refuse_units_and_labels(cell: str) -> None:
    words = re.findall(r"(?<![\w\\])[^\W\d_]{2,}(?![\w(])", re.sub(r"_\s*\{[^{}]*\}+", "", cell))
    if without_units(cell)[1] or any(
        word == "per" or (unit_of(word) in TIMES and word != "min") for word in words
    ):
        raise InputError(f"'{cell}' has a unit; give all rates in one unit, and leave it out")
    if re.search(r"(?:\\[a-z]+|[α-ω])\s*\^\s*\{?\s*(?:\\(?:text|mathrm)|[A-Z(])", cell):
        raise InputError(f"the superscript in '{cell}' would be a power; write a label as a subscript")


def _bare_names(text: str) -> list[re.Match[str]]:
    return [found for found in _BARE_NAME.finditer(text) if found["base"]]


def _checked(value: Expr, cell: Any) -> Entry:
    if value.is_Matrix or value.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.I, sp.Integral, sp.Sum):
        raise InputError(f"'{cell}' is not a finite real formula")
    if any(symbol.name == "t" for symbol in value.free_symbols):
        raise InputError(f"'{cell}' holds the time t, but a chain's entries are constant; use another letter")
    return Fraction(value.p, value.q) if value.is_Rational else value
