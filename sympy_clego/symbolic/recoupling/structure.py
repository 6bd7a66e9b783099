"""The invariant tensors f and d of three adjoint indices, read off the generators of a small irrep."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sympy import ImmutableSparseNDimArray

from ...exact.numbers import I, Number, conjugate, to_fmpq
from ...exact.sparse import Vector, add
from ...lie.characters.branching import unit_row
from ...lie.characters.casimirs import anomaly_per_state
from ...lie.characters.weyl import dimension
from ...support.limits import check_limit
from ..display.notebook import abridgeable
from ..internals import sparse_ndim_array
from ..irrep import Irrep
from ..matrices import Entries, generator_entries
from ..numbers import to_sympy
from ..products import Algebra

# There are up to about so many nonzero entries for each generator and each node of its simple factor.
_ENTRIES_PER_NODE = 16


class _Products:
    """The entries of all products of two of some matrices."""

    def __init__(self, matrices: Sequence[Entries]) -> None:
        #: ``self._rows[i][j][a]`` is the entry of matrix a.
        self._rows: dict[int, dict[int, Vector]] = defaultdict(dict)
        for a, entries in enumerate(matrices):
            for (i, j), x in entries.items():
                self._rows[i].setdefault(j, {})[a] = x

    def at(self, i: int, k: int) -> Vector:
        """(Tᵃ Tᵇ)ᵢₖ, by (a, b)."""
        total: Vector = {}
        for j, first in self._rows[i].items():
            for b, y in self._rows[j].get(k, {}).items():
                add(total, y, {(a, b): x for a, x in first.items()})
        return total


def _real_part(x: Number) -> Number:
    return (x + conjugate(x)) / 2


def _smallest_irreps(algebra: Algebra) -> Iterator[tuple[Irrep, Number]]:
    """For each simple factor, the smallest irrep of that factor alone, and its anomaly."""
    t = algebra._type
    zero = (0,) * t.rank
    for (factor, _), places in zip(t.split(zero), t.slices):
        if not factor.charge_places:
            check_limit("terms", _ENTRIES_PER_NODE * factor.dim * factor.rank, "this array of constants")
            fundamentals = (unit_row(factor.rank, node) for node in range(factor.rank))
            labels = min(fundamentals, key=lambda labels: dimension(factor, labels))
            irrep = Irrep._make(algebra, zero[: places.start] + labels + zero[places.stop :])
            yield irrep, to_fmpq(anomaly_per_state(factor, labels)) * irrep.dim


def _array(size: int, entries: Vector) -> ImmutableSparseNDimArray:
    flat = {(a * size + b) * size + c: to_sympy(x) for (a, b, c), x in entries.items() if x}
    return abridgeable(sparse_ndim_array(flat, (size,) * 3))


def antisymmetric_tensor(algebra: Algebra, size: int) -> ImmutableSparseNDimArray:
    """The real f of [Tᵃ, Tᵇ] = i fᵃᵇᶜ Tᶜ, for an algebra with `size` generators.

    Off the diagonal, an entry belongs to one root, whose two generators are real and imaginary there. So one
    such entry of Tᶜ gives fᵃᵇᶜ = Re([Tᵃ, Tᵇ]ᵢₖ / i Tᶜᵢₖ). Diagonal generators commute, so antisymmetry gives
    the rest.
    """
    f: Vector = {}
    for irrep, _ in _smallest_irreps(algebra):
        generators = generator_entries(irrep)
        products = _Products(generators)
        for c, entries in enumerate(generators):
            i, k = next(iter(entries), (0, 0))
            if i != k:
                product, inverse = products.at(i, k), 1 / (I * entries[i, k])
                commutator = add(dict(product), -1, {(b, a): x for (a, b), x in product.items()})
                for (a, b), x in commutator.items():
                    f[a, b, c] = f[b, c, a] = f[c, a, b] = _real_part(x * inverse)
    return _array(size, f)


def symmetric_tensor(algebra: Algebra, size: int) -> ImmutableSparseNDimArray:
    """dᵃᵇᶜ = 2 tr({Tᵃ, Tᵇ} Tᶜ)/A = 4 Re tr(Tᵃ Tᵇ Tᶜ)/A in each simple factor that has an anomaly A."""
    d: Vector = {}
    for irrep, anomaly in _smallest_irreps(algebra):
        if anomaly:
            generators = generator_entries(irrep)
            products = _Products(generators)
            for c, entries in enumerate(generators):
                traces: Vector = {}
                for (k, i), x in entries.items():
                    add(traces, x, products.at(i, k))
                d.update({(a, b, c): 4 * _real_part(x) / anomaly for (a, b), x in traces.items()})
    return _array(size, d)
