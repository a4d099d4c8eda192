import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

import symbolic
from symbolic import Gamma, Gompertz, LogLogistic, Lognormal, Model, Normal, Weibull
from symbolic.lifetimes.from_scipy import ScipyLifetime

EDGES = "1 -> 2, 3, 4; 2 -> 1, 3; 3 -> 1, 2; 4 -> 1, 3"
VALUES = {
    "p_1_2": 0.5,
    "p_1_3": 0.4,
    "p_2_1": 0.7,
    "p_3_1": 0.8,
    "p_4_1": 0.9,
    "ET_2": 0.4,
    "ET_3": 1.5,
    "ET_4": 0.1,
    "z_1": 5,
    "z_2": -1,
    "z_3": -2,
    "z_4": -0.5,
    "w_3": -3,
    "w_4": -0.4,
    "discount": 0.15,
}
LIFE = Weibull(3, 4)


def model(keeps=()):
    return Model.from_edges(EDGES, 1, 4, lump=[3, 4], keeps_age=keeps)


def by_first_steps(x, sojourns):
    """δ V_1 from the linear equations for the discounted total V of each state."""
    v, rate = VALUES, VALUES["discount"]
    uptime, failing = (
        integrate.quad(lambda t, f=f: np.exp(-rate * t) * LIFE.survival(t) * f(t), 0, x, epsabs=1e-13)[0]
        for f in (np.ones_like, LIFE.hazard)
    )
    times = np.array([v["ET_2"], v["ET_3"], v["ET_4"]])
    phi = np.exp(-rate * times) if sojourns == "fixed" else 1 / (1 + rate * times)
    first = failing * np.array([0, 0.5, 0.4, 0.1]) + [0, 0, 0, np.exp(-rate * x) * LIFE.survival(x)]
    moves = np.vstack([first, phi[:, None] * [[0.7, 0, 0.3, 0], [0.8, 0.2, 0, 0], [0.9, 0, 0.1, 0]]])
    rewards = np.r_[5 * uptime, [-1, -2, -0.5] * (1 - phi) / rate + [0, -3, -0.4]]
    return rate * np.linalg.solve(np.eye(4) - moves, rewards)[0]


@pytest.mark.parametrize("sojourns", ["exponential", "fixed"])
def test_a_graph_agrees_with_its_first_step_equations(sojourns):
    d = model().derive(sojourns=sojourns)
    best = d.optimize(LIFE, VALUES)
    found = optimize.minimize_scalar(
        lambda x: -by_first_steps(x, sojourns), bounds=(0.1, 9), options={"xatol": 1e-9}
    )
    assert (best.x, best.g) == (pytest.approx(found.x, rel=1e-5), pytest.approx(-found.fun, rel=1e-11))
    assert best.g_never == pytest.approx(by_first_steps(40, sojourns), rel=1e-11)
    in_floats = d.optimize(LIFE, VALUES | {"z_1": [5.0, 6.0]})
    assert in_floats.x[0] == pytest.approx(best.x, rel=1e-10)


@pytest.mark.parametrize("keeps", [(), ("2 -> 1",), ("2 -> 1", "3 -> 1")])
@pytest.mark.parametrize("sojourns", ["exponential", "fixed"])
def test_simulation_agrees_and_a_vanishing_discount_changes_nothing(keeps, sojourns):
    d = model(keeps).derive("cost", sojourns=sojourns)
    best = d.optimize(LIFE, VALUES)
    run = d.simulate(LIFE, VALUES, best.x, cycles=100_000)
    assert abs(run.value - best.g) < 4 * run.standard_error < 0.02 * abs(best.g)
    nearly, plain = (d.optimize(LIFE, VALUES | {"discount": rate}) for rate in (1e-9, 0))
    assert (nearly.x, nearly.g) == pytest.approx((plain.x, plain.g), rel=1e-7)


@pytest.mark.parametrize("keeps", [(), ("2 -> 1",), ("2 -> 1", "3 -> 1")])
def test_the_formulas_agree_with_the_numbers(keeps):
    d = model(keeps).derive(discounted=True)
    given = {sp.Symbol(name): value for name, value in VALUES.items()} | {sp.Symbol("delta"): 0.15}
    given |= {sp.Symbol(f"phi_{k}"): 1 / (1 + 0.15 * VALUES[f"ET_{k}"]) for k in (2, 3, 4)}
    given |= {
        sp.Symbol(name): p for name, p in {"p_1_4": 0.1, "p_2_3": 0.3, "p_3_2": 0.2, "p_4_3": 0.1}.items()
    }
    p = float(sp.S(d.p).xreplace(given))

    def value(formula):
        concrete = formula.replace(
            lambda one: isinstance(one, sp.core.function.AppliedUndef),
            lambda one: (
                sp.exp(-p * (one.args[0] / 4) ** 3) if one.name[0] == "R" else 3 * p * one.args[0] ** 2 / 64
            ),
        )
        return float(concrete.xreplace(given).subs(d.x, 2.5).evalf())

    curves = d.lambdify(LIFE, VALUES)
    slope = (curves.g(2.5 + 1e-5) - curves.g(2.5 - 1e-5)) / 2e-5
    assert (value(d.g), value(d.dg), curves.dg(2.5)) == pytest.approx((curves.g(2.5), slope, slope), rel=1e-7)


