import json
import re

import numpy as np
import pytest
from scipy import stats

import symbolic
from symbolic.fitting.lives import Lives

LAWS = {
    "weibull": (stats.weibull_min, (2.2,), lambda c, _, s: {"shape": c, "scale": s}),
    "gamma": (stats.gamma, (3,), lambda a, _, s: {"shape": a, "scale": s}),
    "lognormal": (stats.lognorm, (0.6,), lambda sigma, _, s: {"mu": np.log(s), "sigma": sigma}),
    "loglogistic": (stats.fisk, (3,), lambda c, _, s: {"shape": c, "scale": s}),
    "gompertz": (stats.gompertz, (0.1,), lambda c, _, s: {"shape": c, "scale": s}),
    "exponential": (stats.expon, (), lambda _, s: {"scale": s}),
}


def censored(life, seed=0, count=400):
    rng = np.random.default_rng(seed)
    times, ends = life.rvs(count, random_state=rng), rng.uniform(0, 3 * life.mean(), count)
    return np.minimum(times, ends), times < ends


@pytest.mark.parametrize("family", LAWS)
def test_censored_fits_agree_with_scipy(family):
    law, shapes, named = LAWS[family]
    time, event = censored(law(*shapes, scale=50))
    theirs = law.fit(stats.CensoredData.right_censored(time, ~event), *shapes, floc=0, scale=50)
    (ours,) = symbolic.fit(time, event, family=family).fits
    assert ours.parameters == pytest.approx(named(*theirs), rel=2e-4)
    value = law.logpdf(time[event], *theirs).sum() + law.logsf(time[~event], *theirs).sum()
    assert ours.log_likelihood == pytest.approx(value, abs=1e-5)
    assert ours.aic == pytest.approx(2 * len(ours.parameters) - 2 * value, abs=1e-4)


@pytest.mark.parametrize(
    ("family", "life"),
    [
        ("lognormal", stats.lognorm(0.8, scale=1e-4)),
        ("normal", stats.norm(4e7, 3e6)),
        ("weibull", stats.weibull_min(1.7)),
    ],
)
def test_the_true_family_comes_first_at_any_scale(family, life):
    fits = symbolic.fit(*censored(life, count=6000)).fits
    assert fits[0].family == family and len(fits) == 7
    assert [one.aic for one in fits if one.intervals] == sorted(one.aic for one in fits if one.intervals)


def test_late_entry_removes_the_bias_and_the_intervals_cover():
    rng, held = np.random.default_rng(1), []
    for _ in range(100):
        time, entry = 10 * rng.weibull(2, 300), rng.uniform(0, 10, 300)
        time, entry = time[time > entry], entry[time > entry]
        (found,) = symbolic.fit(np.minimum(time, entry + 6), time < entry + 6, entry, family="weibull").fits
        held.append(
            [low < true < high for true, (low, high) in zip((2, 10), found.intervals.values(), strict=True)]
        )
    assert ((np.mean(held, axis=0) > 0.88) & (np.mean(held, axis=0) < 0.995)).all()


@pytest.mark.parametrize("name", ["power_transformer", "circuit_breaker", "insulator_string"])
def test_fits_agree_with_relife_on_its_records(name):
    datasets, models = pytest.importorskip("relife.datasets"), pytest.importorskip("relife.lifetime_models")
    data = getattr(datasets, f"load_{name}")()
    theirs = models.Weibull().fit(data["time"], event=data["event"], entry=data["entry"])
    (ours,) = symbolic.fit(data, family="weibull").fits
    assert (ours.parameters["shape"], 1 / ours.parameters["scale"]) == pytest.approx(
        tuple(theirs.get_params()), rel=1e-3
    )


def test_kaplan_meier_agrees_with_scipy():
    time, event = censored(stats.weibull_min(2, scale=30))
    time = np.ceil(time)
    ages, survival = Lives(time, event, 0 * time, 1 + 0 * time).kaplan_meier()
    assert survival == pytest.approx(
        stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf.evaluate(ages)
    )


