"""Lets a plain `pytest --nbval solutions` ignore the pixels of pictures that come as HTML."""

from pathlib import Path


def pytest_configure(config):
    if not config.getoption("nbval_sanitize_with", None):
        config.option.nbval_sanitize_with = str(Path(__file__).parent / "solutions" / "nbval.cfg")
