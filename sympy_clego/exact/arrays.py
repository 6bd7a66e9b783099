"""Helpers for ragged integer arrays, on machine words or, where those could overflow, on Python integers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
#: Every integer in an ``int64`` array, and every partial sum, is proven to stay below this.
WORD = 2**62


def bounds(counts: Array) -> Array:
    """The start of each run, and the end of the last."""
    result = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(out=result[1:])
    return result


def ranges(starts: Array, counts: Array) -> Array:
    """The concatenation of ``arange(start, start + count)``."""
    result = (starts + counts - counts.cumsum()).repeat(counts)
    result += np.arange(len(result))
    return result


def integers(values: Sequence[int]) -> Array:
    """Integers as machine words if they all fit."""
    return np.array(values, np.int64 if max(map(abs, values), default=0) < WORD else object)


def largest(values: Array) -> int:
    """The largest absolute value, or 0."""
    return int(np.abs(values).max(initial=0))


def entrywise(x: Array, y: Array) -> Array:
    """The product of two arrays of integers; on machine words if it fits."""
    fits = max(1, largest(x)) * max(1, largest(y)) < WORD
    return np.multiply(x, y, dtype=np.int64 if fits else object, casting="unsafe")


def collect(key: Array, value: Array, key_bits: int = 0) -> tuple[Array, Array]:
    """The distinct keys in order, with the sums of their values where those are not 0. It overwrites `key`.

    No key is negative, and each sum must fit the type of the values. `key_bits` may bound the keys' length.
    """
    bits = len(key).bit_length()
    if key.dtype != object and (key_bits or largest(key).bit_length()) + bits < 63:
        # Sorting numbers is several times as fast as argsort.
        key <<= bits
        key |= np.arange(len(key))
        key.sort()
        order = key & (1 << bits) - 1
        key >>= bits
    else:
        order = key.argsort()
        key = key[order]
    value, changes = value.take(order), np.ones(len(key) + 1, bool)
    np.not_equal(key[1:], key[:-1], out=changes[1:-1])
    if value.dtype == object:
        runs = changes[:-1].nonzero()[0]
        value = np.add.reduceat(value, runs)
    else:  # The running total may wrap round, but its differences are right.
        runs = changes[1:].nonzero()[0]
        totals = value.cumsum(out=value).take(runs)
        value = totals.copy()
        value[1:] -= totals[:-1]
    kept = value.astype(bool).nonzero()[0]
    return key.take(runs.take(kept)), value.take(kept)


def objects(values: Sequence[Any]) -> Array:
    """An array of Python objects, which NumPy does not look into."""
    return np.fromiter(values, object, len(values))


def size_in_bytes(array: Array) -> int:
    """An estimate, in which a Python object takes eight words."""
    return array.nbytes * (8 if array.dtype == object else 1)
