"""A student's first half hour, in a real JupyterLab started by `labs start`."""

import json
import os
import re
import socket
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import contextmanager

import psutil
import pytest
from answers import GOLDEN
from classroom import LABS, labs
from support import mutate

WAIT = 60_000  # milliseconds; generous, because nothing here is timed


@contextmanager
def jupyterlab(home, theme="JupyterLab Light"):
    """Runs `labs start` with settings of its own, and yields its process and its address."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings = {
        "config/jupyter_server_config.json": {
            "ServerApp": {"open_browser": False, "port": port},
            "LabApp": {
                "expose_app_in_browser": True,
                "open_browser": False,
                "extension_manager": "readonly",
            },
        },
        "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings": {
            "windowingMode": "none"
        },
        "settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings": {
            "fetchNews": "false"
        },
        "settings/@jupyterlab/apputils-extension/themes.jupyterlab-settings": {"theme": theme},
    }
    for name, content in settings.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(json.dumps(content), encoding="utf-8")
    folders = {"JUPYTER_CONFIG_DIR": "config", "JUPYTERLAB_SETTINGS_DIR": "settings"}
    folders |= {"JUPYTER_DATA_DIR": "data", "JUPYTERLAB_WORKSPACES_DIR": "workspaces"}
    env = os.environ | {name: str(home / folder) for name, folder in folders.items()}
    command = [*LABS, "start", home / "labs"]
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            found = (
                re.search(r"http://127\.0\.0\.1:\d+/\S*token=[0-9a-f]{20,}", t)
                for t in server.stderr
            )
            address = next(filter(None, found))[0]
            while not listening(server):
                assert server.poll() is None
                time.sleep(0.1)
            yield server, address
        finally:
            server.terminate()
            server.communicate()


def listening(server):
    connections = psutil.Process(server.pid).net_connections()
    return [each.laddr for each in connections if each.status == psutil.CONN_LISTEN]


def command(page, name):
    page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)


def open_lab(page, name):
    page.evaluate(
        "async path => { await jupyterapp.commands.execute('docmanager:open', {path}) }", name
    )
    page.wait_for_function(
        """path => { const panel = jupyterapp.shell.currentWidget;
        return panel?.context?.path === path && panel.sessionContext.kernelDisplayStatus === 'idle' }""",
        arg=name,
    )
    return page.locator("#" + page.evaluate("jupyterapp.shell.currentWidget.id"))


def test_a_student_works_through_lab_1(browser, tmp_path):
    with jupyterlab(tmp_path) as (server, address):
        ((host, port),) = listening(server)
        assert host == "127.0.0.1"
        page = browser.new_page(viewport={"width": 1200, "height": 900})
        page.set_default_timeout(WAIT)
        page.goto(address)
        page.get_by_role("heading", name="Lab 0: Start here").wait_for()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with pytest.raises(urllib.error.HTTPError, match="403"):
            direct.open(f"http://127.0.0.1:{port}/api/contents")

        lab = open_lab(page, "01_golden_section.ipynb")
        command(page, "notebook:run-all-cells")
        lab.get_by_text("waiting for your answer").wait_for()
        assert lab.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

        def answer(source):
            lab.locator(".jp-CodeCell .cm-content", has_text="def golden_section").click()
            page.keyboard.press("ControlOrMeta+a")
            page.keyboard.insert_text(source)
            command(page, "notebook:run-all-below")

        answer(mutate(GOLDEN, ("<= f(right)", "> f(right)")))
        lab.get_by_text("You kept the side of the larger value").wait_for()
        answer(GOLDEN)
        lab.get_by_text("passed, 10 of 10 points").wait_for()

        widget = lab.locator(".jp-CodeCell", has_text="show.explore_search")
        before = widget.locator("img").get_attribute("src")
        widget.locator(".noUi-handle").press("ArrowRight")
        widget.locator(f'img:not([src="{before}"])').wait_for()
        assert widget.locator("img").count() == 1
        assert all(image.get_attribute("alt") for image in lab.locator(".jp-OutputArea img").all())

        command(page, "docmanager:save")
        page.close()
    done = labs("check", tmp_path / "labs/01_golden_section.ipynb")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "01_golden_section: 10 of 10")
