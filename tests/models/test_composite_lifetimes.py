import json

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import symbolic
from symbolic import CompetingRisks, Exponential, Mixture, Normal, PiecewiseRate, Weibull
from symbolic.lifetimes.custom import as_lifetime

FILE = """[model]
kind = "age-replacement"
[examples.a]
lifetime = %s
values = { c_p = 1, c_f = 5 }
"""
WEAR, EARLY = stats.weibull_min(3, scale=10), stats.weibull_min(0.5, scale=2)
WEAR_TEXT, EARLY_TEXT = (
    'family = "weibull", shape = 3, scale = 10',
    'family = "weibull", shape = 0.5, scale = 2',
)


def stepped(t):
    return np.exp(-0.01 * min(t, 20) - 0.2 * max(t - 20, 0))


@pytest.mark.parametrize(
    ("text", "survival"),
    [
        ('{ family = "weibull", beta = 3, "η" = 10, location = 4 }', lambda t: WEAR.sf(t - 4)),
        ('{ family = "weibull", shape = 3, rate = 0.1 }', WEAR.sf),
        ('{ family = "gamma", shape = 3, mean = 8, location = 2 }', stats.gamma(3, 2, 2).sf),
        ('{ family = "normal", mean = 3, sd = 2 }', stats.truncnorm(-1.5, np.inf, 3, 2).sf),
        ('{ family = "normal", location = 3, scale = 2 }', stats.truncnorm(-1.5, np.inf, 3, 2).sf),
        (
            '{ scipy = "logistic", loc = 6, scale = 2 }',
            lambda t: stats.logistic.sf(t, 6, 2) / stats.logistic.sf(-3),
        ),
        ('{ scipy = "beta", a = 2, b = 0.3 }', stats.beta(2, 0.3).sf),
        ('{ scipy = "mielke", k = 4, s = 5 }', stats.mielke(4, 5).sf),
        (
            f"{{ mixture = [{{ weight = 0.1, {EARLY_TEXT} }}, {{ {WEAR_TEXT} }}] }}",
            lambda t: 0.1 * EARLY.sf(t) + 0.9 * WEAR.sf(t),
        ),
        (
            f"{{ competing = [{{ family = 'exponential', rate = 0.02 }}, {{ {WEAR_TEXT} }}] }}",
            lambda t: np.exp(-t / 50) * WEAR.sf(t),
        ),
        (f"{{ {WEAR_TEXT}, dead_on_arrival = 0.05 }}", lambda t: 0.95 * WEAR.sf(t)),
        ("{ rates = [0.01, 0.2], breaks = [20] }", stepped),
        (
            r"{ hazard = '\begin{cases} 0.01 & 0 \le t < 20 \\ a, & \text{otherwise} \end{cases}', a = 0.2 }",
            stepped,
        ),
        (
            r"{ survival = '\begin{cases} e^{-t/100} & t < 20 \\ e^{3.8 - t/5} & t > 20 \end{cases}' }",
            stepped,
        ),
        (
            r"{ survival = '\exp(-(\max(t - 5, 0)/2)^{0.3})' }",
            lambda t: np.exp(-((max(t - 5, 0) / 2) ** 0.3)),
        ),
    ],
)
def test_no_age_beats_the_optimum_of_a_lifetime_from_a_file(write, text, survival):
    model = symbolic.load(write("life.toml", FILE % text))
    best = model.optimize()

    def cost(x):
        return (5 - 4 * survival(x)) / integrate.quad(survival, 0, x, points=[2, 4, 5, 20], limit=200)[0]

    assert best.kind == "interior" and best.g == pytest.approx(cost(best.x), rel=1e-8)
    assert all(cost(best.x * factor) > best.g for factor in (0.3, 0.9, 0.998, 1.002, 1.1, 1.5))
    example = model.examples["a"]
    run = model.derive().simulate(example.lifetime, example.values, 1.1 * best.x, cycles=20_000)
    assert abs(run.value - cost(1.1 * best.x)) < 4 * run.standard_error


@pytest.mark.parametrize(
    "life",
    [Weibull(0.2, 2e5, location=500), stats.lomax(3, loc=500, scale=100), PiecewiseRate([0, 0.1], [500])],
)
def test_an_optimum_at_a_threshold_is_exactly_there(life):
    best = symbolic.age_replacement(life, 1, 1e6)
    assert (best.x, best.g) == (500, pytest.approx(1 / 500, rel=1e-12))


def test_a_share_that_never_fails():
    life = Mixture(Weibull(3, 10), never_fails=0.1)
    assert symbolic.age_replacement(life, 1, 5).kind == "never" and life.mean == np.inf
    d, values = symbolic.Model.policy("age-replacement").derive(), {"c_p": 1, "c_f": 5, "discount": 0.1}
    best = d.optimize(life, values)
    run = d.simulate(life, values, np.inf)
    assert best.kind == "interior" and abs(run.value - best.g_never) < 4 * run.standard_error


