"""One program for all the refuted identities of some ledgers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from flint import arb, ctx

from ...calculus.values import Unresolved
from ...latex.syntax import Compare, conjuncts
from ...models.records import Claim
from ..claims import Judge
from ..crosscheck.check import value_in
from ..crosscheck.numbers import is_infinite
from ..ledger import Ledger, judge_of
from ..stopped import Stopped
from .source import Source, number

_HEAD = """# Shows that the two sides of each refuted identity differ at its counterexample.
# It needs only mpmath.

import mpmath as mp

mp.mp.dps = 30
"""
_HELPERS = {
    "integral(": """
def integral(f, a, b):
    start = 0 if mp.isinf(a) else a
    cuts = [start + sign * mp.mpf(10) ** (k / 2) for k in range(-12, 25) for sign in (-1, 1)]
    cuts = sorted(cut for cut in cuts if a < cut < b)
    # The errors of quad are absolute, so f is scaled.
    size = max((abs(f(cut)) * abs(cut - start) for cut in cuts[::2]), default=0) or 1
    if abs(b - a) < 1000:
        value, error = mp.quad(lambda u: f(u) / size, [a, b], maxdegree=5, error=True)
        if error < abs(value) * mp.eps ** 0.6:
            return size * value
    return size * mp.quad(lambda u: f(u) / size, [a, *cuts, b], maxdegree=5)
""",
    "limit(": """
def limit(f, point, side=1):
    # The value far out, or close by.
    with mp.workdps(90):
        if mp.isinf(point):
            return f(mp.sign(point) * mp.mpf(10) ** 24)
        return f(point + (side or 1) * mp.mpf(10) ** -30)
""",
    "inverse(": """
def inverse(f, value):
    steps = [mp.mpf(10) ** k for k in range(-15, 16)]
    for points in (steps, [-step for step in steps]):
        for pair in zip(points, points[1:]):
            if (f(pair[0]) - value) * (f(pair[1]) - value) <= 0:
                return mp.findroot(lambda u: f(u) - value, pair, solver="bisect", verify=False)
""",
    "total(": """
def total(f, a, b):
    if not mp.isinf(b):
        return mp.nsum(f, [a, b])
    # Extrapolation from the first terms would miss a later peak.
    return mp.nsum(f, [a, a + 499]) + mp.nsum(f, [a + 500, b])
""",
    "square(": """
def square(*entries):
    n = int(mp.sqrt(len(entries)))
    return mp.matrix([entries[k : k + n] for k in range(0, n * n, n)])
""",
}
_TAIL = """
all_differ = True
for name, sides in CLAIMS.items():
    try:
        left, right, *found = map(mp.mpmathify, sides())
    except (ArithmeticError, TypeError, ValueError) as error:
        print(f"{name}: mpmath cannot compute this: {error}")
        all_differ = False
        continue
    differ = not mp.almosteq(left, right, 1e-9, 0)
    shown = f"left = {mp.nstr(left, 8)}, right = {mp.nstr(right, 8)}"
    print(f"{name}: {shown}:", "they differ" if differ else "EQUAL")
    for here, there in zip((left, right), found):
        if not (abs(here) > 1e9 if mp.isinf(there) else mp.almosteq(here, there, 1e-7, 0 if there else 1e-9)):
            print(f"    symbolic found {mp.nstr(there, 8)} for {mp.nstr(here, 8)}; one of the two is inexact")
    all_differ &= differ
raise SystemExit(0 if all_differ else 1)
"""


def _plain(text: str) -> str:
    """Safe in a comment and between quotes."""
    return re.sub(r"[^A-Za-z0-9 ._,()/+=*:-]+", "_", text)


def _body(judge: Judge, claim: Claim) -> list[str] | str | None:
    """The lines that compute both sides; or why there are none; or None if the claim is no identity."""
    exhibit = judge.judge(claim).exhibit
    if exhibit is None or exhibit.reading is None:
        return None
    equations = [
        one for one in conjuncts(exhibit.reading.conclusion) if isinstance(one, Compare) and one.op in "=≈"
    ]
    with ctx.workprec(200):
        sides = {
            one: [value_in(exhibit.instance, side) for side in (one.left, one.right)] for one in equations
        }
    known = {one: pair for one, pair in sides.items() if not any(value is None for value in pair)}

    def gap(one: Compare) -> float:
        left, right = known[one]
        if is_infinite(left) or is_infinite(right):
            return float(left != right)
        return (
            0.0
            if (arb(left) - right).contains(0)
            else float(abs(arb(left) - right) / (abs(arb(left)) + abs(arb(right))))
        )

    if not known or not gap(worst := max(known, key=gap)):
        return None
    source = Source(exhibit.instance)
    try:
        left, right = source(worst.left), source(worst.right)
    except Unresolved as error:
        return str(error)
    found = ", ".join(map(number, known[worst]))
    return [
        *source.lines,
        f"left = {left}",
        f"right = {right}",
        f"found_by_symbolic = {found}",
        "return left, right, *found_by_symbolic",
    ]


def _bodies(ledger: Ledger, seconds: float) -> Iterator[tuple[str, list[str] | str | None]]:
    judge = judge_of(ledger.file, seconds)
    for claim, verdict in zip(judge.file.claims, ledger.verdicts, strict=True):
        if verdict.verdict == "refuted":
            try:
                yield claim.id, judge.run(_body, judge.spelled_out(claim))
            except Stopped as stop:
                yield claim.id, stop.reason


def program(ledgers: Sequence[Ledger], seconds: float) -> tuple[str | None, list[str]]:
    """The source, if there is a refuted identity; and a remark on each refuted claim that it leaves out."""
    names: list[str] = []
    functions, remarks = [], []
    for ledger in ledgers:
        for identifier, body in _bodies(ledger, seconds):
            name = f"{ledger.file.name} " * (len(ledgers) > 1) + identifier or "claim"
            if not isinstance(body, list):
                remarks.append(f"{name} is not in the script: {body or 'it is no identity'}")
                continue
            names.append(_plain(name) + f" ({len(names) + 1})" * (_plain(name) in names))
            functions.append(
                f"\ndef claim_{len(names)}():  # {names[-1]}\n" + "".join(f"    {line}\n" for line in body)
            )
    if not functions:
        return None, remarks
    helpers = [code for call, code in _HELPERS.items() if any(call in function for function in functions)]
    table = "".join(f'    "{name}": claim_{k},\n' for k, name in enumerate(names, 1))
    return "\n".join([_HEAD, *helpers, *functions, f"\nCLAIMS = {{\n{table}}}" + _TAIL]), remarks
