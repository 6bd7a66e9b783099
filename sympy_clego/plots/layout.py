"""Where weights lie in a picture. Nothing here needs matplotlib."""

from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from ..exact.arrays import Array
from ..exact.numbers import approximate
from ..lie.characters.cartan import CartanType, cartan_type
from ..support.errors import CleGoError
from ..symbolic.embeddings.embedding import Embedding
from ..symbolic.inner import multiplets_of
from ..symbolic.irrep import Irrep

#: A weight's number, that of the weight below it, and the node of the simple root between them.
Edge = tuple[int, int, int]
_SWEEPS = 30


def _coxeter_plane(t: CartanType) -> Array:
    """Orthonormal coordinates on a simple algebra's Coxeter plane, from Dynkin labels; long roots are 1 long.

    Colour the nodes alternately. The plane is spanned by the sum of the unit roots of each colour, weighted
    by the lowest eigenvector of their Gram matrix.
    """
    lengths = np.sqrt(np.array(t.lengths) / max(t.lengths))
    gram = np.array(t.matrix) * lengths / (2 * lengths[:, None])
    vectors = np.linalg.eigh(gram)[1]
    # The highest eigenvector is the lowest with alternating signs.
    first = vectors[:, -1] * vectors[0, -1] > 0
    u, v = abs(vectors[:, 0]) * first, abs(vectors[:, 0]) * ~first
    u /= np.sqrt(u @ gram @ u)
    v -= (u @ gram @ v) * u
    plane: Array = np.array([u, v / (np.sqrt(v @ gram @ v) or 1)]) * lengths / 2
    return plane


def plane(t: CartanType, projection: ArrayLike | None) -> Array:
    """The two rows that take a weight to its point."""
    if projection is None:
        blocks = [np.zeros((2, 0))]
        for k, factor in enumerate(t.factors):
            cos, sin = np.cos(angle := np.pi / 2 * k / max(len(t.factors) - 1, 1)), np.sin(angle)
            block = np.array([[1.0], [0.0]]) if factor.abelian else _coxeter_plane(cartan_type(factor))
            blocks.append(np.array([[cos, -sin], [sin, cos]]) @ block)
        return np.hstack(blocks)
    try:
        rows = np.array(projection, float)
    except (TypeError, ValueError):
        rows = np.zeros(0)
    if rows.shape != (2, t.rank) or not np.isfinite(rows).all():
        raise CleGoError(f"a projection is two rows of {t.rank} real numbers, one for each entry of a weight")
    return rows


def points(
    irrep: Irrep, embedding: Embedding | None, rows: Array
) -> dict[tuple[float, float], dict[Irrep, float]]:
    """For each point, how many of its states belong to each irrep of the subalgebra.

    That is the trace of the irrep's projector over those states. It is whole if the rank is kept.
    """
    records = irrep.weights
    images = np.array([record.weight for record in records], float) @ rows.T
    at = {record.weight: tuple(image) for record, image in zip(records, (images.round(7) + 0.0).tolist())}
    if embedding is None:
        amounts = [(record.weight, irrep, float(record.multiplicity)) for record in records]
    else:
        weights = [state.weight for state in irrep.states]
        isometries = ((m.irrep, *m.isometry) for m in multiplets_of(embedding, irrep))
        amounts = [
            (weights[state], part, abs(approximate(x) * complex(factor)) ** 2)
            for part, entries, factor in isometries
            for (state, _), x in entries.items()
        ]
    shares: dict[tuple[float, float], dict[Irrep, float]] = {point: {} for point in at.values()}
    for weight, part, amount in amounts:
        shares[at[weight]][part] = shares[at[weight]].get(part, 0) + amount
    return shares


def descent_graph(irrep: Irrep) -> tuple[Array, list[Edge]]:
    """Each weight's horizontal position, at least 1 from the others of its level; and the edges."""
    from scipy.optimize import isotonic_regression

    records = irrep.weights
    numbers = {record.descent: n for n, record in enumerate(records)}
    edges = [
        (n, numbers[below], i + 1)
        for descent, n in numbers.items()
        for i in range(len(descent))
        if (below := (*descent[:i], descent[i] + 1, *descent[i + 1 :])) in numbers
    ]
    levels = [list(level) for _, level in groupby(range(len(records)), lambda n: records[n].level)]
    neighbours: list[list[int]] = [[] for _ in records]
    for upper, lower, _ in edges:
        neighbours[upper].append(lower)
        neighbours[lower].append(upper)
    x = np.zeros(len(records))
    # Each weight moves as near to the mean of its neighbours as its level allows; at first, of those above.
    for sweep in range(_SWEEPS):
        for level in levels[:: -1 if sweep % 2 else 1]:
            near = ([m for m in neighbours[n] if sweep or m < level[0]] or [n] for n in level)
            wanted = np.array([x[others].mean() for others in near])
            order, steps = np.argsort(wanted.round(9), kind="stable"), np.arange(len(level))
            x[np.array(level)[order]] = isotonic_regression(wanted[order] - steps).x + steps
    return x, edges
