"""The manual's examples run in a temporary directory, without a display; those of sage.md only with Sage.

They show what SymPy 1.14 and NumPy 2 print. Under a later SymPy, the terms of a sum may come in any order.
"""

import doctest
import re
import sys
from pathlib import Path

import numpy
import pytest
import sympy

_TERM = r"(?:[^\s,;:=()\[\]{}]|[(\[{]#\d+[)\]}])+"
_SUM = re.compile(rf"{_TERM}(?: [-+] {_TERM})+")
_INNERMOST = re.compile(r"([(\[{])((?!#\d+[)\]}])(?:[^()\[\]{}]|[(\[{]#\d+[)\]}])*)([)\]}])")


def sorted_sums(text):
    """A text with the signed terms of each sum in alphabetical order, within brackets too.

    >>> texts = "(b - a*(d + c), 2)", "(-a*(c + d) + b, 2)", "(a*(c + d) - b, 2)"
    >>> [sorted_sums(text) == sorted_sums(texts[0]) for text in texts]
    [True, True, False]
    >>> len({sorted_sums(text) for text in ("f(a, b + c)", "f(b, a + c)", "f(a, b) + c", "f(b + c, a)")})
    4
    """
    inside = []

    def restored(text):
        return re.sub(r"(?<=[(\[{])#(\d+)(?=[)\]}])", lambda match: inside[int(match[1])], text)

    def in_order(match):
        terms = re.sub(r" ([-+]) ", r" \1", re.sub("^(?!-)", "+", match[0]))
        return " ".join(sorted(map(restored, terms.split())))

    def hidden(match):
        inside.append(restored(_SUM.sub(in_order, match[2])))
        return f"{match[1]}#{len(inside) - 1}{match[3]}"

    # Since SymPy 1.15, Mathematica code has a negative fraction in brackets, as it has a positive one.
    text, count = re.sub(r"(?<![\w^/*])\((\d+/\d+)\)\*", r"\1*", " ".join(text.split())), 1
    while count:
        text, count = _INNERMOST.subn(hidden, text)
    return restored(_SUM.sub(in_order, text))


class Checker(doctest.OutputChecker):
    """Allows for what the installed versions print in another way, and for nothing else."""

    def check_output(self, want, got, optionflags):
        if numpy.__version__.startswith("1."):
            want = re.sub(r"np\.[a-z]+\d+\(([^()]*)\)|np\.(True|False)_", r"\1\2", want)
        if super().check_output(want, got, optionflags):
            return True
        return not sympy.__version__.startswith("1.14.") and super().check_output(
            sorted_sums(want.replace("<BLANKLINE>", "")), sorted_sums(got), optionflags
        )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path == Path(__file__).with_name("sage.md"):
            item.add_marker(pytest.mark.sage)
        if isinstance(item, pytest.DoctestItem):
            item.runner._checker = Checker()


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    if matplotlib := sys.modules.get("matplotlib"):
        matplotlib.use("Agg")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
