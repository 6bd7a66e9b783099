"""Slices of a coupling, from each of its legs, against its whole table."""

import numpy as np
import pytest
from flint import fmpq

from sympy_clego.exact.numbers import rational_root
from sympy_clego.exact.tables import summed
from sympy_clego.lie.characters.cartan import cartan_type
from sympy_clego.lie.slices import _compact, lowest_state, slices, squared_norms, top_square
from sympy_clego.lie.symmetry import LieSymmetry

FUSIONS = [
    ([("A", 1)], (3,), (4,), (5,), 0),
    ([("A", 2)], (1, 1), (1, 1), (1, 1), 0),
    ([("A", 2)], (1, 1), (1, 1), (1, 1), 1),
    ([("A", 2)], (2, 1), (1, 2), (2, 2), 1),
    ([("G", 2)], (1, 0), (0, 1), (2, 0), 0),
    ([("A", 1), ("B", 2)], (1, 0, 1), (2, 1, 0), (1, 1, 1), 0),
]


@pytest.fixture(params=FUSIONS)
def fusion(request):
    factors, *irreps = request.param
    return LieSymmetry(cartan_type(*factors)).fusion(*irreps)


def dense(table):
    array = np.zeros(table.shape, object)
    array[table.legs] = table.value
    return array


@pytest.mark.parametrize("leg", range(3))
def test_slices_are_parts_of_the_table(fusion, leg):
    table, random = fusion.table(), np.random.default_rng(leg)
    truth = dense(table) * rational_root(fmpq(top_square(fusion.channel), table.square))
    for state in range(table.shape[leg]):
        masks = [random.random(size) < 0.9 for size in table.shape]
        masks[leg] = np.arange(table.shape[leg]) == state
        expected = truth * np.einsum("i,j,k->ijk", *masks).astype(int).astype(object)
        assert (dense(summed(slices(fusion.channel, masks), table.shape)) == expected).all()


def test_the_lowest_state_is_the_last_row(fusion):
    last, state = dense(fusion.table())[-1], lowest_state(fusion.channel)
    assert set(state) == set(zip(*last.nonzero()))
    [ratio] = {fmpq(x, last[pair]) for pair, x in state.items()}
    assert ratio > 0


@pytest.mark.parametrize("bits", [5, 31, 32, 44, 47, 55, 61])
def test_squared_norms_are_exact_beyond_a_word(bits):
    random = np.random.default_rng(bits)
    row, x, weight = (random.integers(*ends, 300) for ends in [(0, 7), (-(2**bits), 2**bits), (1, 900)])
    truth = [sum(int(y) ** 2 * int(w) for y, w in zip(x[row == k], weight[row == k])) for k in range(8)]
    assert squared_norms(row, x, weight, 8) == truth


@pytest.mark.parametrize("bits", [7, 15, 31])
def test_short_types_hold_their_integers(bits):
    for x in 2**bits - 1, 2**bits, -(2**bits), -(2**bits) - 1:
        assert _compact(np.array([x, 1])).tolist() == [x, 1]
