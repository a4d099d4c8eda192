"""The balance equations that a printed transition matrix or generator gives its stationary vector π."""

from __future__ import annotations

import re
from dataclasses import replace

from ...judging.probe import TRUE
from ..referee import Referee
from ..statements.links import Statement
from ..statements.names import tokens_in
from .contexts import Contexts, Reach
from .givens import Given, Knowledge

_MATRIX = re.compile(
    r"[^=]*= (?:\\left\s*[(\[]\s*)?\\begin\{([pb]?matrix|array)\}(?:\s*\{[lcr\s]*\})?(.*?)"
    r"(?:\\\\\s*)?\\end\{\1\}(?:\s*\\right\s*[)\]])?"
)
_MOST_STATES, _AHEAD = 12, 40


def _in_stated_order(states: list[str], knowledge: Knowledge, at: Statement) -> list[str]:
    """Nothing where the text names the states in another order, and may or may not mean that of the rows."""
    near = [
        one
        for one in knowledge.statements[max(at.index - 6, 0) : at.index + 7]
        if abs(one.sentence - at.sentence) < 2
    ]
    said = " ".join(one.formula.lead[-300:] + " " + one.formula.text * (one is not at) for one in near)
    said += " " + near[-1].formula.trail
    for listed in re.findall(r"(?<![\d.,])\d+(?:(?:\s*,\s*(?:and )?| and )\d+)+(?!\.?\d)", said):
        if sorted(order := re.findall(r"\d+", listed)) == sorted(states):
            return order
    named = list(dict.fromkeys(re.findall(r"(?:[sS]tate|[eE]stado|Zustand|[ée]tat)\W{1,3}(\d+)", said)))
    if sorted(named) != sorted(states) or named == states:
        return states
    return named if re.search(r"\b(?:order|orden|ordre|Reihenfolge)", said) else []


def balance_equations(contexts: Contexts, referee: Referee, given: Given) -> list[Given]:
    found, at, knowledge = _MATRIX.fullmatch(given.text), given.statement, contexts.knowledge
    rows = (
        [[f"({cell.strip()})" for cell in row.split("&")] for row in found[2].split("\\\\")] if found else []
    )
    if not 1 < len(rows) <= _MOST_STATES or any(len(row) != len(rows) for row in rows):
        return []
    later = (
        one
        for one in knowledge.statements[at.index : at.index + _AHEAD]
        if one.formula.scope[: len(at.formula.scope)] == at.formula.scope
    )
    indices = {token.name.sub for one in later for token in tokens_in(one.text) if token.name.base == "pi"}
    states = _in_stated_order([str(k + ("0" not in indices)) for k in range(len(rows))], knowledge, at)
    if not states:
        return []
    names = [rf"\pi_{{{state}}}" for state in states]
    columns = [list(column) for column in zip(*rows, strict=True)]
    for lines, across in ((rows, columns), (columns, rows)):
        for total in "10":
            sums = r" \land ".join(f"{' + '.join(line)} = {total}" for line in lines)
            if referee.probe(contexts.attempt(sums, at, Reach(values=True)).claim).outcome == TRUE:
                flows = (" + ".join(map("{} {}".format, line, names)) for line in across)
                texts = [
                    f"{flow} = {name if total == '1' else 0}" for flow, name in zip(flows, names, strict=True)
                ]
                earlier = [one for one in knowledge.equations_in_force(at) if one.is_implied]
                # Beside a generator, π may be its vector or its jump chain's.
                is_jump_chain = total == "1" and any(
                    one.text.endswith("= 0") and one.statement.sentence + 2 >= at.sentence for one in earlier
                )
                knowledge.forget(
                    [
                        one
                        for one in knowledge.equations_in_force(at)
                        if any(key.name.base == "pi" for key in one.keys)
                    ]
                )
                texts.append(f"{' + '.join(names)} = 1")
                return [
                    replace(knowledge.equation(at, text), is_implied=True)
                    for text in texts
                    if not is_jump_chain
                ]
    return []
