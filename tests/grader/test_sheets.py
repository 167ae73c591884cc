"""grades.csv, manual.csv and the CSV reader under them. Everybody here is an example."""

import csv
import io
import re
import zipfile

import openpyxl
import pytest
from classroom import zipped
from hypothesis import given, settings
from hypothesis import strategies as st

from lab_grader.errors import UserError
from lab_grader.manual_sheet import TypedRow, read_typed, sync_sheet
from lab_grader.records import Identity, Results, Student
from lab_grader.results import write_grades
from lab_grader.sheets import as_text, number, read_sheet
from lab_helpers.checks.model import Result

ANA, BEN = Identity("ana", "Ana Ruíz"), Identity("ben", "Ben Okafor")
seeded = settings(derandomize=True, max_examples=100, deadline=None)


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def typed_in(path, who):
    return {key: (each.points, each.comment) for key, each in sync_sheet(path, who).entries.items()}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "manual.csv"


def test_grades(path):
    who = Identity("48213", "Ana Ruíz", "canvas", True, "2026-10-05T21:14:03")
    marks = {"golden_section": Result("golden_section", "partial", 7.5, 10)}
    students = [
        Student(who, ["a.py", "b.py"], "graded", 6.5, 10.0, [], marks, manual_points=-1),
        Student(Identity("ben"), ["b.pdf"], "ungraded", None, 10, ["This is\na PDF."]),
    ]
    write_grades(path, Results(7, [], [1], students))
    assert path.read_bytes().startswith(b"\xef\xbb\xbfid,name,status,score,max_score,")
    header, *rows = table(path)
    ana, ben = (
        {title: cell for title, cell in zip(header, row, strict=True) if cell} for row in rows
    )
    assert ana == {
        "id": "48213",
        "name": "Ana Ruíz",
        "status": "graded",
        "score": "6.5",
        "max_score": "10",
        "golden_section": "7.5",
        "manual_points": "-1",
        "late": "yes",
        "submitted": "2026-10-05T21:14:03",
        "files": "a.py | b.py",
    }
    assert ben == {
        "id": "ben",
        "status": "ungraded",
        "max_score": "10",
        "files": "b.pdf",
        "notes": "This is a PDF.",
    }


@seeded
@given(st.text(' \t\r\n\x00=+-@;,"a1\ud800', min_size=1))
def test_no_text_becomes_a_formula_whichever_delimiter_opens_it(tmp_path_factory, text):
    folder = tmp_path_factory.mktemp("sheets")
    who = Identity(text, text)
    student = Student(who, [text], "ungraded", None, 10, [text, text])
    write_grades(folder / "grades.csv", Results(7, [], [], [student]))
    sync_sheet(folder / "manual.csv", [who])
    for path in folder.iterdir():
        assert len(table(path)) == 2
        cells = [cell for delimiter in ",;\t" for row in table(path, delimiter) for cell in row]
        assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


@seeded
@given(
    st.lists(st.lists(st.text('aé1,;\t"\n '), min_size=3, max_size=3), max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]),
)
def test_the_reader_agrees_with_the_csv_module(tmp_path_factory, rows, delimiter, encoding):
    path, rows = tmp_path_factory.mktemp("sheets") / "a.csv", [["a", "b", "c"], *rows]
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    sheet = read_sheet(path)
    assert [row.cells for row in sheet.rows] == [[cell.strip() for cell in row] for row in rows]
    sheet.save(path)
    assert path.read_bytes() == text.getvalue().encode(encoding)


@pytest.mark.parametrize(
    ("text", "value"),
    [("2,5", 2.5), ("\u22121", -1), ("+.5", 0.5), ("1.000,50", 1000.5), ("1,000.5", 1000.5)]
    + [(text, None) for text in ("", "nan", "inf", "1e999", "1_0", "1,2,3", "3/5", "2²")],
)
def test_numbers(text, value):
    assert number(text) == value


def test_ordinary_text_is_left_alone():
    assert as_text("Anne-Marie O'Neil; a@example.edu") == "Anne-Marie O'Neil; a@example.edu"


def test_the_sheet_is_created_and_then_left_untouched(path):
    assert typed_in(path, [ANA]) == {"ana": (None, "")}
    assert table(path) == [
        ["id", "name", "points", "comment", "override", "adjust"],
        ["ana", "Ana Ruíz", "", "", "", ""],
    ]
    before = path.stat()
    sync_sheet(path, [ANA])
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_new_student_is_added_below_everything_typed(path, encoding):
    typed = 'sep=;\nName;ID;Mine;Points;Comment\n\nAna Ruíz;ana;x;2,5;"Très\nbien"\nCy;cy;=1+1;3;'
    path.write_bytes(typed.encode(encoding))
    assert typed_in(path, [ANA, BEN]) == {"ana": (2.5, "Très\nbien"), "ben": (None, "")}
    assert path.read_bytes() == f"{typed}\nBen Okafor;ben;;;\n".encode(encoding)


def test_a_stray_byte_spoils_nothing_else(path):
    path.write_bytes("id,name,points,comment\nana,,1,Très bien".encode() + b"\x92")
    assert typed_in(path, [ANA]) == {"ana": (1, "Très bien\ufffd")}


def test_a_name_outside_the_code_page(path):
    path.write_bytes("id,name,points,comment\nana,Ana Ruíz,1,Très\n".encode("cp1252"))
    for _ in range(2):
        assert typed_in(path, [ANA, Identity("李伟")])["ana"] == (1, "Très")
    assert [row[0] for row in table(path)] == ["id", "ana", "李伟"]


