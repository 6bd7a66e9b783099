"""Invariants are the same whether their tables are whole, or sliced and crossed as those of large irreps."""

import pytest
from polynomials import arguments
from sympy import Matrix, Symbol, expand

from sympy_clego import Field, LieAlgebra, Vacuum, clear_caches, invariant, invariants, scalar_potential
from sympy_clego.lie import symmetry
from sympy_clego.tensors import crossing

slow = pytest.mark.slow


@pytest.fixture
def both_ways(monkeypatch):
    """The results of some work with no coupling taken for large, and with all of them."""

    def run(work):
        for bound in 10**12, 0:
            monkeypatch.setattr(symmetry, "_LARGE", bound)
            monkeypatch.setattr(crossing, "_SMALL", bound)
            clear_caches()
            yield work()

    yield run
    clear_caches()


@pytest.mark.parametrize(
    "algebra, text",
    [
        ("SU(2)", "a:4 a:4 a:4* a:4*"),
        ("SU(2)", "a:2 a:2* b:2 b:2*"),
        ("SU(2)", "a:4 S:3 a:4* S:3"),
        ("SU(2)", "S:5 " * 6),
        ("SU(3)", "A:8 B:8 A:8 B:8"),
        ("SU(3)", "a:8 b:8 c:8"),
        ("SU(3)", "a:3 b:6 c:8 d:8"),
        ("SU(2)xSU(3)xU(1)", "q:(2,3,1) q:(2,3,1) q:(2,3,1)* q:(2,3,1)*"),
        pytest.param("SU(3)", "a:8 b:8 c:8 d:8", marks=slow),
        pytest.param("SU(3)", "a:15 a:15 a:15* a:15*", marks=slow),
        pytest.param("SU(3)", "a:6 a:6 a:6 b:8 b:8", marks=slow),
        pytest.param("G2", "A:7 A:7 B:14 B:14", marks=slow),
        pytest.param("SO(10)", "A:45 S:54 s:16 s:16*", marks=slow),
    ],
)
def test_the_basis_is_the_same(both_ways, algebra, text):
    fields = arguments(algebra, text)
    whole, sliced = both_ways(lambda: [(x.doit(), x.is_real, x.symmetry) for x in invariants(*fields)])
    assert whole and sliced == whole


def test_the_masses_are_the_same(both_ways):
    g = LieAlgebra("SU(3)")
    A, h = Field("A", g.irrep(8), real=True), Field("h", g.irrep(6))

    def masses():
        spectrum = Vacuum.general(g.subalgebra("SU(2)"), A, h).scalar_masses(scalar_potential(A, h))
        return {irrep: block.matrix for irrep, block in spectrum.items()}

    whole, sliced = both_ways(masses)
    assert sliced == whole and len(whole) > 1


@slow
@pytest.mark.parametrize("algebra, spec, number", [("E6", "351'", 4), ("E6", 1728, 23)])
def test_on_the_highest_state_only_the_largest_messenger_is_left(algebra, spec, number):
    """The square of the highest state lies in the irrep of twice its weight."""
    X = Field("X", LieAlgebra(algebra).irrep(spec))
    vev = Matrix([int(k == 0) for k in range(X.irrep.dim)])
    values = [x.subs(X, vev) for x in invariants(X, X, X.conjugate(), X.conjugate())]
    assert len(values) == number and [x for x in values if x] == [1]


@slow
def test_the_first_quartic_of_the_3875_is_a_square():
    X = Field("X", LieAlgebra("E8").irrep(3875), real=True)
    point = {X[k]: 0 for k in range(3875)} | {X[k]: Symbol(f"v{k}") for k in (0, 7, 1930, 1937, 3874)}
    first, *others = (x.xreplace(point) for x in invariants(X, X, X, X))
    assert expand(first - invariant(X, X).xreplace(point) ** 2) == 0
    assert len({first, *others} - {0}) == 3
