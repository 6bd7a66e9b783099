"""A polynomial in fields as arrays of floats, with its first and second derivatives."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from itertools import combinations, product
from math import comb, prod, sqrt

import numpy as np
import sympy
from flint import fmpq

from ..exact import monomials
from ..exact.arrays import Array
from ..exact.monomials import Monomials, Parts, encoded
from ..exact.numbers import root_product, to_float
from ..exact.polynomials import Polynomial
from ..fields.field import Field, variable
from ..fields.invariants.form import Form, forms_in
from ..fields.invariants.monomials import has_monomials, written
from ..fields.invariants.ring import FieldRing
from ..fields.relations import has_bare_components
from ..support.errors import CleGoError
from ..support.limits import check_limit

#: Monomials of one degree, as columns of places among the components and conjugates; and their coefficients.
_Terms = tuple[Array, Array]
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


class _Ring(FieldRing):
    """One in which an invariant is a variable, until its monomials are put in."""

    def convert_other(self, expr: sympy.Expr) -> Polynomial:
        return self.new_variable(expr) if _is_whole(expr) else super().convert_other(expr)


def _is_whole(expr: sympy.Expr) -> bool:
    return isinstance(expr, Form) and not has_bare_components(expr) and has_monomials(expr.args[0])


def _extent(expr: sympy.Expr, ring: FieldRing, variables: int) -> tuple[int, int]:
    """Bounds on the number of terms and on the degree, once powers and products are multiplied out."""
    if _is_whole(expr):
        return sum(len(part.value) for _, part in written(expr.args[0])[0]), len(expr.args) - 1
    if isinstance(expr, Form):
        return len(ring.convert(expr)), len(expr.args) - 1
    if expr.is_Add or expr.is_Mul:
        sizes, degrees = zip(*(_extent(part, ring, variables) for part in expr.args))
        size, degree = (sum(sizes), max(degrees)) if expr.is_Add else (prod(sizes), sum(degrees))
    elif expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        (size, degree), n = _extent(expr.base, ring, variables), int(expr.exp)
        size, degree = comb(size + n - 1, n), degree * n
    else:
        return 1, int(not expr.is_number)
    return size if size == 1 else min(size, comb(variables + degree, degree)), degree


def _times(left: Parts, right: Parts) -> Parts:
    return [
        (radicand, x._replace(factor=x.factor * k))
        for (r, f), (s, g) in product(left, right)
        for (k, radicand), x in [(root_product(r, s), monomials.product(f, g))]
    ]


def _exact_sums(V: sympy.Expr, starts: dict[Field, int], size: int) -> Iterator[tuple[complex, Monomials]]:
    """V as numbers times polynomials over the rationals, in which all has cancelled that does so exactly."""
    room = size * has_bare_components(V) + len(forms_in(V)) + len(V.atoms(sympy.Float))
    ring = _Ring(room, rounded=True)
    check_limit("terms", _extent(V, ring, size)[0], "this potential multiplied out")
    polynomial = ring.convert(V)
    atoms = list(map(sympy.S, ring.variables))

    def place(atom: sympy.Expr) -> int | None:
        found = variable(atom)
        return found and starts[found[0].field] + found[1] + found[0].conjugated * found[0].field.irrep.dim

    @cache
    def invariant(n: int) -> Parts:
        parts, variables = written(atoms[n].args[0])
        moved = np.array(list(map(place, variables)), np.int32)
        return [(r, x._replace(variables=np.sort(moved[x.variables], axis=0))) for r, x in parts]

    places, forms = list(map(place, atoms)), {n for n, atom in enumerate(atoms) if isinstance(atom, Form)}
    constants = {
        n: finite_number(atom, "the potential")
        for n, atom in enumerate(atoms)
        if places[n] is None and n not in forms
    }
    groups: dict[tuple[int, tuple[int, ...], int], list[tuple[int, list[int], fmpq]]] = {}
    for radicand, variables, x in polynomial.terms():
        components = sorted([k for n in variables if (k := places[n]) is not None])
        others = tuple([n for n in variables if places[n] is None])
        groups.setdefault((radicand, others, len(components)), []).append((0, components, x))
    sums: dict[tuple[int, tuple[int, ...], int], list[Monomials]] = {}
    for (radicand, others, _), terms in groups.items():
        factors = (invariant(n) for n in others if n in forms)
        for r, part in reduce(_times, factors, [(radicand, monomials.from_rationals(*zip(*terms)))]):
            sums.setdefault((r, tuple(n for n in others if n in constants), len(part.variables)), []).append(
                part
            )
    for (radicand, others, _), parts in sums.items():
        number = sqrt(abs(radicand)) * (1j if radicand < 0 else 1) * prod(constants[n] for n in others)
        yield number, monomials.combination([fmpq(1)] * len(parts), parts)


def terms_of(V: sympy.Expr, starts: dict[Field, int], size: int) -> list[_Terms]:
    """For each degree, by rising degree. A monomial comes once for each summand of its coefficient."""
    degrees: dict[int, list[_Terms]] = {}
    for number, (_, places, values, factor) in _exact_sums(V, starts, size):
        distinct, which = np.unique(values, return_inverse=True)
        numbers = np.array([to_float(factor * x) for x in distinct.tolist()]) * complex(number)
        degrees.setdefault(len(places), []).append((places, numbers[which]))
    return [(np.hstack(x), np.hstack(y)) for n in sorted(degrees) for x, y in [zip(*degrees[n])]]


def _grouped(places: Array) -> tuple[Array, Callable[[Array], Array]]:
    """The distinct columns, and the function that adds up a number for each column over the equal ones."""
    codes = encoded(list(places), 1 + int(places.max(initial=0)), places.shape[1])
    _, firsts, which = np.unique(codes, return_index=True, return_inverse=True)

    def totals(values: Array) -> Array:
        total = np.zeros(len(firsts), values.dtype)
        _add_at(total, which, values)
        return total

    return places[:, firsts], totals


def real_part(terms: _Terms, partners: Array) -> _Terms:
    """Terms with the same real part: one of each conjugate pair. The potential must be real."""
    places, numbers = terms
    mirrors = np.sort(partners[places], axis=0)
    codes, mirrored = (encoded(list(x), len(partners), len(numbers)) for x in (places, mirrors))
    places = np.where(mirrored < codes, mirrors, places)
    numbers = np.where(mirrored < codes, numbers.conj(), numbers)
    excess = np.where(mirrored == codes, 1j * numbers.imag, np.where(mirrored < codes, -numbers, numbers))
    totals = _grouped(places)[1]
    # Real and imaginary parts are rounded apart.
    for part in np.real, np.imag:
        if (abs(totals(part(excess))) > _ROUNDING * totals(abs(part(numbers)))).any():
            raise CleGoError(NOT_REAL)
    return places, np.where(mirrored == codes, numbers.real, numbers)


class NumericPolynomial:
    """Σ c zᵢ zⱼ ..., where z holds the components and their conjugates as independent variables."""

    def __init__(self, terms: Iterable[_Terms]) -> None:
        self._constant: complex = 0.0
        self._blocks: list[_Terms] = []
        for places, summands in terms:
            places, totals = _grouped(places)
            numbers = totals(summands if summands.imag.any() else summands.real)
            if len(places):
                self._blocks.append((np.ascontiguousarray(places, np.intp), numbers))
            else:
                self._constant = numbers.sum()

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
            for row, factor, earlier in zip(places[::-1], factors[::-1], before[::-1]):
                _add_at(slopes, row, earlier * after)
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
