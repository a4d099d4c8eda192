import random

import pytest
import sympy as sp
from helpers import ODD_TEXT, ROUNDS, RandomModel

import symbolic

p12, p23, ET2, ET4, z1, z2 = sp.symbols("p_1_2 p_2_3 ET_2 ET_4 z_1 z_2")


@pytest.mark.parametrize(
    "text",
    [
        r"p_{12} ET_2 (z_2 - z_1)",
        r"p_{1,2} \cdot \operatorname{ET}_2 \left[ z_2 - z_1 \right]",
        r"p_12 \, E T_2 \Bigl\{ z_{2} - z_{1} \Bigr\}.",
        r"p12*ET2*(z2-z1)",
        "p₁₂·ET₂ (z₂ − z₁)",
        "𝑝₁₂ 𝐸𝑇₂ (𝑧₂ – 𝑧₁)",
        r"\mathbb{E}[T_2] P_{12}(z_2 - z_1) \quad (6)",
        r"{\rm ET}_2 \times {p}_{12} (-z_1 + z_2) \tag{4}",
        r"\frac{(z_2 - z_1)^2 p_1_2}{(z_2-z_1) / \text{ET}_2}",
        r"\sum_{i=1}^{2} (-1)^i z_i p_{12} ET_2",
        r"\begin{aligned} & p_{12} ET_2 z_2 \\ &\quad - p_{12} ET_2 z_1 \end{aligned}",
        r"\begin{vmatrix} z_2 & z_1 \\ p_{12} & p_{12} \end{vmatrix} ET_2",
        r"\lim_{x \to \infty} p_{12}(x) ET_2 \int_{z_1}^{z_2} dt",
    ],
)
def test_one_formula_in_many_spellings(four, text):
    assert sp.cancel(four.read(text) - p12 * ET2 * (z2 - z1)) == 0


@pytest.mark.parametrize(
    "text",
    [
        "F(x) = F_1(x) = 1 - R(x) = 1 - \\bar F(x) = P\\{T_1 < x\\}",
        "M^2(x) = M(x)^2 = M(x)²",
        r"g'(x) = \frac{d}{dx} g(x) = \frac{dg(x)}{dx} = g^{\prime}(x)",
        r"p_1^* = p^{*}_1 = \pi_1 = π₁ = \pi_1(\infty)",
        r"ET_1(x) = ET(x) = \int_0^x t \, dF(t) + x R(x) = \int_0^x (1 - F(u)) \mathrm{d}u",
        r"α = \alpha = B_1 - z_1 B",
        r"\frac{\partial \beta}{\partial z_1} = ET_4",
        r"R(x) = e^{-\int_0^x \lambda(t) dt} = \exp(-\Lambda(x))",
        r"\frac12 = 0.5 = {1 \over 2} = 2^{-1} = 5 \times 10^{-1}",
        r"\pi P = \pi",
    ],
)
def test_names_and_operators(four, text):
    assert four.check(text).verdict == "proved"


@pytest.mark.parametrize(
    ("text", "at"),
    [
        (r"\beta = ET_4 (z_1 - z_4", "("),
        (r"\beta = ET_4 (z_1 - z_4]", "]"),
        (r"\beta = ET_9", "ET_9"),
        (r"\beta = \foo", r"\foo"),
        (r"\beta = y", "y"),
        (r"\beta = 2 3", "3"),
        (r"\beta = ET_2(x)", "(x)"),
        (r"\beta = z_1 + \dots + z_4", r"\dots"),
        (r"\beta = z_1 ? ", "?"),
        (r"\beta = = 1", "= 1"),
        (r"\beta = 9^{9^{9^9}}", "{9^9}"),
        (r"\beta = \int_0^x R(t)", r"\int"),
    ],
)
def test_what_cannot_be_read_is_pointed_at(four, text, at):
    verdict = four.check(text)
    assert verdict.verdict == "unreadable"
    assert text[verdict.position :].startswith(at)


@pytest.mark.parametrize(
    "text", ["(" * 500 + "1" + ")" * 500, "1+" * 20_000 + "1", "9" * 5000, "((z_1+2)^{900}+1)^{900}"]
)
def test_limits_on_a_formula(four, text):
    verdict = four.check(text + " = 1")
    assert verdict.verdict == "unreadable"
    assert "limit" in verdict.reason or "digits" in verdict.reason


