"""What a model file holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..inputs.numbers import Value
from ..lifetimes.lifetime import Lifetime

VERDICTS = ("proved", "agrees", "refuted", "undecided", "unreadable")
# The name under which an example's values hold its discount rate.
DISCOUNT = "discount"
# The laws of the times outside operation, which matter only with a discount. The first is the default.
SOJOURNS = ("exponential", "fixed")

Record = dict[str, Any]

if TYPE_CHECKING:
    from .kind import Kind


@dataclass(frozen=True, eq=False)
class Example:
    """Numbers for a model. `values` holds what was given; a row's remainder is filled in on use."""

    name: str
    criterion: str
    # One lifetime, or a conditional lifetime for each exit from operation.
    lifetime: Lifetime | Mapping[str, Lifetime] | None
    values: Mapping[str, Value]
    note: str = ""
    # The data stand as a paper prints them, so their rows need not sum to one.
    as_printed: bool = False
    # The times at which a model without ages is evaluated.
    at: tuple[Value, ...] = ()
    sojourns: str = SOJOURNS[0]
    # For each fitted value or lifetime parameter: the fit, then its bootstrap resamples.
    resamples: Mapping[str, Sequence[Value]] = field(default_factory=dict)

    @property
    def is_discounted(self) -> bool:
        return bool(self.lifetime is not None and self.values.get(DISCOUNT))


@dataclass(frozen=True)
class Claim:
    """A printed statement, with what it takes for granted."""

    id: str
    formula: str
    let: tuple[str, ...] = ()
    assume: tuple[str, ...] = ()
    symbols: tuple[str, ...] = ()
    criterion: str | None = None
    # Several examples are several readings of the data.
    example: tuple[str, ...] = ()
    # The examples, in order, along which a trend is claimed.
    over: tuple[str, ...] = ()
    n_states: bool = False
    separate_exits: bool = False
    where: str = ""
    note: str = ""
    # Judged without the model and without conventions, as an audit judges a document's own steps.
    own_letters: bool = False
    # g and its coefficients are those under a discount δ.
    discount: bool = False


@dataclass(frozen=True)
class Unchecked:
    """Something printed that no computation can judge."""

    id: str
    reason: str
    where: str = ""


@dataclass(frozen=True)
class Erratum:
    """One error in a text, and the ids of the claims that it makes false."""

    id: str
    statement: str
    claims: tuple[str, ...]


@dataclass(frozen=True)
class Figure:
    """Curves of several examples on one pair of axes."""

    id: str
    title: str
    examples: tuple[str, ...]
    labels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ModelFile:
    kind: Kind
    name: str = "model"
    title: str = ""
    source: str = ""
    # What each state stands for.
    meanings: Mapping[str, str] = field(default_factory=dict)
    examples: Mapping[str, Example] = field(default_factory=dict)
    assumptions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()
    # Kept apart from the claims, so that a verdict on record cannot reach the code that judges.
    expected: Mapping[str, str] = field(default_factory=dict)
    unchecked: tuple[Unchecked, ...] = ()
    figures: tuple[Figure, ...] = ()
    paths: tuple[Path, ...] = ()
    # These only group the refutations. No verdict depends on them.
    errata: tuple[Erratum, ...] = ()


def lifetime_of(example: Example) -> Any:
    if example.lifetime is None:
        raise InputError("missing key 'lifetime'")
    return example.lifetime
