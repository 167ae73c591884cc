"""Archives as students make them: with a repository or an environment inside, or as a tar."""

import gzip
import io
import tarfile

import pytest
from answers import GOLDEN
from classroom import grade, lay_out, notebook, zipped

from lab_grader import limits
from lab_grader.notebooks import read_uploads
from lab_grader.records import Upload
from lab_grader.submissions import find_one

WORK = {"lab/lab.ipynb": notebook(GOLDEN)}
IGNORED = {
    "git": {f"lab/.git/objects/{n}": "x" for n in range(1100)},
    "hidden venv": {f"lab/.venv/lib/m{n}.py": "x = 1" for n in range(1100)},
    "named venv": {"lab/my env/pyvenv.cfg": "", "lab/my env/bin/activate_this.py": "x = 1"},
    "work inside the venv": {"lab/pyvenv.cfg": "", "lab/Scripts/rst2html.py": "x = 1"},
    "conda": {"env/conda-meta/history": "", "env/lib/python3.12/os.py": "x = 1"},
    "our package": {f"lab/lab_helpers/m{n}.py": "x = 1" for n in range(50)},
}


def tarred(files, mode="w:gz"):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(f"./{name}")
            member.size = len(content.encode())
            archive.addfile(member, io.BytesIO(content.encode()))
    return buffer.getvalue()


def read(data):
    reading = read_uploads([Upload("a", lambda: data)])
    return [each.name for each in reading.documents], reading.refused


@pytest.mark.parametrize("ignored", IGNORED.values(), ids=IGNORED)
@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: tarred(files, "w")])
def test_what_is_ignored_is_neither_read_nor_counted(pack, ignored):
    assert read(pack(ignored | WORK)) == (["a/lab/lab.ipynb"], [])


def test_an_environment_in_a_folder(tmp_path):
    lay_out(
        tmp_path, IGNORED["named venv"] | IGNORED["conda"] | WORK | {"lab/lib/mine.py": "x = 1"}
    )
    names = [each.name for each in read_uploads(find_one(tmp_path).uploads).documents]
    assert names == ["lab/lab.ipynb", "lab/lib/mine.py"]


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_what_is_ignored_may_make_an_archive_larger_than_a_file_may_be(tmp_path, monkeypatch, pack):
    noise = {f".git/{n}": str(7 ** (2000 + n)) for n in range(20)}
    lay_out(tmp_path, {"a.zip": pack(noise | WORK)})
    monkeypatch.setattr(limits, "FILE_BYTES", 5_000)
    assert (tmp_path / "a.zip").stat().st_size > limits.FILE_BYTES
    assert len(read_uploads(find_one(tmp_path / "a.zip").uploads).documents) == 1


def test_the_notebook_is_read_before_the_files_that_pass_the_limit():
    names, refused = read(zipped({f"frames/{n}.txt": "x" for n in range(1100)} | WORK))
    assert names == ["a/lab/lab.ipynb"]
    assert "limit" in refused[0][1]


def header(name, size, kind=tarfile.REGTYPE):
    member = tarfile.TarInfo(name)
    member.size, member.type, member.linkname = size, kind, "/etc/hosts"
    return gzip.compress(member.tobuf(tarfile.GNU_FORMAT) + bytes(1024))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (tarred({"a.py": str(7**4000)})[:-400], "ends early"),
        (header("a.py", 10**12), "limit"),
        (header("a.py", 10**9, tarfile.XHDTYPE), "damaged"),
        (header("a.py", 0, tarfile.SYMTYPE), "link"),
        (gzip.compress(b"no tar"), "gzip"),
    ],
    ids=["cut", "huge file", "huge header", "link", "plain gzip"],
)
def test_a_bad_tar_is_refused_with_the_cause(data, cause):
    names, refused = read(data)
    assert not names
    assert cause in refused[0][1]


def test_a_tar_may_be_a_student_or_a_class(tmp_path):
    lay_out(tmp_path, {"class.tgz": tarred({"in/a.py": GOLDEN, "in/b.py": GOLDEN})})
    lay_out(tmp_path, {"in/c.tar.gz": tarred(WORK)})
    students = grade(tmp_path / "class.tgz", tmp_path / "out", tmp_path / "in")
    assert {key: each["score"] for key, each in students.items()} == {"a": 10, "b": 10, "c": 10}
