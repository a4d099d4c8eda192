"""What holds of a chain's symbols: each entry is positive, and each row of probabilities sums to 1."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache

import sympy as sp
from sympy import Expr, Symbol

from ...calculus.values import Unresolved
from ...judging.theory import UNIT, Theory
from ...latex.printer import Printer
from ...latex.reader import tokens_of
from ...latex.syntax import Compare, all_of
from ...latex.terms import ONE, ZERO, from_model
from ...models.records import Claim
from .building import chain_at, without_staying
from .chain import CTMC, MarkovChain
from .entries import name_of
from .names import ChainVocabulary
from .printing import ChainPrinter

_without_staying = lru_cache(maxsize=8)(without_staying)


class ChainTheory(ChainVocabulary, Theory):
    def __init__(
        self,
        chain: MarkovChain,
        pinned: Mapping[Symbol, Expr] | None = None,
        lump: Sequence[str] = (),
        closed_forms: bool = True,
        reading: str = "",
    ):
        super().__init__(chain, pinned or {}, lump, closed_forms)
        self.reading = reading
        self.rows = [tuple(map(self.symbols.__getitem__, row)) for row in chain.share_rows]
        shared = {symbol for row in chain.share_rows for symbol in row}
        self.parts = {
            self.symbols[tied]: rule.xreplace(self.symbols)
            for tied, rule in chain.ties.items()
            if tied not in shared
        }
        entries = [sp.factor(entry.xreplace(self.symbols)) for entry in chain.formulas if entry not in shared]
        factors = dict.fromkeys(one for entry in entries for one in _unsigned(entry.xreplace(self.parts)))
        self._units = {symbol for symbol in self.parameters() if 1 - symbol in factors}
        self._units |= {
            entry for entry in entries if entry.is_Symbol and chain.kind != CTMC
        } - self.parts.keys()
        open_sums = (
            sp.Add(*row)
            for row in chain.tied_rows.values()
            if sp.expand(sp.Add(*row).xreplace(chain.ties)) != 1
        )
        self._units -= {symbol for total in chain.tied_rows.values() if len(total) == 1 for symbol in total}
        self.premises = all_of(
            *(Compare(">", from_model(one), ZERO) for one in factors if 1 - one not in self._units),
            *(Compare("=", from_model(total.xreplace(self.symbols)), ONE) for total in open_sums),
        )

    def printer(self, latex: bool) -> Printer:
        return ChainPrinter(self.chain, latex)

    def domain(self, symbol: Symbol) -> str:
        return UNIT if symbol in self._units else super().domain(symbol)

    def is_tied(self, symbol: Symbol) -> bool:
        return any(symbol in row for row in self.rows) or symbol in self.parts

    def listed(self, used: Collection[Symbol]) -> list[Symbol]:
        return [symbol for symbol in self.parameters() if symbol not in self.parts]

    def variants(self, claim: Claim) -> list[Theory]:
        """A letter that the claim sets to 0 or 1 may take an edge away, and then the chain is another."""
        chain, pinned = self.chain, {}
        letters = {name_of(symbol): symbol for symbol in chain.letters}
        lines = [tokens_of(text, self) for text in (*claim.let, *claim.assume, claim.formula)]
        for tokens in lines:
            for k, token in enumerate(tokens):
                rest = " ".join(one.value for one in tokens[k + 1 : k + 5])
                if token.name in letters and rest.startswith("( t )"):
                    raise Unresolved(
                        f"{token.name} is a constant of the chain; write a product with t without brackets"
                    )
                is_set = tokens is not lines[-1] and (not k or tokens[k - 1].kind in ("COMMA", "AND"))
                if (
                    token.name in letters
                    and is_set
                    and (found := re.fullmatch(r"= ([01])(?: (?:,|and).*)?", rest))
                ):
                    pinned[letters[token.name]] = sp.Integer(found[1])
        has_w = any(token.name.base == "w" for tokens in lines for token in tokens)
        lump = chain.states * has_w if chain.lump is None else chain.lump
        chains = [(chain, "the rest of each row as the chance of staying" * bool(chain.open_rows))]
        if chain.open_rows and all(sum(i == state for i, _ in chain.edges) > 2 for state in chain.open_rows):
            chains.append((_without_staying(chain), "the letters of each row summing to 1"))
        return [
            ChainTheory(chain_at(one, pinned) if pinned else one, pinned, lump, reading=said)
            for one, said in chains
        ]


def _unsigned(entry: Expr) -> Iterator[Expr]:
    """What must be positive for the entry to be, and does not show it."""
    doubtful = [
        factor
        for factor in sp.Mul.make_args(sp.factor(entry))
        if not factor.xreplace({one: sp.Dummy(positive=True) for one in factor.free_symbols}).is_positive
    ]
    signed = [factor for factor in doubtful if not factor.is_number]
    shares = [sp.expand(-base) for base in (one.as_base_exp()[0] for one in signed) if (base + 1).is_Symbol]
    if len(shares) == len(signed):
        # Each is c - 1 for a letter c.
        yield from shares
    else:
        yield sp.expand(sp.Mul(*doubtful))
