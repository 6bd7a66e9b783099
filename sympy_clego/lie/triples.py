"""The highest states of (a ⊗ b)ₑ ⊗ c over the states of a, b and c, without the matrices of e.

As in a product of two, such a state is fixed by its part w along the highest state of c. That is any w in e
of the right weight with ``e_i**(label_i + 1) w = 0`` for all of c's labels, where eᵢ acts inside a ⊗ b.
"""

import numpy as np
from flint import fmpq

from ..exact.linear import pairing, projected_basis, relations
from ..exact.sparse import Vector, apply, primitive
from .characters.cartan import CartanType
from .couplings.channel import Channel
from .modules.module import module
from .modules.recipes import recipes
from .modules.unitary import Labels


def _states_of_weight(algebra: CartanType, labels: Labels, weight: Labels) -> list[int]:
    """From the recipes: a state lies one simple root below its first parent."""
    level, terms = recipes(algebra, labels)
    weights, roots = np.tile(labels, (len(level), 1)), np.array(algebra.matrix)
    for depth in range(1, level.max() + 1):
        node, parent = (column[terms.start[:-1][level == depth]] for column in terms.columns)
        weights[level == depth] = weights[parent] - roots[node]
    return list(map(int, (weights == weight).all(axis=1).nonzero()[0]))


def nested_top(outer: Channel, inner: Channel, side: int) -> dict[tuple[int, ...], int]:
    """The highest state of `outer`, whose factors differ, with `inner` as its factor on one side."""
    a, b = (module(inner.algebra, labels) for labels in (inner.left, inner.right))
    c = module(outer.algebra, outer.left if side else outer.right)

    def lower_dual(i: int, vector: Vector) -> Vector:
        left, right = a.e[i], b.e[i]
        image: Vector = {}
        for (s, t), x in vector.items():
            for u, y in left[s].items():
                image[u, t] = image.get((u, t), 0) - x * y
            for u, y in right[t].items():
                image[s, u] = image.get((s, u), 0) - x * y
        return {pair: x for pair, x in image.items() if x}

    weight = tuple(x - y for x, y in zip(outer.target, c.weights[0]))
    states = inner.states(_states_of_weight(inner.algebra, inner.target, weight))
    rows = [{pair: fmpq(x) for pair, x in state.items()} for state in states]
    images: list[Vector] = [{} for _ in rows]
    for row, image in zip(rows, images):
        for i, label in enumerate(c.weights[0]):
            raised = row
            for _ in range(label + 1):
                raised = lower_dual(i, raised)
            image.update({(i, pair): x for pair, x in raised.items()})
    top = {(s, t): x * a.norms[s] * b.norms[t] for (s, t), x in inner.top.entries.items()}
    vectors = []
    for combination in relations(images):
        parts = c.intertwine(apply(rows, combination), lower_dual)
        # The part along the left factor's highest state orders the copies. Its keys come first.
        lead = combination if side else {n: pairing(top, part) for n, part in enumerate(parts)}
        vector: Vector = {(-1, n): x for n, x in lead.items() if x}
        vectors.append(
            vector | {(*k, n): x / c.norms[n] for n, part in enumerate(parts) for k, x in part.items()}
        )

    def bra(vector: Vector) -> Vector:
        return {k: x * a.norms[k[0]] * b.norms[k[1]] * c.norms[k[2]] for k, x in vector.items() if k[0] >= 0}

    state = {k: x for k, x in projected_basis(vectors, bra)[outer.copy].items() if k[0] >= 0}
    return {(n, s, t) if side else (s, t, n): x for (s, t, n), x in primitive(state).items()}
