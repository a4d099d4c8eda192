"""Where a formula stands in the document's sections, examples and paragraphs, whatever its language."""

from __future__ import annotations

import re
from dataclasses import dataclass

_LEVELS = {"part": -1, "chapter": 0, "section": 1, "subsection": 2, "subsubsection": 3, "paragraph": 5}
_RUN_IN = 8
# As in **3.2. A unit ...** or "Example 4:". A step or an equation with a number opens nothing.
_TITLE = (
    r"(?!\W*(?:[Ss]tep|Paso|Passo|Schritt|Étape|Krok|Шаг|Eq|Fig|Tab)\w*\W)"
    r"(?:(?:\*\*|\\textbf\{|\{\\bf\s|\[!)[^\W\d]{0,15}[\]\s]{0,2}[^\W\d]{0,15}[\s~]?\d"
    r"|[^\W\d_a-z][^\W\d]{3,12}[ ~]\d+(?:\.\d+)*[.:)]\s)"
)
_EVENTS = re.compile(
    rf"\\(?P<named>{'|'.join(_LEVELS)})(?![a-zA-Z])|\\heading(?P<level>\d)"
    r"|\\(?P<edge>begin|end)\{(?P<environment>[^{}]{1,40})\}"
    rf"|(?:\n[ \t]*\n|\\item(?![a-zA-Z])|\A(?=\n))\s*+(?:\\noindent\s*)?(?P<title>(?={_TITLE}))?"
)
_LAYOUT = re.compile(
    r"document|itemize|enumerate|description|center|flush\w+|(?:long)?tab\w+|figure|minipage|quot\w+|columns?"
    r"|subequations|small|footnotesize|multicols|landscape|frame"
)
_ITEM = re.compile(r"\\item(?![a-zA-Z])|\n[ \t]*\d{1,3}[.)] ")
_GOES_ON = re.compile(r"proof|pf|sol\w*|\w*answers?|hint|dem\w*|beweis|l.sung", re.IGNORECASE)


@dataclass(frozen=True)
class _Frame:
    number: int
    # None for an environment.
    level: int | None


class Outline:
    """`scope` numbers the open sections and environments, from the outermost."""

    def __init__(self) -> None:
        self._frames: list[_Frame] = []
        self._count = self.paragraph = self.item = 0
        self._closed: _Frame | None = None

    @property
    def scope(self) -> tuple[int, ...]:
        return tuple(frame.number for frame in self._frames[:40])

    def _open(self, level: int | None) -> None:
        self._count += 1
        self._frames.append(_Frame(self._count, level))

    def _heading(self, level: int) -> None:
        frames = self._frames
        while frames and (level < _RUN_IN - 1 if frames[-1].level is None else frames[-1].level >= level):
            frames.pop()
        self._closed = None
        self._open(level)

    def _close(self) -> None:
        if any(frame.level is None for frame in self._frames[-9:]):
            while (frame := self._frames.pop()).level is not None:
                pass
            self._closed = frame

    def follow(self, prose: str) -> None:
        opened_at = -100
        # The document's first words start a paragraph too.
        prose = prose if self.paragraph else "\n\n" + prose
        self.item += len(_ITEM.findall(prose))
        for event in _EVENTS.finditer(prose):
            self.paragraph += 1
            name = (event["environment"] or "").rstrip("*")
            if event["named"] or event["level"]:
                # A heading that opens an environment is its title.
                if opened_at < 0 or prose[opened_at : event.start()].strip():
                    self._heading(_LEVELS[event["named"]] if event["named"] else int(event["level"]))
            elif event["title"] is not None:
                self._heading(_RUN_IN)
            elif not name or _LAYOUT.fullmatch(name):
                continue
            elif event["edge"] == "end":
                self._close()
            elif self._closed and _GOES_ON.fullmatch(name):
                self._frames.append(self._closed)
            else:
                self._closed, opened_at = None, event.end()
                self._open(None)
