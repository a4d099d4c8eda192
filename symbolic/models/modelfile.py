"""Reading and validating a model file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ..decoding import read_text
from ..errors import InputError, unknown
from ..inputs.sections import Section
from ..inputs.spellings import choice, state_name
from .claims import example_names, read_claims, read_unchecked
from .errata import read_errata
from .examples import read_examples
from .kind import Kind
from .records import Example, Figure, ModelFile

FORMAT = 1
_TOP = (
    *("format", "title", "source", "model", "examples"),
    *("assumptions", "claims", "errors", "unchecked", "figures", "notation"),
)


def bundled() -> dict[str, Path]:
    """The papers that ship with the package, by name."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "derivations" if (package / "derivations").is_dir() else package.parent / "derivations"
    return {path.parent.name: path for path in sorted(folder.glob("*/model.toml"))}


def find(source: str | Path) -> tuple[str, Path]:
    """The name and the path of a file, of a folder's model.toml, or of a bundled paper."""
    path = Path(source)
    try:
        if path.is_symlink() and not path.exists():
            path.stat()
        if path.exists() and not path.is_dir():
            return (path.resolve().parent.name if path in bundled().values() else path.stem), path
        if (path / "model.toml").is_file():
            return path.resolve().name, path / "model.toml"
    except (OSError, ValueError) as error:
        raise InputError(f"{source}: cannot be read: {error}") from None
    if str(source) in bundled():
        return str(source), bundled()[str(source)]
    if path.suffix or len(path.parts) > 1 or path.is_dir():
        raise InputError(
            f"{source}: {'is a folder without a model.toml' if path.is_dir() else 'no such file'}"
        )
    raise unknown("file or bundled paper", source, bundled())


def read_model_file(
    source: str | Path, kinds: Mapping[str, type[Kind]], encoding: str | None = None
) -> ModelFile:
    """The first of `kinds` is the default."""
    name, path = find(source)
    top = Section.parse(read_text(path, encoding), str(source))
    version = top.get("format", int, f"a whole number, such as {FORMAT}", FORMAT)
    with top.at("format"):
        if version != FORMAT:
            raise InputError(f"this release reads format {FORMAT}, not format {version}")
    top.allow(_TOP)
    model = top.section("model")
    with model.at("kind"):
        chosen = kinds[choice("kind", model.text("kind", next(iter(kinds))), kinds)]
    model.allow(["kind", *chosen.model_keys])
    kind, tables = chosen.read(model, path.parent, encoding)
    letters = top.section("notation", {})
    with letters.at():
        kind = kind.written({key: letters.text(key) for key in letters.table}) if letters.table else kind
    examples = read_examples(top, kind)
    named = top.section("assumptions", {})
    claims, expected = read_claims(top, kind, examples)
    unchecked = tuple(map(read_unchecked, top.sections("unchecked")))
    ids = [claim.id for claim in claims]
    return ModelFile(
        kind,
        name,
        top.text("title", ""),
        top.text("source", ""),
        _meanings(model, kind),
        examples,
        {key: named.texts(key) for key in named.table},
        claims,
        expected,
        unchecked,
        tuple(_figure(table, examples) for table in top.sections("figures")),
        (path, *tables),
        read_errata(top, ids, [*ids, *(item.id for item in unchecked)]),
    )


def _meanings(model: Section, kind: Kind) -> dict[str, str]:
    table = model.section("meanings", {})
    states = kind.states.states if kind.states else ()
    for key in table.table:
        with table.at(key):
            if state_name(key) not in states:
                raise unknown("state", key, states)
    return {state_name(key): table.text(key) for key in table.table}


def _figure(table: Section, examples: Mapping[str, Example]) -> Figure:
    table.allow(("id", "title", "examples", "labels"))
    names = example_names(table, "examples", examples)
    labels = table.texts("labels") or names
    with table.at():
        if not names or len(labels) != len(names):
            raise InputError("a figure needs examples, and as many labels as examples or none")
        if len({examples[name].criterion for name in names}) > 1:
            raise InputError("the examples of a figure must share a criterion")
    return Figure(table.text("id"), table.text("title", ""), names, labels)
