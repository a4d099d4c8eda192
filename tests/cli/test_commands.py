"""The contract of the commands: JSON keys, exit statuses and errors."""

import json
import re

import pytest
import sympy as sp
from helpers import STARTER

COMMANDS = ("new", "derive", "optimize", "simulate", "sweep", "verify", "audit", "report", "plot", "check")
TEXT = STARTER.read_text(encoding="utf-8")


def record(run, *args):
    status, out, _ = run(*args, "--json")
    return status, json.loads(out)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_shows_an_example(run, command):
    status, out, _ = run(*command.split(), "--help")
    assert status == 0
    assert re.search(rf"Examples?:\s+symbolic {command}", out)


@pytest.mark.parametrize("flags", [[], ["--minor-failures"]])
def test_a_starter_file_works_with_each_command(run, tmp_path, flags):
    path = tmp_path / "pump.toml"
    assert run("new", path, *flags)[0] == 0
    for command in ("derive", "optimize", "verify", "simulate"):
        status, out, _ = run(command, path)
        assert status == 0
        assert out.strip()
        assert record(run, command, path)[0] == 0


def test_derive_gives_python_expressions(run):
    _, found = record(run, "derive", STARTER)
    assert list(found["coefficients"]) == ["A", "A1", "B", "B1", "C", "C1", "alpha", "beta", "gamma"]
    names = {name: sp.Symbol(name) for name in ("ET_4", "z_1", "z_4")}
    assert sp.sympify(found["coefficients"]["beta"], names) == sp.sympify("ET_4*(z_1 - z_4)", names)
    assert (
        sp.cancel(sum(map(sp.sympify, found["stationary"].values())).subs("p_1_4", "1 - p_1_2 - p_1_3")) == 1
    )


def test_a_latex_snippet_reads_back(run, four):
    _, out, _ = run("derive", STARTER, "alpha", "--latex")
    assert four.check(out).verdict == "proved"


@pytest.mark.parametrize(
    ("old", "new", "kind", "x"),
    [
        ("", "", "interior", pytest.approx(3.5110360397, rel=1e-9)),
        ("shape = 5", "shape = 1", "never", None),
        ("z_4 = -0.2", "z_4 = 7", "immediately", 0),
    ],
)
def test_optimize_gives_the_kind_and_the_age(run, write, old, new, kind, x):
    status, found = record(run, "optimize", write("m.toml", TEXT.replace(old, new)))
    (result,) = found["results"]
    assert (status, result["example"], result["kind"], result["x"]) == (0, "base", kind, x)
    assert result["g"] >= result["g_never"]


def test_certified_digits(run):
    _, out, _ = run("optimize", "textbook", "-e", "periodic-replacement", "--certify", "--digits", 50)
    assert str(sp.N(1000 * sp.Rational(2, 15) ** sp.Rational(2, 5), 60))[:48] in "".join(out.split())


@pytest.mark.parametrize(
    ("formula", "expect", "status"),
    [
        (r"\gamma = 0", "", 1),
        (r"\gamma = 0", "refuted", 0),
        (r"\gamma = \gamma", "refuted", 1),
        (r"\gamma = \gamma", "", 0),
        (r"\gamma = ?", "", 1),
    ],
)
def test_the_exit_status_of_verify(run, write, formula, expect, status):
    claim = f"\n[[claims]]\nid = 'c'\nformula = '{formula}'\n" + f"expect = '{expect}'" * bool(expect)
    assert run("verify", write("m.toml", TEXT + claim))[0] == status


def test_verify_gives_a_counterexample_and_a_correction(run):
    status, found = record(run, "verify", "knopik-migawa-2019", "--claim", "eq-6", "--claim", "eq-8")
    (file,) = found["files"]
    true, false = file["claims"]
    assert (status, file["name"]) == (0, "knopik-migawa-2019")
    assert (true["id"], true["verdict"], false["verdict"]) == ("eq-6", "proved", "refuted")
    assert sum(sp.Rational(false["counterexample"][f"p_1_{j}"]) for j in (2, 3, 4)) == 1
    assert false["correction"].startswith(r"\gamma =")


def test_several_files_are_judged_in_their_order(run):
    status, found = record(run, "verify", "textbook", "borowski-2023")
    assert (status, [file["name"] for file in found["files"]]) == (0, ["textbook", "borowski-2023"])


