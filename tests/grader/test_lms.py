"""Bulk downloads and the feedback zip. Everybody here is an example."""

import ast
import base64
import io
import re
import unicodedata
import zipfile
from xml.etree import ElementTree

import nbformat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from page_samples import evidence

from lab_grader.feedback import feedback_page, pack_feedback
from lab_grader.lms import own_name, recognise
from lab_grader.records import Identity, Student, Submission, Upload
from lab_helpers.checks.model import Mistake, Result

PAGE = "<!doctype html><html><head><style>p{}</style></head><body><p>Très bien</p></body></html>"


def uploads(*names, contents=None):
    return [Upload(name, lambda name=name: (contents or {}).get(name, b"")) for name in names]


def students(*names, known=(), contents=None, leftovers=()):
    found, left = recognise(uploads(*names, *leftovers, contents=contents), known)
    assert [upload.name for upload in left] == list(leftovers)
    by_id = {submission.who.id: submission for submission in found}
    assert len(by_id) == len(found)
    return by_id


def files(submission):
    return [upload.name for upload in submission.uploads]


@pytest.mark.parametrize("folder", ["", "week 3/submissions (1)/"])
@pytest.mark.parametrize(
    ("name", "key", "person", "late"),
    [
        ("riveraana_48213_9917345_lab2.ipynb", "48213", "riveraana", False),
        ("riveraana_LATE_48213_9917345_lab2-1.ipynb", "48213", "riveraana", True),
        ("rivera--ana_late_48213_9917345_lab2.ipynb", "48213", "rivera--ana", True),
        ("riveraana_48213_9917345_LATE_1_2_my lab.py", "48213", "riveraana", False),
        ("riveraana_48213_9917345_20261005_lab.py", "48213", "riveraana", False),
        ("riveraana_48213_9917345_text.html", "48213", "riveraana", False),
        ("team_7_48213_9917345_x.ipynb", "48213", "team_7", False),
        ("team_12_LATE_48213_9917345_x.ipynb", "48213", "team_12", True),
        ("anon_k3Xp9_9917345_lab2.ipynb", "k3Xp9", "", False),
        ("LATE_anon_k3Xp9_9917345_lab2.ipynb", "k3Xp9", "", True),
        ("anon_k3Xp9_text.html", "k3Xp9", "", False),
        ("anon_LATE_48213_9917345_lab2.ipynb", "48213", "anon", True),
        ("riveraana_48213_text.html", "48213", "riveraana", False),
        ("riveraana_LATE_48213_link.html", "48213", "riveraana", True),
        ("nu\u0301n\u0303ezjose\u0301_48213_9917345_a.py", "48213", "núñezjosé", False),
        ("_48213_9917345_a.py", "48213", "", False),
    ],
)
def test_canvas_names(folder, name, key, person, late):
    (found,) = students(folder + name).values()
    assert found.who == Identity(key, person, "canvas", late)
    assert files(found) == [folder + name]


def test_canvas_keeps_namesakes_apart_and_files_together():
    found = students(
        "liwei_501_9001_lab.ipynb",
        "liwei_502_9002_lab.ipynb",
        "liwei_502_9003_extra.zip",
        "okaforben_7_9004_lab.py",
        leftovers=["notes.txt", "hw_1_2_final.py"],
    )
    assert {key: len(each.uploads) for key, each in found.items()} == {"501": 1, "502": 2, "7": 1}


def test_the_gradebook_settles_canvas_names():
    name = "room_101_48213_9917345_x.ipynb"
    assert list(students(name, known={"48213"})) == ["48213"]
    assert list(students(name, known={"101"})) == ["101"]
    assert list(students("ana_3_7_x.py", "ben_4_8_x.py", known={"3", "4"})) == ["3", "4"]


