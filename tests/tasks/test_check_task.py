"""`check_task` in a notebook."""

import pytest
from jupyter_client.manager import start_new_kernel

from lab_helpers import check_task


def test_it_reads_the_callers_variables_and_shows_one_card(capsys):
    exec('check_task("start_radius")', {"check_task": check_task, "radius": 3.7})
    assert capsys.readouterr().out.count("Right.") == 1


@pytest.mark.parametrize("variables", [{}, {"radius": 2}])
def test_it_stops_a_solution_that_does_not_pass(monkeypatch, variables):
    monkeypatch.setenv("LABS_STRICT", "1")
    with pytest.raises(AssertionError, match="start_radius"):
        exec('check_task("start_radius")', {"check_task": check_task, **variables})


def test_an_unknown_name_is_explained():
    with pytest.raises(ValueError, match="no task called 'plot'"):
        check_task("plot")


START = """import matplotlib.pyplot as plt, numpy as np
from lab_helpers import check_task
E, grid = lambda x: np.exp(x) - 4 * x, np.linspace(0, 3, 200)"""
SETS, PLOTS = "best = np.log(4)\n", "plt.plot(grid, E(grid), best, E(best), 'o'); plt.show()\n"


@pytest.fixture(scope="module")
def run_cell():
    """Runs a cell in a real kernel as JupyterLab does, and gives the text that it showed."""
    manager, client = start_new_kernel()

    def run(source, cell="work", deleted=()):
        request = client.session.msg(
            "execute_request",
            {"code": source, "silent": False, "stop_on_error": False},
            metadata={"cellId": cell, "deletedCells": list(deleted)},
        )
        client.shell_channel.send(request)
        shown = ""
        while True:
            message = client.get_iopub_msg(timeout=60)
            if message["parent_header"].get("msg_id") == request["header"]["msg_id"]:
                shown += message["content"].get("data", {}).get("text/plain", "")
                if message["content"].get("execution_state") == "idle":
                    return shown

    run(START, "first")
    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.mark.parametrize(
    "edited, words",
    [
        (SETS + PLOTS, "Right."),
        (SETS, "Now draw the plot"),
        (PLOTS, "no longer sets it"),
        ("", "no longer sets it"),
        ("1 / 0\n" + SETS + PLOTS, "stopped with an error"),
        (SETS + PLOTS.replace("E(grid)", "-E(grid)"), "upside down"),
    ],
)
def test_a_task_is_judged_on_what_its_cell_does_now(run_cell, edited, words):
    run_cell(SETS + PLOTS)
    assert "Right." in run_cell("check_task('golden_plot')", "check")
    run_cell(edited or "# nothing")
    assert words in run_cell("check_task('golden_plot')", "check")


def test_the_work_may_be_in_several_cells_or_beside_its_check(run_cell):
    for _ in range(2):
        run_cell("passes_needed = 28")  # the same object each time
        assert "Right." in run_cell("check_task('golden_passes')", "check")
        assert "Right." in run_cell("passes_needed = 28\ncheck_task('golden_passes')", "both")
    run_cell(SETS, "one")
    run_cell(PLOTS, "two")
    run_cell("# emptied")
    assert "Right." in run_cell("check_task('golden_plot')", "check")
    assert "has been deleted" in run_cell("check_task('golden_plot')", "check", deleted=["one"])
