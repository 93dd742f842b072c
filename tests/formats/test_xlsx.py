import datetime
import io
import zipfile

import openpyxl
import pytest

import clusterpath_opt as cp
from tests.input_files import read_text, refusal, saved

HEADER = ["From", "To", "Length", "Cluster"]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(*rows, change=None, **other_sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for title, sheet_rows in other_sheets.items():
        sheet = book.create_sheet(title)
        for row in sheet_rows:
            sheet.append(row)
    if change:
        change(book.active)
    book.save(content)
    return content.getvalue()


def edited(content, old, new):
    """The workbook with a change to the markup of its first sheet."""
    source, result = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert old in source.read(SHEET)
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == SHEET else source.read(name))
    return result.getvalue()


def test_a_sheet_is_read_as_a_person_sees_it(tmp_path):
    def as_shown(sheet):
        sheet["A4"].number_format = "000"
        sheet.merge_cells("D4:D5")

    rows = [["Streets"], [], HEADER, [7, "NA", 1.125, "west"], ["NA", 8.0, "2,5"], [], [8, 9, 3]]
    assert list(read_text(tmp_path, workbook(*rows, change=as_shown, notes=[["hello"]]), "e.xlsx").edges) == [
        cp.Edge("007", "NA", 1.125, serves=("west",)),
        cp.Edge("NA", "8", 2.5, serves=("west",)),
        cp.Edge("8", "9", 3),
    ]


def test_a_wrong_stated_size_loses_no_row(tmp_path):
    content = edited(workbook(HEADER, [1, 2, 1, "a"], [2, 3, 1, "b"]), b'ref="A1:D3"', b'ref="A1:D2"')
    assert read_text(tmp_path, content, "e.xlsx").clusters == ("a", "b")


def test_rows_stored_out_of_order_are_refused_not_skipped(tmp_path):
    content = edited(workbook(HEADER, [1, 2, 1, "a"], [2, 3, 1, "b"]), b'<row r="3"', b'<row r="2"')
    assert "out of order" in refusal(tmp_path, content, "e.xlsx")


def test_one_workbook_can_hold_edges_and_vertices(tmp_path):
    content = workbook(HEADER[:3], [1, 2, 5], nodes=[["id", "cluster"], [1, "a"], [2, "a"]])
    path = saved(tmp_path, "both.xlsx", content)
    assert cp.read(path, vertices=path).services[0].edges == (0,)


def test_an_edge_sheet_with_ids_of_its_own_is_not_taken_for_the_vertices(tmp_path):
    content = workbook([*HEADER, "id"], [1, 2, 5, "a", "e1"], nodes=[["id", "x", "y"], [1, 0, 0], [2, 3, 4]])
    path = saved(tmp_path, "both.xlsx", content)
    assert cp.read(path, vertices=path).vertices[1].x == 3


def test_two_sheets_of_edges_need_a_choice(tmp_path):
    content = workbook(HEADER, [1, 2, 1, "a"], winter=[HEADER, [1, 2, 9, "a"]])
    assert "choose with --sheet" in refusal(tmp_path, content, "e.xlsx")
    assert read_text(tmp_path, content, "e.xlsx", sheet="winter").edges[0].cost == 9


@pytest.mark.parametrize(
    "row, message",
    [
        ([datetime.date(2024, 1, 2), "B", 1, "a"], "row 2, 'From': the cell holds a date"),
        (["A", "B", "#DIV/0!", "a"], "row 2, 'Length': the cell holds the error"),
        (["A", "B", 1, "=A2"], "row 2, 'Cluster': a formula has no saved value"),
        (["A", "B", True, "a"], "row 2, 'Length': expected a number"),
    ],
)
def test_a_cell_without_a_usable_value_is_named(tmp_path, row, message):
    assert message in refusal(tmp_path, workbook(HEADER, row), "e.xlsx")


def test_a_formula_counts_as_its_saved_value(tmp_path):
    content = edited(workbook(HEADER, ["A", "B", 5, "a"]), b"<v>5</v>", b"<f>2+3</f><v>5</v>")
    assert read_text(tmp_path, content, "e.xlsx").edges[0].cost == 5


def test_entities_are_not_expanded(tmp_path):
    content = edited(workbook(HEADER, [1, 2, 7, "a"]), b"<v>7</v>", b"<v>&n;</v>")
    content = edited(content, b"<worksheet", b'<!DOCTYPE worksheet [<!ENTITY n "7">]><worksheet')
    assert "EntitiesForbidden" in refusal(tmp_path, content, "e.xlsx")


def test_a_zip_bomb_is_refused_by_its_declared_size(tmp_path):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(SHEET, "x")
        archive.filelist[0].file_size = 2**30
    assert "unpacks to more than the limit" in refusal(tmp_path, content.getvalue(), "e.xlsx")


def test_a_cut_off_or_old_workbook_is_refused(tmp_path):
    assert "damaged" in refusal(tmp_path, workbook(HEADER)[:-50], "e.xlsx")
    assert "save it as .xlsx" in refusal(tmp_path, b"\xd0\xcf\x11\xe0" + bytes(99), "e.xls")
