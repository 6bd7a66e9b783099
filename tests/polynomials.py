"""Checks of invariants that use only `subs`, `diff` and the irreps' own matrices."""

import random

import numpy as np
import sympy
from sympy import Matrix

from sympy_clego import Field, LieAlgebra


def field(name, algebra, *spec, real=False):
    return Field(name, LieAlgebra(algebra).irrep(*spec), real=real)


def arguments(algebra, text):
    """Each word is name:irrep, with a star for a conjugate and a capital for a real field."""
    words = [word.rstrip("*").split(":") + [word.endswith("*")] for word in text.split()]
    fields = [(field(name, algebra, spec, real=name.isupper()), star) for name, spec, star in words]
    return [F.conjugate() if star else F for F, star in fields]


def base_fields(expr):
    return sorted({x.field for x in expr.free_symbols if hasattr(x, "field")}, key=sympy.default_sort_key)


def random_vector(F, seed, gaussian=False):
    """An exact vev, which is real for a real field."""
    draw = random.Random(f"{seed} {F.name}")
    entries = [
        draw.randint(-9, 9) + (sympy.I * draw.randint(-9, 9) if gaussian else 0) for _ in range(F.irrep.dim)
    ]
    if F.real:
        return Matrix(F.irrep.real_basis() * Matrix([sympy.re(x) for x in entries])).expand()
    if F.irrep.dim > 200:  # With these roots, the sums on the way stay rational and short.
        entries = [x * sympy.sqrt(norm) for x, norm in zip(entries, F.irrep._module.integer_norms)]
    return Matrix(entries)


def at(expr, vectors):
    return expr.xreplace(vectors).expand()


def assert_annihilated(invariants, seed=0, flat=False):
    """Along a random Hermitian element of the algebra, at an exact random point, nothing changes.

    The second order must show that the point moved, unless the algebra may leave the fields `flat`.
    """
    fields, t = base_fields(sympy.Add(*invariants)), sympy.Symbol("t", real=True)
    gaussian = any(x.has(sympy.conjugate) for x in invariants)
    moved = {}
    for F in fields:
        draw, r = random.Random(seed), F.irrep
        z = random_vector(F, seed, gaussian)
        change = sympy.zeros(r.dim, 1)
        for i in range(1, r.algebra.rank + 1):
            change += draw.randint(1, 9) * sympy.I * r.cartan(i) * z
            if i <= len(r.algebra.level_vector):
                change += draw.randint(1, 9) * (r.raising(i) - r.lowering(i)) * z
        moved[F] = sympy.ImmutableMatrix((z + t * change).expand())
    for invariant in invariants:
        value = at(invariant, moved)
        assert value.coeff(t, 1) == 0 and (flat or value.coeff(t, 2) != 0), invariant


def assert_independent(invariants):
    """The matrix of exact values at random points has full rank."""
    fields, rows = base_fields(sympy.Add(*invariants)), []
    for seed in range(len(invariants) + 1):
        vectors = {F: sympy.ImmutableMatrix(random_vector(F, seed)) for F in fields}
        rows.append([complex(x.xreplace(vectors).n(20)) for x in invariants])
    matrix = np.array(rows)
    assert np.linalg.matrix_rank(matrix / np.linalg.norm(matrix, axis=0), 1e-9) == len(invariants)
