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
from ..crosscheck.numbers import is_infinite, shown
from ..ledger import Ledger, judge_of
from ..stopped import Stopped
from .source import Source

_HEAD = """# Shows that the two sides of each refuted identity differ at its counterexample.
# It needs only mpmath.

import mpmath as mp

mp.mp.dps = 30
"""
_HELPERS = {
    "integral(": """
def integral(f, a, b):
    if abs(b - a) < 1000:
        value, error = mp.quad(f, [a, b], maxdegree=5, error=True)
        if error < abs(value) * mp.eps ** 0.6:
            return value
    cuts = [mp.mpf(10) ** k for k in (-6, -2, -1, 0, 0.5, 1, 1.5, 2, 3, 6)]
    return mp.quad(f, [a, *(cut for cut in cuts if a < cut < b), b], maxdegree=5)
""",
    "limit(": """
def limit(f, point, side=1):
    with mp.workdps(60):
        if mp.isinf(point):
            return f(mp.sign(point) * mp.mpf(10) ** 12)
        return f(point + (side or 1) * mp.mpf(10) ** -20)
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
    left, right = map(mp.mpmathify, sides())
    differ = not mp.almosteq(left, right, 1e-9, 1e-18)
    found = f"left = {mp.nstr(left, 10)}, right = {mp.nstr(right, 10)}"
    print(f"{name}: {found}:", "they differ" if differ else "EQUAL")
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
    found = " and ".join(shown(value).replace("∞", "inf") for value in known[worst])
    return [
        *source.lines,
        f"left = {left}",
        f"right = {right}",
        f"return left, right  # symbolic found {found}",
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
