"""A model, from a file or from code."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from .. import limits
from ..documents.audit import audit as audit_manuscript
from ..errors import InputError
from ..inputs.spellings import choice, is_numbered, several
from ..judging.claims import Judge
from ..judging.ledger import verify
from ..judging.lettering import to_our_letters, to_their_letters
from ..kinds.constructors import Constructors
from ..kinds.registry import infer_model, load_file
from ..latex.reader import read_unambiguous
from ..latex.syntax import Unreadable
from ..lifetimes.custom import as_lifetime
from ..models.claims import only_claims
from ..models.modelfile import bundled
from ..models.records import SOJOURNS, Claim, Example, ModelFile
from ..reports.advice import with_interval
from ..reports.html import html_fragment
from ..reports.output import check_output, write_report
from ..reports.plotting import draw, figure_size
from ..reports.report import report_blocks
from ..reports.requested_picture import picture
from ..reports.results import chosen_examples
from ..reports.shown import Optimum
from .results import Audit, Verdict, Verdicts

File = str | PathLike[str]


def papers(chains: bool = False) -> list[str]:
    """The names of the bundled files that have a best age; with `chains`, of all."""
    return [name for name, path in bundled().items() if chains or load_file(path).kind.has_ages]


def load(source: File, encoding: str | None = None) -> Model:
    """Read a model file, or a bundled paper by its name."""
    return Model(load_file(Path(source), encoding))


def audit(document: File, model: Model | File | None = None, encoding: str | None = None) -> Audit:
    """Judge each formula of a document from its own definitions, and from a model if it has one."""
    given = model if model is None or isinstance(model, Model) else load(model)
    return Audit._of(audit_manuscript(Path(document), given._file if given else None, infer_model, encoding))


class Model(Constructors):
    """Get one from `load` or from a class method. States are numbers or names."""

    def __init__(self, file: ModelFile):
        if not isinstance(file, ModelFile):
            raise TypeError(
                "build a model with symbolic.load, Model.from_edges, from_matrix or from_networkx"
            )
        super().__init__(file)

    @property
    def title(self) -> str:
        return self._file.title

    @property
    def states(self) -> tuple[int | str, ...]:
        states = self._file.kind.states.states if self._file.kind.states else ()
        return tuple(int(state) if is_numbered(state) else state for state in states)

    @property
    def examples(self) -> Mapping[str, Example]:
        """Each has a `criterion`, a `lifetime` and `values`."""
        return dict(self._file.examples)

    def __repr__(self) -> str:
        counts = f"{len(self._file.examples)} examples, {len(self._file.claims)} claims"
        return f"<Model {self._file.name!r}: {self._file.kind.summary}, {counts}>"

    def _repr_html_(self) -> str | None:
        return html_fragment(list(self._file.kind.model_blocks(self._file))[1:]) or None

    def _criterion(self, given: str | None) -> str:
        known = self._file.kind.criteria
        return known[0] if given is None else choice("criterion", given, known)

    def with_example(
        self,
        name: str,
        lifetime: Any = None,
        values: Mapping[Any, Any] | None = None,
        criterion: str | None = None,
        *,
        at: Any = (),
        sojourns: str = SOJOURNS[0],
    ) -> Model:
        """A model that also has this example, for claims, plots and reports. A chain takes no lifetime."""
        kind = self._file.kind
        if kind.has_ages:
            lifetime = (
                kind.exit_lifetimes(lifetime) if isinstance(lifetime, Mapping) else as_lifetime(lifetime)
            )
        elif lifetime is not None:
            raise InputError("this model takes no lifetime; give the numbers as values=")
        example = Example(
            name,
            self._criterion(criterion),
            lifetime,
            kind.values(values or {}),
            at=kind.times(at),
            sojourns=choice("law of the sojourns", sojourns, SOJOURNS),
        )
        if example.criterion in kind.plans:
            kind.check_plan(example)
        elif kind.problem(example).shape if kind.has_ages else kind.measures(example)._shape:
            raise InputError("an example holds single numbers, not arrays")
        return Model(replace(self._file, examples={**self._file.examples, name: example}))

    def with_notation(self, letters: Mapping[str, str]) -> Model:
        """The same model in an author's letters, such as `{"ET": r"\\tau", "x": "T"}`."""
        if not isinstance(letters, Mapping) or not all(
            isinstance(one, str) for one in (*letters, *letters.values())
        ):
            raise InputError("a notation is a dictionary from our names to LaTeX")
        file = to_our_letters(self._file)
        kind = file.kind.written(letters)
        return Model(replace(to_their_letters(file, kind.notation), kind=kind))

    def derive(
        self,
        criterion: str | None = None,
        separate_exits: bool = False,
        age_dependent: bool = False,
        *,
        discounted: bool | None = None,
        sojourns: str | None = None,
    ) -> Any:
        """The symbolic results for a criterion, by default the kind's first.

        They are `discounted` if `sojourns` are given, or if every example has a discount.
        """
        examples = self._file.examples.values()
        kind, laws = (
            self._file.kind.fitted_to(examples),
            [one.sojourns for one in examples if one.is_discounted],
        )
        if discounted or (discounted is None and (sojourns or 0 < len(laws) == len(examples))):
            kind = kind.discounted(choice("law of the sojourns", sojourns or (*laws, *SOJOURNS)[0], SOJOURNS))
        return kind.derived(self._criterion(criterion), separate_exits, age_dependent)

    def optimize(self, example: str | None = None) -> Any:
        """The optimum of an example, by default the first."""
        kind, chosen = self._file.kind, chosen_examples(self._file, [example] if example else [])[0]
        if chosen.criterion in kind.plans:
            return kind.plan(chosen)
        best = Optimum._solving(kind.problem(chosen), kind.notation)
        return replace(best, _advice=with_interval(dict(best._advice), kind, chosen))

    def evaluate(
        self, example: str | None = None, *, values: Mapping[Any, Any] | None = None, at: Any = None
    ) -> Any:
        """A chain's measures for an example, by default the first. `values` and `at` override its own."""
        file, kind = self._file, self._file.kind
        if not isinstance(example, str | None):
            raise InputError("an example is given by its name; give numbers as values=")
        is_new = values is not None and not (example or file.examples)
        chosen = (
            Example("", kind.criteria[0], None, {})
            if is_new
            else chosen_examples(file, several(example or ()))[0]
        )
        return kind.measures(
            replace(
                chosen,
                values={**chosen.values, **kind.values(values or {})},
                at=chosen.at if at is None else kind.times(at),
            )
        )

    def read(self, formula: str, criterion: str | None = None) -> Any:
        """Printed mathematics as a SymPy expression in the model's symbols."""
        notation = self._file.kind.notation
        errors, formula = [], notation.in_ours(formula, notation.own_names([formula], ()))
        for vocabulary in Judge(self._file).theories(
            Claim("", formula, criterion=self._criterion(criterion))
        ):
            try:
                return vocabulary.expanded(read_unambiguous(formula, vocabulary))
            except Unreadable as error:
                errors.append(error)
        raise max(errors, key=lambda error: error.position)

    def verify(self, *ids: str, timeout: float = limits.CLAIM_SECONDS) -> Verdicts:
        """Judge the file's claims, or those with these ids. `timeout` is in seconds a claim."""
        return Verdicts(verify(only_claims(self._file, ids), timeout))

    def check(
        self,
        formula: str,
        *,
        let: Iterable[str] = (),
        assume: Iterable[str] = (),
        symbols: Iterable[str] = (),
        criterion: str | None = None,
        example: str | None = None,
        timeout: float = limits.CLAIM_SECONDS,
        discount: bool = False,
    ) -> Verdict:
        """Judge one formula. The keywords are those of a claim in a file."""
        examples = tuple(one.name for one in chosen_examples(self._file, [example])) if example else ()
        claim = Claim(
            "",
            formula,
            several(let),
            several(assume),
            several(symbols),
            criterion and self._criterion(criterion),
            examples,
            discount=discount,
        )
        if discount:
            self._file.kind.discounted(SOJOURNS[0])
        return Verdicts(verify(replace(self._file, claims=(claim,)), timeout))[""]

    def report(self, path: File, fragment: bool = False) -> None:
        """Write a .tex, .pdf, .html, .md or .docx report."""
        check_output(Path(path), self._file.paths, fragment)
        write_report(report_blocks(self._file, verify(self._file)), Path(path), self._file.paths, fragment)

    def plot(
        self,
        what: str | None = None,
        examples: str | Sequence[str] = (),
        vary: Mapping[str, Sequence[Any]] | None = None,
        ax: Any = None,
    ) -> Any:
        """Draw `graph`, a curve such as `g`, or a figure of the file by its id, and return the axes.

        `vary`, such as `{"shape": [5, 6, 7]}`, draws a family of curves.
        """
        content = picture(self._file, what, several(examples), vary or {})
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=figure_size(content), layout="constrained").add_subplot()
        return draw(content, ax)
