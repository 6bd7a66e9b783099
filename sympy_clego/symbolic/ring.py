"""Between SymPy's expressions and the inner polynomials."""

from collections.abc import Iterable
from itertools import groupby
from math import comb

import sympy
from flint import fmpq
from sympy import Add, Expr, Mul

from ..exact.numbers import from_terms
from ..exact.polynomials import ANY_ORDER, Polynomial, PolynomialRing, Term
from ..support.errors import CleGoError
from ..support.limits import check_limit, limit
from .internals import precision, sums_of_monomials
from .numbers import from_sympy, to_sympy

# Up to so many terms, SymPy's own constructor of sums is quick enough.
_SHORT_SUM = 20


def room_for(*expressions: sympy.Basic) -> int:
    """About the number of variables that some expressions bring, conjugates included."""
    return sum(1 if x.is_real else 2 for x in set().union(*(expr.free_symbols for expr in expressions)))


def _is_inert(x: Expr | None) -> bool:
    """Whether SymPy leaves the powers of a variable as they are, in any product with others like it."""
    return x is not None and bool(x.is_symbol or isinstance(x, sympy.conjugate | sympy.sin | sympy.cos))


def _power_size(base: Polynomial, exponent: int) -> int:
    """About the terms of a power. A high power's are long, and count more."""
    length = 1 + exponent // 10
    monomials = {variables for _, variables, _ in base.terms()}
    if not monomials or length**2 > limit("terms"):
        return length**2
    variables, degree = len(set().union(*monomials)), exponent * max(map(len, monomials))
    return length * min(comb(len(monomials) + exponent - 1, exponent), comb(variables + degree, degree))


class Ring(PolynomialRing):
    """Polynomials whose variables are symbols, and whatever else is no sum, product or power of them.

    A float counts as the rational that it is, and results come back as floats. But if the ring is `rounded`,
    each float is a variable, so that `vanishes` can weigh its rounding.

    >>> x = sympy.Symbol("x")
    >>> ring = Ring(1)
    >>> ring.expression(ring.convert((x + sympy.sqrt(2)) ** 2).terms())
    x**2 + 2*sqrt(2)*x + 2
    """

    def __init__(self, size: int, order: int = ANY_ORDER, rounded: bool = False) -> None:
        super().__init__(size, order)
        #: What each variable stands for. A small one stands for nothing.
        self.variables: list[Expr | None] = []
        self._rounded = rounded
        self._precision: int | None = None
        self._known: dict[Expr, Polynomial] = {}

    def new_variable(self, meaning: Expr | None = None) -> Polynomial:
        """One more variable, which is small if it has no meaning."""
        self.variables.append(meaning)
        return self.variable(len(self.variables) - 1, small=meaning is None)

    def convert(self, expr: Expr) -> Polynomial:
        if expr not in self._known:
            self._known[expr] = self._convert(expr)
        return self._known[expr]

    def _convert(self, expr: Expr) -> Polynomial:
        if expr.is_Float and self._rounded:
            return self.new_variable(expr) if expr > 0 else self.convert(-expr) * -1 if expr else self.zero
        if expr.is_Float:
            self._precision = max(self._precision or 0, precision(expr))
            expr = sympy.Rational(expr)
        if expr.is_Add:
            return self.sum(map(self.convert, expr.args))
        if expr.is_Mul:
            product = self.one
            for factor in sorted(expr.args, key=lambda factor: not factor.is_symbol):
                product = product and product * self.convert(factor)
            return product
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            power, base = self.one, self.convert(expr.base)
            if len(base) > 1 or expr.exp > _SHORT_SUM:
                check_limit("terms", _power_size(self.split(base)[0], int(expr.exp)), "this power")
            for _ in range(int(expr.exp)):
                power = power * base
            return power
        if expr.is_number and (number := from_sympy(expr)) is not None:
            return self.constant(number)
        return self.convert_other(expr)

    def convert_other(self, expr: Expr) -> Polynomial:
        """What is no number, sum, product or power."""
        if expr.is_commutative is False:
            raise CleGoError(f"{expr} does not commute, and cannot stand here; keep fermions in invariants")
        return self.new_variable(expr)

    def split(self, polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
        """The terms without small variables, and the rest."""
        parts = polynomial.parts.items()
        base, rest = ({key: f for key, f in parts if bool(key[1]) == small} for small in (False, True))
        return Polynomial(self, base), Polynomial(self, rest)

    def expression(self, terms: Iterable[Term]) -> Expr:
        """Distinct terms without small variables, as a sum in SymPy."""
        return self.expressions([terms])[0]

    def expressions(self, sums: Iterable[Iterable[Term]]) -> list[Expr]:
        """Several such sums, whose factors are put in order once for all."""
        powers: dict[tuple[int, int], Expr] = {}

        def product(radicand: int, variables: tuple[int, ...], x: fmpq) -> tuple[Expr, list[Expr]]:
            keys = [(n, len(list(run))) for n, run in groupby(variables)]
            for n, power in keys:
                if (n, power) not in powers:
                    powers[n, power] = sympy.Pow(self.variables[n], power)
            number = to_sympy(from_terms({radicand: x}))
            number = number if self._precision is None else number._eval_evalf(self._precision)
            return number, [powers[key] for key in keys]

        products = [[product(*term) for term in terms] for terms in sums]
        plain = self._precision is None and all(_is_inert(self.variables[n]) for n, _ in powers)
        # SymPy is slow to multiply conjugates, even in a short sum.
        used = [self.variables[n] for n, _ in powers]
        conjugates = any(isinstance(x, sympy.conjugate) and x.args[0].is_Symbol for x in used)
        if plain and (conjugates or sum(map(len, products)) > _SHORT_SUM):
            return sums_of_monomials(products)
        return [Add(*(Mul(number, *factors) for number, factors in terms)) for terms in products]
