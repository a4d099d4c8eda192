"""A chain's results by name, as SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Expr

from ... import limits
from ...errors import TooLarge
from . import equations
from .chain import Absent, MarkovChain
from .formulas import Formulas
from .inversion import ClosedForm, Inversion
from .quotients import Quotient

LONG_RUN = ("availability", "unavailability", "failure_frequency", "mean_up_time", "mean_down_time")
BY_STATE = ("stationary", "time_shares", "hitting_times")
# What both the derivation and the numbers have.
MEASURES = (
    "stationary",
    "time_shares",
    *LONG_RUN,
    "reward_rate",
    "mttf",
    "hitting_times",
    "absorption",
    "absorption_time",
)
TRANSFORMS = ("availability_transform", "reliability_transform")
IN_TIME = ("availability_t", "reliability_t", "probabilities_t")


def gathered(find: Callable[[str], Any], names: Iterable[str]) -> tuple[dict[str, Any], dict[str, str]]:
    """Each result, or None; and the reason for each that is None."""
    found, absent = {}, {}
    for name in names:
        try:
            found[name] = find(name)
        except (Absent, TooLarge) as error:
            found[name], absent[name] = None, str(error)
    return found, absent


def each(change: Callable[[Any], Any], result: Any) -> Any:
    return {key: change(one) for key, one in result.items()} if isinstance(result, dict) else change(result)


class ExactResults:
    """A result is a quotient, None for an infinite time, an expression, a closed form, or a dict of them."""

    def __init__(self, chain: MarkovChain, work: float = limits.POLYNOMIAL_WORK):
        self.chain, self._work = chain, work
        self.root_letter = chain.free_letter("r", "rho", "y")
        self._found: dict[str, Any] = {}

    @cached_property
    def formulas(self) -> Formulas:
        return Formulas(self.chain, self._work)

    @cached_property
    def inversion(self) -> Inversion:
        return Inversion(self.chain, self.formulas.field, self.root_letter)

    def __getitem__(self, name: str) -> Any:
        if name not in self._found:
            try:
                self._found[name] = self._find(name)
            except TooLarge as error:
                self._found[name] = error
        if isinstance(self._found[name], TooLarge):
            raise TooLarge(str(self._found[name]))
        return self._found[name]

    def _find(self, name: str) -> Any:
        chain, formulas = self.chain, self.formulas
        if name == "reward_rate":
            return self.reward_rate(chain.states if chain.lump is None else chain.lump)
        if name == "probabilities_t":
            start = chain.position[chain.start]
            return {state: self.transition(start, k) for k, state in enumerate(chain.states)}
        if name in (*TRANSFORMS, *IN_TIME):
            resolvent = formulas.resolvent(until_failure=name.startswith("reliability"))
            return (self.inversion.transform if name in TRANSFORMS else self.inversion.closed_form)(resolvent)
        found = getattr(formulas, name)
        if name == "hitting_times":
            return {state: found[k] for k, state in enumerate(chain.states) if chain.is_up[k]}
        return dict(zip(chain.states, found, strict=True)) if name in BY_STATE else found

    def transition(self, i: int, j: int) -> ClosedForm:
        return self.inversion.closed_form(self.formulas.transform(i, False)[j])

    def reward_rate(self, lump: Sequence[str]) -> Expr:
        shares = self["time_shares"]
        if sum(share.terms for share in shares.values()) > limits.POLYNOMIAL_TERMS / 50:
            raise TooLarge("the formula is too large; it is the sum of each time share times its reward")
        weights = equations.reward_weights(self.chain, lump)
        # Term by term, so that a sojourn time cancels and may be 0.
        terms = (
            term * self.expression(shares[state])
            for state in weights
            for term in sp.Add.make_args(weights[state])
        )
        return sp.Add(*terms)

    def expression(self, result: Any) -> Expr:
        if isinstance(result, Quotient):
            return self.formulas.field.expression(result)
        return sp.oo if result is None else result.expression if isinstance(result, ClosedForm) else result
