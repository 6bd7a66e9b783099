"""No limit changes the order of the maximal subalgebras."""

import pytest

from sympy_clego import clear_caches, set_limits
from sympy_clego.lie.characters.cartan import Factor
from sympy_clego.lie.names import names
from sympy_clego.lie.subalgebras.maximal import in_order, subalgebra_types
from sympy_clego.support.errors import LimitError


def special_subalgebras(factor):
    return in_order(subalgebra_types(factor, True))


def projections(rank, **limits):
    clear_caches()
    before = set_limits(**limits)
    try:
        return [maximal.projection for maximal in special_subalgebras(Factor("A", rank))]
    finally:
        set_limits(**before)
        clear_caches()


@pytest.mark.parametrize("rank", [14, 15])
def test_a_low_limit_keeps_the_order(rank):
    assert projections(rank, characters=15_000) == projections(rank)


def test_the_irrep_without_a_bar_is_chosen_where_names_are_beyond_the_limit(monkeypatch):
    def refuse(*_):
        raise LimitError

    monkeypatch.setattr(names, "of_dimension", refuse)
    clear_caches()
    summands = {m.projection.child.factors: m.summands for m in special_subalgebras(Factor("A", 15))}
    assert summands[Factor("D", 5),] == ((0, 0, 0, 0, 1),)  # Slansky's 16.
