"""The subalgebras of large classical algebras, which are listed by the branching of the defining irrep."""

import pickle

import pytest
from sympy.utilities.iterables import partitions

from sympy_clego import CleGoError, LieAlgebra, LimitError, set_limits
from sympy_clego.lie.characters.branching import simple_indices
from sympy_clego.lie.characters.cartan import Factor, cartan_type
from sympy_clego.lie.characters.weyl import dimension
from sympy_clego.lie.subalgebras.actions import actions
from sympy_clego.lie.subalgebras.defining import signature, small_irreps
from sympy_clego.lie.subalgebras.generators import choices, chosen_inclusion
from sympy_clego.lie.subalgebras.inclusion import failed_relation
from sympy_clego.lie.subalgebras.maximal import subalgebra_types
from sympy_clego.lie.subalgebras.regular import simple_factors


@pytest.mark.parametrize("name, size, paired", [("SU", 9, None), ("SO", 13, 0), ("SO", 14, 0), ("Sp", 12, 1)])
def test_the_su2s_are_the_partitions_of_jacobson_and_morozov(name, size, paired):
    allowed = [
        dict(p)
        for p in partitions(size)
        if max(p) > 1 and all(copies % 2 == 0 for part, copies in p.items() if part % 2 == paired)
    ]
    found = [dict(x.dimensions) for x in actions(LieAlgebra(f"{name}({size})")._type, [Factor("A", 1)])]
    assert len(found) == len(allowed) and all(p in found for p in allowed)


CASES = [("SU(9)", "SU(3)"), ("SO(12)", "SO(7)xSU(2)"), ("SO(11)", "SU(3)xSU(2)"), ("Sp(10)", "Sp(4)")]
MORE = [("SO(14)", "SU(2)xSU(2)"), ("SO(17)", "SO(8)xSU(2)"), ("Sp(14)", "SU(3)xSU(2)"), ("SO(21)", "G2")]


@pytest.mark.parametrize("parent, child", CASES + [pytest.param(*x, marks=pytest.mark.slow) for x in MORE])
def test_each_action_gives_its_subalgebra(parent, child):
    t, h = LieAlgebra(parent)._type, LieAlgebra(child)._type
    found = actions(t, simple_factors(h))
    signatures, scales = {x.signature for x in found}, set()
    assert len(signatures) == len(found) and signatures >= {chain.signature for chain, _ in choices(t, h)}
    for action in found:
        target = cartan_type(*h.factors, *[("U", 1)] * action.charges)
        inclusion = chosen_inclusion((action, tuple(range(action.charges))), target)
        assert failed_relation(inclusion) is None and signature(inclusion.projection) == action.signature
        scales |= {a / b for a, b in zip(action.indices, simple_indices(inclusion.projection))}
    assert len(scales) == 1


def test_so32_has_the_sum_and_the_product_of_so4_and_so8():
    g = LieAlgebra("SO(32)")
    assert str(g.subalgebra("SO(4)xSO(8)", copy=0).branch(32)) == "(1,1,8v) + (2,2,1) + 20*(1,1,1)"
    product = g.subalgebra("SO(4)xSO(8)", branching="32 = (2,2,8v)")
    assert product.index == (8, 8, 4) and failed_relation(product._inclusion) is None
    with pytest.raises(CleGoError, match="copy=11: 32 = "):
        g.subalgebra("SO(4)xSO(8)")


@pytest.mark.slow
def test_no_limit_changes_a_copy():
    usual = LieAlgebra("SO(32)").subalgebra("SO(4)xSO(8)", copy=100)
    before = set_limits(characters=10**12, cache_bytes=0)
    try:
        assert LieAlgebra("SO(32)").subalgebra("SO(4)xSO(8)", copy=100) == usual
    finally:
        set_limits(**before)


@pytest.mark.slow
def test_e8_lies_in_so248():
    e8 = LieAlgebra("SO(248)").subalgebra("E8")
    assert e8.index == 30 and str(e8.branch(248)) == "248"


def test_maximal_subalgebras_get_their_generators_when_they_are_used():
    found = LieAlgebra("SO(60)").maximal_subalgebras()
    assert {f"SO({60 - q})xSO({q})" for q in range(7, 31)} <= {str(x.algebra) for x in found}
    assert not any("_built" in vars(x._steps[0]) for x in found)
    assert found[0] == LieAlgebra("SO(60)").subalgebra("SO(58)xU(1)") == pickle.loads(pickle.dumps(found[0]))


@pytest.mark.parametrize("family", "ABCD")
def test_the_types_in_closed_form_are_those_of_the_diagrams(family):
    for rank in range(2 + (family == "D"), 10):
        for maximal in subalgebra_types(Factor(family, rank), False):
            assert maximal.projection.child.factors == maximal.factors


@pytest.mark.parametrize("family", "ABCD")
def test_no_small_irrep_is_passed_over_at_high_rank(family):
    factor = Factor(family, 9)
    known = small_irreps(factor, 600)
    assert all(dimension(cartan_type(factor), weight) == dim for weight, dim in known.items())
    for size in {dim + step for dim in known.values() for step in (-1, 0)}:
        assert small_irreps(factor, size) == {w: dim for w, dim in known.items() if dim <= size}


@pytest.mark.parametrize("parent, child", [("SU(100)", "SU(2)xSU(3)"), ("x".join(["SU(2)"] * 60), "SU(2)")])
def test_too_many_classes_are_refused(parent, child):
    with pytest.raises(LimitError, match="name a step"):
        LieAlgebra(parent).subalgebra(child)
