"""What an audit says of each formula."""

from __future__ import annotations

from collections.abc import Mapping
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
    end_line: int = 0
    # The lines that it was judged from.
    from_lines: tuple[int, ...] = ()
    # In a notebook, its cell. In a converted document, its equation number and the words before it.
    cell: int | None = None
    near: str = ""


@dataclass(frozen=True)
class Skipped:
    """A `doubt` is false as read, but may rest on something that was not read."""

    file: str
    line: int
    formula: str
    reason: str
    end_line: int = 0
    from_lines: tuple[int, ...] = ()
    cell: int | None = None
    near: str = ""
    doubt: bool = False
    counterexample: Mapping[str, str] | None = None
    correction: str | None = None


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
