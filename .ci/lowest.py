"""Runs the README's examples with each dependency at the lowest version that pyproject.toml allows."""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def pins() -> list[str]:
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    found = [re.fullmatch(r"([\w.-]+)>=([\d.]+)(?:,.*)?", requirement) for requirement in declared]
    if not all(found):
        sys.exit("each dependency in pyproject.toml needs a lower bound, written as name>=version")
    return [f"{match[1]}=={match[2]}" for match in found]


def main() -> None:
    print("Lowest versions:", *pins(), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        python = str(Path(folder, "bin", "python"))
        install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
        subprocess.run([*install, "--editable", ROOT, *pins(), "pytest", "pytest-xdist"], check=True)
        tests = ["tests/test_docs.py::test_examples_give_what_the_page_shows[README.md]"]
        subprocess.run(
            [python, "-m", "pytest", "--quiet", "--disable-warnings", *tests], cwd=ROOT, check=True
        )
        # The README's `make verify`, which ends with status 0 only if each verdict is the one on record.
        # A busy machine needs more than the usual time for the hardest claims.
        subprocess.run(
            [python, "-m", "symbolic", "verify", "--summary", "--timeout", "60"], cwd=ROOT, check=True
        )


if __name__ == "__main__":
    main()
