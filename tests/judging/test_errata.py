"""Refutations are grouped into distinct errors, by a file's tables and by what they follow from."""

import json

import pytest
from helpers import ODD_TEXT

import symbolic

CLAIMS = {
    "gamma": r"\gamma = ET_2 ET_3 (z_2 + z_3)",
    "gamma-sign": r"\gamma < 0 \iff z_2 + z_3 < 0",
    "c-time": "C = ET_2",
    "c-true": "C = ET_3",
    "x*": r"\beta = 0",
    "x[1]": "A = 1",
}
PLAIN = '[model]\ngraph = "1 -> 2; 2 -> 1; 3 -> 1"\noperating = 1\npreventive = 3\n' + "".join(
    f"[[claims]]\nid = '{name}'\nformula = '{formula}'\n" for name, formula in CLAIMS.items()
)


def table(name, affects, statement="A slip"):
    return f"[[errors]]\nid = '{name}'\nstatement = '{statement}'\naffects = {json.dumps(affects)}\n"


@pytest.fixture
def judged(run, write):
    def judged(text, *args):
        return json.loads(run("verify", write("m.toml", text), "--json", *args)[1])["files"][0]

    return judged


@pytest.mark.parametrize(
    ("tables", "errors"),
    [
        ("", {"gamma": "gamma gamma-sign", "c-time": "c-time", "x*": "x*"}),
        (table("e", ["c-*", "gamma"]), {"e": "gamma gamma-sign c-time", "x*": "x*"}),
        (table("e", "gamma-sign"), {"e": "gamma-sign", "gamma": "gamma", "c-time": "c-time", "x*": "x*"}),
        (
            table("true", "c-true") + table("all", "*") + table("one", "gamma"),
            {"all": "gamma gamma-sign c-time x*", "one": "gamma"},
        ),
    ],
)
def test_each_refuted_claim_is_in_an_error_and_no_verdict_changes(judged, tables, errors):
    plain, found = judged(PLAIN), judged(PLAIN + tables)
    assert [(error["id"], " ".join(error["claims"])) for error in found["errors"]] == list(errors.items())
    assert all(error["statement"] for error in found.pop("errors"))
    assert found == {key: value for key, value in plain.items() if key != "errors"}


@pytest.mark.parametrize(
    ("pattern", "picked"),
    [("x*", ["x*"]), ("x[*", ["x[1]"]), ("*-t*e", ["c-time", "c-true"]), ("gamma", ["gamma"])],
)
def test_only_the_star_is_special_and_an_exact_id_comes_first(write, pattern, picked):
    assert [verdict.id for verdict in symbolic.load(write("m.toml", PLAIN)).verify(pattern)] == picked


@pytest.mark.parametrize(
    ("tables", "line", "words"),
    [
        (table("e", ["gamma", "gama"]), 4, "errors[e].affects: unknown claim 'gama'; did you mean 'gamma'?"),
        (table("e", "d-*"), 4, "unknown claim 'd-*'"),
        (table("e", []), 4, "needs the ids"),
        (table("e", [1.5]), 4, "list of texts"),
        (table("e", "gamma", " "), 3, "must say what is wrong"),
        (table("gamma", "gamma"), 2, "used twice"),
        (table("e", "gamma") * 2, 6, "used twice"),
        (table("e", "gamma").replace("affects", "afects"), 4, "did you mean 'affects'"),
        ("[[errors]]\nid = 'e'\naffects = 'gamma'\n", 1, "missing key 'statement'"),
        ("[[errors]]\nid = 'e'\nstatement = 'A slip'\n", 1, "needs the ids"),
    ],
)
def test_a_bad_table_gets_one_line_with_its_place(run, write, tables, line, words):
    status, out, err = run("verify", write("m.toml", PLAIN + tables))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f"m.toml:{len(PLAIN.splitlines()) + line}: " in err
    assert words in err


def test_the_terminal_and_the_reports_show_the_errors_as_text(run, write, tmp_path):
    path = write("m.toml", PLAIN + table("e", "gamma", ODD_TEXT))
    summary = run("verify", path, "--summary")[1]
    assert "4 refuted claims come from 3 distinct errors." in summary
    assert ODD_TEXT in summary
    assert "claims: gamma, gamma-sign" in summary
    assert f"e: {ODD_TEXT}" in run("verify", path, "--claim", "e")[1]
    for ending, escaped in ((".html", "R&amp;D_50% &lt;b&gt;"), (".tex", r"R\&D\_50\% \textless{}b")):
        symbolic.load(path).report(tmp_path / f"report{ending}")
        report = (tmp_path / f"report{ending}").read_text(encoding="utf-8")
        assert "4 refuted claims come from 3 distinct errors." in report
        assert escaped in report
