"""Arrays of monomials against SymPy's own polynomials."""

from random import Random

import numpy as np
import pytest
import sympy
from flint import fmpq

from sympy_clego.exact import monomials
from sympy_clego.exact.arrays import integers
from sympy_clego.exact.numbers import root
from sympy_clego.exact.tables import Table

SIZE = 3


def symbol(n):
    return sympy.Symbol(f"x{n}")


def random_vector(random, names, degree, bound):
    terms = [
        (
            random.randrange(SIZE),
            sorted(random.choices(names, k=degree)),
            fmpq(random.randint(-bound, bound), 6),
        )
        for _ in range(7)
    ]
    vector = sympy.zeros(SIZE, 1)
    for k, variables, x in terms:
        vector[k] += sympy.Rational(str(x)) * sympy.prod(map(symbol, variables))
    return monomials.from_rationals(*zip(*terms)), vector


def read(vector, size=SIZE):
    total = sympy.zeros(size, 1)
    for k, variables, x in zip(vector.entry.tolist(), vector.variables.T.tolist(), vector.value.tolist()):
        assert x and variables == sorted(variables)
        total[k] += sympy.Rational(str(vector.factor)) * x * sympy.prod(map(symbol, variables))
    return total


@pytest.mark.parametrize("seed", range(12))
def test_tables_sums_and_derivatives(seed, monkeypatch):
    """Also past machine words, in the coefficients and in the monomials' codes, and in small batches."""
    random, bound = Random(seed), [2, 2**30, 2**61, 2**90][seed % 4]
    names = [0, 1, 10**6] if seed % 3 == 0 else [0, 1, 2]
    monkeypatch.setattr(monomials, "_PRODUCTS_AT_ONCE", 3 if seed % 2 else 1000)
    (f, u), (g, v), (h, w) = (random_vector(random, names, n, bound) for n in (seed % 3, 2, 2))
    entries = [(*random.choices(range(SIZE), k=3), random.randint(-bound, bound)) for _ in range(9)]
    *legs, value = map(integers, zip(*entries))
    expected = sympy.zeros(SIZE, 1)
    for k, a, b, x in entries:
        expected[k] += x * u[a] * v[b]
    assert read(monomials.applied(Table(tuple(legs), value, (SIZE,) * 3), f, g)) == expected.expand()
    assert read(monomials.combination([fmpq(bound, 7), fmpq(-3)], [g, h])) == (v * bound / 7 - 3 * w).expand()
    zero = monomials.combination([fmpq(1), fmpq(-1)], [g, g])
    assert read(monomials.applied(Table(tuple(legs), value, (SIZE,) * 3), f, zero)).is_zero_matrix
    if names[-1] == 2:
        total = monomials.applied(
            Table((np.zeros(SIZE, int), np.arange(SIZE)), np.ones(SIZE, int), (1, SIZE)), g
        )
        assert list(read(monomials.gradient(total))) == [sum(v).diff(symbol(n)) for n in names]
        parts = monomials.rescaled(total, [2, -6, 1], 1 + root(3))
        found = sum(sympy.sqrt(r) * read(part)[0] for r, part in parts)
        rule = {symbol(0): sympy.sqrt(2) * symbol(0), symbol(1): sympy.sqrt(-6) * symbol(1)}
        assert (found - (1 + sympy.sqrt(3)) * sum(v).xreplace(rule)).expand() == 0


def test_common_factors_are_kept():
    f, u = random_vector(Random(0), [0, 1, 2], 2, 9)
    assert read(monomials.combination([fmpq(-2, 5)], [f])) == -2 * u / 5
    table = Table((np.arange(SIZE), np.arange(SIZE)), np.array([6, -12, 18]), (SIZE, SIZE))
    assert read(monomials.applied(table, f)) == sympy.diag(6, -12, 18) * u


def test_sums_of_words_may_exceed_a_word():
    big, cube, zeros = 2**62 - 1, symbol(0) ** 3, np.zeros(SIZE, int)
    vector = monomials.from_rationals(range(SIZE), [[0, 0, 0]] * SIZE, [fmpq(big - n) for n in range(SIZE)])
    table = Table((zeros, np.arange(SIZE)), zeros + 1, (1, SIZE))
    assert read(monomials.applied(table, vector))[0] == 3 * (big - 1) * cube
    assert read(monomials.combination([fmpq(1)] * 3, [vector] * 3))[0] == 3 * big * cube
    f = monomials.from_rationals([0, 0], [[0, 0, 0], [1, 1, 1]], [fmpq(big), fmpq(1)])
    assert read(monomials.gradient(f))[0] == (big * cube).diff()
