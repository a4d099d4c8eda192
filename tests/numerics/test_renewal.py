import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, special, stats

import symbolic
from symbolic import Exponential, Gamma, Mixture, RenewalFunction, Weibull
from symbolic.numerics.collocation import Collocation

AGES = np.array([1e-3, 0.05, 0.4, 1, 2.7, 9, 30])


def gamma_series(shape, x, location=0):
    n = np.arange(1, 2000)[:, None]
    since = np.maximum(x - n * location, 0)
    return special.gammainc(n * shape, since).sum(axis=0), np.where(
        since > 0, stats.gamma.pdf(since, n * shape), 0
    ).sum(axis=0)


@pytest.mark.parametrize(
    ("shape", "location"), [(0.3, 0), (1, 0), (2, 0), (2.5, 0), (7, 0), (40.5, 0), (0.8, 0.31), (3, 0.7)]
)
def test_gamma_lifetimes_agree_with_the_series_of_convolutions(shape, location):
    function, ages = RenewalFunction(Gamma(shape, 1, location=location)), AGES * max(shape / 3, 1)
    count, density = gamma_series(shape, ages, location)
    assert function(ages) == pytest.approx(count, rel=1e-9, abs=1e-14)
    assert function.density(ages) == pytest.approx(density, rel=1e-8, abs=1e-9)
    assert (function.formula is not None) == (shape % 1 == 0 and not location)


@pytest.mark.parametrize("shape", [0.6, 2.5])
def test_weibull_agrees_with_the_power_series_of_smith_and_leadbetter(shape):
    with mpmath.workdps(80):
        k, a = mpmath.mpf(shape), []
        moments = [mpmath.gamma(n * k + 1) / mpmath.factorial(n) for n in range(120)]
        for n in range(1, 120):
            a.append(moments[n] - sum(moments[j] * a[n - j - 1] for j in range(1, n)))
        exact = [
            float(
                sum(
                    (-1) ** n * c * mpmath.mpf(x) ** (k * (n + 1)) / mpmath.gamma(k * (n + 1) + 1)
                    for n, c in enumerate(a)
                )
            )
            for x in AGES[:5]
        ]
    assert RenewalFunction(Weibull(shape, 1000))(1000 * AGES[:5]) == pytest.approx(exact, rel=1e-9)


def test_a_uniform_lifetime_has_its_known_kinks():
    x = np.array([0.5, 1.0, 1.5, 2.0])
    exact = np.exp(x) - 1 - np.maximum(x - 1, 0) * np.exp(x - 1)
    assert RenewalFunction(stats.uniform())(x) == pytest.approx(exact, rel=1e-10)


def test_the_closed_form_for_two_exponentials_solves_the_equation():
    life = Mixture([Exponential(0.5), Exponential(4)], [0.3, 0.7])
    function = RenewalFunction(life)
    assert function.formula.free_symbols == {sp.Symbol("t")}
    assert function(AGES) == pytest.approx(Collocation(life).count(AGES), rel=1e-9)


def test_far_out_it_follows_the_asymptote():
    life = Weibull(3, 1)
    excess = (special.gamma(1 + 2 / 3) / life.mean**2 - 2) / 2
    assert RenewalFunction(life)([50, 1e4]) == pytest.approx(
        np.array([50, 1e4]) / life.mean + excess, rel=1e-9
    )


def test_units_that_never_work_or_never_fail():
    function = RenewalFunction(Mixture(Exponential(1), dead_on_arrival=0.2, never_fails=0.4))
    # Of the units that work, half are the last: M of those is 1 - exp(-x/2).
    assert function([0, 1, np.inf]) == pytest.approx((1 - np.exp(-np.array([0, 1, np.inf]) / 2) + 0.2) / 0.8)


@pytest.mark.parametrize(
    ("shape", "c_f"), [(40.5, 1.1), (40.5, 1.6), (40.5, 1.9), (40.5, 3), (6.5, 2.2), (6.5, 2.6), (1.5, 8)]
)
def test_block_replacement_finds_the_lowest_of_several_minima(shape, c_f):
    best, periods = symbolic.block_replacement(Gamma(shape, 1), 1, c_f), np.linspace(0.01, 8 * shape, 700)
    least = min(((1 + c_f * gamma_series(shape, periods)[0]) / periods).min(), c_f / shape)
    assert best.g == pytest.approx(least, rel=2e-4) and best.g <= least * (1 + 1e-10)
    assert (best.kind == "never") == (least == c_f / shape)


def test_discounted_block_replacement_agrees_with_quadrature():
    best = symbolic.block_replacement(Gamma(2, 1), 1, 10, discount=0.2)

    def total(x):
        failures = integrate.quad(lambda t: np.exp(-0.2 * t) * (1 - np.exp(-2 * t)) / 2, 0, x)[0]
        return (10 * failures + np.exp(-0.2 * x)) / (1 - np.exp(-0.2 * x))

    assert best.total == pytest.approx(total(best.x), rel=1e-10)
    assert total(best.x * 0.999) > best.total < total(best.x * 1.001)
