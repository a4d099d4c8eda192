import itertools
import time

import networkx as nx
import pytest
import sympy as sp
from helpers import ROUNDS, RandomModel, functions_at, stationary

import symbolic
from symbolic.numerics.signs import shape_name, sign_cases, sign_pattern

ET, F, RATE = sp.Rational(7, 5), sp.Rational(2, 7), sp.Rational(5, 3)
CASES = [(seed, 2 + seed % 11, ("profit", "cost", "availability")[seed % 3]) for seed in range(33 * ROUNDS)]


def at_age(case, expr):
    return functions_at(case.at(expr), ET=ET, F=F, R=1 - F, lamda=RATE)


@pytest.mark.parametrize(("seed", "n", "criterion"), CASES)
def test_the_textbook_route_agrees(seed, n, criterion):
    """Solve for the stationary vector, take the ratio, and differentiate it."""
    case = RandomModel(seed, n)
    d = case.model.derive(criterion)
    assert [case.at(d.stationary[i]) for i in case.states] == stationary(case.matrix())
    assert at_age(case, d.P_x) == case.matrix(F)
    assert [at_age(case, d.stationary_x[i]) for i in case.states] == stationary(case.matrix(F))
    u, f = sp.symbols("u f")
    pi = stationary(case.matrix(f))
    times, rewards = case.per_visit(u, criterion)
    g = sp.Matrix(pi).dot(rewards) / sp.Matrix(pi).dot(times)
    slope = (1 - F) * (g.diff(u) + RATE * g.diff(f))
    assert at_age(case, d.g) == g.subs({u: ET, f: F})
    assert at_age(case, d.dg) == slope.subs({u: ET, f: F})
    assert case.at(d.g_at_0) == g.subs({u: 0, f: 0})
    shares = [
        (p * spent / sp.Matrix(pi).dot(times)).subs({u: ET, f: F}) for p, spent in zip(pi, times, strict=True)
    ]
    assert [at_age(case, d.time_shares[i]) for i in case.states] == shares


@pytest.mark.parametrize(("seed", "n", "criterion"), CASES)
def test_the_determinant_ratio_agrees(seed, n, criterion):
    """Formula (12) of Knopik and Migawa (2018), which also fixes the scale of the coefficients."""
    case = RandomModel(seed, n)
    d = case.model.derive(criterion)

    def determinant(last_row):
        system = sp.eye(n) - case.matrix(F).T
        system[case.o - 1, :] = sp.Matrix([last_row])
        return system.to_DM().det()

    times, rewards = case.per_visit(ET, criterion)
    A, A1, B, B1, C, C1 = (case.at(getattr(d, name)) for name in ("A", "A1", "B", "B1", "C", "C1"))
    assert sp.Rational(str(determinant(times))) == A * ET + B * F + C
    assert sp.Rational(str(determinant(rewards))) == A1 * ET + B1 * F + C1
    slopes = [case.at(value) for value in (d.alpha, d.beta, d.gamma)]
    assert slopes == [A * B1 - A1 * B, A1 * C - A * C1, B1 * C - B * C1]


def test_results_are_grouped_by_state_and_equal_to_what_sympy_builds(four):
    d = four.derive()
    p12, p13, p23, ET2, ET3, ET4, z1, z2, z3, z4 = sp.symbols(
        "p_1_2 p_1_3 p_2_3 ET_2 ET_3 ET_4 z_1 z_2 z_3 z_4"
    )
    assert d.alpha == p12 * ET2 * (z2 - z1) + (p12 * p23 + p13) * ET3 * (z3 - z1) + (-p12 - p13) * ET4 * (
        z4 - z1
    )
    assert (
        sp.expand((d.h.diff(d.x) - d.dh).replace(lambda e: getattr(e, "name", "") == "F", lambda e: 0)) == 0
    )


def test_every_way_to_give_a_graph_gives_the_same_model(four):
    edges = [(1, 2), (1, 3), (1, 4), (2, 1), (2, 3), (3, 1), (4, 1)]
    rows = [[0, "p12", "p13", "p14"], ["p21", 0, "p23", 0], [1, 0, 0, 0], [1, 0, 0, 0]]
    built = [
        symbolic.Model.from_edges(edges, 1, 4),
        symbolic.Model.from_edges("1 → 2, 3, 4; 2 -> 1, 3  # repairs\n3, 4 -> 1", "1", "4"),
        symbolic.Model.from_matrix(rows, 1, 4),
        symbolic.Model.from_matrix(four.derive().P, 1, 4),
        symbolic.Model.from_networkx(nx.DiGraph(edges), 1, 4),
    ]
    assert {model.derive().g for model in built} == {four.derive().g}


def test_a_numeric_matrix_gives_exact_coefficients():
    P = [[0, 0.5, 0.5, 0], [0.5, 0, 0.5, 0], [0.25, 0.5, 0, 0.25], [1, 0, 0, 0]]
    d = symbolic.Model.from_matrix(P, 1, 4).derive()
    assert list(d.stationary.values()) == stationary(sp.Matrix(P).applyfunc(sp.Rational))
    assert sp.Rational(3, 4) == d.A


def test_a_dense_graph_is_refused_before_any_elimination(monkeypatch):
    monkeypatch.setattr("symbolic.kinds.graph.elimination.Elimination.solve", time.sleep)
    with pytest.raises(symbolic.InputError, match="as numbers"):
        _ = symbolic.Model.from_networkx(nx.complete_graph(40, nx.DiGraph), 0, 39).derive().B


def test_exactly_one_sign_case_holds():
    for values in itertools.product((-1, 0, 1), repeat=3):
        holding = [name for name, condition in sign_cases(*map(sp.Integer, values)).items() if condition]
        assert holding == [shape_name(sign_pattern(values))]


def test_separate_exits_reduce_to_one_lifetime():
    case = RandomModel(5, 6)
    d = case.model.derive(separate_exits=True)
    same = {
        call: {"ET": ET, "F": F, "R": 1 - F, "lamda": RATE}[call.name.split("_")[0]]
        for call in d.dg.atoms(sp.Function)
    }
    assert case.at(d.dg).xreplace(same) == at_age(case, case.model.derive().dg)
