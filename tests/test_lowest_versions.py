"""The lower bounds in pyproject.toml, at which CI runs the README."""

import runpy
import tomllib

from helpers import ROOT


def test_ci_pins_each_dependency_at_its_lower_bound():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    pins = runpy.run_path(str(ROOT / ".ci" / "lowest.py"))["pins"]()
    assert pins == [requirement.partition(",")[0].replace(">=", "==") for requirement in declared]
    assert "python-flint==0.8" not in pins
    assert "make lowest" in (ROOT / ".ci" / "run").read_text(encoding="utf-8")
