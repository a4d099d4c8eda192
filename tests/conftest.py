import os
import shutil
from functools import cache

import matplotlib
import pytest
from helpers import PAPERS, STARTER

import symbolic

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def four():
    """The four-state graph of the starter file."""
    return symbolic.load(STARTER)


@pytest.fixture(scope="session")
def ledger():
    """The verdicts on a bundled paper, worked out once, with time enough for a busy machine."""
    return cache(lambda name: symbolic.load(name).verify(timeout=60))


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def run(capsys, monkeypatch):
    """Run the command in this process: its status, standard output and standard error."""
    from symbolic.cli import main

    def run(*args):
        monkeypatch.setattr("sys.argv", ["symbolic", *map(str, args)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def paper():
    def paper(name):
        if not (PAPERS / f"{name}.md").exists():
            pytest.skip("the papers' texts are not here")
        return PAPERS / f"{name}.md"

    return paper


@pytest.fixture
def program():
    def program(name):
        if shutil.which(name) is None:
            (pytest.fail if os.environ.get("SYMBOLIC_REQUIRE_PROGRAMS") else pytest.skip)(
                f"{name} is missing"
            )
        return shutil.which(name)

    return program
