"""Print that has more than one ordinary reading."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

MOST_READINGS = 32


class Option(NamedTuple):
    """A `remote` reading is too unusual to prove a claim by, but stops a refutation."""

    words: str
    remote: bool = False


class Choices:
    """One way through the ambiguous places of a text. `picks` holds an option for each, in order."""

    def __init__(self, picks: Sequence[int] = ()):
        self._picks = picks
        self._made: dict[object, tuple[int, Sequence[Option]]] = {}

    def choose(self, place: object, *options: Option) -> int:
        """The usual option comes first. A place that is read again gets the same answer."""
        if place not in self._made:
            count = len(self._made)
            self._made[place] = (
                min(self._picks[count], len(options) - 1) if count < len(self._picks) else 0,
                options,
            )
        return self._made[place][0]

    def __len__(self) -> int:
        return len(self._made)

    @property
    def taken(self) -> list[Option]:
        return [options[pick] for pick, options in self._made.values()]

    def following(self) -> Choices | None:
        """The next way through, like an odometer."""
        made = list(self._made.values())
        while made and made[-1][0] == len(made[-1][1]) - 1:
            made.pop()
        return Choices([*(pick for pick, _ in made[:-1]), made[-1][0] + 1]) if made else None
