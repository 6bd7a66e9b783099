import random

import sympy
from flint import fmpq

from sympy_clego.symbolic.numbers import root, sympy_root, sympy_surd


def test_roots_equal_sympys_and_cancel():
    draw = random.Random(0)
    for _ in range(300):
        a, b, c, d = (draw.choice([1, draw.randint(1, 500)]) for _ in range(4))
        factor = draw.choice([0, 1, -1]) * fmpq(c, d)
        expected = sympy.Rational(int(factor.p), int(factor.q)) * sympy.sqrt(sympy.Rational(a, b))
        assert sympy_root(fmpq(a, b), factor) == expected == sympy.sympify(root(fmpq(a, b), factor))
        assert (root(a) * root(b) - root(a * b)).expand() == 0
    assert sympy_surd(fmpq(2, 3), (-1, 2, 3)) == 2 * sympy.sqrt(-6) / 3


def test_a_radicand_too_hard_to_factor_stays_exact():
    hard = sympy.nextprime(2**200) * sympy.nextprime(2**201)
    assert (root(12 * hard) ** 2).expand() == 12 * hard and root(hard**2) == hard
