"""Which picture a user's words ask for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..inputs.spellings import choice
from ..models.records import ModelFile
from .charts import Chart, curve_chart, varied
from .drawing import Layout
from .results import chosen_examples


def picture(
    file: ModelFile, what: str | None, names: Sequence[str], vary: Mapping[str, Sequence[Any]]
) -> Chart | Layout:
    """By default the curve of the first example, or the graph if the file has none."""
    figures = {figure.id: figure for figure in file.figures}
    what = choice(
        "picture",
        what or (file.kind.curves[0] if file.examples else "graph"),
        ("graph", *file.kind.curves, *file.kind.plans, *figures),
    )
    if what == "graph":
        return file.kind.drawing(file.meanings)
    if what in figures:
        return curve_chart(
            file.kind, [file.examples[name] for name in figures[what].examples], figures[what].labels
        )
    examples = chosen_examples(file, names)
    fitting = [
        example for example in examples if (example.criterion in file.kind.plans) == (what in file.kind.plans)
    ]
    if not fitting and what != "g":
        raise InputError(f"no example here has a picture '{what}'")
    examples = examples if names else (fitting or examples)[:1]
    labels = [example.name for example in examples]
    for name, values in vary.items():
        if not len(values):
            raise InputError(f"no values are given for {name}")
        labels = [
            f"{label}, {name} = {value}" if len(labels) > 1 else f"{name} = {value}"
            for label in labels
            for value in values
        ]
        examples = [one for example in examples for one in varied(file.kind, example, name, values)]
    return curve_chart(file.kind, examples, labels, what if what in file.kind.curves else "")
