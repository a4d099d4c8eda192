"""What holds of a chain's symbols: each entry is positive, and each row of probabilities sums to 1."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress

import sympy as sp
from sympy import Expr, Symbol

from ...calculus.values import Unresolved
from ...errors import InputError
from ...judging.theory import UNIT, Theory
from ...latex.printer import Printer
from ...latex.reader import tokens_of
from ...latex.syntax import Compare, Name, all_of
from ...latex.terms import ONE, ZERO, from_model
from ...models.records import Claim
from .building import chain_at
from .chain import CTMC, MarkovChain
from .entries import name_of, names_of
from .names import ChainVocabulary
from .printing import ChainPrinter

_SETS = re.compile(r"(?:^|, |and |for |if )(#\d+) = (0|1|#\d+)(?=$| ,| and| implies)")


class ChainTheory(ChainVocabulary, Theory):
    def __init__(
        self,
        chain: MarkovChain,
        pinned: Mapping[Symbol, Expr] | None = None,
        lump: Sequence[str] = (),
        closed_forms: bool = True,
        reading: str = "",
        running: str = "",
    ):
        super().__init__(chain, pinned or {}, lump, closed_forms, running)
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
        loops = (chain.matrix[k, k] for k in map(chain.position.__getitem__, chain.open_rows))
        staying = {sp.expand(loop.xreplace(self.symbols)) for loop in loops}
        self.premises = all_of(
            *(
                Compare("≥" if one in staying else ">", from_model(one), ZERO)
                for one in factors
                if 1 - one not in self._units
            ),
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
        """A letter that the claim sets to 0, to 1 or to another letter may change the chain's form."""
        chain, marks = (
            self.chain,
            {name: f"#{k}" for k, one in enumerate(self.chain.letters) for name in names_of(one)},
        )
        values = {"0": sp.S.Zero, "1": sp.S.One} | {f"#{k}": one for k, one in enumerate(chain.letters)}
        *given, formula = (
            " ".join(
                marks.get(token.name, token.value + "'" * token.primes) for token in tokens_of(text, self)
            )
            for text in (*claim.let, *claim.assume, claim.formula)
        )
        whole = " ".join([*given, formula])
        if re.search(r"#\d+ \( t \)", whole):
            raise Unresolved("the chain's letters are constants; write a product with t without brackets")
        for letter in (found[1] for text in given if (found := re.match(r"([ARU]) =", text))):
            if f"{letter} ( t )" in formula:
                raise Unresolved(f"{letter} is both a name of the claim's own and the chain's {letter}(t)")
        cases = re.findall(r"^.* implies|(?:for|if) .*$", formula) if "iff" not in formula else []
        pinned: dict[Symbol, Expr] = {}
        for letter, value in (found for text in (*given, *cases) for found in _SETS.findall(text)):
            if values[letter] not in pinned and (value := values[value].xreplace(pinned)) != values[letter]:
                pinned = {one: old.xreplace({values[letter]: value}) for one, old in pinned.items()} | {
                    values[letter]: value
                }
        lump = chain.states * bool(re.search(r"\bw\b", whole)) if chain.lump is None else chain.lump
        said = ["the rest of each row as the chance of staying"] * bool(chain.open_rows)
        said += ["each entry positive, so not at the ends of that range"] * bool(
            re.search(r"#\d+ [≥≤] [01]\b|\b[01] [≥≤] #", " ".join(given))
        )
        is_moving = re.search(r"\bd t\b|\b(?:P|p|pi|A|U)'(?! \()", whole)
        readings = {"t" if is_moving else "": ""}
        if chain.kind == CTMC and not is_moving and re.search(r"\b[Pp]\b(?! \()", whole):
            readings |= {one: f"a bare P as P({one})" for one in "ts" if re.search(rf"\b{one}\b", whole)}

        def theory(fixed: Mapping[Symbol, Expr], running: str) -> ChainTheory:
            reading = "; ".join(filter(None, [*said, readings[running]]))
            one = ChainTheory(chain_at(chain, fixed) if fixed else chain, fixed, lump, True, reading, running)
            one.has_transforms = not re.search(r"\( (?:t [-+] s|s \+ t) \)", whole)
            return one

        theories: list[Theory] = [theory(pinned, running) for running in readings]
        said_of = {values[mark] for text in given for mark in re.findall(r"#\d+", text)}
        complements = {
            one: rest.xreplace(pinned) for one, rest in _complements(chain).items() if one not in said_of
        }
        with suppress(InputError):
            for running in readings if complements else ():
                theories.append(theory(pinned | complements, running))
                theories[-1].unsaid = " and ".join(
                    f"{self.printer(False)(one)} = {self.printer(False)(rest)}"
                    for one, rest in complements.items()
                )
        return theories


def _complements(chain: MarkovChain) -> dict[Symbol, Expr]:
    """What a reader takes for granted: q = 1 - p, and a bar for the complement."""
    plain = {name_of(one): one for one in chain.letters}
    partners = {
        one: plain.get(Name("p", name.sub) if name.base == "q" else name._replace(accent=""))
        for one in chain.letters
        for name in names_of(one)
        if name.accent == "bar" or (name.base == "q" and one not in chain.ties)
    }
    return {
        one: 1 - other for one, other in partners.items() if other is not None and other not in chain.ties
    }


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
