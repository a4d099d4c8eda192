"""Writing a report in the format that its name asks for."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..documents.pandoc import find_pandoc
from ..errors import InputError
from ..files import refuse_input, write_atomically
from .document import Block, Picture
from .html import to_html
from .markdown import to_markdown
from .plotting import rendered
from .tex import to_tex
from .word import to_docx

ENDINGS = (".tex", ".pdf", ".html", ".md", ".docx")


def check_output(path: Path, inputs: Sequence[Path], fragment: bool = False) -> None:
    """Fail before the work, not after it."""
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{path}: a report's name ends in {', '.join(ENDINGS[:-1])} or {ENDINGS[-1]}")
    if fragment and ending != ".tex":
        raise InputError(f"{path}: only a .tex report can be a fragment")
    if ending == ".pdf" and not shutil.which("pdflatex"):
        raise InputError(
            f"{path}: a PDF needs pdflatex, which was not found; install LaTeX, or write .tex or .html"
        )
    if ending == ".docx":
        find_pandoc(path)
    refuse_input(path, inputs)


def write_report(blocks: Sequence[Block], path: Path, inputs: Sequence[Path], fragment: bool = False) -> None:
    ending = path.suffix.lower()
    content: str | bytes
    if ending == ".md":
        folder = f"{path.stem}-figures"
        for block in blocks:
            if isinstance(block, Picture):
                write_atomically(
                    path.parent / folder / f"{block.name}.svg", rendered(block.content, "svg"), inputs
                )
        content = to_markdown(blocks, folder)
    elif ending == ".docx":
        content = to_docx(blocks, path)
    elif ending == ".html":
        content = to_html(blocks)
    else:
        content = to_tex(blocks, fragment) if ending == ".tex" else _compiled(to_tex(blocks), path)
    write_atomically(path, content, inputs)


def _compiled(tex: str, path: Path) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "report.tex")
        source.write_text(tex, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", source.name]
        try:
            run = subprocess.run(
                command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, timeout=600
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"{path}: pdflatex did not run to its end: {error}") from None
        if run.returncode or not source.with_suffix(".pdf").exists():
            log = run.stdout.decode(errors="replace").splitlines()
            cause = next((line[1:].strip() for line in log if line.startswith("!")), "it gave no reason")
            raise InputError(f"{path}: pdflatex failed: {cause} Write the .tex report to see more.")
        return source.with_suffix(".pdf").read_bytes()
