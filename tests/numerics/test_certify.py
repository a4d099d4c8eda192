"""Certificates for an optimum at an end: proved, or refused."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import ROUNDS, classic, costs

import symbolic
from symbolic import Exponential, Gamma, Gompertz, InputError, LogLogistic, Lognormal, Weibull
from symbolic.numerics.certify import certify

TINY = Fraction(1, 10**30)


@pytest.mark.parametrize(
    ("lifetime", "values"),
    [
        # The optimum lies beyond the largest float.
        (Weibull(1.001, 1), costs(1.2)),
        # The rate levels off just above the value at which a replacement pays.
        (Gamma(2, 1), costs(2 + TINY)),
        (Weibull(1 + TINY, 1), costs(5)),
    ],
)
def test_never_is_refused_where_only_floats_say_so(lifetime, values):
    assert classic().derive().optimize(lifetime, values).kind == "never"
    with pytest.raises(InputError, match="certif"):
        classic().derive().certify(lifetime, values, 10)


@pytest.mark.parametrize(
    ("lifetime", "values", "kind", "g"),
    [
        (Gamma(2, 1), costs(2), "never", -1),
        (Gamma(2, 1), costs(2 - TINY), "never", -1 + TINY / 2),
        (Weibull(0.5, 1), costs(5), "never", Fraction(-5, 2)),
        (Exponential(2), costs(5, 0), "indifferent", Fraction(-5, 2)),
        (Weibull(2, 1), costs(5, 0), "immediately", 0),
        (Weibull(2, 1), costs(5, -1), "immediately", None),
    ],
)
def test_a_true_end_is_certified(lifetime, values, kind, g):
    certificate = classic().derive().certify(lifetime, values, 40)
    assert (certificate.kind, certificate.x) == (kind, None)
    assert certificate.g is None if g is None else certificate.g[0] <= g <= certificate.g[1]


@pytest.mark.parametrize("seed", range(40 * ROUNDS))
def test_only_the_best_end_is_certified(seed):
    """Floats are reliable on these round numbers, so all but their answer and its ties must be refused."""
    rng = random.Random(seed)
    family = rng.choice([Weibull, Gamma, Lognormal, LogLogistic, Gompertz])
    lifetime = family(**{family._shapes[0]: rng.choice([0.5, 1.5, 3])}, scale=rng.choice([0.5, 3]))
    values = {name: rng.choice([0.1, 1, 2]) for name in ("ET_2", "ET_3")}
    values |= {name: rng.choice([0, -1, -5, 1, 3]) for name in ("z_1", "z_2", "z_3", "w_2", "w_3")}
    problem = classic(rng.choice([(), (), [(2, 1)]])).derive()._problem(lifetime, values)
    best = problem.optimize()
    for kind in ("never", "immediately", "indifferent"):
        try:
            ends = certify(problem.found, lifetime, replace(best, kind=kind), 10, 1).g
        except InputError:
            assert kind != best.kind
            continue
        assert kind == best.kind or (kind != "indifferent" and best.signs in ("", "-+"))
        assert np.isinf(best.g) if ends is None else float(ends[0]) == pytest.approx(best.g)


@pytest.mark.parametrize("lifetime", [Gamma(3.37, 0.01), LogLogistic(3.37, 1)], ids=repr)
def test_a_thinned_mean_is_enclosed_or_refused(lifetime):
    edges = [(1, 2), (1, 4), (4, 1), (2, 1), (3, 1)]
    model = symbolic.Model.from_edges(edges, 1, 3, lump=[2, 3], keeps_age=[(4, 1)])
    values = costs(-3, 5) | {"p_1_2": 0.4, "ET_4": 0, "z_4": 0}
    try:
        low, _ = model.derive().certify(lifetime, values, 5).g
    except InputError:
        assert isinstance(lifetime, Gamma)
        return
    assert float(low) == pytest.approx(model.derive().optimize(lifetime, values).g, rel=1e-4)


def test_rounded_coefficients_get_no_certificate():
    ring = symbolic.Model.from_edges([(k, k % 70 + 1) for k in range(1, 71)], 1, 70)
    values = {f"ET_{k}": 1 for k in range(2, 71)}
    with pytest.raises(symbolic.InputError, match="at most 60 states"):
        ring.derive("availability").certify(symbolic.Weibull(3, 1000), values)
