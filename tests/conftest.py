"""Fixtures that several test modules share."""

import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium: the one in LABS_CHROMIUM, or on the PATH, or Playwright's own."""
    give_up = pytest.fail if os.environ.get("LABS_REQUIRE_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        give_up("Playwright is not installed")
    path = (
        os.environ.get("LABS_CHROMIUM")
        or shutil.which("chromium")
        or shutil.which("chromium-browser")
    )
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(
                executable_path=path,
                args=["--disable-background-networking", "--disable-component-update"],
            )
        except Error as error:
            give_up(
                "No Chromium would start; set LABS_CHROMIUM or run `playwright install chromium`. "
                + error.message.splitlines()[0]
            )
        yield chromium
        chromium.close()
