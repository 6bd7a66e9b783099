"""One copy of an irrep in a product of two, as a table of integers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from ..roots.cartan import CartanType
from ..roots.weights import dominant_multiplicities
from ..roots.weyl import dimension, orbit_size
from ..support.cache import cached, lookup, remember
from ..support.limits import check_limit, limit
from ..support.progress import progress
from .arrays import Array, integers, size_in_bytes
from .descent import Product, Rows, descend, join
from .highest import HighestState, highest_states
from .module import module
from .plan import plan
from .unitary import Labels

# A table of at most this estimated size is computed whole when one state is asked for. A larger one is
# once so many single states have been asked for, if it can be cached.
_SMALL_TABLE = 500_000
_SINGLE_STATES = 8


@cached(lambda result: 100 * len(result.step) + 20 * len(result.count))
def _product(algebra: CartanType, left: Labels, right: Labels) -> Product:
    return Product(module(algebra, left), module(algebra, right))


@cached(lambda tops: 200 * sum(len(top.entries) for top in tops))
def _tops(algebra: CartanType, left: Labels, right: Labels, target: Labels, same: bool) -> list[HighestState]:
    return highest_states(module(algebra, left), module(algebra, right), target, same)


@dataclass(frozen=True)
class Channel:
    """Copy `copy` of `target` in `left` x `right`, over a semisimple algebra.

    `same` tells whether the factors are one irrep, charges included. A state is given by integers x, and its
    orthonormal coefficients are proportional to ``x * sqrt(left_norm * right_norm)``.
    """

    algebra: CartanType
    left: Labels
    right: Labels
    target: Labels
    copy: int
    same: bool

    @property
    def product(self) -> Product:
        return _product(self.algebra, self.left, self.right)

    @property
    def top(self) -> HighestState:
        return _tops(self.algebra, self.left, self.right, self.target, self.same)[self.copy]

    @property
    def dim(self) -> int:
        return dimension(self.algebra, self.target)

    def check_size(self) -> None:
        """Refuse to compute the whole table if it is beyond the limits."""
        check_limit("states", self.dim, f"the irrep with Dynkin labels {self.target}")
        check_limit("coefficients", _size_bound(self, limit("coefficients")), "this table of coefficients")

    def levels(self) -> Iterator[tuple[Array, Rows]]:
        """The whole table, a level at a time: states and their rows."""
        self.check_size()
        with progress("coefficients", self.dim) as advance:
            for states, rows in descend(self.product, self.top, plan(self.algebra, self.target)):
                yield states, rows
                advance(len(states))

    def table(self) -> Rows:
        """A row for each state."""
        rows = lookup((Channel.table, self))
        if rows is None:
            rows = _sorted(list(self.levels()))[1]
            remember((Channel.table, self), rows, sum(map(size_in_bytes, rows)))
        return rows

    def rows(self, states: Sequence[int]) -> Rows:
        """The rows of some states. Of a large table, only their ancestors are computed."""
        wanted = np.array(states, np.int64)
        asked = len(states) + (lookup((Channel.rows, self)) or 0)
        affordable = _SMALL_TABLE if asked <= _SINGLE_STATES else limit("cache_bytes") // 8
        affordable = min(affordable, limit("coefficients"))
        if lookup((Channel.table, self)) or (
            self.dim <= limit("states") and _size_bound(self, affordable) <= affordable
        ):
            return self.table().take(wanted)
        remember((Channel.rows, self), asked, 0)
        steps = plan(self.algebra, self.target, max(states))
        found, rows = _sorted(list(descend(self.product, self.top, steps, wanted)))
        return rows.take(found.searchsorted(wanted))

    def unfold(self, rows: Rows) -> tuple[Array, Array, Array, Array]:
        """Row, left state, right state and integer of each entry, with the mirror images of folded rows."""
        row = np.arange(len(rows.start) - 1).repeat(np.diff(rows.start))
        a, b = self.product.split(rows.key)
        symmetry = self.top.symmetry
        if not symmetry:
            return row, a, b, rows.value
        off = a != b
        halves = (
            (row, row[off]),
            (a, b[off]),
            (b, a[off]),
            (rows.value * (2 - off), symmetry * rows.value[off]),
        )
        row, a, b, value = map(np.concatenate, halves)
        return row, a, b, value

    def states(self, states: Sequence[int]) -> list[dict[tuple[int, int], int]]:
        """Some states, each as integers over pairs of unnormalised states."""
        if not any(states):
            return [self.top.entries for _ in states]
        result: list[dict[tuple[int, int], int]] = [{} for _ in states]
        for row, a, b, x in zip(*(column.tolist() for column in self.unfold(self.rows(states)))):
            result[row][a, b] = x
        return result

    def to_coo(self) -> tuple[Array, Array]:
        """Left state, right state and target state of each coefficient, and its value as a float."""
        product, symmetry = self.product, self.top.symmetry
        norms = integers(product.v.integer_norms), integers(product.w.integer_norms)
        parts = list(self.levels())[::-1]
        size = sum(len(rows.key) for _, rows in parts) * (2 if symmetry else 1)
        indices, values, end = np.empty((3, size), np.int64), np.empty(size), 0
        while parts:
            states, rows = parts.pop()
            a, b = product.split(rows.key)
            k = states.repeat(np.diff(rows.start))
            diagonal = (a == b).nonzero()[0] if symmetry else None
            x = _normalised(rows, norms, a, b, diagonal)
            halves = [(a, b, k, x)]
            if diagonal is not None:
                if len(diagonal):
                    off = (a != b).nonzero()[0]
                    a, b, k, x = a.take(off), b.take(off), k.take(off), x.take(off)
                halves.append((b, a, k, x if symmetry > 0 else -x))
            for *columns, x in halves:
                start, end = end, end + len(x)
                values[start:end] = x
                for row, column in enumerate(columns):
                    indices[row, start:end] = column
        return indices[:, :end], values[:end]


def _normalised(rows: Rows, norms: tuple[Array, Array], a: Array, b: Array, diagonal: Array | None) -> Array:
    """The orthonormal coefficients as floats. Folded rows come with their entries on the `diagonal`."""
    exact = object in (rows.value.dtype, norms[0].dtype, norms[1].dtype)
    kind = object if exact else float
    x = rows.value.astype(kind)
    if diagonal is not None:
        x[diagonal] *= 2
    squares = x * x * norms[0].astype(kind).take(a) * norms[1].astype(kind).take(b)
    shares = squares
    if diagonal is not None:
        shares = 2 * squares
        shares[diagonal] = squares[diagonal]
    totals = np.add.reduceat(shares, rows.start[:-1]).repeat(np.diff(rows.start))
    if exact:
        return np.array([float_root(*entry) for entry in zip(x, squares, totals)])
    return np.copysign(np.sqrt(squares / totals), x)


def float_root(sign: int, numerator: int, denominator: int) -> float:
    """The signed root of a ratio of integers of any size that is at most 1, without early underflow."""
    halvings = (denominator.bit_length() - numerator.bit_length()) // 2
    return (1 if sign > 0 else -1) * sqrt((numerator << 2 * halvings) / denominator) * 2.0**-halvings


def _sorted(levels: list[tuple[Array, Rows]]) -> tuple[Array, Rows]:
    states = np.concatenate([own for own, _ in levels])
    rows = join([own for _, own in levels])
    if (states[1:] > states[:-1]).all():
        return states, rows
    order = states.argsort()
    return states[order], rows.take(order)


def _size_bound(channel: Channel, enough: int) -> int:
    """An upper bound on the number of coefficients, which is refined only if it exceeds `enough`."""
    v, w = channel.product.v, channel.product.w
    crude = channel.dim * min(x.dim * max(map(len, y.spaces.values())) for x, y in ((v, w), (w, v)))
    return (
        crude
        if crude <= enough
        else _dense_size(channel.algebra, channel.left, channel.right, channel.target)
    )


@cached()
def _dense_size(algebra: CartanType, left: Labels, right: Labels, target: Labels) -> int:
    """The number of coefficients that the weights allow."""
    v, w = module(algebra, left), module(algebra, right)
    weights, counts = np.array(list(v.spaces)), [len(states) for states in v.spaces.values()]
    total = 0
    for weight, multiplicity in dominant_multiplicities(algebra, target).items():
        partners = map(tuple, (np.array(weight) - weights).tolist())
        pairs = sum(count * len(w.spaces.get(partner, ())) for partner, count in zip(partners, counts))
        total += multiplicity * orbit_size(algebra, weight) * pairs
    return total