def test_verify_without_a_file_fits_one_screen(run, ledger, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.setattr(
        "symbolic.judging.ledger.verify_all", lambda files, *_: [ledger(file.name)._ledger for file in files]
    )
    # A verdict that differs from the record adds a line, and fails a test of its own.
    lines = [line for line in run("verify")[1].splitlines() if not line.endswith("is on record")]
    errors = [(file, error) for file in record(run, "verify")[1]["files"] for error in file["errors"]]
    assert len(errors) > 30
    for file, error in errors:
        row = [file["name"], error["id"], str(len(error["claims"])), error["statement"]]
        assert row in [line.split(maxsplit=3) for line in lines]
    assert max(map(len, lines)) <= 120
    assert "--claim" in lines[-1]
    assert len(lines) <= 55
    assert "eq-8, (8): refuted" in run("verify", "--all")[1]
    assert "eq-8, (8): refuted" in run("verify", "knopik-migawa-2019")[1]


@pytest.mark.parametrize(
    ("args", "picked"),
    [
        ("borowski-2023 --claim eq-4-*", {"borowski-2023": ["eq-4-1", "eq-4-2", "eq-4-3"]}),
        ("knopik-migawa-2019 --claim cost-order", {"knopik-migawa-2019": ["z3-in-words", "z5-in-words"]}),
        ("borowski-2023 --claim c1 --claim c1*", {"borowski-2023": ["c1", "c1-again"]}),
        ("--claim b-stray --claim table-1", {"finkelstein-shafiee": ["table-1"], "migawa-2021": ["b-stray"]}),
    ],
)
def test_claims_are_picked_by_pattern_and_by_error(run, args, picked):
    status, found = record(run, "verify", *args.split())
    assert status == 0
    assert {file["name"]: [claim["id"] for claim in file["claims"]] for file in found["files"]} == picked


def test_picking_what_is_not_checkable_gives_the_reason(run):
    status, out, _ = run("verify", "borowski-2023", "--claim", "mtfr")
    assert (status, out.startswith("mtfr: not checkable. H(x)")) == (0, True)


def test_audit_reports_by_line(run, write):
    paper = write("paper.tex", "Text.\n\\[ \\beta = ET_4 (z_1 + z_4) \\]\nIf $\\alpha < 0$, then more.\n")
    status, found = record(run, "audit", paper, "--model", STARTER)
    assert status == 1
    assert [(claim["line"], claim["verdict"]) for claim in found["claims"]] == [(2, "refuted")]
    assert [(item["line"], bool(item["reason"])) for item in found["skipped"]] == [(3, True)]
    assert f"{paper}:2:" in run("audit", paper, "--model", STARTER)[1]


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ("derive missing.toml", "missing.toml"),
        ("derive migawa-2012", "migawa-2021"),
        ("derive m.toml alpah", "alpha"),
        ("derive m.toml --criterion profti", "profit"),
        ("optimize m.toml -e other", "base"),
        ("verify m.toml --claim betta", "beta"),
        ("verify m.toml --claim beta --claim nothing-*", "nothing-*"),
        ("verify --claim wrong-gama", "wrong-gamma"),
        ("simulate m.toml --x -1", "age"),
        ("report m.toml -o out.odt", ".html"),
        ("plot m.toml -o out.gif", ".png"),
        ("plot m.toml --vary shap=1,2 -o out.png", "shape"),
        ("sweep m.toml missing.csv", "missing.csv"),
        ("audit missing.tex", "missing.tex"),
        ("derive .", "."),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, write, monkeypatch, args, words):
    monkeypatch.chdir(write("m.toml", TEXT).parent)
    status, out, err = run(*args.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


@pytest.mark.parametrize(
    "args",
    [
        "new m.md",
        "report m.md -o m.md",
        "report m.md -o link.md",
        "sweep m.md t.csv -o t.csv",
        "audit p.tex --model m.md -o p.tex",
        "audit p.tex --model m.md -o part.tex",
        "audit p.tex --model m.md --emit m.md",
    ],
)
def test_an_input_is_never_overwritten(run, write, tmp_path, monkeypatch, args):
    files = {"m.md": TEXT, "t.csv": "shape\n3\n", "p.tex": "\\input{part}", "part.tex": "$A = 1$"}
    for name, text in files.items():
        write(name, text)
    (tmp_path / "link.md").symlink_to("m.md")
    monkeypatch.chdir(tmp_path)
    assert run(*args.split())[0] == 2
    assert {name: (tmp_path / name).read_text(encoding="utf-8") for name in files} == files
