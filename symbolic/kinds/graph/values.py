"""Numbers for a graph's symbols: their spellings, their completion and their checks."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ...errors import InputError, located, unknown
from ...inputs.numbers import Value, common_shape, floats, number, require
from ...inputs.spellings import Spellings, state_name
from ...lifetimes.custom import as_lifetime
from ...lifetimes.lifetime import Lifetime
from ...models.records import DISCOUNT
from .graph import StateGraph, complete_row

CRITERIA = ("profit", "availability", "cost")


@lru_cache(maxsize=16)
def spellings(graph: StateGraph) -> Spellings:
    subjects = [("p", edge) for edge in graph.edges]
    for letter, states in (("ET", graph.others), ("z", graph.states), ("w", graph.lump)):
        subjects += [(letter, (state,)) for state in states]  # type: ignore[misc]
    names = {graph.name(letter, *at): ["_".join([letter, *at])] for letter, at in subjects}
    return Spellings(names | {DISCOUNT: ["discount rate"]})


@lru_cache(maxsize=16)
def _unlisted_lumps(graph: StateGraph) -> Spellings:
    return Spellings(
        {f"w_{state}": [graph.name("w", state)] for state in graph.states if state not in graph.lump}
    )


def read_values(graph: StateGraph, given: Mapping[Any, Any]) -> dict[str, Value]:
    """`given` under the symbols' own names, as numbers."""
    for key in (key for key in given if spellings(graph).find(key) is None):
        if name := _unlisted_lumps(graph).find(key):
            mend = (
                "give its reward per unit time as z"
                if name[2:] == graph.operating
                else "add the state to lump"
            )
            raise InputError(f"{key} is a reward for each visit, but state {name[2:]} is not in lump; {mend}")
    values = {}
    for name, value in spellings(graph).canonical(given).items():
        with located(name):
            values[name] = number(value)
    return values


def complete_values(
    graph: StateGraph, given: Mapping[Any, Any], criterion: str, check_rows: bool = True
) -> dict[str, Value]:
    """A value for every symbol that `criterion` needs: all fractions, or all floats if any is an array."""
    values = {graph.name("p", *edge): p for edge, p in graph.fixed.items()} | read_values(graph, given)
    shape = common_shape(*values.values())
    if shape:
        values = {name: floats(value) for name, value in values.items()}
    times = [graph.name("ET", state) for state in graph.others]
    rewards = [graph.name("z", state) for state in graph.states] + [graph.name("w", s) for s in graph.lump]
    missing = [name for name in times + rewards * (criterion != "availability") if name not in values]
    if missing:
        listed = ", ".join(missing[:12]) + (", ..." if len(missing) > 12 else "")
        raise InputError(f"missing value{'s' * (len(missing) > 1)} for {listed}")
    for name in times:
        require(values[name] >= 0, values[name], f"{name} is {{}}, but a mean time cannot be negative")
    if DISCOUNT in values:
        require(values[DISCOUNT] >= 0, values[DISCOUNT], "discount is {}, but cannot be negative")
    for state in graph.states:
        names = [graph.name("p", state, j) for j in graph.successors[state]]
        values |= complete_row(state, {name: values.get(name) for name in names}, check_rows)
    _check_return(graph, values)
    return {name: floats(value) for name, value in values.items()} if shape else values


def _check_return(graph: StateGraph, values: Mapping[str, Value]) -> None:
    """Probabilities of 0 may cut a state off although the graph connects it."""
    positive = {edge: values[graph.name("p", *edge)] > 0 for edge in graph.edges}
    if all(flag is True or (flag is not False and flag.all()) for flag in positive.values()):
        return
    returns: dict[str, Any] = {state: state == graph.operating for state in graph.states}
    pending = [graph.operating]
    while pending:
        j = pending.pop()
        for i in graph.network.predecessors(j):
            now = returns[i] | (returns[j] & positive[i, j])
            if floats(now != returns[i]).any():
                returns[i] = now
                pending.append(i)
    for state in graph.others:
        if not floats(returns[state]).all():
            raise InputError(f"with these probabilities state {state} cannot return to the operating state")


def _row_with(graph: StateGraph, values: Mapping[str, Value], name: str) -> dict[str, Value]:
    """The completed row that holds the probability `name`; empty if `name` is no probability."""
    for i, j in graph.edges:
        if graph.name("p", i, j) == name:
            row = {graph.name("p", i, k): graph.fixed.get((i, k)) for k in graph.successors[i]}
            return complete_row(i, {key: values.get(key, fixed) for key, fixed in row.items()})
    return {}


def with_value(graph: StateGraph, values: Mapping[str, Value], name: str, value: Value) -> dict[str, Value]:
    """Set one value. The rest of a probability's row shrinks or grows in proportion."""
    row = _row_with(graph, values, name)
    rest = {key: p for key, p in row.items() if key != name}
    if rest:
        require(0 <= value <= 1, value, f"{name} would be {{}}, but a probability lies between 0 and 1")
        total = sum(rest.values())
        rest = {
            key: (1 - value) * (p / total if total else Fraction(1, len(rest))) for key, p in rest.items()
        }
    return {**values, **rest, name: value}


def scaled(graph: StateGraph, values: Mapping[str, Value], factors: Mapping[str, Value]) -> dict[str, Value]:
    result = dict(values)
    for name, factor in factors.items():
        before = {**result, **_row_with(graph, result, name)}
        if name not in before:
            raise InputError(f"missing value for {name}")
        result = with_value(graph, result, name, before[name] * factor)
    return result


def conditional_lifetimes(graph: StateGraph, given: Mapping[Any, Any]) -> dict[str, Lifetime]:
    """One lifetime for each exit from operation, in the order of the states."""
    if graph.keeps_age:
        raise InputError("separate lifetimes need a graph in which every return resets the age")
    exits = graph.successors[graph.operating]
    lifetimes = {state_name(state): as_lifetime(lifetime) for state, lifetime in given.items()}
    for state in lifetimes.keys() - set(exits):
        raise unknown("exit from operation", state, exits)
    for state in exits:
        if state not in lifetimes:
            raise InputError(f"missing lifetime for the exit to state {state}")
    return {state: lifetimes[state] for state in exits}