@pytest.mark.parametrize(
    "names",
    [
        [],
        ["rivera.ipynb", "okafor.py"],
        ["hw_1_2_final.py"],
        ["hw_1_2_final.py", "hw_1_3_final.py", "smith_2026_10_lab1.ipynb"],
        ["smith_2026_10_lab1.ipynb", "jones_2026_10_lab1.ipynb"],
        ["smith_164_20261005_lab1.ipynb", "jones_164_20261006_lab1.ipynb"],
        ["lab_1_1234_smith.py", "lab_1_5678_jones.py"],
        ["lab_2026_1005_smith.py", "lab_2026_1006_jones.py"],
        ["math_164_2026_smith.py", "math_164_2026_jones.py"],
        [f"math_164_{number}_lab.py" for number in range(70001, 70006)],
        ["ana/lab_123_45678_x.py", "ben/lab_123_45679_x.py"],
        ["course_48213_9917345_files/ana.py", "course_48213_9917345_files/ben.py"],
        ["ana.py", "ben.py", "okafor_48213_9917345_lab.py"],
        ["lab_smith_final_2026-10-05-21-14-03_x.py"],
    ],
)
def test_plain_folders_are_no_download(names):
    assert recognise(uploads(*names)) is None


def test_a_known_id_does_not_merge_a_plain_class():
    assert recognise(uploads("hw_1_2_smith.py", "hw_1_2_jones.py"), {"1", "2"}) is None


@pytest.mark.parametrize("folder", ["", "MATH_101-Lab 2-77/"])
@pytest.mark.parametrize("joint", ["/", "_/", "_"])
def test_moodle(folder, joint):
    names = [
        f"Wei Li_5521_assignsubmission_file{joint}lab_48213_9917345_2.ipynb",
        f"Wei Li_5521_assignsubmission_onlinetext{joint}onlinetext.html",
        f"Wei Li_5522_assignsubmission_file{joint}work/Al_9_assignsubmission_file/lab.py",
        f"Jose\u0301 Ruiz_5523_assignsubmission_onlinetext{joint}onlinetext.html",
        f"Default group_assignsubmission_file{joint}lab.py",
    ]
    found = students(*(folder + name for name in names))
    assert {key: (each.who.name, len(each.uploads)) for key, each in found.items()} == {
        "5521": ("Wei Li", 2),
        "5522": ("Wei Li", 1),
        "5523": ("José Ruiz", 1),
        "Default group": ("Default group", 1),
    }
    assert found["5521"].who == Identity("5521", "Wei Li", "moodle", late=None)


def receipt(name, user, *stored, comment="None."):
    listed = "".join(f"\tOriginal filename: x.py\r\n\tFilename: {each}\r\n\r\n" for each in stored)
    return (
        f"Name: {name} ({user})\r\nAssignment: Lab_2\r\n\r\n"
        f"Comments:\r\n{comment}\r\n\r\nFiles:\r\n{listed}"
    )


