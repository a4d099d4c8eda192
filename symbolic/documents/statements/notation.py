"""A manuscript's own letters for the age, the mean times, the rewards and the stationary probabilities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ...latex import notation
from ...latex.lexer import tokenize
from ...latex.syntax import Token
from ...latex.typeset import spelt

ROLES = {
    "ET": "the mean times",
    "z": "the rewards",
    "pi": "the stationary probabilities",
    "p": "the transition probabilities",
    "w": "the per-visit rewards",
    "g": "the criterion",
    "x": "the replacement age",
}


@dataclass
class Notation:
    """`letters` maps the manuscript's letter to ours."""

    labels: Sequence[str]
    letters: dict[str, str] = field(default_factory=dict)
    # A model's [notation] table, which covers all of its names.
    table: notation.Notation = field(default_factory=notation.Notation)

    def tokens(self, text: str) -> list[Token]:
        try:
            return tokenize(text, ["ET"], self.labels)
        except InputError:
            return []

    def _renamed(self, text: str, letters: Mapping[str, str], roles: Mapping[str, str]) -> str:
        tokens = self.tokens(text) if letters else []
        for token, before, after in reversed(
            list(zip(tokens, [None, *tokens], [*tokens[1:], None], strict=False))
        ):
            role = roles.get(token.name.base)
            called = after is not None and after.value in ("(", "^")
            transposed = before is not None and before.kind == "CARET" and token.value == "T"
            if (
                (role == "x" and not (token.name.sub or transposed))
                or (role == "g" and called and not token.name.sub)
                or (role not in (None, "x", "g") and (token.name.sub or (role == "ET" and called)))
            ):
                new = spelt(replace(token, name=token.name._replace(base=letters[token.name.base])))
                left, right = text[: token.start], text[token.end :]
                space_left, space_right = (" " if char.isalpha() else "" for char in (left[-1:], right[:1]))
                text = left + space_left + new + space_right + right
        return text

    def ours(self, text: str) -> str:
        return self._renamed(self.table.in_ours(text), self.letters, self.letters)

    def theirs(self, text: str) -> str:
        back = {ours: theirs for theirs, ours in self.letters.items()}
        return self.table.in_theirs(self._renamed(text, back, {role: role for role in back}))

    def declare(self, argument: str) -> None:
        """From a comment such as `\\mu = ET, r = z`."""
        for pair in argument.replace("$", "").split(","):
            names = [token.name.base for token in self.tokens(pair) if token.kind == "NAME"]
            if len(names) != 2 or names[1] not in ROLES:
                raise InputError(f"'{pair.strip()}' is not of the form 'letter = {' or '.join(ROLES)}'")
            self.letters[names[0]] = names[1]

    def remarks(self) -> list[str]:
        return [f"{letter} stands for {ROLES[role]}" for letter, role in self.letters.items()]
