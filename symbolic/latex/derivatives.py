"""Derivatives printed as fractions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp
from sympy import Symbol

from ..calculus.values import Unresolved
from ..lifetimes.ageing import family_of
from .binders import operand_of
from .calls import called, meaning_of
from .choices import Option
from .grammar import Item
from .scopes import differentials, is_differential, is_operator
from .syntax import Name
from .terms import (
    Term,
    differentiated,
    from_model,
    whole_number,
)
from .vocabulary import Meaning

if TYPE_CHECKING:
    from .expressions import Expressions


def read_derivative(reader: Expressions, items: list[Item], k: int) -> tuple[Term, int]:
    top, bottom = differentials(items[k].atom) or ([], [])
    variables: list[Symbol] = []
    for item in bottom[1::2]:
        variables += [_independent(reader, item)] * _order(reader, item)
    if _order(reader, top[0]) != len(variables):
        raise reader.fail("the orders above and below the line differ", items[k])
    if len(top) > 1:
        return reader.scripted(_slope(reader, top[1:], variables), items[k]), k + 1
    if k + 1 == len(items) or items[k].scripts or items[k + 1].op:
        raise reader.fail("this derivative has nothing to act on", items[k])
    with reader.binding(running=variables[0]):
        short = reader.unit(items, k + 1)[1]
    whole = next(
        (j for j in range(short, len(items)) if is_differential(items, j) or is_operator(items[j])),
        len(items),
    )
    end = whole
    if short < whole:
        first = items[k + 1].atom
        inner = first.children[1] if first.kind == "group" else None
        # Brackets that a product would not need are the operator's own.
        own = inner is not None and (
            len(inner.children) == 1 or first.children[0].value != "(" or items[short].op == "*"
        )
        said = f"{reader.quoted(items[k])} read as acting on"
        options = [
            Option(f"{said} the rest of its term", remote=own),
            Option(f"{said} {reader.quoted(items[k + 1], items[short - 1])} alone", remote=inner is None),
        ]
        pick = reader.choices.choose(("reach", items[k].start), *(options[::-1] if own else options))
        end = short if bool(pick) != own else whole
    return _slope(reader, items[k + 1 : end], variables, by_operator=True), end


def _order(reader: Expressions, item: Item) -> int:
    order = whole_number(reader.scalar(item.scripts[0][2])) if item.scripts else 1
    if order is None or not 1 <= order <= 5 or len(item.scripts) > 1:
        raise reader.fail("the order of a derivative is a whole number up to 5", item)
    return order


def _independent(reader: Expressions, item: Item) -> Symbol:
    meaning = meaning_of(reader, item.atom) if item.atom.kind == "NAME" else Meaning()
    if not isinstance(meaning.value, Symbol) or meaning.derived or family_of(meaning.value):
        raise reader.fail("a derivative is taken in an age, a parameter or a free letter", item)
    return meaning.value


def _in_definitions(reader: Expressions) -> set[Symbol]:
    """The parameters of the functions that the claim defines."""
    functions = (one for one in reader.vocabulary.defined.values() if isinstance(one.body, Term))
    return {symbol for one in functions for symbol in one.body.symbols - set(one.variables)}


def is_running(reader: Expressions, variable: Symbol) -> bool:
    """Whether a function without its argument is meant at this letter, as R is in dR/dt but not in dR/dθ."""
    vocabulary = reader.vocabulary
    own = {
        one
        for meaning in vocabulary.defined.values()
        if isinstance(meaning.body, Term)
        for one in meaning.variables
    }
    if variable in {*vocabulary.ages, *reader.ages, *own}:
        return True
    is_usual = variable.name in ("x", "t", "T", "u", "y", "s", "a", "z", "tau")
    return is_usual and variable not in {*vocabulary.parameters(), *_in_definitions(reader)}


def _defined_function(reader: Expressions, body: list[Item], in_age: bool) -> Term | None:
    """In ∂C/∂a, a function C(T) that the claim defines stays at its own variables."""
    meaning = reader.vocabulary.defined.get(getattr(body[0].atom, "name", Name("")), Meaning())
    if in_age or len(body) > 1 or not isinstance(meaning.body, Term):
        return None
    return called(reader, meaning, body[0], list(map(from_model, meaning.variables)))


def _slope(reader: Expressions, body: list[Item], variables: list[Symbol], by_operator: bool = False) -> Term:
    vocabulary, variable, count = reader.vocabulary, variables[0], len(reader.used)
    in_age = is_running(reader, variable)
    with reader.binding(running=variable if in_age else None):
        term = _defined_function(reader, body, in_age) or operand_of(reader, body)
        if in_age and len(body) == 1 and body[0].atom.kind == "NAME":
            # In dπ/dx the name is the function, not its value without replacement.
            meaning = meaning_of(reader, body[0].atom)
            if meaning.body is not None and variable not in term.symbols:
                said = f"{reader.quoted(body[0])} read as a"
                options = Option(f"{said} function"), Option(f"{said} constant", remote=True)
                if not (by_operator and reader.choices.choose(("constant", body[0].start), *options)):
                    term = called(reader, meaning, body[0], [from_model(variable)])
    of_lifetime = term.age_functions or any(map(family_of, term.symbols))
    if (
        of_lifetime
        and not in_age
        and variable not in {*term.symbols, *vocabulary.parameters(), *_in_definitions(reader)}
    ):
        raise Unresolved("nothing says how the lifetime depends on the variable; define it with let")
    letters = term.symbols - {
        *vocabulary.parameters(),
        *vocabulary.parts,
        *vocabulary.roots,
        *sp.symbols("a b c k"),
    }
    if variable not in term.symbols and letters and not of_lifetime:
        raise Unresolved(f"nothing says how {reader.quoted(body[0], body[-1])} depends on the variable")
    if any(map(vocabulary.shapes_lifetime, variables)) and of_lifetime:
        raise Unresolved("the time to a failure that resets depends on this probability; write it out")
    if any(map(vocabulary.is_tied, variables)) and (
        any(one.derived or (one.body is not None and one.steps is None) for _, one in reader.used[count:])
        or any(map(vocabulary.is_tied, term.symbols - {*variables}))
    ):
        reader.notes.append("the derivative holds all other symbols of the derived formula fixed")
        reader.doubt = "a derivative in a probability depends on what else gives way"
    for one in variables:
        term = differentiated(reader.not_matrix(term, body[0]), one)
    return term
