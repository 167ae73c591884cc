"""Filling in Canvas and Moodle exports. Everybody here is an example."""

import csv
import io
import re
from dataclasses import replace

import openpyxl
import pytest

from lab_grader.errors import UserError
from lab_grader.records import Identity, Student, Summary
from lab_grader.upload import read_gradebook

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (71),Lab 10 (72),Labs Current Score,Final Score
,,,,,Manual Posting,,,
    Points Possible,,,,,10.00,20.00,(read only),(read only)
"Rivera, Ana María",48213,S001,arivera@example.edu,"Section ""A"" 1",1.25,3.00,50.00,50.00
"Okafor, Ben",48214,S002,bokafor,Section 1,EX,,,
"Li, Wei",48215,S003,wli,Section 1,7.00,,,
"Li, Wei",48216,S004,wli2,Section 1,6.00,,,
"Student, Test",48299,,f00d,Section 1,,,,
"""
MOODLE = """\
Identifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",\
"Last modified (grade)","Feedback comments"
"Participant 5521","Ana Rivera",ana@example.edu,Submitted,,100.00,Yes,-,"Two
lines"
"Participant 5522","Ben Okafor",ben@example.edu,Submitted,40.00,100.00,No,-,
"Participant 5523","Wei Li",wei@example.edu,Submitted,30.00,100.00,Yes,-,
"""
GERMAN = """\
ID,"Vollständiger Name",Gruppe,Status,Bewertung,Bestwertung,"Bewertung kann geändert werden"
Teilnehmer/in5521,"Ana Rivera","Team 3",Abgegeben,,"10,00",Ja
Teilnehmer/in5522,"Ben Okafor","Team 3",Abgegeben,,"10,00",Ja
Teilnehmer/in88,"Wei Li","Team 4",Abgegeben,"2,00","10,00",Ja
"""


def student(key, score=12, lms="canvas", name=""):
    return Student(
        Identity(key, name, lms), [], "ungraded" if score is None else "graded", score, 15
    )


def marks_only(written):
    return re.sub(r"(<br>)?\[Lab feedback\].*?\[End of lab feedback\]", "", written)


@pytest.fixture
def book(tmp_path):
    def read(content):
        path = tmp_path / "export.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_gradebook(path)

    return read


@pytest.fixture
def fill(book, tmp_path):
    def run(content, *students):
        gradebook, out = book(content), tmp_path / "upload.csv"
        told = Summary()
        gradebook.fill(gradebook.choose_column(None, [1], None), students, out, told)
        lines = [*told.remarks, *told.facts, *told.last_words]
        written = out.read_bytes()
        return written.decode() if isinstance(content, str) else written, "\n".join(lines)

    return run


def test_only_graded_students_marks_change(fill):
    students = [student("48213"), student("48214"), student("48215", None), student("999")]
    written, summary = fill(CANVAS, *students)
    assert written == CANVAS.replace("1.25", "8.00")
    assert summary.splitlines() == [
        "Handed in but not in the gradebook (1): 999.",
        "Would replace a different mark in the LMS (1): Rivera, Ana María (48213), 1.25 by 8.",
        'Filled in 1 mark in "Lab 1 (71)".',
        "In the gradebook with no submission (1): Li, Wei (48216).",
        "Unchanged, as excused, locked or unassigned (1): Okafor, Ben (48214).",
        "Unchanged, as not graded (1): Li, Wei (48215).",
        "RESCALED: upload.csv has the marks scaled from 15 to 10 points, the column's maximum. "
        "What you type in manual.csv is out of 15.",
    ]


def resaved(text, delimiter, end, quoting):
    rows = list(csv.reader(text.splitlines()))
    if delimiter == ";":
        rows = [[c.replace(".", ",") if c[:1].isdigit() else c for c in row] for row in rows]
    saved = io.StringIO(newline="")
    writer = csv.writer(saved, delimiter=delimiter, lineterminator=end, quoting=quoting)
    writer.writerows([["Autumn term"], [], *rows[:4], [""] * 9, *rows[4:]])
    return saved.getvalue().removesuffix(end)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "dialect",
    [(",", "\r\n", csv.QUOTE_ALL), (";", "\n", csv.QUOTE_MINIMAL), ("\t", "\r", csv.QUOTE_MINIMAL)],
)
def test_the_dialect_is_kept_to_the_byte(fill, encoding, dialect):
    written, _ = fill(resaved(CANVAS, *dialect).encode(encoding), student("48213"))
    assert written == resaved(CANVAS.replace("1.25", "8.00"), *dialect).encode(encoding)


def test_an_unknown_code_page_keeps_its_bytes(fill):
    export = CANVAS.replace("María", "Ťažká").encode("cp1250")
    assert fill(export, student("48213"))[0] == export.replace(b"1.25", b"8.00")


def test_ids_formatted_with_decimals(fill):
    export = CANVAS.replace("48213", "48213.00")
    assert fill(export, student("48213"))[0] == export.replace("1.25", "8.00")


def test_canvas_takes_extra_credit_and_zero(fill):
    written, _ = fill(CANVAS, student("48213", 18), student("48215", 0))
    assert written == CANVAS.replace("1.25", "12.00").replace("7.00", "0.00")


def test_without_a_maximum_marks_are_not_scaled(fill):
    export = "LastName,FirstName,ID,Section,Lab 1 (71)\nRivera,Ana,48213,A\n"
    written, summary = fill(export, student("Ana Rivera", lms=""))
    assert written == export.replace(",A\n", ",A,12.00\n")
    assert "unscaled" in summary


def test_moodle_is_capped_and_locked_grades_stay(fill):
    scores = {"5521": 18, "5522": 15, "5523": -1}
    written, summary = fill(MOODLE, *(student(*each, "moodle") for each in scores.items()))
    assert marks_only(written) == MOODLE.replace("Submitted,,", "Submitted,100.00,").replace(
        "30.00", "0.00"
    )
    assert "outside 0 to 100 (2)" in summary


def test_moodle_in_another_language(fill, book):
    assert book(GERMAN).ids == {"5521", "5522", "88"}
    written, _ = fill(GERMAN, student("88", 10, "moodle", "Wei Li"))
    assert written == GERMAN.replace('"2,00"', '"6,67"')


def test_a_moodle_group_marks_its_members_and_not_the_participant_with_its_number(fill):
    written, _ = fill(GERMAN, student("88", 12, "moodle", "Team 3"))
    assert written == GERMAN.replace("Abgegeben,,", 'Abgegeben,"8,00",')
    written, summary = fill(GERMAN, student("88", 12, "moodle", "Team 9"))
    assert written == GERMAN
    assert "not in the gradebook (1): Team 9 (88)" in summary


def test_anonymous_moodle(fill):
    export = "Identifier,Status,Grade,Maximum grade\nParticipant 7,Submitted,,10.00\n"
    written, _ = fill(export, student("7", 12, "moodle", "Participant"))
    assert written == export.replace(",,", ",8.00,")


@pytest.mark.parametrize(
    "key",
    [
        *("48213", "s001", "ARivera", "arivera@example.edu", "arivera_lab1"),
        *("Ana Mari\u0301a Rivera", "rivera_ana_maria", "riveraanamaria"),
    ],
)
def test_a_plain_folder_matches_by_any_identity(fill, key):
    assert fill(CANVAS, student(key, lms=""))[0] == CANVAS.replace("1.25", "8.00")


def test_a_plain_folder_matches_moodle_by_email(fill):
    assert marks_only(fill(MOODLE, student("wei@example.edu", lms=""))[0]) == MOODLE.replace(
        "30.00", "80.00"
    )


@pytest.mark.parametrize(
    ("students", "said"),
    [
        ([student("Wei Li", lms="")], "Could be more than one row"),
        ([student("wli", lms=""), student("S003", None, lms="")], "More than one submission"),
        ([student("rivera", lms="")], "not in the gradebook"),
        ([student("1", name="riveraanamaría")], "not in the gradebook"),
        ([student("48213", lms="brightspace", name="Cy Example")], "not in the gradebook"),
    ],
)
def test_never_a_guess(fill, students, said):
    written, summary = fill(CANVAS, *students)
    assert written == CANVAS
    assert said in summary


def with_columns(*titles, mark=""):
    return (
        f"Student,ID,Section,{','.join(titles)}\n"
        f"Points Possible,,{',10' * len(titles)}\nAna,1,A{f',{mark}' * len(titles)}\n"
    )


@pytest.mark.parametrize(
    ("titles", "column", "labs", "chosen"),
    [
        (["Lab 10 (1)", "Lab 1 (2)"], None, [1], 1),
        (["Pre-lab 1 (1)", "Matlab 1 (2)", "lab01_golden (3)"], None, [1], 2),
        (["Lab 1 (1)", "Labs 1-4 (2)"], None, [1, 2, 3, 4], 1),
        (["Lab 1 (1)", "Lab 1 and Lab 2 (2)"], None, [1, 2], 1),
        (["Quiz (1)", "Golden Section Search (2)"], None, [1], 1),
        (["Labs Final Score", "Homework 3 (1)"], None, [1], 1),
        (["Lab 7 (1)"], None, [1], 0),
        (["Lab 10 (1)", "Lab 1 report (2)", "Lab 1 (3)"], "lab 1", [5], 2),
        (["Lab 10 (1)", "Lab 1 report (2)"], "Lab 1", [5], 1),
        (["Lab 1 (71)", "Lab 1 (72)"], "72", [1], 1),
        (["Lab 1 (71)", "Lab 1 (72)"], "Lab 1 (72)", [1], 1),
    ],
)
def test_choosing_the_column(book, titles, column, labs, chosen):
    assert book(with_columns(*titles)).choose_column(column, labs) == 3 + chosen


@pytest.mark.parametrize(
    ("titles", "column"),
    [
        (["Lab 1 (1)", "Lab 1 report (2)"], None),
        (["Lab 10 (1)", "Quiz 1 (2)"], None),
        (["Lab 10 (1)"], None),
        (["Midterm (1)"], None),
        (["Lab 10 (71)", "Quiz (72)"], "Lab 1"),
        (["Lab 1 (1)"], "ID"),
    ],
)
def test_otherwise_the_candidates_are_listed(book, titles, column):
    with pytest.raises(UserError, match="--column") as caught:
        book(with_columns(*titles, mark="5")).choose_column(column, [1])
    assert all(title in str(caught.value) for title in titles)


def test_a_total_cannot_be_chosen(book):
    with pytest.raises(UserError, match="no column"):
        book(CANVAS).choose_column("Final Score", [1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "neither a Canvas"),
        ("id,name,status,score,max_score,notes\nuser1,Ana,graded,12,15,\n", "neither a Canvas"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (CANVAS.encode("utf-16")[:-1], "damaged"),
        (CANVAS.replace('"Student, Test"', '"Student, Test'), "row 8 has a quotation mark"),
        (CANVAS.replace('"Rivera, Ana María"', "Rivera, Ana"), "row 4 has more cells"),
        (CANVAS.partition("\n")[0], "no students"),
        ("Student,ID,Section,Final Score\nAna,1,A,\n", "no column for marks"),
        (CANVAS.replace("10.00", "ten"), "maximum"),
        (MOODLE.replace("Maximum Grade", "Scale"), "scale"),
        ("Last Name,Lab 1 [Total Pts: 10] |664617\nRivera,\n", "no Username"),
        (
            "OrgDefinedId,Lab 1 Scheme Symbol,End-of-Line Indicator\n#S001,A,#\n",
            "no column for marks",
        ),
    ],
)
def test_a_bad_file_is_refused_on_one_line(book, content, cause):
    with pytest.raises(UserError, match=rf"\A.*export\.csv: .*{cause}.*\Z"):
        book(content).choose_column(None, [1])


def test_a_missing_file(tmp_path):
    with pytest.raises(UserError, match="cannot be read"):
        read_gradebook(tmp_path / "absent.csv")


BLACKBOARD = """\
"Last Name","First Name","Username","Student ID","Lab 1 Total [Total Pts: up to 30 Score] |1",\
"Lab 10 [Total Pts: 20 Score] |10","Lab 1 [Total Pts: 10 Score] |664617"
"Rivera","Ana","arivera","100200","3.00","","Needs Grading"
"Okafor","Ben","bokafor","100201","","","2.00"
"""
BRIGHTSPACE = """\
OrgDefinedId,Username,Last Name,First Name,Lab 1 Points Grade <Numeric MaxPoints:10 Weight:5 \
Category:Labs 1-4>,Lab 10 Points Grade <Numeric MaxPoints:20>,End-of-Line Indicator
#100200,#arivera,Rivera,Ana,1.5,,#
#100201,#wli,Li,Wei,2.5,,#
#100202,#wli2,Li,Wei,3.5,,#
"""


@pytest.mark.parametrize("delimiter, encoding", [(",", "utf-8-sig"), ("\t", "utf-16")])
@pytest.mark.parametrize(
    "titles", [{}, {"Last Name": "Nachname", "Username": "Benutzername", "Total Pts": "Punkte"}]
)
def test_blackboard(fill, delimiter, encoding, titles):
    export = BLACKBOARD.replace(",", delimiter)
    for old, new in titles.items():
        export = export.replace(old, new)
    written, summary = fill(export.encode(encoding), student("ARivera", lms="blackboard"))
    assert written == export.replace("Needs Grading", "8.00").encode(encoding)
    assert "replace" not in summary


def test_a_blackboard_export_without_surnames_is_not_read_by_place(book):
    export = re.sub(r'(?m)^"[^"]*",(.*)', r"\1", BLACKBOARD).replace('"Student ID"', "ID,Seen")
    people = book(export.replace('"100200"', "1,").replace('"100201"', "2,")).export.people
    assert [(each.id, each.name) for each in people] == [("arivera", "Ana"), ("bokafor", "Ben")]


def test_a_blackboard_column_that_shows_no_score_is_pointed_out(fill):
    export = BLACKBOARD.replace("10 Score", "10 Percentage")
    assert '"Percentage"' in fill(export, student("arivera", lms="blackboard"))[1]


@pytest.mark.parametrize(
    "name, login, old",
    [
        *(
            (name, "", "1.5")
            for name in (
                "Ana Rivera",
                "Rivera, Ana",
                "arivera Ana Rivera",
                "Rivera Ana 100200",
                "Team 3 - Ana Rivera",
                "Rivera Ana 555",
            )
        ),
        ("wli2 Wei Li", "", "3.5"),
        ("Wei Li", "100201", "2.5"),
        ("Wei Li", "", None),
        ("Maria Ana Rivera", "", None),
    ],
)
def test_brightspace_is_matched_by_name_and_what_the_site_adds(fill, name, login, old):
    who = Identity("100202", name, "brightspace", login=login)
    written, _ = fill(BRIGHTSPACE, replace(student(""), who=who))
    assert written == (BRIGHTSPACE.replace(old, "8.00") if old else BRIGHTSPACE)


def test_moodles_comment_is_kept_and_ours_is_text_that_the_next_run_replaces(fill):
    ana = student("5521", 12, "moodle")
    once, _ = fill(MOODLE, replace(ana, comment="a <= <b>"))
    assert list(csv.reader(io.StringIO(once)))[1][-1] == (
        "Two\nlines<br>[Lab feedback]<br>Score: 12 of 15<br>Comment: a &lt;&#61;&#32;&lt;b&gt;"
        "<br>[End of lab feedback]"
    )
    assert fill(once, ana)[0] == fill(MOODLE, ana)[0]


@pytest.mark.parametrize(
    "yes, no", [("Ja", "Nein"), ("はい", "いいえ"), ("Oui", "Nann"), ("Áno", "Nie")]
)
@pytest.mark.parametrize("workflow", ["", "Freigegeben,"])
def test_locked_rows_and_the_feedback_column_in_other_languages(fill, yes, no, workflow):
    export = f"ID,Name,Status,Note,Max,{workflow}Änderbar,Geändert (Note),Kommentar\n"
    export += "".join(
        f"Person {n},P{n},x,,10.00,{workflow}{word},-,\n" for n, word in enumerate((yes, no))
    )
    written, summary = fill(export, student("0", 12, "moodle"), student("1", 12, "moodle"))
    assert marks_only(written) == export.replace("P0,x,", "P0,x,8.00")
    assert written.count("-,[Lab feedback]") == 1
    assert "locked or unassigned (1): P1" in summary


@pytest.mark.parametrize(
    "mark, said",
    [("complete", "This is a complete/"), ("", "Check that"), ("10", "Check that"), ("7", "")],
)
def test_canvas_complete_incomplete(fill, mark, said):
    summary = fill(with_columns("Lab 1 (1)", mark=mark), student("1"))[1]
    assert said in summary and ("complete/incomplete" in summary) == bool(said)


@pytest.mark.parametrize(
    "export, who",
    [
        (CANVAS, student("48213")),
        (MOODLE, student("5521", lms="moodle")),
        (BLACKBOARD, student("arivera", lms="")),
        (BRIGHTSPACE, student("arivera", lms="")),
    ],
)
def test_an_export_saved_again_as_xlsx(fill, export, who):
    def values(text):
        rows = csv.reader(io.StringIO(text))
        return [
            [float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row] for row in rows
        ]

    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in values(export):
        book.active.append(row)
    book.save(saved)
    written = fill(saved.getvalue(), who)[0].decode("utf-8-sig")
    assert values(written) == values(fill(export, who)[0]) != values(export)


def workbook(tabs, active=0, hidden=()):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in tabs.items():
        tab = book.create_sheet(title)
        tab.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            tab.append(row)
        for cell in tab["C"]:
            cell.number_format = "0000000" if cell.value == 71234 else cell.number_format
    book.active = active
    book.save(saved)
    return saved.getvalue()


def with_quiz(mark):
    return [["Student", "ID", "Section", "Quiz (70)", "Lab 1 (71)"], ["Ana", 1, "A", mark]]


@pytest.mark.parametrize(("active", "hidden"), [(1, ["Old"]), (1, []), (2, ["Old"])])
def test_the_tab_that_was_open_is_the_gradebook(fill, active, hidden):
    tabs = {"Old": with_quiz(2), "New": with_quiz(9), "Notes": [["mine"]]}
    assert b"Ana,1,A,9,12.00" in fill(workbook(tabs, active, hidden), student("1"))[0]


def test_two_tabs_that_could_be_the_gradebook_are_named(book):
    with pytest.raises(UserError, match='"Old", "New"'):
        book(workbook({"Notes": [["mine"]], "Old": with_quiz(2), "New": with_quiz(9)}))


@pytest.mark.parametrize(
    "content",
    [workbook({"g": with_quiz("=4+5")}), CANVAS.replace("3.00", "=4+5")],
    ids=["xlsx", "csv"],
)
def test_a_formula_never_reaches_the_upload(book, content):
    with pytest.raises(UserError, match="has the formula '=4"):
        book(content)


def test_a_number_is_read_with_the_zeros_that_it_is_shown_with(fill):
    rows = [
        ["Last Name", "First Name", "Username", "Lab 1 [Total Pts: 15 Score] |1"],
        ["V", "M", 71234],
    ]
    assert b"0071234,12.00" in fill(workbook({"g": rows}), student("0071234", lms="blackboard"))[0]


def test_a_column_with_marks_is_filled_again_if_they_are_ours(book):
    assert (
        book(with_columns("Homework (1)", mark="5")).choose_column(None, [1], "Homework (1)") == 3
    )
