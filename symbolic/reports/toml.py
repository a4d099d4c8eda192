"""Writing a model file."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence

from ..models.modelfile import FORMAT
from ..models.records import ModelFile


def toml_string(text: str) -> str:
    """LaTeX stays readable between single quotes, where TOML allows that."""
    if "\\" in text and text.isprintable() and "'''" not in text and not text.endswith("'"):
        return f"'''{text}'''" if "'" in text else f"'{text}'"
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_string(name)


def toml_strings(texts: Sequence[str]) -> str:
    return "[" + ", ".join(map(toml_string, texts)) + "]"


def model_toml(file: ModelFile) -> str:
    lines = [f"format = {FORMAT}", f"title = {toml_string(file.title)}", "", "[model]"]
    lines += file.kind.toml()
    for claim in file.claims:
        lines += ["", "[[claims]]", f"id = {toml_string(claim.id)}", f"where = {toml_string(claim.where)}"]
        lines += [f"criterion = {toml_string(claim.criterion)}"] if claim.criterion else []
        lines += [
            f"{key} = true" for key in ("n_states", "separate_exits", "own_letters") if getattr(claim, key)
        ]
        lines += [
            f"{key} = {toml_strings(getattr(claim, key))}"
            for key in ("symbols", "let", "assume")
            if getattr(claim, key)
        ]
        lines.append(f"formula = {toml_string(claim.formula)}")
    for item in file.unchecked:
        lines += [
            "",
            "[[unchecked]]",
            *(f"{key} = {toml_string(getattr(item, key))}" for key in ("id", "where", "reason")),
        ]
    return "\n".join(lines) + "\n"
