"""Chains as users give them, and the commands on them."""

import csv
import io
import json
import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
import sympy as sp
from helpers import ROOT

import symbolic
from symbolic import InputError, Model

a, b = sp.symbols("a b")
AVAILABILITY = (b**2 + 2 * a * b) / (b**2 + 2 * a * b + 2 * a**2)
EXAMPLE = "up = [2, 1]\nstart = 2\n[examples.base]\nvalues = { a = 0.01, b = 0.5 }\nat = [10, 100]\n"
EDGES = "edges = ['2 -> 1: 2a', '1 -> 0: a', '1 -> 2: b', '0 -> 1: b']\n"


def file(write, body, kind="ctmc"):
    return write("chain.toml", f"format = 1\n[model]\nkind = '{kind}'\n{body}")


def same(first, second):
    return sp.cancel(sp.sympify(first) - second) == 0


@pytest.mark.parametrize(
    ("source", "table"),
    [
        (EDGES, ""),
        ('graph = """\n2 -> 1: 2*a  # either unit\n1 -> 0: a; 1 → 2: b, 0 -> 1 = b\n"""\n', ""),
        ("edges = [[2, 1, 'a + a'], [1, 0, 'a'], [1, 2, 'b'], [0, 1, 'b']]\n", ""),
        ("states = [0, 1, 2]\nmatrix = [['-b', 'b', 0], ['a', '-(a + b)', 'b'], [0, '2a', '-2a']]\n", ""),
        ("states = [0, 1, 2]\nmatrix = [['-b', 'a', 0], ['b', '-a - b', '2a'], [0, 'b', '-2a']]\n", ""),
        ("states = [0, 1, 2]\nmatrix = 'q.csv'\n", "-b,b,0\na,-a-b,b\n0,2a,-2a\n"),
        ("states = [0, 1, 2]\nmatrix = 'q.csv'\n", ",b,\na,,b\n,2a,\n"),
        ("matrix = 'q.csv'\n", "from/to;2;1;0\n2;–;2a;0\n1;b;–;a\n0;0;b;–\n"),
    ],
)
def test_each_way_to_give_a_chain(write, run, source, table):
    write("q.csv", table)
    path = file(write, source + EXAMPLE)
    derived = json.loads(run("derive", path, "--json")[1])
    assert same(derived["availability"], AVAILABILITY) and same(derived["mttf"], (3 * a + b) / (2 * a**2))
    assert same(derived["stationary"]["0"], 1 - AVAILABILITY)
    (found,) = json.loads(run("evaluate", path, "--json")[1])["results"]
    assert (found["example"], found["mttf"]) == ("base", pytest.approx(2650))
    assert found["transient"][1]["reliability"] == pytest.approx(0.963628446079)
    assert found["transient"][1]["probabilities"]["0"] == pytest.approx(found["stationary"]["0"])


