"""The highest state of a product of three irreps, against the product of the two tables."""

import numpy as np
import pytest
from flint import fmpq

from sympy_clego.lie.characters.cartan import cartan_type
from sympy_clego.lie.symmetry import LieSymmetry


def dense(table):
    array = np.zeros(table.shape, object)
    array[table.legs] = table.value
    return array


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(
    "factor, a, b, e, c",
    [
        (("A", 1), (1,), (2,), (3,), (2,)),
        (("A", 2), (2, 1), (1, 1), (2, 1), (1, 1)),
        (("A", 2), (2, 0), (0, 2), (1, 1), (2, 2)),
        (("G", 2), (1, 0), (1, 0), (0, 1), (2, 0)),
    ],
)
def test_it_is_the_first_row_of_the_nested_tables(factor, a, b, e, c, side):
    symmetry = LieSymmetry(cartan_type(factor))
    inner = symmetry.fusion(a, b, e, symmetry.product({a: 1}, {b: 1})[e] - 1)
    table = dense(inner.table())
    for target, copies in symmetry.product({e: 1}, {c: 1}).items():
        for copy in range(copies):
            outer = symmetry.fusion(*((c, e) if side else (e, c)), target, copy)
            expected = {}
            for pair, x in outer.extreme_state(lowest=False).items():
                k, n = pair[side], pair[1 - side]
                for s, t in zip(*table[k].nonzero()):
                    key = (n, s, t) if side else (s, t, n)
                    expected[key] = expected.get(key, 0) + x * table[k, s, t]
            found = outer.nested_top(inner, side)
            assert set(found) == {key for key, x in expected.items() if x}
            [ratio] = {fmpq(x, expected[key]) for key, x in found.items()}
            assert ratio > 0
