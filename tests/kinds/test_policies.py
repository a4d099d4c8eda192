import json

import numpy as np
import pytest
import sympy as sp
from helpers import ROOT

import symbolic
from symbolic import Gamma, Gompertz, Model, Weibull

PUMP = Weibull(2.5, 1000)
NAMES = ["age-replacement", "block-replacement", "periodic-replacement"]


@pytest.mark.parametrize(
    ("name", "life", "values", "x", "g"),
    [
        ("age", PUMP, {"c_p": 100, "c_f": 1000}, 354.57440963, 0.475054679898),
        ("age", PUMP, {"c_p": 100, "c_f": 1000, "T_p": 4, "T_f": 24}, 353.367090512, 0.467718023474),
        ("age", PUMP, {"c_p": 100, "c_f": 1000, "discount": 0.001}, 373.440946965, 0.413470410252),
        ("block", PUMP, {"c_p": 100, "c_f": 1000}, 349.278222315, 0.486804036024),
        ("block", Gamma(2, 1), {"c_p": 1, "c_f": 10}, 0.688210671031, 3.73759760237),
        ("periodic", PUMP, {"c_p": 1000, "c_m": 100}, 2135.81433169, 0.780342486674),
        (
            "age",
            Gompertz(0.003907810339, 13.193401541),
            {"c_p": 10, "c_f": 900, "discount": 0.04},
            20.91858994,
            None,
        ),
    ],
)
def test_known_optima_and_their_simulation(name, life, values, x, g):
    best = getattr(symbolic, f"{name}_replacement")(life, **values)
    assert (best.x, best.g) == pytest.approx((x, g or best.g), rel=1e-9)
    run = Model.policy(f"{name}-replacement").derive().simulate(life, values, best.x)
    assert abs(run.value - best.g) < 4 * run.standard_error < 0.05 * best.g


def test_a_discounted_graph_of_a_paper():
    example = (paper := symbolic.load("knopik-migawa-2019")).examples["profit-shape-5"]
    best = paper.derive().optimize(example.lifetime, {**example.values, "discount": 0.05})
    assert (best.x, best.g, best.total) == pytest.approx(
        (3.58096892848, 5.80409253857, 116.0818507714), rel=1e-10
    )


@pytest.mark.parametrize("name", NAMES)
def test_each_starter_serves_every_command(run, tmp_path, write, name):
    path = tmp_path / "unit.toml"
    assert run("new", path, "--kind", name)[0] == 0
    path.write_text(path.read_text().replace("# discount", "[examples.later]\nlike = 'base'\ndiscount"))
    plain, later = json.loads(run("optimize", path, "--json", "--sensitivities")[1])["results"]
    assert later["total"] == pytest.approx(later["g"] / 1e-4) and later["x"] > plain["x"]
    assert plain["sensitivities"]["c_p"]["g"] > 0 and "discount" in later["sensitivities"]
    table = write("fleet.csv", "discount,eta\n0,500\n0.0001,500\n")
    rows = [line.split(",") for line in run("sweep", path, table)[1].splitlines()[1:]]
    assert [float(row[3]) for row in rows] == pytest.approx([plain["x"], later["x"]])
    assert all(
        one["standard_errors_apart"] < 4 for one in json.loads(run("simulate", path, "--json")[1])["results"]
    )
    assert run("verify", path)[0] == run("derive", path, "--discount", "--json")[0] == 0
    assert run("report", path, "-o", tmp_path / "unit.md")[0] == 0
    audit = symbolic.audit(tmp_path / "unit.md")
    assert audit.ok and audit.counts["proved"] >= 12


def test_the_derivation_has_the_textbook_condition():
    c_p, c_f, T_p, T_f = sp.symbols("c_p c_f T_p T_f")
    d = Model.policy("age-replacement").derive()
    assert (d.alpha, d.beta, d.gamma) == (c_f - c_p, -c_p, 0)
    assert Model.policy("age-replacement", durations=True).derive().gamma == c_f * T_p - c_p * T_f
    assert set(d.sign_cases) >= {"one maximum", "never replace"}