def test_separate_lifetimes_under_a_discount():
    d, lives = model().derive(), {2: LIFE, 3: Gamma(4, 1), 4: Weibull(2, 6)}
    best = d.optimize(lives, VALUES)
    run = d.simulate(lives, VALUES, best.x, cycles=100_000)
    assert abs(run.value - best.g) < 4 * run.standard_error
    same = d.optimize(dict.fromkeys(lives, LIFE), VALUES)
    assert (same.x, same.g_never) == pytest.approx(
        (d.optimize(LIFE, VALUES).x, by_first_steps(40, "exponential"))
    )


@pytest.mark.parametrize("call", [symbolic.age_replacement, symbolic.periodic_replacement])
@pytest.mark.parametrize(
    ("family", "shapes"),
    [
        (Weibull, (0.7, 12)),
        (Gamma, (0.5, 30)),
        (LogLogistic, (0.8, 9)),
        (Gompertz, (1e-4, 2)),
        (Normal, (0.5, 20)),
        (Lognormal, (0.1, 1.5)),
    ],
)
def test_fleets_agree_with_single_units(call, family, shapes):
    rng = np.random.default_rng(3)
    shape, rate, cost = (np.exp(rng.uniform(*np.log(ends), 6)) for ends in (shapes, (1e-5, 3), (1.5, 300)))
    rate[2] = 0

    def life(k):
        return Lognormal(shape=k, scale=1) if family is Lognormal else family(k, 1)

    fleet = call(life(shape), 1, cost, discount=rate)
    singles = [call(life(k), 1, c, discount=d) for k, c, d in zip(shape, cost, rate, strict=True)]
    for name in ("x", "g", "g_never"):
        assert getattr(fleet, name) == pytest.approx([getattr(one, name) for one in singles], rel=1e-8)
    many = call(life(shape[0]), 1, np.r_[cost[0], np.full(3000, 5)], discount=rate[0])
    assert (many.x[0], many.g[0]) == pytest.approx((singles[0].x, singles[0].g), rel=1e-9)


@pytest.mark.parametrize("discount", [0, 0.3])
@pytest.mark.parametrize("shape", [0.6, 1, 2.5])
def test_a_location_by_brackets_agrees_with_a_scan(shape, discount):
    frozen = stats.weibull_min(shape, loc=1.2, scale=3)
    for change in ({}, {"z_4": 9}, {"z_4": 5, "w_4": 0}, {"w_4": -30}, {"z_4": 5.5, "w_4": 0, "z_3": 9}):
        values = VALUES | {"discount": discount} | change
        ours, scanned = (
            model().derive().optimize(life, values) for life in (frozen, ScipyLifetime(frozen, "", {}))
        )
        assert (ours.kind, ours.x, ours.g) == (
            scanned.kind,
            pytest.approx(scanned.x),
            pytest.approx(scanned.g),
        )


def test_sensitivities_under_a_discount():
    d = model().derive()
    slopes = d.sensitivities(LIFE, VALUES)
    for name in ("discount", "ET_3", "w_4"):
        up, down = (d.optimize(LIFE, VALUES | {name: VALUES[name] + step}) for step in (1e-6, -1e-6))
        assert (slopes[name].x, slopes[name].g) == pytest.approx(
            ((up.x - down.x) / 2e-6, (up.g - down.g) / 2e-6), rel=1e-5
        )


def test_claims_under_a_discount():
    three = Model.from_edges("1 -> 2; 2 -> 1; 3 -> 1", 1, 3)
    claims = {
        r"\beta = (1 - \phi_3)(z_1 - z_3)/\delta": "proved",
        r"\beta = \frac{ET_3 (z_1 - z_3)}{1 + \delta ET_3}": "proved",
        r"\delta C = 1 - e^{-\delta ET_3}": "proved",
        r"\beta = ET_3 (z_1 - z_3)": "refuted",
    }
    assert {text: three.check(text, discount=True).verdict for text in claims} == claims
    with_data = model().with_example("a", LIFE, VALUES)
    true = by_first_steps(2, "exponential")
    assert [with_data.check(f"g(2) = {one:.5f}", example="a").verdict for one in (true, true + 0.001)] == [
        "agrees",
        "refuted",
    ]


def test_repairs_that_take_time_and_never_renew():
    graph = Model.from_edges("1 -> 2; 2 -> 1; 3 -> 1", 1, 3, keeps_age=["2 -> 1"])
    d, values = graph.derive(), {"ET_2": 0.5, "ET_3": 1, "z_1": 5, "z_2": -4, "z_3": -1, "discount": 0.1}
    best = d.optimize(LIFE, values)
    for age, value in ((best.x, best.g), (np.inf, best.g_never)):
        run = d.simulate(LIFE, values, age, cycles=4000)
        assert abs(run.value - value) < 4 * run.standard_error
