"""The vocabulary of a graph model."""

from __future__ import annotations

from functools import cached_property, partial

import sympy as sp
from sympy import Expr, ImmutableMatrix, Symbol

from ...calculus.values import Unresolved
from ...latex.syntax import Name
from ...latex.vocabulary import Ambiguous, Bound, Meaning, lifetime_meaning, of_age
from ...lifetimes.ageing import ageing, x
from ...numerics.ratio import SLOPES, sign_function
from ..subscripts import StateVocabulary
from .chain import COEFFICIENTS, Chain, SeparateExits
from .graph import StateGraph

# A longer polynomial stays a single symbol until a proof needs its terms.
LONGEST = 8
_FURTHER_EDGES = "the probabilities of further edges that the graph lacks are 0 too"


class GraphVocabulary(StateVocabulary):
    """`renewal` reads F, R, ET and λ with R^p in place of R."""

    def __init__(
        self,
        graph: StateGraph,
        criterion: str = "profit",
        separate_exits: bool = False,
        renewal: bool = False,
    ):
        super().__init__(graph)
        self.graph, self.criterion = graph, criterion
        self.chain = (SeparateExits if separate_exits else Chain)(graph, criterion, LONGEST)
        self.renewal = renewal
        self.parts = self.chain.visits.parts
        self.reading = "F, R and ET taken with R^p in place of R" if renewal else ""
        self.positive |= {graph.symbol("ET", state) for state in graph.others}
        self.positive |= {graph.symbol("p", *edge) for edge in graph.edges}

    def parameters(self) -> list[Symbol]:
        graph = self.graph
        symbols = [graph.symbol("p", *edge) for edge in graph.edges if graph.is_free(edge)]
        symbols += [graph.symbol("ET", state) for state in graph.others]
        return (
            symbols
            + [graph.symbol("z", s) for s in graph.states]
            + [graph.symbol("w", s) for s in graph.lump]
        )

    @cached_property
    def slopes(self) -> dict[str, Expr]:
        """α, β and γ as single symbols, so that a theorem about them is proved for every graph at once."""
        values = {name: getattr(self.chain, name) for name in SLOPES}
        self.parts.update({Symbol(name): value for name, value in values.items() if not value.is_number})
        return {name: value if value.is_number else Symbol(name) for name, value in values.items()}

    def is_tied(self, symbol: Symbol) -> bool:
        return any(symbol == self.graph.symbol("p", *edge) for edge in self.graph.edges)

    def shapes_lifetime(self, symbol: Symbol) -> bool:
        return bool(self.graph.keeps_age) and not self.graph.never_resets and self.is_tied(symbol)

    def siblings(self, name: Name) -> list[str]:
        labels = self.graph.labels
        comma = "," if any(len(label) > 1 for label in self.labels) else ""
        edges = [labels[i] + comma + labels[j] for i, j in self.graph.edges]
        if name.base in ("B", "C", "A"):
            return ["", "1"]
        return (
            edges
            if name.base in "pPF" and not name.star and self._pair(name.sub, {})
            else list(self.labels)
            if name.sub
            else []
        )

    def _meaning(self, name: Name, bound: Bound) -> Meaning | None:
        if name.base + name.sub in COEFFICIENTS and name.sub in ("", "1") and not (name.star or name.accent):
            if isinstance(self.chain, SeparateExits) and name.base in ("B", "alpha", "gamma"):
                raise Unresolved(f"with a lifetime for each exit there is no single {name.base}")
            value = (
                self.slopes[name.base] if name.base in SLOPES else getattr(self.chain, name.base + name.sub)
            )
            return Meaning(value, derived=True)
        state = self._state(name.sub, bound)
        if not name.sub or state == self.graph.operating:
            meaning = self._lifetime(name, self.renewal) or (
                None if name.sub and name.base != "H" else self._whole(name)
            )
            if meaning and not (name.sub and name.base == "H" and meaning.body is None):
                return meaning
        if name.sub == "p" and state is None and self.graph.keeps_age and not self.graph.never_resets:
            # Whoever writes R_p does not mean the same by R.
            return None if self.renewal else self._lifetime(name, True)
        if name.accent:
            return None
        pair = self._pair(name.sub, bound) if name.base in ("p", "P", "F", "Q") and not name.star else None
        if pair and state and name.base == "P":
            raise Ambiguous(f"P_{name.sub} may be a time share or a transition probability")
        if pair:
            return self._of_edge(name.base, *pair)
        return self._of_state(name, state) if state else None

    def _lifetime(self, name: Name, renewal: bool) -> Meaning | None:
        chain = self.chain
        meaning = lifetime_meaning(name, chain.life)
        if meaning is None:
            return None
        if isinstance(chain, SeparateExits):
            R, ET = chain.cycle.R, chain.cycle.ET
        elif renewal or chain.life is ageing(""):
            return meaning
        else:
            R = sp.exp(-chain.life.cumulative(x) / chain.visits.p)
            age = sp.Dummy("s")
            ET = sp.Integral(R.xreplace({x: age}), (age, 0, x))
        if name.base in ("ET", "mu"):
            return Meaning(ET.subs(x, sp.oo), ET if name.base == "ET" else None)
        bodies = {
            "F": R if name.accent else 1 - R,
            "R": R,
            "f": -R.diff(x),
            "lambda": -R.diff(x) / R,
            "Lambda": -sp.log(R),
        }
        return of_age(bodies[name.base], False)

    def _whole(self, name: Name) -> Meaning | None:
        """Names without a subscript."""
        chain = self.chain
        if name.accent or (name.star and name.base not in ("p", "pi")):
            return None
        if name.base in ("pi", "Pi") or name.star:
            vectors = [
                ImmutableMatrix(list(vector.values())) for vector in (chain.stationary, chain.stationary_x)
            ]
            plain, at_x = (vector if name.base == "Pi" else vector.T for vector in vectors)
            return Meaning(plain, at_x, derived=True)
        if name.base == "P":
            return Meaning(chain.P, chain.P_x, derived=True)
        if name.base == "n" and self._count:
            return Meaning(sp.Integer(self._count["n"]))
        if name.base in ("p", "q") and self.graph.keeps_age:
            return Meaning(chain.visits.p if name.base == "p" else 1 - chain.visits.p, derived=True)
        if name.base == "H":
            return of_age(chain.cycle.rate * chain.cycle.ET - chain.cycle.F, alone=False)
        if name.base in ("g", "h", "L", "M"):
            if name.base == "h" and not isinstance(chain, SeparateExits):
                alpha, beta, gamma = self.slopes.values()
                body = sign_function(alpha, beta, gamma, chain.cycle.ET, chain.cycle.F, chain.cycle.rate)
            else:
                body = getattr(chain, name.base)
            return of_age(body, alone=name.base in "gh")
        return None

    def _of_edge(self, base: str, i: str, j: str) -> Meaning | None:
        chain, graph = self.chain, self.graph
        if base in ("p", "P"):
            absent = j not in graph.successors[i]
            note = f"the graph has no edge {i} -> {j}, so {graph.name('p', i, j)} = 0" if absent else ""
            return Meaning(
                graph.p(i, j),
                chain.p_x(i, j),
                note=note,
                summary=_FURTHER_EDGES,
                steps=partial(self._steps, i, j),
            )
        if i != graph.operating:
            return None
        life = chain.exits.get(j, chain.life) if isinstance(chain, SeparateExits) else chain.life
        return of_age(life.F(x) * (graph.p(i, j) if base == "Q" else 1), False, alone=False)

    def _steps(self, i: str, j: str, count: int) -> Expr:
        """The probability of going from i to j in so many steps."""
        states = self.graph.states
        return (self.chain.P**count)[states.index(i), states.index(j)]

    def _of_state(self, name: Name, state: str) -> Meaning | None:
        chain, base = self.chain, name.base
        if base == "pi" or (base == "p" and name.star):
            return Meaning(chain.stationary[state], chain.stationary_x[state], derived=True)
        if name.star:
            return None
        if base == "z":
            return Meaning(chain.z(state))
        if base == "P":
            share = chain.time_shares[state]
            return Meaning(
                None if self.graph.never_resets else share.xreplace({x: sp.oo}), share, derived=True
            )
        if base == "E":
            return of_age(chain.weights_x[state], alone=False)
        if state == self.graph.operating:
            return None
        if base == "ET":
            return Meaning(self.graph.symbol("ET", state))
        if base == "w":
            return Meaning(
                chain.w(state),
                note="" if state in self.graph.lump else f"state {state} is not in lump, so its w is 0",
            )
        return Meaning(getattr(chain.visits, base)[state], derived=True) if base in ("G", "H", "V") else None
