"""Drives a real JupyterLab, for the browser test and for the benchmark of the sliders."""

import json
import os
import re
import socket
import subprocess
import time
from contextlib import contextmanager

import psutil
from classroom import LABS

WAIT = 60_000  # milliseconds; generous, because nothing is timed by it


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
    process = psutil.Process(server.pid)
    connections = (
        process.net_connections() if psutil.version_info >= (6,) else process.connections()
    )
    return [each.laddr for each in connections if each.status == psutil.CONN_LISTEN]


def command(page, name):
    """Run one of JupyterLab's commands to its end. Unlike `evaluate`, a wait has a time limit."""
    page.evaluate(
        """name => { window.done = false;
        jupyterapp.commands.execute(name).then(() => { window.done = true }) }""",
        name,
    )
    page.wait_for_function("window.done")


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


def open_page(browser, address):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(WAIT)
    page.goto(address)
    page.get_by_role("heading", name="Lab 0: Start here").wait_for()
    return page


def grab(page, slider):
    """Press on a slider's handle. Returns a function that drags it to a share of its track."""
    slider.locator(".noUi-handle").hover()
    page.mouse.down()
    track = slider.locator(".noUi-base").bounding_box()
    return lambda share: page.mouse.move(track["x"] + share * track["width"], track["y"])
