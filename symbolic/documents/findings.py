"""What an audit says of each formula."""

from __future__ import annotations

from dataclasses import dataclass

from ..judging.ledger import Ledger
from ..judging.verdict import Verdict


@dataclass(frozen=True)
class Finding:
    """A formula that was judged. `criterion` is the one for which the verdict holds."""

    file: str
    line: int
    formula: str
    criterion: str
    verdict: Verdict


@dataclass(frozen=True)
class Skipped:
    file: str
    line: int
    formula: str
    reason: str


@dataclass(frozen=True)
class Audit:
    """`inferred` says what was read into the manuscript: its graph, its letters, inputs left out."""

    document: str
    inferred: tuple[str, ...]
    claims: tuple[Finding, ...]
    skipped: tuple[Skipped, ...]
    _ledger: Ledger

    @property
    def counts(self) -> dict[str, int]:
        return self._ledger.counts

    @property
    def ok(self) -> bool:
        return all(finding.verdict.holds for finding in self.claims)
