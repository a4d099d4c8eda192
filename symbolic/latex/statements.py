"""From tokens to a statement: relations, connectives, and the conditions that follow or lead them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from sympy import Symbol

from ..calculus.values import Unresolved
from ..lifetimes.ageing import family_of
from .binders import limit_of
from .choices import Option
from .expressions import Expressions
from .grammar import Item, Node, alone, is_bracket, listed, parse, span
from .matrices import scaled
from .predicates import said_of
from .syntax import (
    TRUE,
    Compare,
    Every,
    Join,
    Span,
    Statement,
    Token,
    Unreadable,
    all_of,
    any_of,
    implication,
)
from .terms import INFINITY, ZERO, Term, constant, whole_number
from .vocabulary import Ambiguous, Meaning

_INEQUALITIES = ("<", "≤", ">", "≥", "≠", "∈")
# The least member of each set of whole numbers.
_WHOLE = {r"\mathbb{N}": 1, r"\mathbb{N}_0": 0}


def _outermost(tokens: Sequence[Token], *kinds: str) -> list[int]:
    found, depth = [], 0
    for k, token in enumerate(tokens):
        depth -= token.kind in ("CLOSE", "END")
        if not depth and token.kind in kinds:
            found.append(k)
        depth += token.kind in ("OPEN", "BEGIN")
    return found


def _trimmed(tokens: Sequence[Token]) -> list[Token]:
    inside = [k for k, token in enumerate(tokens) if token.kind != "COMMA"]
    return list(tokens[inside[0] : inside[-1] + 1]) if inside else []


def statement_of(reader: Expressions, tokens: Sequence[Token]) -> Statement:
    tokens = _trimmed(tokens)
    if (cut := _between_arrows(reader, tokens)) is not None:
        return Join("and", (statement_of(reader, tokens[:cut]), statement_of(reader, tokens[cut + 1 :])))
    links = _outermost(tokens, "FOR")
    if links and links[0] == 0:
        return _led(reader, tokens)
    if links:
        word, head, tail = tokens[links[0]].value, _trimmed(tokens[: links[0]]), tokens[links[0] + 1 :]
        if word == "as":
            return _tending(reader, head, tail)
        return _under(
            reader, head, [replace(t, kind="COMMA") if t.kind == "FOR" else t for t in tail], word == "for"
        )
    if (cut := _trailing_condition(reader, tokens)) is not None:
        return _under(reader, tokens[:cut], _trimmed(tokens[cut:]), True)
    return _statement(reader, parse(tokens, reader.text))


def _between_arrows(reader: Expressions, tokens: list[Token]) -> int | None:
    """The comma that parts `A ⟹ B, C ⟹ D` into two statements."""
    for first, second in pairwise(_outermost(tokens, "LOGIC")):
        cuts = [k for k in _outermost(tokens, "COMMA", "AND") if first < k < second - 1 and k > first + 1]
        wide = [
            k for k in cuts if re.search(r"quad|;|\\\\", reader.text[tokens[k - 1].end : tokens[k + 1].start])
        ]
        if len(wide) == 1:
            return wide[0]
        if cuts:
            options = [
                Option(f"read as two statements, the second from {reader.quoted(tokens[k + 1])}")
                for k in cuts
            ]
            pick = reader.choices.choose(
                ("arrows", tokens[first].start), *options, Option("read as one chain")
            )
            if pick < len(cuts):
                return cuts[pick]
    return None


def _led(reader: Expressions, tokens: list[Token]) -> Statement:
    """`if A then B`, or `for all x > 0: B`."""
    if tokens[0].value == "if" and (arrows := _outermost(tokens, "LOGIC")):
        return implication(
            statement_of(reader, tokens[1 : arrows[0]]), statement_of(reader, tokens[arrows[0] + 1 :])
        )
    commas = _outermost(tokens, "COMMA")
    colons = [k for k in commas if reader.quoted(tokens[k]) in (":", r"\colon")]
    if not commas:
        raise reader.fail("put a colon between the condition and the statement", tokens[0])
    related = _outermost(tokens, "REL", "PHRASE")
    cut = colons[0] if colons else next((k for k in commas if related and k > related[0]), commas[-1])
    return _under(reader, tokens[cut + 1 :], tokens[1:cut], tokens[0].value == "for")


def _tending(reader: Expressions, head: list[Token], approach: Sequence[Token]) -> Statement:
    """`R(x) → 0 as x → ∞`."""
    tree = parse(head, reader.text)
    if tree.kind != "relation" or [op.value for op in tree.children[1::2]] != ["→"]:
        raise reader.fail("'as' follows a statement of the form a \\to b", head[-1])
    left, right = tree.children[::2]
    body = Item("", False, Node("terms", reader.signed_terms(left), *span(left)), [], *span(left))
    limit = limit_of(reader, parse(list(approach), reader.text), [body])
    return Compare("=", limit, reader.scalar(right), span(left), span(right))


def _trailing_condition(reader: Expressions, tokens: list[Token]) -> int | None:
    """Where bounds on the statement's own letters start, as in `(x > 1)` or `, t \\ge 0`."""
    related, brackets = _outermost(tokens, "REL", "PHRASE"), _outermost(tokens, "OPEN")
    if related and brackets and tokens[-1].value == ")" and tokens[brackets[-1]].value == "(":
        cut = brackets[-1]
        before, inside = tokens[cut - 1], tokens[cut + 1 : -1]
        free = before.kind not in ("LOGIC", "AND", "OR", "REL", "FUNCTION") and before.value not in ("P", "E")
        if cut > related[0] and free and _outermost(inside, "REL"):
            return cut
    for cut in _outermost(tokens, "COMMA"):
        if related and cut > related[0] and _bounds_letters(reader, tokens[:cut], tokens[cut + 1 :]):
            said = f"{reader.quoted(tokens[cut + 1], tokens[-1])} read as"
            options = Option(f"{said} a condition"), Option(f"{said} a further claim", remote=True)
            return None if reader.choices.choose(("condition", cut), *options) else cut
    for cut in _outermost(tokens, "COMMA"):
        if related and cut > related[0] and _may_be_condition(reader, tokens[:cut], tokens[cut + 1 :]):
            said = f"{reader.quoted(tokens[cut + 1], tokens[-1])} read as"
            options = Option(""), Option(f"{said} a condition", remote=True)
            return cut if reader.choices.choose(("condition", cut), *options) else None
    return None


