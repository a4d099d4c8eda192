import pytest
from helpers import ROOT, STARTER

import symbolic

TEXT = STARTER.read_text()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3 -> 1\n", "3 -> 3\n", ["state 3 cannot return"]),
        ("preventive = 4 ", "preventiv = 4 ", [":13:", "preventiv", "did you mean 'preventive'"]),
        ("preventive = 4 ", "preventive = 1 ", ["both"]),
        ("preventive = 4 ", "preventive = 9 ", ["preventive state '9'"]),
        ("ET_3 = 0.5\n", "", ["examples.base.values", "missing value for ET_3"]),
        ("p_2_1 = 0.3", "p_2_1 = 0.2\np_2_3 = 0.7", ["row 2 sums to 0.9"]),
        ("p_1_3 = 0.6", "p_1_3 = 0.9", ["row 1 sums to 1.1"]),
        ("p_1_3 = 0.6\n", "", ["p_1_3, p_1_4", "only one"]),
        ("p_2_1 = 0.3", "p_2_1 = -0.3", ["p_2_1 is -0.3"]),
        ("p_2_1 = 0.3", "p_2_1 = 0.3\np21 = 0.3", ["p_2_1 is given twice"]),
        ("p_2_1 = 0.3", "p_2_4 = 0.3", ["unknown symbol 'p_2_4'"]),
        ("ET_2 = 0.2", "ET_2 = -1", ["cannot be negative"]),
        ("ET_2 = 0.2", "ET_2 = nan", ["not a finite number"]),
        ("ET_2 = 0.2", "ET_2 = 1e999999", ["outside the range"]),
        ("ET_2 = 0.2", "ET_2 = 0,2", [":29:", "decimals with a point"]),
        ("ET_2 = 0.2", "ET_2 = true", ["must be a number"]),
        ("ET_2 = 0.2", 'ET_2 = "2 t"', ["ET_2", "not a finite number"]),
        ('"weibull"', '"weibul"', ["did you mean 'weibull'"]),
        ("shape = 5,", "shape = -5,", ["shape is -5"]),
        ("scale = 6", "scale = 6, mean = 5", ["exactly one of scale or mean"]),
        ('family = "weibull", shape = 5, scale = 6', 'hazard = "1 - t"', ["negative"]),
        ('family = "weibull", shape = 5, scale = 6', 'survival = "2 exp(-t)"', ["R(0) = 1"]),
        ('family = "weibull", shape = 5, scale = 6', "hazard = \"__import__('os')\"", ["character 1"]),
        ("format = 1", "format = 2", ["reads format 1"]),
        ('example = "base" ', 'example = "bas" ', ["claims[optimal-age]", "did you mean 'base'"]),
        ('id = "beta-positive"', 'id = "beta"', ["used twice"]),
        ('# keeps_age = ["2 -> 1"]', 'keeps_age = ["2 -> 3"]', ["into the operating state"]),
        ("2 -> 1, 3", "2 - 1, 3", ["line 2 of the graph"]),
    ],
)
def test_an_error_names_the_file_and_the_cause(write, old, new, words):
    assert old in TEXT
    with pytest.raises(symbolic.InputError) as error:
        symbolic.load(write("pump.toml", TEXT.replace(old, new, 1)))
    for word in ["pump.toml", *words]:
        assert word in str(error.value)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("Four", "Café").encode("cp1252"),
        TEXT.replace("= -", "= −").encode(),
        TEXT.replace("weibull", "Weibull ")
        .replace("ET_2 =", "et2 =")
        .replace("operating =", "Operating =")
        .encode(),
        TEXT.replace("p_1_2 = 0.2", 'p12 = "0,2"').encode(),
    ],
)
def test_a_file_means_the_same_however_it_is_saved(write, four, data):
    assert symbolic.load(write("saved.toml", data)).optimize() == four.optimize()


def test_a_doubtful_code_page_is_not_guessed(write):
    path = write("polish.toml", TEXT.replace("Four", "ręka").encode("cp1250"))
    with pytest.raises(symbolic.InputError, match=r"polish.toml:2: .*--encoding"):
        symbolic.load(path)
    assert symbolic.load(path, encoding="cp1250").title.startswith("ręka")


@pytest.mark.parametrize(
    "table",
    [
        "0,0.2,0.6,0.2\n0.3,0,0.7,0\n1,0,0,0\n1,0,0,0\n",
        "Transitions\n\n0;0,2;0,6;0,2\n0,3;0;0,7;0\n1;0;0;0\n1;;;\n",
        "from,1.0,2E+00,3,4\n1,0,0.2,0.6,0.2\n2,0.3,0,0.7,0\n3.0,1,0,0,0\n4,1,0,0,0\n",
        ",1,2,3,4\n1,0,0.2,0.6,0.2\n2,0.3,0,0.7,0\n3,1,0,0,0\n4,1,0,0,0\n",
        "1\t2\t3\t4\n0\t20%\t60%\t20%\n0.3\t0\t0.7\t0\n1\t0\t0\t0\n1\t0\t0\t0\n",
    ],
)
def test_a_matrix_in_a_csv_file(write, four, table):
    write("P.csv", table)
    start, end = TEXT.index("graph = "), TEXT.index("operating = ")
    text = TEXT[:start] + 'matrix = "P.csv"\n' + TEXT[end:].replace("\np_", "\n# p_")
    assert symbolic.load(write("m.toml", text)).optimize() == four.optimize()


@pytest.mark.parametrize("corner", ["from", ""])
def test_columns_in_another_order_than_the_rows_are_refused(write, corner):
    with pytest.raises(symbolic.InputError, match="same order"):
        symbolic.Model.from_matrix(write("P.csv", f"{corner},1,3,2\n1,0,0,1\n2,1,0,0\n3,1,0,0\n"), 1, 3)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "data").glob("format-*.toml")), ids=lambda p: p.stem
)
def test_every_released_format_still_opens(path):
    model = symbolic.load(path)
    assert model.verify().ok
    assert model.evaluate().availability > 0 if "chain" in path.stem else model.optimize().kind == "interior"
