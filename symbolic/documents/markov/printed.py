"""A chain as a document prints it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ..statements.links import Statement
from ..statements.names import Key

CONTINUOUS, DISCRETE, EITHER = "continuous", "discrete", "either"
MOST_STATES = 12
Cells = list[list[str]]


def is_zero(cell: str) -> bool:
    return re.fullmatch(r"[\s(){}+-]*(?:0+(?:\.0*)?)?[\s(){}]*", cell) is not None


def matrix_text(rows: Cells) -> str:
    return r"\begin{pmatrix} " + r" \\ ".join(" & ".join(row) for row in rows) + r" \end{pmatrix}"


def total(cells: list[str]) -> str:
    return " + ".join(f"({cell})" for cell in cells if not is_zero(cell)) or "0"


@dataclass(eq=False)
class PrintedChain:
    """`moves[i][j]` is the rate or the probability from row i to row j. Its diagonal is not used."""

    statement: Statement
    moves: Cells
    sort: str
    # The subscripts of the rows. A first of several is the likely one, unless the text leaves the order open.
    labellings: list[list[str]]
    is_order_open: bool = False
    # The matrix's name, and whether it is printed by columns.
    name: Key | None = None
    is_transposed: bool = False
    # Where the equations give no rates: the coefficients of each, with which the stationary vector gives 0.
    balance: Cells = field(default_factory=list)
    # Its last state is not printed, and takes what the others lose.
    has_hidden_state: bool = False
    # Its print has a fault, so nothing is refuted by it.
    is_shaky: bool = False
    # It counts the jumps of a process whose stays take other times.
    is_embedded: bool = False
    # What later lines have shown: the up states, and that the down ones absorb.
    up: list[str] = field(default_factory=list)
    absorbs: bool = False
    # The last statement that used it, whether a later one seemed to be of another chain, and the names that
    # held.
    used: Statement | None = None
    is_left: bool = False
    confirmed: dict[object, Statement] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.labellings[0])

    @property
    def last_use(self) -> Statement:
        return self.used or self.statement

    def leaving(self, i: int) -> str:
        return total([cell for j, cell in enumerate(self.moves[i]) if j != i])

    def generator(self, stopped: frozenset[int] = frozenset()) -> Cells:
        """P - 1 in discrete time. The `stopped` states absorb."""
        return [
            [
                "0"
                if i in stopped or is_zero(self.leaving(i))
                else f"-({self.leaving(i)})"
                if i == j
                else cell or "0"
                for j, cell in enumerate(row)
            ]
            for i, row in enumerate(self.moves)
        ]

    def reaching(self, targets: frozenset[int], avoiding: frozenset[int] = frozenset()) -> frozenset[int]:
        found = set(targets)
        while more := {
            i
            for i, row in enumerate(self.moves)
            if i not in found | avoiding and any(not is_zero(row[j]) for j in found)
        }:
            found |= more
        return frozenset(found)

    def sure_to_reach(self, targets: frozenset[int]) -> frozenset[int]:
        everything = frozenset(range(self.size))
        return everything - self.reaching(everything - self.reaching(targets), targets)

    @property
    def classes(self) -> list[frozenset[int]]:
        """The closed ones."""
        sources = [self.reaching(frozenset([j])) for j in range(self.size)]
        reached = [frozenset(j for j in range(self.size) if i in sources[j]) for i in range(self.size)]
        return list(dict.fromkeys(one for i, one in enumerate(reached) if one <= sources[i]))

    @property
    def absorbing(self) -> frozenset[int]:
        return frozenset(i for i in range(len(self.moves)) if is_zero(self.leaving(i)))
