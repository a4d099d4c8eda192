"""Judging in worker processes: one claim never takes the run down, and no process is left behind."""

import ctypes
import importlib.util
import itertools
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property

import psutil
import pytest
import scipy.stats
import sympy as sp
from helpers import FOUR, ROOT, STARTER

import symbolic
from symbolic import limits
from symbolic.documents.model import features
from symbolic.documents.referee import Referee
from symbolic.judging import probe
from symbolic.judging.isolated import IsolatedJudge
from symbolic.judging.ledger import verify, verify_all
from symbolic.judging.pool import POOL
from symbolic.judging.stopped import INTERNAL
from symbolic.models.records import Claim

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the faults are made with Unix signals")

# A graph on which each claim with a `note` runs that note's fault. No worker could import this module.
FAULTY = """
import ctypes, os, signal, sys, time
from pathlib import Path
from symbolic.kinds.graph.kind import GraphKind

def stuck():
    "In C code that holds the interpreter's lock and heeds no signal."
    if "STUCK_MARK" in os.environ:
        Path(os.environ["STUCK_MARK"], str(os.getpid())).touch()
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    ctypes.PyDLL(None).sleep(300)

def spin():
    for _ in range(10**10):
        pass

def hog():
    held = b"x" * 700_000_000
    time.sleep(300)

def system_error():
    raise SystemError("returned a result with an exception set")

def doom():
    from symbolic.judging.claims import Judge
    Judge.corrected = lambda *arguments: os.abort()

def chatter():
    os.write(1, b"Flint exception")

FAULTS = {
    "stuck": stuck, "spin": spin, "hog": hog, "system": system_error, "chatter": chatter, "doom": doom,
    "segfault": lambda: os.kill(os.getpid(), signal.SIGSEGV), "abort": os.abort,
    "exit": lambda: sys.exit(3), "bug": lambda: {}["key"],
}

class Faulty(GraphKind):
    def theories(self, claim, size=None):
        if claim.note:
            FAULTS[claim.note]()
        return super().theories(claim, size)
"""
TRUE, FALSE = r"\beta = ET_4 (z_1 - z_4)", r"\beta = ET_4 (z_1 + z_4)"
START = f"import symbolic\nmodel = symbolic.load({str(STARTER)!r})\n"


@pytest.fixture
def faulty(four, write, monkeypatch):
    spec = importlib.util.spec_from_file_location("faulty", write("faulty.py", FAULTY))
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "faulty", module)
    spec.loader.exec_module(module)
    serials = itertools.count()

    def faulty(*claims):
        # A Judge asks for a theory only once, so each file is a new model, with its fault in the first claim.
        kind = module.Faulty(four._file.kind.graph)
        kind.serial = next(serials)
        return replace(four._file, kind=kind, claims=claims)

    return faulty


def pid_of_worker(model):
    return IsolatedJudge(model._file).run(lambda judge: os.getpid())


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def python(*args, **options):
    done = subprocess.run([sys.executable, *args], capture_output=True, text=True, timeout=300, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("segfault", INTERNAL + "the worker process ended with SIGSEGV"),
        ("abort", INTERNAL + "the worker process ended with SIGABRT"),
        ("system", INTERNAL + "SystemError"),
        ("bug", INTERNAL + "KeyError: 'key' ("),
        ("exit", INTERNAL + "SystemExit"),
        ("hog", "too large to work out in the memory"),
    ],
)
def test_a_fault_costs_only_its_own_claim(faulty, monkeypatch, fault, reason):
    if fault == "hog":
        monkeypatch.setattr(limits, "WORKER_BYTES", 600_000_000)
    bad, good = verify(faulty(Claim("a", TRUE, note=fault), Claim("b", TRUE, note="chatter"))).verdicts
    if fault == "hog":
        POOL.close()  # Its successor was started under the small cap.
    assert (bad.id, bad.verdict, good.verdict) == ("a", "undecided", "proved")
    assert bad.reason.startswith(reason)


