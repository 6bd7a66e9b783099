"""A Lie algebra as the few things that trees of couplings ask of a symmetry.

A vector z over an irrep's orthonormal states has the *coordinates* uₛ = zₛ √normₛ. In those, every coupling
and every conjugation matrix is a table of integers divided by one square root.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import NamedTuple, cast

import numpy as np
from flint import fmpq

from ..exact.arrays import Array, entrywise, integers, size_in_bytes
from ..exact.modular import points
from ..exact.numbers import rational_root
from ..exact.tables import Table, summed
from ..support.cache import cached, memoised
from .characters import products, weyl
from .characters.cartan import CartanType, Weight
from .couplings.channel import Channel
from .couplings.sizes import allowed_entries, rough_entries, size_bound
from .modules.conjugation import conjugation
from .modules.module import check_states, module
from .slices import lowest_state, shape, slices, squared_norms, top_square
from .triples import nested_top

# An entry and a state of a table cost as much as so many coefficients.
_ENTRY_COST, _STATE_COST = 2, 100
# Beyond so many entries, a table is read in slices.
_LARGE = 1_000_000


def _table_bytes(table: Table) -> int:
    return sum(map(size_in_bytes, (*table.legs, table.value)))


@dataclass(frozen=True)
class Fusion:
    """One copy of an irrep in a product of two, as a step of a tree."""

    channel: Channel

    @cached_property
    def _hash(self) -> int:
        return hash(self.channel)

    def __hash__(self) -> int:
        """A tree is hashed anew at each look-up, with all its steps."""
        return self._hash

    def table(self) -> Table:
        if self.large:
            return summed(self.slices([None] * 3), self.shape)._replace(square=self.square())
        return _whole_table(self)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return shape(self.channel)

    @cached_property
    def large(self) -> bool:
        """A table with a singlet is as soon built as one slice."""
        return min(self.shape) > 1 and size_bound(self.channel, _LARGE) > _LARGE

    def slices(self, masks: Sequence[Array | None]) -> Iterator[tuple[fmpq, Table]]:
        return slices(self.channel, masks)

    def square(self) -> int:
        return top_square(self.channel) if self.large else self.table().square

    def extreme_state(self, lowest: bool) -> dict[tuple[int, int], int]:
        return lowest_state(self.channel) if lowest else self.channel.top.entries

    def nested_top(self, inner: Hashable, side: int) -> dict[tuple[int, ...], int]:
        return nested_top(self.channel, cast(Fusion, inner).channel, side)

    def rows(self, states: Sequence[int], scaled: bool = True) -> Table:
        """The part of the table that gives some ascending states, up to a factor, without the rest.

        Unless it is `scaled`, each state has a factor of its own, and the irrep need not be built.
        """
        channel = self.channel
        entries = [
            (k, *pair, x) for k, state in zip(states, channel.states(states)) for pair, x in state.items()
        ]
        k, a, b, x = map(integers, zip(*entries))
        return _scaled(channel, k, a, b, x) if scaled else Table((k, a, b), x, shape(channel))

    def cost(self, roughly: bool) -> int:
        check_states(self.channel.algebra, self.channel.target)
        entries = (rough_entries if roughly else allowed_entries)(self.channel)
        return _ENTRY_COST * entries + _STATE_COST * self.channel.dim


def _scaled(channel: Channel, k: Array, a: Array, b: Array, x: Array) -> Table:
    """Scale rows of which only the direction is right, so that their squared norms go as their states'."""
    left, right = (
        integers(module(channel.algebra, side).integer_norms) for side in (channel.left, channel.right)
    )
    squares = np.array(squared_norms(k, x, entrywise(left[a], right[b]), channel.dim), object)
    states, norms = squares.nonzero()[0].tolist(), module(channel.algebra, channel.target).norms
    unit = int(squares[states[0]]) * int(norms[states[0]])
    scales = [rational_root(norms[s] * unit / int(squares[s])) for s in states]
    common = lcm(*(int(scale.q) for scale in scales))
    whole = integers([int(scale * common) for scale in scales])
    factors = np.zeros(channel.dim, whole.dtype)
    factors[states] = whole
    return Table((k, a, b), entrywise(x, factors[k]), shape(channel), unit * common**2)


@memoised
def _fusion(algebra: CartanType, a: Weight, b: Weight, c: Weight, copy: int) -> Fusion:
    left, right, target = map(algebra.labels, (a, b, c))
    return Fusion(Channel(algebra.semisimple, left, right, target, copy, a == b))


@cached(_table_bytes)
def _whole_table(fusion: Fusion) -> Table:
    channel = fusion.channel
    if channel.dim == 1:  # Its highest state is all, and no operator of the product is needed.
        return fusion.rows([0])
    return _scaled(channel, *channel.unfold(channel.table()))


class Conjugation(NamedTuple):
    """An irrep's conjugation matrix, as a step of a tree."""

    algebra: CartanType
    labels: Weight

    def table(self) -> Table:
        return _conjugation_table(self)


@cached(_table_bytes)
def _conjugation_table(step: Conjugation) -> Table:
    rows = conjugation(*step)
    common = lcm(*(int(x.q) for row in rows for x in row.values()))
    k, s, x = map(
        integers, zip(*((k, s, int(x * common)) for k, row in enumerate(rows) for s, x in row.items()))
    )
    return Table((k, s), x, (len(rows), len(rows)), common**2)


@cached(size_in_bytes)
def _charges(algebra: CartanType, highest: Weight) -> Array:
    """The weights, as single numbers that add up as they do."""
    weights = np.array(module(algebra, highest).weights, np.int64)
    return weights @ points("weights", weights.shape[1], 1)[0]


@dataclass(frozen=True)
class LieSymmetry:
    """The `Symmetry` of an algebra, whose irreps go by their highest weights."""

    algebra: CartanType

    @property
    def trivial(self) -> Weight:
        return (0,) * self.algebra.rank

    def dual(self, a: Weight) -> Weight:
        return weyl.conjugate(self.algebra, a)

    def dimension(self, a: Weight) -> int:
        return weyl.dimension(self.algebra, a)

    def norms(self, a: Weight) -> list[int]:
        return module(self.algebra, a).integer_norms

    def charges(self, a: Weight) -> Array:
        return _charges(self.algebra, a)

    def order(self, a: Weight) -> tuple[int, Weight]:
        return products.order_key(self.algebra, a)

    def neutral(self, irreps: Sequence[Weight]) -> bool:
        return not any(sum(a[place] for a in irreps) for place in self.algebra.charge_places)

    def product(self, a: Mapping[Weight, int], b: Mapping[Weight, int]) -> dict[Weight, int]:
        return products.product(self.algebra, a, b)

    def symmetric_power(self, a: Weight, n: int) -> dict[Weight, int]:
        return products.plethysm(self.algebra, {a: 1}, (n,))

    def check_size(self, a: Weight) -> None:
        check_states(self.algebra, a)

    def fusion(self, a: Weight, b: Weight, c: Weight, copy: int = 0) -> Fusion:
        return _fusion(self.algebra, a, b, c, copy)

    def conjugation(self, a: Weight) -> Conjugation:
        return Conjugation(self.algebra.semisimple, self.algebra.labels(a))

    def conjugation_sign(self, a: Weight) -> int:
        return -1 if self.algebra.last_level(a) % 2 else 1
