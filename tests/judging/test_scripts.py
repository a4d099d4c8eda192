"""The programs of --script, run where this package cannot be imported."""

import math
import os
import re
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest
from helpers import by_paper

import symbolic
from symbolic.judging.scripts.program import program


@pytest.fixture
def alone(tmp_path):
    def alone(source):
        (tmp_path / "only").mkdir()
        (tmp_path / "only" / "mpmath").symlink_to(Path(mpmath.__file__).parent)
        done = subprocess.run(
            [sys.executable, "-S", "-c", source],
            cwd=tmp_path / "only",
            env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        assert "inexact" not in done.stdout
        return [tuple(map(float, pair)) for pair in re.findall(r"left = (\S+), right = (\S+):", done.stdout)]

    return alone


def test_the_sides_are_those_of_the_formula(run, alone, tmp_path):
    run("check", r"\int_0^\infty t e^{-c t} dt = 1/c", "--assume", "c > 0", "--script", tmp_path / "show.py")
    ((left, right),) = alone((tmp_path / "show.py").read_text())
    assert left == pytest.approx(right**2, rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "left"),
    [
        (r"\sum_{k=0}^\infty k\frac{100^k e^{-100}}{k!}=101", 100),
        (r"(10^{-7})^3=3\times10^{-21}", 1e-21),
        (r"\lim_{t\to\infty}\frac{\int_t^\infty e^{-2u}du}{e^{-2t}}=2", 0.5),
        (r"\int_0^\infty e^{-10^{-9}t}dt=10^8", 1e9),
        (r"\int_0^\infty e^{-(t/20000)^6} dt = 18000.5", 20000 * math.gamma(7 / 6)),
    ],
)
def test_awkward_scales(run, alone, tmp_path, formula, left):
    run("check", formula, "--script", tmp_path / "show.py")
    assert alone((tmp_path / "show.py").read_text())[0][0] == pytest.approx(left, rel=1e-7, abs=0)


def test_a_quantile(run, alone, tmp_path):
    life = "F(t) = 1 - e^{-(t/1000)^{2.5}}"
    run("check", "F^{-1}(0.1) = 420.5", "--let", life, "--script", tmp_path / "show.py")
    assert alone((tmp_path / "show.py").read_text())[0][0] == pytest.approx(1000 * math.log(1 / 0.9) ** 0.4)


def test_no_text_of_a_file_becomes_code(run, alone, write, tmp_path):
    claim = """id = 'a"); raise SystemExit(3) #'\nformula = '\\mathrm{import} + 1 = 2 \\mathrm{import}'\n"""
    text = 'format = 1\n[model]\nkind = "age-replacement"\n[[claims]]\n' + claim
    run(
        "verify", write("m.toml", text + "let = ['\\mathrm{import} = 5']\n"), "--script", tmp_path / "show.py"
    )
    assert alone((tmp_path / "show.py").read_text()) == [(6, 10)]


def test_without_a_refuted_identity_nothing_is_written(run, tmp_path):
    _, _, err = run("check", "1 + 1 = 2", "--script", tmp_path / "show.py")
    assert "not written" in err
    assert not (tmp_path / "show.py").exists()


@pytest.mark.parametrize("name", by_paper(*zip(symbolic.papers())))
def test_each_refuted_identity_of_a_paper_is_shown(ledger, alone, name):
    source, remarks = program([ledger(name)._ledger], 60)
    assert (source is None) == (not ledger(name).counts["refuted"])
    source = source or ""
    assert all(remark.endswith("it is no identity") for remark in remarks)
    assert len(alone(source)) == source.count("def claim_")
