"""A chain from its Kolmogorov or balance equations."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...latex.syntax import Name, Token
from ..marks import masked
from ..scopes.givens import Knowledge
from ..statements.links import Statement
from ..statements.names import is_lone_number, tokens_in, uses
from . import words
from .matrices import Holds, around
from .printed import CONTINUOUS, EITHER, MOST_STATES, Cells, PrintedChain, is_zero, total

_BASES = ("pi", "P", "p")
_DERIVATIVE = re.compile(r"'|\\partial|\{\s*(?:\\mathrm\s*\{?\s*)?d|/\s*d")


class Equation(NamedTuple):
    """The terms of right side minus left side, without the derivative.

    `own` is the state that it balances.
    """

    statement: Statement
    terms: list[str]
    base: str
    own: str | None
    has_derivative: bool


@dataclass
class System:
    """`faults` has, for an equation that breaks it, what should hold, and whether that is sure."""

    equations: list[Equation]
    chain: PrintedChain
    faults: dict[Statement, tuple[str, bool]] = field(default_factory=dict)
    # It has its normalisation, and is not solved for its unknowns.
    is_whole: bool = False


def _signed_terms(side: str, minus: bool) -> list[str]:
    hidden = masked(side)
    cuts = [
        found.start()
        for found in re.finditer(r"[-+]", hidden)
        if not re.search(r"(?:[_^/]|\de)\s*$", hidden[: found.start()])
    ]
    parts = (side[start:end].strip() for start, end in zip([0, *cuts], [*cuts, len(side)], strict=True))
    return [
        ("-" if part.startswith("-") != minus else "+") + part.lstrip("+-")
        for part in parts
        if not is_zero(part)
    ]


def _unknowns(text: str, base: str) -> list[Token]:
    return [
        token
        for token in tokens_in(text)
        if token.name.base == base and token.name == Name(base, token.name.sub) and token.name.sub
    ]


def _equation(at: Statement) -> Equation | None:
    """One that is linear in the probabilities of states, and has no constant term."""
    if (
        not at.is_equation
        or at.continues
        or at.sides[1].relation != "equals"
        or at.settings.silent
        or "begin" in at.text
    ):
        return None
    terms = [*_signed_terms(at.sides[0].text, True), *_signed_terms(at.sides[1].text, False)]
    base = next((one for one in _BASES if terms and all(_unknowns(term, one) for term in terms)), None)
    names = {token.name.sub for term in terms for token in _unknowns(term, base or "")}
    if (
        base is None
        or any(re.search(r"[-+]|^[ijkn]$", sub) for sub in names)
        or re.search(r"\\(?:sum|int|lim)|Delta|\(s\)|\(t ?\+", at.text)
    ):
        return None
    slopes = [term for term in terms if _DERIVATIVE.search(term)]
    rest = [term for term in terms if term not in slopes]
    if len(slopes) > 1 or any(
        len(_unknowns(term, base)) > 1 and not re.search(r"[(\[].*[-+]", term) for term in rest
    ):
        return None
    if slopes:
        rest = rest if slopes[0][0] == "-" else [("-" if term[0] == "+" else "+") + term[1:] for term in rest]
        return Equation(at, rest, base, _unknowns(slopes[0], base)[0].name.sub, True)
    for sign in "-+":
        alone = {token.name.sub for term in rest if term[0] == sign for token in _unknowns(term, base)}
        if len(alone) == 1 and len(names) > 1:
            signed = rest if sign == "-" else [("-" if term[0] == "+" else "+") + term[1:] for term in rest]
            return Equation(at, signed, base, alone.pop(), False)
    return Equation(at, rest, base, None, False) if len(names) > 1 else None


def _coefficient(equation: Equation, state: str) -> str:
    """The terms that hold this state's probability, with 1 in its place and 0 for the others."""
    found = []
    for term in equation.terms:
        if not any(token.name.sub == state for token in _unknowns(term, equation.base)):
            continue
        text = term
        for token, bracket in reversed(list(uses(term))):
            if token in _unknowns(term, equation.base):
                is_call = (
                    bracket
                    and len(bracket) == 3
                    and (bracket[1].name == Name("t") or bracket[1].kind == "INFINITY")
                )
                end = bracket[-1].end if bracket and is_call else token.end
                text = f"{text[: token.start]} ({int(token.name.sub == state)}) {text[end:]}"
        found.append(re.sub(r"(?<=[\w})])\s*(?:\\cdot|\\times)?\s*\(1\)\s*$", "", text))
    return " ".join(found).removeprefix("+").strip() or "0"


