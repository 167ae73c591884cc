"""What a notebook saved beside its code reaches those who show it."""

from classroom import notebook
from habits import MARIMO, ran

from lab_grader.notebooks import read_document
from lab_grader.records import Output


def cells_of(*cells):
    return read_document("lab.ipynb", notebook(*cells).encode()).cells


def test_outputs_are_kept_in_order():
    outputs = [
        {"output_type": "stream", "name": "stdout", "text": ["502\n", "nm\n"]},
        {"output_type": "stream", "name": "stderr", "text": "careful"},
        {"output_type": "display_data", "data": {"image/svg+xml": ["<svg/>"], "a+json": {"b": 1}}},
        {"output_type": "error", "ename": "NameError", "evalue": "no x", "traceback": ["..."]},
    ]
    (cell,) = cells_of({"cell_type": "code", "execution_count": 7, "outputs": outputs})
    assert cell.count == 7
    assert cell.outputs == (
        Output("stdout", {"text/plain": "502\nnm\n"}),
        Output("stderr", {"text/plain": "careful"}),
        Output("display", {"image/svg+xml": "<svg/>", "a+json": ""}),
        Output("error", {"text/plain": "NameError: no x"}),
    )


def test_attachments_are_kept_and_odd_values_dropped():
    photo, odd = cells_of(
        {"cell_type": "markdown", "attachments": {"a.png": {"image/png": "AAAA"}, "b": 3}},
        {"cell_type": "code", "execution_count": "*", "outputs": 5},
    )
    assert photo.attachments == {"a.png": {"image/png": "AAAA"}, "b": {}}
    assert (odd.count, odd.outputs) == (None, ())


def test_a_notebook_with_broken_json_keeps_its_cards_and_counts():
    text = notebook(
        "x = 1", ran(3, "check(f)", "f: passed"), {"cell_type": "markdown", "source": "y"}
    )
    broken = text.replace('"metadata": {},', '"metadata": {,},')
    assert read_document("a", broken.encode()) == read_document("a", text.encode())


def test_a_marimo_file_with_trailing_spaces():
    cells = read_document("a.py", MARIMO.replace(":\n", ":  \n").encode()).cells
    assert [cell.source.split()[0] for cell in cells] == ["import", "def", "#", "def", "import"]
