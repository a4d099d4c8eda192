import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symbolic

t = sp.Symbol("t")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (symbolic.Weibull(0.4, 3), stats.weibull_min(0.4, scale=3)),
        (symbolic.Exponential(rate=4), stats.expon(scale=0.25)),
        (symbolic.Gamma(7.5, 2), stats.gamma(7.5, scale=2)),
        (symbolic.Lognormal(mu=1, sigma=0.7), stats.lognorm(0.7, scale=np.e)),
        (symbolic.LogLogistic(3, 2), stats.fisk(3, scale=2)),
        (symbolic.LogLogistic(0.8, 2), stats.fisk(0.8, scale=2)),
        (symbolic.Gompertz(0.02, 5), stats.gompertz(0.02, scale=5)),
        (symbolic.FormulaLifetime(hazard=1 / (1 + t) * 3), stats.lomax(3)),
        (
            symbolic.FormulaLifetime(survival=sp.exp(-((t / 12) ** 2.345678))),
            stats.weibull_min(2.345678, scale=12),
        ),
    ],
)
def test_each_lifetime_agrees_with_scipy(ours, theirs):
    ages = theirs.ppf([1e-6, 0.1, 0.5, 0.99])
    assert ours.survival(ages) == pytest.approx(theirs.sf(ages), rel=1e-11)
    assert ours.hazard(ages) == pytest.approx(theirs.pdf(ages) / theirs.sf(ages), rel=1e-11)
    uptime = [float(mp.quad(lambda u: theirs.sf(float(u)), [0, age / 100, age / 10, age])) for age in ages]
    assert ours.truncated_mean(ages) == pytest.approx(uptime, rel=1e-9)
    assert ours.mean == pytest.approx(np.nan_to_num(theirs.mean(), nan=np.inf, posinf=np.inf), rel=1e-8)


@pytest.mark.parametrize(
    "family", [symbolic.Weibull, symbolic.Gamma, symbolic.LogLogistic, symbolic.Gompertz]
)
def test_a_family_can_be_given_by_its_mean(family):
    assert family(2.5, mean=8.852).truncated_mean(1e9) == pytest.approx(8.852, rel=1e-9)


def test_a_distribution_with_negative_ages_is_refused(four):
    with pytest.raises(symbolic.InputError, match="negative ages"):
        four.derive().optimize(stats.uniform(-1, 3), four.examples["base"].values)
