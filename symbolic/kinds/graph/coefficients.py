"""The A/B/C form as numbers, from a linear solve: no symbolic elimination is needed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from ...errors import InputError
from ...inputs.numbers import Value, common_shape, floats
from ...models.records import DISCOUNT, SOJOURNS
from ...numerics.balls import rational
from ...numerics.ratio import Coefficients, RatioForm
from ...numerics.reduction import mean_totals
from .graph import StateGraph

# Up to this many states the solve is exact, and A is det(I - Q); beyond, it is in floats, and A is 1.
EXACT_STATES = 60


def rewards(
    graph: StateGraph, values: Mapping[str, Value], criterion: str
) -> tuple[dict[str, Value], dict[str, Value]]:
    """z and w for each state."""
    if criterion == "availability":
        return {state: int(state == graph.operating) for state in graph.states}, dict.fromkeys(
            graph.states, 0
        )
    z = {state: values[graph.name("z", state)] for state in graph.states}
    return z, {state: values.get(graph.name("w", state), 0) for state in graph.states}


def _discounted(graph: StateGraph, values: Mapping[str, Value], sojourns: str) -> dict[str, Value]:
    """A stay counts for its discounted length, and scales all that follows by φ = E exp(-δT)."""
    found, rate = dict(values), values[DISCOUNT]
    for state in graph.others:
        time = values[graph.name("ET", state)]
        if sojourns == "fixed":
            decay = floats(rate * time)
            share = np.where(decay > 0, -np.expm1(-decay) / decay, 1)
            time = time * (Fraction(float(share)) if isinstance(time, Fraction) else share)
        else:
            time = time / (1 + rate * time)
        found[graph.name("ET", state)] = time
        # Rounding may leave φ just below 0.
        worth = abs(1 - rate * time)
        found |= {
            name: worth * values[name]
            for j in graph.successors[state]
            for name in [graph.name("p", state, j)]
        }
    return found


def totals_to_return(
    graph: StateGraph, values: Mapping[str, Value], criterion: str, sojourns: str = SOJOURNS[0]
) -> tuple[Value, dict[str, list[Value]]]:
    """A, and from each state until the unit operates: time, reward, reward beyond z_o, chance of a reset."""
    o = graph.operating
    z, w = rewards(graph, values, criterion)
    values = _discounted(graph, values, sojourns) if np.any(values.get(DISCOUNT, 0)) else values

    def reset(state: str) -> Value:
        return 0 if state in graph.keeps_age else values.get(graph.name("p", state, o), 0)

    columns = []
    for state in graph.others:
        time = values[graph.name("ET", state)]
        columns.append([time, time * z[state] + w[state], time * (z[state] - z[o]) + w[state], reset(state)])
    index = {state: k for k, state in enumerate(graph.others)}
    entries = [(index[i], index[j], values[graph.name("p", i, j)]) for i, j in graph.edges if o not in (i, j)]
    A: Value
    if not entries:
        A, solved = 1, columns
    elif len(index) <= EXACT_STATES and all(isinstance(value, Fraction) for value in values.values()):
        A, solved = _solve_exactly(entries, columns)
    else:
        A, solved = 1, _solve_in_floats(graph, values, columns)
    return A, {o: [0, 0, 0, int(o not in graph.keeps_age)]} | dict(zip(graph.others, solved, strict=True))


def coefficients(
    graph: StateGraph, values: Mapping[str, Value], criterion: str, sojourns: str = SOJOURNS[0]
) -> Coefficients:
    """`values` must be complete. Fractions give fractions.

    With a discount δ the planned replacement has the weight 1 - δU - W, which puts δ into A and A1.
    """
    if len(graph.others) > EXACT_STATES:
        values = {
            name: float(value) if isinstance(value, Fraction) else value for name, value in values.items()
        }
    A, totals = totals_to_return(graph, values, criterion, sojourns)
    rate = values.get(DISCOUNT, 0)
    o, planned = graph.operating, totals[graph.preventive]
    exits = [(values[graph.name("p", o, j)], totals[j]) for j in graph.successors[o]]
    if graph.keeps_age:
        p = 0 if graph.never_resets else sum(chance * total[3] for chance, total in exits)
        # A repair that takes time discounts what follows, as a reset with that chance would.
        p = p + rate * sum(chance * total[0] for chance, total in exits) if np.any(rate) else p
        # With p = 0 the form counts failures by Λ(x), and the planned replacement always comes.
        renews = 1 - (p == 0)
        slopes = [
            sum(chance * total[k] for chance, total in exits) / (p + (p == 0)) - renews * planned[k]
            for k in range(3)
        ]
    else:
        p = 1
        slopes = [sum(chance * (total[k] - planned[k]) for chance, total in exits) for k in range(3)]
    z_o = rewards(graph, values, criterion)[0][o]
    C, C1, beyond = (A * planned[k] for k in range(3))
    form = RatioForm(A - rate * C, A * z_o - rate * C1, A * slopes[0], A * slopes[1], C, C1)
    # Subtracting z_o from every reward leaves α, β and γ as they are, and spares them a cancellation.
    excess = RatioForm(form.A, -rate * beyond, form.B, A * slopes[2], C, beyond)
    found = Coefficients(form, excess.alpha, excess.beta, excess.gamma, p, rate)
    return found.map(
        lambda value: Fraction(value) if isinstance(value, int | float) and np.isfinite(value) else value
    )


def _solve_exactly(
    entries: Sequence[tuple[int, int, Fraction]], columns: list[list[Value]]
) -> tuple[Fraction, list[list[Value]]]:
    def fraction(value: fmpq) -> Fraction:
        return Fraction(int(value.p), int(value.q))

    n = len(columns)
    matrix = fmpq_mat(n, n, [int(i == j) for i in range(n) for j in range(n)])
    for i, j, p in entries:
        matrix[i, j] -= rational(p)
    if not matrix.det():
        raise InputError("with these probabilities the unit never returns to operation")
    solved = matrix.solve(fmpq_mat([[rational(value) for value in row] for row in columns]))
    return fraction(matrix.det()), [[fraction(value) for value in row] for row in solved.tolist()]


def _solve_in_floats(
    graph: StateGraph, values: Mapping[str, Value], columns: list[list[Value]]
) -> list[list[Value]]:
    """Complex values pass through, for derivatives."""
    n = len(columns)
    index = {state: k for k, state in enumerate((*graph.others, graph.operating))}
    moves = {edge: values[graph.name("p", *edge)] for edge in graph.edges if edge[0] != graph.operating}
    for state in graph.others if np.any(values.get(DISCOUNT, 0)) else ():
        # What the discount takes leaves the row, as a return would.
        lost = values[DISCOUNT] * values[graph.name("ET", state)]
        moves[state, graph.operating] = moves.get((state, graph.operating), 0) + lost
    edges, chances = list(moves), list(moves.values())
    flat = [value for row in columns for value in row]
    shape = common_shape(*chances, *flat)
    gains = np.array([np.broadcast_to(value, shape) for value in flat]).reshape(n, 4, -1) * 1.0
    varying = shape if common_shape(*chances) else ()
    rates = np.array([np.broadcast_to(p, varying) for p in chances]).reshape(len(edges), -1) * 1.0
    sources, targets = np.array([[index[state] for state in edge] for edge in edges]).T
    solved = mean_totals(n, sources, targets, rates, gains).floats
    if not np.isfinite(solved).all():
        raise InputError("with these probabilities the time to return to operation is beyond a float's range")
    return [list(row) for row in solved.reshape(n, 4, *shape)]
