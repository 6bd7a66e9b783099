"""Mass matrices at one loop, whose entries may be complex or infinite, and are seldom algebraic."""

import warnings
from functools import cached_property
from typing import Any

import sympy
from flint import ctx
from sympy import Expr, ImmutableMatrix

from ...breaking.rank import digits_of
from ...breaking.spectrum import MassMatrix
from ...breaking.vacuum import VacuumWarning
from ...fields.expansion import SINGULAR
from ...support.errors import CleGoError
from ...symbolic.balls import ball
from .spectral import DOUBLE, as_float, float_bits
from .supertrace import DIVERGENCE, Supertrace

# So many digits of exact terms may cancel, and still leave those of a float.
_DIGITS = 75


def in_floats(x: Expr) -> Expr:
    """A number with loops in it. It is 0 if its terms cancel."""
    with ctx.workdps(_DIGITS):
        value = ball(x.xreplace({loop: loop.evalf(_DIGITS) for loop in x.atoms(Supertrace)}))
    return as_float(value, float_bits(x) or DOUBLE)


class LoopMassMatrix(MassMatrix):
    """The masses and the mixing are those of the Hermitian part, which is the real potential's Hessian."""

    @cached_property
    def _hermitian(self) -> MassMatrix:
        M = self.matrix
        if M.has(*SINGULAR):
            raise CleGoError(DIVERGENCE.format(f"the masses of the {self.rows[0].irrep}"))
        if not M.free_symbols:
            M = M.applyfunc(in_floats)
            M = ((M + M.H) / 2).expand()
        return MassMatrix(M, self.rows, self.columns, True, self._orbit)

    def _member(self, name: str) -> Any:
        with warnings.catch_warnings(action="ignore", category=VacuumWarning):  # Of pseudorandom points.
            return getattr(self._hermitian, name)

    @property
    def masses_squared(self) -> tuple[Expr, ...]:
        M = self.matrix
        single = M.rows == 1 and not M.has(*SINGULAR)
        if single and (M.free_symbols or (not digits_of(M) and in_floats(M[0]).is_nonzero)):
            return (M[0],)
        return self._member("masses_squared")

    @cached_property
    def mixing(self) -> ImmutableMatrix:
        return ImmutableMatrix([1]) if self.matrix.rows == 1 else self._member("mixing")

    def _summary(self, printed: Any, dots: str, modulus: str) -> str:
        if self.matrix.has(*SINGULAR):
            return printed(sympy.zoo)
        if self.matrix.free_symbols:
            return dots
        return ", ".join(printed(x.n(6)) for x in self._hermitian.masses_squared)

    def __reduce__(self) -> tuple[Any, ...]:
        return LoopMassMatrix, super().__reduce__()[1]
