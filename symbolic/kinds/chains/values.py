"""Numbers for a chain's symbols, and the entries that they give."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, Symbol

from ...errors import InputError, located
from ...inputs.numbers import Array, Value, common_shape, floats, number, require
from ...inputs.spellings import Spellings
from ...latex.spellings import GREEK
from .building import TOLERANCE, numbers_of
from .chain import CTMC, MarkovChain
from .entries import name_of

_GREEK = {name: letter for letter, name in GREEK.items()}


def _aliases(symbol: Symbol) -> list[str]:
    base, sub, *_ = name_of(symbol)
    bases = [base, _GREEK.get(base, base), *["lamda"] * (base == "lambda")]
    return [f"{one}_{sub}".rstrip("_") for one in bases] + ["dt"] * (symbol.name == "Delta_t")


@lru_cache(maxsize=16)
def spellings(chain: MarkovChain, with_rewards: bool = True) -> Spellings:
    names = {symbol.name: _aliases(symbol) for symbol in chain.letters}
    lump = chain.states if chain.lump is None else chain.lump
    rewards = (("z", chain.states), ("w", lump)) if with_rewards else ()
    for letter, states in (("ET", chain.timed), *rewards):
        names |= {
            name: [f"{letter}_{state}"]
            for state in states
            if (name := chain.name(letter, state)) not in names
        }
    return Spellings(names)


def read_values(chain: MarkovChain, given: Mapping[Any, Any]) -> dict[str, Value]:
    """`given` under the symbols' own names, as numbers."""
    known = spellings(chain, any(str(key).strip()[:1] in "zwZW" for key in given))
    values = {}
    for name, value in known.canonical(given).items():
        with located(name):
            values[name] = number(value)
    return values


def value_of(formula: Expr, values: Mapping[str, Value]) -> Value:
    """Exact where it can be, so that 1 - c keeps its digits."""
    symbols = list(formula.free_symbols)
    given = [values[symbol.name] for symbol in symbols]
    if formula.is_Symbol:
        return given[0]
    if common_shape(*given):
        with np.errstate(all="ignore"):
            found = sp.lambdify(symbols, formula, "scipy", dummify=True)(*map(floats, given))
    else:
        exact = formula.xreplace(
            {symbol: sp.Rational(number(one)) for symbol, one in zip(symbols, given, strict=True)}
        )
        if exact.is_Rational and abs(exact) < 1e300:
            return Fraction(exact.p, exact.q)
        found = float(rounded) if (rounded := sp.N(exact, 30)).is_real else np.nan
    if not np.isfinite(found).all():
        raise InputError(f"with these values {formula} has no finite real value")
    return found


def complete_values(chain: MarkovChain, given: Mapping[Any, Any]) -> dict[str, Value]:
    """With the letters that a row's sum gives. Rewards may stay missing."""
    values = read_values(chain, given)
    common_shape(*values.values())
    for row in chain.tied_rows.values():
        excess = sp.Add(*row) - 1
        missing = [symbol for symbol in excess.free_symbols if symbol.name not in values]
        if len(missing) == 1 and (slope := excess.diff(missing[0])).is_Rational and slope:
            rest = value_of(sp.expand(missing[0] - excess / slope), values)
            values[missing[0].name] = np.where(abs(rest) < 1e-15, 0, rest) if np.ndim(rest) else rest
    if names := [symbol.name for symbol in chain.parameters if symbol.name not in values]:
        listed = ", ".join("lambda" if name == "lamda" else name for name in names[:12]) + ", ..." * (
            len(names) > 12
        )
        raise InputError(f"missing value{'s' * (len(names) > 1)} for {listed}")
    for name in (chain.name("ET", state) for state in chain.timed):
        require(values[name] >= 0, values[name], f"{name} is {{}}, but a mean time cannot be negative")
    return values


def entry_values(chain: MarkovChain, values: Mapping[str, Value]) -> Array:
    """By edge and case, checked. `values` must be complete."""
    shape = common_shape(*values.values())
    entries = np.repeat(numbers_of(chain)[:, None], int(np.prod(shape)), axis=1)
    what = "a rate cannot be negative" if chain.kind == CTMC else "a probability lies between 0 and 1"
    for formula, edges in chain.formulas.items():
        value = floats(value_of(formula, values))
        value = np.where(abs(value) < 1e-15, abs(value), value) if formula.is_Add and shape else value
        is_valid = (value >= 0) & ((value <= 1 + TOLERANCE) | (chain.kind == CTMC))
        i, j = (chain.states[ends[edges[0]]] for ends in (chain.sources, chain.targets))
        require(is_valid, value, f"the edge {i} -> {j} comes to {{}}, but {what}")
        entries[edges] = np.broadcast_to(value, shape).ravel()
    for state in chain.tied_rows:
        total = entries[chain.sources == chain.position[state]].sum(axis=0)
        require(abs(total - 1) <= TOLERANCE, total, f"row {state} sums to {{}}, not 1")
    return entries


def directions(chain: MarkovChain, values: Mapping[str, Value]) -> Iterator[tuple[str, dict[str, Value]]]:
    """How the values move with each one. The rest of a row of probabilities gives way in proportion."""
    rows = {symbol.name: [one.name for one in row] for row in chain.share_rows for symbol in row}
    letters = {symbol.name: symbol for symbol in chain.letters}
    for name, value in values.items():
        if name in rows:
            rest, left = [key for key in rows[name] if key != name], floats(1 - value)
            shares = (
                np.where(left > 0, floats(values[key]), 1 / len(rest)) / np.where(left > 0, left, 1)
                for key in rest
            )
            yield name, {name: 1} | {key: -share for key, share in zip(rest, shares, strict=True)}
        elif name not in letters:
            yield name, {name: 1}
        elif letters[name] not in chain.ties:
            slopes = {
                tied.name: value_of(rule.diff(letters[name]), values) for tied, rule in chain.ties.items()
            }
            yield name, {name: 1} | slopes


def with_value(chain: MarkovChain, values: Mapping[str, Value], name: str, value: Value) -> dict[str, Value]:
    whole = complete_values(chain, values)
    direction = dict(directions(chain, whole)).get(name, {})
    step = value - whole.get(name, 0)
    moved = {key: number(float(whole[key] + step * slope)) for key, slope in direction.items() if slope}
    return whole | moved | {name: value}
