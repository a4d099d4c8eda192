"""The core knows no kind of model."""

import ast
import re

import pytest
import sympy as sp
from helpers import ROOT

import symbolic
from symbolic.inputs.spellings import Spellings
from symbolic.judging.theory import Theory
from symbolic.kinds.derivation import Results
from symbolic.kinds.registry import KINDS
from symbolic.latex.steps import Stage, Step
from symbolic.latex.syntax import Name
from symbolic.latex.vocabulary import Meaning
from symbolic.models.kind import Kind

PACKAGE = ROOT / "symbolic"
FOLDERS = [path for path in (PACKAGE / "kinds").iterdir() if (path / "kind.py").exists()]
a, b = sp.symbols("a b")


def test_nothing_outside_kinds_names_a_kind():
    """Only the package's front page, which lists the public names, is exempt."""
    sources = [path.read_text(encoding="utf-8") for folder in FOLDERS for path in folder.glob("*.py")]
    own = {name for source in sources for name in re.findall(r"^class (\w+)", source, re.MULTILINE)}
    assert {"StateGraph", "MinorFailures"} <= own
    for path in PACKAGE.glob("*/**/*.py"):
        if PACKAGE / "kinds" in path.parents:
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        imported = {alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names}
        # A class of its own, or of another package, may share a name with one of a kind.
        namesakes = imported | {node.name for node in nodes if isinstance(node, ast.ClassDef)}
        for node in nodes:
            if isinstance(node, ast.ImportFrom):
                parts = {*(node.module or "").split("."), *(alias.name for alias in node.names)}
                assert not parts & {folder.name for folder in FOLDERS}, path
            assert getattr(node, "id", None) not in own - namesakes, path
            assert not (isinstance(node, ast.Constant) and node.value in set(KINDS) - {"graph"}), path


class UnitTheory(Theory):
    def __init__(self):
        super().__init__()
        self.positive |= {a, b}

    def parameters(self):
        return [a, b]

    def _meaning(self, name, bound):
        known = {Name("a"): Meaning(a), Name("b"): Meaning(b), Name("A"): Meaning(b / (a + b), derived=True)}
        return known.get(name)


class UnitResults(Results):
    criterion, _results, A = "availability", ("A",), b / (a + b)

    def _steps(self, name):
        yield Step(name, name, self.A)

    def _stages(self):
        return [Stage("Availability", "The share of the time that the unit works.", list(self._steps("A")))]


class RepairableUnit(Kind):
    """It fails at the rate a and is repaired at the rate b."""

    name, summary, criteria = "toy", "one repairable unit", ("availability",)
    spellings = Spellings({"a": [], "b": []})

    def derive(self, criterion, separate_exits=False, age_dependent=False):
        return UnitResults()

    def theories(self, claim, size=None):
        return [UnitTheory()]


@pytest.fixture
def toy(write, monkeypatch):
    monkeypatch.setitem(KINDS, "toy", RepairableUnit)
    claims = {"true": "0 < A < 1", "slip": "A = b / (a - b)"}
    tables = "".join(f"[[claims]]\nid = '{name}'\nformula = '{text}'\n" for name, text in claims.items())
    return write("toy.toml", "[model]\nkind = 'toy'\n" + tables)


def test_a_toy_kind_is_derived_judged_and_reported(toy, run, tmp_path):
    assert "A = b / (b + a)" in run("derive", toy)[1]
    true, slip = symbolic.load(toy).verify()
    assert (true.verdict, slip.verdict, slip.correction) == ("proved", "refuted", "A = b / (a + b)")
    assert run("report", toy, "-o", tmp_path / "toy.md")[0] == 0
    report = (tmp_path / "toy.md").read_text(encoding="utf-8")
    assert r"A = \frac{b}{b + a}" in report and "slip: refuted" in report
