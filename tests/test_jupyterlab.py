"""A student's first half hour, in a real JupyterLab started by `labs start`."""

import urllib.error
import urllib.request

import ipywidgets
import nbformat
import pytest
from answers import GOLDEN
from classroom import labs
from jupyter_driver import command, grab, jupyterlab, listening, open_lab, open_page
from support import mutate

SKETCH, FINISHED = ('img[src^="data:image/jpeg"]', 'img[src^="data:image/png"]')
# Colab's version. With it, JupyterLab 4 has no controls and shows the saved picture.
OLD_WIDGETS = ipywidgets.__version__.startswith("7.")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def served(home):
    pytest.importorskip("jupyterlab")
    with jupyterlab(home) as server_and_address:
        yield server_and_address


@pytest.fixture(scope="module")
def page(browser, served):
    page = open_page(browser, served[1])
    yield page
    page.close()


def test_only_this_machine_with_the_token_gets_in(served):
    ((host, port),) = listening(served[0])
    assert host == "127.0.0.1"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"http://127.0.0.1:{port}/api/contents")


def test_a_student_works_through_lab_1(page, home):
    lab = open_lab(page, "01_golden_section.ipynb")
    command(page, "notebook:run-all-cells")
    lab.get_by_text("waiting for your answer").first.wait_for()
    assert lab.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

    def answer(source):
        lab.locator(".jp-CodeCell .cm-content", has_text="def golden_section").click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(source)
        command(page, "notebook:run-all-below")

    answer(mutate(GOLDEN, ("<= f(right)", "> f(right)")))
    lab.get_by_text("keeps the side of the probe with the larger value").first.wait_for()
    answer(GOLDEN)
    lab.get_by_text("passed, 10 of 10 points").wait_for()

    figure = lab.locator(".jp-CodeCell", has_text="show.explore_search")
    if OLD_WIDGETS:
        figure.get_by_text("Click to show javascript error").wait_for(state="attached")
        assert "javascript error" not in figure.inner_text()
        assert "saved picture" in figure.inner_text()
    else:
        before = figure.locator(".labs-live img").get_attribute("src")
        figure.locator(".noUi-handle").press("ArrowRight")
        figure.locator(f'.labs-live img:not([src="{before}"])').wait_for()
    assert figure.locator("img:visible").count() == 1
    assert all(image.get_attribute("alt") for image in lab.locator(".labs-view img").all())

    command(page, "docmanager:save")
    done = labs("check", home / "labs/01_golden_section.ipynb")
    assert done.returncode == 0
    assert "01_golden_section: 10 of 10" in done.stdout


@pytest.mark.skipif(OLD_WIDGETS, reason="JupyterLab 4 has no controls for ipywidgets 7")
def test_a_picture_follows_the_drag_fits_the_screen_and_outlives_its_kernel(page, home):
    sources = [
        "from lab_helpers.labs.lab05_elimination import game\n"
        "from lab_helpers.display.output import Picture, panels\n"
        "from lab_helpers.display.widgets import explore, slider\n"
        "def tall(a, b):\n"
        "    figure, ax = panels(height=7)\n"
        "    ax.plot([0, a, b])\n"
        "    return Picture(figure, f'a is {a}')\n"
        "explore(tall, a=slider('a', 0, 0, 10), b=slider('b', 0, 0, 10))",
        "game.play()",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = list(map(nbformat.v4.new_code_cell, sources))
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), home / "labs/w.ipynb")
    lab = open_lab(page, "w.ipynb")
    command(page, "notebook:run-all-cells")
    tall, game = (lab.locator(".labs-live").nth(k) for k in range(2))

    empty = game.locator("img").get_attribute("src")
    game.get_by_role("button", name="Probe").click()
    game.locator(f'img:not([src="{empty}"])').wait_for()
    played = game.locator("img").get_attribute("src")

    # A sketch gives way to the finished picture so soon that it must be watched for.
    tall.evaluate(
        """(box, sketch) => new MutationObserver(() => {
            if (box.querySelector(sketch)) box.dataset.sketched = "yes"
        }).observe(box, {childList: true, subtree: true})""",
        SKETCH,
    )
    drag = grab(page, tall.locator(".widget-slider").first)
    for tenths in range(1, 11):
        drag(tenths / 10)
    tall.locator(f'{FINISHED}[alt="a is 10"]').wait_for()  # with the button still down
    page.mouse.up()
    assert tall.get_attribute("data-sketched") == "yes"
    assert (
        tall.bounding_box()["height"]
        < lab.locator(".jp-WindowedPanel-outer").bounding_box()["height"]
    )
    assert lab.locator(".jp-OutputArea img:visible").count() == 2

    finished = tall.locator("img").get_attribute("src")
    lab.locator(f'.jp-RenderedImage img[src="{finished}"]').wait_for(state="attached")
    command(page, "docmanager:save")
    says = "box => getComputedStyle(box, '::before').content.includes('Run this cell again')"
    assert not tall.evaluate(says)
    context = "jupyterapp.shell.currentWidget.sessionContext"
    page.evaluate(f"async () => {{ await {context}.restartKernel() }}")
    page.wait_for_function(says, arg=tall.element_handle())
    page.evaluate(f"async () => {{ await {context}.shutdown() }}")
    page.evaluate("jupyterapp.shell.currentWidget.dispose()")
    lab = open_lab(page, "w.ipynb")
    lab.get_by_text("model not found").nth(1).wait_for(state="attached")
    assert "model not found" not in lab.inner_text()
    first, second = lab.locator(".jp-OutputArea img:visible").all()
    assert (first.get_attribute("src"), second.get_attribute("src")) == (finished, played)
    _, picture, _ = nbformat.read(home / "labs/w.ipynb", 4).cells[0].outputs
    assert set(picture.data) == {"image/png", "text/plain"}
    assert picture.metadata["image/png"]["alt"] == "a is 10"
    assert (home / "labs/w.ipynb").stat().st_size < 100_000
