"""What holds of a graph's symbols."""

from __future__ import annotations

import re
from collections.abc import Collection

from sympy import Expr, S, Symbol

from ...calculus.values import Unresolved
from ...judging.theory import POSITIVE, UNIT, Theory
from ...latex.printer import Printer
from ...latex.syntax import Compare, Name, Statement
from ...latex.vocabulary import Bound, Meaning, of_age
from ...lifetimes.ageing import Ageing
from ...models.records import SOJOURNS, Claim
from .chain import COEFFICIENTS, SeparateExits
from .discounted import Discounted, delta
from .graph import StateGraph
from .names import GraphVocabulary


class GraphTheory(GraphVocabulary, Theory):
    def __init__(
        self,
        graph: StateGraph,
        criterion: str = "profit",
        separate_exits: bool = False,
        renewal: bool = False,
    ):
        super().__init__(graph, criterion, separate_exits, renewal)
        self.timed_labels = [graph.labels[state] for state in graph.others]
        for i in graph.states:
            # Leave out the probability that the derivation uses least, so that little is multiplied out.
            last = graph.preventive if i == graph.operating else graph.operating
            targets = sorted(
                (j for j in graph.successors[i] if graph.is_free((i, j))), key=lambda j: j == last
            )
            if targets:
                self.rows.append(tuple(graph.symbol("p", i, j) for j in targets))
        # A polynomial gets a name only if it is not 0, and these count visits.
        self._visits = {Symbol("A"), *(graph.symbol(letter, i) for letter in "HV" for i in graph.others)}
        self._extra_visits = {graph.symbol("G", state): state for state in graph.others}
        self._rewards = {graph.symbol(letter, state) for letter in "zw" for state in graph.states}

    def printer(self, latex: bool) -> Printer:
        return Printer(self.graph, latex)

    def domain(self, symbol: Symbol) -> str:
        return POSITIVE if symbol in self._visits and symbol in self.parts else super().domain(symbol)

    def usual_sign(self, symbol: Symbol) -> int:
        """Operation earns, and all else costs."""
        if symbol not in self._rewards:
            return 0
        return 1 if symbol == self.chain.z(self.graph.operating) else -1

    def facts(self, symbol: Symbol) -> list[Statement]:
        # Fischer's inequality bounds the determinant of an M-matrix by the product of its diagonal.
        return [Compare("≤", symbol, S.One)] if symbol == Symbol("A") and symbol in self.parts else []

    def outline(self, symbol: Symbol) -> Expr | None:
        if state := self._extra_visits.get(symbol):
            return self.chain.visits.V[state] - self.chain.visits.H[state]
        return super().outline(symbol)

    def known_positive(self) -> set[Expr]:
        """Some path resets the age."""
        return {self.chain.visits.p} - {S.Zero}

    def fixed_values(self) -> dict[str, str]:
        graph, chain = self.graph, self.chain
        rewards = {graph.name("z", s): str(chain.z(s)) for s in graph.states if chain.z(s).is_number}
        return rewards | {graph.name("w", s): "0" for s in graph.lump if chain.w(s) == 0}

    def listed(self, used: Collection[Symbol]) -> list[Symbol]:
        return self.parameters()

    def ratio(self) -> tuple[Ageing, list[Expr]]:
        if self.graph.never_resets or isinstance(self.chain, SeparateExits):
            return super().ratio()
        return self.chain.life, list(self.slopes.values())


def sojourns_of(claim: Claim) -> tuple[str | None, ...]:
    """A claim that has φ holds for any law of the sojourns, which is None. Any other may mean either law."""
    has_phi = re.search(r"\\(?:var)?phi|[φϕ]", " ".join((*claim.let, *claim.assume, claim.formula)))
    return (None,) if has_phi else SOJOURNS


def discounted_meaning(chain: Discounted, name: Name) -> Meaning | None:
    """The names to which a discount gives a meaning, or another one."""
    if name.star or name.accent:
        return None
    if name.base + name.sub in COEFFICIENTS and name.sub in ("", "1"):
        return Meaning(getattr(chain, name.base + name.sub), derived=True)
    if name == Name("delta"):
        return Meaning(delta)
    is_function = not name.sub and name.base in ("g", "h", "U", "W")
    return of_age(getattr(chain, name.base), alone=name.base in "gh") if is_function else None


class DiscountedTheory(GraphTheory):
    """The chain's own probabilities keep their meaning."""

    def __init__(self, graph: StateGraph, criterion: str, separate_exits: bool, sojourns: str | None = None):
        if graph.keeps_age or separate_exits:
            raise Unresolved(
                "claims under a discount need one lifetime, and that every return resets the age"
            )
        super().__init__(graph, criterion)
        self.discounted = Discounted(self.chain, sojourns)
        self._phis = [] if sojourns else [self.discounted.phi(state) for state in graph.others]
        self.positive |= {delta, *self._phis}
        self.reading = f"{sojourns} sojourns" if sojourns else ""

    def variants(self, claim: Claim) -> list[Theory]:
        return [DiscountedTheory(self.graph, self.criterion, False, one) for one in sojourns_of(claim)]

    def parameters(self) -> list[Symbol]:
        return [*super().parameters(), delta, *self._phis]

    def domain(self, symbol: Symbol) -> str:
        return UNIT if symbol in self._phis else super().domain(symbol)

    def ratio(self) -> tuple[Ageing, list[Expr]]:
        raise Unresolved("theorems on extremes are not judged under a discount")

    def _meaning(self, name: Name, bound: Bound) -> Meaning | None:
        if name.base == "phi" and (state := self._state(name.sub, bound)) in self.graph.others:
            return Meaning(self.discounted.phi(str(state)))
        if name in (Name("L"), Name("M")):
            return of_age(getattr(self.discounted, name.base), alone=False)
        return discounted_meaning(self.discounted, name) or super()._meaning(name, bound)
