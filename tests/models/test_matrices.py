import pytest

import symbolic
from symbolic import InputError, Model

FILE = '[model]\nmatrix = "m.csv"\noperating = 1\npreventive = 3\n'


def first_row(model):
    return [str(one) for one in model.derive().P.row(0)]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("0.333,0.333,0.333\n1,0,0\n1,-,-\n", "row 1 sums to 0.999"),
        ("33%;33%;33%\n100%;0;0\n100%;0;0\n", "row 1 sums to 0.99,"),
        (
            "from/to,1,2,3,Total\n1,1/3,1/3,1/3,1\n2,1,0,0,1\n3,1,0,0,1\nSum,7/3,1/3,1/3,3\n",
            "totals is set aside",
        ),
    ],
)
def test_a_published_matrix_is_mended_with_a_note(write, run, table, said):
    write("m.csv", table)
    with pytest.warns(UserWarning, match=said):
        assert first_row(symbolic.load(path := write("m.toml", FILE))) == ["1/3"] * 3
    assert said in run("derive", path, "A")[2]


@pytest.mark.parametrize("row", [[0.3, 0.3, 0.3], [0.5, 0.49, 0], [0.333, 0.333, 0.331]])
def test_more_than_rounding_is_an_error(row):
    with pytest.raises(InputError, match="row 1 sums to"):
        Model.from_matrix([row, [1, 0, 0], [1, 0, 0]], 1, 3)


def test_counts_are_read_when_asked(write):
    write("m.csv", "0,30,10\n30,0,0\n10,0,0\n")
    with pytest.raises(InputError, match="counts = true"):
        symbolic.load(write("m.toml", FILE))
    assert first_row(symbolic.load(write("m.toml", FILE + "counts = true\n"))) == ["0", "3/4", "1/4"]
    assert first_row(Model.from_matrix([[6, 2], [1, 1]], kind="dtmc", counts=True)) == ["3/4", "1/4"]


def test_a_chain_by_rounded_columns():
    with pytest.warns(UserWarning, match="column 1 sums to 0.999"):
        model = Model.from_matrix([[0.333, 1, 1], [0.333, 0, 0], [0.333, 0, 0]], kind="dtmc")
    assert first_row(model) == ["1/3"] * 3
