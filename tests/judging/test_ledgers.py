"""The bundled papers: what is on record is what the computation finds."""

import re
import tomllib

import pytest
import sympy as sp
from helpers import ROOT, by_paper

import symbolic
from symbolic.judging.claims import cited

PAPERS = symbolic.papers(chains=True)
KM_2018, KM_2019, MIGAWA, BOROWSKI = (
    "knopik-migawa-2018",
    "knopik-migawa-2019",
    "migawa-2021",
    "borowski-2023",
)
MINOR = "finkelstein-shafiee"


def source(name):
    return (ROOT / "derivations" / name / "model.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", by_paper(*zip(PAPERS)))
def test_every_claim_is_settled_as_on_record(ledger, name):
    on_record = {claim["id"]: claim["expect"] for claim in tomllib.loads(source(name))["claims"]}
    assert {verdict.id: verdict.verdict for verdict in ledger(name)} == on_record
    assert set(on_record.values()) <= {"proved", "agrees", "refuted"}


@pytest.mark.parametrize(
    ("name", "holding", "refuted"),
    by_paper(
        (KM_2019, "eq-4 eq-6 conclusion-2", "et-x-first eq-8 eq-9 conclusion-1 h-at-infinity z3-in-words"),
        (
            MIGAWA,
            "conclusion-2 conclusion-1-long-repair conclusion-3-long-repair",
            "eq-5-m eq-9-n eq-16 eq-19 availability-alpha conclusion-1 example-1-z7",
        ),
        (BOROWSKI, "conclusion-2", "example-1-z3 example-1-z5 gamma-negative"),
        (
            KM_2018,
            "eq-12 s s-prime conclusion-5-mended",
            "example-1-row-5 example-1-alpha conclusion-4 conclusion-7",
        ),
        (MINOR, "eq-13 eq-23", "eq-1 eq-8 eq-19 limit-at-infinity example-3a-period weibull-rate-convex"),
    ),
)
def test_the_known_misprints_are_found(ledger, name, holding, refuted):
    assert {ledger(name)[claim].verdict for claim in holding.split()} == {"proved"}
    assert {ledger(name)[claim].verdict for claim in refuted.split()} == {"refuted"}


@pytest.mark.parametrize(
    ("name", "claim", "edit"),
    by_paper(
        (KM_2019, "eq-8", "p₁₄ → p₁₂; swap ET₂ and ET₄"),
        (MIGAWA, "eq-5-m", "P₁₂ · P₁₃ → P₁₂ + P₁₃"),
        (MIGAWA, "eq-16", "p₁₃ + p₃₄ → p₁₃ p₃₄"),
        (MIGAWA, "eq-19", "p₁₃ + p₃₄ → p₁₃ p₃₄"),
        (MIGAWA, "conclusion-1", "move a bracket"),
        (KM_2018, "conclusion-7", "swap α and β"),
    ),
)
def test_the_search_finds_the_correction(ledger, name, claim, edit):
    assert ledger(name)[claim].edit == edit


@pytest.mark.xdist_group(KM_2019)
def test_a_consequence_is_traced_to_its_cause(ledger):
    model, verdicts = symbolic.load(KM_2019), ledger(KM_2019)
    assert verdicts["eq-9"].follows_from == ("eq-8",)
    assert verdicts["conclusion-1"].follows_from == ("eq-9",)
    assert any("proved once" in note for note in verdicts["conclusion-1"].notes)
    right = model.read(r"ET_4 [ET_2 p_{12} (z_2 - z_4) + ET_3 (p_{12} p_{23} + p_{13})(z_3 - z_4)]")
    assert sp.expand(model.read(verdicts["eq-8"].correction.partition("=")[2]) - right) == 0


@pytest.mark.xdist_group(KM_2018)
def test_a_claim_about_n_states_says_for_which_n(ledger):
    assert ledger(KM_2018)["eq-12"].n == (3, 4, 5, 6)
    assert len(ledger(KM_2018)["example-1-alpha"].readings) == 3


def test_the_record_does_not_reach_the_judge(write):
    swapped = re.sub(r'expect = "\w+"', 'expect = "undecided"', source(KM_2019))
    verdicts = symbolic.load(write("copy.toml", swapped)).verify("eq-6", "eq-8")
    assert [verdict.verdict for verdict in verdicts] == ["proved", "refuted"]
    assert not verdicts.ok


@pytest.mark.parametrize("name", sorted(set(symbolic.papers()) - {"textbook"}))
def test_every_numbered_equation_is_in_the_ledger(paper, name):
    file = tomllib.loads(source(name))
    places = " ".join(f"{item.get('where', '')} {item['id']}" for item in file["claims"] + file["unchecked"])
    text = paper(name).read_text(encoding="utf-8")
    numbers = set(re.findall(r"\\tag\{(\d+)\}", text) + re.findall(r"\((\d+)\)\s*(?:\$\$)?\s*$", text, re.M))
    numbers = {number for number in numbers if int(number) < 100}
    assert len(numbers) >= 5
    assert {number for number in numbers if f"({number})" not in places} == set()


@pytest.mark.parametrize(
    ("name", "readings"),
    [
        (KM_2018, ["signs"]),
        (KM_2019, ["Z1-Z5"]),
        (MIGAWA, ["Z1-Z12", "Z1-Z6, W7-W12"]),
        (BOROWSKI, ["Z1-Z5", "Z1, Z2, Z4, W3-W6"]),
    ],
)
def test_a_refutation_grants_the_standing_assumptions(name, readings):
    """They bound the rewards and the mean times. Availability has no rewards to bound."""
    file = symbolic.load(name)._file
    for claim in file.claims:
        bears = re.search(r"z_|ET_[2-9]|\\(alpha|beta|gamma)|g has", claim.formula)
        if file.expected[claim.id] == "refuted" and bears and not claim.example:
            granted = {line for text in claim.assume for line in cited(text, file.assumptions)}
            missing = [set(cited(reading, file.assumptions)) - granted for reading in readings]
            if claim.criterion == "availability":
                missing = [{line for line in lines if "z_" not in line} for lines in missing]
            assert not all(missing), claim.id


@pytest.mark.parametrize(("name", "steps"), [(MIGAWA, (10, 20, 30)), (BOROWSKI, (15, 30, 45))])
@pytest.mark.parametrize("criterion", ["profit", "availability"])
def test_an_under_described_experiment_is_no_error(name, steps, criterion):
    """Under the reading that the trends are not judged on, the best age rises, as their notes say."""
    model = symbolic.load(name)
    assert {verdict.verdict for verdict in model.verify(f"example-2-{criterion}*")} == {"agrees"}
    optima = [model.optimize(f"{criterion}-more-{step}") for step in steps]
    assert optima[0].x < optima[1].x < optima[2].x
    assert optima[0].g < optima[1].g < optima[2].g
