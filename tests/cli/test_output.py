"""Where output goes: pipes, devices, links, full disks, and files that are already there."""

import os
import re
import stat
import subprocess
import sys

import pytest
from helpers import STARTER

resource = pytest.importorskip("resource")
needs_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")


def command(*args, stderr=subprocess.PIPE, **options):
    done = subprocess.run([sys.executable, "-m", "symbolic", *map(str, args)], stderr=stderr, **options)
    # A sweep always says which columns it uses.
    return done.returncode, re.sub(r".*note: columns used.*\n", "", (done.stderr or b"").decode())


@pytest.fixture
def sweep(write):
    return "sweep", STARTER, write("fleet.csv", "ET_2\n0.2\n")


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def is_one_error(status, err, words):
    return status == 2 and err.startswith("error: ") and err.count("\n") == 1 and words in err


# Typer, plain print and Rich each write in their own way.
WRITERS = [("--help",), ("--version",), ("optimize", STARTER)]


@pytest.mark.parametrize("args", WRITERS)
def test_a_closed_pipe_ends_silently(closed_pipe, args):
    assert command(*args, stdout=closed_pipe) == (141, "")


def test_a_closed_pipe_as_the_output_file_ends_silently(closed_pipe, sweep):
    assert command(*sweep, "-o", "/dev/stdout", stdout=closed_pipe) == (141, "")


@needs_full
@pytest.mark.parametrize("args", WRITERS)
def test_a_full_standard_output_is_one_error(args):
    with open("/dev/full", "wb") as full:
        assert is_one_error(*command(*args, stdout=full), "standard output cannot be written: No space")


@needs_full
def test_a_full_standard_error_keeps_the_status():
    with open("/dev/full", "wb") as full:
        assert command("no-such-command", stderr=full)[0] == 2


def test_a_standard_output_that_was_never_open_is_no_fault(sweep):
    assert command(*sweep, preexec_fn=lambda: os.close(1)) == (0, "")


def test_a_full_disk_leaves_the_old_file_and_no_draft(sweep, write):
    old = write("out/ages.csv", "old")
    result = command(*sweep, "-o", old, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9)))
    assert is_one_error(*result, "ages.csv: cannot be written")
    assert (old.read_text(), list(old.parent.iterdir())) == ("old", [old])


def test_no_room_for_temporary_files_is_one_error(run, tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: name)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    status, _, err = run("report", STARTER, "-o", tmp_path / "r.pdf")
    assert is_one_error(status, err, "gone")


def test_standard_output_as_the_output_file_appends(sweep, write):
    log = write("log", "before\n")
    with log.open("ab") as stream:
        assert command(*sweep, "-o", "/dev/stdout", stdout=stream) == (0, "")
    assert log.read_text().startswith("before\nET_2,")


def test_a_link_to_an_open_file_writes_at_its_position(run, sweep, tmp_path):
    with (tmp_path / "log").open("wb", buffering=0) as stream:
        (tmp_path / "link").symlink_to(f"/dev/fd/{stream.fileno()}")
        stream.write(b"before\n")
        assert run(*sweep, "-o", tmp_path / "link")[0] == 0
        stream.write(b"after\n")
    lines = (tmp_path / "log").read_text().splitlines()
    assert (lines[0], len(lines), lines[-1]) == ("before", 4, "after")


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_rewriting_keeps_the_mode_the_owner_and_a_link(run, sweep, write, tmp_path, mode):
    old = write("ages.csv", "old")
    old.chmod(mode)
    if os.geteuid() == 0:
        os.chown(old, 1234, 1234)
    before = old.stat()
    (tmp_path / "link").symlink_to(old)
    assert run(*sweep, "-o", tmp_path / "link")[0] == 0
    after = old.stat()
    assert (stat.S_IMODE(after.st_mode), after.st_uid, after.st_gid) == (mode, before.st_uid, before.st_gid)
    assert old.read_text().startswith("ET_2,")


@pytest.mark.parametrize(
    "line",
    [
        "new {}/m.toml",
        "derive {}.toml",
        "audit {}.tex",
        "audit paper.md --model m.toml --emit {}.toml",
        "sweep m.toml {}.csv",
        "sweep m.toml fleet.csv -o {}.csv",
        "sweep m.toml fleet.csv -o {}/ages.csv",
        "plot m.toml -o {}.svg",
        "report m.toml -o {}.md",
    ],
)
@pytest.mark.parametrize("name", ["loop", "n" * 300], ids=["loop", "too long"])
def test_a_path_that_leads_nowhere_is_one_error(run, sweep, write, tmp_path, monkeypatch, line, name):
    monkeypatch.chdir(tmp_path)
    write("m.toml", STARTER.read_bytes())
    write("paper.md", "Nothing.")
    for ending in ("", ".toml", ".tex", ".csv", ".svg", ".md"):
        os.symlink(f"loop{ending}", f"loop{ending}")
    status, _, err = run(*line.format(name).split())
    assert is_one_error(status, err, name)
