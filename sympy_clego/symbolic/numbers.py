"""Between the inner exact numbers and those of SymPy and symengine, which are what users get.

symengine does not factor radicands. Its sums and products cancel exactly only if each root is that of a
prime, so that is the form in which they are made.
"""

from typing import Any

import symengine
import sympy
from flint import fmpq

from ..exact.numbers import I, Number, sqrt, terms
from ..exact.squares import is_factored, split_square
from ..support.cache import memoised
from .internals import times_root

_HIGHEST_POWER = 200


@memoised
def _symengine_root(radicand: int) -> Any:
    roots = (symengine.sqrt(symengine.Integer(prime)) for prime in sorted(split_square(abs(radicand))[1]))
    return symengine.Mul(*roots, symengine.I if radicand < 0 else 1)


@memoised
def _symengine_term(numerator: int, denominator: int, radicand: int) -> Any:
    return symengine.Rational(numerator, denominator) * _symengine_root(radicand)


def to_symengine(x: Number) -> Any:
    """An inner number as a symengine one. Equal terms share their memory."""
    parts = [_symengine_term(int(y.p), int(y.q), n) for n, y in terms(x).items()]
    return parts[0] if len(parts) == 1 else symengine.Add(*parts)


@memoised
def _sympy_term(numerator: int, denominator: int, radicand: int) -> sympy.Expr:
    return times_root(sympy.Rational(numerator, denominator), radicand)


def to_sympy(x: Number) -> sympy.Expr:
    """An inner number as a SymPy one."""
    parts = [_sympy_term(int(y.p), int(y.q), n) for n, y in terms(x).items()]
    return parts[0] if len(parts) == 1 else sympy.Add(*parts)


def from_sympy(value: sympy.Expr) -> Number | None:
    """A SymPy number as an inner one; None if it is not visibly a sum of square roots of rationals.

    >>> from_sympy(1 / (1 + sympy.sqrt(2))), from_sympy(sympy.cbrt(2))
    (-1*sqrt(1) + 1*sqrt(2), None)
    """
    if value.is_Rational:
        return fmpq(value.p, value.q)
    if value is sympy.I:
        return I
    if value.is_Add or value.is_Mul:
        total = fmpq(int(value.is_Mul))
        for part in map(from_sympy, value.args):
            if part is None:
                return None
            total = total * part if value.is_Mul else total + part
        # Radicands that are too hard to factor may hide a relation among their roots.
        return total if len(terms(total)) < 2 or all(is_factored(abs(n)) for n in terms(total)) else None
    if value.is_Pow and value.exp.is_Rational and value.exp.q <= 2 and abs(value.exp.p) < _HIGHEST_POWER:
        base = from_sympy(value.base)
        if base and value.exp.q == 2:
            imaginary = sqrt(-base)
            base = sqrt(base) if imaginary is None else I * imaginary
        if not base:
            return None
        total = fmpq(1)
        for _ in range(abs(value.exp.p)):
            total = total * base
        return total if value.exp.p > 0 else 1 / total
    base, power = value.as_base_exp()
    turns = power / (sympy.I * sympy.pi) if base is sympy.E else power
    if value.is_number and value != base and (base is sympy.E or from_sympy(base)) and turns.is_Rational:
        # It may hold a phase, such as exp(2*pi*I/3).
        expanded = sympy.expand_complex(value)
        if expanded != value and not expanded.has(sympy.exp, sympy.cos, sympy.sin, sympy.re, sympy.im):
            return from_sympy(expanded)
    return None


@memoised
def symengine_to_sympy(number: Any) -> sympy.Expr:
    """A symengine number as a SymPy one."""
    return sympy.sympify(number, strict=True)


def sympy_to_symengine(number: sympy.Expr) -> Any:
    """A SymPy number as a symengine one. Sums of square roots in it take the form that cancels."""
    if (inner := from_sympy(number)) is not None:
        return to_symengine(inner)
    if number.is_Add or number.is_Mul:
        combine = symengine.Add if number.is_Add else symengine.Mul
        return combine(*map(sympy_to_symengine, number.args)).expand()
    if number.is_Pow and number.exp.is_Integer:
        return (sympy_to_symengine(number.base) ** int(number.exp)).expand()
    return symengine.sympify(number)
