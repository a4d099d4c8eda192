"""A verdict needs the prover and the cross-check, which share no route."""

import ast
from collections import Counter

import formulas
import pytest
import sympy as sp
from helpers import ROOT, ROUNDS

from symbolic.judging.claims import Judge
from symbolic.judging.crosscheck import evaluator
from symbolic.judging.decide import DISAGREE
from symbolic.judging.letters import lone_claim
from symbolic.latex import translation


def judged(formula):
    """In this process, where a fault can be planted."""
    file = lone_claim(formula, (), (), ())
    return Judge(file).judge(file.claims[0])


def test_the_cross_check_imports_nothing_of_the_symbolic_route():
    for path in (ROOT / "symbolic" / "judging" / "crosscheck").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not {"prove", "calculus", "translation", "refute"} & {*(node.module or "").split(".")}


def test_a_fault_in_the_calculus_proves_nothing(monkeypatch):
    monkeypatch.setattr(translation, "integrate", lambda *args, **options: sp.Integer(7))
    verdict = judged(r"\int_0^1 t^3 dt = 7")
    assert (verdict.verdict, verdict.reason) == ("undecided", DISAGREE)


def test_a_fault_in_the_cross_check_refutes_nothing(monkeypatch):
    monkeypatch.setattr(evaluator, "integral", lambda *args: evaluator.fmpq(7))
    verdict = judged(r"\int_0^1 t^4 dt = 1/5")
    assert (verdict.verdict, verdict.reason) == ("undecided", DISAGREE)


@pytest.mark.parametrize("part", range(4))
def test_the_keys_agree_on_generated_claims(part):
    results = [formulas.trial(seed) for seed in range(part, 200 * ROUNDS, 4)]
    assert not [fault for _, fault in results if fault]
    words = Counter(word for word, _ in results)
    assert min(words["proved"], words["refuted"]) > len(results) / 6