def test_from_python():
    mine = sp.Symbol("lambda", positive=True)
    Q = sp.Matrix([[-mine, mine], [b, -b]])
    assert Model.from_matrix(Q, kind="ctmc", up=[1]).derive().availability == b / (b + mine)
    network = nx.DiGraph([("up", "down", {"rate": 0.25}), ("down", "up", {"weight": 1})])
    rates = np.array([[-0.25, 0.25], [1, -1]])
    for model in (
        Model.from_networkx(network, kind="ctmc", up="up"),
        *(
            Model.from_matrix(one, kind="ctmc", up=1)
            for one in (rates, rates.T, scipy.sparse.csr_array(rates))
        ),
    ):
        assert (model.derive().availability, model.evaluate().availability) == (sp.Rational(4, 5), 0.8)


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        (r"(1 - c)\mu", "(1 - c)*mu"),
        (r"2\lambda_{1} + λ₂", "2*lambda_1 + lambda_2"),
        ("3 lambda", "3*lamda"),
        ("2*lam1 + fail_rate", "2*lam1 + fail_rate"),
        ("1/MTTR", "1/MTTR"),
        ("c + k + ck", "c + k + c*k"),
        (r"1e-3 x e^{-\theta}", "x*exp(-theta)/1000"),
        ("2e-3", "1/500"),
        ("1/h + 2 s + e", "1/h + 2*s + e"),
        (r"k \Delta t", "k*Delta_t"),
    ],
)
def test_an_entry_keeps_the_users_letters(entry, expected):
    assert same(expected, Model.from_edges([(1, 2, entry), (2, 1, 1)], kind="ctmc").derive().Q[0, 1])


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        (
            "ctmc",
            "edges = ['1 -> 2: -3']",
            "chain.toml:4: model.edges: the edge 1 -> 2 has -3, but a rate cannot",
        ),
        ("ctmc", "edges = ['1 -> 2: 2 per year']", "has a unit"),
        ("ctmc", r"edges = ['1 -> 2: \lambda^{DU}']", "write a label as a subscript"),
        ("ctmc", "edges = ['1 -> 1: a']", "is a loop"),
        ("ctmc", "edges = ['1 -> 2: a t']", "holds the time t"),
        ("ctmc", "edges = ['1 -> 2: a +']", "edge 1 -> 2: "),
        ("ctmc", "edges = ['1 2: a']", "is not of the form 'from -> to: formula'"),
        ("ctmc", "edges = ['1 -> 2']\nup = [3]", "unknown up state '3'"),
        ("ctmc", "matrix = [[-1, 2], [3, -3]]", "row 1 sums to 1, not 0"),
        ("ctmc", EDGES + "operating = 2", "unknown key 'operating'"),
        ("ctmc", EDGES + "[examples.x]\nvalues = { a = 1 }", "missing value for b"),
        ("ctmc", EDGES + "[examples.x]\nvalues = { a = -1, b = 1 }", "comes to -2, but a rate"),
        ("ctmc", EDGES + "[examples.x]\nlifetime = { family = 'weibull' }", "unknown key 'lifetime'"),
        ("ctmc", EDGES + "[examples.x]\nvalues = { a = 1, b = 1 }\nat = [-1]", "-1 is not a time"),
        ("dtmc", "edges = ['1 -> 2: 0.9', '2 -> 1']", "row 1 sums to 0.9, not 1; a state that may stay"),
        ("dtmc", "edges = ['1 -> 2', '2 -> 1']\n[examples.x]\nat = 0.5", "not a whole number of steps"),
        ("dtmc", "edges = ['1 -> 1, 2']\n[examples.x.values]\np_1_1 = 0.5\np_1_2 = 0.4", "row 1 sums to 0.9"),
        ("semi-markov", "graph = '1 -> 2; 2 -> 1'\n[examples.x.values]\nET_1 = 0\nET_2 = 0", "in no time"),
    ],
)
def test_bad_input_gets_one_error(write, run, kind, body, message):
    status, _, error = run("evaluate", file(write, body, kind))
    assert (status, error.count("\n")) == (2, 1) and message in error


def test_the_commands_point_to_each_other(run):
    assert "`evaluate` gives its numbers" in run("optimize", "one-unit")[2]
    assert "`optimize` gives its numbers" in run("evaluate", "textbook")[2]
    with pytest.raises(InputError, match="a chain takes up="):
        Model.from_edges([(1, 2)], 1, 2, kind="ctmc")


@pytest.mark.parametrize("kind", ["ctmc", "dtmc", "semi-markov"])
def test_every_command_takes_the_starter_file(run, tmp_path, kind):
    path = tmp_path / "start.toml"
    assert "Next: symbolic evaluate" in run("new", path, "--kind", kind)[1]
    for command in (["derive"], ["derive", "--latex"], ["evaluate", "--sensitivities"], ["verify"]):
        assert run(command[0], path, *command[1:])[0] == 0
    results = json.loads(run("simulate", path, "--json", "--cycles", 20_000)[1])["results"]
    assert {one["criterion"] for one in results} >= {"availability", "mttf"}
    assert max(one["standard_errors_apart"] for one in results) < 4
    for what in ("graph", "shares", *["reliability", "probabilities"] * (kind != "semi-markov")):
        assert run("plot", path, what, "-o", tmp_path / "plot.svg")[0] == 0


