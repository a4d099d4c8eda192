"""The definitions that a manuscript makes, and telling one from a claim."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ..calculus.values import Unresolved
from ..errors import InputError
from ..latex.grammar import parse
from ..latex.reader import lone_name, tokens_of
from ..latex.syntax import Name, Token
from ..latex.vocabulary import Ambiguous, Meaning, Vocabulary
from ..lifetimes.ageing import AgeFunction
from .formats.scanner import EQUALS, masked

_BETWEEN = r",|\\q?quad|\\text\s*\{\s*for\s*\}"
_RANGE = re.compile(rf"(?:{_BETWEEN})(?:{_BETWEEN}|[\s~]|\\[,; ]){{0,20}}(?:[i-n]\s*,\s*)*[i-n]\s*(?:=|\\in)")


class Key(NamedTuple):
    """M and M(x) are different things."""

    name: Name
    is_function: bool


@dataclass(frozen=True)
class Definition:
    key: Key
    text: str
    index: int
    needs: tuple[Definition, ...]
    # Whether the model has a meaning of its own for the name.
    shadows: bool


@dataclass(frozen=True)
class Equation:
    """A chain of equalities, cut at its signs. `key` is set if the first side is a lone name."""

    sides: tuple[str, ...]
    tail: str
    key: Key | None

    @property
    def text(self) -> str:
        return " = ".join(self.sides) + self.tail

    @property
    def body(self) -> str:
        """All but the name that it gives a formula for."""
        return " , ".join(self.sides[1:]) if self.key else self.text

    @property
    def first_link(self) -> str:
        return " = ".join(self.sides[:2])


def equation(text: str, vocabulary: Vocabulary) -> Equation:
    """`tail` is a range of indices after the last side."""
    hidden = masked(text)
    ranged = _RANGE.search(hidden[:5000])
    end = ranged.start() if ranged else len(text)
    cuts = [0, *(at for found in re.finditer(EQUALS, hidden[:end]) for at in found.span()), end]
    sides = tuple(text[start:stop].strip() for start, stop in zip(cuts[::2], cuts[1::2], strict=True))
    return Equation(sides, text[end:], key_of(sides[0], vocabulary))


def key_of(side: str, vocabulary: Vocabulary) -> Key | None:
    try:
        named = lone_name(parse(tokens_of(side, vocabulary), side))
    except InputError:
        return None
    return (
        None
        if named is None or any(token.name.star for token in named[1])
        else Key(named[0].name, bool(named[1]))
    )


def own_meaning(vocabulary: Vocabulary, key: Key) -> Meaning | None:
    """What the model itself means by a name, used with an argument or without."""
    try:
        meaning = vocabulary.own(key.name, {})
    except (Ambiguous, Unresolved, InputError):
        return None
    has = meaning and (
        (meaning.body is not None or meaning.call is not None)
        if key.is_function
        else meaning.value is not None
    )
    return meaning if has else None


def safe_tokens(text: str, vocabulary: Vocabulary) -> list[Token]:
    try:
        return tokens_of(text, vocabulary)
    except InputError:
        return []


def keys_in(text: str, vocabulary: Vocabulary) -> list[Key]:
    """The names that a text uses. One before a bracket may be a function or a factor, so it gives both."""
    tokens, keys = safe_tokens(text, vocabulary), []
    for k, token in enumerate(tokens):
        if token.kind == "NAME":
            ahead = [t.value for t in tokens[k + 1 : k + 9]]
            power = 0 if ahead[:1] != ["^"] else 4 if ahead[1:2] == ["{"] else 2
            called = ahead[power : power + 1] == ["("]
            certain = called and ahead[power + 1 : power + 3] in (["x", ")"], ["t", ")"])
            names = [token.name]
            if re.fullmatch(r"[i-k]", token.name.sub):
                names += [token.name._replace(sub=label) for label in vocabulary.labels]
            for name in names:
                if called:
                    keys.append(Key(name, True))
                if not certain:
                    keys.append(Key(name, False))
    return list(dict.fromkeys(keys))


def in_order(definitions: Iterable[Definition]) -> list[Definition]:
    """With everything that they need, each after what it needs."""
    found: dict[int, Definition] = {}

    def visit(some: Iterable[Definition]) -> None:
        for definition in some:
            if id(definition) not in found:
                visit(definition.needs)
                found[id(definition)] = definition

    visit(definitions)
    return list(found.values())


def ingredients(value: sp.Expr, vocabulary: Vocabulary) -> set[str]:
    value = vocabulary.expanded(value)
    return {symbol.name for symbol in value.free_symbols - vocabulary.ages} | {
        call.name + "()" for call in value.atoms(AgeFunction)
    }


def resembles(printed: sp.Expr, derived: sp.Expr, vocabulary: Vocabulary) -> bool:
    """Whether a false formula is still about the same thing: it is made of much the same symbols."""
    theirs, ours = (
        {name.replace("R(", "F(") for name in ingredients(value, vocabulary)} for value in (printed, derived)
    )
    # In a short formula, such as C = ET_2, one wrong index leaves nothing in common but the letters.
    if sorted(name.partition("_")[0] for name in theirs) == sorted(name.partition("_")[0] for name in ours):
        return True
    times = {name for name in ours if name.startswith("ET")}
    return 3 * len(theirs & ours) >= len(theirs | ours) and (
        not times or any(name.startswith("ET") for name in theirs)
    )


def separations(chain: Equation, vocabulary: Vocabulary) -> Iterator[tuple[list[str], bool]]:
    """Ways to cut `a = b c = d` into `a = b` and `c = d`, and whether each c is of a's letter."""
    if len(chain.sides) < 3:
        return
    for parallel in (True, False):
        pieces, left = [], chain.sides[0]
        for side in chain.sides[1:-1]:
            starts = [
                token.start
                for token in safe_tokens(side, vocabulary)[1:]
                if token.kind == "BEGIN" or (parallel and token.kind == "NAME")
            ]
            keys = {start: key_of(side[start:], vocabulary) for start in starts[-3:]} if parallel else {}
            same = [
                start
                for start, key in keys.items()
                if key and chain.key and key.name.base == chain.key.name.base and key != chain.key
            ]
            cut = next(
                (
                    start
                    for start in (same if parallel else starts)
                    if re.search(r"[\w})\]]\s*$", side[:start])
                    and not side[:start].rstrip().endswith(("cdot", "times"))
                ),
                None,
            )
            if cut is None:
                break
            pieces.append(f"{left} = {side[:cut].strip()}")
            left = side[cut:]
        else:
            yield [*pieces, f"{left} = {chain.sides[-1]}"], parallel
