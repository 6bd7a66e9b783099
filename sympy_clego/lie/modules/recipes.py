"""The states of an irrep in their public order, each with its recipe from the level above, as arrays."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...exact.arrays import Array, bounds, objects, ranges
from ...exact.rows import Rows
from ...support.cache import cached
from ...support.limits import check_limit
from ..characters.cartan import CartanType, Factor
from ..characters.weyl import dimension
from .graded import simple_tower
from .tower import Recipe, Tower
from .unitary import Labels


class Recipes(NamedTuple):
    """State t is Σ c f_node(parent) over row t of `terms`, which has the columns node and parent."""

    level: Array
    terms: Rows


class Layout(NamedTuple):
    """The states' recipes with, for each state, its number in the tower and its descent vector."""

    recipes: Recipes
    number: Array
    descent: Array


def layout(irreps: Sequence[Tower], depth: int) -> Layout:
    """Unfold towers of one rank down to level `depth`, one subalgebra at a time, and sort their states.

    The states of one irrep follow those of the one before, also in their numbers.
    """
    towers = list(dict.fromkeys(irreps))
    which, nodes = np.array(list(map(towers.index, irreps))), towers[0].rank
    starts = np.array(list(accumulate((tower.dim for tower in irreps[:-1]), initial=0)))
    number, (level, recipe, base) = starts, np.zeros((3, len(irreps)), np.int64)
    small = np.int16 if max(depth, len(irreps)) < 2**15 else np.int64  # NumPy sorts short integers by radix.
    # For each state: its descent vector, then the rank of its multiplet at each stage.
    sort_keys = np.zeros((len(irreps), 2 * nodes), small)
    top_recipes: list[Recipe] = [[]]
    for rank in range(nodes, 0, -1):
        multiplets = [multiplet for outer in towers for multiplet in outer.multiplets]
        descents = np.array([multiplet.descent for multiplet in multiplets])
        sizes = np.array([len(outer.multiplets) for outer in towers])
        chosen = ranges(bounds(sizes)[which], sizes[which])
        around = np.arange(len(which)).repeat(sizes[which])
        level = level[around] + descents.sum(axis=1)[chosen]
        if level.max() > depth:
            kept = level <= depth
            chosen, around, level = chosen[kept], around[kept], level[kept]
        check_limit("states", len(level), "the part of an irrep that is needed")

        owners = [(outer, index) for outer in towers for index in range(len(outer.multiplets))]
        used = np.bincount(chosen).nonzero()[0].tolist()
        ranks = {x: n for n, x in enumerate(sorted({multiplets[m].order for m in used}))}
        inner: dict[Tower, int] = {}
        rows = []
        for m in used:
            (outer, index), part = owners[m], multiplets[m].tower
            if index:
                top_recipes.append(outer.top_recipe(index))
            new = len(top_recipes) - 1 if index else 0
            rows.append(
                (inner.setdefault(part, len(inner)), outer.offsets[index], new, ranks[multiplets[m].order])
            )
        table = np.zeros((4, len(multiplets)), np.int64)
        table[:, used] = np.array(rows).T
        which, offset, new_recipe, order_rank = table.take(chosen, axis=1)

        # A state's recipe is that of the innermost multiplet whose highest state it is.
        number = number[around]
        base = np.where(new_recipe, number, base[around])
        recipe = np.where(new_recipe, new_recipe, recipe[around])
        number += offset
        sort_keys = sort_keys.take(around, axis=0).astype(
            small if len(ranks) < 2**15 else np.int64, copy=False
        )
        small = sort_keys.dtype.type
        sort_keys[:, :rank] += descents.astype(small).take(chosen, axis=0)
        sort_keys[:, nodes + rank - 1] = order_rank
        towers = list(inner)

    irrep = starts.searchsorted(number, "right").astype(small)
    order = np.lexsort((*sort_keys.T[::-1], level.astype(small), irrep))
    public = np.empty_like(order)
    public[order] = np.arange(len(order))
    lengths = np.array([len(terms) for terms in top_recipes])
    counts = lengths[recipe[order]]
    terms = ranges(bounds(lengths)[recipe[order]], counts)
    operators, parents, coefficients = zip((0, 0, 0), *(term for terms in top_recipes for term in terms))
    parent = np.array(parents[1:], np.int64)[terms] + base[order].repeat(counts)
    if len(number) < sum(tower.dim for tower in irreps):
        parent = number.searchsorted(parent)
    node = np.array(operators[1:], np.int64)[terms]
    steps = Rows(bounds(counts), (node, public[parent]), objects(coefficients[1:])[terms])
    return Layout(Recipes(level[order], steps), number[order], sort_keys[order, :nodes])


@cached(lambda result: 100 * len(result.level))
def _simple_recipes(factor: Factor, labels: Labels, depth: int) -> Recipes:
    return layout([simple_tower(factor, labels, depth)], depth).recipes


def _shifted(terms: Rows, nodes: int, states: int) -> Rows:
    """The same terms, where so many other nodes and states come first."""
    return terms._replace(columns=(terms.columns[0] + nodes, terms.columns[1] + states))


def _kronecker(a: Recipes, b: Recipes) -> Recipes:
    """Lower in the second factor first, and then in the first."""
    size = len(b.level)
    first, second = np.divmod(np.arange(size, len(a.level) * size), size)
    _, (node, parent), _ = terms = a.terms.take(first)
    terms = terms._replace(columns=(node, parent * size + second.repeat(terms.counts)))
    return Recipes(np.add.outer(a.level, b.level).ravel(), Rows.concatenate([b.terms, terms]))


def direct_sum(algebra: CartanType, irreps: Sequence[Labels]) -> Recipes:
    """The recipes of several irreps, whose states follow one another."""
    if len(algebra.factors) == 1:
        towers = [simple_tower(algebra.factors[0], labels, None) for labels in irreps]
        return layout(towers, max(map(algebra.last_level, irreps))).recipes
    parts = [recipes(algebra, labels) for labels in irreps]
    offsets = accumulate((len(part.level) for part in parts), initial=0)
    terms = [_shifted(part.terms, 0, offset) for part, offset in zip(parts, offsets)]
    return Recipes(np.concatenate([part.level for part in parts]), Rows.concatenate(terms))


# An irrep of at most so many states is laid out whole, even if only its first states are asked for.
_SMALL_IRREP = 20_000
_NONE = np.zeros(0, np.int64)
_TRIVIAL = Recipes(np.zeros(1, np.int64), Rows(np.zeros(2, np.int64), (_NONE, _NONE), objects([])))


def recipes(algebra: CartanType, labels: Labels, last_state: int | None = None) -> Recipes:
    """Those of an irrep of a semisimple algebra; given `last_state`, of enough levels to include it."""
    dim = dimension(algebra, labels)
    if last_state is not None and len(algebra.factors) == 1 and dim > max(_SMALL_IRREP, 4 * last_state):
        check_limit("states", last_state, f"the way down to state {last_state}")
        depth = 4
        while len((part := _simple_recipes(algebra.factors[0], labels, depth)).level) <= last_state:
            depth += 1 + depth // 4
        return part
    check_limit("states", dim, f"the irrep with Dynkin labels {labels}")
    parts = []
    for (simple, highest), nodes in zip(algebra.split(labels), algebra.slices):
        level, terms = _simple_recipes(simple.factors[0], highest, simple.last_level(highest))
        parts.append(Recipes(level, _shifted(terms, nodes.start, 0)))
    return reduce(_kronecker, parts) if parts else _TRIVIAL