@pytest.mark.parametrize("word", ["attempt", "poging"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_blackboard_with_receipts(word, encoding):
    first, second, ben, cy = (
        f"in/Lab_2_{user}_{word}_2026-10-{day}-21-14-03"
        for user, day in [("a_ruiz", "04"), ("a_ruiz", "05"), ("b_ruiz", "05"), ("cy", "05")]
    )
    forged = "\tOriginal filename: x\n\tFilename: stray.py"
    texts = {
        f"{first}.txt": receipt("Ana Ruíz", "a_ruiz", "old12.py"),
        f"{second}.txt": receipt("Ana Ruíz", "a_ruiz", f"{second[3:]}_notes.txt"),
        f"{ben}.txt": receipt("Ben (Benny) Ruiz", "b_ruiz", "Lab_2_f3a9.py"),
        f"{cy}.txt": receipt("Cy Example", "cy", comment=forged),
    }
    work = [f"{second}_new.py", f"{second}_notes.txt", f"{first}_old.py", "in/old12.py"]
    found = students(
        *work,
        "in/Lab_2_f3a9.py",
        *texts,
        contents={name: text.encode(encoding) for name, text in texts.items()},
        leftovers=["in/stray.py"],
    )
    ana = found["a_ruiz"]
    assert ana.who == Identity("a_ruiz", "Ana Ruíz", "blackboard", None, "2026-10-05T21:14:03")
    assert files(ana) == work[:2]
    assert "1 earlier attempt" in ana.notes[0]
    assert found["b_ruiz"].who.name == "Ben (Benny) Ruiz"
    assert files(found["b_ruiz"]) == ["in/Lab_2_f3a9.py"]
    assert (files(found["cy"]), found["cy"].notes) == ([], ["The latest attempt has no file."])


@pytest.mark.parametrize("users", [["a_ruiz", "b_ruiz", "cy"], ["ana"], ["s1", "s2"]])
def test_blackboard_without_receipts(users):
    names = [f"Lab 2_{user}_attempt_2026-10-05-21-14-03_lab_1.py" for user in users]
    assert list(students(*names)) == users


def test_blackboard_without_receipts_and_an_underscore_in_the_title():
    names = [f"Lab_2_{user}_attempt_2026-10-05-21-14-03_x.py" for user in ("ana", "b_ruiz")]
    assert list(students(*names)) == ["ana", "b_ruiz"]


def test_two_assignments_in_one_folder_keep_the_latest_of_each():
    names = [f"Lab {n}_ana_attempt_2026-10-0{n}-21-14-03_x.py" for n in (1, 2)]
    assert files(students(*names)["ana"]) == names


@pytest.mark.parametrize("joint", [" - ", "/"])
@pytest.mark.parametrize("space", [" ", "\u202f"])
def test_brightspace_orders_attempts_by_time(joint, space):
    times = ["Oct 10, 2026 105 PM", "Oct 10, 2026 1259 PM", "Oct 9, 2026 1159 PM"]
    times = [time[:-3] + space + time[-2:] for time in [*times, "Sep 30, 2026 1205 AM"]]
    names = [f"d/271001-442002 - Wei Li - {time}{joint}lab - copy.py" for time in times]
    other = f"d/271002-442002 - 900123 - Wei Li - {times[-1]}{joint}index.html"
    found = students(*names, other, "d/index.html")
    first, second = found["271001"], found["271002"]
    assert first.who == Identity("271001", "Wei Li", "brightspace", None, "2026-10-10T13:05:00")
    assert files(first) == names[:1]
    assert "3 earlier attempts" in first.notes[0]
    assert (second.who.name, second.who.submitted) == ("Wei Li", "2026-09-30T00:05:00")
    assert (files(second), second.notes) == ([other], [])


@pytest.mark.parametrize(
    ("time", "submitted"),
    [
        ("5 October 2026 2114", "2026-10-05T21:14:00"),
        ("2026-10-05 914 p.m.", "2026-10-05T21:14:00"),
        ("5 août 2026 2114", ""),
        ("Feb 31, 2026 914 PM", ""),
    ],
)
def test_brightspace_in_other_locales(time, submitted):
    (found,) = students(f"271001-442002 - Ana Rivera - {time} - lab.py").values()
    assert found.who.submitted == submitted
    assert bool(found.notes) == (not submitted)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.sampled_from(
        [
            "liwei_{id}_9{id}0_{file}",
            "Wei Li_{id}_assignsubmission_file_{file}",
            "Lab 2_{id}_attempt_2026-10-05-21-14-03_{file}",
            "{id}-442002 - Wei Li - Oct 5, 2026 914 PM - {file}",
        ]
    ),
    st.lists(
        st.lists(
            st.sampled_from(["_", "1", "2026", "LATE", " - ", "é", "text", ".py"]), min_size=1
        ),
        min_size=2,
        max_size=4,
    ),
    st.sampled_from(["NFC", "NFD"]),
)
def test_the_name_of_a_students_file_never_changes_whose_it_is(layout, blocks, form):
    names = {
        str(key): unicodedata.normalize(form, layout.format(id=key, file="".join(each)))
        for key, each in enumerate(blocks, 48213)
    }
    found = students(*names.values())
    assert {key: files(each) for key, each in found.items()} == {k: [n] for k, n in names.items()}
    own = [unicodedata.normalize("NFC", own_name(found[k].who, n)) for k, n in names.items()]
    assert own == ["".join(each) for each in blocks]


@pytest.mark.parametrize("dash", [" - ", "- "])
@pytest.mark.parametrize(
    "name", ["Anne-Marie Li", "ali Anne Li", "Li Anne 100200", "Team 3 - Anne Li"]
)
def test_brightspaces_naming_styles(name, dash):
    names = [f"271001-442002 - {name}{dash}Oct {day}, 2026 914 PM - lab.py" for day in (4, 5)]
    (found,) = students(*names, "index.html").values()
    assert (found.who.name, files(found)) == (name, names[1:])


def marked(submission):
    mistake = Mistake("example", "It called f 32 times.\rimport os")
    result = Result(
        "secant1d", "partial", 12, 15, mistakes=[mistake], evidence=evidence("a\rimport os")
    )
    return Student(submission.who, [], "graded", 12, 15, ["a\x00\nb"], {"secant1d": result})


def packed(path, submissions):
    assert pack_feedback(path, ((each, marked(each), PAGE) for each in submissions))
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_canvas_feedback_takes_the_form_of_the_upload(tmp_path):
    names = [
        "ana_LATE_501_9001_lab.ipynb",
        "ben_502_9002_lab.py",
        "cy_503_9003_lab.zip",
        "di_504_9004_linked.ipynb",
        "ana_LATE_501_9005_helpers.py",
        "ed_505_text.html",
        "flo_506_9006_lab.docx",
    ]
    found = packed(tmp_path / "f.zip", students(*(f"in/{name}" for name in names)).values())
    assert list(found) == [*names[:3], "di_504_9004_feedback-linked.ipynb"]
    notebook = nbformat.reads(found[names[0]].decode("utf-8"), as_version=4)
    nbformat.validate(notebook)
    shown = notebook.cells[0].outputs[0].data
    assert shown["text/html"] == "<p>Très bien</p>"
    assert "secant1d: 12 of 15" in shown["text/plain"]
    assert ast.parse(found[names[1]]).body == []
    assert b"It called f 32 times." in found[names[1]]
    assert zipfile.ZipFile(io.BytesIO(found[names[2]])).read("feedback.html") == PAGE.encode()


def test_the_picture_goes_into_the_notebook_as_an_image(tmp_path):
    (submission,) = students("ana_501_9001_lab.ipynb").values()
    student = marked(submission)
    pack_feedback(tmp_path / "f.zip", [(submission, student, feedback_page(student))])
    with zipfile.ZipFile(tmp_path / "f.zip") as archive:
        notebook = nbformat.reads(archive.read("ana_501_9001_lab.ipynb"), as_version=4)
    shown = notebook.cells[0].outputs[0].data["text/html"]
    assert "It called f 32 times." in shown
    assert "<style" not in shown
    (image,) = re.findall(r'base64,([^"]+)', shown)
    assert ElementTree.fromstring(base64.b64decode(image)).find(".//{*}path") is not None


@pytest.mark.parametrize("joint", ["/", "_/", "_"])
def test_moodle_feedback_is_laid_out_like_the_download(tmp_path, joint):
    prefix = f"Ana Rivera_5521_assignsubmission_file{joint}"
    found = students(f"in/{prefix}lab.py", f"in/Default group_assignsubmission_file{joint}lab.py")
    assert packed(tmp_path / "f.zip", found.values()) == {f"{prefix}feedback.html": PAGE.encode()}


@pytest.mark.parametrize(
    "name",
    [
        "../../..\\c:\\x_48213_9917345_..\\..\\a\x00.py",
        "/..\\..\\Ana\n_5521_assignsubmission_file/../../a.py",
    ],
)
def test_no_name_becomes_a_path(tmp_path, name):
    (path,) = packed(tmp_path / "f.zip", students(name).values())
    assert not set(path) & set("\\:\n\x00")
    assert all(part and not part.startswith(".") for part in path.split("/"))


@pytest.mark.parametrize("lms", ["", "blackboard", "brightspace"])
def test_other_sources_get_no_zip(tmp_path, lms):
    submission = Submission(Identity("ana", lms=lms), uploads("ana.py"))
    assert not pack_feedback(tmp_path / "f.zip", [(submission, marked(submission), PAGE)])
    assert list(tmp_path.iterdir()) == []


def test_a_failure_leaves_the_earlier_zip(tmp_path):
    (submission,) = students("ana_501_9001_lab.py").values()

    def entries():
        yield submission, marked(submission), PAGE
        raise KeyboardInterrupt

    path = tmp_path / "f.zip"
    path.write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt):
        pack_feedback(path, entries())
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"earlier"]
