"""The values that a statement ranges over, with everything but rational arithmetic named as an atom.

For a proof, atoms are independent unknowns, which is sound whatever ties them. Lemmas add ties.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import lru_cache

import sympy as sp
from sympy import Expr, S, Symbol

from ...calculus.normal import canonical
from ...calculus.values import Diverges, Improper, Unresolved
from ...latex.syntax import Compare, Statement, all_of, comparisons, implication, mapped
from ...lifetimes.ageing import AgeFunction, is_survival
from ...lifetimes.exponents import Unexpanded
from ..theory import NON_NEGATIVE, POSITIVE, REAL, UNIT, Theory


@lru_cache(maxsize=4096)
def _free_symbols(expr: Expr) -> frozenset[Symbol]:
    return frozenset(expr.free_symbols)


def symbols_of(*statements: Statement) -> set[Symbol]:
    sides = {side for statement in statements for c in comparisons(statement) for side in (c.left, c.right)}
    return set().union(*map(_free_symbols, sides))


class Power(sp.Function):
    """A whole power of an atom, which SymPy would merge into the atom."""


class Domain:
    def __init__(self, theory: Theory, positive: Collection[Expr] = ()):
        """`positive` is what the premises state to be so."""
        self.theory, self.positive = theory, {*theory.positive, *positive}
        self.atoms: dict[Symbol, Expr] = {}
        self._symbols: dict[Expr, Symbol] = {}
        self._done: dict[Expr, Expr] = {}
        # Symbols given by others: the last probability of each row, and what an assumed equation solves for.
        self.solved: dict[Symbol, Expr] = {}
        self.rows: dict[Symbol, tuple[Symbol, ...]] = {}
        for row in theory.rows:
            self.rows |= dict.fromkeys(row, row)
            self.solved[row[-1]] = 1 - sp.Add(*row[:-1])

    def atom(self, expr: Expr) -> Symbol:
        if expr not in self._symbols:
            self._symbols[expr] = symbol = Symbol(f"«{len(self.atoms)}»")
            self.atoms[symbol] = expr
        return self._symbols[expr]

    def algebraic(self, expr: Expr) -> Expr:
        if expr not in self._done:
            plain = all(
                e.is_Add or e.is_Mul or e.is_Symbol or e.is_Rational or (e.is_Pow and e.exp.is_Integer)
                for e in _nodes(expr)
            )
            self._done[expr] = expr if plain else self._atomised(canonical(expr, self.positive), {})
        return self._done[expr]

    def _atomised(self, expr: Expr, known: dict[Expr, Expr]) -> Expr:
        if expr.is_Symbol or expr.is_Rational:
            return expr
        if expr not in known:
            if expr in (
                S.Infinity,
                S.NegativeInfinity,
                S.ComplexInfinity,
                S.NaN,
                S.ImaginaryUnit,
            ) or isinstance(expr, Diverges):
                raise Unresolved("a quantity here is not a finite real number")
            if isinstance(expr, Unexpanded):
                value = expr.args[0]
            elif isinstance(expr, Power):
                value = self._atomised(expr.args[0], known) ** expr.args[1]
            elif expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
                value = expr.func(*(self._atomised(arg, known) for arg in expr.args))
            elif isinstance(expr, sp.Max | sp.Min | sp.Abs):
                args = [self._atomised(arg, known) for arg in expr.args]
                value = (
                    sp.Max(args[0], -args[0], evaluate=False)
                    if isinstance(expr, sp.Abs)
                    else expr.func(*args, evaluate=False)
                )
            elif isinstance(expr, sp.exp):
                k, rest = expr.args[0].as_coeff_Mul()
                value = self.atom(sp.exp(rest / k.q)) ** k.p if abs(k.p) < 20 else self.atom(expr)
            elif expr.is_Pow and expr.exp.is_Rational:
                whole, rest = divmod(expr.exp.p, expr.exp.q)
                value = (
                    self._atomised(expr.base, known) ** whole
                    * self.atom(expr.base ** sp.Rational(1, expr.exp.q)) ** rest
                )
            else:
                value = self.atom(
                    expr.as_dummy() if isinstance(expr, sp.Integral | sp.Sum | sp.Product) else expr
                )
            known[expr] = value
        return known[expr]

    def statement(self, statement: Statement) -> Statement:
        return mapped(statement, self.algebraic)

    def definition(self, symbol: Symbol, depth: int = 2) -> Expr | None:
        """Depth 0 leaves α, β and γ unknown; 1 leaves the long polynomials in p; 2 leaves nothing."""
        if symbol in self.solved:
            return self.solved[symbol]
        if symbol not in self.theory.parts or depth == 0:
            return None
        return self.theory.parts[symbol] if depth == 2 else self.theory.outline(symbol)

    def closure(self, symbols: Iterable[Symbol], depth: int = 2) -> list[Symbol]:
        """`symbols`, what defines them, and the rest of their rows."""
        found, pending = set(), list(symbols)
        while pending:
            symbol = pending.pop()
            if symbol not in found:
                found.add(symbol)
                definition = self.definition(symbol, depth)
                pending += [
                    *(() if definition is None else _free_symbols(definition)),
                    *self.rows.get(symbol, ()),
                ]
        return sorted(found, key=str)

    def kind(self, symbol: Symbol) -> str:
        atom = self.atoms.get(symbol)
        if atom is None:
            return self.theory.domain(symbol)
        if isinstance(atom, sp.exp | Improper) or atom in (sp.E, sp.pi):
            return POSITIVE
        if atom.is_Pow and self.is_positive(atom.base):
            return POSITIVE
        if not isinstance(atom, AgeFunction) or atom.primitive:
            return REAL
        if atom.family is None:
            return atom.values if atom.values != POSITIVE or self.is_positive(atom.args[0]) else NON_NEGATIVE
        if self.is_positive(atom.args[0]):
            return UNIT if is_survival(atom) else POSITIVE
        return POSITIVE if is_survival(atom) else NON_NEGATIVE

    def is_positive(self, expr: Expr) -> bool:
        """As its form shows."""
        if expr in self.positive or (expr.is_Symbol and self.theory.domain(expr) in (POSITIVE, UNIT)):
            return True
        if expr.is_Add or expr.is_Mul or expr.is_Pow:
            return all(map(self.is_positive, expr.args[:1] if expr.is_Pow else expr.args))
        return bool(expr.is_number and expr.is_positive)

    def facts(self, symbols: Iterable[Symbol], depth: int = 2) -> list[Statement]:
        """What holds of `symbols` on the whole domain, and of any further symbols that this brings in."""
        facts: list[Statement] = []
        seen: set[Symbol] = set()
        pending = self.closure(symbols, depth)
        while pending:
            seen.update(pending)
            new = [fact for symbol in pending for fact in self._facts_of(symbol)]
            facts += new
            pending = [symbol for symbol in self.closure(symbols_of(*new), depth) if symbol not in seen]
        return facts

    def _facts_of(self, symbol: Symbol) -> list[Statement]:
        kind, atom = self.kind(symbol), self.atoms.get(symbol)
        facts = self.theory.facts(symbol)
        if kind != REAL:
            facts.append(Compare("≥" if kind == NON_NEGATIVE else ">", symbol, S.Zero))
        if kind == UNIT:
            facts.append(Compare("<", symbol, S.One))
        if not isinstance(atom, AgeFunction) or atom.family is None or atom.primitive:
            return facts
        life, age = atom.family, self.algebraic(atom.args[0])
        inside = [Compare("<", symbol, S.One) if is_survival(atom) else Compare(">", symbol, S.Zero)]
        if atom.func is life.ET:
            bounds = [(age * self.atom(life.R(atom.args[0])), symbol), (symbol, age), (symbol, life.mean)]
            inside += [Compare("<", *pair) for pair in bounds]
        if self.is_positive(atom.args[0]):
            return [*facts, *inside[1:]]
        at_zero = Compare("=", symbol, atom.func(S.Zero))
        return [
            *facts,
            implication(Compare(">", age, S.Zero), all_of(*inside)),
            implication(Compare("=", age, S.Zero), at_zero),
        ]


def _nodes(expr: Expr) -> set[Expr]:
    found, pending = set(), [expr]
    while pending:
        node = pending.pop()
        if node not in found:
            found.add(node)
            pending += node.args
    return found
