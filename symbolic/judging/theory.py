"""What a kind of model hands the judging: its names, each symbol's domain, its facts, and its instances."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from sympy import Expr, Symbol

from ..calculus.values import Unresolved
from ..latex.printer import Printer
from ..latex.syntax import TRUE, Statement
from ..latex.vocabulary import Vocabulary
from ..lifetimes.ageing import Ageing, family_of
from ..models.records import Claim
from ..numerics.ratio import SLOPES

POSITIVE, UNIT, NON_NEGATIVE, REAL = "positive", "unit", "non-negative", "real"
WHOLE = "whole"


class Theory(Vocabulary):
    """On its own this is the empty theory, in which every symbol is any real number."""

    # Of several theories for one claim: whether they run from the special to the general, or are rivals.
    generalises = False
    # One step of many in a document: its inputs may be rounded, and it gets no long search.
    of_document = False
    # What it takes for granted although the claim has not said so. It then only stops a refutation.
    unsaid = ""

    def __init__(self) -> None:
        super().__init__()
        # Probabilities that sum to 1. The last of each row is the one that a proof leaves out.
        self.rows: list[tuple[Symbol, ...]] = []
        # What every claim may take for granted, beyond each symbol's domain.
        self.premises: Statement = TRUE
        # Formulas in t for the functions that are no lifetime's, where a counterexample needs them.
        self.stand_ins: dict[Any, tuple[Expr, ...]] = {}
        # The functions of which the claim says nothing but their name.
        self.undefined: Collection[Any] = ()
        # The letters beside x and t that stand for any age.
        self.usual_ages: set[Symbol] = set()
        # The labels of the states that have a mean time.
        self.timed_labels: list[str] = []

    def variants(self, claim: Claim) -> list[Theory]:
        """The theories for one claim, where its own use of letters decides what they mean."""
        return [self]

    def printer(self, latex: bool) -> Printer:
        return Printer(None, latex)

    def domain(self, symbol: Symbol) -> str:
        """POSITIVE, UNIT (between 0 and 1), NON_NEGATIVE or REAL."""
        if life := family_of(symbol):
            return POSITIVE if symbol == life.mean else NON_NEGATIVE
        return POSITIVE if symbol in self.positive else NON_NEGATIVE if symbol in self.counts else REAL

    def usual_domain(self, symbol: Symbol) -> str:
        """What authors take for granted of a free letter: POSITIVE, UNIT, WHOLE, or else REAL."""
        return REAL

    def usual_sign(self, symbol: Symbol) -> int:
        """The sign that makes a counterexample convince, or 0."""
        return 0

    def facts(self, symbol: Symbol) -> list[Statement]:
        """What holds of a symbol beyond its domain."""
        return []

    def outline(self, symbol: Symbol) -> Expr | None:
        """A part in terms of other parts, for a proof that need not multiply them out."""
        return self.parts.get(symbol) if symbol.name in SLOPES else None

    def known_positive(self) -> set[Expr]:
        """Expressions that are positive although their coefficients may not show it."""
        return set()

    def fixed_values(self) -> dict[str, str]:
        """What the theory itself sets, for a counterexample."""
        return {}

    def listed(self, used: Collection[Symbol]) -> list[Symbol]:
        """The parameters that a counterexample gives."""
        return [symbol for symbol in self.parameters() if symbol in used]

    def ratio(self) -> tuple[Ageing, list[Expr]]:
        """The lifetime in which the criterion has the A/B/C form, with α, β and γ."""
        raise Unresolved("theorems on extremes are judged for graphs in which a failure can renew the unit")
