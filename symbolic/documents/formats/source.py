"""A manuscript's text without its comments and with its input files, still knowing each character's line."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path

from ... import limits
from ...errors import InputError, TooLarge
from ...files import UnknownCodePage, read_text

_LATEX_IGNORED = re.compile(
    r"\\begin\{(verbatim\*?|Verbatim|lstlisting|minted|comment|tikzpicture|thebibliography)\}.*?(?:\\end\{\1\}|\Z)"
    r"|\\verb\*?([^a-zA-Z\s])[^\n]*?\2|\\url\{[^}\n]*\}|\\iffalse\b.*?(?:\\fi\b|\\else\b|\Z)|\\end\{document\}.*"
    r"|(?P<kept>\\[\\%])|%(?P<comment>[^\n]*)",
    re.DOTALL,
)
_MARKDOWN_IGNORED = re.compile(
    r"(?P<kept>^```math\n.*?^```|\$`[^`\n]*`\$)|^ {0,3}(```|~~~).*?(?:^ {0,3}\2|\Z)|`[^`\n]+`"
    r"|<!--(?P<comment>.*?)(?:-->|\Z)",
    re.DOTALL | re.MULTILINE,
)
_INPUT = re.compile(r"\\(?:input|include|subfile)(?:\s*\{([^{}\n]+)\}|[ \t]+([\w./-]+))")
_DIRECTIVE = re.compile(r"[\s%]*symbolic\s*:\s*([\w-]*)\s*[:=]?(.*)", re.DOTALL | re.IGNORECASE)
_DECLARED = re.compile(rb"^[^%\n]*\\usepackage\[(cp125\d|latin\d|ansinew)\]\{inputenc\}", re.MULTILINE)


@dataclass(frozen=True)
class Place:
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Directive:
    """A comment `symbolic: word argument`. `offset` is where its line starts; `alone` if it fills it."""

    word: str
    argument: str
    place: Place
    offset: int
    alone: bool


@dataclass
class Source:
    is_latex: bool
    paths: list[Path] = field(default_factory=list)
    directives: list[Directive] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    _pieces: list[str] = field(default_factory=list)
    _starts: list[int] = field(default_factory=list)
    _places: list[Place] = field(default_factory=list)
    _length: int = 0

    @property
    def text(self) -> str:
        return "".join(self._pieces)

    def place(self, offset: int) -> Place:
        return self._places[bisect_right(self._starts, offset) - 1]

    def _add(self, piece: str, place: Place) -> None:
        self._pieces.append(piece)
        self._starts.append(self._length)
        self._places.append(place)
        self._length += len(piece)
        if self._length > limits.FILE_BYTES:
            raise TooLarge(
                f"{self.paths[0]}: with its input files, larger than {limits.FILE_BYTES // 10**6} MB"
            )


def read_source(path: Path, encoding: str | None = None) -> Source:
    if path.suffix.lower() in (".pdf", ".doc", ".docx", ".odt"):
        raise InputError(f"{path}: the audit reads LaTeX or Markdown source, not {path.suffix} files")
    source = Source(is_latex=path.suffix.lower() not in (".md", ".markdown", ".qmd", ".rmd", ".txt"))
    _include(source, path, encoding, ())
    return source


def _read(source: Source, path: Path, encoding: str | None) -> str:
    try:
        return read_text(path, encoding)
    except UnknownCodePage:
        declared = _DECLARED.search(source.paths[0].read_bytes())
        page = declared[1].decode().replace("ansinew", "cp1252") if declared else "cp1252"
        if not declared:
            # The code pages differ in accented letters, on which no verdict depends.
            source.remarks.append(
                f"{path} is not UTF-8 and was read as cp1252; pass --encoding if that is wrong"
            )
        try:
            return read_text(path, page)
        except InputError:
            return read_text(path, "latin1")


def _include(source: Source, path: Path, encoding: str | None, parents: tuple[Path, ...]) -> None:
    source.paths.append(path)
    raw = _read(source, path, encoding)
    comments: dict[int, list[str]] = {}
    breaks = [found.start() for found in re.finditer("\n", raw)]

    def blanked(found: re.Match[str]) -> str:
        if found["kept"]:
            return found[0]
        if found["comment"] is not None:
            comments.setdefault(bisect_right(breaks, found.start() - 1) + 1, []).append(found["comment"])
        return "\n" * found[0].count("\n")

    text = (_LATEX_IGNORED if source.is_latex else _MARKDOWN_IGNORED).sub(blanked, raw)
    for number, line in enumerate(text.split("\n"), 1):
        place = Place(str(path), number)
        for found in filter(None, map(_DIRECTIVE.fullmatch, comments.get(number, ()))):
            word = found[1].lower().replace("-", "_")
            source.directives.append(
                Directive(word, found[2].strip(), place, source._length, not line.strip())
            )
        done = 0
        for found in _INPUT.finditer(line) if source.is_latex else ():
            source._add(line[done : found.start()] + " ", place)
            done = found.end()
            if child := _child(source, (found[1] or found[2]).strip(), place, (*parents, path)):
                _include(source, child, encoding, (*parents, path))
        # A line that held only a comment does not end a paragraph.
        source._add(line[done:] + (" " if number in comments and not line.strip() else "\n"), place)


def _child(source: Source, name: str, place: Place, parents: tuple[Path, ...]) -> Path | None:
    """An input file, if it lies under the document's folder."""
    folder = source.paths[0].parent
    if len(source.paths) > limits.INPUT_FILES or len(parents) > limits.NESTING:
        raise TooLarge(
            f"{place}: more than {limits.INPUT_FILES} input files, or nested deeper than {limits.NESTING}"
        )
    reason = "no such file"
    for path in (base / (name + ending) for base in (folder, parents[-1].parent) for ending in (".tex", "")):
        try:
            if not path.resolve().is_relative_to(folder.resolve()):
                reason = "it lies outside the document's folder"
            elif path.is_file() and any(path.samefile(parent) for parent in parents):
                reason = "it includes itself"
            elif path.is_file():
                return path
        except (OSError, RuntimeError):
            reason = "it cannot be opened"
    source.remarks.append(f"{place}: the input {name} was not read: {reason}")
    return None
