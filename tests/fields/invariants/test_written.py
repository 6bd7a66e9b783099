"""Invariants that are written out through arrays, against the polynomial ring, argument by argument."""

import pytest
import sympy

from sympy_clego import Field, LieAlgebra, LimitError, clear_caches, contract, f_terms, invariant, invariants
from sympy_clego.fields.invariants.monomials import expressions, written
from sympy_clego.fields.invariants.ring import FieldRing
from sympy_clego.lie import symmetry


def forms():
    g, h = LieAlgebra("SU(3)"), LieAlgebra("SO(5)")
    S, P, A = Field("S", g.irrep(8), real=True), Field("P", g.irrep(8)), Field("A", g.irrep(6))
    R, N = Field("R", h.irrep(14), real=True), Field("N", h.trivial)
    mixed = contract(A, S, 6).conjugate()
    lists = [(S, S, S, S), (S, P, P.conjugate()), (A, A, A), (R, R, R), (N,), (N, N), (mixed, A, S)]
    found = [x for fields in lists for x in invariants(*fields)]
    return [*found, *(x.conjugate() for x in found), invariant(A, S, A.conjugate(), unit_norm=True)]


def test_the_sums_are_those_that_sympy_builds():
    for form in forms():
        ring = FieldRing(40)
        terms = sympy.Add.make_args(ring.expression(ring.convert(form).terms()))
        expected = sympy.Add(*(sympy.Mul(*sympy.Mul.make_args(term)) for term in terms))
        found = expressions(*written(form.args[0]))[0]
        assert found == expected and found.args == expected.args and found.is_commutative


def test_large_couplings_come_in_slices(monkeypatch):
    expected = [expressions(*written(form.args[0])) for form in forms()[:5]]
    monkeypatch.setattr(symmetry, "_LARGE", 0)
    clear_caches()
    try:
        assert [expressions(*written(form.args[0])) for form in forms()[:5]] == expected
    finally:
        clear_caches()


def test_f_terms_are_the_derivatives_of_the_written_polynomial():
    g, (x, y) = LieAlgebra("SU(3)"), sympy.symbols("x y")
    P, A, B, N = (Field(name, g.irrep(r)) for name, r in zip("PABN", (8, 6, "6bar", 1)))
    n, cubic = invariant(P, P), invariant(A, P, B)
    W = (
        3 * invariant(P, P, P) / 2
        + x * cubic
        + (y + 1) * n * (invariant(A, B) + 2)
        + sympy.log(n)
        + invariant(N)
    )
    W += n**2 + P[0] * N[0] * invariant(A, B) + sympy.sqrt(2) * invariant(contract(A, B, 8), P) + 5
    whole = W.doit()
    for field, column in f_terms(W).items():
        for component, slope in zip(field.components, column):
            assert (slope.doit() - whole.diff(component)).expand(deep=False, multinomial=False).expand() == 0
    f = sympy.Function("f")
    assert f_terms(f(n))[P][0] == f(n).diff(P[0])


@pytest.mark.slow
def test_too_many_f_terms_are_refused():
    P = Field("P", LieAlgebra("SO(10)").irrep(210))
    with pytest.raises(LimitError, match="F-terms"):
        f_terms(invariants(P, P, P, P, P)[0] * sum(invariants(P, P, P, P)))
