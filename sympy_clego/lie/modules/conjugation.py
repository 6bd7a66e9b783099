"""The map between an irrep and its conjugate, and the real vectors of a real irrep."""

from flint import fmpq

from ...exact.linear import diagonal_bra, projected_basis, squared
from ...exact.sparse import Vector, add, scaled
from ...support.cache import cached
from ..characters.cartan import CartanType, Weight
from ..characters.weyl import conjugate
from .module import module


@cached(lambda rows: 500 * sum(map(len, rows)))
def conjugation(algebra: CartanType, highest: Weight, rational: bool = True) -> list[Vector]:
    """For each state k of the conjugate irrep, its image in the dual of this one.

    The orthogonal matrix C with ``F.conjugate().components == C * conjugate(F.components)`` is
    ``C[k, s] = rows[k][s] * sqrt(norms[s] / conjugate_norms[k])``. Row 0 is (-1)**(last level // 2) times the
    last state. Complex conjugation turns f_i into -e_i, which gives the other rows. `rational` is that of
    `module`.
    """
    irrep, other = module(algebra, highest, rational), module(algebra, conjugate(algebra, highest), rational)
    sign = (-1) ** (algebra.last_level(highest) // 2)
    return other.intertwine({irrep.dim - 1: fmpq(sign)}, irrep.lower_dual)  # Extremal states have norm 1.


def real_columns(algebra: CartanType, highest: Weight) -> list[tuple[Vector, fmpq, bool]]:
    """An orthonormal basis of real vectors: each is ``sqrt(scale) * vector``, times i if flagged.

    Of two opposite weights, the one that occurs first has z_k = (x_k + i x_(dim-1-k))/sqrt(2). At zero
    weight come the Gram-Schmidt of the states' real parts, and then that of their imaginary parts. The
    states are those of the module that need not be rational.
    """
    irrep, image = module(algebra, highest, False), conjugation(algebra, highest, False)
    bra = diagonal_bra(irrep.norms)
    columns: dict[int, tuple[Vector, bool]] = {}
    for weight, states in irrep.spaces.items():
        even, odd = ([add({k: fmpq(1)}, sign, image[k]) for k in states] for sign in (1, -1))
        if not any(weight):
            real = [(vector, False) for vector in projected_basis(even, bra)]
            imaginary = [(scaled(-1, vector), True) for vector in projected_basis(odd, bra)]
            columns.update(zip(states, real + imaginary))
        elif states[0] not in columns:
            for k, x, y in zip(states, even, odd):
                columns[k], columns[irrep.dim - 1 - k] = (x, False), (y, True)
    return [(vector, 1 / squared(vector, bra), flag) for _, (vector, flag) in sorted(columns.items())]
