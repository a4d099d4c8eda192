"""Chains against exact linear algebra, mpmath, simulation and Storm."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy as sp
from helpers import ROUNDS
from random_chains import RandomChain

import symbolic
from symbolic import InputError, Model

KINDS = ("ctmc", "dtmc", "semi-markov")
SEEDS = range(12 * ROUNDS)


def flat(result):
    return [result[key] for key in sorted(result)] if isinstance(result, dict) else [result]


def close(found, expected, digits=11):
    return flat(found) == pytest.approx([float(one) for one in flat(expected)], rel=10**-digits, abs=0)


@pytest.mark.parametrize("kind", KINDS)
def test_formulas_agree_with_exact_linear_algebra(kind):
    for seed in SEEDS:
        chain = RandomChain(seed, kind)
        for derived in (chain.model(numeric).derive() for numeric in (False, True)):
            for name, expected in chain.measures().items():
                assert list(map(chain.at, flat(getattr(derived, name)))) == flat(expected), (seed, name)
            chances, times = chain.until([1])
            assert list(map(chain.at, flat(derived.hitting_probability([1])))) == flat(chances)
            assert list(map(chain.at, flat(derived.hitting_time(1)))) == flat(times)


@pytest.mark.parametrize("kind", KINDS)
def test_numbers_keep_their_relative_accuracy_on_stiff_chains(kind):
    for seed in SEEDS:
        chain = RandomChain(seed, kind, spread=12)
        found = chain.model().evaluate(values=chain.values | chain.rewards)
        for name, expected in chain.measures().items():
            assert close(getattr(found, name), expected, 7 if name == "reward_rate" else 11), (seed, name)
        chances, times = chain.until([1])
        assert close(found.hitting_probability(1), chances) and close(found.hitting_time([1]), times)


def course(chain, time, until_failure):
    """By mpmath, at 80 digits."""
    Q = sp.diag(*(int(i in chain.up or not until_failure) for i in chain.states)) * chain.Q
    with mpmath.workdps(80):
        matrix = mpmath.matrix([[mpmath.mpf(one.p) / one.q for one in row] for row in Q.tolist()])
        P = mpmath.expm(matrix * time) if chain.kind == "ctmc" else (matrix + mpmath.eye(chain.n)) ** time
        return {j: P[chain.start, j] for j in chain.states}


@pytest.mark.parametrize("kind", KINDS[:2])
def test_transients_agree_with_the_matrix_exponential(kind):
    for seed in SEEDS:
        chain = RandomChain(seed, kind, spread=9)
        for entry in chain.model().evaluate(values=chain.values, at=[0, 3, 10**7]).transient:
            free, stopped = (course(chain, int(entry["t"]), flag) for flag in (False, True))
            expected = {
                "availability": sum(free[j] for j in chain.up),
                "unreliability": sum(stopped[j] for j in chain.states if j not in chain.up),
            } | free
            for name, value in expected.items():
                found = (entry | entry["probabilities"])[name]
                assert found == pytest.approx(float(value), rel=1e-9, abs=1e-60), (seed, entry["t"], name)


@pytest.mark.parametrize("kind", KINDS[:2])
def test_closed_forms_and_transforms_agree_with_the_matrix(kind):
    closed = 0
    for seed in SEEDS:
        chain = RandomChain(seed, kind, n=2 + seed % 3)
        derived = chain.model(numeric=seed % 2 or chain.n > 3).derive()
        up = sp.Matrix([int(i in chain.up) for i in chain.states])
        for name, Q in (("availability", chain.Q), ("reliability", sp.diag(*up) * chain.Q)):
            s, one = sp.Rational(2, 7), sp.eye(chain.n)
            resolvent = (s * one - Q if kind == "ctmc" else one - s * (one + Q)).inv()
            assert (
                chain.at(getattr(derived, f"{name}_transform")).subs(derived.s, s)
                == (resolvent * up)[chain.start]
            )
            try:
                formula = chain.at(getattr(derived, f"{name}_t"))
            except InputError as error:
                assert "roots" in str(error)
                continue
            # Where two poles meet by chance, the general formula has no value.
            for time in () if formula.has(sp.nan, sp.zoo) else (0, 1, 4):
                expected = sum(course(chain, time, name == "reliability")[j] for j in chain.up)
                assert complex(formula.subs(derived.t, time).n(30)) == pytest.approx(
                    float(expected), abs=1e-12
                )
                closed += 1
    assert closed > 3 * len(SEEDS)


def test_repeated_and_complex_poles():
    standby = Model.from_edges("3 -> 2: a; 2 -> 1: a; 1 -> 0: a", kind="ctmc", up=[3, 2, 1]).derive()
    a, t = sp.symbols("a t")
    assert sp.expand(standby.reliability_t * sp.exp(a * t)) == 1 + a * t + (a * t) ** 2 / 2
    ring = Model.from_edges("1 -> 2: 2; 2 -> 3: 2; 3 -> 1: 2", kind="ctmc", up=[1]).derive()
    assert sp.simplify(ring.availability_t - (1 + 2 * sp.exp(-3 * t) * sp.cos(sp.sqrt(3) * t)) / 3) == 0


@pytest.mark.parametrize("kind", KINDS)
def test_simulation_agrees(kind):
    gaps = []
    for seed in (1, 2, 5, 7):
        chain = RandomChain(seed, kind)
        found, expected = chain.model().evaluate(values=chain.values | chain.rewards), chain.measures()
        for name in ("availability", "reward_rate", "mttf"):
            estimate = found.simulate(name, 20_000, seed)
            gaps.append((estimate.value - float(expected[name])) / (estimate.standard_error + 1e-12))
    assert max(map(abs, gaps)) < 4 and np.std(gaps) > 0.3


@pytest.mark.parametrize("kind", KINDS)
def test_sensitivities_are_the_derivatives_of_the_formulas(kind):
    chain = RandomChain(1, kind, n=4, spread=4)
    model = chain.model()
    for name, slopes in model.evaluate(values=chain.values | chain.rewards).sensitivities().items():
        step, row = sp.Symbol("step"), [key for key in chain.values if key[:4] == name[:4] and key[0] == "p"]
        moved = {sp.Symbol(key): chain.values[key] * (1 - step / (1 - chain.values[name])) for key in row}
        moved[sp.Symbol(name)] = sp.Symbol(name) + step
        for measure, slope in slopes.items():
            exact = chain.at(getattr(model.derive(), measure).xreplace(moved)).diff(step).subs(step, 0)
            assert slope == pytest.approx(float(exact), rel=1e-7, abs=1e-12), (name, measure)


def test_storm_agrees(write):
    stormpy = pytest.importorskip("stormpy")
    for seed in SEEDS:
        chain = RandomChain(seed, "ctmc")
        commands = (f"[] s={i} -> {float(rate)} : (s'={j});" for (i, j), rate in chain.entries.items())
        up = " | ".join(f"s={i}" for i in chain.up)
        text = f"ctmc module m s : [0..{chain.n}] init {chain.start}; {' '.join(commands)} endmodule"
        program = stormpy.parse_prism_program(str(write("m.sm", text)), prism_compatibility=True)
        asked = f"LRA=? [{up}]; T=? [F !({up})]; P=? [F[2,2] {up}]; P=? [F<=2 !({up})]"
        properties = stormpy.parse_properties(asked, program)
        built = stormpy.build_model(program, properties)
        theirs = [stormpy.model_checking(built, one)[built.initial_states[0]] for one in properties]
        ours = chain.model(numeric=True).evaluate(at=2)
        late = ours.transient[0]
        assert theirs == pytest.approx(
            [ours.availability, ours.mttf, late["availability"], late["unreliability"]], rel=1e-4, abs=1e-6
        )


def repairmen(n, failure, repair):
    """n units that are each repaired on their own, so the number down is binomial."""
    down = np.arange(n + 1.0)
    rates = scipy.sparse.diags([failure * (n - down[:-1]), repair * down[1:]], [1, -1])
    return Model.from_matrix(rates, kind="ctmc", states=range(n + 1), up=range(n // 3))


def binomial(n, k, chance):
    return float(mpmath.binomial(n, k) * mpmath.mpf(chance) ** k * (1 - mpmath.mpf(chance)) ** (n - k))


def test_a_long_chain_whose_probabilities_leave_the_range_of_floats():
    found = repairmen(9000, 0.5, 1.0).evaluate(at=0.1)
    early = (1 - math.exp(-0.15)) / 3
    with mpmath.workdps(40):
        for k in (1700, 3000, 4400):
            assert found.stationary[k] == pytest.approx(
                binomial(9000, k, mpmath.mpf(1) / 3), rel=1e-10, abs=0
            )
        for k in (300, 420, 600):
            assert found.transient[0]["probabilities"][k] == pytest.approx(
                binomial(9000, k, early), rel=1e-9, abs=0
            )


def test_a_tightly_knit_chain_of_independent_units():
    rates = [10.0**-k for k in range(1, 9)]
    edges = [(s, s ^ 1 << k, 1 if s >> k & 1 else rate) for s in range(256) for k, rate in enumerate(rates)]
    found = Model.from_edges(edges, kind="ctmc", up=range(255)).evaluate()
    down = math.prod(rate / (1 + rate) for rate in rates)
    assert close(found.unavailability, down) and close(found.mean_down_time, 1 / 8)
    assert close(found.mean_up_time, 1 / (8 * down))


def test_an_unavailability_of_1e_15_has_nine_digits():
    model = Model.from_edges("2 -> 1: 2a; 1 -> 0: a; 1 -> 2: b; 0 -> 1: b", kind="ctmc", up=[2, 1])
    a = Fraction(22, 10**9)
    found = model.evaluate(values={"a": a, "b": 1}, at=1e9)
    for value in (found.unavailability, found.transient[0]["unavailability"]):
        assert close(value, 2 * a**2 / (1 + 2 * a + 2 * a**2))
    assert close(found.mttf, (3 * a + 1) / (2 * a**2))
    assert close(model.evaluate(values={"a": [a, 1], "b": 1}).mttf[1], 2)


def test_formulas_are_factored_and_equal_what_sympy_would_build():
    a, b, c = sp.symbols("a b c")
    model = Model.from_edges(
        "2 -> 1: 2c a; 2 -> 0: 2(1 - c)a; 1 -> 0: a; 1 -> 2: b; 0 -> 1: b", kind="ctmc", up=[2, 1]
    )
    assert model.derive().mttf == (a + b + 2 * a * c) / (2 * a * (a + b - b * c))
    for formula in RandomChain(4, "ctmc", n=5).model().derive().stationary.values():
        assert formula == formula.xreplace({a: a}).doit() == sp.sympify(str(formula))


def test_a_reducible_chain_gives_what_exists_and_says_why_not_the_rest():
    model = Model.from_edges("ok -> safe: a; ok -> unsafe: b", kind="ctmc", up=["ok", "safe"])
    derived, found, (a, b) = model.derive(), model.evaluate(values={"a": 3, "b": 1}), sp.symbols("a b")
    assert derived.absorption == {"safe": a / (a + b), "unsafe": b / (a + b)}
    assert (derived.absorption_time, derived.mttf) == (1 / (a + b), sp.oo)
    assert (found.absorption["safe"], found.availability, found.mttf) == (0.75, 0.75, math.inf)
    for result in (derived, found):
        with pytest.raises(InputError, match=r"2 closed classes, {safe} and {unsafe}"):
            _ = result.stationary
        with pytest.raises(InputError, match="several closed classes"):
            _ = result.mean_up_time


@pytest.mark.parametrize(("states", "onward"), [(62, "0.9"), (80, "0.6"), (20, "0.9")])
def test_an_age_model_on_a_stiff_ladder(states, onward):
    edges = [
        (1, 2),
        (states, 1),
        *((k, k - 1) for k in range(2, states)),
        *((k, k + 1) for k in range(2, states - 1)),
    ]
    values = {f"ET_{k}": 1 for k in range(2, states + 1)} | {
        f"p_{k}_{k + 1}": onward for k in range(2, states - 1)
    }
    p, repair = Fraction(onward), Fraction(1)
    for _ in range(states - 3):
        repair = (1 + p * repair) / (1 - p)
    # So early an optimum has 1.5 (x / 1000)^2.5 (repair - 1) = 1.
    expected = 1000 * (1.5 * float(repair - 1)) ** -0.4
    derived = Model.from_edges(edges, 1, states).derive("availability")
    for given in (values, values | {"p_2_3": [float(onward)] * 2}):
        assert derived.optimize(symbolic.Weibull(2.5, 1000), given).x == pytest.approx(
            expected, rel=1e-9, abs=0
        )
