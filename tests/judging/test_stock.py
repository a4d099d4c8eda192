"""A counterexample is only as good as its lifetime, so each is checked against plain quadrature."""

import numpy as np
import pytest
from flint import arb, ctx
from scipy.integrate import quad

from symbolic.judging.crosscheck.lifetimes import STOCK
from symbolic.judging.crosscheck.numbers import is_infinite

each_life = pytest.mark.parametrize("life", STOCK, ids=lambda life: life.description)


def at(function, age):
    with ctx.workprec(400):
        return float(arb(function(arb(age))))


def up_to(function, age):
    return quad(lambda s: np.exp(s) * function(np.exp(s)), -150, np.log(age), points=[-20, -5], limit=200)[0]


@each_life
def test_its_functions_are_one_lifetime_of_mean_one(life):
    for age in (0.3, 1.1):
        assert at(life.cumulative, age) == pytest.approx(up_to(lambda t: at(life.rate, t), age), rel=1e-7)
        uptime = up_to(lambda t: np.exp(-at(life.cumulative, t)), age)
        assert at(life.uptime, age) == pytest.approx(uptime, rel=1e-7)
    assert at(life.uptime, 1e100) == pytest.approx(1, abs=1e-8)


@each_life
def test_its_classes_and_ends_are_as_stated(life):
    ages = np.geomspace(1e-3, 12, 600)
    rate, cumulative, uptime = (
        np.array([at(function, age) for age in ages])
        for function in (life.rate, life.cumulative, life.uptime)
    )
    steps = np.sign(np.diff(rate))[np.abs(np.diff(rate)) > 1e-13 * rate[1:]]
    turns = tuple(steps[np.flatnonzero(np.diff(steps, prepend=0))])
    found = {"IFR": turns == (1,), "DFR": turns == (-1,), "unimodal": turns == (1, -1)}
    found["MTFR"] = bool(np.all(rate * uptime + np.expm1(-cumulative) > -1e-12))
    assert all(member in (None, found[name]) for name, member in life.classes.items())
    assert is_infinite(life.peak) or rate.max() <= float(life.peak) + 1e-12
    for end, age in zip(life.ends, (1e-40, 1e40), strict=True):
        near = at(life.rate, age)
        assert near > 1e6 if is_infinite(end) else near == pytest.approx(float(end), abs=1e-6)