def test_a_sweep_evaluates_each_row(write, run):
    table = write("rows.csv", "site,a,b\nnorth,0.01,0.5\nsouth,0.02,0\neast,-1,1\n")
    status, out, error = run("sweep", file(write, EDGES + EXAMPLE), table, "--sensitivities")
    north, south, east = csv.DictReader(io.StringIO(out))
    assert [float(north[key]) for key in ("mttf", "dmttf/db")] == pytest.approx([2650, 5000])
    assert [float(south[key]) for key in ("mttf", "availability")] == pytest.approx([75, 0])
    assert float(south["reliability(100)"]) == pytest.approx(2 * np.exp(-2) - np.exp(-4))
    assert (status, east["mttf"]) == (2, "") and "rows.csv:4: error" in error


def test_a_sweep_may_leave_a_letter_as_it_is(write, run):
    rows = csv.DictReader(io.StringIO(run("sweep", "two-in-parallel", write("mu.csv", "mu\n1\n2\n"))[1]))
    assert [float(row["mttf"]) for row in rows] == pytest.approx([5150, 10150])


def test_a_curve_is_the_reliability():
    from matplotlib.figure import Figure

    ax = symbolic.load("one-unit").plot(
        "reliability", vary={"lambda": [0.01, 0.02]}, ax=Figure().add_subplot()
    )
    for line, rate in zip(ax.lines, (0.01, 0.02), strict=True):
        assert np.allclose(line.get_ydata(), np.exp(-rate * line.get_xdata()))


def test_what_cannot_be_simulated_is_named(write, run):
    path = file(write, EDGES + EXAMPLE.replace("0.01", "1e-7"))
    answer = json.loads(run("simulate", path, "--json")[1])
    assert answer["results"] == [] and "failures would be seen" in answer["skipped"][0]["reason"]


def test_the_released_keys_of_a_chain_still_open():
    model = symbolic.load(ROOT / "tests" / "data" / "format-1-chain.toml")
    found = model.evaluate("slow")
    assert (found.availability, found.reward_rate) == pytest.approx((2 / 3, 4 / 3 - 1 / 3))
    assert [entry["t"] for entry in found.transient] == [1, 2.5]


@pytest.mark.parametrize(
    ("kind", "edges"),
    [
        ("ctmc", "2 -> 1: 2c lam; 2 -> 0: 2(1 - c) lam; 1 -> 0: lam; 1 -> 2: mu; 0 -> 1: mu"),
        ("dtmc", "1 -> 1: 1 - a; 1 -> 2: a; 2 -> 2: 1 - b; 2 -> 0: b"),
        ("semi-markov", "1 -> 2, 0; 2 -> 1, 0; 0 -> 1"),
    ],
)
def test_the_audit_proves_a_chains_own_report(tmp_path, kind, edges):
    Model.from_edges(edges, kind=kind, up=[2, 1]).report(tmp_path / "report.tex")
    audit = symbolic.audit(tmp_path / "report.tex")
    assert audit.ok and len(audit.claims) > 15
    assert [one.reason for one in audit.skipped if one.reason != "silenced by a comment"] == []


def test_a_document_is_audited_against_a_chains_file(write):
    text = (
        r"The availability is $$A = \frac{\mu}{\lambda + \mu},$$"
        + "\n"
        + r"and $$MTTF = \frac{2}{\lambda}.$$"
    )
    assert [one.verdict.verdict for one in symbolic.audit(write("a.md", text), "one-unit").claims] == [
        "proved",
        "refuted",
    ]


@pytest.mark.parametrize("rate", [1.23e-8, 1.23457e-5, 1 / 8761.3])
def test_rates_with_long_coefficients_have_closed_forms(rate):
    d = symbolic.Model.from_edges([(1, 0, rate), (0, 1, 0.125)], kind="ctmc", up=[1]).derive()
    exact = (0.125 + rate * math.exp(-(rate + 0.125) * 3)) / (rate + 0.125)
    assert float(d.availability_t.subs(d.t, 3)) == pytest.approx(exact, rel=1e-13)


def test_a_float_that_is_a_simple_fraction_is_that_fraction():
    model = symbolic.Model.from_edges([(1, 0, 1 / 8760), (0, 1, 1 / 24)], kind="ctmc", up=[1])
    assert model.check("A = 365/366").verdict == "proved"


