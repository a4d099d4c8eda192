"""A chain: its states, the entries of its matrix, and which states are up."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import sympy as sp
from sympy import Expr, Symbol

from ...errors import InputError, unknown
from ...inputs.numbers import Array
from ...inputs.spellings import is_numbered, several, state_name
from ..states import NamedStates
from .entries import Entry, expression, name_of

CTMC, DTMC, SEMI_MARKOV = "ctmc", "dtmc", "semi-markov"


class Absent(InputError):
    """A result that this chain does not have. The message says why."""


@dataclass(frozen=True, eq=False)
class MarkovChain(NamedStates):
    """Edge k leads from state `sources[k]` to `targets[k]`. Only probabilities have loops."""

    kind: str
    states: tuple[str, ...]
    position: Mapping[str, int]
    sources: Array
    targets: Array
    entries: list[Entry]
    up: tuple[str, ...]
    start: str
    # The states with a reward for each visit; None for all.
    lump: tuple[str, ...] | None = None
    # The rows of probabilities that sum to 1 only by the values of their letters.
    tied_rows: Mapping[str, tuple[Expr, ...]] = field(default_factory=dict)
    # The letter that each of those gives in terms of the others, where it has one.
    ties: Mapping[Symbol, Expr] = field(default_factory=dict)
    # The states whose loop was not given, and is what their row leaves.
    open_rows: tuple[str, ...] = ()
    # How the input was taken, where that is not plain.
    notes: tuple[str, ...] = ()

    @cached_property
    def keys(self) -> list[int | str]:
        return [int(state) if is_numbered(state) else state for state in self.states]

    @cached_property
    def edges(self) -> list[tuple[str, str]]:
        return [(self.states[i], self.states[j]) for i, j in zip(self.sources, self.targets, strict=True)]

    @cached_property
    def formulas(self) -> dict[Expr, list[int]]:
        """Each entry that is no plain number, with the edges that have it."""
        found: dict[Expr, list[int]] = {}
        for k, entry in enumerate(self.entries):
            if type(entry) is not float and isinstance(entry, Expr):
                found.setdefault(entry, []).append(k)
        return found

    @cached_property
    def letters(self) -> list[Symbol]:
        return sorted({one for entry in self.formulas for one in entry.free_symbols}, key=name_of)

    @cached_property
    def timed(self) -> list[str]:
        """The states with a mean sojourn time of their own. An absorbing state needs none."""
        if self.kind != SEMI_MARKOV:
            return []
        return [self.states[k] for k in np.unique(self.sources[self.sources != self.targets])]

    @property
    def parameters(self) -> list[Symbol]:
        return [*self.letters, *(self.symbol("ET", state) for state in self.timed)]

    @cached_property
    def share_rows(self) -> list[tuple[Symbol, ...]]:
        """The tied rows that are distinct letters of their own, the tied one last."""
        rows = {frozenset(row): row for row in self.tied_rows.values()}
        return [
            tuple(sorted(row, key=lambda one: one in self.ties))
            for letters, row in rows.items()
            if len(letters) == len(row) > 1
            and all(one.is_Symbol for one in row)
            and not any(one.has(*row) for other in rows if other != letters for one in other)
        ]

    def mask(self, states: Iterable[object]) -> Array:
        chosen = np.zeros(len(self.states), bool)
        for state in map(state_name, several(states)):
            if state not in self.position:
                raise unknown("state", state, self.states)
            chosen[self.position[state]] = True
        return chosen

    @cached_property
    def is_up(self) -> Array:
        if not self.up:
            raise Absent("the model does not say which states are up")
        return self.mask(self.up)

    def free_letter(self, *choices: str) -> str:
        """The first that no entry uses."""
        taken = {name_of(letter).base for letter in self.letters}
        return next((choice for choice in choices if choice not in taken), choices[0] * 2)

    @cached_property
    def time(self) -> Symbol:
        return Symbol(self.free_letter("n", "k", "j") if self.kind == DTMC else "t")

    @cached_property
    def transform_variable(self) -> Symbol:
        return Symbol(self.free_letter(*("zuv" if self.kind == DTMC else "suv")))

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        """The generator Q, or the transition matrix P."""
        matrix = sp.zeros(len(self.states))
        for i, j, entry in zip(self.sources, self.targets, map(expression, self.entries), strict=True):
            matrix[i, j] = entry
            matrix[i, i] -= entry if self.kind == CTMC else 0
        return sp.ImmutableMatrix(matrix)

    def refuse_transient(self) -> None:
        if self.kind == SEMI_MARKOV:
            raise Absent(
                "what happens by a given time depends on the laws of the sojourns, not on their means"
            )
