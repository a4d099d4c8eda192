"""States as the subscripts of symbols and as the keys of results."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Symbol

from ..inputs.spellings import is_numbered


class NamedStates:
    states: tuple[str, ...]

    @cached_property
    def labels(self) -> dict[str, str]:
        """How each state is spelt inside a symbol name, which must be a Python identifier."""
        labels: dict[str, str] = {}
        taken = set(self.states)
        for position, state in enumerate(self.states, 1):
            letters = (c if f"_{c}".isidentifier() else " " for c in unicodedata.normalize("NFKC", state))
            label = "_".join("".join(letters).replace("_", " ").split()) or "s"
            while label != state and label in taken:
                label += f"_{position}"
            labels[state] = label
            taken.add(label)
        return labels

    @cached_property
    def subscripts(self) -> dict[str, str]:
        """How each state is printed in a formula: its label, or for an awkward name `s` and its position."""
        subscripts = {}
        for position, (state, label) in enumerate(self.labels.items(), 1):
            plain = label == state.replace(" ", "_").replace("-", "_") and all(c <= "\u017e" for c in label)
            subscripts[state] = label if plain or f"s{position}" in self.labels.values() else f"s{position}"
        return subscripts

    def name(self, letter: str, *states: str) -> str:
        """The symbol name, such as `p_1_2` or `ET_repair`."""
        return "_".join([letter, *(self.labels[state] for state in states)])

    def symbol(self, letter: str, *states: str) -> Symbol:
        return Symbol(self.name(letter, *states))


def in_order(states: Collection[str]) -> list[str]:
    """By number, if all have one; else as they were given."""
    return sorted(states, key=int) if all(map(is_numbered, states)) else list(states)


class ByState(dict):
    """State -> result. A numbered state is found by its number or by its text."""

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, Any]]) -> ByState:
        return cls({int(state) if is_numbered(state) else state: value for state, value in pairs})

    def __missing__(self, state: object) -> Any:
        if isinstance(state, str) and is_numbered(state):
            return self[int(state)]
        raise KeyError(state)

    def _repr_latex_(self) -> str:
        return f"${sp.latex(sp.Matrix(list(self.values())))}$"