def test_claims_are_not_judged_where_units_are_dead_on_arrival():
    model = symbolic.Model.policy("age-replacement")
    model = model.with_example("a", Mixture(Exponential(1), dead_on_arrival=0.1), {"c_p": 1, "c_f": 5})
    assert model.check("F(0) = 0.1", example="a").verdict == "undecided"


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="this SciPy lacks the newer objects")
def test_the_newer_objects_of_scipy():
    pairs = [
        (stats.make_distribution(stats.weibull_min)(c=3) * 10, Weibull(3, 10)),
        (stats.truncate(stats.Normal(mu=3, sigma=2), lb=0), Normal(3, 2)),
        (stats.Normal(mu=3, sigma=2), Normal(3, 2)),
        (
            stats.Mixture([stats.Normal(mu=9, sigma=1), stats.Normal(mu=20, sigma=2)], weights=[0.3, 0.7]),
            Mixture([Normal(9, 1), Normal(20, 2)], [0.3, 0.7]),
        ),
    ]
    for theirs, ours in pairs:
        assert symbolic.age_replacement(theirs, 1, 5).x == pytest.approx(
            symbolic.age_replacement(ours, 1, 5).x, rel=1e-8
        )


@pytest.mark.parametrize(
    ("frozen", "mean"), [(stats.lomax(1.01), 100), (stats.lomax(1), np.inf), (stats.mielke(4, 5), 1)]
)
def test_heavy_tails_have_their_whole_mean(frozen, mean):
    assert as_lifetime(frozen).mean == pytest.approx(mean, rel=1e-9)


def test_the_normal_is_certified_and_noted():
    best = symbolic.age_replacement(Normal(3, 2), 1, 5)
    low, high = (
        symbolic.Model.policy("age-replacement").derive().certify(Normal(3, 2), {"c_p": 1, "c_f": 5}).x
    )
    assert float(low) == float(high) == pytest.approx(best.x, rel=1e-12) and "removes 6.7%" in best.words


def test_the_parameters_of_parts_are_columns_and_have_sensitivities(run, write):
    path = write("life.toml", FILE % f"{{ mixture = [{{ weight = 0.1, {EARLY_TEXT} }}, {{ {WEAR_TEXT} }}] }}")
    table = write("rows.csv", "weight_1,scale_2\n0.1,10.001\n0.1,9.999\n0.2,10\n")
    ages = [float(line.split(",")[3]) for line in run("sweep", path, table)[1].splitlines()[1:]]
    slopes = json.loads(run("optimize", path, "--json", "--sensitivities")[1])["results"][0]["sensitivities"]
    assert slopes["scale_2"]["x"] == pytest.approx((ages[0] - ages[1]) / 0.002, rel=1e-5)
    assert ages[2] == pytest.approx(symbolic.age_replacement(Mixture([EARLY, WEAR], [0.2, 0.8]), 1, 5).x)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Weibull(2, 1, location=-1), "no unit fails before age 0"),
        (lambda: Weibull(2, 1, eta=3), "scale is given twice"),
        (lambda: Weibull(2, mean=1, location=2), "includes the location"),
        (lambda: Mixture([WEAR, EARLY], [0.5, 0.4]), "the weights sum to 0.9"),
        (lambda: Mixture(WEAR, dead_on_arrival=0.5, never_fails=0.5), "leaves no other unit"),
        (lambda: PiecewiseRate([1, 2], [0, 5]), "one rate more"),
        (lambda: PiecewiseRate([1, 2, 3], [5, 4]), "must rise"),
        (lambda: CompetingRisks([]), "at least one"),
    ],
)
def test_bad_lifetimes_are_refused(build, message):
    with pytest.raises(symbolic.InputError, match=message):
        build()


def test_a_share_is_a_column_for_any_lifetime(run, write):
    out = run(
        "sweep",
        write("life.toml", FILE % f"{{ {WEAR_TEXT} }}"),
        write("rows.csv", "dead_on_arrival,shape\n0,\n0.1,3\n"),
    )[1]
    exact = [symbolic.age_replacement(Mixture(WEAR, dead_on_arrival=share), 1, 5).x for share in (0, 0.1)]
    assert [float(line.split(",")[3]) for line in out.splitlines()[1:]] == pytest.approx(exact)


def test_seasonal_rates_under_minimal_repair():
    t = sp.Symbol("t")
    level = symbolic.periodic_replacement(
        symbolic.FormulaLifetime(hazard=(2 + sp.sin(2 * sp.pi * t)) / 20), 10, 2
    )
    assert (level.kind, level.g) == ("never", pytest.approx(0.2))
    rising = symbolic.periodic_replacement(
        symbolic.FormulaLifetime(hazard=t / 50 * (1 + 0.8 * sp.sin(3 * t))), 10, 2
    )
    ages = np.linspace(1e-4, 60, 600_000)
    costs = (
        10 + 2 * integrate.cumulative_trapezoid(ages / 50 * (1 + 0.8 * np.sin(3 * ages)), ages, initial=0)
    ) / ages
    assert (rising.x, rising.g, rising.g_never) == pytest.approx(
        (ages[costs.argmin()], costs.min(), np.inf), rel=1e-5
    )


def test_a_survival_function_that_jumps_is_refused(write):
    with pytest.raises(symbolic.InputError, match="jumps at age 5"):
        symbolic.load(
            write(
                "life.toml",
                FILE % r"{ survival = '\begin{cases} e^{-t} & t < 5 \\ e^{-t}/2 & t > 5 \end{cases}' }",
            )
        )
