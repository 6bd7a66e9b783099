"""Which of SymPy's algorithms is at work, if any.

They call `expand`, `doit` and `subs` just as a user does, and have no hook that tells the two apart. But a
user who expands a large invariant wants its terms, whereas `factor` or `solve` would never finish with them.
"""

from inspect import currentframe
from types import FrameType
from typing import Any

from sympy import Basic, Expr
from sympy.utilities.iterables import flatten

_ALGORITHMS = ("sympy.polys", "sympy.solvers", "sympy.series", "sympy.simplify")


def _frames() -> list[FrameType]:
    frames, frame = [], currentframe()
    while frame and (frame := frame.f_back):
        frames.append(frame)
    return frames


def in_series() -> bool:
    return any(frame.f_code is Expr.series.__code__ for frame in _frames())


def variables_at_work() -> set[Any] | None:
    """The variables that the outermost algorithm was given, or None if none is at work."""
    for frame in reversed(_frames()):
        if (
            frame.f_globals.get("__name__", "").startswith(_ALGORITHMS)
            or frame.f_code is Expr.series.__code__
        ):
            given = [frame.f_locals.get(name) for name in ("gen", "gens", "symbols")]
            return {x for x in flatten(given) if isinstance(x, Basic)}
    return None
