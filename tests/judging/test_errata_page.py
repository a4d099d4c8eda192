"""The errata page says what the ledgers have on record, and each id on it can be given to --claim."""

import re

import pytest
from helpers import ROOT

import symbolic
from symbolic.judging.ledger import Ledger
from symbolic.judging.verdict import Verdict
from symbolic.models.claims import only_claims

PAGE = (ROOT / "docs" / "errata.md").read_text(encoding="utf-8")
FILES = {name: symbolic.load(name)._file for name in symbolic.papers() if name != "textbook"}
IDS = r"(?:`[\w.*-]+`(?:, |: )?)+"


def entries(name):
    return [re.findall(r"`(.+?)`", ids) for ids in re.findall(rf"`{name}` ({IDS})", PAGE)]


def refuted(file, patterns=()):
    return {claim.id for claim in only_claims(file, patterns).claims if file.expected[claim.id] == "refuted"}


@pytest.mark.parametrize("name", FILES)
def test_the_stated_errors_hold_exactly_the_refuted_claims(name):
    file = FILES[name]
    assert {claim for error in file.errata for claim in error.claims} == refuted(file)


@pytest.mark.parametrize("name", FILES)
def test_the_page_names_each_error_with_its_claims(name):
    file = FILES[name]
    errors = {error.id: set(error.claims) for error in file.errata}
    assert {ids[0]: refuted(file, ids[1:]) for ids in entries(name) if ids[0] in errors} == errors
    assert not any(refuted(file, ids) for ids in entries(name) if ids[0] not in errors)


def test_the_page_has_the_counts():
    counts = {name: (len(file.errata), len(refuted(file))) for name, file in FILES.items()}
    for name, (errors, claims) in counts.items():
        assert re.search(rf"^\| \[{name}\].* \| {errors} \| {claims} \|$", PAGE, re.MULTILINE)
    errors, claims = map(sum, zip(*counts.values(), strict=True))
    assert f"{errors} distinct errors, which make {claims} of" in PAGE


def test_no_id_stands_apart_from_its_paper():
    rest = re.sub(rf"`(?:{'|'.join(FILES)})` {IDS}", "", PAGE)
    assert re.findall(r"`([\w.*-]{2,})`", rest) == []


@pytest.mark.parametrize("name", FILES)
def test_each_id_works_with_the_command(run, monkeypatch, name):
    """The verdicts are tested elsewhere, so those on record stand in for them."""

    def on_record(files, *_):
        return [Ledger(f, tuple(Verdict(f.expected[c.id], id=c.id) for c in f.claims)) for f in files]

    monkeypatch.setattr("symbolic.judging.ledger.verify_all", on_record)
    for identifier in {identifier for ids in entries(name) for identifier in ids}:
        status, out, err = run("verify", name, "--claim", identifier)
        assert status == 0, err
        assert re.search("refuted|proved|agrees|not checkable", out)