@pytest.mark.parametrize(("fault", "survives"), [("spin", True), ("stuck", False)])
def test_the_timeout_holds_off_the_main_thread(four, faulty, fault, survives):
    def judged():
        before = pid_of_worker(four)
        (verdict,) = verify(faulty(Claim("a", TRUE, note=fault)), 0.1).verdicts
        return verdict, psutil.pid_exists(before)

    with ThreadPoolExecutor(1) as thread:
        verdict, alive = thread.submit(judged).result()
    assert (verdict.verdict, verdict.reason) == ("undecided", "not settled within the budget of 0.1 s")
    assert alive == survives


def test_a_refutation_survives_a_crash_in_the_search_for_its_correction(faulty):
    crashing = Claim("a", FALSE, note="doom")
    first, second = verify(faulty(crashing, Claim("b", FALSE))).verdicts
    assert (first.verdict, first.mend, bool(first.counterexample)) == ("refuted", None, True)
    assert first.notes[-1].startswith(INTERNAL)
    assert second.mend


def test_a_new_worker_corrects_what_a_killed_one_refuted(four):
    judge, claim = IsolatedJudge(four._file), Claim("", FALSE)
    verdict = judge.judge(claim)
    os.kill(pid_of_worker(four), signal.SIGKILL)
    assert judge.corrected(claim, verdict).mend


def test_files_are_judged_side_by_side_and_outlast_a_dead_worker(faulty):
    files = [faulty(Claim("a", TRUE, note=note), Claim("b", TRUE)) for note in ("", "segfault", "")]
    seen = []
    ledgers = verify_all(files, 20, seen.append)
    assert [ledger.file for ledger in ledgers] == files
    assert [ledger.counts["proved"] for ledger in ledgers] == [2, 1, 2]
    assert sorted(seen) == list("aaabbb")


def test_threads_each_get_their_own_verdicts(four):
    with ThreadPoolExecutor(6) as threads:
        verdicts = list(threads.map(lambda k: four.check(f"z_1 + {k} = {k - k % 2} + z_1"), range(12)))
    assert [verdict.verdict for verdict in verdicts] == ["proved", "refuted"] * 6


def test_the_worker_and_its_judge_are_kept(four):
    def identity(*claims):
        file = replace(four._file, claims=claims)
        return IsolatedJudge(file).run(lambda judge: (os.getpid(), id(judge)))

    assert identity() == identity(Claim("", TRUE))
    assert identity()[0] != os.getpid()


def test_loading_the_model_is_not_charged_to_a_claim(faulty, monkeypatch):
    class Slow:
        def __reduce__(self):
            return time.sleep, (1.2,)

    file = faulty(Claim("a", "1 = 1"))
    file.kind.ballast = Slow()
    monkeypatch.setattr(limits, "GRACE_SECONDS", 0)
    assert verify(file, 1).verdicts[0].verdict == "proved"


def test_lifetimes_built_in_python_reach_the_worker(four):
    class Rayleigh(scipy.stats.rv_continuous):
        def _sf(self, x):
            return scipy.stats.rayleigh.sf(x)

        def _pdf(self, x):
            return scipy.stats.rayleigh.pdf(x)

        def _cdf(self, x):
            return scipy.stats.rayleigh.cdf(x)

    t, k = sp.symbols("t k")
    for lifetime in (symbolic.FormulaLifetime(hazard=k * t, k=1), scipy.stats.rayleigh(), Rayleigh(a=0)()):
        model = four.with_example("own", lifetime, FOUR)
        assert model.check(f"x^* = {model.optimize('own').x:.3f}", example="own").verdict == "agrees"


def test_a_kind_with_a_cached_property_reaches_the_worker(four):
    class Cached(type(four._file.kind)):
        @cached_property
        def answer(self):
            return 42

    file = replace(four._file, kind=Cached(four._file.kind.graph))
    assert IsolatedJudge(file).run(lambda judge: judge.file.kind.answer) == 42


def test_a_model_that_cannot_be_copied_says_so(faulty):
    file = faulty(Claim("a", TRUE))
    file.kind.handle = ctypes.pointer(ctypes.c_int())
    assert "cannot be copied" in verify(file).verdicts[0].reason


def test_an_audit_reads_no_formula_in_its_own_process(four, write, monkeypatch):
    for module in (features, probe):
        monkeypatch.setattr(module, "printed_readings", None)
    text = f"<!-- symbolic: assume z_1 > 0 -->\n\n$${FALSE}$$\n"
    assert symbolic.audit(write("paper.md", text), four).counts["refuted"] == 1


