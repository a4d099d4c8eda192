"""The balance equations that a printed transition matrix or generator gives its stationary vector π."""

from __future__ import annotations

import re
from dataclasses import replace

from ...judging.probe import TRUE
from ..referee import Referee
from ..statements.names import tokens_in
from .contexts import Contexts, Reach
from .givens import Given

_MATRIX = re.compile(
    r"[^=]*= (?:\\left\s*[(\[]\s*)?\\begin\{([pb]?matrix|array)\}(?:\s*\{[lcr\s]*\})?(.*?)"
    r"(?:\\\\\s*)?\\end\{\1\}(?:\s*\\right\s*[)\]])?"
)
_MOST_STATES, _AHEAD = 12, 40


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
    names = [rf"\pi_{{{k + ('0' not in indices)}}}" for k in range(len(rows))]
    columns = [list(column) for column in zip(*rows, strict=True)]
    for lines, across in ((rows, columns), (columns, rows)):
        for total in "10":
            sums = r" \land ".join(f"{' + '.join(line)} = {total}" for line in lines)
            if referee.probe(contexts.attempt(sums, at, Reach(values=True)).claim).outcome == TRUE:
                flows = (" + ".join(map("{} {}".format, line, names)) for line in across)
                texts = [
                    f"{flow} = {name if total == '1' else 0}" for flow, name in zip(flows, names, strict=True)
                ]
                knowledge.forget(
                    [
                        one
                        for one in knowledge.equations_in_force(at)
                        if any(key.name.base == "pi" for key in one.keys)
                    ]
                )
                texts.append(f"{' + '.join(names)} = 1")
                return [replace(knowledge.equation(at, text), is_implied=True) for text in texts]
    return []
