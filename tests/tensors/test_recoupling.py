"""The laws that the recoupling matrices of any symmetry obey."""

import random
from collections import Counter
from functools import cache
from itertools import product

import pytest

from sympy_clego import LieAlgebra, clear_caches
from sympy_clego.lie.characters.cartan import cartan_type
from sympy_clego.lie.symmetry import LieSymmetry
from sympy_clego.symbolic.inner import cartan_data, highest_of
from sympy_clego.tensors.recoupling import recoupling_matrix


def labels(name, *specs):
    algebra = LieAlgebra(name)
    return LieSymmetry(cartan_data(algebra)), *(highest_of(algebra.irrep(spec)) for spec in specs)


@cache
def fuse(symmetry, a, b):
    return symmetry.product({a: 1}, {b: 1})


def channels(symmetry, a, b):
    return [(c, copy) for c, count in fuse(symmetry, a, b).items() for copy in range(count)]


@cache
def move(symmetry, a, b, c, d):
    """For each (e, μ, ν) that couples (ab)c to d, its expansion over the (f, κ, λ) of a(bc)."""

    def copies(x, y, z):
        return range(fuse(symmetry, x, y).get(z, 0))

    result = {}
    for e, f in product(fuse(symmetry, a, b), fuse(symmetry, b, c)):
        rows = list(product([e], copies(a, b, e), copies(e, c, d)))
        columns = list(product([f], copies(b, c, f), copies(a, f, d)))
        *shape, entries = recoupling_matrix(symmetry, a, b, c, d, e, f)
        assert shape == [len(rows), len(columns)]
        for (row, column), x in zip(product(rows, columns), entries, strict=True):
            result.setdefault(row, {})[column] = x
    return result


def assert_orthogonal(symmetry, a, b, c, d):
    rows = list(move(symmetry, a, b, c, d).values())
    size = symmetry.product(fuse(symmetry, a, b), {c: 1})[d]
    assert len(rows) == size and all(len(row) == size for row in rows)
    for (m, u), (n, v) in product(enumerate(rows), repeat=2):
        assert sum(x * v[key] for key, x in u.items()) == int(m == n)


@pytest.mark.parametrize(
    "case",
    [
        ("SU(3)", 8, 8, 8),
        ("SU(3)", 6, "3bar", 15),
        ("G2", 7, 7, 7),
        ("Sp(4)", 4, 5, 10),
        ("SO(10)", 16, 16, 10),
        ("SU(3)xSU(2)xU(1)", "(3,2,1/6)", "(3,2,-5/6)", "(8,2,1/2)"),
        ("U(1)xU(1)", "(1,2)", "(1,2)", "(-3,1/2)"),
    ],
)
def test_the_blocks_of_all_intermediate_irreps_form_an_orthogonal_matrix(case):
    symmetry, a, b, c = labels(*case)
    for d in symmetry.product(fuse(symmetry, a, b), {c: 1}):
        assert_orthogonal(symmetry, a, b, c, d)


@pytest.mark.parametrize("seed", range(8))
def test_random_recouplings_are_orthogonal(seed):
    chance = random.Random(seed)
    name = chance.choice(["SU(3)", "SU(4)", "SO(5)", "SO(7)", "Sp(6)", "G2", "SU(2)xSU(2)"])
    symmetry, a, b, c = labels(name, *chance.choices(LieAlgebra(name).irreps(15)[1:], k=3))
    d = chance.choice(list(symmetry.product(fuse(symmetry, a, b), {c: 1})))
    assert_orthogonal(symmetry, a, b, c, d)


@pytest.mark.slow
def test_three_adjoints_of_e8():
    symmetry, a = labels("E8", 248)
    assert_orthogonal(symmetry, a, a, a, a)


def assert_pentagon(symmetry, a, b, c, d, total):
    """From each ((ab)_f c)_g d to the a(b(cd)_h)_k, in two moves and in three. Greek letters are copies."""
    starts = [
        (f, alpha, g, beta, gamma)
        for f, alpha in channels(symmetry, a, b)
        for g, beta in channels(symmetry, f, c)
        for gamma in range(fuse(symmetry, g, d).get(total, 0))
    ]
    assert starts
    for f, alpha, g, beta, gamma in starts:
        short, long = Counter(), Counter()
        for (h, delta, nu), x in move(symmetry, f, c, d, total)[g, beta, gamma].items():
            for (k, lam, mu), y in move(symmetry, a, b, h, total)[f, alpha, nu].items():
                short[h, delta, k, lam, mu] += x * y
        for (m, sigma, psi), x in move(symmetry, a, b, c, g)[f, alpha, beta].items():
            for (k, rho, mu), y in move(symmetry, a, m, d, total)[g, psi, gamma].items():
                for (h, delta, lam), z in move(symmetry, b, c, d, k)[m, sigma, rho].items():
                    long[h, delta, k, lam, mu] += x * y * z
        assert any(short.values())
        assert all(short[key] == long[key] for key in {*short, *long})


@pytest.mark.parametrize(
    "case",
    [
        ("SU(2)", 2, 3, 4, 3, 3),
        ("SU(3)", 8, 8, 8, 8, 1),
        ("SU(3)", 8, 8, 8, 8, 8),
        ("SU(3)", 3, 8, "6bar", 8, "3bar"),
        ("G2", 7, 7, 7, 7, 7),
        ("SU(3)xU(1)", "(3,1)", "(3,1)", "(3,2)", "(8,0)", "(8,4)"),
        pytest.param(("SU(3)", 8, 8, 8, 8, 27), marks=pytest.mark.slow),
        pytest.param(("G2", 7, 14, 7, 14, 27), marks=pytest.mark.slow),
    ],
)
def test_the_pentagon_identity(case):
    assert_pentagon(*labels(*case))


@pytest.mark.parametrize(
    "factors, a, b, c, d",
    [
        ([("A", 2)], (1, 1), (1, 1), (1, 1), (1, 1)),
        ([("A", 2)], (2, 1), (1, 0), (1, 1), (2, 0)),
        ([("A", 1), ("G", 2)], (1, 1, 0), (2, 1, 0), (1, 1, 0), (2, 1, 0)),
        pytest.param([("A", 2)], (1, 1), (2, 2), (1, 1), (2, 2), marks=pytest.mark.slow),
    ],
)
def test_a_messenger_need_not_be_built(monkeypatch, factors, a, b, c, d):
    symmetry, matrices = LieSymmetry(cartan_type(*factors)), []
    pairs = [(e, f) for e in symmetry.product({a: 1}, {b: 1}) for f in symmetry.product({b: 1}, {c: 1})]
    for bound in 10**9, 0:
        monkeypatch.setattr("sympy_clego.tensors.recoupling._SMALL", bound)
        clear_caches()
        matrices.append([recoupling_matrix(symmetry, a, b, c, d, e, f) for e, f in pairs])
    assert matrices[0] == matrices[1] and any(any(entries) for *_, entries in matrices[0])
