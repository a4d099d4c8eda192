import json
import random
import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from records import COSTS, EDGES, SCALE, SHAPE, TRUE, columns, simulated_log

import symbolic

ROLES = {"operating": "up", "preventive": "service", "family": "weibull"}
SMALL = [
    ("A", 0, "up"),
    ("A", 100, "repair"),
    ("A", 110, "up"),
    ("A", 410, "service"),
    ("A", 414, "up"),
    ("A", 600, "repair"),
    ("B", 0, "up"),
    ("B", 250, "repair"),
    ("B", 270, "service"),
    ("B", 272, "up"),
    ("B", 500, "repair"),
    ("B", 630, "up"),
]


def text_of(rows, spell=str):
    return "unit,time,state\n" + "".join(f'{unit},"{spell(time)}",{state}\n' for unit, time, state in rows)


def test_a_small_log_by_counting():
    found = symbolic.fit(columns(SMALL), **ROLES)
    assert found.values == pytest.approx(
        {
            "p_up_repair": 1,
            "p_repair_up": 2 / 3,
            "p_repair_service": 1 / 3,
            "p_service_up": 1,
            "ET_repair": 190 / 3,
            "ET_service": 3,
        }
    )
    by_lives = symbolic.fit([100, 300, 186, 250, 228], [1, 0, 1, 1, 1], family="weibull")
    assert found.fits[0].parameters == pytest.approx(by_lives.fits[0].parameters)
    later = symbolic.fit(columns(SMALL), until=700, **ROLES)
    assert (later.censored, later.values["ET_repair"]) == (2, pytest.approx(260 / 3))


@pytest.mark.parametrize(
    ("setting", "options"),
    [
        ({"units": 1500, "horizon": 1500}, {}),
        ({"units": 400, "horizon": np.inf, "moves": 21}, {}),
        ({"units": 200, "keeps_age": True}, {"keeps_age": "repair"}),
    ],
)
def test_a_long_log_gives_back_its_model(setting, options):
    found = symbolic.fit(columns(simulated_log(0, **setting)), **ROLES, **options)
    assert found.fits[0].parameters == pytest.approx({"shape": SHAPE, "scale": SCALE}, rel=0.05)
    assert {name: found.values[name] for name in TRUE} == pytest.approx(TRUE, rel=0.1)


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M:%S",
        "%d %b %Y %H:%M",
        "%B %d, %Y %H:%M",
        "%Y/%m/%d %H:%M",
        "%Y%m%d%H%M",
    ],
)
def test_dates_disorder_repeats_and_case_change_nothing(write, pattern):
    rows = [*SMALL, ("A", 50, "UP"), ("a", 100, "Repair")]
    random.Random(0).shuffle(rows)
    path = write(
        "log.csv",
        text_of(rows, lambda hours: (datetime(2024, 1, 2) + timedelta(hours=hours)).strftime(pattern)),
    )
    found, plain = symbolic.fit(path, family="weibull"), symbolic.fit(columns(SMALL), **ROLES)
    assert found.values == pytest.approx(plain.values)
    assert found.fits[0].parameters == pytest.approx(plain.fits[0].parameters)


DATES = text_of(
    [("A", f"{day:02}/02/2024", ("up", "repair")[k % 2]) for k, day in enumerate((1, 3, 4, 9, 10))]
)


@pytest.mark.parametrize(
    ("table", "flags", "said"),
    [
        (
            text_of([*SMALL, ("A", 100, "service")]),
            (),
            "lines 3 and 14: unit A is in both repair and service at 100",
        ),
        (DATES, (), "log.csv:2: day and month are ambiguous"),
        (DATES + "A,13/02/2024,repair\nA,02/14/2024,up\n", (), "lines 7 and 8: one date has the day first"),
        (
            DATES + "A,March 2024,repair\n",
            ("--dates", "dmy"),
            "log.csv:7: 'March 2024' is not a number or a whole date",
        ),
        (DATES, ("--dates", "dmy"), "name the preventive state with --preventive"),
        (text_of(SMALL), ("--preventive", "servise"), "did you mean 'service'"),
        (text_of(SMALL), ("--until", "500"), "lies after the end"),
    ],
)
def test_a_bad_log_names_its_rows(run, write, table, flags, said):
    status, _, err = run("fit", write("log.csv", table), *flags)
    assert status == 2 and said in err


def test_a_log_without_planned_replacements(run, write):
    flags = ("--dates", "dmy", "--preventive", "none", "--unit", "days", "--json")
    found = json.loads(run("fit", write("log.csv", DATES), *flags)[1])
    assert (found["values"]["ET_repair"], found["failures"]) == (1, 2)


def test_the_written_model_is_optimised_once_its_costs_are_filled_in(run, write, tmp_path):
    rows = [(unit, time, state.replace("repair", "in repair")) for unit, time, state in simulated_log(3)]
    path = tmp_path / "plant.toml"
    assert run("fit", write("log.csv", text_of(rows)), "-o", path, "--resamples", "100")[0] == 0
    text = re.sub(
        r"# (z_\w+) = ",
        lambda one: f"{one[1]} = {10 if one[1] == 'z_up' else -30}",
        path.read_text(encoding="utf-8"),
    )
    (best,) = json.loads(run("optimize", write("plant.toml", text), "--json")[1])["results"]
    assert best["interval"]["x"][0] < best["x"] < best["interval"]["x"][1]
    assert best["interval"]["gain"][0] < best["gain"] < best["interval"]["gain"][1]


def test_the_interval_of_the_best_age_usually_holds_it():
    """benchmarks/coverage.py measures this on 200 logs."""
    true = (
        symbolic.Model.from_edges(EDGES, "up", "service")
        .derive()
        .optimize(symbolic.Weibull(SHAPE, SCALE), TRUE | COSTS)
        .x
    )
    fits = (symbolic.fit(columns(simulated_log(seed)), **ROLES) for seed in range(30))
    intervals = np.array([one.model(COSTS, resamples=80).optimize().interval["x"] for one in fits])
    assert ((intervals[:, 0] < true) & (true < intervals[:, 1])).sum() >= 25
    assert np.median(intervals[:, 1] / intervals[:, 0]) < 1.7
