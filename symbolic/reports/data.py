"""JSON output."""

from __future__ import annotations

import json
import math
from typing import TYPE_CHECKING, Any

from sympy.printing.str import StrPrinter

from ..models.records import Record

if TYPE_CHECKING:
    from ..documents.findings import Audit
    from ..judging.ledger import Ledger
    from ..judging.verdict import Verdict


def to_json(record: Record) -> str:
    """JSON has no infinity, so an infinite value is null."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(plain(record), indent=2, allow_nan=False)


class _QuickPrinter(StrPrinter):
    """SymPy's own printing of a product costs more than deriving it, and most products are plain."""

    def _print_Mul(self, expr: Any) -> str:
        if all(factor.is_Symbol for factor in expr.args):
            return "*".join(factor.name for factor in expr.args)
        if expr.args[0] == -1 and all(factor.is_Symbol for factor in expr.args[1:]):
            return "-" + "*".join(factor.name for factor in expr.args[1:])
        return super()._print_Mul(expr)


def python_syntax(expr: Any) -> str:
    return _QuickPrinter({"order": "none"}).doprint(expr)


def verdict_record(verdict: Verdict) -> Record:
    record: Record = {
        "id": verdict.id,
        "verdict": verdict.verdict,
        "formula": verdict.formula,
        "read_as": verdict.read_as,
        "where": verdict.where,
    }
    record |= {"reason": verdict.reason, "notes": verdict.notes}
    if verdict.verdict == "refuted":
        record |= {
            "counterexample": dict(verdict.counterexample or {}),
            "correction": verdict.correction,
            "derived": verdict.derived,
        }
        record |= {"edit": verdict.edit, "follows_from": verdict.follows_from}
    if verdict.verdict == "unreadable":
        record |= {"text": verdict.text, "position": verdict.position}
    return record | {
        key: value for key, value in (("n", verdict.n), ("readings", dict(verdict.readings))) if value
    }


def ledger_record(ledger: Ledger) -> Record:
    # Imported here, because the commands that judge nothing also write JSON and should start quickly.
    from ..judging.errata import errata

    file = ledger.file
    return {
        "name": file.name,
        "title": file.title,
        "ok": ledger.ok,
        "counts": ledger.counts,
        "coverage": {"claims": len(ledger.verdicts), "unchecked": len(file.unchecked)},
        "claims": [
            verdict_record(verdict) | {"expect": file.expected.get(verdict.id)} for verdict in ledger.verdicts
        ],
        "errors": [vars(error) for error in errata(ledger)],
        "unchecked": [vars(item) for item in file.unchecked],
    }


def audit_record(audit: Audit) -> Record:
    claims = [
        {key: getattr(one, key) for key in ("file", "line", "end_line", "from_lines", "cell", "near")}
        | verdict_record(one.verdict)
        | {"formula": one.formula, "criterion": one.criterion}
        for one in audit.claims
    ]
    return {
        "document": audit.document,
        "ok": audit.ok,
        "inferred": audit.inferred,
        "counts": audit.counts,
        "coverage": {"judged": len(audit.claims), "skipped": len(audit.skipped)},
        "claims": claims,
        "skipped": [vars(one) for one in audit.skipped],
    }
