"""Claims whose truth is known, from tests/data/claims.

A line holds T or F, the formula, and its context, with ` ; ` between them. `T?` and `F?` may stay unsettled.
The context is assumptions, `let:`, `sym:` and `ex:` entries, and `@` with a model's name.
"""

from functools import cache

import pytest
from helpers import ROOT

import symbolic
from symbolic.judging.decide import DISAGREE
from symbolic.judging.stopped import INTERNAL

FOLDER = ROOT / "tests" / "data" / "claims"
LINES = [
    line
    for path in sorted(FOLDER.glob("*.txt"))
    for line in path.read_text(encoding="utf-8").splitlines()
    if line and not line.startswith("#")
]


@cache
def model(name):
    return symbolic.load(FOLDER / f"{name}.toml")


def judged(formula, context, timeout):
    def marked(mark):
        return [entry.removeprefix(mark) for entry in context if entry.startswith(mark)]

    assume = [entry for entry in context if not entry.startswith(("let:", "sym:", "ex:", "@"))]
    options = {"let": marked("let:"), "assume": assume, "symbols": marked("sym:"), "timeout": timeout}
    if marked("ex:"):
        (options["example"],) = marked("ex:")
    return (model(*marked("@")) if marked("@") else symbolic).check(formula, **options)


@pytest.mark.parametrize("line", LINES)
def test_no_verdict_is_wrong(line):
    truth, formula, *context = line.split(" ; ")
    may_stay_open = truth.endswith("?")
    verdict = judged(formula, context, 3 if may_stay_open else 60)
    right = ["proved", "agrees"] if truth[0] == "T" else ["refuted"]
    assert verdict.verdict in right + (["undecided", "unreadable"] if may_stay_open else []), verdict
    assert not verdict.reason.startswith((DISAGREE, INTERNAL))
