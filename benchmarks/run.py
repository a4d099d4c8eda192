"""Times this package beside its peers, checks that the answers agree, and prints Markdown tables."""

import json
import math
import subprocess
import sys
import time
from pathlib import Path

from chains import birth_death_error

PEER_SECONDS = 30
# The work, our job, the peer, its job, their arguments, and the goal as a ratio.
RACES = (
    (
        "complete graph of 5: stationary vector",
        "our_stationary",
        "SymPy",
        "sympy_stationary",
        "complete 5",
        100,
    ),
    (
        "complete graph of 6: from the file to B",
        "our_return_time",
        "Storm",
        "storm_return_time",
        "complete 6",
        10,
    ),
    ("ladder of 100", "our_return_time", "Storm", "storm_return_time", "ladder 100", 1),
    ("complete graph of 7", "our_return_time", "Storm", "storm_return_time", "complete 7", 1),
    ("two-way ladder of 16", "our_return_time", "Storm", "storm_return_time", "two_way_ladder 16", 1),
    (
        "complete graph of 7: stationary vector",
        "our_stationary",
        "SymPy",
        "sympy_stationary",
        "complete 7",
        1,
    ),
    ("MTTF of 3 different units", "our_mttf", "Storm", "storm_mttf", "3", 50),
    ("MTTF of 4 different units", "our_mttf", "Storm", "storm_mttf", "4", 1.25),
    (
        "birth and death, 100,000 states: π and A(t)",
        "our_birth_death",
        "Storm",
        "storm_birth_death",
        "100000",
        1,
    ),
    (
        "the same, with Storm's unsound solver",
        "our_birth_death",
        "Storm",
        "storm_unsound_birth_death",
        "100000",
        1,
    ),
    ("100,000 optimal ages", "our_fleet", "ReLife", "relife_fleet", "100000", 20),
    ("100,000 discounted optima", "our_discounted_fleet", "ReLife", "relife_discounted_fleet", "100000", 20),
    ("Weibull fit of 100,000 censored records", "our_fit", "ReLife", "relife_fit", "100000", 50),
)
GROWTH = (
    ("optimal ages", "our_fleet", ("100000", "1000000")),
    ("sweep: megabytes of table", "our_sweep", ("7", "200")),
    ("sparse numeric states", "our_sparse", ("1000", "10000")),
    ("birth and death: π and A(t)", "our_birth_death", ("100000", "1000000")),
    ("symbolic ladder", "our_return_time", ("ladder 100", "ladder 1000")),
    ("audit: sections of 8 formulas", "our_audit", ("12", "120")),
)


def measure(job, arguments, repeats=3, seconds=PEER_SECONDS):
    """The fastest of a few runs, each in a fresh process so that no cache helps; None after a timeout."""
    runs = []
    command = [sys.executable, str(Path(__file__).with_name("jobs.py")), job, *arguments.split()]
    while len(runs) < repeats and sum(run["seconds"] for run in runs) < 8:
        try:
            done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=seconds + 5)
        except subprocess.TimeoutExpired:
            return None
        runs.append(json.loads(done.stdout.splitlines()[-1]))
    return min(runs, key=lambda run: run["seconds"])


def race(work, our_job, peer, peer_job, arguments, goal):
    """Prints one row, and tells whether the goal is met with answers that agree."""
    ours, theirs = measure(our_job, arguments), measure(peer_job, arguments)
    ratio = (theirs["seconds"] if theirs else PEER_SECONDS) / ours["seconds"]
    if our_job.endswith("_fleet"):
        right, answers = (
            ours["answer"][0] < 1e-9,
            f"worst error {ours['answer'][0]:.0e}; {peer} {theirs['answer'][0]:.0e}",
        )
    elif theirs and our_job == "our_birth_death":
        errors = [birth_death_error(run["answer"]) for run in (ours, theirs)]
        is_same = math.isclose(ours["answer"][2], theirs["answer"][2], rel_tol=1e-6)
        right = errors[0] < 1e-9 and is_same
        answers = (
            f"A(t) {'agrees' if is_same else 'DIFFERS'}; error of π {errors[0]:.0e}, {peer} {errors[1]:.0e}"
        )
    elif theirs:
        right = all(
            math.isclose(a, b, rel_tol=1e-4 if our_job == "our_fit" else 1e-12)
            for a, b in zip(ours["answer"], theirs["answer"], strict=True)
        )
        answers = "agree" if right else "DIFFER"
    else:
        right, answers = True, "no answer from the peer"
    took = f"{theirs['seconds']:.2f} s" if theirs else f"over {PEER_SECONDS} s"
    times = f"{'' if theirs else 'over '}{ratio:.{int(ratio < 10)}f}"
    print(f"| {work} | {ours['seconds']:.3f} s | {peer} {took} | {times} | {goal} | {answers} |", flush=True)
    return right and ratio >= goal


def main():
    """With a word, only the races that have it in their name."""
    if sys.argv[1:]:
        return 0 if all([race(*row) for row in RACES if sys.argv[1] in row[0]]) else 1  # noqa: C419
    print("| work | symbolic | peer | times faster | goal | answers |\n| --- | --- | --- | --- | --- | --- |")
    met = [race(*row) for row in RACES]
    print("\n| work | size | time | peak memory |\n| --- | --- | --- | --- |")
    for work, job, sizes in GROWTH:
        for size in sizes:
            run = measure(job, size, seconds=300)
            count = int(size.split()[-1])
            print(f"| {work} | {count:,} | {run['seconds']:.2f} s | {run['megabytes']:.0f} MB |", flush=True)
    print("\n| command | wall time |\n| --- | --- |")
    for arguments in (["--help"], ["verify", "--summary"]):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "symbolic", *arguments], stdout=subprocess.DEVNULL, check=True)
        print(f"| `symbolic {' '.join(arguments)}` | {time.perf_counter() - start:.1f} s |")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
