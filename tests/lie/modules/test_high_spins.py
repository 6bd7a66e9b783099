"""Matrices at high spins, where the norms of the states are long products."""

import pytest
from exact import irrep
from sympy import factorint

from sympy_clego import LimitError, clebsch_gordan
from sympy_clego.exact import squares
from sympy_clego.lie.characters.cartan import cartan_type
from sympy_clego.lie.modules import module as modules
from sympy_clego.lie.modules.module import module
from sympy_clego.support.cache import clear_caches


@pytest.fixture
def factored(monkeypatch):
    """The length in bits of each long integer that is factored."""
    lengths, factors = [], squares._bounded_factors
    monkeypatch.setattr(squares, "_bounded_factors", lambda n: lengths.append(n.bit_length()) or factors(n))
    clear_caches()
    return lengths


@pytest.mark.parametrize("algebra, spec", [("SU(2)", 2001), ("SU(2)xU(1)", "(2001,3)")])
def test_spin_1000_has_the_textbook_matrix(algebra, spec, factored):
    entries = irrep(algebra, spec).lowering(1).todok()
    assert {key: x**2 for key, x in entries.items()} == {(k, k - 1): k * (2001 - k) for k in range(1, 2001)}
    assert all(x.is_positive for x in entries.values()) and not factored


def test_symmetric_tensors_are_oscillator_states(factored):
    r = irrep("SU(3)", [50, 0])
    quanta = [
        (n + a + b, n + b, n) for a, b in (ket.weight for ket in r.states) for n in [(50 - a - 2 * b) // 3]
    ]
    for i in range(2):
        entries = r.lowering(i + 1).todok()
        assert len(entries) == sum(n[i] > 0 for n in quanta)
        assert all(x.is_positive and x**2 == quanta[s][i] * quanta[t][i + 1] for (t, s), x in entries.items())
    assert not factored


@pytest.mark.parametrize("factor, labels", [(("A", 1), (60,)), (("A", 2), (9, 5)), (("B", 2), (3, 4))])
def test_norms_are_squarefree(factor, labels):
    norms = set(module(cartan_type(factor), labels).integer_norms)
    assert all(set(factorint(n).values()) <= {1} for n in norms)


@pytest.mark.parametrize(
    "algebra, spec", [("SU(2)", 6), ("SU(2)", 7), ("SU(2)xU(1)xSU(3)", "(5,2,3)"), ("SU(2)xSU(2)", "(2,6)")]
)
def test_both_modules_of_a_spin_give_the_same_matrices(algebra, spec, monkeypatch):
    def matrices():
        clear_caches()
        r = irrep(algebra, spec)
        ladders = [(r.lowering(root), r.raising(root), r.cartan(root)) for root in r.algebra.positive_roots]
        return ladders, r.generators(), r.conjugation_matrix(), r.reality == "real" and r.real_basis()

    rational = matrices()
    monkeypatch.setattr(modules, "_HIGH_SPIN", 2)
    assert matrices() == rational
    clear_caches()


@pytest.mark.slow
def test_spin_50000_has_the_textbook_matrix():
    entries = irrep("SU(2)", 100001).lowering(1).todok()
    assert set(entries) == {(k, k - 1) for k in range(1, 100001)}
    assert all(entries[k, k - 1] ** 2 == k * (100001 - k) for k in range(1, 100001, 97))


@pytest.mark.parametrize("algebra, spec", [("SU(2)", 100001), ("SU(2)xU(1)", "(100001,1)")])
def test_norms_that_would_fill_the_memory_are_refused(algebra, spec):
    r = irrep(algebra, spec)
    with pytest.raises(LimitError, match="set_limits"):
        clebsch_gordan(r, r.algebra.trivial)[0].state(0)


def test_too_many_states_are_refused():
    with pytest.raises(LimitError, match="set_limits"):
        irrep("SU(2)", 1000001).lowering(1)
