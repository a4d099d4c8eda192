"""Tokens, names, and the statements that a formula makes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..errors import InputError


class Unreadable(InputError):
    """A formula that cannot be read. `position` is the index of the character at fault."""

    def __init__(self, reason: str, text: str, position: int, unknown: Name | None = None):
        self.reason, self.text, self.position, self.unknown = reason, text, min(position, len(text)), unknown
        near = " ".join(text[self.position : self.position + 20].split())
        super().__init__(f"{reason}, at character {self.position + 1}" + (f" ('{near}')" if near else ""))


class Name(NamedTuple):
    base: str
    sub: str = ""
    accent: str = ""
    star: bool = False

    def __str__(self) -> str:
        accent = f"{self.accent} " if self.accent else ""
        return accent + self.base + (f"_{self.sub}" if self.sub else "") + ("*" if self.star else "")


_NAMELESS = Name("")


@dataclass(slots=True)
class Token:
    """`kind` is a terminal of the grammar, and `value` its spelling in plain LaTeX, or a name's base."""

    kind: str
    value: str
    start: int
    end: int
    name: Name = _NAMELESS
    primes: int = 0

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for tokens that differ only in their spelling."""
        return self.kind, self.value if self.kind not in ("OPEN", "CLOSE") else "", self.name, self.primes


Span = tuple[int, int]


@dataclass(frozen=True)
class Compare:
    """`op` is one of = ≠ < ≤ > ≥ ≈. The sides are terms as read, or SymPy expressions for the prover."""

    op: str
    left: Any
    right: Any
    left_span: Span = (0, 0)
    right_span: Span = (0, 0)


@dataclass(frozen=True)
class Fact:
    """A statement in words: a class of lifetimes, or the shape of g."""

    name: str
    # The lifetime that a class speaks of.
    life: Any = None
    # As it was read, in LaTeX.
    label: str = field(default="", compare=False)
    # For a class that was stated as the shape of the rate: that shape, which a range may limit.
    shape: Every | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Every:
    """`body` holds at every value of `variable`. If `loose`, a strict comparison may tie at single points."""

    variable: Any
    body: Statement
    loose: bool = False
    label: str = field(default="", compare=False)
    # For words such as "is increasing": the function that they are said of.
    subject: Any = field(default=None, compare=False)


@dataclass(frozen=True)
class Join:
    """`op` is one of and, or, not, iff, implies."""

    op: str
    parts: tuple[Statement, ...]
    # For the entries of an equation between matrices: that equation.
    whole: Compare | None = field(default=None, compare=False)


Statement = Compare | Fact | Every | Join
Leaf = Compare | Fact | Every
TRUE = Join("and", ())
FALSE = Join("or", ())


def all_of(*parts: Statement) -> Join:
    return Join("and", tuple(part for whole in parts for part in conjuncts(whole)))


def any_of(*parts: Statement) -> Join:
    return Join("or", parts)


def negation(part: Statement) -> Join:
    return Join("not", (part,))


def implication(premise: Statement, conclusion: Statement) -> Join:
    return Join("implies", (premise, conclusion))


def conjuncts(statement: Statement) -> list[Statement]:
    if isinstance(statement, Join) and statement.op == "and":
        return [part for whole in statement.parts for part in conjuncts(whole)]
    return [statement]


def leaves(statement: Statement) -> Iterator[Leaf]:
    if isinstance(statement, Join):
        for part in statement.parts:
            yield from leaves(part)
    else:
        yield statement


def comparisons(statement: Statement) -> list[Compare]:
    return [leaf for leaf in leaves(statement) if isinstance(leaf, Compare)]


def is_identity(statement: Statement, signs: str = "=") -> bool:
    """Whether it is nothing but equations."""
    return all(isinstance(part, Compare) and part.op in signs for part in conjuncts(statement))


def sides_of(*statements: Statement) -> list[Any]:
    """The sides of all comparisons, also of those that hold at every value."""
    found = []
    for leaf in (leaf for statement in statements for leaf in leaves(statement)):
        if isinstance(leaf, Compare):
            found += [leaf.left, leaf.right]
        elif isinstance(leaf, Every):
            found += sides_of(leaf.body)
    return found


def rewritten(statement: Statement, rewrite: Callable[[Any], Statement]) -> Statement:
    """`statement` with `rewrite` applied to each comparison and fact."""
    if isinstance(statement, Join):
        return Join(statement.op, tuple(rewritten(part, rewrite) for part in statement.parts))
    return rewrite(statement)


def mapped(statement: Statement, change: Callable[[Any], Any]) -> Statement:
    """`statement` with `change` applied to each side of each comparison."""

    def rewrite(leaf: Leaf) -> Statement:
        if isinstance(leaf, Fact):
            return leaf
        if isinstance(leaf, Every):
            return replace(leaf, body=mapped(leaf.body, change))
        return Compare(leaf.op, change(leaf.left), change(leaf.right), leaf.left_span, leaf.right_span)

    return rewritten(statement, rewrite)
