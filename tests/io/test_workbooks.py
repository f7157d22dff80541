import datetime
import io
import re
import zipfile

import numpy as np
import pytest

import nashfast as nf
from nashfast.io import Notice

openpyxl = pytest.importorskip("openpyxl")
pytestmark = pytest.mark.filterwarnings("error::nashfast.io.Notice")

LONG = [["A", "B", "A payoff", "B payoff"], [1, "x", 1.125, -2], ["01", "x", "3", 4.0]]
PAYOFFS = [[[1.125], [3]], [[-2], [4]]]
NEAR = [[None, "l", "r"], ["u", "1, 2, 3", "4/5/6"]]
FAR = [[None, "r", "l"], ["u", "(10, 11, 12)", "7; 8; 9"]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def edited(data, old, new):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.replace(old, new) if "sheet1" in name else content)
    return stream.getvalue()


def read(data, **options):
    return nf.read(io.BytesIO(data), "xlsx", **options)


def test_a_table_anywhere_on_the_sheet():
    game = read(workbook(game=[["Title"], [], *([None, None, *row] for row in LONG)]))
    assert game.to_array().tolist() == PAYOFFS
    assert game.action_labels == (("1", "01"), ("x",))


def test_wrongly_stated_dimensions_lose_no_rows():
    data = edited(workbook(game=LONG), b'ref="A1:D3"', b'ref="A1:D2"')
    assert read(data).to_array().tolist() == PAYOFFS


def test_a_sheet_of_notes_is_left_out():
    with pytest.warns(Notice, match="'notes'"):
        game = read(workbook(notes=[["Made by", "hand"], ["See", "the paper"]], game=LONG))
    assert game.to_array().tolist() == PAYOFFS


def test_one_of_several_games_must_be_picked():
    data = workbook(first=[[None, "l"], ["u", "1, 2"]], second=LONG)
    with pytest.raises(ValueError, match=r"'first', 'second' .* sheet="):
        read(data)
    assert read(data, sheet="Second").to_array().tolist() == PAYOFFS
    assert read(data, sheet=0).to_array().tolist() == [[[1]], [[2]]]
    with pytest.raises(ValueError, match=r"no sheet 'third'.*\['first', 'second'\]"):
        read(data, sheet="third")


def test_a_sheet_for_each_action_of_the_third_player():
    game = read(workbook(near=NEAR, far=FAR))
    assert game.to_array()[0].tolist() == [[[1, 7], [4, 10]]]
    assert game.action_labels[2] == ("near", "far")


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (None, "row 4 of sheet 'game' has no payoff for A"),
        ("=1+1", "row 4 .* have not been calculated"),
        ("#DIV/0!", "not a finite number"),
        (True, "not a finite number"),
        (datetime.date(2024, 3, 1), "not a finite number"),
        ("2,5", "decimal comma"),
    ],
)
def test_a_cell_that_is_no_payoff_is_named(cell, message):
    with pytest.raises(ValueError, match=message):
        read(workbook(game=[*LONG, ["two\nlines", "x", cell, 0]]))


def test_labels_are_written_as_text_and_payoffs_as_numbers():
    stream = io.BytesIO()
    nf.write(nf.DenseGame([[0.1 + 0.2, 1e-300]], action_labels=[["=1+1", "01"]]), stream, "xlsx")
    rows = list(openpyxl.load_workbook(stream).active.iter_rows(min_row=2))
    assert [[(cell.value, cell.data_type) for cell in row] for row in rows] == [
        [("=1+1", "s"), (0.1 + 0.2, "n")],
        [("01", "s"), (1e-300, "n")],
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 10**7, "would inflate"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "entities"),
        (b'<row r="3"', b'<row r="999999999999"', "too large"),
        (b"</sheetData>", b'<row><c r="XFD9"/></row>' * 999 + b"</sheetData>", "too large"),
        (b"</sheetData>", b"", "damaged"),
    ],
    ids=["inflates", "entities", "far row", "far columns", "unclosed"],
)
def test_a_hostile_workbook_is_refused(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(edited(workbook(game=LONG), old, new))


def test_a_game_too_long_for_a_sheet_is_refused():
    with pytest.raises(ValueError, match="1,048,576 rows"):
        nf.write(np.zeros((2, 1024, 1024), np.int8), io.BytesIO(), "xlsx")


@pytest.mark.parametrize("row", [["y", "x", "=1+1", 3], ["=A3", "x", 2, 3]])
def test_formulas_that_were_never_calculated_are_refused(row):
    data = workbook(game=[*LONG, row])
    # XlsxWriter stores a zero as each formula's result.
    for version in (data, with_results(data, b"0")):
        with pytest.raises(ValueError, match="formulas have not been calculated"):
            read(version)


def test_calculated_formulas_give_their_results():
    data = with_results(workbook(game=[*LONG, ["y", "x", "=1+1", 3]]), b"2", calculated=True)
    assert read(data).to_array()[:, 2, 0].tolist() == [2, 3]


def test_a_formula_outside_the_game_does_not_matter():
    assert read(workbook(game=[["=TODAY()"], [], *LONG])).to_array().tolist() == PAYOFFS


def with_results(data, result, calculated=False):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            content = re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%s</v>" % result, source.read(name))
            target.writestr(
                name, content.replace(b'fullCalcOnLoad="1"', b"") if calculated else content
            )
    return stream.getvalue()