@pytest.mark.parametrize(
    ("records", "said"),
    [
        ({"time": [5, 7, 9], "event": [1, 0, 0]}, "only the exponential"),
        ({"time": [5, 7, 9, 4], "event": [1, 1, 0, 1]}, "with only 3"),
        ({"time": stats.expon.ppf(np.linspace(0.02, 0.98, 30))}, "includes 1"),
        ({"time": stats.weibull_min(0.5).ppf(np.linspace(0.02, 0.98, 60))}, "lies below 1"),
        ({"time": [5, 7, 9, 4]}, "every record counts as a failure"),
    ],
)
def test_weak_records_are_called_so(records, said):
    assert any(said in note for note in symbolic.fit(records).notes)


TABLE = "time,event\n120.5,1\n340,0\n410,1\n410,1\n560,1\n700,0\n"


@pytest.mark.parametrize(
    "table",
    [
        "Pumps\n\nid;Age "
        "(h);Status\n1;120,5;F\n2;340;S\n3;410;failed\n4;410;F\n5;560;f\n6;700;planned\nTotal;2540,5;\n",
        "hours,censored,count\n120.5,no,1\n340,yes,1\n410,no,2\n560,no,\n700,yes,1\n",
        "time,event,entry\n120.5,TRUE,\n340,FALSE,-\n410,TRUE,0\n410,1.0,0\n560,TRUE,0\n700,0,0\n",
    ],
)
def test_records_mean_the_same_however_they_are_kept(write, table):
    ours, plain = (symbolic.fit(write("t.csv", text), family="weibull").fits[0] for text in (table, TABLE))
    assert ours.parameters == pytest.approx(plain.parameters, rel=1e-6)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("time,event\n5,0\n7,0\n", "no unit has failed"),
        ("time,event\n5,1\n7,2\n", "t.csv:3: column event: '2' is not understood"),
        ("time,event\n5,1\n,1\n", "t.csv:3: column time: the cell is empty"),
        ("time,event,entry\n5,1,0\n7,1,8\n", "t.csv:3: the entry lies after the time"),
        ("time,event\n0,1\n7,1\n", "t.csv:2: a failure needs an age"),
        ("installed,removed\n1,2\n", "no column is headed time"),
        ("age,hours,event\n1,2,1\n", "may both be the time"),
    ],
)
def test_bad_records_get_one_error(run, write, table, said):
    status, _, err = run("fit", write("t.csv", table))
    assert status == 2 and said in err and len(err.splitlines()) == 1


def test_from_records_to_an_age_with_its_interval(run, write, tmp_path):
    time, event = censored(stats.weibull_min(2.5, scale=1000), count=150)
    table = write(
        "t.csv", "time,event\n" + "".join(f"{t},{int(e)}\n" for t, e in zip(time, event, strict=True))
    )
    path = tmp_path / "pump.toml"
    found = json.loads(
        run("fit", table, "--family", "weibull", "-o", path, "--plot", tmp_path / "f.svg", "--json")[1]
    )
    assert "Kaplan" in (tmp_path / "f.svg").read_text(encoding="utf-8")
    assert "missing values for c_p, c_f" in run("optimize", path)[2]
    text = path.read_text(encoding="utf-8").replace("# c_p =", "c_p = 100").replace("# c_f =", "c_f = 1000")
    (best,) = json.loads(run("optimize", write("pump.toml", text), "--json")[1])["results"]
    assert best["x"] == pytest.approx(
        symbolic.age_replacement(symbolic.Weibull(**found["fits"][0]["parameters"]), 100, 1000).x
    )
    assert best["interval"]["x"][0] < 354.6 < best["interval"]["x"][1] < 450
    same = symbolic.fit(table, family="weibull").model({"c_p": 100, "c_f": 1000}).optimize()
    assert same.interval["x"] == pytest.approx(best["interval"]["x"]) and "95% interval" in same.words
    edited = write("pump.toml", re.sub(r"shape = [\d.]+", "shape = 3", text))
    assert "the lifetime is not as fitted" in run("optimize", edited)[1]
    assert "never overwritten" in run("fit", table, "-o", table)[2]


@pytest.mark.parametrize("count", [60, 4000])
def test_the_doubt_about_the_family_is_in_the_interval(count):
    found = symbolic.fit(*censored(stats.gamma(4, scale=100), count=count))
    example = (model := found.model({"c_p": 1, "c_f": 10}, resamples=100)).examples["fitted"]
    low, high = model.optimize().interval["x"]
    assert low < symbolic.age_replacement(symbolic.Gamma(4, 100), 1, 10).x < high
    assert (len(set(example.resamples["family"])) > 2) == (count == 60)
