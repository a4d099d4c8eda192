"""The kinds that a model file or a manuscript may name."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..documents.formats.scanner import Formula
from ..documents.formats.source import Directive
from ..documents.inferred import Inferred
from ..errors import located
from ..inputs.spellings import choice
from ..judging.letters import NoModel
from ..models.kind import Kind
from ..models.modelfile import read_model_file
from ..models.records import ModelFile
from .chains.kind import CHAIN_KINDS, ChainKind
from .graph.kind import GraphKind
from .minor_failures.kind import MinorFailures
from .policies.kind import POLICY_KINDS

KINDS: dict[str, type[Kind]] = {
    kind.name: kind for kind in (GraphKind, MinorFailures, *POLICY_KINDS, *CHAIN_KINDS)
}


def load_file(source: str | Path, encoding: str | None = None) -> ModelFile:
    return read_model_file(source, {**KINDS, NoModel.name: NoModel}, encoding)


def infer_model(formulas: Sequence[Formula], directives: Sequence[Directive]) -> Inferred:
    """The model of a manuscript: the kind that a comment names, or else its printed graph, or none."""
    from .graph.inference import infer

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
