"""A chain's formulas as books print them: 2λ² + 2λμ + μ², in the user's own letters."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Expr

from ...latex.printer import Printer
from ...latex.spellings import GREEK_NAMES
from ...lifetimes.ageing import AgeFunction
from .chain import MarkovChain
from .entries import name_of

WORDS = ("ET", "MTTF", "MTTA", "MUT", "MDT")


def measure_letters(chain: MarkovChain) -> dict[str, str]:
    """The usual letter of each measure, or another where an entry has that one."""
    free = chain.free_letter
    return {
        **{"availability": free("A", "V"), "unavailability": free("U", "W"), "reliability": free("R", "S")},
        **{"failure_frequency": free("nu", "omega", "phi"), "reward_rate": free("g", "G")},
        **{"mean_up_time": "MUT", "mean_down_time": "MDT", "mttf": "MTTF", "absorption_time": "MTTA"},
        **{"hitting_times": free("m", "tau", "M"), "absorption": free("h", "H")},
    }


class ChainPrinter(Printer):
    def __init__(self, chain: MarkovChain, latex: bool = True):
        super().__init__(chain, latex)
        self._variable, self._late = chain.transform_variable, {chain.time, chain.transform_variable}
        self._own = {symbol.name: name_of(symbol) for symbol in chain.letters}
        self._in_decimals = any(not isinstance(entry, Expr) and entry % 1 for entry in chain.entries)
        bases = (name.base for name in self._own.values())
        self.words = (*WORDS, *(base for base in bases if len(base) > 1 and base not in GREEK_NAMES))

    def _decimal(self, number: Expr) -> str | None:
        """1/(2λ) stays a fraction, unless the chain itself is given in decimals."""
        return super()._decimal(number) if self._in_decimals else None

    def _split(self, name: str) -> tuple[str, list[str]]:
        letter, labels = super()._split(name)
        if name not in self._own or len(labels) == 2:
            return letter, labels
        base, sub, *_ = self._own[name]
        return base, [sub] if sub else []

    def _spelt(self, letter: str, labels: tuple[str, ...]) -> str:
        is_word = self.latex and letter in self.words and letter != "ET"
        return super()._spelt(rf"\mathrm{{{letter}}}" if is_word else letter, labels)

    def _order(self, expr: Expr) -> tuple[Any, ...]:
        if expr.is_Symbol:
            letter, labels = self._split(expr.name)
            ranks = {"ET": 4, "z": 5, "w": 5, "pi": 10} if expr.name not in self._own else {}
            rank = 6 if expr in self._late else ranks.get(letter, 3 if letter in GREEK_NAMES else 2)
            return (
                rank,
                [self._positions.get(label, 0) for label in labels if rank >= 4],
                f"{letter} {labels}",
            )
        if isinstance(expr, AgeFunction):
            return 10, [self._positions.get(expr.name.partition("_")[2], 0)], expr.name
        if isinstance(expr, sp.Function) or (expr.is_Pow and expr.exp.free_symbols):
            return 8 + (not isinstance(expr, sp.exp)), [], str(expr)
        return super()._order(expr)

    def _term_order(self, term: Expr) -> tuple[Any, ...]:
        """By falling powers of s; else by state, then by rising degree, then as in a dictionary."""
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term) if not factor.is_number]
        in_s = sum(power for base, power in powers if base == self._variable and power.is_Integer)
        keys = sorted((self._key(base**power), -power if power.is_Integer else 0) for base, power in powers)
        late = [key for key, _ in keys if key[0] >= 4][::-1]
        return (
            -in_s,
            late,
            -sum(power for _, power in keys),
            [((int(key[0]), *key[1:]), p) for key, p in keys],
        )

    def _factor(self, expr: Expr) -> str:
        if isinstance(expr, sp.exp):
            power = self._sum(expr.args[0])
            return f"e^{{{power}}}" if self.latex else f"exp({power})"
        if expr.is_Pow and expr.exp == sp.S.Half:
            inside = self._sum(expr.base)
            return rf"\sqrt{{{inside}}}" if self.latex else f"√({inside})"
        if isinstance(expr, sp.sin | sp.cos):
            return "\\" * self.latex + f"{expr.func.__name__}({self._sum(expr.args[0])})"
        if isinstance(expr, sp.KroneckerDelta):
            return self.name("delta", ",".join(map(str, expr.args[::-1])))
        return super()._factor(expr)
