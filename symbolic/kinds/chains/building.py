"""From edges or a matrix to a checked chain."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, Symbol

from ... import limits
from ...errors import InputError, TooLarge, located, unknown
from ...inputs.edges import cells_of, state_names
from ...inputs.numbers import Array
from ...inputs.spellings import several, state_name
from ..states import in_order
from .chain import CTMC, DTMC, MarkovChain
from .entries import Entry, Letters, expression, name_of

# Numbers that a program has written miss a row's sum by rounding; anything larger is a mistake in the data.
TOLERANCE = 2e-6
_BY_COLUMNS = "the matrix is read by columns, as those sum to {} and its rows do not"


@dataclass(frozen=True)
class Roles:
    up: Any = ()
    start: Any = None
    lump: Any = None


def chain_from_edges(
    kind: str, edges: Iterable[Sequence[Any]], roles: Roles, order: Iterable[object] = ()
) -> MarkovChain:
    """An edge is `(i, j)` or `(i, j, entry)`."""
    cells: dict[tuple[str, str], Any] = {}
    for edge in edges:
        if isinstance(edge, str) or not isinstance(edge, Sequence) or len(edge) not in (2, 3):
            raise InputError(f"an edge is (from, to) or (from, to, formula), not {edge!r}")
        if (pair := (state_name(edge[0]), state_name(edge[1]))) in cells:
            raise InputError(f"the edge {' -> '.join(pair)} is given twice; give the sum of its entries once")
        if kind == CTMC and pair[0] == pair[1]:
            raise InputError(f"the edge {' -> '.join(pair)} is a loop, which has no rate; leave it out")
        cells[pair] = edge[2] if len(edge) == 3 else None
    given = [state_name(state) for state in order]
    states = dict.fromkeys([*given, *(state for pair in cells for state in pair)])
    if given and len(states) > len(set(given)):
        raise unknown("state", list(states)[len(set(given))], given)
    if not cells:
        raise InputError("the chain has no edges")
    position = {state: k for k, state in enumerate(states if given else in_order(states))}
    sources, targets = (np.array([position[pair[end]] for pair in cells]) for end in (0, 1))
    chain = _with_roles(MarkovChain(kind, tuple(position), position, sources, targets, [], (), ""), roles)
    return _finished(_with_entries(chain, list(cells.values())), may_stay=kind == DTMC)


def chain_from_matrix(
    kind: str, matrix: Any, roles: Roles, names: Sequence[object] | None = None
) -> MarkovChain:
    """Rates may have their diagonal, or leave it empty."""
    size, sources, targets, cells = cells_of(matrix)
    states = tuple(map(state_name, state_names(size, names)))
    position = dict(zip(states, range(size), strict=True))
    if len(position) < size:
        raise InputError(f"the matrix has {size} rows, so it needs as many distinct state names")
    chain = _with_roles(MarkovChain(kind, states, position, sources, targets, [], (), ""), roles)
    chain = _with_entries(chain, cells)
    total, is_loop = int(kind != CTMC), chain.sources == chain.targets
    if kind != CTMC or is_loop.any():
        wrong, wrong_columns = (_misses(chain, lines, total) for lines in (chain.sources, chain.targets))
        if wrong and not wrong_columns:
            notes = (_BY_COLUMNS.format(total),)
            chain = replace(chain, sources=chain.targets, targets=chain.sources, notes=notes)
        elif wrong and kind == CTMC:
            raise InputError(f"{wrong}; correct it, or leave the whole diagonal empty")
    return _finished(_keeping(chain, ~is_loop) if kind == CTMC and is_loop.any() else chain, may_stay=False)


def chain_at(chain: MarkovChain, values: Mapping[Symbol, Expr]) -> MarkovChain:
    """With numbers for some letters. An edge whose entry comes to 0 is gone."""
    cells = [
        expression(entry).xreplace(values) if isinstance(entry, Expr) else entry for entry in chain.entries
    ]
    return _finished(_with_entries(chain, cells), may_stay=False)


def _with_roles(chain: MarkovChain, roles: Roles) -> MarkovChain:
    if len(chain.states) > limits.CHAIN_STATES:
        raise TooLarge(f"the chain has {len(chain.states)} states; the limit is {limits.CHAIN_STATES}")

    def known(key: str, states: Any) -> tuple[str, ...]:
        names = tuple(dict.fromkeys(map(state_name, several(states))))
        for name in (name for name in names if name not in chain.position):
            raise unknown(f"{key} state", name, chain.states)
        return names

    up = known("up", roles.up)
    start = (up or chain.states)[0] if roles.start is None else known("start", [roles.start])[0]
    return replace(chain, up=up, start=start, lump=None if roles.lump is None else known("lump", roles.lump))


def _keeping(chain: MarkovChain, kept: Array) -> MarkovChain:
    entries = [chain.entries[k] for k in np.flatnonzero(kept).tolist()]
    return replace(chain, sources=chain.sources[kept], targets=chain.targets[kept], entries=entries)


def _with_entries(chain: MarkovChain, cells: Any) -> MarkovChain:
    if isinstance(cells, np.ndarray):
        if not np.isfinite(cells).all():
            raise InputError("the matrix holds a value that is not a finite number")
        return replace(chain, entries=cells.tolist())
    letters, entries = Letters(cells), list[Entry]()
    exits = np.bincount(chain.sources)
    for (i, j), source, cell in zip(chain.edges, chain.sources, cells, strict=True):
        if cell is None:
            is_sure = chain.kind != CTMC and exits[source] == 1
            entries.append(Fraction(1) if is_sure else chain.symbol("q" if chain.kind == CTMC else "p", i, j))
            continue
        with located(f"edge {i} -> {j}"):
            entries.append(letters.entry(cell.strip() if isinstance(cell, str) else cell))
    unnamed = [entry for entry, cell in zip(entries, cells, strict=True) if cell is None and entry != 1]
    if len(set(unnamed)) < len(unnamed):
        raise InputError("two edges would share a symbol; rename a state")
    return _keeping(replace(chain, entries=entries), np.array([entry != 0 for entry in entries], bool))


def numbers_of(chain: MarkovChain) -> Array:
    """The entries as floats, with 0 for those that hold letters."""
    if not chain.formulas:
        return np.array(chain.entries, float)
    return np.array(
        [0 if getattr(entry, "free_symbols", 0) else float(entry) for entry in chain.entries], float
    )


def _symbolic_lines(chain: MarkovChain, lines: Array) -> dict[int, list[Expr]]:
    """The entries of each row, or column, that holds a letter."""
    found: dict[int, list[Expr]] = {
        lines[k]: [] for entry, edges in chain.formulas.items() if entry.free_symbols for k in edges
    }
    for k in np.flatnonzero(np.isin(lines, list(found))):
        found[lines[k]].append(expression(chain.entries[k]))
    return dict(sorted(found.items()))


def _excess(entries: Iterable[Expr], total: int) -> Expr:
    excess = sp.expand(sp.Add(*entries) - total)
    return excess if excess == 0 or excess.is_polynomial() else sp.cancel(excess)


def _misses(chain: MarkovChain, lines: Array, total: int, letters_count: bool = True) -> str:
    """Words for the first row, or column, that does not sum to `total`."""
    numbers, n, symbolic = numbers_of(chain), len(chain.states), _symbolic_lines(chain, lines)
    sums, sizes = np.bincount(lines, numbers, n), np.bincount(lines, abs(numbers), n)
    wrong = {
        int(k): f"{sums[k]:.12g}" for k in np.flatnonzero(abs(sums - total) > TOLERANCE * sizes) if sizes[k]
    }
    for k, entries in symbolic.items():
        excess = _excess(entries, total)
        wrong.pop(k, None)
        if excess != 0 and (excess.is_number or letters_count):
            wrong[k] = str(excess + total)
    return f"row {chain.states[min(wrong)]} sums to {wrong[min(wrong)]}, not {total}" if wrong else ""


def _finished(chain: MarkovChain, may_stay: bool) -> MarkovChain:
    """`may_stay`: a row of letters without a loop may leave a chance of staying."""
    _refuse_negative(chain)
    _refuse_twins(chain)
    if chain.kind == CTMC:
        return chain
    if wrong := _misses(chain, chain.sources, 1, letters_count=False):
        raise InputError(wrong + "; a state that may stay needs an edge to itself" * may_stay)
    loops = dict.fromkeys(np.setdiff1d(np.arange(len(chain.states)), chain.sources).tolist(), Fraction(1))
    staying = set(chain.sources[chain.sources == chain.targets].tolist())
    tied, ties, open_rows = {}, dict[Symbol, Expr](), []
    for k, entries in _symbolic_lines(chain, chain.sources).items():
        state = chain.states[k]
        if _excess(entries, 1) == 0:
            continue
        is_unnamed = any(
            entry.is_Symbol and entry.name.startswith(chain.name("p", state) + "_") for entry in entries
        )
        if may_stay and k not in staying and not is_unnamed:
            loops[k] = 1 - sp.Add(*entries)
            open_rows.append(state)
        else:
            tied[state] = tuple(entries)
            ties = _tied(chain, k, entries, ties)
    notes = [f"a step stays in {state} with the probability that its row leaves" for state in open_rows[:3]]
    return replace(
        chain,
        sources=np.r_[chain.sources, list(loops)].astype(int),
        targets=np.r_[chain.targets, list(loops)].astype(int),
        entries=[*chain.entries, *loops.values()],
        tied_rows=tied,
        ties=ties,
        open_rows=(*chain.open_rows, *open_rows),
        notes=(*chain.notes, *notes),
    )


def _tied(chain: MarkovChain, row: int, entries: list[Expr], ties: dict[Symbol, Expr]) -> dict[Symbol, Expr]:
    """With one letter of the row solved for: the loop's, or that of the return to the start, or the last."""
    excess = _excess((entry.xreplace(ties) for entry in entries), 1)
    if excess.is_number and excess != 0:
        raise InputError(f"row {chain.states[row]} cannot sum to 1 if the rows before it do")
    targets = chain.targets[chain.sources == row]
    ranked = sorted(
        zip(targets, entries, strict=True),
        key=lambda e: (e[0] == row, chain.states[e[0]] == chain.start, e[0]),
    )
    for _, letter in ranked[::-1]:
        if letter.is_Symbol and (slope := excess.diff(letter)).is_Rational and slope:
            solved = {letter: sp.expand(letter - excess / slope)}
            return {key: value.xreplace(solved) for key, value in ties.items()} | solved
    return ties


def _refuse_negative(chain: MarkovChain) -> None:
    numbers = numbers_of(chain)
    wrong = np.flatnonzero((numbers < 0) | (numbers > (math.inf if chain.kind == CTMC else 1 + TOLERANCE)))
    falling = (edges[0] for entry, edges in chain.formulas.items() if _is_negative(entry))
    for k in (*wrong[:1], *falling):
        what = "a rate cannot be negative" if chain.kind == CTMC else "a probability lies between 0 and 1"
        entry = chain.entries[k]
        shown = entry if isinstance(entry, Expr) else f"{float(entry):.12g}"
        raise InputError(f"the edge {' -> '.join(chain.edges[k])} has {shown}, but {what}")


def _is_negative(entry: Expr) -> bool:
    terms = (term.as_coeff_mul() for term in sp.Add.make_args(entry))
    return all(number < 0 and all(one.is_Symbol for one in rest) for number, rest in terms)


def _refuse_twins(chain: MarkovChain) -> None:
    names: dict[object, Symbol] = {}
    for letter in chain.letters:
        if (first := names.setdefault(name_of(letter), letter)) != letter:
            raise InputError(f"the symbols {first} and {letter} differ, but print alike; use one of them")
