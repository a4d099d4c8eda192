from fractions import Fraction

import pytest
import sympy as sp

import symbolic

SIGNS = ["z_1 > 0", "z_2 < 0", "z_3 < 0", "z_4 < 0"]
IFR, UNBOUNDED = r"T \in IFR", r"\lambda(\infty) = \infty"
SLOPES = [r"\alpha < 0", r"\beta > 0", r"\gamma < 0"]
ENDS = [r"h(0) > 0", r"h(\infty) < 0"]


@pytest.mark.parametrize(
    ("formula", "assume", "verdict"),
    [
        (r"p_{12} + p_{13} + p_{14} = 1", [], "proved"),
        (r"\beta > 0", [], "refuted"),
        (r"\beta > 0", SIGNS, "proved"),
        (r"\beta > 0", ["z_1 \\ge 0", "z_4 \\le 0"], "refuted"),
        (r"\beta = ET_4 (z_1 - z_4) + 0.000000000000001", [], "refuted"),
        (r"\gamma = 0", ["z_2 = z_3", "z_3 = z_4"], "proved"),
        (r"\gamma = 0", ["z_2 = z_3"], "refuted"),
        (r"p_{13} + p_{14} = 1/2", ["p_{12} = 1/2"], "proved"),
        (r"z_1 = 2", ["z_1^2 = 4"], "refuted"),
        (r"z_1 = 2", ["z_1^2 = 4", "z_1 > 0"], "proved"),
        (r"z_1 < 0", ["z_1^2 = 2"], "refuted"),
        (r"z_1 \ne 1234.5678", [], "refuted"),
        (r"(z_1 - z_2)^2 > 0", [], "refuted"),
        (r"\max(z_1, z_2) + \min(z_1, z_2) = z_1 + z_2", [], "proved"),
        (r"|z_1| = z_1", [], "refuted"),
        (r"\sqrt{z_1^2} = z_1", [], "refuted"),
        (r"z_1 / z_2 > 1 \iff z_1 > z_2", [], "refuted"),
        (r"z_1 / z_2 > 1 \iff z_1 > z_2", ["z_2 > 0"], "proved"),
        (r"z_1 / (p_{21} + p_{23} - 1) = 5", [], "undecided"),
        (r"z_1 / p_{24} = z_1 / p_{24}", [], "undecided"),
        (r"\beta = 7", ["z_1 > 0", "z_1 < 0"], "undecided"),
        (r"\beta = \beta", ["p_{12} > 1"], "undecided"),
        (r"ET_2 < 0 \implies \beta = 7", [], "undecided"),
        (r"x R(x) < ET(x) < x", [], "proved"),
        (r"ET(x) = x R(x)", [], "refuted"),
        (r"R(2x) = R(x)^2", [], "refuted"),
        (r"\lambda(t) = \lambda(x)", [], "refuted"),
        (r"\Lambda(x) = x \Lambda(1)", [], "refuted"),
        (r"\lambda(t) ET(x) = \lambda(x) ET(x)", [], "refuted"),
        (r"\int_0^x R(t)^2 dt + \int_0^x R(t) F(t) dt = ET(x)", [], "proved"),
        (r"\Lambda(x) = x (\lambda(0) + \lambda(x)) / 2", [], "refuted"),
        (r"H(x) \ge 0", [], "refuted"),
        (r"H(x) \ge 0", [IFR], "proved"),
        (r"H(x) > 0", [r"T \in MTFR"], "refuted"),
        (r"T \in MTFR \implies T \in IFR", [], "refuted"),
        ("g has exactly one maximum", [IFR, *ENDS], "proved"),
        ("g has exactly one maximum", [r"T \in DFR", *ENDS], "proved"),
        ("g has a maximum", ENDS, "proved"),
        ("g has exactly one maximum", [*SLOPES, *ENDS], "refuted"),
        ("g has a maximum", [IFR, *SLOPES, "f(0^+) = 0"], "refuted"),
        ("g has a maximum", [IFR, *SLOPES, UNBOUNDED], "refuted"),
        ("g has a maximum", [IFR, *SLOPES, "f(0^+) = 0", UNBOUNDED], "proved"),
        ("g has a maximum", [r"\lambda is unimodal", *SLOPES, "f(0^+) = 0"], "refuted"),
        ("g has a minimum", [IFR, "h(0) < 0", r"h(\infty) > 0"], "proved"),
        ("g has a maximum", [IFR, r"T \in DFR"], "undecided"),
    ],
)
def test_verdicts(four, formula, assume, verdict):
    assert four.check(formula, assume=assume).verdict == verdict


def test_a_counterexample_is_small_and_breaks_the_formula(four):
    verdict = four.check(
        r"\gamma = ET_2 [ET_4 p_{14} (z_2 - z_4) + ET_3 (p_{12} p_{23} + p_{13}) (z_3 - z_4)]"
    )
    point = {sp.Symbol(name): sp.Rational(value) for name, value in verdict.counterexample.items()}
    assert max(max(abs(value.p), value.q) for value in point.values()) < 20
    assert sum(Fraction(verdict.counterexample[f"p_1_{j}"]) for j in (2, 3, 4)) == 1
    assert (four.derive().gamma - four.read(verdict.formula.partition("=")[2])).xreplace(point) != 0
    assert four.check(verdict.correction).verdict == four.check(verdict.derived).verdict == "proved"


