"""Reading a printed subscript as a state, or as a pair of them."""

from __future__ import annotations

import re
from functools import cached_property

from ..inputs.spellings import is_numbered
from ..latex.vocabulary import Ambiguous, Bound, Vocabulary
from .states import NamedStates


class StateVocabulary(Vocabulary):
    def __init__(self, named: NamedStates):
        super().__init__()
        self._states = named.states
        self.labels = {label: state for state, label in named.labels.items()}
        self._printed = {
            label.replace("_", ""): state for state, label in named.labels.items() if not label[0].isdigit()
        }
        self._printed |= {subscript: state for state, subscript in named.subscripts.items()}

    @cached_property
    def _count(self) -> dict[str, int | str]:
        """`n` is the number of states, where they are numbered from 1."""
        states = self._states
        return {"n": len(states)} if states == tuple(map(str, range(1, len(states) + 1))) else {}

    def _state(self, piece: str, bound: Bound) -> str | None:
        indices = {**self._count, **bound}
        if (
            (shifted := re.fullmatch(r"([a-z])([+-]\d{1,6})?", piece))
            and shifted[1] in indices
            and (shifted[1] in bound or piece not in self.labels)
        ):
            index = str(indices[shifted[1]])
            piece = (
                str(int(index) + int(shifted[2]))
                if shifted[2] and is_numbered(index)
                else index + (shifted[2] or "")
            )
        state = self.labels.get(piece) or self._printed.get(piece)
        # Filling in a matrix printed with dots swaps the roles of two states.
        return None if state is None else str(bound.get(f"state {state}", state))

    def _pair(self, sub: str, bound: Bound) -> tuple[str, str] | None:
        for gap in (1, 0):
            cuts = [k for k in range(1, len(sub)) if not gap or sub[k] in ",_"]
            found = {(self._state(sub[:k], bound), self._state(sub[k + gap :], bound)) for k in cuts}
            pairs = sorted((i, j) for i, j in found if i is not None and j is not None)
            if len(pairs) > 1:
                raise Ambiguous(f"the subscript {sub} may be {' or '.join(','.join(pair) for pair in pairs)}")
            if pairs:
                return pairs[0]
        return None
