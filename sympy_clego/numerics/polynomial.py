"""A polynomial in fields as arrays of floats, with its first and second derivatives."""

from itertools import combinations
from math import comb, prod, sqrt

import numpy as np
import sympy

from ..exact.arrays import Array
from ..exact.numbers import to_float
from ..fields.field import Field, variable
from ..fields.invariants.form import Form
from ..fields.invariants.ring import FieldRing
from ..support.errors import CleGoError
from ..support.limits import check_limit

#: The summands of the coefficient of each sorted tuple of places among the components and their conjugates.
_Terms = dict[tuple[int, ...], list[complex]]
_ROUNDING = 1e-10
NOT_REAL = (
    "the potential is not real; add the conjugate of each complex term, or take the squared moduli of the "
    "derivatives of a superpotential"
)


def finite_number(value: sympy.Expr, what: str) -> complex:
    try:
        number = complex(value)
    except TypeError:
        number = complex("nan")
    if not np.isfinite(number):
        raise CleGoError(f"{what} holds {value}, which is no finite number; put in numbers with subs")
    return number


def _extent(expr: sympy.Expr, ring: FieldRing, variables: int) -> tuple[int, int]:
    """Bounds on the number of terms and on the degree, once powers and products are multiplied out."""
    if isinstance(expr, Form):
        polynomial = ring.convert(expr)
        return len(polynomial), len(expr.args) - 1
    if expr.is_Add or expr.is_Mul:
        sizes, degrees = zip(*(_extent(part, ring, variables) for part in expr.args))
        size, degree = (sum(sizes), max(degrees)) if expr.is_Add else (prod(sizes), sum(degrees))
    elif expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        (size, degree), n = _extent(expr.base, ring, variables), int(expr.exp)
        size, degree = comb(size + n - 1, n), degree * n
    else:
        return 1, int(not expr.is_number)
    return size if size == 1 else min(size, comb(variables + degree, degree)), degree


def terms_of(V: sympy.Expr, starts: dict[Field, int], size: int) -> _Terms:
    ring = FieldRing(size + len(V.atoms(sympy.Float)), rounded=True)
    check_limit("terms", _extent(V, ring, size)[0], "this potential multiplied out")
    polynomial = ring.convert(V)
    places: dict[int, int] = {}
    constants: dict[int, complex] = {}
    for n, atom in enumerate(map(sympy.S, ring.variables)):
        if found := variable(atom):
            (field, conjugated), index = found
            places[n] = starts[field] + index + conjugated * field.irrep.dim
        else:
            constants[n] = finite_number(atom, "the potential")
    terms: _Terms = {}
    for radicand, variables, x in polynomial.terms():
        number: complex = to_float(x) * sqrt(abs(radicand)) * (1j if radicand < 0 else 1)
        for n in variables if constants else ():
            number *= constants.get(n, 1)
        key = tuple(sorted([places[n] for n in variables if n in places]))
        terms.setdefault(key, []).append(number)
    return terms


def real_part(terms: _Terms, partners: list[int]) -> dict[tuple[int, ...], complex]:
    """Terms with the same real part: one of each conjugate pair. The potential must be real."""
    kept = {}
    for key, summands in terms.items():
        mirror = tuple(sorted([partners[place] for place in key]))
        x, other = sum(summands), sum(terms.get(mirror, [0])).conjugate()
        both = [*summands, *terms.get(mirror, ())] if x != other else []
        # Real and imaginary parts are rounded apart.
        if any(
            abs(part(x - other)) > _ROUNDING * sum(abs(part(y)) for y in both) for part in (np.real, np.imag)
        ):
            raise CleGoError(NOT_REAL)
        if key <= mirror:
            kept[key] = x.real if key == mirror else x + other
    return kept


class NumericPolynomial:
    """Σ c zᵢ zⱼ ..., where z holds the components and their conjugates as independent variables."""

    def __init__(self, terms: dict[tuple[int, ...], complex]) -> None:
        self._constant = terms.get((), 0.0)
        #: For each degree: a row of places for each factor of the monomials, and their coefficients.
        self._blocks: list[tuple[Array, Array]] = []
        for degree in sorted(set(map(len, terms)) - {0}):
            keys = sorted(key for key in terms if len(key) == degree)
            self._blocks.append((np.array(keys, np.intp).T.copy(), np.array([terms[key] for key in keys])))

    def value(self, z: Array) -> complex:
        parts = ((numbers * z[places].prod(axis=0)).sum() for places, numbers in self._blocks)
        return complex(self._constant + sum(parts))

    def gradient(self, z: Array) -> Array:
        slopes = np.zeros(len(z), complex)
        for places, numbers in self._blocks:
            factors, before = z[places], [numbers]
            for factor in factors[:-1]:
                before.append(before[-1] * factor)
            after: Array | float = 1.0
            for row, factor, product in zip(places[::-1], factors[::-1], before[::-1]):
                _add_at(slopes, row, product * after)
                after = after * factor
        return slopes

    def hessian(self, z: Array) -> Array:
        half = np.zeros((len(z), len(z)), complex)
        for places, numbers in self._blocks:
            for i, j in combinations(range(len(places)), 2):
                others = z[np.delete(places, (i, j), axis=0)].prod(axis=0)
                _add_at(half.reshape(-1), places[i] * len(z) + places[j], numbers * others)
        return half + half.T


def _add_at(total: Array, places: Array, values: Array) -> None:
    total += np.bincount(places, values.real, len(total))
    if np.iscomplexobj(values):
        total += 1j * np.bincount(places, values.imag, len(total))