def test_verdicts_say_what_they_rest_on(four):
    assert "no edge 2 -> 4" in four.check("p_{24} = 0").notes[0]
    assert "z₁ − z₄ = 0" in four.check(r"\beta / (z_1 - z_4) = ET_4").notes[0]
    assert not four.check(r"\beta / (z_1 - z_4) = ET_4", assume=SIGNS).notes
    assert "contradict" in four.check(r"\beta > 0", assume=["z_1 > 0", "z_1 < 0"]).reason


def test_an_ambiguous_division_is_refuted_only_under_each_reading(four):
    assert "all of it" in four.check(r"\beta / ET_4 ET_2 = (z_1 - z_4) / ET_2").notes[0]
    assert "first factor only" in four.check(r"\beta / ET_4 ET_2 = (z_1 - z_4) ET_2").notes[0]
    assert "false under each reading" in four.check(r"\beta / ET_4 ET_2 = z_1 - z_4").notes


def test_plain_names_stand_for_the_renewing_failure_only_where_no_subscript_does():
    model = symbolic.Model.from_edges("1 -> 2, 3; 2 -> 1; 3 -> 1; 4 -> 1", 1, 4, keeps_age="2 -> 1")
    assert model.check("R_p(x) = R(x)").verdict == "refuted"
    assert model.check("R_p(x) = R(x)^p").verdict == "proved"
    assert "R^p" in model.check("M(x) = ET(x) + B F(x) + C").notes[0]


def test_definitions_shadow_the_vocabulary_but_reach_into_parameters(four):
    assert four.check("B = 2", let=["B = 1 + 1"]).verdict == "proved"
    assert four.check(r"\beta = ET_4", let=["z_1 = 1", "z_4 = 0"]).verdict == "proved"
    assert four.check("F(x) = 1 - e^{-x}", let=["R(t) = e^{-t}"]).verdict == "proved"


@pytest.mark.parametrize(
    ("printed", "corrected"),
    [
        (r"\beta = ET_4 (z_1 + z_4)", r"\beta = ET_4 (z_1 - z_4)"),
        (r"\beta = ET_3 (z_1 - z_4)", r"\beta = ET_4 (z_1 - z_4)"),
        (r"\beta = ET_4 (z_4 - z_1)", r"\beta = ET_4 (z_1 - z_4)"),
        (r"\beta = ET_4 z_1 - z_4", r"\beta = ET_4 (z_1 - z_4)"),
        (r"\beta = (ET_4 z_1 - z_4)", r"\beta = ET_4 (z_1 - z_4)"),
        (r"\alpha = -B_1 - z_1 B", r"\alpha = B_1 - z_1 B"),
        (r"\beta > 0 \iff z_1 < z_4", r"\beta > 0 \iff z_1 > z_4"),
        (r"\beta = 7 p_{12}^3", r"\beta = ET_4 (z_1 - z_4)"),
        (r"p_{12}(x) = p_{12} \bar{F}(x)", "p_{12}(x) = p_{12} F(x)"),
        ("β = ET₄ (z₁ + z₄)", r"\beta = ET_{4} ( z_{1} - z_{4} )"),
    ],
)
def test_corrections(four, printed, corrected):
    assert four.check(printed).correction == corrected


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        (r"\beta = 0.62", "agrees"),
        (r"\beta = 0.6", "agrees"),
        (r"\beta = 0.63", "refuted"),
        (r"\alpha = -2.26", "agrees"),
        (r"\alpha = -2.260", "refuted"),
        (r"\gamma = -2.2 \times 10^{-2}", "agrees"),
        (r"\gamma = 0", "refuted"),
        (r"x^* \approx 3.5110360397", "agrees"),
        (r"x^* = 3.5110360398", "refuted"),
        (r"5.786 = g(x^*) > g(\infty)", "agrees"),
        (r"ET = 5.509", "agrees"),
        (r"\lambda(\infty) = \infty, h(\infty) < 0", "proved"),
        (r"z_3 < z_4", "proved"),
        (r"T \in DFR", "refuted"),
    ],
)
def test_numbers_are_judged_at_their_printed_precision(four, formula, verdict):
    assert four.check(formula, example="base").verdict == verdict


def test_a_claim_out_of_time_is_undecided_and_the_rest_go_on(write):
    slow = r"\sum_{i=1}^{9000} \sum_{j=1}^{9000} (z_1 + i)^2 j = 0"
    claims = "".join(
        f"[[claims]]\nid = '{k}'\nformula = '{text}'\n" for k, text in enumerate([slow, "C = ET_2"])
    )
    model = symbolic.load(
        write("slow.toml", "[model]\ngraph = '1 -> 2; 2 -> 1'\noperating = 1\npreventive = 2\n" + claims)
    )
    first, second = model.verify(timeout=1)
    assert (first.verdict, second.verdict) == ("undecided", "proved")
    assert "budget" in first.reason