def test_a_reading_that_crashes_does_not_end_an_audit(faulty):
    referee = Referee(IsolatedJudge(faulty()))
    assert referee.probe(Claim("", FALSE, note="segfault")).outcome == probe.UNKNOWN
    assert referee.probe(Claim("", FALSE)).outcome == probe.FALSE


def test_a_comment_that_never_reads_is_bad_input(run, write):
    slow = r"\sum_{i=1}^{9000} \sum_{j=1}^{9000} (z_1 + i)^2 j > 0"
    paper = write("paper.md", f"<!-- symbolic: assume {slow} -->\n\n$${TRUE}$$\n")
    status, _, err = run("audit", paper, "--model", STARTER, "--timeout", 0.1)
    assert status == 2 and "paper.md:1: this comment cannot be worked out" in err


def test_a_script_needs_no_main_guard_and_leaves_no_process(write):
    script = START + (
        f"print('once', model.check({TRUE!r}).verdict)\n"
        "import psutil; print(*(child.pid for child in psutil.Process().children()))"
    )
    for words in (python("-W", "error::ResourceWarning", write("s.py", script)), python("-", input=script)):
        assert words[:-1] == ["once", "proved"]
        assert not psutil.pid_exists(int(words[-1]))


def test_the_worker_imports_the_parents_package(tmp_path):
    shutil.copytree(ROOT / "symbolic", tmp_path / "copy" / "symbolic")
    script = (
        f"import sys; sys.path.insert(0, 'copy')\n{START}"
        "del sys.path[0]; import os; os.chdir('/')\n"
        "from symbolic.judging.isolated import IsolatedJudge\n"
        "print(IsolatedJudge(model._file).run(lambda judge: sys.modules['symbolic'].__file__))"
    )
    assert python("-c", script, cwd=tmp_path) == [str(tmp_path / "copy" / "symbolic" / "__init__.py")]


def test_a_forked_child_gets_a_worker_of_its_own():
    script = START + (
        "import os, psutil, sys\n"
        "def show():\n"
        f"    print(model.check({TRUE!r}).verdict, psutil.Process().children()[0].pid, flush=True)\n"
        "show()\n"
        "if not os.fork():\n"
        "    show(); sys.exit()\n"
        "os.wait(); show()"
    )
    words = python("-W", "ignore::DeprecationWarning", "-c", script)
    assert words[::2] == ["proved"] * 3
    assert words[1] == words[5] != words[3]


@pytest.mark.parametrize(
    ("number", "files", "status"), [("SIGKILL", 1, -9), ("SIGINT", 1, 130), ("SIGINT", 3, 130)]
)
def test_a_stuck_worker_ends_with_its_parent(write, number, files, status):
    marks = write("marks/.keep", "").parent
    claim = "\n[[claims]]\nid = 'stuck'\nformula = '1 = 1'\nnote = 'stuck'"
    model = write("m.toml", "[model]\ngraph = '1 -> 2; 2 -> 1'\noperating = 1\npreventive = 2" + claim)
    script = FAULTY + (
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from symbolic.kinds.registry import KINDS; KINDS['graph'] = Faulty\n"
        "from symbolic.cli import main; main()"
    )
    command = [sys.executable, "-c", script, "verify", *[model] * files, "--timeout", "200"]
    with subprocess.Popen(
        command, env=os.environ | {"STUCK_MARK": str(marks)}, stderr=subprocess.PIPE
    ) as parent:
        try:
            assert eventually(lambda: any(marks.glob("[0-9]*")))
            workers = psutil.Process(parent.pid).children()
            parent.send_signal(getattr(signal, number))
            assert (parent.wait(60), parent.stderr.read().strip()) == (status, b"")
        finally:
            parent.kill()
    if sys.platform == "linux" or number == "SIGINT":
        assert workers and eventually(lambda: all(map(is_gone, workers)))


def test_a_notebook_can_judge():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    cell = nbformat.v4.new_code_cell(f"{START}print(model.check({TRUE!r}).verdict)")
    nbclient.NotebookClient(nbformat.v4.new_notebook(cells=[cell]), timeout=300).execute()
    assert cell.outputs[0]["text"] == "proved\n"