def _run(knowledge: Knowledge, at: Statement) -> list[Equation]:
    """The equations that stand together, past the labels of their states."""
    run: list[Equation] = []
    for one in around(knowledge, at, 0, 3 * MOST_STATES):
        found = _equation(one)
        is_apart = len(one.formula.lead.strip(" ¶")) > (60 if found and found.has_derivative else 25)
        if run and (
            is_apart or (found and (found.base, found.has_derivative) != (run[0].base, run[0].has_derivative))
        ):
            break
        if found and found.has_derivative and found.own in (other.own for other in run):
            break
        if found:
            run.append(found)
        elif (
            not run
            or (one.text.endswith("= 1") and "+" in one.text)
            or (len(one.sides) > 1 and not is_lone_number(one.sides[-1].text))
        ):
            break
    return run


def system_at(at: Statement, knowledge: Knowledge, holds: Holds) -> System | None:
    """The one that starts here."""
    run = _run(knowledge, at) if _equation(at) else []
    named = (token.name.sub for one in run for token in _unknowns(one.statement.text, one.base))
    states = list(dict.fromkeys(named))
    states = sorted(states, key=int) if all(map(str.isdigit, states)) else states
    if not 1 < len(states) <= MOST_STATES:
        return None
    said = words.prose(around(knowledge, at, 3, len(run) + 1))
    if not (
        run[0].has_derivative
        or run[0].base == "pi"
        or words.speaks_of("stationary", said)
        or _is_normalised(knowledge, run, states)
    ):
        return None
    owners = _owners(run, states)
    if owners is not None:
        later = words.prose(around(knowledge, at, 3, len(run) + 6))
        is_closed = _is_normalised(knowledge, run, states) or (
            (words.speaks_of("stationary", later) or words.speaks_of("availability", later))
            and not words.speaks_of("reliability", later)
        )
        return _with_rates(owners, states, holds, is_closed)
    is_solved = any(one.statement.sides[0].head for one in run) and run[0].base != "pi"
    if (
        run[0].has_derivative
        or len(run) != len(states) - 1
        or (is_solved and not words.speaks_of("stationary", said))
    ):
        return None
    if not (_is_normalised(knowledge, run, states) or re.search("balance", said, re.IGNORECASE)):
        return None
    balance = [[_coefficient(one, state) for state in states] for one in run]
    is_whole = _is_normalised(knowledge, run, states) and not all(one.statement.sides[0].head for one in run)
    return System(run, PrintedChain(at, [], EITHER, [states], balance=balance), is_whole=is_whole)


def _owners(run: list[Equation], states: list[str]) -> list[Equation] | None:
    """One equation for each state. Either side of one with two terms may be what leaves its state."""
    by_state: dict[str | None, Equation] = {}
    for one in sorted(run[: len(states)], key=lambda one: len(one.terms) < 3):
        if one.own in by_state and len(one.terms) == 2 and not one.has_derivative:
            other = next(
                token.name.sub
                for term in one.terms
                for token in _unknowns(term, one.base)
                if token.name.sub != one.own
            )
            one = one._replace(
                own=other, terms=[("-" if term[0] == "+" else "+") + term[1:] for term in one.terms]
            )
        by_state[one.own] = one
    return [by_state[state] for state in states] if by_state.keys() == set(states) else None


def _is_normalised(knowledge: Knowledge, run: Sequence[Equation], states: list[str]) -> bool:
    return any(
        one.text.endswith("= 1")
        and (
            r"\sum" in one.text
            or {token.name.sub for token in _unknowns(one.text, run[0].base)} == set(states)
        )
        for one in around(knowledge, run[0].statement, 2, len(run) + 3)
    )


def _with_rates(equations: list[Equation], states: list[str], holds: Holds, is_closed: bool) -> System:
    at = min((one.statement for one in equations), key=lambda one: one.index)
    moves: Cells = [[_coefficient(one, state) for one in equations] for state in states]
    chain = PrintedChain(at, moves, CONTINUOUS if equations[0].has_derivative else EITHER, [states])
    system = System(equations, chain)
    leaky = [k for k, row in enumerate(moves) if not holds(f"{total(row)} = 0", at)]
    for k in leaky:
        negative = [
            j for j, cell in enumerate(moves[k]) if j != k and cell.startswith("-") and "+" not in cell
        ]
        if negative or not moves[k][k].startswith("-"):
            j = (negative or [k])[0]
            system.faults[equations[j].statement] = f"{total(moves[k])} = 0", not is_zero(moves[k][j])
    loses = all(holds(f"{total(moves[k])} < 0", at) for k in leaky)
    if (
        leaky
        and not system.faults
        and loses
        and chain.sort == CONTINUOUS
        and not (is_closed or chain.absorbing)
    ):
        chain.moves = [[*row, f"-({total(row)})" if k in leaky else "0"] for k, row in enumerate(moves)]
        chain.moves.append(["0"] * (len(states) + 1))
        chain.labellings, chain.has_hidden_state, chain.up = [[*states, "lost"]], True, states
    elif leaky:
        chain.is_shaky = True
        system.faults = system.faults or {
            equations[leaky[0]].statement: (f"{total(moves[leaky[0]])} = 0", False)
        }
    return system
