import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import optimize

import symbolic

t = sp.Symbol("t")
D = symbolic.Model.minor_failures().derive()
LINEAR = symbolic.FormulaLifetime(hazard=0.005 * t)
MISSION = {"t_m": 10, "lambda_0": 0.0018 * t}


def test_table_1_and_the_least_n():
    table = [0.8437, 0.8665, 0.8781, 0.8851, 0.8899, 0.8933, 0.8958, 0.8978, 0.8994, 0.9007]
    assert [round(D.schedule(LINEAR, MISSION, n).probability, 4) for n in range(1, 11)] == table
    plan = D.plan(LINEAR, MISSION | {"P_r": 0.9})
    assert (plan.schedule.n, round(plan.unmaintained, 4)) == (10, 0.7788)


@pytest.mark.parametrize(
    ("lifetime", "values", "best"),
    [
        (LINEAR, MISSION, np.exp(-0.0018 * 10**2 / 2)),
        (symbolic.FormulaLifetime(hazard=0.01 + t), {"t_m": 10}, np.exp(-0.1)),
        (symbolic.Weibull(0.5, 100), {"t_m": 10}, np.exp(-(0.1**0.5))),
    ],
)
def test_a_requirement_out_of_reach_gives_the_best_reachable(lifetime, values, best):
    plan = D.plan(lifetime, values | {"P_r": 0.95})
    assert plan.schedule is None
    assert plan.best_reachable == pytest.approx(best, rel=1e-9)


def test_unequal_intervals_where_the_rates_call_for_them():
    values = {"t_m": 10, "lambda_0": 0.0018 * t**2}
    schedule = D.schedule(symbolic.Weibull(3, 10), values, 3)

    def hazard(times):
        starts = np.r_[0, np.sort(times)]
        lengths = np.diff(np.r_[starts, 10])
        return np.sum((lengths / 10) ** 3 + 0.0018 * starts**2 * lengths)

    search = optimize.differential_evolution(hazard, [(0, 10)] * 3, seed=1, tol=1e-12)
    assert schedule.times == pytest.approx(np.sort(search.x), abs=1e-4)
    assert np.ptp(np.diff(schedule.times)) > 1
    at = {sp.Symbol(f"a_{i}"): time for i, time in enumerate(schedule.times, 1)} | {sp.Symbol("t_m"): 10}
    rates = {
        "lamda_p": lambda u: 0.003 * u**2,
        "lamda_0": lambda u: 0.0018 * u**2,
        "dlamda_0": lambda u: 0.0036 * u,
    }
    for equation in D.stationarity(3):
        numbers = equation.xreplace({f: rates[f.name](f.args[0]) for f in equation.atoms(sp.Function)})
        assert abs(numbers.xreplace(at)) < 1e-12
    estimate = D.simulate_mission(symbolic.Weibull(3, 10), values, schedule.times)
    assert abs(estimate.value - schedule.probability) < 4 * estimate.standard_error


def test_the_approximate_period_has_its_closed_form():
    best = D.optimize_approximate(LINEAR, {"p": 0.005, "C_m": 10, "C_pm": 100})
    assert (best.x, best.g) == pytest.approx(((20 / 0.005 / 0.995) ** 0.5, 3.154362059), rel=1e-9)


def test_age_dependent_p_and_cost_against_quadrature_and_simulation():
    values = {"p": 0.01 + 0.2 * t / (t + 300), "C_m": 10 + sp.sqrt(t), "C_pm": 100}
    best = D.optimize(LINEAR, values)

    def survival(u):
        return mp.exp(-0.005 * (0.21 * u**2 / 2 - 60 * u + 18000 * mp.log(1 + u / 300)))

    def rate(a):
        repairs = mp.quad(
            lambda u: survival(u) * (10 + mp.sqrt(u)) * (0.99 - 0.2 * u / (u + 300)) * 0.005 * u, [0, a]
        )
        return (100 * survival(a) + repairs) / mp.quad(survival, [0, a])

    with mp.workdps(25):
        assert best.g == pytest.approx(float(rate(mp.mpf(best.x))), rel=1e-11)
        assert abs(mp.diff(rate, mp.mpf(best.x), h=mp.mpf("1e-8"))) < 1e-11
    estimate = D.simulate(LINEAR, values, best.x, 50_000)
    assert abs(estimate.value - best.g) < 4 * estimate.standard_error
