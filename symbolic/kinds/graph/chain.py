"""The symbolic derivation for a state graph, after Knopik and Migawa (2018)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Add, Expr, ImmutableMatrix, Limit, S, Symbol

from ...errors import InputError
from ...lifetimes.ageing import Ageing, ageing, x
from ...numerics.ratio import RatioForm, sign_function
from .elimination import times
from .graph import StateGraph
from .visits import Visits

COEFFICIENTS = ("A", "A1", "B", "B1", "C", "C1", "alpha", "beta", "gamma")


@dataclass(frozen=True)
class Cycle:
    """The functions of x in the A/B/C form, for the time from one renewal to the next."""

    ET: Expr
    F: Expr
    R: Expr
    rate: Expr


class Chain:
    """Every result is a SymPy object, computed when first asked for. `cost` is minus the profit."""

    def __init__(self, graph: StateGraph, criterion: str = "profit", longest: float = float("inf")):
        self.graph, self.criterion = graph, criterion
        self.visits = Visits(graph, longest)
        self._sign = -1 if criterion == "cost" else 1

    def z(self, state: str) -> Expr:
        if self.criterion == "availability":
            return S(int(state == self.graph.operating))
        return self.graph.symbol("z", state)

    def w(self, state: str) -> Expr:
        return (
            self.graph.symbol("w", state)
            if state in self.graph.lump and self.criterion != "availability"
            else S.Zero
        )

    def _total(self, weights: Mapping[str, Expr], per_visit: Callable[[str], Expr]) -> Expr:
        return Add(*(times(weight, per_visit(state)) for state, weight in weights.items() if weight != 0))

    def _time(self, state: str) -> Expr:
        return self.graph.symbol("ET", state)

    def _reward(self, state: str) -> Expr:
        return self._sign * (self._time(state) * self.z(state) + self.w(state))

    def _excess(self, state: str, over: str, sign: int = 1) -> Expr:
        """What a visit earns beyond the same time spent at the rate of state `over`."""
        sign *= self._sign
        return self._time(state) * (sign * self.z(state) - sign * self.z(over)) + sign * self.w(state)

    @cached_property
    def life(self) -> Ageing:
        """The age at the failure that renews the unit; for periodic replacement, at the first failure."""
        return ageing("p" if self.graph.keeps_age and not self.graph.never_resets else "")

    @cached_property
    def cycle(self) -> Cycle:
        life = self.life
        if self.graph.never_resets:
            return Cycle(x, life.cumulative(x), S.One, life.rate(x))
        return Cycle(life.ET(x), life.F(x), life.R(x), life.rate(x))

    @cached_property
    def _spells(self) -> Expr:
        """The mean number of spells of operation from one renewal to the next."""
        return self._failures + self.cycle.R if self.graph.keeps_age else S.One

    @property
    def _failures(self) -> Expr:
        return self.cycle.F if self.graph.never_resets else self.cycle.F / self.visits.p

    def p_x(self, i: str, j: str) -> Expr:
        """An entry of P(x). Where the age can be kept, it is the long-run share of the exits from i."""
        if i != self.graph.operating:
            return self.graph.p(i, j)
        planned = self.cycle.R if j == self.graph.preventive else 0
        return (self.graph.p(i, j) * self._failures + planned) / self._spells

    @cached_property
    def P(self) -> ImmutableMatrix:
        return ImmutableMatrix([[self.graph.p(i, j) for j in self.graph.states] for i in self.graph.states])

    @cached_property
    def P_x(self) -> ImmutableMatrix:
        return ImmutableMatrix([[self.p_x(i, j) for j in self.graph.states] for i in self.graph.states])

    def _in_order(self, operating: Expr, others: Mapping[str, Expr]) -> dict[str, Expr]:
        return {state: others.get(state, operating) for state in self.graph.states}

    @cached_property
    def weights(self) -> dict[str, Expr]:
        """The stationary vector of P before it is normalised."""
        return self._in_order(self.visits.A, self.visits.V)

    @cached_property
    def weights_x(self) -> dict[str, Expr]:
        G, H = self.visits.G, self.visits.H
        return self._in_order(self.A * self._spells, {j: G[j] * self.cycle.F + H[j] for j in G})

    @cached_property
    def stationary(self) -> dict[str, Expr]:
        inverse = 1 / Add(*self.weights.values())
        return {state: weight * inverse for state, weight in self.weights.items()}

    @property
    def _steps_x(self) -> Expr:
        return (
            self.A * self._spells + Add(*self.visits.G.values()) * self.cycle.F + Add(*self.visits.H.values())
        )

    @cached_property
    def stationary_x(self) -> dict[str, Expr]:
        total = self._steps_x
        return {state: weight / total for state, weight in self.weights_x.items()}

    @cached_property
    def times_x(self) -> dict[str, Expr]:
        """The mean time in each state from one renewal to the next, times A."""
        return self._in_order(
            self.A * self.cycle.ET, {j: self.weights_x[j] * self._time(j) for j in self.graph.others}
        )

    @cached_property
    def time_shares(self) -> dict[str, Expr]:
        return {state: time / self.M for state, time in self.times_x.items()}

    @cached_property
    def A(self) -> Expr:
        return self.visits.A

    @cached_property
    def A1(self) -> Expr:
        return self._sign * self.z(self.graph.operating) * self.A

    @cached_property
    def B(self) -> Expr:
        return self._total(self.visits.G, self._time)

    @cached_property
    def B1(self) -> Expr:
        return self._total(self.visits.G, self._reward)

    @cached_property
    def C(self) -> Expr:
        return self._total(self.visits.H, self._time)

    @cached_property
    def C1(self) -> Expr:
        return self._total(self.visits.H, self._reward)

    @cached_property
    def form(self) -> RatioForm:
        return RatioForm(self.A, self.A1, self.B, self.B1, self.C, self.C1)

    @cached_property
    def alpha(self) -> Expr:
        return self.A * self._total(self.visits.G, lambda state: self._excess(state, self.graph.operating))

    @cached_property
    def beta(self) -> Expr:
        return self.A * self._total(
            self.visits.H, lambda state: self._excess(state, self.graph.operating, -1)
        )

    @cached_property
    def gamma(self) -> Expr:
        r = self.graph.preventive
        if self.w(r) != 0 or any(weight != 0 for state, weight in self.visits.H.items() if state != r):
            return self.form.gamma
        return self.C * self._total(self.visits.G, lambda state: self._excess(state, r))

    def in_coefficients(self) -> Chain:
        """A twin whose functions are written with the symbols A, A1, ..., gamma."""
        twin = Chain(self.graph, self.criterion)
        vars(twin).update({name: Symbol(name) for name in COEFFICIENTS})
        return twin

    @cached_property
    def L(self) -> Expr:
        return self.form.L(self.cycle.ET, self.cycle.F)

    @cached_property
    def M(self) -> Expr:
        return self.form.M(self.cycle.ET, self.cycle.F)

    @cached_property
    def g(self) -> Expr:
        return self.L / self.M

    @cached_property
    def h(self) -> Expr:
        return sign_function(self.alpha, self.beta, self.gamma, self.cycle.ET, self.cycle.F, self.cycle.rate)

    @cached_property
    def dg(self) -> Expr:
        return self.cycle.R * self.h / self.M**2

    @cached_property
    def dh(self) -> Expr:
        return self.cycle.rate.diff(x) * (self.alpha * self.cycle.ET + self.gamma)

    @cached_property
    def g_at_0(self) -> Expr:
        return self.C1 / self.C if self.C != 0 else self._sign * S.NegativeInfinity

    @cached_property
    def g_at_inf(self) -> Expr:
        if self.graph.never_resets:
            return (self.A1 + self.B1 * self.life.rate_at_inf) / (self.A + self.B * self.life.rate_at_inf)
        return self.form.g(self.life.mean, 1)

    @cached_property
    def h_at_0(self) -> Expr:
        return sign_function(self.alpha, self.beta, self.gamma, 0, 0, self.life.rate_at_0)

    @cached_property
    def h_at_inf(self) -> Expr:
        if self.graph.never_resets:
            return Limit(self.h, x, S.Infinity)
        return sign_function(self.alpha, self.beta, self.gamma, self.life.mean, 1, self.life.rate_at_inf)


class SeparateExits(Chain):
    """The derivation without F_oj = F: each exit j from operation has a conditional lifetime of its own.

    B F(x) becomes the sum of B_j F_oj(x), so there is no single B, alpha or gamma.
    """

    def __init__(self, graph: StateGraph, criterion: str = "profit", longest: float = float("inf")):
        if graph.keeps_age:
            raise InputError("separate lifetimes need a graph in which every return resets the age")
        super().__init__(graph, criterion, longest)
        o = graph.operating
        self.exits = {j: ageing(f"{graph.labels[o]}_{graph.labels[j]}") for j in graph.successors[o]}

    def _mixed(self, per_exit: Callable[[str], Expr]) -> Expr:
        return Add(*(self.graph.p(self.graph.operating, j) * per_exit(j) for j in self.exits))

    @cached_property
    def cycle(self) -> Cycle:
        R = self._mixed(lambda j: self.exits[j].R(x))
        F = self._mixed(lambda j: self.exits[j].F(x))
        return Cycle(self._mixed(lambda j: self.exits[j].ET(x)), F, R, F.diff(x) / R)

    def p_x(self, i: str, j: str) -> Expr:
        if i != self.graph.operating:
            return self.graph.p(i, j)
        failing = self.graph.p(i, j) * self.exits[j].F(x) if j in self.exits else S.Zero
        return failing + (self.cycle.R if j == self.graph.preventive else 0)

    @cached_property
    def _extra(self) -> dict[str, dict[str, Expr]]:
        """For each exit, the visits beyond those of a planned replacement."""
        planned = Visits(self.graph).H
        return {j: {i: row[i] - planned[i] for i in row} for j, row in self.visits.from_exit.items()}

    @cached_property
    def weights_x(self) -> dict[str, Expr]:
        def weight(i: str) -> Expr:
            return self._mixed(lambda j: self._extra[j][i] * self.exits[j].F(x)) + self.visits.H[i]

        return self._in_order(self.A, {i: weight(i) for i in self.graph.others})

    @property
    def _steps_x(self) -> Expr:
        return Add(*self.weights_x.values())

    def _ratio_side(self, first: Expr, per_visit: Callable[[str], Expr], last: Expr) -> Expr:
        failures = self._mixed(lambda j: self._total(self._extra[j], per_visit) * self.exits[j].F(x))
        return first * self.cycle.ET + failures + last

    @cached_property
    def L(self) -> Expr:
        return self._ratio_side(self.A1, self._reward, self.C1)

    @cached_property
    def M(self) -> Expr:
        return self._ratio_side(self.A, self._time, self.C)

    @cached_property
    def h(self) -> Expr:
        return (self.L.diff(x) * self.M - self.L * self.M.diff(x)) / self.cycle.R

    @cached_property
    def dh(self) -> Expr:
        return self.h.diff(x)

    @cached_property
    def g_at_inf(self) -> Expr:
        return self.form.g(self._mixed(lambda j: self.exits[j].mean), 1)
