"""Writing a file that something else has open, which Windows refuses."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from lab_helpers import files


def refuse(monkeypatch, times):
    replace, refusals = os.replace, iter(range(times))

    def reluctant(draft, path):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied", str(draft))
        replace(draft, path)

    monkeypatch.setattr(os, "replace", reluctant)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)


def test_a_passing_refusal_is_waited_out(tmp_path, monkeypatch):
    refuse(monkeypatch, 3)
    files.write_text(tmp_path / "grades.csv", "new")
    assert (tmp_path / "grades.csv").read_bytes() == b"new"


def test_a_lasting_refusal_says_what_to_do_and_loses_nothing(tmp_path, monkeypatch):
    path = tmp_path / "grades.csv"
    path.write_bytes(b"old")
    refuse(monkeypatch, 1000)
    with pytest.raises(PermissionError, match="open in another program") as raised:
        files.write_text(path, "new")
    assert raised.value.filename == str(path)
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == {"grades.csv": b"old"}


def test_several_threads_may_write_one_file(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: files.write_text(tmp_path / "a.json", "same"), range(40)))
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"same"]
