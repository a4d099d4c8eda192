"""SymPy expressions as the papers print them, in LaTeX or in Unicode. The reader reads both back."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol, Self

import sympy as sp
from sympy import Expr

from ..calculus.values import Diverges
from ..inputs.spellings import is_numbered
from ..lifetimes.ageing import AgeFunction
from ..lifetimes.exponents import Unexpanded
from .spellings import COMBINING, GREEK, SUBSCRIPTS, SUPERSCRIPTS
from .syntax import Name

if TYPE_CHECKING:
    from .notation import Notation

_LETTERS = {name: letter for letter, name in GREEK.items()}
_LOWERED = {plain: small for small, plain in SUBSCRIPTS.items() if plain.isdigit()}
_RAISED = {plain: small for small, plain in SUPERSCRIPTS.items()}
# The order of factors in a product, by their letter.
_RANKS: dict[str, float] = {
    "A": 1,
    "A1": 1.1,
    "B1": 1.2,
    "B": 1.3,
    "C": 1.4,
    "C1": 1.5,
    "alpha": 1,
    "beta": 1,
    "gamma": 1,
}
_RANKS |= {"p": 2, "G": 2, "H": 2, "V": 2, "ET": 4, "mu": 4, "z": 6, "w": 6, "pi": 10}


class States(Protocol):
    """What printing needs of a model whose symbols have states as subscripts."""

    @property
    def states(self) -> Sequence[str]: ...
    @property
    def edges(self) -> Sequence[tuple[str, str]]: ...
    @property
    def labels(self) -> Mapping[str, str]: ...
    @property
    def subscripts(self) -> Mapping[str, str]: ...


class Printer:
    """Terms come in the order of the states: p_{12} ET_2 (z_2 - z_1) + ..."""

    # The names of several letters that it prints.
    words: Sequence[str] = ("ET",)
    notation: Notation | None = None

    def __init__(self, states: States | None = None, latex: bool = True):
        self.latex, self.states = latex, states
        self._positions = {states.labels[state]: k for k, state in enumerate(states.states)} if states else {}
        pairs = ([states.labels[state] for state in edge] for edge in states.edges) if states else ()
        self._pairs = {"_".join(pair): pair for pair in pairs}
        self._shown = (
            {states.labels[state]: shown for state, shown in states.subscripts.items()} if states else {}
        )
        self._short = all(len(label) == 1 and label.isdigit() for label in self._positions)
        self._key = cache(self._order)

    def __call__(self, expr: Any) -> str:
        if getattr(expr, "is_Matrix", False):
            rows = [[self(entry) for entry in expr.row(i)] for i in range(expr.rows)]
            return r"\begin{bmatrix} " + r" \\ ".join(" & ".join(row) for row in rows) + r" \end{bmatrix}"
        return self._sum(sp.S(expr) if isinstance(expr, int) else expr)

    def _split(self, name: str) -> tuple[str, list[str]]:
        if name in ("A1", "B1", "C1"):
            return name[0], ["1"]
        letter, _, rest = name.rstrip("_").partition("_")
        if letter == "p" and re.fullmatch(r"\d+_\d+", rest):
            return letter, rest.split("_")
        is_pair = rest in self._pairs and letter != "z" and (letter == "p" or rest not in self._positions)
        return letter.replace("lamda", "lambda"), self._pairs[rest] if is_pair else [rest] if rest else []

    def written(self, notation: Notation) -> Self:
        self.notation = notation
        return self

    def name(self, letter: str, *labels: str) -> str:
        """A letter with its subscripts, such as `\\pi_1` or `p_{12}`."""
        labels = tuple(self._shown.get(label, label) for label in labels)
        if not self.notation:
            return self._spelt(letter, labels)
        ours = Name(letter, ("" if self._short else ",").join(labels))
        base, sub, accent, _ = self.notation.theirs(ours)
        labels = labels if sub == ours.sub else (sub,) * bool(sub)
        is_word = len(base) > 1 and base != letter and base not in _LETTERS and self.latex
        text = self._spelt(rf"\mathrm{{{base}}}" if is_word else base, labels)
        head = self._spelt(base, ())
        mark = next((char for char, name in COMBINING.items() if name == accent), "")
        return (
            text.replace(head, rf"\{accent}{{{head}}}" if self.latex else head + mark, 1) if accent else text
        )

    def _spelt(self, letter: str, labels: tuple[str, ...]) -> str:
        sub = ("" if self._short else ",").join(labels)
        if not self.latex:
            plain = _LETTERS.get(letter, letter)
            if all(map(is_numbered, labels)):
                return plain + "".join(_LOWERED.get(char, char) for char in sub)
            return f"{plain}_{{{sub}}}" if len(labels) > 1 or len(sub) > 1 else f"{plain}_{sub}"
        sub = ("" if self._short else ",").join(map(latex_label, labels))
        head = "\\" + letter if letter in _LETTERS else letter
        return head + (f"_{sub}" if len(sub) == 1 else f"_{{{sub}}}" if sub else "")

    def restyled(self, latex: str) -> str:
        """What was written in our letters, in those of the notation."""
        return self.notation.in_theirs(latex) if self.notation else latex

    def _symbol(self, name: str) -> str:
        if end := re.fullmatch(r"(lamda.*)_at_(0|inf)", name):
            ends = {"0": ("0⁺", "0^+"), "inf": ("∞", r"\infty")}
            return f"{self._symbol(end[1])}({ends[end[2]][self.latex]})"
        letter, labels = self._split(name)
        return self.name(letter, *labels)

    def _order(self, expr: Expr) -> tuple[Any, ...]:
        """Sorts the factors of a product: the letter's rank, then the states."""
        if expr.is_Symbol:
            letter, labels = self._split(expr.name)
            rank = (
                7
                if letter == "lambda"
                else _RANKS.get(expr.name) or _RANKS.get(letter, 5 if letter in ("x", "a", "t") else 3)
            )
            return rank, [self._positions.get(label, 0) for label in labels], expr.name
        if isinstance(expr, AgeFunction):
            return {"ET": 8, "la": 7, "dl": 7, "pi": 10}.get(expr.name[:2], 9), [-1], str(expr)
        if not expr.args or expr.is_number:
            return 0, [], ""
        rank, states, name = max(map(self._key, expr.args))
        return rank + 0.2 * expr.is_Add + 20 * isinstance(expr, sp.Integral), states, name

    def _term_order(self, term: Expr) -> tuple[Any, ...]:
        """Sorts the terms of a sum: by the state whose mean time they hold, else by their probabilities."""
        keys = sorted(map(self._key, [f for f in sp.Mul.make_args(term) if not f.is_number]))
        if term.has(AgeFunction) or term.free_symbols & {sp.Symbol(n) for n in ("x", "mu", "mu_p")}:
            calls = {call.name[:2] for call in term.atoms(AgeFunction)}
            return -1, [[0 if "ET" in calls or not calls else 1]], keys
        times = [self._key(s)[1] for s in term.free_symbols if s.name.startswith(("ET_", "w_"))]
        return (1, sorted(times), keys) if times else (0, [], keys)

    def _signed(self, term: Expr) -> tuple[bool, list[Expr]]:
        """Whether a minus leads the term, and its factors without it."""
        coefficient, factors = term.as_coeff_mul()
        negative = bool(coefficient < 0)
        result = [abs(coefficient)] * (abs(coefficient) != 1)
        for factor in factors:
            if factor.is_Add and all(part.as_coeff_Mul()[0] < 0 for part in factor.args):
                negative, factor = not negative, -factor
            result.append(factor)
        return negative, result

    def _sum(self, expr: Expr) -> str:
        terms = [self._signed(term) for term in sorted(sp.Add.make_args(expr), key=self._term_order)]
        if terms[0][0] and not all(negative for negative, _ in terms):
            terms.insert(0, terms.pop(next(k for k, (negative, _) in enumerate(terms) if not negative)))
        minus = "-" if self.latex else "−"
        text = " ".join(
            f"{minus if negative else '+'} {self._product(factors)}" for negative, factors in terms
        )
        return minus + text[2:] if terms[0][0] else text[2:]

    def _product(self, factors: list[Expr]) -> str:
        above, below = [], []
        for factor in sorted(factors, key=self._key):
            if factor.is_Rational:
                decimal = self._decimal(factor)
                above += [factor if decimal else sp.Integer(factor.p)] * (factor.p != 1 or bool(decimal))
                below += [sp.Integer(factor.q)] * (factor.q != 1 and not decimal)
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(factor.base**-factor.exp)
            else:
                above.append(factor)
        if not below:
            return self._run(above)
        if self.latex:
            top, bottom = (
                self._sum(side[0]) if len(side) == 1 else self._run(side) for side in (above, below)
            )
            return rf"\frac{{{top}}}{{{bottom}}}"
        return f"{self._run(above)} / " + (self._run(below) if len(below) == 1 else f"({self._run(below)})")

    def _decimal(self, number: Expr) -> str | None:
        return _decimal(number)

    def _run(self, factors: list[Expr]) -> str:
        text = ""
        for factor in factors:
            part = self._bracketed(self._sum(factor)) if factor.is_Add else self._factor(factor)
            if self.latex and text[-1:].isalpha() and part.startswith("ET"):
                part = r"\, " + part
            # A dot keeps `p (x - 1)` from being read as a call.
            call_like = part[0] == "(" and not re.search(
                r"[^xatn\d\W]", re.sub(r"t_m|\\frac", "", self._ours(part))
            )
            text += (
                part
                if not text
                else ((r" \cdot " if self.latex else " · ") if call_like or part[0].isdigit() else " ") + part
            )
        return text or "1"

    def _ours(self, text: str) -> str:
        return self.notation.in_ours(text, ()) if self.notation else text

    def _bracketed(self, text: str) -> str:
        nested = re.search(r"(^|[ −-])[(\[]", text)
        return f"[{text}]" if nested and "[" not in text else f"({text})"

    def _factor(self, expr: Expr) -> str:
        if expr.is_Symbol:
            return self._symbol(expr.name)
        if expr.is_Rational:
            return self._decimal(expr) or str(expr)
        if isinstance(expr, AgeFunction):
            primes = len(expr.name) - len(expr.name.lstrip("d"))
            return (
                self._symbol(expr.name[primes:])
                + ("'" if self.latex else "′") * primes
                + f"({self._sum(expr.args[0])})"
            )
        if expr.is_Pow:
            simple = (
                expr.base.is_Symbol
                or isinstance(expr.base, AgeFunction)
                or (expr.base.is_Integer and expr.base > 0)
            )
            base, power = (
                self._factor(expr.base) if simple else self._bracketed(self._sum(expr.base)),
                self._sum(expr.exp),
            )
            if not self.latex and power.isdigit():
                return base + "".join(_RAISED[digit] for digit in power)
            return f"{base}^{power}" if len(power) == 1 else f"{base}^{{{power}}}"
        if isinstance(expr, sp.Integral):
            *inner, (age, low, high) = expr.limits
            integrand = sp.Integral(expr.function, *inner) if inner else expr.function
            body = self._bracketed(self._sum(integrand)) if integrand.is_Add else self._sum(integrand)
            body = self._bracketed(body) if body[0] in "-−" else body
            sign, space = (r"\int", r" \, ") if self.latex else ("∫", " ")
            return f"{sign}_{{{self._sum(low)}}}^{{{self._sum(high)}}} {body}{space}d{self._sum(age)}"
        if isinstance(expr, Unexpanded):
            return self._sum(expr.args[0])
        if expr in (sp.oo, sp.pi, sp.E) or isinstance(expr, Diverges):
            return {sp.pi: ("π", r"\pi"), sp.E: ("e", "e")}.get(expr, ("∞", r"\infty"))[self.latex]
        if isinstance(expr, sp.Abs):
            return f"|{self._sum(expr.args[0])}|"
        word = {"log": "ln", "Max": "max", "Min": "min"}.get(expr.func.__name__, expr.func.__name__)
        if not expr.args or word not in ("exp", "ln", "max", "min"):
            return sp.latex(expr) if self.latex else str(expr)
        return "\\" * self.latex + f"{word}({', '.join(map(self._sum, expr.args))})"


def latex_label(label: str) -> str:
    """A state's label as a subscript."""
    if (len(label) == 1 and label.isascii()) or re.fullmatch(r"\d+|pm|pa|im", label):
        return label
    return ("\\mathrm{" if label.isascii() else "\\text{") + label.replace("_", r"\_") + "}"


def _decimal(number: Expr) -> str | None:
    """A fraction such as 4/5 as 0.8, where that is exact and short."""
    places = next((k for k in range(1, 13) if 10**k % number.q == 0), None)
    if number.q == 1 or places is None:
        return None
    digits = str(number.p * 10**places // number.q).rjust(places + 1, "0")
    return f"{digits[:-places]}.{digits[-places:]}"
