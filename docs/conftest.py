"""The manual's examples run in a temporary directory, without a display; those of sage.md only with Sage."""

import sys
from pathlib import Path

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path == Path(__file__).with_name("sage.md"):
            item.add_marker(pytest.mark.sage)


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    if matplotlib := sys.modules.get("matplotlib"):
        matplotlib.use("Agg")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
