"""Reads printed statements and definitions with a model's vocabulary. No text is ever run as code."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from ..calculus.values import Unresolved, in_general
from ..errors import InputError
from .binders import variable_of
from .cases import by_cases
from .choices import MOST_READINGS, Choices
from .expressions import Expressions
from .grammar import alone, items_of, parse
from .lexer import tokenize
from .ranges import each_index, split_ranges
from .statements import statement_of
from .syntax import Join, Name, Statement, Token, Unreadable
from .translation import Translator
from .vocabulary import AgeVocabulary, Meaning, Vocabulary


@dataclass(frozen=True)
class Parsed:
    """One way to read a text. `label` names it, if there are others."""

    content: Any
    notes: tuple[str, ...]
    label: str
    used: tuple[tuple[Token, Meaning], ...]
    # The free letters that it uses as ages, and as whole numbers.
    ages: frozenset[Symbol]
    counts: frozenset[Symbol]
    remote: bool
    # Why it cannot refute, if it cannot.
    doubt: str


@lru_cache(maxsize=4096)
def _tokens(text: str, words: frozenset[str], labels: frozenset[str]) -> list[Token]:
    return tokenize(text, words, labels)


def tokens_of(text: str, vocabulary: Vocabulary) -> list[Token]:
    return _tokens(text, frozenset(vocabulary.words), frozenset(vocabulary.labels))


def _readings(text: str, vocabulary: Vocabulary, read: Callable[[Expressions], Any]) -> list[Parsed]:
    """Every ordinary reading, the most usual first. A bare π is the model's vector if that can be read."""
    errors: list[Unreadable] = []
    for pi_is_number in (False, True) if re.search("pi|π", text) else (False,):
        found: list[Parsed] = []
        choices: Choices | None = Choices()
        for _ in range(MOST_READINGS):
            reader = Expressions(text, vocabulary, choices)
            reader.pi_is_number = pi_is_number
            try:
                found.append(_parsed(reader, read(reader)))
            except RecursionError:
                raise Unreadable("the formula is nested too deeply", text, 0) from None
            except Unreadable as error:
                errors.append(error)
            if (choices := reader.choices.following()) is None:
                break
        else:
            raise Unreadable("it can be read in too many ways, as a/bc can; add brackets", text, 0)
        if not all(one.remote for one in found):
            return found
    raise errors[0]


def _parsed(reader: Expressions, content: Any) -> Parsed:
    taken = reader.choices.taken
    return Parsed(
        content,
        tuple(dict.fromkeys(reader.notes)),
        "; ".join(option.words for option in taken if option.words),
        tuple(reader.used),
        frozenset(reader.ages),
        frozenset(reader.counts),
        any(option.remote for option in taken),
        reader.doubt,
    )


def read_expression(text: str, vocabulary: Vocabulary) -> list[Parsed]:
    tree = parse(tokens_of(text, vocabulary), text)
    return _readings(text, vocabulary, lambda reader: reader.value(tree))


def read_unambiguous(text: str, vocabulary: Vocabulary) -> Any:
    """The one value of an expression, as SymPy."""
    try:
        first, *others = (one for one in read_expression(text, vocabulary) if not one.remote)
        if others and "dividing" in first.label:
            raise InputError(f"'{text}' has a division of the form a/bc; add brackets")
        return in_general(Translator(vocabulary)(first.content))
    except Unresolved as error:
        raise InputError(str(error)) from None


def read_function_of_age(text: str, parameters: Collection[str] = ()) -> Expr:
    if (cases := by_cases(text, lambda part: read_function_of_age(part, parameters))) is not None:
        return cases
    value = read_unambiguous(text, AgeVocabulary(parameters))
    if value.is_Matrix or value.has(sp.oo, -sp.oo, sp.I, sp.Integral):
        raise InputError(f"'{text}' is not a finite real function of t")
    return value if value.free_symbols or value.is_Rational else sp.Rational(str(value.evalf(30)))


def read_statement(text: str, vocabulary: Vocabulary) -> list[Parsed]:
    tokens, ranges = split_ranges(tokens_of(text, vocabulary))

    def read(reader: Expressions) -> Statement:
        return Join("and", tuple(statement_of(reader, tokens) for _ in each_index(reader, ranges)))

    return _readings(text, vocabulary, read)


def definition_head(text: str, vocabulary: Vocabulary) -> tuple[Token, list[Token], Any]:
    """The name, the variables and the unread body of `name = body` or `name(x) = body`."""
    words = vocabulary.words | set(re.findall(r"^\s*([A-Za-z]{2,})(?=[\s_(=])", text))
    tree = parse(_tokens(text, frozenset(words), frozenset(vocabulary.labels)), text)
    is_equation = tree.kind == "relation" and len(tree.children) == 3 and tree.children[1].value == "="
    if is_equation and (found := lone_name(tree.children[0])):
        return *found, tree.children[2]
    raise Unreadable("a definition has the form 'name = ...' or 'name(x) = ...'", text, 0)


def lone_name(side: Any) -> tuple[Token, list[Token]] | None:
    """The name and the variables of a side that is just `name` or `name(x, t)`."""
    if side.kind != "sum" or len(side.children) != 1:
        return None
    first, *rest = items = items_of(side.children[0])
    if (
        first.atom.kind != "NAME"
        or first.atom.primes
        or len(rest) > 1
        or any(item.scripts or item.op for item in items)
    ):
        return None
    if not rest:
        return first.atom, []
    if rest[0].atom.kind != "group" or rest[0].atom.children[0].value != "(":
        return None
    inner = rest[0].atom.children[1]
    variables = [alone(part) for part in (inner.children[::2] if inner.kind == "list" else [inner])]
    return (first.atom, variables) if all(variable.kind == "NAME" for variable in variables) else None


def read_definition(text: str, vocabulary: Vocabulary) -> tuple[Name, list[Parsed]]:
    """Each reading's content is the Meaning that the name takes."""
    token, arguments, body = definition_head(text, vocabulary)
    before = vocabulary.lookup(token.name, {}) or Meaning()
    both = not before.is_function

    def meaning(reader: Expressions) -> Meaning:
        variables = {argument.name: variable_of(reader, argument) for argument in arguments}
        with reader.binding(variables=variables, running=next(iter(variables.values()), None)):
            value = reader.value(body)
        if not variables:
            return replace(
                before,
                value=value,
                body=before.body if both else None,
                call=None,
                derived=False,
                is_function=False,
            )
        of_ages = (before.body is not None and before.of_ages) or bool(value.age_functions)
        return Meaning(before.value if both else None, value, tuple(variables.values()), of_ages=of_ages)

    return token.name, _readings(text, vocabulary, meaning)
