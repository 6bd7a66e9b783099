"""Multilinear maps as lists of integer entries."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from .arrays import Array


class Table(NamedTuple):
    """A sparse tensor of integers, divided by √square. Leg 0 is the output, and the others are the inputs.

    Entry n adds ``value[n] * u[legs[1][n]] * v[legs[2][n]]`` to the output's coordinate ``legs[0][n]``.
    """

    legs: tuple[Array, ...]
    value: Array
    #: The range of each leg.
    shape: tuple[int, ...]
    square: int = 1

    def take(self, entries: Array) -> "Table":
        """Only some of the entries."""
        return self._replace(legs=tuple(leg[entries] for leg in self.legs), value=self.value[entries])

    def transposed(self, order: Sequence[int]) -> "Table":
        """With these legs, in this order."""
        return Table(tuple(self.legs[n] for n in order), self.value, tuple(self.shape[n] for n in order))


def summed(parts: Iterable[tuple[fmpq, Table]], shape: tuple[int, ...]) -> Table:
    """Some tables with factors as one, whose entries are then rationals."""
    columns = [[np.zeros(0, np.int64)] * (len(shape) + 1)]
    columns += [[*table.legs, table.value.astype(object) * factor] for factor, table in parts]
    *legs, value = map(np.concatenate, zip(*columns))
    return Table(tuple(legs), value, shape)
