"""The special maximal subalgebras of the exceptional algebras: the one table that is typed in."""

from fractions import Fraction

from .branching import Projection
from .cartan import Factor, Root

#: A generator over the root vectors: each root with the square of its coefficient's modulus, and a power of i.
Terms = tuple[tuple[Root, Fraction, int], ...]


def exceptional_subalgebras(factor: Factor) -> list[tuple[Projection, tuple[Terms, ...]]]:
    return []