def test_an_ambiguous_subscript_is_refused():
    model = symbolic.Model.from_edges([*((i, i + 1) for i in range(1, 12)), (12, 1), (1, 11), (11, 1)], 1, 12)
    assert "1,11 or 11,1" in model.check("p_{111} = 1").reason
    assert model.check("p_{1,11} + p_{12} = 1").verdict == "proved"


def test_text_is_never_run(four, tmp_path):
    assert four.check(f"__import__('pathlib').Path('{tmp_path}/ran').touch() = 1").verdict == "unreadable"
    assert not (tmp_path / "ran").exists()


RESULTS = (
    "A",
    "B1",
    "C1",
    "alpha",
    "gamma",
    "g",
    "dg",
    "dh",
    "h_at_0",
    "g_at_inf",
    "P_x",
    "stationary",
    "time_shares",
    "p",
)


@pytest.mark.parametrize("seed", range(8 * ROUNDS))
def test_what_is_printed_reads_back(seed):
    case = RandomModel(seed, 3 + seed % 9 if seed % 2 else 4, keeps_age=seed % 4 == 2)
    d = case.model.derive()
    for name in RESULTS[: None if case.kept else -1]:
        if len(d.latex(name)) < 15_000:
            assert case.model.check(d.latex(name)).verdict == "proved", d.latex(name)
    assert case.at(case.model.read(d.latex(d.alpha))) == case.at(d.alpha)


def test_named_states_read_back():
    model = symbolic.Model.from_edges(
        [("up", "field repair"), ("up", ODD_TEXT), ("field repair", "up"), (ODD_TEXT, "up"), ("pm", "up")],
        "up",
        "pm",
    )
    d = model.derive()
    assert sp.expand(model.read(d.latex(d.alpha)) - d.alpha) == 0
    assert (
        model.check(r"C = ET_pm, p_up_field_repair = p_{\text{up},\text{field repair}}").verdict == "proved"
    )


PIECES = [
    *[
        r"+",
        r"-",
        r"/",
        r"^",
        r"_",
        r"=",
        r"<",
        r"\le",
        r"(",
        r")",
        r"[",
        r"]",
        r"{",
        r"}",
        r"\{",
        r"\}",
        r",",
        r";",
        r"|",
        r"&",
        r"\\",
        r"'",
        r".",
        r"!",
        r"0",
        r"1",
        r"2.5",
        r"x",
        r"t",
        r"d",
        r"e",
        r"n",
        r"i",
        r"p_{12}",
        r"z_1",
        r"ET_2",
        r"ET",
        r"F",
        r"R",
        r"g",
        r"h",
        r"M",
        r"P",
    ],
    *[
        r"\alpha",
        r"\pi_1",
        r"\lambda",
        r"(x)",
        r"(0)",
        r"(\infty)",
        r"\infty",
        r"\frac",
        r"\sqrt",
        r"\int_0^x",
        r"\sum_{i=1}^n",
        r"\sum_i",
        r"\lim_{x\to0}",
        r"dt",
    ],
    *[
        r"\exp",
        r"\ln",
        r"\max",
        r"\det",
        r"\iff",
        r"\implies",
        r"\dots",
        r"\quad",
        r"\bar",
        r"\text{",
        r"\mathrm",
        r"\left(",
        r"\right)",
        r"^T",
        r"^*",
        r"²",
        r"₁",
        r"−",
        r"\over",
    ],
    *(
        r"\begin{bmatrix}",
        r"\end{bmatrix}",
        r"T \in IFR",
        "g has a maximum",
        r"\frac{d}{dx}",
        r", i = 1, \dots, n",
    ),
]


@pytest.mark.parametrize("seed", range(4 * ROUNDS))
def test_any_text_gets_a_verdict(four, seed):
    rng = random.Random(seed)
    minor = symbolic.Model.minor_failures()
    verdicts = set()
    for _ in range(400):
        left, right = (" ".join(rng.choices(PIECES, k=rng.choice([1, 1, 2, 3, 5, 9]))) for _ in range(2))
        model, example = rng.choice([(four, None), (four, None), (four, "base"), (minor, None)])
        verdict = model.check(f"{left} {rng.choice('==<')} {right}", example=example, timeout=2)
        assert verdict._repr_markdown_()
        verdicts.add(verdict.verdict)
    assert {"unreadable", "refuted"} <= verdicts
