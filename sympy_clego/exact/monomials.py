"""Homogeneous polynomials in many variables, as arrays that list the few variables of each term.

FLINT stores an exponent of every variable in every term, which is slow and large with hundreds of them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from math import lcm
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ..support.limits import check_limit
from ..support.progress import progress
from .arrays import WORD, Array, bounds, collect, entrywise, integers, largest, ranges, size_in_bytes
from .numbers import Number, from_terms, terms
from .tables import Table

_PRODUCTS_AT_ONCE = 1 << 17
# So many products of terms may fall on one term.
_COLLISIONS = 16


class Monomials(NamedTuple):
    """A vector of polynomials of one degree, over the rationals. Its terms are sorted by their entries.

    Term n adds ``factor * value[n]`` times the variables ``variables[:, n]``, which ascend, to ``entry[n]``.
    """

    entry: Array
    variables: Array
    value: Array
    factor: fmpq

    @property
    def nbytes(self) -> int:
        return sum(map(size_in_bytes, self[:3]))


#: A polynomial over the exact numbers: its parts, each with the radicand whose root multiplies it.
Parts = list[tuple[int, Monomials]]


def encoded(rows: Sequence[Array], base: int, size: int) -> Array:
    """The `size` numbers whose digits are the columns of some rows."""
    codes = np.zeros(size, np.int64 if base ** len(rows) < WORD else object)
    for row in rows:
        codes *= base
        codes += row
    return codes


def _merged(parts: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    codes, values = map(np.concatenate, zip(*parts))
    return collect(codes, values)


def _collected(
    summands: Iterable[tuple[list[Array], Array]], degree: int, base: int, factor: fmpq
) -> Monomials:
    """The sum of batches of terms, each as its entries and variables, below `base`, and its values."""
    stack = [(encoded([np.zeros(0, np.int64)] * (degree + 1), base, 0), np.zeros(0, np.int64))]
    for rows, values in summands:
        stack.append(collect(encoded(rows, base, len(values)), values))
        if sum(len(x) for x, _ in stack[1:]) > max(len(stack[0][0]), _PRODUCTS_AT_ONCE):
            stack = [_merged(stack)]
            check_limit("terms", len(stack[0][0]) // 2, "this polynomial")
    alone = len(stack) == 2 and not len(stack[0][0])
    codes, values = stack[1] if alone else _merged(stack)
    variables = np.zeros((degree, len(codes)), np.int32)
    for row in variables[::-1]:
        codes, row[:] = codes // base, codes % base
    common = int(np.gcd.reduce(values)) if len(values) else 1
    values = values // common
    values = integers(values.tolist()) if values.dtype == object else values
    return Monomials(codes.astype(np.int64), variables, values, factor * common)


def _base(*arrays: Array) -> int:
    return 1 + max(int(x.max(initial=0)) for x in arrays)


def from_rationals(
    entries: Sequence[int], variables: Sequence[Sequence[int]], values: Sequence[fmpq]
) -> Monomials:
    """From some terms, at least one, each with its ascending variables."""
    common = lcm(*(int(x.q) for x in values))
    whole = np.array([int(x.p) * (common // int(x.q)) for x in values], object)
    rows = [np.array(entries, np.int64), *np.array(variables, np.int64).T]
    return _collected([(rows, whole)], len(rows) - 1, _base(*rows), fmpq(1, common))


def combination(coefficients: Sequence[fmpq], vectors: Sequence[Monomials]) -> Monomials:
    """A rational combination of some vectors of one degree."""
    factors = [x * vector.factor for x, vector in zip(coefficients, vectors)]
    if len(vectors) == 1 and factors[0]:
        return vectors[0]._replace(factor=factors[0])
    unit = reduce(fmpq.gcd, factors, fmpq(0)) or fmpq(1)
    scaled = [(int((x / unit).p), vector) for x, vector in zip(factors, vectors) if len(vector.value)]
    kind = np.int64 if sum(abs(x) * largest(vector.value) for x, vector in scaled) < WORD else object
    summands = (([vector.entry, *vector.variables], vector.value.astype(kind) * x) for x, vector in scaled)
    base = _base(*(x for vector in vectors for x in vector[:2]))
    return _collected(summands, len(vectors[0].variables), base, unit)


def _interleaved(left: Array, right: Array) -> list[Array]:
    """Rows whose columns ascend, from two sets of such."""
    rows = list(left)
    for row in right:
        for n, other in enumerate(rows):
            rows[n], row = np.minimum(other, row), np.maximum(other, row)
        rows.append(row)
    return rows


#: The polynomial 1.
ONE = Monomials(np.zeros(1, np.int64), np.zeros((0, 1), np.int32), np.ones(1, np.int64), fmpq(1))


def applied(table: Table, left: Monomials, right: Monomials = ONE) -> Monomials:
    """A table's integers applied to one or two vectors."""
    k, a, b = (*table.legs, np.zeros_like(table.legs[0]))[:3]
    common = max(1, abs(int(np.gcd.reduce(table.value)))) if len(k) else 1
    lefts, rights = (
        bounds(np.bincount(vector.entry, minlength=_base(leg))) for vector, leg in ((left, a), (right, b))
    )
    heights, widths = np.diff(lefts)[a], np.diff(rights)[b]
    total = int(heights @ widths)
    check_limit("terms", int((heights * widths).max(initial=0)) // _COLLISIONS, "this polynomial")
    # A monomial arises at most once from an entry of the table and a term of either factor.
    summands = min(total, len(k) << min(len(left.variables) + len(right.variables), 62))
    bound = largest(table.value) // common * largest(left.value) * largest(right.value)
    kind = np.int64 if bound * summands < WORD else object
    numbers = (table.value // common).astype(kind if total else object)

    def batches(ends: Array) -> Iterator[slice]:
        start = 0
        while start < len(ends) - 1:
            stop = max(start + 1, int(ends.searchsorted(ends[start] + _PRODUCTS_AT_ONCE, "right")) - 1)
            yield slice(start, stop)
            start = stop

    def products() -> Iterator[tuple[list[Array], Array]]:
        with progress("polynomial", total, "products") as advance:
            for entries in batches(bounds(heights)):
                # Each pair of an entry of the table and a term on the left meets some terms on the right.
                n = np.arange(entries.start, entries.stop).repeat(heights[entries])
                i = ranges(lefts[a[entries]], heights[entries])
                for pairs in batches(bounds(widths[n])):
                    counts, m = widths[n[pairs]], n[pairs]
                    j = ranges(rights[b[m]], counts)
                    rows = _interleaved(
                        left.variables.take(i[pairs].repeat(counts), axis=1), right.variables.take(j, axis=1)
                    )
                    values = (numbers[m] * left.value[i[pairs]]).repeat(counts) * right.value[j]
                    yield [k[m].repeat(counts), *rows], values
                    advance(len(j))

    degree, base = len(left.variables) + len(right.variables), _base(k, left.variables, right.variables)
    return _collected(products(), degree, base, left.factor * right.factor * common)


def product(left: Monomials, right: Monomials) -> Monomials:
    """Of two polynomials, which are vectors with the one entry 0."""
    return applied(Table((ONE.entry,) * 3, ONE.value, (1, 1, 1)), left, right)


def rescaled(vector: Monomials, radicands: Sequence[int], factor: Number) -> Parts:
    """A number times a vector, with each variable n multiplied by the root of ``radicands[n]``."""
    distinct, classes = np.unique(integers(radicands), return_inverse=True)
    rows = np.sort(classes[vector.variables], axis=0)
    codes = encoded(list(rows), len(distinct), len(vector.value))
    _, firsts, kinds = np.unique(codes, return_index=True, return_inverse=True)
    roots = [from_terms({int(r): fmpq(1)}) for r in distinct]
    found: dict[int, dict[int, fmpq]] = {}
    for n, first in enumerate(firsts):
        number = factor
        for k in rows[:, first]:
            number = number * roots[k]
        for radicand, x in terms(number).items():
            found.setdefault(radicand, {})[n] = x
    return [(radicand, _weighted(vector, kinds, len(firsts), x)) for radicand, x in found.items()]


def _weighted(vector: Monomials, kinds: Array, count: int, weights: Mapping[int, fmpq]) -> Monomials:
    """The terms of some kinds, each times the weight of its kind."""
    unit = reduce(fmpq.gcd, weights.values(), fmpq(0))
    whole = integers([int((weights.get(n, 0) / unit).p) for n in range(count)])
    kept = np.flatnonzero(whole[kinds])
    values = entrywise(vector.value[kept], whole[kinds[kept]])
    return Monomials(vector.entry[kept], vector.variables[:, kept], values, vector.factor * unit)


def gradient(polynomial: Monomials) -> Monomials:
    """The vector whose entry n is the derivative by variable n."""
    variables, degree = polynomial.variables, len(polynomial.variables)
    values = (
        polynomial.value if largest(polynomial.value) * degree < WORD else polynomial.value.astype(object)
    )
    summands = (([variables[n], *np.delete(variables, n, axis=0)], values) for n in range(degree))
    return _collected(summands, degree - 1, _base(variables), polynomial.factor)
