"""The kinds that a model file or a manuscript may name."""

from __future__ import annotations

from collections import UserDict
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import located
from ..inputs.spellings import choice
from ..models.kind import Kind
from ..models.modelfile import read_model_file
from ..models.records import ModelFile

if TYPE_CHECKING:
    from ..documents.formats.scanner import Formula
    from ..documents.formats.source import Directive
    from ..documents.inferred import Inferred


class _Kinds(UserDict[str, Any]):
    """A kind is imported when a file names it."""

    def __getitem__(self, name: str) -> type[Kind]:
        found = self.data[name]
        if isinstance(found, str):
            module, _, attribute = found.rpartition(".")
            return getattr(import_module(module, __package__), attribute)
        return found


KINDS = _Kinds(
    {
        "graph": ".graph.kind.GraphKind",
        "minor-failures": ".minor_failures.kind.MinorFailures",
        "age-replacement": ".policies.kind.AgeReplacement",
        "block-replacement": ".policies.kind.BlockReplacement",
        "periodic-replacement": ".policies.kind.PeriodicReplacement",
        "ctmc": ".chains.kind.ContinuousTime",
        "dtmc": ".chains.kind.DiscreteTime",
        "semi-markov": ".chains.kind.SemiMarkov",
    }
)


def load_file(source: str | Path, encoding: str | None = None) -> ModelFile:
    return read_model_file(source, _Kinds({**KINDS.data, "none": "..judging.letters.NoModel"}), encoding)


def infer_model(formulas: Sequence[Formula], directives: Sequence[Directive]) -> Inferred:
    """The model of a manuscript: the kind that a comment names, or else its printed graph, or none."""
    from ..documents.inferred import Inferred
    from .chains.kind import ChainKind
    from .graph.inference import infer
    from .graph.kind import GraphKind

    for directive in [one for one in directives if one.word == "kind"][-1:]:
        with located(directive.place):
            kind = KINDS[choice("kind", directive.argument, KINDS)]
        if issubclass(kind, ChainKind):
            with located(directive.place):
                chain = kind.of_comments(directives)
            return Inferred(chain, [f"the model has {chain.summary}, as the comments say"])
        if kind is not GraphKind:
            return Inferred(kind(), [f"the model has {kind.summary}, as a comment says"])
    return infer(formulas, directives)