@pytest.mark.parametrize(
    ("name", "formula", "discount", "verdict"),
    [
        ("age", r"g(T) = \frac{c_p + (c_f - c_p) F(T)}{ET(T)}", False, "proved"),
        ("age", r"g(x) = \frac{c_p + c_f F(x)}{ET(x)}", False, "refuted"),
        ("age", r"g(x) = \frac{c_f F(x) + c_p R(x)}{ET(x) + T_f F(x) + T_p R(x)}", False, "proved"),
        ("age", r"g'(x) = 0 \iff (c_f - c_p)(\lambda(x) ET(x) - F(x)) = c_p", False, "proved"),
        ("age", r"g(x) = \frac{(c_f - c_p) W(x) + c_p}{U(x)} - \delta c_p", True, "proved"),
        ("age", r"g(x) = \frac{(c_f - c_p) W(x) + c_p}{U(x)}", True, "refuted"),
        ("block", r"g'(x) = \frac{c_f (x m(x) - M(x)) - c_p}{x^2}", False, "proved"),
        ("block", r"g(x) = \frac{c_f + c_p M(x)}{x}", False, "refuted"),
        ("block", r"M(x) \ge F(x)", False, "undecided"),
        ("periodic", r"g(x) = \frac{c_p + c_m \int_0^x \lambda(t) dt}{x}", False, "proved"),
        ("periodic", r"g(x) = \frac{c_p + c_m F(x)}{x}", False, "refuted"),
    ],
)
def test_claims(name, formula, discount, verdict):
    assert Model.policy(f"{name}-replacement").check(formula, discount=discount).verdict == verdict


@pytest.mark.parametrize(
    ("name", "life", "values", "true", "false"),
    [
        ("age", PUMP, {"c_p": 100, "c_f": 1000}, "T^* = 354.57", "T^* = 355.57"),
        ("age", PUMP, {"c_p": 100, "c_f": 1000, "discount": 0.001}, "x^* = 373.44", "g(300) = 0.41347"),
        ("block", Gamma(2, 1), {"c_p": 1, "c_f": 10}, "g(x^*) = 3.7376", "x^* = 0.6982"),
        ("block", PUMP, {"c_p": 100, "c_f": 1000}, "M(1000) = 0.702507", None),
        ("age", Weibull(2.5, 1000, location=300), {"c_p": 1, "c_f": 5}, "x^* = 640.84", None),
    ],
)
def test_claims_on_examples(name, life, values, true, false):
    model = Model.policy(f"{name}-replacement").with_example("a", life, values)
    assert model.check(true, example="a").verdict == "agrees"
    assert not false or model.check(false, example="a").verdict == "refuted"


def test_the_optimum_in_words():
    best = symbolic.age_replacement(PUMP, 100, 1000)
    assert best.words == (
        "Replace at age 354.6. That costs 57.9% less than never replacing. "
        "Any age from 314.7 to 398.9 is within 1% of the best."
    )
    g = Model.policy("age-replacement").derive().lambdify(PUMP, {"c_p": 100, "c_f": 1000}).g
    assert g(np.array(best.nearly_best)) == pytest.approx(1.01 * best.g, rel=1e-8)
    assert best.gain_percent == pytest.approx(100 * (1 - best.g * PUMP.mean / 1000))


GRAPH = """[model]
graph = "up -> failed; failed -> up; planned -> up"
operating = "up"
preventive = "planned"
{}
[examples.a]
criterion = "cost"
lifetime = {{ family = "weibull", shape = 2.5, scale = 1000 }}
values = {{ ETfailed = 0, ETplanned = 0, z_up = 0, z_failed = 0, z_planned = 0, w_failed = 9, w_planned = 1 }}
"""
MINOR = """[model]
kind = "minor-failures"
[examples.a]
lifetime = { family = "weibull", shape = 2.5, scale = 1000 }
values = { p = 1, C_m = 10, C_pm = 100 }
"""
NAMED = MINOR.replace("minor-failures", "age-replacement").replace("p = 1, C_m = 10, C_pm = 100", "%s")


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        (GRAPH.format('lump = ["failed", "planned"]'), 0, "write costs with a minus sign"),
        (GRAPH.format(""), 2, "state failed is not in lump; add the state to lump"),
        (MINOR, 0, "--kind periodic-replacement"),
        (NAMED % "c_p = -1, c_f = -5", 2, "costs are positive here"),
        (NAMED % "c_p = 5, c_f = 1", 0, "c_p exceeds c_f"),
        (NAMED % "c_p = 1, c_m = 5", 2, "age-replacement takes c_p, c_f"),
    ],
)
def test_a_likely_slip_is_told_what_to_change(run, write, text, status, said):
    code, _, error = run("optimize", write("slip.toml", text))
    assert code == status and said in error


def test_a_released_file_still_opens_whole():
    model = symbolic.load(ROOT / "tests" / "data" / "format-1-policy.toml")
    assert [model.optimize(name).kind for name in model.examples] == ["interior"] * 3
    assert model.optimize("competing").x == 400 and model.verify().ok