def _may_be_condition(reader: Expressions, head: list[Token], tail: list[Token]) -> bool:
    """As in `g'(x) > 0, x < x^*`: `tail` is about plain letters, and `head` is not."""

    def is_plain(token: Token) -> bool:
        try:
            meaning = reader.vocabulary.lookup(token.name, reader.indices) or Meaning()
        except (Ambiguous, Unresolved):
            return False
        return isinstance(meaning.value, Symbol) and not (
            meaning.derived or token.name.star or family_of(meaning.value)
        )

    def of_letters(side: list[Token]) -> bool:
        names = [token for token in side if token.kind == "NAME"]
        return (
            bool(names)
            and all(map(is_plain, names))
            and all(t.kind in ("NAME", "NUMBER", "MULOP") for t in side)
        )

    def sides(tokens: list[Token]) -> list[list[Token]]:
        cuts = [-1, *_outermost(tokens, "REL"), len(tokens)]
        return [tokens[start + 1 : end] for start, end in pairwise(cuts)]

    if (
        not _outermost(tail, "REL")
        or _outermost(tail, "LOGIC", "PHRASE", "COMMA")
        or _outermost(head, "LOGIC")
    ):
        return False
    said_of_letters = not _outermost(head, "PHRASE") and of_letters(sides(head)[0])
    return not said_of_letters and any(map(of_letters, sides(tail)[: 2 if tail[0].kind == "NUMBER" else 1]))


def _bounds_letters(reader: Expressions, head: list[Token], tail: list[Token]) -> bool:
    """Whether `tail` only bounds free letters that `head` uses, and `head` is more than such a bound."""

    def is_bound(tokens: list[Token]) -> bool:
        simple = ("NAME", "NUMBER", "INFINITY", "SET", "REL", "SIGN", "COMMA")
        plain = all(t.kind in simple or t.value == "|" for t in tokens) or any(t.value == "∈" for t in tokens)
        return plain and all(t.value in _INEQUALITIES for t in tokens if t.kind == "REL")

    vocabulary = reader.vocabulary
    names = {token.name for token in tail if token.kind == "NAME"}
    if not names or not names <= {token.name for token in head} or not is_bound(tail) or is_bound(head):
        return False
    values = [(vocabulary.lookup(name, reader.indices) or Meaning()) for name in names]
    fixed = set(vocabulary.parameters()) - vocabulary.ages
    return all(isinstance(one.value, Symbol) and not one.derived and one.value not in fixed for one in values)


def _under(reader: Expressions, head: Sequence[Token], condition: Sequence[Token], every: bool) -> Statement:
    """The statement under a condition, for all values of the letters that the condition bounds."""
    tree = parse(_trimmed(condition), reader.text)
    tree = alone(tree).children[1] if is_bracket(alone(tree)) else tree
    parts = tree.children[::2] if tree.kind == "list" else [tree]
    for part in parts[1:]:
        if part.kind == "relation" and part.children[1].value not in _INEQUALITIES and every:
            raise reader.fail("put this statement before the condition, or in a claim of its own", part)
    only_letters = all(alone(part).kind == "NAME" for part in parts)
    bounds = TRUE if only_letters else _statement(reader, tree)
    statement = statement_of(reader, head)
    statement = statement if only_letters else implication(bounds, statement)
    sides = [side for part in parts for side in (part.children[::2] if part.kind == "relation" else [part])]
    letters = [reader.scalar(side) for side in sides if every and alone(side).kind == "NAME"]
    symbols = list(dict.fromkeys(term.data for term in letters if term.op == "symbol"))
    usual = [symbol for symbol in symbols if symbol in reader.vocabulary.ages | reader.ages]
    for symbol in symbols if only_letters else usual or symbols[:1]:
        statement = Every(symbol, statement)
    return statement


