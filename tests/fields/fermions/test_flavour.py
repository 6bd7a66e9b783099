"""What goes into a Yukawa term as matrix symbols comes out as a matrix expression."""

from functools import reduce
from operator import mul
from random import Random

import pytest
from sympy import Abs, I, ImmutableMatrix, MatrixBase, MatrixSymbol, Rational, expand, sqrt, symbols, trace

from sympy_clego import Field, LieAlgebra, families, integrate_out, normal_form, yukawa, yukawa_matrix

g = LieAlgebra("SU(2)xU(1)")
H = Field("H", g.irrep(2, "1/2"))
X, Y, Z = (MatrixSymbol(name, 2, 2) for name in "XYZ")
A = ImmutableMatrix([[1, 2], [5, 7]])
a, b = symbols("a b")


def leptons(doublets, singlets):
    L = families("L", g.irrep(2, "-1/2"), doublets, fermion=True)
    return L, families("N", g.trivial, singlets, fermion=True)


def there_and_back(matrix):
    L, N = leptons(*matrix.shape)
    return yukawa_matrix(yukawa(matrix, L, N, H), L, N, H)


@pytest.mark.parametrize("shape", [(2, 2), (3, 2), (2, 1), pytest.param((3, 3), marks=pytest.mark.slow)])
def test_seesaw(shape):
    """The stationary value of J·N + N Z N is -J Z⁻¹ J/4."""
    m, n = shape
    (L, N), Y, Z, X = leptons(m, n), MatrixSymbol("Y", m, n), MatrixSymbol("Z", n, n), MatrixSymbol("X", m, m)
    terms = yukawa(Y, L, N, H) + yukawa(Z, N, N)
    light = integrate_out(terms + terms.conjugate(), N, degree=4)
    assert yukawa_matrix(light, L, L, H, H) == -Y * Z**-1 * Y.T / 4
    assert yukawa_matrix(light + yukawa(a / b * X, L, L, H, H), L, L, H, H) == a / b * X - Y * Z**-1 * Y.T / 4


def test_seesaw_with_a_triplet():
    (L, N), T, M = leptons(2, 2), Field("T", g.irrep(3, 1)), symbols("M", positive=True)
    terms = yukawa(Y, L, N, H) + (a + b) * yukawa(Z, N, N) + yukawa(X, L, L, T)
    terms += yukawa(1, H, H, T.conjugate())
    V = terms + terms.conjugate() + M**2 * yukawa(1, T, T.conjugate())
    second = yukawa_matrix(integrate_out(V.subs({x: 0 for x in N}), T, degree=4), L, L, H, H)
    both = yukawa_matrix(integrate_out(V, [*N, T], degree=4), L, L, H, H)
    assert second.args[-1] == X
    [first] = set(both.args) - {second}
    factor, word = first.as_coeff_mmul()
    assert word == Y * Z**-1 * Y.T and (factor * (a + b)).cancel() == Rational(-1, 4)


@pytest.mark.parametrize(
    "matrix",
    [
        Y * Z,
        Y.T * Z.T - Z * Y,
        Y.T * Y.conjugate(),
        Y**2,
        Z**-1,
        Y * Z * Y**-1,
        Y * Y.adjoint() * Y,
        a * Y * Z - sqrt(2) * I * Z * Y + Y.T * Y.conjugate() / b + 3 * X,
        trace(Y) * Z,
        0.5 * Y,
        MatrixSymbol("P", 3, 2) * MatrixSymbol("Q", 3, 2).T,
    ],
    ids=str,
)
def test_products(matrix):
    assert there_and_back(matrix) == matrix


@pytest.mark.slow
def test_four_general_matrices():
    """Their 384 words need the most points."""
    word = reduce(mul, (MatrixSymbol(name, 3, 3) for name in "WXYZ"))
    assert there_and_back(word) == word


def test_a_constant_stays_explicit():
    assert set(there_and_back(Z**-1 + A).args) == {Z**-1, A}


def test_random_sums_of_words():
    random = Random(1)
    letters = [x for W in (Y, Z) for x in (W, W.T, W.conjugate(), W.adjoint())]
    numbers = {Y: A + I * A.T**2, Z: A**2 - I * A.T}
    for _ in range(5):
        u, v = (reduce(mul, random.choices(letters, k=random.randint(1, 3))) for _ in range(2))
        found = there_and_back(a * u - 2 * v)
        assert not isinstance(found, MatrixBase)
        difference = found.as_explicit() - (a * u - 2 * v).as_explicit()
        assert difference.xreplace(numbers).expand().is_zero_matrix


def test_an_entry_of_another_matrix_may_be_a_common_factor():
    assert there_and_back(Y.as_explicit() / (1 + Z[0, 0])) == Y / (1 + Z[0, 0])


@pytest.mark.parametrize(
    "matrix",
    [
        (Y * Z).as_explicit() + ImmutableMatrix([[0, 0], [0, Y[0, 0] * Z[1, 1]]]),
        Y.as_explicit().multiply_elementwise(Z.as_explicit()),
        Y.as_explicit().applyfunc(Abs),
        Y.as_explicit() * Y[0, 0],
        ImmutableMatrix.eye(2) * Z[0, 1] ** 2,
        (Y * A * Z).as_explicit(),
    ],
)
def test_other_matrices_keep_their_entries(matrix):
    found = there_and_back(matrix)
    assert isinstance(found, MatrixBase) and (found - matrix).applyfunc(lambda x: x.cancel()).is_zero_matrix


def test_symmetries_of_products():
    _, N = leptons(2, 2)
    assert yukawa_matrix(yukawa(Y * Z, N, N), N, N) == Y * Z / 2 + Z.T * Y.T / 2
    F = MatrixSymbol("F", 3, 3)
    entries = ImmutableMatrix(3, 3, lambda i, j: F[i, j] if i < j else -F[j, i] if i > j else 0)
    assert there_and_back(entries * entries.conjugate()) == F * F.conjugate()


def test_conjugates_keep_the_symmetry():
    L, N = leptons(2, 2)
    Lb, Nb, S = [x.conjugate() for x in L], [x.conjugate() for x in N], Field("S", g.irrep(1, 1))
    assert normal_form(yukawa(Y, N, N).conjugate() - yukawa(Y.conjugate(), Nb, Nb)) == 0
    assert yukawa(Y.adjoint(), Nb, Nb) == yukawa(Y.conjugate(), Nb, Nb)
    assert yukawa_matrix(yukawa(Y, N, N).conjugate(), Nb, Nb) == Y.conjugate()
    W = a * Y + I * Z
    assert normal_form(yukawa(W, L, L, S).conjugate() - yukawa(W.conjugate(), Lb, Lb, S.conjugate())) == 0


def test_a_symbol_in_a_coefficient_has_no_symmetry():
    _, N = leptons(2, 2)
    assert expand(yukawa(X[1, 0] * Y, N, N) - X[1, 0] * yukawa(Y, N, N)) == 0
