"""Rows of adj(I - Q), by fraction-free elimination over FLINT's polynomials.

Q is P without the operating state. For a start vector s, the entries of s adj(I - Q) / det(I - Q) are the
expected visits to each state before the unit operates again. Solving one strongly connected
component at a time keeps the minors small.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import TypeAlias

import networkx as nx
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational

from ... import limits
from ...errors import TooLarge
from ...numerics.balls import Polynomial
from ..fraction_free import bareiss
from .graph import StateGraph

Vector: TypeAlias = dict[str, Polynomial]


class Elimination:
    """If `discounted`, each row of Q has the factor φ_i of its state."""

    def __init__(self, graph: StateGraph, discounted: bool = False):
        self.graph = graph
        self._refuse_dense()
        free = [(i, j) for i, j in graph.edges if graph.is_free((i, j)) and (j != graph.operating or i == j)]
        # In SymPy's own order, so that monomials can be built without sorting each.
        free.sort(key=lambda edge: graph.name("p", *edge))
        self._symbols = [graph.symbol("p", *edge) for edge in free]
        worn = sorted(graph.others, key=lambda state: graph.name("phi", state)) * discounted
        self._symbols += [graph.symbol("phi", state) for state in worn]
        self._ring = fmpq_mpoly_ctx.get(("p", max(len(self._symbols), 1)))
        self._worths = dict(zip(worn, self._ring.gens()[len(free) :], strict=False))
        self._generators = dict(zip(free, self._ring.gens(), strict=False))
        self.zero, self.one = self._ring.constant(0), self._ring.constant(1)
        self._work = 0

    def _too_large(self) -> TooLarge:
        return TooLarge(
            f"this graph of {len(self.graph.states)} states and {len(self.graph.edges)} edges "
            "is too large for "
            "symbolic results; give its probabilities as numbers (an example for `optimize`, or a matrix)"
        )

    def _refuse_dense(self) -> None:
        """If each state of a subgraph has k successors in it, its determinant has at least (k+1)! terms."""
        k = next(k for k in range(1, 99) if math.factorial(k + 1) > limits.POLYNOMIAL_TERMS / 20)
        core = {
            i: {j for j in self.graph.successors[i] if j != i and self.graph.is_free((i, j))}
            for i in self.graph.others
        }
        while True:
            kept = {i: row for i, row in core.items() if len(row & core.keys()) >= k}
            if len(kept) == len(core):
                break
            core = kept
        if core:
            raise self._too_large()

    def p(self, i: str, j: str) -> Polynomial:
        if (i, j) in self._generators:
            chance = self._generators[i, j]
        else:
            value = self.graph.p(i, j)
            chance = self._ring.constant(fmpq(value.p, value.q))
        return chance * self._worths[i] if i in self._worths else chance

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        self._work += len(a) * len(b) + 50
        if self._work > limits.POLYNOMIAL_WORK or len(a) * len(b) > 100 * limits.POLYNOMIAL_TERMS:
            raise self._too_large()
        return a * b

    def solve(self, starts: Sequence[Mapping[str, Polynomial]]) -> tuple[Polynomial, list[Vector]]:
        """det(I - Q), and s adj(I - Q) for each start vector s."""
        network = self.graph.downtime
        condensed = nx.condensation(network)
        determinant = self.one
        visits: list[Vector] = [{} for _ in starts]
        for node in nx.topological_sort(condensed):
            members = condensed.nodes[node]["members"]
            block = sorted(members, key=lambda state: (network.degree(state), len(state), state))
            inflow = [
                [
                    sum(
                        (
                            self.times(found[i], self.p(i, j))
                            for i in network.predecessors(j)
                            if i not in members
                        ),
                        self.times(start.get(j, self.zero), determinant),
                    )
                    for start, found in zip(starts, visits, strict=True)
                ]
                for j in block
            ]
            minor, solved = self._block(block, inflow)
            determinant = self.times(determinant, minor)
            for k, found in enumerate(visits):
                if not minor.is_one():
                    found.update({state: self.times(value, minor) for state, value in found.items()})
                found.update({state: row[k] for state, row in zip(block, solved, strict=True)})
            if (
                len(determinant) + sum(len(value) for row in solved for value in row)
                > limits.POLYNOMIAL_TERMS
            ):
                raise self._too_large()
        if sum(len(value) for found in visits for value in found.values()) > limits.POLYNOMIAL_TERMS:
            raise self._too_large()
        return determinant, visits

    def _block(
        self, block: list[str], inflow: list[list[Polynomial]]
    ) -> tuple[Polynomial, list[list[Polynomial]]]:
        """The block's determinant d, and d times the solution of (I - Q)ᵀ v = inflow."""
        n, position = len(block), {state: k for k, state in enumerate(block)}
        rows = []
        for k, j in enumerate(block):
            row = {position[i]: -self.p(i, j) for i in self.graph.downtime.predecessors(j) if i in position}
            row[k] = row.get(k, self.zero) + 1
            rows.append(row)
        if n == 1:
            return rows[0][0], inflow
        if all(entry.is_constant() for row in rows for entry in row.values()):
            return self._numeric_block(rows, inflow)
        for row, sources in zip(rows, inflow, strict=True):
            row.update({n + k: source for k, source in enumerate(sources) if source})
        return bareiss(rows, len(inflow[0]), self.times)

    def _numeric_block(
        self, rows: list[dict[int, Polynomial]], inflow: list[list[Polynomial]]
    ) -> tuple[Polynomial, list[list[Polynomial]]]:
        n = len(rows)
        if n**4 > 10 * limits.POLYNOMIAL_WORK:
            raise self._too_large()
        matrix = fmpq_mat(n, n)
        for i, row in enumerate(rows):
            for j, entry in row.items():
                matrix[i, j] = entry.leading_coefficient()
        adjugate = matrix.inv() * matrix.det()
        solved = [
            [sum((inflow[j][k] * adjugate[i, j] for j in range(n)), self.zero) for k in range(len(inflow[0]))]
            for i in range(n)
        ]
        return self._ring.constant(matrix.det()), solved

    def expression(self, polynomial: Polynomial) -> Expr:
        """The polynomial in SymPy. It is linear in each probability, as a minor is in each row."""
        terms = []
        for powers, coefficient in polynomial.terms():
            factors = list(compress(self._symbols, powers))
            if coefficient != 1 or not factors:
                factors.insert(0, Rational(int(coefficient.p), int(coefficient.q)))
            terms.append(Mul(*factors, evaluate=False))
        return Add(*terms)


def times(weight: Expr, factor: Expr) -> Expr:
    """The product. SymPy sorts all factors anew, which is most of the time for a long monomial."""
    if not (weight.is_Mul and factor.is_Symbol and weight.args[0].is_Symbol):
        return weight * factor
    in_place = factor.name < weight.args[0].name and all(part.is_Symbol for part in weight.args)
    return Mul(factor, *weight.args, evaluate=False) if in_place else weight * factor
