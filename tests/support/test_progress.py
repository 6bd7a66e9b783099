import io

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
