import csv
import io

import openpyxl
import pytest
from helpers import FOUR, STARTER

import symbolic

CLEAN = "asset,shape,ET_3,z_3\nŁódź,2.5,0.75,-1.5\nb,4,0.5,-3\n"


def swept(run, write, table, *flags):
    status, out, err = run("sweep", STARTER, write("fleet.csv", table), *flags)
    return status, list(csv.DictReader(io.StringIO(out))), err


def test_each_row_is_optimised_with_its_own_values(run, write, four):
    status, rows, err = swept(run, write, CLEAN + "c,1,,\n")
    assert status == 0
    assert err.endswith("empty cells keep the example's values, on line 4\n")
    assert list(rows[0]) == ["asset", "shape", "ET_3", "z_3", "kind", "x", "g", "g_never"]
    best = four.derive().optimize(symbolic.Weibull(shape=2.5, scale=6), FOUR | {"ET_3": 0.75, "z_3": -1.5})
    assert (rows[0]["asset"], float(rows[0]["x"])) == ("Łódź", pytest.approx(best.x, rel=1e-12))
    assert (rows[2]["kind"], rows[2]["x"], rows[2]["g"]) == ("never", "", rows[2]["g_never"])


@pytest.mark.parametrize(
    "table",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        "Fleet of 2026\n\n" + CLEAN,
        CLEAN.replace("\n", "\n,,,\n\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("shape,ET_3,z_3", "Shape,et3,Z_3"),
        CLEAN.replace("-", "−"),
    ],
)
def test_a_table_means_the_same_however_it_is_saved(run, write, table):
    cells = [[list(row.values()) for row in swept(run, write, text)[1]] for text in (CLEAN, table)]
    assert cells[0] == cells[1]
    assert len(cells[0]) == 2


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Łódź", "cp1250"),
        ("część główna", "cp1250"),
        ("Poznań", "cp1250"),
        ("año", "cp1252"),
        ("pièce à fenêtre", "cp1252"),
        ("Ærø", "cp1252"),
    ],
)
def test_a_code_page_is_told_from_the_words(run, write, name, page):
    _, rows, err = swept(run, write, CLEAN.replace("Łódź", name).encode(page))
    assert rows[0]["asset"] == name and page in err


def test_a_code_page_is_asked_for_where_the_words_leave_it_open(run, write):
    table = CLEAN.replace("Łódź", "ręka").encode("cp1250")
    status, _, err = swept(run, write, table)
    assert status == 2 and "--encoding" in err
    assert swept(run, write, table, "--encoding", "cp1250")[1][0]["asset"] == "ręka"


def test_bad_rows_are_named_by_line_and_the_rest_are_kept(run, write):
    status, rows, err = swept(run, write, "shape,p_1_2\n3,0.2\nn/a,0.2\n\n-1,0.2\n3,0.9\n3\n4,0.1\n")
    assert status == 2
    assert "'n/a'" in err
    assert [line.split(":")[1] for line in err.splitlines()[1:]] == ["3", "5", "6", "7"]
    assert [row["kind"] for row in rows] == ["interior", "", "", "", "", "interior"]


def test_text_cannot_become_a_spreadsheet_formula(run, write):
    _, rows, _ = swept(run, write, "=name,shape\n=1+1,3\n@SUM(A1),3\n\t+cmd,3\n-2.5,3\n")
    assert [row["'=name"] for row in rows] == ["'=1+1", "'@SUM(A1)", "'+cmd", "-2.5"]


def test_sensitivities_agree_with_neighbouring_rows(run, write):
    _, (low, middle, high), _ = swept(run, write, "shape\n2.9999\n3\n3.0001\n", "--sensitivities")
    for name in "xg":
        slope = (float(high[name]) - float(low[name])) / 0.0002
        assert float(middle[f"d{name}/dshape"]) == pytest.approx(slope, rel=1e-5)


def ages(rows):
    return [float(row["x"]) for row in rows if row["kind"]]


