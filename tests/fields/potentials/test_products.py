"""The products that a general potential tries, against all of them."""

from itertools import combinations_with_replacement

from sympy_clego import Field, Invariant, LieAlgebra, families, invariants, superpotential


def test_no_product_of_families_is_lost():
    g = LieAlgebra("SU(2)xU(1)")
    L, N, H = families("L", g.irrep(2, -1), 4), families("N", g.trivial, 5), Field("H", g.irrep(2, 1))
    T = Field("T", g.irrep(3, 0))
    fields, odd = [L[0], *N[:3], H, *L[1:], T, *N[3:]], [L[1], N[0]]
    products = (x for n in (1, 2, 3) for x in combinations_with_replacement(fields, n))
    expected = {y for x in products if sum(F in odd for F in x) % 2 == 0 for y in invariants(*x)}
    assert superpotential(*fields, zn={2: dict.fromkeys(odd, 1)}).atoms(Invariant) == expected


def test_products_without_invariants_do_not_count_towards_the_limit():
    g = LieAlgebra("SU(5)")
    assert len(superpotential(families("F", g.irrep(5), 300), Field("H", g.irrep("5bar"))).args) == 300
