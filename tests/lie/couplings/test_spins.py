"""SU(2)'s tables of floats, and floats from long integers."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from exact import irrep
from sympy import Rational
from sympy.physics.wigner import clebsch_gordan as racah

from sympy_clego import clebsch_gordan
from sympy_clego.exact.arrays import integers
from sympy_clego.exact.rows import Rows
from sympy_clego.lie.couplings.floats import normalised


def table(coupling):
    indices, values = coupling.to_coo()
    found = dict(zip(map(tuple, indices.T.tolist()), values))
    assert len(found) == len(values)
    return found


def textbook(labels, states):
    spins = [Rational(n, 2) for n in labels]
    return float(racah(*spins, *(j - k for j, k in zip(spins, states))))


@pytest.mark.parametrize("left, right", [(0, 0), (0, 3), (4, 0), (1, 1), (2, 5), (6, 3), (5, 5), (6, 6)])
def test_whole_tables_are_those_of_racah(left, right):
    for c in clebsch_gordan(irrep("SU(2)", left + 1), irrep("SU(2)", right + 1)):
        [target] = c.irrep.highest_weight
        n = (left + right - target) // 2
        places = [
            (a, b, a + b - n) for a in range(left + 1) for b in range(right + 1) if 0 <= a + b - n <= target
        ]
        expected = {place: x for place in places if (x := textbook((left, right, target), place))}
        assert table(c) == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize("labels", [(99, 99, 80), (150, 70, 100), (1200, 8, 1196), (2100, 2, 2100)])
def test_high_spins_are_right_to_a_few_ulp(labels):
    left, right, target = (irrep("SU(2)", n + 1) for n in labels)
    found = table(clebsch_gordan(left, right, to=target)[0])
    for place in Random(0).sample(sorted(found), 5):
        assert found[place] == pytest.approx(textbook(labels, place), rel=2e-15, abs=0)


@pytest.mark.parametrize("bits", [20, 100, 400, 1500])
def test_long_integers_are_rounded_alike_alone_and_beside_others(bits):
    random = Random(bits)
    values, norms = ([random.getrandbits(bits - random.randrange(9)) + 1 for _ in range(6)] for _ in range(2))
    values, norms, states = [3, -5, 7, *values[3:]], (integers(norms),) * 2, np.arange(6)
    found = normalised(Rows(np.array([0, 3, 6]), (), integers(values)), norms, states, states, None)
    alone = normalised(Rows(np.array([0, 3]), (), integers(values[:3])), norms, states[:3], states[:3], None)
    assert alone.tolist() == found[:3].tolist()
    exact = [x * int(n) for x, n in zip(values, norms[0])]
    squares = [Fraction(x * abs(x), sum(y * y for y in row)) for row in (exact[:3], exact[3:]) for x in row]
    assert (found * abs(found)).tolist() == pytest.approx(list(map(float, squares)), rel=2e-15, abs=0)
