"""The syntax tree: a formula with its calls, products and scopes settled, and nothing worked out."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import S, Symbol

from ..lifetimes.ageing import AgeFunction
from .syntax import Compare, Every, Join, Statement

# Operators that bind the variable in `data`. Their first argument is the operand.
BINDERS = ("integral", "limit", "sum", "prod", "at")
CALCULUS = (*BINDERS, "derivative", "inverse")


@dataclass(frozen=True, eq=False)
class Term:
    """`label` is the LaTeX of a name or a number. What `args` and `data` hold depends on `op`:

    number, symbol, model    data: a SymPy rational, a symbol, or what the model means by a name
    named                    args: what the label stands for
    add, product             args: any number of terms
    negative, quotient
    power, root              data: the text and the place of the exponent; the degree of the root
    function                 data: its name
    call, inverse            args: the function's body, then the arguments; data: the body's variables
    integral, sum, prod      args: operand, lower and upper limit
    limit                    args: operand, point, and the side as a number: 1, -1, or 0 for both
    at, derivative           args: operand, and the variable's value for `at`
    matrix                   args: the entries by rows; data: the shape
    """

    op: str
    args: tuple[Term, ...] = ()
    data: Any = None
    label: str = ""
    # For a call: whether the arguments are ages, so that a negative one has no value and 0 means a limit.
    of_ages: bool = False

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        """The free symbols."""
        if self.op in ("symbol", "model"):
            return frozenset(self.data.free_symbols)
        found = [arg.symbols for arg in self.args]
        if self.op in BINDERS:
            found[0] -= {self.data}
        elif self.op in ("call", "inverse"):
            found[0] -= set(self.data)
        elif self.op == "derivative":
            found[0] |= {self.data}
        return frozenset().union(*found)

    @cached_property
    def ops(self) -> frozenset[str]:
        """The operators and the functions that it uses."""
        own = self.data if self.op == "function" else self.op
        return frozenset([own]).union(*(arg.ops for arg in self.args))

    @cached_property
    def age_functions(self) -> frozenset[Any]:
        """The unspecified functions that it uses, such as a lifetime's R."""
        if self.op == "model":
            return frozenset(call.func for call in self.data.atoms(AgeFunction))
        return frozenset().union(*(arg.age_functions for arg in self.args))

    @property
    def is_matrix(self) -> bool:
        return self.op == "matrix"


def subterms(*terms: Term) -> Iterator[Term]:
    """Each term inside these, once."""
    seen, pending = set(), list(terms)
    while pending:
        if (term := pending.pop()) not in seen:
            seen.add(term)
            pending += term.args
            yield term


def constant(value: Any) -> Term:
    number = sp.Rational(value)
    return Term("number", data=number, label=sp.latex(number))


ZERO, ONE = constant(0), constant(1)
INFINITY = Term("model", data=S.Infinity, label=r"\infty")


def from_model(value: Any, label: str = "") -> Term:
    """What a name means: a term already, or SymPy from the model."""
    if isinstance(value, Term):
        return replace(value, label=label) if value.is_matrix else Term("named", (value,), label=label)
    if value.is_Matrix:
        return Term("matrix", tuple(map(from_model, value)), value.shape, label)
    return Term("symbol" if value.is_Symbol else "model", data=value, label=label)


def negative(term: Term) -> Term:
    return Term("negative", (term,))


def minus(left: Term, right: Term) -> Term:
    return Term("add", (left, negative(right)))


def over(top: Term, bottom: Term) -> Term:
    return Term("quotient", (top, bottom))


def applied(name: str, *args: Term) -> Term:
    return Term("function", args, name)


def differentiated(term: Term, variable: Symbol, order: int = 1) -> Term:
    for _ in range(order):
        term = Term("derivative", (term,), variable)
    return term


def bare(term: Term) -> Term:
    """Without the names that stand for it."""
    while term.op == "named":
        term = term.args[0]
    return term


def whole_number(term: Term) -> int | None:
    """The value of plain arithmetic on whole numbers, as in the limits of a sum."""
    term = bare(term)
    if term.op in ("number", "model"):
        return int(term.data) if term.data.is_Integer else None
    if term.op not in ("add", "product", "negative"):
        return None
    values = [value for value in map(whole_number, term.args) if value is not None]
    if len(values) < len(term.args):
        return None
    return -values[0] if term.op == "negative" else sum(values) if term.op == "add" else math.prod(values)


def is_one_sided(operand: Term, variable: Symbol) -> bool:
    """Whether a limit at 0 can only be from the right: the variable is an age, or under a root or a log."""
    for term in subterms(operand):
        restricted = term.of_ages or term.op == "root" or (term.op == "function" and term.data == "ln")
        restricted |= term.op == "power" and whole_number(term.args[1]) is None
        if restricted:
            argument = term.args[1 if term.of_ages else 0]
            if argument.symbols == {variable} and not argument.ops & {"add", "abs"}:
                return True
    return False


def with_term(whole: Term, old: Term, new: Term) -> Term:
    if whole is old or not whole.args:
        return new if whole is old else whole
    return replace(whole, args=tuple(with_term(arg, old, new) for arg in whole.args))


def free_symbols(statement: Statement) -> set[Symbol]:
    if isinstance(statement, Compare):
        return {*statement.left.symbols, *statement.right.symbols}
    if isinstance(statement, Every):
        return free_symbols(statement.body) - {statement.variable}
    return set().union(*map(free_symbols, statement.parts)) if isinstance(statement, Join) else set()