@pytest.mark.parametrize(
    "table",
    [
        "asset,Weibull shape (β),Scale (h),ET_3 [h],p_1_2 (%),z_2\na,2.5,1200,50,20,0\nb,3,1500,70,10,-1\n",
        'asset,beta,eta,ET3,p12,z2\na,2.5,"1,200",50,20%,-\nb,3,"1,500",70,0.1,-1\n',
        "asset;shape;scale in "
        "hours;ET_3;p_1_2;z_2\na;2,5;1.200;50;0,2;–\nb;3;1.500;70;0,1;-1\nRazem;5,5;2.700;120;;\n",
        "asset,shape,scale,ET_3,p_1_2,z_2\na,2.5,1200,50,0.2,0\nb,3,1500,70,0.1,-1\n,5.5,2700,120,0.3,-1\n",
        "location,shape,rate,scale,ET_3,p_1_2,z_2,note\nOslo,2.5,9,1200,50,0.2,0,a;b\nRome,3,9,1500,70,0.1,-1,c;4\n",
        f"shape,rate,ET_3,p_1_2,z_2\n2.5,{1 / 1200},50,0.2,0\n3,1/1500,70,0.1,-1\n",
    ],
)
def test_tables_as_people_keep_them(run, write, four, table):
    values = FOUR | {"ET_3": [50, 70], "p_1_2": [0.2, 0.1], "z_2": [0, -1]}
    values.pop("p_1_4", None)
    best = four.derive().optimize(symbolic.Weibull([2.5, 3], [1200, 1500]), values)
    status, rows, err = swept(run, write, table)
    assert status == 0 and ages(rows) == pytest.approx(best.x.tolist(), rel=1e-10)
    assert "columns used: " in err and ("totals is set aside" in err) == (len(rows) == 3)


def test_unused_columns_and_mixed_units_are_named(run, write):
    _, _, err = swept(run, write, "asset,Scale (h),ET_3 (days),shpae\na,6,1,3\n")
    assert "used: Scale (h) as scale, ET_3 (days) as ET_3; passed through: asset, shpae" in err
    assert "did you mean 'shape'" in err and "units are not converted" in err


def test_workbooks_are_read_and_written(run, write, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Fleet"],
        [],
        ["asset", "shape", "ET_3", "z_3"],
        ["007", 2.5, 0.75, -1.5],
        ["b", 4, "=1/2", -3],
        ["c", 4, 0.5],
    ):
        book.active.append(row)
    book.active["A6"].value, book.active["A6"].data_type = "=1+1", "s"
    book.create_sheet("old").append(["shape"])
    book.save(tmp_path / "in.xlsx")
    status, _, err = run("sweep", STARTER, tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx")
    assert status == 2 and "in.xlsx:5: error: column ET_3" in err and "not 'old'" in err
    header, first, _, last = openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows
    assert [cell.value for cell in (*header[:2], *first[:2])] == ["asset", "shape", "007", 2.5]
    assert first[5].value == pytest.approx(ages(swept(run, write, CLEAN)[1])[0], rel=1e-14)
    assert (last[0].value, last[0].data_type) == ("=1+1", "s")
    assert "cannot be read as an .xlsx" in run("sweep", STARTER, write("bad.xlsx", b"PK\3\4 and no more"))[2]


def test_a_file_opens_in_excel_and_can_keep_the_tables_habits(run, write, tmp_path):
    table = write("fleet.csv", CLEAN.replace(",", ";").replace(".", ","))
    assert run("sweep", STARTER, table, "--like-input", "-o", tmp_path / "out.csv")[0] == 0
    text = (tmp_path / "out.csv").read_text(encoding="utf-8")
    assert (
        text.startswith("\ufeffasset;shape;ET_3;z_3;kind;x;g;g_never\nŁódź;2,5;0,75;-1,5;interior;")
        and "." not in text
    )


def test_chunks_lose_no_row(run, write, monkeypatch):
    table = "shape\n" + "".join(f"{2 + k / 10}\n" for k in range(7)) + "none\n"
    whole = swept(run, write, table)
    monkeypatch.setattr("symbolic.models.sweep._CHUNK", 3)
    status, rows, err = swept(run, write, table)
    assert (status, ages(rows), err) == (2, pytest.approx(ages(whole[1]), rel=1e-12), whole[2])
