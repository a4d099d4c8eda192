"""What is known of signs where a limit, an integral or a sum is taken."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, S, Symbol

from ..lifetimes.ageing import AgeFunction, family_of
from .values import ByEnd

# An operator among = ≠ < ≤ > ≥, and what it compares with 0.
Condition = tuple[str, Expr]
_QUERIES = {
    ">": "is_positive",
    "<": "is_negative",
    "≥": "is_nonnegative",
    "≤": "is_nonpositive",
    "≠": "is_nonzero",
    "=": "is_zero",
}


@dataclass(frozen=True)
class Signs:
    """`prover` decides whether conditions imply another. Without it, only the plainest signs are known."""

    positive: frozenset[Expr] = frozenset()
    counts: frozenset[Symbol] = frozenset()
    conditions: tuple[Condition, ...] = ()
    prover: Callable[[tuple[Condition, ...], Condition], bool] | None = None

    def within(self, *conditions: Condition) -> Signs:
        positive = {expr for op, expr in conditions if op == ">"}
        return replace(self, positive=self.positive | positive, conditions=self.conditions + conditions)

    def between(self, variable: Symbol, low: Expr, high: Expr) -> Signs:
        """With the variable strictly between the ends, whichever is the larger."""
        if low is S.NegativeInfinity or high is S.Infinity or self.holds("≥", high - low):
            bounds = [(">", gap) for gap in (variable - low, high - variable) if not gap.has(S.Infinity)]
        else:
            bounds = [("<", (variable - low) * (variable - high))]
        above = all(
            end is S.Infinity or (not end.is_infinite and self.holds("≥", end)) for end in (low, high)
        )
        return self.within(*bounds, *([(">", variable)] if above else []))

    def holds(self, op: str, expr: Expr) -> bool:
        """True only if that is sure."""
        if expr in self.positive and op in "≠>≥":
            return True
        letters = expr.free_symbols | expr.atoms(AgeFunction)
        stand_ins = {letter: sp.Dummy(**{self._plain_sign(letter): True}) for letter in letters}
        known = getattr(expr.xreplace(stand_ins), _QUERIES[op])
        if known is not None:
            return known
        return self.prover is not None and self.prover(self.conditions, (op, expr))

    def _plain_sign(self, letter: Expr) -> str:
        life = family_of(letter) if letter.is_Symbol else None
        of_lifetime = isinstance(letter, AgeFunction) and letter.family and not letter.primitive
        if (
            letter in self.positive
            or (life and letter == life.mean)
            or (of_lifetime and self.holds(">", letter.args[0]))
        ):
            return "positive"
        return "nonnegative" if life or letter in self.counts else "real"

    def sign(self, expr: Expr) -> int:
        """1 or -1 if that is sure, and otherwise 0."""
        return 1 if self.holds(">", expr) else -1 if self.holds("<", expr) else 0

    def signed(self, expr: Expr, variable: Symbol | None = None) -> Iterator[tuple[Expr, dict[Expr, Expr]]]:
        """`expr` in symbols whose assumptions SymPy can use, with the way back.

        First with plain signs. Then with bounds too: a letter below 1 is 1/(1 + u), and one above b is b + u.
        """
        calls = [call for call in expr.atoms(AgeFunction) if variable is None or not call.has(variable)]
        masks = {call: sp.Dummy() for call in calls}
        letters = [*calls, *sp.ordered(expr.xreplace(masks).free_symbols - {variable, *masks.values()})]
        plain = {letter: self._dummy(letter) for letter in letters}
        back = {dummy: letter for letter, dummy in plain.items()}
        yield expr.xreplace(plain), back
        bounded, back = dict(plain), dict(back)
        for letter in letters:
            whole = {"integer": True} if letter in self.counts else {}
            gap, lower = sp.Dummy(positive=True, **whole), self._lower_bound(letter, letters)
            if lower is not None:
                bounded[letter], back[gap] = lower.xreplace(bounded) + gap, letter - lower
            elif plain[letter].is_positive and self.holds(">", 1 - letter):
                bounded[letter], back[gap] = 1 / (1 + gap), 1 / letter - 1
        if bounded != plain:
            yield expr.xreplace(bounded), back

    def _lower_bound(self, letter: Expr, others: Sequence[Expr]) -> Expr | None:
        for op, gap in self.conditions:
            lower = sp.expand(letter - gap)
            if op == ">" and lower != 0 and not lower.has(letter) and lower.free_symbols <= set(others):
                return lower
        return None

    def _dummy(self, letter: Expr) -> Symbol:
        sign = next(
            (
                name
                for op, name in ((">", "positive"), ("<", "negative"), ("≥", "nonnegative"))
                if self.holds(op, letter)
            ),
            "real",
        )
        return sp.Dummy(**{sign: True}, **({"integer": True} if letter in self.counts else {}))


def unsigned(expr: Expr, back: Mapping[Expr, Expr]) -> Expr:
    """The way back from `Signs.signed`, with the bases of powers as plain as they were."""
    expr = expr.xreplace(back)
    return expr.replace(lambda e: e.is_Pow and not e.exp.is_Integer, lambda e: sp.factor(e.base) ** e.exp)


def requirements(expr: Expr, variable: Symbol) -> list[Condition]:
    """What keeps `expr` real and continuous as the variable moves."""
    found: list[Condition] = []
    for part in sp.preorder_traversal(expr):
        if not isinstance(part, Expr) or not part.args or variable not in part.free_symbols:
            continue
        if isinstance(part, sp.log | sp.gamma | AgeFunction) or (part.is_Pow and not part.exp.is_Integer):
            found.append((">", part.args[0]))
        elif part.is_Pow and part.exp < 0:
            found.append(("≠", part.base))
        elif isinstance(part, sp.tan):
            found.append((">", sp.pi**2 / 4 - part.args[0] ** 2))
        elif isinstance(part, sp.Piecewise | sp.sign | sp.floor | sp.Sum | ByEnd):
            found.append((">", S.Zero))
    bound = {symbol for integral in expr.atoms(sp.Integral) for symbol in integral.variables}
    return [(op, value) for op, value in dict.fromkeys(found) if not value.free_symbols & bound]


def is_regular(expr: Expr, variable: Symbol, signs: Signs) -> bool:
    return all(signs.holds(*condition) for condition in requirements(expr, variable))