def test_a_latin_letter_on_a_greek_one_is_not_guessed():
    with pytest.raises(symbolic.InputError, match=r"write λ_\{s\} or λ s"):
        symbolic.Model.from_edges("0 -> 1: λs; 1 -> 0: μs", kind="ctmc")
    covered = symbolic.Model.from_edges("0 -> 1: λc; 0 -> 2: λ(1 - c)", kind="ctmc", up=[0])
    assert str(covered.derive().mttf) == "1/lamda"


@pytest.mark.parametrize("head", ["State,Down,Up", ",0,1"])
def test_labels_that_differ_are_not_read_as_letters(write, head):
    with pytest.raises(symbolic.InputError, match="the columns are named"):
        symbolic.Model.from_matrix(write("p.csv", f"{head}\nUp,0.1,0.9\nDown,0.3,0.7\n"), kind="dtmc")


STEPS, DECAY = "0 -> 0: 0.7; 0 -> 1: 0.3; 1 -> 0: 0.4; 1 -> 1: 0.6", "0 -> 1: a; 1 -> 2: b"
COVERED = r"0 -> 1: 2c a; 0 -> 2: 2\bar{c} a; 1 -> 2: a"


@pytest.mark.parametrize(
    ("kind", "edges", "formula", "let", "verdict"),
    [
        ("dtmc", STEPS, "P_{00}^4 = 0.5749", (), "proved"),
        ("dtmc", STEPS, "P^4_{00} = 0.5849", (), "refuted"),
        ("dtmc", STEPS, r"\lim_{n \to \infty} p_{00}^{(n)} = 4/7", (), "proved"),
        ("dtmc", STEPS, r"R(z) = \frac{1}{1 - 0.7 z}", (), "proved"),
        ("ctmc", DECAY, "P_0(t + s) = P_0(t) P_0(s)", (), "proved"),
        ("ctmc", DECAY, "h_1 = 1/2", (), "undecided"),
        ("ctmc", DECAY, "R(t) = 2 R - R^2", "R = e^{-a t}", "undecided"),
        ("ctmc", DECAY, "R(t) = P_0 + P_1", (), "proved"),
        ("ctmc", DECAY, "P_0 = e^{-b t}", (), "refuted"),
        ("ctmc", DECAY, "(s + a) P_0 = 1", (), "proved"),
        ("ctmc", COVERED, r"MTTF = \frac{1 + 2c}{2a}", r"\bar{c} = 1 - c", "proved"),
        ("ctmc", COVERED, r"MTTF = \frac{1 + 2c}{2a}", (), "undecided"),
        ("ctmc", COVERED, r"MTTF = \frac{1 + c}{2a}", (), "refuted"),
    ],
)
def test_claims_in_the_notation_of_textbooks(kind, edges, formula, let, verdict):
    model = symbolic.Model.from_edges(edges, kind=kind, up=[0, 1][: 1 + (kind == "ctmc")])
    assert model.check(formula, let=let).verdict == verdict


def test_a_number_in_another_unit_is_not_refuted():
    model = symbolic.load("one-unit").with_example("hours", values={"lambda": 0.001, "mu": 1})
    verdicts = [model.check(rf"MTTF = {n} \text{{ days}}", example="hours").verdict for n in ("41.7", "52.1")]
    assert verdicts == ["undecided", "refuted"]


@pytest.mark.parametrize(
    ("entries", "mttf"),
    [
        (("λ_DD", r"\lambda_DU"), "1/(lambda_DD + lambda_DU)"),
        ((r"\lambda_ac", r"\lambda_a (1 - c)"), "1/lambda_a"),
        (("2.5x10^{-4}", "2.5 x 10^{-4}"), "2000"),
    ],
)
def test_entries_as_they_are_typed(entries, mttf):
    model = symbolic.Model.from_edges([(0, 1, entries[0]), (0, 2, entries[1])], kind="ctmc", up=[0])
    assert str(model.derive().mttf) == mttf


def test_an_arrow_both_ways_is_refused():
    with pytest.raises(symbolic.InputError, match="two edges"):
        symbolic.Model.from_edges("0 <-> 1: c", kind="ctmc")
