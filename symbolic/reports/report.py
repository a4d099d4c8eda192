"""The content of a report: the graph, the derivation, the sign analysis, the examples and the audit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ..errors import TooLarge, located
from ..judging.ledger import Ledger
from ..lifetimes.custom import varies
from ..models.records import DISCOUNT, Example, Figure, ModelFile
from .advice import in_words
from .charts import curve_chart
from .document import Block, Heading, Instruction, Math, Paragraph, Picture, Table, figure
from .findings import audit_blocks
from .results import optimum_record
from .wording import written

_MOST_DEFAULT_FIGURES = 12


def report_blocks(file: ModelFile, ledger: Ledger | None, opening: Iterable[Block] = ()) -> list[Block]:
    blocks: list[Block] = [
        Heading(0, file.title or file.name),
        *([Paragraph(file.source)] if file.source else []),
        Instruction("off"),
        *opening,
        *file.kind.model_blocks(file),
        *derivation_blocks(file),
        *file.kind.sign_blocks(),
        *example_blocks(file),
    ]
    if ledger and (ledger.verdicts or file.unchecked):
        blocks += audit_blocks(ledger)
    return [*blocks, Instruction("on")]


def derivation_blocks(file: ModelFile) -> Iterator[Block]:
    heading = Heading(1, "Derivation")
    try:
        blocks = list(file.kind.derivation_blocks(file))
    except TooLarge as error:
        yield from (heading, Paragraph(f"Left out: {error}."))
        return
    if not blocks:
        return
    yield heading
    yield from map(Instruction, (*file.kind.comments(), "strict", "on"))
    yield from blocks
    yield from map(Instruction, ("criterion any", "strict off", "off"))


def _describe(file: ModelFile, example: Example) -> str:
    """The lifetime and the values, leaving out what the first example has already given."""
    first = next(iter(file.examples.values()))
    lives = example.lifetime.items() if isinstance(example.lifetime, Mapping) else [("", example.lifetime)]
    parts = [
        f"{'exit ' + state + ': ' if state else ''}{life!r}" for state, life in lives if life is not None
    ]
    values = {
        name: value
        for name, value in example.values.items()
        if example is first or first.values.get(name) != value
    }
    parts += [
        f"{'δ' if name == DISCOUNT else written(name, file)} = {value if varies(value) else figure(value)}"
        for name, value in list(values.items())[:80]
    ]
    return " ".join(filter(None, [", ".join(parts) + ".", example.note]))


def example_blocks(file: ModelFile) -> Iterator[Block]:
    if not file.kind.has_ages:
        yield from _measure_blocks(file)
        return
    if not file.examples:
        return
    yield Heading(1, "Examples")
    examples = list(file.examples.values())
    yield Paragraph("Values that are not listed are those of the first example.")
    yield Table(
        ["Example", "Criterion", "Data"],
        [[e.name, e.criterion, _describe(file, e)] for e in examples],
        [3, 1.6, 6],
    )
    usable = [example for example in examples if example.lifetime is not None and not example.as_printed]
    records = [optimum_record(file, example) for example in usable]
    rows = []
    for record in records:
        for label, one in (
            (record["example"], record),
            (f"{record['example']}, approximate", record.get("approximate")),
        ):
            if one and "kind" in one:
                rows.append([label, one["shape"], *(figure(one[key]) for key in ("x", "g", "g_never"))])
    if rows:
        yield Table(
            ["Example", "Shape of g", Math("x^*"), Math("g(x^*)"), Math(r"g(\infty)")],
            rows,
            [3.2, 2.1, 1.9, 1.9, 1.9],
        )
    yield from (Paragraph(f"{one['example']}: {in_words(one)}") for one in records if "words" in one)
    if slopes := [
        [r["example"], *(figure(r[key]) for key in ("alpha", "beta", "gamma"))]
        for r in records
        if "alpha" in r
    ]:
        yield Table(["Example", Math(r"\alpha"), Math(r"\beta"), Math(r"\gamma")], slopes, [2, 1, 1, 1])
    yield from (
        Paragraph(f"{record['example']}: {file.kind.plan_outcome(record)}")
        for record in records
        if "kind" not in record
    )
    yield from _figure_blocks(file, usable)


def _measure_blocks(file: ModelFile) -> Iterator[Block]:
    examples = list(file.examples.values()) or file.kind.default_examples()
    yield from [Heading(1, "Examples")] if examples else []
    for example in examples:
        yield Heading(2, example.name)
        if example.values:
            same = " Other values are those of the first example." * (example is not examples[0])
            yield Paragraph(_describe(file, example).removeprefix(".") + same)
        with located(f"examples.{example.name}"):
            yield from file.kind.measures(example)._blocks()
    yield from _figure_blocks(replace(file, examples={one.name: one for one in examples}), examples)


def _figure_blocks(file: ModelFile, usable: Sequence[Example]) -> Iterator[Block]:
    figures = file.figures or [
        Figure(e.name, e.name, (e.name,), (e.name,)) for e in usable[:_MOST_DEFAULT_FIGURES]
    ]
    for k, one in enumerate(figures, 1):
        chart = curve_chart(file.kind, [file.examples[name] for name in one.examples], one.labels)
        name = f"{k}-{re.sub(r'[^A-Za-z0-9]+', '-', one.id).strip('-')[:40]}"
        yield Picture(
            name, chart, f"{one.title or one.id}." + " A large dot marks an optimum." * file.kind.has_ages
        )
