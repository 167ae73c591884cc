"""No input makes the readers raise anything but `Unreadable`, or lose a whole statement."""

import json
import warnings
from unittest import mock

from answers import GOLDEN
from classroom import notebook, zipped
from hypothesis import given, settings
from hypothesis import strategies as st
from IPython.core.inputtransformer2 import TransformerManager

from lab_grader.notebooks import read_document, read_uploads
from lab_grader.records import Upload
from lab_grader.runner import cells

quick = settings(derandomize=True, max_examples=250, deadline=None, database=None)
SAMPLES = [GOLDEN.encode(), notebook(GOLDEN).encode(), zipped({"a.ipynb": notebook(GOLDEN)})]
KEYS = st.sampled_from(
    ["cells", "cell_type", "source", "outputs", "data", "image/png", "worksheets"]
)
JSON = st.recursive(
    st.none() | st.integers() | st.text(max_size=8) | st.just("code"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4),
)
JUNK = st.lists(
    st.sampled_from([*"()[]:=%!?@\\'\" \tx#", "def ", "if ", "%%", "else", "return"]), max_size=8
).map("".join)


def assert_read_or_refused(data):
    reading = read_uploads([Upload("lab.ipynb", lambda: data)])
    assert reading.documents or reading.refused
    for document in reading.documents:
        assert all(
            cell.source.encode("utf-8") is not None and "\0" not in cell.source
            for cell in document.cells
        )


@quick
@given(st.sampled_from(SAMPLES), st.integers(0, 900), st.integers(0, 900), st.binary(max_size=12))
def test_damaged_files(sample, start, length, patch):
    assert_read_or_refused(sample[:start] + patch + sample[start + length :])


@quick
@given(st.binary(max_size=60) | JSON.map(lambda tree: json.dumps({"cells": [tree]}).encode()))
def test_arbitrary_bytes_and_json(data):
    assert_read_or_refused(data)


@quick
@given(
    st.text(st.characters(exclude_categories=["Cs", "Cc", "Cf", "Zs"]), max_size=12),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_unicode_encodings_give_the_same_text(comment, encoding):
    source = f"{GOLDEN}# {comment}\n"
    assert read_document("a.py", source.encode(encoding)).cells[0].source == source


@quick
@given(JUNK, JUNK)
def test_junk_lines_never_take_the_answer_with_them(before, after):
    # A whole shell would take over this process.
    with warnings.catch_warnings(), mock.patch.object(cells, "get_ipython", TransformerManager):
        warnings.simplefilter("ignore")
        found = list(cells.statements("", f"x {before} x\n\n{GOLDEN}\nx {after}\n"))
    assert any(each.code and each.defines == "golden_section" for each in found)
