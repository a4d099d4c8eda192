"""The shape of the package: its layers, its public names and its wheel."""

import ast
import subprocess
import sys
import zipfile
from importlib.util import resolve_name

from helpers import ROOT

import symbolic

LAYERS = [
    "limits",
    "errors",
    "decoding",
    "files",
    "inputs",
    "lifetimes",
    "numerics",
    "fitting",
    "calculus",
    "latex",
    "models",
    "judging",
    "documents",
    "reports",
    "kinds",
    "api",
    "cli",
]
MODULES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in ROOT.glob("symbolic/*/**/*.py")}


def test_imports_run_one_way():
    for path, tree in MODULES.items():
        package = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                target = resolve_name("." * node.level + (node.module or ""), ".".join(package)).split(".")
                assert len(target) == 1 or LAYERS.index(target[1]) <= LAYERS.index(package[1]), path


def test_nothing_evaluates_text():
    for path, tree in MODULES.items():
        calls = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
        names = {ast.unparse(call).removeprefix("sp.") for call in calls}
        assert not names & {"eval", "exec", "sympify", "parse_expr"}, path


def test_each_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in symbolic.__all__:
        assert getattr(symbolic, name).__name__ == name
        assert name in manual


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = (
        "import symbolic as s; print(s.__file__, *s.papers(), s.load('migawa-2021').verify('eq-19').counts)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path / "site", capture_output=True, text=True
    )
    assert done.stdout.startswith(str(tmp_path)), done.stderr
    assert " ".join(symbolic.papers()) in done.stdout
    assert "'refuted': 1" in done.stdout
    assert (tmp_path / "site" / "symbolic" / "kinds" / "graph" / "starter.toml").exists()
