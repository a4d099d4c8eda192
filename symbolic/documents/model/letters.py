"""Giving each role that our letter does not fill to the letter that makes the most equations true."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import permutations

from ...latex.syntax import Name, Token
from ..statements.notation import ROLES, Notation

_OF_AGE = ("F", "R", "g", "P", "ET", "pi", "p", "f")
_MOST_TRIED = 14
Holds = Callable[[str], bool]


def infer_notation(notation: Notation, texts: Sequence[str], states: Collection[str], holds: Holds) -> None:
    """`states` are the labels of the states that have a mean time."""
    every = [notation.tokens(notation.ours(text)) for text in texts]
    equations = [text for text in texts if "=" in text]
    _infer_age(notation, every)
    indexed = {t.name for tokens in every for t in tokens if t.name.sub in states and not t.name.accent}
    present = {"pi" if name.star else name.base for name in indexed}
    counts = Counter(
        name.base for name in indexed if name.base not in (*ROLES, "S", "F", "P", "G", "H", "V", "E")
    )
    candidates = [letter for letter, count in counts.most_common(5) if count >= min(2, len(states))]
    for roles in (("pi",), ("ET", "z")):
        _infer_roles(notation, [role for role in roles if role not in present], candidates, equations, holds)
    if not any(token.name == Name("g") for tokens in every for token in tokens):
        _infer_criterion(notation, equations, holds)


def _infer_age(notation: Notation, every: Sequence[list[Token]]) -> None:
    ages = Counter(
        age.value
        for tokens in every
        if not any(token.value == r"\int" for token in tokens)
        for name, opening, age, closing in zip(tokens, tokens[1:], tokens[2:], tokens[3:], strict=False)
        if name.name.base in _OF_AGE
        and (opening.value, closing.value) == ("(", ")")
        and age.name == Name(age.value)
    )
    if ages and "x" not in (*ages, *notation.letters.values()) and (age := ages.most_common(1)[0][0]) != "t":
        notation.letters[age] = "x"


def _infer_roles(
    notation: Notation,
    roles: Sequence[str],
    candidates: Sequence[str],
    equations: Sequence[str],
    holds: Holds,
) -> None:
    def score(letters: dict[str, str]) -> int:
        trial = Notation(notation.labels, notation.letters | letters)
        changed = [trial.ours(text) for text in equations if trial.ours(text) != notation.ours(text)]
        return sum(holds(text) or holds(_as_criterion(text)) for text in changed[:_MOST_TRIED])

    free = [letter for letter in candidates if letter not in notation.letters]
    choices = permutations([*free, *[""] * (len(roles) - 1)], len(roles))
    tried = (tuple(pair for pair in zip(choice, roles, strict=True) if pair[0]) for choice in choices)
    scores = {letters: score(dict(letters)) for letters in tried}
    best = sorted((letters for letters, one in scores.items() if one == max(scores.values()) > 0), key=len)
    if best and (len(best) == 1 or len(best[0]) < len(best[1])):
        notation.letters |= dict(best[0])


def _infer_criterion(notation: Notation, equations: Sequence[str], holds: Holds) -> None:
    for text in map(notation.ours, equations):
        if (head := _as_criterion(text)) != text and holds(head) and not notation.tokens(text)[0].name.sub:
            notation.letters[notation.tokens(text)[0].name.base] = "g"
            return


def _as_criterion(text: str) -> str:
    return re.sub(r"^\\?[a-zA-Z]+\s*(?=\(\s*[xt]\s*\)\s*=)", "g", text)
