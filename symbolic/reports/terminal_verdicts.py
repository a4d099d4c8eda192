"""Verdicts for a terminal: a summary first, then each claim that does not hold."""

from __future__ import annotations

from collections.abc import Sequence

from rich.console import Console

from ..judging.errata import errata
from ..judging.ledger import Ledger
from ..judging.verdict import Verdict
from ..latex.typeset import as_text
from ..models.records import Claim, ModelFile
from .document import printable
from .terminal import say, table
from .wording import TRANSCRIBED, assumptions, counterexample, names_of, origins

STYLES = {
    "proved": "green",
    "agrees": "green",
    "refuted": "bold red",
    "undecided": "yellow",
    "unreadable": "yellow",
}
_SEE_MORE = "To see more: symbolic verify FILE, symbolic verify FILE --claim ERROR, or symbolic verify --all"


def _show_counts(screen: Console, ledgers: Sequence[Ledger]) -> None:
    rows = [
        [one.file.name, len(one.verdicts), *one.counts.values(), len(one.file.unchecked), len(errata(one))]
        for one in ledgers
    ]
    table(screen, ["file", "claims", *ledgers[0].counts, "not checkable", "errors"], rows)


def _show_surprises(screen: Console, ledgers: Sequence[Ledger]) -> None:
    for ledger in ledgers:
        for verdict in ledger.verdicts:
            if verdict.id in ledger.file.expected and not ledger.is_expected(verdict):
                found = f"{ledger.file.name}: {verdict.id} is {verdict.verdict}"
                say(screen, f"{found}, but {ledger.file.expected[verdict.id]} is on record", "bold red")


def show_overview(screen: Console, ledgers: Sequence[Ledger]) -> None:
    """Many files on one screen: the counts, a line for each error, and how to see more."""
    _show_counts(screen, ledgers)
    rows = [
        [ledger.file.name, error.id, len(error.claims), error.statement]
        for ledger in ledgers
        for error in errata(ledger)
    ]
    if rows:
        say(screen)
        table(screen, ["file", "error", "claims", "what is wrong"], rows)
        say(screen, origins(sum(ledger.counts["refuted"] for ledger in ledgers), len(rows)), "bold")
        say(screen, TRANSCRIBED, "dim")
    say(screen, _SEE_MORE)
    _show_surprises(screen, ledgers)


def show_summary(screen: Console, ledgers: Sequence[Ledger]) -> None:
    """The counts, and each error with its claims."""
    _show_counts(screen, ledgers)
    if any(not verdict.holds for ledger in ledgers for verdict in ledger.verdicts):
        say(screen)
        say(screen, TRANSCRIBED, "dim")
    for ledger in ledgers:
        if errors := errata(ledger):
            say(screen)
            say(screen, f"{ledger.file.name}: {origins(ledger.counts['refuted'], len(errors))}", "bold")
            width = max(len(error.id) for error in errors) + 2
            for error in errors:
                say(screen, error.statement, indent=4, label=printable(error.id).ljust(width))
                if error.claims != (error.id,):
                    say(screen, ", ".join(error.claims), indent=4 + width, label="claims: ")
    _show_surprises(screen, ledgers)


def _pointer(screen: Console, text: str, position: int) -> None:
    start = max(0, position - 50)
    screen.print("    " + printable(text[start : position + 20]), soft_wrap=True)
    screen.print("    " + " " * (position - start) + "^", soft_wrap=True)


def show_verdict(screen: Console, file: ModelFile, claim: Claim, verdict: Verdict, in_full: bool) -> None:
    place = f", {verdict.where}" if verdict.where else ""
    say(
        screen,
        f"{verdict.id}{place}: {verdict.verdict}" if verdict.id else verdict.verdict,
        STYLES[verdict.verdict],
    )
    if verdict.verdict == "unreadable" and verdict.text is not None:
        say(screen, verdict.reason, indent=4)
        return _pointer(screen, verdict.text, verdict.position or 0)
    names, edit = names_of(file, claim), verdict.mend

    def shown(text: str | None) -> str:
        return "" if not text else text if claim.over else as_text(text, *names)

    read_as = "" if claim.over else shown(verdict.read_as)
    inherited = verdict.follows_from and edit and edit.line != verdict.formula
    stated = [error for error in file.errata if verdict.verdict == "refuted" and verdict.id in error.claims]
    lines = [
        *(("error", f"{error.id}: {error.statement}") for error in stated),
        ("printed", shown(verdict.formula)),
        ("read as", read_as if in_full and read_as != shown(verdict.formula) else ""),
        ("assuming", "; ".join(assumptions(file, claim))),
        ("using", shown(edit.line) if edit and edit.line != verdict.formula and not inherited else ""),
        ("corrected", shown(edit.corrected) if edit and not inherited else ""),
        ("edit", edit.description if edit else ""),
        ("derived", "" if inherited else shown(verdict.derived)),
        (
            "at",
            counterexample(verdict, file if file.kind.notation else None)
            if verdict.counterexample and not claim.over
            else "",
        ),
        ("because", verdict.reason),
        *(("note", note) for note in (*verdict.notes, claim.note)),
    ]
    for label, text in lines:
        if text:
            say(screen, text, indent=4, label=label.ljust(11))


def show_ledgers(screen: Console, ledgers: Sequence[Ledger], everything: bool, several: bool) -> None:
    """`several` says that more than one file was asked for, so that each needs its name."""
    for ledger in ledgers:
        pairs = zip(ledger.file.claims, ledger.verdicts, strict=True)
        shown = [
            (claim, verdict)
            for claim, verdict in pairs
            if everything or not verdict.holds or not ledger.is_expected(verdict)
        ]
        unchecked = ledger.file.unchecked if everything else ()
        if several and (shown or unchecked):
            say(screen)
            say(screen, f"{ledger.file.name}: {ledger.file.title}", "bold underline")
        for claim, verdict in shown:
            say(screen)
            show_verdict(screen, ledger.file, claim, verdict, everything)
        holding = [verdict.id for verdict in ledger.verdicts if verdict.holds]
        if holding and not everything and not several:
            say(screen)
            say(screen, ", ".join(holding), label="these hold: ")
        if unchecked and (shown or several):
            say(screen)
        for item in unchecked:
            say(screen, f"{item.id}: not checkable. {item.reason}", "dim")
