"""The equations that a chain's probabilities obey, and its reward rate in terms of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import sympy as sp
from sympy import Expr

from ...latex.steps import named_function
from .chain import CTMC, SEMI_MARKOV, MarkovChain
from .entries import expression


def _inflows(chain: MarkovChain, probability: Callable[[str], Expr]) -> dict[str, Expr]:
    flows: dict[str, list[Expr]] = {state: [] for state in chain.states}
    for (i, j), entry in zip(chain.edges, chain.entries, strict=True):
        flows[j].append(expression(entry) * probability(i))
    return {state: sp.Add(*terms) for state, terms in flows.items()}


def leaving(chain: MarkovChain) -> dict[str, Expr]:
    """The total of each row, without its loop."""
    totals = dict.fromkeys(chain.states, sp.S.Zero)
    for (i, j), entry in zip(chain.edges, chain.entries, strict=True):
        totals[i] += expression(entry) if i != j else 0
    return totals


def balance(chain: MarkovChain) -> Iterator[tuple[Expr, Expr]]:
    """What leaves each state, beside what enters it; then the sum of the probabilities."""
    outflows = leaving(chain) if chain.kind == CTMC else dict.fromkeys(chain.states, sp.S.One)
    for state, inflow in _inflows(chain, lambda state: chain.symbol("pi", state)).items():
        if (outflow := outflows[state] * chain.symbol("pi", state)) != inflow:
            yield outflow, inflow
    yield sp.Add(*(chain.symbol("pi", state) for state in chain.states)), sp.S.One


def probability_function(chain: MarkovChain, state: str) -> Callable[[Expr], Expr]:
    return named_function(chain.name("P", state))


def kolmogorov(chain: MarkovChain) -> dict[str, Expr]:
    """For each state, the derivative of its probability, or its probability one step later."""
    chain.refuse_transient()

    def now(state: str) -> Expr:
        return probability_function(chain, state)(chain.time)

    outflows = leaving(chain) if chain.kind == CTMC else dict.fromkeys(chain.states, sp.S.Zero)
    return {
        state: inflow + sp.Mul(-1, outflows[state], now(state))
        for state, inflow in _inflows(chain, now).items()
    }


def reward_weights(chain: MarkovChain, lump: Sequence[str]) -> dict[str, Expr]:
    """What each state yields per unit of time in it: z_i, and w_i for each visit."""
    visits = leaving(chain)
    if chain.kind == SEMI_MARKOV:
        visits = {
            state: 1 / chain.symbol("ET", state) if state in chain.timed else 0 for state in chain.states
        }
    return {
        state: chain.symbol("z", state) + (chain.symbol("w", state) * visits[state] if state in lump else 0)
        for state in chain.states
    }
