"""The explicit matrices of an irrep, in the public order of states.

The basis is orthogonal but not normalised, so the matrices are rational. Each state is scaled so that its
squared norm is a squarefree integer, which keeps the integers in a coupling small.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from flint import fmpq

from ...exact.numbers import from_terms, root, terms
from ...exact.sparse import Vector, add, apply, scaled
from ...support.cache import cached, memoised
from ...support.limits import check_limit
from ...support.progress import progress
from ..characters.cartan import CartanType, Weight
from ..characters.weyl import dimension
from .graded import simple_tower
from .recipes import layout
from .tower import ONE
from .unitary import Labels

_NOTHING: Vector = {}
# With its matrix elements, a state takes as much memory as so many in a list.
_STATE_COST = 4
# A norm has about as many bits as the labels add up to. So many of them count as one more in the list.
_LABELS_PER_STATE = 2000
# Beyond this label, SU(2)'s matrices are found sooner with roots in them than through such norms.
_HIGH_SPIN = 500


@dataclass(frozen=True, eq=False)
class Module:
    """An irrep of the semisimple `algebra`: [e_i, f_j] = δ_ij h_i, and <f_i s, t> = <s, e_i t>.

    The orthonormal states are ``s / sqrt(norms[s])``.

    >>> from sympy_clego.lie.characters.cartan import cartan_type
    >>> triplet = module(cartan_type(("A", 1)), (2,))
    >>> triplet.weights, triplet.norms, triplet.f
    ([(2,), (0,), (-2,)], [1, 2, 1], [[{1: 1}, {2: 2}, {}]])
    """

    algebra: CartanType
    weights: list[Labels]
    norms: list[fmpq]
    #: ``f[i][s]`` is the image of state s under the lowering operator of node i.
    f: list[list[Vector]]

    @property
    def dim(self) -> int:
        return len(self.weights)

    @cached_property
    def e(self) -> list[list[Vector]]:
        """The raising operators, which are the adjoints of `f`."""
        return [self.adjoint(operator) for operator in self.f]

    def adjoint(self, operator: list[Vector]) -> list[Vector]:
        """The Hermitian conjugate of a real operator."""
        result, norms = [_NOTHING] * self.dim, self.norms
        for source, image in enumerate(operator):
            for target, x in image.items():
                y = x if norms[target] is norms[source] else x * (norms[target] / norms[source])
                result[target] = {**result[target], source: y}
        return result

    @cached_property
    def integer_norms(self) -> list[int]:
        return [int(norm) for norm in self.norms]

    @cached_property
    def spaces(self) -> dict[Labels, list[int]]:
        """The states of each weight."""
        spaces: dict[Labels, list[int]] = {}
        for state, weight in enumerate(self.weights):
            spaces.setdefault(weight, []).append(state)
        return spaces

    @cached_property
    def _steps(self) -> list[tuple[int, int, fmpq, list[tuple[int, fmpq]]]]:
        """For each state t > 0 in turn, the first i and p with f_i p = c t + earlier states; c, and those."""
        first: dict[int, tuple[int, int]] = {}
        for i, operator in enumerate(self.f):
            for p, image in enumerate(operator):
                if image:
                    first.setdefault(max(image), (i, p))
        return [
            (i, p, self.f[i][p][t], [(s, x) for s, x in self.f[i][p].items() if s != t])
            for t, (i, p) in sorted(first.items())
        ]

    def intertwine(self, top: Vector, lower: Callable[[int, Vector], Vector]) -> list[Vector]:
        """The image of each state under the linear map φ with φ(0) = `top` and φ(f_i s) = lower(i, φ(s)).

        `lower` returns a new vector. For a highest state of the right weight, φ commutes with the algebra.

        >>> from sympy_clego.lie.characters.cartan import cartan_type
        >>> triplet = module(cartan_type(("A", 1)), (2,))
        >>> triplet.intertwine({0: fmpq(5)}, lambda i, vector: apply(triplet.f[i], vector))
        [{0: 5}, {1: 5}, {2: 5}]
        """
        images = [top]
        for i, p, c, earlier in self._steps:
            image = lower(i, images[p]) if images[p] else {}
            for s, x in earlier:
                if images[s]:
                    add(image, -x, images[s])
            images.append(scaled(1 / c, image) if image and c != 1 else image)
        return images

    def lower_dual(self, i: int, vector: Vector) -> Vector:
        """-e_i, which is what f_i becomes under complex conjugation, or on the other side of an invariant."""
        return apply(self.e[i], {s: -x for s, x in vector.items() if self.e[i][s]})


def _spin_module(algebra: CartanType, n: int) -> Module:
    """SU(2)'s irrep [n], where the orthonormal <k|f|k-1> is √(k (n + 1 - k)).

    Its tower would give the same, but through norms k! n! / (n - k)!, which fill the memory at high spins.
    """
    norms, f = [1], []
    for k in range(1, n + 1):
        [(radicand, scale)] = terms(from_terms({norms[-1]: ONE}) * root(k * (n + 1 - k))).items()
        f.append({k: scale})
        norms.append(radicand)
    return Module(algebra, [(n - 2 * k,) for k in range(n + 1)], list(map(fmpq, norms)), [[*f, _NOTHING]])


def _unit_spin_module(algebra: CartanType, n: int) -> Module:
    """The same over the orthonormal states."""
    half = [root(k * (n + 1 - k)) for k in range(1, (n + 3) // 2)]
    f = [{k: half[min(k, n + 1 - k) - 1]} for k in range(1, n + 1)]
    return Module(algebra, [(n - 2 * k,) for k in range(n + 1)], [ONE] * (n + 1), [[*f, _NOTHING]])


def _simple_module(algebra: CartanType, labels: Labels) -> Module:
    """Collect the last node's operator from each tower within the irrep's, and rescale the states."""
    tower = simple_tower(algebra.factors[0], labels, None)
    _, numbers, descents = layout([tower], algebra.last_level(labels))
    public = np.argsort(numbers).tolist()
    weights = np.array(labels) - descents.astype(np.int64) @ np.array(algebra.matrix)
    scales, norms = [ONE] * tower.dim, [ONE] * tower.dim
    entries: list[list[tuple[int, int, fmpq]]] = [[] for _ in labels]
    pending = [(tower, 0, ONE)]
    with progress("matrices", tower.dim) as advance:
        while pending:
            part, base, length = pending.pop()
            if part.dim == 1:
                [(radicand, scales[base])] = terms(length).items()
                norms[public[base]] = fmpq(radicand)
                advance(1)
                continue
            for state in range(part.dim):
                source = base + state
                entries[part.rank - 1] += [(source, source + step, x) for step, x in part.lower_last(state)]
            for offset, multiplet, inner in zip(part.offsets, part.multiplets, part.top_lengths):
                pending.append((multiplet.tower, base + offset, length * inner))
    f = [[_NOTHING] * tower.dim for _ in labels]
    for operator, elements in zip(f, entries):
        for source, target, x in elements:
            state = public[source]
            operator[state] = {**operator[state], public[target]: x * scales[target] / scales[source]}
    return Module(algebra, list(map(tuple, weights.tolist())), norms, f)


def _kronecker(a: Module, b: Module) -> Module:
    """The irrep a ⊗ b of a product of algebras, with its norms made squarefree again."""
    pairs = [(s, t) for s in range(a.dim) for t in range(b.dim)]
    common = [a.norms[s].gcd(b.norms[t]) for s, t in pairs]
    images = [[{u * b.dim + t: x for u, x in f[s].items()} for s, t in pairs] for f in a.f]
    images += [[{s * b.dim + u: x for u, x in f[t].items()} for s, t in pairs] for f in b.f]
    return Module(
        a.algebra,
        [a.weights[s] + b.weights[t] for s, t in pairs],
        [a.norms[s] * b.norms[t] / (g * g) for (s, t), g in zip(pairs, common)],
        [
            [{u: x * common[u] / g for u, x in image.items()} or _NOTHING for image, g in zip(f, common)]
            for f in images
        ],
    )


@cached(lambda result: result.dim * (1500 + 30 * len(result.f) + int(max(result.norms)).bit_length() // 3))
def _module(algebra: CartanType, labels: Labels, rational: bool) -> Module:
    if len(labels) == 1:
        return (_spin_module if rational else _unit_spin_module)(algebra, *labels)
    if len(algebra.factors) == 1:
        return _simple_module(algebra, labels)
    parts = (_module(*part, rational or not _high_spins(*part)) for part in algebra.split(labels))
    return reduce(_kronecker, parts, Module(algebra, [()], [ONE], []))


def _high_spins(algebra: CartanType, labels: Labels) -> int:
    """The sum of the high labels of the SU(2) factors."""
    return sum(part[0] for _, part in algebra.split(labels) if len(part) == 1 and part[0] > _HIGH_SPIN)


_dimension = memoised(dimension)


def check_states(algebra: CartanType, highest: Weight, rational: bool = True) -> None:
    """Refuse an irrep whose matrices would be too large."""
    labels = algebra.labels(highest)
    bits = sum(labels) - (0 if rational else _high_spins(algebra.semisimple, labels))
    size = (_STATE_COST + bits // _LABELS_PER_STATE) * _dimension(algebra.semisimple, labels)
    check_limit("states", size, f"the explicit irrep with Dynkin labels {labels}")


def module(algebra: CartanType, highest: Weight, rational: bool = True) -> Module:
    """The irrep with a highest weight. Charges are ignored.

    Unless it must be `rational`, an SU(2) of high spin has its orthonormal states, and roots in its matrices.
    """
    algebra, labels = algebra.semisimple, algebra.labels(highest)
    rational = rational or not _high_spins(algebra, labels)
    check_states(algebra, labels, rational)
    return _module(algebra, labels, rational)