@pytest.mark.parametrize(
    "saved_as",
    [
        {"007": "7"},
        {"007": "7", "7": "7", "07": "7"},
        {"123456789012": "1.23457E+11", "123456789013": "1,23457E+11"},
        {"12345678901234567": "12345678901234500"},
        {"12e45": "1.20E+46", "1.10": "1.1", "true": "TRUE"},
        {"1-2": "2-Jan", "2026-10-05": "10/5/2026"},
        {"-ana": "-ana", "=ben": "'=ben"},
        {"k3Xp9": "k3Xp9", "K3XP9": "K3XP9", "jose\u0301": "josé"},
    ],
)
def test_ids_that_a_spreadsheet_rewrote(path, saved_as):
    who = [Identity(key) for key in saved_as]
    sync_sheet(path, who)
    header, *rows = table(path)
    rows = [[saved_as[who[i].id], row[1], i, ""] for i, row in enumerate(rows)]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    assert typed_in(path, who) == {key: (i, "") for i, key in enumerate(saved_as)}
    assert len(table(path)) == len(who) + 1


@pytest.mark.parametrize("row", ["7,Cy Example,3,", "8,Ben Okafor,3,", "7,student 07,3,"])
def test_an_absent_students_points_go_to_nobody_else(path, row):
    path.write_text(f"id,name,points,comment\n{row}\n", encoding="utf-8")
    assert typed_in(path, [Identity("007", "Ben Okafor")]) == {"007": (None, "")}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("\nana,,good,", "row 3 has 'good'"),
        ("ana,,nan,", "row 2 has 'nan'"),
        ("ana,,2,5,Well done", "row 2 has more cells"),
        ("ana,,2,\nana,,3,", "row 3 gives 'ana' points again"),
        ("ana,Ben Okafor,2,", "the id of Ana Ruíz .ana. and the name of Ben"),
        ("7,,2,", "could be '07' or '007'"),
    ],
)
def test_what_cannot_be_read_is_named_and_kept(path, rows, cause):
    typed = f"id,name,points,comment\n{rows}\n".encode()
    path.write_bytes(typed)
    with pytest.raises(UserError, match=cause):
        sync_sheet(path, [ANA, BEN, Identity("07"), Identity("007")])
    assert path.read_bytes() == typed


def test_a_sheet_without_its_header_is_not_replaced(path):
    path.write_bytes(b"ana,Ana,2,Good\n")
    with pytest.raises(UserError, match="header is missing"):
        sync_sheet(path, [ANA])


def test_a_file_that_cannot_be_written(path):
    path.mkdir()
    with pytest.raises(UserError, match="Cannot write"):
        write_grades(path, Results(7, [], [], []))


def save_workbook(path, *rows):
    book = openpyxl.Workbook()
    book.active.append(["My notes"])
    tab = book.create_sheet("manual")
    for row in rows:
        tab.append(row)
    book.save(path)


def test_a_sheet_saved_again_as_xlsx_comes_first_and_is_never_written(path):
    path.write_text("id,name,points,comment\nana,,1,\nben,,3,\n", encoding="utf-8")
    workbook = path.with_suffix(".xlsx")
    save_workbook(
        workbook,
        ["id", "points", "comment", "override"],
        ["ana", 2.5, "Très"],
        [],
        [7, None, None, 9],
    )
    saved = workbook.read_bytes()
    typed = read_typed(path.parent, [ANA, BEN, Identity("007")])
    assert typed.entries == {
        "ana": TypedRow(2.5, "Très"),
        "ben": TypedRow(3),
        "007": TypedRow(override=9),
    }
    assert typed.unused == [
        'Not used in manual.xlsx: the tab "Sheet".',
        "Not used: ana's points in manual.csv, as manual.xlsx comes first.",
    ]
    workbook.replace(path)
    assert "no row was added for: ben" in read_typed(path.parent, [ANA, BEN]).unused[-1]
    assert path.read_bytes() == saved


def test_a_formula_that_was_never_computed_is_no_blank(path):
    save_workbook(path, ["id", "points"], ["ana", "=1+1"])
    with pytest.raises(UserError, match="row 2 has '=1\\+1'"):
        sync_sheet(path, [ANA])


def test_a_second_override_column_is_read_too(path):
    path.write_text("id,points,override,Override\nana,,,4\n", encoding="utf-8")
    assert sync_sheet(path, [ANA]).entries == {"ana": TypedRow(override=4)}


@pytest.mark.parametrize(
    "comment, encoding, warned", [("很好", "gbk", True), ("Très", "cp1252", False)]
)
def test_comments_that_may_be_misread_are_pointed_out(path, comment, encoding, warned):
    path.write_bytes(f"id,points,comment\nana,1,{comment}\n".encode(encoding))
    assert bool(sync_sheet(path, [ANA]).unused) == warned


def test_a_formula_that_was_saved_with_a_zero_for_its_value_is_no_zero(path):
    save_workbook(path, ["id", "points"], ["ana", "=1+2"])
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(b"</f><v" in part for part in parts.values())
    path.write_bytes(
        zipped(
            {n: re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>", p) for n, p in parts.items()}
        )
    )
    with pytest.raises(UserError, match="row 2 has '=1\\+2'"):
        sync_sheet(path, [ANA])


def test_spaces_around_quotes_are_allowed(path):
    path.write_text('id,points,comment\nana, "2" ,"Good" \n', encoding="utf-8")
    assert typed_in(path, [ANA]) == {"ana": (2, "Good")}
