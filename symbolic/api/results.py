"""Results as users get them: the values of the layers below, able to show themselves in a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields

from ..documents import findings
from ..errors import unknown
from ..judging.ledger import Ledger
from ..judging.verdict import HOLDS
from ..judging.verdict import Verdict as Judgement
from ..models.records import Claim, ModelFile
from ..reports.document import Block, Paragraph, Table
from ..reports.findings import verdict_blocks
from ..reports.shown import Shown
from ..reports.wording import coverage


@dataclass(frozen=True)
class Verdict(Shown):
    """`verdict` is proved, agrees, refuted, undecided or unreadable; `reason` says why."""

    verdict: str
    reason: str = ""
    id: str = ""
    formula: str = ""
    where: str = ""
    notes: tuple[str, ...] = ()
    counterexample: Mapping[str, str] | None = None
    correction: str | None = None
    derived: str | None = None
    follows_from: tuple[str, ...] = ()
    n: tuple[int, ...] = ()
    readings: Mapping[str, str] = field(default_factory=dict)
    text: str | None = None
    position: int | None = None
    edit: str | None = None
    read_as: str | None = None
    _context: tuple[ModelFile, Claim, Judgement] | None = field(default=None, repr=False, compare=False)

    @property
    def holds(self) -> bool:
        return self.verdict in HOLDS

    def _blocks(self) -> list[Block]:
        return list(verdict_blocks(*self._context)) if self._context else [Paragraph(self.verdict)]


def _published(file: ModelFile, claim: Claim, judgement: Judgement) -> Verdict:
    names = (item.name for item in fields(Verdict) if item.name != "_context")
    return Verdict(**{name: getattr(judgement, name) for name in names}, _context=(file, claim, judgement))


class Verdicts(Shown):
    """The verdicts on a file's claims: iterate over them, or look one up by its id."""

    def __init__(self, ledger: Ledger):
        self._ledger = ledger
        pairs = zip(ledger.file.claims, ledger.verdicts, strict=True)
        self._by_id = {claim.id: _published(ledger.file, claim, one) for claim, one in pairs}

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self._by_id.values())

    def __len__(self) -> int:
        return len(self._by_id)

    def __getitem__(self, identifier: str) -> Verdict:
        if identifier not in self._by_id:
            raise KeyError(str(unknown("claim", identifier, self._by_id)))
        return self._by_id[identifier]

    @property
    def counts(self) -> dict[str, int]:
        return self._ledger.counts

    @property
    def ok(self) -> bool:
        """Whether each claim has its `expect`, or holds where it has none."""
        return self._ledger.ok

    def __repr__(self) -> str:
        return f"<Verdicts: {coverage(self._ledger)}>"

    def _blocks(self) -> list[Block]:
        rows = [
            [
                one.id,
                one.verdict,
                f"inherited from {', '.join(one.follows_from)}"
                if one.follows_from
                else one.edit or one.reason,
            ]
            for one in self
            if not one.holds
        ]
        faults = [Table(["claim", "verdict", "correction or reason"], rows, [1, 1, 3])] if rows else []
        return [Paragraph(coverage(self._ledger)), *faults]


@dataclass(frozen=True)
class Audit(findings.Audit, Shown):
    __doc__ = findings.Audit.__doc__

    def _blocks(self) -> list[Block]:
        return [*map(Paragraph, self.inferred), *Verdicts(self._ledger)._blocks()]
