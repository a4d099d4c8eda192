"""The readings of a claim: its definitions made, its assumptions and its formula read."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..latex.reader import Parsed
from ..latex.syntax import TRUE, Every, Fact, Join, Statement, all_of, conjuncts, leaves, sides_of
from ..latex.terms import Term
from .theory import Theory


@dataclass(frozen=True)
class Reading:
    """`premises` and `conclusion` compare terms. `label` names the reading, if there are others."""

    theory: Theory
    premises: Statement = TRUE
    conclusion: Statement = TRUE
    # What a lifetime that the claim chooses must meet.
    valid: Statement = TRUE
    # That its mean is finite, where its letters leave that open.
    finite: Statement = TRUE
    notes: tuple[str, ...] = ()
    label: str = ""
    formula: str = ""
    # The formula in LaTeX, as it was read.
    read_as: str = ""
    # Too unusual to prove the claim by; it only stops a refutation.
    remote: bool = False
    # A later reading assumes more, so only a proof of this one counts.
    proof_only: bool = False
    # Why it cannot refute, if it cannot.
    doubt: str = ""

    def after(self, parsed: Parsed) -> Reading:
        theory = self.theory.extended()
        theory.ages |= parsed.ages
        theory.positive |= parsed.ages
        theory.counts |= parsed.counts
        return replace(
            self.named(parsed.label),
            theory=theory,
            notes=self.notes + parsed.notes,
            remote=self.remote or parsed.remote,
            doubt=self.doubt or parsed.doubt,
        )

    def named(self, label: str) -> Reading:
        return replace(self, label="; ".join(dict.fromkeys(filter(None, (self.label, label)))))

    @property
    def facts(self) -> set[str]:
        """What the claim says in words."""
        return {
            leaf.name for leaf in leaves(all_of(self.premises, self.conclusion)) if isinstance(leaf, Fact)
        }

    @property
    def sides(self) -> list[Term]:
        return sides_of(self.premises, self.conclusion)


def unfolded(reading: Reading) -> Reading:
    """With the left side of an implication among the premises, so that it too must be satisfiable."""
    while len(parts := conjuncts(reading.conclusion)) == 1:
        if isinstance(parts[0], Every) and not parts[0].label:
            reading = replace(reading, conclusion=parts[0].body)
        elif isinstance(parts[0], Join) and parts[0].op == "implies":
            reading = replace(
                reading, premises=all_of(reading.premises, parts[0].parts[0]), conclusion=parts[0].parts[1]
            )
        else:
            break
    return reading
