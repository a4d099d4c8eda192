"""Statements in words: classes of lifetimes, monotone and convex functions, and the extremes of g."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sympy import Symbol

from ..calculus.values import Unresolved
from ..lifetimes.ageing import AgeFunction, Ageing, t, x
from .calls import called, lifetime_call, meaning_of
from .derivatives import is_running
from .explicit import explicit
from .expressions import Expressions
from .grammar import Item, alone, span
from .spellings import CLASS_NAMES
from .syntax import Compare, Every, Fact, Name, Statement, Token, any_of
from .terms import INFINITY, ZERO, Term, bare, differentiated, from_model, minus
from .typeset import spelt

# The order of the derivative, and how it compares with 0.
_SHAPES = {
    "increasing": (1, ">"),
    "decreasing": (1, "<"),
    "non-decreasing": (1, "≥"),
    "non-increasing": (1, "≤"),
    "constant": (1, "="),
    "convex": (2, "≥"),
    "concave": (2, "≤"),
}
_OF_RATE = {"IFR": "increasing", "DFR": "decreasing"}
# For each class that ages well, its opposite.
_DUALS = {"IFRA": "DFRA", "NBU": "NWU", "NBUE": "NWUE", "DMRL": "IMRL"}


def said_of(reader: Expressions, subject: Any, phrase: Token) -> Statement:
    word, token = phrase.value, alone(subject)
    if word in CLASS_NAMES:
        if token.kind != "NAME" or token.name.base not in "TF":
            raise reader.fail("a class is said of a lifetime, such as T", subject)
        rate = lifetime_call(reader, token, Name("lambda", token.name.sub), from_model(x))
        return _in_class(reader, word, rate, token, f"{spelt(token)} {spelt(phrase)}")
    variable, term = _function(reader, subject, phrase)
    label = f"{explicit(term)} {spelt(phrase)}"
    if word.endswith(("maximum", "minimum")):
        if (
            reader.used[-1][0].name != Name("g")
            or term.op != "call"
            or Name("g") in reader.vocabulary.defined
        ):
            raise Unresolved("only the extremes of the model's own g are judged")
        return Fact(word, label=label)
    vocabulary = reader.vocabulary
    if word in _SHAPES and phrase.name.base and not is_running(reader, variable):
        if vocabulary.is_tied(variable):
            raise Unresolved("how this moves with a probability depends on what else gives way")
        # A parameter keeps the bounds that are assumed of it. A slope may vanish at one point.
        slope = shaped(word, term, variable, label).body
        return any_of(slope, Compare("=", from_model(variable), ZERO))
    life = _life_of_rate(term) if term.op == "call" and bare(term.args[1]).data == variable else None
    if word in ("differentiable", "unimodal"):
        if life is None:
            raise Unresolved(f"only the rate of an unspecified lifetime is judged to be {word}")
        return Fact(word, life, label)
    shape = replace(shaped(word, term, variable, label), subject=term)
    if life and word in _OF_RATE.values():
        return Fact("IFR" if word == "increasing" else "DFR", life, label, shape)
    return shape


def _function(reader: Expressions, subject: Any, phrase: Token) -> tuple[Symbol, Term]:
    """The subject as a function, and its variable."""
    token = alone(subject)
    named = meaning_of(reader, replace(phrase, kind="NAME")).value if phrase.name.base else None
    if phrase.name.base and not isinstance(named, Symbol):
        raise reader.fail("this is no variable", phrase)
    if token.kind == "NAME" and (meaning := meaning_of(reader, token)).body is not None:
        age = named if named and is_running(reader, named) else meaning.variables[0]
        if named in (age, None) or meaning.value is None:
            term = called(reader, meaning, Item("", False, token, [], *span(token)), [from_model(age)])
            return named or age, term
    term = reader.scalar(subject)
    usual = [symbol for symbol in term.symbols if symbol in reader.vocabulary.ages | reader.ages | {x, t}]
    candidates = [named] if named else usual or list(term.symbols)
    if len(candidates) != 1 or not isinstance(candidates[0], Symbol):
        raise reader.fail("say in which variable, as in 'is increasing in t'", phrase)
    return candidates[0], term


def _life_of_rate(term: Term) -> Ageing | None:
    """The unspecified lifetime whose rate this is, but for a constant."""
    if term.op != "call" or term.args[0].op != "model" or bare(term.args[1]).op != "symbol":
        return None
    rate = term.args[0].data.as_independent(*term.data, as_Add=False)[1]
    life = rate.family if isinstance(rate, AgeFunction) else None
    return life if life and rate.func is life.rate else None


def shaped(word: str, term: Term, variable: Symbol, label: str) -> Every:
    order, op = _SHAPES[word]
    return Every(variable, Compare(op, differentiated(term, variable, order), ZERO), op in "<>", label)


def _in_class(reader: Expressions, word: str, rate: Term, token: Token, label: str) -> Statement:
    life = _life_of_rate(rate)
    if word in _OF_RATE:
        return Fact(word, life, label) if life else shaped(_OF_RATE[word], rate, x, label)
    if life and word == "MTFR" and rate.args[0].data == life.rate(x):
        return Fact(word, life, label)
    age, later = from_model(x), from_model(t)

    def at(base: str, when: Term = age) -> Term:
        return lifetime_call(reader, token, Name(base, token.name.sub), when)

    def times(*factors: Term) -> Term:
        return Term("product", factors)

    op = "≤" if word in _DUALS.values() else "≥"
    word = next((good for good, bad in _DUALS.items() if bad == word), word)
    if word == "NBU":
        body = Compare(op, times(at("R"), at("R", later)), at("R", Term("add", (age, later))))
        return Every(x, Every(t, body), label=label)
    if word == "IFRA":
        sides = times(age, rate), at("Lambda")
    elif word == "MTFR":
        sides = times(rate, at("ET")), at("F")
    elif word == "NBUE":
        sides = at("ET"), times(at("ET", INFINITY), at("F"))
    else:
        sides = at("R"), times(rate, minus(at("ET", INFINITY), at("ET")))
    return Every(x, Compare(op, *sides), label=label)
