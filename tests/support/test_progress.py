import io
import threading
import time

import pytest

from sympy_clego.support import progress


@pytest.mark.parametrize("terminal, delay, shown", [(True, -1, True), (False, -1, False), (True, 1e9, False)])
def test_a_bar_needs_a_terminal_and_long_work(monkeypatch, terminal, delay, shown):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setattr(progress, "_DELAY_SECONDS", delay)
    with progress.progress("matrices", 10) as advance:
        advance(4)
    assert "4/10" in screen.getvalue() if shown else screen.getvalue() == ""


@pytest.fixture
def screen(monkeypatch):
    """A terminal on which all work counts as long. A test must install it, as pytest swaps the streams."""
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(progress, "_DELAY_SECONDS", -1)
    monkeypatch.setattr(progress, "_REDRAW_SECONDS", 1e-9)
    return terminal


def test_nested_tasks_share_one_line_that_counts_the_outer_one(monkeypatch, screen):
    monkeypatch.setattr("sys.stderr", screen)
    with progress.progress("potential", 7, "products") as outer:
        outer(2)
        with progress.progress("matrices", 10) as inner:
            inner(4)
    text = screen.getvalue()
    assert "potential > matrices" in text and "2/7 products" in text
    assert "4/10" not in text and "\n" not in text and not text.split("\r")[-2].strip()


def test_work_that_counts_nothing_is_drawn_again_until_it_ends(monkeypatch, screen):
    monkeypatch.setattr("sys.stderr", screen)
    threads, end = set(threading.enumerate()), time.monotonic() + 100
    with pytest.raises(KeyboardInterrupt), progress.working("vacua"):
        [clock] = [x for x in set(threading.enumerate()) - threads if "tick" in x.name]
        while screen.getvalue().count("vacua") < 3:
            assert time.monotonic() < end
            time.sleep(0.001)
        raise KeyboardInterrupt
    clock.join(100)
    assert not clock.is_alive() and not screen.getvalue().split("\r")[-2].strip()
