"""A channel's coefficients as floats, each rounded from the exact integers."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...exact.arrays import Array, integers
from ...exact.rows import Rows
from ..characters.weyl import dimension
from .channel import Channel
from .descent import join_levels
from .spins import binomial_norms, upper_states

# Levels are converted together until they have so many entries.
_BATCH = 1 << 14
# Beyond this label, SU(2)'s binomial coefficients are longer than the integers of the descent.
_HIGHEST_LABEL = 2000


def _batches(channel: Channel) -> Iterator[tuple[Array, Rows]]:
    """The rows in the order of their states, which for a simple algebra is that of the levels."""
    if len(channel.algebra.factors) > 1:
        yield np.arange(channel.dim), channel.table()
        return
    levels: list[tuple[Array, Rows]] = []
    size, left = 0, channel.dim
    for states, rows in channel.levels():
        if levels and len(rows.value) >= _BATCH:
            yield join_levels(levels)
            levels = []
        levels.append((states, rows))
        size, left = size + len(rows.value), left - len(states)
        if size >= _BATCH or not left:
            yield join_levels(levels)
            levels, size = [], 0


def _index_type(channel: Channel) -> type:
    """Short integers serve where even an index into the flattened table fits one."""
    size = dimension(channel.algebra, channel.left) * dimension(channel.algebra, channel.right) * channel.dim
    return np.int32 if size < 2**31 else np.int64


def _spin_coo(channel: Channel) -> tuple[Array, Array]:
    """SU(2)'s table from its upper half, since reversing all three states only gives a sign."""
    [left], [right], [target] = channel.left, channel.right, channel.target
    _, (a, b), _ = rows = upper_states(left, right, target)
    diagonal = (a == b).nonzero()[0] if left == right else None
    x = normalised(rows, (binomial_norms(left), binomial_norms(right)), a, b, diagonal)
    indices: Array = np.array([a, b, rows.row], _index_type(channel))
    sign = (-1) ** ((left + right - target) // 2)

    def with_images(chosen: Array, images: Array) -> tuple[Array, Array]:
        return np.hstack((indices, images.compress(chosen, axis=1))), np.append(x, sign * x[chosen])

    if left == right:
        indices, x = with_images(a != b, indices[[1, 0, 2]])
    return with_images(
        2 * indices[2] < target, np.array([[left], [right], [target]], indices.dtype) - indices
    )


def to_coo(channel: Channel) -> tuple[Array, Array]:
    """Left state, right state and target state of each coefficient, and its value."""
    channel.check_size()
    if channel.algebra.rank == 1 and max(channel.left + channel.right) <= _HIGHEST_LABEL:
        return _spin_coo(channel)
    channel.expect_siblings()
    parts = list(_batches(channel))[::-1]
    product, symmetry = channel.product, channel.top.symmetry
    norms = integers(product.v.integer_norms), integers(product.w.integer_norms)
    size = sum(len(rows.value) for _, rows in parts)
    room = 2 * size if symmetry else size
    indices: Array = np.empty((3, room), _index_type(channel))
    values = np.empty(room)
    ends = [0, size]  # Mirror images follow all the rest, so that the order does not depend on the batches.
    while parts:
        states, rows = parts.pop()
        a, b = product.split(*rows.columns)
        k, diagonal = states.repeat(rows.counts), (a == b).nonzero()[0] if symmetry else None
        x = normalised(rows, norms, a, b, diagonal)
        halves = [(a, b, k, x)]
        if diagonal is not None:
            if len(diagonal):
                off = a != b
                a, b, k, x = a[off], b[off], k[off], x[off]
            halves.append((b, a, k, x if symmetry > 0 else -x))
        for half, (*columns, x) in enumerate(halves):
            start, end = ends[half], ends[half] + len(x)
            ends[half] = end
            values[start:end] = x
            for row, column in enumerate(columns):
                indices[row, start:end] = column
    return indices[:, : ends[1]], values[: ends[1]]


def normalised(rows: Rows, norms: tuple[Array, Array], a: Array, b: Array, diagonal: Array | None) -> Array:
    """The orthonormal coefficients as floats. Folded rows come with their entries on the `diagonal`."""
    (x, power), (left, left_power), (right, right_power) = map(_floats, (rows.value, *norms))
    if diagonal is not None:
        x[diagonal] *= 2
    squares = x * x
    squares *= left.take(a)
    squares *= right.take(b)
    shares = squares
    if long := any(isinstance(exponent, np.ndarray) for exponent in (power, left_power, right_power)):
        halves = np.broadcast_to(left_power // 2, len(left)), np.broadcast_to(right_power // 2, len(right))
        power = power + halves[0][a] + halves[1][b]
        power -= np.maximum.reduceat(power, rows.start[:-1]).repeat(rows.counts)
        shares = np.ldexp(squares, 2 * power)
    if diagonal is not None:
        shares = 2 * shares
        shares[diagonal] /= 2
    squares /= np.add.reduceat(shares, rows.start[:-1]).repeat(rows.counts)
    np.copysign(np.sqrt(squares, out=squares), x, out=x)
    return np.ldexp(x, power) if long else x


def _floats(values: Array) -> tuple[Array, Array | int]:
    """Integers as floats times 2 to an even power, which is just 0 unless products of them could overflow.

    Powers of 2 change no digit, so a result does not depend on what else is converted with it.
    """
    with suppress(OverflowError):
        floats = values.astype(float)
        if values.dtype != object or np.abs(floats).max() < 2.0**120:
            return floats, 0
        power = np.frexp(floats)[1] & -2
        return np.ldexp(floats, -power), power
    powers = [x.bit_length() & -2 for x in values.tolist()]
    return np.array([x / (1 << k) for x, k in zip(values.tolist(), powers)]), np.array(powers)