def _statement(reader: Expressions, part: Any) -> Statement:
    if part.kind == "said":
        return said_of(reader, *part.children)
    if part.kind in ("list", "both", "either"):
        return Join("or" if part.kind == "either" else "and", tuple(_members(reader, part.children[::2])))
    if part.kind == "logic":
        steps = [_statement(reader, child) for child in part.children[::2]]
        links, given = [], TRUE
        for op, (before, after) in zip(part.children[1::2], pairwise(steps), strict=True):
            # A chain goes on under what it started from.
            link = Join(op.value, (before, after))
            if given.parts:
                link = (
                    implication(all_of(given, before), after)
                    if op.value == "implies"
                    else implication(given, link)
                )
            links.append(link)
            given = all_of(given, before) if op.value == "implies" else given
        return Join("and", tuple(links))
    if part.kind == "relation":
        sides, ops = part.children[::2], part.children[1::2]
        if ops[-1].value == "∈" and len(ops) == 1:
            return _member(reader, sides[0], sides[1])
        values = [(reader.value(child), span(child)) for child in sides]
        return Join(
            "and", tuple(_compare(reader, op, *pair) for op, pair in zip(ops, pairwise(values), strict=True))
        )
    if is_bracket(alone(part), "([{"):
        return _statement(reader, alone(part).children[1])
    reader.value(part)
    raise Unreadable("this states nothing: a relation such as = or < is missing", reader.text, part.end)


def _members(reader: Expressions, parts: Sequence[Any]) -> Iterator[Statement]:
    """In `a, b > 0` the relation is said of each letter."""
    for k, part in enumerate(parts):
        shared = next((one for one in parts[k:] if alone(one).kind != "NAME"), part)
        if shared is not part and shared.kind == "relation" and alone(shared.children[0]).kind == "NAME":
            part = replace(shared, children=[part, *shared.children[1:]])
        yield _statement(reader, part)


def _member(reader: Expressions, element: Any, collection: Any) -> Statement:
    value, atom = reader.scalar(element), alone(collection)

    def bound(op: str, end: Term) -> Compare:
        return Compare(op, value, end, span(element), span(collection))

    if atom.kind == "SET":
        if atom.value in _WHOLE:
            if value.op != "symbol":
                raise reader.fail("only a letter can be made a whole number", element)
            reader.counts.add(value.data)
        least = _WHOLE.get(atom.value)
        return (
            bound(">", ZERO)
            if atom.value.endswith("+")
            else TRUE
            if least is None
            else bound("≥", constant(least))
        )
    if is_bracket(atom, "{"):
        return any_of(*(bound("=", reader.scalar(one)) for one in listed(atom)))
    if not is_bracket(atom, "([") or len(listed(atom)) != 2:
        raise reader.fail("a set is read as an interval, a list in braces, ℝ or ℕ", collection)
    low, high = map(reader.scalar, listed(atom))
    ops = ">" if atom.children[0].value == "(" else "≥", "<" if atom.children[2].value == ")" else "≤"
    ends = [(op, end) for op, end in zip(ops, (low, high), strict=True)]
    is_letter = value.op == "symbol" and not family_of(value.data)
    return Join(
        "and", tuple(bound(*end) for end in ends if not (is_letter and INFINITY in (end[1], *end[1].args)))
    )


def _compare(reader: Expressions, op: Token, left: tuple[Term, Span], right: tuple[Term, Span]) -> Statement:
    if op.value in "→∈":
        raise reader.fail("write a limit with \\lim" if op.value == "→" else "a set cannot be read here", op)
    (a, first), (b, second) = left, right
    whole = Compare(op.value, a, b, first, second)
    if not (a.is_matrix or b.is_matrix):
        return whole
    if 0 in (whole_number(a), whole_number(b)) and 1 in (a if a.is_matrix else b).data:
        a, b = (side if side.is_matrix else scaled(other, side) for side, other in ((a, b), (b, a)))
    if op.value not in "=≈" or not (a.is_matrix and b.is_matrix):
        raise reader.fail("a matrix can only equal a matrix", op)
    if a.data != b.data and not (1 in a.data and a.data == b.data[::-1]):
        reader.notes.append("one side is {} by {} and the other {} by {}".format(*a.data, *b.data))
        return Join("or", (), whole)
    return Join(
        "and",
        tuple(Compare(op.value, *pair, first, second) for pair in zip(a.args, b.args, strict=True)),
        whole,
    )
