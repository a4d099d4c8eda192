"""The model of a manuscript, from its comments or from its printed transition matrix."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from ...documents.formats.scanner import Formula
from ...documents.formats.source import Directive
from ...documents.inferred import Inferred
from ...documents.settings import MODEL_WORDS
from ...errors import InputError, located
from ...inputs.edges import edges_from_text
from ...judging.letters import NoModel
from ...latex.grammar import Node, alone, parse
from ...latex.lexer import tokenize
from ...latex.reader import lone_name
from ...latex.syntax import Name, Token
from .graph import StateGraph, build_graph
from .kind import GraphKind

_ADVICE = "pass --model FILE (`symbolic new` writes a starter)"
_OF_POLICY = re.compile(r"E\W{0,3}T\}?\s*_|\{E\}\W{0,3}T_")


@dataclass(frozen=True)
class _Matrix:
    formula: Formula
    name: Name
    of_age: bool
    cells: list[list[list[Token]]]

    def text(self, i: int, j: int) -> str:
        return self.formula.text[self.cells[i][j][0].start : self.cells[i][j][-1].end]

    @property
    def edges(self) -> tuple[tuple[int, int], ...]:
        size = range(len(self.cells))
        return tuple((i, j) for i in size for j in size if not re.fullmatch(r"0(\.0*)?", self.text(i, j)))

    @property
    def has_indices(self) -> bool:
        return any(len(token.name.sub) > 1 for row in self.cells for cell in row for token in cell)

    @property
    def is_stochastic(self) -> bool:
        """As far as its form shows: no row is empty."""
        return {i for i, _ in self.edges} == set(range(len(self.cells)))

    @property
    def symbolic(self) -> bool:
        return any(token.kind == "NAME" for row in self.cells for cell in row for token in cell)


def _unbraced(cell: list[Token]) -> list[Token]:
    """Converters from PDF put each cell in braces."""
    depths = accumulate({"{": 1, "}": -1}.get(token.value, 0) for token in cell[:-1])
    return cell[1:-1] if len(cell) > 2 and all(depth > 0 for depth in depths) else cell


def _matrix(formula: Formula) -> _Matrix | None:
    """A square matrix without dots or negative entries, set equal to a name."""
    if r"\begin" not in formula.text:
        return None
    try:
        tokens = tokenize(formula.text, ["ET"])
        tree = parse(tokens, formula.text)
    except InputError:
        return None
    head = lone_name(tree.children[0]) if tree.kind == "relation" and tree.children[-2].value == "=" else None
    body = alone(tree.children[-1]) if head else None
    while isinstance(body, Node) and body.kind == "group":
        body = alone(body.children[1])
    if (
        head is None
        or not isinstance(body, Node)
        or body.kind != "matrix"
        or body.children[0].value == "vmatrix"
    ):
        return None
    cells = [
        [_unbraced([t for t in tokens if cell.start <= t.start < cell.end]) for cell in row.children[::2]]
        for row in body.children[1:-1:2]
    ]
    if len(cells) < 2 or any(
        len(row) != len(cells) or any(cell[0].kind in ("DOTS", "SIGN") for cell in row) for row in cells
    ):
        return None
    return _Matrix(formula, head[0].name, bool(head[1]), cells)


def infer(formulas: Sequence[Formula], directives: Sequence[Directive]) -> Inferred:
    """A graph that comments give must be right. A matrix that makes none leaves no model."""
    if any(directive.word in MODEL_WORDS for directive in directives):
        return _inferred(formulas, directives)
    matrices = filter(None, map(_matrix, formulas))
    # A matrix in other letters is any chain's, unless mean times or rewards go with it.
    if not any(
        matrix.is_stochastic and (matrix.has_indices or any(_OF_POLICY.search(one.text) for one in formulas))
        for matrix in matrices
    ):
        return Inferred(NoModel())
    try:
        return _inferred(formulas, directives)
    except InputError as error:
        return Inferred(NoModel(), [f"no graph: {error}"])


def _inferred(formulas: Sequence[Formula], directives: Sequence[Directive]) -> Inferred:
    said = {directive.word: directive for directive in directives}

    def listed(word: str) -> list[str]:
        return [
            item.strip()
            for d in directives
            if d.word == word
            for item in d.argument.split(",")
            if item.strip()
        ]

    def arrows(word: str) -> list[tuple[str, ...]]:
        """`1 -> 2, 3`, or with a probability `1 -> 2 = 0.4`."""
        lines = [d.argument.split("=", 1) for d in directives if d.word == word]
        return [(*edge, *number) for text, *number in lines for edge in edges_from_text(text)]

    matrices = list(filter(None, map(_matrix, formulas)))
    chosen = None if "graph" in said else _chosen(matrices, directives)
    with located(chosen.formula.place if chosen else said["graph"].place):
        if chosen is None:
            edges = arrows("graph")
            states = listed("states") or list(dict.fromkeys(edge[0] for edge in edges))
        else:
            states = listed("states") or _numbering(chosen)
            if len(states) != len(chosen.cells):
                raise InputError(
                    f"the matrix has {len(chosen.cells)} rows, but a comment names {len(states)} states"
                )
            edges = [(states[i], states[j]) for i, j in chosen.edges]
        operating, preventive, how = _roles(formulas, matrices, states)
        if "preventive" in said:
            preventive, how = said["preventive"].argument, "as a comment says"
        elif (
            chosen
            and chosen.of_age
            and not any(t.name.base in "pq" and t.name.sub for t in chosen.cells[0][states.index(preventive)])
        ):
            edges = [edge for edge in edges if edge != (operating, preventive)]
        operating = said["operating"].argument if "operating" in said else operating
        try:
            graph = build_graph(
                edges,
                operating,
                preventive,
                listed("lump") or (_lump(formulas, states, operating) if chosen else []),
                arrows("keeps_age"),
                states,
            )
        except InputError as error:
            raise InputError(f"no model can be inferred: {error}; {_ADVICE}") from None
    source = f"the matrix on line {chosen.formula.place.line}" if chosen else "the comments"
    rows = "; ".join(f"{i} -> {', '.join(graph.successors[i])}" for i in graph.states)
    remarks = [
        f"graph from {source}: {rows}",
        f"state {operating} operates; state {preventive} is preventive, {how}",
    ]
    if graph.lump:
        remarks.append(f"per-visit rewards in states {', '.join(graph.lump)}")
    inferred = Inferred(GraphKind(graph), remarks, chosen.formula if chosen else None)
    if chosen and chosen.symbolic and not chosen.of_age:
        _read_entries(chosen, graph, inferred)
    return inferred


def _chosen(matrices: list[_Matrix], directives: Sequence[Directive]) -> _Matrix:
    """Symbols are preferred to numbers, the letter P to others, and P to P(x)."""
    if not matrices:
        place = next(directive.place for directive in directives if directive.word in MODEL_WORDS)
        raise InputError(
            f"{place}: this comment is for a graph, but no transition matrix was found; {_ADVICE}"
        )

    def rank(matrix: _Matrix) -> tuple[bool, ...]:
        return matrix.name.base != "P", not matrix.symbolic, matrix.of_age

    best = [matrix for matrix in matrices if rank(matrix) == min(map(rank, matrices))]
    rival = next((matrix for matrix in best if matrix.edges != best[0].edges), None)
    if rival:
        lines = f"{best[0].formula.place.line} and {rival.formula.place.line}"
        raise InputError(
            f"{rival.formula.place.file}: the matrices on lines {lines} give different graphs; {_ADVICE}"
        )
    return best[0]


def _numbering(matrix: _Matrix) -> list[str]:
    """From 1, unless the subscripts in the first row start from 0."""
    subs = [token.name.sub for cell in matrix.cells[0] for token in cell if len(token.name.sub) > 1]
    first = 0 if subs and all(sub.startswith("0") for sub in subs) else 1
    return [str(k + first) for k in range(len(matrix.cells))]


def _roles(formulas: Sequence[Formula], matrices: list[_Matrix], states: list[str]) -> tuple[str, str, str]:
    """The entry of P(x) that holds the survival function marks the preventive state."""
    survival = re.compile(r"(?<![a-zA-Z])[RS](_\{?\w+\}?)?\s*(\\left)?\(|\\(bar|overline)|\b1\s*-")
    for matrix in matrices:
        if matrix.of_age and len(matrix.cells) == len(states):
            found = [
                (i, j)
                for i, j in matrix.edges
                if survival.search(matrix.text(i, j)) and "(" in matrix.text(i, j)
            ]
            if len(found) == 1:
                return (
                    states[found[0][0]],
                    states[found[0][1]],
                    f"from P(x) on line {matrix.formula.place.line}",
                )
    for formula in formulas:
        entry = re.match(
            rf"\w_\{{{re.escape(states[0])},?\s*(\w+)\}}\s*(?:\\left)?\(.*?\)\s*=(.*)", formula.text
        )
        if entry and entry[1] in states[1:] and survival.search(entry[2]):
            return states[0], entry[1], f"from its entry of P(x) on line {formula.place.line}"
    return states[0], states[-1], "being the last"


def _lump(formulas: Sequence[Formula], states: list[str], operating: str) -> list[str]:
    """A w_i in the same formula as a z_i is a per-visit reward."""
    texts = [formula.text for formula in formulas if re.search(r"z_", formula.text)]
    used = {found for text in texts for found in re.findall(r"(?<![a-zA-Z\\])w_\{?(\d+)", text)}
    return [state for state in states if state in used and state != operating]


def _read_entries(matrix: _Matrix, graph: StateGraph, inferred: Inferred) -> None:
    """Entries that are not called p_ij: another letter with the same subscripts, or names of their own."""
    named: set[Name] = set()
    for i, j in matrix.edges:
        tokens, pair = matrix.cells[i][j], [graph.labels[graph.states[k]] for k in (i, j)]
        name, entry = tokens[0].name, f"p_{{{','.join(pair)}}}"
        if any(token.name.base in ("p", "P") and len(token.name.sub) > 1 for token in tokens):
            continue
        if len(tokens) == 1 and name.sub in ("".join(pair), ",".join(pair)):
            inferred.letters[name.base] = "p"
        elif len(tokens) == 1 and tokens[0].kind == "NAME" and name not in named:
            named.add(name)
            inferred.let.append(f"{matrix.text(i, j)} = {entry}")
        elif len(graph.successors[graph.states[i]]) > 1:
            inferred.assume.append(f"{entry} = {matrix.text(i, j)}")
